"""How well a simulation fits the records of its earthquake: the figure and the tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from smgadb.answers.observed import FitAtPeriod
from smgadb.answers.simulate import SimulationAnswer
from smgadb.physics.signal import Band
from smgadb.physics.simulate.measuring import SCALARS
from smgadb.reports.figures import (
    FULL_WIDTH_IN,
    GREY,
    HALF_WIDTH_IN,
    INK,
    ORANGE,
    SKY,
    VERMILION,
    svg_figure,
)
from smgadb.reports.page import Column, Table
from smgadb.reports.scaling import log_axis

_MEASURE_NAMES = ("PGA", "PGV", "PGD", "Arias intensity", "Duration", "JMA intensity")
_BIAS_COLUMNS = (
    Column("measure", "Measure"),
    Column("n_sites", "Stations"),
    Column("bias", "Bias", decimals=2),
    Column("scatter", "Scatter", decimals=2),
)
_OBSERVED_COLUMNS = (
    Column("station", "Station"),
    Column("component", "Component"),
    Column("pga_m_s2", "PGA (m/s²)"),
    Column("observed_pga_m_s2", "observed"),
    Column("pgv_m_s", "PGV (m/s)"),
    Column("observed_pgv_m_s", "observed"),
    Column("duration_s", "Duration (s)"),
    Column("observed_duration_s", "observed"),
)
_MOST_PANELS, _LEAST_REACH_LN = 3, 1.5


def observed_tables(data: SimulationAnswer) -> dict[str, Table]:
    """`biases` over the stations, and each `observed` trace."""
    names = dict(zip(SCALARS, _MEASURE_NAMES, strict=True))
    biases = [
        {**r, "measure": names[r["measure"]]} for r in data["residuals"] if r["measure"] in names
    ]
    traces = [trace for trace in data["traces"] if "observed_pga_m_s2" in trace]
    return {
        "biases": Table("residuals", _BIAS_COLUMNS, biases),
        "observed": Table("observed", _OBSERVED_COLUMNS, traces),
    }


@svg_figure
def goodness_of_fit_figure(rows: Sequence[FitAtPeriod], band_hz: Band) -> Figure:
    """A panel for RotD50 and for each horizontal component, or for whatever was recorded."""
    components = list(dict.fromkeys(row["component"] for row in rows))[:_MOST_PANELS]
    figure = Figure(figsize=(FULL_WIDTH_IN if len(components) > 1 else HALF_WIDTH_IN, 3.4))
    panels = figure.subplots(1, len(components), sharey=True, squeeze=False)[0]
    reach = _LEAST_REACH_LN
    for axes, component in zip(panels, components, strict=True):
        own = [row for row in rows if row["component"] == component]
        periods_s, bias, sigma, low, high = np.array(
            [(r["period_s"], r["bias_ln"], r["sigma_ln"], r["low_ln"], r["high_ln"]) for r in own],
            float,
        ).T
        if np.isfinite(sigma).any():
            spread: Any = {"color": (SKY, 0.45), "lw": 0, "label": "±1 standard deviation"}
            axes.fill_between(periods_s, bias - sigma, bias + sigma, **spread)
            sure: Any = {"color": (ORANGE, 0.55), "lw": 0, "label": "90 % confidence of the mean"}
            axes.fill_between(periods_s, low, high, **sure)
        axes.plot(periods_s, bias, "o-", color=VERMILION, ms=2.5, lw=1.5, label="mean")
        axes.axhline(0, color=INK, lw=0.7)
        limits = periods_s[0] / 1.1, periods_s[-1] * 1.1
        for span in ((limits[0], 1 / band_hz[1]), (1 / band_hz[0], limits[1])):
            if span[0] < span[1]:
                axes.axvspan(*span, color=(GREY, 0.16), lw=0, label="outside the pass band")
        axes.set(title=component, xlabel="Period (s)", xscale="log", xlim=limits)
        log_axis(axes, "x")
        reach = max(reach, 1.1 * np.max(np.abs(bias) + np.nan_to_num(sigma)))
    panels[0].set(ylabel="ln(observed / simulated)", ylim=(-reach, reach))
    entries = {
        label: handle for handle, label in zip(*panels[0].get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside upper center", ncols=4, fontsize=8)
    return figure
