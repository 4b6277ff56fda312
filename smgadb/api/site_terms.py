"""`smgadb.site_terms`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from smgadb.answers.site_terms import LearntSiteTerms
from smgadb.errors import InputError
from smgadb.files.declarative.base import Declared
from smgadb.files.tables.frames import is_frame
from smgadb.files.tables.site_terms import site_terms_path, write_site_terms
from smgadb.progress import Progress, silent
from smgadb.workflows.site_terms.learning import gathered_evidence, learnt_terms
from smgadb.workflows.site_terms.past import events_of_files, events_of_table

if TYPE_CHECKING:
    import pandas as pd


def site_terms(
    files: Declared | Sequence[Declared],
    *,
    events: "Path | str | pd.DataFrame | None" = None,
    records: Path | str | None = None,
    out: Path | str | None = None,
    db: Path | str | None = None,
    progress: Progress = silent,
) -> LearntSiteTerms:
    """Learn each station's amplification by frequency from the earthquakes that it recorded.

    Each earthquake is simulated with stochastic elements. The ratio of the observed to the
    simulated Fourier spectrum is split into a part for the earthquake and a part for the station.
    Where records are few or noisy, a station's term is shrunk toward what its Vs30 predicts.

    Parameters
    ----------
    files : path, dict, or list of them
        Files of kind "simulate", one for each past earthquake. With `events`, one file: the
        scenario that the terms are for, which lends its preset, medium, ground and sites.
    events : path or DataFrame, optional
        The past earthquakes, as a table or QuakeML, each with its time, latitude and longitude
        (degrees), depth (km) and magnitude.
    records : path, optional
        The folder of their records, in place of the files' own.
    out : path, optional
        The .csv file to write for `ground.site_terms`, or a folder for site_terms.csv.
    db : path, optional
        The workspace, if a file takes its source from the catalog.
    progress : callable, optional
        Called with a label, the earthquakes done and their number.

    Returns
    -------
    dict
        `terms` has a row for each station and `frequency_hz`, with its `amplification` over the
        file's ground. `left_out` says how well the terms predict each earthquake when it is left
        out of the learning, and `dropped` which records could not be used.

    Examples
    --------
    >>> learnt = smgadb.site_terms(  # doctest: +SKIP
    ...     "scenario.toml", events="past.csv", records="records", out="terms.csv"
    ... )

    References
    ----------
    The shrinkage takes its variances from Bayless & Abrahamson (2019); see docs/site-terms.md.
    """
    listed = [files] if isinstance(files, Path | str | Mapping) else list(files)
    if not listed or (events is not None and len(listed) > 1):
        raise InputError(
            f"{len(listed)} files are given",
            remedy="Give a file for each past earthquake, or one scenario and a table of events",
        )
    path = None if out is None else site_terms_path(Path(out))
    if events is None:
        past = events_of_files(listed, records, db)
    else:
        past = events_of_table(listed[0], events if is_frame(events) else Path(events), records, db)
    learnt = learnt_terms(gathered_evidence(past, db, progress))
    if path is not None:
        write_site_terms(path, learnt["terms"])
        learnt["file"] = str(path)
    return learnt
