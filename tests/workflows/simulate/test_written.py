"""What a run hands over agrees with itself: waveforms with peaks, and total with summary."""

import tomllib

import numpy as np
import obspy
import pandas as pd
import pytest
from scipy.integrate import cumulative_trapezoid

import smgadb
from smgadb.physics.simulate.motion import COMPONENTS
from smgadb.physics.units import STANDARD_GRAVITY_M_S2
from smgadb.workflows.simulate.ensemble import Simulator

pytestmark = pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")

OUTPUT = {"formats": ["mseed", "sac", "csv", "at2", "opensees"], "catalog": False}
PEAKS = ["pga_m_s2", "pgv_m_s", "pgd_m"]


@pytest.fixture(scope="module")
def stochastic(tmp_path_factory):
    keys = {
        "realisations": 5,
        "sites": [{"name": "A", "latitude": 35.3, "longitude": 135.1, "vs30_m_s": 250}],
        "event": {
            "class": "crustal",
            "magnitude": 7.3,
            "latitude": 35,
            "longitude": 135,
            "depth_km": 12,
        },
        "fault": {"strike_deg": 40, "dip_deg": 80},
        "output": OUTPUT,
    }
    return smgadb.simulate(keys, out=tmp_path_factory.mktemp("out"), workers=1)


@pytest.fixture(scope="module")
def recorded(tmp_path_factory, scenarios, data):
    keys = tomllib.loads((scenarios / "kagoshima-1997.toml").read_text()) | {"output": OUTPUT}
    records = data / "records/kagoshima-1997"
    return smgadb.simulate(keys, out=tmp_path_factory.mktemp("out"), records=records, workers=1)


def as_written(stem, component):
    """The acceleration in m/s2 from each format, read as its own programs would."""
    letter = "ENZ"[COMPONENTS.index(component)]
    yield obspy.read(f"{stem}.mseed").select(component=letter)[0].data
    yield obspy.read(f"{stem}.{component}.sac")[0].data * 1e-9
    yield pd.read_csv(f"{stem}.csv", comment="#")[f"{component}_m_s2"].to_numpy()
    lines = stem.with_suffix(f".{component}.AT2").read_text().splitlines()
    yield np.array(" ".join(lines[4:]).split(), float) * STANDARD_GRAVITY_M_S2
    yield np.loadtxt(f"{stem}.{component}.acc")


def integrated(acceleration, interval_s):
    velocity = cumulative_trapezoid(acceleration.astype(float), dx=interval_s, initial=0)
    return np.array(
        [acceleration, velocity, cumulative_trapezoid(velocity, dx=interval_s, initial=0)]
    )


@pytest.mark.parametrize("source", ["stochastic", pytest.param("recorded", marks=pytest.mark.data)])
def test_every_format_comes_to_rest_and_gives_the_reported_peaks(request, source):
    run = request.getfixturevalue(source)
    typical = run.data["typical_realisation"]
    measures = pd.read_csv(run.folder / "measures.csv")
    rows = measures[(measures.realisation == typical) & (measures.component != "RotD50")]
    assert len(rows) == (3 if source == "stochastic" else 1)
    for _, row in rows.iterrows():
        for acceleration in as_written(run.folder / "waveforms" / row.site, row.component):
            series = np.abs(integrated(acceleration, 0.01))
            assert series.max(axis=1) == pytest.approx(row[PEAKS].to_numpy(float), rel=2e-3)
            assert (series[:, -1] < 2e-3 * series.max(axis=1)).all()


@pytest.mark.parametrize(
    "keys",
    [
        {"event": {"magnitude": 3.5}, "band_hz": [0.02, 45]},
        {"event": {"class": "interplate", "magnitude": 9}, "fault": {"dip_deg": 12}},
        {"band_hz": [2, 4], "sampling_hz": 10, "output": {"frequencies_hz": [3]}},
        {"preset": "plain", "sampling_hz": 500},
    ],
)
def test_motions_of_any_size_band_and_rate_come_to_rest(plan, keys):
    made = plan(**keys)
    motion = Simulator(made.settings, made.members[0]).motion(made.sites[0])
    series = integrated(motion.acceleration_m_s2, motion.interval_s)
    peaks = np.abs(series).max(axis=-1)
    assert peaks == pytest.approx(np.abs(motion.series).max(axis=-1), rel=1e-4)
    assert (np.abs(series[1:, :, -1]) < 2e-3 * peaks[1:]).all()


def test_total_is_laid_out_as_summary_and_is_wider(stochastic):
    summary, total = (
        pd.read_csv(stochastic.folder / f"{name}.csv") for name in ("summary", "total")
    )
    summary = summary[summary.component == "RotD50"].reset_index(drop=True)
    pd.testing.assert_frame_equal(total.iloc[:, :6], summary.iloc[:, :6])
    assert list(total) == list(summary) and list(total.percentile) == [16, 50, 84]
    whole, spread = total.iloc[:, 6:].to_numpy(), summary.iloc[:, 6:].to_numpy()
    assert (whole[0] < spread[0]).all() and (whole[2] > spread[2]).all()
    assert whole[1] == pytest.approx(spread[1])
    assert pd.read_parquet(stochastic.folder / "total.parquet").iloc[
        :, 6:
    ].to_numpy() == pytest.approx(whole)
    (site,) = stochastic.data["sites"]
    assert site["total_p84_pgv_m_s"] == pytest.approx(total.pgv_m_s[2], rel=1e-5)
    assert f"{total.pgv_m_s[0]:.2g} to {total.pgv_m_s[2]:.2g} m/s for PGV" in stochastic.summary
    assert "The spread of the source</strong> is narrower" in stochastic.report.read_text("utf-8")


def test_a_recorded_small_event_brings_its_own_site(recorded):
    total = pd.read_csv(recorded.folder / "total.csv")
    assert list(total.component) == ["EW"] * 3
    sigma = np.log(total.pga_m_s2[2] / total.pga_m_s2[1]) / 0.9945
    assert sigma == pytest.approx(np.hypot(0.348, 0.350), rel=1e-3)
