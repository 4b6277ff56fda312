"""Intraslab earthquakes against crustal ones, by each measure that the fits allow."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from smgadb.answers.scaling import LawEffect
from smgadb.storage.workspace import Connection
from smgadb.workflows.scaling.effects import fit_effects
from smgadb.workflows.scaling.fits import LawFit, Ratio, fit_law

_SLIP = "slip-inversion"


class Contrast(NamedTuple):
    """`fit` over another law. `differs_in` says what sets the two apart."""

    fit: LawFit
    ratio: Ratio
    differs_in: str


@dataclass(frozen=True)
class ClassContrast:
    """`ratios` may hold "slip", "teleseismic", "smga", "sa", "method" and "a"."""

    ratios: dict[str, Contrast]
    effects: list[LawEffect]

    def effect(self, regression: str, name: str) -> LawEffect | None:
        return next(
            (e for e in self.effects if (e["regression"], e["effect"]) == (regression, name)), None
        )


def class_contrast(connection: Connection, fits: Sequence[LawFit]) -> ClassContrast:
    def first(law: str, name: str, method: str | None = None) -> LawFit | None:
        alike = (f for f in fits if (f.request.law, f.tectonic_class) == (law, name) and f.fixed)
        return next((fit for fit in alike if method in (None, fit.method)), None)

    ratios, effects = {}, []

    def add(key: str, fit: LawFit | None, other: LawFit | None, differs_in: str) -> None:
        if fit and other and (ratio := fit.ratio_to(other)):
            ratios[key] = Contrast(fit, ratio, differs_in)

    slip, smgas = first("sa", "intraslab", _SLIP), first("sa", "intraslab", "egf")
    crustal = first("sa", "crustal", _SLIP)
    add("slip", slip, crustal, "class")
    if slip and crustal and not slip.request.data_kind:
        alike = {"data_kind": "teleseismic", "label": None}
        own, other = (
            fit_law(connection, f.request.model_copy(update=alike)) for f in (slip, crustal)
        )
        add("teleseismic", own, other, "class")
        effects = fit_effects(connection, slip.request)
    add("smga", smgas, first("sa", "crustal", "egf"), "class")
    if smgas:
        ratios["sa"] = Contrast(smgas, smgas.ratios_to_published()[-1], "class and method")
    add("method", smgas, slip, "method")
    if level := first("a", "intraslab"):
        ratios["a"] = Contrast(level, level.ratios_to_published()[-1], "class")
    return ClassContrast(ratios, effects)
