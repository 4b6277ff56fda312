"""Which way a source's planes lie: as its model has them, or as the file turns them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.parameters import Range
from smgadb.files.declarative.study_parts import StudyPatch, WholeSource
from smgadb.physics.geometry import wrapped_deg
from smgadb.physics.mechanism import auxiliary_plane
from smgadb.physics.simulate.faults import FaultPlane
from smgadb.physics.source import plane_axes
from smgadb.physics.units import Array
from smgadb.workflows.simulate.source.drawing import given
from smgadb.workflows.simulate.source.draws import Assumed, Draws
from smgadb.workflows.simulate.source.earthquake import Earthquake

Angles = tuple[float, float]
Oriented = StudyPatch | WholeSource | FaultPlane

OLD_LAYOUT_CAVEAT = (
    "To keep its numbers, the fault is laid out as release 0.2 did, which can misplace parts of "
    'it by kilometres. Write fault.layout = "rigid" in its file to correct that.'
)
# How far a part of a fault may lie from its true place.
MOST_MISPLACED_KM = 1.0
_ANY_STRIKE = Range(min=0, max=360)
_INTERPLATE_DIP, _OTHER_DIP = Range(min=10, max=30), Range(min=30, max=90)
_MECHANISM = "the earthquake's mechanism"
_CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))


@dataclass(frozen=True)
class Orientation:
    """A model's main plane as it stands (`own`) and as it is to be: (strike, dip).

    The model turns about its hypocentre as one body. `each_alone` is release 0.2's way, in which
    every plane takes the wanted dip, and so parts from the others.
    """

    own: Angles
    wanted: Angles
    rake_deg: float | None
    each_alone: bool

    @property
    def mechanism(self) -> tuple[float, float, float | None]:
        return *self.wanted, self.rake_deg

    @property
    def is_tilted(self) -> bool:
        return self.each_alone or self.wanted[1] != self.own[1]

    def angles(self, own: Angles) -> Angles:
        """Those of any plane of the model. One that crosses the main plane tilts less."""
        turn_deg, apart_deg = self.wanted[0] - self.own[0], own[0] - self.own[0]
        strike_deg = (self.wanted[0] + apart_deg) % 360 if turn_deg else own[0]
        if self.each_alone or own == self.own:
            return strike_deg, self.wanted[1] if self.is_tilted else own[1]
        dip_deg = own[1] + (self.wanted[1] - self.own[1]) * math.cos(math.radians(apart_deg))
        return strike_deg, min(max(dip_deg, 0.0), 90.0)

    def offset_km(self, from_hypocentre_km: Array, own: Angles) -> Array:
        """Where points of such a plane go, shape (..., 3)."""
        before, after = (own, self.angles(own)) if self.each_alone else (self.own, self.wanted)
        if before == after:
            return from_hypocentre_km
        return from_hypocentre_km @ plane_axes(*before).T @ plane_axes(*after)

    def turn_plane(self, plane: FaultPlane, about_km: Array, to_km: Array) -> FaultPlane:
        """The plane turned about the model's hypocentre, which goes to the point `to_km`."""
        own = (plane.strike_deg, plane.dip_deg)
        strike_deg, dip_deg = self.angles(own)
        centre_km = to_km + self.offset_km(plane.centre_km - about_km, own)
        return replace(plane, centre_km=centre_km, strike_deg=strike_deg, dip_deg=dip_deg)

    def check_joined(self, planes: Sequence[FaultPlane], about_km: Array) -> list[str]:
        """Refuse a dip that would part the planes. Under release 0.2's way, return a caveat.

        A plane's top edge must stay level, so one of another strike cannot follow the whole body.
        """
        rigid, off_km = replace(self, each_alone=False), 0.0
        for plane in planes if self.is_tilted else ():
            turned = self.turn_plane(plane, about_km, np.zeros(3))
            for corner in _CORNERS:
                true_km = rigid.offset_km(plane.point_km(corner) - about_km, self.own)
                off_km = max(off_km, math.dist(turned.point_km(corner), true_km))
        if off_km <= MOST_MISPLACED_KM:
            return []
        if self.each_alone:
            return [OLD_LAYOUT_CAVEAT]
        raise InputError(
            f"the model's planes lie different ways, and a dip of {self.wanted[1]:.4g} in place of "
            f"its main plane's {self.own[1]:g} would part them by {off_km:.1f} km",
            place="fault.dip_deg",
            remedy="Remove it, or write the planes that you want as [slip]",
        )


