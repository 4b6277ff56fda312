"""Scaling laws and the recipe."""

from collections.abc import Callable

from fastapi import APIRouter, Request, Response

from smgadb.answers.recipe import RecipeAnswer
from smgadb.answers.scaling import ScalingAnswer
from smgadb.api.catalog import models
from smgadb.api.recipe import recipe as characterised
from smgadb.api.scaling import FittedLaw, fitted_law
from smgadb.api.scaling import scaling as fitted
from smgadb.service.mistakes import RequestRefused
from smgadb.service.parameters import build_query
from smgadb.service.routes.exchange import Format, Question, described, download
from smgadb.service.state import service_of

LAW = build_query(fitted, models)
RECIPE = build_query(characterised)
_SAVED: dict[str, tuple[str, Callable[[FittedLaw], str | bytes]]] = {
    "svg": ("image/svg+xml", lambda law: law.figure_bytes("svg")),
    "png": ("image/png", lambda law: law.figure_bytes("png")),
    "pdf": ("application/pdf", lambda law: law.figure_bytes("pdf")),
    "csv": ("text/csv", FittedLaw.csv),
    "bib": ("text/x-bibtex", FittedLaw.bibtex),
}

router = APIRouter(tags=["laws"])


@router.get("/scaling", **described(ScalingAnswer, LAW, Format))
async def scaling(request: Request) -> Response:
    """Fit a scaling law to the catalog, as `smgadb scaling` does."""
    question = Question.of(request, LAW, Format)
    return await service_of(request).quick.answer(request, lambda: question.record(fitted, "law"))


@router.get("/scaling/law.{ending}", **described("application/octet-stream", LAW))
async def saved_law(request: Request, ending: str) -> Response:
    """A law's figure as svg, png or pdf, its points as csv, or the studies behind them as bib."""
    service, question = service_of(request), Question.of(request, LAW)
    if ending not in _SAVED:
        remedy = f"Choose from: {', '.join(_SAVED)}"
        raise RequestRefused(404, f"{ending[:60]!r} is not offered", place="ending", remedy=remedy)
    media_type, content_of = _SAVED[ending]

    def respond() -> Response:
        law = fitted_law(**question.arguments, db=service.db)
        return download(f"law.{ending}", content_of(law), media_type)

    return await service.slow.answer(request, respond)


@router.get("/recipe", **described(RecipeAnswer, RECIPE, Format))
async def recipe(request: Request) -> Response:
    """Characterise the source of a future earthquake, as `smgadb recipe` does."""
    question, lane = Question.of(request, RECIPE, Format), service_of(request).quick
    return await lane.answer(request, lambda: question.record(characterised, "recipe"))
