"""The spectra of stored scenarios, and layers on one scale for their maps."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from smgadb.reports.figures import FULL_WIDTH_IN, HALF_WIDTH_IN, PALETTE, literal, svg_figure
from smgadb.reports.scaling import log_axis
from smgadb.workflows.library.stored import StoredScenario
from smgadb.workflows.simulate.maps import INTENSITY_STEPS, MapLayer, round_levels
from smgadb.workflows.simulate.view import MapView

if TYPE_CHECKING:
    import pandas as pd

_PANELS_A_ROW = 3


def draw_spectrum(axes: Axes, summary: "pd.DataFrame", colour: str, **line: Any) -> None:
    """The horizontal median, and the band from 16 to 84 %, of one site's rows of summary.csv."""
    names = set(summary["component"])
    component = next(name for name in ("RotD50", "EW", "NS") if name in names)
    rows = summary[summary["component"] == component].sort_values("percentile")
    columns = [name for name in rows.columns if name.startswith("psa_")]
    periods_s = [float(re.split("_|s_", name)[1]) for name in columns]
    low, median, high = rows[columns].to_numpy(float)
    axes.fill_between(periods_s, low, high, color=(colour, 0.16), lw=0)
    axes.plot(periods_s, median, color=colour, marker="o" if len(columns) == 1 else "", **line)
    axes.set(xscale="log", yscale="log")


def label_spectra(axes: Axes, title: str) -> None:
    axes.set(title=literal(title), xlabel="Period (s)", ylabel="Pseudo-acceleration (m/s²)")
    axes.autoscale_view()
    log_axis(axes, "x")
    log_axis(axes, "y")


@svg_figure
def spectra_figure(
    scenarios: Sequence[StoredScenario], panels: Mapping[str, Mapping[int, str]]
) -> Figure:
    """A panel for each title of `panels`, which gives a site's name by the scenario's index."""
    n_columns = min(len(panels), _PANELS_A_ROW)
    n_rows = math.ceil(len(panels) / n_columns)
    width_in = FULL_WIDTH_IN if n_columns > 1 else HALF_WIDTH_IN
    figure, lines = Figure(figsize=(width_in, 3.0 * n_rows + 0.4)), {}
    for number, (title, sites) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(n_rows, n_columns, number)
        for index, site in sites.items():
            turn, colour = divmod(index, len(PALETTE))
            summary = scenarios[index].table("summary", site)
            draw_spectrum(axes, summary, PALETTE[colour], linestyle="--" if turn else "-")
            lines[literal(scenarios[index].label)] = axes.lines[-1]
        label_spectra(axes, title)
    figure.legend(lines.values(), lines.keys(), loc="outside upper center", ncols=n_columns)
    return figure


def common_layers(areas: Sequence[MapView]) -> list[list[MapLayer]]:
    """For JMA intensity and for PGV, each scenario's layer, on one scale of colours."""
    layers = []
    for key, name, unit in (("jma_intensity", "JMA intensity", ""), ("pgv_m_s", "PGV", "m/s")):
        values = [area.medians(key) for area in areas]
        if all(np.isfinite(own).any() for own in values):
            levels = round_levels(np.concatenate(values)) if unit else np.array(INTENSITY_STEPS)
            layers.append([MapLayer(key, name, unit, own, levels) for own in values])
    return layers
