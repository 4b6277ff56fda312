"""A record's samples as a Parquet file named by its content."""

import hashlib
import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import parquet

from smgadb.errors import WorkspaceError
from smgadb.files.records.record import Record
from smgadb.physics.units import Array
from smgadb.storage.content import SAMPLES
from smgadb.storage.workspace import Workspace

_COLUMN = "acceleration_m_s2"
_WRITERS = 4


def digest_of(acceleration_m_s2: Array) -> str:
    """Of the numbers, not of the file, which differs between releases of pyarrow."""
    return hashlib.sha256(np.ascontiguousarray(acceleration_m_s2, "<f8").data).hexdigest()


def load(workspace: Workspace, digest: str) -> Array:
    path = SAMPLES.path_of(workspace, digest)
    with suppress(OSError, KeyError, pa.ArrowException), path.open("rb") as stream:
        samples = np.array(parquet.ParquetFile(stream).read(use_threads=False)[_COLUMN])
        if digest_of(samples) == digest:
            return samples
    raise WorkspaceError("is missing or damaged", file=path, remedy="Add its record again")


def stage(
    workspace: Workspace, scratch: Path, records: Iterable[Record]
) -> Iterator[tuple[Record, str]]:
    """Each record with its digest. All their samples are in `scratch` by the end.

    Threads compress and wait for the disk while the next file is parsed.
    """
    seen: set[str] = set()
    writing: deque[Future[None]] = deque()
    with ThreadPoolExecutor(_WRITERS) as pool:
        for record in records:
            digest = digest_of(record.acceleration_m_s2)
            if digest not in seen:
                seen.add(digest)
                writing.append(
                    pool.submit(_write, workspace, scratch / digest, record.acceleration_m_s2)
                )
            if len(writing) > 4 * _WRITERS:
                writing.popleft().result()
            yield record, digest
        for unfinished in writing:
            unfinished.result()


def _write(workspace: Workspace, path: Path, acceleration_m_s2: Array) -> None:
    with suppress(WorkspaceError, OSError):
        load(workspace, path.name)
        # Linked, since a removal could delete the file before this record is committed.
        os.link(SAMPLES.path_of(workspace, path.name), path)
        return
    table = pa.table({_COLUMN: acceleration_m_s2})
    with path.open("wb") as stream:
        parquet.write_table(table, stream, compression="zstd", use_dictionary=False)
        stream.flush()
        os.fsync(stream.fileno())
