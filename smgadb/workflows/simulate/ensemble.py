"""Every realisation at every site, in parts that any worker can take."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from smgadb.physics.geometry import LocalFrame, Position
from smgadb.physics.rays import VelocityModel
from smgadb.physics.simulate.dip import dip_fill
from smgadb.physics.simulate.measuring import ROWS, Measuring
from smgadb.physics.simulate.motion import Motion, Sampling
from smgadb.physics.simulate.preset import Preset
from smgadb.physics.simulate.recorded import recorded_motion
from smgadb.physics.simulate.rupture import rupture_distances_km
from smgadb.physics.simulate.stages import ElementSource
from smgadb.physics.simulate.stochastic import ElementSum
from smgadb.physics.units import Array, moment_magnitude
from smgadb.workflows.checkpoints import Arrays
from smgadb.workflows.parallel import Execution
from smgadb.workflows.simulate.sites import Site
from smgadb.workflows.simulate.source.draws import generator
from smgadb.workflows.simulate.source.realisations import Realisation

# A part takes a second or two: long enough to pay for its dispatch, short enough to lose.
_MOTIONS_A_PART = 200
# A block is as many sites as keeps all their realisations' measures to a few megabytes.
_SITES_A_BLOCK, _VALUES_A_BLOCK = 200, 5_000_000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """All that a motion depends on, besides its realisation and its site."""

    seed: int
    event_moment_nm: float | None
    medium: VelocityModel
    preset: Preset
    sampling: Sampling
    measuring: Measuring
    jitter: float
    fill_dip: bool

    def magnitude_of(self, member: Realisation) -> float:
        """The earthquake's Mw. SMGAs hold only a part of its moment, so the event's counts."""
        moment_nm = member.stochastic.model.moment_nm
        if not member.stochastic.has_background:
            moment_nm = max(moment_nm, self.event_moment_nm or 0.0)
        return moment_magnitude(moment_nm)


@dataclass
class Simulator:
    """One realisation's motions. Each depends on its own site alone, whatever others there are."""

    settings: Settings
    member: Realisation

    def motion(self, site: Site, site_km: Array | None = None) -> Motion:
        settings, member = self.settings, self.member
        if site_km is None:
            site_km = member.stochastic.model.frame.to_km(site.position)
        if site.station and site.station.greens and member.recorded:
            jitters = member.jitters(member.recorded, member.recorded_jitter, settings.seed)
            model, greens = member.recorded.model, site.station.greens
            return recorded_motion(
                model, jitters, greens, site_km, settings.medium, settings.sampling
            )
        stream = generator(settings.seed, f"site {site.name}", member.number)
        return self._stochastic.motion(site_km, site.term, stream)

    @cached_property
    def _stochastic(self) -> ElementSum:
        settings, rupture = self.settings, self.member.stochastic
        jitters = self.member.jitters(rupture, settings.jitter, settings.seed)
        n_prime = settings.sampling.n_prime
        source = ElementSource(
            rupture=rupture,
            jitters=jitters,
            fill=dip_fill(rupture, jitters, n_prime) if settings.fill_dip else None,
            medium=settings.medium,
            preset=settings.preset,
            magnitude=settings.magnitude_of(self.member),
            sampling=settings.sampling,
        )
        return ElementSum(source)


class Block(NamedTuple):
    """Sites in order, with `values` (sites, realisations, rows, measures) and rupture distances."""

    sites: Sequence[Site]
    values: Array
    distances_km: Array


class _Part(NamedTuple):
    sites: Sequence[Site]
    members: Sequence[Realisation]


def measured_blocks(
    settings: Settings, sites: Sequence[Site], members: Sequence[Realisation], execution: Execution
) -> Iterator[Block]:
    """The measures, a block of sites at a time, so that memory does not grow with the sites."""
    a_site = len(members) * len(ROWS) * len(settings.measuring.columns)
    size = max(min(_SITES_A_BLOCK, _VALUES_A_BLOCK // a_site, len(sites)), 1)
    step = max(_MOTIONS_A_PART // size, 1)
    blocks = [sites[first : first + size] for first in range(0, len(sites), size)]
    groups = [members[first : first + step] for first in range(0, len(members), step)]
    parts = [_Part(sent, group) for sent in map(_without_targets, blocks) for group in groups]
    pieces: list[Arrays] = []
    for index, piece in enumerate(execution.map("Motions", _measure, settings, parts)):
        pieces.append(piece)
        if len(pieces) == len(groups):
            values, distances_km = (
                np.concatenate([each[key] for each in pieces], axis=1)
                for key in ("values", "distances_km")
            )
            pieces.clear()
            yield Block(blocks[index // len(groups)], values, distances_km)


def _without_targets(sites: Sequence[Site]) -> list[Site]:
    """Observations are heavy, and of no use to a worker."""
    return [
        replace(site, station=replace(site.station, target=None)) if site.station else site
        for site in sites
    ]


@lru_cache(maxsize=2 * _SITES_A_BLOCK)
def _place_km(frame: LocalFrame, position: Position) -> Array:
    """Kept: a geodesic costs a tenth of a motion, and most realisations share their epicentre."""
    return frame.to_km(position)


def _measure(settings: Settings, part: _Part) -> Arrays:
    shape = (len(part.sites), len(part.members))
    values = np.empty((*shape, len(ROWS), len(settings.measuring.columns)), np.float32)
    distances_km = np.empty(shape, np.float32)
    for column, member in enumerate(part.members):
        simulator, model = Simulator(settings, member), member.stochastic.model
        sites_km = np.array([_place_km(model.frame, site.position) for site in part.sites])
        distances_km[:, column] = rupture_distances_km(model, sites_km)
        for row, (site, site_km) in enumerate(zip(part.sites, sites_km, strict=True)):
            values[row, column] = settings.measuring.of(simulator.motion(site, site_km))
    return {"values": values, "distances_km": distances_km}
