"""What the ways of drawing a source share: its size, its plane, its speed and its depth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.parameters import Range
from smgadb.files.declarative.simulate_source import RecipeChoices
from smgadb.files.declarative.study_parts import StudyPatch, WholeSource
from smgadb.physics.characterised import CharacterisedSource
from smgadb.physics.geometry import Position, wrapped_deg
from smgadb.physics.laws import RecipeLaws
from smgadb.physics.mechanism import auxiliary_plane
from smgadb.physics.recipe import RecipeRefused
from smgadb.physics.simulate.faults import FaultPlane
from smgadb.physics.simulate.rupture import Rupture
from smgadb.physics.source import plane_axes
from smgadb.physics.units import Array, seismic_moment_nm
from smgadb.workflows.simulate.scenario import Scenario
from smgadb.workflows.simulate.source.draws import Assumed, Draws

ANYWHERE = Range(min=0, max=1)
BY_RECIPE = "the recipe"
# Where on a fault its hypocentre lies, as fractions of its length and its width.
USUAL_ALONG, USUAL_DOWN = Range(min=0.1, max=0.9), Range(min=0.5, max=0.9)
_SPEED_OVER_VS = (0.7, 0.9)
_LEVEL_OFFSET_LOG10 = Range(min=-0.15, max=0.15)
_ANY_STRIKE = Range(min=0, max=360)
_INTERPLATE_DIP, _OTHER_DIP = Range(min=10, max=30), Range(min=30, max=90)
_SURFACE_TOLERANCE_KM = 1e-3

T = TypeVar("T")
U = TypeVar("U")
Angles = tuple[float, float]
Oriented = StudyPatch | WholeSource | FaultPlane


class Drawn(NamedTuple):
    """`divided` says of each patch whether its N and C are already its small event's."""

    rupture: Rupture
    divided: tuple[bool, ...]
    recipe: CharacterisedSource | None = None
    caveats: tuple[str, ...] = ()


@dataclass(frozen=True)
class Orientation:
    """A model's main plane as it stands (`own`) and as it is to be: (strike, dip)."""

    own: Angles
    wanted: Angles
    rake_deg: float | None
    sets_dip: bool

    def angles(self, own: Angles) -> Angles:
        """Any plane of the model turns as far as the main one, and takes a dip that is given."""
        turn_deg = self.wanted[0] - self.own[0]
        strike_deg = (self.wanted[0] + (own[0] - self.own[0])) % 360 if turn_deg else own[0]
        return strike_deg, self.wanted[1] if self.sets_dip else own[1]

    def offset_km(self, from_hypocentre_km: Array, own: Angles) -> Array:
        """Where a point of such a plane goes, as the plane turns about the hypocentre."""
        if self.angles(own) == own:
            return from_hypocentre_km
        return from_hypocentre_km @ plane_axes(*own).T @ plane_axes(*self.angles(own))


def given(value: T | None, default: U) -> T | U:
    return default if value is None else value


def drawn_place(scenario: Scenario, draws: Draws) -> Position:
    """The event's latitude, longitude and depth."""
    values = scenario.event.hypocentre._asdict().items()
    event = scenario.file.event
    return Position(*(draws.value(k, given(getattr(event, k, None), own)) for k, own in values))


def drawn_moment_nm(scenario: Scenario, draws: Draws) -> float | None:
    """The whole earthquake's moment, if anything gives it."""
    event = scenario.file.event
    if event and event.moment_nm is None and event.magnitude is not None:
        return seismic_moment_nm(draws.value("magnitude", event.magnitude))
    return scenario.event.best_moment_nm


def drawn_laws(scenario: Scenario, draws: Draws) -> RecipeLaws:
    """The laws, shifted as the file says or by their own scatter."""
    laws, choices = scenario.laws, scenario.file.recipe or RecipeChoices()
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


def assumed_level_nm_s2(scenario: Scenario, moment_nm: float, draws: Draws) -> float:
    """The short-period level of the class's law, varied a little unless the file varies it."""
    level, choices = drawn_laws(scenario, draws).short_period_level, scenario.file.recipe
    if not (choices and (choices.scatter or choices.a_offset_log10 is not None)):
        level = level.shifted(draws.value("a_offset_log10", _LEVEL_OFFSET_LOG10))
    return level.at(moment_nm)


