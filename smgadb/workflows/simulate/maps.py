"""What a simulation maps: the median of each measure at every site, and its contours."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from smgadb.files import geojson
from smgadb.physics.geometry import Position, wrapped_deg
from smgadb.physics.measures.intensity import intensity_class
from smgadb.physics.simulate.measuring import INTENSITY, PGA, PGV, SCALARS
from smgadb.physics.units import Array

# Where one step of the JMA scale ends and the next begins.
INTENSITY_STEPS = (0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)


class MapLayer(NamedTuple):
    """`key` is the measure's column in summary.csv. `levels` are those of its contours."""

    key: str
    name: str
    unit: str
    values: Array
    levels: Array


def build_layers(
    medians: Callable[[str], Array], responses_m_s2: Mapping[float, Array]
) -> list[MapLayer]:
    """From each site's `medians` of a measure, and its responses by period; less any unknown."""
    amplitudes = [
        (SCALARS[PGA], "PGA", "m/s²", medians(SCALARS[PGA])),
        (SCALARS[PGV], "PGV", "m/s", medians(SCALARS[PGV])),
        *(
            (f"psa_{period_s:g}s_m_s2", f"Response at {period_s:g} s", "m/s²", values)
            for period_s, values in responses_m_s2.items()
        ),
    ]
    layers = [MapLayer(*each, round_levels(each[-1])) for each in amplitudes if any(each[-1] > 0)]
    if np.isfinite(intensities := medians(SCALARS[INTENSITY])).any():
        steps = np.array(INTENSITY_STEPS)
        layers.insert(0, MapLayer(SCALARS[INTENSITY], "JMA intensity", "", intensities, steps))
    return layers


def round_levels(values: Array) -> Array:
    """Round numbers, evenly spaced in the logarithm, that enclose all the values above zero.

    >>> round_levels(np.array([0.12, 0.9])).tolist()
    [0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0]
    """
    low, high = float(values[values > 0].min()), float(np.nanmax(values))
    widen = max(2 * low / high, 1) ** 0.5
    low, high = low / widen, high * widen
    steps = (1, 1.5, 2, 3, 5, 7) if high / low < 30 else (1, 2, 5) if high / low < 1e3 else (1,)
    powers = range(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 1)
    levels = np.array([float(f"{step}e{power}") for power in powers for step in steps])
    return levels[np.searchsorted(levels, low) - 1 : np.searchsorted(levels, high) + 1]


def trace_contours(
    layers: Sequence[MapLayer], places: Sequence[Position], nodes: Array
) -> Iterator[tuple[geojson.Geometry, dict[str, Any]]]:
    """The lines of each level of each layer. Amplitudes are interpolated in their logarithm.

    `nodes` has the index of each node's place, in the grid's rows and columns.
    """
    from contourpy import contour_generator

    latitudes, longitudes = np.array([place[:2] for place in places]).T[:, nodes]
    longitudes = wrapped_deg(longitudes, longitudes[0, longitudes.shape[1] // 2])
    for layer in layers:
        scale: Any = np.log if layer.unit else np.asarray
        tracer = contour_generator(
            longitudes, latitudes, scale(layer.values[nodes]), line_type="Separate"
        )
        for level in layer.levels.tolist():
            if lines := tracer.lines(float(scale(level))):
                step = {} if layer.unit else {"step_above": intensity_class(level)}
                yield geojson.lines(lines), {"measure": layer.key, "value": level, **step}
