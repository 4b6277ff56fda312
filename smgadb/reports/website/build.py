"""The whole site: its front page, catalog, comparisons, audit and sources, and all the rest."""

from typing import Any

from smgadb.files.output import OutputFolder
from smgadb.files.studies.bibtex import to_bibtex
from smgadb.progress import Progress
from smgadb.reports.compare import comparison_parts, known_table
from smgadb.reports.page import Column, Table
from smgadb.reports.website.contrast import contrast_parts
from smgadb.reports.website.event import FINDING_COLUMNS, model_listing, write_event
from smgadb.reports.website.figures import events_map
from smgadb.reports.website.laws import write_laws
from smgadb.reports.website.recipe import write_recipe
from smgadb.reports.website.scenarios import write_scenarios
from smgadb.reports.website.writer import SiteWriter
from smgadb.workflows.website.content import SiteContent

_EVENT_COLUMNS = (
    Column("name", "Earthquake", link="link"),
    Column("date", "Date"),
    Column("tectonic_class", "Class"),
    Column("mw", "Mw", 2),
    Column("depth_km", "Depth (km)"),
    Column("n_models", "Models"),
    Column("smga_area_km2", "SMGA area (km²)"),
    Column("slip_asperity_area_km2", "Slip asperity area (km²)"),
    Column("observed_level_nm_s2", "Observed A (N m/s²)"),
)
_MODEL_COLUMNS = (
    Column("model_id", "Model", link="link"),
    Column("authors", "Authors"),
    Column("mine", "Your own"),
    Column("tectonic_class", "Class"),
    Column("method", "Method"),
    Column("data_kind", "Data"),
    Column("mw", "Mw", 2),
    Column("n_patches", "Patches"),
    Column("asperity_area_km2", "Area of patches (km²)"),
    Column("stress_drop_mpa", "Their stress drop (MPa)"),
    Column("rupture_area_km2", "Rupture area (km²)"),
    Column("left_out_of_laws", "In no law, as"),
)


def write_site(content: SiteContent, folder: OutputFolder, progress: Progress) -> None:
    site, total = SiteWriter(content, folder), len(content.events)
    folder.reserve(*site.menu)
    steps = (_write_front, write_recipe, _write_catalog, _write_comparisons, _write_sources)
    for done, write in enumerate(steps):
        progress("Laws and catalog", done, len(steps))
        write(site)
    progress("Laws and catalog", len(steps), len(steps))
    rows: list[Any] = [None, *(each.event for each in content.events.values()), None]
    for index, event in enumerate(content.events.values()):
        write_event(site, event, [rows[index], rows[index + 2]])
        progress("Event pages", index + 1, total)
    for done in write_scenarios(site):
        progress("Scenario pages", done, len(content.scenarios.paged))


def _write_front(site: SiteWriter) -> None:
    content, contrast = site.content, contrast_parts(site)
    figures = write_laws(site, contrast)
    located = [e.event for e in content.events.values() if e.event["latitude"] is not None]
    site.page(
        "index.html",
        "index.html",
        title=content.file.title,
        content=content,
        contrast=contrast,
        figures=figures,
        map=located and site.figure("events", events_map(located, site.links)),
        n_findings=sum(len(event.findings) for event in content.events.values()),
    )


def _write_catalog(site: SiteWriter) -> None:
    events = site.content.events.values()
    models = site.linked(row for each in events for row in model_listing(each))
    rows = site.linked(_classed(each.event) | {"n_models": len(each.models)} for each in events)
    tabs = {"catalog.html": "Earthquakes", "models.html": "Source models"}
    tables = (
        Table("events", _EVENT_COLUMNS, rows),
        known_table("models", _MODEL_COLUMNS, [_classed(row) for row in models]),
    )
    for (name, title), table in zip(tabs.items(), tables, strict=True):
        site.page(
            name,
            "catalog.html",
            "catalog.html",
            title=title,
            tabs=tabs,
            current=name,
            content=site.content,
            listing=table,
        )
    findings = site.linked(
        row
        | {key: each.event[key] for key in ("event_id", "name")}
        | {"model_id": row["model_id"].partition("/")[2]}
        for each in events
        for row in each.findings
    )
    audit = Table("audit", FINDING_COLUMNS, findings)
    site.page("audit.html", "audit.html", title="Audit", findings=audit, n_models=len(models))


def _classed(row: dict[str, Any]) -> dict[str, Any]:
    """An earthquake of no class is listed by its setting."""
    return row | {"tectonic_class": row["tectonic_class"] or row["setting"]}


def _write_comparisons(site: SiteWriter) -> None:
    sections = []
    for number, (request, comparison) in enumerate(site.content.comparisons, 1):
        parts = comparison_parts(comparison)
        parts["files"] = {
            name: site.figure(f"comparison-{number}-{name}", parts[name]).file
            for name in ("map", "plane")
            if parts[name]
        }
        events = {row["event_name"]: site.links.get(row["event_id"]) for row in comparison.rows}
        sections.append({"request": request, "parts": parts, "events": events})
    if sections:
        site.page("compare.html", "compare.html", title="Comparisons", sections=sections)


def _write_sources(site: SiteWriter) -> None:
    studies = sorted(site.content.studies, key=lambda s: (s.authors or [s.id], s.year or 0, s.id))
    credited: dict[str | None, list[Any]] = {None: []}
    for study in studies:
        shared = sum(other.credit == study.credit for other in studies) > 1
        credited.setdefault(study.credit if shared else None, []).append(study)
    site.folder.write_text("references.bib", to_bibtex(studies))
    listed = {work.reference: work for study in studies for work in study.cites}
    site.page(
        "sources.html",
        "sources.html",
        title="Sources",
        credited=credited,
        count=len(studies),
        listed=[listed[reference] for reference in sorted(listed)],
    )
