import json
import subprocess
import sys

import duckdb
import pytest

import smgadb
from smgadb.answers import catalog as answers
from smgadb.files.declarative.study import Study
from smgadb.storage.catalog.write import save_study
from smgadb.storage.workspace import Workspace

TOHO_OKI = "1994-hokkaido-toho-oki"


def events(**filters):
    return set(smgadb.models(mine=False, **filters).event_id)


@pytest.mark.parametrize(
    ("filters", "expected"),
    [
        ({"tectonic_class": "Interplate", "method": "egf"}, {"2005-miyagi-oki", "2011-tohoku"}),
        ({"min_mw": 9}, {"2004-sumatra", "2011-tohoku"}),
        ({"max_mw": 4.2}, {"1998-hida-swarm-08"}),
        ({"min_depth_km": 106, "method": "egf"}, {"1999-south-of-kushiro", "2001-southern-iwate"}),
        ({"max_depth_km": 1.9, "until": 1998}, {"1998-hida-swarm-16"}),
        ({"since": 2010, "until": "2011", "method": "egf"}, {"2010-jiashian", "2011-tohoku"}),
        ({"since": "16 August 2005", "until": "2005-08-16"}, {"2005-miyagi-oki"}),
        ({"region": "12/13/42/44", "min_mw": 5.9, "until": 2008}, {"1997-colfiorito-2"}),
        ({"region": (170, -150, -50, 25), "since": 2018}, {"2021-east-cape", "2018-hawaii"}),
        ({"region": (170, 210, -50, 25), "since": 2018}, {"2021-east-cape", "2018-hawaii"}),
        ({"event": "DÜZCE"}, {"1999-duzce"}),
        ({"tectonic_class": "unknown", "since": 2018}, {"2018-hawaii"}),
        ({"tectonic_class": ["deep", "intraslab"], "min_mw": 8.15}, {"2013-okhotsk", TOHO_OKI}),
        ({"tectonic_class": "deep, intraslab", "min_mw": 8.15}, {"2013-okhotsk", TOHO_OKI}),
        ({"event": ("duzce", 1906)}, {"1999-duzce", "1906-san-francisco"}),
        ({"study": ["hwang-2010", "miyake-2003"]}, {"2005-miyagi-oki", "1997-kagoshima"}),
        ({"data_kind": "geodetic", "until": 1920}, {"1906-san-francisco"}),
        ({"method": []}, set()),
        ({"event": "' OR 1=1 --"}, set()),
        ({"synthetic": True}, set()),
    ],
)
def test_filters(filters, expected):
    assert events(**filters) == expected


@pytest.mark.parametrize("region", ["170/-150/-90/90", "170/210/-90/90", "-190/-150/-90/90"])
def test_a_region_across_the_180th_meridian_ends_at_its_edges(region):
    every = smgadb.models(mine=False)
    west, east = every[every.longitude >= 170], every[every.longitude <= -150]
    assert len(west) and len(east)
    assert events(region=region) == {*west.event_id, *east.event_id}


def test_the_whole_globe_is_a_region():
    assert events(region="-180/180/-90/90") == events(min_depth_km=0)


@pytest.mark.parametrize(
    ("filters", "cause"),
    [
        ({"tectonic_class": "intraslap"}, "Did you mean 'intraslab'"),
        ({"method": [1.5]}, "method: 1.5 cannot be used"),
        ({"mine": "yes"}, "neither true nor false"),
        ({"region": 5}, "not a region"),
        ({"min_mag": 6}, "no filter 'min_mag'"),
        ({"min_mw": 7, "max_mw": 6}, "Swap them"),
        ({"since": "03/04/2005"}, "day or the month first"),
        ({"region": "30/46/128/148"}, "west/east/south/north"),
        ({"min_depth_km": float("nan")}, "not a number"),
    ],
)
def test_a_mistaken_filter_is_named(filters, cause):
    with pytest.raises(smgadb.InputError, match=cause):
        smgadb.models(**filters)


@pytest.mark.skipif(duckdb.__version__.startswith("1.2."), reason="it loads pandas by itself")
def test_the_command_prints_json_without_loading_pandas():
    smgadb.models()
    command = [sys.executable, "-X", "importtime", "-m", "smgadb", "models", "--format", "json"]
    done = subprocess.run([*command, "--study", "hwang-2010"], capture_output=True, text=True)
    assert [row["mean_slip_m"] for row in json.loads(done.stdout)] == [0.33]
    assert "duckdb" in done.stderr and "pandas" not in done.stderr


