"""Slip models in the subfault format of USGS, Caltech and UCSB, usually named `.param`.

Each segment has a line with its grid, the corners of its outline, and a table with a row a
subfault. Slip is in cm and moment in dyne cm.
"""

import re
from pathlib import Path

import numpy as np

from smgadb.errors import InputError
from smgadb.files.slip.model import (
    AGAIN,
    MOST_SEGMENTS,
    SlipModel,
    check_segments,
    mean_angle_deg,
    model_of_cells,
    moved,
    numbers,
)
from smgadb.physics.geometry import Position, epicentral_distance_km, fault_axes, wrapped_deg
from smgadb.physics.slip import SlipSegment
from smgadb.physics.units import CM_PER_M, DYNE_CM_PER_NM, Array

_DECIMAL = r"([-+]?(?:\d{1,9}\.?\d*|\.\d+))"
_TOTAL = re.compile(r"Total number of fault_segments\s*=\s*(\d{1,9})", re.I)
_SEGMENT = re.compile(r"#\s*Fault_segment\s*=", re.I)
_GRID = re.compile(
    rf"nx\S*?\s*=\s*(\d{{1,9}})\s*Dx\s*=\s*{_DECIMAL}\s*km\s*ny\S*?\s*=\s*(\d{{1,9}})\s*"
    rf"Dy\s*=\s*{_DECIMAL}\s*km",
    re.I,
)
_START = re.compile(
    rf"EQ in cell\s*\(?\s*(\d{{1,9}})\s*,\s*(\d{{1,9}})\s*\)?\.?\s*Lon:\s*{_DECIMAL}\s*"
    rf"Lat:\s*{_DECIMAL}",
    re.I,
)
_NEEDED = ("lat", "lon", "depth", "slip", "strike", "dip")


def is_param(text: str) -> bool:
    opening = text[:4096]
    return bool(_TOTAL.search(opening) or _SEGMENT.search(opening))


def parse_param(text: str, path: Path) -> SlipModel:
    blocks: list[_ParamSegment] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if _SEGMENT.match(line):
            blocks.append(_ParamSegment(path, number, line))
        elif blocks and line:
            blocks[-1].add(number, line)
        if len(blocks) > MOST_SEGMENTS:
            raise InputError(f"has over {MOST_SEGMENTS} segments", file=path, remedy="Coarsen it")
    total = _TOTAL.search(text)
    stated = int(total[1]) if total else len(blocks)
    if not blocks or stated != len(blocks):
        cause = f"has {len(blocks)} of the {stated} segments that it states"
        raise InputError(cause, file=path, remedy=AGAIN)
    segments = [block.segment() for block in blocks]
    return model_of_cells(segments, _hypocentre(blocks, segments, path), path)


class _ParamSegment:
    def __init__(self, path: Path, line: int, text: str) -> None:
        self.path, self.line = path, line
        grid = _GRID.search(text)
        if not grid:
            raise self.error("does not give nx, Dx, ny and Dy")
        self.shape, self.sides_km = (int(grid[3]), int(grid[1])), (float(grid[2]), float(grid[4]))
        self.start: re.Match[str] | None = None
        self.labels: list[str] = []
        self.corners: list[list[float]] = []
        self.rows: list[list[float]] = []

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, file=self.path, place=f"line {line or self.line}", remedy=AGAIN)

    def add(self, line: int, text: str) -> None:
        if text.startswith("#"):
            self.start = self.start or _START.search(text)
            words = re.findall(r"[a-z_]+", re.sub(r"\(.*?\)", "", text.lower()))
            if "slip" in words and not self.rows:
                self.labels = words
            return
        values = numbers(text.split(), self.path, line)
        expected = len(self.labels) or 3
        if len(values) != expected:
            raise self.error(f"has {len(values)} values where {expected} are expected", line)
        (self.rows if self.labels else self.corners).append(values)

    def segment(self) -> SlipSegment:
        if not set(_NEEDED) <= set(self.labels):
            raise self.error(f"has no table of subfaults with the columns {', '.join(_NEEDED)}")
        stated = self.shape[0] * self.shape[1]
        if len(self.rows) != stated or not stated:
            raise self.error(f"has {len(self.rows)} of the {stated} subfaults that it states")
        table: dict[str, Array] = dict(
            zip(self.labels, np.array(self.rows).T.reshape(-1, *self.shape), strict=True)
        )
        if np.ptp(table["depth"], axis=1).max() > self.sides_km[1] / 2:
            raise self.error("its subfaults are not rows of equal depth along strike")
        # Slip speeds up for t_ris and slows down for t_fal.
        phases_s = [table[label] for label in ("t_ris", "t_rise", "t_fal") if label in table]
        segment = SlipSegment(
            strike_deg=mean_angle_deg(table["strike"]),
            dip_deg=float(table["dip"].mean()),
            cell_length_km=self.sides_km[0],
            cell_width_km=self.sides_km[1],
            latitude=table["lat"],
            longitude=table["lon"],
            depth_km=table["depth"],
            slip_m=table["slip"] / CM_PER_M,
            rake_deg=table.get("rake"),
            rise_time_s=np.sum(phases_s, axis=0) if phases_s else None,
            start_s=table.get("t_rup"),
            moment_nm=table["mo"] / DYNE_CM_PER_NM if "mo" in table else None,
        )
        check_segments([segment], self.path)
        if self._lists_corners(segment):
            axes = np.array(fault_axes(segment.strike_deg, segment.dip_deg))
            return moved(segment, np.array(self.sides_km) / 2 @ axes)
        return segment

    def _lists_corners(self, segment: SlipSegment) -> bool:
        """Most files list subfaults' centres, but some their first corners, as the outline's."""
        first = np.array([segment.longitude[0, 0], segment.latitude[0, 0], segment.depth_km[0, 0]])
        return any(np.abs(corner - first).max() < 1e-3 for corner in self.corners)


def _hypocentre(blocks: list[_ParamSegment], segments: list[SlipSegment], path: Path) -> Position:
    """The stated epicentre at the depth of its subfault, else the subfault that starts first."""
    stated = []
    for block, segment in zip(blocks, segments, strict=True):
        if block.start:
            cell = (int(block.start[2]) - 1, int(block.start[1]) - 1)
            epicentre = Position(float(block.start[4]), wrapped_deg(float(block.start[3])))
            # Every segment repeats the line, and 0, 0 stands for an unknown place.
            if all(0 <= index < size for index, size in zip(cell, block.shape, strict=True)):
                centre = segment.position(cell)
                apart_km = epicentral_distance_km(epicentre, centre)
                if apart_km <= 2 * max(block.sides_km):
                    stated.append((apart_km, epicentre._replace(depth_km=centre.depth_km)))
    if stated:
        return min(stated)[1]
    starts = [segment.first_to_slip() for segment in segments]
    if not any(starts):
        raise InputError(
            "gives no hypocentre on its fault",
            file=path,
            remedy="Add `EQ in cell (i,j). Lon: ... Lat: ...` to the line of its boundary",
        )
    return min(filter(None, starts))[1]
