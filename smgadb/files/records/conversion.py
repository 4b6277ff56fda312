"""From a raw trace to a record: its unit or response, its orientation and its place."""

from dataclasses import replace

import numpy as np

from smgadb.errors import InputError, warn
from smgadb.files.records.channel import Channel
from smgadb.files.records.instrument import Response, motion_sensor, to_acceleration
from smgadb.files.records.numbers import damaged
from smgadb.files.records.orientation import oriented
from smgadb.files.records.raw import COUNTS, RawTrace, unit_named
from smgadb.files.records.record import Record, seed_prefix
from smgadb.physics.units import STANDARD_GRAVITY_M_S2, Array

_PLACE = ("latitude", "longitude", "elevation_m", "depth_m")
_BOREHOLE_DEPTH_M = 10.0
_NO_VALUE = (-12345, -9999, -999)
# The strongest motion ever recorded is a little over 4 g.
_MOST_CREDIBLE_M_S2 = 5 * STANDARD_GRAVITY_M_S2
# Motion in m/s2, g or gal stays below this; counts or nanometres of an earthquake pass it.
_MOST_IN_LARGE_UNITS = 5000.0
_FLAT_TOP_SAMPLES = 3
_SHORTEST_INTERVAL_S, _LONGEST_INTERVAL_S = 1e-7, 1000.0
_LARGEST_SAMPLE = 1e30
_ASK_UNIT = "with --unit, or as `unit` in a records.toml beside it"


def is_placeholder(latitude: float | None, longitude: float | None) -> bool:
    """Whether a file says, by 0, 0 or by -999 and the like, that it does not know the place."""
    return latitude == longitude == 0 or (latitude in _NO_VALUE and longitude in _NO_VALUE)


def forget_placeholders(trace: RawTrace) -> None:
    if is_placeholder(trace.latitude, trace.longitude):
        trace.latitude = trace.longitude = None
        trace.elevation_m = trace.elevation_m or None
    for key in ("depth_m", "azimuth_deg"):
        if getattr(trace, key) in _NO_VALUE:
            setattr(trace, key, None)


def described(trace: RawTrace, channel: Channel | None) -> RawTrace:
    """The trace with the place and orientation of its response file, which go before its own."""
    if channel is None:
        return trace
    known = {key: getattr(channel, key) for key in (*_PLACE, "azimuth_deg", "dip_deg")}
    if is_placeholder(channel.latitude, channel.longitude):
        known |= {"latitude": None, "longitude": None, "elevation_m": channel.elevation_m or None}
    known = {key: value for key, value in known.items() if value is not None}
    station = channel.whole_name or trace.station
    return replace(trace, station=station, files=(*trace.files, channel.file), **known)


def sensor_of(
    trace: RawTrace, channel: Channel | None, supplied_unit: str | None, counts: bool
) -> Response:
    """What turns the samples into motion: the stated unit, or the channel's response.

    With `counts`, samples that are said to be counts need no response.
    """
    if trace.unit not in (None, COUNTS):
        return _ideal_sensor(trace.unit, trace.source)
    whole = trace.samples.dtype.kind in "iu" or not np.any(trace.samples % 1)
    small = float(np.abs(trace.samples.astype(float)).max()) < _MOST_IN_LARGE_UNITS
    # A unit given for a whole folder must not turn its raw counts into m/s2.
    name = trace.unit or (COUNTS if whole and channel and channel.response else supplied_unit)
    if name == COUNTS and supplied_unit not in (None, COUNTS):
        trace.doubts.append(f"is in counts, so the unit {supplied_unit} that is given is not used")
    if name is None and trace.nominal_unit and not small:
        name = trace.nominal_unit
    if name not in (None, COUNTS):
        return _ideal_sensor(name, trace.source)
    if name is None and trace.nominal_unit:
        cause = f"its header implies {trace.nominal_unit}, but its samples are too small for that"
        raise InputError(cause, file=trace.source, remedy=f"State their unit {_ASK_UNIT}")
    if name == COUNTS and not (channel and channel.response):
        if counts:
            # Seismometers and geophones follow velocity; any other sensor is an accelerometer.
            follows_velocity = seed_prefix(trace.channel).endswith(("H", "P"))
            return Response(1.0, (0j,) * (1 if follows_velocity else 2), calibrated=False)
        raise InputError(
            f"is in counts, and no usable response was found for {trace.code}",
            file=trace.source,
            remedy="Name its StationXML or pole-zero file with --responses. "
            "Only `estimate` can use counts without one",
        )
    if channel is None:
        day = f" on {trace.start:%Y-%m-%d}" if trace.start else ""
        unplaced = trace.latitude is None
        raise InputError(
            f"states no unit{' and no coordinates' * unplaced}, "
            f"and no response was found for {trace.code}{day}",
            file=trace.source,
            remedy="Name its StationXML or pole-zero file with --responses, or state the unit "
            f"(m/s2, gal, g, m/s) {_ASK_UNIT}"
            + "; give --latitude and --longitude likewise"
            * unplaced,
        )
    if channel.response is None:
        remedy = f"Or state the unit of the samples, which may be `counts`, {_ASK_UNIT}"
        raise InputError(channel.defect, file=channel.source, place=trace.code, remedy=remedy)
    # A gain of one says that the samples are in m/s2 already.
    if name is None and small and abs((channel.response.flat_gain or 0) - 1) > 1e-6:
        raise InputError(
            "has a response, but its samples are small fractions, as if it were already removed",
            file=trace.source,
            remedy=f"State their unit, or `counts`, {_ASK_UNIT}",
        )
    if channel.defect:
        warn(f"{channel.source}: {trace.code}: {channel.defect}.")
    return channel.response


