"""A slip model as one drawn source: characterised, from the catalog, or cell by cell."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from smgadb.answers.sources import SourceKind
from smgadb.errors import InputError
from smgadb.files.declarative.simulate_models import SlipTable, StoredModel
from smgadb.files.declarative.study_parts import StudyPatch, WholeSource
from smgadb.physics import crack
from smgadb.physics.geometry import LocalFrame, Position
from smgadb.physics.recipe import RUPTURE_OVER_S_VELOCITY
from smgadb.physics.simulate.faults import (
    MOST_SLIP_CELLS,
    FaultPlane,
    PlacedAsperity,
    characterised_rupture,
    uneven_rupture,
)
from smgadb.physics.simulate.rupture import AsperityTotals, Rupture, level_nm_s2
from smgadb.physics.units import M2_PER_KM2
from smgadb.workflows.catalog.sources import declared_event
from smgadb.workflows.simulate.source import drawing
from smgadb.workflows.simulate.source.drawing import BY_RECIPE, Drawn, given
from smgadb.workflows.simulate.source.draws import Assumed, Draws
from smgadb.workflows.simulate.source.earthquake import Earthquake
from smgadb.workflows.simulate.source.plane import draw_orientation, turn_strike

# A model's short-period level is remarked on when it is this many times above or below the law's.
_NOTABLE_LEVEL = 2.0
# So is slip that must change this many times to give the stated moment.
_NOTABLE_SLIP = 2.0
# So is a hypocentre this far from the planes, and a tenth of their length.
_NOTABLE_KM, _NOTABLE_SHARE = 10.0, 0.1
_STRIKE_ROUNDING_DEG = 1.0


class _Laid(NamedTuple):
    """The planes as the file moves, turns and resizes them."""

    planes: list[FaultPlane]
    hypocentre: Position
    mechanism: tuple[float, float, float | None]
    caveats: list[str]


@dataclass(frozen=True)
class CharacterisedSlip:
    """A slip model as the catalog holds it: planes, and the asperities on them."""

    quake: Earthquake
    stored: StoredModel

    @property
    def kind(self) -> SourceKind:
        return "characterised slip" if self.stored.model.patches else "slip"

    def draw(self, place: Position, draws: Draws) -> Drawn:
        return _draw_characterised(self.quake, self.stored, place, draws)


@dataclass(frozen=True)
class CellSlip:
    """A slip model with all its cells."""

    kind: ClassVar[SourceKind] = "slip"

    quake: Earthquake
    slip: SlipTable

    def draw(self, place: Position, draws: Draws) -> Drawn:
        return _draw_cells(self.quake, self.slip, place, draws)


def _draw_characterised(
    quake: Earthquake, stored: StoredModel, place: Position, draws: Draws
) -> Drawn:
    model, whole = stored.model, stored.model.whole or WholeSource()
    own = (declared_event(stored.event) or quake.event).hypocentre
    frame = LocalFrame(own.latitude, own.longitude)
    stated = all(plane.moment_nm for plane in model.planes)
    shares = [
        p.moment_nm if stated and p.moment_nm else p.length_km * p.width_km for p in model.planes
    ]
    own_nm = whole.moment_nm or (sum(shares) if stated else stored.event.moment_nm)
    moment_nm = drawing.draw_moment_nm(quake, draws) or own_nm
    if moment_nm is None:
        raise InputError(f"{model.id} has no moment", remedy="Add [event] with its magnitude")
    planes = [
        FaultPlane(
            centre_km=frame.to_km(
                Position(p.centre_latitude, p.centre_longitude, p.centre_depth_km)
            ),
            strike_deg=p.strike_deg,
            dip_deg=p.dip_deg,
            rake_deg=given(p.rake_deg, whole.rake_deg),
            length_km=p.length_km,
            width_km=p.width_km,
            moment_nm=moment_nm * share / sum(shares),
            rise_time_s=whole.rise_time_s or None,
        )
        for p, share in zip(model.planes, shares, strict=True)
    ]
    # The catalog's strikes are each from their own plane's north.
    turns_deg = [-frame.turn_deg(plane.centre_km) for plane in planes]
    turns_deg = [turn if abs(turn) > _STRIKE_ROUNDING_DEG else 0.0 for turn in turns_deg]
    laid = _lay_planes(quake, planes, turns_deg, own, place, draws)
    speed_km_s = drawing.draw_speed_km_s(quake, whole.rupture_velocity_km_s, draws)
    scale = moment_nm / (own_nm or moment_nm)
    asperities = [_asperity(patch, planes, scale) for patch in model.patches]
    areas_km2 = [asperity.area_km2 for asperity in asperities]
    stress_mpa = None
    if stresses_mpa := [p.stress_drop_mpa for p in model.patches if p.stress_drop_mpa]:
        weights = [a for a, p in zip(areas_km2, model.patches, strict=True) if p.stress_drop_mpa]
        stress_mpa = scale * float(np.sqrt(np.average(np.square(stresses_mpa), weights=weights)))
    totals = _totals(quake, sum(areas_km2), stress_mpa, laid, draws)
    setting = (laid.hypocentre, speed_km_s, quake.rock)
    if asperities:
        rupture = characterised_rupture(laid.planes, asperities, totals.level_nm_s2, *setting)
    else:
        rupture = uneven_rupture(laid.planes, totals, *setting)
    return _finish_draw(rupture, laid, draws)


def _draw_cells(quake: Earthquake, slip: SlipTable, place: Position, draws: Draws) -> Drawn:
    fault, own = quake.fault, slip.event.hypocentre
    frame = LocalFrame(own.latitude, own.longitude)
    own_nm = float(slip.event.best_moment_nm or 0)
    moment_nm = drawing.draw_moment_nm(quake, draws) or own_nm
    # The cells' own times belong to the model's own hypocentre and speed.
    changes = (fault.rupture_velocity_km_s, fault.hypocentre_along, fault.hypocentre_down)
    timed = all(change is None for change in changes)
    grids = [(grid, shares) for grid in slip.planes if (shares := grid.cell_shares()).any()]
    total = sum(shares.sum() for _, shares in grids)
    planes = [
        FaultPlane(
            centre_km=frame.to_km(Position(grid.latitude, grid.longitude, grid.depth_km)),
            strike_deg=grid.strike_deg,
            dip_deg=grid.dip_deg,
            rake_deg=grid.rake_deg,
            length_km=grid.length_km,
            width_km=grid.width_km,
            moment_nm=float(moment_nm * shares.sum() / total),
            rise_time_s=grid.rise_time_s,
            shares=shares,
            starts_s=np.transpose(grid.start_s) if timed and grid.start_s else None,
        )
        for grid, shares in grids
    ]
    laid = _lay_planes(quake, planes, [0.0] * len(planes), own, place, draws)
    stated_km_s = slip.rupture_velocity_km_s
    if all(plane.starts_s is not None for plane in planes):
        # The speed then acts only within a cell, so there is nothing to vary.
        stated_km_s = stated_km_s or RUPTURE_OVER_S_VELOCITY * quake.rock.vs_km_s
    speed_km_s = drawing.draw_speed_km_s(quake, stated_km_s, draws)
    stress_mpa = slip.stress_drop_mpa and slip.stress_drop_mpa * moment_nm / own_nm
    totals = _totals(quake, slip.asperity_area_km2 or 0.0, stress_mpa, laid, draws)
    if (count := sum(shares.size for _, shares in grids)) > MOST_SLIP_CELLS:
        laid.caveats.append(
            f"The slip model's {count:,} cells are averaged into {MOST_SLIP_CELLS:,} or fewer."
        )
    potency_m_km2 = sum(
        np.mean(grid.slip_m) * grid.length_km * grid.width_km for grid in slip.planes
    )
    factor = own_nm / (crack.rigidity_pa(*quake.rock) * potency_m_km2 * M2_PER_KM2)
    if not 1 / _NOTABLE_SLIP < factor < _NOTABLE_SLIP:
        laid.caveats.append(
            f"The slip model's moment is kept, but in this rock that takes {factor:.2g} times its "
            "slip. Check its moment, and the velocity and density under [medium]."
        )
    rupture = uneven_rupture(laid.planes, totals, laid.hypocentre, speed_km_s, quake.rock)
    return _finish_draw(rupture, laid, draws)


def _asperity(patch: StudyPatch, planes: Sequence[FaultPlane], scale: float) -> PlacedAsperity:
    index = (patch.plane or 1) - 1
    plane, area_km2 = planes[index], patch.size_km2
    if area_km2 is None:
        raise InputError("an asperity on a plane has no size", remedy="Give the study its area_km2")
    width_km = patch.width_km or min(area_km2**0.5, plane.width_km)
    # As in the recipe, an asperity of unknown slip slips twice the mean.
    usual_nm = 2 * plane.moment_nm * area_km2 / plane.area_km2
    moment_nm = patch.moment_nm * scale if patch.moment_nm else usual_nm
    centre_km = (patch.plane_along_strike_km or 0.0, patch.plane_down_dip_km or 0.0)
    return PlacedAsperity(index, centre_km, area_km2 / width_km, width_km, moment_nm)


def _lay_planes(
    quake: Earthquake,
    planes: list[FaultPlane],
    turns_deg: list[float],
    own: Position,
    place: Position,
    draws: Draws,
) -> _Laid:
    """`turns_deg` bring the planes' strikes into the frame of the model's `own` hypocentre."""
    fault, caveats = quake.fault, list[str]()

    def turn_north(plane: FaultPlane, turn_deg: float) -> FaultPlane:
        strike_deg, more = turn_strike(quake, plane.strike_deg, turn_deg, plane.length_km)
        caveats.extend(more)
        return replace(plane, strike_deg=strike_deg)

    own_km, place_km = (np.array([0.0, 0.0, point.depth_km]) for point in (own, place))
    turn = draw_orientation(quake, [max(planes, key=lambda plane: plane.moment_nm)], draws)
    # Some authors measure depth from above sea level, or round it.
    planes = [plane.lowered(max(-plane.top_km, 0.0)) for plane in planes]
    caveats += turn.check_joined(planes, own_km)
    turned = [
        replace(
            turn_north(turn.turn_plane(plane, own_km, place_km), turn_deg),
            rake_deg=given(fault.rake_deg, given(plane.rake_deg, turn.rake_deg)),
        )
        for plane, turn_deg in zip(planes, turns_deg, strict=True)
    ]
    by_km = drawing.lowering_km(quake, place, min(plane.top_km for plane in turned), draws)
    turned = [plane.lowered(by_km) for plane in turned]
    place, place_km = (
        place._replace(depth_km=place.depth_km + by_km),
        np.add(place_km, (0, 0, by_km)),
    )
    nearest = min(turned, key=lambda plane: plane.distance_km(place_km))
    wishes = [draws.optional(k, getattr(fault, k)) for k in ("hypocentre_along", "hypocentre_down")]
    if wishes != [None, None]:
        frame = LocalFrame(place.latitude, place.longitude)
        start_km = nearest.point_km([*map(given, wishes, nearest.nearest(place_km))])
        place, turn_deg = frame.to_position(start_km), frame.turn_deg(start_km)
        moved = LocalFrame(place.latitude, place.longitude)
        turned = [
            replace(turn_north(p, turn_deg), centre_km=moved.to_km(frame.to_position(p.centre_km)))
            for p in turned
        ]
    elif (off_km := nearest.distance_km(place_km)) > max(
        _NOTABLE_KM, _NOTABLE_SHARE * sum(plane.length_km for plane in planes)
    ):
        caveats.append(
            f"The hypocentre lies {off_km:.0f} km from the model's planes, which start to slip "
            "where they are nearest to it."
        )
    return _Laid(turned, place, turn.mechanism, caveats)


def _totals(
    quake: Earthquake, area_km2: float, own_mpa: float | None, laid: _Laid, draws: Draws
) -> AsperityTotals:
    """The short-period level of the asperities, or of the class's law if the model has none."""
    moment_nm = sum(plane.moment_nm for plane in laid.planes)
    wanted = quake.fault.stress_drop_mpa
    if not area_km2 and wanted is not None:
        cause = "the slip model has no asperities to give it to"
        raise InputError(cause, place="fault.stress_drop_mpa", remedy="Remove it")
    stress_mpa = given(draws.optional("stress_drop_mpa", wanted), own_mpa)
    if not area_km2 or stress_mpa is None:
        level = drawing.assumed_level_nm_s2(quake, moment_nm, draws)
        draws.assumed["short_period_level_nm_s2"] = Assumed(level, "the law of the class")
        return AsperityTotals(area_km2, level)
    level = level_nm_s2(area_km2, stress_mpa, quake.rock.vs_km_s)
    if wanted is None:
        basis = "the recipe, from the moment and the areas of the fault and its asperities"
        draws.assumed["stress_drop_mpa"] = Assumed(stress_mpa, basis)
        ratio = level / quake.laws.short_period_level.at(moment_nm)
        if not 1 / _NOTABLE_LEVEL < ratio < _NOTABLE_LEVEL:
            laid.caveats.append(
                f"A slip model resolves long periods only. At {stress_mpa:.3g} MPa, its asperities "
                f"radiate {ratio:.2g} times the short-period level that is usual for "
                f"{quake.tectonic_class} earthquakes. For the usual level, set "
                f"fault.stress_drop_mpa = {stress_mpa / ratio:.3g}."
            )
    return AsperityTotals(area_km2, level)


def _finish_draw(rupture: Rupture, laid: _Laid, draws: Draws) -> Drawn:
    patches = rupture.model.patches
    if any(plane.rise_time_s is None for plane in laid.planes):
        basis = f"{BY_RECIPE}: W / (2 Vr) for each region, of which this is the first"
        draws.assumed["rise_time_s"] = Assumed(patches[0].rise_time_s, basis)
    return Drawn(rupture, laid.mechanism, tuple(dict.fromkeys(laid.caveats)))
