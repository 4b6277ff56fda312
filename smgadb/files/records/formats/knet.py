"""K-NET and KiK-net ASCII (NIED), from the ragged headers of 1996 to those of today."""

import re
from datetime import UTC, datetime, timedelta
from itertools import count

import numpy as np

from smgadb.errors import InputError
from smgadb.files.dates import JST
from smgadb.files.records.limits import check_sample_count
from smgadb.files.records.numbers import (
    NUMBER,
    damaged,
    peak_doubts,
    quick_samples,
    read_samples,
    to_float,
)
from smgadb.files.records.raw import RawTrace
from smgadb.files.records.record import Sensor
from smgadb.files.records.sources import RecordFile
from smgadb.physics.units import Array

_LABELS = (
    "Origin Time", "Lat.", "Long.", "Depth. (km)", "Mag.", "Station Code", "Station Lat.",
    "Station Long.", "Station Height(m)", "Record Time", "Sampling Freq(Hz)", "Duration Time(s)",
    "Dir.", "Scale Factor", "Max. Acc. (gal)", "Last Correction", "Memo.",
)  # fmt: skip
_PATTERNS = [
    re.compile(r"\s*" + r"[\s.]*".join(map(re.escape, re.sub("[ .]", "", label))) + r"\.?", re.I)
    for label in _LABELS
]
DIRECTIONS: dict[str, tuple[str, Sensor]] = {
    "NS": ("NS", "surface"), "EW": ("EW", "surface"), "UD": ("UD", "surface"),
    "1": ("NS1", "borehole"), "2": ("EW1", "borehole"), "3": ("UD1", "borehole"),
    "4": ("NS2", "surface"), "5": ("EW2", "surface"), "6": ("UD2", "surface"),
}  # fmt: skip
# "Record Time" is that of the trigger; the samples begin this much earlier.
_PRE_TRIGGER = timedelta(seconds=15)
# egfm puts a header of its own above the whole file.
_ZOO_HEADER = re.compile(r"\s*ZOO\w*\s+FORMAT.*?\n(?=\s*Origin\s*Time)", re.S)


def recognises(source: RecordFile) -> bool:
    """By the first line, or by two labels of a header that has lost it."""
    first_line = r"\s*Origin\s*Time\s+(\d{2,4}/|Lat\.)"
    others = r"(?s).*^Station Long\..*^Scale Factor "
    head = source.head_text
    if re.search(r"^Region\b", head[:400], re.M):  # India's PESMOS begins alike
        return False
    return bool(
        re.match(f"(?i){first_line}", head)
        or _ZOO_HEADER.match(head)
        or re.match(others, head, re.M)
    )


def read(source: RecordFile) -> list[RawTrace]:
    header = _KnetHeader(source.text, source.name)
    rate_hz = header.positive("Sampling Freq(Hz)", rf"({NUMBER})\s*(?:Hz)?")[0]
    duration_s = header.positive("Duration Time(s)", rf"({NUMBER})")[0]
    check_sample_count(rate_hz * duration_s, source.name)
    full_scale_gal, full_scale_counts = header.positive(
        "Scale Factor", rf"({NUMBER})\s*\(gal\)\s*/\s*({NUMBER})"
    )
    direction = header.values["Dir."].upper().replace("-", "")
    if direction not in DIRECTIONS:
        raise header.unreadable("Dir.")
    if not header.values["Station Code"]:
        raise header.unreadable("Station Code")
    channel, sensor = DIRECTIONS[direction]
    counts, doubts = _counts(header, rate_hz, duration_s)
    gal = counts * (full_scale_gal / full_scale_counts)
    if header.optional("Max. Acc. (gal)") is not None:
        doubts += peak_doubts(gal, header.values["Max. Acc. (gal)"], "gal")
    return [
        RawTrace(
            samples=gal,
            unit="gal",
            interval_s=1 / rate_hz,
            start=header.trigger() - _PRE_TRIGGER,
            network="BO",
            station=header.values["Station Code"],
            channel=channel,
            sensor=sensor,
            latitude=header.optional("Station Lat."),
            longitude=header.optional("Station Long."),
            elevation_m=header.optional("Station Height(m)"),
            doubts=doubts,
            format="KiK-net" if direction.isdigit() else "K-NET",
        )
    ]


