"""Ids, versions, filters, views, repeating and removal."""

import json
import shutil
import tarfile
from pathlib import Path

import pandas as pd
import pytest

import smgadb
from smgadb.errors import InputError, SmgadbWarning, WorkspaceError
from smgadb.storage import migrations
from smgadb.storage.library import write
from smgadb.storage.workspace import Workspace
from smgadb.workflows.library.repeating import plan_again
from smgadb.workflows.library.stored import stored_scenario

pytestmark = pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")

SLABS = ["slab-i-event-i", "slab-i-event-i-2"]
TABLES = ("runs", "scenarios", "realisations", "scenario_sites", "measures", "scenario_files")


def ids(db, **filters):
    return list(smgadb.list_scenarios(db=db, **filters).scenario_id)


def counts(db):
    return [smgadb.sql(f"SELECT count(*) FROM {table}", db=db).iloc[0, 0] for table in TABLES]


def size(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def test_a_changed_file_is_a_new_version_and_a_shared_title_is_not(built):
    stored = [(r.data["scenario_id"], r.data["scenario_version"]) for r in built.results]
    assert stored == [("Inland", 1), ("Inland", 2), (SLABS[0], 1), (SLABS[1], 1)]
    assert ids(built.db) == ["Inland", *SLABS]
    assert ids(built.db, all_versions=True) == ["Inland", "Inland", *SLABS]
    named = ("inland", "Inland@1", built.results[0].data["run"]["id"])
    assert [smgadb.show_scenario(name, db=built.db)["mw"] for name in named] == [6.4, 6.0, 6.0]


def test_an_earlier_file_from_another_folder_makes_its_version_current_again(db, tmp_path):
    smgadb.rerun_scenario("inland@1", out=tmp_path / "a", db=db, workers=1)
    assert smgadb.show_scenario("inland", db=db)["version"] == 2
    before = counts(db)
    smgadb.simulate(tmp_path / "a/resolved.toml", out=tmp_path / "a", db=db, workers=1)
    assert (smgadb.show_scenario("inland", db=db)["version"], counts(db)) == (1, before)
    assert len(list(tmp_path.glob("a/inputs/*/*.csv"))) == 2


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({"tectonic_class": "intraslab"}, SLABS),
        ({"tectonic_class": ["crustal", "interplate"]}, ["Inland"]),
        ({"min_mw": 6.4, "max_mw": 6.4}, ["Inland"]),
        ({"max_mw": 6.2}, []),
        ({"region": "179/-179/-20/-10"}, SLABS),
        ({"region": [180, 181, -20, -10]}, SLABS[1:]),
        ({"model": "2005-miyagi-oki"}, []),
        ({"near": (-17.1, -179.99), "within_km": 15}, SLABS),
        ({"near": "36.2, 138.2"}, []),
        ({"site": ["town", "elsewhere"]}, ["Inland"]),
        ({"id": ["inland@1", SLABS[1]]}, ["Inland", SLABS[1]]),
    ],
)
def test_filters(built, filters, expected):
    assert ids(built.db, **filters) == expected


def test_shaking_at_a_place_is_that_of_the_sites_near_it(built, cli):
    town, village = built.results[1].data["sites"]
    between = (town["jma_intensity"] + village["jma_intensity"]) / 2
    assert ids(built.db, near=(36.4, 138.3), min_intensity=between) == []
    asked = ["--near", "36.14,138.05", "--within-km", 50, "--min-intensity", between]
    done = cli("scenarios", "list", *asked, "--db", built.db, "--format", "json")
    (row,) = json.loads(done.out)
    assert (row["site"], row["pgv_m_s"]) == ("Town", town["pgv_m_s"])
    assert row["distance_km"] == pytest.approx(0.09 * 111.19, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["list", "--near", "138,36"], "latitude and then the longitude"),
        (["list", "--within-km", "5"], "no place"),
        (["show", "inlnd"], "Did you mean 'Inland'?"),
        (["show", "inland@7"], "Its versions are 1, 2"),
        (["remove", "inland", "'; DROP TABLE runs"], "has no scenario"),
    ],
)
def test_mistakes_are_explained_and_change_nothing(built, cli, arguments, words):
    done = cli("scenarios", *arguments, "--db", built.db)
    assert done.status == 2
    assert words in done.err
    assert len(ids(built.db, all_versions=True)) == 4


