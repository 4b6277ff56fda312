"""The relations that can be fitted, and where in the catalog their values are."""

from dataclasses import dataclass

METHOD_NAMES = {
    "egf": "SMGAs",
    "slip-inversion": "slip models",
    "teleseismic": "teleseismic models",
    "other": "other models",
    "all": "events",
}


@dataclass(frozen=True)
class Relation:
    """A quantity against the moment, or against depth.

    `column` is that of `model_summary` or `source_parameters`, or None for the observed level,
    which belongs to an event and to no model. `exponent` is the power of M0 under self-similarity.
    In `symbol`, `_x` is a subscript.
    """

    name: str
    symbol: str
    unit: str
    column: str | None
    exponent: float
    default_method: str = "egf"
    by_depth: bool = False

    @property
    def title(self) -> str:
        return f"{self.name} against {'depth' if self.by_depth else 'moment'}"

    @property
    def null_slope(self) -> float:
        """The slope if earthquakes are self-similar, or if depth does not matter."""
        return 0.0 if self.by_depth else self.exponent


RELATIONS = {
    "sa": Relation("Asperity area", "S_a", "km²", "asperity_area_km2", 2 / 3),
    "a": Relation("Short-period level", "A", "N m/s²", None, 1 / 3, "all"),
    "s": Relation("Rupture area", "S", "km²", "rupture_area_km2", 2 / 3, "all"),
    "length": Relation("Rupture length", "L", "km", "length_km", 1 / 3, "all"),
    "width": Relation("Rupture width", "W", "km", "width_km", 1 / 3, "all"),
    "stress": Relation("Asperity stress drop", "Δσ", "MPa", "stress_drop_mpa", 0.0),
    "stress-depth": Relation(
        "Asperity stress drop", "Δσ", "MPa", "stress_drop_mpa", 0.0, by_depth=True
    ),
    "sa-depth": Relation(
        "Asperity area residual", "S_a / law", "", "asperity_area_km2", 2 / 3, by_depth=True
    ),
}
