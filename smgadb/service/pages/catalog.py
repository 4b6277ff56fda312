"""The catalog with its facets and map, an earthquake's page, and the coastline for any map."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from smgadb.api.catalog import NamedRows, event_rows, model_rows
from smgadb.errors import InputError, suggestion
from smgadb.reports.maps import shores_within
from smgadb.reports.page import Column
from smgadb.reports.website.event import event_page
from smgadb.service.mistakes import or_not_found
from smgadb.service.pages.layout import PageQuery, event_link, form_page, query_of, within
from smgadb.service.parameters import Query
from smgadb.service.routes.catalog import FILTERS
from smgadb.service.routes.exchange import json_response
from smgadb.service.state import service_of
from smgadb.storage.catalog.query import CLASSES, DATA_KINDS, METHODS, SETTINGS, region_edges

_PAGE_ROWS = 50
_FACETS = {
    "class": (*CLASSES[:-1], *SETTINGS, CLASSES[-1]),
    "method": METHODS,
    "data_kind": DATA_KINDS,
}
_EARTHQUAKE = (
    Column("date", "Date"),
    Column("class", "Class"),
    Column("mw", "Mw", decimals=2),
    Column("depth_km", "Depth (km)", decimals=0),
)


class CatalogView(NamedTuple):
    noun: str
    rows_of: Callable[..., NamedRows]
    columns: tuple[Column, ...]


_VIEWS = {
    "models": CatalogView(
        "source model",
        model_rows,
        (
            Column("model_id", "Model"),
            *_EARTHQUAKE[1:],
            Column("method", "Method"),
            Column("n_patches", "Patches"),
            Column("asperity_area_km2", "Area of patches (km²)"),
            Column("stress_drop_mpa", "Stress drop (MPa)"),
        ),
    ),
    "events": CatalogView(
        "earthquake",
        event_rows,
        (
            Column("name", "Earthquake"),
            *_EARTHQUAKE,
            Column("n_models", "Models"),
            Column("smga_area_km2", "SMGA area (km²)"),
            Column("slip_asperity_area_km2", "Slip asperity area (km²)"),
        ),
    ),
}


class _Listing(Query):
    sort: str | None = None
    page: int = 1


class _Region(Query):
    region: str


router = APIRouter()


@router.get("/models")
@router.get("/events")
async def catalog(request: Request) -> Response:
    name, query = request.scope["path"].removeprefix("/"), query_of(request)
    filters = query.changed(sort=None, page=None)

    def respond() -> Response:
        context = {"name": name, "query": query, "filters": filters}
        uncounted = {key: dict.fromkeys(words) for key, words in _FACETS.items()}
        return form_page(
            request, "models", lambda: _found(name, query), **context, facets=uncounted
        )

    return await service_of(request).quick.answer(request, respond)


def _found(name: str, query: PageQuery) -> dict[str, Any]:
    view, filters = _VIEWS[name], query.arguments(FILTERS, _Listing)
    sort, number = filters.pop("sort", None), filters.pop("page", 1)
    names, values = view.rows_of("*, coalesce(tectonic_class, setting) AS class", **filters)
    rows = [dict(zip(names, row, strict=True)) for row in values]
    if sort:
        rows = _sorted(rows, sort, names)
    n_pages = max(math.ceil(len(rows) / _PAGE_ROWS), 1)
    number = min(max(number, 1), n_pages)
    earthquakes = {row["event_id"]: row for row in rows}
    return {
        "view": view,
        "count": len(rows),
        "n_events": len(earthquakes),
        "rows": rows[(number - 1) * _PAGE_ROWS : number * _PAGE_ROWS],
        "page": number,
        "n_pages": n_pages,
        "event_link": event_link,
        "places": [_place(row) for row in earthquakes.values() if row["latitude"] is not None],
        "region": region_edges(filters["region"]) if "region" in filters else None,
        "facets": {key: _counts(view, filters, key) for key in _FACETS},
        "command": query.changed(sort=None, page=None).command(name, FILTERS),
    }


def _sorted(rows: list[dict[str, Any]], sort: str, names: list[str]) -> list[dict[str, Any]]:
    """A minus sign before the column's name puts the largest first. Unknown values come last."""
    if (key := sort.removeprefix("-")) not in names:
        raise InputError(f"{key!r} is not a column", place="sort", remedy=suggestion(key, names))
    known = [row for row in rows if row[key] is not None]
    known.sort(key=lambda row: row[key], reverse=key != sort)
    return known + [row for row in rows if row[key] is None]


def _counts(view: CatalogView, filters: dict[str, Any], facet: str) -> dict[str, int]:
    """How many rows each word of a facet would give, under the other filters."""
    argument = "tectonic_class" if facet == "class" else facet
    return {w: len(view.rows_of("1", **filters | {argument: w})[1]) for w in _FACETS[facet]}


def _place(row: dict[str, Any]) -> dict[str, Any]:
    place = {key: row[key] for key in ("latitude", "longitude", "mw", "class")}
    return place | {
        "name": row.get("event_name", row.get("name")),
        "link": event_link(row["event_id"]),
    }


@router.get("/events/{id}")
def earthquake(request: Request, id: str) -> Response:
    with or_not_found():
        html = event_page(id, service_of(request).db, **within(request, "event.html", "models"))
    return HTMLResponse(html)


@router.get("/coast")
def coast(request: Request) -> Response:
    """The shores in a region as rings of longitude and latitude, land before the lakes in it."""
    region = query_of(request).arguments(_Region)["region"]
    west, east, south, north = region_edges(region)
    if not (0.001 < east - west <= 360 and north > south):
        raise InputError("has no area", place="region", remedy="Give west/east/south/north")
    shores = [
        {"is_land": bool(level % 2), "rings": [ring for path in paths for ring in _rings(path)]}
        for level, paths in sorted(shores_within(west, east, south, north).items())
    ]
    return json_response(shores, headers={"Cache-Control": "max-age=86400"})


def _rings(path: Any) -> list[list[list[float]]]:
    path.should_simplify = False  # which would take a degree for a pixel
    return [ring.round(3).tolist() for ring in path.to_polygons(closed_only=False)]
