"""Finding what an id, as a user types it, stands for, and the ids that go with it."""

from collections.abc import Iterable
from typing import Literal

from duckdb import DuckDBPyConnection as Connection

from smgadb.errors import InputError, suggestion
from smgadb.storage.selecting import IDS, id_list, select_column

Kind = Literal["model", "event", "study"]

_ALL = """
SELECT 'model' AS kind, model_id AS id, lower(tag) AS alias FROM models
UNION ALL SELECT 'event', event_id, NULL FROM events
UNION ALL SELECT 'study', study_id, NULL FROM studies
UNION ALL SELECT kind, id, alias FROM aliases
    WHERE kind != 'model' OR id IN (SELECT model_id FROM models)
"""
_MOST_LISTED = 3
_MOST_SUGGESTED = 200


def current_id(connection: Connection, text: str, kind: Kind) -> str:
    """The id that an alias stands for. Any other text comes back as an id is written."""
    typed = text.strip().lower()
    query = f"SELECT id FROM ({_ALL}) WHERE kind = ? AND alias = ?"
    found = connection.execute(query, [kind, typed]).fetchone()
    return found[0] if found else typed


def find_id(connection: Connection, text: str, *kinds: Kind) -> tuple[Kind, str]:
    """The first of `kinds` that has this id, in any letter case. An alias or a tag will do."""
    typed = text.strip().lower()
    among = f"FROM ({_ALL}) WHERE list_contains($kinds, kind)"
    parameters = {"kinds": list(kinds), "typed": typed}
    found = connection.execute(
        f"""SELECT kind, id {among} AND $typed IN (id, alias)
        ORDER BY list_position($kinds, kind), id != $typed, id""",
        parameters,
    ).fetchone()
    if found:
        return found[0], found[1]
    close = connection.execute(
        f"""SELECT id {among} GROUP BY id
        ORDER BY starts_with(id, $typed) DESC, contains(id, $typed) DESC,
        jaro_winkler_similarity(id, $typed) DESC, id LIMIT {_MOST_SUGGESTED}""",
        parameters,
    ).fetchall()
    ids = [known for (known,) in close]
    # An event's id, where a model's is wanted, points at that event's own models.
    remedy = suggestion(typed, [known for known in ids if known.startswith(f"{typed}/")] or ids)
    if not remedy.endswith("?"):
        holding = ", ".join([known for known in ids if typed in known][:_MOST_LISTED])
        remedy = f"Try {holding}, or list" if holding else "List"
        remedy += " the ids with `smgadb models`"
    raise InputError(f"the catalog has no {' or '.join(kinds)} with the id {text!r}", remedy=remedy)


def read_aliases(connection: Connection) -> dict[str, str]:
    """Each former id, with the id that it stands for."""
    return dict(connection.execute("SELECT alias, id FROM aliases").fetchall())


def list_event_models(connection: Connection, event_id: str) -> list[str]:
    query = "SELECT model_id FROM models WHERE event_id = ? ORDER BY method, model_id"
    return select_column(connection, query, [event_id])


def list_published(connection: Connection, study_ids: Iterable[str]) -> list[str]:
    """Those of the studies that ship with the program."""
    query = f"SELECT study_id FROM studies WHERE published AND study_id IN {IDS}"
    return select_column(connection, query, [id_list(study_ids)])


def list_agencies(connection: Connection, event_ids: Iterable[str]) -> list[str]:
    """The published studies that describe these events and have no model."""
    query = f"""SELECT DISTINCT study_id FROM origins JOIN studies USING (study_id)
        ANTI JOIN models USING (study_id) WHERE published AND event_id IN {IDS}"""
    return select_column(connection, query, [id_list(event_ids)])


def needs_longer_id(
    connection: Connection, model_id: str | None, tag: str, study_id: str, longer_id: str
) -> bool:
    """Whether another study's model of another tag holds the id, or the longer id is in use."""
    query = "SELECT 1 FROM models WHERE model_id = ? AND tag != ? AND study_id != ? OR model_id = ?"
    return bool(select_column(connection, query, [model_id, tag, study_id, longer_id]))
