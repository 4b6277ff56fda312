"""Choosing scenarios. This module stays light: a list must start at once."""

import math
import re
from collections.abc import Sequence
from typing import Any, TypedDict, Unpack

from smgadb.errors import InputError, suggestion
from smgadb.lists import as_list
from smgadb.physics.units import EARTH_RADIUS_KM
from smgadb.storage.catalog.ids import current_id
from smgadb.storage.catalog.query import Selection
from smgadb.storage.library.read import SITE_MEDIANS, versions_named
from smgadb.storage.selecting import Row, select, select_column
from smgadb.storage.workspace import Connection

NEAR_KM = 10.0

_AS_FOR_MODELS = (
    "tectonic_class", "min_mw", "max_mw", "min_depth_km", "max_depth_km", "region", "synthetic",
)  # fmt: skip
_THRESHOLDS = {
    "min_intensity": "jma_intensity",
    "min_pga_m_s2": "pga_m_s2",
    "min_pgv_m_s": "pgv_m_s",
}
_DISTANCE_KM = f"""2 * {EARTH_RADIUS_KM} * asin(least(1, sqrt(
    pow(sin(radians(latitude - here.north) / 2), 2)
    + cos(radians(latitude)) * cos(radians(here.north))
    * pow(sin(radians(longitude - here.east) / 2), 2)
)))"""
_SHOWN_SITE = ("site", "distance_km", "jma_intensity", "pga_m_s2", "pgv_m_s")


class ScenarioFilters(TypedDict, total=False):
    """Conditions on scenarios, all of which must hold. Bounds are inclusive, and None sets none."""

    id: str | Sequence[str] | None
    tectonic_class: str | Sequence[str] | None
    min_mw: float | None
    max_mw: float | None
    min_depth_km: float | None
    max_depth_km: float | None
    region: Sequence[float] | str | None
    model: str | Sequence[str] | None
    synthetic: bool | None
    near: Sequence[float] | str | None
    within_km: float | None
    site: str | Sequence[str] | None
    min_intensity: float | None
    min_pga_m_s2: float | None
    min_pgv_m_s: float | None
    all_versions: bool | None


def listed(connection: Connection, **filters: Unpack[ScenarioFilters]) -> list[Row]:
    """The rows of `scenario_summary` that match, each with the site that it is shown by."""
    for key in filters.keys() - ScenarioFilters.__optional_keys__:
        remedy = suggestion(key, ScenarioFilters.__optional_keys__)
        raise InputError(f"there is no filter {key!r}", remedy=remedy)
    given: dict[str, Any] = {key: value for key, value in filters.items() if value is not None}
    chosen, chosen_values = _scenario_condition(connection, given)
    matching, matching_values = _site_condition(given)
    distance, rank, place = "NULL::DOUBLE", "-pgv_m_s", [0.0, 0.0]
    if "near" in given:
        distance, rank, place = _DISTANCE_KM, "distance_km", _place(given["near"])
    shown = ", ".join(f"{column} := {column}" for column in _SHOWN_SITE)
    query = f"""
        WITH chosen AS (FROM scenario_summary WHERE {chosen}),
        sites AS (
            SELECT run_id, site, {SITE_MEDIANS}, {distance} AS distance_km
            FROM scenario_sites, (SELECT ?::DOUBLE AS north, ?::DOUBLE AS east) here
            WHERE run_id IN (SELECT run_id FROM chosen)
        ),
        shown AS (
            SELECT run_id, arg_min(struct_pack({shown}), {rank}) AS best
            FROM sites WHERE {matching} GROUP BY run_id
        )
        SELECT chosen.*, unnest(best) FROM chosen JOIN shown USING (run_id)
        ORDER BY lower(scenario_id), version
    """
    return select(connection, query, [*chosen_values, *place, *matching_values])


def _scenario_condition(connection: Connection, given: dict[str, Any]) -> tuple[str, list[Any]]:
    selection = Selection(**{key: given[key] for key in _AS_FOR_MODELS if key in given})
    clauses, values = [selection.condition], list(selection.parameters)
    if "id" in given:
        named = (versions_named(connection, text) for text in as_list(given["id"]))
        run_ids = [
            row["run_id"]
            for rows in named
            for row in rows
            if row["is_current"] or len(rows) == 1 or given.get("all_versions")
        ]
        clauses.append("list_contains(?::VARCHAR[], run_id)")
        values.append(run_ids)
    elif not given.get("all_versions"):
        clauses.append("is_current")
    if "model" in given:
        # A model's id begins with its event's, which so stands for all the event's models.
        clauses.append("list_has_any(?::VARCHAR[], [model_id, split_part(model_id, '/', 1)])")
        values.append(_model_ids(connection, as_list(given["model"])))
    return " AND ".join(clauses), values


def _model_ids(connection: Connection, texts: list[str]) -> list[str]:
    """With their former ids, under which a scenario may have been stored."""
    ids = [current_id(connection, text, kind) for text in texts for kind in ("model", "event")]
    query = "SELECT alias FROM aliases WHERE list_contains(?::VARCHAR[], id)"
    return ids + select_column(connection, query, [ids])


def _site_condition(given: dict[str, Any]) -> tuple[str, list[Any]]:
    tests: dict[str, Any] = {
        f"{column} >= ?": _amount(given[key], key)
        for key, column in _THRESHOLDS.items()
        if key in given
    }
    if "near" in given:
        tests["distance_km <= ?"] = _amount(given.get("within_km", NEAR_KM), "within_km") + 1e-6
    elif "within_km" in given:
        raise InputError(
            "there is no place to measure from", place="within_km", remedy="Add `near`"
        )
    if "site" in given:
        names = [name.strip().lower() for name in as_list(given["site"])]
        tests["list_contains(?::VARCHAR[], lower(site))"] = names
    return " AND ".join(tests) or "true", list(tests.values())


def _amount(value: Any, key: str) -> float:
    if isinstance(value, bool) or not 0 <= float(value) < math.inf:
        raise InputError(f"{value!r} cannot be used", place=key, remedy="Give a number, 0 or more")
    return float(value)


def _place(near: Sequence[float] | str) -> list[float]:
    parts = re.split(r"[,/\s]+", near.strip()) if isinstance(near, str) else near
    try:
        latitude, longitude = map(float, parts)
    except (TypeError, ValueError):
        latitude = longitude = math.nan
    if not (-90 <= latitude <= 90 and -180 <= longitude <= 360):
        raise InputError(
            f"{near!r} is not a place",
            place="near",
            remedy="Give the latitude and then the longitude in degrees, as 38.26,140.88",
        )
    return [latitude, longitude]
