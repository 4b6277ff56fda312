"""The spectrum that a suite should follow, at the periods at which it is judged."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.suite import Asce7Target, Eurocode8Target, JapanTarget
from smgadb.files.tables.design_spectrum import read_design_spectrum
from smgadb.files.tables.frames import TableSource, name_of
from smgadb.physics import design_spectra
from smgadb.physics.simulate.uncertainty import at_percentile
from smgadb.physics.units import Array

_PERIODS_S = np.geomspace(0.02, 10, 55)
_RARE_OVER_VERY_RARE = 0.2


class TargetSpectrum(NamedTuple):
    name: str
    periods_s: Array
    psa_m_s2: Array

    def within(self, range_s: tuple[float, float]) -> Array:
        """Which of its periods are matched. It must have values over all of the range."""
        first_s, last_s = self.periods_s[[0, -1]]
        matched = (self.periods_s >= range_s[0]) & (self.periods_s <= range_s[1])
        if range_s[0] < first_s or range_s[1] > last_s or not matched.any():
            raise InputError(
                f"{self.name} has values from {first_s:g} to {last_s:g} s, which do not cover "
                f"{range_s[0]:g} to {range_s[1]:g} s",
                place="periods_s",
                remedy="Change --periods-s",
            )
        return matched


def percentile_target(percentile: float, periods_s: Sequence[float], band: Array) -> TargetSpectrum:
    """From the 16th, 50th and 84th percentiles of a site's whole uncertainty."""
    name = f"percentile {percentile:g} of the scenario's whole uncertainty"
    values = at_percentile(band, percentile)
    return TargetSpectrum(
        "the scenario's median" if percentile == 50 else name, np.array(periods_s), values
    )


def code_target(
    code: Eurocode8Target | Asce7Target | JapanTarget, range_s: tuple[float, float]
) -> TargetSpectrum:
    if isinstance(code, Eurocode8Target):
        periods_s = _periods_s(range_s, 0, design_spectra.EUROCODE_8_LONGEST_S)
        name = f"Eurocode 8 (type {code.type}, ground {code.ground}, ag {code.ag_g:g} g)"
        values = design_spectra.eurocode8_m_s2(periods_s, code.ag_g, code.ground, code.type)
    elif isinstance(code, Asce7Target):
        periods_s = _periods_s(range_s)
        name = f"ASCE 7 (SDS {code.sds_g:g} g, SD1 {code.sd1_g:g} g, TL {code.tl_s:g} s)"
        values = design_spectra.asce7_m_s2(periods_s, code.sds_g, code.sd1_g, code.tl_s)
    else:
        periods_s = _periods_s(range_s)
        name = f"Japan's building code ({code.level} motion on bedrock, zone factor {code.zone:g})"
        share = _RARE_OVER_VERY_RARE if code.level == "rare" else 1
        values = share * design_spectra.japan_m_s2(periods_s, code.zone)
    return TargetSpectrum(name, periods_s, values)


def table_target(source: TableSource, range_s: tuple[float, float]) -> TargetSpectrum:
    """Interpolated in log-log, but straight up from a value at period zero, as the codes are."""
    known_s, known = read_design_spectrum(source)
    periods_s, positive = _periods_s(range_s, known_s[0], known_s[-1]), known_s > 0
    curved = np.interp(np.log(periods_s), np.log(known_s[positive]), np.log(known[positive]))
    straight = np.interp(periods_s, known_s, known)
    values = np.where(periods_s < known_s[positive][0], straight, np.exp(curved))
    return TargetSpectrum(f"the spectrum in {name_of(source).name}", periods_s, values)


def _periods_s(range_s: tuple[float, float], first_s: float = 0, last_s: float = np.inf) -> Array:
    """Twenty to a decade, with the ends of the matched range and of the target's own."""
    ends_s = [end_s for end_s in (first_s, last_s) if _PERIODS_S[0] < end_s < _PERIODS_S[-1]]
    periods_s = np.unique([*(float(f"{each:.3g}") for each in _PERIODS_S), *range_s, *ends_s])
    inside = periods_s[(periods_s >= first_s) & (periods_s <= last_s)]
    return inside if inside.size else np.array([last_s if last_s < periods_s[0] else first_s])
