"""The figures that the catalog keeps of a slip model: its planes, its asperities and their sums."""

import math
from typing import Any

import numpy as np

from smgadb.files.slip.model import SlipModel, mean_angle_deg
from smgadb.physics.geometry import wrapped_deg
from smgadb.physics.slip import Asperity, SlipRupture, SlipSegment, characterise_slip, potency_m_km2
from smgadb.physics.slip_tiles import joined_segments
from smgadb.physics.units import Array

Table = dict[str, Any]


def rupture_figures(slip: SlipModel) -> Table:
    """A model's `whole`, `planes` and `patches`, as a study has them."""
    segments = joined_segments(slip.segments)
    rupture = characterise_slip(segments)
    trimmed = {s: s.part(window) for s, window in zip(segments, rupture.windows, strict=True)}
    planes = {segment: part for segment, part in trimmed.items() if part.slip_m.size}
    nm_per_m_km2 = slip.moment_nm / potency_m_km2(segments)
    patches = [
        {
            "area_km2": rounded(asperity.area_km2),
            "moment_nm": rounded(nm_per_m_km2 * asperity.mean_slip_m * asperity.area_km2),
            "stress_drop_mpa": rounded(rupture.asperity_stress_drop_mpa(slip.moment_nm)),
            "slip_m": rounded(asperity.mean_slip_m),
            **_centre(asperity.segment, asperity.cells),
            "plane": list(planes).index(asperity.segment) + 1,
            **_rectangle(asperity, rupture, segments),
        }
        for asperity in rupture.asperities
    ]
    kept_m_km2 = potency_m_km2(list(planes.values()))
    tables = {
        "planes": [
            _plane(part, slip, slip.moment_nm * potency_m_km2([part]) / kept_m_km2)
            for part in planes.values()
        ],
        "patches": patches,
    }
    whole = _whole(slip, rupture) | {"n_segments": len(segments)}
    if len(segments) == 1:
        whole |= {key: tables["planes"][0][key] for key in ("length_km", "width_km")}
    derived = {"printed_in": slip.tag, "status": "derived"}
    return {"whole": whole | derived} | {
        name: [row | derived for row in rows] for name, rows in tables.items()
    }


def _whole(slip: SlipModel, rupture: SlipRupture) -> Table:
    cells = sum(segment.slip_m.size for segment in slip.segments)
    area_km2 = sum(segment.slip_m.size * segment.cell_area_km2 for segment in slip.segments)
    stated = known(
        rake_deg=slip.rake_deg,
        rupture_velocity_km_s=slip.rupture_velocity_km_s,
        rise_time_s=slip.rise_time_s,
    )
    return {
        "moment_nm": slip.moment_nm,
        "rupture_area_km2": rounded(rupture.area_km2),
        "mean_slip_m": rounded(rupture.mean_slip_m),
        "max_slip_m": max(float(segment.slip_m.max()) for segment in slip.segments),
        "subfault_km": rounded(math.sqrt(area_km2 / cells)),
        **stated,
        "provenance": {key: {"status": "printed"} for key in ("moment_nm", *stated)},
    }


def _plane(part: SlipSegment, slip: SlipModel, moment_nm: float) -> Table:
    rows, columns = part.slip_m.shape
    rake_deg = slip.rake_deg if part.rake_deg is None else part.mean_rake_deg
    return _centre(part, np.ones((rows, columns), dtype=bool)) | known(
        length_km=columns * part.cell_length_km,
        width_km=rows * part.cell_width_km,
        strike_deg=round(part.strike_deg, 3),
        dip_deg=round(part.dip_deg, 3),
        rake_deg=rake_deg and round(_settled(rake_deg), 1) + 0.0,
        moment_nm=moment_nm,
    )


def _rectangle(
    asperity: Asperity, rupture: SlipRupture, segments: tuple[SlipSegment, ...]
) -> Table:
    centre_km, sides_km = asperity.rectangle_km(rupture.windows[segments.index(asperity.segment)])
    keys = ("plane_along_strike_km", "plane_down_dip_km", "length_km", "width_km")
    return dict(zip(keys, map(rounded, (*centre_km, *sides_km)), strict=True))


def _centre(segment: SlipSegment, cells: Array) -> Table:
    longitude = wrapped_deg(mean_angle_deg(segment.longitude[cells]))
    return {
        "centre_latitude": round(_settled(segment.latitude[cells].mean()), 4),
        "centre_longitude": round(_settled(longitude), 4),
        "centre_depth_km": round(_settled(segment.depth_km[cells].mean()), 2),
    }


def known(**values: float | None) -> Table:
    """Those that are known, rounded."""
    return {key: rounded(value) for key, value in values.items() if value is not None}


def rounded(value: float) -> float:
    return float(f"{_settled(value):.5g}")


def _settled(value: float) -> float:
    """Without the last bits, so that the same file gives the same text on every processor.

    Means of printed numbers often lie exactly halfway, where those bits decide the rounding.

    >>> [round(_settled(155.33385 + noise), 4) for noise in (-1e-13, 0, 1e-13)]
    [155.3339, 155.3339, 155.3339]
    """
    return float(f"{value:.10g}")
