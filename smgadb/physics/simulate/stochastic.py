"""The motion at a site, from a rupture summed with stochastic elements: the fast path.

It evaluates the equation of `stages.py` in single precision, and works out once all that sites have
in common.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from smgadb.physics import crack
from smgadb.physics.simulate import stages
from smgadb.physics.simulate.ground import SiteTerm
from smgadb.physics.simulate.motion import COMPONENTS, FFT_ROWS, Motion, Sampling
from smgadb.physics.simulate.rupture import subfault_onsets
from smgadb.physics.simulate.stages import ElementSource
from smgadb.physics.summation import rise_spectrum
from smgadb.physics.units import Array, ComplexArray


class _Arrivals(NamedTuple):
    """Every subfault's weight and delay, patch after patch, and each patch's distance X."""

    weights: Array
    delays_s: Array
    distances_km: Array


class _Subfaults(NamedTuple):
    """Those of all patches in one list, where each patch begins at its entry of `firsts`."""

    centres_km: Array
    onsets_s: Array
    slips: Array
    stress_ratios: Array
    radii_km: Array
    rise_times_s: Array
    patches: Array
    firsts: Array


class _Shared(NamedTuple):
    """The spectra that every site with the same number of samples has in common.

    For each patch, `summed` is a subfault's spectrum, and `filling` that of the fill, which ends
    where the fill does. For each component, `common` is the source's and the rock's factors.
    """

    decay_per_km: Array
    summed: ComplexArray
    filling: Array
    common: Array


class ElementSum:
    """A source, ready to be heard at many sites."""

    def __init__(self, source: ElementSource) -> None:
        self._source, self._subfaults = source, _list_subfaults(source)
        self._shared: dict[int, _Shared] = {}

    def motion(self, site_km: Array, term: SiteTerm, generator: np.random.Generator) -> Motion:
        """Three components, with time zero at the S arrival from the hypocentre.

        `site_km` is east, north and depth from the epicentre, shape (3,).
        """
        source, sampling = self._source, self._source.sampling
        s_travel_s = self._s_travel_s(site_km)
        arrivals = self._arrivals(site_km, s_travel_s)
        noise = stages.draw_noise(source, arrivals.distances_km, term.vs30_m_s, generator)
        count, length = noise.shape
        last_s = float(np.max(arrivals.delays_s + self._subfaults.rise_times_s))
        start_s, n_samples = sampling.window(
            float(arrivals.delays_s.min()), last_s + length * sampling.interval_s
        )
        if n_samples not in self._shared:
            self._shared[n_samples] = _share_spectra(source, n_samples)
        padded = np.zeros((FFT_ROWS, n_samples), np.float32)
        padded[:count, :length] = noise
        spectra = fft.rfft(padded)[:count]
        spectra *= self._sum_subfaults(arrivals, start_s, n_samples, generator)
        spectra *= self._shared[n_samples].common
        on_rock = Motion(COMPONENTS, spectra, sampling, start_s, s_travel_s)
        strength_m_s = stages.expected_strength_m_s(source, arrivals.distances_km)
        return stages.apply_site(on_rock, source.preset, term, strength_m_s)

    def _s_travel_s(self, site_km: Array) -> float:
        """The S wave's travel time from the hypocentre, with a shortcut for a uniform medium."""
        model, medium = self._source.rupture.model, self._source.medium
        if not medium.is_uniform:
            return float(medium.rays(model.hypocentre_km, site_km).time_s)
        length_km = math.hypot(site_km[0], site_km[1], model.hypocentre.depth_km)
        return length_km / medium.velocities_km_s[0]

    def _arrivals(self, site_km: Array, reference_s: float) -> _Arrivals:
        """A patch's X^-2 is the mean of its subfaults' r^-2, each weighted by its power."""
        own = self._subfaults
        rays = self._source.medium.rays(own.centres_km, site_km)
        # A subfault is no point source from nearer than its own radius.
        heard = own.slips / np.maximum(rays.length_km, own.radii_km)
        emitted, received = np.add.reduceat(np.square([own.slips, heard]), own.firsts, axis=1)
        distances_km = np.sqrt(emitted / received)
        weights = own.stress_ratios * distances_km[own.patches] * heard
        return _Arrivals(weights, own.onsets_s + rays.time_s - reference_s, distances_km)

    def _sum_subfaults(
        self, arrivals: _Arrivals, start_s: float, n_samples: int, generator: np.random.Generator
    ) -> ComplexArray:
        """The moment-rate spectrum of all subfaults, after their paths' spreading and Q."""
        from smgadb.physics.simulate.delays import DelaySums  # numba is slow to import

        source, shared, own = self._source, self._shared[n_samples], self._subfaults
        weights = np.array([arrivals.weights, arrivals.weights])
        if source.fill is not None:
            # With these weights a patch's sum has a mean power of one, in every direction.
            norms = np.sqrt(np.add.reduceat(arrivals.weights**2, own.firsts))[own.patches]
            weights[1] *= (2 * generator.integers(0, 2, len(norms)) - 1) / norms
        weights *= source.preset.path.spreading_per_m(arrivals.distances_km)[own.patches]
        turns = (start_s - arrivals.delays_s) / (n_samples * source.sampling.interval_s)
        n_bins = len(shared.decay_per_km)
        sums = DelaySums(turns, weights, (n_bins, shared.filling.shape[-1]))
        decays = np.exp(np.outer(-arrivals.distances_km.astype(np.float32), shared.decay_per_km))
        total = np.zeros(n_bins, np.complex64)
        for index, part in enumerate(map(slice, own.firsts, [*own.firsts[1:], None])):
            sums.add_to(total, part, shared.summed[index], shared.filling[index], decays[index])
        return total


