"""The drawings of an earthquake's page. All its models are drawn to one scale in each view."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from smgadb.physics.geometry import wrapped_deg
from smgadb.physics.units import KM_PER_DEGREE, Array
from smgadb.reports.figures import BLUE, INK, VERMILION
from smgadb.reports.maps import shores_within
from smgadb.reports.website.sketch import FAINT, Sketch, path_of, sides_of, text_width
from smgadb.workflows.website.shapes import Face, MapFrame, ModelShape

_SEA, _LAND, _COAST = "#e6f0f7", "#f7f4ec", "#9aa7b0"
_FAULT = f'fill="#8895a1" fill-opacity=".14" stroke="{FAINT}" stroke-width=".9"'
_TOP_EDGE = f'stroke="{INK}" stroke-width="1.8"'
_DASHED = 'stroke-dasharray="4 3"'
_REGION_KM, _REGION_PX = 1400.0, 250
_MARGIN_PX, _GAP_PX, _LABEL_PX = 16, 8, 18
# A row of planes may be this many times as long as it is wide before it is broken.
_LONGEST_ROW = 4.5

Colours = Mapping[str, str]


def patch_colour(method: str) -> str:
    """The asperities of slip models are told from SMGAs."""
    return BLUE if method == "slip-inversion" else VERMILION


def region_map(frame: MapFrame) -> Sketch:
    """The epicentre, which is the frame's own point, among the coasts around it."""
    sketch = Sketch(_REGION_PX, _REGION_PX, "The epicentre on a map")
    px_per_km = _REGION_PX / _REGION_KM
    sketch.parts.append(_coast(sketch, frame, np.zeros(2), px_per_km))
    sketch.star(np.full(2, _REGION_PX / 2))
    sketch.scale_bar(px_per_km, _REGION_PX - 11)
    return sketch


def views_from_above(
    shapes: Sequence[ModelShape], frame: MapFrame, colours: Colours, width: int
) -> dict[str, Sketch]:
    """Maps of one area, by model id. The later ones borrow the coast of the first."""
    located = [shape for shape in shapes if shape.is_located]
    if not located:
        return {}
    points_km = np.vstack(
        [part for s in located for part in (*s.faults, *s.patches.values())]
        + [shape.epicentre_km for shape in located if shape.epicentre_km is not None]
    )
    span_km = np.maximum(np.ptp(points_km, axis=0), 1.0)
    centre_km = (points_km.min(axis=0) + points_km.max(axis=0)) / 2
    px_per_km = float(min((np.array([width, 0.85 * width]) - 3 * _MARGIN_PX) / span_km))
    size = np.array([width, round(max(span_km[1] * px_per_km + 3 * _MARGIN_PX, 0.5 * width))])

    def pixels(flat_km: Array) -> Array:
        return size / 2 + (flat_km - centre_km) * (px_per_km, -px_per_km)

    views: dict[str, Sketch] = {}
    for shape in located:
        sketch = Sketch(size[0], size[1], f"{shape.model_id} from above")
        if views:
            sketch.parts.append('<use href="#coast"/>')
        else:
            sketch.parts.append(f'<g id="coast">{_coast(sketch, frame, centre_km, px_per_km)}</g>')
        for corners in map(pixels, shape.faults):
            sketch.outline(corners, _FAULT)
            sketch.line(corners[:2], _TOP_EDGE)
        patches = {number: pixels(corners_km) for number, corners_km in shape.patches.items()}
        for corners in patches.values():
            _draw_patch(sketch, corners, colours[shape.model_id])
        if shape.epicentre_km is not None:
            sketch.star(pixels(shape.epicentre_km))
        sketch.scale_bar(px_per_km, size[1] - 11)
        sketch.numbers(patches, colours[shape.model_id])
        views[shape.model_id] = sketch
    return views


def views_on_plane(shapes: Sequence[ModelShape], colours: Colours, width: int) -> dict[str, Sketch]:
    """Each model's planes side by side, by model id."""
    drawn = [shape for shape in shapes if shape.faces]
    if not drawn:
        return {}
    px_per_km = min(_largest_scale(shape.faces, width) for shape in drawn)
    return {s.model_id: _on_plane(s, px_per_km, colours[s.model_id], width) for s in drawn}


def _largest_scale(faces: Sequence[Face], width: int) -> float:
    sizes_km = np.array([face.size_km for face in faces])
    whole_km, area_km2 = sizes_km[:, 0].sum(), sizes_km.prod(axis=1).sum()
    row_km = max(sizes_km[:, 0].max(), min(whole_km, math.sqrt(_LONGEST_ROW * area_km2)))
    gaps_px = min(_GAP_PX * (len(faces) - 1) * row_km / whole_km, width / 3)
    across = (width - 2 * _GAP_PX - gaps_px - 1) / row_km
    return float(min(across, 0.6 * width / sizes_km[:, 1].max()))


