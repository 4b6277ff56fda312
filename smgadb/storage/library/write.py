"""Storing a version of a scenario, and removing it."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from smgadb.storage.library.read import MEDIANS
from smgadb.storage.selecting import select_column
from smgadb.storage.workspace import Connection

Row = Mapping[str, Any]

_TABLES = ("scenarios", "realisations", "scenario_sites", "measures", "scenario_files")
_MEMORY_MB = 160
_ELECT_CURRENT = """
    UPDATE scenarios SET is_current = true WHERE run_id IN (
        SELECT arg_max(run_id, version) FROM scenarios
        GROUP BY scenario_id HAVING NOT bool_or(is_current)
    )
"""
_RETIRE = """
    INSERT INTO removed_versions SELECT scenario_id, version FROM scenarios
    WHERE run_id IN (SELECT unnest(?::VARCHAR[]))
"""
_NEXT_VERSION = """
    SELECT coalesce(max(version), 0) + 1
    FROM (SELECT scenario_id, version FROM scenarios UNION ALL FROM removed_versions)
    WHERE lower(scenario_id) = lower(?)
"""


class ScenarioRows(NamedTuple):
    """A run's rows for each table. `measures` is its measures.parquet."""

    scenario: Row
    realisations: Sequence[Row]
    sites: Iterable[Row]
    measures: Path
    files: Sequence[Row]


def store_version(
    connection: Connection, run_id: str, name: str, is_own_id: bool, rows: ScenarioRows
) -> tuple[str, int]:
    """Store a run as its scenario's current version, and return the scenario's id and version.

    A run that is stored already keeps both. Otherwise it follows the versions of `name` if that is
    the file's own id; a name that was made for it is numbered until it is free. The number of
    a removed version is never given again.
    """
    import pyarrow as pa

    # Left to itself, DuckDB keeps much of an open transaction in memory.
    connection.execute(f"SET threads = 1; SET memory_limit = '{_MEMORY_MB}MB'")
    scenario_id, version = _id_and_version(connection, run_id, name, is_own_id)
    _delete(connection, [run_id], _TABLES)
    connection.execute(
        "UPDATE scenarios SET is_current = false WHERE scenario_id = ?", [scenario_id]
    )
    identity = {"scenario_id": scenario_id, "version": version, "is_current": True}
    _insert_rows(connection, run_id, "scenarios", [{**rows.scenario, **identity}])
    drawn = pa.Table.from_pylist([{**row, "inputs": None} for row in rows.realisations])
    inputs = pa.array(
        [[*row["inputs"].items()] for row in rows.realisations], pa.map_(pa.string(), pa.float64())
    )
    drawn = drawn.drop_columns("inputs").append_column("inputs", inputs)
    _insert(
        connection,
        run_id,
        "realisations",
        drawn.select(_shared(connection, "realisations", drawn.column_names)),
    )
    sites = ({**row, **{f"median_{key}": row[key] for key in MEDIANS}} for row in rows.sites)
    _insert_rows(connection, run_id, "scenario_sites", sites)
    _insert_rows(connection, run_id, "scenario_files", rows.files)
    _insert_measures(connection, run_id, rows.measures)
    return scenario_id, version


def delete_versions(connection: Connection, run_ids: Sequence[str]) -> None:
    """Where the current version goes, the highest one that is left takes its place."""
    connection.execute(_RETIRE, [list(run_ids)])
    _delete(connection, run_ids, (*_TABLES, "runs"))
    connection.execute(_ELECT_CURRENT)


def _id_and_version(
    connection: Connection, run_id: str, name: str, is_own_id: bool
) -> tuple[str, int]:
    stored = connection.execute(
        "SELECT run_id, scenario_id, version FROM scenarios ORDER BY version"
    ).fetchall()
    for stored_run, scenario_id, version in stored:
        if stored_run == run_id:
            return scenario_id, version
    taken = {scenario_id.lower(): scenario_id for _, scenario_id, _ in stored}
    if is_own_id:
        name = taken.get(name.lower(), name)
    else:
        choices = itertools.chain([name], (f"{name}-{number}" for number in itertools.count(2)))
        name = next(choice for choice in choices if choice.lower() not in taken)
    return name, select_column(connection, _NEXT_VERSION, [name])[0]


def _delete(connection: Connection, run_ids: Sequence[str], tables: Sequence[str]) -> None:
    for table in tables:
        query = f"DELETE FROM {table} WHERE run_id IN (SELECT unnest(?::VARCHAR[]))"
        connection.execute(query, [list(run_ids)])


def _shared(connection: Connection, table: str, keys: Iterable[str]) -> list[str]:
    """The keys that are columns of the table."""
    columns = connection.table(table).columns
    return [key for key in keys if key in columns]


def _insert_rows(connection: Connection, run_id: str, table: str, rows: Iterable[Row]) -> None:
    """NaN is stored as NULL."""
    import pyarrow as pa

    columns: dict[str, list[Any]] = {}
    for row in rows:
        columns = columns or {key: [] for key in _shared(connection, table, row)}
        for key, values in columns.items():
            values.append(row[key])
    if columns:
        arrays = {key: pa.array(values, from_pandas=True) for key, values in columns.items()}
        _insert(connection, run_id, table, pa.table(arrays))


def _insert_measures(connection: Connection, run_id: str, path: Path) -> None:
    """The Parquet file is streamed, never held."""
    import pyarrow as pa
    from pyarrow import parquet

    with parquet.ParquetFile(path) as file:
        names = file.schema_arrow.names
        psa, fas = (
            ", ".join(f'"{name}"' for name in names if name.startswith(prefix))
            for prefix in ("psa_", "fas_")
        )
        single = ", ".join(_shared(connection, "measures", names))
        batches = (
            batch
            for index in range(file.num_row_groups)
            for batch in file.read_row_group(index, use_threads=False).to_batches()
        )
        reader = pa.RecordBatchReader.from_batches(file.schema_arrow, batches)
        _insert(
            connection, run_id, "measures", reader, f"{single}, [{psa}] psa_m_s2, [{fas}] fas_m_s"
        )


def _insert(connection: Connection, run_id: str, table: str, rows: Any, columns: str = "*") -> None:
    connection.register("incoming", rows)
    query = f"INSERT INTO {table} BY NAME SELECT ? AS run_id, {columns} FROM incoming"
    connection.execute(query, [run_id])
    connection.unregister("incoming")
