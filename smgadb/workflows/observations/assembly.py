"""From a sensor's raw channels to its motion: choosing, aligning and turning them."""

import math
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Literal

import numpy as np

from smgadb.files.declarative.common import Event
from smgadb.files.records.record import Record
from smgadb.physics import signal
from smgadb.physics.geometry import Position
from smgadb.physics.inspection import clipped_indices
from smgadb.physics.rays import VelocityModel
from smgadb.physics.units import Array
from smgadb.workflows.observations.motion import (
    HORIZONTALS,
    InstrumentCode,
    StationMotion,
    Unusable,
    travel_to,
)
from smgadb.workflows.observations.onsets import refined_s, retimed, sought_s

Timing = Literal["predicted", "refined"]

# Of a continuous record, no more than this is kept on either side of the S arrival.
_KEPT_S = 400.0
# A record this far from the S arrival is of another earthquake, not a short one of this.
_OTHER_EVENT_S = 600.0


def station_motion(
    records: list[Record], event: Event, medium: VelocityModel, interval_s: float, timing: Timing
) -> StationMotion:
    """The motion in an event, from the records of one instrument."""
    first = records[0]
    if first.latitude is None or first.longitude is None:
        raise Unusable("has no coordinates")
    position = Position(first.latitude, first.longitude)
    travel_s, ray_km = travel_to(event.hypocentre, position, medium)
    s_time, source = event.s_picks.get(first.station), "picked"
    if s_time is None and event.time is not None:
        s_time, source = event.time + timedelta(seconds=travel_s), "predicted"
    if s_time is None and event.records is None:
        raise Unusable("has no S pick, and the event no origin time")
    channels = _channels(records, s_time)
    anchor = s_time or channels[0].start
    # Where each channel starts, in seconds from the anchor.
    starts_s = [(c.start - anchor).total_seconds() if c.start and anchor else 0.0 for c in channels]
    start_s, components = _gridded(channels, starts_s, interval_s)
    motion = StationMotion(
        station=first.station,
        instrument=InstrumentCode.of(first),
        position=position,
        interval_s=interval_s,
        start_s=start_s,
        components=components,
        s_time=anchor,
        timing=source,
        s_travel_s=travel_s,
        ray_km=ray_km,
        files=tuple(path for channel in channels for path in channel.files),
        flaws=_flaws(channels, starts_s, components),
    )
    if s_time is None:
        return retimed(motion, sought_s(motion), "sought")
    if source == "predicted" and timing == "refined":
        # Half the S-P time keeps the P onset out of reach.
        reach_s = -motion.p_arrival_s / 2
        return retimed(motion, refined_s(motion, -reach_s, reach_s), "refined")
    return motion


def _channels(records: list[Record], s_time: datetime | None) -> list[Record]:
    """For each component, the longest record that holds the S arrival."""
    covering = [
        r for r in records if s_time is None or (r.start and r.end and r.start <= s_time < r.end)
    ]
    if not covering:
        edges = [edge for r in records if r.start and r.end for edge in (r.start, r.end)]
        if not edges or s_time is None:
            raise Unusable("has a record with no clock time")
        raise Unusable(_absence(min(((e - s_time).total_seconds() for e in edges), key=abs)))
    channels = {r.component: r for r in sorted(covering, key=lambda r: r.duration_s)}
    if s_time is None and len(channels) < len(covering):
        raise Unusable("has several records, and the event no origin time to choose by")
    return list(channels.values())


def _absence(after_s: float) -> str:
    """Why no record holds the S arrival, if the nearest lies this long after it."""
    verb, side = ("starts", "after") if after_s > 0 else ("ends", "before")
    gap_s = abs(after_s)
    if gap_s < _OTHER_EVENT_S:
        return f"is short: it {verb} {gap_s:.0f} s {side} S"
    units = (("days", 86_400), ("hours", 3600), ("minutes", 60))
    unit, unit_s = next(each for each in units if gap_s >= 2 * each[1])
    return f"has no record here: the nearest {verb} {gap_s / unit_s:.0f} {unit} {side} S"


def _gridded(
    channels: list[Record], starts_s: list[float], interval_s: float
) -> tuple[float, dict[str, Array]]:
    """The span that all channels share, on multiples of the interval, turned to north and east."""
    ends_s = [start_s + c.duration_s for c, start_s in zip(channels, starts_s, strict=True)]
    first = math.ceil(max(*starts_s, -_KEPT_S) / interval_s - 1e-6)
    count = math.floor(min(*ends_s, _KEPT_S) / interval_s + 1e-6) - first
    series = {}
    for channel, start_s in zip(channels, starts_s, strict=True):
        skipped = max(math.floor((first * interval_s - start_s) / channel.interval_s), 0)
        raw = channel.acceleration_m_s2[skipped:][: math.ceil(2 * _KEPT_S / channel.interval_s) + 2]
        samples = signal.resampled(raw - np.median(raw), channel.interval_s, interval_s)
        position = first - (start_s + skipped * channel.interval_s) / interval_s
        series[channel.component] = signal.advanced(samples, position % 1)[int(position // 1) :]
    count = min(count, *map(len, series.values()))
    if count < 2:
        raise Unusable("has components that do not overlap in time")
    series = {name: samples[:count] for name, samples in series.items()}
    flat = [c for c in channels if c.component != "UD"]
    if any(c.component not in HORIZONTALS for c in flat):
        nominal = {"NS": 0.0, "EW": 90.0}
        known = [nominal.get(c.component, c.azimuth_deg) for c in flat]
        azimuths = [azimuth for azimuth in known if azimuth is not None]
        if len(flat) != 2 or len(azimuths) != 2:
            raise Unusable("has no two horizontal channels of known azimuth")
        if abs(math.sin(math.radians(azimuths[0] - azimuths[1]))) < 0.9:
            raise Unusable("has horizontal channels that are not at right angles")
        pair = np.array([series.pop(c.component) for c in flat])
        series["NS"], series["EW"] = signal.to_north_east(pair, (azimuths[0], azimuths[1]))
    return first * interval_s, {name: series[name] for name in sorted(series)}


def _flaws(
    channels: list[Record], starts_s: list[float], components: Iterable[str]
) -> dict[str, list[tuple[str, float, float]]]:
    flaws: dict[str, list[tuple[str, float, float]]] = {name: [] for name in components}
    for channel, start_s in zip(channels, starts_s, strict=True):
        spans = [("has a gap", start_s + begin, start_s + end) for begin, end in channel.gaps_s]
        clipped_s = start_s + clipped_indices(channel.acceleration_m_s2) * channel.interval_s
        if channel.clipped:
            spans.append(("is clipped", start_s, start_s + channel.duration_s))
        spans += [("is clipped", time_s, time_s) for time_s in clipped_s]
        # A turned channel spoils both of the components that it enters.
        for name in [channel.component] if channel.component in flaws else HORIZONTALS:
            flaws[name] += spans
    return flaws
