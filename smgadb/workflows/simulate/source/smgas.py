"""A catalog model's SMGAs as one drawn source, with what its study leaves open filled in."""

from dataclasses import replace

from smgadb.errors import InputError, counted
from smgadb.files.declarative.simulate_models import StoredModel
from smgadb.files.declarative.simulate_source import PatchKeys
from smgadb.files.declarative.study_parts import StudyPatch, WholeSource
from smgadb.physics.geometry import Position
from smgadb.physics.simulate import siting
from smgadb.physics.simulate.faults import MOST_ASPERITIES
from smgadb.physics.simulate.layout import background_level_nm_s2
from smgadb.physics.simulate.rupture import Rupture
from smgadb.physics.source import SourceModel
from smgadb.physics.units import moment_magnitude
from smgadb.workflows.simulate.scenario import Scenario
from smgadb.workflows.simulate.source import drawing
from smgadb.workflows.simulate.source.drawing import Drawn
from smgadb.workflows.simulate.source.draws import Assumed, Draws
from smgadb.workflows.simulate.source.smga_places import SmgaPlacing, placed_smgas
from smgadb.workflows.simulate.source.smga_sizes import (
    SmgaSize,
    smga_sizes,
    stated_moment_nm,
)

# The most of the earthquake's moment that SMGAs hold beside a background.
_MOST_MOMENT = 0.95
_SAME_MAGNITUDE = 0.1


def _has_background(scenario: Scenario, stored: StoredModel) -> bool:
    """Whether the source is the whole earthquake: so it is, where that has the only moment."""
    if scenario.file.fault.background is not None:
        return scenario.file.fault.background
    if scenario.event.best_moment_nm is None:
        return False
    moments_nm = [stated_moment_nm(patch, scenario) for patch in stored.model.patches]
    return stored.model.method == "slip-inversion" or not any(moments_nm)


def smga_source(scenario: Scenario, stored: StoredModel, place: Position, draws: Draws) -> Drawn:
    draws.used |= {"patches", "background"}
    stated, changes = _stated_and_changes(scenario, stored)
    whole = stored.model.whole or WholeSource()
    plane = drawing.drawn_orientation(scenario, [*stated, whole], draws)
    placing = SmgaPlacing(scenario, stored, place, plane, draws)
    sizes, rest_nm = smga_sizes(scenario, stated, changes, draws), None
    if _has_background(scenario, stored):
        sizes, rest_nm = _beside_background(scenario, sizes, draws)
    parts = zip(stated, changes, sizes, strict=True)
    smgas = [placing.smga(number, *each) for number, each in enumerate(parts, 1)]
    patches, fault = placed_smgas(placing, smgas, needs_fault=rest_nm is not None)
    levels = [size.level_nm_s2 for size in sizes]
    divided = [
        size.division is not None
        and patch.small_event in scenario.small_events
        and patch.small_event == own_patch.small_event
        for size, patch, own_patch in zip(sizes, patches, stated, strict=True)
    ]
    if fault and rest_nm:
        speed_km_s = placing.speed_km_s(stated[0].rupture_velocity_km_s)
        fault = replace(fault, moment_nm=rest_nm, rise_time_s=whole.rise_time_s or None)
        rest = siting.background_around(fault, patches, placing.hypocentre_km, speed_km_s)
        levels.append(background_level_nm_s2(patches, levels, [rest]))
        patches, divided = [*patches, rest], [*divided, False]
    model = _underground(SourceModel(place, tuple(patches)), placing)
    caveats = () if rest_nm else _idle_magnitude(scenario, stored)
    return Drawn(Rupture(model, tuple(levels), scenario.rock), tuple(divided), caveats=caveats)


def _stated_and_changes(
    scenario: Scenario, stored: StoredModel
) -> tuple[list[StudyPatch], list[PatchKeys]]:
    stated, changes = stored.model.patches, scenario.file.patches
    if stored.model.method == "slip-inversion":
        stated = stated[:MOST_ASPERITIES]
    if len(changes) > len(stated):
        raise InputError(
            f"{stored.model.id} has {counted(len(stated), 'SMGA')} to change, not {len(changes)}",
            place="patches",
            remedy="List no more than it has, in its order",
        )
    return stated, [*changes, *[PatchKeys()] * (len(stated) - len(changes))]


def _beside_background(
    scenario: Scenario, sizes: list[SmgaSize], draws: Draws
) -> tuple[list[SmgaSize], float]:
    """The SMGAs, with less moment if they would leave none, and the background's moment."""
    moment_nm = drawing.drawn_moment_nm(scenario, draws)
    if moment_nm is None:
        cause = "the catalog has no moment for the whole earthquake"
        raise InputError(cause, place="fault.background", remedy="Add [event] with its magnitude")
    factor = _MOST_MOMENT * moment_nm / sum(size.moment_nm for size in sizes)
    if factor < 1:
        sizes = [size._replace(moment_nm=factor * size.moment_nm, division=None) for size in sizes]
        for number, size in enumerate(sizes, 1):
            basis = "lowered, so that the SMGAs do not exceed the earthquake's moment"
            draws.assumed[f"patch_{number}_moment_nm"] = Assumed(size.moment_nm, basis)
    rest_nm = moment_nm - sum(size.moment_nm for size in sizes)
    draws.assumed["background_moment_nm"] = Assumed(rest_nm, "the rest of the earthquake's moment")
    return sizes, rest_nm


def _underground(model: SourceModel, placing: SmgaPlacing) -> SourceModel:
    """A model that the file leaves alone stands where its authors put it."""
    file = placing.scenario.file
    changes = (file.event, file.fault.dip_deg, file.fault.hypocentre_down, *file.patches)
    if all(change is None for change in changes):
        return model
    top_km = min(float(patch.corners_km()[0, 2]) for patch in model.patches)
    by_km = drawing.lowering_km(placing.scenario, model.hypocentre, top_km, placing.draws)
    return SourceModel(
        model.hypocentre._replace(depth_km=model.hypocentre.depth_km + by_km),
        tuple(replace(p, start_km=(*p.start_km[:2], p.start_km[2] + by_km)) for p in model.patches),
    )


def _idle_magnitude(scenario: Scenario, stored: StoredModel) -> tuple[str, ...]:
    event, moment_nm = scenario.file.event, scenario.event.best_moment_nm
    if not (event and moment_nm) or (event.magnitude is None and event.moment_nm is None):
        return ()
    if abs(moment_magnitude(moment_nm) - (stored.event.mw or 0)) < _SAME_MAGNITUDE:
        return ()
    return (
        "The event's magnitude does not resize the model's SMGAs. Change them under [[patches]], "
        "or set fault.background = true to put the rest of the moment around them.",
    )
