"""The quantities and tables that every kind of file spells the same way."""

from datetime import datetime
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from smgadb.files.dates import parse_time
from smgadb.files.declarative.base import RelativePath, Section
from smgadb.files.declarative.parameters import within
from smgadb.files.encodings import Encoding
from smgadb.physics.geometry import Position
from smgadb.physics.rays import VelocityModel
from smgadb.physics.units import moment_magnitude, seismic_moment_nm


def _time(value: Any) -> datetime:
    return parse_time(value if isinstance(value, datetime) else str(value))


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if not 0 < pair[0] < pair[1]:
        raise ValueError("a band is [low, high], both above zero")
    return pair


TectonicClass = Literal["crustal", "interplate", "intraslab"]
Time = Annotated[datetime, BeforeValidator(_time)]
BandHz = Annotated[tuple[float, float], AfterValidator(_rising)]
Latitude = Annotated[float, within(-90, 90, "Are latitude and longitude swapped?")]
Longitude = Annotated[float, within(-180, 360)]

DEPTH = within(0, 800, "Give it in km, positive down")
STRIKE = within(0, 360)
DIP = within(0, 90, "For a dip past the vertical, use 180 minus it and add 180 to the strike")
RAKE = within(-180, 360)
MAGNITUDE = within(-2, 10)
MOMENT = within(1e6, 5e23, "Give it in N m: 1 N m is 1e7 dyne cm")
STRESS = within(1e-3, 2000, "Give it in MPa: 1 MPa is 1e6 Pa, or 10 bar")
LOWEST_VS30_M_S, HIGHEST_VS30_M_S = 50, 5000
VS30 = within(LOWEST_VS30_M_S, HIGHEST_VS30_M_S, "Give it in m/s")
SPEED = within(0.1, 15, "Give it in km/s")

# A moment this far from its magnitude is in other units; dyne cm adds 4.67.
_MAGNITUDE_TOLERANCE = 2.0
# Two values of Mw differ by their rounding and their agencies. Local magnitudes stray further.
_MW_TOLERANCE, _LOCAL_TOLERANCE = 0.2, 0.8


class Event(Section):
    """An earthquake: the target, or a small event that serves as its Green's function."""

    id: str | None = Field(None, description="Short name, used in results and in the catalog.")
    name: str | None = Field(None, description="Name for titles.")
    time: Time | None = Field(None, description="Origin time with its zone (`Z`, `+09:00`).")
    latitude: Latitude = Field(description="Epicentre, degrees north.")
    longitude: Longitude = Field(description="Epicentre, degrees east.")
    depth_km: Annotated[float, DEPTH] = Field(description="Depth of the hypocentre.")
    magnitude: Annotated[float, MAGNITUDE] | None = Field(
        None, description="Taken as Mw where `moment_nm` is absent."
    )
    moment_nm: Annotated[float, MOMENT] | None = Field(None, description="Seismic moment.")
    tectonic_class: TectonicClass | None = Field(None, alias="class", description="Tectonic class.")
    strike_deg: Annotated[float, STRIKE] | None = Field(None, description="Mechanism: strike.")
    dip_deg: Annotated[float, DIP] | None = Field(None, description="Mechanism: dip.")
    rake_deg: Annotated[float, RAKE] | None = Field(None, description="Mechanism: rake.")
    records: str | None = Field(
        None,
        description="Subfolder or pattern (`*1739.*`) of its files within the records folder. "
        "If absent, records are matched by time.",
    )
    s_picks: dict[str, Time] = Field({}, description="S arrival times by station.")

    @model_validator(mode="after")
    def _moment_fits_magnitude(self) -> Self:
        if self.moment_nm is not None and self.magnitude is not None:
            implied = moment_magnitude(self.moment_nm)
            if abs(implied - self.magnitude) > _MAGNITUDE_TOLERANCE:
                raise ValueError(
                    f"moment_nm {self.moment_nm:.3g} is Mw {implied:.1f}, but magnitude is "
                    f"{self.magnitude:g}. Give the moment in N m: 1 N m is 1e7 dyne cm"
                )
        return self

    @property
    def hypocentre(self) -> Position:
        return Position(self.latitude, self.longitude, self.depth_km)

    @property
    def best_moment_nm(self) -> float | None:
        """The stated moment, else that of the magnitude."""
        if self.moment_nm is None and self.magnitude is not None:
            return seismic_moment_nm(self.magnitude)
        return self.moment_nm