def test_views_answer_by_scenario_and_agree_with_the_runs_own_files(built):
    summary = pd.read_csv(built.results[1].folder / "summary.csv")
    town = summary.query("site == 'Town' and component == 'RotD50'").set_index("percentile")
    (shaking,) = smgadb.sql("FROM site_shaking WHERE site = 'Town'", db=built.db).itertuples()
    assert shaking.pgv_m_s == pytest.approx(town.pgv_m_s[50], rel=1e-5)
    query = "FROM site_spectra WHERE site = 'Town' AND component = 'RotD50' AND period_s = 1"
    (spectrum,) = smgadb.sql(query, db=built.db).itertuples()
    percentiles = [spectrum.p16_psa_m_s2, spectrum.median_psa_m_s2, spectrum.p84_psa_m_s2]
    assert percentiles == pytest.approx(list(town.psa_1s_m_s2), rel=1e-5)


@pytest.mark.parametrize("name", ["measures", "summary", "total"])
def test_the_library_gives_back_the_runs_tables(built, name):
    written = pd.read_parquet(built.results[0].folder / f"{name}.parquet")
    stored = stored_scenario("inland@1", built.db).table(name)
    pd.testing.assert_frame_equal(stored, written, check_dtype=False, rtol=1e-5)


def test_a_rerun_needs_no_file_and_writes_the_same(built, tmp_path, cli):
    done = cli(
        "scenarios", "rerun", "inland@1", "--out", tmp_path, "--db", built.db, "--workers", 1
    )
    assert done.status == 0
    assert "differ" not in done.err
    first = built.results[0]
    for name in ("measures.csv", "total.csv", "waveforms/Town.csv", "source.fsp"):
        assert (tmp_path / name).read_bytes() == (first.folder / name).read_bytes()
    again = json.loads((tmp_path / "result.json").read_text("utf-8"))
    assert again | {"run": again["run"]["id"]} == first.data | {"run": first.data["run"]["id"]}


def test_a_rerun_says_when_its_numbers_differ(db, tmp_path):
    with Workspace(db).writing() as connection:
        connection.execute("UPDATE scenario_sites SET median_pgv_m_s = median_pgv_m_s / 1.1")
    with pytest.warns(SmgadbWarning, match="differ by up to 10 %"):
        smgadb.rerun_scenario(SLABS[0], out=tmp_path / "a", db=db, workers=1)


def test_a_files_own_id_takes_a_made_one_only_with_a_warning(db, built, tmp_path):
    keys = built.slab(179.9) | {"id": SLABS[0].upper(), "title": "Another"}
    words = f"made for another file's scenario, “Slab <i>event</i>”.* {SLABS[0]}@1"
    with pytest.warns(SmgadbWarning, match=words):
        smgadb.check(keys, db=db)
    not_kept = smgadb.check(keys | {"output": {"catalog": False}}, db=db)
    assert not any("made for" in said for said in not_kept["warnings"])
    with pytest.warns(SmgadbWarning, match=words):
        result = smgadb.simulate(keys, out=tmp_path / "a", db=db, workers=1)
    assert result.data["scenario_version"] == 2
    assert "made for another" in smgadb.show_scenario(SLABS[0], db=db)["warnings"][-1]
    assert not any("made for" in said for said in smgadb.check(keys, db=db)["warnings"])
    # The remedy gives the first scenario its id back.
    smgadb.remove_scenario(f"{SLABS[0]}@2", db=db)
    assert smgadb.show_scenario(SLABS[0], db=db)["title"] == "Slab <i>event</i>"


@pytest.mark.parametrize(
    ("removed", "own_id", "expected"),
    [("inland@2", "INLAND", 3), ("inland", "inland", 3), (SLABS[0], None, 2)],
)
def test_the_number_of_a_removed_version_is_never_given_again(
    db, built, tmp_path, removed, own_id, expected
):
    smgadb.remove_scenario(removed, db=db)
    data = smgadb.simulate(
        built.slab(179.9) | {"id": own_id}, out=tmp_path / "a", db=db, workers=1
    ).data
    assert data["scenario_id"].lower() == removed.partition("@")[0]
    assert data["scenario_version"] == expected


