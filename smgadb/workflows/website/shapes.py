"""A model's faults and patches as flat shapes: seen from above, and on their own planes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from smgadb.files.declarative.study_parts import StudyPatch, StudyPlane
from smgadb.physics.geometry import Position, fault_axes, wrapped_deg
from smgadb.physics.overlap import Rectangle
from smgadb.physics.units import KM_PER_DEGREE, Array
from smgadb.workflows.catalog.sources import CatalogModel
from smgadb.workflows.compare.placement import Place

_CORNERS = np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
# A hypocentre is shown on a plane that it lies this near to.
_NEAR_KM = 10.0
# Patches are drawn on one plane if their own are parallel to it within about 25 degrees.
_LEAST_COSINE = 0.9


class MapFrame(NamedTuple):
    """Kilometres east and north of a point, with north straight up everywhere, as on a map."""

    latitude: float
    longitude: float

    @property
    def km_per_degree_east(self) -> float:
        return KM_PER_DEGREE * max(math.cos(math.radians(self.latitude)), 0.05)

    def to_km(self, positions: ArrayLike) -> Array:
        """Latitude, longitude and perhaps depth on a last axis become east, north and depth."""
        points = np.array(positions, float)
        east_km = wrapped_deg(points[..., 1] - self.longitude) * self.km_per_degree_east
        points[..., 1] = (points[..., 0] - self.latitude) * KM_PER_DEGREE
        points[..., 0] = east_km
        return points


@dataclass
class Face:
    """A plane seen square on, in km along strike and down dip from its first top corner.

    `is_fault` says that its edge is the fault's. `patches` holds corners by the patch's number,
    and `placed` is false where only their sizes are known.
    """

    size_km: Array
    is_fault: bool
    label: str = ""
    placed: bool = True
    patches: dict[int, Array] = field(default_factory=dict)
    hypocentre_km: Array | None = None
    starts_km: list[Array] = field(default_factory=list)


@dataclass
class ModelShape:
    """Corners are in km east and north, the top edge first. A patch may be a single point."""

    model_id: str
    faults: list[Array] = field(default_factory=list)
    patches: dict[int, Array] = field(default_factory=dict)
    epicentre_km: Array | None = None
    faces: list[Face] = field(default_factory=list)

    @property
    def is_located(self) -> bool:
        return bool(self.faults or self.patches)


def shape_of(model: CatalogModel, places: Sequence[Place], frame: MapFrame) -> ModelShape:
    """`places` are the model's own. No position is invented: what has none gets a face apart."""
    shape, hypocentre = ModelShape(model.id), model.hypocentre
    planes = [_add_plane(shape, plane, frame) for plane in model.model.planes]
    outlined, unplaced = [], {}
    for place, patch in zip(places, model.model.patches, strict=True):
        if (corners_km := _on_its_plane(patch)) is not None and patch.plane:
            shape.faces[patch.plane - 1].patches[place.number] = corners_km
            shape.patches[place.number] = _in_space(planes[patch.plane - 1], corners_km)[:, :2]
        elif place.outline:
            outlined.append(place)
            shape.patches[place.number] = frame.to_km(place.outline)[:, :2]
        else:
            if point := place.centre or place.start:
                shape.patches[place.number] = frame.to_km([point])[:, :2]
            if (size_km := _size_km(patch)) is not None:
                unplaced[place.number] = size_km
    planes += _add_outlined(shape, outlined, frame, hypocentre)
    if hypocentre:
        _add_hypocentre(shape, planes, frame.to_km(hypocentre))
    whole = model.model.whole
    if not planes and whole and whole.length_km and whole.width_km:
        size_km = np.array([whole.length_km, whole.width_km])
        shape.faces.append(Face(size_km, True, "the rupture's size", placed=False))
    for number, size_km in unplaced.items():
        patches = {number: (_CORNERS + 0.5) * size_km}
        shape.faces.append(Face(size_km, False, placed=False, patches=patches))
    return shape


