"""A key that is given either acts or is named."""

import copy
import tomllib
from functools import cache

import pytest

import smgadb
from smgadb.errors import InputError
from smgadb.files.declarative.simulate_source import PatchKeys, RecipeChoices, ScenarioFault
from smgadb.physics.units import moment_magnitude, seismic_moment_nm
from smgadb.workflows.simulate.plan import plan_simulation
from smgadb.workflows.simulate.scenario import load_scenario
from tests.frozen import TESTS, unpacked

pytestmark = pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")

PLACE = {"latitude": 38.5, "longitude": 141.5, "depth_km": 20}
USUAL = {"realisations": 1, "sites": [{"name": "A", "latitude": 38.3, "longitude": 141}]}
PLANE = {"strike_deg": 30, "dip_deg": 60}
AREAS_ONLY = "2003-miyagi-oki/asano-2004"
SOURCES = {
    "recipe": {"event": PLACE | {"class": "crustal", "magnitude": 6.5}, "fault": PLANE},
    "patches": {
        "event": PLACE,
        "fault": PLANE,
        "patches": [{"length_km": 4, "width_km": 4, "moment_nm": 1e18}],
    },
    "whole SMGAs": {"model": "2005-miyagi-oki/suzuki-iwata-2007"},
    "open SMGAs": {"model": AREAS_ONLY},
    "whole source": {"model": "2005-miyagi-oki/hwang-2010"},
    "catalog slip": {"model": "2003-miyagi-hokubu/hikima-koketsu-2004"},
    "cells": {
        "slip": {
            "event": PLACE | {"magnitude": 6.5},
            "planes": [PLACE | PLANE | {"length_km": 20, "width_km": 12, "slip_m": [[1, 2]]}],
        }
    },
}
ANGLES = {"strike_deg": 77, "dip_deg": 47, "rake_deg": 33}
CHANGES = {
    "event": ANGLES | {"records": "*.EW", "s_picks": {"A": "2020-01-01T00:00:00Z"}},
    "fault": ANGLES
    | {"rupture_velocity_km_s": 2.1, "place": "top", "length_km": 61, "width_km": 17}
    | {"hypocentre_along": 0.23, "hypocentre_down": 0.37, "stress_drop_mpa": 7},
    "recipe": {"sa_offset_log10": 0.1, "a_offset_log10": -0.1, "s_offset_log10": 0.1}
    | {"n_asperities": 4, "asperities": [{"along": 0.1}], "long_fault": True},
    "patches": {"length_km": 5, "width_km": 5, "nx": 7, "nw": 7, "nt": 7, "stress_ratio": 2}
    | {"moment_nm": 2e18, "stress_drop_mpa": 7, "rise_time_s": 0.31, "start_along": 1.2}
    | {
        "start_down": 1.2,
        "along_strike_km": 1.5,
        "down_dip_km": 1.5,
        "start": PLACE | {"depth_km": 25},
    }
    | {"delay_s": 1.7, "rupture_velocity_km_s": 2.1, "strike_deg": 77, "dip_deg": 47}
    | {"small_event": "other"},
}


@cache
def looked_up(source):
    """The source's keys with a copy of its model, so that the catalog is read once."""
    keys = USUAL | SOURCES[source]
    stored = load_scenario(keys, None, None).source.quake.model
    return keys | ({"stored_model": stored.model_dump(exclude_none=True)} if stored else {})


def planned(source, table=None, **changes):
    keys = copy.deepcopy(looked_up(source))
    if table == "patches":
        keys[table] = [keys.get(table, [{}])[0] | changes]
    elif table:
        keys[table] = keys.get(table, {}) | changes
    return plan_simulation(keys, None, None)


def test_every_key_of_the_source_is_tried():
    others = {"fault": {"background", "layout"}, "recipe": {"laws", "scatter"}, "patches": set()}
    for table, model in zip(others, (ScenarioFault, RecipeChoices, PatchKeys), strict=True):
        assert CHANGES[table].keys() | others[table] == model.model_fields.keys()