def _ideal_sensor(unit_name: str, source: str) -> Response:
    unit = unit_named(unit_name)
    if unit is None:
        cause = f"its unit {unit_name!r} is not one of ground motion"
        raise InputError(cause, file=source, remedy="Use m/s2, gal, g, m/s or cm/s")
    return motion_sensor(unit.size_si, unit.derivatives)


def check_samples(trace: RawTrace) -> None:
    bad = np.flatnonzero(~np.isfinite(trace.samples))
    if len(bad):
        cause = f"{len(bad)} of its samples are NaN or infinite, the first being no. {bad[0] + 1}"
        raise damaged(cause, trace.source)
    if (
        len(trace.samples) < 2
        or not _SHORTEST_INTERVAL_S <= trace.interval_s <= _LONGEST_INTERVAL_S
    ):
        raise damaged("has fewer than two samples, or no credible sampling interval", trace.source)
    if np.abs(trace.samples).max() > _LARGEST_SAMPLE:
        raise damaged("has samples too large for any unit", trace.source)
    if trace.start and not 1000 <= trace.start.year <= 9000:
        raise damaged(f"starts in the year {trace.start.year}", trace.source)
    angles = (trace.azimuth_deg, trace.dip_deg, trace.elevation_m, trace.depth_m)
    if not np.isfinite([value or 0 for value in angles]).all():
        raise damaged("has an orientation or a height that is not a number", trace.source)


def to_record(trace: RawTrace, response: Response) -> Record:
    _check_place(trace)
    component, azimuth_deg, sign = oriented(trace)
    acceleration_m_s2 = sign * to_acceleration(trace.samples, trace.interval_s, response)
    peak_m_s2 = np.abs(acceleration_m_s2 - acceleration_m_s2.mean()).max()
    if response.calibrated and peak_m_s2 > _MOST_CREDIBLE_M_S2:
        peak_g = peak_m_s2 / STANDARD_GRAVITY_M_S2
        warn(f"{trace.source}: peaks at {peak_g:.3g} g, above any known record. Check its unit.")
    clipped = response.flat_gain is None and _has_flat_top(trace.samples)
    if clipped:
        warn(f"{trace.source}: {trace.code} has flat tops: the sensor seems to have clipped.")
    deep = (trace.depth_m or 0) >= _BOREHOLE_DEPTH_M
    return Record(
        station=trace.station,
        component=component,
        start=trace.start,
        interval_s=trace.interval_s,
        acceleration_m_s2=acceleration_m_s2,
        files=tuple(dict.fromkeys(trace.files)),
        network=trace.network,
        location=trace.location,
        channel=trace.channel,
        sensor=trace.sensor or ("borehole" if deep else "surface"),
        azimuth_deg=azimuth_deg,
        gaps_s=trace.gaps_s,
        source=trace.source,
        format=trace.format,
        clipped=clipped,
        in_counts=not response.calibrated,
        **{key: getattr(trace, key) for key in _PLACE},
    )


def _has_flat_top(samples: Array) -> bool:
    """Whether a large extreme value is held for several samples in a row."""
    if np.ptp(samples.astype(float)) < 2**15 or len(samples) < _FLAT_TOP_SAMPLES:
        return False
    windows = np.lib.stride_tricks.sliding_window_view(samples, _FLAT_TOP_SAMPLES)
    return any((windows == top).all(axis=1).any() for top in (samples.min(), samples.max()))


def _check_place(trace: RawTrace) -> None:
    latitude, longitude = trace.latitude, trace.longitude
    if (latitude is None) != (longitude is None):
        raise InputError(
            "has only one of latitude and longitude", file=trace.source, remedy="Give both"
        )
    if not (-90 <= (latitude or 0) <= 90 and -180 <= (longitude or 0) <= 360):
        cause = f"latitude {latitude:g}, longitude {longitude:g} is not on Earth"
        raise InputError(cause, file=trace.source, remedy="Are they swapped?")
