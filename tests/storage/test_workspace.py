"""The workspace under other processes, kills, a disk that takes no more, and other versions."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

import smgadb
from benchmarks.synthetic_knet import write_files
from smgadb.errors import SmgadbWarning, WorkspaceError
from smgadb.storage import migrations, samples, workspace
from smgadb.storage.workspace import Workspace

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

N_FILES = 6
ADD = """
from pathlib import Path
from smgadb.files.records.reading import iter_records
from smgadb.storage import records
records.add(space, iter_records([Path(sys.argv[2])]))
"""
AFTER = """
import importlib
module = importlib.import_module("smgadb.storage.{module}")
real = module.{function}
module.{function} = lambda *args: (real(*args), {then})[0]
"""


@pytest.fixture(autouse=True)
def _no_published_set(monkeypatch):
    """It takes a second to load, and is not what is tested here."""
    monkeypatch.setattr("smgadb.storage.published.study_files", list)
    monkeypatch.setattr("smgadb.storage.published.refresh", lambda connection: None)


@pytest.fixture
def space(tmp_path):
    return Workspace(tmp_path / "it's a 作業 space")


@pytest.fixture
def files(tmp_path):
    write_files(tmp_path / "files", N_FILES, 3000)
    return tmp_path / "files"


@pytest.fixture
def child(space, files):
    """Starts Python code in another process, with the same workspace as `space`."""
    preamble = (
        "import os, sys, time\n"
        "from smgadb.storage import published, workspace\n"
        "published.study_files, published.refresh = list, lambda connection: None\n"
        "space = workspace.Workspace(sys.argv[1])\n"
    )
    started = []

    def start(code, **environment):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        command = [sys.executable, "-c", preamble + code, space.path, files]
        started.append(subprocess.Popen(command, text=True, env=os.environ | environment, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def whole_records(space):
    """How many records there are, each of them checked against its hash."""
    ids = smgadb.list_records(db=space.path)["record_id"]
    return len(smgadb.read_records(ids=ids, db=space.path))


def count(space, query):
    with space.reading() as connection:
        return connection.execute(f"SELECT count(*) FROM {query}").fetchone()[0]


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_failed_transaction_stores_nothing(space):
    with pytest.raises(ZeroDivisionError), space.writing() as connection:
        connection.execute("INSERT INTO workspace VALUES ('mine', '1')")
        raise ZeroDivisionError
    assert count(space, "workspace WHERE key = 'mine'") == 0


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize(
    ("module", "function"),
    [
        ("workspace", "_load_published"),
        ("samples", "_write"),
        ("records", "_merge"),
        ("content", "ContentFolder.move_in"),
    ],
)
def test_a_kill_at_each_step_leaves_nothing_and_the_import_can_be_repeated(
    space, files, child, module, function
):
    killed = child(
        AFTER.format(module=module, function=function, then="os.kill(os.getpid(), 9)") + ADD
    )
    assert killed.wait() == -signal.SIGKILL
    assert whole_records(space) == count(space, "stations") == 0
    smgadb.add_records(files, db=space.path)
    assert whole_records(space) == N_FILES


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize(
    ("module", "function", "left"),
    [("records", "_named_rows", N_FILES), ("migrations", "copy_catalog", 0)],
)
def test_a_killed_removal_is_whole_or_not_at_all(space, files, child, module, function, left):
    ids = list(smgadb.add_records(files, db=space.path)["record_id"])
    killing = AFTER.format(module=module, function=function, then="os.kill(os.getpid(), 9)")
    killed = child(f"{killing}from smgadb.storage import records; records.remove(space, {ids})")
    assert killed.wait() == -signal.SIGKILL
    assert whole_records(space) == len(list(space.path.glob("samples/*/*"))) == left


@pytest.mark.slow
@posix_only
def test_kills_at_any_moment_lose_no_commit_and_leave_no_half(space, child):
    with space.writing() as connection:
        connection.execute("CREATE TABLE batches (n BIGINT)")
    writer = """
while True:
    with space.writing() as connection:
        connection.execute("INSERT INTO batches FROM range(500)")
        connection.execute("INSERT INTO batches FROM range(500)")
    print(flush=True)
