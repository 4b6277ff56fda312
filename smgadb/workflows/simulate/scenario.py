"""A simulation's file with its source looked up or read, and its defaults settled."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from smgadb.errors import InputError
from smgadb.files.declarative.common import Event, TectonicClass
from smgadb.files.declarative.simulate import SimulateFile
from smgadb.files.declarative.simulate_models import StoredModel
from smgadb.files.declarative.simulate_source import ScenarioMedium, SmallEvent
from smgadb.files.declarative.study_parts import StudyEvent
from smgadb.physics.geometry import Position
from smgadb.physics.laws import RecipeLaws
from smgadb.physics.rays import VelocityModel
from smgadb.physics.recipe import USUAL_ROCK
from smgadb.physics.simulate.motion import Sampling
from smgadb.physics.simulate.rupture import OmegaSquared, corner_hz
from smgadb.physics.source_spectrum import Rock
from smgadb.workflows.catalog.sources import declared_event, event_keys
from smgadb.workflows.simulate.source.deck import with_deck
from smgadb.workflows.simulate.source.draws import Assumed
from smgadb.workflows.simulate.source.lookups import laws_of, stored_laws, with_stored_model
from smgadb.workflows.simulate.source.slip_table import slip_table

_RECORDED_BAND_HZ, _STOCHASTIC_BAND_HZ = (0.2, 10.0), (0.05, 25.0)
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
class Scenario:
    """`file` needs neither the catalog nor `source_files` to give the same source again.

    `event` has each varied value at its middle. `assumed` is what holds for every realisation.
    `deepest_km` is the preset's base of the layer that slips in earthquakes.
    """

    file: SimulateFile
    event: Event
    tectonic_class: TectonicClass
    small_events: dict[str, SmallEvent]
    rock: Rock
    medium: VelocityModel
    sampling: Sampling
    laws: RecipeLaws
    deepest_km: float = math.inf
    source_files: tuple[Path, ...] = ()
    assumed: dict[str, Assumed] = field(default_factory=dict)
    caveats: list[str] = field(default_factory=list)

    @property
    def model(self) -> StoredModel | None:
        return self.file.stored_model

    @property
    def model_id(self) -> str | None:
        return self.model.model.id if self.model else None

    @property
    def synthetic(self) -> bool:
        return self.file.synthetic or bool(self.model and self.model.synthetic)

    @property
    def source_name(self) -> str:
        if self.file.slip:
            return "slip"
        return self.model_id or ("recipe" if self.file.by_recipe else "patches")

    @property
    def title(self) -> str:
        return self.file.title or f"Ground motion of {self.event.name or 'a scenario earthquake'}"

    def small_source(self, name: str) -> OmegaSquared:
        """The small event's spectrum, for deriving N and C."""
        small = self.small_events[name]
        moment_nm = float(small.best_moment_nm or 0)
        if small.stress_drop_mpa:
            corner = corner_hz(moment_nm, small.stress_drop_mpa, self.rock.vs_km_s)
            return OmegaSquared(moment_nm, corner)
        if small.corner_hz is None:
            raise InputError(
                f"N and C are to be derived for small event {name}, whose corner is not given",
                place="small_events",
                remedy="Add its corner_hz, or its stress_drop_mpa",
            )
        return OmegaSquared(moment_nm, small.corner_hz)


def resolved(file: SimulateFile, db: Path | str | None) -> Scenario:
    caveats: list[str] = []
    assumed: dict[str, Assumed] = {}
    source_files = tuple(path for path in (file.egfm_deck, file.slip_file) if path)
    if file.egfm_deck is not None:
        file = with_deck(file, file.egfm_deck, caveats)
    if file.slip_file is not None:
        slip = slip_table(file.slip_file, caveats)
        file = file.model_copy(update={"slip_file": None, "slip": slip})
    file = with_stored_model(file, db)
    stored = file.stored_model
    event = _event(file, assumed)
    tectonic_class = _class_of(event, stored, assumed)
    if file.slip and event.tectonic_class is None:
        caveats.append(
            f"A slip model has no tectonic class, so by its depth it is taken as {tectonic_class}. "
            "That chooses the preset: set event.class if it is wrong."
        )
    file = file.model_copy(update={"stored_laws": stored_laws(file, tectonic_class, db)})
    caveats += file.stored_laws.caveats if file.stored_laws else []
    small_events = _small_events_of(stored, file, caveats) if stored else file.small_by_id
    medium = _medium(file, tectonic_class, event.depth_km, assumed)
    usual_band_hz = _STOCHASTIC_BAND_HZ
    if small_events:
        usual_band_hz = (stored and stored.band_hz) or _RECORDED_BAND_HZ
    density_kg_m3 = medium.density_kg_m3 or USUAL_ROCK[tectonic_class][1]
    return Scenario(
        file=file,
        event=event,
        tectonic_class=tectonic_class,
        small_events=small_events,
        rock=Rock(medium.source_vs_km_s(event.depth_km), density_kg_m3),
        medium=medium.velocity_model(event.depth_km),
        sampling=Sampling(1 / file.sampling_hz, file.band_hz or usual_band_hz, file.n_prime),
        laws=laws_of(file.stored_laws, tectonic_class),
        source_files=source_files,
        assumed=assumed if stored or file.slip else {},
        caveats=caveats,
    )


def _event(file: SimulateFile, assumed: dict[str, Assumed]) -> Event:
    """The file's earthquake, with what it leaves out taken from its model's."""
    stored = file.stored_model
    own = _event_of_model(stored) if stored else dict(file.slip.event) if file.slip else {}
    own = {key: value for key, value in own.items() if value not in (None, {})}
    given = dict(file.event.central) if file.event else {}
    given = {key: value for key, value in given.items() if value not in (None, {})}
    if set(Position._fields) <= given.keys() & own.keys():
        # Moved elsewhere, it is another earthquake of the same class and size.
        own = {key: own[key] for key in ("tectonic_class", *_SIZE_KEYS) if key in own}
    if given.keys() & _SIZE_KEYS:
        own = {key: value for key, value in own.items() if key not in _SIZE_KEYS}
    keys = own | given
    if lacking := [key for key in Position._fields if key not in keys]:
        raise InputError(
            f"the catalog does not say where the earthquake of {file.model} was",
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


def _class_of(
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


def _medium(
    file: SimulateFile, tectonic_class: str, depth_km: float, assumed: dict[str, Assumed]
) -> ScenarioMedium:
    """The file's velocities, else its model's, else the usual ones."""
    medium, model = file.medium, file.stored_model and file.stored_model.model
    if file.slip and medium.density_kg_m3 is None:
        medium = medium.model_copy(update={"density_kg_m3": file.slip.density_kg_m3})
    if medium.vs_km_s or medium.layers:
        return medium
    if model and (model.vs_km_s or model.layers):
        return medium.model_copy(update={"vs_km_s": model.vs_km_s, "layers": model.layers})
    if file.slip and file.slip.vs_km_s:
        return medium.model_copy(update={"vs_km_s": file.slip.vs_km_s})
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


def _small_events_of(
    stored: StoredModel, file: SimulateFile, caveats: list[str]
) -> dict[str, SmallEvent]:
    """The model's own small events, as the file or else the catalog has them; or one other."""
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
