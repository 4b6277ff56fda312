"""The guard and the limits. The clients here call the application directly, on no socket."""

import json
import socket
import threading
import time
import typing
from pathlib import Path

import pytest
from pydantic import BaseModel

import smgadb
from smgadb.files.declarative.simulate import SimulateFile

RECIPE, SCENARIOS = "/api/v1/recipe?class=intraslab&mw=7", "/api/v1/scenarios"
TOKEN = {"Authorization": "Bearer the-right-token"}


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST.:80", "127.0.0.1:9000", "[::1]:8000"])
def test_the_names_of_this_machine_are_served(client, host):
    assert client.get(RECIPE, headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "host", ["other.example", "localhost.other.example", "127.0.0.1.example", "a@localhost", ""]
)
def test_any_other_name_is_refused(client, refused, host):
    for path in (RECIPE, "/", "/static/map.js"):
        refused(client.get(path, headers={"Host": host}), 403, "Host")


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:9000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
    ],
)
def test_another_sites_page_gets_nothing(client, refused, small, headers):
    refused(client.post(SCENARIOS, json=small, headers=headers), 403, "Origin")
    refused(client.get(RECIPE, headers=headers), 403, "Origin")


def test_a_link_from_another_site_is_followed_under_the_policy(client):
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
    for response in (client.get("/recipe", headers=link), client.head("/static/map.js")):
        assert response.status_code == 200
        scripts = response.headers["Content-Security-Policy"].split("; ")[1]
        assert scripts.startswith("script-src 'self' 'sha256-") and "unsafe" not in scripts


@pytest.mark.parametrize("settings", [{"host": "0.0.0.0"}, {"names": ["lab.example"]}])
def test_a_server_that_others_can_reach_is_read_only_without_its_token(
    client_with, refused, small, settings
):
    client = client_with(**settings)
    name = {"Host": settings.get("names", ["192.0.2.7:8000"])[0]}
    assert client.get(RECIPE, headers=name).status_code == 200
    refused(client.get(RECIPE, headers={"Host": "other.example"}), 403, "Host")
    paths = client.get("/openapi.json").json()["paths"]
    changes = [(method, path) for path in paths for method in paths[path] if method != "get"]
    assert len(changes) == 5
    for method, path in changes:
        for headers in ({}, {"Authorization": "Bearer another-token"}):
            response = client.request(method, path.format(id="inland"), headers=headers)
            refused(response, 401, "Authorization")
    assert client.post(SCENARIOS, json=small, headers=TOKEN | name).status_code == 202
    assert "data-token" in client.get("/simulate").text
    assert "the-right-token" not in client.get("/simulate").text + client.get("/api/v1").text


def test_a_request_through_a_proxy_needs_the_token(client, refused, small):
    refused(client.post(SCENARIOS, json=small, headers={"X-Forwarded-For": "192.0.2.7"}), 401)


@pytest.mark.parametrize("name", ["db", "out", "records", "spectrum", "scheduler", "workers"])
def test_no_query_names_a_file_or_a_scheduler(client, refused, small, tmp_path, name):
    for path in ("models", "scaling", "scenarios/inland", "comparison"):
        refused(client.get(f"/api/v1/{path}", params={name: str(tmp_path)}), 400, name)
    refused(client.post(SCENARIOS, params={name: str(tmp_path)}, json=small), 400, name)
    refused(client.post(f"{SCENARIOS}/inland/export", json={name: str(tmp_path)}), 400, name)
    assert list(tmp_path.iterdir()) == []


def keys_that_name_files(annotation, above=()):
    if annotation is Path or above[-1:] == ("records",):
        yield above
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield from keys_that_name_files(field.annotation, (*above, name))
    else:
        inside = (*above, 0) if typing.get_origin(annotation) is list else above
        for part in typing.get_args(annotation):
            yield from keys_that_name_files(part, inside)


def test_no_key_of_a_scenario_names_a_file(client, refused, small, tmp_path):
    keys = set(keys_that_name_files(SimulateFile))
    assert {("preset",), ("sites",), ("ground", "vs30_grid"), ("event", "records")} < keys
    for key in keys:
        value = str(tmp_path / "mine.toml")
        for part in reversed(key):
            value = [value] if part == 0 else {part.upper(): value}
        body = {name: each for name, each in small.items() if name != key[0]} | value
        if key[0] == "stored_model":  # whose other keys would be missed first
            model = {"patches": [{"area_km2": 9}]}
            body["STORED_MODEL"] |= {"asked_as": "a", "model": model, "event": {"id": "a"}}
        assert "names a file" in refused(client.post(SCENARIOS, json=body), 400)["message"], key


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"grid": {"latitude": [35, 37], "longitude": [137, 139], "spacing_km": 1}}, "sites"),
        (
            {"grid": {"latitude": [35, 37], "longitude": [137, 139], "spacing_km": 9}}
            | {"realisations": 2000},
            "realisations",
        ),
        ({"realisations": 600, "output": {"waveforms": "all"}}, "output.waveforms"),
        ({"title": "x" * 1_000_000}, "body"),
    ],
)
def test_too_large_a_job_is_refused(client, refused, small, change, place):
    refused(client.post(SCENARIOS, json=small | change), 413, place)


