"""The columns that describe an earthquake, as catalogues and papers head and fill them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC
from pathlib import Path
from typing import Any

from smgadb.errors import InputError, counted, warn
from smgadb.files.tables.headings import folded
from smgadb.files.tables.rows import InputTable, Row

_MAYBE_CLASS = ("type", "category", "event_type", "タイプ", "種別", "種類", "分類")
EVENT_ALIASES = {
    "event_id": ("evid", "public_id"),
    "event_name": (
        *("event", "name", "earthquake", "place", "event_location_name", "earthquake_name"),
        *("地震名", "地震", "名称", "震央地名"),
    ),
    "class": ("tectonic_class", "tectonic_type", "earthquake_type", "地震タイプ", *_MAYBE_CLASS),
    "time": (
        *("origin_time", "origin", "datetime"),
        *("発震時", "発震時刻", "発生時刻", "地震の発生時刻", "発生日時", "日時", "時刻"),
    ),
    "date": ("origin_date", "event_date", "発生日", "地震の発生日", "発生年月日", "年月日", "日付"),
    "latitude": ("hypo_lat", "evla", "震源緯度", "震央緯度"),
    "longitude": ("hypo_lon", "evlo", "震源経度", "震央経度"),
    "depth_km": (
        "hypo_depth_km",
        "focal_depth",
        "hypocentral_depth",
        "h_km",
        "震源深さ",
        "震源の深さ",
    ),
    "magnitude": (
        "mw",
        "mag",
        "m",
        "moment_magnitude",
        "モーメントマグニチュード",
        "マグニチュード",
    ),
    "moment_nm": ("m0", "mo", "moment", "seismic_moment", "event_moment_nm", "地震モーメント"),
    "strike_deg": ("strike1", "走向"),
    "dip_deg": ("dip1", "傾斜", "傾斜角"),
    "rake_deg": ("rake1", "slip_angle", "すべり角"),
}
_CLASSES = {
    "crustal": "crustal crust inland inlandcrustal shallowcrustal 地殻内 内陸 内陸地殻内",
    "interplate": "interplate interface subductioninterface megathrust plateboundary "
    "プレート間 プレート境界",
    "intraslab": "intraslab inslab slab subductionintraslab スラブ内 海洋プレート内",
}
_CLASS_OF = {word: name for name, words in _CLASSES.items() for word in words.split()}
_FDSN_COLUMNS = {"author", "catalog", "contributor", "contributorid", "magauthor"}
_OF_SUBFAULTS = re.compile(
    r"slip(?!angle|rate)|t(rup|ris|fal|init)|rupt?(ure)?time|subfault|sfmoment"
)
_OF_SITES = re.compile(r"station|sta$|(custom)?site|a?vs30|elev|network|観測点|地点|標高")
_NAMING = {"event_id", "event_name", "time", "date"}
_POSITION = {"latitude", "longitude", "depth_km"}
_MOST_BARE_POINTS = 10
_HIGHEST_LAND_KM = 9.0


def settle_event_columns(table: InputTable) -> None:
    """Refuse a table of other things than earthquakes, and decide what only its cells can tell."""
    _check_kind(table)
    # FDSN's event text names no zone: its specification says that times are UTC.
    if len(_FDSN_COLUMNS & set(map(folded, table.others))) > 2:
        table.usual_zone = UTC
    # ComCat's `type` says "earthquake", and a paper's may give the style of faulting.
    is_loose = "class" in table.headings and folded(table.headings["class"].text) in map(
        folded, _MAYBE_CLASS
    )
    if is_loose and not any(_class_of(row) for row in table.rows):
        table.move("class", None)
    if "date" in table.columns and "time" not in table.columns:
        _keep_clock_times(table)


def tectonic_class(row: Row) -> str | None:
    """The class in smgadb's word for it. An unknown word is left for the validation to refuse."""
    return _class_of(row) or row.text("class")


def settle_places(events: Sequence[dict[str, Any]], path: Path) -> None:
    """Bring hypocentres above sea level down to it, and point out a place of 0, 0."""
    raised = [event for event in events if -_HIGHEST_LAND_KM <= (event.get("depth_km") or 0) < 0]
    if raised:
        highest_km = -min(event["depth_km"] for event in raised)
        warn(
            f"{path}: a negative depth (up to {highest_km:g} km above sea level) is set to 0 in "
            f"{counted(len(raised), 'row')}. Depths are positive down."
        )
    for event in raised:
        event["depth_km"] = 0.0
    if any(event.get("latitude") == 0 == event.get("longitude") for event in events):
        warn(f"{path}: an earthquake lies at 0, 0. If its place is unknown, leave that empty.")


def _class_of(row: Row) -> str | None:
    word = re.sub("(earthquake|event|型?地震|型)$", "", folded(row.text("class") or ""))
    return _CLASS_OF.get(word)


def _check_kind(table: InputTable) -> None:
    columns = set(table.columns)
    if not {"latitude", "longitude"} <= columns:
        return
    headings = [
        folded(text) for text in (*table.others, *(h.text for h in table.headings.values()))
    ]
    is_dated_or_sized = bool(columns - _POSITION - {"event_id", "event_name"})
    if len(table.rows) > 1 and not columns & _NAMING and any(map(_OF_SUBFAULTS.match, headings)):
        cause = "lists the subfaults of a slip model, not earthquakes"
        remedy = "Import the model as an FSP, SRF or USGS .param file"
    elif not is_dated_or_sized and any(map(_OF_SITES.match, headings)):
        cause, remedy = "lists sites, not earthquakes", "Name it as `sites` in a scenario file"
    elif columns <= _POSITION and len(table.rows) > _MOST_BARE_POINTS:
        cause = f"lists {len(table.rows):,} points, with nothing to show that they are earthquakes"
        remedy = "If they are, add a column of ids, times or magnitudes"
    else:
        return
    raise InputError(cause, file=table.path, remedy=remedy)


def _keep_clock_times(table: InputTable) -> None:
    """A column headed as the date may hold the time of day too."""
    timed = [row for row in table.rows if re.search(r"\d[:時]\d", str(row.cells.get("date", "")))]
    # Excel and pandas give a bare day the time 00:00.
    if all(re.search(r"[T ]0?0:00(:00)?$", str(row.cells["date"])) for row in timed):
        return
    with suppress(InputError):
        for row in timed:
            row.time("date")
        table.headings["time"] = table.headings["date"]
        for row in timed:
            row.cells["time"] = row.cells.pop("date")
        return
    warn(
        f"{table.path}: only the day is read from {table.headings['date'].text!r}. "
        "To keep the time of day, name its zone: add (UTC) or (JST) to the heading."
    )
