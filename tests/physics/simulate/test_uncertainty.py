import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from smgadb.physics.measures.energy import arias_intensity_m_s
from smgadb.physics.simulate.measuring import ARIAS, INTENSITY, PGA, PGV, SCALARS
from smgadb.physics.simulate.uncertainty import PERCENTILES, at_percentile, total_band

SIGMAS = np.full(len(SCALARS), 0.6)


def measures(amplitudes):
    """Every measure alike; intensity is 2 log10 of the amplitude."""
    values = np.repeat(np.asarray(amplitudes, float)[..., None], len(SCALARS), axis=-1)
    values[..., INTENSITY] = 2 * np.log10(values[..., INTENSITY])
    return values


def test_the_band_is_that_of_drawing_both_errors():
    stream = np.random.default_rng(0)
    source, method = stream.normal(1, 0.5, 200_000), stream.normal(0, 0.6, 200_000)
    band = np.percentile(measures(np.exp(source)), PERCENTILES, axis=0)
    total, drawn = total_band(band, SIGMAS, 0.0), measures(np.exp(source + method))
    assert total == pytest.approx(np.percentile(drawn, PERCENTILES, axis=0), rel=0.02)
    for percentile in (5, 50, 97.5):
        wanted = np.percentile(drawn, percentile, axis=0)
        assert at_percentile(total[:, PGV], percentile) == pytest.approx(wanted[PGV], rel=0.03)
        found = at_percentile(total[:, INTENSITY], percentile, linear=True)
        assert found == pytest.approx(wanted[INTENSITY], abs=0.02)


def test_a_usual_spread_is_not_counted_twice():
    for spread in (0.0, 0.15, 0.3):
        total = total_band(measures(np.exp(spread * norm.ppf([0.16, 0.5, 0.84]))), SIGMAS, 0.3)
        assert np.log(total[2, PGA]) == pytest.approx(0.6 * norm.ppf(0.84))


@given(st.lists(st.floats(1e-6, 1e3), min_size=3, max_size=3), st.floats(0, 1), st.floats(0, 1))
def test_the_whole_holds_the_spread_of_the_source(values, sigma, in_ensemble):
    band = measures(sorted(values))
    low, median, high = total_band(band, np.full(len(SCALARS), sigma), in_ensemble)
    slack = 1e-9 * (1 + np.abs(band).max())
    assert (low <= band[0] + slack).all() and (high >= band[2] - slack).all()
    assert median == pytest.approx(band[1])


@pytest.mark.parametrize(("name", "model"), [("crustal", "BSSA14"), ("intraslab", "Parker20_JP")])
def test_the_parts_add_up_to_the_published_sigma(preset_named, data, name, model):
    table = pd.read_csv(data / "prediction/gmm_reference.csv").query(
        "model == @model and `class` == @name and mw == 7 and distance_km == 50 and vs30_m_s == 760"
    )
    spectrum = table[table.measure == "psa"]
    totals = np.linalg.norm(preset_named(name).sigma.parts(spectrum.period_s, [1]), axis=1)
    peaks = table.set_index("measure").sigma_ln[["pga", "pgv"]]
    # Parker et al. fit their whole phi apart from its two parts.
    tolerance = 0.005 if name == "crustal" else 0.08
    assert totals[[PGA, PGV]] == pytest.approx(peaks.to_numpy(), abs=tolerance)
    assert totals[len(SCALARS) : -1] == pytest.approx(spectrum.sigma_ln.to_numpy(), abs=tolerance)


def test_arias_intensity_scatters_as_a_motion_that_is_scaled_by_the_error_of_pga(preset_named):
    parts = preset_named("crustal").sigma.parts([1.0], [1.0])
    motion = np.sin(np.arange(500) / 7)
    for of_pga, of_arias in zip(parts[PGA], parts[ARIAS], strict=True):
        stronger, usual = (arias_intensity_m_s(f * motion, 0.01) for f in (np.exp(of_pga), 1))
        assert of_arias == pytest.approx(np.log(stronger / usual))
