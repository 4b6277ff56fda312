from dataclasses import replace

import numpy as np
import pytest
from scipy import fft

from smgadb.errors import InputError
from smgadb.physics import signal
from smgadb.physics.rays import VelocityModel
from smgadb.physics.simulate.dip import dip_fill
from smgadb.physics.simulate.exact import exact_acceleration_m_s2
from smgadb.physics.simulate.ground import SiteTerm
from smgadb.physics.simulate.motion import Motion, Sampling
from smgadb.physics.simulate.rupture import Rupture, corner_hz
from smgadb.physics.simulate.sensitivity import Sensitivity
from smgadb.physics.simulate.stages import ElementSource, apply_site
from smgadb.physics.simulate.stochastic import ElementSum
from smgadb.physics.source_spectrum import Rock
from smgadb.physics.summation import subfault_jitter

GROUND, SOFT = SiteTerm(Rock(0.6, 2000)), SiteTerm(Rock(0.22, 2000))
SITE_KM = np.array([40.0, -25.0, 0.0])


def source_of(rupture, preset, jitter=1.0, medium=None):
    stream = np.random.default_rng(3)
    return ElementSource(
        rupture=rupture,
        jitters=[subfault_jitter(p.n_subfaults, jitter, stream) for p in rupture.model.patches],
        fill=None,
        medium=medium or VelocityModel.uniform(rupture.rock.vs_km_s),
        preset=replace(preset, vertical_ratio=0.5),
        magnitude=7.4,
        sampling=Sampling(0.01, (0.05, 40)),
    )


def test_one_element_has_boores_spectrum(lay_out, preset_named):
    _, rupture = lay_out("crustal", 5.0)
    one = {"nx": 1, "nw": 1, "start_subfault": (1, 1), "small_moment_nm": 1e16}
    patch = replace(rupture.model.patches[0], **one)
    model = replace(rupture.model, patches=(patch,))
    source = source_of(Rupture.of_cracks(model, Rock(3.5, 2700)), preset_named("plain"), jitter=0)
    f, stream = np.array([0.3, 1, 3, 10, 20]), np.random.default_rng(0)
    summed = ElementSum(source)
    motions = np.array([summed.motion(SITE_KM, GROUND, stream).series[0] for _ in range(300)])
    found = np.sqrt(np.mean(signal.fourier_amplitude(motions.astype(float), 0.01, f) ** 2, axis=0))

    fc, x = (
        corner_hz(1e16, patch.stress_drop_mpa, 3.5),
        1e3 * np.linalg.norm(SITE_KM - patch.start_km),
    )
    expected = 0.63 / 2**0.5 / (4 * np.pi * 2700 * 3500**3) * 1e16 * (2 * np.pi * f) ** 2
    expected *= 1 / (1 + (f / fc) ** 2) / np.sqrt(1 + (f / 6) ** 4)
    expected *= np.exp(-np.pi * f * x / (110 * f**0.69 * 3500)) / x
    expected *= 2 * np.sqrt(2700 * 3500 / (2000 * 600))
    assert found == pytest.approx(np.outer([1, 1, 0.5], expected), rel=0.08)


@pytest.mark.parametrize("medium", [None, VelocityModel((0, 4, 25), (2.8, 3.6, 4.6))])
def test_the_fast_sum_is_the_exact_one(lay_out, preset_named, medium):
    rupture, preset = lay_out(magnitude=7.4)[1].for_elements(), preset_named("intraslab")
    source = source_of(rupture, preset, medium=medium)
    source = replace(source, fill=dip_fill(rupture, source.jitters, 100))
    motion = ElementSum(source).motion(SITE_KM, SOFT, np.random.default_rng(5))

    # Three windows long, so that nothing is cut off. The fast sum is this folded into one.
    count, stream = motion.n_samples, np.random.default_rng(5)
    start_s = motion.start_s - 0.01 * count
    exact = exact_acceleration_m_s2(source, SITE_KM, SOFT, stream, start_s, 3 * count)
    folded = fft.rfft(exact.reshape(3, 3, count).sum(axis=1))
    filtered = Motion(motion.components, folded, source.sampling, 0, 0).series
    for quantity, index in signal.INTEGRATIONS.items():
        ours, expected = motion.series[index], filtered[index]
        # Displacement also holds the samples' own rounding, integrated twice.
        tolerance = 2e-3 if quantity == "displacement" else 2e-4
        assert np.abs(ours - expected).max() < tolerance * np.abs(expected).max()
        # Neither the margins nor the correction that brings the motion to rest moves a peak.
        padded = signal.band_limited(exact, 0.01, (0.05, 40), quantity)
        assert np.abs(ours).max(axis=1) == pytest.approx(np.abs(padded).max(axis=1), rel=0.01)


def test_the_site_stage_multiplies_each_spectrum_of_any_motion(preset_named):
    noise = np.random.default_rng(0).standard_normal((2, 4096)) * np.hanning(4096) ** 4
    motion = Motion(("NS", "UD"), fft.rfft(noise), Sampling(0.01, (0.5, 20)), 0, 0)
    before = motion.series.copy()
    # On the plain preset, a quarter of the velocity doubles the amplitude.
    for doubled in (
        apply_site(motion, preset_named("plain"), SiteTerm(Rock(0.15, 2000)), 1.0),
        motion.amplified(2.0),
    ):
        assert doubled.series == pytest.approx(2 * before, abs=1e-5)
        assert doubled.spectra == pytest.approx(fft.rfft(doubled.acceleration_m_s2), abs=2e-3)
    assert (motion.series == before).all()


def test_too_many_samples_are_refused():
    with pytest.raises(InputError, match="above the limit of 1,048,576"):
        Sampling(0.001, (0.001, 10)).window(0, 10)


@pytest.mark.parametrize("count", [20, 200])
def test_shares_of_a_known_variance_are_recovered(count):
    stream = np.random.default_rng(0)
    inputs = stream.standard_normal((count, 4))
    inputs = np.linalg.qr(inputs - inputs.mean(axis=0))[0] * count**0.5
    outcomes = (inputs @ [2, 1, 0, 0])[:, None] + stream.standard_normal((count, 2000))
    groups = {"large": inputs[:, :1], "small": inputs[:, 1:2], "idle": inputs[:, 2:]}
    sensitivity = Sensitivity(groups | {"fixed": np.ones((count, 1))})
    assert sensitivity.names == list(groups)
    shares = sensitivity.shares(outcomes).mean(axis=1)
    assert shares == pytest.approx([4 / 6, 1 / 6, 0, 1 / 6], abs=0.02)
