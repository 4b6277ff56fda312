"""What is kept of an ensemble as its blocks go by: percentiles by site, and sums over sites."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from smgadb.answers.simulate import VarianceShare
from smgadb.physics.geometry import wrapped_deg
from smgadb.physics.simulate.measuring import PGA, PGV, SCALARS, horizontal
from smgadb.physics.simulate.sensitivity import Sensitivity
from smgadb.physics.simulate.uncertainty import PERCENTILES
from smgadb.physics.units import Array
from smgadb.workflows.simulate.ensemble import Block
from smgadb.workflows.simulate.source.realisations import Realisation

UNEXPLAINED = "everything else"
_GROUPS = {
    "hypocentre_along|hypocentre_down": "hypocentre on the fault",
    "asperity_1_along|asperity_1_down": "place of the largest asperity",
    "latitude|longitude": "epicentre",
    "sa_offset_log10": "scatter of the law of Sa",
    "a_offset_log10": "scatter of the law of A",
    "s_offset_log10": "scatter of the law of S",
}


class Statistics:
    """Spectra are kept only for the sites named in `detailed`; for the rest they are on disk.

    `scalars` is (sites, percentiles, rows, scalars), and `distances_km` each site's median rupture
    distance.
    """

    def __init__(self, members: Sequence[Realisation], detailed: set[str]) -> None:
        self.details: dict[str, Array] = {}
        self.sensitivity = Sensitivity(_input_groups(members))
        self._detailed = detailed
        self._kept: list[tuple[Array, Array]] = []
        self._departures = np.zeros(len(members))
        self._shares = np.zeros((len(self.sensitivity.names) + 1, 2))

    def add(self, block: Block) -> Array:
        """Take in a block, and return its percentiles: (sites, percentiles, rows, measures)."""
        percentiles = _percentiles(block.values)
        for site, own in zip(block.sites, percentiles, strict=True):
            if site.name in self._detailed:
                self.details[site.name] = own.copy()
        scalars = percentiles[..., : len(SCALARS)].copy()
        self._kept.append((scalars, np.median(block.distances_km, axis=1)))
        logs = np.log(horizontal(block.values)[..., [PGA, PGV]].astype(float))
        self._departures += np.square(logs - np.median(logs, axis=1)[:, None]).sum(axis=(0, 2))
        if self.sensitivity.possible:
            shares = self.sensitivity.shares(logs.swapaxes(0, 1).reshape(logs.shape[1], -1))
            self._shares += shares.reshape(len(shares), -1, 2).sum(axis=1)
        return percentiles

    def by_site(self) -> tuple[Array, Array]:
        """`scalars` and `distances_km`."""
        scalars, distances_km = map(np.concatenate, zip(*self._kept, strict=True))
        return scalars, distances_km

    @property
    def typical(self) -> int:
        """The index of the realisation whose PGA and PGV are nearest the medians over all sites."""
        return int(self._departures.argmin())

    def shares(self) -> list[VarianceShare]:
        """Each input's share of the variance of ln PGA and ln PGV, as a mean over the sites."""
        if not self.sensitivity.possible:
            return []
        shares = np.maximum(self._shares, 0)
        shares /= np.maximum(shares.sum(axis=0), 1e-30)
        rows: list[VarianceShare] = [
            {"input": name, "pga_share": float(pga), "pgv_share": float(pgv)}
            for name, (pga, pgv) in zip((*self.sensitivity.names, UNEXPLAINED), shares, strict=True)
        ]
        order = np.argsort(-shares[:-1, 1], kind="stable")
        return [*(rows[index] for index in order), rows[-1]]


def _percentiles(values: Array) -> Array:
    """Over the realisations, which are the second axis; the percentiles take their place."""
    return np.percentile(values, PERCENTILES, axis=1).swapaxes(0, 1).astype(np.float32)


def _input_groups(members: Sequence[Realisation]) -> dict[str, Array]:
    """The lesser asperities are left to the rest: each would cost two degrees of freedom."""
    groups = defaultdict(list)
    for name in members[0].inputs:
        if not re.match(r"asperity_(?!1_)", name):
            label = next((v for k, v in _GROUPS.items() if re.fullmatch(k, name)), None)
            words = re.sub(r"_(km_s|km|deg|mpa|nm|s)$", "", name).replace("_", " ")
            values = np.array([member.inputs[name] for member in members])
            is_longitude = name == "longitude"
            groups[label or words].append(
                wrapped_deg(values, values[0]) if is_longitude else values
            )
    return {label: np.array(columns).T for label, columns in groups.items()}
