"""The band of the whole uncertainty, as the blocks of an ensemble go by."""

from functools import cached_property

import numpy as np

from smgadb.physics.simulate.measuring import ROTD50, ROWS, SCALARS, horizontal
from smgadb.physics.simulate.uncertainty import SigmaParts, total_band
from smgadb.physics.units import Array
from smgadb.workflows.simulate.ensemble import Block, Settings

_BETWEEN_SITES = SigmaParts._fields.index("between_sites")


class Totals:
    """Of the horizontal motion. Spectra are kept in `details`, for the sites named `detailed`.

    A recorded small event brings its own site, so there the scatter between sites is left out.
    """

    def __init__(self, settings: Settings, detailed: set[str]) -> None:
        self.details: dict[str, Array] = {}
        self._detailed = detailed
        self._in_ensemble = settings.preset.sigma.in_ensemble
        self._kept: list[Array] = []
        measuring = settings.measuring
        self.parts = settings.preset.sigma.parts(measuring.periods_s, measuring.frequencies_hz)

    def add(self, block: Block, percentiles: Array) -> Array:
        """Widen the percentiles, (sites, percentiles, rows, measures), by the method's error.

        Only the RotD50 row has values; or, where there is one horizontal component, its row.
        """
        variances = np.tile(self.parts**2, (len(block.sites), 1, 1))
        variances[[site.is_recorded for site in block.sites], :, _BETWEEN_SITES] = 0
        sigmas = np.sqrt(variances.sum(axis=-1))[:, None]
        totals = total_band(percentiles.swapaxes(0, 1), sigmas, self._in_ensemble).swapaxes(0, 1)
        totals[:, :, ROWS.index("UD")] = np.nan
        totals[np.isfinite(totals[:, 0, ROTD50, 0]), :, :ROTD50] = np.nan
        bands = horizontal(totals)
        self._kept.append(bands[..., : len(SCALARS)].copy())
        for site, band in zip(block.sites, bands, strict=True):
            if site.name in self._detailed:
                self.details[site.name] = band.copy()
        return totals

    @cached_property
    def scalars(self) -> Array:
        """(sites, percentiles, scalars), once every block is in."""
        return np.concatenate(self._kept)
