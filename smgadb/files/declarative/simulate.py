"""The file that `smgadb simulate` runs."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Discriminator,
    Field,
    Tag,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from smgadb.errors import suggestion
from smgadb.files.declarative.base import BadKey, RelativePath
from smgadb.files.declarative.common import BandHz, RunFile
from smgadb.files.declarative.parameters import within
from smgadb.files.declarative.preset import PresetChoice, StoredPreset
from smgadb.files.declarative.scenario_id import ScenarioId
from smgadb.files.declarative.simulate_models import SlipTable, StoredLaws, StoredModel
from smgadb.files.declarative.simulate_output import OutputChoices
from smgadb.files.declarative.simulate_sites import ElementChoices, Ground, SiteGrid, SiteSpec
from smgadb.files.declarative.simulate_source import (
    PatchKeys,
    PatchSpec,
    RecipeChoices,
    ScenarioEvent,
    ScenarioFault,
    ScenarioMedium,
    SmallEvent,
)
from smgadb.files.records.record import Sensor
from smgadb.physics.geometry import Position
from smgadb.physics.summation import DEFAULT_N_PRIME

MOST_REALISATIONS = 2_000
MOST_PATCHES = 50
# The keys that give a source with its earthquake, which other keys may then fill or override.
_FINISHED_SOURCES = ("model", "slip_file", "slip", "egfm_deck")
_SHAPE, _START = ("place", "length_km", "width_km"), ("hypocentre_along", "hypocentre_down")
_OF_MODELS = ("stress_drop_mpa", "background")
_IDLE_FAULT_KEYS = {
    "recipe": _OF_MODELS,
    "model": ("place",),
    **dict.fromkeys(("slip_file", "slip"), (*_SHAPE, "background")),
    **dict.fromkeys(("patches", "egfm_deck"), (*_SHAPE, *_START, *_OF_MODELS)),
}


def _has_finished_source(info: ValidationInfo) -> bool:
    return any(info.data.get(key) for key in _FINISHED_SOURCES)


def _sites_form(value: Any) -> str:
    return "<list>" if isinstance(value, list) else "<file>"


Sites = Annotated[
    Annotated[list[SiteSpec], Tag("<list>")] | Annotated[RelativePath, Tag("<file>")],
    Discriminator(_sites_form),
]


class SimulateFile(RunFile):
    """The source is a model, a slip model or a deck; or else `patches`; or else a recipe."""

    kind: Literal["simulate"] = Field("simulate", description="The command that runs this file.")
    id: ScenarioId | None = Field(
        None,
        description="Its name in the library, where a changed file becomes its new version. "
        "Default: made from the title, or from the earthquake.",
    )
    model: str | None = Field(
        None,
        min_length=1,
        description="Id of an estimated or published model. What its study leaves open is assumed.",
    )
    slip_file: RelativePath | None = Field(
        None, description="A slip model to run cell by cell: an FSP, USGS .param or SRF file."
    )
    slip: SlipTable | None = Field(None, description="The same, written out in this file.")
    egfm_deck: RelativePath | None = Field(None, description="An input deck of the program egfm.")
    realisations: Annotated[int, within(1, MOST_REALISATIONS)] | None = Field(
        None, description="Default: 20, or 1 where nothing is random."
    )
    sites: Sites = Field([], description="A list, or a table: name, latitude, longitude, vs30_m_s.")
    stations: list[str] | None = Field(
        None,
        description="The stations of the records that are sites too. Default: those with a usable "
        "small event, else all.",
    )
    sensor: Sensor = Field("surface", description="Preferred where a station has both.")
    band_hz: BandHz | None = Field(
        None, description="Pass band: 0.2 to 10 with a recorded small event, else 0.05 to 25."
    )
    sampling_hz: Annotated[float, within(10, 1000)] = Field(100.0, description="Samples a second.")
    n_prime: int = Field(DEFAULT_N_PRIME, ge=1, description="n' of the rise-time filter.")
    jitter: Annotated[float, within(0, 1)] | None = Field(
        None,
        description="Seeded shift of each subfault, as a fraction of its size. Default: 0 where N "
        "and C are given for a recorded small event, else 1.",
    )
    event: ScenarioEvent | None = Field(
        None, description="The earthquake. Beside a model, it fills or overrides the model's."
    )
    small_events: list[SmallEvent] = Field([], description="Recorded Green's functions.")
    fault: ScenarioFault = Field(ScenarioFault(), description="The plane and its rupture.")
    recipe: RecipeChoices | None = Field(None, description="Laws, scatter and asperities.")
    patches: list[PatchKeys] = Field(
        [], max_length=MOST_PATCHES, description="Explicit SMGAs, or changes to those of a model."
    )
    medium: ScenarioMedium = Field(ScenarioMedium(), description="Velocities, density, Q and fmax.")
    preset: PresetChoice | None = Field(
        None,
        description="Path, ground and duration of stochastic elements: `crustal`, `interplate`, "
        "`intraslab`, an earlier release's (`crustal-0.2`, `plain`), a .toml file of your own, or "
        "its tables. Default: that of the event's class.",
    )
    ground: Ground = Field(Ground(), description="The ground under the sites.")
    elements: ElementChoices = Field(ElementChoices(), description="The stochastic small events.")
    grid: SiteGrid | None = Field(None, description="More sites, for a map.")
    output: OutputChoices = Field(OutputChoices(), description="Spectra and files.")
    stored_model: StoredModel | None = Field(
        None,
        description="Written by a run: `model` as the catalog had it, which is then used in the "
        "catalog's place. Remove it to look the model up again.",
    )
    stored_laws: StoredLaws | None = Field(
        None, description="Written by a run: likewise, the laws that it took from the catalog."
    )
    stored_preset: StoredPreset | None = Field(
        None,
        description="Written by a run: likewise, the tables of its shipped preset, or of its own "
        "preset's base.",
    )
    written_by: str | None = Field(None, description="Written by a run: its release of smgadb.")

    @property
    def source_key(self) -> str:
        """The key that gives the source."""
        return next(
            (key for key in (*_FINISHED_SOURCES, "patches") if getattr(self, key)), "recipe"
        )

    @property
    def small_by_id(self) -> dict[str, SmallEvent]:
        return {e.id or f"small-{n}": e for n, e in enumerate(self.small_events, start=1)}

    @field_validator("event")
    @classmethod
    def _placed(cls, event: ScenarioEvent | None, info: ValidationInfo) -> ScenarioEvent | None:
        if event is not None and not _has_finished_source(info):
            for key in Position._fields:
                if getattr(event, key) is None:
                    raise BadKey(key, "is missing. Add it")
        return event

    @field_validator("patches", mode="before")
    @classmethod
    def _whole_patches(cls, patches: Any, info: ValidationInfo) -> Any:
        if _has_finished_source(info):
            return patches
        return TypeAdapter(list[PatchSpec]).validate_python(patches, context=info.context)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        ways = [key for key in _FINISHED_SOURCES if getattr(self, key)]
        if self.patches and not (self.model or self.egfm_deck):
            ways.append("patches")
        if self.recipe and ways and not self.model:
            ways.append("recipe")
        if len(ways) > 1:
            raise ValueError(f"{' and '.join(ways)} each give the source. Keep one")
        if self.event is None and self.source_key in ("recipe", "patches"):
            raise ValueError("there is no earthquake. Add [event], or a `model` from the catalog")
        for key in _IDLE_FAULT_KEYS[self.source_key]:
            if getattr(self.fault, key) != getattr(ScenarioFault(), key):
                raise ValueError(f"fault.{key} has no effect beside `{self.source_key}`. Remove it")
        return self

    @model_validator(mode="after")
    def _oriented(self) -> Self:
        listed = [patch for patch in self.patches if isinstance(patch, PatchSpec)]
        by_recipe = self.source_key == "recipe"
        for number, patch in enumerate([self.fault] if by_recipe else listed, 1):
            for key in ("strike_deg", "dip_deg"):
                if all(
                    getattr(table, key, None) is None for table in (patch, self.fault, self.event)
                ):
                    whose = f" or to patch {number}" if self.patches else ""
                    raise ValueError(f"the plane has no {key}. Add it to [fault]{whose}")
        if by_recipe and self.event and self.event.tectonic_class is None:
            raise ValueError("a recipe needs event.class. Add crustal, interplate or intraslab")
        return self

    @model_validator(mode="after")
    def _small_events_agree(self) -> Self:
        known = self.small_by_id
        if len(known) < len(self.small_events):
            raise ValueError("two small_events have the same id. Rename one")
        if len(known) > 1 and not (self.model or self.patches):
            source = "recipe" if self.source_key == "recipe" else "slip model or a deck"
            raise ValueError(f"a {source} is summed with one small event. Keep one")
        for number, patch in enumerate(self.patches, 1):
            if patch.small_event is not None and patch.small_event not in known:
                remedy = suggestion(patch.small_event, known) if known else "Add [[small_events]]"
                raise ValueError(f"small_event {patch.small_event!r} is not listed. {remedy}")
            if not isinstance(patch, PatchSpec):
                continue
            if patch.small_event is None and len(known) > 1:
                raise ValueError(
                    f"patch {number} does not say which small_event is its own. Add it"
                )
            if patch.nt is not None and not known:
                raise ValueError(
                    f"patch {number} gives N and C, but no small event is listed. Add "
                    "[[small_events]], or give the patch's moment_nm in their place"
                )
        return self

    @model_validator(mode="after")
    def _sampled_finely_enough(self) -> Self:
        highest_hz = max(self.output.frequencies_hz[-1], (self.band_hz or (0, 0))[0])
        if highest_hz >= self.sampling_hz / 2:
            raise ValueError(
                f"sampling_hz of {self.sampling_hz:g} cannot hold {highest_hz:g} Hz. Raise it, or "
                "lower output.frequencies_hz and band_hz"
            )
        return self