"""
    acknowledged = 0
    for delay_ms in range(0, 120, 20):
        process = child(writer)
        process.stdout.readline()
        time.sleep(delay_ms / 1000)
        process.kill()
        acknowledged += 1 + len(process.stdout.read())
        stored, remainder = divmod(count(space, "batches"), 1000)
        assert remainder == 0
        assert acknowledged <= stored <= acknowledged + 1
        acknowledged = stored


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("stage", ["creation", "samples", "commit"])
def test_a_disk_that_takes_no_more_leaves_the_workspace_whole(space, files, child, stage):
    kept = 0
    if stage != "creation":
        kept = len(smgadb.add_records(sorted(files.iterdir())[0], db=space.path))
    limit = "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    if stage == "commit":
        limit = AFTER.format(module="content", function="ContentFolder.move_in", then=limit)
    error = child(f"import resource\n{limit}\n{ADD}").communicate()[1].splitlines()[-1]
    assert "WorkspaceError" in error
    assert "free space" in error
    assert not list(space.path.glob(".*"))
    assert whole_records(space) == kept
    smgadb.add_records(files, db=space.path)
    assert whole_records(space) == N_FILES


HOLD = "with space.writing():\n    print(flush=True); sys.stdin.readline(); time.sleep(0.3)"


def test_a_second_process_waits_briefly_or_is_told_plainly(space, child, monkeypatch):
    holder = child(HOLD)
    holder.stdout.readline()
    with monkeypatch.context() as patch, pytest.raises(WorkspaceError, match="in use by another"):
        patch.setattr(workspace, "WAIT_S", 0.1)
        count(space, "records")
    print(file=holder.stdin, flush=True)
    assert count(space, "records") == 0


def test_a_connection_of_this_process_is_not_blamed_on_another(space):
    space.prepare()
    with duckdb.connect(space.database), pytest.raises(WorkspaceError, match="this same process"):
        count(space, "records")
    assert count(space, "records") == 0


def test_readers_who_never_pause_do_not_keep_a_writer_out(space, child):
    space.prepare()
    readers = """
import threading
def read():
    while True:
        with space.reading() as connection:
            if connection.execute("FROM workspace WHERE key = 'mine'").fetchall():
                return
            print(flush=True); time.sleep(0.2)
threads = [threading.Thread(target=read) for _ in range(4)]
for thread in threads:
    thread.start(); time.sleep(0.05)
"""
    servers = [child(readers), child(readers)]
    for server in servers:
        server.stdout.readline()
    space.rewrite()
    with space.writing() as connection:
        connection.execute("INSERT INTO workspace VALUES ('mine', '1')")
    assert [(server.wait(30), server.stderr.read()) for server in servers] == [(0, "")] * 2


def test_removed_records_take_their_samples_with_them(space, files):
    ids = list(smgadb.add_records(files, db=space.path)["record_id"])
    with pytest.raises(smgadb.InputError, match="no record 'other'"):
        smgadb.remove_records([ids[0], "other"], db=space.path)
    assert list(smgadb.remove_records(ids[0], db=space.path)["record_id"]) == ids[:1]
    assert whole_records(space) == len(list(space.path.glob("samples/*/*"))) == N_FILES - 1
    smgadb.remove_records(station="*", db=space.path)
    assert count(space, "stations") == len(list(space.path.glob("samples/*"))) == 0


def test_samples_that_are_removed_during_an_import_are_not_lost_to_it(space, files, monkeypatch):
    smgadb.add_records(files, db=space.path)
    stage = samples.stage

    def interrupted(*arguments):
        yield from stage(*arguments)
        smgadb.remove_records(station="*", db=space.path)

    monkeypatch.setattr(samples, "stage", interrupted)
    smgadb.add_records(files, db=space.path)
    assert whole_records(space) == N_FILES


def test_processes_that_all_make_the_workspace_lose_nothing(space, child):
    code = """
print(flush=True); sys.stdin.readline()
with space.writing() as connection:
    connection.execute(f"INSERT INTO workspace VALUES ('{os.getpid()}', 'racer')")
