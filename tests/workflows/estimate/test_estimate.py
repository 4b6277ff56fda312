import json

import pytest

import smgadb
from smgadb.files.declarative.estimate import EstimateFile
from smgadb.workflows.example import example_patch
from smgadb.workflows.runs import load_run_file

pytestmark = pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")

NO_SHIFT = {"origin_shift_s": 0}


@pytest.mark.slow
def test_the_example_comes_back_with_nothing_given(example, tmp_path, cli):
    done = cli("estimate", example, "--out", tmp_path, "--workers", 1, "--format", "json")
    found, truth = json.loads(done.out), example_patch(load_run_file(example, EstimateFile))
    assert found == json.loads((tmp_path / "result.json").read_text())
    assert found["area_km2"] == pytest.approx(truth.area_km2, rel=0.2)
    assert found["stress_drop_mpa"] == pytest.approx(truth.stress_drop_mpa, rel=0.2)
    page = (tmp_path / "report.html").read_text()
    assert found["synthetic"] and "are synthetic" in page and "Stations left out" in page
    assert "Search" in done.err and found["search"]["ended"] == "agreed"
    for row in found["intervals"][:3]:
        assert row["low"] < getattr(truth, row["parameter"]) < row["high"] < 4 * row["low"]
    assert found["verdicts"]["area_km2"] == "resolved"
    assert found["verdicts"]["patches"][0]["delay_s"] == "prior"
    saved = smgadb.sql(f"FROM model_summary WHERE model_id = '{found['model_id']}'")
    assert saved.asperity_area_km2[0] == pytest.approx(found["area_km2"])
    assert saved.area_verdict[0] == "resolved"


@pytest.mark.slow
def test_the_resolved_file_repeats_the_run_and_markup_stays_text(variant, tmp_path):
    title = '<script>alert("$x$")</script>'
    first = smgadb.estimate(variant(title=title), out=tmp_path / "a", workers=1)
    second = smgadb.estimate(tmp_path / "a/resolved.toml", out=tmp_path / "b", workers=1)
    assert first.data == second.data
    assert "<script>alert" not in first.report.read_text()


@pytest.mark.slow
def test_the_number_of_workers_changes_nothing(estimated):
    search = {"trials": 3, "individuals": 24, "generations": 10}
    keys = {"search": search, "checks": {"bootstrap": 12, "folds": 2}}
    one, two = estimated(workers=1, **keys), estimated(workers=2, **keys)
    assert (one.fit.model.source, one.ensemble.numbers) == (
        two.fit.model.source,
        two.ensemble.numbers,
    )
    assert one.fit.left_out.misfit == two.fit.left_out.misfit


def test_a_range_that_excludes_the_truth_warns_of_its_bound(estimated, true_patch):
    patch = true_patch | {"length_km": {"min": 4, "max": 5.5, "step": 0.25}}
    caveats = estimated(patches=[patch], search={"method": "grid"}).caveats
    assert any("patches[1].length_km ended on its bound, at 5.5" in text for text in caveats)


def test_trials_that_disagree_spend_the_budget_and_warn(estimated):
    found = estimated(patches=None, search={"most_trials": 6, "individuals": 8, "generations": 2})
    assert (found.fit.search.account["ended"], found.fit.search.account["trials"]) == ("budget", 6)
    assert any("trials disagree" in text for text in found.caveats)


def test_a_needless_patch_is_not_earned(estimated, true_patch):
    spare = {"nx": 2, "stress_ratio": 1.0}
    found = estimated(patches=[true_patch, spare], checks={"bootstrap": 0}, priors=NO_SHIFT)
    assert found.fewer_patches.left_out.misfit < found.fit.left_out.misfit
    assert any("not earned" in text for text in found.caveats)


