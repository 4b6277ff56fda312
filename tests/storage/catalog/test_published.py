import csv
import math
from pathlib import Path

import pytest

import smgadb
from benchmarks.planted.stated import build_stated_source
from smgadb.files.declarative.report import FitRequest
from smgadb.files.declarative.study import Study
from smgadb.physics import crack
from smgadb.storage import published
from smgadb.storage.catalog.ids import find_id
from smgadb.storage.catalog.read import load_studies
from smgadb.storage.catalog.write import save_study
from smgadb.storage.workspace import Workspace
from smgadb.workflows.catalog.sources import catalog_model
from smgadb.workflows.scaling.points import event_points


def fetch(query, *parameters, db=None):
    with Workspace(db).reading() as connection:
        return connection.execute(query, parameters).fetchall()


@pytest.mark.parametrize(
    ("model_id", "index", "moment_nm", "stress_mpa"),
    [
        ("2005-miyagi-oki/suzuki-iwata-2007", 0, 6.39e18, 17.6),
        ("2005-miyagi-oki/suzuki-iwata-2007", 1, 5.23e18, 34.1),
        ("2011-tohoku/asano-iwata-2012", 0, 4.57e20, 23.9),
        ("2011-tohoku/asano-iwata-2012", 1, 5.33e20, 27.8),
        ("2011-tohoku/asano-iwata-2012", 2, 3.07e20, 17.5),
        ("2011-tohoku/asano-iwata-2012", 3, 1.16e20, 6.6),
    ],
)
def test_printed_patches_follow_from_their_small_events(model_id, index, moment_nm, stress_mpa):
    with Workspace().reading() as connection:
        patch = build_stated_source(catalog_model(connection, model_id)).patches[index]
    assert patch.moment_nm == pytest.approx(moment_nm, rel=0.003)
    assert patch.stress_drop_mpa == pytest.approx(stress_mpa, abs=0.06)


@pytest.mark.parametrize(
    ("event_id", "moment_nm", "stress_mpa"),
    [("2005-fukuoka", 7.2e18, 10.7), ("2005-fukuoka-aftershock", 1.55e17, 1.4)],
)
def test_the_strike_slip_patches_of_fukuoka(event_id, moment_nm, stress_mpa):
    ((computed_nm, length_km, width_km),) = fetch(
        """SELECT e.moment_nm * stress_ratio * nx * nw * nt, length_km, width_km
        FROM patches JOIN events e ON event_id = small_event WHERE model_id = ?""",
        f"{event_id}/suzuki-iwata-2006",
    )
    assert computed_nm == pytest.approx(moment_nm, rel=0.003)
    computed_mpa = crack.strike_slip_stress_drop_mpa(computed_nm, length_km, width_km)
    assert computed_mpa == pytest.approx(stress_mpa, abs=0.05)


def test_the_intraslab_table_is_complete(data):
    with (data / "facts/sasatani-2006-table1.csv").open() as stream:
        table = list(csv.DictReader(stream))
    patches = [
        (row["date_jst"], *map(float, patch.split("/")))
        for row in table
        for patch in row["patches_area_km2/stress_drop_mpa"].split()
    ]
    levels = [(r["date_jst"], float(v)) for r in table if (v := r["short_period_level_nm_s2"])]
    own = "JOIN origins USING (study_id, event_id) WHERE study_id = 'sasatani-2006' ORDER BY ALL"
    query = "SELECT date::TEXT, area_km2, stress_drop_mpa FROM patches JOIN models USING (model_id)"
    assert fetch(f"{query} {own}") == sorted(patches)
    assert fetch(f"SELECT date::TEXT, level_nm_s2 FROM short_period_levels {own}") == sorted(levels)


