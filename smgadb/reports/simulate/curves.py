"""Spectra with their bands, and the shares of the variance."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from smgadb.answers.simulate import VarianceShare
from smgadb.physics.simulate.measuring import horizontal
from smgadb.physics.simulate.uncertainty import HIGH, LOW, MEDIAN
from smgadb.physics.units import Array
from smgadb.reports.figures import (
    FULL_WIDTH_IN,
    GREY,
    HALF_WIDTH_IN,
    OBSERVED,
    SYNTHETIC,
    literal,
    svg_figure,
)
from smgadb.reports.scaling import log_axis
from smgadb.reports.simulate.gmm import GMM_COLOURS
from smgadb.workflows.simulate.gmm import SecondOpinion
from smgadb.workflows.simulate.view import ScenarioView, ShownSite

_PANELS_A_ROW = 3


@svg_figure
def spectra_figure(
    view: ScenarioView,
    sites: Sequence[ShownSite],
    observed: Mapping[str, Array],
    response: bool,
    opinion: SecondOpinion | None = None,
) -> Figure:
    """A panel for each site: the response spectrum, or else the Fourier spectrum.

    `observed` has the measures of records, by site. Only response spectra have a second `opinion`.
    """
    measuring = view.measuring
    columns = measuring.response if response else measuring.fourier
    abscissae = np.array(measuring.periods_s if response else measuring.frequencies_hz)
    across, down = min(len(sites), _PANELS_A_ROW), -(-len(sites) // _PANELS_A_ROW)
    figure = Figure(figsize=(FULL_WIDTH_IN if across > 1 else HALF_WIDTH_IN, 1.2 + 2.3 * down))
    panels = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
    limits = (abscissae[0] / 1.1, abscissae[-1] * 1.1)
    for axes, site in zip(panels, sites, strict=False):
        name, band_hz, levels = site.site["site"], site.trusted_hz, site.of_source[:, columns]
        ensemble = view.n_realisations > 1
        marker = "o" if len(abscissae) == 1 else ""
        label = "median" if ensemble else "simulated"
        axes.plot(abscissae, levels[MEDIAN], color=SYNTHETIC, marker=marker, label=label)
        shown = [] if site.whole is None else [(site.whole[:, columns], 0.14, "whole uncertainty")]
        shown += [(levels, 0.22, "source alone")] if ensemble else []
        for band, shade, label in shown:
            style: Any = {"color": (SYNTHETIC, shade), "lw": 0, "label": f"16–84 %, {label}"}
            axes.fill_between(abscissae, band[LOW], band[HIGH], **style)
        title = literal(name[:40])
        if opinion:
            title += _draw_models(axes, opinion, site.number)
        if name in observed:
            recorded = horizontal(observed[name])[columns]
            axes.plot(abscissae, recorded, color=OBSERVED, marker=marker, label="observed")
        edges = sorted(np.power(band_hz or (1.0, 1.0), -1 if response else 1))
        for span in ((limits[0], edges[0]), (edges[1], limits[1])):
            if span[0] < span[1]:
                axes.axvspan(*span, color=(GREY, 0.16), lw=0, label="outside the trusted band")
        axes.set(title=title, xscale="log", yscale="log", xlim=limits)
    low, high = panels[0].get_ylim()
    panels[0].set_ylim(max(low, high / 1e4), high)
    for axes in panels[: len(sites)]:
        _log_axes(axes)
    for axes in panels[len(sites) :]:
        axes.remove()
    figure.supxlabel("Period (s)" if response else "Frequency (Hz)", size=9)
    figure.supylabel(
        "Pseudo-acceleration (m/s²)" if response else "Fourier amplitude (m/s)", size=9
    )
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    n_columns = 4 if across > 1 else 2
    figure.legend(
        entries.values(), entries, loc="outside upper center", ncols=n_columns, fontsize=8
    )
    return figure


def _draw_models(axes: Axes, opinion: SecondOpinion, index: int) -> str:
    """Each model's spectrum, with its sigma at a few periods. Returns what the title gains."""
    models = opinion.at(index)
    for number, (gmm, prediction) in enumerate(models.items()):
        medians, spread = prediction.medians[2:], np.exp(prediction.sigmas[2:])
        axes.errorbar(
            prediction.periods_s,
            medians,
            [medians - medians / spread, medians * spread - medians],
            errorevery=(number + 1 if len(medians) > 3 else 0, max(len(medians) // 3, 1)),
            color=GMM_COLOURS[number],
            lw=0.9,
            capsize=2,
            label=gmm.name,
        )
    return f", Vs30 {opinion.site(index).vs30_m_s:.0f} m/s" if models else ", borehole"


@svg_figure
def shares_figure(rows: Sequence[VarianceShare]) -> Figure:
    figure = Figure(figsize=(HALF_WIDTH_IN, 1.0 + 0.36 * len(rows)))
    axes, places = figure.subplots(), np.arange(len(rows))
    shares = 100 * np.array([(row["pgv_share"], row["pga_share"]) for row in rows])
    for offset, percents, label in zip((-0.19, 0.19), shares.T, ("PGV", "PGA"), strict=True):
        bars = axes.barh(places + offset, percents, 0.36, label=label)
        axes.bar_label(bars, fmt="%.0f", padding=2, fontsize=7.5)
    axes.set_yticks(places, [row["input"] for row in rows])
    axes.set_xlabel("Share of the variance (%)")
    axes.invert_yaxis()
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _log_axes(axes: Axes) -> None:
    for name in "xy":
        log_axis(axes, name)
