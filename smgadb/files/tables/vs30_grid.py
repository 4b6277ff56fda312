"""A map of Vs30: an ESRI ASCII raster, GMT's lines of x, y and z, or a table of points."""

import re
from pathlib import Path

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.common import HIGHEST_VS30_M_S, LOWEST_VS30_M_S
from smgadb.files.tables.numerals import parse_number
from smgadb.files.tables.reading import read_table
from smgadb.files.text import decode, read_bytes, read_text
from smgadb.physics.geometry import wrapped_deg
from smgadb.physics.units import Array

# A point of a table serves the places within this many times the usual step between points.
_REACH = 1.5
_RASTER_KEY = r"ncols|nrows|[xy]ll(?:corner|center)|cellsize|d[xy]|nodata_value"
_NUMBER = r"[-+]?[\d.]+(?:e[-+]?\d+)?"
_BINARY_STARTS = (b"CDF", b"\x89HDF", b"II*\0", b"MM\0*", b"II+\0")


def vs30_at(path: Path, latitudes: Array, longitudes: Array) -> Array:
    """Vs30 in m/s at each place, from the nearest cell. NaN is outside the map, or in a hole.

    Maps mark the sea with a blank, NaN, zero or a negative number.
    """
    head = read_bytes(path, 4096)
    if head.startswith(_BINARY_STARTS):
        raise InputError(
            "is a netCDF or GeoTIFF grid, which smgadb does not read",
            file=path,
            remedy="Convert your region with `gdal_translate -of AAIGrid` or `gmt grd2xyz`",
        )
    start = re.sub(r"(?m)^\s*#.*", "", decode(head, path, lenient=True)).lstrip()
    if re.match(rf"({_RASTER_KEY})\s+{_NUMBER}", start, re.I):
        return _from_raster(path, latitudes, longitudes)
    headless = re.match(rf"{_NUMBER}[\s,]+{_NUMBER}[\s,]+({_NUMBER}|nan)[ \t]*(\n|$)", start, re.I)
    return _nearest(_xyz(path) if headless else _table(path), path, latitudes, longitudes)


def _from_raster(path: Path, latitudes: Array, longitudes: Array) -> Array:
    words, header = read_text(path).split(), dict[str, float]()
    at = 0
    while at + 1 < len(words) and re.fullmatch(_RASTER_KEY, words[at], re.I):
        header[words[at].lower()] = _numbers(words[at + 1 : at + 2], path)[0]
        at += 2
    try:
        shape = int(header["nrows"]), int(header["ncols"])
        steps = {axis: header.get(f"d{axis}") or header["cellsize"] for axis in "xy"}
        west, south = (
            header[f"{axis}llcorner"]
            if f"{axis}llcorner" in header
            else header[f"{axis}llcenter"] - steps[axis] / 2
            for axis in "xy"
        )
    except (KeyError, ValueError, OverflowError):
        remedy = "It needs ncols, nrows, xllcorner, yllcorner and cellsize"
        raise InputError("its header is incomplete", file=path, remedy=remedy) from None
    cells = _numbers(words[at:], path)
    if min(shape) < 1 or cells.size != shape[0] * shape[1]:
        cause = f"has {cells.size:,} cells, where its header gives {shape[0]} rows of {shape[1]}"
        raise InputError(cause, file=path, remedy="Export it again")
    if not (abs(south) <= 91 and abs(west) <= 361 and all(1e-9 < s <= 10 for s in steps.values())):
        remedy = "Reproject it to longitude and latitude (EPSG:4326)"
        raise InputError("is not in degrees", file=path, remedy=remedy)
    cells = _checked(np.where(cells == header.get("nodata_value"), np.nan, cells), path)
    row = shape[0] - 1 - np.floor((latitudes - south) / steps["y"]).astype(int)
    column = np.floor((wrapped_deg(longitudes, west + 180) - west) / steps["x"]).astype(int)
    inside = (row >= 0) & (row < shape[0]) & (column < shape[1])
    return np.where(inside, cells[np.where(inside, row * shape[1] + column, 0)], np.nan)


def _xyz(path: Path) -> Array:
    rows = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        words = line.partition("#")[0].replace(",", " ").split()
        if words and len(words) != 3:
            cause = f"{line.strip()[:60]!r} is not longitude, latitude and Vs30"
            raise InputError(cause, file=path, place=f"line {number}", remedy="Give three numbers")
        rows += words
    return _numbers(rows, path).reshape(-1, 3)


def _table(path: Path) -> Array:
    table = read_table(
        path,
        required=["longitude", "latitude"],
        optional=["vs30_m_s"],
        aliases={"vs30_m_s": ["vs30", "avs30", "avs"]},
    )
    if "vs30_m_s" not in table.columns:
        raise InputError("has no column vs30_m_s", file=path, remedy="Head its Vs30 with that name")
    columns = ("longitude", "latitude", "vs30_m_s")
    return np.array([[*map(row.number, columns)] for row in table.rows], float).reshape(-1, 3)


def _nearest(points: Array, path: Path, latitudes: Array, longitudes: Array) -> Array:
    from scipy.spatial import KDTree

    if not (np.abs(points[:, :2]) <= (360, 90)).all():
        remedy = "Give degrees; with no heading, longitude comes first"
        raise InputError("has places that are not on the Earth", file=path, remedy=remedy)
    points = points[np.unique(points[:, :2], axis=0, return_index=True)[1]]
    if len(points) < 2:
        raise InputError("has fewer than two places", file=path, remedy="Give a row for each cell")
    values = _checked(points[:, 2], path)
    tree = KDTree(_on_the_sphere(points[:, 1], points[:, 0]))
    step = np.median(tree.query(tree.data[:: len(points) // 1000 + 1], k=2)[0][:, 1])
    distances, nearest = tree.query(_on_the_sphere(latitudes, longitudes))
    return np.where(distances <= _REACH * step, values[nearest], np.nan)


def _on_the_sphere(latitudes: Array, longitudes: Array) -> Array:
    north, east = np.radians(latitudes), np.radians(longitudes)
    return np.column_stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    )


def _numbers(words: list[str], path: Path) -> Array:
    try:
        return np.array(words, float)
    except ValueError:
        pass
    try:  # decimal commas, or a word to name in the error
        return np.array([np.nan if w.lower() == "nan" else parse_number(w) for w in words])
    except ValueError as error:
        raise InputError(str(error), file=path) from None


def _checked(values: Array, path: Path) -> Array:
    known = values[values > 0]
    if not known.size:
        raise InputError("holds no Vs30", file=path, remedy="Check that the map covers land")
    if (odd := known[(known < LOWEST_VS30_M_S) | (known > HIGHEST_VS30_M_S)]).size:
        cause = f"holds a Vs30 of {odd[0]:g}, outside {LOWEST_VS30_M_S} to {HIGHEST_VS30_M_S}"
        raise InputError(cause, file=path, remedy="Give it in m/s, and mark holes with NaN or 0")
    return np.where(values > 0, values, np.nan)
