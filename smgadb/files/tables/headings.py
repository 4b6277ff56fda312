"""Which wanted column a heading is, and what it says of its unit, time zone and order of dates."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import timedelta, timezone, tzinfo
from decimal import Decimal
from itertools import accumulate
from typing import NamedTuple

from smgadb.files.dates import JST
from smgadb.files.tables.numerals import with_carets
from smgadb.files.tables.quantities import KNOWN_UNITS, quantity_of

SYNONYMS = {
    "latitude": ("lat", "緯度", "北緯"),
    "longitude": ("lon", "long", "lng", "経度", "東経"),
    "depth_km": ("depth", "dep", "深さ", "深度"),
    "magnitude": ("mag",),
    "station": ("sta", "station_code", "観測点", "観測点コード", "観測点名"),
}
_HEMISPHERES = {
    "latitude": {"n": 1, "north": 1, "s": -1, "south": -1},
    "longitude": {"e": 1, "east": 1, "w": -1, "west": -1},
}
_LONGEST_HEADING = 100
_POWER = re.compile(
    r"(?:(?<![a-z])x ?)?(?:10 ?(?:\^|\*\*) ?[{(]?|(?<![^\W_x])(?:1(?:\.0)?)?e)([-+]?\d\d?)(?![\d.])"
    # Pasting from a paper flattens the exponent: 10^18 Nm becomes 1018 Nm.
    r"|(?:(?<![a-z])x ?|(?<=[(\[×]))10([12]\d)(?= ?(?:n\W?m|dyn))"
)
_ZONE = re.compile(
    r"(?:(jst|日本(?:標準)?時間?)|utc|gmt|\but\b)(?: ?([-+])(1[0-4]|0?\d)(?::?([0-5]\d))?(?!\d))?"
)
_LAYOUT = re.compile(
    r"(?<![a-z])(?:(?:(?P<day>dd?)[-/. ]?mm?m?|(?P<month>mm?)[-/. ]?dd?)[-/. ]?y{2,4}"
    r"|y{2,4}[-/. ]?mm[-/. ]?dd|t?hh?:?mm(?::?ss(?:\.s+)?)?)"
)


class Heading(NamedTuple):
    """A wanted column as a table has it. Its cells times `factor` are in the wanted unit."""

    position: int
    text: str
    factor: Decimal = Decimal(1)
    states_unit: bool = False
    zone: tzinfo | None = None
    day_first: bool | None = None


class _Spelling(NamedTuple):
    column: str
    rank: int
    needs_unit: bool


def folded(text: str) -> str:
    """Letters and digits alone, in lower case."""
    return "".join(_words(_plain(text)))


def is_unit(text: str) -> bool:
    """Whether a cell is what a row of units under the headings holds, such as `(10^18 Nm)`."""
    plain = _plain(text)
    if re.fullmatch(r"[-+]?[\d.,]+(e[-+]?\d+)?", plain):
        return False
    rest = "".join(_words(_LAYOUT.sub("", _ZONE.sub("", _POWER.sub("", plain)))))
    return not rest or rest in KNOWN_UNITS or bool(re.fullmatch(r"[(\[]\D.*[)\]]|°[nsew]", plain))


def stated_unit(text: str) -> str | None:
    """The known unit that a heading ends in, folded."""
    words = _words(_POWER.sub(" ", _plain(text)))
    endings = ("".join(words[start:]) for start in range(1, len(words)))
    return next((ending for ending in endings if ending in KNOWN_UNITS), None)


class Wanted:
    """The columns that a reader wants, with every way to spell them.

    A spelling that ends in a unit, such as `l_km`, fits only a heading that states one, in any
    unit of that kind. One without, such as `vs30`, also fits a heading that states none.

    >>> found = Wanted({"moment_nm": ["m0"]}).find(["Mw", "M0 (10^25 dyne cm)"])["moment_nm"]
    >>> found.position, float(found.factor)
    (1, 1e+18)
    """

    def __init__(self, aliases: Mapping[str, Iterable[str]]) -> None:
        self.columns = list(aliases)
        self._factors = {column: _factors(column) for column in aliases}
        self._stems: dict[str, list[_Spelling]] = defaultdict(list)
        for column, others in aliases.items():
            for rank, name in enumerate([column, *others, *SYNONYMS.get(column, ())]):
                stem = quantity_of(name).stem if self._factors[column] else name
                needs_unit = stem != name and not name.endswith("_deg")
                self._stems[folded(stem)].append(_Spelling(column, rank, needs_unit))

    def find(self, cells: Sequence[str]) -> dict[str, Heading]:
        """Where several headings fit a column, its own name goes first, then its aliases."""
        order = {column: number for number, column in enumerate(self.columns)}
        fits = [fit for position, cell in enumerate(cells) for fit in self._fits(position, cell)]
        fits.sort(key=lambda fit: (fit[0].rank > 0, order[fit[0].column], fit[0].rank))
        found: dict[str, Heading] = {}
        for spelling, heading in fits:
            if all(heading.position != other.position for other in found.values()):
                found.setdefault(spelling.column, heading)
        return {column: found[column] for column in order if column in found}

    def repeats(self, cell: str, column: str, heading: Heading) -> bool:
        """Whether a cell spells the column as its heading does, in whatever unit."""
        first, second = (
            {spelling for spelling, _ in self._fits(0, text) if spelling.column == column}
            for text in (cell, heading.text)
        )
        return bool(first & second)

    def in_wrong_unit(self, cell: str) -> Iterator[str]:
        """The columns that a heading names, with a unit that cannot be theirs."""
        for spelling, ending in self._splits(_plain(cell)):
            factors = self._factors[spelling.column]
            if spelling.rank == 0 and factors and ending in KNOWN_UNITS - factors.keys():
                yield spelling.column

    def resembled(self, cell: str, columns: Iterable[str]) -> str | None:
        """The one of these columns that a heading which fits none may have been meant as."""
        words, among = _words(_plain(cell[:_LONGEST_HEADING])), set(columns)
        names = {folded(column): column for column in among if len(column) > 2}
        for stem, spellings in self._stems.items():
            for spelling in spellings:
                if spelling.column in among and (len(stem) > 2 or not stem.isascii()):
                    names.setdefault(stem, spelling.column)
        if any(self._fits(0, cell)):
            return None
        whole = "".join(words)
        runs = ["".join(words[a:b]) for b in range(len(words), 0, -1) for a in range(b)]
        close = (
            difflib.get_close_matches(whole, names, n=1, cutoff=0.8)
            or [run for run in runs if run in names]
            or difflib.get_close_matches("".join(words[:1]), names, n=1, cutoff=0.85)
            or [name for name in names if len(name) > 3 and re.search(_within(name), whole)]
        )
        return names[close[0]] if close else None

    def _fits(self, position: int, cell: str) -> Iterator[tuple[_Spelling, Heading]]:
        if len(cell) > _LONGEST_HEADING:
            return
        text = _plain(cell)
        power, zone, layout = (pattern.search(text) for pattern in (_POWER, _ZONE, _LAYOUT))
        scale = Decimal(10) ** int(power[1] or power[2]) if power else Decimal(1)
        day_first = bool(layout["day"]) if layout and (layout["day"] or layout["month"]) else None
        bare = _LAYOUT.sub(" ", _ZONE.sub(" ", _POWER.sub(" ", text, count=1)))
        for spelling, ending in self._splits(bare):
            factor = self._factors[spelling.column].get(ending.removeprefix("in"))
            if factor or not (ending or spelling.needs_unit):
                in_unit = (scale * (factor or 1), bool(factor or power))
                yield spelling, Heading(position, cell, *in_unit, _zone(zone), day_first)

    def _splits(self, text: str) -> Iterator[tuple[_Spelling, str]]:
        """Each spelling that the text begins with, and the rest of it."""
        words = _words(text)
        whole, gaps = "".join(words), set(accumulate(map(len, words)))
        for cut in range(1, len(whole) + 1):
            # `Depthkm` is a depth, but `Vrms` is no `Vr` in m/s.
            if cut in gaps or cut > 3 or not whole[:cut].isascii():
                for spelling in self._stems.get(whole[:cut], ()):
                    yield spelling, whole[cut:]


def _within(name: str) -> str:
    """`vs30` is itself anywhere in a heading, but `date` is not so in `updated`."""
    return f"^{name}" if name.isascii() and name.isalpha() else name


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", with_carets(text)).casefold()
    return re.sub("[∆△⊿]", "δ", text).replace("−", "-")


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)


def _factors(column: str) -> dict[str, Decimal]:
    factors = quantity_of(column).factors
    signs = _HEMISPHERES.get(column.rpartition("_")[2], {})
    degrees = ["", *(unit for unit, factor in factors.items() if factor == 1)]
    return factors | {unit + way: Decimal(sign) for unit in degrees for way, sign in signs.items()}


def _zone(found: re.Match[str] | None) -> tzinfo | None:
    if found is None:
        return None
    japan, sign, hours, minutes = found.groups()
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
    return JST if japan else timezone(-offset if sign == "-" else offset)
