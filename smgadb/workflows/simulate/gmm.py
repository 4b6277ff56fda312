"""A simulation set beside ground-motion models, each site with its own Vs30 and distances."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from smgadb.files.output import OutputFolder
from smgadb.files.serialize import to_csv
from smgadb.physics.gmm import (
    Gmm,
    GmmEarthquake,
    GmmPrediction,
    GmmSite,
    gmm_earthquake,
    gmm_site,
    gmms_of,
)
from smgadb.physics.simulate.measuring import PGA, PGV, horizontal, shortened
from smgadb.physics.simulate.uncertainty import MEDIAN
from smgadb.physics.units import moment_magnitude
from smgadb.workflows.simulate.run import Simulation

GMM_FILE = "gmm.csv"
_COLUMNS = (
    *("site", "vs30_m_s", "rupture_distance_km", "model", "extrapolated", "measure", "period_s"),
    *("median", "sigma_ln", "simulated"),
)


@dataclass(frozen=True)
class SecondOpinion:
    """The models of the earthquake's class. `centre_km` is the depth of the fault's middle."""

    simulation: Simulation
    earthquake: GmmEarthquake
    centre_km: float

    @property
    def gmms(self) -> list[Gmm]:
        return gmms_of(self.earthquake.tectonic_class)

    @property
    def median_vs30_m_s(self) -> float:
        return float(np.median([site.vs30_m_s for site in self.simulation.plan.sites]))

    @property
    def extrapolated(self) -> list[str]:
        """The models that do not cover the earthquake, the farthest site or every Vs30."""
        vs30s_m_s = [site.vs30_m_s for site in self.simulation.plan.sites]
        farthest = self.site(int(self.simulation.distances_km.argmax()))
        ends = [farthest._replace(vs30_m_s=end(vs30s_m_s)) for end in (min, max)]
        return [g.name for g in self.gmms if not all(g.covers(self.earthquake, s) for s in ends)]

    def site(self, index: int) -> GmmSite:
        """The rupture distance is the median, and the others are the typical realisation's."""
        site, model = self.simulation.plan.sites[index], self.simulation.typical.stochastic.model
        rupture_km = float(self.simulation.distances_km[index])
        return gmm_site(model, model.frame.to_km(site.position), rupture_km, site.vs30_m_s)

    def at(self, index: int) -> dict[Gmm, GmmPrediction]:
        """At the run's periods. The models are for the surface, so a borehole sensor has none."""
        station = self.simulation.plan.sites[index].station
        if station and station.sensor == "borehole":
            return {}
        site, periods_s = self.site(index), self.simulation.plan.settings.measuring.periods_s
        return {g: g.predict(self.earthquake, site).at(np.array(periods_s)) for g in self.gmms}


def second_opinion(simulation: Simulation) -> SecondOpinion | None:
    """None for SMGAs of an earthquake with no magnitude: they hold only a part of its moment."""
    scenario = simulation.plan.scenario
    models = [member.stochastic.model for member in simulation.plan.members]
    moment_nm = scenario.event.best_moment_nm
    if simulation.typical.stochastic.has_background:
        moment_nm = float(np.median([model.moment_nm for model in models]))
    if moment_nm is None:
        return None
    centres_km = [
        np.mean([p.corners_km()[:, 2] for p in [p for p in each if p.spans_fault] or each])
        for each in (model.patches for model in models)
    ]
    typical = simulation.typical.stochastic.model
    earthquake = gmm_earthquake(scenario.tectonic_class, moment_magnitude(moment_nm), typical)
    return SecondOpinion(simulation, earthquake, float(np.median(centres_km)))


def write_gmms(simulation: Simulation, folder: OutputFolder) -> None:
    """Each model's median and sigma, at the sites that have a waveform or a record."""
    if opinion := second_opinion(simulation):
        folder.write_text(GMM_FILE, to_csv(_COLUMNS, _rows(opinion)))


def _rows(opinion: SecondOpinion) -> Iterator[tuple[Any, ...]]:
    details, plan = opinion.simulation.statistics.details, opinion.simulation.plan
    measuring = plan.settings.measuring
    columns, (periods_s, _) = np.r_[PGA, PGV, measuring.response], measuring.abscissae
    names = measuring.columns
    for index, name in enumerate(site.name for site in plan.sites):
        if name not in details:
            continue
        site, simulated = opinion.site(index), horizontal(details[name][MEDIAN])
        for gmm, prediction in opinion.at(index).items():
            extrapolated = not gmm.covers(opinion.earthquake, site)
            label = name, *map(shortened, site[:2]), gmm.name, extrapolated
            for column, median, sigma in zip(columns, *prediction[1:], strict=True):
                if np.isfinite(median):
                    numbers = map(shortened, (median, sigma, simulated[column]))
                    yield *label, names[column], periods_s[column], *numbers
