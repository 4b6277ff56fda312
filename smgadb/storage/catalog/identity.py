"""Telling whether two descriptions are of one earthquake."""

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple, Self

from duckdb import DuckDBPyConnection as Connection

from smgadb.files.declarative.study import Study
from smgadb.files.declarative.study_parts import StudyEvent
from smgadb.physics.geography import degrees_to_km
from smgadb.storage.selecting import IDS, id_list

_LARGE_MW = 6.5
# Agencies differ by a few seconds, and papers often print only the minute.
_SECONDS_APART, _SECONDS_APART_BY_MINUTE = 10, 70
# Early global locations of large earthquakes stray by 100 km.
_KM_APART, _KM_APART_LARGE, _KM_APART_BY_DAY = 50, 150, 60
_MW_APART, _MW_APART_BY_DAY = 0.7, 0.25


class Quake(NamedTuple):
    """What identifies an earthquake; `time` is UTC without a zone, as in the catalog."""

    id: str
    time: datetime | None
    day: date | None
    latitude: float | None
    longitude: float | None
    mw: float | None

    @classmethod
    def of(cls, event: StudyEvent) -> Self:
        time = event.time and event.time.replace(tzinfo=None)
        return cls(str(event.id), time, event.day, event.latitude, event.longitude, event.mw)


def same_earthquake(first: Quake, second: Quake) -> bool:
    """Whether time, place and size agree. A day alone identifies only a large earthquake."""
    apart_km = _apart_km(first, second)
    if apart_km is None or _contradict(first, second):
        return False
    if first.mw is None or second.mw is None:
        return bool(first.time and second.time)
    if first.time and second.time:
        return abs(first.mw - second.mw) <= _MW_APART
    return bool(
        first.day
        and second.day
        and min(first.mw, second.mw) >= _LARGE_MW
        and abs(first.mw - second.mw) <= _MW_APART_BY_DAY
        and apart_km <= _KM_APART_BY_DAY
    )


def _contradict(first: Quake, second: Quake) -> bool:
    if first.time and second.time:
        by_minute = any(time.second == time.microsecond == 0 for time in (first.time, second.time))
        most_s = _SECONDS_APART_BY_MINUTE if by_minute else _SECONDS_APART
        if abs((first.time - second.time).total_seconds()) > most_s:
            return True
    # A date may be local.
    elif first.day and second.day and abs((first.day - second.day).days) > 1:
        return True
    large = max(first.mw or 0, second.mw or 0) >= _LARGE_MW
    return (_apart_km(first, second) or 0) > (_KM_APART_LARGE if large else _KM_APART)


def _apart_km(first: Quake, second: Quake) -> float | None:
    if first.latitude is None or first.longitude is None:
        return None
    if second.latitude is None or second.longitude is None:
        return None
    step_deg = first.latitude - second.latitude, first.longitude - second.longitude
    return math.hypot(*degrees_to_km(*step_deg, (first.latitude + second.latitude) / 2))


def catalog_ids(connection: Connection, study: Study) -> dict[str, str]:
    """The ids that must change for the study's events to be the catalog's, as {own: catalog's}.

    An earthquake that the catalog has takes the id it has there. An id that another earthquake
    holds, as "mainshock" soon would, gets a number.
    """
    incoming = [Quake.of(event) for event in study.events]
    days = {near.isoformat() for quake in incoming for near in _days_around(quake)}
    rows = connection.execute(
        f"""SELECT event_id, time_utc, date, latitude, longitude, mw FROM events
        WHERE date::VARCHAR IN {IDS} OR event_id IN {IDS}
            OR regexp_replace(event_id, '-[0-9]+$', '') IN {IDS}""",
        [id_list(days), *[id_list(quake.id for quake in incoming)] * 2],
    ).fetchall()
    known = {row[0]: Quake(*row) for row in rows}
    by_day = defaultdict(list)
    for quake in known.values():
        by_day[quake.day].append(quake)
    # An event that only this study describes may be corrected freely.
    alone = connection.execute(
        "SELECT event_id FROM origins GROUP BY event_id HAVING bool_and(study_id = ?)", [study.id]
    ).fetchall()
    own = {event_id for (event_id,) in alone}

    def is_its(quake: Quake, event_id: str) -> bool:
        return event_id in known and (event_id in own or not _contradict(quake, known[event_id]))

    taken = {quake.id for quake in incoming if is_its(quake, quake.id)}
    new_ids = {}
    for quake in (quake for quake in incoming if not is_its(quake, quake.id)):
        matches = [
            other.id
            for day in _days_around(quake)
            for other in by_day[day]
            if other.id not in taken and same_earthquake(quake, other)
        ]
        event_id, number = matches[0] if len(matches) == 1 else quake.id, 1
        while event_id in taken or (event_id in known and _contradict(quake, known[event_id])):
            number += 1
            event_id = f"{quake.id}-{number}"
        taken.add(event_id)
        if event_id != quake.id:
            new_ids[quake.id] = event_id
    return new_ids


def at_odds_with_published(connection: Connection) -> Iterator[str]:
    """Where the user's events and the published ones disagree on what is one earthquake.

    An import settles that. So it comes only of an upgrade, which must not rename the user's rows.
    """
    query = """SELECT published, event_id, time_utc, date, latitude, longitude, mw FROM events
        WHERE published
        UNION SELECT published, event_id, time_utc, coalesce(time_utc::DATE, date), latitude,
            longitude, (SELECT mw FROM events e WHERE e.event_id = o.event_id)
        FROM origins o JOIN studies USING (study_id) WHERE NOT (published OR synthetic)
        ORDER BY ALL"""
    rows = [(row[0], Quake(*row[1:])) for row in connection.execute(query).fetchall()]
    known = {quake.id: quake for published, quake in rows if published}
    by_day = defaultdict(list)
    for quake in known.values():
        by_day[quake.day].append(quake)
    for own in (quake for published, quake in rows if not published):
        if own.id not in known:
            near = (other for day in _days_around(own) for other in by_day[day])
            for other in (other for other in near if same_earthquake(own, other)):
                yield f"your event {own.id} seems to be the published {other.id}"
        elif _contradict(own, known[own.id]):
            yield f"your event {own.id} is not the published earthquake of that id"


def _days_around(quake: Quake) -> Iterator[date]:
    if quake.day:
        yield from (quake.day + timedelta(days=shift) for shift in (-1, 0, 1))


def list_copies_of_published(connection: Connection) -> list[tuple[str, str]]:
    """The user's slip models that have a published one's tag, each with that model."""
    query = """
        WITH tagged AS (
            SELECT model_id, tag, published FROM models JOIN studies USING (study_id)
            WHERE method = 'slip-inversion' AND NOT synthetic
        )
        SELECT own.model_id, other.model_id FROM tagged own JOIN tagged other USING (tag)
        WHERE other.published AND NOT own.published ORDER BY ALL"""
    return connection.execute(query).fetchall()
