"""Joining the tiles of a curved fault into a few planes.

Some slip models give every subfault as a segment of its own, so as to follow a curved fault. Edges
cannot be trimmed, nor asperities told, until those tiles are rectangular grids again.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np

from smgadb.physics.geography import degrees_to_km, km_to_degrees
from smgadb.physics.geometry import LocalFrame, fault_axes
from smgadb.physics.slip import SlipSegment
from smgadb.physics.units import KM_PER_DEGREE, Array

MOST_PLANES = 12

_MOST_SEGMENTS, _MOST_SMALL_SEGMENTS, _SMALL_SEGMENT_CELLS = 50, 16, 10
# A plane may miss its tiles by this share of the fault's size, as a root mean square.
_TOLERANCE = 0.04
# A tile that is turned by 15 degrees counts as one that misses by the tolerance.
_TURN_WEIGHT = _TOLERANCE / np.sin(np.radians(15))
_OPTIONAL = ("rise_time_s", "start_s")


class _Tiles(NamedTuple):
    """A row a cell. Vectors are east, north and down; a value that the file lacks is NaN."""

    centre_km: Array
    normal: Array
    slip_direction: Array
    sides_km: Array
    slip_m: Array
    moment_nm: Array
    rise_time_s: Array
    start_s: Array

    @property
    def area_km2(self) -> Array:
        return self.sides_km.prod(axis=1)

    def chosen(self, mask: Array) -> Self:
        return type(self)(*(values[mask] for values in self))

    def plane(self) -> tuple[float, float, Array]:
        """The strike and dip of the mean plane, and the tiles' centroid."""
        normal = np.linalg.eigh(self.normal.T * self.area_km2 @ self.normal)[1][:, -1]
        upright = abs(normal[2]) < 1e-6
        if (normal @ self.normal[0] if upright else -normal[2]) < 0:
            normal = -normal
        strike_deg = (np.degrees(np.arctan2(normal[0], normal[1])) - 90) % 360
        dip_deg = np.degrees(np.arccos(min(abs(normal[2]), 1)))
        return (
            float(strike_deg),
            float(dip_deg),
            self.area_km2 @ self.centre_km / self.area_km2.sum(),
        )

    def misfit_km4(self, size_km: float) -> float:
        strike_deg, dip_deg, centroid_km = self.plane()
        normal = _normal(strike_deg, dip_deg)
        turned = 1 - (self.normal @ normal) ** 2
        off_km = (self.centre_km - centroid_km) @ normal
        return float(self.area_km2 @ (off_km**2 + turned * (_TURN_WEIGHT * size_km) ** 2))

    def halves(self) -> Iterator[tuple[Self, Self]]:
        """Ways to cut the tiles in two: by their place, or by the way they face."""
        strike_deg, dip_deg, _ = self.plane()
        along_strike, down_dip = fault_axes(strike_deg, dip_deg)
        normal = _normal(strike_deg, dip_deg)
        facing = self.normal * np.sign(self.normal @ normal)[:, None]
        places = [self.centre_km @ axis for axis in (along_strike, (0, 0, 1), normal)]
        for values in np.round([*places, facing @ along_strike, facing @ down_dip], 6):
            for cut in np.unique(np.quantile(values, np.arange(1, 8) / 8, method="lower")):
                if cut < values.max():
                    yield self.chosen(values <= cut), self.chosen(values > cut)


def joined_segments(segments: Sequence[SlipSegment]) -> tuple[SlipSegment, ...]:
    """Many small segments resampled onto at most 12 planes; any others come back as they are.

    The set of tiles that a plane fits worst is cut in two, until the planes miss their tiles by
    under 4 % of the root of the fault's area. Each plane has its tiles' area, centroid, aspect,
    potency and moment, and each of its cells takes the slip of the tile that it falls on.
    """
    cells = sum(segment.slip_m.size for segment in segments)
    small = cells < _SMALL_SEGMENT_CELLS * len(segments)
    if len(segments) <= (_MOST_SMALL_SEGMENTS if small else _MOST_SEGMENTS):
        return tuple(segments)
    origin = LocalFrame(*segments[0].position((0, 0))[:2])
    tiles = _Tiles(*map(np.concatenate, zip(*(_tiles(s, origin) for s in segments), strict=True)))
    size_km = float(np.sqrt(tiles.area_km2.sum()))
    groups = [(tiles.misfit_km4(size_km), tiles)]
    while len(groups) < MOST_PLANES and sum(m for m, _ in groups) > _TOLERANCE**2 * size_km**4:
        groups.sort(key=lambda group: group[0])
        cuts = [[(h.misfit_km4(size_km), h) for h in pair] for pair in groups[-1][1].halves()]
        if not cuts:
            break
        # Rounded, so that equally good cuts are chosen alike on every processor.
        groups[-1:] = min(cuts, key=lambda cut: round((cut[0][0] + cut[1][0]) / size_km**4, 9))
    groups.sort(key=lambda group: -round(group[1].area_km2.sum(), 6))
    return tuple(_resampled(group, origin) for _, group in groups)


