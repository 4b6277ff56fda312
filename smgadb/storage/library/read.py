"""Finding stored scenarios by id, and reading their rows."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from smgadb.errors import InputError, suggestion
from smgadb.storage.selecting import IDS, Row, id_list, select, select_column
from smgadb.storage.workspace import Connection

if TYPE_CHECKING:
    import pandas as pd

MEDIANS = ("rupture_distance_km", "jma_intensity", "pga_m_s2", "pgv_m_s")
"""The measures whose medians `scenario_sites` has, each behind `median_`."""
SITE_MEDIANS = ", ".join(f"median_{name} AS {name}" for name in MEDIANS)

_SITES = f"""
    SELECT site, latitude, longitude, vs30_m_s, {SITE_MEDIANS}, greens_function, trusted_low_hz,
        trusted_high_hz
    FROM scenario_sites WHERE run_id = ? ORDER BY rowid LIMIT ?
"""
_CHANGES = """
    WITH motions AS (
        SELECT again.site, again.pga_m_s2 / nullif(m.pga_m_s2, 0) AS pga,
            again.pgv_m_s / nullif(m.pgv_m_s, 0) AS pgv
        FROM measures m LEFT JOIN incoming again USING (site, realisation, component)
        WHERE run_id = $run
    ), medians AS (
        SELECT site, median(pga_m_s2) / median_pga_m_s2, median(pgv_m_s) / median_pgv_m_s
        FROM incoming JOIN scenario_sites USING (site) JOIN scenarios USING (run_id)
        WHERE run_id = $run AND component = 'RotD50' AND pgv_m_s > 0
        GROUP BY site, median_pga_m_s2, median_pgv_m_s, n_realisations
        HAVING count(*) = n_realisations
    )
    SELECT count(*), count(site), (
        SELECT coalesce(max(greatest(abs(pga - 1), abs(pgv - 1))), 0)
        FROM (FROM motions UNION ALL FROM medians)
    ) FROM motions
"""


def versions_named(connection: Connection, text: str) -> list[Row]:
    """The rows of `scenario_summary` for an id: all its versions, or one for `ID@N` or a run id."""
    name, at, number = text.strip().partition("@")
    query = "FROM scenario_summary WHERE lower({}) = lower(?) ORDER BY version"
    versions = select(connection, query.format("scenario_id"), [name])
    versions = versions or select(connection, query.format("run_id"), [name])
    if not versions:
        known = select_column(connection, "SELECT scenario_id FROM scenarios")
        close = suggestion(name, set(known)) if name else ""
        remedy = close if close.endswith("?") else "`smgadb scenarios list` shows the ids"
        raise InputError(f"the library has no scenario {text!r}", remedy=remedy)
    chosen = [row for row in versions if not at or str(row["version"]) == number]
    if not chosen:
        raise InputError(
            f"{name} has no version {number!r}",
            remedy=f"Its versions are {', '.join(str(row['version']) for row in versions)}",
        )
    return chosen


def version_named(connection: Connection, text: str) -> Row:
    """As `versions_named`, but a bare id stands for its current version."""
    return max(versions_named(connection, text), key=lambda row: row["is_current"])


def site_rows(connection: Connection, run_id: str, most: int | None = None) -> list[Row]:
    """A version's sites in the order of its run: the named ones, then the grid."""
    return select(connection, _SITES, [run_id, most])


def read_version(connection: Connection, run_id: str) -> tuple[Row, list[Row]]:
    """A version's row of `runs` and `scenarios` joined, and its rows of `scenario_files`."""
    (row,) = select(
        connection, "FROM runs JOIN scenarios USING (run_id) WHERE run_id = ?", [run_id]
    )
    files = "SELECT key, name, sha256 FROM scenario_files WHERE run_id = ? ORDER BY rowid"
    return row, select(connection, files, [run_id])


def read_realisations(connection: Connection, run_id: str) -> list[Row]:
    query = "SELECT * EXCLUDE (run_id) FROM realisations WHERE run_id = ? ORDER BY realisation"
    return select(connection, query, [run_id])


def read_measures(connection: Connection, row: Row, sites: Sequence[str] | None) -> "pd.DataFrame":
    """A version's rows in the columns of measures.csv, at some `sites` or at all."""
    spectra = [
        *(f'psa_m_s2[{n}] AS "psa_{s:g}s_m_s2"' for n, s in enumerate(row["periods_s"], 1)),
        *(f'fas_m_s[{n}] AS "fas_{hz:g}hz_m_s"' for n, hz in enumerate(row["frequencies_hz"], 1)),
    ]
    chosen, parameters = ("true", []) if sites is None else (f"site IN {IDS}", [id_list(sites)])
    query = f"""
        SELECT site, s.latitude, s.longitude, m.* EXCLUDE (run_id, site, psa_m_s2, fas_m_s),
            {", ".join(spectra)}
        FROM measures m JOIN scenario_sites s USING (run_id, site)
        WHERE run_id = ? AND {chosen} ORDER BY m.rowid
    """
    return connection.execute(query, [row["run_id"], *parameters]).df()


def compare_peaks(connection: Connection, run_id: str, peaks: Any) -> tuple[int, int, float]:
    """A version's count of measures, how many of them `peaks` has, and their largest change.

    `peaks` is an Arrow table with the keys of `measures`, and its PGA and PGV. The medians of a
    site count too, where it has all the site's realisations.
    """
    connection.register("incoming", peaks)
    (found,) = connection.execute(_CHANGES, {"run": run_id}).fetchall()
    connection.unregister("incoming")
    return found


def find_current(connection: Connection, scenario_id: str) -> Row | None:
    """The row of `runs` and `scenarios` joined, of the current version under an id."""
    query = """FROM runs JOIN scenarios USING (run_id)
        WHERE lower(scenario_id) = lower(?) AND is_current"""
    return next(iter(select(connection, query, [scenario_id])), None)
