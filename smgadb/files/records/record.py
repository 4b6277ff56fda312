"""One channel of ground acceleration, whatever format it came from."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Literal

from smgadb.physics.units import Array

Sensor = Literal["surface", "borehole"]


def seed_prefix(channel: str) -> str:
    """The band and instrument letters of a SEED channel code; nothing for any other name.

    >>> seed_prefix("HNE"), seed_prefix("EW2"), seed_prefix("360")
    ('HN', '', '')
    """
    return channel[:2] if re.fullmatch("[A-HLMSUV][GHLNPXY][A-Z0-9]", channel) else ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Record:
    """Acceleration in m/s2, its offset left in. What the file does not say is None.

    `component` is "EW", "NS" or "UD" for a sensor so aligned, and otherwise the channel's own name
    ("1", "2"), with `azimuth_deg` clockwise from north. `start` is in UTC. `gaps_s` are the spans,
    in seconds from the start, that were missing and are bridged by a straight line. `files` are
    those that the record was made from, its response included; `source` names the file, or the
    member of an archive, for messages. `clipped` is set where converting a velocity sensor's
    samples has hidden their flat tops.

    A record `in_counts` has no response: its samples are acceleration times an unknown gain. Only
    a caller that asks for such records is given one, and it must not store or report them as m/s2.
    """

    station: str
    component: str
    start: datetime | None
    interval_s: float
    acceleration_m_s2: Array
    files: tuple[Path, ...] = ()
    network: str = ""
    location: str = ""
    channel: str = ""
    sensor: Sensor = "surface"
    azimuth_deg: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    gaps_s: tuple[tuple[float, float], ...] = ()
    depth_m: float | None = None
    source: str = ""
    format: str = ""
    clipped: bool = False
    in_counts: bool = False

    @property
    def duration_s(self) -> float:
        return len(self.acceleration_m_s2) * self.interval_s

    @property
    def end(self) -> datetime | None:
        return None if self.start is None else self.start + timedelta(seconds=self.duration_s)

    @property
    def code(self) -> str:
        return f"{self.network}.{self.station}.{self.location}.{self.channel}"

    @property
    def instrument(self) -> str:
        """The code that the components of one instrument share, such as `CI.CLC.2C.HN`.

        KiK-net's two instruments have one code, and differ in `sensor`.
        """
        return f"{self.network}.{self.station}.{self.location}.{seed_prefix(self.channel)}"

    @property
    def peak_m_s2(self) -> float:
        """The largest acceleration, after removing the mean."""
        return float(abs(self.acceleration_m_s2 - self.acceleration_m_s2.mean()).max())
