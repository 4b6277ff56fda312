"""The ground-motion models against OpenQuake's values for the same faults and sites."""

import logging
import warnings
from contextlib import nullcontext
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from smgadb.physics.attenuation import si_midorikawa_pga_m_s2, si_midorikawa_pgv_m_s
from smgadb.physics.geometry import Position
from smgadb.physics.gmm import GmmEarthquake, footwall_site, gmm_earthquake, gmm_site, gmms_of
from smgadb.physics.source import Patch, SourceModel

PERIODS_S = np.array([0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5])
CELL = ["class", "mw", "distance_km"]


def fault_of(row):
    """It strikes north, with the middle of its top edge under the origin."""
    across_km = (row.hypo_depth_km - row.ztor_km) / np.tan(np.radians(row.dip_deg))
    patch = Patch(
        start_km=(-across_km, 0.0, row.ztor_km),
        start_subfault=(1.0, 0.5),
        strike_deg=0,
        dip_deg=row.dip_deg,
        rake_deg=row.rake_deg,
        length_km=row.length_km,
        width_km=row.width_km,
        **dict.fromkeys(("nx", "nw", "nt", "stress_ratio", "rise_time_s", "small_moment_nm"), 1),
        rupture_velocity_km_s=3,
    )
    return SourceModel(Position(0, 0, row.hypo_depth_km), (patch,)), across_km


def site_of(row, vs30_m_s):
    model, across_km = fault_of(row)
    return gmm_site(model, np.array([row.x_km - across_km, row.y_km, 0]), row.rrup, vs30_m_s)


@pytest.fixture(scope="module")
def places(data):
    return pd.read_csv(data / "prediction/grid_sites.csv")


@pytest.fixture(scope="module")
def compared(data, places):
    """Ours beside theirs, each the geometric mean over six azimuths, at every other distance."""
    rows = []
    for (name, mw, distance_km), cell in list(places.groupby(CELL))[::2]:
        earthquake = gmm_earthquake(name, mw, fault_of(cell.iloc[0])[0])
        for gmm in gmms_of(name):
            for vs30_m_s in (300, 760):
                sites = [site_of(row, vs30_m_s) for row in cell.itertuples()]
                found = [gmm.predict(earthquake, site).at(PERIODS_S) for site in sites]
                values = {
                    "measure": ["pga", "pgv", *["psa"] * len(PERIODS_S)],
                    "period_s": [np.nan, np.nan, *PERIODS_S],
                    "median": np.exp(np.log([each.medians for each in found]).mean(axis=0)),
                    "sigma": np.mean([each.sigmas for each in found], axis=0),
                }
                cell_keys = dict(zip(CELL, (name, mw, distance_km), strict=True))
                rows.append(
                    pd.DataFrame(values | cell_keys | {"vs30_m_s": vs30_m_s, "ours": gmm.name})
                )
    return pd.concat(rows).merge(pd.read_csv(data / "prediction/gmm_reference.csv"))


def test_distances_are_those_of_the_reference(places):
    sites = [site_of(row, 760) for row in places.itertuples()]
    assert [s.joyner_boore_km for s in sites] == pytest.approx(list(places.rjb), abs=0.01)
    assert [s.across_km for s in sites] == pytest.approx(list(places.rx), abs=0.01)


@pytest.mark.parametrize(
    ("ours", "theirs", "within"),
    [
        ("Boore et al. (2014)", "BSSA14", 0.001),
        ("Chiou & Youngs (2014)", "CY14", 0.011),
        ("Morikawa & Fujiwara (2013)", "MF13", 0.001),
    ],
)
def test_medians_and_sigmas_are_those_of_openquake(compared, ours, theirs, within):
    own = compared[(compared.ours == ours) & (compared.model == theirs)]
    assert len(own) > 200
    np.testing.assert_allclose(own["median"], own.median_si, rtol=within)
    np.testing.assert_allclose(own.sigma, own.sigma_ln, rtol=0.001)


def test_bc_hydro_lies_near_the_model_that_succeeded_it(compared):
    own = compared[(compared.ours == "BC Hydro (2016)") & (compared.model == "AG20_global")]
    for _, each in own.groupby("class"):
        assert np.sqrt(np.mean(np.log(each["median"] / each.median_si) ** 2)) < np.log(1.45)


def test_nothing_is_given_beyond_a_models_own_periods():
    earthquake = GmmEarthquake("intraslab", 7, 60, 45, 50, 90)
    site = footwall_site(earthquake, 80, 400)
    hydro, morikawa = (
        g.predict(earthquake, site).at(np.array([0.03, 1, 12])) for g in gmms_of("intraslab")
    )
    assert np.isfinite(hydro.medians).tolist() == [True, False, True, True, False]
    assert np.isfinite(morikawa.medians).tolist() == [True, True, False, True, False]


