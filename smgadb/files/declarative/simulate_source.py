"""The tables of a simulation's file that describe its earthquake."""

from contextlib import suppress
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from smgadb.files.declarative.base import Section
from smgadb.files.declarative.common import (
    DEPTH,
    DIP,
    MAGNITUDE,
    MOMENT,
    RAKE,
    SPEED,
    STRESS,
    STRIKE,
    Event,
    Medium,
    Point,
)
from smgadb.files.declarative.parameters import Parameter, Range, extremes, within
from smgadb.physics.geometry import Position, wrapped_deg

Fraction = Annotated[Parameter, within(0, 1, "Give it as a fraction of the fault")]
Size = Annotated[Parameter, within(0.01, 2000, "Give it in km")]
Offset = Annotated[Parameter, within(-2000, 2000, "Give it in km")]
LawOffset = Annotated[Parameter, within(-2, 2, "Give the log10 of the factor")]
VariedLatitude = Annotated[Parameter, within(-90, 90, "Are latitude and longitude swapped?")]
Density = Annotated[float, within(1000, 6000, "Give it in kg/m³")]

_DIVISION = ("nx", "nw", "nt", "stress_ratio")


def middle(parameter: Any) -> Any:
    return None if parameter is None else sum(extremes(parameter)) / 2


def _span_eastward(longitude: Any) -> Any:
    """A range from 179 to -179 crosses the 180th meridian, as a grid's does."""
    with suppress(TypeError, KeyError):
        if longitude["min"] - longitude["max"] > 180:
            return longitude | {"max": longitude["max"] + 360}
    return longitude


def _check_span(longitude: Any) -> Any:
    if isinstance(longitude, Range) and longitude.max - longitude.min > 180:
        raise ValueError("the range runs east from min, around most of the Earth. Swap its ends")
    return longitude


VariedLongitude = Annotated[
    Parameter, BeforeValidator(_span_eastward), within(-180, 360), AfterValidator(_check_span)
]


class ScenarioEvent(Event):
    """The earthquake to simulate. Given `time` or `records`, its records are the observations.

    Its place is required, unless a model, a slip model or a deck gives one.
    """

    latitude: VariedLatitude | None = Field(  # type: ignore[assignment]
        None,
        description="Degrees north: of the hypocentre, unless `fault.place` says otherwise. The "
        "place is required, except beside a model.",
    )
    longitude: VariedLongitude | None = Field(  # type: ignore[assignment]
        None, description="Degrees east."
    )
    depth_km: Annotated[Parameter, DEPTH] | None = Field(None, description="Depth of that place.")  # type: ignore[assignment]
    magnitude: Annotated[Parameter, MAGNITUDE] | None = Field(  # type: ignore[assignment]
        None, description="Mw, where `moment_nm` is absent."
    )

    @model_validator(mode="after")
    def _moment_fits_magnitude(self) -> Self:
        if self.moment_nm is not None and not isinstance(self.magnitude, float | None):
            raise ValueError("magnitude varies, but moment_nm fixes the size. Remove one")
        Event._moment_fits_magnitude(self.central)  # type: ignore[operator]
        return self

    @property
    def central(self) -> Event:
        """The event with each list or range at its middle."""
        varied = {key: getattr(self, key) for key in (*Position._fields, "magnitude")}
        if isinstance(choices := varied["longitude"], list):
            varied["longitude"] = [wrapped_deg(each, choices[0]) for each in choices]
        return Event.model_construct(**dict(self) | {k: middle(v) for k, v in varied.items()})


class SmallEvent(Event):
    """A recorded earthquake that serves as the Green's function."""

    corner_hz: Annotated[float, within(0.005, 100)] | None = Field(
        None, description="Corner frequency, from which N and C are derived."
    )
    stress_drop_mpa: Annotated[float, STRESS] | None = Field(
        None, description="Gives the corner frequency, in place of `corner_hz`."
    )
    end_s: Annotated[float, within(2, 400)] | None = Field(
        None, description="Where its records are cut, after S. Default: 25 s and 0.1 s a km."
    )

    @model_validator(mode="after")
    def _sized(self) -> Self:
        if self.best_moment_nm is None:
            raise ValueError("a small event has no size. Give its moment_nm or magnitude")
        if self.corner_hz and self.stress_drop_mpa:
            raise ValueError("corner_hz and stress_drop_mpa say the same thing. Keep one")
        return self


