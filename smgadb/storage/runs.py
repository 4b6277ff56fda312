"""The log of finished runs."""

import json
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path

from smgadb.storage.selecting import IDS, Row, id_list, select
from smgadb.storage.workspace import Connection
from smgadb.version import __version__


def log_run(
    connection: Connection,
    run_id: str,
    kind: str,
    seed: int,
    resolved_file: str,
    input_hashes: Mapping[str, str],
    folder: Path,
) -> None:
    """Record that a run finished now, in place of any earlier entry of its id."""
    now, hashes = datetime.now(UTC).replace(tzinfo=None), json.dumps(input_hashes)
    connection.execute(
        "INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        [run_id, kind, now, __version__, seed, resolved_file, hashes, str(folder.resolve())],
    )


def find_run(connection: Connection, run_id: str | None) -> Row | None:
    """A run's row, with `is_scenario` for one that the library holds."""
    query = """SELECT *, run_id IN (SELECT run_id FROM scenarios) AS is_scenario
        FROM runs WHERE run_id = ?"""
    return next(iter(select(connection, query, [run_id])), None)


def read_finishing_times_s(
    connection: Connection, run_ids: Iterable[str | None]
) -> dict[str | None, float]:
    """When each of these runs finished, in seconds since 1970."""
    query = f"SELECT run_id, epoch(finished_utc) FROM runs WHERE run_id IN {IDS}"
    return dict(connection.execute(query, [id_list(run_ids)]).fetchall())
