"""Against real records, published values and the source's own spectrum."""

import json
import tomllib
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import calibration, prediction, scores, targets
from smgadb.physics.simulate.measuring import PGA, PGV
from smgadb.storage.catalog.write import save_study
from smgadb.storage.workspace import Workspace
from smgadb.workflows.catalog.sources import study_of_source
from smgadb.workflows.simulate import results
from smgadb.workflows.simulate.plan import plan_simulation


@pytest.fixture
def kagoshima(scenarios, data, plan):
    """Plans the shipped example, with some of its tables replaced."""
    content = tomllib.loads((scenarios / "kagoshima-1997.toml").read_text())
    content |= {"realisations": None, "sites": None}
    content["event"]["magnitude"] = None
    del content["records"]
    return lambda **changes: plan(data / "records/kagoshima-1997", **content | changes)


@pytest.fixture
def ridgecrest(scenarios):
    content = tomllib.loads((scenarios / "ridgecrest-2019.toml").read_text())
    small = content["small_events"][0] | {"corner_hz": 1.3}
    site = {"name": "Town", "latitude": 35.62, "longitude": -117.67}
    return {
        "event": content["event"],
        "fault": content["fault"],
        "small_events": [small],
        "sites": [site],
    }


def test_kagoshima_matches_the_direct_evaluation(cli, scenarios, data, tmp_path):
    records = data / "records/kagoshima-1997"
    done = cli(
        "simulate", scenarios / "kagoshima-1997.toml", "--records", records, "--out", tmp_path
    )
    assert done.status == 0 and "warning" not in done.err
    (trace,) = json.loads((tmp_path / "result.json").read_text())["traces"]
    assert (trace["station"], trace["component"]) == ("KGS002", "EW")
    assert (trace["pga_m_s2"], trace["pgv_m_s"]) == pytest.approx((3.81, 0.134), rel=0.01)
    observed = (trace["observed_pga_m_s2"], trace["observed_pgv_m_s"])
    assert observed == pytest.approx((3.43, 0.114), rel=0.01)
    assert "observed (peak in m/s²)" in (tmp_path / "report.html").read_text()


def test_a_small_n_prime_raises_the_peak(kagoshima, measure):
    usual, coarse = (measure(kagoshima(n_prime=n)).scalars[0, 1, 0, PGA] for n in (100, 10))
    assert coarse / usual == pytest.approx(1.06, abs=0.01)


def test_jitter_is_seeded_and_makes_an_ensemble(kagoshima, measure):
    first, again, other = (measure(kagoshima(jitter=1, seed=seed)) for seed in (1, 1, 2))
    assert len(first.plan.members) == 20
    peaks = [each.scalars[0, :, 0, PGV] for each in (first, again, other)]
    assert (peaks[0] == peaks[1]).all() and (peaks[0] != peaks[2]).all()
    assert peaks[0][1] == pytest.approx(0.134, rel=0.2)


def test_a_large_n_is_warned_of(kagoshima):
    patch = {"nx": 12, "nw": 12, "nt": 12, "stress_ratio": 1, "length_km": 7, "width_km": 6}
    (caveat,) = kagoshima(patches=[patch]).caveats
    assert caveat.startswith("With N = 12, the sum of patch 1 sags to 0.")


def test_a_recipe_uses_records_where_they_serve(plan, measure, ridgecrest, data):
    stations = ["CCC", "MPM", "SLA", "WCS2"]
    made = plan(data / "records/ridgecrest-2019", **ridgecrest, stations=stations)
    data = results.result_data(measure(made))
    recorded = {row["site"] for row in data["sites"] if row["greens_function"] != "stochastic"}
    assert recorded == {"SLA", "WCS2"} and len(data["sites"]) == 5
    reasons = {row["station"]: row["reason"] for row in data["dropped"]}
    assert "noisy" in reasons["CCC"] and "short" in reasons["MPM"]
    assert sum(patch["moment_nm"] for patch in data["patches"]) == pytest.approx(10**19.75)
    assert abs(data["residuals"][0]["bias"]) < np.log10(3)


