"""A planned simulation, run to its measures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from smgadb.files.output import OutputFolder
from smgadb.files.simulate.measures import streamed_table
from smgadb.physics.simulate.measuring import ROWS
from smgadb.physics.simulate.motion import Motion
from smgadb.physics.simulate.uncertainty import PERCENTILES
from smgadb.physics.units import Array
from smgadb.workflows.parallel import Execution
from smgadb.workflows.simulate.ensemble import Simulator, measured_blocks
from smgadb.workflows.simulate.observing import filtered_record, late_shaking_caveats, usable_part
from smgadb.workflows.simulate.plan import SimulationPlan
from smgadb.workflows.simulate.sites import Site
from smgadb.workflows.simulate.source.realisations import Realisation
from smgadb.workflows.simulate.statistics import Statistics
from smgadb.workflows.simulate.totals import Totals


@dataclass(frozen=True)
class Simulation:
    """The outcome. `motions` are the typical realisation's, and `observed` the records.

    `scalars` and `distances_km` run over the sites, as `Statistics` describes them. `dropped`
    and `caveats` are the plan's, and then what the run itself found.
    """

    plan: SimulationPlan
    statistics: Statistics
    scalars: Array
    distances_km: Array
    motions: dict[str, Motion]
    observed: dict[str, Motion]
    observed_measures: dict[str, Array]
    whole: Totals
    dropped: list[dict[str, str]]
    caveats: list[str]

    @property
    def totals(self) -> Array:
        """The horizontal band of the whole uncertainty: (sites, percentiles, scalars)."""
        return self.whole.scalars

    def total(self, name: str) -> Array:
        """The same with the spectra, (percentiles, measures), for a site that has a motion."""
        return self.whole.details[name]

    @property
    def typical(self) -> Realisation:
        return self.plan.members[self.statistics.typical]


def run_simulation(plan: SimulationPlan, folder: OutputFolder, execution: Execution) -> Simulation:
    """Run the ensemble, writing its measures and their percentiles as they come."""
    settings, columns = plan.settings, plan.settings.measuring.columns
    observing = [site for site in plan.sites if site.station and site.station.target]
    shown = {site.name: site for site in (*plan.featured, *observing)}
    statistics = Statistics(plan.members, set(shown))
    whole = Totals(settings, set(shown))
    numbers = [member.number for member in plan.members]
    with (
        streamed_table(folder, "measures") as measures,
        streamed_table(folder, "summary") as summary,
        streamed_table(folder, "total") as total,
    ):
        for block in measured_blocks(settings, plan.sites, plan.members, execution):
            percentiles = statistics.add(block)
            distances_km = np.percentile(block.distances_km, [50] * len(PERCENTILES), axis=1).T
            for write, key, labels, values, distance_km in (
                (measures, "realisation", numbers, block.values, block.distances_km),
                (summary, "percentile", PERCENTILES, percentiles, distances_km),
                (total, "percentile", PERCENTILES, whole.add(block, percentiles), distances_km),
            ):
                write(_rows(block.sites, key, labels, distance_km, columns, values))
    simulator = Simulator(settings, plan.members[statistics.typical])
    motions = {name: simulator.motion(site) for name, site in shown.items()}
    observed, dropped = {}, list(plan.recordings.dropped)
    for site in observing:
        assert site.station and site.station.target
        target = site.station.target
        components, end_s = usable_part(target, motions[site.name], dropped)
        if components:
            observed[site.name] = filtered_record(target, components, end_s, settings.sampling)
    scalars, distances_km = statistics.by_site()
    return Simulation(
        plan=plan,
        statistics=statistics,
        scalars=scalars,
        distances_km=distances_km,
        motions=motions,
        observed=observed,
        observed_measures={name: settings.measuring.of(each) for name, each in observed.items()},
        whole=whole,
        dropped=dropped,
        caveats=[*plan.caveats, *late_shaking_caveats(observed, motions)],
    )


def _rows(
    sites: Sequence[Site],
    key: str,
    labels: Sequence[int],
    distances_km: Array,
    columns: Sequence[str],
    values: Array,
) -> dict[str, Any]:
    """A row for each site, label and component that has any value."""
    site, label, row = np.nonzero(np.isfinite(values[..., 0]))
    return {
        "site": np.array([each.name for each in sites], object)[site],
        "latitude": np.array([each.position.latitude for each in sites])[site],
        "longitude": np.array([each.position.longitude for each in sites])[site],
        key: np.array(labels, np.int32)[label],
        "component": np.array(ROWS, object)[row],
        "rupture_distance_km": distances_km[site, label].astype(np.float32),
        **dict(zip(columns, values[site, label, row].T.copy(), strict=True)),
    }
