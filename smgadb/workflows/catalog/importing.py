"""Reading users' files into studies, and adding to the catalog what is new in them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from pydantic import Field

from smgadb.errors import InputError, counted, shortlist, warn
from smgadb.files.declarative.base import Section, validate
from smgadb.files.declarative.common import TectonicClass
from smgadb.files.declarative.study import Study
from smgadb.files.declarative.study_parts import Id, Source, StudyEvent, slug
from smgadb.files.encodings import Encoding, reading_as
from smgadb.files.events.reading import event_format, read_events
from smgadb.files.slip.reading import SLIP_SUFFIXES, is_slip_model
from smgadb.files.studies import documents, quakeml, sheets
from smgadb.files.tables.frames import name_of
from smgadb.files.text import MOST_TEXT_BYTES, decode, read_bytes
from smgadb.progress import Progress
from smgadb.storage.catalog.identity import catalog_ids
from smgadb.storage.catalog.read import load_events, load_models, load_studies
from smgadb.storage.catalog.write import write_study
from smgadb.storage.workspace import Connection
from smgadb.workflows.catalog.editions import in_current_edition, with_free_model_ids
from smgadb.workflows.catalog.slip_models import study_of_slip_file

_DICT = Path("dict")
_SUFFIXES = {
    *SLIP_SUFFIXES,
    *(".toml", ".csv", ".tsv", ".xlsx", ".parquet", ".json", ".geojson"),
    *(".xml", ".quakeml", ".qml", ".ndk"),
}
_TOML_TABLES = re.compile(r"^[ \t]*(\[\[\s*(events|models|studies)|(events|kind)\s*=)", re.M | re.I)

Importable: TypeAlias = Path | str | pd.DataFrame | Mapping[str, Any]
"""A file or a folder, a table, or a study with the keys of its file."""

Done = tuple[str, str, str, str]
"""A kind, an id, what was done, and the study."""


class ImportOptions(Section):
    study: Id | None = Field(None, description="Id of a study that its file leaves unnamed.")
    event: Id | None = Field(None, description="Id of the one earthquake in each file.")
    tectonic_class: TectonicClass | None = Field(None, description="Where a file gives none.")
    synthetic: bool = Field(False, description="Marks every study as made up.")
    sheet: str | None = Field(None, description="Sheet of a workbook.")
    encoding: Encoding | None = Field(None, description="Of files that are not in Unicode.")


def read_sources(
    sources: Sequence[Importable], options: ImportOptions, progress: Progress
) -> list[tuple[Path, Study]]:
    """Each study, with the name of what it came from."""
    paths = [Path(source) for source in sources if isinstance(source, Path | str)]
    files = list(dict.fromkeys(file for path in paths for file in _files_of(path)))
    studies = []
    with reading_as(options.encoding):
        for done, path in enumerate(files, 1):
            studies += [(path, study) for study in _read(path, options)]
            if len(files) > 1:
                progress("Reading", done, len(files))
    study_id = options.study or "imported"
    for source in sources:
        if isinstance(source, pd.DataFrame):
            studies += [(name_of(source), study) for study in sheets.from_sheet(source, study_id)]
        elif isinstance(source, Mapping):
            studies += [(_DICT, study) for study in documents.from_dict(source, _DICT, study_id)]
        elif not isinstance(source, Path | str):
            cause = f"a {type(source).__name__} cannot be imported"
            raise InputError(cause, place="paths", remedy="Give a path, a DataFrame or a dict")
    return [(name, _adjusted(study, options, name)) for name, study in studies]


def _files_of(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    entries = [entry for entry in sorted(path.iterdir()) if not entry.name.startswith((".", "~$"))]
    files = [
        entry
        for entry in entries
        if entry.is_file() and (entry.suffix.lower() in _SUFFIXES or "CMTSOLUTION" in entry.name)
    ]
    if not files:
        remedy = f"Name the files, or end them in {', '.join(sorted(_SUFFIXES))}"
        raise InputError("holds no file to import", file=path, remedy=remedy)
    if passed := sorted(entry.name for entry in set(entries) - set(files)):
        names = shortlist(passed)
        warn(
            f"{path}: passed over {counted(len(passed), 'entry', 'entries')} ({names}). "
            "To import one, give its own path."
        )
    return files


def _read(path: Path, options: ImportOptions) -> list[Study]:
    """The format is told by the content."""
    content = read_bytes(path, limit=MOST_TEXT_BYTES)
    study_id = options.study or slug(path.stem) or "imported"
    if not content.strip():
        raise InputError("is empty", file=path, remedy="Check that it was saved")
    if content.startswith(b"PAR1"):
        return sheets.from_parquet(path, study_id)
    text = "" if content.startswith(b"PK\x03\x04") else decode(content, path, lenient=True)
    if is_slip_model(text) or path.suffix.lower() in SLIP_SUFFIXES:
        return [study_of_slip_file(path, options.study)]
    if text.lstrip().startswith("{") or path.suffix.lower().endswith("json"):
        return documents.from_json(decode(content, path), path, study_id)
    if _TOML_TABLES.search(text) or path.suffix.lower() == ".toml":
        return documents.from_toml(decode(content, path), path, study_id)
    if not event_format(text):
        return sheets.from_sheet(path, study_id, options.sheet)
    events = read_events(path)
    own = quakeml.own_values(text) if event_format(text) == "QuakeML" else {}
    tables = [
        event.model_dump(by_alias=True, exclude_defaults=True) | own.get(slug(event.id or ""), {})
        for event in events
    ]
    return [validate({"id": study_id, "events": tables}, Study, path)]


def _adjusted(study: Study, options: ImportOptions, path: Path) -> Study:
    if options.study and options.study != study.id:
        warn(f"{path}: the study keeps its own id {study.id}, and is not named {options.study}.")
    classes = {event.tectonic_class for event in study.events} - {None, options.tectonic_class}
    if options.tectonic_class and classes:
        own = " and ".join(sorted(map(str, classes)))
        warn(f"{path}: where it says {own}, that is kept, and not {options.tectonic_class}.")
    if options.event:
        if len(study.events) > 1:
            cause = f"holds {len(study.events)} events, so --event cannot say which is meant"
            raise InputError(cause, file=path, remedy="Give the events their ids in the file")
        study = study.with_event_ids({str(study.events[0].id): options.event})
    events = [_classed(event, options.tectonic_class) for event in study.events]
    synthetic = study.synthetic or options.synthetic
    return study.model_copy(update={"events": events, "synthetic": synthetic})


def _classed(event: StudyEvent, tectonic_class: TectonicClass | None) -> StudyEvent:
    if event.tectonic_class or event.setting or not tectonic_class:
        return event
    provenance = event.provenance | {"class": Source(printed_in="an option of the import")}
    return event.model_copy(update={"tectonic_class": tectonic_class, "provenance": provenance})


def store(
    connection: Connection, studies: Sequence[tuple[Path, Study]], replace: bool, progress: Progress
) -> list[Done]:
    """Call within one transaction, so that an error leaves nothing behind."""
    studies = in_current_edition(connection, studies)
    held = {study.id: study for study in load_studies(connection, {s.id for _, s in studies})}
    stale: set[str] = set()
    done: list[Done] = []
    written: dict[tuple[str, ...], Path] = {}
    for count, (path, study) in enumerate(studies, 1):
        if study.id in stale:
            held |= {now.id: now for now in load_studies(connection, [study.id])}
        try:
            changes = list(_changes(study, held.get(study.id), {}))
            if any(action != "unchanged" for _, _, action, _ in changes):
                changes = _store_one(connection, study, held.get(study.id), replace, written)
                stale.add(study.id)
        except InputError as error:
            error.file = path
            raise
        written |= {_key(change): path for change in changes}
        done += changes
        if len(studies) > 1:
            progress("Storing", count, len(studies))
    return done


def _store_one(
    connection: Connection,
    study: Study,
    held: Study | None,
    replace: bool,
    written: dict[tuple[str, ...], Path],
) -> list[Done]:
    new_ids = catalog_ids(connection, study)
    study = with_free_model_ids(connection, study.with_event_ids(new_ids))
    holders = load_models(connection, (str(model.id) for model in study.models))
    elsewhere = {str(m.id): s.id for s in holders if s.id != study.id for m in s.models}
    changes = list(_changes(study, held, elsewhere))
    if all(action == "unchanged" for _, _, action, _ in changes):
        return changes
    known = load_events(connection, (str(event.id) for event in study.events))
    # First, so that a clash with the published catalog is not blamed on a missing --replace.
    write_study(connection, study)
    for change in (change for change in changes if change[2] == "replaced"):
        kind, changed_id = change[:2]
        if _key(change) in written:
            raise InputError(
                f"the {kind} {changed_id} is also in {written[_key(change)]}, with other values",
                remedy="Give each its own id",
            )
        if not replace:
            raise InputError(
                f"the catalog has the {kind} {changed_id} with other values",
                remedy="Add --replace to overwrite it, or give this one another id",
            )
    for own, new in new_ids.items():
        warn(f"the event {own} is {new} in the catalog, going by its time, place and size")
    joined = {("event", event_id, "added", study.id) for event_id in known}
    return [(*change[:2], "joined", study.id) if change in joined else change for change in changes]


def _key(change: Done) -> tuple[str, ...]:
    """A model's id is its own, but each study has its own description of an event."""
    kind, changed_id, _, study_id = change
    return (kind, changed_id, study_id) if kind == "event" else (kind, changed_id)


def _changes(study: Study, held: Study | None, elsewhere: dict[str, str]) -> Iterator[Done]:
    def action(new: object, old: object) -> str:
        return "added" if old is None else "unchanged" if new == old else "replaced"

    def heading(of: Study) -> dict[str, object]:
        return of.model_dump(exclude={"events", "models"})

    yield "study", study.id, action(heading(study), held and heading(held)), study.id
    old_events = {event.id: event for event in held.events} if held else {}
    for event in study.events:
        yield "event", str(event.id), action(event, old_events.get(event.id)), study.id
    old_models = elsewhere | ({str(model.id): model for model in held.models} if held else {})
    for model in study.models:
        yield "model", str(model.id), action(model, old_models.get(str(model.id))), study.id
