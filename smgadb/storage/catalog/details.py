"""All the rows that the catalog holds on one model, event or study."""

import json
from collections.abc import Iterable

from smgadb.storage.selecting import IDS, Row, id_list, select, select_column
from smgadb.storage.workspace import Connection

_SOURCE = "printed_in, status, note"
_MODELS = """SELECT model_id, method, mw, n_patches, asperity_area_km2, rupture_area_km2,
    stress_drop_mpa, completeness, mine, verdict, left_out_of_laws FROM model_summary"""
_PROVENANCE = f"""SELECT study_id, table_name, number, column_name, value, {_SOURCE}, transcription
    FROM provenance"""


def read_model_details(
    connection: Connection, model_id: str, small_event_ids: Iterable[str]
) -> tuple[Row, Row]:
    """The model's own values, and its parts by name."""

    def rows(query: str) -> list[Row]:
        return select(connection, f"{query} WHERE model_id = ? ORDER BY ALL", [model_id])

    patches = rows("SELECT * EXCLUDE (model_id, provenance, verdicts) FROM patches")
    computed = rows("SELECT number, area_km2, stress_drop_mpa FROM patch_summary")
    whole = rows("SELECT * EXCLUDE (model_id, provenance) FROM source_parameters")
    aliases = "SELECT alias FROM aliases WHERE kind = 'model' AND id = ? ORDER BY 1"
    small_events = f"""SELECT event_id, time_utc, latitude, longitude, depth_km, moment_nm
        FROM events WHERE event_id IN {IDS} ORDER BY 1"""
    (summary,) = rows("FROM model_summary")
    return summary | rows("SELECT stress_drop_formula, misfit, note FROM models")[0], {
        "aliases": select_column(connection, aliases, [model_id]),
        "whole": whole[0] if whole else None,
        "planes": rows("SELECT * EXCLUDE (model_id, provenance) FROM planes"),
        "patches": [stated | filled for stated, filled in zip(patches, computed, strict=True)],
        "small_events": select(connection, small_events, [id_list(small_event_ids)]),
        "provenance": rows(_PROVENANCE),
    }


def read_event_details(connection: Connection, event_id: str) -> Row:
    def rows(query: str, also: str = "true") -> list[Row]:
        return select(connection, f"{query} WHERE event_id = ? AND {also} ORDER BY ALL", [event_id])

    origins = """SELECT study_id, time_utc, date, latitude, longitude, depth_km, magnitude, note
        FROM origins"""
    return {
        **rows("FROM event_summary")[0],
        "models": rows(_MODELS),
        "origins": rows(origins),
        "moments": rows(f"SELECT study_id, number, moment_nm, source, {_SOURCE} FROM moments"),
        "short_period_levels": rows(
            """SELECT study_id, number, level_nm_s2, source, synthetic, printed_in, status, a.note
            FROM short_period_levels a JOIN studies USING (study_id)"""
        ),
        "provenance": rows(_PROVENANCE, "model_id IS NULL"),
    }


def read_study_details(connection: Connection, study_id: str) -> Row:
    def rows(query: str) -> list[Row]:
        return select(connection, f"{query} WHERE study_id = ? ORDER BY ALL", [study_id])

    events = """SELECT event_id, e.name, e.date, e.tectonic_class, e.mw
        FROM origins JOIN events e USING (event_id)"""
    (study,) = rows("FROM studies")
    cites = json.loads(study["cites"] or "[]")
    return study | {"cites": cites, "events": rows(events), "models": rows(_MODELS)}
