"""The library of scenarios, and the requests that start a job."""

from typing import Annotated

from fastapi import APIRouter, Request, Response
from pydantic import BeforeValidator, Field

from smgadb.answers.library import (
    ListedScenario,
    ScenarioComparison,
    ScenarioDetails,
    ScenarioVersion,
)
from smgadb.answers.service import Job, StoredJob
from smgadb.api import library
from smgadb.api.compare_scenarios import compare_scenarios
from smgadb.api.suite import export_scenario
from smgadb.lists import as_list
from smgadb.service.jobs import submissions
from smgadb.service.mistakes import or_not_found
from smgadb.service.parameters import Query, build_query, read_arguments
from smgadb.service.routes.exchange import (
    Format,
    Paging,
    Question,
    body_text,
    described,
    json_response,
    pairs_of,
    records_as_csv,
)
from smgadb.service.routes.jobs import with_addresses
from smgadb.service.state import service_of
from smgadb.workflows.library.stored import StoredScenario, stored_scenario

FILTERS = build_query(library.list_scenarios)
SUITE = build_query(export_scenario, without=["id"])
_SCENARIO = {"schema": {"$ref": "#/components/schemas/SimulateFile"}}
_BODY = {
    "required": True,
    "content": {"application/json": _SCENARIO, "application/toml": {"schema": {"type": "string"}}},
}


def _split_ids(texts: str | list[str]) -> list[str]:
    return ",".join(as_list(texts)).split(",")


class Compared(Query):
    id: Annotated[list[str], BeforeValidator(_split_ids)] = Field(
        description="From 2 to 12 scenarios, each ID or ID@VERSION."
    )
    site: str | list[str] | None = Field(
        None, description="The sites whose spectra are drawn. The default is up to six shared ones."
    )


router = APIRouter(tags=["scenarios"])


@router.get("/scenarios", **described(list[ListedScenario], FILTERS, Format, Paging))
def scenarios(request: Request) -> Response:
    """List the stored scenarios, as `smgadb scenarios list` does."""
    question = Question.of(request, FILTERS, Format, Paging)
    frame = library.list_scenarios(db=service_of(request).db, **question.arguments)
    return question.listing("scenarios", list(frame.columns), list(frame.itertuples(False, None)))


@router.post("/scenarios", **described(Job, status=202, requestBody=_BODY))
async def simulate(request: Request) -> Response:
    """Run a scenario, sent as JSON or TOML with the keys of its file. It may name no file."""
    Question.of(request)
    service, text = service_of(request), await body_text(request)
    is_json = "json" in request.headers.get("content-type", "") or text.lstrip().startswith("{")

    def submit() -> StoredJob:
        service.jobs.check_room()
        title = submissions.checked_title(text, is_json, service.db, service.limits)
        return service.jobs.submit("simulate", title, {"text": text, "is_json": is_json})

    return _accepted(await service.slow.run(submit))


@router.get("/scenarios/{id}", **described(ScenarioDetails, Format))
def scenario(request: Request, id: str) -> Response:
    """One scenario, by ID or ID@VERSION, as `smgadb scenarios show` gives it. As CSV, its sites."""
    question, details = Question.of(request, Format), stored(request, id).details()
    return records_as_csv("sites", details["sites"]) if question.as_csv else json_response(details)


@router.delete("/scenarios/{id}", **described(list[ScenarioVersion]))
def remove(request: Request, id: str) -> Response:
    """Delete a scenario, as `smgadb scenarios remove` does. A bare ID takes all its versions."""
    Question.of(request)
    with or_not_found():
        removed = library.remove_scenario(id, db=service_of(request).db)
    return json_response(removed.to_dict("records"))


@router.post("/scenarios/{id}/rerun", **described(Job, status=202))
def rerun(request: Request, id: str) -> Response:
    """Write a stored scenario's report and files again, as `smgadb scenarios rerun` does."""
    Question.of(request)
    service, scenario = service_of(request), stored(request, id)
    submissions.check_rerun(scenario, service.limits)
    return _accepted(service.jobs.submit("rerun", scenario.row["title"], {"id": scenario.label}))


@router.post("/scenarios/{id}/export", **described(Job, SUITE, status=202))
async def export(request: Request, id: str) -> Response:
    """Make a suite of motions for one site, as `smgadb scenarios export` does.

    The parameters may also come as a JSON object in the body.
    """
    pairs, text = pairs_of(request), await body_text(request)
    for name, value in submissions.json_object(text.strip() or "{}").items():
        values = value if isinstance(value, list) else [value]
        pairs += [(name.replace("-", "_"), str(each)) for each in values if each not in (None, "")]
    service, arguments = service_of(request), read_arguments(pairs, SUITE)

    def submit() -> StoredJob:
        scenario = stored(request, id)
        submissions.check_suite(scenario, arguments)
        title = f"A suite of motions from {scenario.label}"
        return service.jobs.submit("export", title, {"id": scenario.label, **arguments})

    return _accepted(await service.slow.run(submit))


@router.get("/comparison", **described(ScenarioComparison, Compared, Format))
def comparison(request: Request) -> Response:
    """Set scenarios side by side, as `smgadb scenarios compare` does."""
    question = Question.of(request, Compared, Format)
    ids = question.arguments.pop("id")
    answer = compare_scenarios(ids, db=service_of(request).db, **question.arguments)
    if question.as_csv:
        return records_as_csv("comparison", answer["sites"] or answer["scenarios"])
    return json_response(answer)


def stored(request: Request, id: str) -> StoredScenario:
    with or_not_found():
        return stored_scenario(id, service_of(request).db)


def _accepted(stored_job: StoredJob) -> Response:
    job = with_addresses(stored_job)
    return json_response(job, 202, {"Location": job["url"]})
