"""QuakeML and NDK, which ObsPy parses: the values of each event, chosen among its solutions."""

import io
import re
import warnings
from collections.abc import Sequence
from datetime import UTC
from pathlib import Path
from statistics import median_high
from typing import Any

import numpy as np

from smgadb.errors import InputError, counted, warn
from smgadb.physics.mechanism import best_double_couple
from smgadb.physics.units import M_PER_KM, moment_magnitude

ANGLES = ("strike_deg", "dip_deg", "rake_deg")
TENSOR = ("rr", "tt", "pp", "rt", "rp", "tp")

# Scales of magnitude differ by up to this; a moment further off is not of the whole earthquake.
_MAGNITUDE_MARGIN = 2.0
_AGAIN = "Get it again from its provider"

Values = dict[str, Any]


def double_couple(elements_nm: Sequence[float]) -> Values:
    """The moment and the shallower plane of a tensor in (up, south, east); none for a blast."""
    rr, tt, pp, rt, rp, tp = elements_nm
    if not all(abs(element) < 1e100 for element in elements_nm):
        raise ValueError(f"its moment tensor is too large to be one. {_AGAIN}")
    angles, moment_nm = best_double_couple(np.array([[pp, -tp, -rp], [-tp, tt, rt], [-rp, rt, rr]]))
    return {"moment_nm": moment_nm, **dict(zip(ANGLES, angles, strict=True))} if moment_nm else {}


def quakeml_events(text: str, path: Path) -> list[Values]:
    if "<!ENTITY" in text:
        raise InputError("defines XML entities, which QuakeML has not", file=path, remedy=_AGAIN)
    return _events(without_declaration(text), "QUAKEML", path)


def without_declaration(xml: str) -> str:
    """Text that is decoded already must not name an encoding to the parser."""
    return re.sub(r"\A\s*<\?xml[^>]*>", "", xml)


def ndk_events(text: str, path: Path) -> list[Values]:
    return _events("".join(f"{line}\n" for line in text.split("\n") if line.strip()), "NDK", path)


def _events(text: str, obspy_format: str, path: Path) -> list[Values]:
    import obspy

    with warnings.catch_warnings(record=True) as complaints:
        # ObsPy skips a faulty entry or value with no more than a warning.
        warnings.simplefilter("error" if obspy_format == "NDK" else "always", UserWarning)
        try:
            catalog = obspy.read_events(io.BytesIO(text.encode()), obspy_format)
            chosen = [_values(entry) for entry in catalog]
        except Exception as error:  # ObsPy's readers raise anything, bare Exception included
            cause = f"cannot be read as {obspy_format} ({_brief(error)})"
            raise InputError(cause, file=path, remedy=_AGAIN) from error
    for skipped in dict.fromkeys(_brief(complaint.message) for complaint in complaints):
        if re.search("ignored|could not|not be set", skipped, re.I):
            warn(f"{path}: a part is not read: {skipped}")
    if guessed := [values for values, is_guess in chosen if is_guess]:
        warn(
            f"{path}: of several moments, the one that best fits the magnitude is taken for "
            f"{counted(len(guessed), 'event')} ({guessed[0]['moment_nm']:.3g} N m for "
            f"{guessed[0]['id']})."
        )
    return [values for values, _ in chosen]


def _brief(message: object) -> str:
    return " ".join(str(message).split("Traceback")[0].split())[:200]


def _preferred_first(items: Sequence[Any], preferred_id: object) -> list[Any]:
    """ObsPy's own look-up may answer with an object of the same id from another file."""
    return sorted(items, key=lambda item: str(item.resource_id) != str(preferred_id))


def _values(entry: Any) -> tuple[Values, bool]:
    """An event's values, and whether its moment was picked from several."""
    origins = _preferred_first(entry.origins, entry.preferred_origin_id)
    origin = next((o for o in origins if o.origin_type != "centroid"), next(iter(origins), None))
    sized = [magnitude for magnitude in entry.magnitudes if magnitude.mag is not None]
    sized.sort(key=lambda magnitude: not (magnitude.magnitude_type or "").lower().startswith("mw"))
    magnitude = next((m.mag for m in _preferred_first(sized, entry.preferred_magnitude_id)), None)
    names = {description.type: description.text for description in entry.event_descriptions}
    mechanism, is_guess = _best_mechanism(entry, magnitude)
    values = {
        "id": re.split("[/=]", str(entry.resource_id).split("&")[0].removesuffix("/event"))[-1],
        "name": names.get("Flinn-Engdahl region") or next(iter(names.values()), None),
        "magnitude": magnitude,
        **mechanism,
    }
    if origin is not None:
        values |= {
            "time": origin.time and origin.time.datetime.replace(tzinfo=UTC),
            "latitude": origin.latitude,
            "longitude": origin.longitude,
            "depth_km": None if origin.depth is None else origin.depth / M_PER_KM,
        }
    return {key: value for key, value in values.items() if value is not None}, is_guess


def _best_mechanism(entry: Any, magnitude: float | None) -> tuple[Values, bool]:
    """The preferred one, unless its moment is far off; else the one nearest to the magnitude.

    A solution from first motions has no moment, and one of a moment alone has no plane, so each
    is filled in from the others.
    """
    preferred_id = str(entry.preferred_focal_mechanism_id)
    solutions = {str(focal.resource_id): _mechanism(focal) for focal in entry.focal_mechanisms}
    sized = [values for values in solutions.values() if values.get("moment_nm", 0) > 0]
    if magnitude is None and sized:
        magnitude = median_high(moment_magnitude(values["moment_nm"]) for values in sized)

    def misfit(values: Values) -> float:
        return abs(moment_magnitude(values["moment_nm"]) - (magnitude or 0))

    preferred = solutions.get(preferred_id, {})
    if preferred in sized and misfit(preferred) > _MAGNITUDE_MARGIN:
        preferred = {}
    unsized = [values for values in solutions.values() if values not in sized]
    best: Values = {}
    for values in [preferred, *sorted(sized, key=misfit), *unsized]:
        best = values | best
    return best, "moment_nm" not in preferred and len({v["moment_nm"] for v in sized}) > 1


def _mechanism(focal: Any) -> Values:
    """The moment, and the stated nodal plane or else the shallower one of the tensor."""
    solution, planes = focal.moment_tensor, focal.nodal_planes
    values: Values = {}
    if solution and solution.tensor:
        elements_nm = [solution.tensor[f"m_{axes}"] for axes in TENSOR]
        values = {} if None in elements_nm else double_couple(elements_nm)
    if solution and solution.scalar_moment:
        values["moment_nm"] = solution.scalar_moment
    plane = planes and (
        planes.nodal_plane_2 if planes.preferred_plane == 2 else planes.nodal_plane_1
    )
    if plane and None not in (plane.strike, plane.dip, plane.rake):
        values |= zip(ANGLES, (plane.strike, plane.dip, plane.rake), strict=True)
    return values