def test_the_intraslab_events_give_the_reference_fits():
    rows = fetch(
        """SELECT smga_area_km2 / pow(moment_nm * 1e7, 2 / 3),
            observed_level_nm_s2 * 1e7 / pow(moment_nm * 1e7, 1 / 3)
        FROM event_summary WHERE tectonic_class = 'intraslab' AND smga_area_km2 NOT NULL"""
    )
    coefficients = [math.exp(sum(map(math.log, column)) / 11) for column in zip(*rows, strict=True)]
    assert coefficients == pytest.approx([1.45e-16, 9.28e17], rel=0.005, abs=0)
    assert len(smgadb.models(study="sasatani-2006")) == 15


def test_the_views_agree_with_the_physics():
    with Workspace().reading() as connection:
        source = build_stated_source(catalog_model(connection, "2011-tohoku/asano-iwata-2012"))
    (row,) = smgadb.models(study="asano-iwata-2012").itertuples()
    assert (row.asperity_area_km2, round(row.patch_moment_nm, -19)) == (5042, 1.41e21)
    level_nm_s2 = source.short_period_level_nm_s2(4.46)
    assert row.predicted_level_nm_s2 == pytest.approx(level_nm_s2, rel=0.003)
    assert row.moment_nm == 5.312e22


def test_an_event_takes_each_value_from_the_first_study_that_has_it():
    query = "SELECT latitude, depth_km, moment_nm, time_utc::TEXT FROM events WHERE event_id = ?"
    assert fetch(query, "1993-kushiro-oki") == [(42.917, 100.6, 3.3e20, "1993-01-15 11:06:05")]
    assert fetch(query, "2005-fukuoka") == [(33.75, 14, 7.8e18, "2005-03-20 01:53:00")]


def test_every_published_value_has_its_provenance():
    lacking = (
        "JOIN studies USING (study_id) WHERE published AND (status IS NULL OR printed_in IS NULL)"
    )
    assert fetch(f"SELECT study_id, column_name FROM provenance {lacking}") == []
    query = """SELECT DISTINCT status, transcription FROM provenance
        WHERE study_id = ? AND list_contains(?, column_name)"""
    restored = fetch(query, "sasatani-2006", ["moment_nm", "level_nm_s2"])
    assert restored == [("restored", "model-transcribed")]
    assert fetch(query, "srcmod-s1992landerwald", ["tectonic_class"]) == [("model-labelled", None)]


def test_the_tables_give_back_every_shipped_file():
    def ordered(study):
        parts = {
            key: sorted(getattr(study, key), key=lambda p: p.id) for key in ("events", "models")
        }
        return study.model_copy(update=parts)

    studies = [Study.model_validate(published.study_table(p)) for p in published.study_files()]
    shipped = {study.id: ordered(study) for study in studies}
    with Workspace().reading() as connection:
        assert {study.id: study for study in load_studies(connection, shipped)} == shipped


def test_every_id_of_release_1_still_works():
    lines = Path(__file__).with_name("release_1_ids.txt").read_text(encoding="utf-8").splitlines()
    current = """SELECT 'model ' || model_id FROM models
        UNION SELECT 'event ' || event_id FROM events
        UNION SELECT 'study ' || study_id FROM studies"""
    corrected = [line.split() for line in sorted(set(lines) - {row[0] for row in fetch(current)})]
    with Workspace().reading() as connection:
        found = {former: find_id(connection, former, kind)[1] for kind, former in corrected}
    assert found == {
        "1995-kobe/waldl-1996": "1995-kobe/wald-1996",
        "2018-hawaii/hayes-neic-2014": "2018-hawaii/hayes-neic-2018",
    }


