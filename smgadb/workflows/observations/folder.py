"""A run's folder of records, and each event's motions in it."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from smgadb.errors import InputError, warn
from smgadb.files.declarative.common import Event
from smgadb.files.records.reading import read_records
from smgadb.files.records.record import Record, Sensor
from smgadb.physics.rays import VelocityModel
from smgadb.workflows.observations.assembly import Timing, station_motion
from smgadb.workflows.observations.motion import InstrumentCode, StationMotion, Unusable


@dataclass
class EventMotions:
    """An event's motions, and why other stations in the folder have none.

    `instruments` holds every motion of a station and sensor, the most useful first.
    """

    instruments: dict[tuple[str, Sensor], list[StationMotion]] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)

    @property
    def found(self) -> dict[tuple[str, Sensor], StationMotion]:
        """The most useful motion of each station and sensor."""
        return {key: motions[0] for key, motions in self.instruments.items()}


class RecordFolder:
    """The records of a run. Each file is read once, however many events lie in it.

    A job in which the instrument's response cancels may take records in `counts`.
    """

    def __init__(self, folder: Path | None, counts: bool = False) -> None:
        if folder is None or not folder.is_dir():
            raise InputError(
                "no folder of records is given" if folder is None else "is not a folder",
                file=folder,
                remedy="Name the folder of records with --records DIR, or `records` in the file",
            )
        self.folder, self._counts = folder, counts
        self._read: dict[str | None, list[Record]] = {}

    def records_of(self, event: Event) -> list[Record]:
        """The records in the event's own subfolder or pattern, else all of them."""
        pattern = event.records
        if pattern not in self._read:
            if pattern is None or (self.folder / pattern).exists():
                paths = [self.folder / (pattern or "")]
            else:
                paths = [] if Path(pattern).is_absolute() else sorted(self.folder.rglob(pattern))
            self._read[pattern] = read_records(
                paths,
                responses=[self.folder],
                counts=self._counts,
                skip=lambda error: warn(f"Left out: {error}"),
            )
        if not self._read[pattern]:
            raise InputError(
                "holds no records" + (f" that match {pattern!r}" if pattern else ""),
                file=self.folder,
                remedy="Check --records; `smgadb records info DIR` lists what can be read",
            )
        return self._read[pattern]

    def coarsest_interval_s(self, events: Iterable[Event]) -> float:
        """The interval that serves all the events: the coarsest of their usual ones."""
        intervals_s = ([r.interval_s for r in self.records_of(event)] for event in events)
        return max(sorted(each)[len(each) // 2] for each in intervals_s)

    def motions(
        self,
        event: Event,
        medium: VelocityModel,
        interval_s: float,
        timing: Timing = "predicted",
    ) -> EventMotions:
        """Every station's motion in an event.

        The S arrival is the event's pick if it has one for the station, and else predicted from
        the origin time and, if `timing` says so, refined. With no origin time it is sought on the
        whole record.
        """
        if event.time is None and event.records is None and not event.s_picks:
            raise InputError(
                f"the records of event {event.id or ''} cannot be told from the others",
                remedy="Give its `time`, or its files as `records`",
            )
        instruments: dict[tuple[str, InstrumentCode], list[Record]] = defaultdict(list)
        for record in self.records_of(event):
            instruments[record.station, InstrumentCode.of(record)].append(record)
        for station in sorted(set(event.s_picks) - {station for station, _ in instruments}):
            warn(f"There is an S pick for {station}, which has no record of the event.")
        motions = EventMotions()
        for (station, code), records in sorted(instruments.items()):
            try:
                motion = station_motion(records, event, medium, interval_s, timing)
            except Unusable as reason:
                # Another instrument's absence says less than this one's fault.
                if station not in motions.missing or "no record here" not in str(reason):
                    motions.missing[station] = str(reason)
            else:
                motions.instruments.setdefault((station, code.sensor), []).append(motion)
        for each in motions.instruments.values():
            each.sort(
                key=lambda m: (m.instrument.in_counts, -len(m.components), m.start_s - m.end_s)
            )
        return motions


def common_sensor(
    station: str, events: Sequence[EventMotions], preferred: Sensor = "surface"
) -> Sensor | None:
    """The sensor that recorded all the events at a station.

    A borehole record is never paired with a surface one: the site's response would not cancel.
    """
    order: tuple[Sensor, ...] = (preferred, "surface", "borehole")
    return next((s for s in order if all((station, s) in e.instruments for e in events)), None)


def common_instruments(
    station: str, sensor: Sensor, events: Sequence[EventMotions]
) -> list[tuple[StationMotion, ...]]:
    """For each instrument that recorded all the events, their motions; the most useful first.

    Two instruments of one station may stand on different ground, so they are never paired.
    """
    choices = itertools.product(*(each.instruments.get((station, sensor), []) for each in events))
    return [
        motions
        for motions in choices
        if all(a.instrument.matches(b.instrument) for a, b in itertools.combinations(motions, 2))
    ]
