"""A slip model's file as the `[slip]` table of a scenario."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from smgadb.errors import counted
from smgadb.files.declarative.base import validate
from smgadb.files.declarative.simulate_models import SlipTable
from smgadb.files.slip.model import SlipModel
from smgadb.files.slip.reading import read_slip_model
from smgadb.physics.geometry import LocalFrame, Position, wrapped_deg
from smgadb.physics.slip import SlipSegment, characterise_slip
from smgadb.physics.slip_tiles import joined_segments
from smgadb.physics.source import plane_axes
from smgadb.physics.units import M2_PER_KM2, Array

_PA_PER_GPA = 1e9
# A stated strike this near to the line of the cells is kept as it is.
_STRIKE_TOLERANCE_DEG = 2.0
_PLACE_TOLERANCE = 0.1


def slip_table(path: Path, caveats: list[str]) -> SlipTable:
    model = read_slip_model(path, quiet=True)
    caveats += model.mends
    frame = LocalFrame(model.hypocentre.latitude, model.hypocentre.longitude)
    segments = joined_segments(model.segments)
    if len(segments) < len(model.segments):
        caveats.append(
            f"The {len(model.segments):,} segments of {path.name} are joined into "
            f"{counted(len(segments), 'plane')}."
        )
    slipping = [segment for segment in segments if (segment.slip_m > 0).any()]
    planes, misplaced_km = zip(*(_plane(s, model, frame) for s in slipping), strict=True)
    if any(misplaced_km):
        caveats.append(
            f"The cells of {path.name} lie up to {max(misplaced_km):.1f} km from the flat planes "
            "that its strikes, dips and sizes describe. They are simulated on those planes."
        )
    if any((segment.slip_m < 0).any() for segment in model.segments):
        caveats.append(f"Some cells of {path.name} slip backwards. They are left out.")
    if any("rigidity_gpa" not in plane for plane in planes):
        planes = tuple(plane | {"rigidity_gpa": None} for plane in planes)
    rupture = characterise_slip(segments)
    table = {
        "event": {"name": model.event_name, "moment_nm": model.moment_nm}
        | model.hypocentre._asdict(),
        "rupture_velocity_km_s": model.rupture_velocity_km_s,
        "vs_km_s": model.vs_km_s,
        "density_kg_m3": model.density_kg_m3,
        "planes": list(planes),
    }
    if rupture.asperities:
        table["asperity_area_km2"] = _short(rupture.asperity_area_km2)
        table["stress_drop_mpa"] = _short(rupture.asperity_stress_drop_mpa(model.moment_nm))
    return validate(table, SlipTable, path)


def _plane(segment: SlipSegment, model: SlipModel, frame: LocalFrame) -> tuple[Any, float]:
    """A segment's table, and how far its corner cells lie from that plane, if that is notable."""
    rows, columns = segment.slip_m.shape
    places = (segment.latitude, segment.longitude, segment.depth_km)
    corners_km = np.array(
        [[frame.to_km(Position(*(a[j, i] for a in places))) for i in (0, -1)] for j in (0, -1)]
    )
    strike_deg = _strike_deg(segment, (corners_km[:, 1] - corners_km[:, 0]).sum(axis=0))
    centre_km = corners_km.mean(axis=(0, 1))
    span_km = np.array([(columns - 1) * segment.cell_length_km, (rows - 1) * segment.cell_width_km])
    sides = np.indices((2, 2))[::-1].transpose(1, 2, 0) - 0.5
    flat_km = centre_km + sides * span_km @ plane_axes(strike_deg, segment.dip_deg)[:2]
    misplaced_km = float(np.linalg.norm(corners_km - flat_km, axis=-1).max())
    allowed_km = max(_PLACE_TOLERANCE * span_km.max(), math.sqrt(segment.cell_area_km2))

    slip_m = np.maximum(segment.slip_m, 0)
    table = {
        **{key: round(value, 5) for key, value in frame.to_position(centre_km)._asdict().items()},
        "strike_deg": round(strike_deg, 2),
        "dip_deg": segment.dip_deg,
        "rake_deg": model.rake_deg,
        "length_km": _short(columns * segment.cell_length_km),
        "width_km": _short(rows * segment.cell_width_km),
        "rise_time_s": model.rise_time_s or None,
        "slip_m": _rows(slip_m),
    }
    if segment.mean_rake_deg is not None:
        table["rake_deg"] = round(segment.mean_rake_deg, 1)
    if segment.rise_time_s is not None and (segment.rise_time_s * slip_m).sum() > 0:
        table["rise_time_s"] = _short(np.average(segment.rise_time_s, weights=slip_m))
    if segment.start_s is not None and segment.start_s.any():
        table["start_s"] = _rows(segment.start_s)
    if segment.moment_nm is not None and (known := (segment.moment_nm > 0) & (slip_m > 0)).any():
        potency_m3 = np.where(known, slip_m, 1) * segment.cell_area_km2 * M2_PER_KM2
        rigidity_gpa = segment.moment_nm / potency_m3 / _PA_PER_GPA
        rigidity_gpa = np.where(known, rigidity_gpa, np.median(rigidity_gpa[known]))
        table["rigidity_gpa"] = _rows(rigidity_gpa)
    return table, misplaced_km if misplaced_km > allowed_km else 0.0


def _strike_deg(segment: SlipSegment, row_km: Array) -> float:
    """The stated strike, unless the rows plainly run another way in the hypocentre's frame."""
    if math.hypot(*row_km[:2]) < segment.cell_length_km / 2:
        return segment.strike_deg % 360
    off_deg = wrapped_deg(math.degrees(math.atan2(*row_km[:2])) - segment.strike_deg)
    turn_deg = off_deg if abs(off_deg) > _STRIKE_TOLERANCE_DEG else 0.0
    return (segment.strike_deg + turn_deg) % 360


def _rows(grid: Array) -> list[list[float]]:
    return [[_short(value) for value in row] for row in grid]


def _short(value: Any) -> float:
    return float(f"{value:.6g}")
