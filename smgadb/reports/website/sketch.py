"""Small SVG drawings, written directly: matplotlib would take minutes over a site's thousand.

Coordinates are pixels, with y down.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
from markupsafe import Markup, escape

from smgadb.physics.units import Array
from smgadb.reports.figures import INK

FAINT = "#5a6470"
_FONT_PX, _LETTER_PX = 11, 6.4
_OPENING = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" '
    'width="{width:.0f}" height="{height:.0f}" font-family="system-ui, sans-serif" '
    f'font-size="{_FONT_PX}" role="img" aria-label="{{label}}">'
)
_HALO = 'stroke="#fff" stroke-width="2.5" stroke-linejoin="round" paint-order="stroke"'
_TURNS = np.arange(10) * math.pi / 5
_STAR = np.column_stack([np.sin(_TURNS), -np.cos(_TURNS)]) * np.tile([7.0, 2.9], 5)[:, None]
_SHEET_COLUMNS, _SHEET_GAP_PX, _SHEET_TITLE_PX = 3, 16, 22

Box = tuple[float, float, float, float]
"""A centre, a width and a height."""


class Sketch:
    """`label` says what the drawing shows, for a reader who cannot see it."""

    def __init__(self, width: float, height: float, label: str) -> None:
        self.width, self.height, self.label = width, height, label
        self.parts: list[str] = []
        self._taken: list[Box] = []

    @property
    def svg(self) -> Markup:
        opening = _OPENING.format(width=self.width, height=self.height, label=escape(self.label))
        return Markup(f"{opening}{''.join(self.parts)}</svg>")

    def outline(self, points: Array, style: str) -> None:
        self.parts.append(f'<path d="{path_of(points)}Z" {style}/>')

    def line(self, points: Array | Sequence[tuple[float, float]], style: str) -> None:
        self.parts.append(f'<path d="{path_of(np.asarray(points))}" fill="none" {style}/>')

    def text(self, x: float, y: float, words: str, anchor: str = "middle", style: str = "") -> None:
        """Centred on `y`, with a white rim that keeps it legible over lines."""
        place = f'x="{x:.1f}" y="{y + 0.35 * _FONT_PX:.1f}" text-anchor="{anchor}"'
        style = style or f'fill="{FAINT}"'
        self.parts.append(f"<text {place} {style} {_HALO}>{escape(words)}</text>")

    def star(self, point: Array) -> None:
        self.outline(point + _STAR, f'fill="#ffd92f" stroke="{INK}" stroke-width=".7"')
        self._taken.append((point[0], point[1], 11, 11))

    def scale_bar(self, px_per_km: float, y: float) -> None:
        most_km = self.width / 4 / px_per_km
        power = 10 ** math.floor(math.log10(most_km))
        length_km = max(n * power for n in (0.5, 1, 2, 5) if n * power <= most_km)
        end, words = 8 + length_km * px_per_km, f"{length_km:g} km"
        self.line([(8, y), (end, y)], f'stroke="{INK}" stroke-width="2"')
        self.text(end + 5, y, words, "start", f'fill="{INK}"')
        reach = end + 5 + text_width(words)
        self._taken.append((reach / 2, y, reach, 14))

    def numbers(self, patches: Mapping[int, Array], colour: str) -> None:
        """Each number on its patch, or beside it on a thread. The largest patches choose first."""
        sides = {number: sides_of(corners) for number, corners in patches.items()}
        for number in sorted(patches, key=lambda each: -sum(sides[each])):
            x, y = patches[number].mean(axis=0).tolist()
            width, (short, long) = text_width(str(number)) + 2, sides[number]
            for dx, dy in _spots(from_centre=short >= 8 and long >= width + 3):
                if self._take((x + dx, y + dy, width, _FONT_PX)):
                    if math.hypot(dx, dy) > short / 2:
                        thread = [(x, y), (x + dx, y + dy)]
                        self.line(thread, f'stroke="{colour}" stroke-width=".6"')
                    style = f'fill="{colour}" font-weight="bold"'
                    self.text(x + dx, y + dy, str(number), style=style)
                    break

    def caption(self, x: float, y: float, words: str) -> None:
        """Text from `x` onward, which numbers keep clear of."""
        self.text(x, y, words, "start")
        self._taken.append((x + text_width(words) / 2, y, text_width(words), _FONT_PX - 2))

    def _take(self, box: Box) -> bool:
        x, y, width, height = box
        inside = width <= 2 * x <= 2 * self.width - width and 6 <= y <= self.height - 6
        free = inside and not any(
            2 * abs(x - u) < width + w and 2 * abs(y - v) < height + h for u, v, w, h in self._taken
        )
        if free:
            self._taken.append(box)
        return free


def _spots(from_centre: bool) -> Iterator[tuple[float, float]]:
    if from_centre:
        yield 0.0, 0.0
    for reach in (13, 23, 33, 45, 58):
        for step in (0, 6, 3, 9, 1, 7, 11, 5, 2, 8, 4, 10):
            yield reach * math.sin(step * math.pi / 6), -reach * math.cos(step * math.pi / 6)


def sides_of(corners: Array) -> tuple[float, float]:
    """The thickness and the length of a parallelogram. A point has neither."""
    if len(corners) < 4:
        return 0.0, 0.0
    (a, b), (c, d) = (corners[[1, 3]] - corners[0]).tolist()
    length = max(math.hypot(a, b), math.hypot(c, d), 1e-9)
    return abs(a * d - b * c) / length, length


def text_width(words: str) -> float:
    return _LETTER_PX * len(words)


def path_of(points: Array) -> str:
    return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in points.tolist())


def sheet(panels: Iterable[tuple[str, Sketch]], label: str) -> Markup:
    """Titled drawings of one width as one figure, three in a row."""
    titled = list(panels)
    step = titled[0][1].width + _SHEET_GAP_PX
    whole = Sketch(min(len(titled), _SHEET_COLUMNS) * step, 0, label)
    for first in range(0, len(titled), _SHEET_COLUMNS):
        row, top = titled[first : first + _SHEET_COLUMNS], whole.height + _SHEET_TITLE_PX
        for column, (title, panel) in enumerate(row):
            whole.text(column * step, top - 10, title, "start", f'fill="{INK}" font-weight="bold"')
            whole.parts.append(f'<g transform="translate({column * step},{top})">{panel.svg}</g>')
        whole.height = top + max(panel.height for _, panel in row) + _SHEET_GAP_PX
    return whole.svg
