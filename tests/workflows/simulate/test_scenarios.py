"""Sources, sites and ensembles, as a file asks for them."""

import math
import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from smgadb.errors import InputError
from smgadb.physics.recipe import RecipeRefused, characterise
from smgadb.physics.recipe_bounds import plausible
from smgadb.physics.simulate.measuring import PGA, horizontal
from smgadb.workflows.checkpoints import Checkpoints
from smgadb.workflows.parallel import Execution
from smgadb.workflows.simulate import ensemble
from smgadb.workflows.simulate.check import check_file
from smgadb.workflows.simulate.plan import plan_simulation
from smgadb.workflows.simulate.results import result_data

PATCH = {"length_km": 6, "width_km": 4, "stress_drop_mpa": 12}
DIVIDED = {"length_km": 6, "width_km": 4, "nx": 3, "nw": 3, "nt": 3, "stress_ratio": 1}
SMALL_EVENT = {"latitude": 35, "longitude": 135, "depth_km": 10, "magnitude": 4}
SITE = {"name": "A", "latitude": 35.2, "longitude": 135.1}


def fault_of(member):
    return member.stochastic.model.patches[-1]


@pytest.mark.parametrize("name", ["intraslab", "interplate", "crustal", "starters/simulate"])
def test_the_shipped_scenarios_check_without_records(scenarios, name):
    checked = check_file(scenarios / f"{name}.toml", None, None)
    assert (checked["source"], checked["n_realisations"]) == ("recipe", 20)
    # The crustal grid crosses its fault.
    assert len(checked["warnings"]) == (name == "crustal")


def test_ranges_are_stratified_and_lists_are_shared_out(plan):
    members = plan(
        realisations=12,
        event={"magnitude": {"min": 6, "max": 6.6}},
        fault={"rupture_velocity_km_s": [2.4, 2.8], "dip_deg": {"min": 40, "max": 60, "step": 10}},
    ).members
    strata = sorted(int((member.recipe.magnitude - 6) / 0.05) for member in members)
    assert strata == list(range(12))
    assert sorted(fault_of(m).rupture_velocity_km_s for m in members) == [2.4] * 6 + [2.8] * 6
    assert sorted(fault_of(m).dip_deg for m in members) == [40] * 4 + [50] * 4 + [60] * 4


def test_the_seed_decides_the_draws(plan):
    first, again, other = (plan(seed=seed).members[0].inputs for seed in (1, 1, 2))
    assert first == again != other


def test_the_laws_scatter_and_impossible_draws_are_counted(plan):
    event = {"class": "intraslab", "magnitude": 6.5, "depth_km": 150}
    drawn = plan(realisations=40, event=event, recipe={"scatter": True})
    levels = np.log10([member.recipe.short_period_level_nm_s2 for member in drawn.members])
    laws, stream, kept = drawn.scenario.source.quake.laws, np.random.default_rng(0), []
    for normals in stream.normal(size=(600, 2)):
        offsets = {
            key: n * laws.sigmas_log10[key] for key, n in zip(("sa", "a"), normals, strict=True)
        }
        with suppress(RecipeRefused):
            source = plausible(characterise(laws.shifted(**offsets), moment_nm=10**18.85))
            kept += [source.short_period_level_nm_s2] if abs(normals).max() < 2 else []
    assert levels.std() == pytest.approx(np.log10(kept).std(), rel=0.25)
    assert all(0.015 <= member.recipe.asperity_fraction < 0.5 for member in drawn.members)
    assert re.match(r"\d+ of \d+ draws gave an impossible source", drawn.caveats[0])


def test_fitted_laws_and_offsets_change_the_source(plan):
    event = {"class": "intraslab", "magnitude": 7, "depth_km": 60}
    areas_km2 = [
        plan(event=event, recipe=recipe).members[0].recipe.asperity_area_km2
        for recipe in ({}, {"laws": "fitted"}, {"sa_offset_log10": 0.1})
    ]
    assert areas_km2 == pytest.approx(67.65 * np.array([1, 1.45 / 1.25, 10**0.1]), rel=0.01)


def test_a_law_that_cannot_be_fitted_and_a_site_on_the_fault_are_caveats(plan, measure):
    made = plan(
        recipe={"laws": "fitted"},
        event={"depth_km": 1},
        fault={"place": "top"},
        sites=[SITE | {"latitude": 35, "longitude": 135}],
    )
    said = result_data(measure(made))["warnings"]
    assert "Dan et al. (2001) is used" in said[0] and "5 to 200 km" in said[-1]


