"""Rows about many models or events at once, for comparisons, audits and pages."""

from collections.abc import Iterable, Iterator

from smgadb.storage.selecting import IDS, Row, id_list, select
from smgadb.storage.workspace import Connection

_MODELS = f"""
WITH levels AS (
    SELECT event_id, avg(level_nm_s2) AS observed_level_nm_s2,
        coalesce(bool_or(status = 'restored'), false) AS level_is_restored
    FROM short_period_levels JOIN studies USING (study_id) WHERE NOT synthetic GROUP BY event_id
), pulses AS (
    SELECT event_id, avg(duration_s) AS pulse_width_s
    FROM source_parameters JOIN models USING (model_id) JOIN studies USING (study_id)
    WHERE method = 'teleseismic' AND NOT synthetic GROUP BY event_id
)
FROM model_summary LEFT JOIN levels USING (event_id) LEFT JOIN pulses USING (event_id)
WHERE model_id IN {IDS}
"""
_OF_EVENTS = f"JOIN studies USING (study_id) WHERE (? OR NOT synthetic) AND event_id IN {IDS}"
_EVENT_PARTS = {
    "moments": f"SELECT t.* FROM moments t {_OF_EVENTS} ORDER BY precedence, study_id, number",
    "levels": f"SELECT t.* FROM short_period_levels t {_OF_EVENTS} ORDER BY study_id, number",
    "studies": f"""SELECT event_id, studies.* FROM origins {_OF_EVENTS}
        ORDER BY precedence, year, study_id""",
    "provenance": f"""
        SELECT event_id, study_id, model_id, status, printed_in, t.note, t.transcription,
            string_agg(DISTINCT column_name, ', ' ORDER BY column_name) AS values
        FROM provenance t {_OF_EVENTS}
        GROUP BY ALL ORDER BY study_id, model_id NULLS FIRST, values""",
}
# A moment tensor cannot tell which of its planes slipped, but the earthquake's models can.
_FAULT_PLANE = """
    SELECT strike_deg, dip_deg, rake_deg FROM (
        SELECT model_id, strike_deg, dip_deg, rake_deg, length_km * width_km AS km2 FROM planes
        UNION ALL SELECT model_id, strike_deg, dip_deg, rake_deg, 0 FROM patches
    ) JOIN models USING (model_id) JOIN studies USING (study_id)
    WHERE event_id = ? AND published AND caveat IS NULL AND strike_deg + dip_deg NOT NULL
    ORDER BY km2 DESC, model_id, 1, 2 LIMIT 1
"""


def read_model_summaries(connection: Connection, model_ids: Iterable[str]) -> list[Row]:
    """Rows of `model_summary`, with each event's observed level and teleseismic pulse width."""
    return select(connection, _MODELS, [id_list(model_ids)])


def read_patch_summaries(connection: Connection, model_ids: Iterable[str]) -> list[Row]:
    query = f"SELECT * EXCLUDE (event_id, method) FROM patch_summary WHERE model_id IN {IDS}"
    return select(connection, query, [id_list(model_ids)])


def read_whole_sources(connection: Connection, model_ids: Iterable[str]) -> list[Row]:
    query = f"""SELECT event_id, w.* FROM source_parameters w JOIN models USING (model_id)
        WHERE model_id IN {IDS} ORDER BY model_id"""
    return select(connection, query, [id_list(model_ids)])


def read_event_summaries(connection: Connection, event_ids: Iterable[str | None]) -> list[Row]:
    """Rows of `event_summary`, by date."""
    query = f"FROM event_summary WHERE event_id IN {IDS} ORDER BY date, time_utc, event_id"
    return select(connection, query, [id_list(event_ids)])


def read_event_parts(
    connection: Connection, event_ids: Iterable[str], synthetic: bool
) -> Iterator[tuple[str, list[Row]]]:
    """The events' moments, levels, studies and provenance. Synthetic ones come on request."""
    parameters = [synthetic, id_list(event_ids)]
    return ((name, select(connection, query, parameters)) for name, query in _EVENT_PARTS.items())


def read_fault_plane(connection: Connection, event_id: str | None) -> Row | None:
    """The strike, dip and rake of the largest plane in an event's published models."""
    return next(iter(select(connection, _FAULT_PLANE, [event_id])), None)


def count_contents(connection: Connection) -> Row:
    """`n_models`, `n_events` and `n_scenarios`."""
    query = """SELECT (SELECT count(*) FROM models) AS n_models,
        (SELECT count(*) FROM events) AS n_events,
        (SELECT count(DISTINCT scenario_id) FROM scenarios) AS n_scenarios"""
    return select(connection, query)[0]