def _add_plane(shape: ModelShape, plane: StudyPlane, frame: MapFrame) -> Rectangle:
    centre = Position(plane.centre_latitude, plane.centre_longitude, plane.centre_depth_km)
    size_km = np.array([plane.length_km, plane.width_km])
    axes = np.array(fault_axes(plane.strike_deg, plane.dip_deg))
    corners_km = frame.to_km(centre) + _CORNERS * size_km @ axes
    shape.faults.append(corners_km[:, :2])
    shape.faces.append(Face(size_km, True, _orientation(plane.strike_deg, plane.dip_deg)))
    return Rectangle(corners_km)


def _add_outlined(
    shape: ModelShape, places: Sequence[Place], frame: MapFrame, hypocentre: Position | None
) -> list[Rectangle]:
    """A face for each group of parallel patches, just large enough for them and the hypocentre."""
    groups: list[dict[int, Rectangle]] = []
    for place in places:
        patch = Rectangle(frame.to_km(place.outline or []))
        parallel = (
            g for g in groups if _axes(next(iter(g.values())))[2] @ _axes(patch)[2] > _LEAST_COSINE
        )
        if (group := next(parallel, None)) is None:
            groups.append(group := {})
        group[place.number] = patch
    planes = []
    for group in groups:
        first = next(iter(group.values()))
        flat = {n: first.coordinates_km(patch.corners_km)[:, :2] for n, patch in group.items()}
        every_km = np.concatenate(list(flat.values()))
        if hypocentre:
            *flat_km, off_km = first.coordinates_km(frame.to_km(hypocentre))
            every_km = np.vstack([every_km, flat_km]) if abs(off_km) <= _NEAR_KM else every_km
        low_km, size_km = every_km.min(axis=0), np.ptp(every_km, axis=0)
        plane = Rectangle(_in_space(first, low_km + (_CORNERS + 0.5) * size_km))
        along, down, _ = _axes(plane)
        strike_deg = math.degrees(math.atan2(along[0], along[1])) % 360
        face = Face(
            size_km, False, _orientation(strike_deg, math.degrees(math.asin(min(down[2], 1))))
        )
        face.patches = {number: corners_km - low_km for number, corners_km in flat.items()}
        starts = (place.start for place in places if place.number in group and place.start)
        face.starts_km = [plane.coordinates_km(frame.to_km(start))[:2] for start in starts]
        shape.faces.append(face)
        planes.append(plane)
    return planes


def _add_hypocentre(shape: ModelShape, planes: Sequence[Rectangle], point_km: Array) -> None:
    """On the nearest plane, if it projects onto one."""
    shape.epicentre_km = point_km[:2]
    candidates = []
    for face, plane in zip(shape.faces, planes, strict=True):
        *flat_km, off_km = plane.coordinates_km(point_km)
        inside_km = np.clip(flat_km, 0, face.size_km)
        on_it = np.abs(inside_km - flat_km).max() <= 0.03 * face.size_km.max()
        if on_it and abs(off_km) <= max(_NEAR_KM, 0.1 * face.size_km[0]):
            candidates.append((abs(off_km), face, np.array(flat_km)))
    if candidates:
        _, face, face.hypocentre_km = min(candidates, key=lambda each: each[0])


def _on_its_plane(patch: StudyPatch) -> Array | None:
    centre_km, size_km = (patch.plane_along_strike_km, patch.plane_down_dip_km), _size_km(patch)
    return None if None in centre_km or size_km is None else centre_km + _CORNERS * size_km


def _size_km(patch: StudyPatch) -> Array | None:
    """A patch of which only the area is known is square."""
    if patch.length_km and patch.width_km:
        return np.array([patch.length_km, patch.width_km])
    return np.full(2, math.sqrt(patch.area_km2)) if patch.area_km2 else None


def _axes(plane: Rectangle) -> Array:
    """Unit vectors along strike, down dip and off the plane."""
    along, down = (plane.corners_km[[1, 3]] - plane.corners_km[0]) / plane.size_km[:, None]
    return np.array([along, down, np.cross(along, down)])


def _in_space(plane: Rectangle, flat_km: Array) -> Array:
    sides_km = plane.corners_km[[1, 3]] - plane.corners_km[0]
    return plane.corners_km[0] + flat_km / plane.size_km @ sides_km


def _orientation(strike_deg: float, dip_deg: float) -> str:
    return f"strike {strike_deg:.0f}°, dip {dip_deg:.0f}°"
