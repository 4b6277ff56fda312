"""All that the catalog holds on one model, event or study, as plain values and lists of rows."""

from typing import cast

from smgadb.answers.catalog import Shown
from smgadb.storage.catalog import details
from smgadb.storage.catalog.ids import find_id
from smgadb.storage.selecting import Row
from smgadb.storage.workspace import Connection
from smgadb.workflows.catalog.audit import findings
from smgadb.workflows.catalog.sources import catalog_models


def describe(connection: Connection, text: str) -> Shown:
    kind, found = find_id(connection, text, "model", "event", "study")
    read = {
        "model": _describe_model,
        "event": details.read_event_details,
        "study": details.read_study_details,
    }[kind]
    return cast(Shown, {"kind": kind, **read(connection, found)})


def _describe_model(connection: Connection, model_id: str) -> Row:
    (entry,) = catalog_models(connection, [model_id])
    values, parts = details.read_model_details(connection, model_id, entry.small_events)
    return {
        **values,
        "data_kinds": entry.model.data_kinds,
        "verdicts": entry.model.verdicts,
        "aliases": parts["aliases"],
        "missing_to_simulate": entry.missing(),
        "whole": parts["whole"],
        "planes": parts["planes"],
        "patches": [
            row | {"verdicts": patch.verdicts or None}
            for row, patch in zip(parts["patches"], entry.model.patches, strict=True)
        ],
        "small_events": parts["small_events"],
        "findings": findings(connection, [model_id]),
        "provenance": parts["provenance"],
    }
