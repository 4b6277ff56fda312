"""Reading from the catalog all that a report file asks for."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from smgadb.answers.check import ReportCheck
from smgadb.errors import InputError
from smgadb.files.declarative.base import Declared
from smgadb.files.declarative.report import (
    ComparisonRequest,
    FitRequest,
    ReportFile,
    Subset,
    words_of,
)
from smgadb.files.declarative.study import Study
from smgadb.physics.characterised import CharacterisedSource
from smgadb.physics.recipe import characterise
from smgadb.physics.units import seismic_moment_nm
from smgadb.storage.catalog.read import load_studies
from smgadb.storage.workspace import Connection, Workspace
from smgadb.workflows.compare.comparison import ModelComparison, compare_models
from smgadb.workflows.runs import load_run_file
from smgadb.workflows.scaling.fits import LawFit, fit_law, usual_requests
from smgadb.workflows.scaling.points import build_selection, excluded_ids
from smgadb.workflows.scaling.recipes import recipe_laws
from smgadb.workflows.scaling.relations import RELATIONS
from smgadb.workflows.website.contrast import ClassContrast, class_contrast
from smgadb.workflows.website.events import EventContent, event_contents
from smgadb.workflows.website.scenarios import SiteScenarios, site_scenarios

_USUAL_COMPARISONS = (
    ComparisonRequest(
        title="The 2005 Miyagi-oki SMGAs against those of the 2011 Tohoku earthquake",
        models=["2005-miyagi-oki/suzuki-iwata-2007", "2011-tohoku/asano-iwata-2012"],
        note="Asano and Iwata (2012) describe the SMGAs of the two earthquakes as lying apart. "
        "Here they are placed from the printed tables alone, each on its own study's plane.",
    ),
    ComparisonRequest(
        title="The 2005 Fukuoka SMGA against a slip model",
        models=["2005-fukuoka/suzuki-iwata-2006", "2005-fukuoka/asano-iwata-2006"],
    ),
)


@dataclass(frozen=True)
class SiteContent:
    """`recipe_fits` are the intraslab laws of Sa and A, whichever `fits` the file declares.

    `recipes` are the sources that the published laws give, by magnitude.
    """

    file: ReportFile
    events: dict[str, EventContent]
    fits: list[LawFit]
    recipe_fits: tuple[LawFit, LawFit]
    comparisons: list[tuple[ComparisonRequest, ModelComparison]]
    studies: list[Study]
    recipes: dict[float, CharacterisedSource]
    contrast: ClassContrast
    scenarios: SiteScenarios

    @property
    def caveats(self) -> list[str]:
        """What the fits say of the user's own estimates."""
        return list(dict.fromkeys(caveat for fit in self.fits for caveat in fit.found.caveats))

    @property
    def models(self) -> list[dict[str, Any]]:
        return [row for event in self.events.values() for row in event.rows]


def gather(path: Declared | None, db: Path | str | None) -> SiteContent:
    """The content of a report file's site, or without a file that of the whole catalog."""
    file = ReportFile() if path is None else load_run_file(path, ReportFile)  # type: ignore[type-var]
    laws, vs_km_s = recipe_laws("intraslab"), file.recipe.vs_km_s
    with _blaming(path, "recipe"):
        recipes = {
            mw: characterise(laws, moment_nm=seismic_moment_nm(mw), vs_km_s=vs_km_s)
            for mw in sorted(file.recipe.magnitudes)
        }
    with Workspace(db).reading() as connection:
        with _blaming(path, "selection"):
            event_ids, model_ids = _chosen(connection, file.selection)
        events = event_contents(connection, event_ids, model_ids)
        fits = _usual_fits(connection, file) if file.fits is None else []
        for number, request in enumerate(file.fits or [], 1):
            with _blaming(path, f"fits[{number}]"):
                fits.append(fit_law(connection, _within(file, request)))
        requests = file.comparisons
        if requests is None:
            requests = [r for r in _USUAL_COMPARISONS if set(r.models) <= set(model_ids)]
        comparisons = []
        for number, wanted in enumerate(requests, 1):
            with _blaming(path, f"comparisons[{number}]"):
                comparisons.append((wanted, compare_models(connection, wanted)))
        area, level = (
            fit_law(connection, _within(file, FitRequest.model_validate(request)))
            for request in (
                {"law": "sa", "class": "intraslab", "method": "egf"},
                {"law": "a", "class": "intraslab", "method": "all"},
            )
        )
        cited = {study["study_id"] for event in events.values() for study in event.studies}
        studies = load_studies(connection, cited)
        contrast = class_contrast(connection, fits)
    with _blaming(path, "scenarios"):
        scenarios = site_scenarios(file, db)
    return SiteContent(
        file, events, fits, (area, level), comparisons, studies, recipes, contrast, scenarios
    )


def check_file(
    path: Declared, records: Path | str | None = None, db: Path | str | None = None
) -> ReportCheck:
    """What the site would hold."""
    content = gather(path, db)
    return {
        "n_events": len(content.events),
        "n_models": len(content.models),
        "n_comparisons": len(content.comparisons),
        "n_scenarios": len(content.scenarios.listed),
        "fits": [
            {"law": f.request.law, "label": f.label, "n_events": len(f.points), "note": f.refusal}
            for f in content.fits
        ],
    }


@contextmanager
def _blaming(path: Declared | None, place: str) -> Iterator[None]:
    """Say which table of the file an error comes from."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.file = None if isinstance(path, Mapping) else path
            error.place = ".".join(filter(None, (place, error.place)))
        raise


def _chosen(connection: Connection, selection: Subset) -> tuple[list[str], list[str]]:
    excluded = excluded_ids(connection, selection)
    event_ids, model_ids = build_selection(selection).event_and_model_ids(connection, excluded)
    if not event_ids:
        raise InputError("no earthquake meets these conditions", remedy="Loosen them")
    return event_ids, model_ids


def _within(file: ReportFile, request: FitRequest) -> FitRequest:
    """A fit with the selection's conditions, where it has none of its own."""
    inherited = {"seed": file.seed, **dict(file.selection)}
    if inherited["method"] == "all":
        inherited["method"] = None
    own = {key: getattr(request, key) for key in request.model_fields_set}
    own = {key: value for key, value in own.items() if value is not None}
    excluded = [*file.selection.exclude, *request.exclude]
    return request.model_copy(update=inherited | own | {"exclude": excluded})


def _usual_fits(connection: Connection, file: ReportFile) -> list[LawFit]:
    methods, fits = set(words_of(file.selection.method)) - {"all"}, []
    classes = words_of(file.selection.tectonic_class)
    for request in (request for law in RELATIONS for request in usual_requests(law)):
        wanted_method = not methods or request.method in (None, *methods)
        if wanted_method and (not classes or request.tectonic_class in classes):
            fits.append(fit_law(connection, _within(file, request)))
    # Without a law there is no residual from it.
    return [fit for fit in fits if (fit.line if fit.request.law == "sa-depth" else fit.points)]
