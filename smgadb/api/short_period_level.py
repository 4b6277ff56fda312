"""Measure an earthquake's short-period level from its records."""

from pathlib import Path

from smgadb.api.results import RunResult
from smgadb.api.steps import RunSteps
from smgadb.errors import counted
from smgadb.files.declarative.base import Declared
from smgadb.files.declarative.short_period_level import ShortPeriodLevelFile
from smgadb.reports.short_period_level import level_page
from smgadb.storage.catalog.write import save_study
from smgadb.workflows.runs import Run, file_context, load_run_file
from smgadb.workflows.scaling.fits import class_fits
from smgadb.workflows.short_period_level import measure


def short_period_level(
    file: Declared,
    *,
    out: Path | str,
    records: Path | str | None = None,
    db: Path | str | None = None,
) -> RunResult:
    """Measure the short-period level A, the flat level of the source's acceleration spectrum.

    The level is kept with the event in the catalog, in place of an earlier measurement of yours.

    Parameters
    ----------
    file : path or dict
        A file of kind "short-period-level", or a dict of its keys. In a dict, `site_terms` may be
        a DataFrame.
    out : path
        The folder for result.json, report.html and resolved.toml.
    records : path, optional
        The folder of records, in place of the file's.
    db : path, optional
        The workspace.

    Returns
    -------
    RunResult
        Its `data` holds the level in N m/s², and ``table("stations")`` each station's own.

    Examples
    --------
    >>> smgadb.short_period_level("level.toml", records="data", out="level")  # doctest: +SKIP

    References
    ----------
    Sasatani et al. (2006), eq. 3; see docs/bibliography.md.
    """
    declared = load_run_file(file, ShortPeriodLevelFile, records)
    with file_context(file):
        measured = measure(declared)
    run = Run.of(declared.kind, declared, measured.inputs)
    steps = RunSteps(run, out, db)
    record, fits = measured.record(), class_fits("a", db)
    study = steps.save(lambda connection: save_study(connection, measured.study(run.id)))
    record |= {"event_id": study.events[0].id, "study_id": study.id}
    summary = (
        f"The short-period level is {measured.level_nm_s2:.2e} N m/s², from "
        f"{counted(len(measured.stations), 'station')}; "
        f"it is kept with the event {record['event_id']}."
    )
    return steps.finish(summary, record, level_page(measured, record, fits, run), record["caveats"])
