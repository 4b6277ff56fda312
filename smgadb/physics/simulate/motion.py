"""A site's band-passed acceleration, velocity and displacement, and how they are sampled."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from scipy import fft

from smgadb.errors import InputError
from smgadb.physics import signal
from smgadb.physics.summation import DEFAULT_N_PRIME
from smgadb.physics.units import Array, ComplexArray

COMPONENTS = ("EW", "NS", "UD")
MOST_SAMPLES = 2**20
# SciPy transforms four rows at once, in less time than it takes for three.
FFT_ROWS = 4
# The zero-phase filter rings before and after the motion: room for it, in periods of its corner.
_RINGING_PERIODS = 1.0
_LEAST_MARGIN_S = 2.0
# Few lengths are in use, so that sites can share spectra. Each is quick to transform.
_LENGTHS_AN_OCTAVE = (16, 18, 20, 24, 27, 32)


@dataclass(frozen=True)
class Sampling:
    """The interval and the band of a run's motions, and n' of its rise-time filter."""

    interval_s: float
    band_hz: signal.Band
    n_prime: int = DEFAULT_N_PRIME

    @property
    def margin_s(self) -> float:
        return max(_RINGING_PERIODS / self.band_hz[0], _LEAST_MARGIN_S)

    def window(self, first_s: float, last_s: float) -> tuple[float, int]:
        """The start, on the grid, and the samples of a window around a stretch of motion."""
        first = math.floor((first_s - self.margin_s) / self.interval_s)
        needed = (last_s + self.margin_s) / self.interval_s - first
        if needed > MOST_SAMPLES:
            raise InputError(
                f"a motion would have {needed:,.0f} samples, above the limit of {MOST_SAMPLES:,}",
                remedy="Lower sampling_hz, raise the low end of band_hz, or check the delays",
            )
        unit = 2 ** max(math.floor(math.log2(needed / _LENGTHS_AN_OCTAVE[0])), 1)
        return first * self.interval_s, next(
            n * unit for n in _LENGTHS_AN_OCTAVE if n * unit >= needed
        )


@dataclass(frozen=True, eq=False)
class Motion:
    """A site's motion. `series` and `spectra` are in the band of `sampling`, and made on first use.

    `unfiltered` is the transform of accelerations that fill a `Sampling.window`, shape (components,
    frequencies). Time zero is the S arrival from the hypocentre, `s_travel_s` after the origin.
    """

    components: tuple[str, ...]
    unfiltered: ComplexArray
    sampling: Sampling
    start_s: float
    s_travel_s: float

    def amplified(self, gains: float | Array | ComplexArray) -> Self:
        """Times a number, or times gains that broadcast to (components, frequencies)."""
        return replace(self, unfiltered=self.unfiltered * gains)

    @property
    def interval_s(self) -> float:
        return self.sampling.interval_s

    @property
    def n_samples(self) -> int:
        return 2 * (self.unfiltered.shape[-1] - 1)

    @property
    def frequencies_hz(self) -> Array:
        return fft.rfftfreq(self.n_samples, self.interval_s)

    @property
    def series(self) -> Array:
        """Acceleration, velocity and displacement in SI, shape (3, components, samples).

        The last two are integrals by the trapezoid rule, and both begin and end at rest.
        """
        return self._filtered[0]

    @property
    def acceleration_m_s2(self) -> Array:
        return self.series[0]

    @property
    def spectra(self) -> ComplexArray:
        """The transform of `acceleration_m_s2`."""
        return self._filtered[1]

    @cached_property
    def _filtered(self) -> tuple[Array, ComplexArray]:
        from smgadb.physics.simulate.rest import integrate_to_rest  # numba is slow to import

        count, n_samples, sampling = len(self.unfiltered), self.n_samples, self.sampling
        passed = np.zeros((FFT_ROWS, self.unfiltered.shape[-1]), np.complex64)
        np.multiply(self.unfiltered, _band_gains(n_samples, sampling), out=passed[:count])
        series = np.empty((len(signal.INTEGRATIONS), count, n_samples), np.float32)
        series[0] = fft.irfft(passed)[:count]
        margin = min(int(sampling.margin_s / sampling.interval_s), n_samples // 2)
        integrate_to_rest(series, passed[:count], sampling.interval_s, margin)
        return series, passed[:count]


@lru_cache(maxsize=32)
def _band_gains(n_samples: int, sampling: Sampling) -> Array:
    frequencies_hz = fft.rfftfreq(n_samples, sampling.interval_s)
    gains = signal.band_response(frequencies_hz, sampling.interval_s, sampling.band_hz)
    return gains.real.astype(np.float32)
