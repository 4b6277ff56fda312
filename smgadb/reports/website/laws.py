"""The pages of the scaling laws: all together, and class by class."""

from collections.abc import Sequence
from typing import Any

from smgadb.files.laws import published_laws, published_relations
from smgadb.reports.compare import known_table
from smgadb.reports.page import Column, Table, number
from smgadb.reports.scaling import class_style, scaling_figure
from smgadb.reports.website.figures import FactorRow, factor_figure, levels_figure
from smgadb.reports.website.writer import Saved, SiteWriter, class_name, class_page, law_link
from smgadb.workflows.compare.consistency import RESTORED_CAVEAT
from smgadb.workflows.scaling.fits import LawFit, Ratio
from smgadb.workflows.scaling.relations import RELATIONS
from smgadb.workflows.scaling.summary import event_rows, fit_row, relation_row

_FIT_COLUMNS = (
    Column("quantity", "Quantity"),
    Column("label", "Events", link="link"),
    Column("n_events", "n"),
    Column("coefficient", "Coefficient"),
    Column("coefficient_low", "95 % from"),
    Column("coefficient_high", "to"),
    Column("exponent", "Exponent"),
    Column("sigma_log10", "σ (log₁₀)", 2),
    Column("free_slope", "Free exponent", 2),
    Column("verdict", "Self-similarity"),
)
_DEPTH_COLUMNS = (
    *_FIT_COLUMNS[:3],
    Column("per_10_km", "Factor per 10 km"),
    Column("per_10_km_low", "95 % from"),
    Column("per_10_km_high", "to"),
    Column("verdict", "Trend with depth"),
)
_RATIO_COLUMNS = (
    Column("quantity", "Quantity"),
    Column("label", "Events", link="link"),
    Column("to", "Divided by"),
    Column("value", "Ratio", 2),
    Column("low", "95 % from", 2),
    Column("high", "to", 2),
)
_RELATION_COLUMNS = (
    Column("source", "Published relation"),
    Column("applies_to", "For"),
    Column("a", "a", decimals=3),
    Column("b", "b", decimals=3),
    Column("sigma_log10", "σ (log₁₀)", 2),
    Column("min_mw", "From Mw"),
    Column("max_mw", "To Mw"),
    Column("ratio", "Our events over it", 2),
)
_LEVEL_COLUMNS = (
    Column("model_id", "Model", link="link"),
    Column("predicted_level_nm_s2", "Predicted A (N m/s²)"),
    Column("observed_level_nm_s2", "Observed A (N m/s²)"),
    Column("level_ratio", "Ratio", 2),
    Column("vs_km_s", "S velocity (km/s)", 2),
    Column("vs_is_assumed", "Assumed"),
)
_PULSE_COLUMNS = (
    Column("model_id", "Model", link="link"),
    Column("pulse_width_s", "Pulse width (s)"),
    Column("pulse_area_km2", "Rupture area (km²)"),
    Column("pulse_moment_nm", "Predicted moment (N m)"),
    Column("moment_nm", "Observed moment (N m)"),
    Column("pulse_moment_ratio", "Ratio", 2),
)


def _ratio_table(fits: Sequence[LawFit]) -> Table:
    """Each fit over the published crustal law, and over the crustal fit of the same quantity."""
    rows = []
    for fit in (fit for fit in fits if not fit.relation.by_depth):
        ratios: list[Ratio | None] = [*fit.ratios_to_published()[-1:]]
        if fit.tectonic_class != "crustal":
            crustal = (other for other in fits if other.tectonic_class == "crustal")
            ratios += [fit.ratio_to(o) for o in crustal if o.request.law == fit.request.law]
        rows += [_named(fit) | ratio._asdict() for ratio in ratios if ratio]
    return Table("ratios", _RATIO_COLUMNS, rows)


def write_laws(site: SiteWriter, contrast: dict[str, Any]) -> dict[str, Saved]:
    """Returns the figures of all classes together, by law."""
    fits = site.content.fits
    tabs = {"scaling.html": "All together"} | {class_page(fit): _group(fit) for fit in fits}
    figures = {
        law: site.figure(law, scaling_figure(group, links=site.links))
        for law, group in _by_law(fits).items()
        if any(fit.points for fit in group)
    }
    against = [
        FactorRow(fit.relation.name, fit.label, ratios[-1][1:], class_style(fit.tectonic_class)[0])
        for fit in fits
        if (ratios := fit.ratios_to_published())
    ]
    times = "Times the published crustal law, at the same moment"
    smgas = site.linked(row for row in site.content.models if row["method"] == "egf")
    levels = [row for row in smgas if row["level_ratio"]]
    site.page(
        "scaling.html",
        "scaling.html",
        title="Scaling laws",
        tabs=tabs,
        current="scaling.html",
        contrast=contrast,
        fits=fits,
        **_fit_tables(fits),
        figures=[(RELATIONS[law], saved) for law, saved in figures.items()],
        ratios=_ratio_table(fits),
        ratio_figure=against and site.figure("ratios", factor_figure(against, times)),
        levels=Table("predicted-levels", _LEVEL_COLUMNS, levels),
        levels_figure=levels and site.figure("predicted-levels", levels_figure(levels, site.links)),
        levels_caveats=[RESTORED_CAVEAT] if any(row["level_is_restored"] for row in levels) else [],
        pulses=Table("pulses", _PULSE_COLUMNS, [r for r in smgas if r["pulse_moment_ratio"]]),
        published=published_laws(),
        relations=RELATIONS,
        read_in={each.source: each.read_in for each in published_relations()},
    )
    for name in list(tabs)[1:]:
        own = [fit for fit in fits if class_page(fit) == name]
        site.page(
            name,
            "class.html",
            "scaling.html",
            title=f"Scaling laws: {tabs[name].lower()}",
            tabs=tabs,
            current=name,
            leading=_leading(own),
            **_fit_tables(own),
            laws=[_law_section(site, group) for group in _by_law(own).values()],
        )
    return figures


