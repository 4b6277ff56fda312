"""The units that a table may give a quantity in, and the one that a column's name asks for."""

from decimal import Decimal
from typing import NamedTuple


def _sizes(spellings: dict[str, str]) -> dict[str, Decimal]:
    return {word: Decimal(size) for words, size in spellings.items() for word in words.split()}


def _per(sizes: dict[str, Decimal], endings: str) -> dict[str, Decimal]:
    return {unit + ending: size for unit, size in sizes.items() for ending in endings.split()}


# Each is spelled by its letters and digits alone, in lower case: `m/s²` and `m s-2` are `ms2`.
_LENGTH = _sizes({
    "m meter meters metre metres": "1", "km kilometers kilometres": "1e3", "cm": "1e-2",
    "mm": "1e-3", "um μm micron microns": "1e-6", "nm": "1e-9", "ft feet": "0.3048",
    "mi miles": "1609.344",
})  # fmt: skip
_AREA = {f"{unit}2": size**2 for unit, size in _LENGTH.items()} | _sizes(
    {"sqkm": "1e6", "sqm": "1"}
)
_SPEED = _per(_LENGTH, "s s1 sec ps pers") | _sizes({"kine": "1e-2", "fps": "0.3048"})
_ACCELERATION = _per(_LENGTH, "s2 ss sec2 ps2") | _sizes({"gal": "1e-2", "g": "9.80665"})
_MOMENT = _sizes({"nm newtonmeters newtonmetres": "1", "dynecm dyncm": "1e-7"})
_LEVEL = _per(_MOMENT, "s2 ss sec2")
_STRESS = _sizes({"pa nm2": "1", "kpa": "1e3", "mpa": "1e6", "gpa": "1e9", "bar bars": "1e5",
                  "kbar": "1e8", "dynecm2 dyncm2": "0.1"})  # fmt: skip
_TIME = _sizes({"s sec secs second seconds 秒": "1", "ms msec": "1e-3", "min minutes": "60"})
_ANGLE = _sizes({"deg degree degrees dd o 度": "1", "rad radians": "57.29577951308232"})
_DENSITY = _sizes({"kgm3": "1", "gcm3 gcc tm3": "1e3"})

# By the ending of a column's name; a longer ending stands before any that it ends in.
_BY_ENDING = {
    "nm_s2": _LEVEL, "m_s2": _ACCELERATION, "g": _ACCELERATION, "gal": _ACCELERATION,
    "km_s": _SPEED, "cm_s": _SPEED, "m_s": _SPEED, "km2": _AREA, "km": _LENGTH, "cm": _LENGTH,
    "m": _LENGTH, "nm": _MOMENT, "mpa": _STRESS, "s": _TIME, "deg": _ANGLE, "kg_m3": _DENSITY,
    "hz": _sizes({"hz": "1"}), "j": _sizes({"j joules nm": "1", "erg ergs": "1e-7"}),
}  # fmt: skip

KNOWN_UNITS = frozenset(unit for sizes in _BY_ENDING.values() for unit in sizes)


class Quantity(NamedTuple):
    """A column's name without its unit, and the factors that turn other units into that one."""

    stem: str
    factors: dict[str, Decimal]


def quantity_of(name: str) -> Quantity:
    """What a column's name says of its unit. One that names none has no factors.

    >>> stress = quantity_of("stress_drop_mpa")
    >>> stress.stem, float(stress.factors["bar"])
    ('stress_drop', 0.1)
    """
    if name.endswith(("latitude", "longitude")):
        return Quantity(name, _ANGLE)
    for ending, sizes in _BY_ENDING.items():
        if name.endswith(f"_{ending}"):
            own = sizes[ending.replace("_", "")]
            factors = {unit: size / own for unit, size in sizes.items()}
            return Quantity(name.removesuffix(f"_{ending}"), factors)
    return Quantity(name, {})


def scaled(value: float, factor: Decimal) -> float:
    """The product in decimals, so that 4.7 times 10^19 is the number that 4.7e19 is."""
    return value if factor == 1 else float(Decimal(repr(value)) * factor)
