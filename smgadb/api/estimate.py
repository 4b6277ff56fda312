"""`smgadb.estimate`."""

from pathlib import Path

from smgadb.api.results import RunResult
from smgadb.api.steps import RunSteps
from smgadb.files.declarative.base import Declared
from smgadb.progress import Progress, silent
from smgadb.reports.estimate.page import estimate_page
from smgadb.storage.catalog.write import save_study
from smgadb.workflows.estimate.candidates import Candidates
from smgadb.workflows.estimate.headline import headline
from smgadb.workflows.estimate.results import result_data, study_of_estimate
from smgadb.workflows.estimate.run import load_estimate_file, run_estimate
from smgadb.workflows.estimate.slip import slip_beneath
from smgadb.workflows.runs import Run, file_context


def estimate(
    file: Declared,
    *,
    out: Path | str,
    records: Path | str | None = None,
    db: Path | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> RunResult:
    """Estimate an earthquake's SMGAs from records, and say what the records resolve.

    The best model is saved in the catalog with its verdicts. A run that was stopped resumes from
    its finished searches.

    Parameters
    ----------
    file : path or dict
        A file of kind "estimate", or a dict of its keys.
    out : path
        The folder for result.json, report.html and resolved.toml.
    records : path, optional
        The folder of records, in place of the file's.
    db : path, optional
        The workspace.
    workers : int, optional
        The number of processes; by default, one a core. The result does not depend on it.
    scheduler : str, optional
        The address of a dask scheduler, to run the searches on its cluster.
    progress : callable, optional
        Called with a stage's name, the parts that are done, and their number.

    Returns
    -------
    RunResult
        Its `data` holds the best model's `area_km2`, `moment_nm` (N m), `stress_drop_mpa` and
        `short_period_level_nm_s2` (N m/s²), and their `verdicts`. ``table("intervals")`` gives the
        ensemble's medians and 90 % intervals, and ``table("patches")`` the SMGAs.

    Examples
    --------
    >>> file = smgadb.init("example", out="example")  # doctest: +SKIP
    >>> smgadb.estimate(file, out="fit").data["verdicts"]["area_km2"]  # doctest: +SKIP
    'resolved'

    References
    ----------
    Suzuki & Iwata (2007), eq. 4-11; Asano & Iwata (2012); see docs/bibliography.md.
    """
    declared = load_estimate_file(file, records)
    with file_context(file):
        slip = slip_beneath(declared)
        candidates = Candidates.read(declared)
        run = Run.of(declared.kind, declared, candidates.files)
        steps = RunSteps(run, out, db)
        found = run_estimate(declared, candidates, steps.execution(workers, scheduler, progress))
    study = study_of_estimate(found, run.id)
    model_id = steps.save(lambda connection: save_study(connection, study).models[0].id)
    data = result_data(found, str(model_id))
    page = estimate_page(found, data, slip, run, db)
    return steps.finish(headline(data), data, page, found.caveats)
