"""A simulation set beside the records of its earthquake."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import stdtrit

from smgadb.answers.observed import FitAtPeriod, Residual
from smgadb.files.output import OutputFolder
from smgadb.files.serialize import to_csv
from smgadb.physics.simulate.measuring import INTENSITY, ROTD50, ROWS, horizontal, shortened
from smgadb.physics.simulate.uncertainty import HIGH, LOW, MEDIAN
from smgadb.physics.units import Array
from smgadb.workflows.simulate.run import Simulation

OBSERVED_FILE = "observed_spectra.csv"
_CONFIDENCE = 0.9
_COLUMNS = (
    *("station", "sensor", "component", "measure", "period_s", "frequency_hz"),
    *("observed", "predicted", "p16", "p84", "total_p16", "total_p84", "residual"),
)


def residuals(simulation: Simulation) -> Array:
    """log10(observed / median), or the difference of intensities: (stations, rows, measures).

    NaN stands for what either side lacks.
    """
    shape = (-1, len(ROWS), len(simulation.plan.settings.measuring.columns))
    observed = np.array([*simulation.observed_measures.values()], float).reshape(shape)
    details = simulation.statistics.details
    medians = np.array([details[name][MEDIAN] for name in simulation.observed_measures]).reshape(
        shape
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        misses = np.log10(observed / medians)
    misses[..., INTENSITY] = (observed - medians)[..., INTENSITY]
    return np.where(np.isfinite(misses), misses, np.nan)


def residual_rows(simulation: Simulation) -> list[Residual]:
    """Of each measure: of RotD50, or of the one horizontal that a station has."""
    rows = []
    columns = simulation.plan.settings.measuring.columns
    for measure, misses in zip(columns, horizontal(residuals(simulation)).T, strict=True):
        if len(known := misses[np.isfinite(misses)]):
            scatter = shortened(known.std(ddof=1)) if len(known) > 1 else None
            bias = shortened(known.mean())
            rows.append(Residual(measure=measure, n_sites=len(known), bias=bias, scatter=scatter))
    return rows


def goodness_of_fit(simulation: Simulation) -> list[FitAtPeriod]:
    """By period, for RotD50 and then for each component that was recorded."""
    measuring, rows = simulation.plan.settings.measuring, []
    logs = residuals(simulation)[..., measuring.response] * math.log(10)
    for row in (ROTD50, *range(ROTD50)):
        for period_s, misses in zip(measuring.periods_s, logs[:, row].T, strict=True):
            if len(known := misses[np.isfinite(misses)]):
                rows.append(fit_at_period(ROWS[row], period_s, known))
    return rows


def fit_at_period(component: str, period_s: float, misses_ln: Array) -> FitAtPeriod:
    """The interval of the mean is Student's, which takes the stations as independent."""
    count, bias = len(misses_ln), misses_ln.mean()
    sigma = low = high = None
    if count > 1:
        sigma = shortened(misses_ln.std(ddof=1))
        reach = stdtrit(count - 1, (1 + _CONFIDENCE) / 2) * sigma / math.sqrt(count)
        low, high = shortened(bias - reach), shortened(bias + reach)
    return FitAtPeriod(
        component=component,
        period_s=period_s,
        n_sites=count,
        bias_ln=shortened(bias),
        sigma_ln=sigma,
        low_ln=low,
        high_ln=high,
    )


def write_observed(simulation: Simulation, folder: OutputFolder) -> None:
    """Each station's observed and predicted measures, a row for each, if any was observed."""
    if simulation.observed_measures:
        folder.write_text(OBSERVED_FILE, to_csv(_COLUMNS, _spectra_rows(simulation)))


def _spectra_rows(simulation: Simulation) -> Iterator[tuple[Any, ...]]:
    measuring = simulation.plan.settings.measuring
    labels = list(zip(measuring.columns, *measuring.abscissae, strict=True))
    stations = simulation.plan.recordings.stations
    pairs = zip(simulation.observed_measures.items(), residuals(simulation), strict=True)
    for (name, observed), misses in pairs:
        target, levels = stations[name].target, simulation.statistics.details[name]
        totals = np.full_like(levels, np.nan)
        totals[:, ROTD50] = simulation.total(name)
        values = np.array([observed, *levels[[MEDIAN, LOW, HIGH]], *totals[[LOW, HIGH]], misses])
        for row, column in zip(*np.nonzero(np.isfinite(misses)), strict=True):
            numbers = map(shortened, values[:, row, column])
            yield name, target and target.sensor, ROWS[row], *labels[column], *numbers
