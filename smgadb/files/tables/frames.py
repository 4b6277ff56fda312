"""A pandas DataFrame in the place of a table."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from smgadb.files.serialize import from_sheet, sheet_safe, to_csv, to_json

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "Path | pd.DataFrame"

NAME = "smgadb_name"
"""The key in a frame's `attrs` of what messages call it."""


def is_frame(value: object) -> "TypeGuard[pd.DataFrame]":
    """Told without importing pandas, which whoever has a frame has done already."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)


def name_of(source: TableSource) -> Path:
    return source if isinstance(source, Path) else Path(source.attrs.get(NAME, "DataFrame"))


def frame_rows(frame: "pd.DataFrame") -> list[list[str | float]]:
    """The headings, then the rows. A named index is a column, and one of bare text is `name`."""
    headings = [_heading(column) for column in frame.columns]
    columns = [frame.iloc[:, position].array for position in range(len(headings))]
    for level, name in reversed(list(enumerate(frame.index.names))):
        labels = frame.index.get_level_values(level)
        heading = name or ("name" if labels.inferred_type == "string" else None)
        if heading and str(heading) not in headings:
            headings.insert(0, str(heading))
            columns.insert(0, labels.array)
    return [
        list(headings),
        *([_cell(value) for value in row] for row in zip(*columns, strict=True)),
    ]


def frame_to_csv(frame: "pd.DataFrame") -> str:
    """CSV that reads as the frame does, for a run that keeps and hashes its tables."""
    headings, *rows = frame_rows(frame)
    return to_csv(list(map(str, headings)), [[_written(cell) for cell in row] for row in rows])


def _written(cell: str | float) -> str | float:
    if isinstance(cell, str):
        return from_sheet(cell)
    # A station called 101 must not become 101.0.
    return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell


def _heading(column: object) -> str:
    return " ".join(map(str, column if isinstance(column, tuple) else [column])).strip()


def _cell(value: Any) -> str | float:
    import numpy as np
    import pandas as pd

    if isinstance(value, list | tuple | dict | np.ndarray):
        return to_json(value).strip()
    if pd.isna(value) is True:
        return ""
    if pd.api.types.is_float(value) or pd.api.types.is_integer(value):
        # By its shortest digits, so that 38.3 in single precision is not 38.29999923.
        return float(str(value)) if abs(value) < float("inf") else str(value)
    text = str(value.isoformat() if hasattr(value, "isoformat") else value).strip()
    # As a saved sheet has it, so that reading takes no apostrophe of the text's own away.
    return str(sheet_safe(text)) if text.startswith("'") else text