def test_parameters_are_fixed_searched_shared_or_split_into_cases(prepared, true_patch):
    first = true_patch | {"length_km": [4, 6], "rupture_velocity_km_s": [2.4, 2.7, 3.0]}
    second = first | {key: {"same_as": 1} for key in ("length_km", "rupture_velocity_km_s")}
    second["delay_s"] = {"min": 1, "max": 2}
    search = {"cases_over": ["rupture_velocity_km_s"]}
    spaces = prepared(patches=[first, second], search=search).spaces
    speeds = [[p.axes["rupture_velocity_km_s"].values for p in s.patches] for s in spaces]
    assert speeds == [[(speed,)] * 2 for speed in (2.4, 2.7, 3.0)]
    names = [axis.name for axis in spaces[0].searched]
    assert sorted(names) == ["patches[1].length_km", "patches[2].delay_s", "priors.origin_shift_s"]


def test_combinations_may_be_written_out(prepared):
    cases = [[{"stress_ratio": c, "nx": n, "nw": n - 1, "nt": 3}] for c, n in ((2, 4), (1, 6))]
    labels = [space.label for space in prepared(ratio={"combinations": cases}).spaces[:2]]
    assert labels == ["C 2 N 4×3×3", "C 1 N 6×5×3"]


def test_small_events_rank_by_distance_mechanism_and_size(given, variant):
    good = given["small_events"][0] | {"id": "good", "strike_deg": 40, "dip_deg": 70, "rake_deg": 0}
    worse = [{"id": "turned", "rake_deg": 90}, {"id": "tiny", "moment_nm": 1e13}]
    worse.append({"id": "deep", "depth_km": 16})
    fault = {"strike_deg": 40, "dip_deg": 70, "rake_deg": 0}
    path = variant(small_events=[*(good | each for each in worse), good], fault=fault)
    ranking = smgadb.check(path)["small_events"]
    assert ranking[0]["small_event"] == "good"
    assert all(row["penalty"] > ranking[0]["penalty"] for row in ranking[1:])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("dip_deg = 70", "dip_dg = 70", "Did you mean 'dip_deg'?"),
        ("dip_deg = 70", "dip_deg = 120", "use 180 minus it"),
        ("latitude = 36.0\n", "latitude = 138.0\n", "swapped?"),
        ("moment_nm = 5e15", "moment_nm = 5e19", "[[small_events]] swapped?"),
        ("moment_nm = 1.5e18", "moment_nm = 1.5e25", "dyne cm"),
        ("2020-01-02T00:00:00Z", "2020-01-02T00:00:00+09:00", "time zones"),
        ("2020-01-02T00:00:00Z", "2020-01-02T00:00:00", "time zone"),
        ("delay_s = 0", "delay_s = 0\nwidth_km = 90\nstart_down = 4", "above the ground"),
        ("delay_s = 0", "delay_s = { same_as = 1 }", "earlier patch"),
        ("delay_s = 0", "delay_s = 0\nnx = 2.5", "whole number"),
        ("delay_s = 0", "delay_s = 0\nnx = 5000", "from 1 to 100"),
        ("delay_s = 0", "delay_s = 90", "window has ended"),
        ("synthetic = true", "misfit.window_s = [-12, -8]", "ending after S"),
        ("synthetic = true", 'search.method = "grid"', "in steps"),
        ("synthetic = true", "priors.depth_km = [18, 2]", "the top the shallower"),
        ("synthetic = true", "priors.depth_km = [20, 30]", "out of priors.depth_km"),
        ("synthetic = true", 'slip_model = "absent.fsp"', "absent.fsp"),
        ("synthetic = true", "band_hz = [0.2, 40]", "Nyquist"),
        ('kind = "estimate"', 'kind = "locate"', "its kind is 'locate'"),
    ],
)
def test_a_mistake_exits_2_and_says_what_to_change(example, tmp_path, cli, old, new, message):
    path = tmp_path / "mistake.toml"
    path.write_text(example.read_text().replace(old, new))
    records = example.parent / "synthetic-records"
    done = cli("estimate", path, "--records", records, "--out", tmp_path / "out")
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert not (tmp_path / "out").exists()
