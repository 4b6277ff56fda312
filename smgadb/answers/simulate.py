"""What a simulation answers: the content of its result.json, and what `check` says of its file."""

from typing import NotRequired

from typing_extensions import TypedDict

from smgadb.answers.observed import FitAtPeriod, Residual
from smgadb.answers.presets import PresetAccount
from smgadb.answers.recipe import RecipeSource
from smgadb.answers.sources import SourceAccount


class RealisedSource(TypedDict):
    """One realisation's size and hypocentre. SMGAs alone do not tell the rupture's area."""

    realisation: int
    mw: float
    moment_nm: float
    hypocentre_latitude: float
    hypocentre_longitude: float
    hypocentre_depth_km: float
    asperity_area_km2: float
    rupture_area_km2: float | None


class TypicalSource(RealisedSource):
    """The realisation nearest to the medians. Its level is the source's own, before the preset."""

    short_period_level_nm_s2: float


class SimulatedPatch(TypedDict):
    """A patch, as it was divided for its Green's function."""

    patch: str
    length_km: float
    width_km: float
    area_km2: float
    moment_nm: float
    rise_time_s: float
    nx: int
    nw: int
    nt: int
    stress_ratio: float
    strike_deg: float
    dip_deg: float
    rupture_velocity_km_s: float
    delay_s: float
    stress_drop_mpa: float
    slip_m: float
    top_km: float
    bottom_km: float


class MedianShaking(TypedDict):
    """Medians over the realisations. `p16` and `p84` are the spread of the source alone."""

    pga_m_s2: float
    pgv_m_s: float
    pgd_m: float
    arias_m_s: float
    duration_s: float
    jma_intensity: float | None
    p16_pga_m_s2: float
    p84_pga_m_s2: float
    p16_pgv_m_s: float
    p84_pgv_m_s: float


class SimulatedSite(MedianShaking):
    """A site's horizontal shaking. The `total` percentiles are those of the whole uncertainty."""

    site: str
    latitude: float
    longitude: float
    rupture_distance_km: float
    greens_function: str
    trusted_low_hz: float | None
    trusted_high_hz: float | None
    vs30_m_s: float | None
    total_p16_pga_m_s2: float
    total_p84_pga_m_s2: float
    total_p16_pgv_m_s: float
    total_p84_pgv_m_s: float
    total_p16_jma_intensity: float | None
    total_p84_jma_intensity: float | None
    jma_class: str | None


class SimulatedTrace(MedianShaking):
    """One component at one site, with what was observed there, if anything was."""

    station: str
    component: str
    observed_pga_m_s2: NotRequired[float]
    observed_pgv_m_s: NotRequired[float]
    observed_pgd_m: NotRequired[float]
    observed_arias_m_s: NotRequired[float]
    observed_duration_s: NotRequired[float]
    observed_jma_intensity: NotRequired[float | None]


class VarianceShare(TypedDict):
    """An input's share of the variance of ln PGA and of ln PGV, as a mean over the sites."""

    input: str
    pga_share: float
    pgv_share: float


class SigmaRow(TypedDict):
    """The parts of the method's own error in a measure, as standard deviations of its logarithm."""

    measure: str
    between_events: float
    between_sites: float
    rest: float


class SimulationMethod(TypedDict):
    """The rock is that at the source. `realisations_needed` is the fewest that give sensitivity.

    `sites_with_table` are those of the featured sites that have a table of site terms.
    """

    vs_km_s: float
    density_kg_m3: float
    vertical_ratio: float
    fill_dip: bool
    sites_with_table: list[str]
    realisations_needed: int | None
    sigmas_ln: list[SigmaRow]


_Classed = TypedDict("_Classed", {"class": str | None})


class SimulationAnswer(SourceAccount, _Classed):
    """`sites` and `traces` are those of the first `n_sites_listed` sites.

    `featured_sites` have a waveform or a record. Release 0.2 stored neither them nor `method`.
    """

    title: str
    synthetic: bool
    model_id: str | None
    n_sites: int
    n_sites_listed: int
    n_realisations: int
    typical_realisation: int
    band_hz: tuple[float, float]
    preset: PresetAccount
    source: TypicalSource
    recipe: RecipeSource | None
    patches: list[SimulatedPatch]
    sites: list[SimulatedSite]
    traces: list[SimulatedTrace]
    sensitivity: list[VarianceShare]
    residuals: list[Residual]
    goodness_of_fit: list[FitAtPeriod]
    featured_sites: NotRequired[list[str]]
    method: NotRequired[SimulationMethod]
    dropped: list[dict[str, str]]
    warnings: list[str]


class SimulationCheck(SourceAccount):
    """What a file would run. `varied` names the inputs that differ between realisations."""

    source: str
    preset: str
    min_mw: float
    max_mw: float
    n_realisations: int
    varied: list[str]
    n_sites: int
    n_sites_with_small_event: int
    n_sites_observed: int
    band_hz: list[float]
    dropped: list[dict[str, str]]
    warnings: list[str]
