"""What every page has: its place in the menu, and an address that holds its whole state."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse

from smgadb.errors import InputError
from smgadb.reports.page import render
from smgadb.service.mistakes import mistake_of, status_of
from smgadb.service.parameters import Pairs, Query, join_queries, read_arguments
from smgadb.service.routes.exchange import pairs_of
from smgadb.service.state import service_of

LAYOUT = "service/layout.html"
_MENU = {
    "models": "Catalog",
    "scaling": "Scaling laws",
    "recipe": "Recipe",
    "scenarios": "Scenarios",
    "simulate": "New scenario",
    "sql": "SQL",
    "api": "API",
}
_OPPOSITES = {"mine": "published", "synthetic": "real"}


@dataclass(frozen=True)
class PageQuery:
    """The query of a page's address, for filling its form and for making its links."""

    pairs: Pairs

    def text(self, name: str) -> str:
        return ",".join(text for key, text in self.pairs if key == name)

    def words(self, name: str) -> list[str]:
        return [word.strip().lower() for word in self.text(name).split(",") if word.strip()]

    def changed(self, **changes: Any) -> "PageQuery":
        """A list repeats its name, and None takes it away."""
        pairs = [pair for pair in self.pairs if pair[0] not in changes]
        for name, value in changes.items():
            values = value if isinstance(value, list) else [value]
            pairs += [(name, str(each)) for each in values if each is not None]
        return PageQuery(pairs)

    def at(self, path: str) -> str:
        return f"{path}?{urlencode(self.pairs, safe=',/')}" if self.pairs else path

    def arguments(self, *queries: type[Query]) -> dict[str, Any]:
        return read_arguments(self.pairs, join_queries(*queries))

    def command(self, name: str, query: type[Query]) -> str:
        """The command line that asks the same.

        >>> from smgadb.service.routes.catalog import FILTERS
        >>> PageQuery([("min_mw", "7"), ("mine", "false")]).command("models", FILTERS)
        'smgadb models --min-mw 7 --published'
        """
        words = ["smgadb", name]
        for key, value in self.arguments(query).items():
            flag = str(query.model_fields[key].alias).replace("_", "-")
            if isinstance(value, bool):
                words.append(f"--{flag if value else _OPPOSITES.get(flag, f'no-{flag}')}")
                continue
            for item in value if isinstance(value, list) else [value]:
                words += [
                    f"--{flag}",
                    str(item).removesuffix(".0" if isinstance(item, float) else ""),
                ]
        return shlex.join(words)


def query_of(request: Request, usual: Mapping[str, str] | None = None) -> PageQuery:
    """`usual` is what the bare address shows."""
    return PageQuery(pairs_of(request) or list((usual or {}).items()))


def frame(request: Request, section: str | None) -> dict[str, Any]:
    """The variables of the layout."""
    return {
        "root": "/",
        "site_title": "smgadb",
        "menu": _MENU,
        "section": section,
        "needs_token": service_of(request).access.needs_token(request.headers),
    }


def within(request: Request, template: str, section: str) -> dict[str, Any]:
    """The arguments that put a page of the static site within this layout."""
    return {"template": f"service/{template}", "layout": LAYOUT, **frame(request, section)}


def page(
    request: Request, template: str, section: str | None = None, status: int = 200, **context: Any
) -> Response:
    return HTMLResponse(render(f"service/{template}", **frame(request, section), **context), status)


def form_page(
    request: Request, section: str, results: Callable[[], dict[str, Any]], **context: Any
) -> Response:
    """A form with its results, or with the mistake that stands in their way."""
    template = f"{section}.html"
    try:
        found = results()
    except InputError as error:
        mistake = mistake_of(error, "query")
        return page(request, template, section, status_of(error), **context, mistake=mistake)
    return page(request, template, section, **context | found, mistake=None)


def event_link(id: str) -> str:
    """An earthquake's page, from its id or from that of one of its models."""
    return f"/events/{quote(id.partition('/')[0])}"
