"""A preset: all that shapes a stochastic element between its source and the ground surface."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from smgadb.physics.simulate.element import ElementDuration, HighCut, Propagation
from smgadb.physics.simulate.ground import (
    USUAL_GROUND,
    Amplification,
    Nonlinearity,
    Numbers,
    RockAmplification,
    SiteTerm,
    SoilResponse,
    log_frequencies,
)
from smgadb.physics.simulate.rupture import OmegaSquared
from smgadb.physics.simulate.uncertainty import Sigmas
from smgadb.physics.source_spectrum import Rock
from smgadb.physics.units import Array


@dataclass(frozen=True, kw_only=True)
class LevelShift:
    """A correction to the short-period level: log10 of a factor, by the earthquake's magnitude."""

    magnitudes: Numbers
    shifts_log10: Numbers

    def factor(self, magnitude: float) -> float:
        return float(10 ** np.interp(magnitude, self.magnitudes, self.shifts_log10))

    def at(self, frequencies_hz: Array, whole: OmegaSquared, magnitude: float) -> Array:
        """The ratio of two omega-squared spectra of one moment: 1 far below the corner."""
        level_nm_s2 = self.factor(magnitude) * whole.level_nm_s2
        shifted = OmegaSquared.of_level(whole.moment_nm, level_nm_s2)
        return shifted.spectrum_nm(frequencies_hz) / whole.spectrum_nm(frequencies_hz)


@dataclass(frozen=True, kw_only=True)
class Preset:
    """The terms, each named as its table in a preset's file, and the run's vertical ratio."""

    name: str
    level: LevelShift
    path: Propagation
    rock: RockAmplification
    region: Amplification
    high_cut: HighCut
    soil: SoilResponse
    nonlinear: Nonlinearity
    duration: ElementDuration
    sigma: Sigmas
    vertical_ratio: float

    def on_reference_ground(self, frequencies_hz: Array, source: Rock) -> Array:
        """The factors that every site shares: rock, region and high cut."""
        rock = self.rock.from_source(frequencies_hz, source)
        return rock * self.region.at(frequencies_hz) * self.high_cut.at(frequencies_hz)

    def site_curve(self, term: SiteTerm, strength_m_s: float) -> tuple[Array, Array]:
        """A site's amplitude over that of the reference ground, as knots of ln f and ln factor.

        `strength_m_s` is that of `Nonlinearity.log_factors`.
        """
        knots_hz, knots, logs = _linear_curve(self.soil, self.nonlinear.frequencies_hz, term)
        return knots, logs + self.nonlinear.log_factors(knots_hz, term.vs30_m_s, strength_m_s)


@lru_cache(maxsize=256)
def _linear_curve(soil: SoilResponse, more_hz: Numbers, term: SiteTerm) -> tuple[Array, ...]:
    """The part of `site_curve` that no earthquake changes: knots in Hz and ln, and ln factors."""
    knots_hz = np.union1d(np.reciprocal(soil.periods_s), more_hz)
    if term.table is not None:
        knots_hz = np.union1d(knots_hz, term.table[0])
    logs = soil.log_factors(knots_hz, term.table_over_m_s or term.vs30_m_s)
    logs += math.log(USUAL_GROUND.density_kg_m3 / term.ground.density_kg_m3) / 2
    knots = log_frequencies(knots_hz)
    if term.table is not None:
        logs += np.interp(knots, *np.log(term.table))
    return knots_hz, knots, logs
