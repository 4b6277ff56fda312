"""The members of an ensemble, each divided for the Green's functions that its sites have."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from smgadb.errors import InputError
from smgadb.physics.characterised import CharacterisedSource
from smgadb.physics.recipe import RecipeRefused
from smgadb.physics.simulate.dip import deepest_dip
from smgadb.physics.simulate.rupture import OmegaSquared, Rupture, corner_hz, for_small_event
from smgadb.physics.summation import subfault_jitter
from smgadb.physics.units import Array, moment_magnitude
from smgadb.workflows.simulate.scenario import Scenario
from smgadb.workflows.simulate.source.drawing import Drawn
from smgadb.workflows.simulate.source.draws import Assumed, Draws, generator
from smgadb.workflows.simulate.source.kinds import draw_source
from smgadb.workflows.simulate.source.plane import OLD_LAYOUT_CAVEAT

_USUAL_COUNT = 20
_MOST_ATTEMPTS = 50
_LARGE_N = 8
_LEVEL_TOLERANCE = 0.25


@dataclass(frozen=True, kw_only=True)
class Realisation:
    """One source, counted from 1. `inputs` are its values of whatever varies.

    `stochastic` is divided for elements, and `recorded` for the small events, if there are any.
    `refusals` are the causes for which earlier draws were thrown away.
    """

    number: int
    inputs: dict[str, float]
    assumed: dict[str, Assumed]
    mechanism: tuple[float, float, float | None]
    recipe: CharacterisedSource | None
    stochastic: Rupture
    recorded: Rupture | None
    recorded_jitter: float
    refusals: tuple[str, ...]
    caveats: tuple[str, ...]

    def jitters(self, rupture: Rupture, fraction: float, seed: int) -> list[Array]:
        stream = generator(seed, "jitter", self.number)
        return [subfault_jitter(p.n_subfaults, fraction, stream) for p in rupture.model.patches]


def draw_realisations(scenario: Scenario, any_stochastic: bool) -> list[Realisation]:
    count = scenario.file.realisations
    if count is None:
        first = _draw_realisation(scenario, 1, 0)
        count = _USUAL_COUNT if any_stochastic or first.inputs or first.recorded_jitter else 1
    return [_draw_realisation(scenario, count, index) for index in range(count)]


def _draw_realisation(scenario: Scenario, count: int, index: int) -> Realisation:
    refusals: list[str] = []
    while True:
        draws = Draws(scenario.file.seed, count, index, len(refusals))
        try:
            source = draw_source(scenario.source, draws)
            break
        except RecipeRefused as refusal:
            refusals.append(refusal.cause)
            if len(refusals) == _MOST_ATTEMPTS:
                raise
    jitter = scenario.file.jitter
    is_divided = len(source.divided) == len(source.rupture.model.patches)
    return Realisation(
        number=index + 1,
        inputs=draws.inputs,
        assumed=draws.assumed,
        mechanism=source.mechanism,
        recipe=source.recipe,
        stochastic=source.rupture.for_elements(),
        recorded=_for_small_events(scenario, source) if scenario.small_events else None,
        recorded_jitter=float(not is_divided) if jitter is None else jitter,
        refusals=tuple(refusals),
        caveats=source.caveats,
    )


def small_spectrum(scenario: Scenario, name: str) -> OmegaSquared:
    """A small event's spectrum, for deriving N and C."""
    small = scenario.small_events[name]
    moment_nm = float(small.best_moment_nm or 0)
    if small.stress_drop_mpa:
        return OmegaSquared(
            moment_nm, corner_hz(moment_nm, small.stress_drop_mpa, scenario.rock.vs_km_s)
        )
    if small.corner_hz is None:
        raise InputError(
            f"N and C are to be derived for small event {name}, whose corner is not given",
            place="small_events",
            remedy="Add its corner_hz, or its stress_drop_mpa",
        )
    return OmegaSquared(moment_nm, small.corner_hz)


def _for_small_events(scenario: Scenario, source: Drawn) -> Rupture:
    rupture, patches = source.rupture, []
    for index, (patch, level) in enumerate(
        zip(rupture.model.patches, rupture.levels_nm_s2, strict=True)
    ):
        if index not in source.divided:
            small = small_spectrum(scenario, str(patch.small_event))
            if small.moment_nm >= rupture.model.moment_nm:
                raise InputError(
                    f"small event {patch.small_event} (Mw {moment_magnitude(small.moment_nm):.1f}) "
                    "is no smaller than the source",
                    remedy="Check that [event] and [[small_events]] are not swapped",
                )
            patch = for_small_event(patch, level, small, rupture.rock.vs_km_s)
        patches.append(patch)
    return replace(rupture, model=replace(rupture.model, patches=tuple(patches)))


def source_caveats(scenario: Scenario, members: Sequence[Realisation], recorded: bool) -> list[str]:
    """What to beware of in the sources; `recorded` says whether any site uses a small event."""
    first = members[0]
    caveats = list(next((member.caveats for member in members if member.caveats), ()))
    if OLD_LAYOUT_CAVEAT not in caveats and any(OLD_LAYOUT_CAVEAT in m.caveats for m in members):
        caveats.append(OLD_LAYOUT_CAVEAT)
    if refusals := [cause for member in members for cause in member.refusals]:
        caveats.append(
            f"{len(refusals)} of {len(refusals) + len(members)} draws gave an impossible source "
            f"and were drawn again, so the ensemble lacks that tail. In the first, {refusals[0]}."
        )
    patches = [patch for member in members for patch in member.stochastic.model.patches]
    if (fastest := max(p.rupture_velocity_km_s for p in patches)) > scenario.rock.vs_km_s:
        caveats.append(
            f"The rupture runs at up to {fastest:.2f} km/s, faster than the S wave "
            f"({scenario.rock.vs_km_s:g} km/s)."
        )
    if recorded and first.recorded:
        caveats += _division_caveats(scenario, first, first.recorded)
    return caveats


def _division_caveats(scenario: Scenario, member: Realisation, rupture: Rupture) -> list[str]:
    patches, caveats = rupture.model.patches, []
    sizes = [0.0 if p.spans_fault else math.cbrt(p.n_subfaults * p.nt) for p in patches]
    if max(sizes) >= _LARGE_N - 0.5:
        # The dip is that of one patch's sum, whatever the others do.
        index = sizes.index(max(sizes))
        model = replace(rupture.model, patches=(patches[index],))
        alone = replace(rupture, model=model, levels_nm_s2=(rupture.levels_nm_s2[index],))
        jitters = member.jitters(alone, member.recorded_jitter, scenario.file.seed)
        ratio, frequency_hz = deepest_dip(alone, jitters, scenario.sampling.n_prime)
        caveats.append(
            f"With N = {max(sizes):.0f}, the sum of patch {index + 1} sags to {ratio:.2f} of the "
            f"omega-squared spectrum near {frequency_hz:.2g} Hz. A larger small event sags less."
        )
    for number, (patch, needed) in enumerate(zip(patches, rupture.small_sources, strict=True), 1):
        small = scenario.small_events[str(patch.small_event)]
        if (small.corner_hz or small.stress_drop_mpa) and not patch.spans_fault:
            ratio = (
                small_spectrum(scenario, str(patch.small_event)).level_nm_s2 / needed.level_nm_s2
            )
            if abs(ratio - 1) > _LEVEL_TOLERANCE:
                caveats.append(
                    f"With its small event, patch {number} radiates {ratio:.2f} times the "
                    "short-period level of its own size and stress drop."
                )
    return caveats
