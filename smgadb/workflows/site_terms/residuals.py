"""How far each station's record of one earthquake lies from the simulation, by frequency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from smgadb.physics.signal import fourier_amplitude
from smgadb.physics.simulate.motion import Motion
from smgadb.physics.units import M_PER_KM, Array
from smgadb.workflows.observations.motion import HORIZONTALS, StationMotion
from smgadb.workflows.simulate.ensemble import Simulator
from smgadb.workflows.simulate.observing import filtered_record, time_of_energy_s, usable_part
from smgadb.workflows.simulate.plan import SimulationPlan
from smgadb.workflows.simulate.sites import Site
from smgadb.workflows.simulate.stations import dropped_row

FREQUENCIES_HZ = np.array([float(f"{10 ** (tenths / 10):.2g}") for tenths in range(-10, 15)])
_SMOOTHING = 0.15
# A record is read for as long as its simulation shakes, since later it holds only more noise and
# other earthquakes.
_SIMULATED_ENERGY, _LEAST_END_S = 0.999, 20.0
_LEAST_SIGNAL_TO_NOISE = 3.0
_LEAST_NOISE_S, _MOST_NOISE_S = 3.0, 20.0


@dataclass(frozen=True, eq=False)
class StationResiduals:
    """At `FREQUENCIES_HZ`, in ln: observed over predicted, and NaN where the record cannot tell.

    The prediction is for the site's own Vs30, whose amplification over the file's ground is
    `expected_ln`.
    """

    station: str
    sensor: str
    residuals_ln: Array
    expected_ln: Array


def event_residuals(plan: SimulationPlan, dropped: list[dict[str, str]]) -> list[StationResiduals]:
    """Of the plan's observed stations. What cannot be used is added to `dropped`."""
    simulators = [Simulator(plan.settings, member) for member in plan.members]
    soil, ground_m_s = plan.settings.preset.soil, plan.scenario.file.ground.vs_km_s * M_PER_KM
    found = []
    for site in plan.sites:
        if not (target := site.station and site.station.target):
            continue
        # With no station, a site is simulated with elements even if it has a small event.
        residuals = _residuals(plan, simulators, replace(site, station=None), target, dropped)
        if residuals is not None:
            own, usual = (soil.log_factors(FREQUENCIES_HZ, v) for v in (site.vs30_m_s, ground_m_s))
            found.append(StationResiduals(site.name, target.sensor, residuals, own - usual))
    return found


def _residuals(
    plan: SimulationPlan,
    simulators: Sequence[Simulator],
    site: Site,
    target: StationMotion,
    dropped: list[dict[str, str]],
) -> Array | None:
    sampling, motions = plan.settings.sampling, [each.motion(site) for each in simulators]
    components, end_s = usable_part(target, motions[0], dropped)
    if not (horizontals := tuple(name for name in components if name in HORIZONTALS)):
        dropped.append(
            dropped_row(site.name, "the earthquake", "has no horizontal that can be used")
        )
        return None
    shaking_s = max(time_of_energy_s(motion, _SIMULATED_ENERGY) for motion in motions)
    end_s = min(end_s, max(shaking_s, _LEAST_END_S))
    observed = _horizontal_m_s(filtered_record(target, horizontals, end_s, sampling))
    predicted = np.exp(np.log([_horizontal_m_s(motion) for motion in motions]).mean(axis=0))
    low_hz, high_hz = sampling.band_hz[0], min(sampling.band_hz[1], 0.4 / sampling.interval_s)
    # A record tells nothing of a wave that does not fit into it a few times.
    low_hz = max(low_hz, 3 / (end_s - max(target.p_arrival_s, target.start_s)))
    clear = (low_hz <= FREQUENCIES_HZ) & (high_hz >= FREQUENCIES_HZ)
    clear &= observed > _LEAST_SIGNAL_TO_NOISE * _noise_m_s(target, horizontals, end_s)
    if not clear.any():
        dropped.append(
            dropped_row(site.name, "the earthquake", "is in its noise at every frequency")
        )
        return None
    return np.log(np.where(clear, observed, np.nan) / predicted)


def _horizontal_m_s(motion: Motion) -> Array:
    rows = [row for row, name in enumerate(motion.components) if name in HORIZONTALS]
    return _mean_amplitude_m_s(motion.acceleration_m_s2[rows], motion.interval_s)


def _noise_m_s(target: StationMotion, components: tuple[str, ...], end_s: float) -> Array | float:
    """What the noise before P would add up to by `end_s`; zero if too little was recorded."""
    noise_s = min(target.quiet_until_s - target.start_s, _MOST_NOISE_S)
    if noise_s < _LEAST_NOISE_S:
        return 0.0
    first_s, count = target.quiet_until_s - noise_s, round(noise_s / target.interval_s)
    samples = np.array([target.window(name, first_s, count) for name in components])
    return _mean_amplitude_m_s(samples, target.interval_s) * math.sqrt((end_s - first_s) / noise_s)


def _mean_amplitude_m_s(samples: Array, interval_s: float) -> Array:
    amplitudes = fourier_amplitude(samples.astype(float), interval_s, FREQUENCIES_HZ, _SMOOTHING)
    return np.sqrt(np.square(amplitudes).mean(axis=0))
