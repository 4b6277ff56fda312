"""Finite-fault slip models in the FSP format of SRCMOD, USGS and GeoNet."""

import math
import re
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np

from smgadb.errors import InputError
from smgadb.files.slip.fsp_header import VARIABLE, FspBlock, Lines
from smgadb.files.slip.model import (
    AGAIN,
    MOST_SEGMENTS,
    SlipModel,
    check_segments,
    in_order,
    moved,
    steps_km,
    weighted_by_slip,
)
from smgadb.physics.geometry import Position, fault_axes
from smgadb.physics.slip import SlipSegment
from smgadb.physics.units import M_PER_KM, Array


def is_fsp(text: str) -> bool:
    return re.search(r"^\s*%.*FINITE-SOURCE RUPTURE MODEL", text[:4096], re.M | re.I) is not None


def parse_fsp(text: str, path: Path) -> SlipModel:
    """Cells are placed by latitude and longitude: many files swap the labels of X and Y."""
    head, blocks = _blocks(text, path)
    mends: list[str] = []
    segments = [_segment(block, head, mends) for block in blocks]
    check_segments(segments, path)
    hypocentre = _hypocentre(head, segments, mends)
    segments = [
        in_order(_placed(segment, block, head, hypocentre, mends))
        for segment, block in zip(segments, blocks, strict=True)
    ]
    check_segments(segments, path)
    moment_nm = head.needed("Mo")
    tag = head.field("EventTAG") or path.stem
    name, day, reference = head.event()
    centroid_km = weighted_by_slip(segments, [segment.depth_km for segment in segments])
    vs_km_s, density_kg_m3 = head.medium_at(centroid_km or 0.0)
    return SlipModel(
        tag=tag,
        provider=_provider(tag, head),
        event_name=name or tag,
        day=day,
        reference=reference,
        hypocentre=hypocentre,
        moment_nm=moment_nm,
        magnitude=head.number("Mw"),
        strike_deg=head.number("STRK"),
        dip_deg=head.number("DIP"),
        rake_deg=_rake_deg(head, segments),
        rupture_velocity_km_s=head.positive("avVr"),
        rise_time_s=head.positive("avTr"),
        vs_km_s=vs_km_s,
        density_kg_m3=density_kg_m3,
        data_kinds=head.data_kinds(),
        segments=_summing_to(moment_nm, segments),
        mends=tuple(dict.fromkeys(mends)),
    )


def _blocks(text: str, path: Path) -> tuple[FspBlock, list[FspBlock]]:
    """The header and the segments. A file with one segment is all one block."""
    groups: list[Lines] = [[]]
    for number, line in enumerate(text.split("\n"), 1):
        if groups[0] and re.match(r"\s*%\s*SEGMENT\s*#", line, re.I):
            groups.append([])
        groups[-1].append((number, line.strip()))
    if len(groups) > MOST_SEGMENTS:
        raise InputError(f"has over {MOST_SEGMENTS} segments", file=path, remedy="Coarsen it")
    head, *blocks = (FspBlock(path, lines) for lines in groups)
    stated = head.number("Nsg")
    if stated not in (None, len(blocks) or 1):
        cause = f"has {len(blocks) or 1} of the {stated:g} segments that it states"
        raise InputError(cause, file=path, remedy=AGAIN)
    return head, blocks or [head]


def _provider(tag: str, head: FspBlock) -> Literal["SRCMOD", "USGS"] | None:
    if re.match(r"s\d{4}[A-Z\d]", tag):
        return "SRCMOD"
    return "USGS" if re.search(r"usgs\.gov|\bNEIC\b", head.comments) else None


def _rake_deg(head: FspBlock, segments: list[SlipSegment]) -> float | None:
    """-99 marks a variable rake, unless the subfaults bear it out."""
    rake_deg = head.number("RAKE", variable=None)
    own_deg = segments[0].mean_rake_deg
    if rake_deg == VARIABLE and (own_deg is None or abs(own_deg - VARIABLE) > 20):
        return None
    return rake_deg


def _segment(block: FspBlock, head: FspBlock, mends: list[str]) -> SlipSegment:
    """With the cells where the rows say."""
    latitude, longitude, depth_km, slip_m = block.columns("LAT", "LON", "Z", "SLIP")
    strike_deg = block.needed("STRK" if block is head else "STRIKE") % 360
    dip_deg, length_km, width_km = (block.needed(key) for key in ("DIP", "LEN", "WID"))
    if min(length_km, width_km) <= 0:
        raise block.error("has a length or a width that is not positive")
    stated = block.number("Nsbfs") or (head.needed("Nx") * head.needed("Nz"))
    if stated != slip_m.size:
        raise block.error(f"has {slip_m.size} of the {stated:g} subfaults that it states")
    shape = _grid_shape(block, head, depth_km, length_km)
    if np.ptp(depth_km) > 100 * width_km:
        depth_km = depth_km / M_PER_KM
        mends.append("The subfaults' depths are in m, and are converted.")

    def optional(label: str, least: float) -> Array | None:
        """Only a cell that does not slip may lack its value."""
        values = block.column(label)
        known = values >= least
        # A column of zeros is a placeholder, but for a rake.
        filled = known.any() if label == "RAKE" else values[known].any()
        if not (filled and (known | (slip_m == 0)).all()):
            return None
        return np.where(known, values, np.median(values[known])).reshape(shape)

    return SlipSegment(
        strike_deg=strike_deg,
        dip_deg=dip_deg,
        # Dx and Dz of the header do not hold for every segment, whereas LEN and WID do.
        cell_length_km=length_km / shape[1],
        cell_width_km=width_km / shape[0],
        latitude=latitude.reshape(shape),
        longitude=longitude.reshape(shape),
        depth_km=depth_km.reshape(shape),
        slip_m=slip_m.reshape(shape),
        rake_deg=optional("RAKE", -math.inf),
        rise_time_s=optional("RISE", 0),
        start_s=optional("TRUP", VARIABLE + 1),
        moment_nm=optional("SF_MOMENT", 0),
    )


