"""Which of the workspace's stored scenarios a site shows."""

from pathlib import Path
from typing import Any, NamedTuple

from smgadb.files.declarative.report import MOST_SCENARIO_PAGES, ReportFile, words_of
from smgadb.storage.catalog.query import SETTINGS
from smgadb.storage.library.query import listed
from smgadb.storage.selecting import Row
from smgadb.storage.workspace import Workspace
from smgadb.workflows.library.stored import StoredScenario, stored_scenario

_SHARED_FILTERS = ("min_mw", "max_mw", "min_depth_km", "max_depth_km", "region")


class SiteScenarios(NamedTuple):
    """The rows of the list, and the scenarios that get a page, by the name that links use."""

    listed: list[Row]
    paged: dict[str, StoredScenario]


def site_scenarios(file: ReportFile, db: Path | str | None) -> SiteScenarios:
    if file.scenarios is None:
        rows = _selected(file, db)
        latest = sorted(rows, key=lambda row: row["finished_utc"])[-MOST_SCENARIO_PAGES:]
        stored = [stored_scenario(row["run_id"], db) for row in latest]
    else:
        stored = [stored_scenario(name, db) for name in file.scenarios]
        with Workspace(db).reading() as connection:
            every = listed(connection, all_versions=True) if stored else []
        rows = [row for row in every if any(row["run_id"] == each.run_id for each in stored)]
    names = (s.summary["scenario_id"] if s.summary["is_current"] else s.label for s in stored)
    return SiteScenarios(rows, dict(zip(names, stored, strict=True)))


def _selected(file: ReportFile, db: Path | str | None) -> list[Row]:
    """A scenario is the user's own, and has a class, a size and a place to be selected by."""
    selection = file.selection
    filters: dict[str, Any] = {key: getattr(selection, key) for key in _SHARED_FILTERS}
    classes = [name for name in words_of(selection.tectonic_class) if name not in SETTINGS]
    if selection.mine is False or (selection.tectonic_class and not classes):
        return []
    with Workspace(db).reading() as connection:
        return listed(connection, tectonic_class=classes or None, **filters)
