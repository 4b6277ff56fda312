"""Every route answers what its command prints, in the type that OpenAPI declares."""

import json
import re
import shlex

import pytest
import typer
from pydantic import TypeAdapter

import smgadb
from smgadb.cli.main import build_app
from smgadb.service.parameters import describe_query
from smgadb.service.routes import catalog, laws, scenarios

pytestmark = pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")
MODEL = "2005-miyagi-oki/suzuki-iwata-2007"
SAME = {
    "models": "models",
    "models?class=intraslab&min-mw=7&published": "models --class intraslab --min-mw 7 --published",
    "models?class=crustal&class=deep&since=2010&region=128/148/30/46&event=": (
        "models --class crustal,deep --since 2010 --region 128/148/30/46"
    ),
    "models?mine=true": "models --mine",
    "events?method=egf&max_depth_km=50": "events --method egf --max-depth-km 50",
    f"models/{MODEL}": f"show {MODEL}",
    "events/宮城-odd": "show 宮城-odd",
    "studies/suzuki-iwata-2007": "show suzuki-iwata-2007",
    "scaling?class=intraslab&law=a&at_mw=7,7.5": (
        "scaling --class intraslab --law a --at-mw 7 --at-mw 7.5"
    ),
    "scaling?class=intraslab&exclude=2001-geiyo&slope=free&overlay-mine": (
        "scaling --class intraslab --exclude 2001-geiyo --slope free --overlay-mine"
    ),
    "scaling?class=intraslab&law=width&against=crustal&effects": (
        "scaling --class intraslab --law width --against crustal --effects"
    ),
    "recipe?class=intraslab&mw=7": "recipe --class intraslab --mw 7",
    "recipe?class=interplate&mw=8&laws=fitted": "recipe --class interplate --mw 8 --laws fitted",
    "recipe?class=crustal&length_km=100&width_km=20&no_long_fault": (
        "recipe --class crustal --length-km 100 --width-km 20 --no-long-fault"
    ),
    "scenarios?near=36.1,138.1&all_versions": "scenarios list --near 36.1,138.1 --all-versions",
    "scenarios/inland@1": "scenarios show inland@1",
    "comparison?id=inland@1&id=inland": "scenarios compare inland@1 inland",
    "comparison?id=inland@1,inland": "scenarios compare inland@1 inland",
    "sql?query=FROM events ORDER BY mw DESC, 1": "sql 'FROM events ORDER BY mw DESC, 1'",
}


def route_of(path):
    path = "/" + path.partition("?")[0]
    routes = (route for each in (catalog, laws, scenarios) for route in each.router.routes)
    return next(r for r in routes if "GET" in r.methods and r.path_regex.fullmatch(path))


@pytest.mark.parametrize("path", SAME)
def test_a_route_answers_what_its_command_prints(client, cli, stocked, path):
    command, route = [*shlex.split(SAME[path]), "--db", stocked, "--format"], route_of(path)
    answer = client.get(f"/api/v1/{path}")
    assert answer.json() == json.loads(cli(*command, "json").out) != []
    declared = TypeAdapter(route.responses[200]["model"])
    assert declared.dump_python(declared.validate_json(answer.text), mode="json") == answer.json()
    if "text/csv" in route.responses[200].get("content", {}):
        sheet = client.get(f"/api/v1/{path}", headers={"Accept": "text/csv"})
        assert sheet.text == cli(*command, "csv").out


@pytest.mark.parametrize(
    ("command", "parameters"),
    [
        ("models", catalog.FILTERS),
        ("events", catalog.FILTERS),
        ("scaling", laws.LAW),
        ("recipe", laws.RECIPE),
        ("scenarios list", scenarios.FILTERS),
        ("scenarios export", scenarios.SUITE),
    ],
)
def test_the_parameters_are_the_commands_options_without_its_files(command, parameters):
    found = typer.main.get_command(build_app())
    for word in command.split():
        found = found.commands[word]
    flags = {each.opts[0][2:].replace("-", "_") for each in found.params if each.opts[0][0] == "-"}
    of_the_server = {"db", "format", "out", "records", "spectrum", "encoding"}
    not_options = {"id"} if command == "scenarios list" else set()
    described = [each for each in describe_query(parameters) if each["name"] not in not_options]
    assert {each["name"] for each in described} == flags - of_the_server
    assert [each["name"] for each in described if not each["description"]] == []