def test_a_shallow_hypocentre_keeps_the_fault_underground(plan):
    members = plan(realisations=10, event={"magnitude": 7, "depth_km": 5}).members
    assert min(fault_of(member).corners_km()[0, 2] for member in members) >= 0


@pytest.mark.parametrize(("place", "corners"), [("top", slice(2)), ("centre", slice(4))])
def test_the_fault_stays_put_while_the_hypocentre_moves(plan, place, corners):
    members = plan(realisations=3, fault={"place": place}).members
    for member in members:
        point_km = fault_of(member).corners_km()[corners].mean(axis=0)
        found = member.stochastic.model.frame.to_position(point_km)
        assert found == pytest.approx((35, 135, 12), abs=1e-3)
    assert len({member.stochastic.model.hypocentre for member in members}) == 3


def test_listed_patches_need_no_small_event(plan):
    patches = [PATCH, {"length_km": 3, "width_km": 3, "moment_nm": 2e17, "along_strike_km": 14}]
    first, second = plan(patches=patches).members[0].stochastic.model.patches
    assert (first.stress_drop_mpa, second.moment_nm) == pytest.approx((12, 2e17))
    assert second.delay_s == pytest.approx(14 / 2.8)
    assert second.corners_km().mean(axis=0) == pytest.approx([7, 14 * math.cos(math.pi / 6), 12])


