"""Numbers as people write them. What could be read in two ways is refused."""

import math
import re
import unicodedata
from collections.abc import Iterable

_BLANKS = {"", "-", "--", "---", "–", "—", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "?"}
_SHAPE = re.compile(r"([-+]?)([\d.,]*\d[\d.,]*)(?:[ed]([-+]?\d{1,3}))?")
_LONGEST_NUMBER = 400
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SIDES = {"北緯": "n", "南緯": "s", "東経": "e", "西経": "w"}
_PART = r"\d[\d.,]{0,20}"
_DEGREES = re.compile(
    rf"(?P<before>[nsew]|{'|'.join(_SIDES)})? ?(?P<sign>[-+])?(?P<d>{_PART}) ?"
    rf"(?:[°度] ?(?:(?P<m>{_PART}) ?"
    rf"(?:['\u2032\u2019分] ?(?:(?P<s>{_PART}) ?(?:[\"\u201d秒]|''|\u2032{{2}})?)?)?)?)?"
    r" ?(?P<after>[nsew])?"
)
_SWAP = "Are latitude and longitude swapped?"


def is_blank(text: str) -> bool:
    """Whether a cell is one of the ways to say that there is no number."""
    return text.strip().lower() in _BLANKS


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some of the texts can only be read with.

    >>> decimal_marks(["1,234", "0,5", "Sendai"]), decimal_marks(["1,234", "7"])
    ({','}, set())
    """
    marks = set()
    for found in filter(None, map(_shape, texts)):
        fitting = [mark for mark in ".," if _fits(found[2], mark, bool(found[3]))]
        if len(fitting) == 1:
            marks.add(fitting[0])
    return marks


def parse_number(text: str, marks: set[str] | None = None) -> float:
    """A finite number, or ValueError. `marks` are the decimal marks proven by its neighbours.

    >>> parse_number("3,3×10^20"), parse_number("−1 234.5"), parse_number("1,234", {","})
    (3.3e+20, -1234.5, 1.234)
    """
    found = _shape(text)
    fitting = [mark for mark in ".," if found and _fits(found[2], mark, bool(found[3]))]
    if not found or not fitting:
        raise ValueError(f"{text!r} is not a number. Write digits alone, such as 12.5 or 3.3e20")
    sign, digits, exponent = found.groups()
    mark = fitting[0]
    if len(fitting) == 2 and _EITHER.fullmatch(digits):
        proven = marks or set()
        if "," in digits and len(proven) == 1:
            (mark,) = proven
        elif "," in digits or proven == {","}:
            small, large = digits.replace(",", "."), re.sub("[.,]", "", digits)
            raise ValueError(
                f"{text!r} could be {small} or {large}. "
                "Use one decimal mark throughout, and no thousands separator"
            )
    whole, _, fraction = digits.partition(mark)
    value = float(f"{sign}{re.sub('[.,]', '', whole)}.{fraction}e{exponent or 0}")
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is too large. Check its exponent")
    return value


def parse_degrees(
    text: str, is_latitude: bool, marks: set[str] | None = None
) -> tuple[float, bool]:
    """A latitude or a longitude, north and east positive, and whether it names its hemisphere.

    >>> parse_degrees("38.2N", True), parse_degrees("70°30'W", False), parse_degrees("-4", True)
    ((38.2, True), (-70.5, True), (-4.0, False))
    """
    found = _DEGREES.fullmatch(_plain(text.replace("º", "°").replace("˚", "°")))
    if not found or (found["before"] and found["after"]):
        return parse_number(text, marks), False
    side = _SIDES.get(found["before"] or found["after"], found["before"] or found["after"])
    if side and side not in ("ns" if is_latitude else "ew"):
        raise ValueError(f"{text!r} is not a {'latitude' if is_latitude else 'longitude'}. {_SWAP}")
    if side and found["sign"] == "-":
        raise ValueError(f"{text!r} has both a sign and a hemisphere. Keep one")
    parts = [parse_number(part, marks) for part in found.group("d", "m", "s") if part]
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        raise ValueError(f"{text!r} is not degrees, minutes and seconds. Write it as 38.2")
    size_deg = sum(part / 60**place for place, part in enumerate(parts))
    return -size_deg if side in ("s", "w") or found["sign"] == "-" else size_deg, bool(side)


def with_carets(text: str) -> str:
    """Raised powers of ten behind a caret, which keeps them apart once the digits are lowered."""
    return re.sub("10(?=[⁺⁻⁰¹²³⁴-⁹])", "10^", text)


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", with_carets(text)).strip().lower().removesuffix("°")
    text = re.sub(r" ?[x×*] ?10(\^|\*\*)", "e", re.sub("[−–\u2010]", "-", text))
    return re.sub(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))", "", text)


def _shape(text: str) -> re.Match[str] | None:
    return _SHAPE.fullmatch(_plain(text)) if len(text) <= _LONGEST_NUMBER else None


def _fits(digits: str, mark: str, has_exponent: bool) -> bool:
    """Whether the digits read with this decimal mark, the other one grouping thousands."""
    grouped = "" if has_exponent else rf"|[1-9]\d{{0,2}}(?:[{'.,'.replace(mark, '')}]\d{{3}})+"
    return bool(re.fullmatch(rf"(?:\d*{grouped})(?:[{mark}]\d*)?", digits))
