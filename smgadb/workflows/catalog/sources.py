"""Between the catalog and the physics: a source model into a study, and back from its id."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.arguments import checked
from smgadb.files.declarative.common import Event, Medium
from smgadb.files.declarative.study import Study, default_event_id
from smgadb.files.declarative.study_parts import StudyEvent, StudyModel, StudyPatch
from smgadb.physics.geometry import LocalFrame, Position, fault_axes
from smgadb.physics.source import SourceModel
from smgadb.physics.units import Array, seismic_moment_nm
from smgadb.storage.catalog.ids import find_id
from smgadb.storage.catalog.read import load_events, load_models
from smgadb.storage.workspace import Connection

_EVENT_KEYS = set(Event.model_fields) & set(StudyEvent.model_fields)
_PATCH_KEYS = (
    *("strike_deg", "dip_deg", "length_km", "width_km", "nx", "nw", "nt"),
    *("stress_ratio", "rise_time_s", "rupture_velocity_km_s", "delay_s"),
)


def study_event(event: Event) -> StudyEvent:
    """An event of a declarative file as the catalog holds it, with an id."""
    described = checked(StudyEvent, **event.model_dump(include=_EVENT_KEYS))
    return described.model_copy(update={"id": described.id or default_event_id(described)})


def study_of_source(
    source: SourceModel,
    event: Event,
    small_events: Mapping[str | None, Event],
    medium: Medium,
    *,
    run_id: str,
    name: str | None = None,
    title: str | None = None,
    synthetic: bool = False,
    misfit: float | None = None,
) -> Study:
    """An estimate as a study of one model, `EVENT/name`, or `EVENT/run_id` if it has no name.

    `small_events` is keyed by the patches' `small_event`.
    """
    if any(patch.omitted for patch in source.patches):
        raise InputError("a patch with omitted subfaults cannot be kept in the catalog")
    target = study_event(event)
    small = {key: study_event(small_event) for key, small_event in small_events.items()}
    patches = []
    for patch in source.patches:
        start = source.frame.to_position(patch.start_km)
        keys = (*_PATCH_KEYS, "rake_deg", "small_moment_nm", "moment_nm")
        patches.append(
            {key: getattr(patch, key) for key in keys}
            | {f"start_{key}": value for key, value in start._asdict().items()}
            | {
                "start_subfault_strike": patch.start_subfault[0],
                "start_subfault_dip": patch.start_subfault[1],
                "small_event": small[patch.small_event].id if patch.small_event in small else None,
            }
        )
    model = {
        "id": name and name.replace("/", "-"),
        "stress_drop_formula": "circular",
        "vs_km_s": medium.source_vs_km_s(event.depth_km),
        "layers": medium.layers,
        "misfit": misfit,
        "patches": patches,
    }
    events = {described.id: described for described in (target, *small.values())} | {
        target.id: target
    }
    about = {"id": run_id, "run_id": run_id, "title": title, "synthetic": synthetic}
    return checked(Study, **about, events=list(events.values()), models=[model])


def declared_event(event: StudyEvent) -> Event | None:
    """A catalog event as a declarative file would give it; None if its hypocentre is unknown."""
    if event.latitude is None or event.depth_km is None:
        return None
    return Event.model_validate(event_keys(event))


def is_on_planes(model: StudyModel) -> bool:
    """Whether a model is a characterised source: planes, with each of its patches on one."""
    return bool(model.planes) and all(patch.plane for patch in model.patches)


def event_keys(event: StudyEvent) -> dict[str, Any]:
    """What a catalog event says in the keys of a declarative file."""
    return event.model_dump(include=_EVENT_KEYS) | {"magnitude": event.mw}


@dataclass(frozen=True)
class CatalogModel:
    """A model with its study, its event and its small events by id.

    The events are as the model's own study gives them, with gaps filled from the other studies;
    `stated_event` is left unfilled.
    """

    study: Study
    model: StudyModel
    event: StudyEvent
    small_events: dict[str, StudyEvent]
    stated_event: StudyEvent

    @property
    def id(self) -> str:
        return str(self.model.id)

    @property
    def hypocentre(self) -> Position | None:
        event = declared_event(self.event)
        return event.hypocentre if event else None

    def missing(self) -> list[str]:
        """What the study leaves open, so that a simulation must assume it or be given it."""
        lacking = [] if self.hypocentre else ["the hypocentre"]
        if is_on_planes(self.model):
            timing = ("rupture_velocity_km_s", "rise_time_s")
            return lacking + [key for key in timing if not getattr(self.model.whole, key, None)]
        if not self.model.patches or self.model.method == "slip-inversion":
            return [*lacking, "SMGAs"]
        alike: dict[str, list[str]] = {}
        for number, patch in enumerate(self.model.patches, 1):
            keys = [key for key, value in self.patch_values(patch).items() if value is None]
            if keys:
                alike.setdefault(", ".join(keys), []).append(str(number))
        return lacking + [
            f"{names} of patch{'es' if len(numbers) > 1 else ''} {', '.join(numbers)}"
            for names, numbers in alike.items()
        ]

    def start(self, patch: StudyPatch) -> Position | None:
        """Where a patch's rupture starts, if the study says."""
        start_km = self._start_km(patch)
        return None if start_km is None else self._frame(patch).to_position(start_km)

    def outline(self, patch: StudyPatch) -> list[Position] | None:
        """A patch's corners in the order of `Patch.corners_km`; None where its place is open."""
        if patch.strike_deg is None or patch.dip_deg is None:
            return None
        if not (patch.length_km and patch.width_km):
            return None
        start_km, frame = self._start_km(patch), self._frame(patch)
        subfault = (patch.start_subfault_strike, patch.start_subfault_dip)
        if start_km is not None and patch.nx and patch.nw and None not in subfault:
            anchor_km, fraction = start_km, (np.array(subfault) - 0.5) / (patch.nx, patch.nw)
        elif (centre := patch_point(patch, "centre")) is not None:
            anchor_km, fraction = frame.to_km(centre), np.array([0.5, 0.5])
        else:
            return None
        corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) - fraction
        axes = np.array(fault_axes(patch.strike_deg, patch.dip_deg))
        offsets_km = corners * (patch.length_km, patch.width_km) @ axes
        return [frame.to_position(corner_km) for corner_km in anchor_km + offsets_km]

    def _frame(self, patch: StudyPatch) -> LocalFrame:
        centre = self.hypocentre or patch_point(patch, "start") or patch_point(patch, "centre")
        return LocalFrame(*(centre or (0.0, 0.0))[:2])

    def _start_km(self, patch: StudyPatch) -> Array | None:
        if (start := patch_point(patch, "start")) is not None:
            return self._frame(patch).to_km(start)
        offset_km = (patch.start_along_strike_km, patch.start_down_dip_km)
        if None in offset_km or patch.strike_deg is None or patch.dip_deg is None:
            return None
        if self.hypocentre is None:
            return None
        axes = np.array(fault_axes(patch.strike_deg, patch.dip_deg))
        return np.array([0, 0, self.hypocentre.depth_km]) + np.array(offset_km) @ axes

    def patch_values(self, patch: StudyPatch) -> dict[str, Any]:
        """The fields of a `Patch`, with None for what the study leaves open."""
        start_km = self._start_km(patch)
        subfault = (patch.start_subfault_strike, patch.start_subfault_dip)
        small = self.small_events.get(patch.small_event or "", StudyEvent())
        small_nm = small.moment_nm or (None if small.mw is None else seismic_moment_nm(small.mw))
        return {key: getattr(patch, key) for key in _PATCH_KEYS} | {
            "start_km": None if start_km is None else tuple(start_km.tolist()),
            "start_subfault": None if None in subfault else subfault,
            "small_moment_nm": patch.small_moment_nm or small_nm,
        }


