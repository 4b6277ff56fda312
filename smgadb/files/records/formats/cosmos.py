"""The COSMOS format, version 1.2: raw counts (V0), uncorrected (V1) and corrected (V2) motion.

The header's integers and real numbers are keyed as in the format's description, from 1.
"""

import re
from dataclasses import replace

from smgadb.files.records.blocks import UNFINISHED, ChannelBlock, evenly_sampled
from smgadb.files.records.directions import labelled
from smgadb.files.records.headers import TO_THE_MINUTE, utc
from smgadb.files.records.numbers import NUMBER, held_to_count, peak_doubts, to_float
from smgadb.files.records.raw import COUNTS, IN_A_STRUCTURE, RawTrace, described_sensor, placed_at
from smgadb.files.records.sources import RecordFile
from smgadb.files.records.unsupported import not_a_record

_OPENING = r"\(Format\s+v\s*\d+\.\d+\s+with\s+\d+\s+text\s+lines"
_SAMPLES_FOLLOW = r"^\s*(\d+)\s[^|]*\b(?:pts|points)\b.*units"
_UNKNOWN = -999.0
_ACCELERATION, _VELOCITY, _DISPLACEMENT = 1, 2, 3
_TIMES_AND_G = 3
_UNITS = {
    2: "g", _TIMES_AND_G: "g", 4: "cm/s2", 5: "cm/s", 6: "cm", 7: "in/s2", 8: "in/s", 9: "in",
    10: "gal", 11: "mg", 12: "ug", 50: COUNTS,
}  # fmt: skip
_DIRECTIONS = {400: "UP", 401: "DOWN", 402: "VERT", 700: "H1", 701: "H2"}
_STRUCTURES = (10, 11, 12, 13, 14, 15, 20)


def recognises(source: RecordFile) -> bool:
    return bool(re.match(rf"\s*.*{_OPENING}", source.head_text, re.I))


def read(source: RecordFile) -> list[RawTrace]:
    """Velocity and displacement are read only from a file that is named and holds nothing else."""
    if re.match(r"\s*.*spectr", source.head_text, re.I):
        raise not_a_record(source, "response spectra")
    channels = [_Channel(block) for block in ChannelBlock.of(source).channels(_OPENING)]
    wanted = (_ACCELERATION, _VELOCITY, _DISPLACEMENT) if source.meant else (_ACCELERATION,)
    for quantity in wanted:
        if chosen := [channel for channel in channels if channel.quantity == quantity]:
            return [channel.trace() for channel in chosen]
    raise not_a_record(source, "no acceleration but another quantity")


