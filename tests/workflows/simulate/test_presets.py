"""Choosing a preset, writing one, and going beyond one."""

import hashlib
import json
import shutil
import tarfile
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smgadb
from benchmarks.targets import ensemble_of
from smgadb.errors import InputError
from smgadb.files.declarative.preset import SHIPPED_PRESETS
from smgadb.physics.simulate.measuring import DURATION, PGA, ROTD50
from smgadb.resources import shipped
from smgadb.workflows.simulate.ensemble import Simulator
from smgadb.workflows.simulate.plan import plan_simulation

SITE = {"name": "A", "latitude": 35.2, "longitude": 135.1}
SLAB = {"class": "intraslab", "magnitude": 7, "depth_km": 60}
OWN = "[path]\nq0 = 90\nq_exponent = 0.5\n"


def measured(plan):
    """The first realisation's RotD50 measures at the first site, by name."""
    measuring = plan.settings.measuring
    values = measuring.of(Simulator(plan.settings, plan.members[0]).motion(plan.sites[0]))
    return pd.Series(values[ROTD50], measuring.columns)


def test_every_shipped_number_is_cited_or_calibrated():
    files = sorted((shipped("catalog") / "presets").glob("*.toml"))
    assert sorted(file.stem for file in files) == sorted(SHIPPED_PRESETS)
    for file in files:
        tables = [v for v in tomllib.loads(file.read_text("utf-8")).values() if isinstance(v, dict)]
        assert all(table["source"] for table in tables)
        assert all("calibrated" in t for t in tables if t["source"].startswith("Fitted"))


def test_the_class_chooses_and_the_file_overrules(plan):
    assert [
        plan(**keys).scenario.preset.name for keys in ({}, {"event": SLAB}, {"preset": " Plain"})
    ] == [
        "crustal",
        "intraslab",
        "plain",
    ]
    assert plan(preset="plain", event=SLAB).settings.preset.high_cut.fmax_hz == 13.5


