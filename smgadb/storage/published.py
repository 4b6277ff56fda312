"""Loading the shipped catalog into a workspace.

Every command calls `fingerprint`, so what only `refresh` needs is imported there. Studies that
were copied from papers are TOML, and are validated as they load. Those of slip models are JSON
that was validated when it was generated, and go straight into the tables.
"""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from smgadb.errors import warn
from smgadb.resources import shipped

if TYPE_CHECKING:
    from smgadb.files.declarative.study import Study

ALIASES = "aliases.json"

_MOST_NAMED = 3


def slip_folder() -> Path:
    return shipped("catalog") / "studies" / "slip-models"


@cache
def study_files() -> list[Path]:
    return [*sorted(slip_folder().parent.glob("*.toml")), *sorted(slip_folder().glob("*.json"))]


def fingerprint() -> str:
    """Changes whenever a shipped study does. The files are read once in a process."""
    return _digest((shipped("catalog") / ALIASES, *study_files()))


@cache
def _digest(paths: tuple[Path, ...]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def study_table(path: Path) -> dict[str, Any]:
    """A shipped study, as `Study.table` gives it."""
    if path.suffix == ".json":
        return dict(json.loads(path.read_bytes()))
    from smgadb.files.declarative.base import load
    from smgadb.files.declarative.study import Study

    return load(path, Study).table()


def slip_study(tag: str) -> "Study":
    """The shipped study of a slip model's tag, which its file is named after."""
    from smgadb.files.declarative.study import Study
    from smgadb.files.declarative.study_parts import slug

    (path,) = slip_folder().glob(f"*-{slug(tag)}.json")
    return Study.model_validate(study_table(path))


def refresh(connection: duckdb.DuckDBPyConnection) -> None:
    """Replace the published rows, leaving the user's own alone."""
    from smgadb.storage.catalog import identity, rows

    old = connection.execute("SELECT study_id FROM studies WHERE published").fetchall()
    touched = rows.delete_studies(connection, (study_id for (study_id,) in old)) if old else []
    studies = _unclaimed(connection, [study_table(path) for path in study_files()])
    touched += [event["id"] for study in studies for event in study["events"]]
    rows.insert_studies(connection, studies, published=True)
    rows.merge_events(connection, touched)
    rows.replace_aliases(connection, json.loads((shipped("catalog") / ALIASES).read_bytes()))
    if old:
        _warn_of_some(
            [*identity.at_odds_with_published(connection)],
            ". To set that right, export its study, remove it and import it again",
        )
        copies = identity.list_copies_of_published(connection)
        _warn_of_some(
            [f"your model {own} is now published as {other}" for own, other in copies],
            ". A law counts it once. To keep the published one alone, `smgadb remove` your study",
        )


def _unclaimed(
    connection: duckdb.DuckDBPyConnection, studies: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """The studies less what the user already has under the same id, which takes priority."""
    query = "SELECT study_id FROM studies UNION ALL SELECT model_id FROM models"
    claimed = {held for (held,) in connection.execute(query).fetchall()}
    kept = [study for study in studies if study["id"] not in claimed]
    clashes = [study["id"] for study in studies if study["id"] in claimed]
    for study in kept:
        clashes += [model["id"] for model in study.get("models", []) if model["id"] in claimed]
        study["models"] = [model for model in study.get("models", []) if model["id"] not in claimed]
    _warn_of_some(
        [f"your own {held}" for held in sorted(clashes)],
        " is kept in place of the published one of the same id",
    )
    return kept


def _warn_of_some(subjects: list[str], ending: str) -> None:
    for subject in subjects[:_MOST_NAMED]:
        warn(subject + ending)
    if len(subjects) > _MOST_NAMED:
        warn(f"the same holds for {len(subjects) - _MOST_NAMED} more of yours")
