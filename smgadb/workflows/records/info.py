"""What a set of record files holds, and what it lacks."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from smgadb.answers.records import TraceSummary
from smgadb.errors import InputError, counted, shortlist, warn
from smgadb.files.records.reading import FORMAT_NAMES, Reading, warn_of_each
from smgadb.files.records.record import Record
from smgadb.files.records.supplied import SIDECAR, Facts
from smgadb.progress import Progress

_MOST_NAMED = 3
# The components of one recording may start a few seconds apart when they are cut from a stream.
_MOST_STAGGER = 0.1


def users_records(
    paths: Sequence[Path],
    responses: Sequence[Path],
    supplied: Facts,
    skip_bad: bool,
    progress: Progress,
) -> Iterator[Record]:
    """The records that a user has named. Finding none is an error; what they lack is asked for."""
    lacking: dict[str, list[str]] = defaultdict(list)
    skip = (lambda error: warn(f"Skipped {error}")) if skip_bad else None
    reading = Reading(paths, responses, supplied, skip=skip)
    count = 0
    for record in reading.records(progress):
        count += 1
        for lack in _lacks(record):
            lacking[f"{lack}, or use a {SIDECAR}"].append(record.source)
        yield record
    if others := reading.passed_over:
        names = shortlist([re.split(r"[/\\!]", name)[-1] for name in others], _MOST_NAMED)
        warn(f"Passed over {counted(len(others), 'file')} with no record: {names}.")
    if not count:
        raise InputError(
            "holds no records" if len(paths) == 1 else "these paths hold no records",
            file=paths[0] if len(paths) == 1 else None,
            remedy=f"These are read: {FORMAT_NAMES}",
        )
    warn_of_each(lacking)


def _lacks(record: Record) -> Iterator[str]:
    if record.latitude is None:
        yield "no coordinates. Give --latitude and --longitude"
    if record.start is None:
        yield "no clock time. Give --start"
    if record.component != "UD" and record.azimuth_deg is None:
        yield "no orientation. Give --components or --azimuth-deg"


def describe(records: Iterable[Record]) -> list[TraceSummary]:
    """A row a trace, with the JMA intensity wherever a sensor has its three components.

    Samples are kept only until the rest of their recording has come.
    """
    rows = []
    unfinished: dict[object, list[dict[Record, TraceSummary]]] = defaultdict(list)
    for record in records:
        rows.append(_row(record))
        recordings = unfinished[_instrument(record)]
        fitting = [each for each in recordings if _belongs(record, list(each))]
        if not fitting:
            recordings.append({record: rows[-1]})
            continue
        recording = min(fitting, key=lambda each: abs(_lag_s(record, next(iter(each)))))
        recording[record] = rows[-1]
        if _is_complete(list(recording)):
            intensity = _intensity(list(recording))
            for row in recording.values():
                row["jma_intensity"] = intensity
            recordings.remove(recording)
    return rows


def _row(record: Record) -> TraceSummary:
    return {
        "station": record.station,
        "component": record.component,
        "sensor": record.sensor,
        "start": record.start,
        "duration_s": record.duration_s,
        "rate_hz": 1 / record.interval_s,
        "peak_m_s2": record.peak_m_s2,
        "jma_intensity": math.nan,
        "latitude": record.latitude,
        "longitude": record.longitude,
        "azimuth_deg": record.azimuth_deg,
        "n_gaps": len(record.gaps_s),
        "code": record.code,
        "format": record.format,
        "file": record.source,
    }


def _instrument(record: Record) -> object:
    return record.instrument, record.sensor, record.format, round(1 / record.interval_s, 3)


def _lag_s(record: Record, other: Record) -> float:
    return (record.start - other.start).total_seconds() if record.start and other.start else 0.0


def _belongs(record: Record, recording: list[Record]) -> bool:
    first = recording[0]
    if any(record.component == member.component for member in recording):
        return False
    if record.start is None or first.start is None:  # with no clock, only the files can tell
        return record.start == first.start and _same_recording_by_name(record, first)
    return abs(_lag_s(record, first)) <= _MOST_STAGGER * min(record.duration_s, first.duration_s)


def _same_recording_by_name(record: Record, other: Record) -> bool:
    """PEER's files, RSN763_LOMAP_GIL067 say, differ only after their last underscore."""
    return record.source.rpartition("_")[0] == other.source.rpartition("_")[0]


def _is_complete(recording: list[Record]) -> bool:
    azimuths_deg = [r.azimuth_deg for r in recording if r.component != "UD"]
    if len(recording) != 3 or len(azimuths_deg) != 2:
        return False
    first, second = azimuths_deg
    return first is None or second is None or abs(math.cos(math.radians(first - second))) < 0.1


def _intensity(three: list[Record]) -> float:
    """On the span that all three cover. A vector's length needs no rotation."""
    from smgadb.physics.measures.intensity import jma_intensity

    lags = [round(_lag_s(record, three[0]) / record.interval_s) for record in three]
    aligned = [r.acceleration_m_s2[max(lags) - lag :] for r, lag in zip(three, lags, strict=True)]
    count = min(map(len, aligned))
    return jma_intensity(np.array([each[:count] for each in aligned]), three[0].interval_s)
