"""Imported studies beside those that the catalog holds: older editions, and clashes of names."""

import math
from collections.abc import Sequence
from typing import TypeVar

from smgadb.errors import counted, warn
from smgadb.files.declarative.study import Study
from smgadb.files.declarative.study_parts import Sourced, StudyModel, slug
from smgadb.storage.catalog.ids import list_published, needs_longer_id, read_aliases
from smgadb.storage.catalog.read import load_studies
from smgadb.storage.workspace import Connection

Origin = TypeVar("Origin")


def in_current_edition(
    connection: Connection, studies: Sequence[tuple[Origin, Study]]
) -> list[tuple[Origin, Study]]:
    """The studies, with a published one that an earlier release exported as it is published now.

    Such a study has the catalog's numbers, but lacks later additions and corrections. One whose
    numbers were changed stays as it is, and will be refused.
    """
    ids = list_published(connection, (study.id for _, study in studies))
    if not ids:
        return list(studies)
    held = {study.id: study for study in load_studies(connection, ids)}
    aliases = read_aliases(connection)
    current = [
        (origin, _current(study, held[study.id], aliases) if study.id in held else study)
        for origin, study in studies
    ]
    older = sum(before != after for (_, before), (_, after) in zip(studies, current, strict=True))
    if older:
        warn(
            f"{counted(older, 'published study', 'published studies')} had the catalog's numbers "
            "but other details, as an earlier release exports them. The catalog's own are kept"
        )
    return current


def _current(study: Study, held: Study, aliases: dict[str, str]) -> Study:
    events, models = {e.id: e for e in held.events}, {m.id: m for m in held.models}
    model_ids = [aliases.get(str(model.id), model.id) for model in study.models]
    if not (set(model_ids) <= models.keys() and all(e.id in events for e in study.events)):
        return study
    current = held.model_copy(
        update={
            "events": [events[event.id] for event in study.events],
            "models": [models[model_id] for model_id in model_ids],
        }
    )
    agree = all(map(_same_numbers, study.events, current.events)) and all(
        map(_same_model, study.models, current.models)
    )
    return current if agree else study


def _same_model(old: StudyModel, new: StudyModel) -> bool:
    if len(old.patches) != len(new.patches) or (old.whole is None) != (new.whole is None):
        return False
    parts = zip([old, old.whole, *old.patches], [new, new.whole, *new.patches], strict=True)
    return all(_same_numbers(first, second) for first, second in parts if first and second)


def _same_numbers(old: Sourced, new: Sourced) -> bool:
    return all(
        math.isclose(value, vars(new)[key] or 0, rel_tol=1e-4, abs_tol=2e-4)
        for key, value in old
        if isinstance(value, int | float) and value and new.source_of(key).status != "restored"
    )


def with_free_model_ids(connection: Connection, study: Study) -> Study:
    """A model whose id a model of another tag holds gets its own tag after the id.

    Slip models are named after their authors, who often publish several of one earthquake.
    """
    models = []
    for model in study.models:
        if model.tag and model.method == "slip-inversion":
            longer = f"{model.id}-{slug(model.tag)}"
            taken = needs_longer_id(connection, model.id, model.tag, study.id, longer)
            model = model.model_copy(update={"id": longer}) if taken else model
        models.append(model)
    return study.model_copy(update={"models": models})
