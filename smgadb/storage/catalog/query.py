"""Choosing models and earthquakes. This module stays light: a query must start at once."""

import math
from collections.abc import Iterable, Sequence
from datetime import date
from numbers import Integral
from typing import Any, TypedDict, Unpack

from duckdb import DuckDBPyConnection as Connection

from smgadb.errors import InputError, suggestion
from smgadb.files.dates import parse_date
from smgadb.storage.selecting import IDS, id_list, select_column

CLASSES = ("crustal", "interplate", "intraslab", "unknown")
SETTINGS = ("outer-rise", "oceanic", "deep")
METHODS = ("egf", "slip-inversion", "teleseismic", "other")
DATA_KINDS = ("strong-motion", "teleseismic", "geodetic", "tsunami", "other", "unknown")

_EVENTS_AS_MODELS = """(SELECT *, name AS event_name, NULL::VARCHAR AS method,
    NULL::VARCHAR AS study_id, NULL::VARCHAR AS data_kind FROM events)"""

OneOrMore = str | Sequence[str] | None
Condition = tuple[Any, ...]
"""SQL, and then its parameters."""


class Filters(TypedDict, total=False):
    """Conditions on models, all of which must hold. Bounds are inclusive, and None sets none.

    `region` is west, east, south, north in degrees, and `since` and `until` are days or years.
    `event` is any part of an event's id or name, and `study` a study's id. `mine` chooses the
    user's own rows, or if false the published ones. A list holds if any of its items does.
    """

    tectonic_class: OneOrMore
    method: OneOrMore
    data_kind: OneOrMore
    min_mw: float | None
    max_mw: float | None
    min_depth_km: float | None
    max_depth_km: float | None
    since: date | str | int | None
    until: date | str | int | None
    region: Sequence[float] | str | None
    event: OneOrMore
    study: OneOrMore
    mine: bool | None
    synthetic: bool | None


class Selection:
    """Filters, checked, as a `condition` on the view `model_summary` with its `parameters`."""

    _NAME = "event_name"
    _QUERY = "SELECT {} FROM model_summary WHERE {} ORDER BY date, model_id"

    def __init__(self, **filters: Unpack[Filters]) -> None:
        for key in filters.keys() - Filters.__optional_keys__:
            raise InputError(
                f"there is no filter {key!r}", remedy=suggestion(key, Filters.__optional_keys__)
            )
        self.given: dict[str, Any] = {k: v for k, v in filters.items() if v is not None}
        self.parameters: list[Any] = []
        self._clauses = ["true"]
        if "tectonic_class" in self.given:
            self._add_classes(self._words("tectonic_class", (*CLASSES, *SETTINGS)))
        # As printed, so that the Mw 7.0 of a table is not missed for being 6.9996.
        self._add_bounds("round(mw, 2)", "min_mw", "max_mw")
        self._add_bounds("depth_km", "min_depth_km", "max_depth_km")
        self._add_bounds("date", "since", "until")
        if "region" in self.given:
            west, east, south, north = region_edges(self.given["region"])
            span_deg = 360 if east - west >= 360 else (east - west) % 360
            self._add("latitude BETWEEN ? AND ?", south, north)
            self._add("fmod(longitude - ? + 720, 360) <= ? + 1e-9", west, span_deg)
        if "event" in self.given:
            parts = _texts(self.given["event"], "event")
            holds = f"contains(event_id, ?) OR contains(lower({self._NAME}), ?)"
            self._add(f"({' OR '.join([holds] * len(parts)) or 'false'})", *sorted(parts * 2))
        self._add_of_models(
            _among(f"coalesce({key}, 'unknown')", self._words(key, words))
            for key, words in (("method", METHODS), ("data_kind", DATA_KINDS))
            if key in self.given
        )
        of_studies = []
        if "study" in self.given:
            of_studies.append(_among("study_id", _texts(self.given["study"], "study", ",")))
        if "mine" in self.given:
            of_studies.append(("published != ?", _flag(self.given["mine"], "mine")))
        self._add_of_studies(of_studies)
        if "synthetic" in self.given:
            self._add("synthetic = ?", _flag(self.given["synthetic"], "synthetic"))

    @property
    def condition(self) -> str:
        return " AND ".join(self._clauses)

    @property
    def takes_whole_studies(self) -> bool:
        """Whether the condition also fits the table `studies`."""
        return self.given.keys() <= {"study", "mine", "synthetic"}

    def query(self, connection: Connection, columns: str = "*") -> Connection:
        """The chosen rows, by date, ready to be fetched."""
        return connection.execute(self._QUERY.format(columns, self.condition), self.parameters)

    def model_ids(self, connection: Connection) -> list[str]:
        return [model_id for (model_id,) in self.query(connection, "model_id").fetchall()]

    def study_ids(self, connection: Connection) -> list[str]:
        """Only where it `takes_whole_studies`."""
        query = f"SELECT study_id FROM studies WHERE {self.condition}"
        return select_column(connection, query, self.parameters)

    def event_and_model_ids(
        self, connection: Connection, without_events: Iterable[str]
    ) -> tuple[list[str], list[str]]:
        """The chosen events, also those with no model, and the chosen models by method."""
        where = f"{self.condition} AND event_id NOT IN {IDS}"
        parameters = [*self.parameters, id_list(without_events)]
        query = f"SELECT event_id, model_id FROM model_summary WHERE {where} ORDER BY method, 2"
        models = connection.execute(query, parameters).fetchall()
        query = f"SELECT event_id FROM {_EVENTS_AS_MODELS} WHERE {where}"
        events = {*select_column(connection, query, parameters), *(row[0] for row in models)}
        return sorted(events), [model_id for _, model_id in models]

    def _add(self, clause: str, *parameters: Any) -> None:
        self._clauses.append(clause)
        self.parameters += parameters

    def _add_classes(self, words: list[str]) -> None:
        """`setting` is named only if it is asked for: other tables than the catalog's lack it."""
        clause, *parameters = _among("coalesce(tectonic_class, 'unknown')", words)
        if settings := [word for word in words if word in SETTINGS]:
            clause = f"({clause} OR {_among('setting', settings)[0]})"
        self._add(clause, *parameters, *settings)

    def _add_of_models(self, conditions: Iterable[Condition]) -> None:
        for condition in conditions:
            self._add(*condition)

    _add_of_studies = _add_of_models

    def _words(self, key: str, known: Sequence[str]) -> list[str]:
        words = _texts(self.given[key], key, ",")
        for word in (word for word in words if word not in known):
            raise InputError(f"{word!r} is not known", place=key, remedy=suggestion(word, known))
        return words

    def _add_bounds(self, column: str, *keys: str) -> None:
        convert = _day if column == "date" else _number
        bounds: list[Any] = [convert(self.given[k], k) if k in self.given else None for k in keys]
        if None not in bounds and bounds[0] > bounds[1]:
            raise InputError(
                f"{keys[0]} {bounds[0]} lies beyond {keys[1]} {bounds[1]}", remedy="Swap them"
            )
        for bound, operator in zip(bounds, (">=", "<="), strict=True):
            if bound is not None:
                self._add(f"{column} {operator} ?", bound)


