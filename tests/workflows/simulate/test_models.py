"""Catalog models as sources: what is kept, what is assumed, and what the file changes."""

import itertools
import math
import random
import re
import tomllib
from dataclasses import asdict

import numpy as np
import pytest

import smgadb
from benchmarks import models as benchmark
from benchmarks.planted.stated import build_stated_source
from smgadb.errors import InputError
from smgadb.physics.geometry import Position
from smgadb.storage.workspace import Workspace
from smgadb.workflows.catalog.sources import catalog_model
from smgadb.workflows.simulate import results
from smgadb.workflows.simulate.plan import plan_simulation
from smgadb.workflows.simulate.source.account import source_account
from smgadb.workflows.simulate.source.realisations import small_spectrum

pytestmark = [
    pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning"),
    pytest.mark.usefixtures("blank_figures"),
]

WHOLE = "2005-miyagi-oki/suzuki-iwata-2007"
AREAS_ONLY = "2003-miyagi-oki/asano-2004"
SLIP = "2005-fukuoka/asano-iwata-2006"
SEGMENTED = "1992-landers/wald-heaton-1994"
GEIYO = {"name": "A", "latitude": 34.4, "longitude": 132.5}
PLACES = {"1992": (34.5, -117), "2005-f": (33.6, 130.4), "": (38.3, 141)}


def run(model, realisations=2, **keys):
    latitude, longitude = next(place for start, place in PLACES.items() if model.startswith(start))
    site = {"name": "A", "latitude": latitude, "longitude": longitude}
    return plan_simulation(
        {"model": model, "sites": [site], "realisations": realisations} | keys, None, None
    )


def first(model, **keys):
    return run(model, **keys).members[0].stochastic


def account(plan):
    found = source_account(plan.scenario, plan.members)
    return found | {"assumed": {row["parameter"]: row for row in found["assumed"]}}


def test_a_sample_of_the_catalog_checks_and_keeps_its_moment(tmp_path):
    sample = random.Random(7).sample(benchmark.catalog_models(None), 12)
    assert benchmark.checked(sample, tmp_path, None)["refused"] == []
    ratios = benchmark.moment_ratios(sample[0], tmp_path, None)
    assert list(ratios.values()) == pytest.approx([1, 1, 1], rel=0.02)
    page = (tmp_path / "out/report.html").read_text()
    assert "What is assumed" in page and "Its moment is the whole" in page


@pytest.mark.parametrize(
    "model", [WHOLE, "2005-fukuoka/suzuki-iwata-2006", "2011-tohoku/asano-iwata-2012"]
)
def test_a_complete_model_is_its_smgas_alone(model):
    with Workspace(None).reading() as connection:
        stated = build_stated_source(catalog_model(connection, model))
    plan = run(model)
    for own, patch in zip(stated.patches, plan.members[1].stochastic.model.patches, strict=True):
        assert patch.corners_km() == pytest.approx(own.corners_km())
        for key in ("moment_nm", "start_km", "delay_s", "rise_time_s", "rupture_velocity_km_s"):
            assert getattr(patch, key) == pytest.approx(getattr(own, key))
    stresses_mpa = [patch.stress_drop_mpa for patch in stated.patches]
    assert plan.members[1].stochastic.stresses_mpa == pytest.approx(stresses_mpa)
    said = account(plan)
    assert said["moment_basis"] == "SMGAs"
    assert not any(row["sampled"] for row in said["assumed"].values())


