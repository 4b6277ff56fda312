"""The P window of each station, from raw records or from windows that are already cut."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

import numpy as np

from smgadb.errors import InputError
from smgadb.files.declarative.common import Event
from smgadb.files.declarative.teleseismic import PulseFit, Windows
from smgadb.files.records.instrument import Response
from smgadb.files.records.raw import RawTrace, named_component
from smgadb.files.records.reading import read_channels
from smgadb.files.tables.reading import read_table
from smgadb.files.tables.series import read_series
from smgadb.physics.inspection import onset_index
from smgadb.physics.signal import Band, resampled, tapered
from smgadb.physics.teleseismic.paths import (
    DISTANCE_RANGE_DEG,
    ElasticMedium,
    RayPath,
    distance_and_azimuth_deg,
    ray_path,
)
from smgadb.physics.teleseismic.pulses import Window, band_passed
from smgadb.physics.units import Array

INTERVAL_S = 0.2
_RAW_BAND_HZ = (0.005, 1.0)
_UNITS_M = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9}
# The P onset is sought this far from iasp91's time, and taken if the motion grows so much at it.
_PICK_REACH_S, _PICK_GROWTH = 8.0, 2.0
_PICK_BAND_HZ = (0.2, 2.0)
# Attenuation rounds an onset, which shows only this many t* after it begins.
_PICK_LAG = 0.3
# So much record ahead of the window and after it is deconvolved, where there is so much.
_LEAD_S, _TAIL_S = 300.0, 10.0
_TAPER_SAMPLES = 10
# A long-period peak is broad, so only so long at one exact count is taken for a sensor's limit.
_FLAT_TOP_S = 0.5
_MOST_TILT_DEG = 5.0


class _Unusable(Exception):
    """Why a station is left out."""


@dataclass(frozen=True, eq=False)
class TeleseismicStation:
    """`p_residual_s` is a raw record's P onset after iasp91's time."""

    name: str
    path: RayPath
    window: Window
    p_residual_s: float | None = None


@dataclass
class Gathered:
    """The usable stations, why each other is left out, and the files behind them.

    `normalised` says that every window had the same peak, and so has lost its amplitude.
    """

    band_hz: Band | None
    stations: list[TeleseismicStation] = field(default_factory=list)
    dropped: dict[str, str] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    normalised: bool = False


def gather_windows(
    folder: Path, windows: Windows, fit: PulseFit, event: Event, rock: ElasticMedium
) -> Gathered:
    """The stations of a table, each with its file of displacement."""
    table = read_table(
        folder / windows.stations,
        ["station", "distance_deg", "azimuth_deg"],
        aliases={"distance_deg": ["gcarc", "delta", "dist"], "azimuth_deg": ["az"]},
    )
    found, peaks, seen = Gathered(fit.band_hz, files=[table.path]), [], set()
    for row in table.rows:
        name = row.text("station") or ""
        distance_deg, azimuth_deg = (row.number(c) or 0.0 for c in ("distance_deg", "azimuth_deg"))
        if name in seen:
            raise row.error(f"{name} is listed twice", "station", "Keep one row")
        if not 0 <= distance_deg <= 180:
            raise row.error(f"{distance_deg:g} is not 0 to 180", "distance_deg", "Give degrees")
        seen.add(name)
        try:
            path = _path(name, distance_deg, azimuth_deg % 360, fit, event, rock)
            file = folder / windows.files.replace("{station}", name)
            if not file.is_file():
                raise _Unusable(f"there is no file {file.name}")
            series = read_series(file, windows.unit)
            found.files.append(file)
            peaks.append(np.abs(series.values).max())
            end_s = series.start_s + (len(series.values) - 1) * series.interval_s
            _require_cover(series.start_s, end_s, fit)
            samples_m = resampled(series.values, series.interval_s, INTERVAL_S)
            window = _cut(samples_m * _UNITS_M[windows.unit], series.start_s, fit, fit.band_hz)
            found.stations.append(TeleseismicStation(name, path, window))
        except _Unusable as reason:
            found.dropped[name] = str(reason)
    found.normalised = len(peaks) > 2 and bool(np.ptp(peaks) <= 1e-3 * max(peaks))
    return found


def gather_raw(
    folder: Path, fit: PulseFit, event: Event, origin: datetime, rock: ElasticMedium
) -> Gathered:
    """The vertical records in a folder, as displacement. A station's first usable sensor serves."""
    band_hz = fit.band_hz or _RAW_BAND_HZ
    found = Gathered(band_hz)

    def unreadable(error: InputError) -> None:
        found.dropped[Path(error.file or folder).name] = error.cause

    verticals = [pair for pair in read_channels([folder], skip=unreadable) if _upward(pair[0])]
    # Seismometers go before accelerometers, which barely record a distant P wave.
    verticals.sort(key=lambda pair: (pair[0].channel[1:2] != "H", pair[0].code))
    for trace, response in verticals:
        if any(station.name == trace.station for station in found.stations):
            continue
        try:
            found.stations.append(_raw_station(trace, response, fit, band_hz, event, origin, rock))
            found.files += trace.files
            found.dropped.pop(trace.station, None)
        except _Unusable as reason:
            found.dropped.setdefault(trace.station, str(reason))
    return found


