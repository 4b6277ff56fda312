"""All the measures of one motion, as a small array."""

import math
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np

from smgadb.physics.measures.energy import arias_intensity_m_s, significant_duration_s
from smgadb.physics.measures.intensity import jma_intensity
from smgadb.physics.measures.response import rotated_spectra, rotd50_peak
from smgadb.physics.signal import fourier_amplitude
from smgadb.physics.simulate.motion import COMPONENTS, Motion
from smgadb.physics.units import Array

ROWS = (*COMPONENTS, "RotD50")
SCALARS = ("pga_m_s2", "pgv_m_s", "pgd_m", "arias_m_s", "duration_s", "jma_intensity")
PGA, PGV, PGD, ARIAS, DURATION, INTENSITY = range(len(SCALARS))
ROTD50 = len(COMPONENTS)


@dataclass(frozen=True)
class Measuring:
    """Measures have a row for each of `ROWS`: the `SCALARS`, then the two spectra."""

    periods_s: tuple[float, ...]
    frequencies_hz: tuple[float, ...]

    @property
    def response(self) -> slice:
        return slice(len(SCALARS), len(SCALARS) + len(self.periods_s))

    @property
    def fourier(self) -> slice:
        return slice(self.response.stop, None)

    @property
    def columns(self) -> list[str]:
        return [
            *SCALARS,
            *(f"psa_{period:g}s_m_s2" for period in self.periods_s),
            *(f"fas_{frequency:g}hz_m_s" for frequency in self.frequencies_hz),
        ]

    @property
    def abscissae(self) -> tuple[list[float | None], list[float | None]]:
        """Each column's period, and each column's frequency, where it has one."""
        before, n_periods = [None] * len(SCALARS), len(self.periods_s)
        return (
            [*before, *self.periods_s, *[None] * len(self.frequencies_hz)],
            [*before, *[None] * n_periods, *self.frequencies_hz],
        )

    def of(self, motion: Motion) -> Array:
        """NaN stands for what the motion's components cannot give.

        On the RotD50 row, Arias intensity, duration and Fourier amplitude are those of the mean
        horizontal energy, which no rotation changes. JMA intensity is repeated on every row.
        """
        from smgadb.physics.measures import fast  # numba takes half a second to import

        interval_s, n_samples, spectra = motion.interval_s, motion.n_samples, motion.spectra
        series = fast.in_lanes(motion.series)
        peaks = fast.peaks_and_responses(series, spectra, interval_s, self.periods_s)
        values = self._unknown()
        values[:, :ARIAS], values[:, self.response] = peaks[:, :ARIAS], peaks[:, ARIAS:]
        values[:, ARIAS:INTENSITY] = fast.arias_and_duration(series[0], interval_s)
        values[: len(spectra), self.fourier] = fast.fourier_amplitudes(
            motion.acceleration_m_s2, spectra, interval_s, self.frequencies_hz
        )
        if len(spectra) == len(COMPONENTS):
            values[:, INTENSITY] = fast.jma_intensity(spectra, n_samples, interval_s)
        return self._in_their_rows(values, motion.components)

    def exactly(self, motion: Motion) -> Array:
        """The same measures by their plain definitions. `of` is held to within 1 % of these."""
        acceleration, interval_s = motion.acceleration_m_s2, motion.interval_s
        values, given = self._unknown(), slice(len(acceleration))
        spectra = rotated_spectra(acceleration, interval_s, self.periods_s)
        values[given, :ARIAS] = np.abs(motion.series).max(axis=-1).T
        values[given, ARIAS] = arias_intensity_m_s(acceleration, interval_s)
        values[given, DURATION] = significant_duration_s(acceleration, interval_s)
        values[given, self.response] = spectra.components
        values[given, self.fourier] = fourier_amplitude(
            acceleration.astype(float), interval_s, np.array(self.frequencies_hz)
        )
        if len(acceleration) > 1:
            rotated = values[ROTD50]
            rotated[:ARIAS] = [rotd50_peak(quantity[:2]) for quantity in motion.series]
            rotated[ARIAS] = values[:2, ARIAS].mean()
            radius = np.sqrt(np.square(acceleration[:2]).sum(axis=0))
            rotated[DURATION] = significant_duration_s(radius, interval_s)
            rotated[self.response] = spectra.rotd50
        if len(acceleration) == len(COMPONENTS):
            values[:, INTENSITY] = jma_intensity(acceleration, interval_s)
        return self._in_their_rows(values, motion.components)

    def _unknown(self) -> Array:
        width = len(SCALARS) + len(self.periods_s) + len(self.frequencies_hz)
        return np.full((len(ROWS), width), np.nan, np.float32)

    def _in_their_rows(self, values: Array, components: tuple[str, ...]) -> Array:
        """Finish `values`, whose first rows are those of the `components` that there are."""
        values[ROTD50, self.fourier] = np.hypot(*values[:2, self.fourier]) * math.sqrt(0.5)
        if components == COMPONENTS:
            return values
        placed = self._unknown()
        placed[[COMPONENTS.index(name) for name in components]] = values[: len(components)]
        if components == COMPONENTS[:2]:
            placed[ROTD50] = values[ROTD50]
        return placed


def horizontal(values: Array) -> Array:
    """From (..., rows, measures), the RotD50 row; where there is one horizontal, that one."""
    rotated = values[..., ROTD50, :]
    return np.where(np.isnan(rotated), larger_horizontal(values), rotated)


def larger_horizontal(values: Array) -> Array:
    return np.fmax(values[..., 0, :], values[..., 1, :])


def shortened(value: SupportsFloat) -> float:
    """A measure without the false digits that a 32-bit number gains on becoming a 64-bit one."""
    return float(f"{float(value):.6g}")
