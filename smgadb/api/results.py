"""A finished run, as a program or a notebook sees it."""

import json
import textwrap
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from smgadb.api.arguments import naming_wrong_arguments
from smgadb.errors import InputError, suggestion, warn
from smgadb.lists import as_list
from smgadb.storage.runs import find_run
from smgadb.storage.workspace import Workspace
from smgadb.version import __version__
from smgadb.workflows.library.stored import StoredScenario, by_interest, stored_scenario

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure
    from obspy import Stream

    from smgadb.workflows.simulate.plan import SimulationPlan

_SIMULATED_TABLES = ("measures", "summary", "total", "realisations")
_SHOWN = {
    "simulate": ("sites", "site rupture_distance_km pga_m_s2 pgv_m_s jma_intensity"),
    "estimate": ("patches", "length_km width_km moment_nm stress_drop_mpa rise_time_s"),
    "locate": ("scatter", "parameter value std"),
    "short-period-level": ("stations", "station distance_km level_nm_s2"),
    "teleseismic": ("parameters", "parameter value low high"),
}
_MOST_SHOWN_ROWS = 10


@dataclass(frozen=True, repr=False)
class RunResult:
    """A finished run.

    Attributes
    ----------
    summary : str
        Its answer in a sentence.
    data : dict
        The content of its result.json.
    folder : Path
        Where it wrote its files. If they are gone, a stored scenario answers from the library.
    db : Path, optional
        The workspace.
    """

    summary: str
    data: dict[str, Any]
    folder: Path
    db: Path | None = field(default=None, compare=False)

    @property
    def report(self) -> Path:
        return self.folder / "report.html"

    @naming_wrong_arguments
    def table(self, key: str) -> "pd.DataFrame":
        """One of the run's tables, as a DataFrame.

        `key` names a list in result.json, such as "sites", "traces" or "patches". A simulation also
        has "measures" (a row a site, realisation and component), "summary" and "total" (their
        percentiles, without and with the method's own error) and "realisations".
        """
        import pandas as pd

        if self._is_simulation and key in _SIMULATED_TABLES:
            return self._simulated_table(key)
        value = self.data.get(key)
        if not isinstance(value, list | dict):
            raise InputError(
                f"the run has no table {key!r}", remedy=suggestion(str(key), self._tables)
            )
        return pd.DataFrame([value] if isinstance(value, dict) else value)

    @naming_wrong_arguments
    def waveforms(
        self, site: str | Iterable[str] | None = None, realisation: int | None = None
    ) -> "Stream":
        """A simulation's waveforms as an ObsPy Stream, with each site's name as `stats.site`.

        Parameters
        ----------
        site : str or list, optional
            The default is the sites that the run writes waveforms for.
        realisation : int, optional
            Counted from 1. The default is the typical one.

        Returns
        -------
        obspy.Stream
            Acceleration in m/s². A motion that was not written is simulated now.
        """
        from smgadb.workflows.library import waveforms

        if not self._is_simulation:
            remedy = "For an estimate's motions, simulate its model with the same records"
            raise InputError(f"a run of kind {self.data['kind']!r} has no waveforms", remedy=remedy)
        sites, typical = as_list(site), self.data["typical_realisation"]
        number = typical if realisation is None else realisation
        files = waveforms.written_files(self.folder / f"realisations/{number!s:0>4}/waveforms")
        if not files and number == typical:
            files = waveforms.written_files(self.folder / "waveforms")
        if files and set(sites) <= files.keys() and self._is_in_folder:
            return waveforms.read_stream(files, sites)
        return waveforms.simulate_stream(*self._plan(), sites, number)

    @naming_wrong_arguments
    def plot(self, site: str | None = None) -> "Figure":
        """A matplotlib figure of the result, which a notebook shows and `savefig` saves.

        For a simulation it has the waveforms and the response spectrum at `site`, by default the
        most shaken. For a run of another kind it shows the fit to the data.
        """
        from smgadb.reports import notebook

        if not self._is_simulation:
            return notebook.fit_figure(self.data)
        site = by_interest(self.data["sites"])[0]["site"] if site is None else site
        return notebook.site_figure(
            site, self.waveforms([site]), self._simulated_table("summary", site)
        )

    def __repr__(self) -> str:
        return (
            f"<RunResult {self._name}: {textwrap.shorten(self.summary, 120, placeholder=' ...')}>"
        )

    def _repr_html_(self) -> str:
        from smgadb.reports.page import Column, Table, render

        name, keys = _SHOWN.get(self.data["kind"], ("", ""))
        rows = self.data.get(name, [])
        return render(
            "library/notebook.html",
            name=self._name,
            summary=self.summary,
            rows=Table(name, [Column(key, key) for key in keys.split()], rows[:_MOST_SHOWN_ROWS]),
            n_more=max(len(rows) - _MOST_SHOWN_ROWS, 0),
            warnings=self.data.get("warnings") or self.data.get("caveats"),
            tables=self._tables,
            report=self._is_in_folder and self.report,
        )

    @property
    def _name(self) -> str:
        if self.data.get("scenario_id"):
            return f"{self.data['scenario_id']}@{self.data['scenario_version']}"
        return self.data["run"]["id"]

    @property
    def _is_simulation(self) -> bool:
        return self.data["kind"] == "simulate"

    @property
    def _tables(self) -> list[str]:
        lists = [
            k for k, v in self.data.items() if v and isinstance(v, list) and type(v[0]) is dict
        ]
        return [*lists, *(_SIMULATED_TABLES if self._is_simulation else ())]

    @property
    def _is_in_folder(self) -> bool:
        """A later run may have been written to the same folder."""
        written = _result_in(self.folder)
        return written is not None and written["run"]["id"] == self.data["run"]["id"]

    def _stored(self) -> StoredScenario:
        try:
            return stored_scenario(self.data["run"]["id"], self.db)
        except InputError:
            raise InputError(
                f"no longer holds the files of {self._name}, and the library does not have it",
                file=self.folder,
                remedy="Run it again",
            ) from None

    def _simulated_table(self, key: str, site: str | None = None) -> "pd.DataFrame":
        import pandas as pd

        if self._is_in_folder:
            with suppress(FileNotFoundError):
                if key == "realisations":
                    return pd.read_csv(self.folder / "realisations.csv")
                filters = None if site is None else [("site", "==", site)]
                return pd.read_parquet(self.folder / f"{key}.parquet", filters=filters)
        return self._stored().table(key, site)

    def _plan(self) -> "tuple[SimulationPlan, StoredScenario | None]":
        from smgadb.workflows.library.repeating import plan_again
        from smgadb.workflows.simulate.plan import plan_simulation

        try:
            stored = self._stored()
        except InputError:
            if not self._is_in_folder:
                raise
            plan = plan_simulation(self.folder / "resolved.toml", None, self.db)
            if (release := self.data["run"]["program_version"]) != __version__:
                warn(f"Release {release} made this run; {__version__} simulates these waveforms.")
            elif plan.run().id != self.data["run"]["id"]:
                warn("An input has changed since the run, so these waveforms may not be its own.")
            return plan, None
        return plan_again(stored), stored


