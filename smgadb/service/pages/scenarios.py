"""The library, one scenario, a comparison, the form for a new one, and a job's progress."""

from contextlib import suppress
from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from smgadb.api.catalog import model_rows
from smgadb.api.library import list_scenarios
from smgadb.errors import InputError
from smgadb.lists import as_list
from smgadb.reports.library.pages import comparison_page, list_page, scenario_page
from smgadb.service.jobs.folder import UNFINISHED
from smgadb.service.pages.layout import LAYOUT, event_link, frame, page, query_of, within
from smgadb.service.routes.jobs import with_addresses
from smgadb.service.routes.scenarios import FILTERS, Compared, stored
from smgadb.service.state import service_of
from smgadb.workflows.library.comparing import compared
from smgadb.workflows.library.stored import (
    MOST_SHOWN_SITES,
    StoredScenario,
    by_interest,
    stored_scenario,
)

_SHOWN_JOBS = 8
_OF_A_MODEL = "model_id, event_name, mw, latitude, longitude, left_open"

router = APIRouter()


@router.get("/scenarios")
def library(request: Request) -> Response:
    service, query = service_of(request), query_of(request)
    rows = list_scenarios(db=service.db, **query.arguments(FILTERS)).to_dict("records")
    html = list_page(
        rows,
        _link,
        event_link,
        **within(request, "scenarios.html", "scenarios"),
        query=query,
        labels=[f"{row['scenario_id']}@{row['version']}" for row in rows],
        jobs=service.jobs.jobs()[:_SHOWN_JOBS],
    )
    return HTMLResponse(html)


@router.get("/scenarios/{id}")
async def scenario(request: Request, id: str) -> Response:
    service = service_of(request)

    def drawn() -> str:
        found = stored(request, id)
        reports = (
            with_addresses(job)["report"]
            for job in service.jobs.jobs()
            if job["kind"] != "export"
            and f"{job['scenario_id']}@{job['scenario_version']}" == found.label
            # An earlier job was of a scenario that was removed, and had the same name.
            and str(job["finished_utc"]) > found.summary["finished_utc"].removesuffix("Z")
        )
        context: dict[str, Any] = {"report": next(reports, None), "suite": _suite_choices(found)}
        return scenario_page(
            found, _link, event_link, **within(request, "scenario.html", "scenarios"), **context
        )

    return HTMLResponse(await service.slow.run(drawn))


@router.get("/comparison")
async def comparison(request: Request) -> Response:
    service, asked = service_of(request), query_of(request).arguments(Compared)

    def drawn() -> str:
        both = compared(asked["id"], as_list(asked.get("site")), service.db)
        context = frame(request, "scenarios")
        return comparison_page(both, both.answer(), _link, event_link, layout=LAYOUT, **context)

    return HTMLResponse(await service.slow.run(drawn))


@router.get("/simulate")
def simulate(request: Request) -> Response:
    service = service_of(request)
    names, rows = model_rows(_OF_A_MODEL, db=service.db)
    models = [dict(zip(names, row, strict=True)) for row in rows]
    return page(request, "simulate.html", "simulate", models=models, limits=service.limits)


@router.get("/jobs/{id}")
def job(request: Request, id: str) -> Response:
    service = service_of(request)
    shown, suite = with_addresses(service.jobs.found(id)[1]), None
    if shown["status"] == "done" and shown["scenario_id"]:
        with suppress(InputError):  # it may have been removed from the library since
            label = f"{shown['scenario_id']}@{shown['scenario_version']}"
            suite = _suite_choices(stored_scenario(label, service.db))
    is_unfinished = shown["status"] in UNFINISHED
    return page(request, "job.html", "scenarios", job=shown, suite=suite, unfinished=is_unfinished)


def _link(id: str) -> str:
    return f"/scenarios/{quote(id, safe='@')}"


def _suite_choices(scenario: StoredScenario) -> dict[str, Any]:
    return {
        "link": _link(scenario.label),
        "sites": [site["site"] for site in by_interest(scenario.sites(MOST_SHOWN_SITES))],
        "most": scenario.summary["n_realisations"],
    }