def _normal(strike_deg: float, dip_deg: float) -> Array:
    """Into the hanging wall."""
    return np.cross(*fault_axes(strike_deg, dip_deg))


def _tiles(segment: SlipSegment, origin: LocalFrame) -> _Tiles:
    def flat(values: Array | None) -> Array:
        return np.full(segment.slip_m.size, np.nan) if values is None else values.ravel()

    latitude, rake = flat(segment.latitude), np.radians(flat(segment.rake_deg))
    step_deg = latitude - origin.latitude, flat(segment.longitude) - origin.longitude
    along_strike, down_dip = fault_axes(segment.strike_deg, segment.dip_deg)
    return _Tiles(
        np.column_stack([*degrees_to_km(*step_deg, latitude), flat(segment.depth_km)]),
        np.tile(_normal(segment.strike_deg, segment.dip_deg), (rake.size, 1)),
        np.outer(np.cos(rake), along_strike) - np.outer(np.sin(rake), down_dip),
        np.tile([segment.cell_length_km, segment.cell_width_km], (rake.size, 1)),
        *map(flat, (segment.slip_m, segment.moment_nm, segment.rise_time_s, segment.start_s)),
    )


def _resampled(tiles: _Tiles, origin: LocalFrame) -> SlipSegment:
    strike_deg, dip_deg, centroid_km = tiles.plane()
    axes = np.array(fault_axes(strike_deg, dip_deg))
    area_km2 = tiles.area_km2
    on_plane_km = (tiles.centre_km - centroid_km) @ axes.T
    # The sides of the rectangle that has the tiles' second moments.
    extent_km = np.sqrt(area_km2 @ (12 * on_plane_km**2 + tiles.sides_km**2) / area_km2.sum())
    width_km = extent_km[1] * np.sqrt(area_km2.sum() / extent_km.prod())
    if centroid_km[2] > 0 and axes[1, 2] > 0:  # so that it stays below the ground
        width_km = min(width_km, 2 * centroid_km[2] / axes[1, 2])
    sides_km = np.array([area_km2.sum() / width_km, width_km])
    counts = np.maximum(np.round(sides_km / np.median(tiles.sides_km, axis=0)), 1).astype(int)
    counts = np.minimum(counts, 200)
    shares = np.stack(np.meshgrid(*((np.arange(n) + 0.5) / n - 0.5 for n in counts)), axis=-1)
    source = _tile_under(shares * extent_km, on_plane_km, tiles.sides_km)

    east_km, north_km, depth_km = np.moveaxis(centroid_km + shares * sides_km @ axes, -1, 0)
    latitude = origin.latitude + north_km / KM_PER_DEGREE
    cell_km = sides_km / counts
    slip_m = _rescaled(tiles.slip_m[source], area_km2 @ tiles.slip_m / cell_km.prod())
    moment_nm = _rescaled((tiles.moment_nm / area_km2)[source], tiles.moment_nm.sum())
    # A tile that faces the other way has the other wall for its hanging wall.
    facing = np.sign(tiles.normal @ _normal(strike_deg, dip_deg))
    along, down = axes @ tiles.slip_direction.T * facing
    optional = {name: getattr(tiles, name)[source] for name in _OPTIONAL}
    optional |= {"moment_nm": moment_nm, "rake_deg": np.degrees(np.arctan2(-down, along))[source]}
    return SlipSegment(
        strike_deg=strike_deg,
        dip_deg=dip_deg,
        cell_length_km=float(cell_km[0]),
        cell_width_km=float(cell_km[1]),
        latitude=latitude,
        longitude=origin.longitude + km_to_degrees(east_km, north_km, latitude)[1],
        depth_km=depth_km,
        slip_m=slip_m,
        **{name: values for name, values in optional.items() if not np.isnan(values).any()},
    )


def _tile_under(points_km: Array, centres_km: Array, sides_km: Array) -> Array:
    """For each point, the tile that it lies the furthest inside. Tiles may differ in size."""
    from scipy.spatial import KDTree

    near = KDTree(centres_km).query(points_km, k=range(1, min(16, len(centres_km)) + 1))[1]
    outside = (np.abs(points_km[..., None, :] - centres_km[near]) / sides_km[near]).max(axis=-1)
    best = np.round(outside, 6) + 1e-12 * near  # a tie goes to the first tile
    return np.take_along_axis(near, best.argmin(axis=-1)[..., None], axis=-1)[..., 0]


def _rescaled(values: Array, total: float) -> Array:
    return (
        values * total / values.sum()
        if values.sum()
        else np.full(values.shape, total / values.size)
    )
