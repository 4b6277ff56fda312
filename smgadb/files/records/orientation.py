"""Which way a channel points, where its name, its header and its neighbours may disagree."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations

from smgadb.errors import InputError, warn
from smgadb.files.records.raw import RawTrace, named_component, short_name
from smgadb.files.records.record import seed_prefix

_ALIGNED_DEG = 0.5
_MOST_TILT_DEG = 5.0
_NOMINAL_DEG = {"NS": 0.0, "EW": 90.0}


def reconcile(traces: Iterable[RawTrace]) -> None:
    """Drop azimuths and dips that can only be placeholders, and note each doubt on its trace."""
    instruments = defaultdict(list)
    for trace in traces:
        codes = (trace.network, trace.station, trace.location, seed_prefix(trace.channel))
        instruments[codes, trace.sensor, trace.format].append(trace)
    for channels in instruments.values():
        # Many recordings of one instrument are compared only with their own channels.
        recordings = defaultdict(list)
        for trace in channels:
            recordings[round(trace.start_s / 60) if trace.start else trace.source].append(trace)
        for recording in recordings.values():
            _reconcile_dips(recording)
            _reconcile_azimuths([trace for trace in recording if _is_horizontal(trace)])


def _is_vertical(trace: RawTrace) -> bool:
    return trace.dip_deg is not None and abs(abs(trace.dip_deg) - 90) <= _ALIGNED_DEG


def _is_horizontal(trace: RawTrace) -> bool:
    return not _is_vertical(trace) and named_component(trace.channel) != "UD"


def _reconcile_dips(recording: list[RawTrace]) -> None:
    """SAC's cmpinc is 0 for a vertical. Writers also put SEED's dip there, 0 for a horizontal."""
    has_vertical = any(named_component(trace.channel) == "UD" for trace in recording)
    for trace in recording:
        named = named_component(trace.channel)
        cannot_be_vertical = named in _NOMINAL_DEG or (named is None and has_vertical)
        if trace.format.startswith("SAC") and trace.dip_deg == -90 and cannot_be_vertical:
            trace.dip_deg = 0.0
            trace.doubts.append("a horizontal channel has cmpinc 0, which is read as a dip")


def _of_one_sensor(first: RawTrace, second: RawTrace) -> bool:
    """Other channels of one station may be versions of each other, or stand side by side."""
    if seed_prefix(first.channel):
        return first.channel != second.channel
    return first.source == second.source


def _reconcile_azimuths(horizontals: list[RawTrace]) -> None:
    pairs = [
        (first, second, abs(math.sin(math.radians(first.azimuth_deg - second.azimuth_deg))))
        for first, second in combinations(horizontals, 2)
        if first.azimuth_deg is not None
        and second.azimuth_deg is not None
        and _of_one_sensor(first, second)
    ]
    parallel = {trace for *pair, sine in pairs if sine < 0.1 for trace in pair}
    confirmed = {trace for *pair, sine in pairs if sine > 0.9 for trace in pair}
    for first, second in combinations(horizontals, 2):
        is_twin = first.source == second.source and first.channel == second.channel
        if is_twin and first.azimuth_deg is None and first.start == second.start:
            first.doubts.append(f"has two channels named {first.channel}")
    for trace in horizontals:
        named = named_component(trace.channel) or ""
        if trace.azimuth_deg is None:
            continue
        turned = math.radians(trace.azimuth_deg - _NOMINAL_DEG.get(named, trace.azimuth_deg))
        stated = f"{trace.channel} has the azimuth {trace.azimuth_deg:g}"
        if trace in parallel and not named:
            trace.doubts.append("two horizontal channels have one azimuth, so neither is used")
            trace.azimuth_deg = None
        elif abs(math.sin(turned)) <= math.sqrt(0.5):
            continue
        elif trace in parallel or (trace.azimuth_deg == 0 and trace not in confirmed):
            trace.doubts.append(f"{stated}, which seems a placeholder. It is read as {named}")
            trace.azimuth_deg = None
        else:
            trace.doubts.append(f"{stated}, which contradicts its name. The azimuth is used")


def oriented(trace: RawTrace) -> tuple[str, float | None, int]:
    """Component, azimuth and the sign that points the channel north, east or up."""
    named = named_component(trace.channel)
    own_name = short_name(trace.channel)
    dip_deg, azimuth_deg = trace.dip_deg, trace.azimuth_deg
    if dip_deg is not None and _is_vertical(trace):
        if named in _NOMINAL_DEG:
            raise InputError(
                f"{trace.code} is named as a horizontal channel but described as vertical",
                file=trace.source,
                remedy="Correct its dip",
            )
        return "UD", None, -1 if dip_deg > 0 else 1
    if dip_deg is not None and abs(dip_deg) > _MOST_TILT_DEG:
        warn(f"{trace.source}: {trace.code} dips {dip_deg:g} degrees, and cannot be rotated.")
        return own_name, None, 1
    if named == "UD":
        return "UD", None, 1
    if azimuth_deg is None:
        return named or own_name, _NOMINAL_DEG.get(named or ""), 1
    quarter = round(azimuth_deg / 90)
    if abs(azimuth_deg - 90 * quarter) > _ALIGNED_DEG:
        return own_name, azimuth_deg % 360, 1
    return ("NS", "EW")[quarter % 2], 90.0 * (quarter % 2), 1 if quarter % 4 < 2 else -1
