"""The rows of a table, whose cells are read as text, numbers in the wanted unit, and times."""

import math
import re
from dataclasses import dataclass, field
from datetime import date, datetime, tzinfo
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from smgadb.errors import InputError, warn
from smgadb.files.dates import day_comes_first, parse_date, parse_time
from smgadb.files.declarative.base import SectionT, validate
from smgadb.files.serialize import from_sheet
from smgadb.files.tables.cells import Cell, place_of
from smgadb.files.tables.headings import Heading, Wanted, folded
from smgadb.files.tables.numerals import decimal_marks, is_blank, parse_degrees, parse_number
from smgadb.files.tables.quantities import quantity_of, scaled

_WITH_UNIT = re.compile(r"(.{0,40}?[\d.]) ?((?![edx][-+ ]?\d)[^\W\d].{0,15})", re.I)
_MOST_NAMED = 30
_quantity_of = cache(quantity_of)


@dataclass
class InputTable:
    """`columns` are the wanted ones that were found; `others` are the remaining headings."""

    path: Path
    sheet: str | None
    required: frozenset[str]
    wanted: Wanted
    headings: dict[str, Heading]
    others: list[str]
    rows: list["Row"] = field(default_factory=list)
    usual_zone: tzinfo | None = None
    _marks: dict[str, set[str]] = field(default_factory=dict)
    _day_first: dict[str, bool | None] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        return list(self.headings)

    def zone(self, column: str) -> tzinfo | None:
        """The zone that a column's heading names, as in "Origin time (JST)"."""
        return (self.headings[column].zone if column in self.headings else None) or self.usual_zone

    def decimal_marks(self, column: str) -> set[str]:
        """Those that the column proves, else those that the other wanted columns prove."""
        if column not in self._marks:
            self._marks[column] = decimal_marks(self._texts(column)) or decimal_marks(
                self._texts(*self.headings)
            )
        return self._marks[column]

    def day_first(self, column: str) -> bool | None:
        """The order that the heading states, as in "Date (dd/mm/yyyy)", or the cells prove."""
        if column not in self._day_first:
            stated = self.headings[column].day_first
            proven = day_comes_first(self._texts(column))
            self._day_first[column] = proven if stated is None else stated
        return self._day_first[column]

    def move(self, column: str, to: str | None) -> None:
        """Read a column as another, or with None not at all, once its cells show what it is."""
        heading = self.headings.pop(column)
        if to:
            self.headings[to] = heading
        else:
            self.others.append(heading.text)
        for row in self.rows:
            cell = row.cells.pop(column, "")
            if to:
                row.cells[to] = cell

    def meant_as(self, heading: str) -> str | None:
        """The column that an unread heading repeats, or the absent one that it resembles."""
        repeated = (
            c for c, found in self.headings.items() if self.wanted.repeats(heading, c, found)
        )
        absent = (column for column in self.wanted.columns if column not in self.headings)
        return next(repeated, None) or self.wanted.resembled(heading, absent)

    def unread(self, headings: list[str]) -> str:
        """A list of headings for a message, each with the column that it may be meant as."""
        notes = []
        for heading in headings[:_MOST_NAMED]:
            meant = self.meant_as(heading)
            notes.append(f"{heading!r} (meant as {meant}?)" if meant else repr(heading))
        more = len(headings) - len(notes)
        return ", ".join(notes) + (f" and {more:,} more" if more else "")

    def mention_unread(self, every: bool = True) -> None:
        """Warn of the columns that are not read: all, or those that resemble a wanted one."""
        if headings := [heading for heading in self.others if every or self.meant_as(heading)]:
            warn(f"{self.path}: columns not read: {self.unread(headings)}")

    def _texts(self, *columns: str) -> list[str]:
        cells = (row.cells.get(column) for row in self.rows for column in columns)
        return [cell for cell in cells if isinstance(cell, str)]


