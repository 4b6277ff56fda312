import os
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from smgadb.cli.main import main
from smgadb.garbage import collect_garbage_seldom

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
collect_garbage_seldom()

ROOT = Path(__file__).resolve().parents[1]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A test that uses one of these fixtures gets its mark, by which `make quick` leaves it out."""
    for item in items:
        for name in {"data", "browser"} & set(item.fixturenames):
            item.add_marker(name)


@pytest.fixture(scope="session")
def data():
    """The folder of real records and models, which belong to their providers."""
    folder = Path(os.environ.get("SMGADB_TEST_DATA", ROOT.parent / "shared"))
    if not (folder / "records").is_dir():
        stop = pytest.fail if "SMGADB_TEST_DATA" in os.environ else pytest.skip
        stop("the real test data are absent: set SMGADB_TEST_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def scenarios():
    return ROOT / "scenarios"


@pytest.fixture(scope="session", autouse=True)
def _never_the_users_workspace(tmp_path_factory):
    """Tests share this workspace; one that counts rows passes a `db` of its own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SMGADB_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(scope="session", autouse=True)
def _workspaces_are_copied(tmp_path_factory):
    """Loading the published studies is slow, so a later workspace starts as a copy of the first.

    A test that ships other studies, or none, makes its workspace in the real way.
    """
    from smgadb.storage import published
    from smgadb.storage.workspace import Workspace

    create, shipped = Workspace._create, (published.fingerprint(), published.refresh)
    first = Workspace(tmp_path_factory.mktemp("first"))

    def copy_first(workspace):
        if (published.fingerprint(), published.refresh) != shipped:
            return create(workspace)
        if not first.database.exists():
            create(first)
        with workspace.scratch() as folder:
            return Path(shutil.copy(first.database, folder)).rename(workspace.database)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Workspace, "_create", copy_first)
        yield


@pytest.fixture(scope="module")
def blank_figures():
    """For a module that never looks at a figure. Each is built, but not laid out and drawn."""
    from matplotlib.figure import Figure

    save = Figure.savefig

    def save_blank(figure, target, **options):
        if options.get("format") == "svg":
            return target.write("<svg></svg>")
        return save(figure, target, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Figure, "savefig", save_blank)
        yield


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Runs the command line in this process."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Finished(stopped.value.code or 0, *capsys.readouterr())

    return run