class _LikelyPlane(NamedTuple):
    angles: Angles
    rake_deg: float | None
    basis: str


def draw_orientation(quake: Earthquake, parts: Sequence[Oriented], draws: Draws) -> Orientation:
    """The file's plane, else that of the first of a model's parts to have one, else a guess."""
    planes = ((part.strike_deg, part.dip_deg) for part in parts)
    own = next(((s, d) for s, d in planes if s is not None and d is not None), None)
    own_rake_deg = next((part.rake_deg for part in parts if part.rake_deg is not None), None)
    fault, stated, rake_deg = quake.fault, quake.stated, quake.event.rake_deg
    strike_deg, dip_deg = (draws.optional(k, getattr(fault, k)) for k in ("strike_deg", "dip_deg"))
    if own is None:
        if stated.strike_deg is None or stated.dip_deg is None:
            own, rake_deg, basis = _guess_plane(quake, strike_deg, dip_deg, draws)
        else:
            own, basis = (stated.strike_deg, stated.dip_deg), _MECHANISM
            rake_deg = _guess_plane(quake, *own, draws).rake_deg
        rake_deg = given(stated.rake_deg, rake_deg)
        for key, value in zip(("strike_deg", "dip_deg"), own, strict=True):
            if getattr(fault, key) is None:
                draws.assumed[key] = Assumed(value, basis)
    if own_rake_deg is None and fault.rake_deg is None and rake_deg is not None:
        draws.assumed["rake_deg"] = Assumed(rake_deg, _MECHANISM)
    return Orientation(
        own,
        (given(strike_deg, own[0]), given(dip_deg, own[1])),
        given(fault.rake_deg, given(own_rake_deg, rake_deg)),
        each_alone=fault.layout == "0.2" and dip_deg is not None,
    )


def _guess_plane(
    quake: Earthquake, strike_deg: float | None, dip_deg: float | None, draws: Draws
) -> _LikelyPlane:
    """From what the catalog knows of the earthquake. A given angle chooses a nodal plane."""
    stored = quake.model
    assert stored is not None
    tensor = stored.event
    for known, basis in (
        (None if "strike_deg" in stored.borrowed else tensor, _MECHANISM),
        (stored.plane, "the fault of another model of the earthquake"),
    ):
        if known and known.strike_deg is not None and known.dip_deg is not None:
            return _LikelyPlane((known.strike_deg, known.dip_deg), known.rake_deg, basis)
    if tensor.strike_deg is None or tensor.dip_deg is None:
        dips = _INTERPLATE_DIP if quake.tectonic_class == "interplate" else _OTHER_DIP
        strike_deg = draws.value("strike_deg", _ANY_STRIKE) if strike_deg is None else strike_deg
        dip_deg = draws.value("dip_deg", dips) if dip_deg is None else dip_deg
        return _LikelyPlane((strike_deg, dip_deg), None, "drawn, since no mechanism is known")
    if tensor.rake_deg is None:
        return _LikelyPlane((tensor.strike_deg, tensor.dip_deg), None, _MECHANISM)
    first = (tensor.strike_deg, tensor.dip_deg, tensor.rake_deg)
    planes = np.array([first, np.round(auxiliary_plane(first), 1)])
    if strike_deg is not None:
        index = np.abs(wrapped_deg(planes[:, 0] - strike_deg)).argmin()
        basis = "the nodal plane nearest to the given strike"
    elif dip_deg is not None:
        index, basis = np.abs(planes[:, 1] - dip_deg).argmin(), "the nodal plane nearest in dip"
    elif quake.tectonic_class == "interplate":
        index, basis = planes[:, 1].argmin(), "the flatter nodal plane of the mechanism"
    else:
        index = np.intp(draws.value("nodal_plane", [1.0, 2.0]) - 1)
        basis = "either nodal plane of the mechanism"
    strike, dip, rake = planes[index].tolist()
    return _LikelyPlane((strike, dip), rake, basis)


def turn_strike(
    quake: Earthquake, strike_deg: float, turn_deg: float, length_km: float
) -> tuple[float, list[str]]:
    """A strike as it is measured from another meridian, which is `turn_deg` off.

    Release 0.2 left it as it was. That gives a caveat where it moves the end of the fault.
    """
    if quake.fault.layout != "0.2":
        return (strike_deg + turn_deg) % 360, []
    is_misplaced = abs(math.radians(turn_deg)) * length_km > MOST_MISPLACED_KM
    return strike_deg, [OLD_LAYOUT_CAVEAT] * is_misplaced