def test_areas_and_stress_drops_become_smgas_on_a_background():
    """Sasatani et al. (2006), Table 1: 9, 16 and 36 km2 at 105 MPa, of 3.5e19 N m."""
    plan = run(AREAS_ONLY, realisations=10)
    for member in plan.members:
        *smgas, rest = member.stochastic.model.patches
        assert [patch.area_km2 for patch in smgas] == pytest.approx([9, 16, 36])
        assert member.stochastic.stresses_mpa[:3] == pytest.approx([105] * 3)
        assert member.stochastic.model.moment_nm == pytest.approx(3.5e19)
        boxes = [rest.offsets_km(patch.corners_km()[[0, 2]]) for patch in smgas]
        assert np.min(boxes) > -1e-6 and rest.distances_km(smgas[2].corners_km()).max() < 1e-6
        for one, other in itertools.combinations(boxes, 2):
            shared_km = np.minimum(one[1], other[1]) - np.maximum(one[0], other[0])
            assert shared_km[:2].min() < 1e-6
    said = account(plan)
    assert (said["source_kind"], said["moment_basis"]) == ("SMGAs and background", "earthquake")
    speed = said["assumed"]["rupture_velocity_km_s"]
    assert 0.7 * 4.6 <= speed["lowest"] < speed["highest"] <= 0.9 * 4.6
    assert said["assumed"]["asperity_3_along"]["sampled"]
    assert "patch_1_stress_drop_mpa" not in said["assumed"]


def test_keys_beside_a_model_fill_it_and_are_no_longer_assumed():
    fault = {"strike_deg": 190, "dip_deg": 69, "rupture_velocity_km_s": 2.75, "background": False}
    patches = [{"along_strike_km": 0}, {"stress_drop_mpa": 50, "down_dip_km": 9, "delay_s": 2}]
    plan = run(AREAS_ONLY, fault=fault, patches=patches, event={"depth_km": 70})
    rupture = plan.members[0].stochastic
    one, two, three = rupture.model.patches
    assert {(p.strike_deg, p.dip_deg, p.rupture_velocity_km_s) for p in (one, two, three)} == {
        (190, 69, 2.75)
    }
    assert rupture.stresses_mpa == pytest.approx([105, 50, 105])
    assert (one.start_km, two.delay_s) == (pytest.approx((0, 0, 70)), 2)
    assert two.start_km[2] == pytest.approx(70 + 9 * math.sin(math.radians(69)))
    assert not account(plan)["assumed"].keys() & {*fault, "patch_2_delay_s", "depth_km"}
    assert plan.scenario.event.name == "2003 Miyagi-oki"


def test_a_complete_model_turns_about_its_hypocentre_and_takes_a_background():
    own = first(WHOLE).model
    turned = first(WHOLE, fault={"strike_deg": 10, "dip_deg": 40}).model
    for before, after in zip(own.patches, turned.patches, strict=True):
        assert (after.strike_deg, after.dip_deg) == (10, 40)
        assert after.offsets_km(own.hypocentre_km) == pytest.approx(
            before.offsets_km(own.hypocentre_km), abs=1e-9
        )
    whole = first(WHOLE, fault={"background": True}, event={"moment_nm": 5e19}).model
    assert whole.moment_nm == pytest.approx(5e19)
    assert [p.moment_nm for p in whole.patches[:2]] == [p.moment_nm for p in own.patches]
    assert any("does not resize" in text for text in run(WHOLE, event={"magnitude": 8}).caveats)


@pytest.mark.parametrize("model", [SLIP, SEGMENTED])
def test_a_slip_model_has_its_planes_and_its_asperities_where_they_lie(model):
    plan, shown = run(model), smgadb.show(model)
    rupture = plan.members[0].stochastic
    source, largest = rupture.model, shown["patches"][0]
    assert account(plan)["source_kind"] == "characterised slip"
    assert source.moment_nm == pytest.approx(shown["moment_nm"])
    assert rupture.fault_area_km2 == pytest.approx(shown["rupture_area_km2"], rel=1e-3)
    assert rupture.asperity_area_km2 == pytest.approx(shown["asperity_area_km2"], rel=0.06)
    assert sum(p.role == "background" for p in source.patches) == shown["whole"]["n_segments"]
    centre = Position(*(largest[f"centre_{key}"] for key in ("latitude", "longitude", "depth_km")))
    assert math.dist(source.patches[0].corners_km().mean(axis=0), source.frame.to_km(centre)) < 2
    assert source.patches[0].moment_nm == pytest.approx(largest["moment_nm"], rel=1e-3)
    assert rupture.stresses_mpa[0] == pytest.approx(largest["stress_drop_mpa"], rel=0.05)


