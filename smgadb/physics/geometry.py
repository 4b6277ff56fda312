"""Positions on the Earth, a flat frame around an earthquake, and the axes of a fault."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from geographiclib.geodesic import Geodesic
from numpy.typing import ArrayLike

from smgadb.physics.units import M_PER_KM, Array

Degrees = TypeVar("Degrees", float, Array)


class Position(NamedTuple):
    """A point in degrees on WGS84, with depth positive down."""

    latitude: float
    longitude: float
    depth_km: float = 0.0


@dataclass(frozen=True)
class LocalFrame:
    """Kilometres east, north and down from an epicentre (azimuthal equidistant, WGS84).

    Distance and azimuth from the centre are exact. Between other points within 500 km of it,
    distances are right to 0.1 %.
    """

    latitude: float
    longitude: float

    def to_km(self, position: Position) -> Array:
        """East, north and depth of a position."""
        line = Geodesic.WGS84.Inverse(
            self.latitude, self.longitude, position.latitude, position.longitude
        )
        distance_km, azimuth = line["s12"] / M_PER_KM, math.radians(line["azi1"])
        return np.array(
            [distance_km * math.sin(azimuth), distance_km * math.cos(azimuth), position.depth_km]
        )

    def to_position(self, point_km: ArrayLike) -> Position:
        """The inverse of `to_km`; longitudes come back within -180 to 180."""
        line = self._line_to(point_km)
        return Position(line["lat2"], line["lon2"], float(np.asarray(point_km)[2]))

    def turn_deg(self, point_km: ArrayLike) -> float:
        """What a strike in this frame gains when it is measured from north at a point.

        The meridians converge: turn = azimuth on arrival - azimuth on leaving, along the geodesic
        from the centre. That is about the step in longitude times the sine of the latitude.

        >>> round(LocalFrame(60, 0).turn_deg((55.8, 0, 0)), 2)
        0.87
        """
        line = self._line_to(point_km)
        return float(wrapped_deg(line["azi2"] - line["azi1"]))

    def _line_to(self, point_km: ArrayLike) -> dict[str, float]:
        east_km, north_km, _ = np.asarray(point_km, dtype=float)
        azimuth_deg = math.degrees(math.atan2(east_km, north_km))
        length_m = math.hypot(east_km, north_km) * M_PER_KM
        return Geodesic.WGS84.Direct(self.latitude, self.longitude, azimuth_deg, length_m)


def fault_axes(strike_deg: float, dip_deg: float) -> tuple[Array, Array]:
    """Unit vectors (east, north, down) along strike and down dip.

    The fault dips to the right of the strike (Aki & Richards).
    """
    strike, dip = math.radians(strike_deg), math.radians(dip_deg)
    along_strike = np.array([math.sin(strike), math.cos(strike), 0.0])
    down_dip = np.array(
        [math.cos(strike) * math.cos(dip), -math.sin(strike) * math.cos(dip), math.sin(dip)]
    )
    return along_strike, down_dip


def epicentral_distance_km(first: Position, second: Position) -> float:
    """The length of the geodesic between two points, their depths aside."""
    line = Geodesic.WGS84.Inverse(
        first.latitude, first.longitude, second.latitude, second.longitude
    )
    return float(line["s12"]) / M_PER_KM


def wrapped_deg(angle_deg: Degrees, centre_deg: float = 0.0) -> Degrees:
    """The same longitude, or any other angle, within 180 degrees of `centre_deg`.

    >>> wrapped_deg(190.0), wrapped_deg(-170.0, centre_deg=180)
    (-170.0, 190.0)
    """
    return angle_deg - 360 * ((angle_deg - centre_deg + 180) // 360)
