"""Synthetic records, from a generator that shares no code with the inversion."""

import numpy as np
import pytest

from benchmarks.synthetic_p import Source
from benchmarks.teleseismic import Case, analysed
from smgadb.physics.mechanism import kagan_angle_deg
from smgadb.workflows.teleseismic.parameters import interval

QUICK = "bootstrap = 50\nduration_s = { min = 2, max = 40, step = 0.2 }"
UP_A_STEEP_FAULT = Source((0, 50, 90), length_km=45, direction_deg=90, bilateral=False)


def analyse(folder, source=None, fit="", **case):
    return analysed(Case(source or Source(), fit=f"{QUICK}\n{fit}", **case).write(folder))


def rescale(path, factor):
    times_s, samples = np.loadtxt(path).T
    np.savetxt(path, np.c_[times_s, samples * factor(samples)])


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "refine"), [(0, "true"), (1, "true"), (2, "false")])
def test_the_papers_source_comes_back_through_10_percent_noise(tmp_path, seed, refine):
    found = analysed(Case(fit=f"bootstrap = 50\nrefine = {refine}").write(tmp_path, seed))
    values, rupture = found.values, found.solution.rupture
    assert found.unresolved == {}
    assert kagan_angle_deg(found.source.mechanism, (247, 17, 125)) < 10
    assert values["moment_nm"] == pytest.approx(4.46e19, rel=0.15)
    assert values["length_km"] == pytest.approx(73.4, rel=0.15)
    assert (rupture.mode, values["dip_deg"]) == ("bilateral", pytest.approx(17, abs=5))
    assert values["rupture_azimuth_deg"] == pytest.approx(170, abs=15)
    low_km, high_km = interval([drawn["length_km"] for drawn in found.replicate_values])
    assert low_km < values["length_km"] < high_km < 1.5 * low_km


def test_a_front_that_runs_along_a_vertical_fault(tmp_path):
    source = Source((0, 90, 20), length_km=40, direction_deg=0, bilateral=False, kinematic=True)
    found = analyse(tmp_path, source, n_stations=20, noise=0.05)
    assert found.solution.rupture.mode == "unilateral"
    assert found.values["length_km"] == pytest.approx(40, rel=0.15)
    assert found.values["moment_nm"] == pytest.approx(source.moment_nm, rel=0.15)
    # Resampled planes tip through the vertical and past north, and must not jump by 180 or 360.
    for key in ("strike_deg", "dip_deg", "rake_deg"):
        assert np.ptp(interval([drawn[key] for drawn in found.replicate_values])) < 20


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "finding", "reason"),
    [
        ({"source": Source(depth_km=10, duration_s=25)}, "mechanism", "cannot be told apart"),
        ({"n_stations": 5}, "mechanism", "5 stations are too few"),
        ({"fit": "after_s = 24"}, "mechanism", "past the window's end"),
        ({"noise": 0.7}, "mechanism", "fails at"),
        ({"fit": "shapes_only = true"}, "moment", "amplitudes were ignored"),
        ({"span_deg": 150}, "directivity", "the azimuthal gap is 219°"),
        ({"n_stations": 7}, "directivity", "7 stations are too few"),
        ({"source": Source(length_km=0)}, "directivity", "shuffled durations fit as well"),
        ({"source": UP_A_STEEP_FAULT, "noise": 0.02}, "directivity", "unilateral or bilateral"),
        ({"source": Source(kinematic=True, direction_deg=0)}, "directivity", "evenly spreading"),
    ],
)
def test_what_cannot_be_resolved_is_said_to_be(tmp_path, case, finding, reason):
    unresolved = analyse(tmp_path, **{"n_stations": 16} | case).unresolved
    assert reason in unresolved[finding]
    following = {"mechanism": {"moment", "directivity", "plane"}, "directivity": {"plane"}}
    assert unresolved.keys() == {finding} | following.get(finding, set())


def test_crustal_reverberation_spares_the_mechanism_and_is_not_taken_for_a_rupture(tmp_path):
    found = analyse(tmp_path, Source(sharp_crust=True, length_km=0))
    assert kagan_angle_deg(found.source.mechanism, (247, 17, 125)) < 10
    assert found.unresolved.keys() == {"directivity", "plane"}


def test_a_reversed_station_and_wrong_gains_are_left_out(tmp_path):
    path = Case(n_stations=16, fit=QUICK).write(tmp_path)
    for name, factor in (("S01", -1), ("S05", 1000), ("S09", 0.001)):
        rescale(tmp_path / f"{name}.P.dat", lambda _, factor=factor: factor)
    found = analysed(path)
    assert found.dropped.keys() == {"S01", "S05", "S09"}
    assert "polarity" in found.dropped["S01"] and "gain" in found.dropped["S05"]
    assert found.values["moment_nm"] == pytest.approx(4.46e19, rel=0.1)


def test_normalised_windows_give_a_mechanism_but_no_moment(tmp_path):
    path = Case(n_stations=16, fit=QUICK).write(tmp_path)
    for window in tmp_path.glob("*.dat"):
        rescale(window, lambda samples: 1 / np.abs(samples).max())
    found = analysed(path)
    assert kagan_angle_deg(found.source.mechanism, (247, 17, 125)) < 10
    assert list(found.unresolved) == ["moment"] and "normalised" in found.unresolved["moment"]


@pytest.mark.slow
def test_a_depth_given_10_km_too_deep_is_corrected_unless_it_is_held(tmp_path):
    found = analyse(tmp_path, n_stations=16, depth_km=46)
    assert found.depth.interval_km[0] <= 36 <= found.depth.interval_km[1] < 40
    assert found.values["moment_nm"] == pytest.approx(4.46e19, rel=0.1)
    assert "mechanism" not in found.unresolved
    held = analyse(tmp_path, n_stations=16, depth_km=46, fit="depth_km = { min = 46, max = 46 }")
    assert held.values["depth_km"] == 46
    short = analyse(tmp_path, n_stations=16, depth_km=46, fit="depth_km = { min = 40, max = 50 }")
    assert "end of those searched" in short.unresolved["mechanism"]
