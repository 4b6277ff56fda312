"""Rows back into the documents that they came from."""

import json
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC

from duckdb import DuckDBPyConnection as Connection

from smgadb.files.declarative.study import Study
from smgadb.files.declarative.study_parts import StudyEvent
from smgadb.storage.selecting import IDS, Row, id_list, select

_KEYS = {"study_id", "event_id", "model_id", "number", "published"}
_JSON_COLUMNS = {"provenance", "layers", "verdicts", "cites"}
_FILE_KEYS = {"time_utc": "time", "tectonic_class": "class", "mean_rise_time_s": "rise_time_s"}


def load_studies(connection: Connection, study_ids: Iterable[str]) -> list[Study]:
    """Whole studies; ids that the catalog lacks are passed over."""
    ids = [id_list(study_ids)]
    chosen = f"study_id IN {IDS}"
    return _assemble(connection, chosen, chosen, ids)


def load_models(connection: Connection, model_ids: Iterable[str]) -> list[Study]:
    """The studies of these models, cut down to them, their events and their small events."""
    needed = f"""(study_id, event_id) IN (
        SELECT study_id, unnest([event_id, small_event])
        FROM models LEFT JOIN patches USING (model_id) WHERE model_id IN {IDS})"""
    return _assemble(connection, needed, f"model_id IN {IDS}", [id_list(model_ids)])


def load_events(connection: Connection, event_ids: Iterable[str]) -> dict[str, StudyEvent]:
    """Events with the catalog's preferred values, whichever study each comes from."""
    query = f"SELECT * EXCLUDE (synthetic) FROM events WHERE event_id IN {IDS} ORDER BY date, 1"
    events = {}
    for row in select(connection, query, [id_list(event_ids)]):
        table = _table(row) | {"id": row["event_id"], "magnitude": row["mw"]}
        table.pop("mw", None)
        events[row["event_id"]] = StudyEvent.model_validate(table)
    return events


def _assemble(connection: Connection, origins: str, models: str, ids: list[str]) -> list[Study]:
    """Studies from the origins and the models that meet two conditions on the same ids."""

    def fetch(source: str, condition: str, order: str) -> list[Row]:
        return select(
            connection, f"SELECT t.* FROM {source} WHERE {condition} ORDER BY {order}", ids
        )

    events = {
        (row["study_id"], row["event_id"]): _table(row) | {"id": row["event_id"]}
        for row in fetch("origins t", origins, "study_id, event_id")
    }
    for row in fetch("moments t", origins, "number"):
        event = events[row["study_id"], row["event_id"]]
        if row["number"] == 1:
            event.update(moment_nm=row["moment_nm"], moment_source=row["source"])
        else:
            event.setdefault("other_moments", []).append(_table(row))
    for row in fetch("short_period_levels t", origins, "number"):
        event = events[row["study_id"], row["event_id"]]
        event.setdefault("short_period_levels", []).append(_table(row))

    parts: dict[str, dict[str, list[Row]]] = defaultdict(lambda: {"events": [], "models": []})
    for (study_id, _), event in events.items():
        parts[study_id]["events"].append(event)
    by_id = {}
    for row in fetch("models t", models, "model_id"):
        by_id[row["model_id"]] = _table(row) | {"id": row["model_id"], "event": row["event_id"]}
        parts[row["study_id"]]["models"].append(by_id[row["model_id"]])
    for name in ("patches", "planes"):
        for row in fetch(f"{name} t JOIN models USING (model_id)", models, "number"):
            by_id[row["model_id"]].setdefault(name, []).append(_table(row))
    for row in fetch("source_parameters t JOIN models USING (model_id)", models, "model_id"):
        by_id[row["model_id"]]["whole"] = _table(row)

    studies = select(
        connection, f"FROM studies WHERE study_id IN {IDS} ORDER BY 1", [id_list(parts)]
    )
    return [
        Study.model_validate(_table(row) | {"id": row["study_id"]} | parts[row["study_id"]])
        for row in studies
    ]


def _table(row: Row) -> Row:
    """A row's known values under the keys of a file."""
    table = {
        _FILE_KEYS.get(column, column): json.loads(value) if column in _JSON_COLUMNS else value
        for column, value in row.items()
        if value is not None and column not in _KEYS
    }
    if "time" in table:
        table["time"] = table["time"].replace(tzinfo=UTC)
    return table