def size_caveats(*events: Event, is_mw: bool = False) -> list[str]:
    """For each event whose moment disagrees with its magnitude: a local one, unless `is_mw`."""
    return [
        f"The moment_nm of {event.id or event.name or 'an event'} is Mw {implied:.2f}, but its "
        f"magnitude is {event.magnitude:g}. The moment is used: remove whichever is wrong."
        for event in events
        if event.moment_nm is not None
        and event.magnitude is not None
        and abs((implied := moment_magnitude(event.moment_nm)) - event.magnitude)
        > (_MW_TOLERANCE if is_mw else _LOCAL_TOLERANCE)
    ]


class Point(Section):
    """A place in the Earth."""

    latitude: Latitude = Field(description="Degrees north.")
    longitude: Longitude = Field(description="Degrees east.")
    depth_km: Annotated[float, DEPTH] = Field(description="Depth.")

    @property
    def position(self) -> Position:
        return Position(self.latitude, self.longitude, self.depth_km)


class Fault(Section):
    """The plane through the hypocentre."""

    strike_deg: Annotated[float, STRIKE] = Field(description="Clockwise from north.")
    dip_deg: Annotated[float, DIP] = Field(description="Down to the right of the strike.")
    rake_deg: Annotated[float, RAKE] | None = Field(None, description="Direction of slip.")


class Layer(Section):
    """One flat layer."""

    top_km: Annotated[float, DEPTH] = Field(description="Depth of its top.")
    vs_km_s: Annotated[float, SPEED] = Field(description="S-wave velocity.")


class Medium(Section):
    """The rock between source and stations."""

    vs_km_s: Annotated[float, SPEED] | None = Field(
        None,
        description="S-wave velocity at the source. Default: that of its layer, else 3.5 above "
        "30 km and 4.5 below.",
    )
    layers: list[Layer] = Field([], description="A 1-D model for rays; straight rays if absent.")
    q0: float = Field(110.0, gt=0, description="Q at 1 Hz, in Q(f) = q0 f^q_exponent.")
    q_exponent: float = Field(0.69, ge=0, le=2, description="Exponent of Q(f).")

    @model_validator(mode="after")
    def _layers_descend(self) -> Self:
        tops_km = [layer.top_km for layer in self.layers]
        if tops_km and (tops_km[0] != 0 or any(a >= b for a, b in pairwise(tops_km))):
            raise ValueError("layers must start at top_km = 0 and go down in order")
        return self

    def source_vs_km_s(self, depth_km: float) -> float:
        return self.vs_km_s or self.velocity_model(depth_km).velocity_at(depth_km)

    def velocity_model(self, source_depth_km: float) -> VelocityModel:
        if self.layers:
            return VelocityModel(
                tuple(layer.top_km for layer in self.layers),
                tuple(layer.vs_km_s for layer in self.layers),
            )
        return VelocityModel.uniform(self.vs_km_s or (3.5 if source_depth_km < 30 else 4.5))


class RunFile(Section):
    """What every runnable file may say. Each kind adds `kind` with its own name."""

    title: str | None = Field(None, description="Heading of the report.")
    synthetic: bool = Field(False, description="Labels the data, and so the result, as synthetic.")
    records: RelativePath | None = Field(
        None, description="Folder of records; `--records` overrides it."
    )
    seed: int = Field(1, ge=0, description="Seed of every random choice.")
    encoding: Encoding | None = Field(
        None,
        description="Encoding of the tables and text records that are not in Unicode, such as "
        "`gbk`.",
    )
