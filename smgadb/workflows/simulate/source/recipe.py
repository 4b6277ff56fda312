"""A source that the recipe of its class makes."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np

from smgadb.answers.sources import SourceKind
from smgadb.files.declarative.simulate_source import AsperityPlace
from smgadb.files.declarative.study_parts import WholeSource
from smgadb.physics.characterised import CharacterisedSource
from smgadb.physics.geometry import LocalFrame, Position, fault_axes
from smgadb.physics.recipe import characterise
from smgadb.physics.recipe_bounds import plausible
from smgadb.physics.simulate.layout import Placement, laid_out
from smgadb.workflows.simulate.source import drawing
from smgadb.workflows.simulate.source.drawing import ANYWHERE, BY_RECIPE, Drawn
from smgadb.workflows.simulate.source.draws import Assumed, Draws
from smgadb.workflows.simulate.source.earthquake import Earthquake
from smgadb.workflows.simulate.source.plane import draw_orientation, turn_strike

_PLACES_DOWN_DIP = {"centre": 0.5, "top": 0.0}


@dataclass(frozen=True)
class Recipe:
    """`whole` is what a catalog model without patches says of the rupture."""

    kind: ClassVar[SourceKind] = "recipe"

    quake: Earthquake
    whole: WholeSource | None = None

    def draw(self, place: Position, draws: Draws) -> Drawn:
        if self.whole is None:
            return _follow_recipe(self.quake, place, draws)
        source = _follow_recipe(_fill_fault(self.quake, self.whole, draws), place, draws)
        for key in ("asperity_area_km2", "stress_drop_mpa"):
            draws.assumed[key] = Assumed(getattr(source.recipe, key), BY_RECIPE)
        return source


def _fill_fault(quake: Earthquake, whole: WholeSource, draws: Draws) -> Earthquake:
    """The earthquake, on the fault that this draw of the model has."""
    fault, plane = quake.fault, draw_orientation(quake, [whole], draws)
    keys = {
        **dict(zip(("strike_deg", "dip_deg", "rake_deg"), plane.mechanism, strict=True)),
        "rupture_velocity_km_s": drawing.draw_speed_km_s(quake, whole.rupture_velocity_km_s, draws),
    }
    # The intraslab recipe finds the fault's area itself.
    if quake.laws.rupture_area and fault.length_km is None and fault.width_km is None:
        keys |= {"length_km": whole.length_km, "width_km": whole.width_km}
        if area_km2 := whole.rupture_area_km2:
            length_km = whole.length_km or area_km2 / (whole.width_km or math.sqrt(area_km2))
            keys |= {"length_km": length_km, "width_km": whole.width_km or area_km2 / length_km}
    return replace(quake, fault=fault.model_copy(update=keys))


def _follow_recipe(quake: Earthquake, place: Position, draws: Draws) -> Drawn:
    fault, choices = quake.fault, quake.recipe
    speed_km_s = draws.optional("rupture_velocity_km_s", fault.rupture_velocity_km_s)
    moment_nm = drawing.draw_moment_nm(quake, draws)
    sized = partial(
        characterise,
        drawing.draw_laws(quake, draws),
        moment_nm=moment_nm,
        length_km=draws.optional("length_km", fault.length_km),
        width_km=draws.optional("width_km", fault.width_km),
        vs_km_s=quake.rock.vs_km_s,
        density_kg_m3=quake.rock.density_kg_m3,
        rupture_velocity_km_s=speed_km_s,
        n_asperities=choices.n_asperities or len(choices.asperities) or None,
        long_fault=choices.long_fault,
    )
    source, dip_deg = sized(), draws.value("dip_deg", quake.angle("dip_deg") or 0.0)
    too_high = drawing.height_km(source.width_km, dip_deg) / quake.deepest_km
    if too_high > 1 and fault.length_km is None and fault.width_km is None:
        source = sized(width_km=source.width_km / too_high)
    offsets = (choices.sa_offset_log10, choices.a_offset_log10, choices.s_offset_log10)
    # A size or an offset that the user wrote stays theirs, however unusual.
    is_own = any(offset is not None for offset in offsets) or (fault.length_km and fault.width_km)
    if choices.scatter and not is_own:
        plausible(source)
    draws.used |= {"n_asperities", "asperities", "long_fault"}
    wishes = [*choices.asperities, *[AsperityPlace()] * len(source.asperities)]
    places = [
        (
            draws.filled(f"asperity_{number}_along", wish.along, ANYWHERE, BY_RECIPE),
            draws.filled(f"asperity_{number}_down", wish.down, ANYWHERE, BY_RECIPE),
        )
        for number, wish in enumerate(wishes[: len(source.asperities)], 1)
    ]
    strike_deg = draws.value("strike_deg", quake.angle("strike_deg") or 0.0)
    start, hypocentre, turn_deg = _draw_hypocentre(quake, source, place, strike_deg, dip_deg, draws)
    there_deg, caveats = turn_strike(quake, strike_deg, turn_deg, source.length_km)
    placement = Placement(
        hypocentre=hypocentre,
        strike_deg=there_deg,
        dip_deg=dip_deg,
        rake_deg=quake.angle("rake_deg"),
        start=start,
        asperities=places,
    )
    mechanism = (strike_deg, dip_deg, placement.rake_deg)
    return Drawn(laid_out(source, placement), mechanism, (*source.caveats, *caveats), recipe=source)


def _draw_hypocentre(
    quake: Earthquake,
    source: CharacterisedSource,
    place: Position,
    strike_deg: float,
    dip_deg: float,
    draws: Draws,
) -> tuple[tuple[float, float], Position, float]:
    """As fractions of the fault, and on the Earth; and how north there is turned from `place`."""
    fault, height_km = quake.fault, drawing.height_km(source.width_km, dip_deg)
    down = drawing.USUAL_DOWN
    if fault.place == "hypocentre":
        down = drawing.usual_down(place.depth_km, height_km, quake.deepest_km)
    start = (
        draws.filled("hypocentre_along", fault.hypocentre_along, drawing.USUAL_ALONG, BY_RECIPE),
        draws.filled("hypocentre_down", fault.hypocentre_down, down, BY_RECIPE),
    )
    anchor = start if fault.place == "hypocentre" else (0.5, _PLACES_DOWN_DIP[fault.place])
    drawing.refuse_above_ground(
        f"a fault {source.width_km:.1f} km wide",
        place.depth_km - anchor[1] * height_km,
        'the event, lower fault.width_km, or set fault.place = "top"',
    )
    if anchor == start:
        return start, place, 0.0
    offset_km = np.subtract(start, anchor) * (source.length_km, source.width_km)
    point_km = offset_km @ np.array(fault_axes(strike_deg, dip_deg)) + (0, 0, place.depth_km)
    frame = LocalFrame(place.latitude, place.longitude)
    return start, frame.to_position(point_km), frame.turn_deg(point_km)
