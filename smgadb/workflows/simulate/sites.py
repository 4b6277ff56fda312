"""The sites of a run: listed, on a grid, and the stations of its records."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from smgadb.errors import InputError, counted, shortlist, suggestion
from smgadb.files.declarative.simulate_sites import MOST_SITES, SiteGrid, SiteSpec
from smgadb.files.tables.site_terms import read_site_terms
from smgadb.files.tables.sites import read_sites
from smgadb.files.tables.vs30_grid import vs30_at
from smgadb.physics.geography import project_roughly_km
from smgadb.physics.geometry import Position, epicentral_distance_km, wrapped_deg
from smgadb.physics.simulate.ground import SiteTerm
from smgadb.physics.source_spectrum import Rock
from smgadb.physics.units import M_PER_KM, Array
from smgadb.workflows.simulate.scenario import Scenario
from smgadb.workflows.simulate.stations import Station

_TABLE_FREQUENCIES_HZ = np.geomspace(0.01, 100, 801)
_SAME_PLACE_KM = 1.0
FARTHEST_KM = 1500.0

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Site:
    """`station` holds what was recorded there. `term` serves where no small event was."""

    name: str
    position: Position
    term: SiteTerm
    on_grid: bool = False
    station: Station | None = None

    @property
    def vs30_m_s(self) -> float:
        return self.term.vs30_m_s

    @property
    def is_recorded(self) -> bool:
        return self.station is not None and self.station.greens is not None


def gathered_sites(
    scenario: Scenario, stations: dict[str, Station], caveats: list[str]
) -> list[Site]:
    """The listed sites, then the other stations, then the grid."""
    file, ground = scenario.file, scenario.file.ground
    usual = SiteTerm(Rock(ground.vs_km_s, ground.density_kg_m3))
    listed = read_sites(file.sites) if isinstance(file.sites, Path) else file.sites
    sites = [_place_site(spec, usual, stations.get(spec.name)) for spec in listed]
    named = {site.name for site in sites}
    # Beside stations with a small event, one without it is simulated only if it is asked for.
    takes_all = file.stations is not None or not any(s.greens for s in stations.values())
    sites += [
        Site(name, station.position, usual, station=station)
        for name, station in stations.items()
        if name not in named and (station.greens or takes_all)
    ]
    if file.grid is not None:
        sites += (Site(name, place, usual, on_grid=True) for name, place in _nodes(file.grid))
    _check(sites, scenario)
    if ground.vs30_grid is not None:
        sites = _on_the_map(sites, ground.vs30_grid, usual, caveats)
    return _with_tables(sites, ground.site_terms, usual, caveats) if ground.site_terms else sites


def spread_evenly(items: Sequence[T], most: int) -> list[T]:
    """At most `most`, from the first to the last at even steps."""
    return [items[round(k)] for k in np.linspace(0, len(items) - 1, min(most, len(items)))]


def rough_places_km(sites: Sequence[Site], centre: Position) -> Array:
    return project_roughly_km([site.position[:2] for site in sites], centre)


def _place_site(spec: SiteSpec, usual: SiteTerm, station: Station | None) -> Site:
    position, term = Position(spec.latitude, spec.longitude), usual
    if spec.vs30_m_s is not None:
        term = _with_vs30(usual, spec.vs30_m_s)
    if station is None:
        return Site(spec.name, position, term)
    if (apart_km := epicentral_distance_km(position, station.position)) > _SAME_PLACE_KM:
        raise InputError(
            f"site {spec.name} lies {apart_km:.1f} km from the station of that name in the records",
            place="sites",
            remedy="Correct its place, or rename it",
        )
    return Site(spec.name, station.position, term, station=station)


def _with_vs30(usual: SiteTerm, vs30_m_s: float) -> SiteTerm:
    return SiteTerm(usual.ground._replace(vs_km_s=vs30_m_s / M_PER_KM))


def _on_the_map(sites: list[Site], path: Path, usual: SiteTerm, caveats: list[str]) -> list[Site]:
    """Sites with no Vs30 of their own take the map's, where it has one."""
    latitudes, longitudes = np.array([site.position[:2] for site in sites]).T
    placed, outside = [], []
    for site, vs30_m_s in zip(sites, vs30_at(path, latitudes, longitudes).tolist(), strict=True):
        wanted = site.term is usual and not site.is_recorded
        if wanted and math.isnan(vs30_m_s):
            outside.append(site)
        known = wanted and not math.isnan(vs30_m_s)
        placed.append(replace(site, term=_with_vs30(usual, vs30_m_s)) if known else site)
    named = [site.name for site in outside if not site.on_grid]
    lacking = [f"{counted(len(named), 'site')} ({shortlist(named)})"] if named else []
    # Some nodes of a grid are usually at sea.
    if 0 < len(outside) - len(named) == sum(site.on_grid for site in sites):
        lacking.append("any node of the grid")
    if lacking:
        caveats.append(
            f"{path.name} has no Vs30 for {' or for '.join(lacking)}. There the ground has "
            f"{usual.vs30_m_s:g} m/s."
        )
    return placed


def _nodes(grid: SiteGrid) -> Iterator[tuple[str, Position]]:
    """Rows count from the south and columns from the west."""
    north_deg, east_deg = grid.step_deg
    for row, column in np.ndindex(grid.shape):
        longitude = wrapped_deg(grid.longitude[0] + column * east_deg)
        yield (
            f"grid-{row + 1}-{column + 1}",
            Position(grid.latitude[0] + row * north_deg, longitude),
        )


def _check(sites: list[Site], scenario: Scenario) -> None:
    if not sites:
        raise InputError(
            "there is nowhere to simulate", remedy="Add `sites` or a [grid], or give --records"
        )
    if len(sites) > MOST_SITES:
        raise InputError(
            f"there are {len(sites):,} sites, above the limit of {MOST_SITES:,}",
            remedy="Split them between runs",
        )
    counts = Counter(site.name for site in sites)
    if len(counts) < len(sites):
        twice = counts.most_common(1)[0][0]
        raise InputError(f"{twice!r} names more than one site", place="sites", remedy="Rename one")
    for name in scenario.file.output.waveform_sites:
        if name not in counts:
            cause = f"{name!r} is not a site"
            raise InputError(cause, place="output.waveform_sites", remedy=suggestion(name, counts))
    centre = scenario.event.hypocentre
    farthest = sites[int(np.linalg.norm(rough_places_km(sites, centre), axis=1).argmax())]
    if (distance_km := epicentral_distance_km(centre, farthest.position)) > FARTHEST_KM:
        raise InputError(
            f"site {farthest.name} is {distance_km:,.0f} km from the earthquake, beyond the limit "
            f"of {FARTHEST_KM:,.0f} km",
            place="sites",
            remedy="Check the signs of both places' latitude and longitude",
        )


def _with_tables(sites: list[Site], path: Path, usual: SiteTerm, caveats: list[str]) -> list[Site]:
    """A table is relative to the file's ground, and replaces the linear term of a site's Vs30."""
    tables = read_site_terms(path, _TABLE_FREQUENCIES_HZ, usual.vs30_m_s)
    if unknown := sorted(set(tables) - {site.name.upper() for site in sites} - {""}):
        caveats.append(f"{path.name} has site terms for no site: {shortlist(unknown)}.")
    placed = []
    for site in sites:
        factors = tables.get(site.name.upper(), tables.get(""))
        if factors is not None:
            table = _TABLE_FREQUENCIES_HZ, factors
            site = replace(site, term=SiteTerm(site.term.ground, table, usual.vs30_m_s))
        placed.append(site)
    return placed
