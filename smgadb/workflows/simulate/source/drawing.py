"""What the ways of drawing a source share: its size, its speed and its depth."""

import math
from typing import NamedTuple, TypeVar

from smgadb.errors import InputError
from smgadb.files.declarative.parameters import Range
from smgadb.physics.characterised import CharacterisedSource
from smgadb.physics.geometry import Position
from smgadb.physics.laws import RecipeLaws
from smgadb.physics.recipe import RecipeRefused
from smgadb.physics.simulate.rupture import Rupture
from smgadb.physics.units import seismic_moment_nm
from smgadb.workflows.simulate.source.draws import Assumed, Draws
from smgadb.workflows.simulate.source.earthquake import Earthquake

ANYWHERE = Range(min=0, max=1)
BY_RECIPE = "the recipe"
# Where on a fault its hypocentre lies, as fractions of its length and its width.
USUAL_ALONG, USUAL_DOWN = Range(min=0.1, max=0.9), Range(min=0.5, max=0.9)
_SPEED_OVER_VS = (0.7, 0.9)
_LEVEL_OFFSET_LOG10 = Range(min=-0.15, max=0.15)
_SURFACE_TOLERANCE_KM = 1e-3

T = TypeVar("T")
U = TypeVar("U")


class Drawn(NamedTuple):
    """`mechanism` is the strike, dip and rake of the main plane, as they were given or assumed.

    `divided` counts, from 0, the patches whose N and C are already their small event's.
    """

    rupture: Rupture
    mechanism: tuple[float, float, float | None]
    caveats: tuple[str, ...] = ()
    divided: frozenset[int] = frozenset()
    recipe: CharacterisedSource | None = None


def given(value: T | None, default: U) -> T | U:
    return default if value is None else value


def draw_place(quake: Earthquake, draws: Draws) -> Position:
    """The event's latitude, longitude and depth."""
    values = quake.event.hypocentre._asdict().items()
    return Position(*(draws.value(k, given(getattr(quake.stated, k), own)) for k, own in values))


def draw_moment_nm(quake: Earthquake, draws: Draws) -> float | None:
    """The whole earthquake's moment, if anything gives it."""
    event = quake.stated
    if event.moment_nm is None and event.magnitude is not None:
        return seismic_moment_nm(draws.value("magnitude", event.magnitude))
    return quake.event.best_moment_nm


def draw_laws(quake: Earthquake, draws: Draws) -> RecipeLaws:
    """The laws, shifted as the file says or by their own scatter."""
    laws, choices = quake.laws, quake.recipe
    offsets: dict[str, float] = {}
    used = {law.quantity for law in laws.all}
    for quantity in ("sa", "a", "s"):
        name = f"{quantity}_offset_log10"
        if (parameter := getattr(choices, name)) is not None:
            if quantity not in used:
                cause = f"the {laws.tectonic_class} recipe has no such law"
                raise InputError(cause, place=f"recipe.{name}", remedy="Remove the key")
            offsets[quantity] = draws.value(name, parameter)
        elif choices.scatter and quantity in laws.sigmas_log10:
            offsets[quantity] = draws.normal(name, laws.sigmas_log10[quantity])
    draws.used |= {"laws", "scatter"}
    return laws.shifted(**offsets)


def assumed_level_nm_s2(quake: Earthquake, moment_nm: float, draws: Draws) -> float:
    """The short-period level of the class's law, varied a little unless the file varies it."""
    level, choices = draw_laws(quake, draws).short_period_level, quake.recipe
    if not choices.scatter and choices.a_offset_log10 is None:
        level = level.shifted(draws.value("a_offset_log10", _LEVEL_OFFSET_LOG10))
    return level.at(moment_nm)


def draw_speed_km_s(quake: Earthquake, stated_km_s: float | None, draws: Draws) -> float:
    """The rupture velocity that the file gives, else the model's, else one of the usual ones."""
    low, high = (share * quake.rock.vs_km_s for share in _SPEED_OVER_VS)
    return draws.filled(
        "rupture_velocity_km_s",
        given(quake.fault.rupture_velocity_km_s, stated_km_s),
        Range(min=low, max=high),
        "{:g} to {:g} times the S-wave velocity".format(*_SPEED_OVER_VS),
    )


def usual_down(depth_km: float, height_km: float, deepest_km: float) -> Range:
    """How far down a fault a hypocentre at this depth may lie, as fractions of the width.

    The fault's top stays underground, and its bottom above `deepest_km` as far as that allows.
    """
    low, high = USUAL_DOWN.min, USUAL_DOWN.max
    if depth_km < high * height_km:
        high = depth_km / height_km
        low = min(low, 0.8 * high)
    if depth_km + (1 - low) * height_km > deepest_km:
        low = min(1 - (deepest_km - depth_km) / max(height_km, 1e-3), high)
    return Range(min=low, max=high)


def lowering_km(quake: Earthquake, place: Position, top_km: float, draws: Draws) -> float:
    """How much deeper a turned model must lie to stay underground. A given depth is kept."""
    if top_km >= -_SURFACE_TOLERANCE_KM:
        return 0.0
    if quake.stated.depth_km is not None:
        refuse_above_ground("the source", top_km, "the event")
    draws.assumed["depth_km"] = Assumed(place.depth_km - top_km, "keeps the source underground")
    return -top_km


def height_km(width_km: float, dip_deg: float) -> float:
    return width_km * math.sin(math.radians(dip_deg))


def refuse_above_ground(what: str, top_km: float, deepen: str) -> None:
    if top_km < -_SURFACE_TOLERANCE_KM:
        raise RecipeRefused(
            f"{what} would rise {-top_km:.2f} km above the surface", remedy=f"Deepen {deepen}"
        )