def _leading(fits: Sequence[LawFit]) -> LawFit | None:
    """Of the fits of the first quantity that has a law, the one with the most earthquakes."""
    groups = _by_law([fit for fit in fits if fit.line]).values()
    return max(next(iter(groups), []), key=lambda fit: len(fit.points), default=None)


def _group(fit: LawFit) -> str:
    return (fit.tectonic_class or "pooled classes").replace(",", " and ").capitalize()


def _by_law(fits: Sequence[LawFit]) -> dict[str, list[LawFit]]:
    groups = {law: [fit for fit in fits if fit.request.law == law] for law in RELATIONS}
    return {law: group for law, group in groups.items() if group}


def _named(fit: LawFit) -> dict[str, Any]:
    unit = f" ({fit.relation.unit})" if fit.relation.unit else ""
    return {"quantity": fit.relation.name, "unit": unit, "label": fit.label, "link": law_link(fit)}


def _fit_tables(fits: Sequence[LawFit]) -> dict[str, Any]:
    """The fits that have a law; the others are named beside their figures."""
    by_moment, by_depth = [], []
    for fit in (fit for fit in fits if fit.line):
        row: dict[str, Any] = {**fit_row(fit), **_named(fit)}
        if fit.relation.by_depth and fit.free:
            for end in ("", "_low", "_high"):
                row[f"per_10_km{end}"] = 10 ** (10 * row[f"free_slope{end}"])
            verdict = "significant" if row["depends_on_depth"] else "not significant"
            by_depth.append(row | {"verdict": verdict})
        elif not fit.relation.by_depth:
            verdicts = {True: "rejected", False: "not rejected", None: "not tested"}
            row["verdict"] = verdicts[row["self_similarity_rejected"]]
            by_moment.append(row | {"quantity": row["quantity"] + row["unit"]})
    return {
        "by_moment": Table("laws", _FIT_COLUMNS, by_moment),
        "by_depth": Table("depth-trends", _DEPTH_COLUMNS, by_depth),
    }


def _law_section(site: SiteWriter, fits: Sequence[LawFit]) -> dict[str, Any]:
    law, relation = fits[0].request.law, fits[0].relation
    name = f"{class_name(fits[0])}-{law}"
    columns = (
        Column("name", "Event", link="link"),
        Column("mw", "Mw"),
        Column("depth_km", "Depth (km)"),
        Column("value", relation.name + _named(fits[0])["unit"]),
        Column("n_averaged", "Values averaged"),
        Column("mine", "With your own"),
        Column("verdict", "Verdict"),
        Column("residual_log10", "Residual (log₁₀)", 2),
        Column("change_without_percent", "Law without it (%)", 2),
        Column("slope_change_without", "Slope without it", 2),
        Column("cooks_distance", "Cook's distance", 2),
    )
    entries = []
    for fit in fits:
        rows = site.linked({**row, "mine": row["mine"] or None} for row in event_rows(fit))
        row = fit_row(fit)
        entries.append(
            {
                "fit": fit,
                "row": row,
                "p": _p_text(row["slope_p_value"]),
                "ratios": fit.ratios_to_published(),
                "heaviest": max(rows, key=lambda r: r["cooks_distance"]) if fit.line else None,
                "relations": known_table(
                    f"{name}-relations",
                    _RELATION_COLUMNS,
                    [relation_row(fit, each) for each in fit.relations if fit.points],
                ),
                "events": known_table(name, columns, rows),
            }
        )
    drawn = any(fit.line for fit in fits)
    figure = site.figure(name, scaling_figure(fits, links=site.links)) if drawn else None
    return {"law": law, "relation": relation, "figure": figure, "entries": entries}


def _p_text(p_value: float | None) -> str:
    return "p < 0.002" if p_value is not None and p_value < 0.002 else f"p = {number(p_value, 2)}"
