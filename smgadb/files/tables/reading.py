"""CSV and Excel tables as people save them: the header is found by the columns that are wanted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from smgadb.errors import InputError, counted, warn
from smgadb.files.tables.cells import Cell, Sheet, grids_of, place_of
from smgadb.files.tables.frames import TableSource, name_of
from smgadb.files.tables.headings import Heading, Wanted, folded, is_unit, stated_unit
from smgadb.files.tables.rows import InputTable, Row

__all__ = ["InputTable", "Row", "read_table"]

_SUMMARIES = {"total", "totals", "subtotal", "grandtotal", "average", "合計", "平均"}
_MOST_TITLE_ROWS = 100


def read_table(
    source: TableSource,
    required: Sequence[str],
    optional: Sequence[str] = (),
    aliases: Mapping[str, Iterable[str]] | None = None,
    sheet: str | None = None,
    *,
    near_misses: bool = True,
) -> InputTable:
    """The rows under the header that has the required columns.

    Headings match whatever their case, spaces and punctuation, so "Depth (km)" is `depth_km`, and
    "Depth (m)" is converted to it. Titles above the header, blank rows and `#` comments are passed
    over. An unread heading that resembles a wanted one gets a warning, unless `near_misses` is
    off because the caller will call `mention_unread` itself.
    """
    path = name_of(source)
    wanted = Wanted({name: (aliases or {}).get(name, ()) for name in (*required, *optional)})
    grids = grids_of(source, sheet)
    headers = [header for grid in grids if (header := _best_header(grid, wanted, required))]
    if not headers:
        for grid in grids:
            grid.check()
        remedy = f"Give it the columns {', '.join(required)}" if required else "Check its content"
        raise InputError("is empty", file=path, remedy=remedy)
    best = max(headers, key=lambda header: header.score)
    table = InputTable(
        path, best.grid.sheet, frozenset(required), wanted, best.found, best.other_cells
    )
    _check_headings(best, table)
    _check_complete(best, table, required)
    rivals = [h.grid.sheet for h in headers if h.grid.sheet and h.score[:2] == best.score[:2]]
    if len(rivals) > 1:
        cause = f"has the columns on more than one sheet ({', '.join(rivals)})"
        raise InputError(cause, file=path, remedy="Keep one, or save the one you mean as CSV")
    _fill(table, best)
    if near_misses:
        table.mention_unread(every=False)
    return table


@dataclass
class _Header:
    """`written` is its row or, with one of units, its two rows; `cells` joins them."""

    grid: Sheet
    written: dict[int, list[Cell]]
    cells: list[str]
    found: dict[str, Heading]
    score: tuple[int, int, bool]

    @property
    def other_cells(self) -> list[str]:
        taken = {heading.position for heading in self.found.values()}
        return [cell for position, cell in enumerate(self.cells) if cell and position not in taken]

    def error(self, cause: str, path: Path, remedy: str) -> InputError:
        place = place_of(self.grid.sheet, min(self.written))
        return InputError(cause, file=path, place=place, remedy=remedy)


def _best_header(grid: Sheet, wanted: Wanted, required: Sequence[str]) -> _Header | None:
    best = None
    rows = grid.first_rows(_MOST_TITLE_ROWS)
    for index, (line, row) in enumerate(rows):
        written, cells = {line: row}, [c if isinstance(c, str) else f"{c:g}" for c in row]
        for next_line, units in rows[index + 1 : index + 2]:
            if _are_units(units) and len(units) <= len(cells):
                written[next_line] = units
                for position, unit in enumerate(units):
                    if stated_unit(cells[position]) != folded(str(unit)):
                        cells[position] = f"{cells[position]} {unit}".strip()
        found = wanted.find(cells)
        score = (sum(name in found for name in required), len(found), not found and len(cells) > 1)
        if best is None or score > best.score:
            best = _Header(grid, written, cells, found, score)
    return best


def _are_units(cells: list[Cell]) -> bool:
    return all(isinstance(cell, str) and is_unit(cell) for cell in cells)


def _check_headings(header: _Header, table: InputTable) -> None:
    """Refuse a wanted column that is there twice, or only in a unit of another quantity."""
    for name, heading in header.found.items():
        if folded(heading.text) in map(folded, table.others):
            raise header.error(f"has the column {name} twice", table.path, "Keep one")
    for cell in table.others:
        for name in table.wanted.in_wrong_unit(cell):
            if name not in header.found:
                cause = f"the column {cell!r} is not in the unit of {name}"
                raise header.error(cause, table.path, f"Convert it, and head it {name}")


def _check_complete(header: _Header, table: InputTable, required: Sequence[str]) -> None:
    missing = [name for name in required if name not in header.found]
    if header.found and not missing:
        return
    header.grid.check()
    lacking = f"no column {', '.join(missing)}" if missing else "none of the known columns"
    cause = f"has {lacking} (its headings: {', '.join(filter(None, header.cells))[:200]})"
    remedy = f"Give it a header row with {', '.join(required) or 'the keys of the manual'}"
    for cell in table.others[:_MOST_TITLE_ROWS]:
        if meant := table.wanted.resembled(cell, missing):
            remedy = f"If {cell!r} is that, head it {meant}"
    raise header.error(cause, table.path, remedy)


def _fill(table: InputTable, header: _Header) -> None:
    last_line, repeated = max(header.written), list(header.written.values())
    short = []
    for line, cells in header.grid.rows():
        filled = [index for index, cell in enumerate(cells) if cell != ""]
        if line <= last_line or not filled or cells in repeated:
            continue
        first = str(cells[0])
        if first.startswith("# ") or (first.startswith(("#", "```")) and len(filled) == 1):
            continue
        found = ((name, h.position) for name, h in header.found.items() if h.position < len(cells))
        row = Row(table, line, {name: cells[position] for name, position in found})
        if table.sheet is None and filled[-1] >= len(header.cells):
            # Any text with the word "Lat." in it has a header of sorts between its blanks.
            if header.grid.is_spaced and len(header.found) <= len(table.others):
                cause = "is not a table with a header, nor in another format that is read here"
                raise InputError(
                    cause, file=table.path, remedy="Check that it is the file you mean"
                )
            raise row.error(
                f"has {filled[-1] + 1} cells, but the header has {len(header.cells)}",
                remedy='Put "quotes" around a value that holds the separator',
            )
        if folded(first) in _SUMMARIES:
            warn(f"{table.path}: {row.place}: the row {first!r} is left out as a summary.")
            continue
        if header.grid.is_spaced and len(cells) < len(header.cells):
            short.append(row)
        table.rows.append(row)
    if short:
        warn(
            f"{table.path}: {short[0].place}: has fewer cells than the header "
            f"({counted(len(short), 'such row')}), and its last columns are taken as empty. "
            "If another one is, write - in it."
        )
