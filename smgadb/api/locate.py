"""`smgadb.locate`."""

from pathlib import Path

from smgadb.api.results import RunResult
from smgadb.api.steps import RunSteps
from smgadb.files.declarative.base import Declared
from smgadb.files.declarative.locate import LocateFile
from smgadb.reports.locate import locate_page
from smgadb.workflows.locate import locate_start
from smgadb.workflows.runs import Run, file_context, load_run_file


def locate(file: Declared, *, out: Path | str, db: Path | str | None = None) -> RunResult:
    """Locate where and when the rupture of an SMGA started, from picked arrival times.

    Parameters
    ----------
    file : path or dict
        A file of kind "locate", or a dict of its keys. In a dict, `picks` and `interface` may be
        DataFrames.
    out : path
        The folder for result.json, report.html and resolved.toml.
    db : path, optional
        The workspace, which logs the run.

    Returns
    -------
    RunResult
        ``data["start"]`` has the latitude and longitude in degrees, `depth_km` and `delay_s`. A
        patch of an estimate takes these from result.json through its `located` key.

    Examples
    --------
    >>> smgadb.locate("locate.toml", out="start").data["start"]  # doctest: +SKIP

    References
    ----------
    Suzuki & Iwata (2007) and Asano & Iwata (2012); see docs/bibliography.md.
    """
    declared = load_run_file(file, LocateFile)
    with file_context(file):
        found = locate_start(declared)
    run = Run.of("locate", declared, ())
    steps = RunSteps(run, out, db)
    data, start = found.record(), found.start
    summary = (
        f"The rupture starts at latitude {start.latitude:.3f}, longitude {start.longitude:.3f}, "
        f"{start.depth_km:.1f} km deep, {data['start']['delay_s']:.1f} s after the origin; "
        f"{len(data['picks'])} picks fit to {data['rms_s']:.2f} s."
    )
    steps.save()
    return steps.finish(summary, data, locate_page(found, data, summary, run), found.caveats)
