"""The fast measures against their plain definitions, on motions of every awkward kind."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import fft

from smgadb.files.records.reading import read_records
from smgadb.physics.measures.response import DEFAULT_PERIODS_S
from smgadb.physics.simulate.measuring import Measuring
from smgadb.physics.simulate.motion import COMPONENTS, Motion, Sampling

USUAL = Measuring(DEFAULT_PERIODS_S, (0.1, 0.15, 0.3, 1.0, 1.05, 3.0, 10.0, 20.0))
DENSE = Measuring(tuple(np.geomspace(0.005, 30, 45)), (0.01, 0.5, 4.9))


def motion_of(samples, interval_s=0.01, band_hz=(0.05, 25.0), components=COMPONENTS):
    sampling = Sampling(interval_s, band_hz)
    start_s, n_samples = sampling.window(0.0, samples.shape[1] * interval_s)
    padded = np.zeros((len(samples), n_samples), np.float32)
    first = round(-start_s / interval_s)
    padded[:, first : first + samples.shape[1]] = samples
    return Motion(components, fft.rfft(padded), sampling, start_s, 0.0)


def burst(seed, n_samples=4000):
    time = np.linspace(0, 12, n_samples)
    return np.random.default_rng(seed).standard_normal((3, n_samples)) * time * np.exp(-time)


def assert_agree(measuring, motion):
    fast, exact = measuring.of(motion), measuring.exactly(motion)
    assert np.isfinite(exact).any()
    rest, fourier = slice(measuring.fourier.start), measuring.fourier
    np.testing.assert_allclose(fast[:, rest], exact[:, rest], rtol=0.005)
    # Far outside the pass band, a spectrum is only the rounding of single-precision samples.
    rounding = 1e-6 * np.abs(motion.acceleration_m_s2).max()
    np.testing.assert_allclose(fast[:, fourier], exact[:, fourier], rtol=0.005, atol=rounding)


@pytest.mark.parametrize("measuring", [USUAL, DENSE], ids=["usual", "dense"])
@pytest.mark.parametrize(
    ("interval_s", "band_hz"),
    [(0.01, (0.05, 25)), (0.01, (0.2, 10)), (0.01, (0.1, 50)), (0.02, (1, 20)), (0.001, (2, 100))],
)
def test_noise_at_any_rate_and_band(measuring, interval_s, band_hz):
    for seed in range(3):
        assert_agree(measuring, motion_of(burst(seed), interval_s, band_hz))


def test_a_long_motion_lends_its_own_transform_even_below_its_band():
    for band_hz in ((0.05, 25), (0.2, 10), (1, 10)):
        assert_agree(USUAL, motion_of(burst(4, 15_000), band_hz=band_hz))


def test_real_records(data):
    for station in ("AOM001", "AOM005", "AOM009"):
        records = read_records(sorted((data / "records/aomori-2018").glob(f"{station}*")))
        samples = np.array([record.acceleration_m_s2 for record in records])
        assert_agree(DENSE, motion_of(samples - samples.mean(axis=1, keepdims=True)))


@pytest.mark.parametrize("components", [("EW", "NS"), ("NS", "UD"), ("EW",), ("UD",)])
def test_missing_components_leave_their_rows_empty(components):
    motion = motion_of(burst(1)[: len(components)], components=components)
    assert_agree(USUAL, motion)
    filled = np.isfinite(USUAL.of(motion)[:, 0]).tolist()
    assert filled == [name in components for name in COMPONENTS] + [components == ("EW", "NS")]


def test_a_faint_resonance_long_after_a_sharp_peak_is_not_skipped():
    time_s = np.arange(6000) * 0.01
    sharp = np.exp(-(((time_s - 5) / 0.3) ** 2)) * np.sin(2 * np.pi * 22 * time_s)
    faint = 0.015 * np.exp(-(((time_s - 45) / 4) ** 2)) * np.sin(2 * np.pi * time_s / 0.15)
    motion = motion_of(np.outer([1, 0.5, 0.7], sharp + faint), band_hz=(0.5, 30))
    assert_agree(Measuring((0.05, 0.15), (5.0,)), motion)


def test_motion_along_one_line_and_of_any_size():
    for scale in (1e-9, 1.0, 1e3):
        assert_agree(USUAL, motion_of(scale * np.outer([1, -0.4, 0.1], burst(2)[0])))


def test_a_motion_of_a_few_samples():
    assert_agree(Measuring((0.2, 1.0, 5.0), (1.0,)), motion_of(burst(3, 12), 0.1, (1.0, 3.0)))


def test_a_flat_motion_has_peaks_of_zero():
    assert_agree(USUAL, motion_of(np.zeros((3, 500))))


@pytest.mark.slow
def test_a_processor_without_wide_vectors_gives_the_same(tmp_path):
    check = test_motion_along_one_line_and_of_any_size.__name__
    code = f"import runpy; runpy.run_path({__file__!r})[{check!r}]()"
    plain = {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    subprocess.run([sys.executable, "-c", code], env=os.environ | plain, check=True)
