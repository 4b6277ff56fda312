"""A table of site amplifications: one factor a station, or one for each frequency."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from smgadb.answers.site_terms import SiteTermRow
from smgadb.errors import InputError
from smgadb.files.atomic import replacing
from smgadb.files.serialize import to_csv
from smgadb.files.tables.reading import read_table
from smgadb.physics.units import M_PER_KM, Array

_LEARNT_COLUMNS = list(SiteTermRow.__annotations__)


def site_terms_path(out: Path) -> Path:
    """Where to write a learnt table: `out`, or a file in that folder. Only its like is replaced."""
    path = out / "site_terms.csv" if out.is_dir() or not out.suffix else out
    if path.suffix.lower() != ".csv":
        raise InputError("site terms are written as CSV", file=path, remedy="End the name in .csv")
    if path.is_file():
        with path.open("rb") as stream:
            heading = stream.readline(1000).strip()
        if heading and heading != ",".join(_LEARNT_COLUMNS).encode():
            raise InputError(
                "exists, and is not a table of learnt site terms",
                file=path,
                remedy="Give another name, or remove that file",
            )
    return path


def write_site_terms(path: Path, rows: Sequence[SiteTermRow]) -> None:
    text = to_csv(_LEARNT_COLUMNS, ([*row.values()] for row in rows))
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def read_site_terms(
    path: Path, frequencies_hz: Array, ground_vs30_m_s: float | None = None
) -> dict[str, Array]:
    """Each station's amplification at these frequencies, by its name in capitals.

    A curve is interpolated in log-log, and held level beyond its ends. A table with no `station`
    column serves every site, and comes under the name "". A table that says which ground it is
    relative to must agree with `ground_vs30_m_s`.
    """
    table = read_table(
        path,
        required=["amplification"],
        optional=[name for name in _LEARNT_COLUMNS if name != "amplification"],
        aliases={"amplification": ["site_term", "factor"], "frequency_hz": ["frequency"]},
    )
    if not table.rows:
        raise InputError("has no rows", file=path, remedy="Add a row for each station")
    curves: dict[str, dict[float | None, float]] = defaultdict(dict)
    for row in table.rows:
        station = (row.text("station") or "").upper()
        factor, frequency_hz = row.number("amplification") or 0.0, row.number("frequency_hz")
        if not station and "station" in table.columns:
            raise row.error("is empty", "station", "Name the station on every row")
        if factor <= 0:
            raise row.error("must be above zero", "amplification", "Give a factor, not its log")
        if frequency_hz is not None and frequency_hz <= 0:
            raise row.error("must be above zero", "frequency_hz")
        stated_m_s = row.number("ground_vs30_m_s")
        if stated_m_s and ground_vs30_m_s and abs(stated_m_s - ground_vs30_m_s) > 0.5:
            raise row.error(
                f"the terms are over ground of {stated_m_s:g} m/s, not {ground_vs30_m_s:g} m/s",
                "ground_vs30_m_s",
                f"Write vs_km_s = {stated_m_s / M_PER_KM:g} under [ground], or learn them anew",
            )
        curve = curves[station]
        if curve and (frequency_hz in curve or frequency_hz is None or None in curve):
            cause = f"{station or 'the table'} has several rows, not each with its own frequency"
            raise row.error(cause, None, "Give each a `frequency_hz`, or keep one")
        curve[frequency_hz] = factor
    return {station: _interpolated(curve, frequencies_hz) for station, curve in curves.items()}


def _interpolated(curve: dict[float | None, float], frequencies_hz: Array) -> Array:
    logs = np.log(sorted((frequency_hz or 1.0, factor) for frequency_hz, factor in curve.items()))
    return np.exp(np.interp(np.log(frequencies_hz), *logs.T))
