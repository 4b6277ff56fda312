"""What a file lacks and the user supplies: by options, or in a records.toml near the file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TypedDict, cast

from smgadb.errors import InputError, warn
from smgadb.files.encodings import reading_as
from smgadb.files.records.raw import COUNTS, RawTrace, named_component, short_name, unit_named
from smgadb.files.records.record import Sensor
from smgadb.files.records.sources import RecordFile
from smgadb.physics.geometry import wrapped_deg

SIDECAR = "records.toml"


class Facts(TypedDict, total=False):
    """Facts about records, used only where a file does not give them itself."""

    unit: str
    station: str
    latitude: float
    longitude: float
    elevation_m: float
    components: Sequence[str]
    azimuth_deg: float
    sensor: Sensor
    start: datetime
    interval_s: float
    encoding: str


def checked_facts(values: Mapping[str, Any], name: str | None = None) -> Facts:
    """Validated as a records.toml is; `name` is that of the file that states them."""
    if all(value is None for value in values.values()):
        return {}
    # Imported late: most records need no help, and pydantic is slow to load.
    from smgadb.files.declarative.arguments import checked
    from smgadb.files.declarative.sidecar import RecordFacts

    try:
        return cast(Facts, checked(RecordFacts, **values).model_dump(exclude_none=True))
    except InputError as error:
        error.file = name
        raise


class Supplied:
    """Options override sidecars; of those the nearer wins, and within one the later entry.

    A sidecar counts in the file's own folder, and above it up to the highest of `roots`.
    """

    def __init__(self, options: Facts, roots: Iterable[Path]) -> None:
        self._options = checked_facts(options)
        self._roots = [root.absolute() for root in roots if root.is_dir()]
        self._entries: dict[Path, list[tuple[Path, str, Facts]]] = {}
        self._placed_by_option: set[str] = set()
        self._matched: set[tuple[Path, str]] = set()

    def facts(self, source: RecordFile, *codes: str) -> tuple[Facts, tuple[Path, ...]]:
        """The facts for a file or one of its channels, and the sidecars that gave any."""
        facts: Facts = {}
        files = []
        path = source.path.absolute()
        for sidecar, pattern, entry in self._entries_for(path.parent):
            names = (source.file_name, path.relative_to(sidecar.parent).as_posix(), *codes)
            if any(fnmatchcase(name.lower(), pattern.lower()) for name in names):
                facts |= entry
                files.append(sidecar)
                self._matched.add((sidecar, pattern))
        return facts | self._options, tuple(files)

    def completed(self, trace: RawTrace, facts: Facts) -> RawTrace:
        """The trace with its blanks filled, and a doubt for each fact that its file contradicts."""
        if trace.rough_start and "start" in facts:
            trace = replace(trace, start=None)
        elif trace.rough_start and trace.start:
            trace.doubts.append(f"{trace.rough_start}. A `start` that you give replaces it")
        keys = ("latitude", "longitude", "elevation_m", "sensor", "start")
        filled: dict[str, Any] = {k: facts.get(k) for k in keys if getattr(trace, k) is None}
        if trace.azimuth_deg is None and not named_component(trace.channel):
            filled["azimuth_deg"] = facts.get("azimuth_deg")
            if len(facts.get("components", ())) == 1:
                filled["channel"] = facts["components"][0]
        # Files of columns are named freely, so two names need not be two stations.
        if trace.latitude is None and "latitude" in self._options and trace.format != "columns":
            self._placed_by_option.add(trace.station)
            if len(self._placed_by_option) > 1:
                raise InputError(
                    f"one --latitude cannot serve {' and '.join(sorted(self._placed_by_option))}",
                    remedy=f"Read them one at a time, or give each its place in a {SIDECAR}",
                )
        trace = replace(trace, **filled)
        for key in _contradicted(trace, facts):
            trace.doubts.append(f"states its own {key}, so the one that is given is not used")
        return trace

    def warn_of_unused(self, files: Iterable[Path]) -> None:
        """Of entries that matched nothing, in the sidecars of folders that were read whole."""
        for sidecar in (file.absolute() for file in files if file.name == SIDECAR):
            if any(root in sidecar.parents for root in self._roots):
                for path, pattern, _ in self._entries_for(sidecar.parent):
                    if path == sidecar and (path, pattern) not in self._matched:
                        warn(f"{sidecar}: no file, station or channel matches {pattern!r}.")

    def _entries_for(self, folder: Path) -> list[tuple[Path, str, Facts]]:
        if folder not in self._entries:
            below_root = any(root in folder.parents for root in self._roots)
            above = self._entries_for(folder.parent) if below_root else []
            with reading_as(self._options.get("encoding")):
                self._entries[folder] = above + _read_sidecar(folder / SIDECAR)
        return self._entries[folder]


def _contradicted(trace: RawTrace, facts: Facts) -> list[str]:
    own_azimuth_deg = {"NS": 0.0, "EW": 90.0}.get(named_component(trace.channel) or "")
    numbers = {
        "latitude": (trace.latitude, 0.002),
        "longitude": (trace.longitude, 0.002),
        "elevation_m": (trace.elevation_m, 1.0),
        "azimuth_deg": (own_azimuth_deg if trace.azimuth_deg is None else trace.azimuth_deg, 0.5),
        "interval_s": (trace.interval_s, 1e-3 * trace.interval_s),
    }
    given: Mapping[str, Any] = facts
    keys = []
    for key, (own, tolerance) in numbers.items():
        if own is not None and key in given:
            apart = own - given[key]
            is_angle = key in ("longitude", "azimuth_deg")
            keys += [key] * (abs(wrapped_deg(apart) if is_angle else apart) > tolerance)
    keys += [
        key for key in ("station", "sensor") if given.get(key) not in (None, getattr(trace, key))
    ]
    if "start" in facts and abs(facts["start"].timestamp() - trace.start_s) > trace.interval_s:
        keys.append("start")
    if "unit" in facts and trace.unit not in (None, COUNTS):
        keys += ["unit"] * (unit_named(facts["unit"]) != unit_named(trace.unit or ""))
    if "components" in facts:
        names = {named_component(name) or short_name(name) for name in facts["components"]}
        own_name = named_component(trace.channel) or short_name(trace.channel)
        keys += ["component"] * (own_name not in names)
    return keys


def _read_sidecar(path: Path) -> list[tuple[Path, str, Facts]]:
    if not path.is_file():
        return []
    from smgadb.files.declarative.base import load
    from smgadb.files.declarative.sidecar import Sidecar

    return [
        (path, entry.match, cast(Facts, entry.model_dump(exclude={"match"}, exclude_none=True)))
        for entry in load(path, Sidecar).records
    ]
