"""A version of a scenario, as the library holds it."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from smgadb.answers.library import ScenarioDetails, ScenarioVersion, SiteShaking
from smgadb.errors import InputError, WorkspaceError, suggestion
from smgadb.files.atomic import sha256_of
from smgadb.files.serialize import plain
from smgadb.storage.content import KEPT
from smgadb.storage.library import read
from smgadb.storage.selecting import Row
from smgadb.storage.workspace import Workspace

if TYPE_CHECKING:
    import pandas as pd

MOST_SHOWN_SITES = 1000

_PLACE = ["site", "latitude", "longitude"]


@dataclass(frozen=True)
class StoredScenario:
    """`row` joins the tables `runs` and `scenarios`, and `files` are those of `scenario_files`."""

    workspace: Workspace
    summary: ScenarioVersion
    row: Row
    files: list[Row]

    @property
    def run_id(self) -> str:
        return self.summary["run_id"]

    @property
    def label(self) -> str:
        """The id that names this very version."""
        return f"{self.summary['scenario_id']}@{self.summary['version']}"

    @property
    def resolved_file(self) -> str:
        return self.row["resolved_file"]

    def kept_file(self, file: Row) -> Path:
        """The library's copy of one of `files`, checked against its hash."""
        path = KEPT.path_of(self.workspace, file["sha256"])
        if not path.is_file() or sha256_of(path) != file["sha256"]:
            raise WorkspaceError(
                f"the kept copy of {file['name']} of {self.label} is missing or damaged",
                file=path,
                remedy="Restore it from a backup, or run the scenario's own file again",
            )
        return path

    def kept_result(self, name: str) -> Path | None:
        """The copy of a file that the run wrote; release 0.1 kept none."""
        found = [file for file in self.files if file["key"] is None and file["name"] == name]
        return self.kept_file(found[0]) if found else None

    def result(self) -> dict[str, Any]:
        """The content of result.json; for a run of release 0.1, as much as the tables hold."""
        ids = {"scenario_id": self.row["scenario_id"], "scenario_version": self.row["version"]}
        if path := self.kept_result("result.json"):
            return json.loads(path.read_bytes()) | ids
        keys = (
            "title",
            "synthetic",
            "model_id",
            "n_sites",
            "n_realisations",
            "typical_realisation",
        )
        provenance = {key: self.row[key] for key in ("program_version", "seed")}
        return {
            "kind": "simulate",
            "summary": None,
            **{key: self.row[key] for key in keys},
            **ids,
            "class": self.row["tectonic_class"],
            "band_hz": [self.row["low_hz"], self.row["high_hz"]],
            "epicentre": [self.summary["latitude"], self.summary["longitude"]],
            "sites": self.sites(MOST_SHOWN_SITES),
            "warnings": [],
            "run": {"id": self.run_id, **provenance, "input_hashes": self.input_hashes},
        }

    @property
    def input_hashes(self) -> dict[str, str]:
        return json.loads(self.row["input_hashes"])

    def sites(self, most: int | None = None) -> list[SiteShaking]:
        with self.workspace.reading() as connection:
            return cast(list[SiteShaking], read.site_rows(connection, self.run_id, most))

    def measures(self, site: str | None = None) -> "pd.DataFrame":
        """The rows of measures.csv, at one site or at all."""
        with self.workspace.reading() as connection:
            frame = read.read_measures(connection, self.row, None if site is None else [site])
        return self._of_known_site(frame, site)

    def table(self, name: str, site: str | None = None) -> "pd.DataFrame":
        """The run's table "measures", "summary", "total" or "realisations"."""
        import pandas as pd

        if name == "measures":
            return self.measures(site)
        if name == "summary":
            return _percentiles(self.measures(site))
        if name == "realisations":
            rows = self._realisations()
            return pd.DataFrame([row | row["inputs"] for row in rows]).drop(columns="inputs")
        path = self.kept_result(f"{name}.parquet")
        if path is None:
            raise InputError(
                f"{self.label} was stored by release {self.row['program_version']}, without the "
                f"table {name!r}",
                remedy=f"`smgadb scenarios rerun {self.label} --out DIR` makes it",
            )
        frame = pd.read_parquet(path, filters=None if site is None else [("site", "==", site)])
        return self._of_known_site(frame, site)

    def summary_at(self, sites: Sequence[str]) -> "pd.DataFrame":
        with self.workspace.reading() as connection:
            return _percentiles(read.read_measures(connection, self.row, sites))

    def drawn_inputs(self) -> list[dict[str, float]]:
        return [row["inputs"] for row in self._realisations()]

    def details(self) -> ScenarioDetails:
        with self.workspace.reading() as connection:
            versions = read.versions_named(connection, self.summary["scenario_id"])
        result = self.result()
        return {
            **self.summary,
            "summary": result["summary"],
            "seed": self.row["seed"],
            "output_folder": self.row["output_folder"],
            "n_record_files": len(self.row["record_files"]),
            "warnings": result["warnings"],
            "versions": plain(versions),
            "kept_inputs": [
                {
                    "key": ".".join(map(str, json.loads(file["key"]))),
                    "name": file["name"],
                    "sha256": file["sha256"],
                }
                for file in self.files
                if file["key"]
            ],
            "sites": self.sites(MOST_SHOWN_SITES),
            "resolved_file": self.resolved_file,
        }

    def _realisations(self) -> list[Row]:
        with self.workspace.reading() as connection:
            return read.read_realisations(connection, self.run_id)

    def _of_known_site(self, frame: "pd.DataFrame", site: str | None) -> "pd.DataFrame":
        if frame.empty and site is not None:
            remedy = suggestion(site, (row["site"] for row in self.sites()))
            raise InputError(f"{self.label} has no site {site!r}", remedy=remedy)
        return frame


def stored_scenario(id: str, db: Path | str | None = None) -> StoredScenario:
    """The current version of a scenario, or the one that `ID@VERSION` or a run's id names."""
    workspace = Workspace(db)
    with workspace.reading() as connection:
        summary = read.version_named(connection, id)
        row, files = read.read_version(connection, summary["run_id"])
    return StoredScenario(workspace, plain(summary), row, files)


def grid_node(site: SiteShaking) -> tuple[int, int] | None:
    """The row and column of a site on a grid, which its name holds."""
    found = re.fullmatch(r"grid-(\d+)-(\d+)", site["site"])
    return (int(found[1]), int(found[2])) if found else None


def by_interest(sites: Iterable[SiteShaking]) -> list[SiteShaking]:
    """The named sites before the grid, and within each the most shaken first."""
    return sorted(sites, key=lambda site: (grid_node(site) is not None, -site["pgv_m_s"]))


def _percentiles(measures: "pd.DataFrame") -> "pd.DataFrame":
    """The rows of summary.csv, from those of measures.csv."""
    import pandas as pd

    groups = measures.drop(columns="realisation").groupby([*_PLACE, "component"], sort=False)
    distances_km = groups["rupture_distance_km"].median()
    levels = {
        level: groups.quantile(level / 100).assign(rupture_distance_km=distances_km)
        for level in (16, 50, 84)
    }
    frame = pd.concat(levels, names=["percentile"]).reset_index()
    order = pd.factorize(frame["site"])[0].argsort(kind="stable")
    columns = ["percentile" if name == "realisation" else name for name in measures.columns]
    return frame.iloc[order][columns].reset_index(drop=True)
