"""The layout of Caltech's volumes 1 and 2, as CSMIP, RENADIC, USC and BHRC write it.

Each channel has lines of text, 100 integers, 50 or 100 real numbers and the samples. The providers
use the numbers differently and often leave them zero, so all that is needed is read from the text.
Volume 1 is uncorrected, and may give each sample its own time. Volume 2 is corrected, and goes on
with velocity and displacement.
"""

import re
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from smgadb.files.records.blocks import UNFINISHED, ChannelBlock, evenly_sampled
from smgadb.files.records.directions import labelled
from smgadb.files.records.headers import place_in, utc
from smgadb.files.records.numbers import NUMBER, held_to_count, peak_doubts, to_float
from smgadb.files.records.raw import RawTrace, described_sensor, placed_at, unit_named
from smgadb.files.records.sources import RecordFile
from smgadb.files.records.unsupported import not_a_record, unsupported
from smgadb.physics.units import Array

_OPENING = (
    r"^\s*(?:(?:FILE\s+\d+\s+OF\s+)?UNCORRECTED\s+ACCELEROGRAM\s+DATA|CORRECTED\s+ACCELEROGRAM"
    r"|\*\s*VOL\dDS)"
)
_SPECTRA = r"\s*RESPONSE\s.*SPECTR.*\n\s*CORRECTED\s+ACCELEROGRAM"
_INTEGERS = r"^\s*(?:-?\d+\s+){9}[-\d\s]+$"
_LINES_OF_REALS = 7
_SAMPLES_FOLLOW = (
    rf"^\s*(?P<count>\d+)\s+(?:POINTS\s+OF\s+ACC.*SPACED\s+AT\s*(?P<interval>{NUMBER})"
    rf"|ACCELEROGRAM\s+POINTS\s+AT\s*(?P<rate>{NUMBER}))(?P<rest>.*)"
)
_START = (
    r"(?:TRIGGER|START)\s+TIME:\s*(\d\d?)[/-]\s*(\d\d?)[/-]\s*(\d{4}|\d\d?),?\s*"
    r"(\d\d?):\s*(\d\d?)(?::\s*(\d*\.\d+|\d+))?\.?[ \t]*\(?([A-Z]*)"
)
_HOURS_AHEAD = {
    "UTC": 0, "UT": 0, "GMT": 0, "PST": -8, "PDT": -7, "MST": -7, "MDT": -6, "HST": -10,
}  # fmt: skip
_FIRST_ACCELEROGRAM_YEAR = 1933
_UNSET_CLOCKS = ("1970-01-01", "1980-01-01")


def recognises(source: RecordFile) -> bool:
    return bool(re.match(f"{_OPENING}|{_SPECTRA}", source.head_text, re.I))


def read(source: RecordFile) -> list[RawTrace]:
    if re.match(_SPECTRA, source.head_text, re.I):
        raise not_a_record(source, "response spectra")
    channels = list(ChannelBlock.of(source).channels(_OPENING))
    return [_channel(source, block, len(channels)) for block in channels]


def _channel(source: RecordFile, block: ChannelBlock, n_channels: int) -> RawTrace:
    integers_at = block.index(_INTEGERS, "its rows of integers")
    header, numbers = block[:integers_at], block[integers_at:]
    is_corrected = bool(re.match(r"\s*(CORRECTED|\*\s*VOL[^1])", header.text, re.I))
    follow_at = numbers.find(_SAMPLES_FOLLOW)
    if follow_at is not None:
        trace, first_s = _announced(header, numbers[follow_at:]), 0.0
    elif is_corrected and not re.search("EQUALLY-SPACED", header.text, re.I):
        raise unsupported(source, "a volume 2")
    elif is_corrected:
        raise block.error("is cut or altered: no line announces the acceleration")
    else:
        reals_at = numbers.index(r"\.", "its real numbers")
        trace, first_s = _unannounced(header, numbers[reals_at + _LINES_OF_REALS :])
    is_bhrc = re.match(r"\s*\*", header.text)
    if not is_bhrc and header.find(r"^\s*COMP\s") is not None:
        return _of_usc(trace, header)
    if numbers[-3:].find("/&") is None:
        trace.doubts.append(UNFINISHED)
    if is_bhrc:
        return _of_bhrc(trace, header)
    trace = _of_csmip(trace, header, n_channels)
    trace.format = "CSMIP V2" if is_corrected else "CSMIP V1"
    trace.start = trace.start and trace.start + timedelta(seconds=first_s)
    return _of_renadic(trace, header) if "RENADIC" in header.text.upper() else trace


