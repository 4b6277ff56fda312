"""Where a model's SMGAs lie and when they start: as stated, as the file says, or assumed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.parameters import Range
from smgadb.files.declarative.simulate_models import StoredModel
from smgadb.files.declarative.simulate_source import AsperityPlace, PatchKeys
from smgadb.files.declarative.study_parts import StudyPatch, WholeSource
from smgadb.physics.geometry import LocalFrame, Position
from smgadb.physics.recipe import RecipeRefused
from smgadb.physics.simulate import siting
from smgadb.physics.simulate.faults import FaultPlane
from smgadb.physics.simulate.rupture import check_subfaults
from smgadb.physics.source import Patch, plane_axes
from smgadb.physics.units import Array
from smgadb.workflows.catalog.sources import declared_event, patch_point
from smgadb.workflows.simulate.source import drawing
from smgadb.workflows.simulate.source.drawing import ANYWHERE, BY_RECIPE, given
from smgadb.workflows.simulate.source.draws import Assumed, Draws
from smgadb.workflows.simulate.source.earthquake import Earthquake
from smgadb.workflows.simulate.source.plane import Angles, Orientation
from smgadb.workflows.simulate.source.smga_sizes import (
    SmgaSize,
    usual_source,
)

# The most of an assumed fault that its SMGAs cover, and how it grows if they do not fit.
_MOST_AREA, _GROWTH = 0.3, 1.2


@dataclass(frozen=True, kw_only=True, eq=False)
class OpenSmga:
    """An SMGA before it is placed. It may know its start, or else its centre, or neither."""

    prefix: str
    stated: StudyPatch
    keys: PatchKeys
    size: SmgaSize
    angles: Angles
    rake_deg: float | None
    start_km: Array | None
    centre_km: Array | None


@dataclass(frozen=True, eq=False)
class SmgaPlacing:
    """One realisation of a model, about the hypocentre `place`."""

    quake: Earthquake
    stored: StoredModel
    place: Position
    plane: Orientation
    draws: Draws

    @property
    def hypocentre_km(self) -> Array:
        return np.array([0.0, 0.0, self.place.depth_km])

    @property
    def whole(self) -> WholeSource:
        return self.stored.model.whole or WholeSource()

    def smga(self, number: int, stated: StudyPatch, keys: PatchKeys, size: SmgaSize) -> OpenSmga:
        prefix, draws = f"patch_{number}_", self.draws
        own = (
            given(stated.strike_deg, self.plane.own[0]),
            given(stated.dip_deg, self.plane.own[1]),
        )
        start_km, centre_km = (self._point_km(stated, point, own) for point in ("start", "centre"))
        if keys.start is not None:
            start_km = LocalFrame(*self.place[:2]).to_km(keys.start.position)
        elif keys.along_strike_km is not None or keys.down_dip_km is not None:
            axes = plane_axes(*self.plane.wanted)[:2]
            offsets_km = axes @ (given(start_km, self.hypocentre_km) - self.hypocentre_km)
            for axis, key in enumerate(("along_strike_km", "down_dip_km")):
                wanted_km = draws.optional(prefix + key, getattr(keys, key))
                offsets_km[axis] = given(wanted_km, offsets_km[axis])
            start_km = self.hypocentre_km + offsets_km @ axes
        strike_deg, dip_deg = self.plane.angles(own)
        return OpenSmga(
            prefix=prefix,
            stated=stated,
            keys=keys,
            size=size,
            angles=(
                draws.value(f"{prefix}strike_deg", given(keys.strike_deg, strike_deg)),
                draws.value(f"{prefix}dip_deg", given(keys.dip_deg, dip_deg)),
            ),
            rake_deg=given(self.quake.fault.rake_deg, given(stated.rake_deg, self.plane.rake_deg)),
            start_km=start_km,
            centre_km=centre_km,
        )

    def _point_km(self, stated: StudyPatch, point: str, own: Angles) -> Array | None:
        hypocentre = (declared_event(self.stored.event) or self.quake.event).hypocentre
        if (position := patch_point(stated, point)) is not None:
            offset_km = LocalFrame(*hypocentre[:2]).to_km(position) - (0, 0, hypocentre.depth_km)
        elif point == "start" and stated.start_along_strike_km is not None:
            offsets_km = np.array([stated.start_along_strike_km, stated.start_down_dip_km])
            offset_km = offsets_km @ plane_axes(*own)[:2]
        else:
            return None
        return self.hypocentre_km + self.plane.offset_km(offset_km, own)

    def patch(self, smga: OpenSmga) -> Patch:
        """The SMGA at its start or its centre, with its timing."""
        stated, keys, size, prefix = smga.stated, smga.keys, smga.size, smga.prefix
        start_km, fractions = self._start(smga)
        speed_km_s = self.draws.optional(
            f"{prefix}rupture_velocity_km_s", keys.rupture_velocity_km_s
        ) or self.speed_km_s(stated.rupture_velocity_km_s)
        is_moved = any(v is not None for v in (keys.start, keys.along_strike_km, keys.down_dip_km))
        nx, nw, nt, ratio = size.division or (1, 1, 1, 1.0)
        check_subfaults(nx, nw)
        return Patch(
            start_km=tuple(start_km.tolist()),
            strike_deg=smga.angles[0],
            dip_deg=smga.angles[1],
            rake_deg=smga.rake_deg,
            length_km=size.length_km,
            width_km=size.width_km,
            nx=nx,
            nw=nw,
            nt=nt,
            stress_ratio=ratio,
            start_subfault=tuple((fractions * (nx, nw) + 0.5).round(12).tolist()),
            rise_time_s=self.draws.filled(
                f"{prefix}rise_time_s",
                given(keys.rise_time_s, given(stated.rise_time_s, self.whole.rise_time_s or None)),
                size.width_km / (2 * speed_km_s),
                f"{BY_RECIPE}: W / (2 Vr)",
            ),
            rupture_velocity_km_s=speed_km_s,
            small_moment_nm=size.moment_nm / (nx * nw * nt * ratio),
            delay_s=self.draws.filled(
                f"{prefix}delay_s",
                given(keys.delay_s, None if is_moved else stated.delay_s),
                round(math.dist(start_km, self.hypocentre_km), 9) / speed_km_s,
                "when the rupture front from the hypocentre arrives",
            ),
            small_event=keys.small_event or stated.small_event,
        )

    def speed_km_s(self, own_km_s: float | None) -> float:
        stated_km_s = own_km_s or self.whole.rupture_velocity_km_s
        return drawing.draw_speed_km_s(self.quake, stated_km_s, self.draws)

    def _start(self, smga: OpenSmga) -> tuple[Array, Array]:
        """Where the SMGA starts, and that point as fractions of its length and its width."""
        known = [self._stated_fraction(smga, axis) for axis in (0, 1)]
        if smga.start_km is None:
            outline = _rectangle(smga.centre_km, smga.angles, *smga.size[:2])
            outline = outline.lowered(max(-outline.top_km, 0.0))
            fractions = np.array([*map(given, known, outline.nearest(self.hypocentre_km))])
            return outline.point_km(fractions), fractions
        height_km = drawing.height_km(smga.size.width_km, smga.angles[1])
        deepest = min(max(smga.start_km[2], 0.0) / height_km, 1.0) if height_km else 1.0
        fractions = np.array(
            [
                self.draws.filled(smga.prefix + name, stated, usual, "anywhere on the SMGA")
                for name, stated, usual in (
                    ("start_fraction_along", known[0], ANYWHERE),
                    ("start_fraction_down", known[1], Range(min=0, max=deepest)),
                )
            ]
        )
        return smga.start_km, fractions

    def _stated_fraction(self, smga: OpenSmga, axis: int) -> float | None:
        key, count_key, own_key = (
            ("start_along", "nx", "start_subfault_strike"),
            ("start_down", "nw", "start_subfault_dip"),
        )[axis]
        count, index = getattr(smga.stated, count_key), getattr(smga.stated, own_key)
        if (wanted := self.draws.optional(smga.prefix + key, getattr(smga.keys, key))) is not None:
            count, index = getattr(smga.keys, count_key) or count, wanted
            if not count or index > count + 0.5:
                cause = f"{smga.prefix.replace('_', ' ')}has no subfault {index:g} for {key}"
                raise InputError(cause, place="patches", remedy=f"Give its {count_key} too")
        return (index - 0.5) / count if count and index is not None else None

    def fault(self, smgas: list[OpenSmga], placed: list[Patch]) -> FaultPlane:
        """A fault through the hypocentre with room for the SMGAs, as large as the recipe's."""
        keys, draws, whole = self.quake.fault, self.draws, self.whole
        usual = usual_source(self.quake, [smga.stated for smga in smgas], draws)
        lengths_km, widths_km = np.array([smga.size[:2] for smga in smgas]).T.tolist()
        least_km2 = float(np.dot(lengths_km, widths_km)) / _MOST_AREA
        area_km2 = whole.rupture_area_km2 or max(usual.rupture_area_km2, least_km2)
        length_km = given(draws.optional("length_km", keys.length_km), whole.length_km)
        width_km = usual.width_km * math.sqrt(area_km2 / usual.rupture_area_km2)
        width_km = max(area_km2 / length_km if length_km else width_km, *widths_km)
        width_km = draws.filled(
            "width_km", given(keys.width_km, whole.width_km), width_km, BY_RECIPE
        )
        usual_km = max(area_km2 / width_km, *lengths_km)
        length_km = draws.filled("length_km", length_km, usual_km, BY_RECIPE)
        height_km = drawing.height_km(width_km, self.plane.wanted[1])
        down = drawing.usual_down(self.place.depth_km, height_km, self.quake.deepest_km)
        start = (
            draws.filled("hypocentre_along", keys.hypocentre_along, drawing.USUAL_ALONG, BY_RECIPE),
            draws.filled("hypocentre_down", keys.hypocentre_down, down, BY_RECIPE),
        )
        fault = _rectangle(self.hypocentre_km, self.plane.wanted, length_km, width_km)
        fault = replace(fault, centre_km=2 * self.hypocentre_km - fault.point_km(start))
        return siting.enclosing(replace(fault, rake_deg=self.plane.rake_deg), placed)

    def sited(
        self, smgas: list[OpenSmga], placed: dict[int, Patch], fault: FaultPlane
    ) -> dict[int, Patch] | None:
        """All the SMGAs, those without a place put where they fit; None if one does not."""
        recipe, patches = self.quake.recipe, dict(placed)
        wishes = [*recipe.asperities, *[AsperityPlace()] * len(smgas)]
        order = sorted(range(len(smgas)), key=lambda index: -math.prod(smgas[index].size[:2]))
        for index in (index for index in order if index not in placed):
            self.draws.used.add("asperities")
            wish = [
                self.draws.filled(f"asperity_{index + 1}_{key}", value, ANYWHERE, BY_RECIPE)
                for key, value in wishes[index]
            ]
            centre_km = siting.free_centre_km(
                fault, smgas[index].size[:2], wish, [*patches.values()]
            )
            if centre_km is None:
                return None
            patches[index] = self.patch(replace(smgas[index], centre_km=centre_km))
        return patches


