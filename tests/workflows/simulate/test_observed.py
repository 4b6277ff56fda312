"""A simulation beside records, and beside ground-motion models."""

import re
import shutil
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import smgadb
from smgadb.errors import InputError, SmgadbWarning
from smgadb.files.records.synthetic import knet_text
from smgadb.physics.attenuation import morikawa_fujiwara
from smgadb.physics.geometry import Position
from smgadb.physics.simulate.measuring import PGA
from smgadb.workflows.simulate.gmm import second_opinion

pytestmark = pytest.mark.filterwarnings("ignore::smgadb.errors.SmgadbWarning")
ORIGIN = datetime(2020, 1, 1, tzinfo=UTC)
# The S wave reaches site A 7.7 s after the origin time.
TIMED = {"time": ORIGIN}
NAGANO = {"time": datetime(2011, 6, 30, 14, 45, 44, tzinfo=UTC), "magnitude": 5.0}
NAGANO |= {"latitude": 36.2, "longitude": 137.95, "depth_km": 5}


def recorded(folder, length_s, *bursts):
    """Synthetic records at site A. Each burst is its time, its length and its peak."""
    time_s = np.arange(-10, length_s, 0.01)
    samples = np.random.default_rng(0).normal(0, 1e-4, len(time_s))
    for at_s, width_s, peak in bursts:
        samples += peak * np.exp(-(((time_s - at_s) / width_s) ** 2)) * np.cos(8 * np.pi * time_s)
    folder.mkdir()
    for component in ("EW", "NS", "UD"):
        start = ORIGIN - timedelta(seconds=10)
        text = knet_text("A", Position(35.2, 135.1), component, start, 0.01, samples)
        (folder / f"A.{component}").write_text(text)
    return folder


def test_a_record_is_measured_long_after_the_simulation_ends(plan, measure, tmp_path):
    made = plan(recorded(tmp_path / "records", 200, (9, 1, 0.5), (150, 1, 0.8)), event=TIMED)
    simulation = measure(made)
    assert re.search(r"still shakes strongly at A \(14\d s\)", simulation.caveats[-1])
    assert simulation.observed_measures["A"][0, PGA] == pytest.approx(0.8, rel=0.01)
    assert "another earthquake" in simulation.caveats[-1]
    assert simulation.caveats[-1] not in made.caveats
    with pytest.warns(SmgadbWarning, match="still shakes strongly"):
        result = smgadb.simulate(
            tmp_path / "scenario.toml",
            records=tmp_path / "records",
            out=tmp_path / "whole",
            workers=1,
        )
    assert "still shakes" in result.data["warnings"][-1]
    assert "still shakes" in result.report.read_text("utf-8")


def test_the_file_can_end_the_records_before_a_later_earthquake(plan, measure, tmp_path):
    folder = recorded(tmp_path / "records", 200, (9, 1, 0.5), (150, 1, 0.8))
    made = plan(folder, event=TIMED, output={"observed_end_s": 100})
    simulation = measure(made)
    assert simulation.observed_measures["A"][0, PGA] == pytest.approx(0.5, rel=0.01)
    assert not any("another earthquake" in caveat for caveat in simulation.caveats)


def test_a_listed_small_event_in_the_coda_is_not_measured_with_it(plan, measure, tmp_path):
    small = {"time": ORIGIN + timedelta(seconds=141), "magnitude": 4.5, "corner_hz": 2}
    small |= {"latitude": 35, "longitude": 135, "depth_km": 12}
    folder = recorded(tmp_path / "records", 200, (9, 1, 0.5), (150, 0.1, 0.8))
    simulation = measure(plan(folder, event=TIMED, small_events=[small]))
    assert simulation.observed_measures["A"][0, PGA] == pytest.approx(0.5, rel=0.01)


@pytest.mark.parametrize(("width_s", "kept"), [(1, True), (30, False)])
def test_a_short_record_counts_if_its_shaking_is_over(plan, measure, tmp_path, width_s, kept):
    event = TIMED | {"magnitude": 7.6}
    made = plan(recorded(tmp_path / "records", 18, (9, width_s, 0.5)), event=event)
    simulation = measure(made)
    assert ("A" in simulation.observed_measures) is kept
    assert any("is short" in row["reason"] for row in simulation.dropped) is not kept


@pytest.fixture
def kiknet(data, tmp_path):
    """The channels of one KiK-net station whose names end as given: 1 is the borehole."""

    def copied(endings):
        (tmp_path / "records").mkdir()
        for path in (data / "formats").glob(f"NGNH31*[{endings}]"):
            shutil.copy(path, tmp_path / "records")
        return tmp_path / "records"

    return copied


@pytest.mark.parametrize(("sensor", "peak_gal"), [("surface", 0.618), ("borehole", 0.141)])
def test_the_sensor_that_is_asked_for_is_measured(plan, measure, kiknet, sensor, peak_gal):
    made = plan(kiknet("12"), event=NAGANO, sites=None, sensor=sensor, band_hz=[0.1, 50])
    simulation = measure(made)
    assert 100 * simulation.observed_measures["NGNH31"][1, PGA] == pytest.approx(peak_gal, rel=0.02)
    buried = sensor == "borehole"
    assert any("simulation of the surface" in caveat for caveat in made.caveats) is buried
    assert bool(second_opinion(simulation).at(0)) is not buried