def patch_point(patch: StudyPatch, point: str) -> Position | None:
    """A patch's "start" or "centre", where the study gives it as a place."""
    values = [getattr(patch, f"{point}_{key}") for key in Position._fields]
    return None if None in values else Position(*values)


def models_of(studies: Iterable[Study], merged: Mapping[str, StudyEvent]) -> Iterator[CatalogModel]:
    """The models of studies, given the catalog's events by id."""
    for study in studies:
        events = {str(event.id): _filled(event, merged[str(event.id)]) for event in study.events}
        own = {event.id: event for event in study.events}
        for model in study.models:
            small = {p.small_event: events[p.small_event] for p in model.patches if p.small_event}
            yield CatalogModel(study, model, events[str(model.event)], small, own[model.event])


def catalog_models(connection: Connection, model_ids: list[str]) -> list[CatalogModel]:
    """Many models in one pass, in the order of their exact ids."""
    studies = load_models(connection, model_ids)
    merged = load_events(connection, {str(e.id) for study in studies for e in study.events})
    found = {entry.id: entry for entry in models_of(studies, merged)}
    return [found[model_id] for model_id in model_ids]


def catalog_model(connection: Connection, model_id: str) -> CatalogModel:
    """One model by its id or tag; an unknown id gets a suggestion."""
    return catalog_models(connection, [find_id(connection, model_id, "model")[1]])[0]


def _filled(own: StudyEvent, merged: StudyEvent) -> StudyEvent:
    return own.model_copy(update={key: value for key, value in merged if getattr(own, key) is None})