def test_a_damaged_copy_is_named(db, tmp_path):
    digest = smgadb.show_scenario("inland", db=db)["kept_inputs"][0]["sha256"]
    next(db.glob(f"kept/*/{digest}")).write_text("name,latitude,longitude\nTown,36,138\n")
    with pytest.raises(WorkspaceError, match=r"sites\.csv of Inland@2 is missing or damaged"):
        smgadb.rerun_scenario("inland", out=tmp_path / "a", db=db)


def test_a_rerun_outlives_its_model_follows_its_records_and_names_those_that_are_gone(tmp_path):
    with tarfile.open(Path(__file__).parents[2] / "format_1/data.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    records, moved = tmp_path / "synthetic-records", tmp_path / "moved"
    later = tmp_path / "later"
    later.mkdir()
    for path in records.glob("SYN00[3-6]*"):
        shutil.move(path, later)
    given = {"db": tmp_path / "workspace", "workers": 1}
    file = {"model": "synthetic-target/frozen"}
    first = smgadb.simulate(file, records=records, out=tmp_path / "a", **given)
    (name,) = ids(given["db"], model="synthetic-target")
    smgadb.remove(["synthetic-target/frozen"], db=given["db"])
    records.rename(moved)
    with pytest.raises(InputError, match=r"8 record files: .*SYN001-small\.EW \(gone\)"):
        smgadb.rerun_scenario(name, out=tmp_path / "b", **given)
    shutil.copytree(later, moved, dirs_exist_ok=True)
    again = smgadb.rerun_scenario(name, records=moved, out=tmp_path / "b", **given)
    assert again.data["traces"] == first.data["traces"]
    shutil.copy(moved / "SYN003-small.NS", moved / "SYN002-small.NS")
    with pytest.raises(InputError, match=r"1 record file: .*SYN002-small\.NS \(changed\)"):
        smgadb.rerun_scenario(name, records=moved, out=tmp_path / "b", **given)


def test_removing_a_version_leaves_the_other_whole(db):
    assert list(smgadb.remove_scenario("inland@2", db=db).version) == [2]
    assert smgadb.show_scenario("inland", db=db)["is_current"]
    assert len(plan_again(stored_scenario("inland", db)).sites) == 2
    smgadb.remove_scenario(["inland", *SLABS], db=db)
    assert counts(db) == [0] * len(TABLES)
    assert not list(db.glob("kept/*"))


def test_removal_gives_the_space_back(db):
    smgadb.remove_scenario(SLABS[0], db=db)
    before, models = size(db), smgadb.models(db=db)
    with Workspace(db).writing() as connection:
        noise = f"[{', '.join(['random()'] * 20)}]"
        connection.execute(
            f"INSERT INTO measures SELECT m.* REPLACE ({noise} AS psa_m_s2) FROM measures m "
            "JOIN scenarios USING (run_id), range(2000) WHERE scenario_id = 'Inland'"
        )
    assert size(db) > before + 5e6
    smgadb.remove_scenario("inland", db=db)
    assert size(db) <= before
    pd.testing.assert_frame_equal(smgadb.models(db=db), models)
    assert ids(db) == SLABS[1:]


def test_a_removal_that_fails_removes_nothing(db, monkeypatch):
    before = counts(db), sorted(db.glob("kept/*/*"))
    monkeypatch.setattr(write, "_ELECT_CURRENT", "SELECT error('cut short')")
    with pytest.raises(Exception, match="cut short"):
        smgadb.remove_scenario("inland", db=db)
    assert (counts(db), sorted(db.glob("kept/*/*"))) == before


def test_with_no_room_to_rewrite_the_catalog_a_removal_still_stands(db, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(migrations, "copy_catalog", full)
    with pytest.warns(SmgadbWarning, match="space is not free"):
        smgadb.remove_scenario("inland", db=db)
    assert ids(db) == SLABS