class _KnetHeader:
    """The 17 labelled lines. The event's own are rounded or blank, and are not used."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        zoo = _ZOO_HEADER.match(text)
        own = text[zoo.end() if zoo else 0 :].lstrip()
        self.first_line = 1 + text.count("\n", 0, len(text) - len(own))
        lines = own.split("\n", len(_LABELS))
        self.values: dict[str, str] = {}
        for index, (label, pattern) in enumerate(zip(_LABELS, _PATTERNS, strict=True)):
            found = pattern.match(lines[index]) if index < len(lines) else None
            if not found:
                cause = f"the K-NET header is cut or altered: {label!r} should be here"
                raise damaged(cause, name, self.first_line + index)
            self.values[label] = lines[index][found.end() :].strip()
        self.body = "".join(lines[len(_LABELS) :])
        self.body_line = self.first_line + len(_LABELS)

    def unreadable(self, label: str) -> InputError:
        cause = f"{label} {self.values[label]!r} cannot be read"
        return damaged(cause, self.name, self.first_line + _LABELS.index(label))

    def positive(self, label: str, pattern: str) -> list[float]:
        found = re.fullmatch(pattern, self.values[label], re.I)
        numbers = [to_float(group) for group in found.groups()] if found else [0.0]
        if not all(0 < number < np.inf for number in numbers):
            raise self.unreadable(label)
        return numbers

    def optional(self, label: str) -> float | None:
        if not self.values[label].strip("-"):
            return None
        if not re.fullmatch(NUMBER, self.values[label]):
            raise self.unreadable(label)
        return to_float(self.values[label])

    def trigger(self) -> datetime:
        found = re.fullmatch(r"(\d{4}/.+):\s*(\d\d?(?:\.\d*)?)", self.values["Record Time"])
        if not found or float(found[2]) >= 61:
            raise self.unreadable("Record Time")
        try:
            minute = datetime.strptime(found[1], "%Y/%m/%d %H:%M").replace(tzinfo=JST)
            # Added, not parsed: some loggers write second 60.
            return (minute + timedelta(seconds=float(found[2]))).astimezone(UTC)
        except (ValueError, OverflowError):
            raise self.unreadable("Record Time") from None


def _counts(header: _KnetHeader, rate_hz: float, duration_s: float) -> tuple[Array, list[str]]:
    expected = round(rate_hz * duration_s)
    counts = quick_samples(header.body, np.int64)
    if counts is None or len(counts) != expected:
        counts = read_samples(_unfused(header.body), header.name, count(header.body_line))
    stated = f"{duration_s:g} s at {rate_hz:g} Hz is {expected:,}"
    # A rate such as 62.5 Hz makes half a sample in an odd number of seconds.
    if len(counts) < max(int(rate_hz * duration_s + 1e-6), 1):
        cause = f"is cut short: it has {len(counts):,} samples, but its header's {stated}"
        raise damaged(cause, header.name)
    if _ends_inside_a_field(header.body):
        raise damaged("is cut short, in the middle of its last sample", header.name)
    if len(counts) >= expected + rate_hz:
        return counts, [f"has {len(counts):,} samples, but its header's {stated}. All are read"]
    return counts, []


def _ends_inside_a_field(body: str) -> bool:
    if body[-1] in " \n\x00" or body.count("\n") < 2:
        return False
    first, second, _ = body.split("\n", 2)
    ends = [{word.end() for word in re.finditer(r"\S+", line)} for line in (first, second)]
    return ends[0] == ends[1] and len(body.rpartition("\n")[2]) not in ends[0]


def _unfused(body: str) -> str:
    """Part the samples that fill their field of 8 or 9 characters and touch their neighbour."""

    def parted(line: str) -> str:
        line = line.rstrip()
        for width in (8, 9):
            fields = [line[start : start + width] for start in range(0, len(line), width)]
            if len(line) % width == 0 and all(re.fullmatch(r" *-?\d+", f) for f in fields):
                return " ".join(fields)
        return line

    return "\n".join(
        parted(line) if re.search(r"\S{9}", line) else line for line in body.split("\n")
    )