@pytest.mark.filterwarnings("error")
def test_extrapolating_is_told_by_covers_and_not_by_pygmm(monkeypatch, capsys):
    monkeypatch.setattr(logging.getLogger(), "handlers", [])
    earthquake = GmmEarthquake("crustal", 8.7, 10, 0, 45, -90)
    site = footwall_site(earthquake, 100, 400)
    for gmm in gmms_of("crustal"):
        assert np.isfinite(gmm.predict(earthquake, site).medians).all()
    assert [gmm.covers(earthquake, site) for gmm in gmms_of("crustal")] == [False, False, True]
    assert (capsys.readouterr().err, logging.getLogger().handlers) == ("", [])


@pytest.mark.parametrize("relation", [si_midorikawa_pga_m_s2, si_midorikawa_pgv_m_s])
def test_si_midorikawa_stops_growing_at_mw_8_3(relation):
    below, at, above = (relation("interplate", mw, 25, 100) for mw in (8.2, 8.3, 9.1))
    assert below < at == above


# Mw 6.8 on a fault that dips 45 degrees from 2 km down and is 15 km wide, on ground of 400 m/s.
# By rake and place across the strike: the rupture distance, and OpenQuake 3.26.2's PGA and response
# at 1 s in g, for Boore et al. and for Chiou & Youngs.
DIPPING = [
    (90, 8, 7.071, (0.5366, 0.5462), (0.6213, 0.5976)),
    (90, -8, 8.246, (0.3289, 0.3339), (0.3902, 0.4111)),
    (-90, 8, 7.071, (0.4434, 0.4501), (0.4554, 0.4789)),
    (270, -8, 8.246, (0.2712, 0.2747), (0.2850, 0.3291)),
    (-45, 8, 7.071, (0.4434, 0.4501), (0.5727, 0.5465)),
    (-135, -8, 8.246, (0.2712, 0.2747), (0.3594, 0.3757)),
    (30, 8, 7.071, (0.5523, 0.5504), (0.6213, 0.5976)),
]


@pytest.mark.parametrize(("rake_deg", "x_km", "rupture_km", "boore_g", "chiou_youngs_g"), DIPPING)
def test_rake_and_hanging_wall_act_as_in_openquake(
    rake_deg, x_km, rupture_km, boore_g, chiou_youngs_g
):
    fault = {"hypo_depth_km": 8, "ztor_km": 2, "dip_deg": 45, "length_km": 40, "width_km": 15}
    row = SimpleNamespace(**fault, rake_deg=rake_deg, x_km=x_km, y_km=0, rrup=rupture_km)
    earthquake = gmm_earthquake("crustal", 6.8, fault_of(row)[0])
    for gmm, expected_g in zip(gmms_of("crustal"), (boore_g, chiou_youngs_g), strict=False):
        medians = gmm.predict(earthquake, site_of(row, 400)).at(np.array([1.0])).medians
        assert medians[[0, 2]] / 9.80665 == pytest.approx(expected_g, rel=0.011), gmm.name


@pytest.mark.parametrize(
    ("magnitude", "rake_deg", "vs30_m_s", "top_km", "covered"),
    [
        (7.9, -90, 160, 0, [False, False]),
        (8.4, 90, 400, 0, [True, False]),
        (7.1, -90, 400, 0, [False, True]),
        (7.0, -90, 180, 0, [True, True]),
        (8.4, -45, 400, 0, [False, True]),
        (8.4, 0, 160, 0, [True, False]),
        (8.5, None, 400, 0, [True, True]),
        (3.2, 0, 400, 5, [True, False]),
        (6.0, 0, 400, 22, [True, False]),
    ],
)
def test_a_model_is_extrapolated_just_where_pygmm_complains(
    magnitude, rake_deg, vs30_m_s, top_km, covered, caplog, monkeypatch, recwarn
):
    monkeypatch.setattr(warnings, "catch_warnings", lambda **_: nullcontext())
    earthquake = GmmEarthquake("crustal", magnitude, top_km + 5, top_km, 60, rake_deg)
    site = footwall_site(earthquake, 50, vs30_m_s)
    for gmm, expected in zip(gmms_of("crustal"), covered, strict=False):
        caplog.clear(), recwarn.clear()
        gmm.predict(earthquake, site)
        complaints = [*caplog.records, *(w for w in recwarn if w.category is UserWarning)]
        assert gmm.covers(earthquake, site) == (not complaints) == expected, gmm.name