def test_a_saved_model_gives_the_motion_of_its_patches(plan, measure, ridgecrest, data, tmp_path):
    records = data / "records/ridgecrest-2019"
    patch = {"nx": 5, "nw": 4, "nt": 5, "stress_ratio": 3, "length_km": 9, "width_km": 7}
    changes = {"patches": [patch], "stations": ["SLA"], "sites": None, "realisations": None}
    direct = plan(records, **ridgecrest | changes)
    scenario = direct.scenario
    study = study_of_source(
        direct.members[0].recorded.model,
        scenario.event,
        scenario.small_events,
        scenario.file.medium,
        run_id="estimate-0",
        name="mine",
    )
    with Workspace(tmp_path / "db").writing() as connection:
        model_id = save_study(connection, study).models[0].id
    (tmp_path / "by-id.toml").write_text(f'model = "{model_id}"')
    by_id = measure(plan_simulation(tmp_path / "by-id.toml", records, tmp_path / "db"))
    assert by_id.statistics.details["SLA"] == pytest.approx(
        measure(direct).statistics.details["SLA"], rel=1e-3
    )
    assert len(by_id.plan.members) == 1 and len(by_id.observed_measures) == 9


def test_aomori_has_the_documented_bias_and_scatter(scenarios, data, measure):
    made = plan_simulation(scenarios / "aomori-2018.toml", data / "records/aomori-2018", None)
    pga, pgv = results.residual_rows(measure(made))[:2]
    assert pga["n_sites"] == 9
    figures = [row[key] for row in (pga, pgv) for key in ("bias", "scatter")]
    assert figures == pytest.approx([0.03, 0.22, -0.06, 0.23], abs=0.02)


def test_the_crustal_recipe_gives_the_broadband_platforms_values(plan):
    made = plan(event={"magnitude": None}, fault={"length_km": 10, "width_km": 10})
    asperity, background = results.patch_rows(made.members[0].stochastic)
    assert asperity["moment_nm"] + background["moment_nm"] == pytest.approx(9.496e17, rel=1e-3)
    found = (asperity["area_km2"], asperity["stress_drop_mpa"], background["stress_drop_mpa"])
    assert found == pytest.approx((14.875, 15.552, 2.475), rel=2e-3)
    assert asperity["slip_m"] == pytest.approx(2 * 0.2871, rel=2e-3)


@pytest.mark.parametrize(("fault", "magnitude"), [*zip(prediction.FAULTS, (6, 7, 8), strict=True)])
def test_the_waveforms_return_the_source_spectrum(fault, magnitude):
    found = prediction.source_spectrum(fault, magnitude, seeds=6, azimuths=16)
    assert found["moment_ratio"] == pytest.approx(1, abs=0.10)
    assert found["level_ratio"] == pytest.approx(1, abs=0.25)
    assert found["dip"] > 0.5


def test_the_plain_sum_dips_further():
    found = prediction.source_spectrum(prediction.FAULTS[0], 6, 2, 8, fill_dip=False)
    assert found["dip"] < 0.3


@pytest.mark.parametrize(
    ("name", "magnitude"), [("crustal", 7), ("interplate", 8), ("intraslab", 7)]
)
def test_medians_follow_the_ground_motion_models(data, name, magnitude):
    """A slice of the grid, with a seed that the calibration did not use."""
    cases = targets.grid_cases(data)
    case = next(c for c in cases if (c.name, c.keys["event"]["magnitude"]) == (name, magnitude))
    kept = case.cells.distance_km.isin([50, 140]).to_numpy()
    sites = [site for site, keep in zip(case.keys["sites"], kept, strict=True) if keep]
    case = targets.GridCase(name, case.keys, case.cells[kept], case.wanted.loc[[50, 140]])
    factors = np.exp(scores.grid_misses(case, sites=sites, realisations=8))
    assert factors.stack().between(1 / 1.6, 1.6).all()


def test_the_broadband_platforms_bounds_hold(data):
    assert [row["inside"] for row in scores.part_b(data, realisations=4)] == [34] * 3


def test_tohokus_smgas_give_its_peaks(data):
    pga, pgv = scores.tohoku_by_id(data, realisations=2)[:2]
    assert abs(pga["bias"]) < 0.25 and abs(pgv["bias"]) < 0.25


def test_the_calibrations_stand_in_follows_the_simulation(data):
    """It is told of one preset, and must predict the simulation of another."""
    case, _ = next(targets.part_b_cases(data))
    output = case.keys["output"] | {"frequencies_hz": calibration.FREQUENCIES_HZ.tolist()}
    made = targets.plan_of(case.keys | {"realisations": 3, "output": output})
    other = made.settings.preset
    other = replace(
        other, path=replace(other.path, q0=120), high_cut=replace(other.high_cut, kappa_s=0.02)
    )
    usual, changed = (
        calibration.StandIn(case, replace(made, settings=replace(made.settings, preset=preset)))
        for preset in (made.settings.preset, other)
    )
    change = np.linalg.norm(changed.misses - usual.misses)
    error = np.linalg.norm(usual.residuals(other)[0] - changed.misses.ravel())
    # So each round of the calibration leaves a small part of the last one's error.
    assert change > 1 and error < 0.2 * change
