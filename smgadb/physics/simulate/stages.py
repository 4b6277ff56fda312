"""The three stages of a stochastic motion: the source, the path and the site.

    A_c(f) = N_c(f) source_c(f) [sum_p M_p(f) path_pc(f)] site_c(f)

A is the Fourier acceleration of component c, and N its noise, of mean square one (Boore 1983).
M_p is the moment-rate spectrum of patch p, summed over its subfaults as Irikura (1986) does.
`stochastic.py` evaluates this quickly, and `exact.py` plainly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from smgadb.physics.rays import VelocityModel
from smgadb.physics.simulate import element
from smgadb.physics.simulate.dip import Fill, patch_sources
from smgadb.physics.simulate.ground import STRENGTH_HZ, STRENGTH_VS30_M_S, SiteTerm, log_frequencies
from smgadb.physics.simulate.motion import COMPONENTS, Motion, Sampling
from smgadb.physics.simulate.preset import Preset
from smgadb.physics.simulate.rupture import OmegaSquared, Rupture
from smgadb.physics.units import Array


@dataclass(frozen=True, kw_only=True, eq=False)
class ElementSource:
    """A rupture divided `for_elements`, with all else that its motions depend on but the site.

    Each patch has one element, placed at its equivalent distance from the site. The elements of
    all patches share their noise, so that at low frequency their moments add. `magnitude` is the
    earthquake's, which may be larger than that of its patches.
    """

    rupture: Rupture
    jitters: Sequence[Array]
    fill: Fill | None
    medium: VelocityModel
    preset: Preset
    magnitude: float
    sampling: Sampling

    @cached_property
    def elements(self) -> list[OmegaSquared]:
        """The spectrum of each patch's element."""
        return self.rupture.small_sources

    @cached_property
    def strengths_m2_s(self) -> Array:
        """Each patch's Fourier amplitude where nonlinearity reads it, before the path's losses."""
        at_hz = np.array([STRENGTH_HZ])
        own_nm = [patch.spectrum_nm(at_hz)[0] for patch in patch_sources(self.rupture)]
        soil = np.exp(self.preset.soil.log_factors(at_hz, STRENGTH_VS30_M_S))
        return source_spectra(self, at_hz)[0] * rock_spectra(self, at_hz)[0] * soil * own_nm


def source_spectra(source: ElementSource, frequencies_hz: Array) -> Array:
    """What turns a moment-rate spectrum into Fourier acceleration times distance.

        source_c(f) = V_c L(f) F Rp (2 pi f)^2 / (4 pi rho beta^3)

    The last part is `element.radiation` (Boore 1983). L is the preset's shift of the short-period
    level. V is 1 on the horizontals, and the preset's `vertical_ratio` on the vertical.

    Parameters
    ----------
    source
        Gives the rock, the preset and the earthquake's size.
    frequencies_hz
        Shape (frequencies,).

    Returns
    -------
    Array
        Shape (components, frequencies), in m²/s for each N m.
    """
    rupture, preset = source.rupture, source.preset
    whole = OmegaSquared.of_level(rupture.model.moment_nm, rupture.level_nm_s2)
    level = preset.level.at(frequencies_hz, whole, source.magnitude)
    shares = [preset.vertical_ratio if name == "UD" else 1.0 for name in COMPONENTS]
    return np.outer(shares, level * element.radiation(frequencies_hz, rupture.rock))


def path_spectra(source: ElementSource, frequencies_hz: Array, distances_km: Array) -> Array:
    """From each patch to the preset's reference ground.

        path_pc(f) = G(X_p) exp(-pi f X_p / (Q(f) beta)) rock_c(f)

    G is the geometric spreading, beta the S-wave velocity at the source (Boore 1983), and the last
    factor `rock_spectra`.

    Parameters
    ----------
    source
        Gives the rock and the preset.
    frequencies_hz
        Shape (frequencies,).
    distances_km
        Each patch's equivalent distance X, shape (patches,).

    Returns
    -------
    Array
        Shape (patches, components, frequencies), in 1/m.
    """
    losses = _path_losses(source, frequencies_hz, distances_km)
    return losses[:, None] * rock_spectra(source, frequencies_hz)


def rock_spectra(source: ElementSource, frequencies_hz: Array) -> Array:
    """The part of the path that no distance changes, shape (components, frequencies).

    It is the rock's amplification (Boore 2016) times the region's factor and the high cut.
    """
    factors = source.preset.on_reference_ground(frequencies_hz, source.rupture.rock)
    return np.broadcast_to(factors, (len(COMPONENTS), len(factors)))


def site_spectra(
    preset: Preset, frequencies_hz: Array, term: SiteTerm, strength_m_s: float
) -> Array:
    """A site's amplitude over that of the reference ground.

        ln site_c(f) = linear(f, Vs30) + nonlinear(f, Vs30, strength) + ln table(f)

    The linear term is that of Parker et al. (2020), and the nonlinear one that of Bayless &
    Abrahamson (2019).

    Parameters
    ----------
    preset
        Gives the two terms.
    frequencies_hz
        Shape (frequencies,).
    term
        The site's ground, and its table if it has one.
    strength_m_s
        That of `expected_strength_m_s`.

    Returns
    -------
    Array
        Shape (components, frequencies), in single precision.
    """
    logs = np.interp(log_frequencies(frequencies_hz), *preset.site_curve(term, strength_m_s))
    return np.broadcast_to(np.exp(logs, dtype=np.float32), (len(COMPONENTS), len(logs)))


def apply_site(motion: Motion, preset: Preset, term: SiteTerm, strength_m_s: float) -> Motion:
    """The motion at a site, from that on the reference ground: each spectrum times the site's."""
    gains = site_spectra(preset, motion.frequencies_hz, term, strength_m_s)
    if motion.components != COMPONENTS:
        gains = gains[[COMPONENTS.index(name) for name in motion.components]]
    return motion.amplified(gains)


def expected_strength_m_s(source: ElementSource, distances_km: Array) -> float:
    """How hard the ground is driven: the horizontal Fourier amplitude at 5 Hz on 760 m/s.

    The patches, at `distances_km` of shape (patches,), add in quadrature. The frequency and the
    ground are those of Bayless & Abrahamson (2019).
    """
    losses = _path_losses(source, np.array([STRENGTH_HZ]), distances_km)
    return math.hypot(*(source.strengths_m2_s * losses[:, 0]))


def draw_noise(
    source: ElementSource, distances_km: Array, vs30_m_s: float, generator: np.random.Generator
) -> Array:
    """The elements' noise in time, shape (components, samples).

    It lasts as long as suits the patch that is heard loudest from `distances_km`, shape (patches,).
    """
    loudest = int(np.argmax(source.rupture.levels_nm_s2 / distances_km))
    law, interval_s = source.preset.duration, source.sampling.interval_s
    duration_s = law.of(source.elements[loudest].corner_hz, float(distances_km[loudest]), vs30_m_s)
    shape = (len(COMPONENTS), max(math.ceil(law.envelope_durations * duration_s / interval_s), 2))
    return element.windowed_noise(duration_s, law.envelope_peak, interval_s, shape, generator)


def _path_losses(source: ElementSource, frequencies_hz: Array, distances_km: Array) -> Array:
    """Spreading and Q, shape (patches, frequencies)."""
    path, times_s = source.preset.path, distances_km / source.rupture.rock.vs_km_s
    decays = np.exp(-times_s[:, None] * path.decay_per_s(frequencies_hz))
    return path.spreading_per_m(distances_km)[:, None] * decays
