"""Warnings for a run that goes beyond the range in which its preset holds."""

from collections.abc import Sequence

import numpy as np

from smgadb.errors import counted
from smgadb.physics.simulate.rupture import rupture_distances_km
from smgadb.physics.units import Array
from smgadb.workflows.simulate.presets import ChosenPreset
from smgadb.workflows.simulate.sites import Site, rough_places_km
from smgadb.workflows.simulate.source.realisations import Realisation

# A site's distance is the median over this many realisations.
_MOST_MEMBERS = 25
# A value this near to a limit is within it: distances are rough.
_SLACK = 0.01


def range_caveats(
    preset: ChosenPreset,
    tectonic_class: str,
    members: Sequence[Realisation],
    magnitudes: Sequence[float],
    sites: Sequence[Site],
) -> list[str]:
    """What lies outside the preset's limits. `sites` are those that use stochastic elements."""
    if not sites:
        return []
    limits, holds = preset.limits, f"The {preset.name} preset holds for"
    caveats = []
    if limits.classes and tectonic_class not in limits.classes:
        caveats.append(
            f"{holds} {' and '.join(limits.classes)} earthquakes, and this one is {tectonic_class}."
        )
    depths_km = np.array([member.stochastic.model.hypocentre.depth_km for member in members])
    # Where the fault stays put, single hypocentres wander all over it.
    for what, unit, span, values in (
        ("Mw", "", limits.magnitude, np.round(magnitudes, 1)),
        ("hypocentres at depths of", " km", limits.depth_km, np.median(depths_km, keepdims=True)),
    ):
        if span and (beyond := _beyond(values, span, 0)).any():
            caveats.append(
                f"{holds} {what} {_between(span, unit)}. At {values[beyond.argmax()]:.1f}{unit} it "
                "is extrapolated, and may be wrong by more than the band of uncertainty shows."
            )
    for what, unit, span, values in (
        ("distances from the fault of", " km", limits.distance_km, _distances_km(members, sites)),
        ("Vs30 of", " m/s", limits.vs30_m_s, np.array([site.term.vs30_m_s for site in sites])),
    ):
        if span and (beyond := _beyond(values, span, _SLACK)).any():
            worst, count = int(beyond.argmax()), int(np.count_nonzero(beyond))
            where = f"{sites[worst].name} ({values[worst]:.0f}{unit})"
            if count > 1:
                where += f" and {counted(count - 1, 'more site')}"
            caveats.append(f"{holds} {what} {_between(span, unit)}. It is extrapolated at {where}.")
            if span is limits.distance_km and values.min() < span[0]:
                caveats[-1] += (
                    " Near the fault, elements also lack the permanent displacement and the pulse "
                    "across the fault."
                )
    return caveats


def _distances_km(members: Sequence[Realisation], sites: Sequence[Site]) -> Array:
    frame = members[0].stochastic.model.frame
    sites_km = rough_places_km(sites, members[0].stochastic.model.hypocentre)
    distances_km = []
    for member in members[:_MOST_MEMBERS]:
        model = member.stochastic.model
        shift_km = frame.to_km(model.hypocentre) * (1, 1, 0)
        distances_km.append(rupture_distances_km(model, sites_km - shift_km))
    return np.median(distances_km, axis=0)


def _beyond(values: Array, span: tuple[float, float], slack: float) -> Array:
    """How far each value is outside the span."""
    return np.maximum(np.maximum(span[0] * (1 - slack) - values, values - span[1] * (1 + slack)), 0)


def _between(span: tuple[float, float], unit: str) -> str:
    return f"{span[0]:g} to {span[1]:g}{unit}"
