"""One sensor's motion in one earthquake, and what can be said of its quality."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smgadb.files.records.record import Record, Sensor, seed_prefix
from smgadb.physics import signal
from smgadb.physics.geometry import Position, epicentral_distance_km
from smgadb.physics.rays import VelocityModel
from smgadb.physics.units import VP_OVER_VS, Array

HORIZONTALS = ("EW", "NS")

_TAPER_S = 0.5
_BEFORE_P_S = 1.0
# S waves last longer with distance.
_BEFORE_S_S, _S_WAVES_S, _S_WAVES_S_PER_KM = 0.5, 3.0, 0.05
_LEAST_NOISE_S, _LONG_NOISE_S = 3.0, 10.0
# Smoothing this wide keeps one spectral hole from cutting the usable band in two.
_OCTAVE = 1 / 3


class InstrumentCode(NamedTuple):
    """What tells a station's instruments apart. `letters` are a SEED channel's first two."""

    sensor: Sensor
    in_counts: bool
    network: str
    location: str
    letters: str

    @classmethod
    def of(cls, record: Record) -> "InstrumentCode":
        location, letters = record.location.strip(" -"), seed_prefix(record.channel)
        return cls(record.sensor, record.in_counts, record.network, location, letters)

    def matches(self, other: "InstrumentCode") -> bool:
        """Whether the two can be one instrument. A format with no SEED code contradicts none."""
        if (self.sensor, self.in_counts) != (other.sensor, other.in_counts):
            return False
        if self.letters and other.letters:
            networks = {self.network, other.network} - {""}
            same_code = (self.location, self.letters) == (other.location, other.letters)
            return same_code and len(networks) < 2
        return len({self.location, other.location} - {""}) < 2

    def __str__(self) -> str:
        code = f"{self.network}.{self.location}.{self.letters}" if any(self[2:]) else ""
        return " ".join(filter(None, (self.sensor, code, "in counts" if self.in_counts else "")))


@dataclass(frozen=True, eq=False)
class StationMotion:
    """One sensor's components on one grid, which has a sample at time zero: the S arrival.

    `components` hold "EW", "NS" and "UD" as far as recorded, in m/s2 unless the instrument is in
    counts. `s_travel_s` is the predicted travel time, `ray_km` the ray's length, and `timing` says
    where `s_time` came from. `flaws` are the gaps and clipping of each component, as (kind, from,
    to) in seconds.
    """

    station: str
    instrument: InstrumentCode
    position: Position
    interval_s: float
    start_s: float
    components: dict[str, Array]
    s_time: datetime | None
    timing: str
    s_travel_s: float
    ray_km: float
    files: tuple[Path, ...]
    flaws: dict[str, list[tuple[str, float, float]]]

    @property
    def sensor(self) -> Sensor:
        return self.instrument.sensor

    @property
    def end_s(self) -> float:
        return self.start_s + len(next(iter(self.components.values()))) * self.interval_s

    @property
    def p_arrival_s(self) -> float:
        """The predicted P arrival, which is negative."""
        return -self.s_travel_s * (1 - 1 / VP_OVER_VS)

    @property
    def quiet_until_s(self) -> float:
        """Safely before P: where the noise ends, and the stretch that is summed begins."""
        return self.p_arrival_s - _BEFORE_P_S

    def window(self, component: str, start_s: float, n_samples: int) -> Array:
        """A stretch of a component without its baseline, faded at the ends, zero beyond the record.

        `start_s` is rounded to the grid; keep it a multiple of the interval.
        """
        samples = self.components[component]
        first = round((start_s - self.start_s) / self.interval_s)
        low, high = max(first, 0), min(first + n_samples, len(samples))
        result = np.zeros(n_samples)
        if high > low:
            piece = signal.without_baseline(samples[low:high])
            result[low - first : high - first] = signal.tapered(
                piece, round(_TAPER_S / self.interval_s)
            )
        return result

    def flaw(self, component: str, start_s: float, end_s: float) -> str | None:
        """Why this stretch of a component cannot be used, if there is a reason."""
        if component not in self.components:
            return f"has no {component} component"
        if self.end_s < end_s - self.interval_s:
            return f"is short: it ends {self.end_s:.1f} s after S, and {end_s:.1f} s are needed"
        if self.start_s > start_s + self.interval_s:
            return f"is short: it starts {-self.start_s:.1f} s before S, not {-start_s:.1f} s"
        for kind, begin_s, finish_s in self.flaws[component]:
            if begin_s <= end_s and finish_s >= start_s:
                return f"{kind} at {max(begin_s, start_s):.1f} s from S"
        if not self.window(component, start_s, round((end_s - start_s) / self.interval_s)).any():
            return "is flat: the channel is dead"
        return None

    def signal_to_noise(self, components: Sequence[str], frequencies_hz: Array) -> Array | None:
        """The S waves over the noise before P; None for a record that starts too late to tell."""
        signal_s = _BEFORE_S_S + _S_WAVES_S + _S_WAVES_S_PER_KM * self.ray_km
        noise_s = min(max(signal_s, _LONG_NOISE_S), self.quiet_until_s - self.start_s)
        if noise_s < _LEAST_NOISE_S:
            return None

        def density(from_s: float, length_s: float) -> Array:
            count = round(length_s / self.interval_s)
            samples = np.array([self.window(name, from_s, count) for name in components])
            spectra = signal.fourier_amplitude(samples, self.interval_s, frequencies_hz, _OCTAVE)
            return np.maximum(spectra.mean(axis=0) / math.sqrt(length_s), 1e-30)

        return density(-_BEFORE_S_S, signal_s) / density(self.quiet_until_s - noise_s, noise_s)


def travel_to(source: Position, station: Position, medium: VelocityModel) -> tuple[float, float]:
    """The time in s and the length in km of the ray from a source to a station."""
    ray = medium.rays_at(epicentral_distance_km(source, station), source.depth_km)
    return float(ray.time_s), float(ray.length_km)


class Unusable(Exception):
    """Why a sensor's records give no motion."""
