"""Write the site of the catalog."""

from pathlib import Path

import tomli_w

from smgadb.errors import warn
from smgadb.files.declarative.base import Declared
from smgadb.files.output import OutputFolder
from smgadb.files.serialize import to_json
from smgadb.progress import Progress, silent
from smgadb.reports.website.build import write_site
from smgadb.version import __version__
from smgadb.workflows.scaling.summary import fit_record
from smgadb.workflows.website.content import gather


def report(
    file: Declared | None = None,
    *,
    out: Path | str,
    db: Path | str | None = None,
    progress: Progress = silent,
) -> Path:
    """Write a linked static site of the catalog, its laws, the recipe and the stored scenarios.

    The site opens offline. Its figures are also saved in figures/, and its fits in result.json.

    Parameters
    ----------
    file : path or dict, optional
        A file of kind "report", or a dict of its keys, which chooses the earthquakes, fits,
        comparisons and scenarios. Without it the site shows everything.
    out : path
        The folder to write into.
    db : path, optional
        The workspace.
    progress : callable, optional
        Called with a stage's name, the number of its steps done, and their total.

    Returns
    -------
    pathlib.Path
        The site's front page.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     report({"selection": {"event": "geiyo"}, "fits": [], "scenarios": []}, out=folder).name
    'index.html'

    References
    ----------
    docs/scaling.md, in the manual.
    """
    folder = OutputFolder(out, "report", "index.html", "result.json", "resolved.toml")
    content = gather(file, db)
    for caveat in content.caveats:
        warn(caveat)
    write_site(content, folder, progress)
    resolved = content.file.model_dump(mode="json", by_alias=True, exclude_none=True)
    if content.file.fits is not None:
        # What a fit leaves out comes from the selection, so its defaults must stay unwritten.
        resolved["fits"] = [
            fit.model_dump(mode="json", by_alias=True, exclude_unset=True)
            for fit in content.file.fits
        ]
    result = {
        "kind": "report",
        "program_version": __version__,
        "n_events": len(content.events),
        "n_models": len(content.models),
        "n_scenarios": len(content.scenarios.listed),
        "fits": [{"label": fit.label, **fit_record(fit)} for fit in content.fits],
        "effects": content.contrast.effects,
    }
    folder.write_text("resolved.toml", tomli_w.dumps(resolved))
    folder.write_text("result.json", to_json(result))
    folder.remove_stale()
    return folder.path / "index.html"
