"""Writing a selection of the catalog to a file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from smgadb.errors import InputError, WorkspaceError, warn
from smgadb.files import geojson
from smgadb.files.atomic import replacing
from smgadb.files.declarative.study import Study
from smgadb.files.declarative.study_parts import StudyEvent, StudyPatch
from smgadb.files.studies import bibtex, documents, quakeml, sheets
from smgadb.physics.geometry import Position
from smgadb.storage.catalog.ids import list_agencies
from smgadb.storage.catalog.query import Selection
from smgadb.storage.catalog.read import load_events, load_models, load_studies
from smgadb.storage.workspace import Connection, Workspace
from smgadb.workflows.catalog.sources import CatalogModel, models_of

_QUAKEML = (".xml", ".quakeml", ".qml")
_SUFFIXES = (".csv", ".parquet", ".json", ".geojson", ".toml", ".bib", *_QUAKEML)

Feature = dict[str, Any]


def export(workspace: Workspace, path: Path, selection: Selection, overwrite: bool) -> Path:
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(
            "its suffix names no format", file=path, remedy=f"End it in {', '.join(_SUFFIXES)}"
        )
    if path.exists() and not overwrite:
        raise WorkspaceError("exists", file=path, remedy="Choose another name, or add --overwrite")
    with workspace.reading() as connection:
        studies = _chosen_studies(connection, selection)
        events = load_events(connection, {str(e.id) for study in studies for e in study.events})
        if suffix == ".bib":
            studies += _agencies(connection, studies, events)
    if not studies:
        raise InputError("nothing fits the filters", remedy="Try them with `smgadb models`")
    with replacing(path) as scratch:
        if suffix == ".parquet":
            sheets.write_parquet(studies, scratch)
        elif suffix in _QUAKEML:
            quakeml.write_quakeml(_with_origins(events), scratch)
        else:
            scratch.write_bytes(_text(suffix, studies, events))
    return path


def _chosen_studies(connection: Connection, selection: Selection) -> list[Study]:
    if not selection.takes_whole_studies:
        return load_models(connection, selection.model_ids(connection))
    return load_studies(connection, selection.study_ids(connection))


def _agencies(
    connection: Connection, studies: list[Study], events: dict[str, StudyEvent]
) -> list[Study]:
    """The published catalogs that give these events their places and moments."""
    found = set(list_agencies(connection, events))
    return load_studies(connection, found - {study.id for study in studies})


def _with_origins(events: dict[str, StudyEvent]) -> list[StudyEvent]:
    lacking = [event_id for event_id, event in events.items() if not quakeml.has_origin(event)]
    if lacking:
        warn(f"left out for want of a date or a hypocentre: {', '.join(lacking)}")
    return [event for event in events.values() if quakeml.has_origin(event)]


def _text(suffix: str, studies: list[Study], events: dict[str, StudyEvent]) -> bytes:
    if suffix == ".csv":
        text = sheets.to_sheet(studies)
        # Without the mark, Excel reads anything but ASCII in the machine's code page.
        return text.encode("ascii" if text.isascii() else "utf-8-sig")
    if suffix == ".geojson":
        return documents.to_geojson(studies, _features(studies, events)).encode()
    if suffix == ".toml":
        return documents.to_toml(*studies).encode()
    return (bibtex.to_bibtex if suffix == ".bib" else documents.studies_to_json)(studies).encode()


def _features(studies: list[Study], events: dict[str, StudyEvent]) -> Iterator[Feature]:
    for event in events.values():
        values = event.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        point = _point(event.latitude, event.longitude)
        yield {"type": "Feature", "geometry": point, "properties": {"kind": "event", **values}}
    for entry in models_of(studies, events):
        about = {"kind": "patch", "model_id": entry.id, "method": entry.model.method}
        for number, patch in enumerate(entry.model.patches, 1):
            values = patch.model_dump(exclude_defaults=True, exclude={"provenance"})
            properties = about | {"patch": number, **values, "area_km2": patch.size_km2}
            yield {"type": "Feature", "geometry": _geometry(entry, patch), "properties": properties}


def _geometry(entry: CatalogModel, patch: StudyPatch) -> Feature | None:
    """The outline, else the centre or the starting point, else nothing: no place is invented."""
    corners = entry.outline(patch)
    if corners is None:
        start = None if patch.centre_latitude is not None else entry.start(patch)
        return (
            _point(*start[:2]) if start else _point(patch.centre_latitude, patch.centre_longitude)
        )
    return geojson.outline(corners, vertical=patch.dip_deg == 90)


def _point(latitude: float | None, longitude: float | None) -> Feature | None:
    if latitude is None or longitude is None:
        return None
    return geojson.point(Position(latitude, longitude))
