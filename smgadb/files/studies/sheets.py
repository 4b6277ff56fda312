"""The flat table of studies as CSV, Excel, Parquet and a DataFrame."""

import json
import re
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

from smgadb.errors import InputError, warn
from smgadb.files.declarative.study import Study
from smgadb.files.events.columns import (
    EVENT_ALIASES,
    settle_event_columns,
    settle_places,
    tectonic_class,
)
from smgadb.files.serialize import to_csv
from smgadb.files.studies.assembly import LEVEL, FlatRow, assemble
from smgadb.files.studies.columns import columns, flat_table
from smgadb.files.tables.frames import NAME, TableSource
from smgadb.files.tables.headings import stated_unit
from smgadb.files.tables.quantities import quantity_of
from smgadb.files.tables.reading import InputTable, Row, read_table
from smgadb.files.text import MOST_TEXT_BYTES, check_size

_BARE_ID = "id"
_ALIASES = EVENT_ALIASES | {
    "study_id": ("study",),
    "jma_magnitude": ("mj", "mjma", "気象庁マグニチュード"),
    "model_id": ("model", "モデル"),
    "model_note": ("note", "notes", "comment", "備考"),
    "reference": ("ref", "references", "文献", "参考文献", "出典"),
    "patch": ("smga", "asperity", "smga_no", "patch_no", "アスペリティ"),
    "area_km2": (
        *("patch_area_km2", "smga_area_km2", "asperity_area_km2", "combined_area_km2"),
        *("sa_km2", "s_smga_km2", "smga_size_km2", "smga面積_km2", "強震動生成域面積_km2"),
        *("強震動生成域の面積_km2", "アスペリティ面積_km2", "アスペリティの面積_km2"),
        *("アスペリティ総面積_km2", "面積_km2"),
    ),
    "length_km": ("la_km", "l_km", "長さ_km"),
    "width_km": ("wa_km", "w_km", "幅_km"),
    "patch_moment_nm": ("m0a", "moa", "smga_moment_nm", "asperity_moment_nm", "m0_smga"),
    "stress_drop_mpa": (
        *("δσa_mpa", "δσ_smga_mpa", "smga_stress_drop_mpa", "asperity_stress_drop_mpa"),
        *("δσ_mpa", "delta_sigma_mpa", "dsigma_mpa", "stress_parameter_mpa", "stress_drop_δσ_mpa"),
        *("応力降下量_mpa", "応力降下_mpa", "応力パラメータ_mpa"),
    ),
    "slip_m": ("da_m", "すべり量_m"),
    "rise_time_s": ("tr_s", "τ_s", "ライズタイム_s", "立ち上がり時間_s"),
    "rupture_velocity_km_s": ("vr_km_s", "破壊伝播速度_km_s"),
    "vs_km_s": ("β_km_s", "s波速度_km_s"),
    "stress_ratio": ("c",),
    "whole_rupture_area_km2": ("rupture_area_km2", "fault_area_km2", "s_km2", "断層面積_km2"),
    "whole_length_km": ("rupture_length_km", "fault_length_km", "断層長さ_km"),
    "whole_width_km": ("rupture_width_km", "fault_width_km", "断層幅_km"),
    "whole_mean_slip_m": ("mean_slip_m", "average_slip_m", "平均すべり量_m"),
    LEVEL: ("level_nm_s2", "a_nm_s2", "短周期レベル_nm_s2"),
}
_PATCH_SIZES = {"area_km2", "length_km", "width_km", "stress_drop_mpa"}
# Printed sides are rounded, so their product may exceed the printed area by this factor.
_SIDES_ROUNDING = 1.3
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def to_sheet(studies: Sequence[Study]) -> str:
    return to_csv(*flat_table(studies))


def from_sheet(source: TableSource, default_id: str, sheet: str | None = None) -> list[Study]:
    """The studies of a table of models, or of earthquakes alone."""
    wanted = [*columns(), LEVEL, _BARE_ID]
    table = read_table(source, [], wanted, _ALIASES, sheet, near_misses=False)
    _settle_bare_id(table)
    settle_event_columns(table)
    _settle_sides(table)
    rows = [flat for row in table.rows if (flat := FlatRow(_cells(row), row.error)).cells]
    if not any(row.part(part) for row in rows for part in ("patch", "whole")):
        _check_no_model_is_lost(table)
    table.mention_unread()
    settle_places([row.cells for row in rows], table.path)
    return assemble(rows, table.path, default_id)


