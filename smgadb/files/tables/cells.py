"""The cells of a delimited text file or an Excel workbook, before any is given a meaning."""

import csv
import io
import re
import warnings
import zipfile
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, time
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from smgadb.errors import InputError, suggestion, warn
from smgadb.files.tables.frames import TableSource, frame_rows
from smgadb.files.text import MOST_TEXT_BYTES, check_size, decode, read_bytes

Cell = str | float
"""Text, or a number that a workbook stores as one."""

Rows = Iterator[tuple[int, list[Cell]]]

# A spreadsheet's error value starts like a comment.
COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")
MOST_ROWS = 2**20  # as many as a sheet of Excel has
_LONGEST_LINE = 2**20
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or a password-protected Excel file",
    b"%PDF": "a PDF document",
    b"{\\rtf": "an RTF document",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89HDF": "an HDF5 or netCDF file",
    b"CDF\x01": "a netCDF file",
    b"CDF\x02": "a netCDF file",
    b"MATLAB ": "a MATLAB file",
    b"SQLite format": "an SQLite or GeoPackage database",
    b"\x00\x00\x27\x0a": "a shapefile",
    b"II*\x00": "a TIFF image",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
}
_AS_TABLE = "Save the table as .xlsx or CSV"


class Sheet(NamedTuple):
    """`rows` gives the cells with their line numbers, and raises where it cannot go on.

    `sheet` is the name in a workbook, empty for a frame and None for text. Text that `is_spaced`
    has blanks between its cells, and so no way to show an empty one.
    """

    rows: Callable[[], Rows]
    sheet: str | None = None
    is_spaced: bool = False

    def first_rows(self, count: int) -> list[tuple[int, list[Cell]]]:
        """The first that hold something, as far as they can be split."""
        rows = []
        with suppress(InputError):
            for row in islice((row for row in self.rows() if any(row[1])), count):
                rows.append(row)
        return rows

    def check(self) -> None:
        """Raise whatever stops the splitting before the end."""
        deque(self.rows(), maxlen=0)


def place_of(sheet: str | None, line: int) -> str:
    """How a message names a row."""
    if sheet == "":
        return f"row {line}" if line else "headings"
    return f"line {line}" if sheet is None else f"sheet {sheet}, row {line}"


def grids_of(source: TableSource, sheet: str | None = None) -> list[Sheet]:
    """A grid for a frame, for each visible sheet of a workbook, or for each way to split text."""
    if not isinstance(source, Path):
        rows = frame_rows(source)
        return [Sheet(lambda: enumerate(rows), "")]
    content = read_bytes(source, limit=MOST_TEXT_BYTES)
    if content.startswith(b"PK\x03\x04"):
        return _sheets(content, source, sheet)
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise InputError(f"is {kind}, a format that is not read", file=source, remedy=_AS_TABLE)
    text = decode(content, source)
    if re.match(r"\s*<(\?xml|!doctype|html)", text, re.I):
        raise InputError("is XML or HTML of a kind that is not read", file=source, remedy=_AS_TABLE)
    if "\x00" in text.rstrip("\x00"):
        raise InputError("is binary, in a format that is not read", file=source, remedy=_AS_TABLE)
    if text.count("\n") > MOST_ROWS:
        cause = f"has more lines than the limit of {MOST_ROWS:,}"
        raise InputError(cause, file=source, remedy="Split it, or keep the rows that you need")
    if sheet:
        warn(f"{source}: is no workbook, so the sheet {sheet!r} is not looked for.")
    marks = [mark for mark in ",;\t| " if mark == "," or mark in text]
    return [Sheet(partial(_split, text, mark, source), is_spaced=mark == " ") for mark in marks]


def _split(text: str, delimiter: str, path: Path) -> Rows:
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for found in re.finditer("^.*", text, re.M):
            if found.end() - found.start() > _LONGEST_LINE:
                raise csv.Error(f"is longer than {_LONGEST_LINE:,} characters")
            taken.append(found[0].replace("\t", " ").strip() if delimiter == " " else found[0])
            yield f"{taken[-1]}\n"

    reader, line = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            # The reader lets a quotation that is never closed swallow the rest of the file.
            if "".join(taken).count('"') % 2 and "\n" in "".join(cells):
                raise csv.Error("a quotation mark is not closed")
            yield line, [trimmed(cell) for cell in cells]
            line = reader.line_num + 1
            taken.clear()
    except csv.Error as error:
        remedy = "Check its quotation marks and line ends"
        raise InputError(str(error), file=path, place=f"line {line}", remedy=remedy) from None


def trimmed(text: str) -> str:
    """Without surrounding blanks, the invisible ones that pasting brings included."""
    return text.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()


def _sheets(content: bytes, path: Path, sheet: str | None) -> list[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as bundle:
            _check_workbook(bundle, path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), data_only=computed)
                for computed in (True, False)
            )
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise
        cause = f"cannot be read as an Excel workbook ({error})"
        raise InputError(cause, file=path, remedy=_AS_TABLE) from error
    chosen = [
        page
        for page in values.worksheets
        if (page.title.lower() == sheet.lower() if sheet else page.sheet_state == "visible")
    ]
    if sheet and not chosen:
        remedy = suggestion(sheet, values.sheetnames)
        raise InputError(f"has no sheet {sheet!r}", file=path, remedy=remedy)
    return [Sheet(partial(_rows, page, formulas[page.title]), page.title) for page in chosen]


def _check_workbook(bundle: zipfile.ZipFile, path: Path) -> None:
    if "[Content_Types].xml" not in bundle.namelist():
        kind = "an OpenDocument file" if "mimetype" in bundle.namelist() else "a zip archive"
        raise InputError(f"is {kind}, a format that is not read", file=path, remedy=_AS_TABLE)
    expanded_bytes = sum(entry.file_size for entry in bundle.infolist())
    check_size(expanded_bytes, f"{path}, once unpacked", MOST_TEXT_BYTES)


def _rows(values: Any, formulas: Any) -> Rows:
    # The filled cells alone: formatting can stretch a sheet to a million empty rows.
    filled: dict[int, dict[int, Cell]] = {}
    for (row, column), written in formulas._cells.items():
        if written.value is not None:
            computed = values.cell(row, column)
            never_computed = computed.value is None and computed.data_type == "n"
            cell = _cell(written.value if never_computed else computed.value)
            filled.setdefault(row, {})[column] = cell
    for span in values.merged_cells.ranges:
        if span.min_col in filled.get(span.min_row, {}):
            for row in filled.keys() & range(span.min_row, span.max_row + 1):
                filled[row][span.min_col] = filled[span.min_row][span.min_col]
    for row, cells in sorted(filled.items()):
        yield row, [cells.get(column, "") for column in range(1, max(cells) + 1)]


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else trimmed(str(value))