class _Channel:
    """Values that the header marks as unknown are left out of `integers` and `reals`."""

    def __init__(self, block: ChannelBlock) -> None:
        self.samples_at = block.index(_SAMPLES_FOLLOW, "the line that announces the samples")
        self.block, self.header = block, block[: self.samples_at]
        marks = re.search(rf"unspecified:\s*({NUMBER})\s*,\s*({NUMBER})", self.header.text, re.I)
        unknown = {*map(to_float, marks.groups())} if marks else {_UNKNOWN}
        self.integers, self.reals = (
            {key: value for key, value in self._numbers(kind).items() if value not in unknown}
            for kind in ("Integer", "Real")
        )
        self.quantity = self.integers.get(2, _ACCELERATION)

    def _numbers(self, kind: str) -> dict[int, float]:
        at = self.header.index(rf"^\s*\d+\s+{kind}.header", f"its {kind.lower()} values")
        count = int(self.header.lines[at].split()[0])
        rows = self.header[at + 1 :].until_words()
        return rows.header_numbers(count, _field_width(self.header[at:]))

    def trace(self) -> RawTrace:
        trace = self._samples()
        if trace.unit == COUNTS:
            self._scale_counts(trace)
        elif 64 in self.reals:
            trace.doubts += peak_doubts(trace.samples, f"{self.reals[64]:.6f}", trace.unit or "")
        trace.latitude, trace.longitude, trace.elevation_m = map(self.reals.get, (1, 2, 3))
        clock = [self.integers.get(key, 0) for key in (40, 42, 43, 44, 45)]
        if all(clock[:3]) and 44 in self.integers and 45 in self.integers:
            clock[0] += 1900 if clock[0] < 100 else 0
            trace.start = utc(self.block.name, *clock, second=self.reals.get(30, 0))
            trace.rough_start = "" if 30 in self.reals else TO_THE_MINUTE
        if self.integers.get(19) in _STRUCTURES:
            trace.doubts.append(IN_A_STRUCTURE)
        return self._named(trace)

    def _samples(self) -> RawTrace:
        block = self.block[self.samples_at :]
        count = int(block.lines[0].split()[0])
        code = re.search(r"units.*?\(\s*(\d+)\s*\)", block.lines[0], re.I)
        unit_code = int(code[1] if code else self.integers.get(3, 0))
        if unit_code not in _UNITS:
            raise block.error(f"its unit, code {unit_code}, is not one of ground motion")
        rows = block[1:].until_words()
        numbers, is_closed = rows.numbers(_field_width(block)), len(rows) + 1 < len(block)
        if unit_code == _TIMES_AND_G:
            pairs = numbers[: len(numbers) // 2 * 2].reshape(-1, 2)
            count = count // 2 if count == len(numbers) else count
            pairs, doubts = held_to_count(pairs, count, block.name, is_closed)
            samples, interval_s = evenly_sampled(pairs[:, 0], pairs[:, 1], block.name)
        else:
            samples, doubts = held_to_count(numbers, count, block.name, is_closed)
            interval_s = self._interval_s(count, doubts)
        level = self.integers.get(1)
        return RawTrace(
            samples=samples,
            unit=_UNITS[unit_code],
            interval_s=interval_s,
            doubts=doubts if is_closed else [*doubts, UNFINISHED],
            station="",
            channel="",
            format=f"COSMOS V{level:g}" if level in (0, 1, 2) else "COSMOS",
        )

    def _interval_s(self, count: int, doubts: list[str]) -> float:
        """That of these samples, in ms, goes before the recorder's own, in s."""
        stated = (self.reals.get(62, 0) / 1000, self.reals.get(34, 0))
        length_s = self.reals.get(63)
        for interval_s in filter(None, stated):
            if not length_s or abs(count * interval_s - length_s) <= 0.25 * length_s:
                return interval_s
        if not stated[0]:
            raise self.block.error("the header gives no sampling interval that fits the duration")
        doubts.append("its duration disagrees with its sampling interval, which is used")
        return stated[0]

    def _scale_counts(self, trace: RawTrace) -> None:
        """Without the recorder's step and the sensor's sensitivity, the samples stay counts."""
        microvolts, volts_per_g = self.reals.get(22), self.reals.get(42)
        if microvolts and volts_per_g and self.quantity == _ACCELERATION:
            g_per_count = microvolts * 1e-6 / volts_per_g / (self.reals.get(47) or 1)
            trace.samples, trace.unit = trace.samples * g_per_count, "g"

    def _named(self, trace: RawTrace) -> RawTrace:
        """A comment may give SEED's codes, which then go before those of the text."""
        text = self.header.text
        described = re.search(r"^\s*Sta\s+Cha\w*:?\s*[\d?]*\s*:([^(\n]*)(.*)", text, re.I | re.M)
        trace = replace(trace, **labelled(self._direction(described[1] if described else "")))
        if seed := re.search(r"<SCNL>\s*([^.\s]+)\.(\w+)\.(\w*)\.([\w-]*)", text):
            trace.station, trace.channel, trace.network = seed.group(1, 2, 3)
            trace.location = seed[4].strip("-")
        elif codes := re.search(r"Code:\s*(\w*)\s*-([^\s-]\S*)", text):
            trace.network, trace.station = codes.groups()
        elif 8 in self.integers:
            trace.station = f"{self.integers[8]:.0f}"
        found = (
            re.search(r"Location:(.*)", described[1] + described[2], re.I) if described else None
        )
        where = found[1] if found else ""
        trace.sensor = described_sensor(where)
        if self.integers.get(23, 0) > 3 and not trace.location:
            return placed_at(trace, where, int(self.integers.get(50, 0)))
        return trace

    def _direction(self, label: str) -> str:
        code = self.integers.get(54, 0)
        if 0 < code <= 360:
            return f"{code:g}"
        if code not in _DIRECTIONS and 55 in self.integers:
            return f"REF{self.integers[55]:g}"  # from the axis of a structure, and not from north
        return _DIRECTIONS.get(int(code), label)


def _field_width(block: ChannelBlock) -> int:
    found = re.search(r"Format\s*=\s*\(\s*(?:\dP,?)?\d*\(?[IFEG]([1-9]\d?)", block.lines[0], re.I)
    if found is None:
        raise block.error("should end with the Fortran format of the numbers below")
    return int(found[1])
