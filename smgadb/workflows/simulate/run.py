"""A simulation from its file to its measures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from smgadb.answers.simulate import SimulationCheck
from smgadb.errors import InputError
from smgadb.files.atomic import sha256_of
from smgadb.files.declarative.base import Declared
from smgadb.files.declarative.simulate import SimulateFile
from smgadb.files.output import OutputFolder
from smgadb.files.simulate.measures import streamed_table
from smgadb.physics.signal import Band
from smgadb.physics.simulate.measuring import ROWS, Measuring
from smgadb.physics.simulate.motion import Motion
from smgadb.physics.simulate.rupture import rupture_distances_km
from smgadb.physics.simulate.uncertainty import PERCENTILES
from smgadb.physics.units import Array, moment_magnitude
from smgadb.workflows.observations.folder import RecordFolder
from smgadb.workflows.parallel import Execution
from smgadb.workflows.runs import Run, file_context, load_run_file
from smgadb.workflows.simulate.ensemble import Settings, Simulator, measured_blocks
from smgadb.workflows.simulate.limits import range_caveats
from smgadb.workflows.simulate.presets import ChosenPreset, chosen_preset
from smgadb.workflows.simulate.scenario import Scenario, resolved
from smgadb.workflows.simulate.sites import Site, gathered_sites, rough_places_km
from smgadb.workflows.simulate.source.account import source_account
from smgadb.workflows.simulate.source.realisations import (
    Realisation,
    drawn_realisations,
    source_caveats,
)
from smgadb.workflows.simulate.stations import (
    Recordings,
    observed_motion,
    read_recordings,
    warn_of_late_shaking,
)
from smgadb.workflows.simulate.statistics import Statistics
from smgadb.workflows.simulate.totals import Totals

MOST_MOTIONS, MOST_WAVEFORMS = 5_000_000, 10_000
_MOST_FEATURED, _FEATURED_OF_A_GRID = 200, 3


@dataclass(frozen=True)
class SimulationPlan:
    """Everything that is settled before the long part. `featured` sites get waveforms."""

    scenario: Scenario
    preset: ChosenPreset
    settings: Settings
    recordings: Recordings
    sites: list[Site]
    featured: list[Site]
    members: list[Realisation]
    caveats: list[str]

    def run(self) -> Run:
        """The stored file names its preset, and holds a user's own in full."""
        scenario, choice = self.scenario, self.scenario.file.preset
        looked_up = (scenario.laws, scenario.small_events, self.preset.tables)
        stored = scenario.file.model_copy(update={"preset": self.preset.stated})
        run = Run.of("simulate", stored, self.recordings.files, repr(looked_up))
        copied_in = [path for path in (choice, *scenario.source_files) if isinstance(path, Path)]
        hashes = {str(path): sha256_of(path) for path in copied_in}
        return replace(run, input_hashes=run.input_hashes | hashes)

    def trusted_band_hz(self, site: Site, distance_km: float) -> Band | None:
        """Above the small event's noise; or, for elements, a wavelength or more from the fault."""
        low_hz, high_hz = self.settings.sampling.band_hz
        high_hz = min(high_hz, 0.4 / self.settings.sampling.interval_s)
        if site.station and site.is_recorded:
            clear = site.station.band_hz
            return clear and (clear[0], min(clear[1], high_hz))
        low_hz = max(
            low_hz,
            self.preset.limits.lowest_hz,
            self.scenario.rock.vs_km_s / max(distance_km, 1e-3),
        )
        return (low_hz, high_hz) if low_hz < high_hz else None


@dataclass(frozen=True)
class Simulation:
    """The outcome. `motions` are the typical realisation's, and `observed` the records.

    `scalars` and `distances_km` run over the sites, as `Statistics` describes them.
    """

    plan: SimulationPlan
    statistics: Statistics
    scalars: Array
    distances_km: Array
    motions: dict[str, Motion]
    observed: dict[str, Motion]
    observed_measures: dict[str, Array]
    whole: Totals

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


