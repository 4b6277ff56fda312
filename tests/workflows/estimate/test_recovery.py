"""The papers' set-ups on synthetic records, with short searches; `benchmarks.recovery` runs all."""

import pytest

from benchmarks.planted.papers import plant, published_patches, with_search
from benchmarks.recovery import recover
from smgadb.files.declarative.parameters import Range
from smgadb.workflows.estimate.candidates import Candidates
from smgadb.workflows.estimate.prepare import prepare
from smgadb.workflows.estimate.rounds import count_models


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "n_models", "search"),
    [
        ("fukuoka-2005", 1_600_000, {"trials": 3, "individuals": 60, "generations": 120}),
        ("miyagi-oki-2005", 8_000_000, {"trials": 1, "individuals": 80, "generations": 120}),
        ("tohoku-2011-miyagi", 400_000, {"trials": 1, "individuals": 40, "generations": 40}),
        ("tohoku-2011-fukushima", 975_000, {"trials": 2, "individuals": 60, "generations": 50}),
    ],
)
def test_the_papers_model_comes_back(name, n_models, search, tmp_path):
    truth = published_patches(name, tmp_path / "db")
    file = plant(name, truth, 1, tmp_path / "records")
    assert count_models(prepare(file, Candidates.read(file))) == n_models
    short = with_search(file, method="genetic", cases_over=[], **search)
    assert recover(short, truth, workers=1)["recovered"]


def test_a_coarse_grid_finds_the_planted_node(tmp_path):
    truth = published_patches("tohoku-2011-fukushima", tmp_path / "db")
    file = plant("tohoku-2011-fukushima", truth, 2, tmp_path / "records")
    coarse = {"subfault_length_km": Range(min=3, max=9, step=2), "small_rise_time_s": [0.2, 0.34]}
    file.patches[0] = file.patches[0].model_copy(update=coarse)
    found = recover(file, truth, workers=1)
    assert found["models"] == 4 * 2 * 4 * 25 * 25
    assert found["same_starting_subfaults"] and found["area_error"] == 0


def test_each_patch_takes_its_level_from_its_own_wave_packet(tmp_path):
    truth = published_patches("tohoku-2011-miyagi", tmp_path / "db")
    file = plant("tohoku-2011-miyagi", truth, 1, tmp_path / "records")
    own = {"nx": None, "stress_ratio": None, "ratio_window_s": (-3.0, 27.0)}
    patches = [patch.model_copy(update=own) for patch in file.patches]
    # The planted records are not attenuated, so there is no Q to correct for.
    medium = file.medium.model_copy(update={"q0": 1e9})
    file = file.model_copy(update={"patches": patches, "medium": medium})
    packets = prepare(file, Candidates.read(file)).ratios[1:]
    for ratio, patch in zip(packets, truth, strict=True):
        assert ratio.fit.high_level == pytest.approx(patch.stress_ratio * patch.nx, rel=0.2)
