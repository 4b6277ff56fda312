"""The tables that say how a simulation was made, and how sure it is."""

import numpy as np

from smgadb.answers.presets import PresetAccount
from smgadb.answers.simulate import SimulationMethod
from smgadb.physics.simulate.measuring import DURATION, PGA, PGV
from smgadb.physics.simulate.uncertainty import HIGH, LOW
from smgadb.physics.units import Array
from smgadb.reports.page import Column, Table
from smgadb.workflows.simulate.view import ScenarioView

_SHOWN_PERIODS_S = (0.3, 1.0, 3.0)
_PRESET_COLUMNS = (
    Column("term", "Term"),
    Column("values", "Values"),
    Column("calibrated", "Calibrated"),
    Column("source", "Source"),
)
_UNCERTAINTY_COLUMNS = (
    Column("measure", "Measure"),
    Column("whole", "Whole (factor)", decimals=2),
    Column("source", "Source alone (factor)", decimals=2),
    Column("between_events", "Between earthquakes (ln)", decimals=2),
    Column("between_sites", "Between sites (ln)", decimals=2),
    Column("rest", "The rest (ln)", decimals=2),
)


def preset_table(preset: PresetAccount) -> Table:
    rows = [
        {
            **term,
            "calibrated": ", ".join(term["calibrated"]),
            "source": term["source"] or "not given",
        }
        for term in preset["terms"]
    ]
    return Table("preset", _PRESET_COLUMNS, rows)


def uncertainty_table(view: ScenarioView, method: SimulationMethod | None) -> Table:
    """The half-width of each band, as a mean over the sites that the page shows."""
    measuring, names = view.measuring, view.measuring.columns
    shown = {PGA: "PGA", PGV: "PGV"}
    for column, period_s in enumerate(measuring.periods_s, measuring.response.start):
        if period_s in _SHOWN_PERIODS_S:
            shown[column] = f"Response at {period_s:g} s"
    shown[DURATION] = "Duration"
    wholes = np.array([site.whole for site in view.shown])
    sources = np.array([site.of_source for site in view.shown])
    parts = {row["measure"]: dict(row) for row in method["sigmas_ln"]} if method else {}
    rows = [
        {
            **parts.get(names[column], {}),
            "measure": name,
            "whole": _factor(wholes[..., column]),
            **({"source": _factor(sources[..., column])} if view.n_realisations > 1 else {}),
        }
        for column, name in shown.items()
    ]
    return Table(
        "uncertainty", [each for each in _UNCERTAINTY_COLUMNS if each.key in rows[0]], rows
    )


def _factor(bands: Array) -> float:
    return float(np.exp(np.mean(np.log(bands[:, HIGH] / bands[:, LOW])) / 2))