@dataclass(frozen=True, slots=True)
class Row:
    """An empty or absent cell is None, or an error if its column is required."""

    table: InputTable = field(repr=False)
    line: int
    cells: dict[str, Cell]

    @property
    def place(self) -> str:
        return place_of(self.table.sheet, self.line)

    def text(self, column: str) -> str | None:
        cell = self.cells.get(column, "")
        if isinstance(cell, float):
            return f"{cell:.15g}"
        if not cell:
            self._allow_empty(column)
        return from_sheet(cell) or None

    def number(self, column: str) -> float | None:
        """In the unit that the column's name ends in, whichever the heading or the cell states."""
        cell = self.cells.get(column, "")
        if isinstance(cell, str) and is_blank(cell := cell.removeprefix("'")):
            self._allow_empty(column)
            return None
        factor = self.table.headings[column].factor
        try:
            value, factor = (cell, factor) if isinstance(cell, float) else self._read(cell, column)
            if factor < 0 and value < 0:
                raise ValueError(f"{value:g} has a sign, and its heading a hemisphere. Keep one")
            if not math.isfinite(value := scaled(value, factor)):
                raise ValueError(f"{cell!r} is too large. Check its exponent")
        except ValueError as error:
            raise self.error(str(error), column) from None
        return value

    def integer(self, column: str) -> int | None:
        value = self.number(column)
        if value is not None and not value.is_integer():
            raise self.error(f"{value:g} is not a whole number", column)
        return None if value is None else int(value)

    def time(self, column: str, day_column: str | None = None) -> datetime | None:
        """A moment in UTC, its zone named in the cell or the heading; the day may stand apart."""
        text = self.text(column)
        if text is None:
            return None
        zone = self.table.zone(column)
        if day_column and self.holds_clock(column) and (day := self.date(day_column)):
            text, zone = f"{day} {text}", zone or self.table.zone(day_column)
        try:
            return parse_time(text, zone, self.table.day_first(column))
        except ValueError as error:
            raise self._dating_error(str(error), column) from None

    def holds_clock(self, column: str) -> bool:
        """Whether a cell is a time of day without its day."""
        return bool(re.match(r"\d\d?[:\uff1a時]", str(self.cells.get(column, ""))))

    def date(self, column: str) -> date | None:
        text = self.text(column)
        try:
            return None if text is None else parse_date(text, self.table.day_first(column))
        except ValueError as error:
            raise self._dating_error(str(error), column) from None

    def validated(self, model: type[SectionT], /, **values: Any) -> SectionT:
        """A section made of the values that are not None, with this line in any error."""
        given = {key: value for key, value in values.items() if value is not None}
        try:
            return validate(given, model, self.table.path)
        except InputError as error:
            raise self.error(error.cause, error.place, error.remedy) from None

    def error(self, cause: str, column: str | None = None, remedy: str | None = None) -> InputError:
        heading = self.table.headings.get(column or "")
        place = ", ".join(filter(None, (self.place, heading.text if heading else column)))
        return InputError(cause, file=self.table.path, place=place, remedy=remedy)

    def _read(self, cell: str, column: str) -> tuple[float, Decimal]:
        """The number in a cell, and the factor that its own unit or else its heading gives it."""
        heading, marks = self.table.headings[column], self.table.decimal_marks(column)
        if column.endswith(("latitude", "longitude")):
            value, has_side = parse_degrees(cell, column.endswith("latitude"), marks)
            return value, Decimal(1) if has_side else heading.factor
        found = _WITH_UNIT.fullmatch(cell)
        factor = found and _quantity_of(column).factors.get(folded(found[2]))
        if not (found and factor):
            return parse_number(cell, marks), heading.factor
        if heading.states_unit and factor != heading.factor:
            raise ValueError(f"{cell!r} is not in the unit of its heading. Give the number alone")
        return parse_number(found[1], marks), factor

    def _dating_error(self, cause: str, column: str) -> InputError:
        additions = {
            "no time zone": "(UTC) or (JST)",
            "month first": "(dd/mm/yyyy) or (mm/dd/yyyy)",
        }
        fitting = (
            f"Or add {text} to the heading" for sign, text in additions.items() if sign in cause
        )
        return self.error(cause, column, next(fitting, None))

    def _allow_empty(self, column: str) -> None:
        if column in self.table.required:
            cell = self.cells.get(column)
            cause = f"holds {cell!r}, which is no value" if cell else "is empty"
            raise self.error(cause, column, "Fill it in, or delete the row")
