"""An earthquake's page."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from smgadb.files.declarative.study import Citation
from smgadb.reports.compare import PATCH_COLUMNS, known_table, model_names
from smgadb.reports.page import Column, render
from smgadb.reports.website.faults import patch_colour, region_map, views_from_above, views_on_plane
from smgadb.reports.website.sketch import sheet
from smgadb.reports.website.writer import SiteWriter, law_link
from smgadb.storage.selecting import Row
from smgadb.storage.workspace import Workspace
from smgadb.workflows.catalog.sources import CatalogModel
from smgadb.workflows.compare.comparison import model_caveats
from smgadb.workflows.website.events import EventContent, one_event
from smgadb.workflows.website.shapes import MapFrame, shape_of

# The width of a model's drawings, with few models and with more.
_WIDE_PX, _NARROW_PX, _FEW_MODELS = 480, 330, 4
FINDING_COLUMNS = (
    Column("name", "Earthquake", link="link"),
    Column("model_id", "Model"),
    Column("patch", "Patch"),
    Column("key", "Value"),
    Column("stated", "Stated"),
    Column("computed", "Computed"),
    Column("ratio", "Ratio"),
    Column("computed_from", "Computed from"),
    Column("printed_in", "Printed in"),
)
_SOURCE = (Column("printed_in", "Printed in"), Column("status", "Status"), Column("note", "Note"))
_STUDY = Column("study_id", "Study", link="study_link")
_TABLES = {
    "rows": (
        Column("model_id", "Model"),
        Column("authors", "Authors", link="study_link"),
        Column("method", "Method"),
        Column("data_kind", "Data"),
        Column("verdict", "Verdict"),
        Column("moment_nm", "Moment (N m)"),
        Column("n_patches", "Patches"),
        Column("asperity_area_km2", "Area of patches (km²)"),
        Column("stress_drop_mpa", "Their stress drop (MPa)"),
        Column("predicted_level_nm_s2", "A predicted (N m/s²)"),
        Column("pulse_moment_nm", "Moment from the P pulse (N m)"),
    ),
    "patches": PATCH_COLUMNS,
    "findings": FINDING_COLUMNS,
    "moments": (Column("moment_nm", "Moment (N m)"), Column("source", "By"), _STUDY, *_SOURCE),
    "levels": (Column("level_nm_s2", "A (N m/s²)", 2), Column("source", "By"), _STUDY, *_SOURCE),
    "provenance": (
        _STUDY,
        Column("model_id", "Model"),
        Column("values", "Values"),
        *_SOURCE,
        Column("transcription", "Transcription"),
    ),
    "whole": (
        Column("model_id", "Model"),
        Column("rupture_area_km2", "Area (km²)"),
        Column("length_km", "Length (km)"),
        Column("width_km", "Width (km)"),
        Column("mean_slip_m", "Mean slip (m)"),
        Column("max_slip_m", "Peak slip (m)"),
        Column("subfault_km", "Subfaults (km)", 2),
        Column("strike_deg", "Strike (°)", 2),
        Column("dip_deg", "Dip (°)", 2),
        Column("rake_deg", "Rake (°)", 2),
    ),
}
_DYNAMIC_COLUMNS = (
    Column("duration_s", "Duration (s)"),
    Column("rupture_mode", "Rupture"),
    Column("rupture_azimuth_deg", "Direction (°)", 2),
    Column("rupture_velocity_km_s", "Velocity (km/s)"),
    Column("stress_drop_mpa", "Stress drop (MPa)"),
    Column("apparent_stress_mpa", "Apparent stress (MPa)"),
    Column("radiated_energy_j", "Energy (J)"),
    Column("energy_to_moment", "Energy / moment"),
)
_LAW_COLUMNS = (
    Column("quantity", "Quantity"),
    Column("label", "Law of", link="link"),
    Column("value", "This event"),
    Column("expected", "The law"),
    Column("ratio", "Ratio", 2),
)


def write_event(site: SiteWriter, content: EventContent, neighbours: list[Any]) -> None:
    """`neighbours` are the rows of the events before and after, or None."""
    event_id = content.event["event_id"]

    def save(view: str, svg: str) -> str:
        return "../" + site.save(f"events/{event_id}.{view}", svg)

    site.page(
        f"events/{event_id}.html",
        "event.html",
        "catalog.html",
        **_context(content, "../sources.html", save),
        laws=known_table("against-the-laws", _LAW_COLUMNS, _against_laws(site, event_id)),
        neighbours=[row and site.linked([row])[0] for row in neighbours],
    )


def event_page(
    event_id: str,
    db: Path | str | None = None,
    *,
    template: str = "website/event.html",
    layout: str = "base.html",
    **context: Any,
) -> str:
    """One earthquake's page, with all its models and no link to a file of the site.

    The template extends `layout`, and has an empty block, `actions`, for one of the caller's.
    """
    with Workspace(db).reading() as connection:
        content = one_event(connection, event_id)
    own = _context(content, "", lambda view, svg: None)
    return render(template, layout=layout, laws=None, neighbours=[], **own | context)


def model_listing(content: EventContent) -> list[Row]:
    """The models' rows with their `authors`. `mine` is None for a published model."""
    return [
        row | {"authors": _authors(model), "mine": row["mine"] or None}
        for row, model in zip(content.rows, content.models, strict=True)
    ]