def test_an_upgrade_leaves_the_users_rows_alone(tmp_path, monkeypatch):
    fukuoka, miyagi = (path for path in published.study_files() if "suzuki" in path.name)
    files = [fukuoka]
    monkeypatch.setattr(published, "study_files", lambda: files)
    mine = Study(
        id="mine",
        events=[{"id": "2005-fukuoka", "depth_km": 9}, {"id": "2005-miyagi-oki"}],
        models=[
            {"patches": [{"area_km2": 40}]},
            {"id": "2005-miyagi-oki/kamae-2006", "patches": [{"area_km2": 77}]},
        ],
    )
    with Workspace(tmp_path / "db").writing() as connection:
        save_study(connection, mine)
    files[:] = [miyagi]
    with pytest.warns(smgadb.SmgadbWarning, match="your own 2005-miyagi-oki/kamae-2006 is kept"):
        models = smgadb.models(db=tmp_path / "db").set_index("model_id")
    assert set(models.study_id) == {"mine", "suzuki-iwata-2007"}
    assert models.depth_km["2005-fukuoka/mine"] == 9
    with Workspace(tmp_path / "db").reading() as connection:
        assert load_studies(connection, ["mine"]) == [mine]


def test_an_upgrade_names_own_events_that_clash_with_newly_published_ones(tmp_path, monkeypatch):
    shipped = published.study_files()
    files = [path for path in shipped if path.stem == "hwang-2010"]
    monkeypatch.setattr(published, "study_files", lambda: files)
    place = {"latitude": 33.7, "longitude": 130.2, "magnitude": 6.6}
    events = [
        {"id": "genkai", "time": "2005-03-20T01:53:40Z", **place},
        {"id": "2005-fukuoka-aftershock", "date": "2005-12-01", **place},
    ]
    with Workspace(tmp_path).writing() as connection:
        save_study(connection, Study(id="mine", events=events))
    files += [path for path in shipped if path.stem == "suzuki-iwata-2006"]
    with pytest.warns(smgadb.SmgadbWarning) as caught:
        assert "genkai" in set(smgadb.events(mine=True, db=tmp_path).event_id)
    assert [str(warning.message).partition(". ")[0] for warning in caught] == [
        "your event 2005-fukuoka-aftershock is not the published earthquake of that id",
        "your event genkai seems to be the published 2005-fukuoka",
    ]


def imported_before_it_was_published(tag, db, monkeypatch):
    """A workspace with the user's own import of a slip model, as an earlier release named it."""
    own, shipped = published.slip_study(tag).table(), published.study_files()
    event_id = own["events"][0]["id"]
    own["id"], own["events"][0]["id"] = "mine", "my-quake"
    own["events"][0]["magnitude"], own["events"][0]["moment_nm"] = 8.2, 2.5e21
    own["models"][0] |= {"id": "my-quake/mine", "event": "my-quake", "caveat": None}
    files = [path for path in shipped if path.stem == "hwang-2010"]
    monkeypatch.setattr(published, "study_files", lambda: files)
    with Workspace(db).writing() as connection:
        save_study(connection, Study.model_validate(own))
    files[:] = shipped
    return event_id


def points_of(event_id, db):
    request = FitRequest.model_validate({"law": "sa", "method": "slip-inversion"})
    with Workspace(db).reading() as connection:
        found = event_points(connection, request)
    return [point for point in found.fitted if point.event_id in (event_id, "my-quake")], found


@pytest.mark.parametrize(("tag", "is_doubtful"), [("2103645", True), ("s2009FIORDL02HAYE", False)])
def test_an_import_that_the_catalog_gains_is_named_and_is_one_point(
    tag, is_doubtful, tmp_path, monkeypatch
):
    event_id = imported_before_it_was_published(tag, tmp_path, monkeypatch)
    with pytest.warns(smgadb.SmgadbWarning, match=f"my-quake/mine is now published as {event_id}/"):
        (point,), found = points_of(event_id, tmp_path)
    assert ("my-quake/mine" in point.model_ids) == bool(found.caveats) == is_doubtful
    assert found.reasons["copy of a published model"] == (not is_doubtful)
    smgadb.remove("mine", db=tmp_path)
    points, found = points_of(event_id, tmp_path)
    assert (len(points), found.caveats) == (not is_doubtful, [])
