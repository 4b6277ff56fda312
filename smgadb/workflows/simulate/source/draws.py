"""Seeded values of the lists and ranges in a file."""

import zlib
from dataclasses import dataclass, field
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from smgadb.files.declarative.parameters import Range, steps
from smgadb.physics.units import Array

_CUT_SIGMAS = 2.0

Varied = float | list[float] | Range


def generator(seed: int, name: str, *numbers: int) -> np.random.Generator:
    """A stream of its own for each name, so that adding an input or a site changes no other."""
    return np.random.default_rng([seed, zlib.crc32(name.encode()), *numbers])


class Assumed(NamedTuple):
    """A value that a source model leaves open, and where it was taken from."""

    value: float | str
    basis: str


@dataclass
class Draws:
    """The inputs of one of `count` realisations, which together form a Latin hypercube.

    A later `attempt`, after an impossible source, is a plain random draw. `inputs` gathers the
    values of whatever varies, `assumed` what was filled in, and `used` every name asked for.
    """

    seed: int
    count: int
    index: int
    attempt: int = 0
    inputs: dict[str, float] = field(default_factory=dict)
    assumed: dict[str, Assumed] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    def value(self, name: str, parameter: Varied) -> float:
        self.used.add(name)
        if isinstance(parameter, Range) and parameter.step:
            parameter = list(steps(parameter, parameter.step))
        if isinstance(parameter, Range):
            drawn = parameter.min + self._uniform(name) * (parameter.max - parameter.min)
        elif isinstance(parameter, list):
            drawn = parameter[int(self._uniform(name) * len(parameter))]
        else:
            return parameter
        self.inputs[name] = float(drawn)
        return self.inputs[name]

    def optional(self, name: str, parameter: Varied | None) -> float | None:
        return None if parameter is None else self.value(name, parameter)

    def filled(self, name: str, given: Varied | None, usual: Varied, basis: str) -> float:
        """The given value; else the usual one, which is noted as assumed on this basis."""
        value = self.value(name, usual if given is None else given)
        if given is None:
            self.assumed[name] = Assumed(value, basis)
        return value

    def normal(self, name: str, sigma: float) -> float:
        """Zero-mean, and cut at two sigma."""
        tail = NormalDist().cdf(-_CUT_SIGMAS)
        self.inputs[name] = sigma * NormalDist().inv_cdf(
            tail + self._uniform(name) * (1 - 2 * tail)
        )
        return self.inputs[name]

    def _uniform(self, name: str) -> float:
        if self.attempt:
            return generator(self.seed, name, self.index, self.attempt).random()
        return float(_strata(self.seed, name, self.count)[self.index])


@lru_cache(maxsize=1024)
def _strata(seed: int, name: str, count: int) -> Array:
    stream = generator(seed, name)
    return (stream.permutation(count) + stream.random(count)) / count
