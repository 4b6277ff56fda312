import dataclasses

import numpy as np
import pytest

import smgadb
from benchmarks.planted.stated import build_stated_source
from smgadb.files.declarative.common import Event, Medium
from smgadb.physics.source import Patch, SourceModel
from smgadb.storage.catalog.write import save_study
from smgadb.storage.workspace import Workspace
from smgadb.workflows.catalog.sources import catalog_model, declared_event, study_of_source

TARGET = Event(id="main", time="2030-01-01T00:00:07Z", latitude=35, longitude=139, depth_km=10)
SMALL = Event(time="2030-01-02T03:04:05Z", latitude=35.1, longitude=139, depth_km=9, magnitude=4)
MEDIUM = Medium(layers=[{"top_km": 0, "vs_km_s": 3}, {"top_km": 5, "vs_km_s": 3.6}])
PATCH = Patch(
    start_km=(3.0, -4.0, 8.0),
    strike_deg=40,
    dip_deg=60,
    length_km=6,
    width_km=4,
    nx=6,
    nw=4,
    nt=5,
    stress_ratio=2.5,
    start_subfault=(2, 3.5),
    rise_time_s=0.5,
    rupture_velocity_km_s=2.8,
    small_moment_nm=1.2e15,
    delay_s=1.5,
)


def save(db, event=TARGET, run_id="estimate-1", patch=PATCH, **options):
    source = SourceModel(event.hypocentre, (patch,))
    study = study_of_source(source, event, {None: SMALL}, MEDIUM, run_id=run_id, **options)
    with Workspace(db).writing() as connection:
        return save_study(connection, study).models[0].id


def load(db, model_id):
    with Workspace(db).reading() as connection:
        return catalog_model(connection, model_id)


def test_an_estimate_comes_back_by_its_id(db):
    entry = load(db, save(db))
    (patch,) = build_stated_source(entry).patches
    assert patch.start_km == pytest.approx(PATCH.start_km)
    assert dataclasses.replace(patch, start_km=PATCH.start_km, small_event=None) == PATCH
    assert (entry.id, entry.model.layers, entry.model.vs_km_s) == (
        "main/estimate-1",
        MEDIUM.layers,
        3.6,
    )
    assert declared_event(entry.small_events[patch.small_event]).time == SMALL.time
    stored_mpa = smgadb.models(mine=True, db=db).stress_drop_mpa.item()
    assert stored_mpa == pytest.approx(PATCH.stress_drop_mpa)


def test_an_implausible_fit_is_still_saved(db):
    tiny = dataclasses.replace(PATCH, length_km=0.06, width_km=0.04)
    assert load(db, save(db, patch=tiny)).model.patches[0].length_km == 0.06


def test_a_new_run_under_the_same_name_replaces_the_old_one_whole(db, contents):
    save(db, name="trial")
    counts = {table: len(rows) for table, rows in contents(db).items()}
    assert save(db, name="trial", run_id="estimate-2") == "main/trial"
    assert {table: len(rows) for table, rows in contents(db).items()} == counts
    assert load(db, "main/trial").study.run_id == "estimate-2"


def test_a_published_earthquake_is_reused_and_keeps_its_values(db):
    event = Event(
        id="main", time="2005-03-20T10:53:40+09:00", latitude=33.74, longitude=130.18, depth_km=9
    )
    assert save(db, event) == "2005-fukuoka/estimate-1"
    assert build_stated_source(load(db, "2005-fukuoka/estimate-1")).hypocentre.depth_km == 9
    assert smgadb.show("2005-fukuoka", db=db)["depth_km"] == 14


def test_two_earthquakes_never_share_an_id(db):
    other = TARGET.model_copy(update={"latitude": 20.0})
    ids = [save(db), save(db, other, "estimate-2"), save(db, other, "estimate-2")]
    assert ids == ["main/estimate-1", "main-2/estimate-2", "main-2/estimate-2"]


def test_a_synthetic_study_says_nothing_of_a_real_earthquake(db):
    before = smgadb.show("2018-hawaii", db=db)
    place = {"latitude": 19.37, "longitude": -155.03, "depth_km": 8}
    save(db, Event(id="2018-hawaii", tectonic_class="crustal", **place), synthetic=True)
    after = smgadb.show("2018-hawaii", db=db)
    assert all(after[key] == before[key] for key in ("tectonic_class", "smga_area_km2", "n_models"))
    assert smgadb.models(event="hawaii", db=db).synthetic.sum() == 1


def test_the_miyagi_oki_patches_lie_as_the_paper_describes(pristine):
    entry = load(pristine, "2005-miyagi-oki/suzuki-iwata-2007")
    source = build_stated_source(entry)
    first, second = (np.array(patch.start_km) for patch in source.patches)
    assert np.linalg.norm(second - source.hypocentre_km) == pytest.approx(38, abs=0.5)
    assert np.linalg.norm(second - first) / 7.0 == pytest.approx(3.17, abs=0.005)
    assert first[0] < 0 and np.hypot(*first[:2]) == pytest.approx(16, abs=0.5)  # toward the coast
    outline = entry.outline(entry.model.patches[1])
    assert np.array(outline) == pytest.approx(np.array(source.outline(source.patches[1])))


def test_what_a_paper_leaves_open_is_named_and_not_invented(pristine):
    entry = load(pristine, "2005-fukuoka-aftershock/suzuki-iwata-2006")
    assert entry.outline(entry.model.patches[0]) is None
    assert entry.missing() == ["start_subfault of patch 1"]
    (alike,) = load(pristine, "2003-miyagi-oki/asano-2004").missing()
    assert alike.startswith("strike_deg, ") and alike.endswith(" of patches 1, 2, 3")
    (small,) = load(pristine, "2005-miyagi-oki/suzuki-iwata-2007").small_events.values()
    assert small.moment_nm == 1.44e15 and declared_event(small) is None


def test_an_event_id_without_letters_is_the_users_mistake(db):
    with pytest.raises(smgadb.InputError, match="cannot be an id"):
        save(db, TARGET.model_copy(update={"id": "("}))
