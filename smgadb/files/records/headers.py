"""What text headers have in common: labelled values, places and clock times."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from smgadb.errors import InputError
from smgadb.files.records.numbers import NUMBER, damaged, to_float
from smgadb.files.tables.numerals import is_blank

TO_THE_MINUTE = "gives its start only to the minute"

_ANGLE = r"(\d{1,3}(?:\.\d*)?|\d{1,3}\s+\d\d?\s+\d\d?(?:\.\d*)?)\s*"
_PLACE = re.compile(rf"(?<![\d.]){_ANGLE}([NS])[\s,-]*{_ANGLE}([EW])\b", re.I)


class Labelled:
    """Lines of `label: value`. A label is asked for by its beginning, in any case or spacing."""

    def __init__(self, lines: Iterable[str], name: str, format_name: str) -> None:
        self.name, self._format_name = name, format_name
        self._entries: list[tuple[str, str]] = []
        for line in lines:
            # A colon within brackets, as in (GMT+08:00), is part of the label.
            found = re.match(r"((?:\([^()]*\)|[^:(])*):(.*)", line)
            if found and (found[1].strip() or not self._entries):
                self._entries.append((_squeezed(found[1]), found[2].strip()))
            elif found:  # a value that goes on from the line above
                label, value = self._entries.pop()
                self._entries.append((label, f"{value} {found[2].strip()}".strip()))

    def entry(self, beginning: str) -> tuple[str, str]:
        """The whole label, in capitals and without blanks, and its value; empty if it is absent."""
        wanted = _squeezed(beginning)
        return next((entry for entry in self._entries if entry[0].startswith(wanted)), ("", ""))

    def text(self, label: str) -> str:
        return self.entry(label)[1]

    def required(self, label: str) -> str:
        if not self.text(label):
            cause = f"the {self._format_name} header is cut or altered: it gives no {label}"
            raise damaged(cause, self.name)
        return self.text(label)

    def number(self, label: str) -> float | None:
        text = self.text(label)
        if is_blank(text):
            return None
        if not re.fullmatch(NUMBER, text):
            raise self.unreadable(label)
        return to_float(text)

    def positive(self, label: str) -> float:
        self.required(label)
        number = self.number(label)
        if number is None or not 0 < number < float("inf"):
            raise self.unreadable(label)
        return number

    def unreadable(self, label: str) -> InputError:
        return damaged(f"{label} {self.text(label)[:60]!r} cannot be read", self.name)


def _squeezed(label: str) -> str:
    return re.sub(r'[\s#"]', "", label).upper()


def place_in(text: str) -> tuple[float, float] | tuple[None, None]:
    """Latitude and longitude, in decimal degrees or in degrees, minutes and seconds.

    >>> place_in("NO. 23583  34.405N, 117.311W"), place_in("Site 12  43 30 00S  172 45 00E")
    ((34.405, -117.311), (-43.5, 172.75))
    """
    found = _PLACE.search(text)
    if found is None:
        return None, None
    latitude, longitude = (
        sum(float(part) / 60**power for power, part in enumerate(angle.split()))
        * (-1 if side.upper() in "SW" else 1)
        for angle, side in (found.group(1, 2), found.group(3, 4))
    )
    return latitude, longitude


def utc(name: str, *day_and_minute: float, second: float, ahead_h: float = 0) -> datetime:
    """The moment of a year, month, day, hour and minute on a clock `ahead_h` of UTC."""
    try:
        year, month, day, hour, minute = map(int, day_and_minute)
        if not 0 <= second < 61:
            raise ValueError
        # The seconds are added, since some recorders write second 60.
        local = datetime(year, month, day, hour, minute, tzinfo=UTC)
        return local + timedelta(hours=-ahead_h, seconds=second)
    except (ValueError, OverflowError):
        numbers = " ".join(f"{number:g}" for number in (*day_and_minute, second))
        raise damaged(f"its start, {numbers}, is not a time", name) from None
