"""Real processes, stopped with real signals; and a real cluster on the loopback interface."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

import smgadb

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning"),
    pytest.mark.usefixtures("blank_figures"),
    pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals"),
]
SEARCH = {
    "search": {"trials": 16, "individuals": 40, "generations": 30},
    "priors": {"yield_to_records": False},
}


@pytest.fixture(scope="module")
def undisturbed(write_variant, tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    return smgadb.estimate(write_variant(folder, **SEARCH), out=folder, workers=1).data


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def heed_interrupts():
    """A shell's background job ignores SIGINT, and so would the run that it starts."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def parts(out):
    return sorted(out.glob(".smgadb-parts/*/[!.]*.npz"))


@pytest.mark.parametrize("stop", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_a_stopped_run_resumes_to_the_same_result(
    variant, undisturbed, tmp_path, monkeypatch, stop
):
    path, out = variant(**SEARCH), tmp_path / "out"
    command = [sys.executable, "-m", "smgadb", "estimate", path, "--out", out, "--workers", "2"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, preexec_fn=heed_interrupts
    ) as process:
        wait_until(lambda: len(parts(out)) >= 2)
        workers = psutil.Process(process.pid).children()
        process.send_signal(stop)
        assert "Traceback" not in process.communicate()[1]
    wait_until(lambda: all(not w.is_running() or w.status() == "zombie" for w in workers), 30)
    n_kept = len(parts(out))
    assert 2 <= n_kept < 16 and not (out / "result.json").exists()

    from smgadb.workflows.estimate import trials

    searched, search = [], trials._search
    monkeypatch.setattr(trials, "_search", lambda *given: searched.append(1) or search(*given))
    resumed = smgadb.estimate(path, out=out, workers=1)
    assert len(searched) == 16 - n_kept
    assert resumed.data == undisturbed
    assert not parts(out)


def test_changed_records_are_noticed(example, variant, tmp_path):
    records = tmp_path / "records"
    records.mkdir()
    for file in (example.parent / "synthetic-records").iterdir():
        (records / file.name).write_text(file.read_text())
    path = variant(records=str(records))

    def interrupt(label, done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        smgadb.estimate(path, out=tmp_path / "out", workers=1, progress=interrupt)
    changed = records / "SYN001-small.EW"
    changed.write_text(changed.read_text().replace("not recorded", "changed"))
    with pytest.warns(smgadb.SmgadbWarning, match="inputs changed"):
        smgadb.estimate(path, out=tmp_path / "out", workers=1)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes, each in a folder of its own."""
    started = []

    def start(*arguments):
        folder = tmp_path / f"node-{len(started)}"
        folder.mkdir()
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0"]
        started.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    contact = tmp_path / "scheduler.json"
    try:
        start("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        from distributed import Client

        with Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_result(
    cluster, variant, undisturbed, tmp_path, scenarios
):
    (address, workers), path = cluster, variant(**SEARCH)

    def kill_one(label, done, total):
        if done == 3:
            workers[0].kill()

    remote = smgadb.estimate(path, out=tmp_path / "remote", scheduler=address, progress=kill_one)
    assert workers[0].wait(10) == -signal.SIGKILL
    assert remote.data == undisturbed

    scenario = tmp_path / "scenario.toml"
    text = (scenarios / "starters/simulate.toml").read_text()
    scenario.write_text(text.replace("realisations = 20", "realisations = 3"))
    on_cluster = smgadb.simulate(scenario, out=tmp_path / "a", scheduler=address)
    assert on_cluster.data == smgadb.simulate(scenario, out=tmp_path / "b", workers=1).data
