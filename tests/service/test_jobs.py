"""Jobs give what their functions give, stop when told, and outlast the server."""

import io
import json
import time
import zipfile

import httpx
import psutil
import pytest
import tomli_w
from pydantic import TypeAdapter

import smgadb
from benchmarks.service import serving
from smgadb.answers.service import Job
from smgadb.service.jobs.folder import JobFolder
from smgadb.service.jobs.worker import run_job
from smgadb.workflows.library.stored import stored_scenario

pytestmark = [
    pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning"),
    pytest.mark.usefixtures("blank_figures"),
]
SCENARIOS = "/api/v1/scenarios"


def until(condition, most_s=600):
    deadline = time.monotonic() + most_s
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def ended(client, job):
    until(lambda: client.get(job["url"]).json()["status"] not in ("queued", "running"))
    return client.get(job["url"]).json()


def run_here(client, db, response, scheduler=None):
    """As the worker would, without the seconds that a new process takes to load."""
    assert response.status_code == 202, response.text
    run_job(JobFolder(db / "jobs" / response.json()["id"]), str(db), 1, scheduler)
    return TypeAdapter(Job).validate_python(client.get(response.headers["Location"]).json())


def test_a_rerun_gives_the_stored_numbers_and_lists_its_files(client_with, db, refused):
    client = client_with()
    accepted = client.post(f"{SCENARIOS}/inland/rerun")
    refused(client.get(f"{accepted.json()['url']}/files"), 409)
    job = run_here(client, db, accepted)
    assert (job["status"], job["scenario_id"], job["scenario_version"]) == ("done", "inland", 2)
    assert (
        client.get(job["result"]).json()["sites"] == stored_scenario("inland", db).result()["sites"]
    )
    assert job["summary"] == smgadb.show_scenario("inland", db=db)["summary"]
    for file in client.get(job["files"]).json():
        assert len(client.get(file["url"]).content) == file["size_bytes"]
    for name in (".smgadb-written", "..%2Frequest.json", "..%2F..%2F..%2Fcatalog.duckdb"):
        refused(client.get(f"{job['files']}/{name}"), 404)
    refused(client.delete(job["url"]), 409)


def test_a_suite_is_the_one_that_the_function_writes(client_with, db, refused, tmp_path):
    client, url = client_with(), f"{SCENARIOS}/inland/export"
    refused(client.post(url), 400, "count")
    refused(client.post(f"{url}?count=2&site=Nowhere"), 400, "site")
    refused(client.post(f"{url}?count=2&target=mine.csv"), 400, "target")
    job = run_here(client, db, client.post(f"{url}?count=2", json={"periods_s": [0.1, 1]}))
    suite = smgadb.export_scenario("inland", count=2, periods_s=(0.1, 1), out=tmp_path / "s", db=db)
    assert client.get(job["result"]).json()["motions"] == suite["motions"]
    with zipfile.ZipFile(io.BytesIO(client.get(f"{job['files']}/suite.zip").content)) as archive:
        motions = list((tmp_path / "s").rglob("*.[aA][tT]2"))
        assert len(motions) == 6
        for path in motions:
            assert archive.read(f"suite/{path.relative_to(tmp_path / 's')}") == path.read_bytes()


def test_an_impossible_source_is_refused_as_the_function_refuses_it(
    client, refused, small, tmp_path
):
    small["fault"] |= {"length_km": 0.5, "width_km": 0.5}
    small["event"]["magnitude"] = 8
    with pytest.raises(smgadb.InputError) as raised:
        smgadb.simulate(small, out=tmp_path)
    assert refused(client.post(SCENARIOS, json=small), 400)["cause"] in str(raised.value)


def test_a_job_that_fails_says_why(client_with, db):
    client = client_with()
    accepted = client.post(f"{SCENARIOS}/inland@1/rerun")
    smgadb.remove_scenario("inland@1", db=db)
    job = run_here(client, db, accepted)
    assert (job["status"], job["report"]) == ("failed", None)
    assert job["error"]["cause"] == "inland has no version '1'"
    assert job["error"]["cause"] in client.get(f"/jobs/{job['id']}").text.replace("&#39;", "'")


def test_a_job_runs_on_dask(client_with, db, small):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 1, "threads_per_worker": 1, "protocol": "tcp://"}
    settings |= {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    client = client_with()
    with distributed.LocalCluster(processes=False, **settings) as cluster:
        job = run_here(client, db, client.post(SCENARIOS, json=small), cluster.scheduler_address)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) > 0
    assert job["summary"] == smgadb.show_scenario("inland@2", db=db)["summary"]


def workers():
    children = psutil.Process().children()
    return [child for child in children if "smgadb.service.jobs.worker" in child.cmdline()]


def test_a_running_job_is_cancelled_and_one_that_dies_fails(client_with, small):
    client = client_with(running=True)
    first, second = (client.post(SCENARIOS, json=small).json() for _ in range(2))
    until(lambda: client.get(first["url"]).json()["status"] == "running")
    (worker,) = workers()
    assert client.delete(first["url"]).json()["status"] == "cancelled"
    until(lambda: not worker.is_running())
    until(workers)[0].kill()
    assert ended(client, second)["error"]["cause"] == "stopped unexpectedly"


@pytest.mark.parametrize(
    ("limit", "words"), [({"job_s": 0.3}, "0.3 s"), ({"job_memory_mb_per_process": 5}, "5 MB")]
)
def test_a_job_is_held_to_its_time_and_memory(client_with, small, limit, words):
    client = client_with(running=True, **limit)
    assert words in ended(client, client.post(SCENARIOS, json=small).json())["error"]["cause"]


@pytest.mark.slow
def test_killing_the_server_during_a_job_loses_nothing(cli, db, small, tmp_path):
    grid = {"latitude": [35.9, 36.1], "longitude": [137.9, 138.1], "spacing_km": 4}
    scenario = small | {"id": "killed", "realisations": 4, "grid": grid}
    with serving(db, "--workers", "1") as (server, url):
        client = httpx.Client(base_url=url, timeout=120, trust_env=False)
        job = client.post(SCENARIOS, content=tomli_w.dumps(scenario)).json()
        assert job.get("status") == "queued", job
        waiting = client.post(f"{SCENARIOS}/inland/rerun").json()
        parts = until(lambda: list((db / "jobs" / job["id"]).rglob("[!.]*.npz")))
        (worker,) = server.children()
        server.kill()
        until(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    assert json.loads((db / "jobs" / job["id"] / "job.json").read_text())["status"] == "running"
    assert parts[0].is_file()

    with serving(db, "--workers", "1") as (server, url):
        client = httpx.Client(base_url=url, timeout=120, trust_env=False)
        assert client.get(waiting["url"]).json()["status"] == "queued"
        assert client.delete(waiting["url"]).json()["status"] == "cancelled"
        assert cli("remove", "mine", "--db", db).status == 0
        assert client.get("/api/v1/models?mine").json() == []
        done = ended(client, job)
        assert done["status"] == "done"
        result = client.get(done["result"]).json()
    whole = smgadb.simulate(scenario, out=tmp_path / "whole", db=db, workers=1)
    assert result["sites"] == whole.data["sites"]
    assert len(smgadb.list_scenarios(id="killed", all_versions=True, db=db)) == 1
