"""Comparing scenarios, and the library's pages."""

import html
import json
import re
import warnings

import pytest

import smgadb
from smgadb.physics.recipe import characterise
from smgadb.physics.units import seismic_moment_nm
from smgadb.reports.library.pages import list_page, scenario_page
from smgadb.reports.simulate.sections import read_steps
from smgadb.workflows.library.stored import stored_scenario
from smgadb.workflows.scaling.recipes import recipe_laws, source_record
from tests.frozen import TESTS, unpacked


def test_two_versions_differ_in_what_was_changed_and_in_their_shaking(built, tmp_path, cli):
    where = ["--db", built.db, "--out", tmp_path, "--format", "json"]
    compared = json.loads(cli("scenarios", "compare", "inland@1", "inland", *where).out)
    assert compared["differences"] == [
        {"key": "event.magnitude", "values": {"Inland@1": 6.0, "Inland@2": 6.4}}
    ]
    first, second = (result.data["sites"][0]["pgv_m_s"] for result in built.results[:2])
    assert [row["pgv_ratio"] for row in compared["sites"][:2]] == [1, second / first]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("<figure") == 5
    assert "&lt;b&gt;村" in page
    assert "<b>村" not in page


def test_sites_are_shared_by_place(built):
    slabs = smgadb.compare_scenarios(["slab-i-event-i", "slab-i-event-i-2"], db=built.db)
    apart = smgadb.compare_scenarios(["slab-i-event-i", "inland"], db=built.db)
    assert (slabs["n_shared_sites"], apart["n_shared_sites"]) == (4, 0)
    assert "sites.csv (" in str(apart["differences"])
    of_presets = [row["key"] for row in apart["differences"] if "preset" in row["key"]]
    assert of_presets == ["preset", "stored_preset"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"ids": ["inland", "Inland@2"]}, "1 scenario cannot be compared"),
        ({"ids": ["inland@1", "inland"], "site": "Twn"}, "Did you mean 'Town'"),
    ],
)
def test_what_cannot_be_compared(built, arguments, words):
    with pytest.raises(smgadb.InputError, match=words):
        smgadb.compare_scenarios(**arguments, db=built.db)


def test_pages_link_as_they_are_told_and_keep_text_as_text(built):
    rows = smgadb.list_scenarios(all_versions=True, db=built.db).to_dict("records")
    listing = list_page(rows, lambda id: f"s/{id}.html")
    assert 'href="s/Inland@1.html"' in listing
    assert 'href="s/Inland.html"' in listing
    page = scenario_page(stored_scenario("slab-i-event-i", built.db))
    assert built.results[2].summary in html.unescape(page)
    assert "<i>event" not in listing + page
    assert "no scenario" in list_page([])


def tables_of(page):
    found = re.findall(r'<div class="table" data-name="([^"]+)">(.*?)</table>', page, re.S)
    return {name: re.sub(r' data-value="[^"]*"', "", table) for name, table in found}


def test_the_library_shows_the_tables_and_the_recipe_of_the_runs_report(
    built, tmp_path, monkeypatch
):
    monkeypatch.undo()
    keys = built.slab(179.9) | {
        "realisations": 12,
        "output": {"map_periods_s": [1], "waveforms": "none"},
    }
    keys["sites"] = [
        {"name": "Far", "latitude": -17.5, "longitude": 179},
        {"name": "Near", "latitude": -17, "longitude": 180},
    ]
    with warnings.catch_warnings(action="ignore", category=smgadb.SmgadbWarning):
        result = smgadb.simulate(keys, out=tmp_path, db=tmp_path / "db", workers=1)
    report = result.report.read_text("utf-8")
    page = scenario_page(stored_scenario(result.data["scenario_id"], tmp_path / "db"))
    assert tables_of(page).keys() - tables_of(report).keys() == {"versions"}
    assert tables_of(report).items() <= tables_of(page).items()
    assert {"sites", "uncertainty", "patches", "inputs", "preset"} <= tables_of(page).keys()
    assert "Response at 1 s: the median" in page and '<ol class="steps">' in page
    near = next(site for site in result.data["sites"] if site["site"] == "Near")
    cells = re.findall(r'data-value="([^"]+)"', page.partition(">Near</td>")[2])[:4]
    wanted = ("rupture_distance_km", "pga_m_s2", "total_p16_pga_m_s2", "total_p84_pga_m_s2")
    assert [*map(float, cells)] == pytest.approx([near[key] for key in wanted], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "mw"), [("crustal", 7), ("crustal", 7.9), ("interplate", 8), ("intraslab", 7)]
)
def test_the_recipes_steps_come_back_from_a_stored_result(name, mw):
    source = characterise(recipe_laws(name), moment_nm=seismic_moment_nm(mw))
    for stored, own in zip(read_steps(source_record(source)), source.steps, strict=True):
        assert stored._replace(outcomes=()) == own._replace(outcomes=())
        assert stored.outcomes == tuple(
            (s, pytest.approx(v, rel=1e-3), u) for s, v, u in own.outcomes
        )


@pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning")
@pytest.mark.parametrize(("frozen", "has_band"), [("format_1", False), ("format_2", True)])
def test_a_scenario_of_an_earlier_release_has_its_page(frozen, has_band, tmp_path):
    page = scenario_page(
        stored_scenario("crustal-mw6.1", unpacked(TESTS / frozen, tmp_path) / "workspace")
    )
    assert "Made up" in tables_of(page)["sites"] and page.count("<figure") == 3
    assert ("total_p84_pgv_m_s" in page) == ("uncertainty" in tables_of(page)) == has_band
