"""What `check` answers: a file's `kind`, and what was found in a file of that kind."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from smgadb.answers.estimate import EstimatePlan
from smgadb.answers.presets import PresetCheck
from smgadb.answers.short_period_level import LevelAtStation
from smgadb.answers.simulate import SimulationCheck


class LocateCheck(TypedDict):
    n_picks: int
    n_nodes: int


class TeleseismicCheck(TypedDict):
    """The last four keys need waveforms."""

    depth_km: float
    vp_km_s: float
    vs_km_s: float
    density_kg_m3: float
    rigidity_pa: float
    length_to_width: float
    azimuthal_gap_deg: NotRequired[float]
    normalised: NotRequired[bool]
    stations: NotRequired[list[dict[str, Any]]]
    dropped: NotRequired[list[dict[str, str]]]


class LevelCheck(TypedDict):
    n_stations: int
    duration_s: float
    stations: list[LevelAtStation]
    dropped: list[dict[str, str]]


class PlannedFit(TypedDict):
    """`note` says why there is no law."""

    law: str
    label: str
    n_events: int
    note: str | None


class ReportCheck(TypedDict):
    n_events: int
    n_models: int
    n_comparisons: int
    n_scenarios: int
    fits: list[PlannedFit]


class CheckedSimulation(SimulationCheck):
    kind: Literal["simulate"]


class CheckedEstimate(EstimatePlan):
    kind: Literal["estimate"]


class CheckedLocation(LocateCheck):
    kind: Literal["locate"]


class CheckedTeleseismic(TeleseismicCheck):
    kind: Literal["teleseismic"]


class CheckedLevel(LevelCheck):
    kind: Literal["short-period-level"]


class CheckedPreset(PresetCheck):
    kind: Literal["preset"]


class CheckedReport(ReportCheck):
    kind: Literal["report"]


class CheckedStudy(TypedDict):
    kind: Literal["study"]


CheckAnswer = (
    CheckedSimulation
    | CheckedEstimate
    | CheckedLocation
    | CheckedTeleseismic
    | CheckedLevel
    | CheckedPreset
    | CheckedReport
    | CheckedStudy
)
