"""The list of scenarios, one scenario, and a comparison. The site and the service share them.

Each template extends the `layout` that it is given, and has an empty block, `actions`, for a
template of the caller's to fill. Further keyword arguments go to the templates.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from smgadb.answers.library import ScenarioComparison
from smgadb.files.serialize import plain
from smgadb.physics.geometry import Position, epicentral_distance_km
from smgadb.reports.library.figures import common_layers, spectra_figure
from smgadb.reports.page import Column, Table, render
from smgadb.reports.simulate.maps import map_extent, shaking_map
from smgadb.reports.simulate.sections import draw_sections
from smgadb.workflows.library.comparing import ComparedScenarios
from smgadb.workflows.library.stored import StoredScenario
from smgadb.workflows.simulate.view import read_map, read_view

Link = Callable[[str], str | None]
"""The address of the page for an id, or None if there is no such page."""

# Scenarios this close are mapped over the same area.
_SAME_AREA_KM = 200.0
_SHAKING = (
    Column("jma_intensity", "JMA intensity", decimals=2),
    Column("pga_m_s2", "PGA (m/s²)"),
    Column("pgv_m_s", "PGV (m/s)"),
)
_EARTHQUAKE = (
    Column("tectonic_class", "Class"),
    Column("mw", "Mw", decimals=1),
    Column("depth_km", "Depth (km)", decimals=0),
    Column("model_id", "Source model", link="model_link"),
    Column("n_sites", "Sites"),
)
_VERSIONS = (
    Column("version", "Version", link="link"),
    Column("is_current", "Current"),
    Column("title", "Title"),
    Column("mw", "Mw", decimals=1),
    Column("n_sites", "Sites"),
    Column("n_realisations", "Realisations"),
    Column("day", "Run on"),
    Column("program_version", "Release"),
)


def no_link(_: str) -> None:
    return None


def list_page(
    rows: Sequence[Mapping[str, Any]],
    link: Link = no_link,
    model_link: Link = no_link,
    *,
    template: str = "library/list.html",
    layout: str = "base.html",
    **context: Any,
) -> str:
    """`rows` are those of `list_scenarios`. `link` gets ID, or ID@VERSION if not current."""
    is_near = any(plain(row["distance_km"]) is not None for row in rows)
    columns = [
        Column("scenario_id", "Scenario", link="link"),
        Column("version", "Version"),
        Column("title", "Title"),
        *_EARTHQUAKE,
        Column("site", "Nearest site" if is_near else "Most shaken site"),
        *([Column("distance_km", "Away (km)", decimals=1)] if is_near else []),
        *_SHAKING,
    ]
    table = _table("scenarios", columns, [_linked(row, link, model_link) for row in rows])
    return render(template, layout=layout, scenarios=table, n_scenarios=len(rows), **context)


def scenario_page(
    stored: StoredScenario,
    link: Link = no_link,
    model_link: Link = no_link,
    *,
    template: str = "library/scenario.html",
    layout: str = "base.html",
    **context: Any,
) -> str:
    """One version: all that its stored results show, its versions and its file."""
    details = stored.details()
    versions = [_linked(row, link, model_link) for row in details["versions"]]
    return render(
        template,
        layout=layout,
        scenario=_linked(details, link, model_link),
        label=stored.label,
        versions=Table("versions", _VERSIONS, versions),
        **draw_sections(read_view(stored), {}, None),
        **context,
    )


def comparison_page(
    compared: ComparedScenarios,
    answer: ScenarioComparison,
    link: Link = no_link,
    model_link: Link = no_link,
    *,
    template: str = "library/compare.html",
    layout: str = "base.html",
    **context: Any,
) -> str:
    scenarios, labels = compared.scenarios, [each.label for each in compared.scenarios]
    areas = [*map(read_map, scenarios)]
    extents = [*map(map_extent, areas)]
    centres = [Position(each.summary["latitude"], each.summary["longitude"]) for each in scenarios]
    if all(epicentral_distance_km(centres[0], other) < _SAME_AREA_KM for other in centres):
        extents = [[position for extent in extents for position in extent]] * len(scenarios)
    maps = {
        layers[0].name: {
            labels[n]: shaking_map(areas[n], layer, extents[n]) for n, layer in enumerate(layers)
        }
        for layers in common_layers(areas)
    }
    rows = [
        _linked(row, link, model_link) | {"label": label}
        for row, label in zip(answer["scenarios"], labels, strict=True)
    ]
    differences = [
        {"key": row["key"]} | {label: _shown(value) for label, value in row["values"].items()}
        for row in answer["differences"]
    ]
    overview = [Column("label", "Scenario", link="link"), Column("title", "Title"), *_EARTHQUAKE]
    ratios = [Column(f"{key}_ratio", f"{key.upper()} ratio", decimals=2) for key in ("pga", "pgv")]
    at_sites = [Column("site", "Site"), Column("scenario", "Scenario"), *_SHAKING, *ratios]
    inputs = [Column("key", "Input"), *(Column(label, label) for label in labels)]
    return render(
        template,
        layout=layout,
        answer=answer,
        labels=labels,
        scenarios=_table("scenarios", overview, rows),
        differences=Table("differences", inputs, differences),
        spectra=spectra_figure(scenarios, compared.panels),
        n_panels=len(compared.panels),
        maps=maps,
        sites=_table("sites", at_sites, answer["sites"]),
        **context,
    )


def _linked(row: Mapping[str, Any], link: Link, model_link: Link) -> dict[str, Any]:
    name = row["scenario_id"] if row["is_current"] else f"{row['scenario_id']}@{row['version']}"
    model_id = row["model_id"]
    return {
        **row,
        "link": link(name),
        "model_link": model_link(model_id) if isinstance(model_id, str) else None,
        "day": str(row["finished_utc"])[:10],
    }


def _table(name: str, columns: Sequence[Column], rows: Sequence[Mapping[str, Any]]) -> Table:
    """Without the columns that no row fills."""
    filled = [c for c in columns if any(plain(row[c.key]) is not None for row in rows)]
    return Table(name, filled, rows)


def _shown(value: Any) -> str | None:
    """As it would be typed, with every digit."""
    if isinstance(value, list):
        return ", ".join(str(_shown(item)) for item in value)
    return f"{value:.10g}" if isinstance(value, float) else None if value is None else str(value)
