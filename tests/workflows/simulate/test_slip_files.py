"""Slip models' files as sources, and sources written as such files."""

import re
import tomllib
from dataclasses import asdict
from itertools import pairwise

import numpy as np
import pytest

import smgadb
from smgadb.errors import InputError
from smgadb.files.simulate.rupture import to_fsp, to_srf
from smgadb.files.slip.reading import read_slip_model
from smgadb.physics.geometry import Position, fault_axes
from smgadb.physics.simulate.planes import slip_planes
from smgadb.workflows.simulate.plan import plan_simulation
from smgadb.workflows.simulate.source.account import source_account

pytestmark = pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")

RIGIDITY_PA = 2700 * 3500**2
PLANE = {"latitude": 35, "longitude": 135, "depth_km": 12, "strike_deg": 30, "dip_deg": 60}
PLANE |= {"length_km": 9, "width_km": 6, "slip_m": [[0, 1, 2], "3 4 0.5"]}
SLIP = {"event": {"latitude": 35, "longitude": 135, "depth_km": 12, "magnitude": 6}}
SITES = [{"name": "A", "latitude": 35.2, "longitude": 135.1}]


def of_file(path, **keys):
    latitude, longitude, _ = read_slip_model(path, quiet=True).hypocentre
    site = {"name": "A", "latitude": latitude + 0.4, "longitude": longitude}
    return plan_simulation(
        {"slip_file": path, "sites": [site], "realisations": 2} | keys, None, None
    )


@pytest.mark.parametrize("tag", ["s1992LANDERwald", "s2000TOTTORseki", "s2003TOKACHyagi"])
def test_every_cell_slips_where_and_as_much_as_the_file_says(data, tag):
    path = data / f"slip-models/{tag}.fsp"
    stated, plan = read_slip_model(path, quiet=True), of_file(path)
    rupture = plan.members[0].stochastic
    model, planes = rupture.model, slip_planes(rupture.model, rupture.rock)
    assert model.moment_nm == pytest.approx(stated.moment_nm)
    assert model.hypocentre == stated.hypocentre
    ratios = []
    for segment, plane in zip(stated.segments, planes, strict=True):
        centres_km = plane.patch.points_km(plane.indices)
        for cell in zip(*np.nonzero(segment.slip_m), strict=True):
            place = Position(
                segment.latitude[cell], segment.longitude[cell], segment.depth_km[cell]
            )
            nearest = np.linalg.norm(centres_km - model.frame.to_km(place), axis=1).argmin()
            ratios.append(plane.slip_m[nearest] / segment.slip_m[cell])
    assert np.ptp(ratios) < 1e-3
    assert 0.5 < ratios[0] < 2 and not any("times its slip" in text for text in plan.caveats)


def test_a_files_own_times_are_kept_unless_the_speed_is_given(data):
    path = next((data / "slip-models").glob("*1000dyad*"))
    stated = read_slip_model(path, quiet=True).segments[0]

    def mean_start_s(**keys):
        rupture = of_file(path, **keys).members[0].stochastic
        (plane,) = slip_planes(rupture.model, rupture.rock)
        return np.average(plane.onset_s, weights=plane.slip_m)

    own_s = np.average(stated.start_s, weights=stated.moment_nm)
    assert mean_start_s() == pytest.approx(own_s, rel=0.01)
    assert mean_start_s(fault={"rupture_velocity_km_s": 3}) < own_s / 2


def test_a_run_repeats_without_its_slip_file(data, tmp_path):
    path = tmp_path / "mine.fsp"
    path.write_bytes((data / "slip-models/s2005FUKUOKasan.fsp").read_bytes())
    plan = of_file(path)
    run = plan.run()
    assert list(run.input_hashes) == [str(path)]
    path.unlink()
    again = plan_simulation(tomllib.loads(run.resolved_file), None, None)
    assert again.run().id == run.id
    assert asdict(again.members[1].stochastic) == asdict(plan.members[1].stochastic)