def plan_simulation(
    path: Declared,
    records: Path | str | None,
    db: Path | str | None,
    folder: RecordFolder | None = None,
) -> SimulationPlan:
    """`folder` holds the records, if they have been read already."""
    file = load_run_file(path, SimulateFile, records)
    with file_context(path):
        scenario = resolved(file, db)
        file = scenario.file
        preset = chosen_preset(file.preset, scenario.tectonic_class, file.medium)
        scenario = replace(scenario, deepest_km=preset.deepest_km)
        caveats = list(scenario.caveats)
        recordings = read_recordings(scenario, caveats, folder)
        sites = gathered_sites(scenario, recordings.stations, caveats)
        if len(sites) * (file.realisations or 0) > MOST_MOTIONS:
            raise InputError(
                f"{len(sites):,} sites times {file.realisations:,} realisations are above the "
                f"limit of {MOST_MOTIONS:,} motions",
                remedy="Lower either, or split the sites between runs",
            )
        n_recorded = sum(site.is_recorded for site in sites)
        members = drawn_realisations(scenario, any_stochastic=n_recorded < len(sites))
        caveats += source_caveats(scenario, members, recorded=n_recorded > 0)
        if scenario.small_events:
            caveats += _record_caveats(sites, scenario.sampling.band_hz[0])
        settings = Settings(
            seed=file.seed,
            event_moment_nm=scenario.event.best_moment_nm,
            medium=scenario.medium,
            preset=preset.terms(),
            sampling=scenario.sampling,
            measuring=Measuring(tuple(file.output.periods_s), tuple(file.output.frequencies_hz)),
            jitter=1.0 if file.jitter is None else file.jitter,
            fill_dip=file.elements.fill_dip,
            vertical_ratio=file.elements.vertical_ratio,
        )
        magnitudes = [settings.magnitude_of(member) for member in members]
        stochastic = [site for site in sites if not site.is_recorded]
        caveats += range_caveats(preset, scenario.tectonic_class, members, magnitudes, stochastic)
        featured = _featured(sites, file, members[0])
        written = len(featured) * (len(members) if file.output.waveforms == "all" else 1)
        if written > MOST_WAVEFORMS:
            raise InputError(
                f"{written:,} motions would be written as waveforms, above the limit of "
                f"{MOST_WAVEFORMS:,}",
                remedy="Name fewer in output.waveform_sites",
            )
    return SimulationPlan(scenario, preset, settings, recordings, sites, featured, members, caveats)


def check_file(
    path: Declared, records: Path | str | None, db: Path | str | None
) -> SimulationCheck:
    """The sources are drawn, the records read, and one motion is simulated."""
    plan = plan_simulation(path, records, db)
    with file_context(path):
        Simulator(plan.settings, plan.members[0]).motion(plan.featured[0])
    magnitudes = [moment_magnitude(m.stochastic.model.moment_nm) for m in plan.members]
    return {
        "source": plan.scenario.source_name,
        "preset": plan.preset.name,
        **source_account(plan.scenario, plan.members),
        "min_mw": min(magnitudes),
        "max_mw": max(magnitudes),
        "n_realisations": len(plan.members),
        "varied": list(plan.members[0].inputs),
        "n_sites": len(plan.sites),
        "n_sites_with_small_event": sum(site.is_recorded for site in plan.sites),
        "n_sites_observed": sum(bool(s.station and s.station.target) for s in plan.sites),
        "band_hz": list(plan.settings.sampling.band_hz),
        "dropped": plan.recordings.dropped,
        "warnings": plan.caveats,
    }


def run_simulation(plan: SimulationPlan, folder: OutputFolder, execution: Execution) -> Simulation:
    """Run the ensemble, writing its measures and their percentiles as they come."""
    settings, columns = plan.settings, plan.settings.measuring.columns
    observing = [site for site in plan.sites if site.station and site.station.target]
    shown = {site.name: site for site in (*plan.featured, *observing)}
    mapped = [f"psa_{period_s:g}s_m_s2" for period_s in plan.scenario.file.output.map_periods_s]
    statistics = Statistics(plan.members, set(shown), [*map(columns.index, mapped)])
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
    observed = {}
    for site in observing:
        assert site.station and site.station.target
        synthetic, target = motions[site.name], site.station.target
        if motion := observed_motion(target, synthetic, settings.sampling, plan.recordings):
            observed[site.name] = motion
    warn_of_late_shaking(observed, motions, plan.recordings)
    measured = {name: settings.measuring.of(motion) for name, motion in observed.items()}
    return Simulation(plan, statistics, *statistics.by_site(), motions, observed, measured, whole)


def _record_caveats(sites: list[Site], low_hz: float) -> list[str]:
    bands = {site.name: site.station.band_hz for site in sites if site.station}
    if not any(bands.values()):
        return ["No site has a usable small event, so all use stochastic elements."]
    caveats = []
    if lacking := [name for name, band_hz in bands.items() if band_hz is None]:
        caveats.append(f"Stochastic elements stand in for the small event at {', '.join(lacking)}.")
    if noisy := [name for name, band_hz in bands.items() if band_hz and band_hz[0] > 2 * low_hz]:
        caveats.append(
            f"At {', '.join(noisy)} the small event is in its noise up to {2 * low_hz:g} Hz or "
            "more. The sum amplifies that noise in PGV and PGD: raise the low end of band_hz."
        )
    return caveats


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


def _featured(sites: list[Site], file: SimulateFile, member: Realisation) -> list[Site]:
    """The sites asked for; else the named ones; else a few of the grid. The nearest come first."""
    chosen, model = set(file.output.waveform_sites), member.stochastic.model
    named = [site for site in sites if (site.name in chosen if chosen else not site.on_grid)]
    pool = named or sites
    distances_km = rupture_distances_km(model, rough_places_km(pool, model.hypocentre))
    ordered = [pool[index] for index in np.argsort(distances_km, kind="stable")]
    if named:
        return ordered if chosen else ordered[:_MOST_FEATURED]
    spread = np.linspace(0, len(ordered) - 1, min(_FEATURED_OF_A_GRID, len(ordered)))
    return [ordered[round(index)] for index in spread]
