"""A stored scenario keeps its numbers when the presets change, or says that it has not."""

import hashlib
import tomllib
import warnings
from dataclasses import replace

import numpy as np
import pytest

import smgadb
from smgadb.files.declarative.preset_terms import RegionKeys
from smgadb.physics.simulate import stages
from smgadb.resources import shipped
from smgadb.workflows.simulate import presets
from smgadb.workflows.simulate.ensemble import Simulator
from smgadb.workflows.simulate.plan import plan_simulation
from tests.frozen import TESTS, unpacked

pytestmark = [
    pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning"),
    pytest.mark.usefixtures("blank_figures"),
]

# Release 0.2's PGA and PGV on EW, NS and UD, at the first site in the last realisation.
SHIPPED = {
    "crustal": [[5.20808, 0.620457], [4.63308, 0.541768], [2.92488, 0.535337]],
    "interplate": [[1.24619, 0.102919], [1.09155, 0.117469], [0.767611, 0.0740795]],
    "intraslab": [[1.66956, 0.129172], [1.9571, 0.142078], [0.96144, 0.081253]],
}


@pytest.fixture
def stronger_presets(monkeypatch):
    """A later release, in which today's three presets shake harder."""
    read = presets._shipped_file
    region = RegionKeys(frequencies_hz=[1], factors=[3], source="Made up.")

    def changed(name):
        is_todays = name in ("crustal", "interplate", "intraslab")
        return read(name).model_copy(update={"region": region}) if is_todays else read(name)

    monkeypatch.setattr(presets, "_shipped_file", changed)


@pytest.fixture(scope="module")
def frozen(tmp_path_factory):
    folders = {n: unpacked(TESTS / f"format_{n}", tmp_path_factory.mktemp("old")) for n in (1, 2)}
    return {n: folder / "workspace" for n, folder in folders.items()}


def peaks(plan, number=-1):
    motion = Simulator(plan.settings, plan.members[number]).motion(plan.sites[0])
    return np.abs(motion.series[:2]).max(axis=-1).T


def stored_file_and_peaks(name, db):
    keys = tomllib.loads(smgadb.show_scenario(name, db=db)["resolved_file"])
    rows = smgadb.open_result(name, db=db).table("measures").query("realisation == 1")
    return keys, rows[["pga_m_s2", "pgv_m_s"]].to_numpy()[:3]


@pytest.mark.parametrize("name", SHIPPED)
def test_release_2s_presets_give_its_numbers(name, scenarios, stronger_presets):
    keys = tomllib.loads((scenarios / f"{name}.toml").read_text("utf-8"))
    keys["fault"]["layout"] = "0.2"
    plan = plan_simulation(keys | {"preset": f"{name}-0.2"}, None, None)
    assert peaks(plan) == pytest.approx(np.array(SHIPPED[name]), rel=1e-4)


def test_kagoshima_gives_release_2s_numbers(scenarios, data):
    plan = plan_simulation(scenarios / "kagoshima-1997.toml", data / "records/kagoshima-1997", None)
    assert peaks(plan)[0] == pytest.approx([3.81042, 0.132934], rel=1e-4)
    assert plan.caveats == ()


def test_an_earlier_releases_preset_is_never_edited():
    names = ("crustal-0.2", "interplate-0.2", "intraslab-0.2", "plain")
    texts = ((shipped("catalog") / "presets" / f"{name}.toml").read_text("utf-8") for name in names)
    tables = repr([*map(tomllib.loads, texts)])
    assert hashlib.sha256(tables.encode()).hexdigest()[:16] == "7f6b1aaeea63e2de"


