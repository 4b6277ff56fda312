"""The kinds of source: which one a file has, and one draw of it."""

from dataclasses import replace

from smgadb.errors import InputError
from smgadb.files.declarative.simulate_models import SlipTable
from smgadb.files.declarative.simulate_source import PatchKeys
from smgadb.files.declarative.study_parts import WholeSource
from smgadb.workflows.catalog.sources import is_on_planes
from smgadb.workflows.simulate.source.drawing import Drawn, draw_place
from smgadb.workflows.simulate.source.draws import Draws
from smgadb.workflows.simulate.source.earthquake import Earthquake
from smgadb.workflows.simulate.source.listed import ListedPatches
from smgadb.workflows.simulate.source.recipe import Recipe
from smgadb.workflows.simulate.source.slip import CellSlip, CharacterisedSlip
from smgadb.workflows.simulate.source.smgas import SmgaModel

Source = Recipe | ListedPatches | SmgaModel | CharacterisedSlip | CellSlip
"""Each has its `quake`, the `kind` that results call it, and `draw`."""


def choose_source(quake: Earthquake, slip: SlipTable | None, patches: list[PatchKeys]) -> Source:
    """The one place where the kind of a source is decided."""
    if slip is not None:
        return CellSlip(quake, slip)
    if (stored := quake.model) is None:
        return ListedPatches(quake, patches) if patches else Recipe(quake)
    if stored.model.patches and not is_on_planes(stored.model):
        return SmgaModel(quake, stored, patches)
    if patches:
        raise _refuse_idle("patches", stored.model.id)
    if is_on_planes(stored.model):
        return CharacterisedSlip(quake, stored)
    return Recipe(quake, stored.model.whole or WholeSource())


def draw_source(source: Source, draws: Draws) -> Drawn:
    """Raises `RecipeRefused` where these values leave no possible source."""
    quake = source.quake
    drawn = source.draw(draw_place(quake, draws), draws)
    if quake.model is not None:
        # Which keys can act depends on what the model leaves open.
        for name, table in (("fault", quake.fault), ("recipe", quake.recipe)):
            for key in table.model_dump(exclude_defaults=True, exclude={"rake_deg", "layout"}):
                if key not in draws.used:
                    raise _refuse_idle(f"{name}.{key}", quake.model.model.id)
    # A patch whose own small event is not at hand is divided afresh for the first that is.
    first, model = next(iter(quake.small_events), None), drawn.rupture.model
    patches = tuple(
        patch if patch.small_event in quake.small_events else replace(patch, small_event=first)
        for patch in model.patches
    )
    return drawn._replace(rupture=replace(drawn.rupture, model=replace(model, patches=patches)))


def _refuse_idle(key: str, model_id: str | None) -> InputError:
    remedy = "Remove it, or write the source out as a recipe or as [[patches]]"
    return InputError(f"has no effect on {model_id}", place=key, remedy=remedy)
