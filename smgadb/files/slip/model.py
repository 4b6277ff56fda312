"""A finite-fault slip model, and what the readers of its formats share."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Literal

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.study_parts import DataKind
from smgadb.physics.geography import degrees_to_km, km_to_degrees
from smgadb.physics.geometry import Position, fault_axes, wrapped_deg
from smgadb.physics.slip import SlipSegment, potency_m_km2
from smgadb.physics.units import M2_PER_KM2, Array

AGAIN = "Get the file again from its provider"
MOST_SEGMENTS = 20_000
ASSUMED_RIGIDITY_PA = 3e10


@dataclass(frozen=True, kw_only=True, eq=False)
class SlipModel:
    """The angles sum up all segments. `mends` says what the reader had to correct or assume."""

    tag: str
    provider: Literal["SRCMOD", "USGS"] | None = None
    event_name: str
    day: date | None = None
    reference: str | None = None
    hypocentre: Position
    moment_nm: float
    magnitude: float | None = None
    strike_deg: float | None = None
    dip_deg: float | None = None
    rake_deg: float | None = None
    rupture_velocity_km_s: float | None = None
    rise_time_s: float | None = None
    vs_km_s: float | None = None
    density_kg_m3: float | None = None
    data_kinds: tuple[DataKind, ...] = ()
    segments: tuple[SlipSegment, ...]
    mends: tuple[str, ...] = ()


def numbers(cells: Sequence[str], path: Path, line: int) -> list[float]:
    """A line's values, all finite. Fortran's `1.0D+03` is one."""
    values = []
    for cell in cells:
        try:
            values.append(float(cell.lower().replace("d", "e").replace("_", " ")))
        except ValueError:
            values.append(math.nan)
        if not abs(values[-1]) < 1e40:
            cause = f"{cell[:30]!r} is not a number"
            raise InputError(cause, file=path, place=f"line {line}", remedy=AGAIN)
    return values


def check_segments(segments: Sequence[SlipSegment], path: Path) -> None:
    """Refuse what cannot be a fault, before any figure is derived from it."""
    for number, segment in enumerate(segments, 1):
        sides_km = np.array([segment.cell_length_km, segment.cell_width_km])
        for name, values, least, most in (
            ("a latitude", segment.latitude, -90, 90),
            ("a longitude", segment.longitude, -361, 361),
            ("a depth in km", segment.depth_km, -10, 800),
            ("a slip in m", segment.slip_m, -200, 200),
            ("a dip", np.array(segment.dip_deg), 0, 90),
            ("a subfault's side in km", sides_km, 1e-3, 2000),
        ):
            outside = values[~((values >= least) & (values <= most))]
            if outside.size:
                cause = f"{outside[0]:g} cannot be {name}"
                raise InputError(cause, file=path, place=f"segment {number}", remedy=AGAIN)
    if potency_m_km2(segments) <= 0:
        raise InputError("has no slip", file=path, remedy=AGAIN)


def moved(segment: SlipSegment, offset_km: Array) -> SlipSegment:
    """The segment with its cells moved east, north and down: by one offset, or each by its own."""
    east_km, north_km, down_km = np.moveaxis(offset_km, -1, 0)
    north_deg, east_deg = km_to_degrees(east_km, north_km, segment.latitude)
    return replace(
        segment,
        latitude=segment.latitude + north_deg,
        longitude=segment.longitude + east_deg,
        depth_km=segment.depth_km + down_km,
    )


def steps_km(segment: SlipSegment, axis: int) -> Array:
    """The mean step east, north and down from one row (axis 0) or column (1) to the next."""
    east_deg = wrapped_deg(np.diff(segment.longitude, axis=axis)).mean()
    north_deg, down_km = (
        np.diff(a, axis=axis).mean() for a in (segment.latitude, segment.depth_km)
    )
    return np.array([*degrees_to_km(north_deg, east_deg, segment.latitude.mean()), down_km])


def in_order(segment: SlipSegment) -> SlipSegment:
    """With the top row first and each row running along strike, whatever the file's order."""
    along_strike, down_dip = fault_axes(segment.strike_deg, segment.dip_deg)
    for axis, direction in enumerate((down_dip, along_strike)):
        if segment.slip_m.shape[axis] > 1 and steps_km(segment, axis) @ direction < 0:
            segment = segment.part(np.s_[:, ::-1] if axis else np.s_[::-1, :])
    return segment


def model_of_cells(
    segments: Sequence[SlipSegment], hypocentre: Position, path: Path, mends: Sequence[str] = ()
) -> SlipModel:
    """The model of a file that has only subfaults: named after it, with the sum of their moments.

    Its angles are those of the segment that slips the most.
    """
    check_segments(segments, path)
    moments_nm = [float(s.moment_nm.sum()) for s in segments if s.moment_nm is not None]
    if len(moments_nm) == len(segments):
        moment_nm = math.fsum(moments_nm)
    else:
        moment_nm = ASSUMED_RIGIDITY_PA * potency_m_km2(segments) * M2_PER_KM2
        mends = [
            *mends,
            f"The file gives no moment or rigidity, so its moment of {moment_nm:.3g} N m assumes "
            f"a rigidity of {ASSUMED_RIGIDITY_PA / 1e9:g} GPa.",
        ]
    if moment_nm <= 0:
        raise InputError("has no moment", file=path, remedy=AGAIN)
    main = max(segments, key=lambda segment: potency_m_km2([segment]))
    return SlipModel(
        tag=path.stem,
        event_name=path.stem,
        hypocentre=hypocentre,
        moment_nm=moment_nm,
        strike_deg=main.strike_deg,
        dip_deg=main.dip_deg,
        rake_deg=main.mean_rake_deg,
        rise_time_s=weighted_by_slip(segments, [segment.rise_time_s for segment in segments]),
        segments=tuple(map(in_order, segments)),
        mends=tuple(mends),
    )


def weighted_by_slip(
    segments: Sequence[SlipSegment], values: Sequence[Array | None]
) -> float | None:
    """The mean of a value that every cell has; None if a segment lacks it or it is not positive."""
    total = 0.0
    for segment, cells in zip(segments, values, strict=True):
        if cells is None:
            return None
        total += float((cells * segment.slip_m).sum()) * segment.cell_area_km2
    return total / potency_m_km2(segments) if total > 0 else None


def mean_angle_deg(angles_deg: Array) -> float:
    """Averaged as directions, from 0 to 360; equal angles come back as they are."""
    first_deg = angles_deg.flat[0]
    return float(first_deg + wrapped_deg(angles_deg - first_deg).mean()) % 360