def test_events_are_chosen_by_their_own_values_their_models_and_their_studies(cli):
    def chosen(**filters):
        return smgadb.events(**filters).event_id.tolist()

    assert chosen(method="egf", tectonic_class="interplate") == ["2005-miyagi-oki", "2011-tohoku"]
    assert chosen(study="asano-iwata-2012", max_mw=7) == ["2011-tohoku-egf2", "2011-tohoku-egf1"]
    assert chosen(method="egf", data_kind="geodetic") == []
    done = cli("events", "--event", "Kobe", "--event", "geiyo", "--format", "json")
    assert [row["n_models"] for row in json.loads(done.out)] == [9, 4]
    assert "No earthquake fits" in cli("events", "--min-mw", "9.9").err


def test_answers_have_the_keys_that_their_types_declare():
    assert list(smgadb.models()) == list(answers.ModelSummary.__annotations__)
    assert list(smgadb.events()) == list(answers.EventSummary.__annotations__)
    for text, kind in {
        "s1992LANDERwald": answers.ShownModel,
        "2001-geiyo": answers.ShownEvent,
        "sasatani-2006": answers.ShownStudy,
    }.items():
        assert smgadb.show(text).keys() == kind.__annotations__.keys()


def test_completeness_counts_what_a_study_leaves_open():
    models = smgadb.models(event=["2011-tohoku", "geiyo", "guanshan"]).set_index("model_id")
    ids = ["2011-tohoku/asano-iwata-2012", "2001-geiyo/asano-2003", "2022-guanshan/lin-2025"]
    assert models.completeness[ids].tolist() == [1, 5 / 8, 2 / 8]
    assert models.left_open[ids[1]] == "orientation, places, timing"


def test_own_models_are_marked_and_show_their_verdicts(tmp_path, cli):
    verdicts = {"judged": {"area_km2": "prior", "moment_nm": "resolved"}, "older": {}}
    models = [{"id": k, "verdicts": v, "patches": [{"area_km2": 9}]} for k, v in verdicts.items()]
    study = Study(id="run", run_id="run", events=[{"id": "1995-kobe"}], models=models)
    with Workspace(tmp_path).writing() as connection:
        save_study(connection, study)
    mine = smgadb.models(mine=True, db=tmp_path)
    assert mine[["verdict", "moment_verdict", "level_verdict"]].to_numpy().tolist() == [
        ["prior", "resolved", "unchecked"],
        ["unchecked"] * 3,
    ]
    lines = cli("models", "--event", "kobe", "--db", str(tmp_path)).out.splitlines()
    marks = {line.split()[0]: line.split()[1:3] for line in lines}
    assert marks["model_id"] == ["mine", "verdict"] and marks["1995-kobe/wald-1996"] == ["-", "-"]
    assert marks["1995-kobe/judged"] == ["yes", "prior"]
    assert "area_km2 prior" in cli("show", "1995-kobe/judged", "--db", str(tmp_path)).out
    with pytest.raises(ValueError, match="Did you mean 'area_km2'"):
        Study(id="a", events=study.events, models=[models[0] | {"verdicts": {"area": "prior"}}])


def test_show_takes_a_model_a_tag_an_event_or_a_study(cli):
    model = json.loads(cli("show", "2005-Miyagi-oki/hwang-2010", "--format", "json").out)
    assert model["whole"]["radiated_energy_j"] == 5.85e13
    assert "Printed as 7.7 bar" in cli("show", model["model_id"], "--provenance").out
    assert "2005-fukuoka/asano-iwata-2006" in cli("show", "s2005FUKUOKasan").out
    assert "Takeo et al. (1993)" in cli("show", "1993-kushiro-oki").out
    assert cli("show", "suzuki-iwata-2007").out.count("off eastern Hokkaido") == 8


def test_show_flags_a_misprint_and_keeps_it():
    model = smgadb.show("2005-miyagi-oki/satoh-2006")
    assert model["patches"][1]["moment_nm"] == model["findings"][0]["stated"] == 3.9e19


def test_an_unknown_id_gets_a_suggestion(cli):
    done = cli("show", "2005-fukuoka/suzuki-2006")
    assert done.status == 2 and "Did you mean '2005-fukuoka/suzuki-iwata-2006'?" in done.err
    assert "2003-miyagi-oki" in cli("show", "miyagi").err
