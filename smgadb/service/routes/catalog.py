"""Models, earthquakes and studies, and SQL on all of the workspace."""

from collections.abc import Callable

from fastapi import APIRouter, Request, Response

from smgadb.answers.catalog import EventSummary, ModelSummary, ShownEvent, ShownModel, ShownStudy
from smgadb.api import catalog
from smgadb.api.sql import sql
from smgadb.service.mistakes import RequestRefused, or_not_found
from smgadb.service.parameters import build_query
from smgadb.service.routes.exchange import (
    Format,
    Paging,
    Question,
    described,
    json_response,
    json_text,
)
from smgadb.service.state import service_of

FILTERS = build_query(catalog.models)
QUERY = build_query(sql)

router = APIRouter(tags=["catalog"])


@router.get("/models", **described(list[ModelSummary], FILTERS, Format, Paging))
async def models(request: Request) -> Response:
    """List source models, as `smgadb models` does."""
    return await _listing(request, "model", catalog.model_rows)


@router.get("/events", **described(list[EventSummary], FILTERS, Format, Paging))
async def events(request: Request) -> Response:
    """List earthquakes, as `smgadb events` does."""
    return await _listing(request, "event", catalog.event_rows)


@router.get("/models/{id:path}", **described(ShownModel))
def model(request: Request, id: str) -> Response:
    """All that is known of a model, as `smgadb show` gives it."""
    return _shown(request, id, "model", "/api/v1/models lists the ids")


@router.get("/events/{id}", **described(ShownEvent))
def event(request: Request, id: str) -> Response:
    """All that is known of an earthquake."""
    return _shown(request, id, "event", "/api/v1/events lists the ids")


@router.get("/studies/{id}", **described(ShownStudy))
def study(request: Request, id: str) -> Response:
    """A study's citation, earthquakes and models."""
    return _shown(request, id, "study", "Each model has its study_id")


@router.get("/sql", **described(list[dict[str, object]], QUERY, Format))
def query(request: Request) -> Response:
    """Run one query that only reads, as `smgadb sql` does."""
    question = Question.of(request, QUERY, Format)
    return question.listing("query", *service_of(request).sql.run(**question.arguments))


async def _listing(
    request: Request, kind: str, rows_of: Callable[..., catalog.NamedRows]
) -> Response:
    service, question = service_of(request), Question.of(request, FILTERS, Format, Paging)

    def every_row_as_json() -> dict[str, str]:
        columns, rows = rows_of(db=service.db)
        records = (dict(zip(columns, row, strict=True)) for row in rows)
        return {record[f"{kind}_id"]: json_text(record) for record in records}

    def respond() -> Response:
        if question.as_csv:
            return question.listing(f"{kind}s", *rows_of(db=service.db, **question.arguments))
        # Fetching and writing whole rows would take five times as long as choosing them.
        ids, headers = question.page(rows_of(f"{kind}_id", db=service.db, **question.arguments)[1])
        texts = service.quick.kept(kind, every_row_as_json)
        body = f"[{', '.join(texts[id] for (id,) in ids)}]"
        return Response(body, 200, headers, "application/json")

    return await service.quick.answer(request, respond)


def _shown(request: Request, id: str, kind: str, remedy: str) -> Response:
    Question.of(request)
    with or_not_found():
        shown = catalog.show(id, db=service_of(request).db)
    if shown["kind"] != kind:
        raise RequestRefused(404, f"the catalog has no {kind} {id!r}", place="id", remedy=remedy)
    return json_response(shown)
