"""What the front page and the page of the laws say of intraslab against crustal earthquakes."""

from typing import Any

from smgadb.reports.figures import BLUE, GREEN, GREY, VERMILION
from smgadb.reports.page import Column, Table
from smgadb.reports.website.figures import FactorRow, factor_figure
from smgadb.reports.website.writer import SiteWriter, law_link
from smgadb.workflows.scaling import effects
from smgadb.workflows.scaling.summary import fit_row
from smgadb.workflows.website.content import SiteContent

_INTERVAL = (Column("low", "95 % from", 2), Column("high", "to", 2))
_CONTRAST_COLUMNS = (
    Column("quantity", "Quantity"),
    Column("label", "Of", link="link"),
    Column("n_events", "Events"),
    Column("to", "Divided by the"),
    Column("value", "Ratio", 2),
    *_INTERVAL,
    Column("differs_in", "They differ in"),
)
_EFFECT_COLUMNS = (
    Column("regression", "Regression"),
    Column("effect", "Effect"),
    Column("factor", "Factor", 2),
    *_INTERVAL,
    Column("n_events", "Events"),
)
_INTRASLAB = "intraslab over crustal"
_COLOURS = {"intraslab": VERMILION, "interplate": GREEN, "one": GREY}


def contrast_parts(site: SiteWriter) -> dict[str, Any]:
    """The context of the macros in contrast.html."""
    contrast = site.content.contrast
    rows = [
        {"quantity": fit.relation.name, "label": fit.label, "link": law_link(fit)}
        | {"n_events": len(fit.points), "differs_in": differs_in, **ratio._asdict()}
        for fit, ratio, differs_in in contrast.ratios.values()
    ]
    factors = [
        FactorRow(
            e["regression"].capitalize(),
            e["effect"],
            (e["factor"], e["low"], e["high"]),
            _COLOURS.get(e["effect"].split()[0], BLUE),
        )
        for e in contrast.effects
    ]
    within = (e for e in contrast.effects if e["regression"] == effects.WITHIN_EARTHQUAKES)
    of_data = [e for e in within if e["effect"] != effects.SUBFAULTS]
    return {
        "ratios": {key: each.ratio for key, each in contrast.ratios.items()},
        "table": Table("contrast", _CONTRAST_COLUMNS, rows),
        "caveats": _caveats(site.content),
        "effects": Table("effects", _EFFECT_COLUMNS, contrast.effects),
        "figure": factors
        and site.figure("effects", factor_figure(factors, "Factor on the asperity area")),
        "alone": contrast.effect(effects.CLASS_ALONE, _INTRASLAB),
        "resolved": contrast.effect(effects.WITH_RESOLUTION, _INTRASLAB),
        "free": contrast.effect(effects.WITH_FREE_EXPONENT, _INTRASLAB),
        "teleseismic": contrast.effect(
            effects.WITH_RESOLUTION, "teleseismic over strong-motion data"
        ),
        "geodetic": contrast.effect(effects.WITH_RESOLUTION, "geodetic over strong-motion data"),
        "subfaults": contrast.effect(effects.WITH_RESOLUTION, effects.SUBFAULTS),
        "data_unconfirmed": bool(of_data) and all(e["low"] < 1 < e["high"] for e in of_data),
        "within": contrast.effect(effects.WITHIN_EARTHQUAKES, effects.SUBFAULTS),
    }


def _caveats(content: SiteContent) -> list[str]:
    caveats = list(content.caveats)
    if level := content.contrast.ratios.get("a"):
        if (row := fit_row(level.fit))["self_similarity_rejected"]:
            caveats.append(
                f"The intraslab short-period levels grow as the {row['free_slope']:.2f} power of "
                "the moment, not the 1/3 power. Their ratio is therefore a mean over these "
                "earthquakes, and changes with size."
            )
        if any(row["level_is_restored"] for row in content.models):
            caveats.append(
                "The powers of ten of the published short-period levels are restored from a "
                "damaged scan."
            )
    return caveats