"""
    racers = [child(code) for _ in range(3)]
    for racer in racers:
        racer.stdout.readline()
    for racer in racers:
        print(file=racer.stdin, flush=True)
    assert [racer.wait() for racer in racers] == [0, 0, 0]
    assert count(space, "workspace WHERE value = 'racer'") == 3


def test_threads_read_query_and_write_at_once(space):
    def work(number):
        with space.writing() as connection:
            connection.execute(f"INSERT INTO workspace VALUES ('{number}', 'thread')")
        return len(smgadb.sql("FROM workspace WHERE value = 'thread'", db=space.path))

    with ThreadPoolExecutor(3) as pool:
        assert max(pool.map(work, range(4))) == 4


def test_a_newer_workspace_is_refused_untouched(space, files, cli):
    with space.writing() as connection:
        connection.execute("UPDATE workspace SET value = '99' WHERE key = 'format_version'")
    before = snapshot(space.path)
    status, _, err = cli("records", "add", files, "--db", space.path)
    assert (status, snapshot(space.path)) == (2, before)
    assert "format 99, newer" in err


@pytest.fixture
def older(space, files, monkeypatch):
    """A workspace with records, one format behind."""
    smgadb.add_records(files, db=space.path)
    monkeypatch.setattr(migrations, "FORMAT_VERSION", migrations.FORMAT_VERSION + 1)
    return lambda step: monkeypatch.setitem(migrations.STEPS, migrations.FORMAT_VERSION - 1, step)


def test_a_migration_first_makes_a_backup(space, older):
    older("ALTER TABLE records ADD COLUMN note VARCHAR")
    with pytest.warns(SmgadbWarning, match="old catalog is kept"):
        assert count(space, "records WHERE note IS NULL") == N_FILES
    assert whole_records(space) == N_FILES
    (backup,) = (space.path / "backups").iterdir()
    with duckdb.connect(backup, read_only=True) as old:
        assert len(old.sql("FROM records").fetchall()) == N_FILES
        assert "note" not in old.sql("FROM records").columns
        assert old.sql("FROM model_summary").fetchall() == []


def test_a_migration_that_fails_changes_nothing(space, older):
    older("DELETE FROM records; SELECT error('a faulty step')")
    with pytest.raises(WorkspaceError, match="a faulty step"):
        space.prepare()
    older("SELECT 1")
    with pytest.warns(SmgadbWarning):
        assert whole_records(space) == N_FILES


def test_every_released_format_has_its_step():
    assert sorted(migrations.STEPS) == list(range(1, migrations.FORMAT_VERSION))


def test_the_storage_version_is_one_that_the_oldest_duckdb_opens(space):
    space.prepare()
    # The header's version number: 65 is the newest that DuckDB 1.2 reads.
    assert int.from_bytes(space.database.read_bytes()[12:20], "little") <= 65


def test_what_is_no_workspace_is_named_and_left_alone(space):
    space.path.mkdir()
    space.database.write_text("a thesis" * 1000)
    with pytest.raises(WorkspaceError, match="cannot be opened"):
        space.prepare()
    with pytest.raises(WorkspaceError, match="is a file"):
        Workspace(space.database).prepare()
    assert space.database.read_text() == "a thesis" * 1000
    space.database.unlink()
    duckdb.connect(space.database).close()
    with pytest.raises(WorkspaceError, match="not a catalog of smgadb"):
        space.prepare()


def test_what_a_kill_left_is_cleared_a_day_later(space):
    stale, recent = space.path / ".incoming-a", space.path / ".incoming-b"
    for folder in (stale, recent):
        folder.mkdir(parents=True)
    os.utime(stale, (0, 0))
    space.prepare()
    assert (stale.exists(), recent.exists()) == (False, True)


@posix_only
def test_results_are_the_same_in_tokyo(space, files, child, cli):
    commands = [
        ["records", "add", str(files), "--format", "csv"],
        ["records", "info", str(files), "--format", "json"],
        ["records", "list", "--since", "2020-01-01", "--until", "2020-01-01"],
        [
            "sql",
            "SELECT start_utc, start_utc::TIMESTAMPTZ, epoch(start_utc::TIMESTAMPTZ) FROM records",
        ],
    ]
    code = f"""
from contextlib import suppress
from smgadb.cli.main import main
assert time.timezone == -9 * 3600
for arguments in {commands}:
    with suppress(SystemExit):
        main(arguments)
"""
    in_tokyo = child(code, TZ="Asia/Tokyo", SMGADB_HOME=str(space.path)).communicate()[0]
    db = ["--db", space.path.with_name("other")]
    assert in_tokyo == "".join(cli(*c, *([] if "info" in c else db)).out for c in commands)
    assert in_tokyo.count("2020-01-01T18:04:15Z") == 5 * N_FILES
