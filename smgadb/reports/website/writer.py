"""Writing a site's pages and figures, with the links between them."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple
from urllib.parse import quote

from markupsafe import Markup

from smgadb.files.output import OutputFolder
from smgadb.reports.page import render
from smgadb.workflows.scaling.fits import LawFit
from smgadb.workflows.website.content import SiteContent


def class_name(fit: LawFit) -> str:
    """For the names of files."""
    return (fit.tectonic_class or "pooled").replace(",", "-")


def class_page(fit: LawFit) -> str:
    return f"scaling-{class_name(fit)}.html"


def law_link(fit: LawFit) -> str:
    return f"{class_page(fit)}#{fit.request.law}"


class Saved(NamedTuple):
    """A figure for a page, and its file from the root of the site."""

    svg: Markup
    file: str


class SiteWriter:
    """`links` are the addresses of the events' pages, from the root of the site."""

    def __init__(self, content: SiteContent, folder: OutputFolder) -> None:
        self.content, self.folder = content, folder
        self.links = {event_id: f"events/{quote(event_id)}.html" for event_id in content.events}
        self.menu = {
            "catalog.html": "Catalog",
            "scaling.html": "Scaling laws",
            "recipe.html": "Recipe",
            **({"compare.html": "Comparisons"} if content.comparisons else {}),
            **({"scenarios.html": "Scenarios"} if content.scenarios.listed else {}),
            "audit.html": "Audit",
            "sources.html": "Sources",
        }

    def frame(self, name: str, section: str | None = None) -> dict[str, Any]:
        """What the layout needs. `section` is the page's entry in the menu; by default its own."""
        return {
            "layout": "website/layout.html",
            "root": "../" * name.count("/"),
            "site_title": self.content.file.title,
            "menu": self.menu,
            "section": section or name,
        }

    def page(self, name: str, template: str, section: str | None = None, **context: Any) -> None:
        html = render(f"website/{template}", **self.frame(name, section), **context)
        self.folder.write_text(name, html)

    def figure(self, name: str, svg: Markup) -> Saved:
        """Save a figure for use elsewhere, where its links would lead nowhere."""
        svg = Markup(re.sub(r' d="[^"]*"', _compact_path, str(svg)))
        return Saved(svg, self.save(name, re.sub(r'<a href="[^"]*">', "<a>", str(svg))))

    def save(self, name: str, svg: str) -> str:
        """Write a figure as it is, and return its address from the root of the site."""
        header = '<?xml version="1.0" encoding="utf-8"?>\n'
        self.folder.write_text(f"figures/{name}.svg", header + str(svg))
        return f"figures/{quote(name)}.svg"

    def linked(self, rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
        """Rows with the `link` to their event's page, if it has one."""
        return [{**row, "link": self.links.get(row["event_id"])} for row in rows]


def _compact_path(path: re.Match[str]) -> str:
    """A hundredth of a point is fine enough, and halves the size of a coastline."""
    return re.sub(r"(\.\d\d)\d+", r"\1", path[0]).replace(" \n", "")
