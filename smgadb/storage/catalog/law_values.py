"""The values that a scaling law is fitted to."""

from typing import NamedTuple

from smgadb.storage.catalog.query import Selection
from smgadb.storage.workspace import Connection

# A row an observed level, under the names of `model_summary`, with its own study's moment.
_LEVELS = """(
    SELECT l.event_id, l.study_id, l.level_nm_s2, e.name AS event_name, e.date, e.tectonic_class,
        e.setting, e.latitude, e.longitude, e.depth_km, s.published, s.synthetic,
        coalesce(own.moment_nm, e.moment_nm, pow(10, 1.5 * e.mw + 9.1)) AS moment_nm,
        coalesce((log10(own.moment_nm) - 9.1) / 1.5, e.mw) AS mw,
        coalesce(e.setting, CASE WHEN e.class_doubtful THEN 'doubtful class' END)
            AS left_out_of_laws,
        NULL AS model_id, NULL AS method, NULL AS data_kind, NULL AS subfault_km,
        NULL AS estimated_by_run, NULL AS level_verdict, NULL AS tag
    FROM short_period_levels l JOIN events e USING (event_id) JOIN studies s USING (study_id)
    LEFT JOIN (FROM moments WHERE number = 1) own USING (study_id, event_id)
)"""
_WITH_SIDES = """(SELECT m.*, w.length_km, w.width_km
    FROM model_summary m LEFT JOIN source_parameters w USING (model_id))"""
_SOURCES = {"level_nm_s2": _LEVELS, "length_km": _WITH_SIDES, "width_km": _WITH_SIDES}
# Where an estimate says whether its records resolve a quantity.
_VERDICTS = {"level_nm_s2": "level_verdict", "stress_drop_mpa": "stress_drop_verdict"}


class LawValue(NamedTuple):
    """What one model gives, or one observed level, which has no model. Estimates have a run."""

    event_id: str
    name: str
    tectonic_class: str | None
    moment_nm: float
    depth_km: float | None
    value: float
    model_id: str | None
    study_id: str
    mine: bool
    method: str | None
    data_kind: str | None
    subfault_km: float | None
    left_out: str | None
    run_id: str | None
    verdict: str | None
    tag: str | None


def read_law_values(
    connection: Connection,
    column: str | None,
    selection: Selection,
    needs_depth: bool,
    with_models: Selection | None = None,
) -> list[LawValue]:
    """The models' values in a `column` or, for None, the observed short-period levels.

    `with_models` keeps only the events that have such a model.
    """
    column = column or "level_nm_s2"
    where, parameters = selection.condition, list(selection.parameters)
    if with_models:
        models = f"SELECT event_id FROM model_summary WHERE {with_models.condition}"
        where += f" AND event_id IN ({models})"
        parameters += with_models.parameters
    if needs_depth:
        where += " AND depth_km IS NOT NULL"
    query = f"""
        SELECT event_id, event_name, coalesce(tectonic_class, setting),
            coalesce(moment_nm, pow(10, 1.5 * mw + 9.1)), depth_km, {column}, model_id, study_id,
            NOT published, method, data_kind, subfault_km, left_out_of_laws, estimated_by_run,
            {_VERDICTS.get(column, "area_verdict")}, tag
        FROM {_SOURCES.get(column, "model_summary")}
        WHERE {column} > 0 AND mw IS NOT NULL AND {where}
        ORDER BY NOT published, event_id, model_id, study_id, {column}"""
    return [LawValue(*row) for row in connection.execute(query, parameters).fetchall()]
