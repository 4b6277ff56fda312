"""Measuring the short-period level A from records, and keeping it with the event."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smgadb.answers.check import LevelCheck
from smgadb.answers.short_period_level import LevelAnswer
from smgadb.errors import InputError
from smgadb.files.declarative.base import Declared
from smgadb.files.declarative.common import size_caveats
from smgadb.files.declarative.short_period_level import ShortPeriodLevelFile
from smgadb.files.declarative.study import Study
from smgadb.files.declarative.study_parts import ShortPeriodLevel
from smgadb.files.laws import published_law
from smgadb.files.tables.site_terms import read_site_terms
from smgadb.physics.regression import FEWEST_POINTS, fit_line
from smgadb.physics.signal import fourier_amplitude
from smgadb.physics.source_spectrum import Rock, source_spectrum_nm_s2
from smgadb.physics.units import Array, moment_magnitude
from smgadb.workflows.catalog.sources import study_event
from smgadb.workflows.observations.folder import RecordFolder
from smgadb.workflows.observations.motion import HORIZONTALS, StationMotion
from smgadb.workflows.runs import load_run_file

_LEAD_S = 2.0
_LEAST_SIGNAL_TO_NOISE = 3.0
_SHORTEST_NOISE_S = 2.0


@dataclass(frozen=True, eq=False)
class StationLevel:
    motion: StationMotion
    spectrum_nm_s2: Array
    level_nm_s2: float
    signal_to_noise: float | None


@dataclass(frozen=True, eq=False)
class MeasuredLevel:
    """The source spectrum seen from each station, and why the others were left out."""

    file: ShortPeriodLevelFile
    source: Rock
    duration_s: float
    frequencies_hz: Array
    stations: list[StationLevel]
    dropped: dict[str, str]

    @property
    def level_nm_s2(self) -> float:
        """The geometric mean over the stations."""
        return float(10 ** self._logs.mean())

    @property
    def inputs(self) -> list[Path]:
        records = [path for station in self.stations for path in station.motion.files]
        return [*records, *filter(None, [self.file.ground.site_terms])]

    @property
    def _logs(self) -> Array:
        return np.log10([station.level_nm_s2 for station in self.stations])

    def record(self) -> LevelAnswer:
        """The result in plain values."""
        count, moment_nm = len(self.stations), self.file.event.best_moment_nm
        bounds = (None, None)
        if count >= FEWEST_POINTS:
            line = fit_line(np.zeros(count), self._logs, slope=0.0, seed=self.file.seed)
            bounds = tuple(10 ** line.confidence_at(0.0))
        crustal = published_law("a", "crustal")[0]
        return {
            "short_period_level_nm_s2": self.level_nm_s2,
            "low_nm_s2": bounds[0],
            "high_nm_s2": bounds[1],
            "sigma_log10": self._logs.std(ddof=1) if count > 1 else None,
            "n_stations": count,
            "moment_nm": moment_nm,
            "ratio_to_crustal_law": moment_nm and self.level_nm_s2 / crustal.at(moment_nm),
            "duration_s": self.duration_s,
            "stations": [
                {
                    "station": each.motion.station,
                    "distance_km": each.motion.ray_km,
                    "level_nm_s2": each.level_nm_s2,
                    "ratio_to_mean": each.level_nm_s2 / self.level_nm_s2,
                    "signal_to_noise": each.signal_to_noise,
                }
                for each in self.stations
            ],
            "dropped": [{"station": name, "reason": why} for name, why in self.dropped.items()],
            "caveats": self.caveats(),
        }

    def caveats(self) -> list[str]:
        event, ground, caveats = self.file.event, self.file.ground, size_caveats(self.file.event)
        if ground.site_terms is None:
            caveats.append(
                f"No site terms are given: every station is taken to stand on rock of "
                f"{ground.vs_km_s:g} km/s. Softer ground makes A too high."
            )
        if len(self.stations) < FEWEST_POINTS:
            caveats.append(f"With under {FEWEST_POINTS} stations, A has no interval.")
        if event.moment_nm is None and event.magnitude is not None:
            caveats.append("The moment is taken from the magnitude.")
        if event.best_moment_nm:
            corner_hz = math.sqrt(self.level_nm_s2 / event.best_moment_nm) / (2 * math.pi)
            if corner_hz > self.file.band_hz[0] / 2:
                caveats.append(
                    f"The corner frequency is near {corner_hz:.2g} Hz, so the spectrum is not yet "
                    "flat in the band and A is too low. Raise `band_hz`."
                )
        return caveats

    def study(self, run_id: str) -> Study:
        """The level as a study of its own, which a later measurement of the event replaces."""
        low_hz, high_hz = self.file.band_hz
        level = ShortPeriodLevel(
            level_nm_s2=self.level_nm_s2,
            source="smgadb",
            status="derived",
            note=f"From {len(self.stations)} stations, {low_hz:g}–{high_hz:g} Hz"
            + ("." if self.file.ground.site_terms else ", without site terms."),
        )
        event = study_event(self.file.event).model_copy(update={"short_period_levels": [level]})
        return Study(
            id=f"level-{'synthetic-' * self.file.synthetic}{event.id}",
            run_id=run_id,
            title=self.file.title,
            synthetic=self.file.synthetic,
            events=[event],
        )


def measure(file: ShortPeriodLevelFile) -> MeasuredLevel:
    event, (low_hz, high_hz) = file.event, file.band_hz
    folder = RecordFolder(file.records)
    interval_s = folder.coarsest_interval_s([event])
    highest_hz = 0.4 / interval_s
    if high_hz > highest_hz:
        raise InputError(
            f"{high_hz:g} Hz is too high for records of {1 / interval_s:g} samples a second",
            place="band_hz",
            remedy=f"End the band at {highest_hz:g} Hz or below",
        )
    motions = folder.motions(
        event, file.medium.velocity_model(event.depth_km), interval_s, file.timing
    )
    magnitude = moment_magnitude(event.best_moment_nm or 1.0)
    duration_s = file.duration_s or 20 * 10 ** (max(magnitude - 7, 0) / 2)
    source = Rock(
        file.medium.source_vs_km_s(event.depth_km),
        file.density_kg_m3 or (2700.0 if event.depth_km < 30 else 3300.0),
    )
    # The band is sampled evenly for its mean, and the rest for the figure.
    shown_hz = np.geomspace(min(0.2, low_hz), min(max(20.0, high_hz), highest_hz), 80)
    outside = (shown_hz < low_hz) | (shown_hz > high_hz)
    frequencies_hz = np.union1d(shown_hz[outside], np.linspace(low_hz, high_hz, 49))
    table = file.ground.site_terms
    terms = read_site_terms(table, frequencies_hz) if table else None

    stations, dropped = [], dict(motions.missing)
    for (name, sensor), motion in motions.found.items():
        if sensor == "borehole":
            if (name, "surface") not in motions.found:
                dropped.setdefault(name, "has a borehole record only")
            continue
        dropped.pop(name, None)
        site = 1.0 if terms is None else terms.get(name.upper(), terms.get(""))
        if (reason := _unfit(motion, file, duration_s)) or site is None:
            dropped[name] = reason or "has no site term"
            continue
        level = _station_level(motion, file, source, duration_s, frequencies_hz, site)
        if (level.signal_to_noise or math.inf) < _LEAST_SIGNAL_TO_NOISE:
            dropped[name] = f"is only {level.signal_to_noise:.1f} times its noise"
        else:
            stations.append(level)
    if not stations:
        reasons = "; ".join(f"{name} {why}" for name, why in list(dropped.items())[:5])
        raise InputError(
            f"no station can be used: {reasons}",
            file=file.records,
            remedy="Check the event's time and place, `duration_s` and `max_distance_km`",
        )
    stations.sort(key=lambda station: station.motion.ray_km)
    return MeasuredLevel(file, source, duration_s, frequencies_hz, stations, dropped)


def check_file(
    path: Declared, records: Path | str | None = None, db: Path | str | None = None
) -> LevelCheck:
    """The stations that a run would use and leave out."""
    record = measure(load_run_file(path, ShortPeriodLevelFile, records)).record()
    return {
        "n_stations": record["n_stations"],
        "duration_s": record["duration_s"],
        "stations": record["stations"],
        "dropped": record["dropped"],
    }


def _unfit(motion: StationMotion, file: ShortPeriodLevelFile, duration_s: float) -> str | None:
    if motion.station.upper() in map(str.upper, file.exclude):
        return "is excluded by the file"
    if motion.ray_km > file.max_distance_km:
        return f"is {motion.ray_km:.0f} km away"
    flaws = (motion.flaw(name, -_LEAD_S, duration_s - _LEAD_S) for name in HORIZONTALS)
    return next(filter(None, flaws), None)


def _station_level(
    motion: StationMotion,
    file: ShortPeriodLevelFile,
    source: Rock,
    duration_s: float,
    frequencies_hz: Array,
    site: Array | float,
) -> StationLevel:
    def amplitude(start_s: float, length_s: float) -> Array:
        count = round(length_s / motion.interval_s)
        pair = np.array([motion.window(name, start_s, count) for name in HORIZONTALS])
        return np.hypot(*fourier_amplitude(pair, motion.interval_s, frequencies_hz))

    in_band = (frequencies_hz >= file.band_hz[0]) & (frequencies_hz <= file.band_hz[1])
    observed = amplitude(-_LEAD_S, duration_s)
    spectrum = source_spectrum_nm_s2(
        observed,
        frequencies_hz,
        distance_km=motion.ray_km,
        s_travel_s=motion.s_travel_s,
        quality=file.medium.q0 * frequencies_hz**file.medium.q_exponent,
        source=source,
        ground=Rock(file.ground.vs_km_s, file.ground.density_kg_m3),
        free_surface=file.ground.free_surface,
        site=site,
    )
    # A triggered record may start too late to show its noise.
    quiet_until_s = motion.p_arrival_s - _LEAD_S
    noise_s, signal_to_noise = min(quiet_until_s - motion.start_s, duration_s), None
    if noise_s >= _SHORTEST_NOISE_S:
        noise = amplitude(quiet_until_s - noise_s, noise_s)[in_band].mean()
        if noise > 0:
            signal_to_noise = observed[in_band].mean() / noise * math.sqrt(noise_s / duration_s)
    return StationLevel(motion, spectrum, float(spectrum[in_band].mean()), signal_to_noise)
