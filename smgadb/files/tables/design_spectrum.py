"""A user's design spectrum, as a table of period and spectral acceleration."""

import numpy as np

from smgadb.errors import InputError
from smgadb.files.tables.frames import TableSource
from smgadb.files.tables.reading import read_table
from smgadb.physics.units import Array


def read_design_spectrum(source: TableSource) -> tuple[Array, Array]:
    """Rising periods in s, and accelerations in m/s2. The heading must state their unit."""
    table = read_table(
        source,
        required=["period_s", "psa_m_s2"],
        aliases={
            "period_s": ["period", "t", "t_s", "周期"],
            "psa_m_s2": ["sa_m_s2", "se_m_s2", "acceleration_m_s2"],
        },
    )
    points: dict[float, float] = {}
    for row in table.rows:
        period_s, psa_m_s2 = row.number("period_s") or 0.0, row.number("psa_m_s2") or 0.0
        if period_s < 0:
            raise row.error("is below zero", "period_s")
        if not 0 < psa_m_s2 < 200:
            raise row.error("is not a spectral acceleration", "psa_m_s2", "Check its unit")
        if points.setdefault(period_s, psa_m_s2) != psa_m_s2:
            raise row.error(f"{period_s:g} s has two values", "period_s", "Keep one")
    if len(points) < 2:
        raise InputError(
            "has fewer than two periods", file=table.path, remedy="Give a row for each"
        )
    periods_s, values = np.array(sorted(points.items())).T
    return periods_s, values