def drawn_speed_km_s(scenario: Scenario, stated_km_s: float | None, draws: Draws) -> float:
    """The rupture velocity that the file gives, else the model's, else one of the usual ones."""
    low, high = (share * scenario.rock.vs_km_s for share in _SPEED_OVER_VS)
    return draws.filled(
        "rupture_velocity_km_s",
        given(scenario.file.fault.rupture_velocity_km_s, stated_km_s),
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


def drawn_orientation(scenario: Scenario, parts: Sequence[Oriented], draws: Draws) -> Orientation:
    """The file's plane, else that of the first of a model's parts to have one, else a guess."""
    planes = ((part.strike_deg, part.dip_deg) for part in parts)
    own = next(((s, d) for s, d in planes if s is not None and d is not None), None)
    own_rake_deg = next((part.rake_deg for part in parts if part.rake_deg is not None), None)
    fault = scenario.file.fault
    strike_deg, dip_deg = (draws.optional(k, getattr(fault, k)) for k in ("strike_deg", "dip_deg"))
    rake_deg = scenario.event.rake_deg
    if own is None:
        own, rake_deg, basis = _likely_plane(scenario, strike_deg, dip_deg, draws)
        for key, value in zip(("strike_deg", "dip_deg"), own, strict=True):
            if getattr(fault, key) is None:
                draws.assumed[key] = Assumed(value, basis)
    if own_rake_deg is None and fault.rake_deg is None and rake_deg is not None:
        draws.assumed["rake_deg"] = Assumed(rake_deg, "the earthquake's mechanism")
    wanted = (given(strike_deg, own[0]), given(dip_deg, own[1]))
    rake_deg = given(fault.rake_deg, given(own_rake_deg, rake_deg))
    return Orientation(own, wanted, rake_deg, sets_dip=dip_deg is not None)


def _likely_plane(
    scenario: Scenario, strike_deg: float | None, dip_deg: float | None, draws: Draws
) -> tuple[Angles, float | None, str]:
    stored, stated = scenario.model, scenario.file.event
    assert stored is not None
    own = None if "strike_deg" in stored.borrowed else stored.event
    for known, basis in (
        (stated, "the earthquake's mechanism"),
        (own, "the earthquake's mechanism"),
        (stored.plane, "the fault of another model of the earthquake"),
    ):
        if known and known.strike_deg is not None and known.dip_deg is not None:
            return (known.strike_deg, known.dip_deg), known.rake_deg, basis
    tensor = stored.event
    if tensor.strike_deg is None or tensor.dip_deg is None:
        dips = _INTERPLATE_DIP if scenario.tectonic_class == "interplate" else _OTHER_DIP
        strike_deg = draws.value("strike_deg", _ANY_STRIKE) if strike_deg is None else strike_deg
        dip_deg = draws.value("dip_deg", dips) if dip_deg is None else dip_deg
        return (strike_deg, dip_deg), None, "drawn, since no mechanism is known"
    if tensor.rake_deg is None:
        return (tensor.strike_deg, tensor.dip_deg), None, "the earthquake's mechanism"
    first = (tensor.strike_deg, tensor.dip_deg, tensor.rake_deg)
    planes = np.array([first, np.round(auxiliary_plane(first), 1)])
    if strike_deg is not None:
        index = np.abs(wrapped_deg(planes[:, 0] - strike_deg)).argmin()
        basis = "the nodal plane nearest to the given strike"
    elif dip_deg is not None:
        index, basis = np.abs(planes[:, 1] - dip_deg).argmin(), "the nodal plane nearest in dip"
    elif scenario.tectonic_class == "interplate":
        index, basis = planes[:, 1].argmin(), "the flatter nodal plane of the mechanism"
    else:
        index = np.intp(draws.value("nodal_plane", [1.0, 2.0]) - 1)
        basis = "either nodal plane of the mechanism"
    strike, dip, rake = planes[index].tolist()
    return (strike, dip), rake, basis


def lowering_km(scenario: Scenario, place: Position, top_km: float, draws: Draws) -> float:
    """How much deeper a turned model must lie to stay underground. A given depth is kept."""
    event = scenario.file.event
    if top_km >= -_SURFACE_TOLERANCE_KM:
        return 0.0
    if event and event.depth_km is not None:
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