def open_result(source: Path | str, *, db: Path | str | None = None) -> RunResult:
    """Open a finished run again, from its folder or by its id.

    Parameters
    ----------
    source : path or str
        A run's output folder or its result.json. Failing that, a scenario's id (``"ID@VERSION"``
        for an earlier version) or the id of a run of any kind. A scenario needs no folder.
    db : path, optional
        The workspace.

    Returns
    -------
    RunResult

    Examples
    --------
    >>> smgadb.open_result("inland").table("measures")  # doctest: +SKIP

    References
    ----------
    docs/library.md, in the manual.
    """
    path, workspace = Path(source), Workspace(db)
    folder = path.parent if path.name == "result.json" else path
    if data := _result_in(folder):
        return RunResult(data["summary"], data, folder, workspace.path)
    if not isinstance(source, str) or len(path.parts) > 1:
        raise InputError(
            "holds no run's result.json", file=folder, remedy="Give a run's --out folder"
        )
    with workspace.reading() as connection:
        logged = find_run(connection, source)
    if logged is None or logged["is_scenario"]:
        stored = stored_scenario(source, db)
        folder, data = Path(stored.row["output_folder"]), stored.result()
        written = _result_in(folder)
        if not stored.files and written and written["run"]["id"] == stored.run_id:
            data |= written  # release 0.1 kept its result only there
        return RunResult(data["summary"] or data["title"], data, folder, workspace.path)
    folder = Path(logged["output_folder"])
    if not (data := _result_in(folder)) or data["run"]["id"] != source:
        raise InputError(f"no longer holds the run {source}", file=folder, remedy="Run it again")
    return RunResult(data["summary"], data, folder, workspace.path)


def _result_in(folder: Path) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        data = json.loads((folder / "result.json").read_bytes())
        if data["kind"] and data["summary"] and data["run"]["id"]:
            return data
    return None
