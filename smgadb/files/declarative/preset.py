"""A preset's file: the path, the ground and the duration of stochastic elements in a region."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from smgadb.errors import suggestion
from smgadb.files.declarative.base import BadKey, RelativePath, Section
from smgadb.files.declarative.preset_terms import (
    DurationKeys,
    HighCutKeys,
    LevelKeys,
    LimitKeys,
    NonlinearKeys,
    PathKeys,
    RegionKeys,
    RockKeys,
    SeismogenicKeys,
    SigmaKeys,
    SoilKeys,
)

ShippedPreset = Literal[
    "crustal", "interplate", "intraslab", "crustal-0.2", "interplate-0.2", "intraslab-0.2", "plain"
]
SHIPPED_PRESETS: tuple[str, ...] = get_args(ShippedPreset)
_HEAD = ("kind", "name", "description", "base")


class PresetFile(Section):
    """Each table that is given replaces the whole of that table in the base."""

    kind: Literal["preset"] = Field("preset", description="What this file is.")
    name: str | None = Field(
        None,
        min_length=1,
        max_length=100,
        description="Shown in results. Default: the file's name.",
    )
    description: str | None = Field(None, description="What it is for, in a sentence.")
    base: ShippedPreset | None = Field(
        None, description="Gives the tables that are left out. Default: that of the event's class."
    )
    limits: LimitKeys | None = Field(None, description="Where it holds; beyond, a run warns.")
    seismogenic: SeismogenicKeys | None = Field(None, description="How deep a fault may reach.")
    level: LevelKeys | None = Field(None, description="Corrects the short-period level.")
    path: PathKeys | None = Field(None, description="Q and geometric spreading.")
    rock: RockKeys | None = Field(None, description="Amplification up to the reference ground.")
    region: RegionKeys | None = Field(None, description="A further factor at every site.")
    high_cut: HighCutKeys | None = Field(None, description="Kappa and fmax.")
    soil: SoilKeys | None = Field(None, description="The linear term of Vs30.")
    nonlinear: NonlinearKeys | None = Field(None, description="Soft ground in strong shaking.")
    duration: DurationKeys | None = Field(None, description="How long an element lasts.")
    sigma: SigmaKeys | None = Field(None, description="The method's own error.")


TABLES = tuple(key for key in PresetFile.model_fields if key not in _HEAD)
# A term that is added later is optional, and is off where its table is absent.
_NEEDED_TABLES = (
    *("limits", "seismogenic", "level", "path", "rock", "region", "high_cut", "soil"),
    *("nonlinear", "duration", "sigma"),
)


class StoredPreset(PresetFile):
    """A shipped preset as a run found it. No table comes from a base."""

    asked_as: str = Field(description="Its name, and the class that it was looked up for.")

    @model_validator(mode="after")
    def _whole(self) -> Self:
        for key in _NEEDED_TABLES:
            if getattr(self, key) is None:
                raise BadKey(key, "is missing. Put it back, or remove all of [stored_preset]")
        return self


def _form_of_preset(value: Any) -> str:
    if isinstance(value, Mapping | PresetFile):
        return "<table>"
    is_file = isinstance(value, Path) or str(value).strip().lower().endswith(".toml")
    return "<file>" if is_file else "<name>"


def _shipped(name: str) -> str:
    if name.lower() not in SHIPPED_PRESETS:
        remedy = suggestion(name.lower(), SHIPPED_PRESETS)
        raise ValueError(f"{name!r} is neither a shipped preset nor a .toml file. {remedy}")
    return name.lower()


# The table stands first, or pydantic 2.8 would write it out as if it were a path.
PresetChoice = Annotated[
    Annotated[PresetFile, Tag("<table>")]
    | Annotated[str, AfterValidator(_shipped), Tag("<name>")]
    | Annotated[RelativePath, Tag("<file>")],
    Discriminator(_form_of_preset),
]
"""A shipped preset's name, a preset's file, or its content as a table."""