def _announced(header: ChannelBlock, block: ChannelBlock) -> RawTrace:
    """Samples under a line that gives their number, interval, unit and perhaps their format."""
    stated = re.match(_SAMPLES_FOLLOW, block.lines[0], re.I)
    assert stated is not None
    rate_hz = to_float(stated["rate"] or "0")
    interval_s = 1 / rate_hz if rate_hz else to_float(stated["interval"] or "0")
    unit = _unit_in(stated["rest"], block)
    field = re.search(r"\(\d+[FE]([1-9]\d?)\.", stated["rest"], re.I)
    rows = block[1:].until_words()
    samples = rows.numbers(int(field[1]) if field else 9 if unit == "G" else 10)
    is_closed = len(rows) + 1 < len(block)
    samples, doubts = held_to_count(samples, int(stated["count"]), block.name, is_closed)
    return _trace(samples, interval_s, unit, doubts + _peak_doubts(header, samples, unit))


def _unannounced(header: ChannelBlock, block: ChannelBlock) -> tuple[RawTrace, float]:
    """Pairs of time and sample, or BHRC's samples alone; also the time of the first."""
    count = int(_stated(header, r"NO\.\s*OF\s+POINTS\s*=\s*(\d+)", "the number of points"))
    unit = _unit_in(_stated(header, r"^\s*(UNITS\s.*?)(?:MAX|$)", "the unit"), header)
    rows = block.until_words()
    is_closed = len(rows) < len(block)
    if re.match(r"\s*\*", header.text):
        duration_s = to_float(_stated(header, rf"DURATION\s*=\s*({NUMBER})", "the duration"))
        if not 0 < duration_s < count:
            raise header.error(f"{count} points cannot last {duration_s:g} s")
        samples, doubts = held_to_count(rows.numbers(13), count, block.name, is_closed)
        return _trace(samples, 1 / round(count / duration_s), unit, doubts), 0.0
    numbers = rows.numbers(7)
    pairs = numbers[: len(numbers) // 2 * 2].reshape(-1, 2)
    pairs, doubts = held_to_count(pairs, count, block.name, is_closed)
    samples, interval_s = evenly_sampled(pairs[:, 0], pairs[:, 1], block.name)
    doubts += _peak_doubts(header, pairs[:, 1], unit)
    return _trace(samples, interval_s, unit, doubts), float(np.clip(pairs[0, 0], -1e6, 1e6))


def _trace(samples: Array, interval_s: float, unit: str, doubts: list[str]) -> RawTrace:
    return RawTrace(
        samples=samples,
        interval_s=interval_s,
        unit=unit,
        doubts=doubts,
        station="",
        channel="",
        format="",
    )


def _stated(header: ChannelBlock, pattern: str, what: str) -> str:
    found = re.search(pattern, header.lines[header.index(pattern, what)], re.I)
    assert found is not None
    return found[1].strip()


def _unit_in(text: str, block: ChannelBlock) -> str:
    words = (word.rstrip(".").replace("CMS", "CM") for word in re.split(r"[\s,:()]+", text.upper()))
    for word in words:
        if (unit := unit_named(word)) and unit.derivatives == 2:
            return word
    raise block.error(f"{text.strip()[:60]!r} names no unit of acceleration")


def _peak_doubts(header: ChannelBlock, samples: Array, unit: str) -> list[str]:
    corrected = re.search(rf"PEAK\s+ACCELERATION\s*=\s*({NUMBER})\s*CM", header.text, re.I)
    uncorrected = re.search(rf"MAX\s*=\s*({NUMBER})\s*G\b", header.text, re.I)
    found = corrected or uncorrected
    stated_unit = "gal" if corrected else "g"
    own, stated = unit_named(unit), unit_named(stated_unit)
    if not (found and own and stated):
        return []
    return peak_doubts(samples * (own.size_si / stated.size_si), found[1], stated_unit)


def _of_csmip(trace: RawTrace, header: ChannelBlock, n_channels: int) -> RawTrace:
    station_line = _stated(header, r"^\s*STATION\s+(?:NO|ID)\.?(.*)", "the station")
    channel_line = _stated(header, r"^\s*CHAN\w*\s*(\d+\s*:.*)", "the channel")
    number, _, described = channel_line.partition(":")
    label = re.split(r"\s{2,}(?!DEG)|\t|\(|LOCATION", described.strip(), flags=re.I)[0]
    station = re.match(r"\w+(?=\s|$)", station_line)
    codes = re.search(r"^\s*[\w-]*\.([A-Z]\w?)\.\w+\.([\w-]*)\.\w", header.text, re.M)
    is_californian = re.search(r"\b(CDMG|CGS|CSMIP)\b", header.text)
    latitude, longitude = place_in(station_line)
    trace = replace(
        trace,
        network=codes[1] if codes else "CE" if is_californian else "",
        station=station[0] if station else "",
        location=codes[2].strip("-") if codes else "",
        latitude=latitude,
        longitude=longitude,
        **labelled(label),
    )
    found = re.search(r"LOCATION:(.*)", described, re.I)
    where = found[1] if found else ""
    trace.start, trace.sensor = _start(header, trace.doubts), described_sensor(where)
    at_station = re.search(r"CHNS\s+OF\s*(\d+)", station_line, re.I)
    if max(n_channels, int(number), int(at_station[1]) if at_station else 0) > 3 and not codes:
        return placed_at(trace, where, int(number))
    return trace


def _start(header: ChannelBlock, doubts: list[str]) -> datetime | None:
    found = re.search(_START, header.text, re.I)
    if found is None:
        return None
    month, day, year, hour, minute = map(int, found.groups()[:5])
    if found[7].upper() not in _HOURS_AHEAD:
        doubts.append(f"its start is in no known time zone ({found[7]!r}), and is not used")
        return None
    if not month:
        return None
    if year < 100:
        whole = re.search(rf"[,\s](19|20){year:02d}\s+\d\d?:", header.text)
        century = int(whole[1]) if whole else 19 if year >= _FIRST_ACCELEROGRAM_YEAR % 100 else 20
        year += 100 * century
    second, ahead_h = float(found[6] or 0), _HOURS_AHEAD[found[7].upper()]
    start = utc(header.name, year, month, day, hour, minute, second=second, ahead_h=ahead_h)
    return None if start.date().isoformat() in _UNSET_CLOCKS else start


def _of_renadic(trace: RawTrace, header: ChannelBlock) -> RawTrace:
    """The station has no code. Its name, or else the recorder's, stands before a serial number."""
    station_at = header.index(r"^\s*STATION\s", "the station")
    name = re.split(r"\s*S/N", header[station_at + 1 :][:1].text.strip())[0]
    is_recorder = name.upper() in header.lines[station_at].upper().split()
    return replace(
        trace,
        format="RENADIC",
        station=trace.station or ("" if is_recorder else name),
        rough_start="its start is the time of the trigger, which may follow the first sample, "
        "by a clock that may be hours wrong",
    )


def _of_usc(trace: RawTrace, header: ChannelBlock) -> RawTrace:
    """The only time in the header is the earthquake's."""
    station_line = _stated(header, r"^\s*STATION\s+(?:USC\s*#|NO\.)?(.*)", "the station")
    latitude, longitude = place_in(station_line)
    return replace(
        trace,
        format="USC",
        station="".join(station_line.split()[:1]),
        latitude=latitude,
        longitude=longitude,
        **labelled(_stated(header, r"^\s*COMP\s+(\S+)", "the component")),
    )


def _of_bhrc(trace: RawTrace, header: ChannelBlock) -> RawTrace:
    """The only time in the header is the earthquake's."""
    station_line = _stated(header, r"(.*Station\s.*)", "the station")
    name, _, rest = station_line.rpartition("Station")
    channel = _stated(header, r"^\s*COMP\s+([A-Z])", "the component").upper()
    azimuth = re.search(rf"Azimuth.*\b{channel}\s*(\d+)", rest)
    altitude = re.search(r"Altitude\s*(-?\d+)", rest)
    latitude, longitude = place_in(rest)
    return replace(
        trace,
        format="BHRC",
        station=name.strip(),
        channel=channel,
        azimuth_deg=float(azimuth[1]) if azimuth and int(azimuth[1]) <= 360 else None,
        latitude=latitude,
        longitude=longitude,
        elevation_m=float(altitude[1]) if altitude else None,
    )
