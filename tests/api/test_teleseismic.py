import json

import pytest

import smgadb
from benchmarks.teleseismic import Case
from smgadb.files.declarative.base import load
from smgadb.files.declarative.teleseismic import TeleseismicFile

pytestmark = pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")


def test_table_1_of_the_paper_follows_from_its_inputs(cli, scenarios, tmp_path):
    file = scenarios / "miyagi-oki-2005-published.toml"
    finished = cli("teleseismic", file, "--out", tmp_path, "--no-save", "--format", "json")
    result = json.loads(finished.out)
    source = result["source"]
    printed = {
        "rupture_velocity_km_s": 2.53,
        "rupture_velocity_to_vs": 0.57,
        "stress_drop_mpa": 0.77,
        "apparent_stress_mpa": 0.065,
        "radiated_energy_j": 5.85e13,
        "energy_to_moment": 1.31e-6,
        "mean_slip_m": 0.33,
        "least_energy_to_moment": 1.84e-6,
        "radiation_efficiency": 0.32,
        "mode_iii_radiation_efficiency": 0.48,
    }
    assert {key: source[key] for key in printed} == pytest.approx(printed, rel=0.015)
    speeds_m_s = [source[f"{end}_particle_velocity_m_s"] for end in ("least", "most")]
    assert speeds_m_s == pytest.approx([0.11, 0.22], abs=0.01)
    assert source["stress_model"] == "frictional overshoot"
    assert list(result["auxiliary_plane"].values()) == pytest.approx([31, 76, 79], abs=1.1)
    assert result["model_id"] is None


def test_published_values_of_an_impossible_rupture_are_refused(cli, scenarios, tmp_path):
    text = (scenarios / "miyagi-oki-2005-published.toml").read_text()
    (tmp_path / "a.toml").write_text(text.replace("length_km = 73.4", "length_km = 734"))
    finished = cli("teleseismic", tmp_path / "a.toml", "--out", tmp_path / "out")
    assert finished.status == 2 and "25.3 km/s, faster than P" in finished.err


def test_a_result_beyond_the_catalogs_bounds_is_reported_and_not_saved(scenarios, tmp_path):
    text = (scenarios / "miyagi-oki-2005-published.toml").read_text()
    (tmp_path / "a.toml").write_text(text.replace("length_km = 73.4", "length_km = 2"))
    result = smgadb.teleseismic(tmp_path / "a.toml", out=tmp_path / "out")
    assert result.data["model_id"] is None
    assert "The catalog cannot hold this result" in result.report.read_text()


def test_the_starter_is_valid(scenarios):
    assert load(scenarios / "starters/teleseismic.toml", TeleseismicFile).event.depth_km == 36


def run_unlabelled(folder, db, event_id, **case):
    """Synthetic rows never enter a law, so in this scratch workspace they go without the label."""
    path = Case(n_stations=12, noise=0.03, fit="bootstrap = 50", **case).write(folder)
    event = f'id = "{event_id}"\nname = "<b>Test</b>"\nclass = "interplate"'
    text = path.read_text().replace("synthetic = true", 'id = "p"')
    path.write_text(text.replace('name = "Synthetic"', event))
    return smgadb.teleseismic(path, out=folder / "out", db=db)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    db = folder / "db"
    whole = run_unlabelled(folder / "whole", db, "all-around")
    return db, whole, run_unlabelled(folder / "part", db, "one-side", span_deg=150)


@pytest.mark.slow
def test_the_catalog_and_the_law_take_only_what_is_resolved(saved):
    db, whole, part = saved
    query = "FROM source_parameters WHERE model_id LIKE '%/p'"
    rows = smgadb.sql(query, db=db).set_index("model_id")
    assert rows.length_km["all-around/p"] == whole.data["source"]["length_km"]
    assert rows.moment_nm["one-side/p"] == part.data["source"]["moment_nm"] > 0
    for key in ("length_km", "rupture_area_km2", "rupture_mode", "stress_drop_mpa", "mean_slip_m"):
        assert part.data["source"][key] is None and rows[key].isna()["one-side/p"]
    law = json.dumps(smgadb.scaling(law="s", tectonic_class="interplate", db=db))
    assert "all-around" in law and "one-side" not in law


def test_the_events_page_shows_only_what_is_resolved(saved, tmp_path):
    db, whole, part = saved
    (tmp_path / "site.toml").write_text("fits = []\ncomparisons = []\n[selection]\nmine = true")
    site = smgadb.report(tmp_path / "site.toml", out=tmp_path / "site", db=db).parent
    first, second = ((site / f"events/{e}.html").read_text() for e in ("all-around", "one-side"))
    assert str(whole.data["source"]["length_km"]) in first and "Length (km)" in first
    assert str(part.data["source"]["moment_nm"]) in second and "Length (km)" not in second
    untrusted = part.table("parameters").set_index("parameter").untrusted_fit
    assert untrusted["length_km"] > 0 and str(untrusted["length_km"]) not in second


def test_the_report_answers_and_keeps_text_as_text(saved):
    _, whole, part = saved
    assert "bilateral rupture" in whole.summary and "km long" not in part.summary
    page = whole.report.read_text()
    assert page.count("<svg") == 7 and "<b>Test" not in page and "&lt;b&gt;Test" in page
    assert "the azimuthal gap is 222°" in part.report.read_text()


def test_the_resolved_file_repeats_the_run(saved, tmp_path):
    db, whole, _ = saved
    again = smgadb.teleseismic(whole.folder / "resolved.toml", out=tmp_path, db=db)
    assert again.data == whole.data


@pytest.mark.parametrize(
    ("name", "n_stations", "kagan_deg", "moment_ratio", "also"),
    [
        ("hawaii-2018", 42, 25, 0.089, "normalised"),
        ("illapel-2015", 7, 5, 0.41, "the azimuthal gap is 226°"),
    ],
)
def test_the_real_sets_run_to_the_documented_misses_and_claim_nothing(
    cli, data, scenarios, tmp_path, name, n_stations, kagan_deg, moment_ratio, also
):
    arguments = ("--records", data / "teleseismic" / name, "--out", tmp_path, "--format", "json")
    finished = cli("teleseismic", scenarios / f"{name}.toml", *arguments)
    result = json.loads(finished.out)
    assert "cannot be told apart" in finished.err and also in finished.err
    assert set(result["source"].values()) == {None} and result["model_id"] is None
    assert len(result["stations"]) == n_stations
    assert result["comparison"]["kagan_angle_deg"] == pytest.approx(kagan_deg, abs=2)
    assert result["comparison"]["moment_ratio"] == pytest.approx(moment_ratio, rel=0.05)


@pytest.mark.parametrize(
    ("file", "reason"),
    [
        ("peru-2010-one-array/teleseismic-105km.toml", "the stations span only"),
        ("east-cape-2021/teleseismic-53km.toml", "° away, at"),
        ("virginia-2011/teleseismic.toml", "° away, at"),
    ],
)
def test_a_mechanism_that_has_a_rival_or_no_coverage_is_not_saved(data, tmp_path, file, reason):
    result = smgadb.teleseismic(data / "teleseismic" / file, out=tmp_path).data
    assert reason in result["unresolved"]["mechanism"] and result["model_id"] is None
    assert result["verdicts"]["mechanism"] == "unresolved"