def _authors(model: CatalogModel) -> str:
    """Who made a model, which its study may only list."""
    study = model.study
    if model.model.reference or not study.authors:
        return model.model.reference or ("Your estimate" if study.run_id else study.id)
    names = [name.partition(",")[0] for name in study.authors]
    short = f"{names[0]} et al." if len(names) > 2 or "others" in names else " and ".join(names)
    return f"{short} ({study.year})" if study.year else short


def _context(
    content: EventContent, sources: str, save: Callable[[str, str], str | None]
) -> dict[str, Any]:
    """`sources` is the address of the page of sources, if any, and `save` keeps a figure."""
    names = model_names([model.id for model in content.models])
    planes = {
        (model.id, number): patch.plane
        for model in content.models
        for number, patch in enumerate(model.model.patches, 1)
    }

    def shortened(rows: Iterable[Row]) -> list[Row]:
        return [
            row
            | {"model_id": names.get(row.get("model_id") or "")}
            | {"study_link": f"#study-{row.get('study_id')}"}
            for row in rows
        ]

    def on_its_plane(row: Row) -> Row:
        plane = planes[row["model_id"], row["patch"]]
        return row | {"position": f"on plane {plane}"} if plane else row

    rows = {name: getattr(content, name) for name in _TABLES}
    rows |= {"rows": model_listing(content), "patches": map(on_its_plane, content.patches)}
    dynamic = shortened(row for row in content.whole if any(row[c.key] for c in _DYNAMIC_COLUMNS))
    unplaced = [place for place in content.places if not planes[place.model_id, place.number]]
    return {
        "title": content.event["name"],
        "event": content.event,
        "content": content,
        "sources": sources,
        "tables": {
            n: known_table(n, columns, shortened(rows[n])) for n, columns in _TABLES.items()
        },
        "dynamic": known_table(
            "rupture", (Column("model_id", "Model"), *_DYNAMIC_COLUMNS), dynamic
        ),
        "warnings": model_caveats(content.rows, unplaced, names),
        "listed": _listed_works(content),
        **_drawings(content, rows["rows"], names, save),
    }


def _listed_works(content: EventContent) -> dict[str, list[Citation]]:
    """By study, the works that it lists for this earthquake."""
    named = {row["reference"] for row in content.rows}
    named |= {row["source"] for row in (*content.levels, *content.moments)}
    return {
        row["study_id"]: [w for w in _works(row["cites"]) if w.reference in named]
        for row in content.studies
    }


def _works(cites: str | None) -> list[Citation]:
    return [Citation.model_validate(work) for work in json.loads(cites or "[]")]


def _drawings(
    content: EventContent,
    rows: list[Row],
    names: Mapping[str, str],
    save: Callable[[str, str], str | None],
) -> dict[str, Any]:
    """A card for each model, the map of the region, and the addresses of the saved figures."""
    event, frame, places = content.event, _frame(content), defaultdict(list)
    for place in content.places:
        places[place.model_id].append(place)
    shapes = [shape_of(model, places[model.id], frame) for model in content.models]
    colours = {row["model_id"]: patch_colour(row["method"]) for row in rows}
    few = len(shapes) <= _FEW_MODELS
    width = _WIDE_PX if few else _NARROW_PX
    views = {
        "patches": views_from_above(shapes, frame, colours, width),
        "plane": views_on_plane(shapes, colours, width),
    }
    titles = {row["model_id"]: row["authors"] for row in rows}
    files = {
        name: save(name, sheet(((titles[m], view) for m, view in drawn.items()), event["name"]))
        for name, drawn in views.items()
        if drawn
    }
    region = None if event["latitude"] is None else region_map(frame).svg
    cards: list[Row] = [
        row
        | {"name": names[model.id], "note": model.model.note}
        | {"views": [drawn[model.id].svg for drawn in views.values() if model.id in drawn]}
        | {"unplaced": any(not face.placed for face in shape.faces)}
        | {"dotted": any(len(corners) == 1 for corners in shape.patches.values())}
        for row, model, shape in zip(rows, content.models, shapes, strict=True)
    ]
    # Those with a map come first, so that the cards of a row are alike in height.
    cards.sort(key=lambda card: -len(card["views"]))
    region_file = region and save("region", region)
    return {
        "cards": cards,
        "few": few,
        "files": files,
        "region": region,
        "region_file": region_file,
    }


def _frame(content: EventContent) -> MapFrame:
    """Around the epicentre, or else around the first place that a model gives."""
    event = content.event
    points = [] if event["latitude"] is None else [(event["latitude"], event["longitude"])]
    points += [position[:2] for place in content.places for position in place.positions]
    points += [
        (plane.centre_latitude, plane.centre_longitude)
        for model in content.models
        for plane in model.model.planes
    ]
    return MapFrame(*(points[0] if points else (0.0, 0.0)))


def _against_laws(site: SiteWriter, event_id: str) -> list[dict[str, Any]]:
    rows = []
    for fit in site.content.fits:
        if fit.line and not fit.relation.by_depth:
            rows += [
                {
                    "quantity": f"{fit.relation.name} ({fit.relation.unit})",
                    "label": fit.label,
                    "link": f"../{law_link(fit)}",
                    "value": point.value,
                    "expected": point.value / 10**residual,
                    "ratio": 10**residual,
                }
                for point, residual in zip(fit.points, fit.line.residuals, strict=True)
                if point.event_id == event_id
            ]
    return rows
