"""Reading a request and writing its answer, in the same way for every route."""

import asyncio
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fastapi import Request, Response
from pydantic import Field
from starlette.requests import ClientDisconnect

from smgadb.answers.service import Mistake
from smgadb.errors import InputError
from smgadb.files.serialize import plain, to_csv
from smgadb.service.mistakes import RequestRefused
from smgadb.service.parameters import (
    Pairs,
    Query,
    describe_query,
    join_queries,
    query_pairs,
    read_arguments,
)
from smgadb.service.state import service_of

API = "/api/v1"
_BODY_WAIT_S = 30


class Format(Query):
    format: str = Field("json", description="json (the default) or csv.")


class Paging(Query):
    limit: int | None = Field(
        None, description="The most rows to give: 1,000 as JSON, and by default all as CSV."
    )
    offset: int = Field(
        0, description="How many rows to skip. The header Link leads to the next page."
    )


def described(answer: Any, *queries: type[Query], status: int = 200, **more: Any) -> dict[str, Any]:
    """A route's arguments for OpenAPI. `answer` is a type, or the name of a media type."""
    good = {"content": {answer: {}}} if isinstance(answer, str) else {"model": answer}
    if Format in queries:
        good["content"] = {"text/csv": {}}
    bad = {"model": Mistake, "description": "A mistake, with its place, cause and remedy."}
    return {
        "status_code": status,
        "response_model": None,
        "responses": {status: good, "4XX": bad},
        "openapi_extra": {"parameters": describe_query(join_queries(*queries)), **more},
    }


def pairs_of(request: Request) -> Pairs:
    return query_pairs(request.scope["query_string"].decode(errors="replace"))


@dataclass(frozen=True)
class Question:
    """A request's `arguments` for its function, and how it wants the answer."""

    request: Request
    arguments: dict[str, Any]
    as_csv: bool
    offset: int
    limit: int | None

    @classmethod
    def of(cls, request: Request, *queries: type[Query]) -> "Question":
        arguments = read_arguments(pairs_of(request), join_queries(*queries, Format))
        accepted = "csv" if request.headers.get("accept", "").startswith("text/csv") else "json"
        style = arguments.pop("format", accepted).lower()
        styles = ["json", "csv"] if Format in queries else ["json"]
        if style not in (*styles, accepted):
            remedy = f"Use {' or '.join(styles)}"
            raise InputError(f"{style[:60]!r} is not offered", place="format", remedy=remedy)
        is_paged = style == "json" and Paging in queries
        most = service_of(request).limits.page_rows if is_paged else None
        limit, offset = arguments.pop("limit", most), arguments.pop("offset", 0)
        if limit is not None and not 1 <= limit <= (most or limit):
            remedy = f"Give 1 to {most:,}, and follow the header Link" if most else "Give 1 or more"
            raise InputError(f"{limit} is out of range", place="limit", remedy=remedy)
        if offset < 0:
            raise InputError(f"{offset} is out of range", place="offset", remedy="Give 0 or more")
        return cls(request, arguments, style == "csv", offset, limit)

    def record(self, function: Callable[..., Mapping[str, Any]], name: str) -> Response:
        record = function(**self.arguments, db=service_of(self.request).db)
        return records_as_csv(name, [record]) if self.as_csv else json_response(record)

    def page(self, rows: Sequence[Any]) -> tuple[Sequence[Any], dict[str, str]]:
        """The rows that were asked for, and the headers that lead to the others."""
        limit, links = self.limit or len(rows), []
        for relation, offset, exists in (
            ("next", self.offset + limit, self.offset + limit < len(rows)),
            ("prev", max(self.offset - limit, 0), self.offset > 0),
        ):
            if exists:
                url = self.request.url.include_query_params(offset=offset)
                links.append(f'<{url}>; rel="{relation}"')
        headers = {"X-Total-Count": str(len(rows))} | ({"Link": ", ".join(links)} if links else {})
        return rows[self.offset : self.offset + limit], headers

    def listing(self, name: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> Response:
        shown, headers = self.page(rows)
        if self.as_csv:
            return csv_response(name, to_csv(columns, shown), headers)
        return json_response([dict(zip(columns, row, strict=True)) for row in shown], 200, headers)


def json_text(value: Any) -> str:
    try:
        return json.dumps(value, default=plain, allow_nan=False)
    except ValueError:  # NaN, which is rare enough to take the slow way
        return json.dumps(plain(value))


def json_response(
    value: Any, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    return Response(json_text(value), status, headers, "application/json")


def csv_response(name: str, text: str, headers: Mapping[str, str] | None = None) -> Response:
    return download(f"{name}.csv", text, "text/csv", headers)


def records_as_csv(name: str, records: Sequence[Mapping[str, Any]]) -> Response:
    return csv_response(name, to_csv(list(records[0]), [list(row.values()) for row in records]))


def download(
    name: str, content: str | bytes, media_type: str, headers: Mapping[str, str] | None = None
) -> Response:
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, 200, {**(headers or {}), **disposition}, media_type)


async def body_text(request: Request) -> str:
    """Refused as soon as it is known to be too large."""
    most = service_of(request).limits.body_bytes
    remedy = "Use a [grid] in place of listed sites, or run it from the command line"
    cause = f"is larger than the limit of {most:,} bytes"
    too_large = RequestRefused(413, cause, place="body", remedy=remedy)
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    if request.headers.get("content-type", "").startswith("multipart/"):
        remedy = "Send the text itself as the body, as curl's --data-binary does"
        raise RequestRefused(415, "is an uploaded form", place="body", remedy=remedy)
    body = bytearray()
    try:
        async with asyncio.timeout(_BODY_WAIT_S):
            async for chunk in request.stream():
                body += chunk
                if len(body) > most:
                    raise too_large
        text = body.decode("utf-16" if body[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return text.replace("\r\n", "\n").replace("\r", "\n")
    except (TimeoutError, ClientDisconnect):
        raise RequestRefused(
            408, "did not all arrive", place="body", remedy="Send it again"
        ) from None
    except UnicodeDecodeError:
        raise InputError("is not Unicode text", place="body", remedy="Save it as UTF-8") from None
