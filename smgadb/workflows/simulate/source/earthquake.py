"""A scenario's earthquake and its rock: as the file says, else as its model says, else as usual."""

from dataclasses import dataclass
from typing import Any

from smgadb.errors import InputError
from smgadb.files.declarative.common import Event, TectonicClass
from smgadb.files.declarative.simulate import SimulateFile
from smgadb.files.declarative.simulate_models import SlipTable, StoredModel
from smgadb.files.declarative.simulate_source import (
    RecipeChoices,
    ScenarioEvent,
    ScenarioFault,
    ScenarioMedium,
    SmallEvent,
)
from smgadb.files.declarative.study_parts import StudyEvent
from smgadb.physics.geometry import Position
from smgadb.physics.laws import RecipeLaws
from smgadb.physics.recipe import USUAL_ROCK
from smgadb.physics.source_spectrum import Rock
from smgadb.workflows.catalog.sources import declared_event, event_keys
from smgadb.workflows.simulate.source.draws import Assumed

# An earthquake of no stated class is taken as crustal above this depth, and as intraslab below.
_CRUST_KM = 30.0
_NEAREST_CLASS: dict[str, TectonicClass] = {
    "outer-rise": "intraslab",
    "deep": "intraslab",
    "oceanic": "crustal",
}
_SIZE_KEYS = ("moment_nm", "magnitude")
_OTHER_STUDY = "another study of the earthquake"


@dataclass(frozen=True, kw_only=True)
class Earthquake:
    """What a source of any kind is drawn from.

    `stated`, `fault` and `recipe` are the file's own tables, with their lists and ranges. `event`
    is complete, and has each varied value at its middle. `model` is the catalog's, if the file
    names one. `deepest_km` is the preset's base of the layer that slips in earthquakes.
    """

    stated: ScenarioEvent
    fault: ScenarioFault
    recipe: RecipeChoices
    event: Event
    model: StoredModel | None
    tectonic_class: TectonicClass
    small_events: dict[str, SmallEvent]
    rock: Rock
    laws: RecipeLaws
    deepest_km: float

    def angle(self, key: str) -> Any:
        """The fault's `strike_deg`, `dip_deg` or `rake_deg`, else the event's; it may vary."""
        own = getattr(self.fault, key)
        return getattr(self.stated, key) if own is None else own


def complete_event(
    stated: ScenarioEvent,
    stored: StoredModel | None,
    slip: SlipTable | None,
    assumed: dict[str, Assumed],
) -> Event:
    """The file's earthquake, with what it leaves out taken from its model's."""
    own = _event_of_model(stored) if stored else dict(slip.event) if slip else {}
    own = {key: value for key, value in own.items() if value not in (None, {})}
    given = {key: value for key, value in stated.central if value not in (None, {})}
    if set(Position._fields) <= given.keys() & own.keys():
        # Moved elsewhere, it is another earthquake of the same class and size.
        own = {key: own[key] for key in ("tectonic_class", *_SIZE_KEYS) if key in own}
    if given.keys() & _SIZE_KEYS:
        own = {key: value for key, value in own.items() if key not in _SIZE_KEYS}
    keys = own | given
    if lacking := [key for key in Position._fields if key not in keys]:
        raise InputError(
            f"the catalog does not say where the earthquake of {stored and stored.asked_as} was",
            remedy=f"Add [event] with its {', '.join(lacking)}",
        )
    if stored is not None:
        borrowed = set(stored.borrowed) - given.keys() & own.keys()
        if stored.model.whole and stored.model.whole.moment_nm:
            borrowed.discard("moment_nm")
        for key in (*Position._fields, "moment_nm", "tectonic_class"):
            if key in borrowed:
                assumed[key.removeprefix("tectonic_")] = Assumed(own[key], _OTHER_STUDY)
        if not keys.keys() & _SIZE_KEYS and stored.event.jma_magnitude is not None:
            keys["magnitude"] = stored.event.jma_magnitude
            assumed["magnitude"] = Assumed(keys["magnitude"], "the JMA magnitude, taken as Mw")
    return Event.model_construct(**keys)


