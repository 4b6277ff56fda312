"""Checking the numbers of a scenario that is simulated again against the stored ones."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from smgadb.physics.simulate.measuring import PGA, PGV, ROWS, SCALARS
from smgadb.physics.units import Array
from smgadb.storage.library.read import compare_peaks
from smgadb.version import __version__
from smgadb.workflows.library.stored import StoredScenario

_COLUMNS = ["site", "realisation", "component", SCALARS[PGA], SCALARS[PGV]]
# Processors differ in how they round single precision.
_SAME = 1e-4


def check_run(stored: StoredScenario, measures: Path) -> list[str]:
    """A caveat if a rerun's measures.parquet has other PGAs or PGVs than the library has."""
    from pyarrow import parquet

    return _compare(stored, parquet.read_table(measures, columns=_COLUMNS), is_whole=True)


def check_motions(stored: StoredScenario, measures: Mapping[tuple[str, int], Array]) -> list[str]:
    """The same for some motions, whose `measures` are by site and realisation."""
    import pyarrow as pa

    rows = [
        dict(zip(_COLUMNS, (*motion, component, float(own[PGA]), float(own[PGV])), strict=True))
        for motion, values in measures.items()
        for component, own in zip(ROWS, values, strict=True)
        if np.isfinite(own[PGA])
    ]
    return _compare(stored, pa.Table.from_pylist(rows), is_whole=False)


def _compare(stored: StoredScenario, peaks: Any, is_whole: bool) -> list[str]:
    with stored.workspace.reading() as connection:
        n_stored, n_shared, change = compare_peaks(connection, stored.run_id, peaks)
    caveats = []
    if n_shared < max(len(peaks), n_stored * is_whole):
        caveats.append(f"The sites or components differ from those stored for {stored.label}.")
    if change > _SAME:
        caveats.append(
            f"PGA and PGV differ by up to {float(f'{100 * change:.2g}'):g} % from those that "
            f"release {stored.row['program_version']} stored for {stored.label}; this is "
            f"{__version__}. These are not the stored motions."
        )
    return caveats
