"""The kinds of declarative file, and where each one's keys and checks live."""

from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from smgadb.errors import InputError, suggestion
from smgadb.files.declarative.base import Declared, Section, load, top_keys
from smgadb.workflows.runs import kind_of


class Kind(NamedTuple):
    """Modules are named, not imported: checking one kind should not load all the others."""

    keys_module: str
    keys_class: str
    check_module: str | None

    @property
    def model(self) -> type[Section]:
        module = import_module(f"smgadb.files.declarative.{self.keys_module}")
        return getattr(module, self.keys_class)

    def check(
        self, file: Declared, records: Path | str | None, db: Path | str | None
    ) -> dict[str, Any]:
        if self.check_module is None:
            load(file, self.model)
            return {}
        return import_module(f"smgadb.workflows.{self.check_module}").check_file(file, records, db)


KINDS = {
    "simulate": Kind("simulate", "SimulateFile", "simulate.check"),
    "estimate": Kind("estimate", "EstimateFile", "estimate.run"),
    "locate": Kind("locate", "LocateFile", "locate"),
    "teleseismic": Kind("teleseismic", "TeleseismicFile", "teleseismic.inputs"),
    "short-period-level": Kind("short_period_level", "ShortPeriodLevelFile", "short_period_level"),
    "preset": Kind("preset", "PresetFile", "simulate.presets"),
    "report": Kind("report", "ReportFile", "website.content"),
    "study": Kind("study", "Study", None),
}


def recognise(file: Declared) -> str:
    """The kind that a file states, else the only one that knows the most of its keys."""
    stated = kind_of(file)
    if stated is not None:
        if stated not in KINDS:
            raise InputError(f"unknown kind {stated!r}", remedy=suggestion(stated, KINDS))
        return stated
    keys = set(top_keys(file))
    known = {name: len(keys & set(kind.model.model_fields)) for name, kind in KINDS.items()}
    best = [name for name, count in known.items() if count == max(known.values())]
    if len(best) > 1:
        raise InputError(
            "does not say what kind of file it is",
            remedy=f'Begin it with kind = "{best[0]}", or one of: {", ".join(best[1:])}',
        )
    return best[0]