def _list_subfaults(source: ElementSource) -> _Subfaults:
    patches = source.rupture.model.patches
    centres_km, onsets_s = zip(*map(subfault_onsets, patches, source.jitters), strict=True)
    counts = [patch.n_subfaults for patch in patches]
    radii_km = [crack.equivalent_radius_km(p.area_km2 / p.n_subfaults) for p in patches]
    return _Subfaults(
        centres_km=np.concatenate(centres_km),
        onsets_s=np.concatenate(onsets_s),
        slips=np.concatenate([patch.subfault_weights for patch in patches]),
        stress_ratios=np.repeat([patch.stress_ratio for patch in patches], counts),
        radii_km=np.repeat(radii_km, counts),
        rise_times_s=np.repeat([patch.rise_time_s for patch in patches], counts),
        patches=np.repeat(np.arange(len(patches)), counts),
        firsts=np.cumsum(counts) - counts,
    )


def _share_spectra(source: ElementSource, n_samples: int) -> _Shared:
    rupture, sampling = source.rupture, source.sampling
    frequencies_hz = fft.rfftfreq(n_samples, sampling.interval_s)
    summed = [
        element.spectrum_nm(frequencies_hz).astype(np.float32)
        * _rise_spectrum(n_samples, sampling, patch.nt, patch.rise_time_s)
        for patch, element in zip(rupture.model.patches, source.elements, strict=True)
    ]
    filling = np.zeros((len(summed), 0))
    if source.fill is not None:
        filled = frequencies_hz < source.fill.frequencies_hz[-1]
        filling = source.fill.spectra_nm(frequencies_hz[filled])
    decay_per_km = source.preset.path.decay_per_s(frequencies_hz) / rupture.rock.vs_km_s
    common = stages.source_spectra(source, frequencies_hz)
    common *= stages.rock_spectra(source, frequencies_hz)
    return _Shared(
        decay_per_km=decay_per_km.astype(np.float32),
        summed=np.array(summed),
        filling=filling.astype(np.float32),
        common=(common / sampling.interval_s).astype(np.float32),
    )


@lru_cache(maxsize=128)
def _rise_spectrum(n_samples: int, sampling: Sampling, nt: int, rise_time_s: float) -> ComplexArray:
    """Kept, since the realisations of one magnitude have the same rise times."""
    frequencies_hz = fft.rfftfreq(n_samples, sampling.interval_s)
    return rise_spectrum(frequencies_hz, nt, rise_time_s, sampling.n_prime).astype(np.complex64)
