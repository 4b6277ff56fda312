"""The figures that only the site has."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from smgadb.physics.characterised import CharacterisedSource
from smgadb.physics.crack import equivalent_radius_km
from smgadb.physics.geometry import Position, wrapped_deg
from smgadb.physics.units import Array
from smgadb.reports.figures import (
    BLUE,
    FULL_WIDTH_IN,
    GREY,
    INK,
    VERMILION,
    literal,
    svg_figure,
)
from smgadb.reports.maps import STAR, BaseMap
from smgadb.reports.named_points import NamedPoints
from smgadb.reports.panel import finished, panel
from smgadb.reports.scaling import CLASS_COLOURS, CLASS_MARKERS, GRID, log_axis
from smgadb.workflows.scaling.uncertainty import RecipeDraws

_CROWD_DEG = 12.0

Rows = Sequence[Mapping[str, Any]]


def events_map(events: Rows, links: Mapping[str, str]) -> Markup:
    """Located events by class, their size growing with magnitude."""
    points = NamedPoints(links)
    return points.into(_draw_events(events, points))


@svg_figure
def _draw_events(events: Rows, points: NamedPoints) -> Figure:
    figure = Figure(figsize=(FULL_WIDTH_IN, 3.5))
    crowd = _largest_crowd(events)
    if len(crowd) in (1, len(events)):
        handles = _draw_located(figure.subplots(), events, points, aspect=2.7)
    else:
        whole, close = figure.subplots(1, 2, width_ratios=(2.1, 1))
        handles = _draw_located(whole, events, points, aspect=2.1)
        _draw_located(close, crowd, points, aspect=1.0)
    figure.legend(handles=handles, loc="outside lower center", ncols=4)
    return figure


def _largest_crowd(events: Rows) -> Rows:
    """The events around the one that has most others near it."""
    places = np.array([(event["latitude"], event["longitude"]) for event in events])

    def near(place: Array) -> Array:
        return (np.abs(wrapped_deg(places - place)) < _CROWD_DEG).all(axis=1)

    return list(itertools.compress(events, near(max(places, key=lambda p: near(p).sum()))))


def _draw_located(axes: Axes, events: Rows, points: NamedPoints, aspect: float) -> list[Line2D]:
    places = {e["event_id"]: Position(e["latitude"], e["longitude"]) for e in events}
    chart = BaseMap(axes, places.values(), least_km=400, aspect=aspect, margin=0.06)
    handles = []
    for name, colour in CLASS_COLOURS.items():
        group = [event for event in events if event["tectonic_class"] == name]
        group.sort(key=lambda event: -(event["mw"] or 0))
        if group:
            sizes = np.array([max(1.6 * ((e["mw"] or 0) - 3.5), 3.0) for e in group])
            style: Any = {"marker": CLASS_MARKERS[name], "mfc": (colour, 0.8), "mec": "white"}
            names = [(e["event_id"], e["name"] + _magnitude(e)) for e in group]
            x, y = chart.xy(places[e["event_id"]] for e in group)
            points.draw(axes, x, y, names, ms=sizes, mew=0.5, **style)
            label = f"{name or 'other or unknown'} ({len(group)})"
            handles.append(Line2D([], [], ls="", ms=7, label=label, **style))
    return handles


def _magnitude(event: Mapping[str, Any]) -> str:
    return f", Mw {event['mw']:.1f}" if event["mw"] else ""


class FactorRow(NamedTuple):
    """A factor with the ends of its interval, under the heading of its `group`."""

    group: str
    label: str
    factor: tuple[float, float, float]
    colour: str


@svg_figure
def factor_figure(rows: Sequence[FactorRow], axis_label: str) -> Figure:
    """Factors and their intervals on a logarithmic axis, a row each."""
    groups = {row.group: [r for r in rows if r.group == row.group] for row in rows}
    figure = Figure(figsize=(FULL_WIDTH_IN, 0.6 + 0.21 * (len(rows) + 1.3 * len(groups))))
    axes, level = figure.subplots(), 0.0
    beside: Any = {"va": "center", "transform": axes.get_yaxis_transform()}
    for group, members in groups.items():
        axes.text(-0.02, level, literal(group), ha="right", weight="bold", **beside)
        for row in members:
            level, (factor, low, high) = level + 1, row.factor
            axes.plot([low, high], [level] * 2, color=row.colour, lw=2)
            axes.plot(factor, level, "o", color=row.colour, ms=5)
            axes.text(-0.02, level, literal(row.label), ha="right", **beside)
            axes.text(1.02, level, f"{factor:.2f} ({low:.2f}–{high:.2f})", **beside)
        level += 1.3
    reach = 1.1 * max(2.0, *(max(row.factor[2], 1 / row.factor[1]) for row in rows))
    axes.set(xscale="log", xlabel=axis_label, yticks=[], ylim=(level - 0.7, -0.6))
    axes.set_xticks([1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8], ["1/8", "1/4", "1/2", "1", "2", "4", "8"])
    axes.set_xticks([], minor=True)
    axes.set_xlim(1 / reach, reach)
    axes.xaxis.grid(color=GRID)
    axes.axvline(1, color=INK, lw=0.8, zorder=1)
    axes.spines["left"].set_visible(False)
    return figure


def levels_figure(models: Rows, links: Mapping[str, str]) -> Markup:
    """The short-period level that each model's patches predict, against the observed one."""
    points = NamedPoints(links)
    return points.into(_draw_levels(models, points))