@pytest.mark.parametrize("name", ["crustal-mw6.1", "versioned@1"])
def test_a_scenario_of_release_2_reruns_and_exports_as_it_did(
    name, frozen, stronger_presets, tmp_path
):
    where = {"db": frozen[2], "out": tmp_path / "out"}
    stored = smgadb.open_result(name, db=frozen[2]).table("measures")
    again = smgadb.rerun_scenario(name, **where, workers=1)
    numbers = stored.columns[5:]
    np.testing.assert_allclose(again.table("measures")[numbers], stored[numbers], rtol=1e-3)
    suite = smgadb.export_scenario(name, count=2, scale=False, db=frozen[2], out=tmp_path / "suite")
    for motion in suite["motions"]:
        row = stored[(stored.realisation == motion["realisation"]) & (stored.component == "RotD50")]
        assert motion["pgv_m_s"] == pytest.approx(row.pgv_m_s.item(), rel=1e-4)
    assert not any("differ" in said for said in again.data["warnings"] + suite["warnings"])


def test_a_resolved_file_of_release_2_gives_its_own_numbers(frozen, stronger_presets):
    keys, stored = stored_file_and_peaks("crustal-mw6.1", frozen[2])
    plan = plan_simulation(keys, None, None)
    assert peaks(plan, 0) == pytest.approx(stored, rel=1e-4)
    assert (plan.scenario.preset.name, plan.caveats) == ("crustal (as stored)", ())
    del keys["preset"]
    assert (peaks(plan_simulation(keys, None, None), 0) > 2 * stored).all()


def test_a_resolved_file_of_release_1_gives_its_own_numbers_and_says_how(frozen):
    keys, stored = stored_file_and_peaks("crustal-mw6.1", frozen[1])
    plan = plan_simulation(keys | {"stations": ["XYZ"]}, None, None)
    assert peaks(plan, 0) == pytest.approx(stored, rel=0.01)
    (caveat,) = plan.caveats
    assert "release 0.1" in caveat and "`plain`" in caveat
    todays = plan_simulation(keys | {"preset": "crustal", "medium": {}}, None, None)
    own = plan_simulation(TESTS / "format_1/simulate.toml", None, None)
    assert (peaks(todays) == peaks(own)).all() and todays.caveats == ()


@pytest.mark.parametrize("preset", [None, "plain", {"path": {"q0": 90, "q_exponent": 0.5}}])
def test_a_stored_file_holds_its_preset(built, preset, request):
    first = plan_simulation(built.slab(179.9) | {"preset": preset}, None, None)
    keys = tomllib.loads(first.run().resolved_file)
    request.getfixturevalue("stronger_presets")
    again = plan_simulation(keys, None, None)
    assert again.run().id == first.run().id
    assert replace(again.settings.preset, name="") == replace(first.settings.preset, name="")
    looked_up = plan_simulation(keys | {"stored_preset": None}, None, None)
    assert (looked_up.settings.preset.region.factors == (3,)) == (preset != "plain")
    # The file's own choice still acts.
    assert (
        plan_simulation(keys | {"preset": "crustal"}, None, None).settings.preset.name == "crustal"
    )
    del keys["stored_preset"]["soil"]
    with pytest.raises(smgadb.InputError, match=r"stored_preset\.soil: is missing"):
        plan_simulation(keys, None, None)


def test_other_numbers_are_named_wherever_they_are_handed_over(db, tmp_path, monkeypatch):
    usual = stages.source_spectra
    # Only the vertical changes, which no median of a site shows.
    monkeypatch.setattr(stages, "source_spectra", lambda *given: usual(*given) * [[1], [1], [1.15]])
    monkeypatch.setattr("smgadb.api.simulate.simulation_page", lambda view, *_: str(view.warnings))
    words = "differ by up to 15 % from those that release"
    with warnings.catch_warnings(record=True, action="always") as said:
        again = smgadb.rerun_scenario("inland", out=tmp_path / "again", db=db, workers=1)
        suite = smgadb.export_scenario(
            "inland", site="Town", count=2, out=tmp_path / "suite", db=db
        )
        smgadb.open_result("inland@1", db=db).waveforms("Town", realisation=3)
    assert sum(words in str(warning.message) for warning in said) == 3
    assert words in again.data["warnings"][-1] and words in suite["warnings"][0]
    for name in ("again", "suite"):
        assert words in (tmp_path / name / "report.html").read_text("utf-8")