def test_a_borehole_record_alone_is_refused_with_that_cause(plan, kiknet):
    folder = kiknet("1")
    with pytest.raises(InputError, match=r'NGNH31.*only in a borehole.*sensor = "borehole"'):
        plan(folder, event=NAGANO, sites=None)
    made = plan(folder, event=NAGANO)
    assert "only in a borehole" in made.recordings.dropped[0]["reason"]
    assert any("NGNH31" in caveat and "borehole" in caveat for caveat in made.caveats)


def test_a_borehole_small_event_is_not_compared_with_a_surface_record(plan, kiknet):
    small = NAGANO | {"magnitude": 3.5, "corner_hz": 4, "records": "*1"}
    event = NAGANO | {"records": "*2"}
    made = plan(kiknet("12"), event=event, sites=None, small_events=[small], band_hz=[2, 20])
    station = made.recordings.stations["NGNH31"]
    assert (station.sensor, station.target) == ("borehole", None)
    reason = made.recordings.dropped[-1]["reason"]
    assert reason.endswith("by the surface sensor, and the small events by the borehole sensor")


@pytest.fixture(scope="module")
def aomori(data, tmp_path_factory):
    event = {"class": "interplate", "time": "2018-01-24T10:51:19Z", "magnitude": 6.3}
    keys = {
        "event": event | {"latitude": 41.103, "longitude": 142.432, "depth_km": 31},
        "fault": {"strike_deg": 200, "dip_deg": 17, "rake_deg": 90},
        "stations": ["AOM001", "AOM005", "AOM009"],
        "sites": [{"name": "AOM001", "latitude": 41.5267, "longitude": 140.9244, "vs30_m_s": 250}],
        "realisations": 3,
        "output": {"waveforms": "none"},
    }
    out = tmp_path_factory.mktemp("aomori")
    return smgadb.simulate(keys, out=out, records=data / "records/aomori-2018", workers=1), out


def test_the_written_spectra_are_the_records_and_the_summarys(aomori, data):
    pyrotd = pytest.importorskip("pyrotd")
    pyrotd.processes = 1
    spectra = pd.read_csv(aomori[1] / "observed_spectra.csv")
    own = spectra.query("station == 'AOM005' and component == 'RotD50' and 0.15 < period_s < 4")
    pair = [
        smgadb.read_records(next((data / "records/aomori-2018").glob(f"AOM005*.{name}")))[0].data
        for name in ("EW", "NS")
    ]
    theirs = pyrotd.calc_rotated_spec_accels(
        0.01, *(each - each.mean() for each in pair), 1 / own.period_s.to_numpy(), percentiles=[50]
    )
    assert own.observed.to_numpy() == pytest.approx(theirs.spec_accel, rel=0.04)
    for table, percentile, column in (("summary", 50, "predicted"), ("total", 84, "total_p84")):
        rows = pd.read_csv(aomori[1] / f"{table}.csv").set_index(
            ["site", "component", "percentile"]
        )
        expected = rows.loc["AOM005", "RotD50", percentile][own.measure]
        assert list(own[column]) == pytest.approx(list(expected), rel=1e-4)


def test_the_goodness_of_fit_follows_from_the_written_spectra(aomori):
    spectra = pd.read_csv(aomori[1] / "observed_spectra.csv").query("period_s == 1")
    fits = [row for row in aomori[0].data["goodness_of_fit"] if row["period_s"] == 1]
    assert [row["component"] for row in fits] == ["RotD50", "EW", "NS", "UD"]
    for row in fits:
        own = spectra[spectra.component == row["component"]]
        misses = np.log(own.observed / own.predicted)
        interval = stats.ttest_1samp(misses, 0).confidence_interval(0.9)
        found = [row[key] for key in ("n_sites", "bias_ln", "sigma_ln", "low_ln", "high_ln")]
        assert found == pytest.approx([3, misses.mean(), misses.std(), *interval], abs=1e-4)


def test_each_site_has_the_models_for_its_own_vs30(aomori):
    rows = pd.read_csv(aomori[1] / "gmm.csv").query("measure == 'pgv_m_s'")
    assert dict(zip(rows.site, rows.vs30_m_s, strict=True)) == {
        "AOM001": 250,
        "AOM005": 600,
        "AOM009": 600,
    }
    for row in rows.itertuples():
        medians, sigmas = morikawa_fujiwara(
            "interplate", 6.3, row.rupture_distance_km, row.vs30_m_s
        )
        assert (row.median, row.sigma_ln) == pytest.approx((medians[1], sigmas[1]), rel=1e-3)
    page = aomori[0].report.read_text("utf-8")
    for words in ("AOM001, Vs30 250 m/s", "BC Hydro (2016)", "90 % confidence of the mean"):
        assert words in page
