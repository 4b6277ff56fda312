"""Maps of the median shaking: filled over the land of a grid, and a marker for each other site."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from smgadb.physics.geometry import Position
from smgadb.physics.measures.intensity import intensity_class
from smgadb.physics.units import Array
from smgadb.reports.figures import FULL_WIDTH_IN, HALF_WIDTH_IN, INK, svg_figure
from smgadb.reports.maps import BaseMap
from smgadb.workflows.simulate.maps import MapLayer
from smgadb.workflows.simulate.view import MapView

# The Japan Meteorological Agency's colours for intensities 1 to 7, after white for 0.
_JMA_COLOURS = (
    *("#FFFFFF", "#F2F2FF", "#00AAFF", "#0041FF", "#FAE696"),
    *("#FFE600", "#FF9900", "#FF2800", "#A50021", "#B40068"),
)
_MOST_NAMES = 60
# A grid with less land than this under its nodes is about the sea floor, and is shown whole.
_LEAST_LAND = 0.05
_PIXELS = 500


def map_extent(area: MapView) -> list[Position]:
    """What a scenario's map must show."""
    corners = (corner for outline in area.outlines for corner in outline.corners)
    return [*area.places, area.epicentre, *corners]


@svg_figure
def shaking_map(area: MapView, layer: MapLayer, beside: Sequence[Position] | None = None) -> Figure:
    """With `beside`, it is half as wide, and shows that extent, to stand beside others."""
    is_filled, is_small = area.has_area, beside is not None
    size_in = (HALF_WIDTH_IN, 3.3) if is_small else (FULL_WIDTH_IN, 7.2 if is_filled else 5.4)
    figure = Figure(figsize=size_in, layout="compressed")
    shape: Any = {"aspect": None, "margin": 0.02} if is_filled else {"aspect": 1.6}
    base = BaseMap(
        figure.subplots(), beside or map_extent(area), **({"margin": 0.06} if is_small else shape)
    )
    places, shading = area.places, _layer_shading(layer)
    x, y = base.xy(places)
    if is_filled:
        _fill_grid(base, [each[area.nodes] for each in (x, y, layer.values)], layer)
    faults = [each.corners for each in area.outlines if each.role in ("background", "plane")]
    solids = [each for each in area.outlines if each.role in ("asperity", "SMGA")]
    base.patches(faults, [each.corners for each in solids], INK, solids[0].role if solids else "")
    base.epicentre(area.epicentre)
    marked = slice(area.n_named if is_filled else None)
    few = len(x[marked]) <= _MOST_NAMES // (1 + is_small)
    style: Any = {"s": 60 if is_small else 90, "marker": "^", "edgecolors": INK, "lw": 0.8}
    style = style if few else {"s": 12 if is_small else 18, "rasterized": True, "lw": 0}
    base.axes.scatter(x[marked], y[marked], c=layer.values[marked], zorder=5, **style, **shading)
    _colour_bar(figure, base, layer, shading)
    if not is_small:
        base.legend()
    if few and area.n_named:
        named = {area.sites[n]["site"]: places[n] for n in range(area.n_named)}
        base.names(named, size=7.5 if is_small else 9, clear_of=[area.epicentre])
    return figure


def _layer_shading(layer: MapLayer) -> dict[str, Any]:
    if layer.unit:
        levels = layer.levels
        colours = ListedColormap(colormaps["YlOrRd"](np.linspace(0.0, 0.9, len(levels) - 1)))
    else:
        levels, colours = np.array([-20, *layer.levels, 20]), ListedColormap(_JMA_COLOURS)
    return {"cmap": colours, "norm": BoundaryNorm(levels, colours.N)}


def _fill_grid(base: BaseMap, grid: list[Array], layer: MapLayer) -> None:
    """An image, since contours of a fine grid on rough ground would make the page heavy."""
    from scipy.ndimage import zoom

    def finer(values: Array) -> Array:
        return zoom(values, max(_PIXELS / max(values.shape), 1), order=1, mode="nearest")

    x, y, nodes = grid
    image = base.axes.imshow(
        np.exp(finer(np.log(nodes))) if layer.unit else finer(nodes),
        extent=(x[0, 0], x[0, -1], y[0, 0], y[-1, 0]),
        origin="lower",
        aspect=base.axes.get_aspect(),
        interpolation="none",
        zorder=0.5,
        **_layer_shading(layer),
    )
    if base.is_land(x, y).mean() >= _LEAST_LAND:
        base.keep_to_land(image)
    else:
        image.set_alpha(0.8)


def _colour_bar(figure: Figure, base: BaseMap, layer: MapLayer, shading: dict[str, Any]) -> None:
    bar = figure.colorbar(ScalarMappable(**shading), ax=base.axes, shrink=0.75, format="%g")
    bar.set_label(f"{layer.name} ({layer.unit})" if layer.unit else layer.name)
    bar.minorticks_off()
    edges = shading["norm"].boundaries
    if layer.unit:
        bar.set_ticks(edges)
    else:
        middles = (edges[:-1] + edges[1:]) / 2
        bar.set_ticks(middles, labels=[intensity_class(middle) for middle in middles])
        bar.ax.tick_params(length=0)
