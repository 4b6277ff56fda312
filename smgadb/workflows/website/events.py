"""All that an event's page shows, read for every event at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from smgadb.storage.catalog import summaries
from smgadb.storage.catalog.ids import find_id, list_event_models
from smgadb.storage.selecting import Row
from smgadb.storage.workspace import Connection
from smgadb.workflows.catalog.audit import findings
from smgadb.workflows.catalog.sources import CatalogModel, catalog_models
from smgadb.workflows.compare.comparison import patch_rows
from smgadb.workflows.compare.consistency import model_rows
from smgadb.workflows.compare.placement import Place, places_of


@dataclass
class EventContent:
    """`event` is a row of `event_summary`, and `rows` are those of `model_rows`."""

    event: Row
    models: list[CatalogModel] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    patches: list[Row] = field(default_factory=list)
    whole: list[Row] = field(default_factory=list)
    findings: list[Row] = field(default_factory=list)
    moments: list[Row] = field(default_factory=list)
    levels: list[Row] = field(default_factory=list)
    studies: list[Row] = field(default_factory=list)
    provenance: list[Row] = field(default_factory=list)


def event_contents(
    connection: Connection, event_ids: Sequence[str], model_ids: list[str], synthetic: bool = False
) -> dict[str, EventContent]:
    """By date, with only these of their models. Synthetic studies are shown only on request."""
    rows = summaries.read_event_summaries(connection, event_ids)
    events = {row["event_id"]: EventContent(row) for row in rows}
    models = catalog_models(connection, model_ids)
    of_model = {model.id: events[str(model.event.id)] for model in models}
    places = [place for model in models for place in places_of(model)]
    for model in models:
        of_model[model.id].models.append(model)
    for place in places:
        of_model[place.model_id].places.append(place)
    by_model: dict[str, Sequence[Mapping[str, Any]]] = {
        "rows": model_rows(connection, model_ids),
        "patches": patch_rows(connection, models, places),
        "whole": summaries.read_whole_sources(connection, model_ids),
        "findings": findings(connection, model_ids),
    }
    for name, found in by_model.items():
        for row in found:
            getattr(of_model[row["model_id"]], name).append(row)
    for name, found in summaries.read_event_parts(connection, event_ids, synthetic):
        for row in found:
            if row.get("model_id") is None or row["model_id"] in of_model:
                getattr(events[row["event_id"]], name).append(row)
    return events


def one_event(connection: Connection, text: str) -> EventContent:
    """An earthquake by its id or alias, with all its models."""
    event_id = find_id(connection, text, "event")[1]
    model_ids = list_event_models(connection, event_id)
    return event_contents(connection, [event_id], model_ids, synthetic=True)[event_id]
