"""Earthquakes from QuakeML, Global CMT's NDK and CMTSOLUTION, and tables."""

import re
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from smgadb.errors import InputError, shortlist, suggestion
from smgadb.files.declarative.base import validate
from smgadb.files.declarative.common import Event
from smgadb.files.events.columns import (
    EVENT_ALIASES,
    settle_event_columns,
    settle_places,
    tectonic_class,
)
from smgadb.files.events.solutions import ANGLES, TENSOR, double_couple, ndk_events, quakeml_events
from smgadb.files.records.numbers import NUMBER, to_float
from smgadb.files.tables.frames import TableSource, name_of
from smgadb.files.tables.reading import read_table
from smgadb.files.text import MOST_TEXT_BYTES, decode, read_bytes
from smgadb.physics.units import DYNE_CM_PER_NM, moment_magnitude

_HYPOCENTRE = ("latitude", "longitude", "depth_km")
_NUMBERS = (*_HYPOCENTRE, "magnitude", "moment_nm", *ANGLES)
_DECIMAL = r"\s*(-?\d+\.\d*)"
_HYPOCENTRE_LINE = re.compile(r"\D*(\d{4})" + r"\s+(\d\d?)" * 4 + _DECIMAL * 4 + r"[-\d.\s]*(.*)")
_SIGNS = {
    "QuakeML": r"<(\w+:)?quakeml\b",
    "CMTSOLUTION": r"^[ \t]*event name:.*\s+time shift:",
    "NDK": r"^CENTROID:",
}


def event_format(text: str) -> str | None:
    """The name of the format of events that a text is in, unless it is a table."""
    fitting = (name for name, sign in _SIGNS.items() if re.search(sign, text[:4096], re.I | re.M))
    return next(fitting, None)


def read_events(source: TableSource) -> list[Event]:
    """The events of a file, recognised by its content, each at its hypocentre and origin time.

    A moment tensor's centroid is not used: rupture starts at the hypocentre.
    """
    events = _from_document(source) if isinstance(source, Path) else None
    events = _from_table(source) if events is None else events
    if not events:
        raise InputError("holds no events", file=name_of(source), remedy="Check the file")
    return events


def read_event(source: TableSource, id: str | None = None) -> Event:
    """The file's only event, or the one with this id or name."""
    events, path = read_events(source), name_of(source)
    chosen = [event for event in events if id is None or id in (event.id, event.name)]
    if len(chosen) == 1:
        return chosen[0]
    known = [event.id or event.name or "" for event in events]
    cause = f"holds {len(chosen) or 'no'} events" + (f" called {id!r}" if id else "")
    remedy = (
        suggestion(id, known)
        if id and not chosen
        else f"Name one by its id: {shortlist(known, 20)}"
    )
    raise InputError(cause, file=path, remedy=remedy)


def _from_document(path: Path) -> list[Event] | None:
    content = read_bytes(path, limit=MOST_TEXT_BYTES)
    text = decode(content, path, lenient=True)
    match event_format(text):
        case "QuakeML":
            placed = _numbered(quakeml_events(decode(content, path), path))
        case "NDK":
            placed = _numbered(ndk_events(text, path))
        case "CMTSOLUTION":
            placed = _cmtsolution_events(text, path)
        case _:
            return None
    settle_places(list(placed.values()), path)
    events = []
    for place, values in placed.items():
        try:
            events.append(validate(values, Event, path))
        except InputError as error:
            error.place = ", ".join(filter(None, (place, error.place)))
            raise
    return events


def _numbered(events: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    return {f"event {number}": values for number, values in enumerate(events, 1)}


def _cmtsolution_events(text: str, path: Path) -> dict[str, dict[str, Any]]:
    """ObsPy reads by column, and loses the century and the latitude's sign of a shifted line."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    starts = [i - 1 for i, (_, line) in enumerate(lines) if _names_event(line)]
    events = {}
    for start, end in zip(starts, [*starts[1:], len(lines)], strict=True):
        number, first_line = lines[max(start, 0)]
        entries = (line.partition(":") for _, line in lines[start + 1 : end])
        stated = {key.strip().lower(): value.strip() for key, _, value in entries}
        try:
            events[f"line {number}"] = _solution(first_line, stated)
        except (ValueError, OverflowError) as error:
            raise InputError(str(error), file=path, place=f"line {number}") from None
    return events


def _names_event(line: str) -> bool:
    return line.lstrip().lower().startswith("event name:")


def _solution(first_line: str, stated: dict[str, str]) -> dict[str, Any]:
    found = _HYPOCENTRE_LINE.match(first_line)
    if not found:
        raise ValueError("should give the date, time, latitude, longitude and depth. Check it")
    elements = [stated.get(f"m{axes}", "") for axes in TENSOR]
    if not all(re.fullmatch(NUMBER, element) for element in elements):
        raise ValueError("its moment tensor is cut or unreadable. Get it again from its provider")
    year, month, day, hour, minute = map(int, found.groups()[:5])
    second, latitude, longitude, depth_km = map(float, found.groups()[5:9])
    source = double_couple([to_float(element) / DYNE_CM_PER_NM for element in elements])
    return {
        "id": stated["event name"],
        "name": found[10].strip() or None,
        "time": datetime(year, month, day, hour, minute, tzinfo=UTC) + timedelta(seconds=second),
        "latitude": latitude,
        "longitude": longitude,
        "depth_km": depth_km,
        "magnitude": round(moment_magnitude(source["moment_nm"]), 2) if source else None,
        **source,
    }


def _from_table(source: TableSource) -> list[Event]:
    aliases = EVENT_ALIASES | {"event_id": ("id", *EVENT_ALIASES["event_id"])}
    optional = [column for column in aliases if column not in _HYPOCENTRE]
    table = read_table(source, _HYPOCENTRE, optional, aliases, near_misses=False)
    settle_event_columns(table)
    table.mention_unread(every=False)
    described = [
        {
            "id": row.text("event_id"),
            "name": row.text("event_name"),
            "time": row.time("time", day_column="date"),
            "tectonic_class": tectonic_class(row),
            **{column: row.number(column) for column in _NUMBERS},
        }
        for row in table.rows
    ]
    settle_places(described, table.path)
    return [
        row.validated(Event, **values) for row, values in zip(table.rows, described, strict=True)
    ]