@svg_figure
def _draw_levels(models: Rows, points: NamedPoints) -> Figure:
    axes, keys = panel(), ("observed_level_nm_s2", "predicted_level_nm_s2")
    levels = np.array([[model[key] for key in keys] for model in models])
    ends = np.array([levels.min() / 2, levels.max() * 2])
    handles: list[Any] = axes.plot(ends, ends, color=INK, lw=0.9, label="equal")
    handles.append(
        axes.fill_between(ends, ends / 2, ends * 2, fc=(GREY, 0.18), label="factor of 2")
    )
    for name, colour in CLASS_COLOURS.items():
        chosen = [index for index, model in enumerate(models) if model["tectonic_class"] == name]
        if chosen:
            style: Any = {"marker": CLASS_MARKERS[name], "mfc": colour, "mec": "white", "ms": 5.5}
            names = [(models[i]["event_id"], models[i]["model_id"]) for i in chosen]
            points.draw(axes, levels[chosen, 0], levels[chosen, 1], names, mew=0.4, **style)
            handles.append(Line2D([], [], ls="", label=name or "class unknown", **style))
    axes.set(xlabel="Observed A (N m/s²)", ylabel="A predicted by the SMGAs (N m/s²)")
    axes.set(xlim=ends, ylim=ends)
    log_axis(axes, "x")
    log_axis(axes, "y")
    return finished(axes, handles)


@svg_figure
def draws_figure(one: RecipeDraws, published: CharacterisedSource) -> Figure:
    """Drawn pairs of Sa and A, with those beyond the bounds marked."""
    axes, refused = panel(), np.array([source is None for source in one.sources])
    axes.plot(*one.area_and_level[:, ~refused], ".", color=BLUE, ms=3, alpha=0.5, label="accepted")
    axes.plot(*one.area_and_level[:, refused], "x", color=GREY, ms=2.5, mew=0.6, label="refused")
    place = (published.asperity_area_km2, published.short_period_level_nm_s2)
    axes.plot(*place, label="published laws", **STAR)
    axes.set(xlabel="Asperity area Sₐ (km²)", ylabel="Short-period level A (N m/s²)")
    log_axis(axes, "x")
    log_axis(axes, "y")
    return finished(axes)


@svg_figure
def sizes_figure(sources: Sequence[CharacterisedSource]) -> Figure:
    """The circular faults of the recipe and their asperities, all to one scale."""
    axes = panel()
    radii_km = [equivalent_radius_km(source.rupture_area_km2) for source in sources]
    left_km, largest_km = 0.0, max(radii_km)
    for source, radius_km in zip(sources, radii_km, strict=True):
        centre_km = left_km + max(radius_km, 0.2 * largest_km)
        left_km = 2 * centre_km - left_km + 0.1 * largest_km
        middle_km = (centre_km, radius_km)
        axes.add_patch(Circle(middle_km, radius_km, fc="#eef1f4", ec=GREY, label="rupture area"))
        count = len(source.asperities)
        for index, region in enumerate(source.asperities):
            angle, reach_km = 2 * math.pi * index / count + 0.6, 0.5 * radius_km * (count > 1)
            place = (centre_km + reach_km * math.cos(angle), radius_km + reach_km * math.sin(angle))
            inner_km = equivalent_radius_km(region.area_km2)
            axes.add_patch(Circle(place, inner_km, fc=VERMILION, label="asperity"))
        above_km = 2 * radius_km + 0.06 * largest_km
        axes.text(centre_km, above_km, f"Mw {source.magnitude:.3g}", ha="center")
    axes.set(xlim=(0, left_km), ylim=(-0.08 * largest_km, 2.3 * largest_km), yticks=[], aspect=1)
    axes.set(xlabel="km", anchor="S")
    axes.spines["left"].set_visible(False)
    return finished(axes)