class EventSelection(Selection):
    """The same filters on the view `event_summary`."""

    _NAME = "name"
    _QUERY = "SELECT {} FROM event_summary WHERE {} ORDER BY date, time_utc, event_id"

    def _add_of_models(self, conditions: Iterable[Condition]) -> None:
        self._add_having("model_summary", list(conditions))

    def _add_of_studies(self, conditions: Iterable[Condition]) -> None:
        self._add_having("origins JOIN studies USING (study_id)", list(conditions))

    def _add_having(self, source: str, conditions: list[Condition]) -> None:
        if conditions:
            clauses = " AND ".join(clause for clause, *_ in conditions)
            parameters = [value for _, *values in conditions for value in values]
            self._add(f"event_id IN (SELECT event_id FROM {source} WHERE {clauses})", *parameters)


def _among(column: str, words: list[str]) -> Condition:
    return (f"{column} IN ({', '.join('?' * len(words)) or 'NULL'})", *words)


def _texts(value: Any, key: str, separator: str | None = None) -> list[str]:
    """One value or several, in lower case. A year is a part of an id too."""
    several = isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)
    items = list(value) if several else [value]
    for item in (item for item in items if not isinstance(item, str | Integral)):
        raise InputError(f"{item!r} cannot be used", place=key, remedy="Give text, or a list of it")
    parts = [p for item in items for p in (str(item).split(separator) if separator else [item])]
    return [str(part).strip().lower() for part in parts]


def _flag(value: Any, key: str) -> bool:
    if value not in (True, False):
        raise InputError(f"{value!r} is neither true nor false", place=key)
    return bool(value)


def _number(value: Any, key: str) -> float:
    try:
        if not math.isnan(number := float(value)):
            return number
    except (TypeError, ValueError):
        pass
    raise InputError(f"{value!r} is not a number", place=key)


def _day(value: date | str | int, key: str) -> date:
    text = str(value).strip()
    if len(text) == 4:
        text += "-01-01" if key == "since" else "-12-31"
    try:
        return parse_date(text)
    except ValueError as error:
        cause = str(error).partition(". Write")[0]
        raise InputError(cause, place=key, remedy="Write it as 2005-08-16, or as 2005") from None


def region_edges(region: Sequence[float] | str) -> list[float]:
    """West, east, south and north, checked."""
    parts = region.replace(",", "/").split("/") if isinstance(region, str) else region
    edges = [_number(part, "region") for part in parts] if isinstance(parts, Iterable) else []
    if len(edges) != 4 or not -90 <= edges[2] <= edges[3] <= 90 or max(map(abs, edges)) > 360:
        raise InputError(
            f"{region!r} is not a region",
            place="region",
            remedy="Give west/east/south/north in degrees, as 128/148/30/46",
        )
    return edges