def _on_plane(shape: ModelShape, px_per_km: float, colour: str, width: int) -> Sketch:
    sketch, x, y, row_px = Sketch(width, 0, f"{shape.model_id} on its plane"), _GAP_PX, _LABEL_PX, 0
    patches, stars = {}, []
    for face in shape.faces:
        length_px, width_px = face.size_km * px_per_km
        if x > _GAP_PX and x + length_px > width - _GAP_PX:
            x, y, row_px = _GAP_PX, y + row_px + _LABEL_PX + 2, 0
        origin = np.array([x, y])
        edge = origin + np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * (length_px, width_px)
        if face.is_fault:
            sketch.outline(edge, _FAULT if face.placed else f"{_FAULT} {_DASHED}")
        if face.is_fault and face.placed:
            sketch.line(edge[:2], _TOP_EDGE)
        room_px = width - x if face is shape.faces[-1] else length_px + _GAP_PX
        short = face.label.replace("strike ", "").replace(", dip ", "/")
        if label := next((t for t in (face.label, short) if text_width(t) <= room_px), ""):
            sketch.caption(x, y - 9, label)
        for number, corners_km in face.patches.items():
            patches[number] = origin + corners_km * px_per_km
            _draw_patch(sketch, patches[number], colour, face.placed)
        for u, v in (origin + start_km * px_per_km for start_km in face.starts_km):
            sketch.parts.append(f'<path d="M{u - 4:.1f},{v:.1f}h8m-4,-4v8" stroke="{INK}"/>')
        if face.hypocentre_km is not None:
            stars.append(origin + face.hypocentre_km * px_per_km)
        x, row_px = x + length_px + _GAP_PX, max(row_px, width_px)
    sketch.height = math.ceil(y + row_px + 28)
    for star in stars:
        sketch.star(star)
    sketch.scale_bar(px_per_km, sketch.height - 9)
    sketch.numbers(patches, colour)
    return sketch


def _draw_patch(sketch: Sketch, corners: Array, colour: str, placed: bool = True) -> None:
    # From above, a patch on a steep fault is a mere line, which must show beside the fault's own.
    stroke = 3.5 if len(corners) > 1 and sides_of(corners)[0] < 1.5 else 1.1
    style = f'fill="{colour}" fill-opacity=".3" stroke="{colour}" stroke-width="{stroke}"'
    if len(corners) == 1:
        x, y = corners[0]
        sketch.parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.5" {style}/>')
    else:
        sketch.outline(corners, style if placed else f"{style} {_DASHED}")


def _coast(sketch: Sketch, frame: MapFrame, centre_km: Array, px_per_km: float) -> str:
    """Sea, land, and ticks of latitude and longitude, for a view around `centre_km`."""
    size = np.array([sketch.width, sketch.height])
    km_per_degree = np.array([frame.km_per_degree_east, KM_PER_DEGREE])
    middle = np.array([frame.longitude, frame.latitude]) + centre_km / km_per_degree
    px_per_degree = km_per_degree * px_per_km
    (west, south), (east, north) = (middle + sign * size / 2 / px_per_degree for sign in (-1, 1))
    box = f'width="{size[0]:.0f}" height="{size[1]:.0f}"'
    layer = Sketch(size[0], size[1], "")
    layer.parts.append(f'<rect {box} fill="{_SEA}"/>')
    for level, rings in sorted(shores_within(west, east, south, north).items()):
        outlines = (size / 2 + (ring.vertices - middle) * px_per_degree * (1, -1) for ring in rings)
        data = "".join(f"{path_of(_thinned(points))}Z" for points in outlines)
        # The fill goes over the inner half of the stroke, and hides the seams between rings.
        style = f'stroke="{_COAST}" stroke-width="1.2" stroke-linejoin="round" paint-order="stroke"'
        layer.parts.append(f'<path d="{data}" fill="{_LAND if level % 2 else _SEA}" {style}/>')
    _draw_ticks(layer, middle, px_per_degree)
    return f'{"".join(layer.parts)}<rect {box} fill="none" stroke="{_COAST}"/>'


def _thinned(points: Array) -> Array:
    """Without the points that fall within the same pixel or so as the one before."""
    return points[np.r_[True, np.diff(points // 1.5, axis=0).any(axis=1)]]


def _draw_ticks(sketch: Sketch, middle: Array, px_per_degree: Array) -> None:
    """Longitudes along the top, and latitudes down the right."""
    steps = [n * 10.0**power for power in range(-3, 3) for n in (1, 2, 5)]
    small, tick = f'fill="{FAINT}" font-size="9"', f'stroke="{FAINT}"'
    for axis, (extent, sides) in enumerate(((sketch.width, "EW"), (sketch.height, "NS"))):
        step = next(s for s in steps if s * px_per_degree[axis] > (90, 60)[axis])
        reach = (extent / 2 - 24) / px_per_degree[axis]
        first, last = (middle[axis] - reach) / step, (middle[axis] + reach) / step
        for degrees in np.arange(math.ceil(first), last) * step:
            shift, value = (degrees - middle[axis]) * px_per_degree[axis], wrapped_deg(degrees)
            words = f"{abs(round(value, 6)):g}°{sides[bool(value < 0)]}"
            if axis == 0:
                sketch.line([(extent / 2 + shift, 0), (extent / 2 + shift, 4)], tick)
                sketch.text(extent / 2 + shift, 10, words, style=small)
            elif abs(degrees) <= 90:
                y = extent / 2 - shift
                sketch.line([(sketch.width, y), (sketch.width - 4, y)], tick)
                sketch.text(sketch.width - 6, y, words, "end", small)