def test_pages_of_a_list_join_up(client):
    url, rows, n_pages = "/api/v1/events?class=crustal&limit=40", [], 0
    while url:
        response = client.get(url)
        rows, n_pages = rows + response.json(), n_pages + 1
        url = response.links.get("next", {}).get("url")
    assert rows == client.get("/api/v1/events?class=crustal").json()
    assert n_pages == -(-int(response.headers["X-Total-Count"]) // 40) > 1
    assert "prev" in response.links


def test_a_sheet_is_whole_and_holds_no_formula(client_with, odd):
    client = client_with(page_rows=10)
    assert len(client.get("/api/v1/events").json()) == 10
    sheet = client.get("/api/v1/events?format=csv")
    assert len(sheet.text.splitlines()) == int(sheet.headers["X-Total-Count"]) + 1 > 200
    assert f""""'{odd[:4]}""" in sheet.text


def test_a_law_is_saved_as_the_command_saves_it(client, stocked, tmp_path):
    smgadb.scaling(
        tectonic_class="intraslab", exclude="2001-geiyo", out=tmp_path / "a.png", db=stocked
    )
    for ending in ("png", "csv", "bib"):
        saved = client.get(f"/api/v1/scaling/law.{ending}?class=intraslab&exclude=2001-geiyo")
        assert saved.content == (tmp_path / f"a.{ending}").read_bytes()


def test_a_change_by_the_command_line_shows_at_once(client_with, cli, db):
    client, law = client_with(), "/api/v1/scaling?class=intraslab"
    before = client.get(law).json()["n_events"]
    assert len(client.get("/api/v1/models?mine").json()) == 1
    assert cli("remove", "mine", "--db", db).status == 0
    assert client.get("/api/v1/models?mine").json() == []
    assert client.get(law).json()["n_events"] == before - 1


def test_a_scenario_is_removed(client_with, db, refused):
    client = client_with()
    assert [row["version"] for row in client.delete("/api/v1/scenarios/inland@1").json()] == [1]
    assert smgadb.list_scenarios(all_versions=True, db=db)["version"].tolist() == [2]
    refused(client.delete("/api/v1/scenarios/inland@1"), 404)


@pytest.mark.parametrize(
    ("path", "status", "place", "remedy"),
    [
        ("models?min_mw=seven", 400, "min_mw", "a number"),
        ("models?max_mw=nan", 400, "max_mw", "a number"),
        ("models?minmw=7", 400, "minmw", "min_mw"),
        ("models?min_mw=6&min_mw=7", 400, "min_mw", "at most 1"),
        ("models?min_mw=7,2", 400, "min_mw", "a number"),
        ("models?mine=perhaps", 400, "mine", "true or false"),
        ("models?limit=1.5", 400, "limit", "a whole number"),
        ("scaling?at_mw=7&at_mw=x", 400, "at_mw", "a number"),
        ("recipe?class=crustal&mw=7&laws=mine", 400, "laws", "fitted"),
        ("models?class=intraslap", 400, "class", "intraslab"),
        ("models?limit=100000", 400, "limit", "1,000"),
        ("models?offset=-1", 400, "offset", "0 or more"),
        ("events?format=xml", 400, "format", "csv"),
        ("recipe?mw=7", 400, "class", "Add it"),
        ("recipe?class=crustal&mw=70", 400, "mw", ""),
        ("recipe?class=crustal", 400, "", ""),
        ("scaling?exclude=2001-geiy", 400, "", "2001-geiyo"),
        ("scaling?law=area", 400, "law", ""),
        ("scaling/law.exe", 404, "ending", "pdf"),
        ("models/2001-geiyo", 404, "id", "models"),
        ("events/2001-geiy", 404, "id", "2001-geiyo"),
        ("scenarios/inlan", 404, "id", "inland"),
        ("comparison?id=inland", 400, "", ""),
        ("jobs/0123456789abcdef", 404, "id", "jobs"),
        ("modles", 404, "address", "/api"),
    ],
)
def test_a_mistake_has_its_place_cause_and_remedy(client, refused, path, status, place, remedy):
    assert remedy in refused(client.get(f"/api/v1/{path}"), status, place)["remedy"]


def test_openapi_has_every_route_and_no_dangling_type(client):
    response = client.get("/openapi.json")
    paths, schemas = response.json()["paths"], response.json()["components"]["schemas"]
    assert {f"/api/v1/{name}" for name in ("models", "events", "scaling", "recipe")} < set(paths)
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', response.text)) <= set(schemas)
    assert "stress_drop_mpa" in schemas["RecipeAnswer"]["properties"]
    assert "202" in paths["/api/v1/scenarios"]["post"]["responses"]
    assert client.get("/api/v1").json()["limits"]["body_bytes"] == 1_000_000
