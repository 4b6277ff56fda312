"""`smgadb.simulate` and `smgadb.rerun_scenario`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from smgadb.api.results import RunResult
from smgadb.api.steps import RunSteps
from smgadb.errors import warn
from smgadb.files.declarative.base import Declared
from smgadb.progress import Progress, silent
from smgadb.reports.simulate.page import simulation_page
from smgadb.workflows.library import keeping, numbers, repeating
from smgadb.workflows.library.stored import stored_scenario
from smgadb.workflows.parallel import Execution
from smgadb.workflows.runs import file_context
from smgadb.workflows.simulate import exports, results
from smgadb.workflows.simulate.plan import SimulationPlan, plan_simulation
from smgadb.workflows.simulate.run import Simulation, run_simulation
from smgadb.workflows.simulate.view import FolderResults, read_view


def simulate(
    file: Declared,
    *,
    out: Path | str,
    records: Path | str | None = None,
    db: Path | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> RunResult:
    """Predict the ground motion of a scenario earthquake, and keep it in the library.

    A run that was stopped resumes from its finished parts. The result does not depend on `workers`
    or `scheduler`.

    Parameters
    ----------
    file : path or dict
        A file of kind "simulate", or a dict of its keys. In a dict, any table may be a DataFrame.
    out : path
        The folder for result.json, report.html, the measures, the waveforms and the source.
    records : path, optional
        The folder of records, in place of the file's.
    db : path, optional
        The workspace.
    workers : int, optional
        How many processes to use. The default is one for each core.
    scheduler : str, optional
        The address of a dask cluster to run on.
    progress : callable, optional
        Called with a stage's name, the parts that are done, and their total.

    Returns
    -------
    RunResult
        ``table("sites")`` has each site's median PGA in m/s², PGV in m/s and JMA intensity, and
        ``data["scenario_id"]`` is the scenario's id in the library.

    Examples
    --------
    >>> scenario = {
    ...     "id": "inland",
    ...     "event": {"class": "crustal", "magnitude": 6, "latitude": 36, "longitude": 138,
    ...               "depth_km": 12},
    ...     "fault": {"strike_deg": 40, "dip_deg": 70},
    ...     "sites": [{"name": "Town", "latitude": 36.2, "longitude": 138.1}],
    ... }
    >>> smgadb.simulate(scenario, out="inland").table("sites")  # doctest: +SKIP

    References
    ----------
    Irikura (1986) and Boore (1983); see docs/bibliography.md.
    """
    plan = plan_simulation(file, records, db)
    steps = RunSteps(plan.run(), out, db, exports.planned_files(plan))
    inputs = keeping.copied_inputs(steps.run)
    plan = replace(plan, caveats=(*plan.caveats, *keeping.takeover_caveats(plan.scenario.file, db)))
    with file_context(file):
        simulation = _run_and_write(plan, steps, steps.execution(workers, scheduler, progress))
    summary, data = _build_answer(simulation)
    if plan.scenario.file.output.catalog:
        result, workspace = steps.run.content(summary, data), steps.workspace
        with workspace.scratch() as scratch:
            store = keeping.staged(
                simulation, steps.run, result, inputs, steps.folder.path, workspace, scratch
            )
            data["scenario_id"], data["scenario_version"] = steps.save(store)
    else:
        steps.save()
    return _finish(simulation, steps, summary, data)


def rerun_scenario(
    id: str,
    *,
    out: Path | str,
    records: Path | str | None = None,
    db: Path | str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> RunResult:
    """Run a stored scenario again, without its file or any table that the file named.

    It keeps its numbers, whichever release stored it; a warning says if they differ. No version is
    added. Records are not kept in the library: an error names those that are gone.

    Parameters
    ----------
    id : str
        A scenario's id for its current version, or ``"ID@VERSION"``.
    out : path
        The folder for all that `simulate` writes.
    records : path, optional
        The scenario's folder of records, if it has moved.
    db, workers, scheduler, progress
        As for `simulate`.

    Returns
    -------
    RunResult

    Examples
    --------
    >>> smgadb.rerun_scenario("inland@1", out="again").summary  # doctest: +SKIP

    References
    ----------
    docs/library.md, in the manual.
    """
    stored = stored_scenario(id, db)
    plan = repeating.plan_again(stored, records)
    steps = RunSteps(repeating.run_again(stored, plan), out, db, exports.planned_files(plan))
    simulation = _run_and_write(plan, steps, steps.execution(workers, scheduler, progress))
    summary, data = _build_answer(simulation)
    data["warnings"] += numbers.check_run(stored, steps.folder.path / "measures.parquet")
    data["scenario_id"], data["scenario_version"] = stored.row["scenario_id"], stored.row["version"]
    return _finish(simulation, steps, summary, data)


def _run_and_write(plan: SimulationPlan, steps: RunSteps, execution: Execution) -> Simulation:
    """Run the ensemble and write its files. What is known to be doubtful is said before it."""
    for caveat in plan.caveats:
        warn(caveat)
    simulation = run_simulation(plan, steps.folder, execution)
    exports.write_files(simulation, steps.run, steps.folder, execution.progress)
    return simulation


def _build_answer(simulation: Simulation) -> tuple[str, dict[str, Any]]:
    data = results.result_data(simulation)
    ids = {"scenario_id": None, "scenario_version": None}
    return results.summary(simulation, data), {**ids, **data}


def _finish(
    simulation: Simulation, steps: RunSteps, summary: str, data: dict[str, Any]
) -> RunResult:
    """Draw the report from the written results, and say what the run itself found doubtful."""
    run, plan = steps.run, simulation.plan
    content = run.content(summary, data)
    view = read_view(FolderResults(steps.folder.path, content, run.resolved_file, plan.members))
    exports.write_contours(view, steps.folder)
    unsaid = data["warnings"][len(plan.caveats) :]
    return steps.finish(summary, data, simulation_page(view, simulation, run), unsaid)