def placed_smgas(
    placing: SmgaPlacing, smgas: list[OpenSmga], needs_fault: bool
) -> tuple[list[Patch], FaultPlane | None]:
    """The SMGAs in their order, and the fault around them if they or the caller need one."""
    quake, placed = placing.quake, {}
    is_alone = len(smgas) == 1 and not quake.recipe.asperities
    for index, smga in enumerate(smgas):
        if smga.start_km is not None or smga.centre_km is not None:
            placed[index] = placing.patch(smga)
        elif smga.stated.delay_s == 0 or (is_alone and smga.stated.delay_s is None):
            placing.draws.assumed[f"{smga.prefix}start"] = Assumed(
                "the hypocentre", "usual for an SMGA that is alone or has no delay"
            )
            placed[index] = placing.patch(replace(smga, start_km=placing.hypocentre_km))
    if len(placed) == len(smgas) and not needs_fault:
        return [*placed.values()], None
    fault = placing.fault(smgas, [*placed.values()])
    while (patches := placing.sited(smgas, placed, fault)) is None:
        too_wide = max(smga.size.width_km for smga in smgas) > fault.width_km + 1e-9
        if too_wide or quake.fault.length_km is not None:
            cause = "the SMGAs do not fit on the fault without overlap"
            raise RecipeRefused(cause, remedy="Give a larger fault.length_km and width_km")
        fault = replace(fault, length_km=_GROWTH * fault.length_km)
        placing.draws.assumed["length_km"] = Assumed(fault.length_km, BY_RECIPE)
    return [patches[index] for index in range(len(smgas))], fault


def _rectangle(
    centre_km: Array | None, angles: Angles, length_km: float, width_km: float
) -> FaultPlane:
    assert centre_km is not None
    return FaultPlane(
        centre_km=centre_km,
        strike_deg=angles[0],
        dip_deg=angles[1],
        rake_deg=None,
        length_km=length_km,
        width_km=width_km,
        moment_nm=0.0,
    )
