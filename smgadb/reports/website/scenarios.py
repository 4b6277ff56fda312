"""The pages of the workspace's stored scenarios."""

from collections.abc import Iterator
from urllib.parse import quote

from smgadb.reports.library.pages import Link, list_page, scenario_page
from smgadb.reports.website.writer import SiteWriter


def write_scenarios(site: SiteWriter) -> Iterator[int]:
    """Yields the number of pages written so far, since each takes about a second."""
    listed, paged = site.content.scenarios
    if not listed:
        return
    # Ids that differ only in letter case would share a file on some systems.
    files: dict[str, str] = {}
    for name in paged:
        taken = name.casefold() in map(str.casefold, files)
        files[name] = f"scenarios/{name}{f'~{len(files)}' if taken else ''}.html"
    models = {row["model_id"]: site.links[row["event_id"]] for row in site.content.models}

    def links(root: str) -> tuple[Link, Link]:
        pages = {name: root + quote(file) for name, file in files.items()}
        return pages.get, {model_id: root + page for model_id, page in models.items()}.get

    html = list_page(
        listed,
        *links(""),
        template="website/scenarios.html",
        n_pages=len(paged),
        **site.frame("scenarios.html"),
    )
    site.folder.write_text("scenarios.html", html)
    for done, (name, stored) in enumerate(paged.items(), 1):
        html = scenario_page(stored, *links("../"), **site.frame(files[name], "scenarios.html"))
        site.folder.write_text(files[name], html)
        yield done
