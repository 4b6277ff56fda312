import json
from urllib.parse import quote

import pytest

import smgadb
from smgadb.workflows.website.content import check_file

FILE = """
title = "Five and more"
seed = 7
[selection]
class = "intraslab"
method = "egf"
since = 2001
[[fits]]
law = "sa"
label = "recent"
[[fits]]
law = "sa"
since = 1990
slope = "free"
exclude = ["2001-geiyo"]
[[fits]]
law = "s"
[recipe]
magnitudes = [8.5]
"""


@pytest.mark.slow
def test_a_file_declares_the_selection_and_the_fits(cli, tmp_path):
    (tmp_path / "site.toml").write_text(FILE)
    out, db = tmp_path / "site", tmp_path / "db"
    done = cli("report", tmp_path / "site.toml", "--out", out, "--db", db)
    assert done.status == 0 and str(out / "index.html") in done.out
    result = json.loads((out / "result.json").read_text(encoding="utf-8"))
    assert [(fit["n_events"], fit["slope"]) for fit in result["fits"]] == [
        *((5, "fixed"), (10, "free"), (0, "fixed"))
    ]
    assert len(list(out.glob("events/*"))) == 5
    assert "extrapolation" in (out / "recipe.html").read_text(encoding="utf-8")

    assert cli("report", out / "resolved.toml", "--out", out, "--db", db).status == 0
    assert json.loads((out / "result.json").read_text(encoding="utf-8")) == result

    (out / "notes.txt").write_text("mine")
    (tmp_path / "site.toml").write_text('[selection]\nevent = "miyagi-oki-e1"\n')
    assert cli("report", tmp_path / "site.toml", "--out", out, "--db", db).status == 0
    assert [path.name for path in out.glob("events/*")] == ["2005-miyagi-oki-e1.html"]
    assert (out / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("name", ["japan-report.toml", "starters/report.toml"])
def test_the_shipped_files_have_a_law_for_every_fit(scenarios, name):
    fits = check_file(scenarios / name)["fits"]
    assert fits and [fit["note"] for fit in fits] == [None] * len(fits)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[selection]\nmin_mw = 9.9", "site.toml: selection: no earthquake"),
        ("[selection]\nminimum_mw = 6", "min_mw"),
        ('[selection]\nevent = "geiyo"\n[[fits]]\nlaw = "sa"\nregion = [1, 2]', "fits[1].region"),
        ('[selection]\nevent = "geiyo"\n[[comparisons]]\nmodels = ["none"]', "comparisons[1]"),
        (
            '[selection]\nevent = "geiyo"\n[recipe]\nvs_km_s = 3',
            "site.toml: recipe: the asperities",
        ),
        ('kind = "estimate"', "its kind is 'estimate'"),
    ],
)
def test_a_mistake_is_placed_in_the_file_and_writes_nothing(cli, tmp_path, text, said):
    (tmp_path / "site.toml").write_text(text)
    done = cli("report", tmp_path / "site.toml", "--out", tmp_path / "site")
    assert done.status == 2 and said in done.err
    assert not (tmp_path / "site").exists()


def test_a_selection_too_small_for_any_law_says_so(cli, tmp_path):
    (tmp_path / "few.toml").write_text('selection = { class = "intraslab", min_mw = 8 }')
    assert cli("report", tmp_path / "few.toml", "--out", tmp_path / "site").status == 0
    assert "too few for any law" in (tmp_path / "site/scaling-intraslab.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")
def test_a_dict_declares_a_site_and_stored_scenarios_get_pages(tmp_path):
    out, db = tmp_path / "site", tmp_path / "db"
    scenario = {
        "id": "宮城-small",
        "realisations": 2,
        "event": {
            "class": "intraslab",
            "magnitude": 5.5,
            "latitude": 38,
            "longitude": 141,
            "depth_km": 60,
        },
        "fault": {"strike_deg": 0, "dip_deg": 60},
        "sites": [{"name": "A", "latitude": 38.2, "longitude": 141}],
    }
    smgadb.simulate(scenario, out=tmp_path / "run", db=db, workers=1)
    declared = {"selection": {"event": ["geiyo"], "class": ["intraslab", "crustal"]}, "fits": []}
    front = smgadb.report(declared | {"recipe": {"magnitudes": [7]}}, out=out, db=db)
    assert 'href="scenarios.html"' in front.read_text("utf-8")
    assert f'href="scenarios/{quote("宮城-small")}.html"' in (out / "scenarios.html").read_text(
        "utf-8"
    )
    page = (out / "scenarios/宮城-small.html").read_text("utf-8")
    assert 'href="../index.html"' in page and "scenarios rerun 宮城-small@1" in page

    assert check_file(declared | {"scenarios": ["宮城-small@1"]}, db=db)["n_scenarios"] == 1
    assert (
        check_file({"selection": {"event": "geiyo", "min_mw": 6}, "fits": []}, db=db)["n_scenarios"]
        == 0
    )
    with pytest.raises(smgadb.InputError, match=r"^scenarios: .*absent"):
        smgadb.report(declared | {"scenarios": ["absent"]}, out=out, db=db)