class ScenarioFault(Section):
    """The plane. It gives listed patches their defaults, and fills or overrides a model."""

    strike_deg: Annotated[Parameter, STRIKE] | None = Field(
        None, description="Clockwise from north, at the event's place. Default: the event's."
    )
    dip_deg: Annotated[Parameter, DIP] | None = Field(
        None, description="Down to the right of the strike. Default: the event's."
    )
    rake_deg: Annotated[float, RAKE] | None = Field(
        None, description="Direction of slip, for the FSP and SRF files; the motion ignores it."
    )
    rupture_velocity_km_s: Annotated[Parameter, SPEED] | None = Field(
        None, description="Default: 0.8 Vs. For a model: its own, else 0.7 to 0.9 Vs."
    )
    place: Literal["hypocentre", "centre", "top"] = Field(
        "hypocentre",
        description="What lies at the event's latitude, longitude and depth: the hypocentre, the "
        "fault's centre, or the middle of its top edge.",
    )
    length_km: Size | None = Field(None, description="Default: from the area.")
    width_km: Size | None = Field(
        None,
        description="Default: square, at most 20 km if crustal, and no taller than the preset's "
        "`seismogenic.deepest_km`.",
    )
    hypocentre_along: Fraction | None = Field(
        None, description="The hypocentre, as a fraction of the length. Default: 0.1 to 0.9."
    )
    hypocentre_down: Fraction | None = Field(
        None,
        description="The same down dip. Default: 0.5 to 0.9, narrowed to keep the fault below the "
        "surface and above the preset's `seismogenic.deepest_km`.",
    )
    stress_drop_mpa: Annotated[Parameter, STRESS] | None = Field(
        None, description="Beside a model: on all its SMGAs or asperities, in place of its own."
    )
    background: bool | None = Field(
        None,
        description="Whether the fault around a model's SMGAs holds the rest of the earthquake's "
        "moment. Default: only if the study gives its SMGAs no moments.",
    )
    layout: Literal["rigid", "0.2"] | None = Field(
        None,
        description="`0.2` is the default of files that releases 0.1 and 0.2 stored, and keeps "
        "their numbers. It lets a long fault move with its hypocentre, and a model's planes part "
        "when the dip is changed. Otherwise the default is `rigid`.",
    )


class AsperityPlace(Section):
    """Where an asperity lies within the room that it has: 0 and 1 are the fault's edges."""

    along: Fraction | None = Field(None, description="Along strike. Default: anywhere.")
    down: Fraction | None = Field(None, description="Down dip. Default: anywhere.")


class RecipeChoices(Section):
    """How the recipe of the event's class is followed."""

    laws: Literal["published", "fitted"] = Field(
        "published", description="`fitted` takes the laws from the catalog."
    )
    scatter: bool = Field(
        False, description="Draw each law's own scatter, normal in log10 and cut at two sigma."
    )
    sa_offset_log10: LawOffset | None = Field(None, description="Shifts the law of Sa (intraslab).")
    a_offset_log10: LawOffset | None = Field(None, description="Shifts the law of A.")
    s_offset_log10: LawOffset | None = Field(None, description="Shifts the law of the whole area.")
    n_asperities: Annotated[int, within(1, 20)] | None = Field(
        None, description="Default: those listed, else from the magnitude."
    )
    asperities: list[AsperityPlace] = Field(
        [], max_length=20, description="Their places, the largest first."
    )
    long_fault: bool | None = Field(
        None, description="Sa = 0.22 S and 14.1 MPa. Default: for crustal faults above 1800 km²."
    )

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if self.n_asperities is not None and len(self.asperities) > self.n_asperities:
            raise ValueError(f"{len(self.asperities)} asperities are placed, above n_asperities")
        return self


