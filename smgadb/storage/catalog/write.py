"""Saving and removing a user's rows. Published rows are never touched."""

from collections import defaultdict
from collections.abc import Iterable

from duckdb import DuckDBPyConnection as Connection

from smgadb.errors import InputError
from smgadb.files.declarative.study import Study
from smgadb.storage.catalog import rows
from smgadb.storage.catalog.identity import catalog_ids
from smgadb.storage.catalog.ids import find_id
from smgadb.storage.selecting import IDS, id_list, select

_USES = """
SELECT study_id, model_id, event_id FROM models
UNION SELECT study_id, model_id, small_event FROM patches JOIN models USING (model_id)
    WHERE small_event IS NOT NULL
"""
_OWN = """
SELECT 'model', model_id FROM models JOIN studies USING (study_id) WHERE NOT published
UNION SELECT 'event', event_id FROM origins JOIN studies USING (study_id) WHERE NOT published
UNION SELECT 'study', study_id FROM studies WHERE NOT published
"""


def save_study(connection: Connection, study: Study) -> Study:
    """Store a user's study, and return it with the ids that it has in the catalog.

    Models and events of the same ids are replaced; the study's others stay. An earthquake that the
    catalog already has keeps its id there, and so the ids of its models change too.
    """
    study = study.with_event_ids(catalog_ids(connection, study))
    write_study(connection, study)
    return study


def write_study(connection: Connection, study: Study) -> None:
    """Store a study whose events already have the catalog's ids."""
    model_ids = [model.id for model in study.models]
    _refuse_published(connection, study.id, model_ids)
    touched = _drop_models(connection, model_ids, kept_study=study.id)
    rows.delete_origins(connection, study.id, (event.id for event in study.events))
    connection.execute("DELETE FROM studies WHERE study_id = ?", [study.id])
    rows.insert_studies(connection, [study.table()], published=False)
    described = connection.execute("SELECT event_id FROM origins WHERE study_id = ?", [study.id])
    rows.merge_events(connection, touched + [event_id for (event_id,) in described.fetchall()])


def remove_by_id(connection: Connection, texts: Iterable[str]) -> list[tuple[str, str]]:
    """Delete a user's models, studies or events. Returns the kind and id of all that went.

    A model takes with it the events and the study that only it needed.
    """
    before = set(connection.execute(_OWN).fetchall())
    chosen = [find_id(connection, text, "model", "study", "event") for text in texts]
    for kind, found in chosen:
        if (kind, found) not in before:
            raise InputError(
                f"the {kind} {found} is part of the published catalog, which cannot be changed",
                remedy="Leave it out of a query with a filter; `smgadb models --mine` lists yours",
            )
    touched = _drop_models(connection, (found for kind, found in chosen if kind == "model"))
    touched += rows.delete_studies(connection, (found for kind, found in chosen if kind == "study"))
    for event_id in (found for kind, found in chosen if kind == "event"):
        _drop_event(connection, event_id)
        touched.append(event_id)
    rows.merge_events(connection, touched)
    gone = before - set(connection.execute(_OWN).fetchall())
    # An event that published studies also describe stays, less what the user said of it.
    staying = set(connection.execute("SELECT 'event', event_id FROM events").fetchall())
    return sorted(gone - staying.difference(chosen))


def _drop_event(connection: Connection, event_id: str) -> None:
    """Delete what the user's studies say of an event that no model of theirs needs."""
    mine = "JOIN studies USING (study_id) WHERE event_id = ? AND NOT published"
    needing = connection.execute(f"SELECT model_id FROM ({_USES}) {mine}", [event_id]).fetchone()
    if needing:
        raise InputError(
            f"the model {needing[0]} needs the event {event_id}", remedy="Remove the model first"
        )
    for row in select(connection, f"SELECT study_id FROM origins {mine}", [event_id]):
        rows.delete_origins(connection, row["study_id"], [event_id])
    _drop_empty_studies(connection)


def _refuse_published(connection: Connection, study_id: str, model_ids: list[str | None]) -> None:
    held = connection.execute(
        f"""SELECT 'study ' || study_id FROM studies WHERE published AND study_id = ?
        UNION ALL SELECT 'model ' || model_id FROM models JOIN studies USING (study_id)
            WHERE published AND model_id IN {IDS}""",
        [study_id, id_list(model_ids)],
    ).fetchone()
    if held:
        raise InputError(
            f"the {held[0]} is part of the published catalog, which cannot be changed",
            remedy="Give your version an id of its own",
        )


def _drop_models(
    connection: Connection, model_ids: Iterable[str | None], kept_study: str = ""
) -> list[str]:
    """Returns the events whose descriptions went with the models."""
    ids = list(model_ids)
    unused = connection.execute(
        f"""SELECT study_id, event_id FROM ({_USES})
        ANTI JOIN short_period_levels USING (study_id, event_id)
        WHERE study_id != ? GROUP BY study_id, event_id HAVING bool_and(model_id IN {IDS})""",
        [kept_study, id_list(ids)],
    ).fetchall()
    rows.delete_models(connection, ids)
    by_study = defaultdict(list)
    for study_id, event_id in unused:
        by_study[study_id].append(event_id)
    for study_id, event_ids in by_study.items():
        rows.delete_origins(connection, study_id, event_ids)
    _drop_empty_studies(connection)
    return [event_id for _, event_id in unused]


def _drop_empty_studies(connection: Connection) -> None:
    connection.execute("DELETE FROM studies WHERE study_id NOT IN (SELECT study_id FROM origins)")
