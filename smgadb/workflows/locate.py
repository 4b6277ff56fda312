"""Locating an SMGA's rupture start from picks."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.interpolate import RectBivariateSpline

from smgadb.answers.check import LocateCheck
from smgadb.answers.locate import LocateAnswer
from smgadb.errors import InputError
from smgadb.files.declarative.base import Declared
from smgadb.files.declarative.common import Point
from smgadb.files.declarative.locate import LocateFile
from smgadb.files.declarative.parameters import Range, steps
from smgadb.files.tables.interface import read_interface
from smgadb.files.tables.reading import read_table
from smgadb.physics import location
from smgadb.physics.geography import interpolate_depths_km
from smgadb.physics.geometry import LocalFrame, Position, fault_axes
from smgadb.physics.units import VP_OVER_VS, Array
from smgadb.workflows.runs import load_run_file

MOST_NODES = 1_000_000
_FEWEST_PICKS = 4
_STEP_KM, _STEP_DEG, _STEP_S = 0.5, 0.005, 0.1


@dataclass(frozen=True)
class Picks:
    stations: dict[str, Position]
    times_s: Array
    takeoffs_deg: Array | None = None
    reference_s: Array | None = None


@dataclass(frozen=True)
class Location:
    """The search over a grid with axes `x` and `y`: km on the fault, or longitude and latitude.

    `rms_s` has shape (y, x), NaN off the surface. `best` and each row of `scatter` hold x, y,
    east, north, depth and delay.
    """

    file: LocateFile
    picks: Picks
    x: Array
    y: Array
    rms_s: Array
    best: Array
    scatter: Array
    residuals_s: Array

    @property
    def start(self) -> Position:
        return _frame(self.file).to_position(self.best[2:5])

    @property
    def caveats(self) -> list[str]:
        ranges = ((self.x, 0), (self.y, 1), (steps(self.file.grid.delay_s, _STEP_S), 5))
        on_edge = any(len(axis) > 1 and self.best[i] in (axis[0], axis[-1]) for axis, i in ranges)
        return ["The best node is on the edge of the grid. Widen the ranges in [grid]."] * on_edge

    def record(self) -> LocateAnswer:
        on_fault = self.file.method == "p-delays"
        keys = ["along_strike_km", "down_dip_km"] if on_fault else ["longitude", "latitude"]
        keys += ["east_km", "north_km", "depth_km", "delay_s"]
        best = dict(zip(keys, self.best, strict=True))
        return {
            "method": self.file.method,
            "synthetic": self.file.synthetic,
            "start": best | self.start._asdict(),
            "rms_s": np.sqrt(np.mean(self.residuals_s**2)),
            "scatter": [
                {"parameter": key, "value": best[key], "mean": each.mean(), "std": each.std(ddof=1)}
                for key, each in zip(keys, self.scatter.T, strict=True)
            ],
            "picks": [
                {"station": name, "observed_s": observed_s, "residual_s": residual_s}
                for name, observed_s, residual_s in zip(
                    self.picks.stations, self.picks.times_s, self.residuals_s, strict=True
                )
            ],
            "warnings": self.caveats,
        }


def check_file(path: Declared, records: Path | str | None, db: Path | str | None) -> LocateCheck:
    file = load_run_file(path, LocateFile)
    nodes_km = _grid(file)[2]
    return {"n_picks": len(read_picks(file).stations), "n_nodes": int(_on_surface(nodes_km).sum())}


def read_picks(file: LocateFile) -> Picks:
    time_key = "delay_s" if file.method == "p-delays" else "onset_s"
    required = ["station", "latitude", "longitude", time_key]
    table = read_table(
        file.picks,
        required=required + ["reference_s"] * (file.reference_event is not None),
        optional=["takeoff_deg"],
    )
    stations: dict[str, Position] = {}
    for row in table.rows:
        name = str(row.text("station"))
        if name in stations:
            raise row.error(f"{name} is listed twice", "station", "Keep one pick a station")
        place = {key: row.number(key) for key in ("latitude", "longitude")}
        stations[name] = row.validated(Point, **place, depth_km=0).position
    if len(stations) < _FEWEST_PICKS:
        raise InputError(
            f"{len(stations)} picks cannot fix a place and a delay",
            file=file.picks,
            remedy=f"Give {_FEWEST_PICKS} or more",
        )

    def column(key: str) -> Array:
        return np.array([row.number(key) for row in table.rows], float)

    return Picks(
        stations,
        column(time_key),
        column("takeoff_deg") if "takeoff_deg" in table.columns else None,
        column("reference_s") if file.reference_event else None,
    )


def locate_start(file: LocateFile) -> Location:
    picks = read_picks(file)
    x, y, nodes_km = _grid(file)
    valid = _on_surface(nodes_km)
    residuals_s = picks.times_s - _computed_s(file, picks, nodes_km[valid])
    delays_s = np.array(steps(file.grid.delay_s, _STEP_S))
    rms_s = np.full(valid.shape, np.nan)
    rms_s[valid] = location.residual_surface(residuals_s, delays_s)[1]

    signs = np.random.default_rng(file.seed).choice(
        [-1, 1], (file.perturbations, len(picks.times_s))
    )
    errors_s = np.vstack([np.zeros_like(picks.times_s), file.pick_error_s * signs])
    found = location.best_nodes(residuals_s, delays_s, errors_s)
    nodes = np.column_stack([*(axis[valid] for axis in np.meshgrid(x, y)), nodes_km[valid]])
    solutions = np.column_stack([nodes[found.nodes], found.delays_s])
    left_s = residuals_s[found.nodes[0]] - found.delays_s[0]
    return Location(file, picks, x, y, rms_s, solutions[0], solutions[1:], left_s)


def _frame(file: LocateFile) -> LocalFrame:
    return LocalFrame(file.event.latitude, file.event.longitude)


def _on_surface(nodes_km: Array) -> Array:
    valid = nodes_km[..., 2] >= 0
    if not valid.any():
        raise InputError(
            "no node of the grid lies on the fault or the interface, below the ground",
            remedy="Check the ranges in [grid], and that the interface covers them",
        )
    return valid


def _computed_s(file: LocateFile, picks: Picks, nodes_km: Array) -> Array:
    """Each pick's time from each node, but for the node's delay."""
    frame, depth_km = _frame(file), file.event.depth_km
    medium = file.medium.velocity_model(depth_km)
    stations_km = np.array([frame.to_km(position) for position in picks.stations.values()])
    if file.method == "s-onsets":
        times_s = np.column_stack([medium.rays(nodes_km, each).time_s for each in stations_km])
        if file.reference_event is None or picks.reference_s is None:
            return times_s
        # Asano & Iwata (2012), eq. 1: what delays the reference event delays the target too.
        reference = medium.rays(frame.to_km(file.reference_event.hypocentre), stations_km)
        return times_s + picks.reference_s - reference.time_s
    hypocentre_km = np.array([0, 0, depth_km])
    directions = location.takeoff_directions(medium, hypocentre_km, stations_km)
    if picks.takeoffs_deg is not None:
        angles, azimuths = np.radians(picks.takeoffs_deg), np.arctan2(*stations_km[:, :2].T)
        flat = np.sin(angles)
        given = np.column_stack([flat * np.sin(azimuths), flat * np.cos(azimuths), np.cos(angles)])
        directions = np.where(np.isnan(given), directions, given)
    vp_km_s = file.vp_km_s or VP_OVER_VS * file.medium.source_vs_km_s(depth_km)
    return location.p_delay_moveout_s(nodes_km - hypocentre_km, directions, vp_km_s)


def _grid(file: LocateFile) -> tuple[Array, Array, Array]:
    """The two axes, and east, north and depth of the nodes with shape (y, x, 3)."""
    event, grid = file.event, file.grid
    if file.method == "p-delays":
        x, y = (
            np.array(steps(span, _STEP_KM)) for span in (grid.along_strike_km, grid.down_dip_km)
        )
    else:
        x, y = (
            np.array(steps(span or Range(min=round(at, 2) - 1, max=round(at, 2) + 1), _STEP_DEG))
            for span, at in ((grid.longitude, event.longitude), (grid.latitude, event.latitude))
        )
    if len(x) * len(y) > MOST_NODES or min(len(x), len(y)) < 2:
        raise InputError(
            f"the grid is {len(x)} by {len(y)} nodes; it must be 2 by 2 to {MOST_NODES} in all",
            place="grid",
            remedy="Change the ranges or their steps",
        )
    fault = file.fault
    plane = np.array(fault_axes(fault.strike_deg, fault.dip_deg)) if fault else None
    if plane is not None and file.method == "p-delays":
        return x, y, np.stack(np.meshgrid(x, y), axis=-1) @ plane + (0, 0, event.depth_km)
    flat_km = _projected_km(_frame(file), x, y)
    if plane is not None:
        depths_km = event.depth_km + flat_km @ np.linalg.solve(plane[:, :2], plane[:, 2])
    else:
        surface = read_interface(Path(str(file.interface)))
        depths_km = interpolate_depths_km(surface, *np.meshgrid(x, y))
    return x, y, np.dstack([flat_km, depths_km])


def _projected_km(frame: LocalFrame, longitudes: Array, latitudes: Array) -> Array:
    """East and north of a whole grid, from a spline through a few geodesics."""
    knots = [np.linspace(axis[0], axis[-1], 8) for axis in (latitudes, longitudes)]
    exact = np.array([[frame.to_km(Position(lat, lon)) for lon in knots[1]] for lat in knots[0]])
    return np.dstack(
        [RectBivariateSpline(*knots, exact[..., part])(latitudes, longitudes) for part in (0, 1)]
    )
