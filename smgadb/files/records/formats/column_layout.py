"""Where the rows of a file of plain columns begin, and what the lines above them say."""

import csv
import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np

from smgadb.errors import InputError
from smgadb.files.records.numbers import quick_samples
from smgadb.files.records.raw import named_component, unit_named
from smgadb.files.records.supplied import Facts
from smgadb.files.tables.numerals import decimal_marks, parse_number
from smgadb.physics.units import Array

NUMERIC = re.compile(r"[-+−]?[.,]?\d[\d.,]*([eEdD][-+−]?\d+)?")
TIME_HEADING = re.compile(
    r"(t|time|時間|時刻)?[\s_(\[]*"
    r"(?:(?P<s>s|secs?|seconds?|秒)|(?P<ms>ms|msec|milliseconds?))?[)\]]?",
    re.I,
)
_KEYS = {
    "units": "unit", "dt": "interval_s", "interval": "interval_s", "lat": "latitude",
    "lon": "longitude", "long": "longitude", "lng": "longitude", "elevation": "elevation_m",
    "azimuth": "azimuth_deg", "starttime": "start", "start_time": "start",
    "component": "components",
}  # fmt: skip
_UNIT_CELL = re.compile(r"[(\[].*[)\]]|m?s|m?sec|-")
_MOST_HEADER_LINES = 100


class ColumnLayout(NamedTuple):
    """`headings` are empty where there are none, and `row` is the first one in good order."""

    first_line: int
    delimiter: str | None
    headings: list[str]
    row: list[str]
    stated: dict[str, Any]


def layout_of(lines: list[str]) -> ColumnLayout | None:
    """The samples begin with two like rows of numbers; the lines above may head them."""
    plain = (unicodedata.normalize("NFKC", line).strip() for line in lines[:_MOST_HEADER_LINES])
    filled = [(number, line) for number, line in enumerate(plain, 1) if line.strip(',;"')]
    texts = [line for _, line in filled]
    rows = [_cells(text, _delimiter(text)) for text in texts]
    good = [_is_good_row(row) for row in rows]
    pairs = (
        i
        for i in range(len(rows) - 1)
        if good[i] and good[i + 1] and len(rows[i]) == len(rows[i + 1])
    )
    first = next(pairs, None)
    if first is None:
        return None
    row = max(rows[first : first + 2], key=_count_numbers)
    delimiter = _delimiter(texts[first])
    # A spoilt row at the top is still a row, and is reported as one.
    while first and _is_spoilt_row(_cells(texts[first - 1], delimiter), len(row)):
        first -= 1
    stated, headings = {}, [""] * len(row)
    for text in texts[:first]:
        text = text.lstrip("#% ")
        if entry := re.fullmatch(r'"?(\w+)\s*[:=]\s*(.+?)[",;\s]*', text):
            key = _KEYS.get(entry[1].lower(), entry[1].lower())
            if key in Facts.__annotations__ and key != "encoding":
                stated[key] = entry[2]
        elif cells := _heading_cells(text, texts[first], delimiter, len(row)):
            is_units = all(_UNIT_CELL.fullmatch(cell) or unit_named(cell) for cell in cells)
            headings = list(map(_with_unit, headings, cells)) if is_units else cells
    return ColumnLayout(filled[first][0], delimiter, headings, row, stated)


def _heading_cells(line: str, first_row: str, delimiter: str | None, width: int) -> list[str]:
    """A cell for each column, or none. Headings may be parted otherwise than the rows are."""
    line = re.sub(r"(?<=\w) +(?=[(\[])", "", line)
    cells = _cells(line, delimiter)
    has_empty_columns = delimiter and line.count(delimiter) == first_row.count(delimiter)
    if len(cells) == width or (len(cells) > width and has_empty_columns):
        return cells[:width]
    for mark in (*",;\t", None):
        cells = _cells(line, mark)
        if len(cells) == width and any(is_time(cell) or rank(cell) for cell in cells):
            return cells
    return []


def _with_unit(heading: str, unit: str) -> str:
    """A row of units may only repeat what the headings end with."""
    is_repeated = re.search(rf"[\s_(\[]{re.escape(unit.strip('()[]'))}[)\]]?$", heading)
    return heading if is_repeated else f"{heading} {unit}".strip(" -")


def _delimiter(line: str) -> str | None:
    """None stands for blanks, among which a comma is a decimal mark."""
    mark = next((mark for mark in ";\t|" if mark in line), None)
    return mark or ("," if "," in line and not re.search(r"\d +[-+\d]", line) else None)


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return line.replace('"', "").split()
    line = line.strip().rstrip(delimiter)
    cells = next(csv.reader([line], delimiter=delimiter)) if '"' in line else line.split(delimiter)
    return [cell.strip() for cell in cells]


def _count_numbers(cells: list[str]) -> int:
    return sum(bool(NUMERIC.fullmatch(cell)) for cell in cells)


def _is_good_row(cells: list[str]) -> bool:
    is_heading = any(is_time(cell) or cell in ("#", "%") for cell in cells)
    return _count_numbers(cells) > len(cells) / 2 and not is_heading


def _is_spoilt_row(cells: list[str], width: int) -> bool:
    if any(map(is_time, cells)) or not cells or cells[0].startswith(("# ", "%")) or cells[0] == "#":
        return False
    values = [
        bool(NUMERIC.fullmatch(c) or re.fullmatch(r"(?i)[-+]?(nan|inf)|\*+", c)) for c in cells
    ]
    return all(values) or (len(cells) == width and any(values) and ":" not in cells[0])


def rank(heading: str) -> int:
    """How surely a column is the record: acceleration goes before its integrals and the rest."""
    name, unit = name_and_unit(heading)
    stated = unit_named(unit or "")
    return (
        2 * stated.derivatives
        if stated and stated.derivatives
        else int(bool(named_component(name)))
    )


def is_time(heading: str) -> bool:
    return bool(heading and TIME_HEADING.fullmatch(heading))


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """
    >>> [name_and_unit(heading) for heading in ("EW (gal)", "ns_m_s2", "UD")]
    [('EW', 'gal'), ('ns', 'm_s2'), ('UD', None)]
    """
    for mark in re.finditer(r"^|[\s_(\[]+", heading):
        unit = heading[mark.end() :].rstrip(")]")
        if unit_named(unit):
            return heading[: mark.start()], unit
    return heading, None


def read_columns(lines: list[str], layout: ColumnLayout, wanted: list[int], name: str) -> Array:
    """The wanted columns, with a row a line."""
    rows, width = [], len(layout.row)
    for number, line in enumerate(lines[layout.first_line - 1 :], layout.first_line):
        if line.strip(',;"\t ') and not line.startswith("# "):
            cells = _cells(line, layout.delimiter)
            if not max(wanted) < len(cells) <= width:
                cause = f"has {len(cells)} value(s), where other rows have {width}"
                raise InputError(cause, file=name, place=f"line {number}", remedy="Check that line")
            rows.append((number, [cells[index] for index in wanted]))
    values = quick_samples(" ".join(cell for _, cells in rows for cell in cells))
    if values is not None and len(values) == len(wanted) * len(rows):
        return values.reshape(len(rows), -1)
    marks = decimal_marks(cell for _, cells in rows[:1000] for cell in cells)
    table = np.empty((len(rows), len(wanted)))
    for index, (number, cells) in enumerate(rows):
        try:
            table[index] = [parse_number(cell, marks) for cell in cells]
        except ValueError as error:
            raise InputError(str(error), file=name, place=f"line {number}") from None
    return table
