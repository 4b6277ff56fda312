"""A query's rows as plain values, and a list of ids as one of its parameters."""

import json
from collections.abc import Iterable
from typing import Any

from duckdb import DuckDBPyConnection as Connection

Row = dict[str, Any]

# A list of ids, bound as one JSON text: DuckDB converts a Python list an item at a time.
IDS = "(SELECT unnest(from_json(?, '[\"VARCHAR\"]')))"


def id_list(ids: Iterable[str | None]) -> str:
    """The parameter that goes with `IDS`."""
    return json.dumps(list(ids))


def select(connection: Connection, query: str, parameters: Iterable[Any] = ()) -> list[Row]:
    """A query's rows as dicts."""
    cursor = connection.execute(query, list(parameters))
    columns = [column[0] for column in cursor.description]
    return [dict(zip(columns, row, strict=True)) for row in cursor.fetchall()]


def select_column(connection: Connection, query: str, parameters: Iterable[Any] = ()) -> list[Any]:
    """The values of a query's only column."""
    return [value for (value,) in connection.execute(query, list(parameters)).fetchall()]
