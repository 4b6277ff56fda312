"""A plate interface as lines of longitude, latitude and depth, as Slab2 and GMT write it."""

import math
import re
import unicodedata
from pathlib import Path

import numpy as np

from smgadb.errors import InputError
from smgadb.files.tables.cells import COMMENT
from smgadb.files.tables.headings import SYNONYMS, Wanted
from smgadb.files.text import read_text
from smgadb.physics.units import Array

_DEEPEST_KM = 800
_LONGEST_HEADING = 2000
_BRACKETS = r"\(.*?\)|\[.*?\]"
_AXES = {"longitude": ["x"], "latitude": ["y"], "depth_km": ["z"]}
_HEADINGS = ["|".join((name, *axis, *SYNONYMS[name])) for name, axis in _AXES.items()]


def read_interface(path: Path) -> Array:
    """Rows of longitude, latitude and depth in km, positive down; NaN where the slab is absent.

    Depths may be written positive or negative. Titles and comments may stand above the data, and
    a heading that names the three columns may put them in any order, among others.
    """
    rows: list[list[float]] = []
    columns, width, factors = [0, 1, 2], 3, [1.0] * 3
    for number, line in enumerate(read_text(path).splitlines(), start=1):
        values = [_number(field) for field in _fields(COMMENT.sub("", line))]
        if not rows and sum(value is not None for value in values) <= len(values) / 2:
            columns, width, factors = _named_columns(line) or (columns, width, factors)
        elif values:
            point = [values[column] for column in columns] if len(values) == width else [None]
            known = [value for value in point if value is not None]
            if len(known) < 3 or not math.isfinite(known[0] + known[1]):
                raise InputError(
                    f"{line.strip()[:60]!r} is not longitude, latitude and depth",
                    file=path,
                    place=f"line {number}",
                    remedy="Give three numbers a line, or a heading with lon, lat and depth",
                )
            rows.append(known)
    points = np.array(rows).reshape(-1, 3) * factors
    depths_km = points[np.isfinite(points[:, 2]), 2]
    if len(depths_km) < 3:
        cause, remedy = "holds fewer than three points", "Give longitude, latitude and depth a line"
    elif np.abs(points[:, 1]).max() > 90:
        cause, remedy = "has latitudes beyond 90", "Put longitude first, then latitude"
    elif np.abs(depths_km).max() > _DEEPEST_KM:
        cause, remedy = f"has depths beyond {_DEEPEST_KM}", "Give them in km"
    else:
        return points * (1, 1, np.sign(np.median(depths_km)))
    raise InputError(cause, file=path, remedy=remedy)


def _named_columns(line: str) -> tuple[list[int], int, list[float]] | None:
    """Where a heading puts longitude, latitude and depth, its width, and their units' factors."""
    line = re.sub('["#]', "", line[:_LONGEST_HEADING]).lower().strip(",;\t ")
    parted = re.search(r"[,;\t]", re.sub(_BRACKETS, "", line))
    part = r"(?:^|[,;\t])((?:{}|[^,;\t])*)" if parted else r"((?:\s*(?:{})|\S)+)"
    names = re.findall(part.format(_BRACKETS), line)
    columns = [
        [n for n, name in enumerate(names) if re.match(rf"\s*({heading})(\b|_)", name)]
        for heading in _HEADINGS
    ]
    if not all(columns):
        return None
    stated = Wanted(_AXES).find([names[found[0]] for found in columns])
    factors = [float(stated[axis].factor) if axis in stated else 1.0 for axis in _AXES]
    return [found[0] for found in columns], len(names), factors


def _number(field: str) -> float | None:
    try:
        return float(field)
    except ValueError:
        return None


def _fields(line: str) -> list[str]:
    line = unicodedata.normalize("NFKC", line).replace('"', " ").replace("−", "-").strip()
    parts = [part for part in re.split(r"[;\s]+", line) if part]
    # Commas are decimal marks if something else already parts three values.
    if len(parts) >= 3 and not any(part.endswith(",") for part in parts):
        return [part.replace(",", ".") for part in parts]
    return [part for part in re.split(r"[,;\s]+", line) if part]
