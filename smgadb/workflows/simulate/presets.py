"""The preset of a run: looked up, completed from its base, and overruled by the run's own keys."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from smgadb.answers.presets import PresetAccount, PresetCheck, PresetTerm
from smgadb.files.declarative.preset import SHIPPED_PRESETS, TABLES, PresetFile, StoredPreset
from smgadb.files.declarative.preset_terms import PROVENANCE_KEYS, CitedKeys, LimitKeys
from smgadb.files.declarative.simulate import SimulateFile
from smgadb.physics.simulate.element import ElementDuration, HighCut, Propagation
from smgadb.physics.simulate.ground import (
    Amplification,
    Nonlinearity,
    RockAmplification,
    SoilResponse,
)
from smgadb.physics.simulate.preset import LevelShift, Preset
from smgadb.physics.simulate.uncertainty import Sigmas
from smgadb.resources import shipped
from smgadb.workflows.runs import load_run_file

_TERMS: dict[str, Any] = {
    "level": LevelShift,
    "path": Propagation,
    "rock": RockAmplification,
    "region": Amplification,
    "high_cut": HighCut,
    "soil": SoilResponse,
    "nonlinear": Nonlinearity,
    "duration": ElementDuration,
    "sigma": Sigmas,
}
_MEDIUM_KEYS = {"path": ("q0", "q_exponent"), "high_cut": ("fmax_hz",)}
_MOST_SHOWN = 5


@dataclass(frozen=True)
class ChosenPreset:
    """`stated` repeats the choice without any other file: a shipped name, or a user's tables.

    `shipped` is the shipped preset behind either. `tables` are all of them as they apply to this
    run, and `terms` are their physics.
    """

    stated: str | PresetFile
    shipped: StoredPreset
    description: str | None
    tables: dict[str, CitedKeys]
    terms: Preset

    @property
    def name(self) -> str:
        return self.terms.name

    @property
    def limits(self) -> LimitKeys:
        limits = self.tables["limits"]
        assert isinstance(limits, LimitKeys)
        return limits

    @property
    def deepest_km(self) -> float:
        return _numbers(self.tables["seismogenic"])["deepest_km"] or math.inf

    def account(self, magnitude: float) -> PresetAccount:
        """For the result of an earthquake of this Mw."""
        return {
            "name": self.name,
            "description": self.description,
            "level_factor": self.terms.level.factor(magnitude),
            "terms": [_term(key, table) for key, table in self.tables.items()],
        }


def choose_preset(file: SimulateFile, tectonic_class: str, release: str | None) -> ChosenPreset:
    """With no `preset`, the class's own. Q and fmax in `medium` overrule any.

    `release` is the one that stored the file, if any did.
    """
    stated = _own_file(file.preset) if isinstance(file.preset, Path) else file.preset
    stated, medium = stated or tectonic_class, file.medium
    base = stated if isinstance(stated, str) else stated.base or tectonic_class
    todays = _look_up(base, tectonic_class)
    if file.stored_preset is not None and file.stored_preset.asked_as == todays.asked_as:
        found = file.stored_preset
    elif release == "0.2" and file.preset and f"{base}-0.2" in SHIPPED_PRESETS:
        # That release stored a shipped preset by its name alone.
        frozen = _look_up(f"{base}-0.2", tectonic_class)
        found = frozen.model_copy(update={"asked_as": todays.asked_as, "name": base})
    else:
        found = todays
    own = found if isinstance(stated, str) else stated
    name, tables = own.name or "custom", _tables_of(found) | _tables_of(own)
    if own is found and _tables_of(found) != _tables_of(todays):
        name += " (as stored)"
    if isinstance(by_class := getattr(tables["high_cut"], "fmax_hz", None), dict):
        of_class = {"fmax_hz": by_class.get(tectonic_class)}
        tables["high_cut"] = tables["high_cut"].model_copy(update=of_class)
    for term, keys in _MEDIUM_KEYS.items():
        if given := {key: getattr(medium, key) for key in keys if getattr(medium, key) is not None}:
            tables[term] = _overruled(tables[term], given)
    values = {key: kind(**_numbers(tables[key])) for key, kind in _TERMS.items()}
    terms = Preset(name=name, vertical_ratio=file.elements.vertical_ratio, **values)
    return ChosenPreset(stated, found, own.description, tables, terms)


def check_file(path: Path, records: Path | str | None, db: Path | str | None) -> PresetCheck:
    """Which tables a preset's file has, and which come from its base."""
    file = _own_file(path)
    own = list(_tables_of(file))
    return {
        "name": file.name,
        "base": file.base or "that of the event's class",
        "own_tables": own,
        "tables_of_base": [key for key in TABLES if key not in own],
        "warnings": [
            f"[{key}] has no `source` and no `calibrated`, so reports cannot say where it is from."
            for key in own
            if not (getattr(file, key).source or getattr(file, key).calibrated)
        ],
    }


def _own_file(path: Path) -> PresetFile:
    file = load_run_file(path, PresetFile)  # type: ignore[type-var]
    return file if file.name else file.model_copy(update={"name": path.stem[:100]})


@cache
def _shipped_file(name: str) -> PresetFile:
    return _own_file(shipped("catalog") / "presets" / f"{name}.toml")


def _look_up(name: str, tectonic_class: str) -> StoredPreset:
    """A shipped preset, completed from its bases."""
    file = _shipped_file(name)
    # The first release had no sigmas, so `plain` takes those that its class had in the second.
    base = f"{tectonic_class}-0.2" if name == "plain" else file.base
    tables = (_tables_of(_look_up(base, tectonic_class)) if base else {}) | _tables_of(file)
    head = {"asked_as": f"{name}, {tectonic_class}", "name": name, "description": file.description}
    return StoredPreset.model_validate(head | tables)


def _tables_of(file: PresetFile) -> dict[str, Any]:
    return {key: table for key in TABLES if (table := getattr(file, key)) is not None}


def _overruled(table: CitedKeys, given: dict[str, float]) -> CitedKeys:
    note = f"The run's [medium] gives {' and '.join(given)}."
    provenance = {
        "source": f"{note} Otherwise: {table.source}" if table.source else note,
        "calibrated": [key for key in table.calibrated if key not in given],
    }
    return table.model_copy(update=given | provenance)


def _numbers(table: CitedKeys) -> dict[str, Any]:
    return {
        key: tuple(value) if isinstance(value, list) else value
        for key, value in table
        if key not in PROVENANCE_KEYS
    }


def _term(key: str, table: CitedKeys) -> PresetTerm:
    values = (f"{k} = {_shown(v)}" for k, v in _numbers(table).items() if v not in (None, ()))
    return {
        "term": key,
        "values": "; ".join(values),
        "source": table.source,
        "calibrated": table.calibrated,
    }


def _shown(value: Any) -> str:
    if not isinstance(value, tuple):
        return value if isinstance(value, str) else f"{value:g}"
    if isinstance(value[0], tuple):
        return f"{len(value)} rows"
    if len(value) > _MOST_SHOWN:
        return f"{value[0]:g} … {value[-1]:g}"
    return ", ".join(map(_shown, value))