def test_keys_beside_a_slip_model_resize_it_and_move_its_hypocentre():
    own = first(SLIP)
    changed = first(SLIP, event={"moment_nm": 2e19}, fault={"stress_drop_mpa": 20})
    assert changed.model.moment_nm == pytest.approx(2e19)
    assert changed.stresses_mpa[0] == pytest.approx(20, rel=0.05)
    moved = first(SLIP, fault={"hypocentre_along": 1, "hypocentre_down": 0}).model
    outline = np.array(own.model.outline(own.model.patches[-1]))
    assert np.array(moved.outline(moved.patches[-1])) == pytest.approx(outline, abs=1e-3)
    assert moved.hypocentre == pytest.approx(outline[1], abs=1e-3)


def test_a_steeper_slip_model_is_lowered_unless_its_depth_is_given():
    flat = {"fault": {"dip_deg": 30}}
    assert first(SLIP, **flat).model.patches[-1].dip_deg == 30
    with pytest.raises(InputError, match="above the surface"):
        run(SLIP, event={"depth_km": 3})
    hinged = run("2003-tokachi-oki/yagi-2004", fault={"dip_deg": 80})
    assert min(p.corners_km()[0, 2] for p in hinged.members[0].stochastic.model.patches) > -1e-6
    assert "underground" in account(hinged)["assumed"]["depth_km"]["basis"]


