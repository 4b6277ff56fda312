"""The workspace's format, and the steps that bring an older workspace up to it."""

from pathlib import Path

import duckdb

from smgadb.errors import WorkspaceError
from smgadb.files.atomic import replacing

FORMAT_VERSION = 3
# Pinned, so that every DuckDB release that smgadb supports can open the file.
STORAGE_VERSION = "v1.2.0"


def sql_in(folder: str, pattern: str = "*.sql") -> str:
    """The SQL files in a folder of this package, in the order of their names."""
    parts = sorted((Path(__file__).parent / folder).glob(pattern))
    return "\n".join(part.read_text(encoding="utf-8") for part in parts)


STEPS: dict[int, str] = {n: sql_in(f"steps/{n + 1}") for n in range(1, FORMAT_VERSION)}
"""The SQL that turns format n into n + 1, under n. A released schema changes only with a step."""


def copy_catalog(connection: duckdb.DuckDBPyConnection, target: Path) -> None:
    """Write every table and view to a new file, which appears whole or not at all."""
    ((name,),) = connection.execute("SELECT current_database()").fetchall()
    # DuckDB makes the copy: opening its file a second time would drop this process's lock on it.
    with replacing(target) as scratch:
        path = str(scratch).replace("'", "''")
        connection.execute(f"ATTACH '{path}' AS target (STORAGE_VERSION '{STORAGE_VERSION}')")
        connection.execute(f'COPY FROM DATABASE "{name}" TO target')
        connection.execute("CHECKPOINT target; DETACH target")


def migrate(connection: duckdb.DuckDBPyConnection, version: int, backup: Path) -> None:
    """Copy the catalog to `backup`, then take all the steps from `version` in one transaction."""
    copy_catalog(connection, backup)
    try:
        connection.begin()
        for step in range(version, FORMAT_VERSION):
            connection.execute(STEPS[step])
        # Views hold no data, so they have no steps: each is made anew from the schema.
        connection.execute(sql_in("schema", "*_views.sql"))
        connection.execute(
            f"UPDATE workspace SET value = '{FORMAT_VERSION}' WHERE key = 'format_version'"
        )
        connection.commit()
    except duckdb.Error as error:
        raise WorkspaceError(
            f"the workspace could not be brought up to date, and is as it was ({error})",
            remedy="Check its free space; until then, the earlier smgadb still opens it",
        ) from error
