"""What users stored and wrote for release 0.2 still opens and runs.

The files in format_2/ are that release's own output, made by frozen.py. Never edit them.
"""

import inspect
import json

import pytest

import smgadb
from tests.frozen import TESTS, keys_of, options_of, rows_of, unpacked

FROZEN = TESTS / "format_2"

pytestmark = [
    pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning"),
    pytest.mark.usefixtures("blank_figures"),
]


@pytest.fixture(scope="module")
def kept():
    return json.loads((FROZEN / "kept.json").read_text("utf-8"))


@pytest.fixture
def folder(tmp_path):
    return unpacked(FROZEN, tmp_path)


def test_the_workspace_opens_whole(folder, kept):
    db = folder / "workspace"
    for query, rows in kept["queries"].items():
        assert rows_of(query, db) == rows, query
    assert len(smgadb.read_records(ids=smgadb.list_records(db=db)["record_id"], db=db)) == 24


def test_its_scenarios_run_again_without_their_files(folder, kept):
    db, records = folder / "workspace", folder / "synthetic-records"
    for path in (*folder.glob("*.toml"), *folder.glob("*.csv")):
        path.unlink()
    assert len(smgadb.list_scenarios(all_versions=True, db=db)) == 4
    for name, moved in (("versioned@1", None), ("by-id", records), ("crustal-mw6.1", None)):
        stored = smgadb.open_result(name, db=db).table("sites")
        again = smgadb.rerun_scenario(name, records=moved, out=folder / name, db=db, workers=1)
        assert list(again.table("sites").pgv_m_s) == pytest.approx(list(stored.pgv_m_s), rel=0.01)
    assert set(kept["result_keys"]["simulate"]) <= keys_of(again.data)


def test_its_files_are_still_valid(folder):
    for name in ("versioned", "by-id"):
        assert smgadb.check(folder / f"{name}.toml", db=folder / "workspace")["kind"] == "simulate"


def test_functions_keep_their_arguments_and_commands_their_options(kept):
    for name, arguments in kept["functions"].items():
        assert set(arguments) <= set(inspect.signature(getattr(smgadb, name)).parameters), name
    offered = options_of()
    for words, options in kept["commands"].items():
        assert set(options) <= set(offered[words]), words
