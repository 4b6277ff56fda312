"""What users stored and wrote for the first release still opens and runs.

The files in format_1/ are that release's own output, from synthetic data. Never edit them.
"""

import inspect
import json
import re
import shutil
from pathlib import Path

import duckdb
import pytest

import smgadb
from smgadb.storage.workspace import Workspace
from tests.frozen import keys_of, options_of, rows_of, unpacked

pytestmark = [
    pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning"),
    pytest.mark.usefixtures("blank_figures"),
]

FROZEN = Path(__file__).with_name("format_1")
KEPT = json.loads((FROZEN / "kept.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def migrated(tmp_path_factory):
    folder = unpacked(FROZEN, tmp_path_factory.mktemp("format-1"))
    Workspace(folder / "workspace").prepare()
    return folder


@pytest.fixture
def folder(migrated, tmp_path):
    return shutil.copytree(migrated, tmp_path, dirs_exist_ok=True)


def test_the_workspace_opens_whole(folder):
    db = folder / "workspace"
    for query, rows in KEPT["queries"].items():
        assert rows_of(query, db) == rows, query
    stream = smgadb.read_records(ids=smgadb.list_records(db=db)["record_id"], db=db)
    originals = smgadb.read_records(folder / "synthetic-records")
    assert sorted(t.data.tobytes() for t in stream) == sorted(t.data.tobytes() for t in originals)


SCHEMA = """
    SELECT table_name, column_index, column_name || data_type || is_nullable FROM duckdb_columns()
    WHERE NOT internal
    UNION ALL SELECT table_name, 0, constraint_text FROM duckdb_constraints()
    WHERE constraint_type != 'NOT NULL'
    UNION ALL SELECT view_name, 0, sql FROM duckdb_views() WHERE NOT internal
"""


def schema_of(connection):
    """DuckDB prints the names in a view's EXCLUDE in any order, and 1.2 spells out some casts."""

    def ordered(found):
        return ", ".join(sorted(found[0].split(", ")))

    found = connection.execute(SCHEMA).fetchall()
    rows = [(*row[:2], re.sub(r"CAST\(([\d.]+) AS DOUBLE\)", r"\1", row[2])) for row in found]
    return {(*row[:2], re.sub(r"(?<=EXCLUDE \()[^)]*", ordered, row[2])) for row in rows}


def test_the_migrated_schema_is_that_of_a_new_workspace(folder):
    migrated, new = Workspace(folder / "workspace"), Workspace()
    with migrated.reading() as first, new.reading() as second:
        assert schema_of(first) == schema_of(second)


def test_no_new_column_makes_a_join_of_released_tables_ambiguous(migrated):
    old = {q.split(" FROM ")[1].split()[0]: q[7:].split(" FROM ")[0] for q in KEPT["queries"]}
    released = {name for names in old.values() for name in names.split(", ")}
    for table in ("runs", "scenarios", "realisations", "scenario_sites", "measures"):
        columns = smgadb.sql(f"FROM {table}", db=migrated / "workspace").columns
        assert not released & (set(columns) - set(old[table].split(", "))), table


def test_its_scenario_is_in_the_library_whole(folder):
    db = folder / "workspace"
    (listed,) = smgadb.list_scenarios(near=(36.3, 138.2), min_pgv_m_s=1e-3, db=db).itertuples()
    assert (listed.scenario_id, listed.version, listed.mw) == ("crustal-mw6.1", 1, 6.1)
    (site,) = smgadb.show_scenario(listed.scenario_id, db=db)["sites"]
    again = smgadb.rerun_scenario(listed.scenario_id, out=folder / "again", db=db, workers=1)
    # Waveforms now end at rest, which moves the peaks a little.
    for key in ("pga_m_s2", "pgv_m_s", "jma_intensity", "rupture_distance_km"):
        assert again.data["sites"][0][key] == pytest.approx(site[key], rel=0.01)
    assert len(smgadb.remove_scenario(listed.scenario_id, db=db)) == 1
    assert len(smgadb.sql("FROM runs", db=db)) == 4


def test_runs_with_one_title_become_scenarios_of_their_own(tmp_path):
    db = unpacked(FROZEN, tmp_path) / "workspace"
    with duckdb.connect(db / "catalog.duckdb") as old:
        old.execute("UPDATE scenarios SET title = '仙台 Bay, Mw 7.2!'")
        for table in ("scenarios", "realisations", "scenario_sites", "measures", "runs"):
            old.execute(
                f"INSERT INTO {table} SELECT * REPLACE ('simulate-z' AS run_id) FROM {table} "
                "WHERE run_id LIKE 'simulate%'"
            )
    assert list(smgadb.list_scenarios(db=db).scenario_id) == [
        "仙台-bay-mw-7.2",
        "仙台-bay-mw-7.2_2",
    ]


def test_a_stored_estimate_and_a_stored_run_work_again(folder):
    db, records = folder / "workspace", folder / "synthetic-records"
    (folder / "by-id.toml").write_text('model = "synthetic-target/frozen"')
    traces = smgadb.simulate(
        folder / "by-id.toml", records=records, out=folder / "a", db=db, workers=1
    ).table("traces")
    assert (traces.pga_m_s2 / traces.observed_pga_m_s2).between(0.5, 2).all()
    stored = smgadb.sql("SELECT resolved_file FROM runs WHERE kind = 'simulate'", db=db)
    (folder / "resolved.toml").write_text(stored.resolved_file[0], "utf-8")
    assert smgadb.check(folder / "resolved.toml", db=db)["kind"] == "simulate"


@pytest.mark.parametrize("kind", KEPT["result_keys"])
def test_each_kind_of_file_runs_and_gives_its_keys(folder, cli, kind):
    workers = ["--workers", 1] if kind in ("estimate", "simulate") else []
    where = ["--out", folder / "out", "--db", folder / "workspace"]
    done = cli(kind, folder / f"{kind}.toml", *where, *workers)
    assert done.status == 0, done.err
    result = json.loads((folder / "out/result.json").read_text("utf-8"))
    assert set(KEPT["result_keys"][kind]) <= keys_of(result)


def test_a_study_imports_again_unchanged(folder):
    outcome = smgadb.import_models(folder / "study.toml", db=folder / "workspace")
    assert set(outcome["action"]) == {"unchanged"}


def test_functions_keep_their_arguments():
    for name, arguments in KEPT["functions"].items():
        assert set(arguments) <= set(inspect.signature(getattr(smgadb, name)).parameters), name


def test_commands_keep_their_options():
    offered = options_of()
    for words, options in KEPT["commands"].items():
        assert set(options) <= set(offered[words]), words
