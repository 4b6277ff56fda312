"""What predictions are held against, from the folder `prediction` of the test data.

The grid and the bounds come from ground-motion models, and presets may be fitted to them. The
earthquakes are the test, and nothing is fitted to them.
"""

import os
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from smgadb.physics import gmm
from smgadb.physics.geometry import LocalFrame, Position
from smgadb.physics.simulate.measuring import ROTD50
from smgadb.physics.simulate.rupture import rupture_distance_km
from smgadb.physics.source import SourceModel
from smgadb.physics.units import STANDARD_GRAVITY_M_S2, Array
from smgadb.workflows.parallel import Execution
from smgadb.workflows.simulate.ensemble import measured_blocks
from smgadb.workflows.simulate.plan import SimulationPlan, plan_simulation

DATA = Path(os.environ.get("SMGADB_TEST_DATA", "../shared"))
CELL = ["distance_km", "vs30_m_s"]
ORIGIN = {"latitude": 0.0, "longitude": 135.0}
# The SCEC Broadband Platform's Part B: magnitude, depth of the top in km, and dip.
_PART_B = {"M62ss": (6.2, 4, 90), "M66ss": (6.6, 0, 90), "M66rv": (6.6, 3, 45)}
_LONGEST_PART_B_S = 3.0
_AZIMUTHS_DEG, _FOOTWALL_AZIMUTHS_DEG = np.linspace(30, 330, 6), np.linspace(190, 350, 9)


class GridCase(NamedTuple):
    """A scenario's keys, the `CELL` of each of its sites, and each cell's wanted measures."""

    name: str
    keys: dict[str, Any]
    cells: pd.DataFrame
    wanted: pd.DataFrame


def grid_cases(data: Path = DATA) -> Iterator[GridCase]:
    """One for each class and magnitude, with the mean of the models at six azimuths a cell."""
    means = pd.read_csv(data / "prediction/gmm_mean.csv", index_col=["class", "mw", *CELL])
    places = pd.read_csv(data / "prediction/grid_sites.csv")
    for (name, magnitude), own in places.groupby(["class", "mw"]):
        wanted = means.loc[name, magnitude]
        sites = own.merge(wanted.index.to_frame(index=False))
        keys = fault_keys(name, magnitude, own.ztor_km.iloc[0], own.dip_deg.iloc[0])
        keys["sites"] = _sites(sites[["x_km", "y_km"]].to_numpy(), sites.vs30_m_s)
        yield GridCase(name, keys | _output(wanted), sites[CELL], wanted)


def extended_case(
    base: GridCase, magnitude: float, distances_km: Sequence[float], vs30s_m_s: Sequence[float]
) -> GridCase:
    """A case beyond the grid. The nearest cell of `base` is scaled as the product's own models are.

    They are fewer than the grid's, so only their ratios are used. Durations are left out.
    """
    event, dip_deg = base.keys["event"], base.keys["fault"]["dip_deg"]
    keys = fault_keys(base.name, magnitude, event["depth_km"], dip_deg)
    known = base.wanted.drop(columns="duration_s")
    periods_s = base.keys["output"]["periods_s"]

    def logs(mw: float, distance_km: float, vs30_m_s: float) -> Array:
        top_km = event["depth_km"]
        quake = gmm.GmmEarthquake(base.name, mw, top_km + 10, top_km, dip_deg, 0.0)
        return model_logs(quake, distance_km, vs30_m_s, periods_s)

    cells = pd.MultiIndex.from_product([distances_km, vs30s_m_s], names=CELL)
    wanted = pd.DataFrame(index=cells, columns=known.columns, dtype=float)
    for cell in cells:
        nearest = min(known.index, key=lambda other: np.abs(np.log(np.divide(other, cell))).sum())
        ratios = logs(magnitude, *cell) - logs(event["magnitude"], *nearest)
        wanted.loc[cell] = known.loc[nearest] * np.exp(np.nanmean(ratios, axis=0))
    return _around(base.name, keys, wanted, _AZIMUTHS_DEG)


def model_logs(
    quake: gmm.GmmEarthquake, distance_km: float, vs30_m_s: float, periods_s: Sequence[float]
) -> Array:
    """ln of PGA, PGV and the spectrum on the footwall: a row for each of the product's models."""
    site, models = (
        gmm.footwall_site(quake, distance_km, vs30_m_s),
        gmm.gmms_of(quake.tectonic_class),
    )
    return np.log([each.predict(quake, site).at(np.array(periods_s)).medians for each in models])


def part_b_cases(data: Path = DATA) -> Iterator[tuple[GridCase, pd.DataFrame]]:
    """Each case, whose `wanted` is the middle of the bounds, with the factor from there to them."""
    bounds = pd.read_csv(data / "prediction/bbp_part_b_bounds.csv")
    bounds = bounds[bounds.period_s <= _LONGEST_PART_B_S].rename(columns={"rrup_km": CELL[0]})
    bounds["measure"] = bounds.period_s.map("psa_{:g}s_m_s2".format)
    for name, fault in _PART_B.items():
        own = bounds[bounds.scenario == name].pivot(index=CELL, columns="measure")
        middle = np.sqrt(own["low_g"] * own["high_g"]) * STANDARD_GRAVITY_M_S2
        case = _around(name, fault_keys("crustal", *fault), middle, _FOOTWALL_AZIMUTHS_DEG)
        yield case, np.sqrt(own["high_g"] / own["low_g"])