def test_a_published_model_is_a_source_and_can_be_moved(plan):
    keys = {"model": "2005-miyagi-oki/suzuki-iwata-2007", "fault": None}
    site = {"name": "A", "latitude": 38.3, "longitude": 141.5}
    own = plan(**keys, event=None, sites=[site]).members[0].stochastic.model
    assert [p.moment_nm for p in own.patches] == pytest.approx([6.39e18, 5.23e18], rel=2e-3)
    moved = plan(**keys, event={"depth_km": 60}).members[0].stochastic.model
    assert moved.hypocentre == (35, 135, 60)
    for before, after in zip(own.patches, moved.patches, strict=True):
        assert after.corners_km() - moved.hypocentre_km == pytest.approx(
            before.corners_km() - own.hypocentre_km
        )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"event": {"depth_km": 1}, "fault": {"place": "centre"}}, "km above the surface"),
        ({"event": {"depth_km": 2}, "fault": {"hypocentre_down": 0.9}}, "km above the surface"),
        ({"event": {"depth_km": 1}, "patches": [PATCH]}, "patch 1 would rise 0.73 km"),
        ({"recipe": {"a_offset_log10": -0.4}}, "leave the background no moment"),
        ({"recipe": {"sa_offset_log10": 0.1}}, "crustal recipe has no such law"),
        ({"event": {"magnitude": None}}, "has no size"),
        ({"event": {"class": None}}, "needs event.class"),
        ({"event": {"moment_nm": 1.2e25}}, "1 N m is 1e7 dyne cm"),
        ({"event": None}, "there is no earthquake"),
        ({"fault": {"dip_deg": None}}, "has no dip_deg"),
        ({"fault": {"dip": 3}}, "Did you mean 'dip_deg'"),
        ({"model": "x", "slip_file": "x.fsp"}, "each give the source"),
        ({"model": "2005-miyagi-oki/suzuki-iwata-207", "fault": None}, "Did you mean"),
        ({"patches": [PATCH], "fault": {"width_km": 9}}, "has no effect"),
        ({"patches": [PATCH | {"stress_drop_mpa": 1.2e7}]}, "1 MPa is 1e6 Pa"),
        ({"patches": [PATCH | {"moment_nm": 1e18}]}, "Give exactly one"),
        ({"patches": [DIVIDED]}, "no small event is listed"),
        ({"patches": [DIVIDED | {"start_down": 4}]}, "outside the patch"),
        ({"patches": [DIVIDED], "small_events": [SMALL_EVENT]}, "--records"),
        ({"patches": [PATCH | {"nx": 10**6, "nw": 10**6}]}, "above the limit of 40,000"),
        ({"sites": None}, "nowhere to simulate"),
        ({"sites": [SITE, SITE]}, "more than one site"),
        ({"sites": [SITE | {"longitude": -135.1}]}, "Check the signs"),
        ({"sites": [SITE | {"vs30_m_s": 0.4}]}, "Give it in m/s"),
        ({"sites": [SITE | {"name": "two\nlines"}]}, "line break"),
        ({"output": {"waveform_sites": ["B"]}}, "'B' is not a site"),
        ({"sampling_hz": 20}, "cannot hold 20 Hz"),
        ({"realisations": 10**9}, "from 1 to 2000"),
        (
            {"grid": {"latitude": [30, 40], "longitude": [130, 140], "spacing_km": 0.01}},
            "above the limit of 100,000",
        ),
        (
            {"grid": {"latitude": [34, 36], "longitude": [134, 136], "spacing_km": 3}}
            | {"realisations": 2000},
            "limit of 5,000,000 motions",
        ),
    ],
)
def test_what_cannot_be_simulated_is_refused_with_its_cause(plan, changes, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        plan(**changes)
    assert refusal.value.file


def test_a_table_of_sites_as_a_spreadsheet_saves_it(plan, tmp_path):
    text = "Our sites\r\nSite;Lat;Lon;Vs30 (m/s)\r\n仙台;35,2;135,1;300\r\n\r\n007;35,3;135;\r\n"
    (tmp_path / "sites.csv").write_text(text, encoding="utf-16")
    sites = plan(sites="sites.csv").sites
    assert [(s.name, s.position.latitude, s.term.ground.vs_km_s) for s in sites] == [
        ("仙台", 35.2, 0.3),
        ("007", 35.3, 0.6),
    ]


def test_site_terms_scale_the_motion(plan, measure, tmp_path):
    def pga(**changes):
        return horizontal(measure(plan(preset="plain", **changes)).scalars)[0, 1, PGA]

    (tmp_path / "terms.csv").write_text("frequency_hz,amplification\n0.1,3\n10,3\n")
    usual = pga()
    assert pga(sites=[SITE | {"vs30_m_s": 150}]) == pytest.approx(2 * usual, rel=1e-4)
    assert pga(ground={"site_terms": "terms.csv"}) == pytest.approx(3 * usual, rel=1e-4)


def test_percentiles_and_the_input_that_matters_most(plan, measure, tmp_path):
    simulation = measure(plan(realisations=25, event={"magnitude": {"min": 4.5, "max": 6.5}}))
    assert simulation.statistics.shares()[0]["input"] == "magnitude"
    assert simulation.statistics.shares()[0]["pgv_share"] > 0.5
    assert 5.2 < simulation.typical.recipe.magnitude < 5.8
    measures, summary = (
        pd.read_parquet(tmp_path / f"out/{n}.parquet") for n in ("measures", "summary")
    )
    for column in ("pgv_m_s", "psa_1s_m_s2", "jma_intensity"):
        expected = measures.query("component == 'RotD50'")[column].quantile([0.16, 0.5, 0.84])
        assert list(summary.query("component == 'RotD50'")[column]) == pytest.approx(list(expected))


class Stopped(Exception):
    pass


def test_workers_parts_other_sites_and_a_stop_change_nothing(plan, measure, tmp_path, monkeypatch):
    sites = [SITE | {"name": f"S{n}", "latitude": 35.1 + n / 20} for n in range(5)]
    whole = plan(sites=sites, realisations=3)
    measure(whole, "plain")
    measure(plan(sites=sites[3:4], realisations=3), "alone")
    monkeypatch.setattr(ensemble, "_SITES_A_BLOCK", 2)
    monkeypatch.setattr(ensemble, "_MOTIONS_A_PART", 4)
    measure(whole, "parallel", Execution(2))

    def stop(label, done, total):
        if done == 3:
            raise Stopped

    checkpoints = Checkpoints(tmp_path / "resumed", whole.run().id)
    with pytest.raises(Stopped):
        measure(whole, "resumed", Execution(1, None, checkpoints, stop))
    assert not list((tmp_path / "resumed").glob("*.parquet"))
    done, work = [], ensemble._measure
    monkeypatch.setattr(ensemble, "_measure", lambda *given: done.append(1) or work(*given))
    measure(whole, "resumed", Execution(1, None, checkpoints))
    assert len(done) == 6 - 3

    plain, alone, parallel, resumed = (
        pd.read_parquet(tmp_path / name / "measures.parquet")
        for name in ("plain", "alone", "parallel", "resumed")
    )
    assert len(plain) == 5 * 3 * 4
    assert plain.equals(parallel) and plain.equals(resumed)
    assert plain.query("site == 'S3'").reset_index(drop=True).equals(alone)


def test_the_run_id_follows_the_inputs_and_survives_the_resolved_file(written, tmp_path):
    table = tmp_path / "sites.csv"
    table.write_text("name,latitude,longitude\nA,35.2,135\n")
    path = written(sites="sites.csv", event={"magnitude": {"min": 6, "max": 6.2}})
    run = plan_simulation(path, None, None).run()
    (tmp_path / "resolved.toml").write_text(run.resolved_file)
    assert plan_simulation(tmp_path / "resolved.toml", None, None).run().id == run.id
    table.write_text("name,latitude,longitude\nA,35.3,135\n")
    assert plan_simulation(path, None, None).run().id != run.id