def _grid_shape(
    block: FspBlock, head: FspBlock, depth_km: Array, length_km: float
) -> tuple[int, int]:
    """Rows run along strike, so the first change of depth ends one."""
    deeper = np.flatnonzero(np.abs(depth_km - depth_km[0]) > 1e-3)
    if deeper.size:
        nx = int(deeper[0])
    elif block.needed("DIP") > 1:
        nx = depth_km.size
    else:
        nx = max(1, round(length_km / max(block.number("Dx") or head.needed("Dx"), 1e-3)))
    spread_km = math.inf if depth_km.size % nx else np.ptp(depth_km.reshape(-1, nx), axis=1).max()
    mismatch = block is head and head.number("Nx") not in (None, 0, nx)
    if spread_km > 0.1 or mismatch:
        raise block.error(
            "its subfaults are not rows of equal depth along strike, as its header has them",
            remedy="Resample the model onto rectangular planes",
        )
    return depth_km.size // nx, nx


def _hypocentre(head: FspBlock, segments: list[SlipSegment], mends: list[str]) -> Position:
    latitude, longitude, depth_km = (head.needed(key) for key in ("LAT", "LON", "DEP"))
    if abs(latitude) > 90 or abs(longitude) > 360:
        raise head.error(f"LAT = {latitude:g}, LON = {longitude:g} is no place")
    if depth_km < 0:
        highest_km = min(s.depth_km.min() - s.cell_width_km for s in segments)
        # Only a fault that reaches above sea level can start there.
        mended_km = 0.0 if depth_km >= highest_km else -depth_km
        mends.append(f"The header's depth of {depth_km:g} km is taken as {mended_km:g} km.")
        depth_km = mended_km
    return Position(latitude, longitude, depth_km)


def _placed(
    segment: SlipSegment, block: FspBlock, head: FspBlock, hypocentre: Position, mends: list[str]
) -> SlipSegment:
    """With its cells at their centres."""
    along_strike, down_dip = fault_axes(segment.strike_deg, segment.dip_deg)
    if segment.slip_m.shape[1] > 1:
        step_km = steps_km(segment, axis=1)
        if not (np.ptp(segment.latitude) or np.ptp(segment.longitude)):
            segment = _spread(segment, block, head, hypocentre, mends)
        elif abs(step_km @ along_strike) < 0.5 * np.linalg.norm(step_km):
            mends.append("The subfaults do not run along the strike that the header gives.")
    if re.search(r"given for (the )?cent", head.comments, re.I):
        return segment
    return moved(segment, down_dip * segment.cell_width_km / 2)


def _spread(
    segment: SlipSegment, block: FspBlock, head: FspBlock, hypocentre: Position, mends: list[str]
) -> SlipSegment:
    """Places for cells that all repeat one latitude and longitude. Their depths stay."""
    shape = segment.slip_m.shape
    along_strike, down_dip = fault_axes(segment.strike_deg, segment.dip_deg)
    at_epicentre = replace(
        segment,
        latitude=np.full(shape, hypocentre.latitude),
        longitude=np.full(shape, hypocentre.longitude),
    )
    repeated = "Every subfault repeats one latitude and longitude, so"
    x_km, y_km = (block.column(f"{c}==EW", f"{c}==NS", c).reshape(shape) for c in "XY")
    for east_km, north_km in ((x_km, y_km), (y_km, x_km)):
        offset_km = np.stack([east_km, north_km, np.zeros(shape)], axis=-1)
        step_km = np.diff(offset_km, axis=1).mean(axis=(0, 1))
        if abs(step_km @ along_strike) > 0.95 * segment.cell_length_km:
            mends.append(f"{repeated} X and Y place them.")
            return moved(at_epicentre, offset_km)
    along_km = (np.arange(shape[1]) + 0.5) * segment.cell_length_km
    down_km = np.arange(shape[0]) * segment.cell_width_km
    start_km = head.number("HypX"), head.number("HypZ")
    if block is head and start_km[0] is not None and start_km[1] is not None:
        mends.append(f"{repeated} the plane is laid through the hypocentre by HypX and HypZ.")
        segment, along_km, down_km = at_epicentre, along_km - start_km[0], down_km - start_km[1]
    else:
        mends.append(f"{repeated} that point is taken as the middle of the plane's top edge.")
        along_km -= along_km.mean()
    offset_km = along_km[None, :, None] * along_strike + down_km[:, None, None] * down_dip
    return moved(segment, offset_km * (1, 1, 0))


def _summing_to(moment_nm: float, segments: list[SlipSegment]) -> tuple[SlipSegment, ...]:
    """The cells' moments as shares of the header's: files give them in various units."""
    cells = [segment.moment_nm for segment in segments if segment.moment_nm is not None]
    if len(cells) < len(segments):
        return tuple(replace(segment, moment_nm=None) for segment in segments)
    scale = moment_nm / sum(float(values.sum()) for values in cells)
    return tuple(replace(s, moment_nm=m * scale) for s, m in zip(segments, cells, strict=True))
