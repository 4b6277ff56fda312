"""The page of the intraslab recipe, worked for several magnitudes."""

from collections.abc import Mapping
from typing import Any

from smgadb.physics import recipe_bounds
from smgadb.reports.page import Column, Table
from smgadb.reports.website.figures import draws_figure, sizes_figure
from smgadb.reports.website.writer import SiteWriter
from smgadb.workflows.scaling.recipes import recipe_laws, source_record
from smgadb.workflows.scaling.relations import RELATIONS
from smgadb.workflows.scaling.uncertainty import UncertainRecipe, carry_through

_QUANTITIES = {
    "asperity_area_km2": "Asperity area (km²)",
    "short_period_level_nm_s2": "Short-period level (N m/s²)",
    "stress_drop_mpa": "Stress drop (MPa)",
    "rupture_area_km2": "Rupture area (km²)",
    "mean_slip_m": "Mean slip (m)",
}
_SUMMARY_COLUMNS = (
    Column("mw", "Mw", 2),
    Column("moment_nm", "Moment (N m)"),
    Column("n_asperities", "Asperities"),
    *(Column(key, heading) for key, heading in _QUANTITIES.items()),
)
_INTERVAL_COLUMNS = (
    Column("quantity", "Quantity"),
    Column("published", "Published laws"),
    Column("fitted", "Fitted laws"),
    Column("mean_low", "The mean: from", 2),
    Column("mean_high", "to", 2),
    Column("one_low", "One event: from", 2),
    Column("one_high", "to", 2),
)
_REGION_COLUMNS = (
    Column("region", "Region"),
    Column("area_km2", "Area (km²)"),
    Column("moment_nm", "Moment (N m)"),
    Column("slip_m", "Slip (m)"),
    Column("stress_mpa", "Stress (MPa)"),
    Column("rise_time_s", "Rise time (s)"),
)


def write_recipe(site: SiteWriter) -> None:
    request, laws = site.content.file.recipe, recipe_laws("intraslab")
    worked: list[dict[str, Any]] = []
    for mw, source in site.content.recipes.items():
        record = source_record(source)
        uncertain = carry_through(*site.content.recipe_fits, mw, request.vs_km_s)
        worked.append(
            {
                "mw": f"{mw:g}",
                "source": source,
                "record": record,
                "uncertain": uncertain,
                "intervals": uncertain and _intervals(record, uncertain),
                "regions": Table("regions", _REGION_COLUMNS, record["regions"]),
            }
        )
    middle = worked[len(worked) // 2]
    draws = middle["uncertain"] and draws_figure(middle["uncertain"].one, middle["source"])
    site.page(
        "recipe.html",
        "recipe.html",
        title="The intraslab recipe",
        worked=worked,
        middle=middle,
        law_caveats=[f"{RELATIONS[law.quantity].name}: {law.caveat}" for law in laws.all],
        bounds=recipe_bounds,
        fits=site.content.recipe_fits,
        summary=Table("recipe", _SUMMARY_COLUMNS, [each["record"] for each in worked]),
        sizes=site.figure("recipe-sizes", sizes_figure([each["source"] for each in worked])),
        draws=draws and site.figure("recipe-draws", draws),
    )


def _intervals(published: Mapping[str, Any], uncertain: UncertainRecipe) -> Table:
    rows = []
    for key, heading in _QUANTITIES.items():
        fitted = uncertain.fitted and getattr(uncertain.fitted, key)
        row = {"quantity": heading, "published": published[key], "fitted": fitted}
        for name, draws in (("mean", uncertain.mean), ("one", uncertain.one)):
            row[f"{name}_low"], row[f"{name}_high"] = draws.interval_of(key) or (None, None)
        rows.append(row)
    return Table("recipe-intervals", _INTERVAL_COLUMNS, rows)