def earthquakes(data: Path = DATA) -> Iterator[tuple[str, dict[str, Any], pd.DataFrame]]:
    """Each one's name, its keys from class, size, hypocentre and plane, and what was observed."""
    observed = pd.read_csv(data / "prediction/observed.csv")
    for name, row in pd.read_csv(data / "prediction/events.csv", index_col="event").iterrows():
        own = observed[observed.event == name].reset_index()
        keys = {
            "event": row[["class", "magnitude", "latitude", "longitude", "depth_km"]].to_dict(),
            "fault": row[["strike_deg", "dip_deg"]].to_dict(),
            "sites": own[["name", "latitude", "longitude", "vs30_m_s"]].to_dict("records"),
            "output": {"periods_s": [0.3, 1, 3]},
        }
        yield str(name), keys, own.filter(regex="^(pg|psa)")


def period_of(measure: str) -> float:
    """The period in the name of a response spectrum's column."""
    return float(measure.removeprefix("psa_").removesuffix("s_m_s2"))


def plan_of(keys: Mapping[str, Any]) -> SimulationPlan:
    """A model's id is looked up in the published catalog alone."""
    with tempfile.TemporaryDirectory() as workspace:
        return plan_simulation(keys, None, workspace)


def ensemble_of(plan: SimulationPlan) -> Array:
    """The RotD50 measures: (sites, realisations, measures)."""
    blocks = measured_blocks(plan.settings, plan.sites, plan.members, Execution(1))
    return np.concatenate([block.values[:, :, ROTD50] for block in blocks])


def cell_logs(case: GridCase, plan: SimulationPlan) -> pd.DataFrame:
    """ln of each site's median, averaged over the sites of each cell."""
    logs = np.log(np.median(ensemble_of(plan), axis=1).clip(1e-30))
    table = pd.DataFrame(logs.astype(float), columns=plan.settings.measuring.columns)
    return table.groupby([case.cells[key].to_numpy() for key in CELL]).mean().rename_axis(CELL)


def place_km(model: SourceModel, heading: Array, distance_km: float) -> Array:
    """The point at a rupture distance, on a heading from above the middle of the top edge."""
    start_km = model.patches[-1].corners_km()[:2].mean(axis=0) * (1, 1, 0)

    def beyond_km(reach_km: float) -> float:
        return rupture_distance_km(model, start_km + reach_km * heading) - distance_km

    return start_km + brentq(beyond_km, 0, 1000, xtol=0.05) * heading


def _around(name: str, keys: dict[str, Any], wanted: pd.DataFrame, azimuths_deg: Array) -> GridCase:
    """A case with a site for each cell at each azimuth."""
    one = keys | {"realisations": 1, "sites": _sites(np.zeros((1, 2)), [760])}
    model = plan_of(one).members[0].stochastic.model
    azimuths = pd.Series(np.radians(azimuths_deg), name="azimuth")
    cells = wanted.index.to_frame(index=False).merge(azimuths, how="cross")
    top_km = model.frame.to_km(Position(**ORIGIN))
    places_km = [
        place_km(model, np.array([np.sin(azimuth), np.cos(azimuth), 0]), distance_km) - top_km
        for distance_km, azimuth in zip(cells.distance_km, cells.azimuth, strict=True)
    ]
    sites = _sites(np.array(places_km)[:, :2], cells.vs30_m_s)
    return GridCase(name, keys | {"sites": sites} | _output(wanted), cells[CELL], wanted)


def _output(wanted: pd.DataFrame) -> dict[str, Any]:
    return {"output": {"periods_s": sorted(period_of(c) for c in wanted if c.startswith("psa"))}}


def fault_keys(name: str, magnitude: float, top_km: float, dip_deg: float) -> dict[str, Any]:
    """A recipe's fault that strikes north, with the middle of its top edge under `ORIGIN`."""
    return {
        "event": {"class": name, "magnitude": magnitude, "depth_km": float(top_km), **ORIGIN},
        "fault": {"place": "top", "strike_deg": 0, "dip_deg": float(dip_deg)},
    }


def _sites(places_km: Array, vs30s_m_s: Any) -> list[dict[str, Any]]:
    positions = (LocalFrame(**ORIGIN).to_position((*place, 0)) for place in places_km)
    return [
        {"name": f"S{n}", "latitude": at.latitude, "longitude": at.longitude, "vs30_m_s": vs30_m_s}
        for n, (at, vs30_m_s) in enumerate(zip(positions, vs30s_m_s, strict=True))
    ]
