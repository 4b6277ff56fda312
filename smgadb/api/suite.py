"""`smgadb.export_scenario`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from smgadb.answers.suite import SuiteAnswer
from smgadb.errors import InputError, warn
from smgadb.files.declarative.arguments import checked
from smgadb.files.declarative.suite import NamedTarget, SuiteOptions, parsed_target
from smgadb.files.encodings import reading_as
from smgadb.files.output import OutputFolder
from smgadb.files.serialize import to_json
from smgadb.files.tables.frames import TableSource, is_frame
from smgadb.progress import Progress, silent
from smgadb.reports.suite import save_spectra, suite_page
from smgadb.workflows.library.stored import stored_scenario
from smgadb.workflows.suite.exports import SUITE_FILES, suite_answer, write_suite
from smgadb.workflows.suite.selection import selected_suite

if TYPE_CHECKING:
    import pandas as pd


def export_scenario(
    id: str,
    *,
    site: str | None = None,
    count: int = 11,
    out: Path | str = "suite",
    target: str | None = None,
    spectrum: "Path | str | pd.DataFrame | None" = None,
    periods_s: tuple[float, float] = (0.1, 2.0),
    formats: str | Sequence[str] = ("at2", "opensees"),
    scale: bool = True,
    at_least: float | None = None,
    records: Path | str | None = None,
    encoding: str | None = None,
    db: Path | str | None = None,
    progress: Progress = silent,
) -> SuiteAnswer:
    """Write a suite of three-component motions for one site of a stored scenario.

    The realisations whose response spectra best follow the target are chosen, and each is scaled
    by one factor. The folder gets the motions, a table of their peaks and factors (suite.csv), and
    their spectra beside the target (spectra.csv, spectra.png and report.html).

    Parameters
    ----------
    id
        The scenario, as `list_scenarios` names it.
    site
        The site's name. It may be left out where the scenario names only one.
    count
        The number of motions, up to the scenario's number of realisations.
    out
        The folder to write.
    target
        "median" (the default), a percentile of the whole uncertainty such as "p84", or a code:
        "eurocode8:ag_g=0.25,ground=B,type=1", "asce7:sds_g=1.0,sd1_g=0.6,tl_s=8" or
        "japan:zone=1.0,level=very-rare".
    spectrum
        In place of `target`, a table of your own with the columns `period_s` and `psa_m_s2`.
    periods_s
        The shortest and the longest period to match, in s.
    formats
        "at2" (PEER's format, in g), "opensees" (one value a line, in m/s2), or both.
    scale
        False chooses the motions as they are, with no scaling.
    at_least
        Raise the whole suite until its mean is nowhere below this share of the target.
    records
        The folder of the scenario's records, if it has any and they have moved.
    encoding
        That of the `spectrum` file, if it is not Unicode.
    db
        The workspace.
    progress
        Called with a stage's label, its steps done and its steps in all.

    Returns
    -------
    dict
        The content of result.json. `motions` has the rows of suite.csv.

    Examples
    --------
    >>> import smgadb
    >>> suite = smgadb.export_scenario(
    ...     "my-scenario", site="Sendai", target="eurocode8:ag_g=0.25,ground=B"
    ... )  # doctest: +SKIP

    References
    ----------
    EN 1998-1:2004 (Eurocode 8); ASCE 7-10, section 11.4.5; Japan's Notification 1461 of 2000.
    """
    if target is not None and spectrum is not None:
        raise InputError("target and spectrum each give the target", remedy="Keep one")
    formats = formats.split(",") if isinstance(formats, str) else formats
    options = checked(
        SuiteOptions,
        count=count,
        periods_s=periods_s,
        formats=[name.strip().lower() for name in formats],
        scale=scale,
        at_least=at_least,
    )
    wanted: NamedTarget | TableSource
    if spectrum is None:
        wanted = parsed_target(target or "median")
    else:
        wanted = spectrum if is_frame(spectrum) else Path(spectrum)
    stored = stored_scenario(id, db)
    folder = OutputFolder(out, "scenarios export", *SUITE_FILES)
    with reading_as(encoding):
        suite = selected_suite(stored, site, wanted, options, records, progress)
    answer = suite_answer(suite, stored, folder)
    for caveat in answer["warnings"]:
        warn(caveat)
    folder.write_text("report.html", suite_page(suite, answer, write_suite(suite, folder)))
    with folder.writing("spectra.png") as path:
        save_spectra(suite, path)
    folder.write_text("result.json", to_json(answer))
    folder.remove_stale()
    return answer
