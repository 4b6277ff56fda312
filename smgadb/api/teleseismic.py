"""Whole-source parameters from teleseismic P waves."""

from pathlib import Path

from smgadb.api.results import RunResult
from smgadb.api.steps import RunSteps
from smgadb.errors import InputError
from smgadb.files.declarative.base import Declared
from smgadb.progress import Progress, silent
from smgadb.reports.teleseismic.page import teleseismic_page
from smgadb.storage.catalog.write import save_study
from smgadb.workflows.runs import Run, file_context
from smgadb.workflows.teleseismic.analysis import analyse
from smgadb.workflows.teleseismic.inputs import read_inputs
from smgadb.workflows.teleseismic.results import fitted_record, published_record, study_of, summary


def teleseismic(
    file: Declared,
    *,
    out: Path | str,
    records: Path | str | None = None,
    db: Path | str | None = None,
    save: bool = True,
    progress: Progress = silent,
) -> RunResult:
    """Find an earthquake's moment, mechanism, depth and rupture length from distant P waves.

    Parameters
    ----------
    file : path or dict
        A file of kind "teleseismic", or a dict of its keys. It gives P waves at 30 to 90 degrees,
        or published values.
    out : path
        The folder for result.json, report.html and resolved.toml.
    records : path, optional
        The folder of records, in place of the file's.
    db : path, optional
        The workspace.
    save : bool
        Whether the resolved values go into the catalog.
    progress : callable, optional
        Called with a stage's label, its steps done and its steps in all.

    Returns
    -------
    RunResult
        ``data["source"]`` holds the answer, in the units that its keys name, with None for whatever
        the records do not resolve. ``table("parameters")`` has the intervals.

    Examples
    --------
    >>> smgadb.teleseismic("miyagi-oki-2005-published.toml", out="miyagi")  # doctest: +SKIP

    References
    ----------
    Hwang et al. (2010), Terr. Atmos. Ocean. Sci. 21, 645-654, doi:10.3319/TAO.2009.08.25.01(T).
    """
    inputs, analysis = read_inputs(file, records), None
    run = Run.of("teleseismic", inputs.file, inputs.files)
    steps = RunSteps(run, out, db, saves=save)
    if inputs.file.published is not None:
        record = published_record(inputs, inputs.file.published)
    else:
        with file_context(file):
            analysis = analyse(inputs, progress)
        inputs, record = analysis.inputs, fitted_record(analysis)

    if save:
        try:
            study = study_of(inputs, record, run.id)
        except InputError as error:
            study = None
            record["caveats"].append(f"The catalog cannot hold this result. {error}")
        record["model_id"] = steps.save(
            lambda connection: save_study(connection, study).models[0].id if study else None
        )
    answer = summary(record)
    page = teleseismic_page(inputs, analysis, record, answer, run)
    return steps.finish(answer, record, page, record["caveats"])