def test_a_model_without_patches_follows_the_recipe():
    plan = run("2005-miyagi-oki/hwang-2010")
    fault = plan.members[0].stochastic.model.patches[-1]
    assert (fault.length_km, fault.width_km, fault.strike_deg) == pytest.approx((73.4, 36.7, 247))
    assert plan.members[0].recipe.moment_nm == 4.46e19
    assert "stress_drop_mpa" in account(plan)["assumed"]


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        (WHOLE, {"fault": {"length_km": 50}}, "fault.length_km: has no effect"),
        (WHOLE, {"patches": [{}, {}, {}]}, "has 2 SMGAs to change, not 3"),
        (SLIP, {"patches": [{"delay_s": 1}]}, "patches: has no effect"),
        (SLIP, {"recipe": {"n_asperities": 2}}, "recipe.n_asperities: has no effect"),
        (SLIP, {"fault": {"place": "top"}}, "has no effect beside `model`"),
        (AREAS_ONLY, {"fault": {"length_km": 7, "width_km": 7}}, "do not fit"),
        (AREAS_ONLY, {"patches": [{"stress_ratio": 2}]}, "C needs nx, nw, nt"),
        (AREAS_ONLY, {"patches": [{"start_along": 2}]}, "Give its nx too"),
        ("mine.fsp", {}, "Give it as slip_file"),
    ],
)
def test_a_key_that_cannot_act_is_refused(model, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        run(model, **keys)


def own_model(patch, **event):
    """The keys that run a model of one patch, which no catalog has."""
    place = {"id": "mine", "latitude": 38, "longitude": 141, "depth_km": 60}
    event = {key: value for key, value in (place | event).items() if value is not None}
    model = {"id": "mine/me", "patches": [patch]}
    return {"stored_model": {"asked_as": "mine/me", "event": event, "model": model}}


@pytest.mark.parametrize(
    ("patch", "event", "moment_nm"),
    [
        ({"area_km2": 20}, {"moment_nm": 1e19}, 1e19),
        ({"area_km2": 20}, {"jma_magnitude": 6.6}, 1e19),
        ({"stress_drop_mpa": 40}, {"moment_nm": 1e19, "setting": "outer-rise"}, 1e19),
        ({"moment_nm": 2e18}, {}, 2e18),
        ({"area_km2": 20, "stress_drop_mpa": 400}, {"moment_nm": 3e18}, 3e18),
        ({"area_km2": math.pi, "stress_drop_mpa": 7}, {}, 16e15),
    ],
)
def test_one_number_is_enough_for_a_model_of_ones_own(patch, event, moment_nm):
    plan = run("mine/me", realisations=4, **own_model(patch, **event))
    for member in plan.members:
        assert member.stochastic.model.moment_nm == pytest.approx(moment_nm)
    assumed = account(plan)["assumed"]
    assert assumed["class"]["value"] == "intraslab" and assumed["strike_deg"]["sampled"]


def test_a_slip_model_that_was_stored_without_planes_keeps_its_asperitys_place():
    centre = {"centre_latitude": 38.05, "centre_longitude": 141, "centre_depth_km": 58}
    patch = {"area_km2": 80, "moment_nm": 4e18} | centre
    keys = own_model(patch, moment_nm=1e19, strike_deg=0, dip_deg=90)
    keys["stored_model"]["model"]["method"] = "slip-inversion"
    model = first("mine/me", **keys).model
    assert [each.moment_nm for each in model.patches] == pytest.approx([4e18, 6e18])
    found = model.frame.to_position(model.patches[0].corners_km().mean(axis=0))
    assert found == pytest.approx((38.05, 141, 58))


def test_a_missing_place_is_asked_for():
    keys = own_model({"area_km2": 20}, latitude=None, longitude=None, moment_nm=1e19)
    with pytest.raises(InputError, match=r"Add \[event\] with its latitude, longitude"):
        run("mine/me", **keys)
    model = first("mine/me", event={"latitude": 38.1, "longitude": 141}, **keys).model
    assert model.hypocentre == (38.1, 141, 60)


@pytest.mark.parametrize(
    ("event", "borrowed", "planes"),
    [
        ({}, [], {(0, 60)}),
        ({}, ["strike_deg"], {(0, 60), (180, 30)}),
        ({"class": "interplate"}, ["strike_deg"], {(180, 30)}),
    ],
)
def test_a_moment_tensor_leaves_two_planes_to_try(event, borrowed, planes):
    keys = own_model({"moment_nm": 1e18}, strike_deg=0, dip_deg=60, rake_deg=90, **event)
    keys["stored_model"]["borrowed"] = borrowed
    patches = [member.stochastic.model.patches[0] for member in run("mine/me", **keys).members]
    assert {(patch.strike_deg, patch.dip_deg) for patch in patches} == planes


def test_a_stored_run_repeats_without_the_catalog(tmp_path):
    plan, nowhere = run(AREAS_ONLY, recipe={"laws": "fitted", "scatter": True}), tmp_path / "db"
    stored = tomllib.loads(plan.run().resolved_file)
    again = plan_simulation(stored, None, nowhere)
    assert not nowhere.exists() and again.run().id == plan.run().id
    assert asdict(again.members[1].stochastic) == asdict(plan.members[1].stochastic)
    other = plan_simulation(
        stored | {"model": "2001-geiyo/asano-2003", "sites": [GEIYO]}, None, None
    )
    assert other.scenario.event.name == "2001 Geiyo"


def test_a_slip_model_sums_a_recorded_small_event(data, scenarios, measure):
    content = tomllib.loads((scenarios / "ridgecrest-2019.toml").read_text())
    keys = {
        "model": "2019-ridgecrest/ross-2019",
        "event": {"time": content["event"]["time"]},
        "small_events": [content["small_events"][0] | {"corner_hz": 1.3}],
        "stations": ["SLA", "WCS2"],
        "realisations": 2,
    }
    plan = plan_simulation(keys, data / "records/ridgecrest-2019", None)
    assert all(site.is_recorded for site in plan.sites)
    member = plan.members[0]
    assert member.recorded.model.moment_nm == pytest.approx(member.stochastic.model.moment_nm)
    copies = math.hypot(
        *(p.stress_ratio * p.n_subfaults**0.5 for p in member.recorded.model.patches)
    )
    summed = copies * small_spectrum(plan.scenario, "ci37219172").level_nm_s2
    assert summed == pytest.approx(member.stochastic.level_nm_s2, rel=0.1)
    assert results.result_data(measure(plan))["residuals"][0]["n_sites"] == 2
