"""The front page, the page for SQL, and the description of the API."""

from typing import Any

from fastapi import APIRouter, Request, Response

from smgadb.reports.page import Column, Table
from smgadb.service.pages.layout import form_page, page, query_of
from smgadb.service.routes.catalog import QUERY
from smgadb.service.state import service_of
from smgadb.storage.catalog.summaries import count_contents
from smgadb.storage.sql import list_columns
from smgadb.storage.workspace import Workspace

_SHOWN_ROWS = 500
_EXAMPLES = {
    "The largest intraslab earthquakes": "SELECT name, date, mw, depth_km\nFROM event_summary\n"
    "WHERE tectonic_class = 'intraslab'\nORDER BY mw DESC LIMIT 10",
    "Stress drop by class": "SELECT tectonic_class, count(*) AS models,\n"
    "    median(stress_drop_mpa) AS median_mpa\nFROM model_summary\nWHERE method = 'egf'\n"
    "GROUP BY ALL ORDER BY median_mpa",
    "The strongest shaking in the library": "FROM site_shaking\nORDER BY pgv_m_s DESC LIMIT 20",
}

router = APIRouter()


@router.get("/")
@router.get("/index.html")
def front(request: Request) -> Response:
    with Workspace(service_of(request).db).reading() as connection:
        counts = count_contents(connection)
    return page(request, "index.html", **counts)


@router.get("/sql")
def sql(request: Request) -> Response:
    service, query = service_of(request), query_of(request)

    def results() -> dict[str, Any]:
        if not query.pairs:
            return {"answer": None}
        columns, rows = service.sql.run(**query.arguments(QUERY))
        shown = [dict(zip(columns, row, strict=True)) for row in rows[:_SHOWN_ROWS]]
        table = Table("query", [Column(name, name, digits=6) for name in columns], shown)
        return {"answer": table, "n_rows": len(rows)}

    with Workspace(service.db).reading() as connection:
        tables = list_columns(connection)
    context = {"tables": tables, "examples": _EXAMPLES, "limits": service.limits}
    return form_page(request, "sql", results, query=query, **context)


@router.get("/api")
def api(request: Request) -> Response:
    return page(request, "api.html", "api", paths=request.app.openapi()["paths"])
