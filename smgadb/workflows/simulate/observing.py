"""The earthquake's own records, cut and filtered so that they can be set beside the simulation."""

import math

import numpy as np
from scipy import fft

from smgadb.errors import shortlist
from smgadb.physics.measures.energy import DURATION_FRACTIONS
from smgadb.physics.signal import rms_envelope
from smgadb.physics.simulate.motion import COMPONENTS, Motion, Sampling
from smgadb.workflows.observations.motion import StationMotion
from smgadb.workflows.simulate.stations import USUAL_END_S, dropped_row

# An observation must last until the synthetic has this much of its energy, or until its own
# shaking has fallen to this share of its strongest.
_COVERED_ENERGY, _DIED_DOWN, _ENVELOPE_S = 0.75, 0.15, 3.0
# What a record holds longer than this before the P wave is not of this earthquake.
_BEFORE_P_S = 10.0


def late_shaking_caveats(observed: dict[str, Motion], synthetics: dict[str, Motion]) -> list[str]:
    """Name the records whose duration ends, or whose peak comes, after the simulated shaking."""
    late = []
    for name, motion in observed.items():
        strongest = int(np.abs(motion.acceleration_m_s2).max(axis=0).argmax())
        peak_s = motion.start_s + strongest * motion.interval_s
        last_s = max(peak_s, time_of_energy_s(motion, DURATION_FRACTIONS[1]))
        if last_s > 2 * max(time_of_energy_s(synthetics[name], 0.999), USUAL_END_S):
            late.append(f"{name} ({last_s:.0f} s)")
    if not late:
        return []
    return [
        "Long after the simulated shaking is over, the record still shakes strongly at "
        f"{shortlist(late)}. If that is another earthquake, which would spoil the observed "
        "durations, end the records before it with output.observed_end_s."
    ]


def usable_part(
    target: StationMotion, synthetic: Motion, dropped: list[dict[str, str]]
) -> tuple[tuple[str, ...], float]:
    """The sound components, and where they end: at the record's end, or at a gap in its coda.

    The others are added to `dropped`.
    """
    covered_s = max(time_of_energy_s(synthetic, _COVERED_ENERGY), 1.0)
    flaws = [flaw for each in target.flaws.values() for flaw in each]
    gaps_s = [begin_s for kind, begin_s, _ in flaws if "gap" in kind and begin_s > covered_s]
    end_s = min(gaps_s) - target.interval_s if gaps_s else target.end_s
    needed_s = end_s if end_s >= covered_s or _has_died_down(target) else covered_s
    components = []
    for component in (c for c in COMPONENTS if c in target.components):
        if flaw := target.flaw(component, 0.0, needed_s):
            dropped.append(dropped_row(target.station, f"the earthquake, {component}", flaw))
        else:
            components.append(component)
    return tuple(components), end_s


def filtered_record(
    target: StationMotion, components: tuple[str, ...], end_s: float, sampling: Sampling
) -> Motion:
    """The record from shortly before P until `end_s`, in the band of the simulation."""
    interval_s = sampling.interval_s
    first = math.floor(max(target.p_arrival_s - _BEFORE_P_S, target.start_s) / interval_s)
    count = round(end_s / interval_s) - first
    start_s, n_samples = sampling.window(first * interval_s, (first + count) * interval_s)
    samples = np.zeros((len(components), n_samples))
    offset = first - round(start_s / interval_s)
    samples[:, offset : offset + count] = [
        target.window(component, first * interval_s, count) for component in components
    ]
    return Motion(components, fft.rfft(samples), sampling, start_s, target.s_travel_s)


def time_of_energy_s(motion: Motion, share: float) -> float:
    """When, from the S arrival, the motion has had this share of its energy."""
    energy = np.cumsum(np.square(motion.acceleration_m_s2).sum(axis=0), dtype=float)
    return motion.start_s + motion.interval_s * int(np.searchsorted(energy, share * energy[-1]))


def _has_died_down(target: StationMotion) -> bool:
    """Whether the record's last seconds are quiet beside its S waves."""
    count, last = (round(span_s / target.interval_s) for span_s in (target.end_s, _ENVELOPE_S))
    if count < 2 * last:
        return False
    radius = np.linalg.norm([target.window(c, 0.0, count) for c in target.components], axis=0)
    envelope = rms_envelope(radius, target.interval_s, _ENVELOPE_S)
    return bool(envelope[-last:].max() < _DIED_DOWN * envelope.max())