def _upward(trace: RawTrace) -> int:
    """1 for a channel that points up, -1 for one that points down, and 0 for any other."""
    if trace.dip_deg is None:
        return int(named_component(trace.channel) == "UD")
    return 0 if abs(trace.dip_deg) < 90 - _MOST_TILT_DEG else -int(np.sign(trace.dip_deg))


def _raw_station(
    trace: RawTrace,
    response: Response,
    fit: PulseFit,
    band_hz: Band,
    event: Event,
    origin: datetime,
    rock: ElasticMedium,
) -> TeleseismicStation:
    if trace.latitude is None or trace.longitude is None or trace.start is None:
        raise _Unusable("its record and its response give no coordinates, or no clock time")
    place = distance_and_azimuth_deg(event.hypocentre[:2], (trace.latitude, trace.longitude))
    path = _path(trace.station, *place, fit, event, rock)
    # Times count from iasp91's P until the onset is known.
    start_s = (trace.start - origin).total_seconds() - path.travel_time_s
    times_s = start_s + trace.interval_s * np.arange(len(trace.samples))
    pick = fit.p_picks.get(trace.station)
    onset_s = 0.0 if pick is None else (pick - origin).total_seconds() - path.travel_time_s
    reach_s = _PICK_REACH_S if pick is None else 0.0
    first_s, last_s = onset_s - fit.before_s - reach_s, onset_s + fit.after_s + reach_s
    _require_cover(times_s[0] - onset_s, times_s[-1] - onset_s, fit, reach_s)
    if any(start_s + begin < last_s and start_s + end > first_s for begin, end in trace.gaps_s):
        raise _Unusable("its record has a gap in the P window")
    counts = trace.samples[(times_s >= first_s) & (times_s <= last_s)].astype(float)
    at_limit = max(np.count_nonzero(counts == limit) for limit in (counts.min(), counts.max()))
    if at_limit >= max(_FLAT_TOP_S / trace.interval_s, 3):
        raise _Unusable("its record is flat or clipped in the P window")

    kept = (times_s >= first_s - _LEAD_S) & (times_s <= last_s + _TAIL_S)
    counts = trace.samples[kept].astype(float)
    counts -= counts[times_s[kept] < onset_s - reach_s].mean()
    counts = tapered(resampled(counts, trace.interval_s, INTERVAL_S), _TAPER_SAMPLES)
    scaled, start_s = _upward(trace) * counts / response.constant, float(times_s[kept][0])

    def displacement_m(band_hz: Band) -> Array:
        return band_passed(scaled, INTERVAL_S, band_hz, response.zeros, response.poles)

    if pick is None:
        onset_s = _picked_onset_s(np.diff(displacement_m(_PICK_BAND_HZ)), start_s, fit.t_star_s)
    window = _cut(displacement_m(band_hz), start_s - onset_s, fit, None)
    return TeleseismicStation(trace.station, path, window, onset_s)


def _picked_onset_s(velocity: Array, start_s: float, t_star_s: float) -> float:
    """Where the motion first grows near time zero; zero itself if it shows no clear onset."""
    times_s = start_s + INTERVAL_S * np.arange(len(velocity))
    near = np.flatnonzero(np.abs(times_s) <= _PICK_REACH_S)
    index = onset_index(velocity[None, near])
    before, after = np.split(velocity[near], [index])
    clear = index * INTERVAL_S > 1 and after.std() > _PICK_GROWTH * before.std()
    return float(times_s[near[index]]) - _PICK_LAG * t_star_s if clear else 0.0


def _path(
    name: str,
    distance_deg: float,
    azimuth_deg: float,
    fit: PulseFit,
    event: Event,
    rock: ElasticMedium,
) -> RayPath:
    nearest_deg, farthest_deg = DISTANCE_RANGE_DEG
    if name in fit.exclude:
        raise _Unusable("excluded by the file")
    if not nearest_deg <= distance_deg <= farthest_deg:
        raise _Unusable(f"{distance_deg:.1f}° is outside {nearest_deg:g}° to {farthest_deg:g}°")
    path = ray_path(event.depth_km, rock, distance_deg, azimuth_deg)
    if path is None:
        raise _Unusable(f"P, pP and sP do not all reach {distance_deg:.1f}° from this depth")
    return path


def _require_cover(start_s: float, end_s: float, fit: PulseFit, spare_s: float = 0.0) -> None:
    first_s, last_s = -fit.before_s - spare_s, fit.after_s + spare_s
    if start_s > first_s + INTERVAL_S or end_s < last_s - 2 * INTERVAL_S:
        raise _Unusable(
            f"it spans {start_s:.1f} to {end_s:.1f} s from P, and {first_s:g} to {last_s:g} s "
            "are needed (before_s, after_s)"
        )


def _cut(samples_m: Array, start_s: float, fit: PulseFit, band_hz: Band | None) -> Window:
    """The window, about the level ahead of P."""
    first = max(math.ceil((-fit.before_s - start_s) / INTERVAL_S - 1e-6), 0)
    count = round((fit.before_s + fit.after_s) / INTERVAL_S)
    start_s += first * INTERVAL_S
    ahead = slice(first, first + max(round(-start_s / INTERVAL_S), 1))
    if not np.ptp(samples_m[first : first + count]):
        raise _Unusable("its record is flat in the P window")
    if band_hz is not None:
        samples_m = band_passed(samples_m - samples_m[: ahead.stop].mean(), INTERVAL_S, band_hz)
    return Window(start_s, INTERVAL_S, samples_m[first : first + count] - samples_m[ahead].mean())
