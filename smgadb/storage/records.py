"""The records and stations tables."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa

from smgadb.errors import InputError, warn
from smgadb.files.records.record import Record
from smgadb.lists import as_list
from smgadb.storage import samples
from smgadb.storage.content import SAMPLES
from smgadb.storage.space import free_space
from smgadb.storage.workspace import Connection, Workspace

Row = dict[str, Any]

_AS_IN_RECORD = (
    "network", "station", "location", "channel", "sensor", "component", "azimuth_deg", "interval_s",
    "latitude", "longitude", "elevation_m", "depth_m", "clipped", "format", "source",
)  # fmt: skip
_AMONG = "record_id IN (SELECT unnest(?::VARCHAR[]))"
# Another version: the same channel from the same moment. Where the old one has no clock, it is
# the same samples, or the same file, that tell.
_OTHER_VERSIONS = """
    SELECT DISTINCT old.record_id
    FROM records old JOIN incoming new USING (network, station, location, channel, sensor)
    WHERE old.record_id <> new.record_id AND (
        old.start_utc = new.start_utc
        OR old.start_utc IS NULL
        AND (old.source = new.source OR old.samples_sha256 = new.samples_sha256)
    ) AND old.record_id NOT IN (SELECT record_id FROM incoming)
    ORDER BY ALL
"""
_REBUILD_STATIONS = """
    DELETE FROM stations;
    INSERT INTO stations
    SELECT network, station, sensor, latitude, longitude, elevation_m, depth_m,
        count(*) OVER (PARTITION BY network, station, sensor)
    FROM records
    QUALIFY row_number() OVER (
        PARTITION BY network, station, sensor
        ORDER BY latitude IS NULL, start_utc DESC NULLS LAST, record_id
    ) = 1
"""


def add(workspace: Workspace, records: Iterable[Record], replace: bool = False) -> list[Row]:
    """Store all of the records or none. Each row's `status` is added, updated or unchanged.

    The samples are written first and aside, so that the catalog is held only for a moment.
    """
    workspace.prepare()
    with workspace.scratch() as scratch:
        rows: dict[str, Row] = {}
        for record, digest in samples.stage(workspace, scratch, records):
            row = _row(record, digest)
            rows.setdefault(row["record_id"], row)
        if not rows:
            return []
        with workspace.writing() as connection:
            statuses = _merge(connection, list(rows.values()), replace)
            SAMPLES.move_in(workspace, scratch)
    return [row | {"status": status} for row, status in zip(rows.values(), statuses, strict=True)]


def _row(record: Record, digest: str) -> Row:
    start = record.start and record.start.astimezone(UTC).replace(tzinfo=None)
    when = f"{start:%Y%m%dT%H%M%S}" if start else "undated"
    return {
        "record_id": f"{record.code}/{when}-{digest[:8]}",
        **{key: getattr(record, key) for key in _AS_IN_RECORD},
        # A file's name need not be valid text.
        "source": str(Path(record.source).absolute()).encode(errors="replace").decode(),
        "start_utc": start,
        "n_samples": len(record.acceleration_m_s2),
        "peak_m_s2": record.peak_m_s2,
        "gaps_s": [list(gap) for gap in record.gaps_s],
        "samples_sha256": digest,
    }


def _merge(connection: Connection, rows: list[Row], replace: bool) -> list[str]:
    connection.register("incoming", pa.Table.from_pylist(rows))
    others = [found for (found,) in connection.execute(_OTHER_VERSIONS).fetchall()]
    if others and not replace:
        warn(
            f"{len(others)} record(s), such as {others[0]}, are already there in another version, "
            "and both are kept. Add again with --replace to keep only the new."
        )
    held = _rows(connection, "record_id IN (SELECT record_id FROM incoming)")
    old_rows = {row["record_id"]: row for row in held}
    statuses, changed = [], []
    for row in rows:
        old = old_rows.get(row["record_id"], {})
        # What was supplied once is not lost by adding the bare file again.
        row |= {k: v for k, v in old.items() if row[k] is None or k in ("source", "format")}
        statuses.append("unchanged" if row == old else "updated" if old else "added")
        if row != old:
            changed.append(row)
    removed = (others if replace else []) + [
        r["record_id"] for r in changed if r["record_id"] in old_rows
    ]
    if removed:
        connection.execute(f"DELETE FROM records WHERE {_AMONG}", [removed])
    if changed:
        connection.register("changed", pa.Table.from_pylist(changed))
        connection.execute("INSERT INTO records BY NAME FROM changed")
    if removed or changed:
        connection.execute(_REBUILD_STATIONS)
    return statuses


def select(
    workspace: Workspace,
    station: str | Sequence[str] | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
) -> list[Row]:
    """The rows of stations that match any pattern, and that start from `since` to `until`."""
    patterns = None if station is None else as_list(station)
    tests = {
        "EXISTS (FROM unnest(?::VARCHAR[]) t(p) WHERE lower(station) GLOB lower(p))": patterns,
        "start_utc >= ?": since,
        "start_utc <= ?": until,
    }
    given = {
        test: value.astimezone(UTC).replace(tzinfo=None) if isinstance(value, datetime) else value
        for test, value in tests.items()
        if value is not None
    }
    with workspace.reading() as connection:
        return _rows(connection, " AND ".join(given) or "true", list(given.values()))


def load(workspace: Workspace, ids: Sequence[str]) -> list[Record]:
    """The records as they were added, in the order asked for."""
    with workspace.reading() as connection:
        rows = _named_rows(connection, ids)
    return [_record(workspace, rows[wanted]) for wanted in ids]


def remove(workspace: Workspace, ids: Sequence[str]) -> list[Row]:
    """Delete all of the records or none, with the samples that no other record has."""
    with workspace.writing() as connection:
        rows = _named_rows(connection, ids)
        connection.execute(f"DELETE FROM records WHERE {_AMONG}", [list(rows)])
        connection.execute(_REBUILD_STATIONS)
    free_space(workspace)
    return list(rows.values())


def _named_rows(connection: Connection, ids: Sequence[str]) -> dict[str, Row]:
    found = _rows(connection, _AMONG, [list(ids)])
    rows = {row["record_id"]: row for row in found}
    for unknown in (wanted for wanted in ids if wanted not in rows):
        raise InputError(f"there is no record {unknown!r}", remedy="See `smgadb records list`")
    return rows


def _record(workspace: Workspace, row: Row) -> Record:
    return Record(
        **{key: row[key] for key in _AS_IN_RECORD},
        start=row["start_utc"] and row["start_utc"].replace(tzinfo=UTC),
        acceleration_m_s2=samples.load(workspace, row["samples_sha256"]),
        gaps_s=tuple((begin, end) for begin, end in row["gaps_s"]),
        files=(SAMPLES.path_of(workspace, row["samples_sha256"]),),
    )


def _rows(connection: Connection, where: str, values: Sequence[Any] = ()) -> list[Row]:
    order = "start_utc, station, sensor DESC, component, record_id"
    cursor = connection.execute(f"FROM records WHERE {where} ORDER BY {order}", values)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]