def _settle_bare_id(table: InputTable) -> None:
    """In a table of earthquakes, `id` is the event's; beside patches it may only count rows."""
    if _BARE_ID in table.columns:
        parts = {columns()[name].part for name in table.columns if name in columns()}
        is_events = parts == {"event"} and "event_id" not in table.columns
        table.move(_BARE_ID, "event_id" if is_events else None)


def _settle_sides(table: InputTable) -> None:
    """A paper's L and W are the patch's, unless the areas show them to be the fault's."""
    sides = [table.headings.get(name) for name in ("length_km", "width_km")]
    if not all(side and re.match(r"[LW](?![a-z])|長さ|幅", side.text, re.I) for side in sides):
        return
    if {"whole_length_km", "whole_width_km"} & set(table.columns):
        return
    for row in table.rows:
        product_km2 = (row.number("length_km") or 0) * (row.number("width_km") or 0)
        patch_km2, whole_km2 = row.number("area_km2"), row.number("whole_rupture_area_km2")
        if (patch_km2 and product_km2 > _SIDES_ROUNDING * patch_km2) or (
            whole_km2 and product_km2 > whole_km2 / _SIDES_ROUNDING
        ):
            warn(
                f"{table.path}: {row.place}: length times width is too large for a patch, so "
                "those two columns are read as whole_length_km and whole_width_km."
            )
            table.move("length_km", "whole_length_km")
            table.move("width_km", "whole_width_km")
            return


def _check_no_model_is_lost(table: InputTable) -> None:
    units = quantity_of("area_km2").factors | quantity_of("stress_drop_mpa").factors
    lost = [h for h in table.others if stated_unit(h) in units or table.meant_as(h) in _PATCH_SIZES]
    if lost:
        raise InputError(
            f"would make no model, because these columns are not read: {table.unread(lost)}",
            file=table.path,
            remedy="Head a patch's values area_km2, length_km, width_km and stress_drop_mpa; "
            "to import the earthquakes alone, delete those columns",
        )


def _cells(row: Row) -> dict[str, Any]:
    filled = (heading for heading, cell in row.cells.items() if cell != "")
    cells = {heading: _cell(row, heading) for heading in filled}
    # A day that stands beside a clock time is part of it.
    if row.holds_clock("time"):
        cells.pop("date", None)
    return {heading: value for heading, value in cells.items() if value is not None}


def _cell(row: Row, heading: str) -> Any:
    kind = float if heading == LEVEL else columns()[heading].type
    if kind is datetime:
        return row.time(heading, day_column="date")
    if kind in (float, int, date):
        return {float: row.number, int: row.integer, date: row.date}[kind](heading)
    text = tectonic_class(row) if heading == "class" else row.text(heading)
    if text is None or kind not in (bool, list, dict):
        return text
    if kind is bool:
        if text.lower() not in _TRUTH:
            raise row.error(f"{text!r} is neither true nor false", heading)
        return _TRUTH[text.lower()]
    if heading == "study_authors" and not text.startswith("["):
        return text.split(";")
    try:
        value = json.loads(text)
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, kind) or (heading == "short_period_levels" and not _tables(value)):
        shape = "list" if kind is list else "object"
        raise row.error(f"{text[:40]!r} is not a JSON {shape} of tables", heading)
    return value


def _tables(items: Any) -> bool:
    return all(isinstance(item, dict) for item in items)


def write_parquet(studies: Sequence[Study], path: Path) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    headings, rows = flat_table(studies)
    encoders: dict[type, Any] = {
        list: json.dumps,
        dict: json.dumps,
        date: date.fromisoformat,
        datetime: datetime.fromisoformat,
    }
    arrays = {}
    for heading, cells in zip(headings, zip(*rows, strict=True), strict=True):
        encode = encoders.get(columns()[heading].type)
        arrays[heading] = [encode(cell) if encode and cell else cell for cell in cells]
    pq.write_table(pa.table(arrays), path)


def from_parquet(path: Path, default_id: str) -> list[Study]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path) as file:
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            expanded_bytes = sum(group.total_byte_size for group in groups)
            # Repeated values take no room in the file, but each has its cell in memory.
            cells = file.metadata.num_rows * file.metadata.num_columns
            check_size(max(expanded_bytes, cells), f"{path}, once unpacked", MOST_TEXT_BYTES)
            frame = file.read().to_pandas()
    # pyarrow's own errors, and whatever a damaged description for pandas causes there.
    except (pa.ArrowException, OSError, ValueError, LookupError, TypeError) as failure:
        cause = f"cannot be read as Parquet ({failure})"
        raise InputError(cause, file=path, remedy="Export it again") from None
    frame.attrs[NAME] = path
    return from_sheet(frame, default_id)
