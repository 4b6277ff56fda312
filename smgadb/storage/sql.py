"""A user's own SQL, which can read the catalog and do nothing else."""

import re
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

import duckdb

from smgadb.errors import InputError, counted
from smgadb.storage.workspace import Connection, Workspace

ASK_FOR_LESS = "Choose fewer rows or columns, and check that each join has its condition"

_ZONED = "TIMESTAMP WITH TIME ZONE"
# The catalog is open by now. With the file system off, no other file can be opened at all.
_SEAL = """
    SET temp_directory = '';
    SET autoload_known_extensions = false;
    SET enable_external_access = false;
    SET disabled_filesystems = 'LocalFileSystem';
    SET lock_configuration = true;
"""


class QueryAnswer(NamedTuple):
    """No time in `rows` carries a zone. `zoned` marks the columns that had one, and are UTC."""

    columns: list[str]
    rows: list[tuple[Any, ...]]
    zoned: list[bool]

    def printable_rows(self) -> list[list[Any]]:
        """With a Z only on times known to be UTC: those with a zone, or under a name in `_utc`."""
        columns = zip(self.columns, self.zoned, strict=True)
        in_utc = [zoned or _is_named_utc(name) for name, zoned in columns]
        return [list(map(_printable, row, in_utc)) for row in self.rows]


def run_query(
    workspace: Workspace, query: str, most_rows: int | None = None, memory_mb: int | None = None
) -> QueryAnswer:
    """Run one SELECT, DESCRIBE, SHOW or SUMMARIZE. With `memory_mb`, it takes one core."""
    with workspace.reading(alone=True) as connection:
        if memory_mb:
            connection.execute(f"SET threads = 1; SET memory_limit = '{memory_mb}MB'")
        connection.execute(_SEAL)
        try:
            return _answer(connection, query, most_rows)
        except duckdb.PermissionException:
            cause = "a query can read the catalog, but no file"
            raise InputError(cause, remedy="`SHOW TABLES` lists what there is") from None
        except duckdb.OutOfMemoryException:
            raise InputError("the query needs too much memory", remedy=ASK_FOR_LESS) from None
        except duckdb.Error as error:
            raise InputError(f"the query failed: {str(error).split('LINE ')[0].strip()}") from None


def _answer(connection: Connection, query: str, most_rows: int | None) -> QueryAnswer:
    statements = connection.extract_statements(query)
    if len(statements) != 1 or statements[0].type != duckdb.StatementType.SELECT:
        raise InputError(
            "`sql` runs one query, and only reads",
            remedy="Use SELECT, DESCRIBE, SHOW or SUMMARIZE. To change the catalog, use `import`",
        )
    relation = connection.sql(statements[0].query)
    names, kinds = _distinct(relation.columns), [str(kind) for kind in relation.types]
    zoned = [_ZONED in kind for kind in kinds]
    if any(zoned):  # as all times here, in UTC and without a zone
        casts = (
            f"#{n}::{kind.replace(_ZONED, 'TIMESTAMP')}" if _ZONED in kind else f"#{n}"
            for n, kind in enumerate(kinds, 1)
        )
        relation = relation.project(", ".join(casts))
    rows = (relation if most_rows is None else relation.limit(most_rows + 1)).fetchall()
    if most_rows is not None and len(rows) > most_rows:
        cause = f"the answer has more than {counted(most_rows, 'row')}"
        raise InputError(cause, remedy="Add a LIMIT, and fetch the rest with OFFSET")
    rows = [tuple(float(v) if isinstance(v, Decimal) else v for v in row) for row in rows]
    return QueryAnswer(names, rows, zoned)


def _is_named_utc(name: object) -> bool:
    """`time_utc` is, and so are a join's `time_utc_2` and `min(time_utc)`; a sum with it is not."""
    named = r"(\w+\.)?\w*_utc(_\d+)?"
    return bool(re.fullmatch(rf'{named}|"?(min|max)"?\({named}\)', str(name), re.IGNORECASE))


def _printable(value: Any, is_utc: bool) -> Any:
    if isinstance(value, list | tuple):
        return [_printable(item, is_utc) for item in value]
    if isinstance(value, dict):
        return {key: _printable(v, is_utc or _is_named_utc(key)) for key, v in value.items()}
    return value.isoformat() if isinstance(value, datetime) and not is_utc else value


def _distinct(names: list[str]) -> list[str]:
    """A join repeats names, and JSON would keep only the last.

    >>> _distinct(["id", "mw", "id"])
    ['id', 'mw', 'id_2']
    """
    distinct: list[str] = []
    for name in names:
        choices = (name if n == 1 else f"{name}_{n}" for n in range(1, len(names) + 2))
        distinct.append(next(choice for choice in choices if choice not in distinct))
    return distinct


def list_columns(connection: Connection) -> dict[str, list[str]]:
    """The columns of each table and view that a query can name."""
    query = """SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns()
        WHERE NOT internal GROUP BY table_name ORDER BY table_name"""
    return dict(connection.execute(query).fetchall())
