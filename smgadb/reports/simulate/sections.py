"""The tables and figures of a scenario, which its report and its page in the library share."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from smgadb.answers.recipe import RecipeSource
from smgadb.answers.simulate import SimulationAnswer
from smgadb.physics.characterised import Outcome, Step
from smgadb.physics.simulate.measuring import PGA, PGV, SCALARS, shortened
from smgadb.physics.simulate.uncertainty import HIGH, LOW, MEDIAN
from smgadb.physics.units import Array
from smgadb.reports.page import Column, Table
from smgadb.reports.simulate import curves
from smgadb.reports.simulate.gmm import distance_figure
from smgadb.reports.simulate.maps import shaking_map
from smgadb.reports.simulate.method import preset_table, uncertainty_table
from smgadb.reports.simulate.observed import goodness_of_fit_figure, observed_tables
from smgadb.workflows.simulate.gmm import SecondOpinion
from smgadb.workflows.simulate.sites import spread_evenly
from smgadb.workflows.simulate.view import DrawnInput, ScenarioView, ShownSite

_MOST_SPECTRA = 9
_SITE_COLUMNS = (
    Column("site", "Site"),
    Column("rupture_distance_km", "Distance (km)"),
    Column("pga_m_s2", "PGA (m/s²)"),
    Column("total_p16_pga_m_s2", "16 %", 2),
    Column("total_p84_pga_m_s2", "84 %", 2),
    Column("pgv_m_s", "PGV (m/s)"),
    Column("total_p16_pgv_m_s", "16 %", 2),
    Column("total_p84_pgv_m_s", "84 %", 2),
    Column("pgd_m", "PGD (m)"),
    Column("arias_m_s", "Arias (m/s)"),
    Column("duration_s", "Duration (s)"),
    Column("jma_intensity", "JMA intensity"),
)
_TRUST_COLUMNS = (
    Column("site", "Site"),
    Column("greens_function", "Green's function"),
    Column("ground", "Site term"),
    Column("trusted_low_hz", "Trusted from (Hz)", 2),
    Column("trusted_high_hz", "to (Hz)", 2),
)
_PATCH_COLUMNS = (
    Column("patch", "Region"),
    Column("area_km2", "Area (km²)"),
    Column("moment_nm", "Moment (N m)"),
    Column("stress_drop_mpa", "Stress (MPa)"),
    Column("slip_m", "Slip (m)"),
    Column("rise_time_s", "Rise time (s)"),
    Column("division", "Nx × Nw × Nt"),
    Column("stress_ratio", "C"),
    Column("top_km", "Top (km)"),
    Column("bottom_km", "Bottom (km)"),
)


def draw_sections(
    view: ScenarioView, observed: Mapping[str, Array], opinion: SecondOpinion | None
) -> dict[str, Any]:
    """The variables of simulate/sections.html.

    The `observed` measures and the second `opinion` take the records and the source themselves,
    which only a run has.
    """
    panels, answer = spread_evenly(view.shown, _MOST_SPECTRA), view.answer
    # One map is enough to show where a lone site lies.
    layers = view.layers[: 1 if len(view.map.sites) == 1 else None]
    is_plotted = opinion or len(view.map.sites) > 2
    shares, fit = (answer["sensitivity"], answer["goodness_of_fit"]) if answer else ([], [])
    return {
        "view": view,
        "data": answer,
        "method": answer and answer.get("method"),
        "steps": answer and answer["recipe"] and read_steps(answer["recipe"]),
        "opinion": opinion,
        "one_panel": len(panels) == 1,
        "tables": _list_sites(view) | (_list_details(view, answer) if answer else {}),
        "figures": {
            "maps": {layer.name: shaking_map(view.map, layer) for layer in layers},
            "distance": is_plotted and distance_figure(view, observed, opinion),
            "response": curves.spectra_figure(view, panels, observed, True, opinion),
            "fourier": curves.spectra_figure(view, panels, observed, False),
            "shares": shares and curves.shares_figure(shares),
            "goodness_of_fit": fit and goodness_of_fit_figure(fit, view.band_hz),
        },
    }


def read_steps(recipe: RecipeSource) -> list[Step]:
    """The recipe's steps, from the words in which a result holds them."""
    return [
        Step(
            step["title"],
            tuple(step["equation"].split("; ")),
            tuple(
                Outcome(symbol, float(value), unit)
                for symbol, value, unit in re.findall(
                    r"(.+?) = ([^ ,]+) ?([^,]*)(?:, |$)", step["result"]
                )
            ),
            step["note"],
        )
        for step in recipe["steps"]
    ]


def _list_sites(view: ScenarioView) -> dict[str, Table]:
    method = view.answer and view.answer.get("method")
    rows = [
        _describe_site(site, method["sites_with_table"] if method else []) for site in view.shown
    ]
    inputs = [each._asdict() for each in view.inputs]
    return {
        "sites": Table("sites", [each for each in _SITE_COLUMNS if each.key in rows[0]], rows),
        "trust": Table("greens-functions", _TRUST_COLUMNS, rows),
        "inputs": Table("inputs", _name_columns(*DrawnInput._fields), inputs),
    }


def _list_details(view: ScenarioView, answer: SimulationAnswer) -> dict[str, Table]:
    patches = [{**p, "division": f"{p['nx']} × {p['nw']} × {p['nt']}"} for p in answer["patches"]]
    return {
        "preset": preset_table(answer["preset"]),
        "uncertainty": uncertainty_table(view, answer.get("method")),
        "patches": Table("patches", _PATCH_COLUMNS, patches),
        **observed_tables(answer),
        "dropped": Table(
            "dropped", _name_columns("station", "record", "reason"), answer["dropped"]
        ),
    }


def _describe_site(shown: ShownSite, with_table: Sequence[str]) -> dict[str, Any]:
    site = shown.site
    row = {**dict(zip(SCALARS, map(shortened, shown.of_source[MEDIAN]), strict=False)), **site}
    if shown.whole is not None:
        for name, level in (("p16", LOW), ("p84", HIGH)):
            row |= {
                f"total_{name}_{SCALARS[n]}": shortened(shown.whole[level, n]) for n in (PGA, PGV)
            }
    ground = site["vs30_m_s"] and f"Vs30 {site['vs30_m_s']:.4g} m/s"
    if site["greens_function"] != "stochastic":
        ground = "in the record"
    elif site["site"] in with_table:
        ground = f"from a table; {ground}"
    return row | {"ground": ground}


def _name_columns(*keys: str) -> list[Column]:
    return [Column(key, key.capitalize()) for key in keys]