@pytest.mark.filterwarnings("ignore:The workspace was brought")
def test_the_plain_preset_repeats_a_run_of_the_first_release(tmp_path):
    frozen = Path(__file__).parents[2] / "format_1"
    shutil.copytree(frozen, tmp_path, dirs_exist_ok=True)
    with tarfile.open(frozen / "data.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    query = "SELECT * FROM measures WHERE realisation = 1 AND component = 'RotD50'"
    stored = smgadb.sql(query, db=tmp_path / "workspace").iloc[0]
    keys = tomllib.loads((frozen / "simulate.toml").read_text("utf-8"))
    found = measured(plan_simulation(keys | {"preset": "plain"}, None, None))
    scalars = found.index[: DURATION + 1]
    assert found[scalars].to_numpy() == pytest.approx(stored[scalars].to_numpy(float), rel=0.01)
    assert found.filter(like="psa").to_numpy() == pytest.approx(stored.psa_m_s2, rel=0.01)


def test_the_keys_of_medium_and_ground_keep_their_meaning(plan):
    usual = measured(plan())
    frequencies_hz = np.array(plan().settings.measuring.frequencies_hz)
    stiff = {"sites": [SITE | {"vs30_m_s": 900}]}
    cut = measured(plan(medium={"fmax_hz": 5}, **stiff)) / measured(plan(**stiff))
    expected = (1 + (frequencies_hz / 5) ** 4) ** -0.5
    # Higher up, the spectrum falls too fast across the band over which each value is taken.
    assert cut.filter(like="fas").to_numpy()[:12] == pytest.approx(expected[:12], rel=0.05)
    lossy = plan(medium={"q0": 50, "q_exponent": 0})
    assert measured(lossy)["fas_10hz_m_s"] < 0.05 * usual["fas_10hz_m_s"]
    path = next(
        term for term in lossy.scenario.preset.account(6)["terms"] if term["term"] == "path"
    )
    assert (path["values"], path["calibrated"]) == ("q0 = 50; q_exponent = 0", [])
    light = measured(plan(ground={"density_kg_m3": 1280}))
    assert light.iloc[PGA] == pytest.approx(1.25 * usual.iloc[PGA], rel=1e-4)
    assert measured(plan(ground={"vs_km_s": 0.9})).equals(measured(plan(**stiff)))


def test_soft_ground_raises_long_periods_and_yields_to_strong_shaking(plan):
    def soft_over_rock(magnitude, latitude):
        place = {"latitude": latitude}
        sites = [SITE | place | {"name": str(vs30), "vs30_m_s": vs30} for vs30 in (200, 760)]
        made = plan(event={"magnitude": magnitude}, sites=sites, realisations=12)
        soft, rock = np.median(ensemble_of(made), axis=1)
        return pd.Series(soft / rock, made.settings.measuring.columns)

    weak, strong = soft_over_rock(5.5, 36), soft_over_rock(7.3, 35.05)
    assert weak["psa_1s_m_s2"] > 1.5 * weak["psa_0.1s_m_s2"] and weak["duration_s"] > 1.2
    assert strong["fas_10hz_m_s"] < 0.6 * weak["fas_10hz_m_s"]


def test_the_shift_of_the_level_is_shown_and_leaves_the_recipe_alone(plan):
    event = {"class": "interplate", "magnitude": 8, "depth_km": 35}
    keys = {"event": event, "fault": {"dip_deg": 20}, "ground": {"vs_km_s": 0.76}}
    usual, without = (
        plan(**keys),
        plan(preset={"level": {"magnitudes": [7], "shifts_log10": [0]}}, **keys),
    )
    assert usual.members[0].recipe == without.members[0].recipe
    factor = usual.scenario.preset.account(8)["level_factor"]
    assert factor > 1.5
    assert measured(usual).iloc[PGA] == pytest.approx(
        factor * measured(without).iloc[PGA], rel=0.01
    )


@pytest.mark.parametrize(
    ("event", "dip_deg", "deepest_km"),
    [({"magnitude": 7, "depth_km": 16}, 80, 21), ({"class": "interplate", "magnitude": 9}, 15, 46)],
)
def test_a_fault_stays_in_the_seismogenic_layer(plan, event, dip_deg, deepest_km):
    def bottom_km(**keys):
        members = plan(event=event, fault={"dip_deg": dip_deg}, realisations=5, **keys).members
        return max(m.stochastic.model.patches[-1].corners_km()[:, 2].max() for m in members)

    assert bottom_km() <= deepest_km + 1e-6 < bottom_km(preset="plain")


def test_a_users_preset_is_hashed_and_is_not_needed_again(plan, tmp_path):
    (tmp_path / "My Region.TOML").write_text(OWN)
    first = plan(preset="My Region.TOML", event=SLAB)
    assert (first.scenario.preset.name, first.settings.preset.path.q0) == ("My Region", 90)
    assert first.settings.preset.duration == plan(event=SLAB).settings.preset.duration
    run = first.run()
    assert list(run.input_hashes.values()) == [hashlib.sha256(OWN.encode()).hexdigest()]
    (tmp_path / "My Region.TOML").unlink()
    again = plan_simulation(tomllib.loads(run.resolved_file), None, None)
    assert again.run().id == run.id != plan(event=SLAB).run().id
    assert measured(again).equals(measured(first))


def test_the_starter_checks_and_runs(cli, plan, tmp_path):
    (tmp_path / "own.toml").write_text((shipped("scenarios") / "starters/preset.toml").read_text())
    checked = json.loads(cli("check", tmp_path / "own.toml", "--format", "json").out)
    assert checked["own_tables"] == ["limits", "path", "high_cut"] and not checked["warnings"]
    assert plan(preset="own.toml").scenario.preset.name == "my-region"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[path]\nq0 = 90", r"own.toml: path.q_exponent.*is missing"),
        ("[region]\nfrequencies_hz = [1, 2]\nfactors = [1]", r"line 3.*has 1 value, but freq"),
        ("[region]\nfrequencies_hz = [2, 1]\nfactors = [1, 1]", "1 follows 2"),
        ("[region]\nfrequencies_hz = [1]\nfactors = [-0.2]", "not their logarithms"),
        ("[region]\nfrequencies_hz = [1]\nfactors = []", "at least 1 item"),
        ("[high_cut]\nkappa_s = 40", "Give it in seconds"),
        ('[high_cut]\nkappa_s = 0.04\ncalibrated = ["kappa"]', "Did you mean 'kappa_s'"),
        ('kind = "simulate"', "own.toml: its kind is 'simulate', not 'preset'"),
        (None, "own.toml: .*(not exist|No such|not found)"),
    ],
)
def test_a_mistake_names_the_presets_file(plan, tmp_path, text, message):
    if text:
        (tmp_path / "own.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        plan(preset="own.toml")


def test_an_unknown_name_gets_a_suggestion(plan):
    with pytest.raises(InputError, match=r"preset \(line \d+\).*Did you mean 'crustal'"):
        plan(preset="crustl")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"event": {"magnitude": 4.5}}, "Mw 5.5 to 7.5. At 4.5"),
        ({"event": {"depth_km": 40}}, "depths of 0 to 25 km. At 40.0 km"),
        ({"event": SLAB | {"depth_km": 150}}, "intraslab preset holds for hypocentres"),
        ({"sites": [SITE, SITE | {"name": "Far", "latitude": 38}]}, "extrapolated at Far (3"),
        ({"sites": [SITE | {"vs30_m_s": 120}]}, "180 to 1500 m/s. It is extrapolated at A (120"),
        ({"preset": "interplate"}, "interplate earthquakes, and this one is crustal"),
    ],
)
def test_each_limit_is_warned_of(plan, keys, words):
    (caveat,) = plan(**keys).caveats
    assert words in caveat


def test_the_demo_is_within_its_preset(scenarios):
    assert plan_simulation(scenarios / "intraslab.toml", None, None).caveats == ()


def test_a_map_gives_vs30_to_the_sites_that_state_none(plan, tmp_path):
    header = "ncols 2\nnrows 1\nxllcorner 135\nyllcorner 35\ncellsize 0.5\nNODATA_value -1\n"
    (tmp_path / "vs30.asc").write_text(header + "250 -1\n")
    sites = [SITE, SITE | {"name": "B", "vs30_m_s": 600}, SITE | {"name": "C", "longitude": 135.7}]
    grid = {"latitude": [35.3, 35.3], "longitude": [135.3, 135.7], "spacing_km": 30}
    made = plan(sites=sites, grid=grid, ground={"vs30_grid": "vs30.asc", "vs_km_s": 0.5})
    assert [site.term.vs30_m_s for site in made.sites] == [250, 600, 500, 250, 500]
    assert made.caveats == ("vs30.asc has no Vs30 for 1 site (C). There the ground has 500 m/s.",)
    assert list(made.run().input_hashes) == [str(tmp_path / "vs30.asc")]
    assert measured(made).equals(measured(plan(sites=[SITE | {"vs30_m_s": 250}])))
