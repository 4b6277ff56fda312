"""Studies as rows: inserted in bulk, deleted together, and summed up in `events`."""

import json
from collections import defaultdict
from collections.abc import Iterable

from duckdb import DuckDBPyConnection as Connection

from smgadb.files.declarative.study import Study
from smgadb.storage.selecting import IDS, Row, id_list

EVENT_PARTS = ("moments", "short_period_levels", "origins")
MODEL_PARTS = ("patches", "planes", "source_parameters", "models")

_STUDY_DEFAULTS = {key: Study.model_fields[key].default for key in ("synthetic", "precedence")}
_MERGE_EVENTS = f"""
INSERT INTO events BY NAME
WITH ranked AS (
    SELECT o.*, s.published, s.synthetic, coalesce(tectonic_class, setting) NOT NULL AS classed,
        row_number() OVER (ORDER BY NOT s.published, s.precedence, study_id) AS rank
    FROM origins o JOIN studies s USING (study_id)
    WHERE event_id IN {IDS}
    QUALIFY s.synthetic = bool_and(s.synthetic) OVER (PARTITION BY event_id)
), adopted AS (
    SELECT event_id, arg_min(moment_nm, [(number > 1)::INT, rank, number]) AS moment_nm
    FROM moments JOIN ranked USING (study_id, event_id) GROUP BY event_id
)
SELECT event_id, moment_nm,
    coalesce(arg_min(name, rank), event_id) AS name,
    arg_min_null(tectonic_class, rank) FILTER (classed) AS tectonic_class,
    arg_min_null(setting, rank) FILTER (classed) AS setting,
    coalesce(arg_min_null(class_doubtful, rank) FILTER (classed), false) AS class_doubtful,
    arg_min(time_utc, rank) AS time_utc,
    coalesce(arg_min(time_utc, rank)::DATE, arg_min(date, rank)) AS date,
    arg_min(latitude, rank) AS latitude,
    arg_min(longitude, rank) AS longitude,
    arg_min(depth_km, rank) AS depth_km,
    coalesce((log10(moment_nm) - 9.1) / 1.5, arg_min(magnitude, rank)) AS mw,
    arg_min(jma_magnitude, rank) AS jma_magnitude,
    arg_min(strike_deg, rank) AS strike_deg,
    arg_min_null(dip_deg, rank) FILTER (strike_deg IS NOT NULL) AS dip_deg,
    arg_min_null(rake_deg, rank) FILTER (strike_deg IS NOT NULL) AS rake_deg,
    bool_or(published) AS published,
    bool_and(synthetic) AS synthetic
FROM ranked LEFT JOIN adopted USING (event_id)
GROUP BY event_id, moment_nm
"""

_LINKS = (
    ("origins", "studies", "study_id"),
    ("origins", "events", "event_id"),
    ("moments", "origins", "study_id, event_id"),
    ("short_period_levels", "origins", "study_id, event_id"),
    ("models", "origins", "study_id, event_id"),
    ("patches", "models", "model_id"),
    ("planes", "models", "model_id"),
    ("source_parameters", "models", "model_id"),
)


def insert_studies(connection: Connection, studies: Iterable[Row], published: bool) -> None:
    """Add the rows of studies, each as `Study.table` gives it; `merge_events` must follow."""
    tables: dict[str, list[Row]] = defaultdict(list)
    for study in studies:
        key = {"study_id": study["id"]}
        for row in study.pop("events"):
            _add_event(tables, {**key, "event_id": row["id"]}, row)
        for row in study.pop("models", []):
            _add_model(tables, key, row)
        tables["studies"].append(_STUDY_DEFAULTS | study | key | {"published": published})
    for name, rows in tables.items():
        _insert(connection, name, rows)


