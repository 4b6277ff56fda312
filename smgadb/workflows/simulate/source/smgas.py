"""A catalog model's SMGAs as one drawn source, with what its study leaves open filled in."""

from dataclasses import dataclass, replace

from smgadb.answers.sources import SourceKind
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
from smgadb.workflows.simulate.source import drawing
from smgadb.workflows.simulate.source.drawing import Drawn
from smgadb.workflows.simulate.source.draws import Assumed, Draws
from smgadb.workflows.simulate.source.earthquake import Earthquake
from smgadb.workflows.simulate.source.plane import draw_orientation
from smgadb.workflows.simulate.source.smga_places import SmgaPlacing, placed_smgas
from smgadb.workflows.simulate.source.smga_sizes import (
    SmgaSize,
    smga_sizes,
    stated_moment_nm,
)

# The most of the earthquake's moment that SMGAs hold beside a background.
_MOST_MOMENT = 0.95
_SAME_MAGNITUDE = 0.1


@dataclass(frozen=True)
class SmgaModel:
    """`changes` are the file's, for the SMGAs of the same numbers."""

    quake: Earthquake
    stored: StoredModel
    changes: list[PatchKeys]

    @property
    def has_background(self) -> bool:
        """Whether the source is the whole earthquake: so it is, where that has the only moment."""
        quake, model = self.quake, self.stored.model
        if quake.fault.background is not None:
            return quake.fault.background
        if quake.event.best_moment_nm is None:
            return False
        moments_nm = [stated_moment_nm(patch, quake) for patch in model.patches]
        return model.method == "slip-inversion" or not any(moments_nm)

    @property
    def kind(self) -> SourceKind:
        return "SMGAs and background" if self.has_background else "SMGAs"

    def draw(self, place: Position, draws: Draws) -> Drawn:
        return _draw_smgas(self, place, draws)


def _draw_smgas(source: SmgaModel, place: Position, draws: Draws) -> Drawn:
    quake, stored = source.quake, source.stored
    draws.used.add("background")
    stated, changes = _pair_changes(stored, source.changes)
    whole = stored.model.whole or WholeSource()
    plane = draw_orientation(quake, [*stated, whole], draws)
    placing = SmgaPlacing(quake, stored, place, plane, draws)
    sizes, rest_nm = smga_sizes(quake, stated, changes, draws), None
    if source.has_background:
        sizes, rest_nm = _beside_background(quake, sizes, draws)
    parts = zip(stated, changes, sizes, strict=True)
    smgas = [placing.smga(number, *each) for number, each in enumerate(parts, 1)]
    patches, fault = placed_smgas(placing, smgas, needs_fault=rest_nm is not None)
    levels = [size.level_nm_s2 for size in sizes]
    divided = frozenset(
        index
        for index, (size, patch, own_patch) in enumerate(zip(sizes, patches, stated, strict=True))
        if size.division is not None
        and patch.small_event in quake.small_events
        and patch.small_event == own_patch.small_event
    )
    if fault and rest_nm:
        speed_km_s = placing.speed_km_s(stated[0].rupture_velocity_km_s)
        fault = replace(fault, moment_nm=rest_nm, rise_time_s=whole.rise_time_s or None)
        rest = siting.background_around(fault, patches, placing.hypocentre_km, speed_km_s)
        levels.append(background_level_nm_s2(patches, levels, [rest]))
        patches = [*patches, rest]
    model = SourceModel(place, tuple(patches))
    # A model that the file leaves alone stands where its authors put it.
    if source.changes or plane.is_tilted or _is_moved(quake, stated):
        model = _put_underground(model, placing)
    caveats = () if rest_nm else _idle_magnitude(quake, stored)
    return Drawn(Rupture(model, tuple(levels), quake.rock), plane.mechanism, caveats, divided)


def _pair_changes(
    stored: StoredModel, changes: list[PatchKeys]
) -> tuple[list[StudyPatch], list[PatchKeys]]:
    stated = stored.model.patches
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
    quake: Earthquake, sizes: list[SmgaSize], draws: Draws
) -> tuple[list[SmgaSize], float]:
    """The SMGAs, with less moment if they would leave none, and the background's moment."""
    moment_nm = drawing.draw_moment_nm(quake, draws)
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


def _is_moved(quake: Earthquake, stated: list[StudyPatch]) -> bool:
    fault, has_event = quake.fault, bool(quake.stated.model_dump(exclude_defaults=True))
    fills_dip = fault.dip_deg is not None and all(patch.dip_deg is None for patch in stated)
    return has_event or fills_dip or fault.hypocentre_down is not None


def _put_underground(model: SourceModel, placing: SmgaPlacing) -> SourceModel:
    top_km = min(float(patch.corners_km()[0, 2]) for patch in model.patches)
    by_km = drawing.lowering_km(placing.quake, model.hypocentre, top_km, placing.draws)
    return SourceModel(
        model.hypocentre._replace(depth_km=model.hypocentre.depth_km + by_km),
        tuple(replace(p, start_km=(*p.start_km[:2], p.start_km[2] + by_km)) for p in model.patches),
    )


def _idle_magnitude(quake: Earthquake, stored: StoredModel) -> tuple[str, ...]:
    event, moment_nm = quake.stated, quake.event.best_moment_nm
    if not moment_nm or (event.magnitude is None and event.moment_nm is None):
        return ()
    if abs(moment_magnitude(moment_nm) - (stored.event.mw or 0)) < _SAME_MAGNITUDE:
        return ()
    return (
        "The event's magnitude does not resize the model's SMGAs. Change them under [[patches]], "
        "or set fault.background = true to put the rest of the moment around them.",
    )
