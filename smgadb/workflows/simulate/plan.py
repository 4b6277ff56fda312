"""All that is settled before a simulation's long part: its sites, sources and caveats."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from smgadb.errors import InputError
from smgadb.files.atomic import sha256_of
from smgadb.files.declarative.base import Declared
from smgadb.files.declarative.simulate import SimulateFile
from smgadb.physics.signal import Band
from smgadb.physics.simulate.measuring import Measuring
from smgadb.physics.simulate.rupture import rupture_distances_km
from smgadb.workflows.observations.folder import RecordFolder
from smgadb.workflows.runs import Run, file_context
from smgadb.workflows.simulate.ensemble import Settings
from smgadb.workflows.simulate.idle import name_idle_keys
from smgadb.workflows.simulate.limits import range_caveats
from smgadb.workflows.simulate.scenario import Scenario, load_scenario
from smgadb.workflows.simulate.sites import Site, gathered_sites, rough_places_km, spread_evenly
from smgadb.workflows.simulate.source.realisations import (
    Realisation,
    draw_realisations,
    source_caveats,
)
from smgadb.workflows.simulate.stations import Recordings, read_recordings

MOST_MOTIONS, MOST_WAVEFORMS = 5_000_000, 10_000
_MOST_FEATURED, _FEATURED_OF_A_GRID = 200, 3


@dataclass(frozen=True)
class SimulationPlan:
    """Everything that is settled before the long part. `featured` sites get waveforms."""

    scenario: Scenario
    settings: Settings
    recordings: Recordings
    sites: list[Site]
    featured: list[Site]
    members: list[Realisation]
    caveats: tuple[str, ...]

    def run(self) -> Run:
        """Its identity. The published laws count too, since the stored file has no copy of them."""
        scenario = self.scenario
        looked_up = repr((scenario.source.quake.laws, scenario.small_events))
        run = Run.of("simulate", scenario.build_stored_file(), self.recordings.files, looked_up)
        hashes = {str(path): sha256_of(path) for path in scenario.copied_files}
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
            self.scenario.preset.limits.lowest_hz,
            self.scenario.rock.vs_km_s / max(distance_km, 1e-3),
        )
        return (low_hz, high_hz) if low_hz < high_hz else None


def plan_simulation(
    path: Declared,
    records: Path | str | None,
    db: Path | str | None,
    folder: RecordFolder | None = None,
) -> SimulationPlan:
    """`folder` holds the records, if they have been read already."""
    scenario = load_scenario(path, records, db)
    file, preset = scenario.file, scenario.preset
    with file_context(path):
        recordings = read_recordings(scenario, folder)
        caveats = [*scenario.caveats, *recordings.caveats]
        sites = gathered_sites(scenario, recordings.stations, caveats)
        if len(sites) * (file.realisations or 0) > MOST_MOTIONS:
            raise InputError(
                f"{len(sites):,} sites times {file.realisations:,} realisations are above the "
                f"limit of {MOST_MOTIONS:,} motions",
                remedy="Lower either, or split the sites between runs",
            )
        n_recorded = sum(site.is_recorded for site in sites)
        members = draw_realisations(scenario, any_stochastic=n_recorded < len(sites))
        caveats += source_caveats(scenario, members, recorded=n_recorded > 0)
        if scenario.small_events:
            caveats += _record_caveats(sites, scenario.sampling.band_hz[0])
        settings = Settings(
            seed=file.seed,
            event_moment_nm=scenario.event.best_moment_nm,
            medium=scenario.medium,
            preset=preset.terms,
            sampling=scenario.sampling,
            measuring=Measuring(tuple(file.output.periods_s), tuple(file.output.frequencies_hz)),
            jitter=1.0 if file.jitter is None else file.jitter,
            fill_dip=file.elements.fill_dip,
        )
        magnitudes = [settings.magnitude_of(member) for member in members]
        stochastic = [site for site in sites if not site.is_recorded]
        caveats += range_caveats(preset, scenario.tectonic_class, members, magnitudes, stochastic)
        caveats += name_idle_keys(scenario, sites, members, recordings.were_read)
        featured = _choose_featured(sites, file, members[0])
        written = len(featured) * (len(members) if file.output.waveforms == "all" else 1)
        if written > MOST_WAVEFORMS:
            raise InputError(
                f"{written:,} motions would be written as waveforms, above the limit of "
                f"{MOST_WAVEFORMS:,}",
                remedy="Name fewer in output.waveform_sites",
            )
    return SimulationPlan(scenario, settings, recordings, sites, featured, members, tuple(caveats))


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


def _choose_featured(sites: list[Site], file: SimulateFile, member: Realisation) -> list[Site]:
    """The sites asked for; else the named ones; else a few of the grid. The nearest come first."""
    chosen, model = set(file.output.waveform_sites), member.stochastic.model
    named = [site for site in sites if (site.name in chosen if chosen else not site.on_grid)]
    pool = named or sites
    distances_km = rupture_distances_km(model, rough_places_km(pool, model.hypocentre))
    ordered = [pool[index] for index in np.argsort(distances_km, kind="stable")]
    if named:
        return ordered if chosen else ordered[:_MOST_FEATURED]
    return spread_evenly(ordered, _FEATURED_OF_A_GRID)
