"""Naming the keys of a scenario that were given, and that have no effect on its run."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce

from smgadb.errors import InputError
from smgadb.files.declarative.parameters import extremes
from smgadb.workflows.simulate.scenario import Scenario
from smgadb.workflows.simulate.sites import Site
from smgadb.workflows.simulate.source.draws import Draws
from smgadb.workflows.simulate.source.kinds import Source, choose_source, draw_source
from smgadb.workflows.simulate.source.realisations import Realisation

_ANGLES = ("strike_deg", "dip_deg", "rake_deg")
_OF_ELEMENTS = (
    *("elements.fill_dip", "elements.vertical_ratio", "ground.density_kg_m3", "ground.vs30_grid"),
    *("ground.site_terms", "medium.q0", "medium.q_exponent", "medium.fmax_hz"),
)
_OF_RECORDS = ("records", "stations", "sensor", "event.records", "event.s_picks")


def name_idle_keys(
    scenario: Scenario, sites: Sequence[Site], members: Sequence[Realisation], reads_records: bool
) -> Iterator[str]:
    """A caveat for each reason that leaves some given keys without effect."""
    file, patches = scenario.file, members[0].stochastic.model.patches
    is_observed = any(site.station and site.station.target for site in sites)
    has_rake = all(patch.rake_deg is not None for patch in patches)
    for is_idle, keys, reason in (
        (all(site.is_recorded for site in sites), _OF_ELEMENTS, "every site has a small event"),
        (not reads_records, _OF_RECORDS, "no records are read"),
        (not is_observed, ("output.observed_end_s",), "no site has the earthquake's own record"),
        (not has_rake, ("output.srf_version",), "SRF needs fault.rake_deg"),
        (file.output.waveforms == "none", ("output.formats",), "no waveforms are written"),
    ):
        if is_idle and (idle := [key for key in keys if _is_given(scenario, key)]):
            yield _say_idle(idle, reason)
    # With a list or a range in [fault], no one value is the source's.
    if idle := [
        f"event.{key}"
        for index, key in enumerate(_ANGLES)
        if (stated := getattr(scenario.source.quake.stated, key)) is not None
        and not all(_is_same_angle(stated, member.mechanism[index]) for member in members)
    ]:
        yield _say_idle(idle, "the source has a plane of its own. Keys in [fault] change that")
    if idle := [key for key, nudged in _nudge_keys(scenario) if _is_alike(scenario.source, nudged)]:
        yield _say_idle(idle, "the source is the same whatever the value")
    used = {patch.small_event for patch in patches}
    for name, small in file.small_by_id.items():
        if name not in used:
            yield f"No patch is summed with the small event {name}."
        elif idle := [f"{key} of {name}" for key in _ANGLES if getattr(small, key) is not None]:
            yield _say_idle(idle, "the sum makes no correction for a small event's mechanism")


def _nudge_keys(scenario: Scenario) -> Iterator[tuple[str, Source]]:
    """The source with another value, for each given key whose effect depends on many others."""
    quake, patches = scenario.source.quake, scenario.file.patches
    for key in ("sa_offset_log10", "a_offset_log10", "s_offset_log10"):
        if (offset := getattr(quake.recipe, key)) is not None:
            recipe = quake.recipe.model_copy(update={key: extremes(offset)[1] + 0.01})
            yield f"recipe.{key}", replace(scenario.source, quake=replace(quake, recipe=recipe))
    for index, patch in enumerate(patches):
        for key in ("nx", "nw", "nt"):
            if (count := getattr(patch, key)) and patch.stress_ratio is None:
                nudged = [*patches[:index], patch.model_copy(update={key: count + 1})]
                source = choose_source(quake, None, nudged + patches[index + 1 :])
                yield f"patches[{index + 1}].{key}", source


def _is_alike(*sources: Source) -> bool:
    """Whether two sources give one rupture for the same draws."""
    try:
        first, second = (
            draw_source(each, Draws(0, 1, 0)).rupture.for_elements() for each in sources
        )
    except InputError:
        return False
    return first == second


def _is_given(scenario: Scenario, key: str) -> bool:
    """A default does not count: a stored file has them all."""
    *tables, name = key.split(".")
    table = reduce(getattr, tables, scenario.file)
    return table is not None and getattr(table, name) != type(table).model_fields[name].default


def _is_same_angle(first_deg: float, second_deg: float | None) -> bool:
    return second_deg is not None and (first_deg - second_deg) % 360 == 0


def _say_idle(keys: Sequence[str], reason: str) -> str:
    named = f"{', '.join(keys[:-1])} and {keys[-1]} have" if keys[1:] else f"{keys[0]} has"
    return f"{named} no effect, since {reason}."
