"""GeoJSON by RFC 7946: longitude first, rings anticlockwise, shapes cut at the 180th meridian."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from smgadb.files.serialize import plain
from smgadb.physics.geometry import Position, wrapped_deg

Geometry = dict[str, Any]
Path2D = list[tuple[float, float]]


def write_features(path: Path, features: Iterable[tuple[Geometry, Mapping[str, Any]]]) -> None:
    """A collection of (geometry, properties), written a feature a line as they come."""
    with path.open("w", encoding="utf-8", newline="\n") as stream:
        stream.write('{"type": "FeatureCollection", "features": [')
        for index, (geometry, properties) in enumerate(features):
            feature = {"type": "Feature", "geometry": geometry, "properties": properties}
            stream.write(",\n" if index else "\n")
            stream.write(json.dumps(plain(feature), ensure_ascii=False))
        stream.write("\n]}\n")


def read_features(path: Path) -> Iterator[dict[str, Any]]:
    """Those of a file from `write_features`, one at a time."""
    with path.open(encoding="utf-8", newline="\n") as stream:
        yield from (json.loads(line.rstrip(",\n")) for line in stream if '"geometry"' in line)


def point(position: Position) -> Geometry:
    longitude = position.longitude - 360 * (position.longitude > 180)
    return {"type": "Point", "coordinates": [round(longitude, 6), round(position.latitude, 6)]}


def outline(corners: Sequence[Position], vertical: bool) -> Geometry:
    """A patch from above, by its `corners_km`: a polygon, or its top edge if it is vertical."""
    # The corners run clockwise, since a fault dips to the right of its strike.
    ordered = corners[:2] if vertical else [corners[0], *reversed(corners)]
    first = corners[0].longitude
    path = [(wrapped_deg(c.longitude, first), c.latitude) for c in ordered]
    pieces = [piece for turn in (-360, 0, 360) if (piece := _on_the_map(path, turn))]
    shapes = pieces if vertical else [[[*p, p[0]] if p[0] != p[-1] else p] for p in pieces]
    kind = "LineString" if vertical else "Polygon"
    if len(shapes) == 1:
        return {"type": kind, "coordinates": shapes[0]}
    return {"type": f"Multi{kind}", "coordinates": shapes}


def lines(paths: Iterable[Any]) -> Geometry:
    """Paths of longitude and latitude, whose longitudes may run on past the 180th meridian."""
    pieces: list[Path2D] = []
    for path, turn in product(paths, (-360, 0, 360)):
        for start, end in pairwise(map(tuple, path)):
            piece = _on_the_map([start, end], turn)
            if len(piece) < 2:
                continue
            if pieces and pieces[-1][-1] == piece[0]:
                pieces[-1] += piece[1:]
            else:
                pieces.append(piece)
    return {"type": "MultiLineString", "coordinates": pieces}


def _on_the_map(path: Path2D, turn: float) -> Path2D:
    """The part of a convex path that lies within -180 to 180 once it is moved by `turn`."""
    moved = [(x + turn, y) for x, y in path]
    kept = moved[:1] if abs(moved[0][0]) <= 180 else []
    for (x0, y0), (x1, y1) in pairwise(moved):
        for edge in (-180.0, 180.0):
            if (x0 - edge) * (x1 - edge) < 0:
                kept.append((edge, y0 + (y1 - y0) * (edge - x0) / (x1 - x0)))
        if abs(x1) <= 180:
            kept.append((x1, y1))
    if all(abs(x) == 180 for x, _ in kept) and any(abs(x) > 180 for x, _ in moved):
        return []
    return [(round(x, 6), round(y, 6)) for x, y in kept]
