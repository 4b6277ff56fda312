"""What the records hold for a simulation: Green's functions, and observations to compare with."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from smgadb.errors import InputError, shortlist, suggestion
from smgadb.files.records.record import Sensor
from smgadb.physics.geometry import Position
from smgadb.physics.inspection import usable_band_hz
from smgadb.physics.signal import Band
from smgadb.physics.simulate.motion import COMPONENTS
from smgadb.physics.simulate.recorded import GreensFunctions
from smgadb.workflows.observations.folder import EventMotions, RecordFolder, common_instruments
from smgadb.workflows.observations.motion import StationMotion
from smgadb.workflows.simulate.scenario import Scenario

USUAL_END_S, _END_S_PER_KM, _LEAST_END_S = 25.0, 0.1, 5.0
_LEAST_SIGNAL_TO_NOISE = 2.0
# A small event must be clear of its noise over this much of the pass band, in octaves.
_LEAST_CLEAR_SHARE = 1 / 3
_ONLY_BOREHOLE = (
    "was recorded only in a borehole, and stochastic elements are for the surface. To use that "
    'record all the same, write sensor = "borehole"'
)


@dataclass(frozen=True, eq=False)
class Station:
    """`band_hz` is where the small events, if it has them, stand above their noise."""

    position: Position
    sensor: Sensor
    greens: GreensFunctions | None
    band_hz: Band | None
    target: StationMotion | None


@dataclass
class Recordings:
    """The stations by name, the files behind them, and what was left out and why."""

    stations: dict[str, Station] = field(default_factory=dict)
    files: set[Path] = field(default_factory=set)
    dropped: list[dict[str, str]] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    were_read: bool = False

    def drop(self, station: str, what: str, reason: str) -> None:
        self.dropped.append(dropped_row(station, what, reason))


def dropped_row(station: str, what: str, reason: str) -> dict[str, str]:
    return {"station": station, "record": what, "reason": reason}


class NoUsableRecords(InputError):
    """A simulation has no sites but its stations, and each of them is among the `dropped`."""

    dropped: list[dict[str, str]]


def read_recordings(scenario: Scenario, folder: RecordFolder | None = None) -> Recordings:
    """A station counts if it has the small events, or the earthquake itself.

    `folder` is that of the scenario's records, for a caller that has read it already.
    """
    file, event = scenario.file, scenario.event
    found = Recordings()
    observed = bool(event.time or event.records or event.s_picks)
    if not scenario.small_events and (file.records is None or not observed):
        if file.records is not None and file.model is None:
            raise InputError(
                "records are given, but no event has any",
                remedy="Give the event's `time`, add [[small_events]], or leave the records out",
            )
        if file.records is None and file.stations:
            raise InputError(
                "names stations, but there are no records to take them from",
                place="stations",
                remedy="Give their folder with --records DIR, or list the places as `sites`",
            )
        return found
    found.were_read = True
    folder, interval_s = folder or RecordFolder(file.records), scenario.sampling.interval_s
    smalls = {
        name: folder.motions(small, scenario.medium, interval_s)
        for name, small in scenario.small_events.items()
    }
    targets = folder.motions(event, scenario.medium, interval_s) if observed else EventMotions()
    everything = [targets, *smalls.values()]
    names = {name for each in everything for name in (*each.missing, *(k[0] for k in each.found))}
    for name in file.stations or ():
        if name not in names:
            cause = f"no record is from {name!r}"
            raise InputError(cause, place="stations", remedy=suggestion(name, names))
    for name in sorted(names if file.stations is None else file.stations):
        _add_station(found, name, smalls, targets, scenario)
    if found.dropped and not (found.stations or file.sites or file.grid):
        first = found.dropped[0]
        error = NoUsableRecords(
            f"there is nowhere to simulate, since no record can be used. At {first['station']}, "
            f"{first['record']} {first['reason']}",
            remedy="Mend that, or add `sites` or a [grid]",
        )
        error.dropped = found.dropped
        raise error
    found.caveats += _borehole_caveats(found, scenario)
    return found


def _borehole_caveats(found: Recordings, scenario: Scenario) -> Iterator[str]:
    if unused := [row["station"] for row in found.dropped if row["reason"] == _ONLY_BOREHOLE]:
        yield f"At {shortlist(unused)}, the earthquake {_ONLY_BOREHOLE}."
    buried = [n for n, s in found.stations.items() if s.sensor == "borehole" and not s.greens]
    if buried and scenario.file.ground.site_terms is None:
        yield (
            f"At {shortlist(buried)}, a borehole record is set beside a simulation of the surface, "
            "which shakes more. Learn the sensor's own term with `smgadb site-terms`."
        )


def _add_station(
    found: Recordings,
    name: str,
    smalls: dict[str, EventMotions],
    targets: EventMotions,
    scenario: Scenario,
) -> None:
    events, preferred = list(smalls.values()), scenario.file.sensor
    paired = _of_one_instrument(name, [*events, targets], preferred) if smalls else ()
    summed = paired[:-1] or (_of_one_instrument(name, events, preferred) if smalls else ())
    if smalls and not summed:
        _drop_small_events(found, name, smalls)
    motions = dict(zip(smalls, summed, strict=False))
    greens, band_hz = _greens(found, motions, scenario) if motions else (None, None)
    if greens:
        target = paired[-1] if paired else None
    else:
        alone = targets.instruments.get((name, preferred)) or targets.instruments.get(
            (name, "surface")
        )
        target = alone[0] if alone else None
    if target is None and (targets.instruments or targets.missing):
        found.drop(name, "the earthquake", _why_unobserved(name, targets, summed if greens else ()))
    if target:
        target = _before_others(target, scenario)
    used = [*(motions.values() if greens else ()), *([target] if target else [])]
    if used:
        found.stations[name] = Station(used[0].position, used[0].sensor, greens, band_hz, target)
        found.files.update(path for motion in used for path in motion.files)


def _of_one_instrument(
    name: str, events: list[EventMotions], preferred: Sensor
) -> tuple[StationMotion, ...]:
    """A motion of each event, or none if no instrument of the station recorded them all."""
    sensors: tuple[Sensor, ...] = (preferred, "surface", "borehole")
    return next((each for s in sensors for each in common_instruments(name, s, events)), ())


def _drop_small_events(found: Recordings, name: str, smalls: dict[str, EventMotions]) -> None:
    absent = {key: each for key, each in smalls.items() if not _sensors(name, each)}
    for key, each in absent.items():
        found.drop(name, f"small event {key}", each.missing.get(name, "has no record here"))
    if not absent:
        found.drop(name, "the small events", "were recorded by different instruments")


def _why_unobserved(name: str, targets: EventMotions, summed: tuple[StationMotion, ...]) -> str:
    sensors = _sensors(name, targets)
    if summed and summed[0].sensor in sensors:
        return "was recorded by another instrument than the small events"
    if name in targets.missing or not sensors:
        return targets.missing.get(name, "has no record here")
    if summed:
        other, own = sensors[0], summed[0].sensor
        return f"was recorded by the {other} sensor, and the small events by the {own} sensor"
    return _ONLY_BOREHOLE


def _sensors(name: str, event: EventMotions) -> list[Sensor]:
    return [sensor for station, sensor in event.instruments if station == name]


def _before_others(target: StationMotion, scenario: Scenario) -> StationMotion:
    """The record up to where the file ends it, or to the first small event in its coda."""
    times = [small.time for small in scenario.small_events.values() if small.time]
    after_s = [(time - target.s_time).total_seconds() for time in times if target.s_time]
    others_s = min((each for each in after_s if each > USUAL_END_S), default=target.end_s)
    end_s = scenario.file.output.observed_end_s or others_s
    count = round((end_s - target.start_s) / target.interval_s)
    return replace(target, components={k: v[:count] for k, v in target.components.items()})


def _greens(
    found: Recordings, motions: dict[str, StationMotion], scenario: Scenario
) -> tuple[GreensFunctions | None, Band | None]:
    """Each small event from just before P, in the components that all of them have unspoilt."""
    interval_s, name = scenario.sampling.interval_s, next(iter(motions.values())).station
    first = math.floor(min(m.quiet_until_s for m in motions.values()) / interval_s)
    ends_s, flawed = {}, set()
    for key, motion in motions.items():
        wanted_s = scenario.small_events[key].end_s or USUAL_END_S + _END_S_PER_KM * motion.ray_km
        ends_s[key] = max(min(wanted_s, motion.end_s), min(wanted_s, _LEAST_END_S))
        start_s = min(max(first * interval_s, motion.start_s), 0.0)
        for component in motion.components:
            if flaw := motion.flaw(component, start_s, ends_s[key]):
                found.drop(name, f"small event {key}, {component}", flaw)
                flawed.add(component)
    shared = [c for c in COMPONENTS if all(c in m.components for m in motions.values())]
    components = tuple(c for c in shared if c not in flawed)
    if not set(components) - {"UD"}:
        found.drop(name, "the small events", "have no horizontal component that can be used")
        return None, None
    greens = GreensFunctions(
        components,
        first * interval_s,
        {
            key: np.array(
                [
                    motion.window(c, first * interval_s, int(ends_s[key] / interval_s) - first)
                    for c in components
                ]
            )
            for key, motion in motions.items()
        },
        {key: motion.ray_km for key, motion in motions.items()},
    )
    bands = [_clear_band_hz(m, components, scenario.sampling.band_hz) for m in motions.values()]
    low_hz = max(band[0] if band else math.inf for band in bands)
    high_hz = min(band[1] if band else 0.0 for band in bands)
    passed_hz = scenario.sampling.band_hz
    if high_hz / low_hz < (passed_hz[1] / passed_hz[0]) ** _LEAST_CLEAR_SHARE:
        where = f"only at {low_hz:.2g}-{high_hz:.2g} Hz" if low_hz < high_hz else "nowhere"
        found.drop(name, "the small events", f"are noisy: twice their noise {where}")
        return None, None
    return greens, (low_hz, high_hz)


def _clear_band_hz(motion: StationMotion, components: tuple[str, ...], band: Band) -> Band | None:
    """Where the S waves stand above the noise before P; all of `band` if no noise was recorded."""
    frequencies_hz = np.geomspace(band[0], min(band[1], 0.4 / motion.interval_s), 40)
    ratios = motion.signal_to_noise([c for c in components if c != "UD"], frequencies_hz)
    return (
        band if ratios is None else usable_band_hz(frequencies_hz, ratios, _LEAST_SIGNAL_TO_NOISE)
    )
