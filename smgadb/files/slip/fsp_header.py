"""The comment lines of an FSP file: its event, its data and its velocity structure."""

import math
import re
from datetime import date
from pathlib import Path

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.study_parts import DataKind
from smgadb.files.slip.model import AGAIN
from smgadb.physics.units import Array

UNKNOWN, VARIABLE = 999, -99

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?(?![\w.]|,\d)"
_DATA_KINDS: dict[DataKind, str] = {
    "strong-motion": "SGM",
    "teleseismic": "TELE",
    "geodetic": ".*GPS|GNSS|.*SAR|TRIL|LEVEL|SPOT|SAT",
    "tsunami": "TSU.*|DART|TIDE.*",
}

Lines = list[tuple[int, str]]


class FspBlock:
    """The header, or one segment: comment lines of `KEY = value`, then a row a cell."""

    def __init__(self, path: Path, lines: Lines) -> None:
        self.path, self.first_line = path, lines[0][0]
        # GeoNet leaves the mark off the names of the columns.
        lines = [(n, f"% {line}" if line[:3].upper() == "LAT" else line) for n, line in lines]
        self.comments = "\n".join(line for _, line in lines if line.startswith("%"))
        self.rows = [(n, line.split()) for n, line in lines if line and not line.startswith("%")]
        heading = re.search(r"^%\s*(LAT\s+LON\s.*)", self.comments, re.M | re.I)
        self.labels = heading[1].upper().split() if heading else []

    def field(self, label: str) -> str:
        found = re.search(rf"^%\s*{label}\s*:(.*)", self.comments, re.M | re.I)
        return " ".join(found[1].split()) if found else ""

    def number(self, key: str, variable: int | None = VARIABLE) -> float | None:
        """None where the key is absent, or its value marked as unknown or variable."""
        found = re.search(rf"\b{key}\s*=\s*({_NUMBER})?", self.comments, re.I)
        value = float(found[1]) if found and found[1] else math.nan
        # Only an angle or a longitude can really be -99, and only Nsbfs 999.
        marks = {"LON": (), "Nsbfs": ()}.get(key, (UNKNOWN, -UNKNOWN, variable))
        return value if abs(value) < 1e40 and value not in marks else None

    def positive(self, key: str) -> float | None:
        """A static model has 0 for its rupture velocity and its rise time."""
        value = self.number(key)
        return value if value and value > 0 else None

    def needed(self, key: str) -> float:
        value = self.number(key)
        if value is None:
            raise self.error(f"gives no value for {key}", remedy=f"Add `{key} = ...` to its header")
        return value

    def error(self, cause: str, line: int | None = None, remedy: str = AGAIN) -> InputError:
        place = f"line {line}" if line else f"from line {self.first_line}"
        return InputError(cause, file=self.path, place=place, remedy=remedy)

    def columns(self, *names: str) -> list[Array]:
        """Columns that every row must fill."""
        if not self.rows or not set(names) <= set(self.labels):
            raise self.error(f"has no table of subfaults with the columns {', '.join(names)}")
        expected = max(len(self.rows[0][1]), *(self.labels.index(name) + 1 for name in names))
        for line, cells in self.rows:
            if len(cells) != expected:
                raise self.error(f"has {len(cells)} values where {expected} are expected", line)
        columns = [self.column(name) for name in names]
        for name, values in zip(names, columns, strict=True):
            for row in np.flatnonzero(np.isnan(values)):
                line, cells = self.rows[row]
                raise self.error(f"{name} is {cells[self.labels.index(name)]!r}, not a value", line)
        return columns

    def column(self, *spellings: str) -> Array:
        """NaN where a value is unknown, or the whole column absent. Call it after `columns`."""
        labels = self.labels[: len(self.rows[0][1])]
        index = next((labels.index(label) for label in labels if label in spellings), None)
        if index is None:
            return np.full(len(self.rows), np.nan)
        values = np.array([_value(cells[index]) for _, cells in self.rows])
        return np.where((np.abs(values) < 1e40) & (np.abs(values) != UNKNOWN), values, np.nan)

    def data_kinds(self) -> tuple[DataKind, ...]:
        """The kinds with stations. 999 is an unknown number of them, unless every kind has it."""
        lines = re.findall(r"^%\s*Data\s*:(.*)", self.comments, re.M | re.I)
        labels, counts = (line.upper().split() for line in [*lines, "", ""][:2])
        if all(abs(_value(count)) == UNKNOWN for count in counts):
            return ()
        used = [name for name, n in zip(labels, counts, strict=False) if abs(_value(n)) > 0]
        kinds = tuple(
            kind
            for kind, pattern in _DATA_KINDS.items()
            if any(re.fullmatch(pattern, name) for name in used)
        )
        return kinds or (("other",) if used else ())

    def medium_at(self, depth_km: float) -> tuple[float | None, float | None]:
        """The S-wave velocity in km/s and the density in kg/m3 of the layer at this depth."""
        table = re.search(r"^%\s*DEPTH\s+P-VEL\s+S-VEL\s+DENS.*", self.comments, re.M | re.I)
        found = None
        for line in self.comments[table.end() :].split("\n")[1:] if table else ():
            values = [_value(cell) for cell in line.lstrip("%").split()[:4]]
            if len(values) == 4 and values[0] <= depth_km:
                found = values
            elif "--" in line:
                break
        if found is None or not 1 < found[2] < 7:
            return None, None
        return found[2], 1e3 * found[3] if 1 < found[3] < 6 else None

    def event(self) -> tuple[str, date | None, str | None]:
        """`Name  MM/DD/YYYY  [Authors (year)]`; USGS writes the year first."""
        line, _, reference = self.field("Eve?nt").partition("[")
        written = re.search(r"(\d{1,4})[/-](\d\d?)[/-](\d{1,4})", line)
        day = None
        if written:
            a, b, c = map(int, written.groups())
            try:
                day = date(a, b, c) if len(written[1]) == 4 else date(c, a, b)
            except ValueError:
                day = date.min
            if day.year < 1000:
                cause = f"its date {written[0]} cannot be read"
                raise InputError(cause, file=self.path, remedy="Write MM/DD/YYYY")
            line = line[: written.start()]
        return line.strip(), day, _tidied(reference.rpartition("]")[0])


def _value(cell: str) -> float:
    try:
        return float(cell.replace("_", " "))
    except ValueError:
        return math.nan


def _tidied(reference: str) -> str | None:
    """
    >>> _tidied("Miyakoshi etal(2000) (2000)")
    'Miyakoshi et al. (2000)'
    """
    text = re.sub(r"\s*\(", " (", re.sub(r"\b[ea]t ?al\b\.?", "et al.", reference)).strip()
    # A letter after the bracket only tells entries of the provider's own list apart.
    text = re.sub(r"\)\s*[a-z)]$", ")", text)
    return re.sub(r"( \(\d{4}\))\1", r"\1", text) or None
