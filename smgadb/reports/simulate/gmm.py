"""Simulated and observed peaks against distance, beside the ground-motion models."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from smgadb.physics.attenuation import si_midorikawa_pga_m_s2, si_midorikawa_pgv_m_s
from smgadb.physics.gmm import GmmPrediction, footwall_site
from smgadb.physics.simulate.measuring import PGA, PGV, SCALARS, horizontal
from smgadb.physics.simulate.uncertainty import MEDIAN
from smgadb.physics.units import Array
from smgadb.reports.figures import (
    BLUE,
    FULL_WIDTH_IN,
    GREEN,
    GREY,
    OBSERVED,
    PURPLE,
    SYNTHETIC,
    svg_figure,
)
from smgadb.reports.scaling import log_axis
from smgadb.workflows.simulate.gmm import SecondOpinion
from smgadb.workflows.simulate.sites import spread_evenly
from smgadb.workflows.simulate.view import ScenarioView

GMM_COLOURS = (BLUE, GREEN, PURPLE)
_MARKERS = "osD"
_PEAKS = ((PGA, "PGA (m/s²)", si_midorikawa_pga_m_s2), (PGV, "PGV (m/s)", si_midorikawa_pgv_m_s))
_MOST_BARS, _MOST_RATIOS, _CURVE_POINTS = 60, 100, 25


@svg_figure
def distance_figure(
    view: ScenarioView, observed: Mapping[str, Array], opinion: SecondOpinion | None
) -> Figure:
    """Above, the peaks and the models' curves. Below, each site over its own models' medians."""
    figure = Figure(figsize=(FULL_WIDTH_IN, 6.0 if opinion else 3.7))
    heights = [3, 1.7] if opinion else [1]
    panels = figure.subplots(len(heights), 2, sharex=True, squeeze=False, height_ratios=heights)
    distances_km = np.maximum(view.map.medians("rupture_distance_km"), 0.5)
    margin = max(1.3, (6 * distances_km.min() / distances_km.max()) ** 0.5)
    limits_km = distances_km.min() / margin, distances_km.max() * margin
    for axes, (column, label, _) in zip(panels[0], _PEAKS, strict=True):
        _draw_peaks(axes, view, observed, distances_km, column)
        axes.set_ylabel(label)
    if opinion:
        _draw_curves(panels[0], opinion, np.geomspace(*limits_km, _CURVE_POINTS))
        _draw_ratios(panels[1], opinion, distances_km)
    for axes in panels[-1]:
        axes.set(xlabel="Rupture distance (km)", xscale="log", xlim=limits_km)
    for axes in panels.flat:
        log_axis(axes, "x")
        log_axis(axes, "y")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def _draw_peaks(
    axes: Axes, view: ScenarioView, observed: Mapping[str, Array], distances_km: Array, column: int
) -> None:
    median = view.map.medians(SCALARS[column])
    few = len(distances_km) <= _MOST_BARS
    if few and view.peaks is not None:
        low, _, high = view.peaks[..., column].T
        axes.vlines(distances_km, low, high, color=SYNTHETIC, lw=0.8, zorder=3)
    style: Any = {"ms": 4.5 if few else 2.2, "mew": 0, "rasterized": not few, "zorder": 3}
    axes.plot(distances_km, median, "o", color=SYNTHETIC, label="simulated", **style)
    names = [site["site"] for site in view.map.sites]
    if seen := [index for index, name in enumerate(names) if name in observed]:
        peaks = [horizontal(observed[names[index]])[column] for index in seen]
        axes.plot(distances_km[seen], peaks, "^", color=OBSERVED, ms=5, label="observed", zorder=4)


def _draw_curves(panels: Any, opinion: SecondOpinion, reach_km: Array) -> None:
    earthquake, vs30_m_s = opinion.earthquake, opinion.median_vs30_m_s
    sites = [footwall_site(earthquake, distance_km, vs30_m_s) for distance_km in reach_km]
    for gmm, colour in zip(opinion.gmms, GMM_COLOURS, strict=False):
        medians, sigmas = _peaks([gmm.predict(earthquake, site) for site in sites])
        for axes, median, spread in zip(panels, medians, np.exp(sigmas), strict=True):
            axes.plot(reach_km, median, color=colour, label=f"{gmm.name}, ±1σ")
            axes.fill_between(reach_km, median / spread, median * spread, color=(colour, 0.1), lw=0)
    terms = earthquake.tectonic_class, earthquake.magnitude, opinion.centre_km
    for axes, (*_, relation) in zip(panels, _PEAKS, strict=True):
        label = "Si & Midorikawa (1999)"
        axes.plot(reach_km, relation(*terms, reach_km), "--", color=GREY, label=label)


def _draw_ratios(panels: Any, opinion: SecondOpinion, distances_km: Array) -> None:
    nearest_first = spread_evenly(np.argsort(distances_km).tolist(), _MOST_RATIOS)
    found = {index: models for index in nearest_first if (models := opinion.at(index))}
    simulated = opinion.simulation.totals[list(found), MEDIAN][:, [PGA, PGV]].T
    for gmm, colour, marker in zip(opinion.gmms, GMM_COLOURS, _MARKERS, strict=False):
        medians, sigmas = _peaks([models[gmm] for models in found.values()])
        for axes, ratios, sigma in zip(panels, simulated / medians, sigmas, strict=True):
            if np.isfinite(ratios).any():
                spread = np.exp(sigma.mean())
                axes.axhspan(1 / spread, spread, color=(colour, 0.1), lw=0)
                axes.plot(distances_km[list(found)], ratios, marker, color=colour, ms=3.5, mew=0)
    for axes in panels:
        axes.axhline(1, color=OBSERVED, lw=0.7)
        axes.set(ylabel="Simulated / model", yscale="log")
        low, high = axes.get_ylim()
        widest = max(1 / low, high, 4.0)
        axes.set_ylim(1 / widest, widest)


def _peaks(predictions: list[GmmPrediction]) -> Array:
    """(medians and sigmas, PGA and PGV, predictions)."""
    values = [(each.medians[:2], each.sigmas[:2]) for each in predictions]
    return np.reshape(values, (-1, 2, 2)).transpose(1, 2, 0)
