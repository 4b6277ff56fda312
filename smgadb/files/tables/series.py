"""A series in two columns, time and value, evenly sampled."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smgadb.errors import InputError
from smgadb.files.tables.cells import COMMENT, Cell, grids_of, place_of
from smgadb.files.tables.headings import Wanted, folded, stated_unit
from smgadb.files.tables.numerals import decimal_marks, parse_number
from smgadb.files.tables.quantities import quantity_of
from smgadb.physics.units import Array

_LAYOUT = "Give two numbers a line: the time in seconds, then the value"
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]*)?([eE][-+]?[0-9]{1,2})?")
# Printed times are rounded, by up to this share of the interval.
_TIME_ROUNDING = 0.25
_MOST_TITLE_ROWS = 1000
_NOT_TIMES = {"n", "no", "i", "index", "sample", "count", "f", "freq", "frequency", "period"}


class Series(NamedTuple):
    start_s: float
    interval_s: float
    values: Array


def read_series(path: Path, length_unit: str | None = None) -> Series:
    """Titles above the numbers, blank lines and `#` comments are passed over.

    A header may give the time in another unit, and must not contradict `length_unit`.
    """
    grid = max(
        grids_of(path),
        key=lambda grid: _count_pairs(_from_first_pair(grid.first_rows(_MOST_TITLE_ROWS))[:50]),
        default=None,
    )
    lines = list(grid.rows()) if grid else []
    rows = _from_first_pair(lines)
    if grid is None or len(rows) < 2:
        raise InputError("holds no series", file=path, remedy=_LAYOUT)
    texts = [cell for _, cells in rows for cell in cells if isinstance(cell, str)]
    marks = decimal_marks(texts) if any("," in text for text in texts) else {"."}
    pairs = []
    for line, cells in rows:
        try:
            if len(cells) != 2:
                raise ValueError(f"has {len(cells)} values. {_LAYOUT}")
            pairs.append([_number(cell, marks) for cell in cells])
        except ValueError as error:
            raise InputError(str(error), file=path, place=place_of(grid.sheet, line)) from None
    above = [cells for line, cells in lines if line < rows[0][0] and any(cells)]
    position, unit_s = _time_column(above[-1] if above else [], length_unit, path)
    columns = np.array(pairs).T
    times_s, values = columns[position] * unit_s, columns[1 - position]
    steps_s = np.diff(times_s)
    interval_s = (times_s[-1] - times_s[0]) / len(steps_s)
    uneven = (steps_s <= 0) | (np.abs(steps_s - np.median(steps_s)) > _TIME_ROUNDING * steps_s)
    if uneven.any():
        index = int(uneven.argmax())
        raise InputError(
            f"the time goes from {times_s[index]:g} to {times_s[index + 1]:g} s",
            file=path,
            place=place_of(grid.sheet, rows[index + 1][0]),
            remedy="Give rising times at one interval, in the first column",
        )
    return Series(float(times_s[0]), float(interval_s), values)


def _time_column(header: list[Cell], length_unit: str | None, path: Path) -> tuple[int, float]:
    """Which column the line above the numbers calls the time, and its unit in seconds."""
    text = " ".join(map(str, header)).strip("# ")
    names = [str(cell) for cell in header if cell not in ("", "#")]
    names = names if len(names) == 2 else re.split(r"(?<=[^\s(\[])\s+(?![(\[\s])", text)
    if len(names) != 2:
        return 0, 1.0
    time = Wanted({"time_s": ["time", "t", "時間", "時刻"]}).find(names).get("time_s")
    if time is None and folded(re.split(r"[(\[]", names[0])[0]) in _NOT_TIMES:
        raise InputError(f"its first column is {names[0]!r}, not time", file=path, remedy=_LAYOUT)
    position, unit_s = (time.position, float(time.factor)) if time else (0, 1.0)
    sizes, heading = quantity_of("length_m").factors, names[1 - position]
    stated = sizes.get(stated_unit(heading) or "")
    if length_unit and stated and stated != sizes[length_unit]:
        cause = f"its heading {heading!r} contradicts the unit {length_unit}"
        raise InputError(cause, file=path, remedy="Correct the one that is wrong")
    return position, unit_s


def _from_first_pair(lines: list[tuple[int, list[Cell]]]) -> list[tuple[int, list[Cell]]]:
    rows = [(line, [cell for cell in cells if cell != ""]) for line, cells in lines]
    rows = [(line, cells) for line, cells in rows if cells and not COMMENT.match(str(cells[0]))]
    first = next((index for index, row in enumerate(rows) if _count_pairs([row])), len(rows))
    above = rows[first - 1][1] if 0 < first < len(rows) else []
    # A line with one good number is a faulty sample to be refused, and no header.
    return rows[first - (len(above) <= 2 and any(map(_is_number, above))) :]


def _count_pairs(rows: list[tuple[int, list[Cell]]]) -> int:
    return sum(len(cells) == 2 and all(map(_is_number, cells)) for _, cells in rows)


def _number(cell: Cell, marks: set[str]) -> float:
    # Nearly every cell is plain, and `float` is far faster.
    if isinstance(cell, float) or ("," not in marks and _PLAIN.fullmatch(cell)):
        return float(cell)
    return parse_number(cell, marks)


def _is_number(cell: Cell) -> bool:
    try:
        _number(cell, {"," if "," in str(cell) else "."})
    except ValueError:
        return False
    return True
