"""The past earthquakes that site terms are learnt from, each as a simulation's file."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from smgadb.errors import InputError
from smgadb.files.declarative.base import Declared
from smgadb.files.declarative.common import Event
from smgadb.files.events.reading import read_events
from smgadb.files.tables.frames import TableSource, name_of
from smgadb.workflows.simulate.scenario import Scenario, load_scenario

_REALISATIONS = 12
# What a scenario says of its region and its stations, and not of its earthquake.
_REGIONAL_KEYS = (
    *("encoding", "seed", "records", "sites", "stations", "sensor", "band_hz", "sampling_hz"),
    *("medium", "preset", "stored_preset", "ground", "elements", "output"),
)
_ANY_PLANE = {"strike_deg": 0.0, "dip_deg": 45.0}


class PastEvent(NamedTuple):
    """`keys` are those of its simulation, and `origin` is the user's file behind them."""

    name: str
    keys: dict[str, Any]
    origin: Declared


def events_of_files(
    files: Sequence[Declared], records: Path | str | None, db: Path | str | None
) -> list[PastEvent]:
    """Each file is the simulation of one earthquake that was recorded."""
    events = []
    for number, origin in enumerate(files, 1):
        scenario = _scenario(origin, records, db)
        file, event = scenario.build_stored_file(), scenario.event
        if not (event.time or event.records or event.s_picks):
            raise InputError(
                "its earthquake has no `time`, so its records cannot be found",
                file=None if isinstance(origin, Mapping) else origin,
                remedy="Add the time to [event], or list past earthquakes with --events",
            )
        keys = _for_learning(dict(file), number)
        events.append((event, PastEvent(_name(event, number), keys, origin)))
    return _distinct(events, None)


def events_of_table(
    origin: Declared, table: TableSource, records: Path | str | None, db: Path | str | None
) -> list[PastEvent]:
    """The table's earthquakes in the file's region. It lends the class and plane that they lack."""
    scenario, events = _scenario(origin, records, db), []
    file = scenario.file
    regional = {key: getattr(file, key) for key in _REGIONAL_KEYS}
    for number, event in enumerate(read_events(table), 1):
        name = _name(event, number)
        for what, value in (("time", event.time), ("magnitude", event.best_moment_nm)):
            if value is None:
                raise InputError(f"{name} has no {what}", file=name_of(table), remedy="Add it")
        plane = {
            key: next(
                v for v in (getattr(event, key), getattr(file.fault, key), usual) if v is not None
            )
            for key, usual in _ANY_PLANE.items()
        }
        described = dict(event) | {
            "tectonic_class": event.tectonic_class or scenario.tectonic_class
        }
        keys = _for_learning(regional | {"event": described, "fault": plane}, number)
        events.append((event, PastEvent(name, keys, origin)))
    return _distinct(events, name_of(table))


def _scenario(origin: Declared, records: Path | str | None, db: Path | str | None) -> Scenario:
    scenario = load_scenario(origin, records, db)
    if scenario.file.records is None:
        raise InputError(
            "no folder of records is given",
            file=None if isinstance(origin, Mapping) else origin,
            remedy="Name the folder of records with --records DIR, or `records` in the file",
        )
    return scenario


def _for_learning(keys: dict[str, Any], number: int) -> dict[str, Any]:
    """Without an earlier table of terms, and without what only a run's own outputs need.

    Each earthquake has its own seed, or the simulations' noise at a station would not average out.
    """
    ground = keys["ground"].model_copy(update={"site_terms": None})
    output = keys["output"].model_copy(update={"waveforms": "none", "waveform_sites": []})
    ensemble = {"realisations": _REALISATIONS, "seed": keys["seed"] + number}
    return keys | ensemble | {"ground": ground, "grid": None, "output": output}


def _name(event: Event, number: int) -> str:
    time = event.time and f"{event.time:%Y-%m-%dT%H:%M:%S}Z"
    return event.id or time or event.name or f"event {number}"


def _distinct(events: list[tuple[Event, PastEvent]], file: Path | None) -> list[PastEvent]:
    """An earthquake that counted twice would make its terms look surer than they are."""
    marks = [event.time or (event.hypocentre, event.records) for event, _ in events]
    mark, count = Counter(marks).most_common(1)[0]
    if count > 1:
        twice = events[marks.index(mark)][1].name
        raise InputError(f"the earthquake {twice} is given twice", file=file, remedy="Keep one")
    return [past for _, past in events]
