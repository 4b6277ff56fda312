"""A channel as its file gives it, before units, orientation and response are settled."""

import re
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Literal

from smgadb.files.records.record import Sensor, seed_prefix
from smgadb.physics.units import STANDARD_GRAVITY_M_S2, Array

COUNTS = "counts"
IN_A_STRUCTURE = "was recorded in a building, bridge or dam, and not in the free field"

_LENGTHS_M = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254}
_ACCELERATIONS_M_S2 = {
    "g": STANDARD_GRAVITY_M_S2,
    "mg": STANDARD_GRAVITY_M_S2 / 1000,
    "ug": STANDARD_GRAVITY_M_S2 / 1e6,
    "g/10": STANDARD_GRAVITY_M_S2 / 10,
    "%g": STANDARD_GRAVITY_M_S2 / 100,
    "gal": 1e-2,
    "mgal": 1e-5,
}
_PER_SECOND = {"": 0, "/s": 1, "s-1": 1, "/s2": 2, "/s/s": 2, "/ss": 2, "s-2": 2}


@dataclass(frozen=True)
class Unit:
    """A unit of motion: its size in SI, and how often displacement is differentiated to it."""

    size_si: float
    derivatives: int


def unit_named(name: str) -> Unit | None:
    """The unit of motion spelled so, in any of the usual ways.

    >>> unit_named("CM/SEC**2"), unit_named("kine").derivatives, unit_named("Pa")
    (Unit(size_si=0.01, derivatives=2), 1, None)
    """
    word = re.sub(r"[\s*^().·]", "", name.lower()).replace("²", "2").replace("_", "/")
    word = re.sub("[µμ]", "u", re.sub("sec(ond)?", "s", word)).replace("kine", "cm/s")
    if word in _ACCELERATIONS_M_S2:
        return Unit(_ACCELERATIONS_M_S2[word], 2)
    for length, size_m in _LENGTHS_M.items():
        if word.startswith(length) and word[len(length) :] in _PER_SECOND:
            return Unit(size_m, _PER_SECOND[word[len(length) :]])
    return None


@dataclass(kw_only=True, eq=False)
class RawTrace:
    """What the file does not say is None or empty. `dip_deg` is down from the horizontal.

    `unit` is as the file states it. `nominal_unit` is one that the format prescribes but its
    writers often ignore, so that the user's word goes before it. So it does before a start that
    `rough_start` gives a reason to doubt. `doubts` become warnings, each once for all its files.
    """

    samples: Array
    interval_s: float
    station: str
    channel: str
    format: str
    unit: str | None = None
    nominal_unit: str | None = None
    start: datetime | None = None
    network: str = ""
    location: str = ""
    sensor: Sensor | None = None
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    depth_m: float | None = None
    gaps_s: tuple[tuple[float, float], ...] = ()
    rough_start: str = ""
    doubts: list[str] = field(default_factory=list)
    source: str = ""
    files: tuple[Path, ...] = ()

    @property
    def code(self) -> str:
        return f"{self.network}.{self.station}.{self.location}.{self.channel}"

    @property
    def start_s(self) -> float:
        """Seconds since 1970, or zero without a clock."""
        return self.start.timestamp() if self.start else 0.0

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.samples) * self.interval_s


def placed_at(trace: RawTrace, description: str, channel_number: int) -> RawTrace:
    """A channel of an array or a structure, whose instruments are told apart by where they are."""
    location = " ".join(description.split()) or f"{channel_number:02d}"
    return replace(trace, location=location)


def described_sensor(description: str) -> Sensor | None:
    """ "borehole" if the words on a channel's place say that it is underground.

    >>> [*map(described_sensor, ["Downhole, 61 m", "100 ft deep", "Deep Canyon", "Depth: 0 m"])]
    ['borehole', 'borehole', None, None]
    """
    if re.search(
        r"(?<!below )(?<!the )\bsurface|(?<![\d.])0+(\.0*)?\s*(m|ft)\b", description, re.I
    ):
        return None
    is_buried = re.search(r"down.?hole|bore.?hole|depth|\d.*\bdeep|\d.*\bbelow", description, re.I)
    return "borehole" if is_buried else None


def named_component(channel: str) -> Literal["EW", "NS", "UD"] | None:
    """The direction that a channel's name declares.

    >>> [named_component(name) for name in ("HNE", "N-S", "UD2", "up", "HN1", "TRN")]
    ['EW', 'NS', 'UD', 'UD', None, None]
    """
    name = short_name(re.sub(r"[\s_-]", "", channel.upper()))
    if re.fullmatch("EW[12]?|E|EAST", name):
        return "EW"
    if re.fullmatch("NS[12]?|N|NORTH", name):
        return "NS"
    return "UD" if re.fullmatch("UD[12]?|UP|U|Z|V|VER|VERT|VERTICAL", name) else None


def short_name(channel: str) -> str:
    """A SEED code's last letter, which is its direction; any other name as it is."""
    return channel.removeprefix(seed_prefix(channel))