def _event_of_model(stored: StoredModel) -> dict[str, Any]:
    event = _as_estimated(stored.event, stored)
    keys = dict(event) if event else event_keys(stored.event)
    if stored.model.whole and stored.model.whole.moment_nm:
        keys |= {"moment_nm": stored.model.whole.moment_nm, "magnitude": None}
    return keys


def choose_class(
    event: Event, stored: StoredModel | None, assumed: dict[str, Assumed]
) -> TectonicClass:
    if event.tectonic_class is not None:
        return event.tectonic_class
    if stored and stored.event.setting:
        guess, basis = _NEAREST_CLASS[stored.event.setting], f"nearest to {stored.event.setting}"
    else:
        guess = "crustal" if event.depth_km < _CRUST_KM else "intraslab"
        basis = f"the depth: crustal above {_CRUST_KM:g} km, and intraslab below"
    assumed["class"] = Assumed(guess, basis)
    return guess


def complete_medium(
    file: SimulateFile,
    stored: StoredModel | None,
    slip: SlipTable | None,
    tectonic_class: str,
    depth_km: float,
    assumed: dict[str, Assumed],
) -> ScenarioMedium:
    """The file's velocities, else its model's, else the usual ones."""
    medium, model = file.medium, stored and stored.model
    if slip and medium.density_kg_m3 is None:
        medium = medium.model_copy(update={"density_kg_m3": slip.density_kg_m3})
    if medium.vs_km_s or medium.layers:
        return medium
    if model and (model.vs_km_s or model.layers):
        return medium.model_copy(update={"vs_km_s": model.vs_km_s, "layers": model.layers})
    if slip and slip.vs_km_s:
        return medium.model_copy(update={"vs_km_s": slip.vs_km_s})
    own = model.patches if model else []
    fitted = [patch.nt and (patch.small_event or patch.small_moment_nm) for patch in own]
    # SMGAs that come with N and C were fitted to records, by rays at the usual speed for a depth.
    if (file.patches and not model) or (fitted and all(fitted)):
        assumed["vs_km_s"] = Assumed(medium.source_vs_km_s(depth_km), "usual at this depth")
        return medium
    assumed["vs_km_s"] = Assumed(USUAL_ROCK[tectonic_class][0], "usual for the class")
    return medium.model_copy(update={"vs_km_s": USUAL_ROCK[tectonic_class][0]})


def _as_estimated(described: StudyEvent, stored: StoredModel) -> Event | None:
    """A catalog event, with the file patterns and the S picks that its estimate used."""
    event = declared_event(described)
    for other in stored.estimated_events:
        if event and (other.hypocentre, other.time) == (event.hypocentre, event.time):
            return event.model_copy(update={"records": other.records, "s_picks": other.s_picks})
    return event


def choose_small_events(
    file: SimulateFile, stored: StoredModel | None, caveats: list[str]
) -> dict[str, SmallEvent]:
    """The model's own small events, as the file or else the catalog has them; or one other."""
    if stored is None:
        return file.small_by_id
    listed, own = file.small_by_id, {str(event.id): event for event in stored.small_events}
    if others := sorted(set(listed) - set(own)):
        first = listed[others[0]]
        if len(listed) == 1 and (first.corner_hz or first.stress_drop_mpa):
            return listed
        raise InputError(
            f"{others[0]} is not a small event of {stored.model.id} "
            f"({', '.join(own) or 'it has none'})",
            place="small_events",
            remedy="Use the model's id for it. Or list one other, with the corner_hz that gives "
            "its N and C",
        )
    if file.records is None and not listed:
        return {}
    for name in sorted(set(own) - set(listed)):
        event = _as_estimated(own[name], stored)
        if event is None or not (event.time or event.records) or event.best_moment_nm is None:
            caveats.append(
                f"The catalog lacks the place, time or size of small event {name}, so stochastic "
                "elements are used. List it under [[small_events]] to use its records."
            )
            return {}
        listed[name] = SmallEvent.model_validate(dict(event))
    return listed if all(patch.small_event for patch in stored.model.patches) else {}
