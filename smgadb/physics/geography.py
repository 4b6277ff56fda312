"""Many places at once: rough distances on the Earth, and the depth of a mapped surface.

`geometry.LocalFrame` is exact, and takes one place at a time.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from smgadb.physics.geometry import Position, wrapped_deg
from smgadb.physics.units import EARTH_RADIUS_KM, KM_PER_DEGREE, Array


def degrees_to_km(north_deg: Any, east_deg: Any, latitude: Any) -> tuple[Any, Any]:
    """East and north of a short step that is taken at a latitude. Arrays broadcast.

    >>> [round(float(km), 1) for km in degrees_to_km(1, 359, 60)]
    [-55.6, 111.2]
    """
    east_km = wrapped_deg(east_deg) * KM_PER_DEGREE * np.cos(np.radians(latitude))
    return east_km, north_deg * KM_PER_DEGREE


def km_to_degrees(east_km: Any, north_km: Any, latitude: Any) -> tuple[Any, Any]:
    """The inverse of `degrees_to_km`: the step in latitude, and that in longitude."""
    return north_km / KM_PER_DEGREE, east_km / KM_PER_DEGREE / np.cos(np.radians(latitude))


def project_roughly_km(places_deg: ArrayLike, centre: Position) -> Array:
    """`LocalFrame.to_km` on a sphere, which is right to about 0.5 %.

    `places_deg` is latitude and longitude, shape (n, 2). The result has shape (n, 3).
    """
    latitudes, longitudes = np.radians(places_deg).T
    north, turns = math.radians(centre.latitude), longitudes - math.radians(centre.longitude)
    across, toward = np.cos(latitudes) * np.sin(turns), np.cos(latitudes) * np.cos(turns)
    along = np.sin(latitudes) * math.cos(north) - toward * math.sin(north)
    up = np.sin(latitudes) * math.sin(north) + toward * math.cos(north)
    distances_km = EARTH_RADIUS_KM * np.arctan2(np.hypot(across, along), up)
    azimuths = np.arctan2(across, along)
    return (distances_km * [np.sin(azimuths), np.cos(azimuths), np.zeros(len(turns))]).T


def interpolate_depths_km(surface: Array, longitudes: Array, latitudes: Array) -> Array:
    """The depth of a surface, such as a slab's, under some places; NaN beyond its edge.

    `surface` is longitude, latitude and depth, shape (n, 3). It is taken as flat between its
    points. The result has the shape of `longitudes` and `latitudes`.
    """
    from scipy.interpolate import griddata

    points = np.column_stack([wrapped_deg(surface[:, 0], float(longitudes.mean())), surface[:, 1]])
    return griddata(points, surface[:, 2], (longitudes, latitudes))