def test_a_slip_table_runs_and_its_written_file_runs_again(tmp_path):
    keys = {"slip": SLIP | {"planes": [PLANE]}, "sites": SITES, "realisations": 2}
    result = smgadb.simulate(keys, out=tmp_path, workers=1)
    assumed = {row["parameter"] for row in result.data["assumed"] if row["sampled"]}
    assert assumed >= {"rupture_velocity_km_s", "short_period_level_nm_s2"}
    assert any("takes 0.4 times its slip" in text for text in result.data["warnings"])
    assert "simulated cell by cell" in result.report.read_text()
    plan = of_file(tmp_path / "source.fsp")
    assert source_account(plan.scenario, plan.members)["source_kind"] == "slip"
    rupture = plan.members[0].stochastic
    assert rupture.model.moment_nm == pytest.approx(10**18.1, rel=1e-4)
    (plane,) = slip_planes(rupture.model, rupture.rock)
    corners = plane.slip_m.reshape(plane.patch.nw, -1)[[0, 0, -1, -1], [0, -1, 0, -1]]
    assert corners / corners[1] == pytest.approx([0, 1, 1.5, 0.25], abs=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"slip_m": [[1, 2], [3]]}, "slip_m is not 2 rows of 2"),
        ({"slip_m": [[0, 0]]}, "no cell slips"),
        ({"slip_m": [[1, -2]]}, "out of range"),
        ({"start_s": [[1]]}, "start_s is not 2 rows of 3"),
    ],
)
def test_a_wrong_slip_table_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        plan_simulation({"slip": SLIP | {"planes": [PLANE | changes]}, "sites": SITES}, None, None)


@pytest.fixture
def two_smgas(plan):
    """The first starts 12 km from the hypocentre, which lies off the middle of the second."""
    far = {"length_km": 8, "width_km": 8, "moment_nm": 2e18, "along_strike_km": 12}
    near = {"length_km": 6, "width_km": 4, "moment_nm": 1e18, "along_strike_km": -1}
    return plan(patches=[far, near | {"down_dip_km": 0.5}]).members[0].stochastic


def test_an_fsp_states_the_hypocentre_and_each_segments_cells(two_smgas):
    head, *segments = to_fsp(two_smgas.model, two_smgas.rock, "Two", "t", None).split("SEGMENT #")

    def value(key, text):
        return float(re.search(rf"{re.escape(key)} *= *(\S+?),?\s", text)[1])

    assert (value("HypX", head), value("HypZ", head)) == (4, 1.5)
    assert all("SEG # 2 : along-strike (X) = 4.000, down-dip (Z) = 1.500" in s for s in segments)
    top = Position(*(value(key, segments[1]) for key in ("LAT", "LON", "Z2top")))
    found_km = two_smgas.model.frame.to_km(top) + (4 - 3, 1.5) @ np.array(fault_axes(30, 60))
    assert found_km == pytest.approx([0, 0, 12], abs=0.02)
    moments_nm = []
    for segment in segments:
        slip_m = np.loadtxt(segment.splitlines()[1:], comments="%")[:, 5]
        cell_m2 = value("Dx", segment) * value("Dz", segment) * 1e6
        moments_nm.append(RIGIDITY_PA * cell_m2 * slip_m.sum())
    assert moments_nm == pytest.approx([2e18, 1e18], rel=1e-3)


def test_srf_2_gives_the_moment_with_no_outside_rigidity(two_smgas):
    lines = to_srf(two_smgas.model, two_smgas.rock, "2.0").splitlines()
    assert lines[0] == "2.0"
    dyne_cm = 0.0
    for line, following in pairwise(lines):
        if len(words := line.split()) == 10:
            area_cm2, _, _, vs_cm_s, density_g_cm3 = map(float, words[5:])
            dyne_cm += density_g_cm3 * vs_cm_s**2 * area_cm2 * float(following.split()[1])
    assert dyne_cm == pytest.approx(3e25, rel=1e-4)
