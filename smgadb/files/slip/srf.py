"""Slip models in SCEC's Standard Rupture Format, versions 1.0 and 2.0.

An optional PLANE header gives each segment's grid. The POINTS that follow are the subfaults'
centres, each with its slip-rate functions. Lengths other than km are in cm. Version 2.0 adds each
point's S-wave velocity and density, without which a file has no moment.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smgadb.errors import InputError
from smgadb.files.slip.model import (
    AGAIN,
    MOST_SEGMENTS,
    SlipModel,
    check_segments,
    mean_angle_deg,
    model_of_cells,
    numbers,
    steps_km,
    weighted_by_slip,
)
from smgadb.physics.geometry import LocalFrame, Position, fault_axes
from smgadb.physics.slip import SlipSegment
from smgadb.physics.units import CM_PER_M, DYNE_CM_PER_NM, M_PER_KM, Array

_KM_PER_CM = 1 / (CM_PER_M * M_PER_KM)
_KG_M3_PER_G_CM3 = 1e3
_POINT = np.dtype(
    [
        (name, float)
        for name in (
            *("longitude", "latitude", "depth_km", "strike_deg", "dip_deg", "area_cm2", "start_s"),
            *("vs_cm_s", "density_g_cm3", "rake_deg", "slip_cm", "rise_time_s"),
        )
    ]
)


class _SrfPlane(NamedTuple):
    """The place is its top centre, from which the hypocentre is counted too."""

    longitude: float
    latitude: float
    n_strike: float
    n_dip: float
    length_km: float
    width_km: float
    strike_deg: float
    dip_deg: float
    top_km: float
    start_along_strike_km: float
    start_down_dip_km: float


def is_srf(text: str) -> bool:
    lines = (line.strip() for line in text[:65536].split("\n"))
    filled = (line for line in lines if line and not line.startswith("#"))
    version, block = next(filled, ""), next(filled, "")
    return bool(re.match(r"\d\.\d+(\s|$)", version) and re.match(r"(PLANE|POINTS)\s", block, re.I))


def parse_srf(text: str, path: Path) -> SlipModel:
    words = _Words(text, path)
    (version,) = words.numbers(1)
    if version not in (1, 2):
        remedy = "Write it as version 2.0"
        raise InputError(f"SRF version {version:g} is not supported", file=path, remedy=remedy)
    planes: list[_SrfPlane] = []
    blocks: list[Array] = []
    while keyword := words.next().upper():
        if keyword == "PLANE" and not planes:
            planes = [_SrfPlane(*words.numbers(11)) for _ in range(words.count(MOST_SEGMENTS))]
        elif keyword == "POINTS":
            points = [_point(words, version) for _ in range(words.count())]
            blocks += [np.array(points, dtype=_POINT)] if points else []
        else:
            raise words.error(f"has {keyword[:30]!r} where POINTS is expected")
    if not blocks:
        raise words.error("has no POINTS")
    grids = _stated_grids(planes, blocks, path) if planes else _found_grids(blocks, path)
    segments = [_segment(grid) for grid in grids]
    check_segments(segments, path)
    segments = [
        _with_cell_shape(segment, planes[index] if planes else None, path)
        for index, segment in enumerate(segments)
    ]
    model = model_of_cells(segments, _hypocentre(planes, segments), path)
    if any(segment.moment_nm is None for segment in segments):
        return model
    return replace(
        model,
        vs_km_s=weighted_by_slip(segments, [grid["vs_cm_s"] * _KM_PER_CM for grid in grids]),
        density_kg_m3=weighted_by_slip(
            segments, [grid["density_g_cm3"] * _KG_M3_PER_G_CM3 for grid in grids]
        ),
    )


class _Words:
    """The file as a run of words: the format does not fix where its lines break."""

    def __init__(self, text: str, path: Path) -> None:
        self.path, self.line = path, 0
        self._words = self._split(text)

    def _split(self, text: str) -> Iterator[str]:
        for self.line, found in enumerate(re.finditer("^.*", text.rstrip(), re.M), 1):
            yield from found[0].partition("#")[0].split()

    def error(self, cause: str) -> InputError:
        return InputError(cause, file=self.path, place=f"line {self.line}", remedy=AGAIN)

    def next(self) -> str:
        return next(self._words, "")

    def numbers(self, count: int) -> list[float]:
        cells = [word for _, word in zip(range(count), self._words, strict=False)]
        if len(cells) < count:
            raise self.error("ends before all the values that it announces")
        return numbers(cells, self.path, self.line)

    def count(self, most: int = 10**8) -> int:
        (value,) = self.numbers(1)
        if not (value.is_integer() and 0 <= value <= most):
            raise self.error(f"has {value:g} where a count of at most {most} is expected")
        return int(value)


def _point(words: _Words, version: float) -> tuple[float, ...]:
    *place, interval_s = words.numbers(8)
    medium = words.numbers(2) if version == 2 else (-1, -1)
    (rake_deg,) = words.numbers(1)
    # Slip along the rake, across it, and opening, which is no slip.
    parts = [(words.numbers(1)[0], words.count()) for _ in range(3)]
    rates = [words.numbers(count) for _, count in parts]
    (along_cm, _), (across_cm, _), _ = parts
    moving = [index for rate in rates[:2] for index, value in enumerate(rate) if value]
    rise_time_s = (max(moving) - min(moving) + 2) * interval_s if moving else 0.0
    rake_deg += math.degrees(math.atan2(across_cm, along_cm))
    return (*place, *medium, rake_deg, math.hypot(along_cm, across_cm), rise_time_s)


def _stated_grids(planes: list[_SrfPlane], blocks: list[Array], path: Path) -> list[Array]:
    points = np.concatenate(blocks)
    shapes = [(int(plane.n_dip), int(plane.n_strike)) for plane in planes]
    sizes = [rows * columns for rows, columns in shapes]
    if min(map(min, shapes)) < 1 or sum(sizes) != points.size:
        cause = f"has {points.size} of the {sum(sizes)} points that its PLANE header states"
        raise InputError(cause, file=path, remedy=AGAIN)
    parts = np.split(points, np.cumsum(sizes)[:-1])
    layouts = [[part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]]
    if len({rows for rows, _ in shapes}) == 1:
        # Some programs run each row through all the segments before they start the next.
        ends = np.cumsum([columns for _, columns in shapes])[:-1]
        layouts.append(np.split(points.reshape(shapes[0][0], -1), ends, axis=1))
    for grids in layouts:
        if all(map(_has_level_rows, grids)):
            return grids
    raise InputError(
        "its points are not rows of equal depth along strike, as its PLANE header has them",
        file=path,
        remedy="Remove the header, so that each point is taken as a subfault of its own",
    )


def _has_level_rows(grid: Array) -> bool:
    depth_km = grid["depth_km"]
    step_km = np.abs(np.diff(depth_km.mean(axis=1))).min() if len(grid) > 1 else math.inf
    if step_km < 1e-4 and grid["dip_deg"].mean() > 1:  # one row, taken for two
        return False
    return bool(np.ptp(depth_km, axis=1).max() <= max(step_km / 2, 0.01))


def _found_grids(blocks: list[Array], path: Path) -> list[Array]:
    """Without a header, a block that is one plane is a grid; else each point is a segment."""
    grids = []
    for points in blocks:
        columns = int(np.argmax(np.abs(points["depth_km"] - points["depth_km"][0]) > 1e-3))
        alike = all(np.ptp(points[name]) < 1 for name in ("strike_deg", "dip_deg"))
        even = np.ptp(points["area_cm2"]) <= 0.01 * points["area_cm2"][0]
        regular = alike and even and columns and points.size % columns == 0
        if regular and _has_level_rows(grid := points.reshape(-1, columns)):
            grids.append(grid)
        else:
            grids += list(points.reshape(-1, 1, 1))
    if len(grids) > MOST_SEGMENTS:
        cause = f"has over {MOST_SEGMENTS} points that form no grid"
        raise InputError(cause, file=path, remedy="Add its PLANE header")
    return grids


def _segment(grid: Array) -> SlipSegment:
    """With square cells, until `_with_cell_shape`."""
    side_km = math.sqrt(max(grid["area_cm2"].mean(), 0)) * _KM_PER_CM
    rigidity = grid["density_g_cm3"] * grid["vs_cm_s"] ** 2  # dyne/cm2
    known = (grid["vs_cm_s"] > 0).all() and (grid["density_g_cm3"] > 0).all()
    return SlipSegment(
        strike_deg=mean_angle_deg(grid["strike_deg"]),
        dip_deg=float(grid["dip_deg"].mean()),
        cell_length_km=side_km,
        cell_width_km=side_km,
        slip_m=grid["slip_cm"] / CM_PER_M,
        moment_nm=rigidity * grid["area_cm2"] * grid["slip_cm"] / DYNE_CM_PER_NM if known else None,
        **{
            name: grid[name]
            for name in ("latitude", "longitude", "depth_km", "rake_deg", "rise_time_s", "start_s")
        },
    )


def _with_cell_shape(segment: SlipSegment, plane: _SrfPlane | None, path: Path) -> SlipSegment:
    """The points give a cell's area, and the header or their spacing gives its length."""
    if plane:
        length_km = plane.length_km / plane.n_strike
        header_km2 = length_km * plane.width_km / plane.n_dip
        if length_km <= 0 or not 0.5 < header_km2 / segment.cell_area_km2 < 2:
            cause = (
                f"its points have {segment.cell_area_km2:.3g} km2 each, but its PLANE header makes "
                f"them {header_km2:.3g} km2"
            )
            raise InputError(cause, file=path, remedy="Give AREA in cm2, and LEN and WID in km")
    elif segment.slip_m.shape[1] > 1:
        length_km = float(np.linalg.norm(steps_km(segment, axis=1))) or segment.cell_length_km
    else:
        return segment
    width_km = segment.cell_area_km2 / length_km
    return replace(segment, cell_length_km=length_km, cell_width_km=width_km)


def _hypocentre(planes: list[_SrfPlane], segments: list[SlipSegment]) -> Position:
    """As the header of the segment that starts first has it, else that first point."""
    starts = [(start, index) for index, s in enumerate(segments) if (start := s.first_to_slip())]
    (_, first), index = min(starts)
    if not planes:
        return first
    plane = planes[index]
    offset_km = np.array([plane.start_along_strike_km, plane.start_down_dip_km])
    on_plane = abs(offset_km[0]) <= plane.length_km / 2 and 0 <= offset_km[1] <= plane.width_km
    if not (on_plane and abs(plane.latitude) <= 90):
        return first
    point_km = offset_km @ np.array(fault_axes(plane.strike_deg, plane.dip_deg))
    point_km[2] += plane.top_km
    return LocalFrame(plane.latitude, plane.longitude).to_position(point_km)
