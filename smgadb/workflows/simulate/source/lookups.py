"""What a scenario takes from the catalog, in the form in which its stored file keeps a copy."""

import math
import tomllib
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from smgadb.errors import InputError, SmgadbWarning
from smgadb.files.declarative.simulate import SimulateFile
from smgadb.files.declarative.simulate_models import StoredLaw, StoredLaws, StoredModel
from smgadb.files.declarative.simulate_source import RecipeChoices
from smgadb.files.declarative.study_parts import Sourced
from smgadb.files.slip.reading import SLIP_SUFFIXES
from smgadb.physics.laws import PowerLaw, RecipeLaws
from smgadb.storage.catalog.summaries import read_fault_plane
from smgadb.storage.runs import find_run
from smgadb.storage.workspace import Workspace
from smgadb.workflows.catalog.sources import catalog_model
from smgadb.workflows.scaling.recipes import recipe_laws


def find_model(file: SimulateFile, db: Path | str | None) -> StoredModel | None:
    """The file's model, if it names one: its own copy, or the catalog's."""
    if file.model is None:
        return None
    if file.stored_model is not None and file.stored_model.asked_as == file.model:
        return file.stored_model
    if Path(file.model).suffix.lower() in SLIP_SUFFIXES:
        cause = f"{file.model!r} is a file's name, not an id"
        raise InputError(cause, place="model", remedy="Give it as slip_file")
    with Workspace(db).reading() as connection:
        entry = catalog_model(connection, file.model)
        plane = read_fault_plane(connection, entry.event.id)
        run = find_run(connection, entry.study.run_id)
    estimate = tomllib.loads(run["resolved_file"]) if run else {}
    event, stated = _values(entry.event), _values(entry.stated_event)
    stored = {
        "asked_as": file.model,
        "synthetic": entry.study.synthetic,
        "model": _values(entry.model),
        "event": event,
        "borrowed": sorted(event.keys() - stated.keys()),
        "plane": plane,
        "small_events": [_values(small) for small in entry.small_events.values()],
        "estimated_events": [estimate["event"], *estimate.get("small_events", [])]
        if "event" in estimate
        else [],
        "band_hz": estimate.get("band_hz"),
    }
    return StoredModel.model_validate(stored)


def _values(table: Sourced) -> dict[str, Any]:
    """A study's table without its provenance, which stays in the catalog."""
    left_out = {*Sourced.model_fields, "other_moments", "short_period_levels"}

    def bare(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: bare(item) for key, item in value.items() if key not in left_out}
        return [bare(item) for item in value] if isinstance(value, list) else value

    return dict(bare(table.model_dump(exclude_none=True)))


def find_laws(file: SimulateFile, tectonic_class: str, db: Path | str | None) -> StoredLaws | None:
    """The laws that depend on the catalog, if the file asks for any: its own copy, or a new one."""
    choices = file.recipe or RecipeChoices()
    if choices.laws == "published" and not choices.scatter:
        return None
    asked_as = f"{tectonic_class}, {choices.laws}" + (", with scatter" if choices.scatter else "")
    if file.stored_laws is not None and file.stored_laws.asked_as == asked_as:
        return file.stored_laws
    # A law that the catalog cannot fit is warned of, and the report must say so too.
    with warnings.catch_warnings(record=True, action="always", category=SmgadbWarning) as said:
        laws = recipe_laws(tectonic_class, choices.laws, scatter=choices.scatter, db=db)
    tables = [{key: getattr(law, key) for key in StoredLaw.model_fields} for law in laws.all]
    return StoredLaws(
        asked_as=asked_as,
        laws=[StoredLaw(**{k: v for k, v in each.items() if v != math.inf}) for each in tables],
        caveats=[str(w.message) for w in said or [] if w.category is SmgadbWarning],
    )


def laws_of(stored: StoredLaws | None, tectonic_class: str) -> RecipeLaws:
    """The published laws of a class, with the stored ones in their place."""
    published = recipe_laws(tectonic_class)
    if stored is None:
        return published

    def stages(quantity: str) -> tuple[PowerLaw, ...]:
        usual = tuple(law for law in published.all if law.quantity == quantity)
        tables = [law.model_dump(exclude_none=True) for law in stored.laws]
        own = [PowerLaw(tectonic_class=tectonic_class, **table) for table in tables]
        return usual and (tuple(law for law in own if law.quantity == quantity) or usual)

    return replace(
        published,
        short_period_level=stages("a")[0],
        asperity_area=next(iter(stages("sa")), None),
        rupture_area=stages("s"),
    )