class PatchKeys(Section):
    """What a file may say of one SMGA. Beside a model, it changes the SMGA of the same number."""

    length_km: Size | None = Field(None, description="Along strike. Required without a model.")
    width_km: Size | None = Field(None, description="Down dip. Required without a model.")
    nx: Annotated[int, within(1)] | None = Field(None, description="Subfaults along strike.")
    nw: Annotated[int, within(1)] | None = Field(None, description="Subfaults down dip.")
    nt: Annotated[int, within(1, 10_000)] | None = Field(None, description="Summations in time.")
    stress_ratio: Annotated[Parameter, within(0.001, 1000)] | None = Field(
        None, description="Irikura's C."
    )
    moment_nm: Annotated[Parameter, MOMENT] | None = Field(
        None, description="In place of `nx`, `nw`, `nt` and `stress_ratio`."
    )
    stress_drop_mpa: Annotated[Parameter, STRESS] | None = Field(
        None, description="Of a circular crack, in place of `moment_nm`."
    )
    rise_time_s: Annotated[Parameter, within(0.001, 100, "Give it in seconds")] | None = Field(
        None, description="Of the patch. Default: W / (2 Vr)."
    )
    start_along: Annotated[Parameter, within(0.5)] | None = Field(
        None, description="Starting subfault along strike, from 1; needs `nx`. Default: the middle."
    )
    start_down: Annotated[Parameter, within(0.5)] | None = Field(
        None, description="The same down dip."
    )
    along_strike_km: Offset | None = Field(None, description="The start, from the hypocentre.")
    down_dip_km: Offset | None = Field(None, description="The start, from the hypocentre.")
    start: Point | None = Field(None, description="The start as a place, in place of the offsets.")
    delay_s: Annotated[Parameter, within(0, 1000)] | None = Field(
        None, description="When it starts. Default: when a front from the hypocentre arrives."
    )
    rupture_velocity_km_s: Annotated[Parameter, SPEED] | None = Field(
        None, description="Default: the fault's."
    )
    strike_deg: Annotated[Parameter, STRIKE] | None = Field(
        None, description="Default: the fault's."
    )
    dip_deg: Annotated[Parameter, DIP] | None = Field(None, description="Default: the fault's.")
    small_event: str | None = Field(
        None, description="Id of its small event, if there are several."
    )

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        if self.start and (self.along_strike_km is not None or self.down_dip_km is not None):
            raise ValueError("start and the offsets from the hypocentre say the same. Keep one")
        return self


class PatchSpec(PatchKeys):
    """A whole SMGA: with N and C for its small event, or with its moment or its stress drop."""

    length_km: Size
    width_km: Size

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        absent = [key for key in _DIVISION if getattr(self, key) is None]
        ways = [self.stress_ratio or self.nt, self.moment_nm, self.stress_drop_mpa]
        if sum(way is not None for way in ways) != 1:
            raise ValueError(
                "a patch takes its size from one of: nx, nw, nt and stress_ratio; moment_nm; "
                "stress_drop_mpa. Give exactly one"
            )
        if ways[0] is not None and absent:
            raise ValueError(f"N and C lack {', '.join(absent)}. Add what is missing")
        for key, count in (("start_along", "nx"), ("start_down", "nw")):
            start, cells = getattr(self, key), getattr(self, count)
            if start is not None and cells is None:
                raise ValueError(f"{key} counts subfaults. Add {count}")
            if start is not None and extremes(start)[1] > cells + 0.5:
                raise ValueError(f"{key} lies outside the patch, whose {count} is {cells}")
        return self


class ScenarioMedium(Medium):
    """The rock at the source and along the path. For a recipe, Vs defaults to its class's."""

    density_kg_m3: Density | None = Field(
        None, description="At the source: 2700, 3000 or 3300 by class."
    )
    q0: float | None = Field(  # type: ignore[assignment]
        None,
        gt=0,
        description="Q at 1 Hz, in Q(f) = q0 f^q_exponent, for stochastic elements. Default: the "
        "preset's.",
    )
    q_exponent: float | None = Field(  # type: ignore[assignment]
        None, ge=0, le=2, description="Exponent of Q(f). Default: the preset's."
    )
    fmax_hz: Annotated[float, within(0.5, 1000)] | None = Field(
        None,
        description="High cut of stochastic elements, on top of the preset's kappa. Default: the "
        "preset's, if it has one.",
    )