def test_a_body_of_no_stated_length_and_a_long_address_are_bounded(client, refused):
    refused(client.post(SCENARIOS, content=(b"#" * 100_000 for _ in range(11))), 413, "body")
    refused(client.get("/api/v1/models", params={"event": "x" * 17_000}), 414, "query")


@pytest.mark.parametrize(
    ("body", "place"),
    [
        (b"", "body"),
        (b'{"realisations": 3,}', "body (line 1)"),
        (b'{"seed": 1, "seed": 2}', "seed"),
        (b'{"title": "\\ud800"}', "body"),
        (b'{"sites": ' + b"[" * 5000 + b"]" * 5000 + b"}", "body"),
        (b"title = '\xe9'", "body"),
        (b"\r[fault]\r\ndip_deg = 120", "fault.dip_deg (line 3)"),
        (b"model = '2001-geiy'\nsites = [{name = 'a', latitude = 34, longitude = 132}]", ""),
        (b"model = '2005-miyagi-oki/suzuki-iwata-2007'", ""),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_wrong_scenario_is_refused_before_the_queue(client, refused, body, place):
    refused(client.post(SCENARIOS, content=body), 400, place)
    assert client.get("/api/v1/jobs").json() == []


def test_the_queue_is_bounded_and_a_cancelled_job_makes_room(client_with, refused, small):
    client = client_with(queued_jobs=2, kept_jobs=0)
    first = client.post(SCENARIOS, json=small).json()
    as_notepad_saves = json.dumps(small).encode("utf-16")
    assert client.post(SCENARIOS, content=as_notepad_saves).status_code == 202
    full = client.post(SCENARIOS, json=small)
    assert refused(full, 429, "queue") and full.headers["Retry-After"]
    assert client.delete(first["url"]).json()["status"] == "cancelled"
    assert client.post(SCENARIOS, json=small).status_code == 202
    assert [job["status"] for job in client.get("/api/v1/jobs").json()] == ["queued"] * 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "limits", "cause"),
    [
        ("DROP TABLE patches", {}, "only reads"),
        ("FROM read_text('{file}')", {}, "no file"),
        ("FROM range(1000000000000)", {}, "more than 10,000 rows"),
        ("SELECT repeat('x', 2000)", {"sql_answer_bytes": 1000}, "1,000 bytes"),
        ("SELECT sum(range) FROM range(1000000000000)", {"sql_s": 1}, "1 s"),
        ("SELECT len(list(range)) FROM range(1000000000)", {"sql_memory_mb": 50}, "memory|50 MB"),
    ],
)
def test_sql_is_held_to_its_limits(client_with, refused, tmp_path, query, limits, cause):
    (tmp_path / "notes.txt").write_text("private")
    client = client_with(**{"sql_s": 60} | limits)
    response = client.get(
        "/api/v1/sql", params={"query": query.format(file=tmp_path / "notes.txt")}
    )
    assert any(words in refused(response, 400, "query")["cause"] for words in cause.split("|"))


@pytest.mark.slow
def test_a_slow_query_holds_up_no_other_request(client_with, refused):
    client = client_with(sql_at_once=1, sql_s=2)
    slow = "/api/v1/sql?query=SELECT sum(range) FROM range(1000000000000)"
    statuses = []
    threads = [
        threading.Thread(target=lambda: statuses.append(client.get(slow).status_code))
        for _ in range(2)
    ]
    for thread in threads:
        thread.start()
    while not statuses:
        time.sleep(0.01)
    assert client.get(RECIPE).status_code == 200
    assert statuses == [429]
    for thread in threads:
        thread.join()
    assert statuses == [429, 400]


def test_the_server_says_why_it_cannot_start(db):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for wrong, words in (({}, "another --port"), ({"token": "short"}, "8 or more")):
            with pytest.raises(smgadb.InputError, match=words):
                smgadb.serve(port=port, db=db, **wrong)