def replace_aliases(connection: Connection, aliases: dict[str, dict[str, str]]) -> None:
    """From `{kind: {alias: id}}`."""
    rows = [
        {"kind": kind, "alias": alias, "id": current}
        for kind, ids in aliases.items()
        for alias, current in ids.items()
    ]
    connection.execute("DELETE FROM aliases")
    _insert(connection, "aliases", rows)


def _insert(connection: Connection, name: str, rows: list[Row]) -> None:
    types = {column[0]: column[1] for column in connection.execute(f"DESC {name}").fetchall()}
    parsed = f"from_json(?, '{json.dumps([types])}')"
    connection.execute(
        f"INSERT INTO {name} SELECT unnest({parsed}, max_depth := 2)", [json.dumps(rows)]
    )


def _add_event(tables: dict[str, list[Row]], key: Row, row: Row) -> None:
    tables["origins"].append(
        row | key | {"time_utc": row.get("time"), "tectonic_class": row.get("class")}
    )
    if "moment_nm" in row:
        adopted = {"number": 1, "moment_nm": row["moment_nm"], "source": row.get("moment_source")}
        own = row.get("provenance", {}).get("moment_nm", {})
        source = {name: own.get(name) or row.get(name) for name in ("printed_in", "status", "note")}
        tables["moments"].append(key | adopted | source)
    for number, moment in enumerate(row.get("other_moments", []), 2):
        tables["moments"].append(moment | key | {"number": number})
    for number, level in enumerate(row.get("short_period_levels", []), 1):
        tables["short_period_levels"].append(level | key | {"number": number})


def _add_model(tables: dict[str, list[Row]], study_key: Row, row: Row) -> None:
    key = {"model_id": row["id"]}
    for name in ("patches", "planes"):
        for number, part in enumerate(row.pop(name, []), 1):
            tables[name].append(part | key | {"number": number})
    if "whole" in row:
        whole = row.pop("whole")
        whole["mean_rise_time_s"] = whole.get("rise_time_s")
        tables["source_parameters"].append(whole | key)
    tables["models"].append(row | key | study_key | {"event_id": row["event"]})


def delete_models(connection: Connection, model_ids: Iterable[str | None]) -> None:
    ids = id_list(model_ids)
    for table in MODEL_PARTS:
        connection.execute(f"DELETE FROM {table} WHERE model_id IN {IDS}", [ids])


def delete_origins(connection: Connection, study_id: str, event_ids: Iterable[str | None]) -> None:
    ids = id_list(event_ids)
    for table in EVENT_PARTS:
        connection.execute(
            f"DELETE FROM {table} WHERE study_id = ? AND event_id IN {IDS}", [study_id, ids]
        )


def delete_studies(connection: Connection, study_ids: Iterable[str]) -> list[str]:
    """Delete whole studies, and return the ids of the events that they described."""
    ids, chosen = [id_list(study_ids)], f"study_id IN {IDS}"
    events = connection.execute(f"SELECT event_id FROM origins WHERE {chosen}", ids).fetchall()
    models = connection.execute(f"SELECT model_id FROM models WHERE {chosen}", ids).fetchall()
    delete_models(connection, (model_id for (model_id,) in models))
    for table in (*EVENT_PARTS, "studies"):
        connection.execute(f"DELETE FROM {table} WHERE {chosen}", ids)
    return [event_id for (event_id,) in events]


def merge_events(connection: Connection, event_ids: Iterable[str | None]) -> None:
    """Rebuild these events from what the studies now say, and check that every link holds."""
    ids = [id_list(set(event_ids))]
    connection.execute(f"DELETE FROM events WHERE event_id IN {IDS}", ids)
    connection.execute(_MERGE_EVENTS, ids)
    broken = connection.execute(
        " UNION ALL ".join(
            f"SELECT DISTINCT '{child}' FROM {child} ANTI JOIN {parent} USING ({key})"
            for child, parent, key in _LINKS
        )
    ).fetchall()
    if broken:
        raise RuntimeError(f"this write would leave rows of {broken[0][0]} without their parent")
