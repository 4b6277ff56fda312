"""The file that `smgadb estimate` runs."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from smgadb.errors import suggestion
from smgadb.files.declarative.base import RelativePath, Section
from smgadb.files.declarative.common import (
    DIP,
    SPEED,
    STRIKE,
    BandHz,
    Event,
    Fault,
    Medium,
    Point,
    RunFile,
)
from smgadb.files.declarative.estimate_search import (
    CheckChoices,
    PriorChoices,
    SearchChoices,
    SharedErrors,
)
from smgadb.files.declarative.parameters import (
    Choices,
    Range,
    Span,
    Value,
    form_of,
    within,
)
from smgadb.files.records.record import Sensor
from smgadb.physics.summation import DEFAULT_N_PRIME
from smgadb.physics.units import moment_magnitude

MOST_PATCHES = 8
MOST_SUBFAULTS_A_SIDE = 100


class Shared(Section):
    """`{ same_as = 1 }`: one value for this patch and an earlier one."""

    same_as: int = Field(ge=1, description="Number of the patch, counted from 1.")


def _form(value: Any) -> str:
    keys = [str(key).lower() for key in value] if isinstance(value, dict) else []
    return "<shared>" if isinstance(value, Shared) or "same_as" in keys else form_of(value)


def _whole(parameter: Any) -> Any:
    if isinstance(parameter, Range):
        numbers = [parameter.min, parameter.max, parameter.step or 1]
    else:
        numbers = parameter if isinstance(parameter, list) else [parameter]
    if any(isinstance(number, float) and not number.is_integer() for number in numbers):
        raise ValueError("counts subfaults, so it must be a whole number")
    return parameter


def _forward(window: tuple[float, float]) -> tuple[float, float]:
    if not 2 <= window[1] - window[0] <= 400 or window[1] < 1:
        raise ValueError(
            "a window is [start, end] in s from S: 2 to 400 s long, and ending after S"
        )
    return window


Searched = Annotated[
    Value | Choices | Span | Annotated[Shared, Tag("<shared>")], Discriminator(_form)
]
Count = Annotated[Searched, within(1, MOST_SUBFAULTS_A_SIDE), AfterValidator(_whole)]
Size = Annotated[Searched, within(0.01, 1000, "Give it in km")]
Duration = Annotated[Searched, within(0.001, 100, "Give it in seconds")]
Offset = Annotated[Searched, within(-1000, 1000, "Give it in km")]
Window = Annotated[tuple[float, float], AfterValidator(_forward)]

EXCLUSIVE_KEYS = (
    ("length_km", "subfault_length_km"),
    ("width_km", "subfault_width_km"),
    ("rise_time_s", "small_rise_time_s"),
    ("stress_ratio", "high_level"),
)


class PatchSearch(Section):
    """One SMGA. What is left out is derived from the records or searched over a wide range."""

    small_event: str | None = Field(
        None, description="Id of its small event. Default: the search chooses."
    )
    strike_deg: Annotated[float, STRIKE] | None = Field(None, description="Default: the fault's.")
    dip_deg: Annotated[float, DIP] | None = Field(None, description="Default: the fault's.")
    nx: Count | None = Field(None, description="Subfaults along strike. Default: from the ratio.")
    nw: Count | None = Field(None, description="Subfaults down dip. Default: `nx`.")
    nt: Count | None = Field(None, description="Summations in time. Default: `nx`.")
    stress_ratio: Annotated[Searched, within(0.001, 1000)] | None = Field(
        None, description="Irikura's C. Default: from the ratio."
    )
    high_level: Annotated[Searched, within(0.001, 100_000)] | None = Field(
        None, description="C times `nx`, in place of `stress_ratio`: for a searched `nx`."
    )
    ratio_window_s: Window | None = Field(
        None,
        description="Takes N and C from this patch's own wave packet: the window around the S "
        "arrival from its fixed start.",
    )
    length_km: Size | None = Field(None, description="Length of the patch.")
    width_km: Size | None = Field(None, description="Width. Default: square subfaults.")
    subfault_length_km: Size | None = Field(
        None, description="Length of the small event, in place of `length_km`."
    )
    subfault_width_km: Size | None = Field(None, description="In place of `width_km`.")
    rise_time_s: Duration | None = Field(None, description="Rise time of the patch.")
    small_rise_time_s: Duration | None = Field(
        None, description="Rise time of the small event, in place of `rise_time_s`."
    )
    start_along: Count | None = Field(None, description="Starting subfault along strike, from 1.")
    start_down: Count | None = Field(None, description="Starting subfault down dip, from 1.")
    along_strike_km: Offset | None = Field(None, description="The start, from the hypocentre.")
    down_dip_km: Offset | None = Field(None, description="The start, from the hypocentre.")
    start: Point | None = Field(None, description="The start as a place, in place of the offsets.")
    located: RelativePath | None = Field(
        None, description="The result.json of `locate`, which fixes the start and its delay."
    )
    delay_s: Annotated[Searched, within(0, 1000)] | None = Field(
        None, description="When it starts, after the origin time."
    )
    rupture_velocity_km_s: Annotated[Searched, SPEED] | None = Field(
        None, description="Default: 0.5 to 0.9 of Vs."
    )

    @property
    def has_strength(self) -> bool:
        return self.stress_ratio is not None or self.high_level is not None

    @property
    def is_placed(self) -> bool:
        return self.start is not None or self.along_strike_km is not None

    @property
    def is_sized(self) -> bool:
        sizes = (self.length_km, self.width_km, self.subfault_length_km, self.subfault_width_km)
        return any(size is not None for size in sizes)

    @property
    def presumes_a_small_event(self) -> bool:
        """Whether it gives a number that holds for one small event only."""
        sizes = (self.subfault_length_km, self.subfault_width_km, self.small_rise_time_s)
        given = (self.nx, self.ratio_window_s, self.start_along, self.start_down, *sizes)
        return self.has_strength or any(value is not None for value in given)

    @model_validator(mode="after")
    def _said_once(self) -> Self:
        places = [(a, b) for a in ("start", "located") for b in ("along_strike_km", "down_dip_km")]
        for first, second in (
            *EXCLUSIVE_KEYS,
            *places,
            ("start", "located"),
            ("located", "delay_s"),
        ):
            if getattr(self, first) is not None and getattr(self, second) is not None:
                raise ValueError(f"{first} and {second} say the same thing. Keep one")
        if self.nx is None and (self.nw is not None or self.nt is not None):
            raise ValueError("nw and nt need nx. Add it")
        return self


class DataChoices(Section):
    """Which traces are fitted, and how they are timed."""

    stations: list[str] = Field([], description="Use only these; all by default.")
    exclude: list[str] = Field([], description="Leave these stations out.")
    sensor: Sensor = Field("surface", description="Preferred where a station has both.")
    s_arrivals: Literal["predicted", "refined"] = Field(
        "predicted",
        description="`refined` picks the small event's S onset on the waveform, and moves the "
        "target's by as much. An event's `s_picks` override both.",
    )
    time_zero: Literal["hypocentre", "first_patch"] = Field(
        "hypocentre", description="Whose S arrival the windows and the target's picks refer to."
    )
    small_end_s: float | None = Field(
        None, ge=2, description="Cut the small event this long after S, before a later earthquake."
    )
    least_signal_to_noise: float = Field(2.0, ge=0, description="Bounds each trace's usable band.")
    narrow_bands: bool = Field(
        True, description="Raise a trace's lower corner to its usable band; else all use `band_hz`."
    )


class MisfitChoices(Section):
    """The two terms: a low-band waveform, and the envelope of acceleration in `band_hz`."""

    window_s: Window = Field((-2.0, 18.0), description="Start and end, from the S arrival.")
    waveform: Literal["velocity", "displacement"] = Field("velocity", description="What is fitted.")
    waveform_high_hz: float = Field(1.0, gt=0, description="Top of the waveform's band.")


class Combination(Section):
    """C and N of one patch in one case."""

    stress_ratio: float = Field(gt=0, description="Irikura's C.")
    nx: int = Field(ge=1, le=MOST_SUBFAULTS_A_SIDE, description="Subfaults along strike.")
    nw: int = Field(ge=1, le=MOST_SUBFAULTS_A_SIDE, description="Subfaults down dip.")
    nt: int = Field(ge=1, le=MOST_SUBFAULTS_A_SIDE, description="Summations in time.")


class RatioChoices(Section):
    """Where N and C come from, for the patches that do not give them."""

    low_level: float | None = Field(None, gt=1, description="U0/u0, in place of the fitted one.")
    high_level: float | None = Field(None, gt=0, description="A0/a0, in place of the fitted one.")
    stress_contrasts: list[Annotated[float, Field(ge=1)]] = Field(
        [1.0, 1.5, 2.0], min_length=1, description="Ratios of C between patches to try as cases."
    )
    combinations: list[list[Combination]] = Field(
        [], description="The cases written out, each a list with an entry a patch."
    )

    @property
    def gives_levels(self) -> bool:
        return bool(self.combinations or (self.low_level and self.high_level))


class EstimateFile(RunFile):
    """Two events, their records, a fault plane and the number of SMGAs are enough."""

    kind: Literal["estimate"] = Field("estimate", description="The command that runs this file.")
    id: str | None = Field(
        None, description="Name of the model in the catalog, after the event's id and a slash."
    )
    n_patches: int | None = Field(
        None, ge=1, le=MOST_PATCHES, description="Number of SMGAs, in place of `patches`."
    )
    small_event: str | None = Field(
        None, description="Id of the one to use; else the search chooses."
    )
    band_hz: BandHz = Field((0.2, 10.0), description="Band of the envelopes, peaks and ratio.")
    n_prime: int = Field(DEFAULT_N_PRIME, ge=1, description="n' of the rise-time filter.")
    event: Event = Field(description="The target.")
    small_events: list[Event] = Field(min_length=1, description="Candidate Green's functions.")
    fault: Fault = Field(description="The plane on which starts are placed.")
    medium: Medium = Field(Medium(), description="Velocities and Q.")
    patches: list[PatchSearch] = Field([], max_length=MOST_PATCHES, description="The SMGAs.")
    data: DataChoices = Field(DataChoices(), description="Choice and timing of traces.")
    misfit: MisfitChoices = Field(MisfitChoices(), description="What is fitted.")
    ratio: RatioChoices = Field(RatioChoices(), description="N and C.")
    priors: PriorChoices = Field(PriorChoices(), description="The physical defaults.")
    search: SearchChoices = Field(SearchChoices(), description="The optimiser.")
    checks: CheckChoices = Field(CheckChoices(), description="Uncertainty and comparisons.")
    shared_errors: SharedErrors = Field(
        SharedErrors(), description="Errors common to all stations."
    )
    slip_model: RelativePath | None = Field(
        None, description="A slip model's file, over which the report draws the patches."
    )

    @property
    def patch_searches(self) -> list[PatchSearch]:
        return self.patches or [PatchSearch()] * (self.n_patches or 1)

    @property
    def small_by_id(self) -> dict[str, Event]:
        return {e.id or f"small-{n}": e for n, e in enumerate(self.small_events, start=1)}

    @property
    def vs_km_s(self) -> float:
        """At the hypocentre."""
        return self.medium.source_vs_km_s(self.event.depth_km)

    def is_free(self, patch: PatchSearch) -> bool:
        """Whether the search chooses a patch's small event."""
        ratio = self.ratio
        presumed = ratio.combinations or ratio.low_level or ratio.high_level
        return not (
            self.small_event or patch.small_event or presumed or patch.presumes_a_small_event
        )

    def small_moment_nm(self, name: str) -> float:
        moment_nm = self.small_by_id[name].best_moment_nm
        assert moment_nm is not None  # a file without it is refused
        return moment_nm

    @model_validator(mode="after")
    def _events_agree(self) -> Self:
        if len(self.small_by_id) < len(self.small_events):
            raise ValueError("two small_events have the same id. Rename one")
        for name in (self.small_event, *(patch.small_event for patch in self.patches)):
            if name is not None and name not in self.small_by_id:
                remedy = suggestion(name, self.small_by_id)
                raise ValueError(f"small_event {name!r} is not among small_events. {remedy}")
        target_nm = self.event.best_moment_nm
        for name, small in self.small_by_id.items():
            if small.best_moment_nm is None:
                raise ValueError(f"small event {name} has no size. Give its moment_nm or magnitude")
            if target_nm is not None and small.best_moment_nm >= target_nm:
                raise ValueError(
                    f"small event {name} (Mw {moment_magnitude(small.best_moment_nm):.1f}) is no "
                    f"smaller than the target (Mw {moment_magnitude(target_nm):.1f}). "
                    "Are [event] and [[small_events]] swapped?"
                )
        return self

    @model_validator(mode="after")
    def _choices_agree(self) -> Self:
        count = len(self.patch_searches)
        if self.n_patches not in (None, count):
            raise ValueError(f"n_patches is {self.n_patches}, but {count} are listed. Remove it")
        if not self.band_hz[0] < self.misfit.waveform_high_hz <= self.band_hz[1]:
            raise ValueError("misfit.waveform_high_hz must lie inside band_hz")
        if any(len(combination) != count for combination in self.ratio.combinations):
            raise ValueError(f"each of ratio.combinations needs {count} entries, one a patch")
        for key in self.search.cases_over:
            if key not in PatchSearch.model_fields:
                remedy = suggestion(key, PatchSearch.model_fields)
                raise ValueError(f"search.cases_over: {key!r} is no patch key. {remedy}")
        for number, patch in enumerate(self.patches, start=1):
            for key, value in patch:
                if isinstance(value, Shared) and value.same_as >= number:
                    raise ValueError(f"patches[{number}].{key}: same_as must name an earlier patch")
        return self
