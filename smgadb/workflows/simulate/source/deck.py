"""An input deck of egfm as the keys of a scenario."""

import glob
import math
from collections import defaultdict
from datetime import datetime
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.base import validate
from smgadb.files.declarative.simulate import SimulateFile
from smgadb.files.egfm import Deck, DeckEvent, read_deck
from smgadb.files.records.reading import read_records
from smgadb.files.records.record import Record
from smgadb.physics import crack
from smgadb.physics.geometry import LocalFrame, Position

Table = dict[str, Any]

_USUAL_STRESS_MPA = 10.0
# Published SMGAs slip for a fifth of W / (2 Vr) or longer.
_SHORTEST_RISE = 1 / 8


def with_deck(file: SimulateFile, path: Path, caveats: list[str]) -> SimulateFile:
    """The file with the deck's values in its place, under whatever keys the file itself gives."""
    deck = read_deck(path)
    caveats += deck.caveats
    own = file.model_dump(by_alias=True, exclude_unset=True, exclude={"egfm_deck"})
    folder = file.records or path.parent
    patterns, record = _records(deck, folder, own, caveats)
    if record.latitude is None or record.longitude is None:
        raise InputError(
            "does not say where its station is, and a deck has only distances",
            file=record.files[0],
            remedy="Give the station's latitude and longitude in a records.toml beside it",
        )
    station = Position(record.latitude, record.longitude)
    target, small = _event(deck.target, station), _event(deck.small, station)
    plane = {key: getattr(deck.target, key) for key in ("dip_deg", "rake_deg")}
    patch = dict(deck.patch)
    speed_km_s = patch.pop("rupture_velocity_km_s")
    if deck.small.magnitude is None and not file.small_events:
        cell_km2 = abs(patch["length_km"] * patch["width_km"] / max(patch["nx"] * patch["nw"], 1))
        small["moment_nm"] = crack.circular_moment_nm(_USUAL_STRESS_MPA, max(cell_km2, 1e-6))
        caveats.append(
            "The deck gives no magnitudes, so the small event is taken as a crack of "
            f"{_USUAL_STRESS_MPA:g} MPa. That sets the SMGA's moment, but not the recorded motion."
        )
    if (
        patch["nt"] > 1
        and 2 * speed_km_s * patch["rise_time_s"] < _SHORTEST_RISE * patch["width_km"]
    ):
        caveats.append(
            f"The deck's tra of {patch['rise_time_s']:g} s is read as the whole SMGA's rise time. "
            "If it is the small event's, give nt times it as rise_time_s under [[patches]]."
        )
    keys = {
        "title": f"The egfm deck {path.name} at {record.station}",
        "records": folder,
        "band_hz": deck.band_hz,
        "sampling_hz": round(1 / record.interval_s, 6),
        "event": target | {"records": patterns[0]},
        "small_events": [small | {"records": patterns[1]}],
        "fault": plane
        | {"strike_deg": deck.target.strike_deg % 360, "rupture_velocity_km_s": speed_km_s},
        "medium": {"vs_km_s": deck.vs_km_s},
        "patches": [patch],
    }
    if file.event and file.event.moment_nm:
        del keys["event"]["magnitude"]  # type: ignore[attr-defined]
    return validate(_overlaid(keys, own), SimulateFile, path)


def _overlaid(under: Any, over: Any) -> Any:
    """Tables are joined key by key, and lists of tables entry by entry."""
    if isinstance(under, dict) and isinstance(over, dict):
        return under | {key: _overlaid(under.get(key), value) for key, value in over.items()}
    if isinstance(under, list) and isinstance(over, list):
        return [*map(_overlaid, under, over), *under[len(over) :], *over[len(under) :]]
    return under if over is None else over


def _event(event: DeckEvent, station: Position) -> Table:
    """The event at the epicentre from which the station lies at the deck's distance and azimuth."""
    azimuth = math.radians(event.azimuth_deg)
    wanted_km = event.distance_km * np.array([math.sin(azimuth), math.cos(azimuth), 0.0])
    epicentre = station
    # The meridians converge, so a step back from the station needs correcting.
    for _ in range(8):
        frame = LocalFrame(epicentre.latitude, epicentre.longitude)
        epicentre = frame.to_position(frame.to_km(station) - wanted_km)
    return {
        "latitude": round(epicentre.latitude, 6),
        "longitude": round(epicentre.longitude, 6),
        "depth_km": event.depth_km,
        "magnitude": event.magnitude,
    }


def _records(deck: Deck, folder: Path, own: Table, caveats: list[str]) -> tuple[list[str], Record]:
    """The patterns of the target's and the small event's files, and a record of the station."""
    given = [
        table.get("records") for table in (own.get("event") or {}, *own.get("small_events", []))
    ]
    # A deck's paths are those of the machine that it ran on.
    names = [
        event.record.replace("\\", "/").rpartition("/")[2] for event in (deck.target, deck.small)
    ]
    patterns: list[str] = _overlaid([glob.escape(name) for name in names], given)
    found = [_matching(folder, pattern) for pattern in patterns]
    if all(found):
        if records := read_records(found[1], responses=[folder]):
            return patterns, records[0]
        raise InputError("holds no record", file=found[1][0], remedy="Convert it to a known format")
    events: dict[datetime | None, list[Record]] = defaultdict(list)
    for record in read_records([folder], skip=lambda error: None) if folder.is_dir() else []:
        if record.station.upper() == deck.station.upper():
            events[record.start].append(record)
    ordered = sorted(events.values(), key=lambda records: -max(r.peak_m_s2 for r in records))
    stems = [_shared_start([r.files[0].name for r in records]) for records in ordered]
    if len(stems) != 2 or stems[0].startswith(stems[1]) or stems[1].startswith(stems[0]):
        raise InputError(
            f"the deck's records {names[0]} and {names[1]} are not both in {folder}, nor are "
            f"just two earthquakes recorded at {deck.station}",
            remedy="Name their folder with --records DIR, or correct the deck's two file names",
        )
    caveats.append(
        f"The deck's {names[0]} and {names[1]} are not among the records. Of the two earthquakes "
        f"at {deck.station}, the stronger ({stems[0]}) is taken as the target and the other "
        f"({stems[1]}) as the small event."
    )
    return [f"{glob.escape(stem)}*" for stem in stems], ordered[1][0]


def _shared_start(names: list[str]) -> str:
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in alike)


def _matching(folder: Path, pattern: str) -> list[Path]:
    is_usable = pattern.strip("./") and not Path(pattern).is_absolute() and "\0" not in pattern
    try:
        return sorted(folder.rglob(pattern)) if is_usable else []
    except (OSError, ValueError):
        return []