@pytest.mark.parametrize("source", SOURCES)
def test_a_key_of_the_source_acts_or_is_refused_or_is_named(source):
    usual, silent = planned(source).members[0].stochastic, []
    for table, changes in CHANGES.items():
        for key, value in changes.items():
            try:
                made = planned(source, table, **{key: value})
            except InputError:
                continue
            is_named = any(key in caveat and "no effect" in caveat for caveat in made.caveats)
            if (made.members[0].stochastic == usual) != is_named:
                silent.append(f"{table}.{key}")
    assert silent == []


@pytest.mark.parametrize("source", ["recipe", "patches"])
def test_the_events_mechanism_fills_the_fault(source):
    keys = USUAL | SOURCES[source]
    of_event = plan_simulation(keys | {"fault": {}, "event": keys["event"] | ANGLES}, None, None)
    assert of_event.members == plan_simulation(keys | {"fault": ANGLES}, None, None).members
    assert not any("no effect" in caveat for caveat in of_event.caveats)


def test_the_events_strike_and_dip_keep_the_rake_of_smgas():
    def rakes(table, **angles):
        model = planned("open SMGAs", table, **angles).members[0].stochastic.model
        return {patch.rake_deg for patch in model.patches}

    assert rakes("event", strike_deg=190, dip_deg=69) == rakes("fault", strike_deg=190) != {None}
    assert rakes("event", strike_deg=190, dip_deg=69, rake_deg=50) == {50}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sensor": "borehole"}, "sensor has no effect, since no records are read"),
        ({"output": {"observed_end_s": 50}}, "output.observed_end_s has no effect"),
        ({"output": {"srf_version": 2}, "fault": {"rake_deg": None}}, "SRF needs fault.rake_deg"),
        ({"output": {"waveforms": "none", "formats": ["at2"]}}, "output.formats has no effect"),
    ],
)
def test_a_key_that_the_run_has_no_use_for_is_named(plan, keys, words):
    made = plan(**keys)
    (caveat,) = made.caveats
    assert words in caveat
    assert plan_simulation(tomllib.loads(made.run().resolved_file), None, None).caveats == (caveat,)


def test_stations_without_records_are_refused(plan):
    with pytest.raises(InputError, match="stations: names stations, but there are no records"):
        plan(stations=["XYZ"])


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return unpacked(TESTS / "format_2", tmp_path_factory.mktemp("example"))


def test_the_keys_of_elements_are_named_where_every_site_has_a_record(example):
    keys = {
        "model": "synthetic-target/frozen",
        "medium": {"q0": 50},
        "elements": {"fill_dip": False},
    }
    plan = plan_simulation(keys, example / "synthetic-records", example / "workspace")
    assert "elements.fill_dip and medium.q0 have no effect" in plan.caveats[-1]


@pytest.mark.parametrize(("magnitude", "is_named"), [(7.8, True), (6.2, True), (6.1, False)])
def test_a_scenarios_magnitude_is_held_to_its_moment(plan, magnitude, is_named):
    made = plan(event={"magnitude": magnitude, "moment_nm": 1e18})
    assert moment_magnitude(made.members[0].stochastic.model.moment_nm) == pytest.approx(
        5.93, abs=0.01
    )
    assert any(f"Mw 5.93, but its magnitude is {magnitude}" in c for c in made.caveats) == is_named


@pytest.mark.parametrize(("above", "is_named"), [(0.6, False), (1.0, True)])
def test_a_recorded_events_magnitude_may_be_a_local_one(example, above, is_named):
    keys = tomllib.loads((example / "estimate.toml").read_text("utf-8"))
    small = keys["small_events"][0]
    small["moment_nm"] = small.get("moment_nm") or seismic_moment_nm(small["magnitude"])
    small["magnitude"] = moment_magnitude(small["moment_nm"]) + above
    found = smgadb.check(keys, records=example / "synthetic-records")["warnings"]
    assert any("remove whichever is wrong" in caveat for caveat in found) == is_named
