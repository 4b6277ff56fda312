import csv
import json
import re
import shutil
from itertools import pairwise

import obspy
import pandas as pd
import pytest
from obspy.io.quakeml.core import _validate

import smgadb
from smgadb.files.declarative.study_parts import reference_id
from smgadb.files.studies.documents import to_toml
from smgadb.storage.catalog.read import load_studies
from smgadb.storage.workspace import Workspace

HOSTILE = '=HYPERLINK("x"), <b>O\'Brien</b>; 宮城 {50%} \\ --'


@pytest.fixture
def filled(db, write):
    """A workspace in which the user has their own copy of a study of every shape."""
    ids = ["suzuki-iwata-2007", "asano-iwata-2012", "sasatani-2006", "hwang-2010", "geonet-3528839"]
    with Workspace(db).reading() as connection:
        studies = load_studies(connection, ids)
    for study in studies:
        study.models[:] = [m.model_copy(update={"id": f"{m.id}-copy"}) for m in study.models]
    copies = [study.model_copy(update={"id": f"my-{study.id}"}) for study in studies]
    odd = {
        "id": "007",
        "synthetic": True,
        "title": HOSTILE,
        "note": "two\nlines",
        "events": [{"name": HOSTILE, "time": "2030-01-01T00:00:00.123456Z", "depth_km": 0}],
        "models": [
            {
                "reference": "'-1",
                "verdicts": {"area_km2": "prior"},
                "patches": [{"area_km2": 0.1 + 0.2, "delay_s": 0}] * 2,
            }
        ],
    }
    paths = [write("copies.toml", to_toml(*copies)), write("odd.json", json.dumps(odd))]
    smgadb.import_models(paths, db=db)
    return db


@pytest.mark.slow
def test_export_then_import_loses_nothing(filled, pristine, tmp_path, contents):
    for suffix in ("csv", "parquet", "json", "geojson", "toml"):
        fresh = shutil.copytree(pristine, tmp_path / suffix)
        smgadb.import_models(
            smgadb.export(tmp_path / f"a.{suffix}", mine=True, db=filled), db=fresh
        )
        assert contents(fresh) == contents(filled), suffix


def test_an_export_of_published_models_imports_unchanged(db, tmp_path):
    done = smgadb.import_models(
        smgadb.export(tmp_path / "a.csv", min_mw=9.07, max_mw=9.09, db=db), db=db
    )
    assert set(done.action) == {"unchanged"} and "2011-tohoku-egf1" in set(done.id)


def test_an_earlier_releases_export_imports_unless_its_numbers_were_changed(db, write):
    with Workspace(db).reading() as connection:
        table = load_studies(connection, ["srcmod-s1995kobejawald"])[0].table()
    (model,) = table["models"]
    model.update(id="1995-kobe/waldl-1996", reference="Waldl (1996)", planes=[])
    model["patches"] = [{"area_km2": patch["area_km2"]} for patch in model["patches"]]
    with pytest.warns(smgadb.SmgadbWarning, match="as an earlier release exports them"):
        done = smgadb.import_models(write("old.json", json.dumps(table)), db=db)
    assert set(done.action) == {"unchanged"} and "1995-kobe/wald-1996" in set(done.id)
    model["patches"][0]["area_km2"] += 1
    with pytest.raises(smgadb.InputError, match="cannot be changed"):
        smgadb.import_models(write("changed.json", json.dumps(table)), db=db)


def test_names_stay_text(filled, tmp_path):
    assert smgadb.models(study="007", db=filled).event_name.item() == HOSTILE
    with smgadb.export(tmp_path / "a.csv", study="007", db=filled).open(
        encoding="utf-8-sig"
    ) as file:
        assert next(csv.DictReader(file))["event_name"] == f"'{HOSTILE}"
    entry = smgadb.export(tmp_path / "a.bib", study="007", db=filled).read_text(encoding="utf-8")
    assert r"\textbraceleft{}50\%\textbraceright{} \textbackslash{}" in entry


def test_parquet_opens_in_pandas_with_its_types(pristine, tmp_path):
    frame = pd.read_parquet(
        smgadb.export(tmp_path / "a.parquet", event="tohoku", method="egf", db=pristine)
    )
    assert frame.area_km2.sum() == 5042
    assert frame.time[0] == pd.Timestamp("2011-03-11T05:46Z")


def test_geojson_draws_what_is_placed_and_invents_nothing(pristine, tmp_path):
    path = smgadb.export(tmp_path / "a.geojson", event="2005-miyagi", db=pristine)
    shapes = {
        (feature["properties"].get("model_id"), feature["properties"].get("patch")): feature[
            "geometry"
        ]
        for feature in json.loads(path.read_text(encoding="utf-8"))["features"]
    }
    (ring,) = shapes["2005-miyagi-oki/suzuki-iwata-2007", 1]["coordinates"]
    twice_area = sum(a[0] * b[1] - b[0] * a[1] for a, b in pairwise(ring))
    # Positive, as a ring must run anticlockwise; 92 km2 on a plane that dips at 18 degrees.
    assert twice_area / 2 * 111.0 * 87.6 == pytest.approx(87.6, rel=0.01)
    assert shapes["2005-miyagi-oki/suzuki-iwata-2007-e2", 1]["type"] == "Point"
    assert shapes["2005-miyagi-oki/kamae-2006", 1] is None


def test_geojson_cuts_a_patch_at_the_180th_meridian(db, write, tmp_path):
    study = """
synthetic = true
events = [{ id = "across", latitude = -20, longitude = 180, depth_km = 30, magnitude = 7 }]

[[models]]
[[models.patches]]
length_km = 20
width_km = 10
strike_deg = 90
dip_deg = 45
centre_latitude = -20
centre_longitude = 180
centre_depth_km = 30
"""
    smgadb.import_models(write("across.toml", study), db=db)
    path = smgadb.export(tmp_path / "a.geojson", mine=True, db=db)
    shape = json.loads(path.read_text(encoding="utf-8"))["features"][-1]["geometry"]
    spans = sorted((min(ring)[0], max(ring)[0]) for (ring,) in shape["coordinates"])
    # 10 km either side is 0.096 degrees at this latitude.
    assert [*spans[0], *spans[1]] == pytest.approx([-180, -179.904, 179.904, 180], abs=0.001)


def test_quakeml_is_valid_and_a_day_does_not_become_a_time(db, tmp_path):
    with pytest.warns(smgadb.SmgadbWarning, match="2005-miyagi-oki-e1"):
        path = smgadb.export(tmp_path / "events.xml", since=2004, until=2005, db=db)
    assert _validate(str(path))
    events = {str(event.resource_id).split("/")[-1]: event for event in obspy.read_events(path)}
    assert events["2005-fukuoka"].origins[0].depth == 14000
    assert events["2005-fukuoka"].focal_mechanisms[0].moment_tensor.scalar_moment == 7.8e18
    smgadb.import_models(path, db=db)
    with Workspace(db).reading() as connection:
        back = {event.id: event for event in load_studies(connection, ["events"])[0].events}
    assert back.keys() == events.keys()
    parkfield = back["2004-parkfield"]
    assert (parkfield.time, str(parkfield.date)) == (None, "2004-09-28")
    assert (parkfield.tectonic_class, back["2005-fukuoka"].jma_magnitude) == ("crustal", 7.0)


def entries(path):
    found = re.findall(r"@(\w+)\{(.+),\n((?:  .*\n)*)\}", path.read_text(encoding="utf-8"))
    assert len({key for _, key, _ in found}) == len(found)
    return {key: f"{kind} {fields}" for kind, key, fields in found}


def test_bibtex_cites_the_original_authors_of_what_is_exported(pristine, tmp_path):
    everything = entries(smgadb.export(tmp_path / "all.bib", db=pristine))
    named = """SELECT reference FROM models WHERE study_id = 'sasatani-2006'
        UNION SELECT source FROM short_period_levels
        UNION SELECT source FROM moments WHERE study_id = 'sasatani-2006' AND source LIKE '%(%'"""
    for reference in smgadb.sql(named, db=pristine).reference:
        assert "author = " in everything[reference_id(reference)]
    assert all("author = " in entry for entry in everything.values())
    assert "doi = {10.1016/j.epsl.2017.04.003}" in everything["srcmod-s2013fijiis01haye"]
    geiyo = entries(smgadb.export(tmp_path / "a.bib", event="geiyo", method="egf", db=pristine))
    assert geiyo["asano-2003"].startswith("article") and "takeo-1993" not in geiyo


def test_bibtex_names_a_slip_model_once_and_never_as_an_article(pristine, tmp_path):
    cited = entries(smgadb.export(tmp_path / "a.bib", method="slip-inversion", db=pristine))
    slips = [entry for key, entry in cited.items() if key.startswith("srcmod-")]
    assert slips and all(entry.count("Slip model s") == 1 for entry in slips)
    stand_ins = [entry for entry in slips if "title = {{Slip model " in entry]
    assert stand_ins and not any(entry.startswith("article") for entry in stand_ins)
    assert "pages = {541--569}" in cited["srcmod-s1961kitamitake"]


def test_bibtex_cites_the_studies_used(pristine, tmp_path):
    path = smgadb.export(tmp_path / "a.bib", event="2005-fukuoka", db=pristine)
    assert entries(path).keys() == {
        *("srcmod-s2005fukuokasan", "srcmod-s2005fukuok02asan", "mai-thingbaijam-2014"),
        *("suzuki-iwata-2006", "f-net", "global-cmt", "ekstrom-2012"),
    }
    text = path.read_text(encoding="utf-8")
    assert "author = {Suzuki, W. and Iwata, T.}" in text and "Mai and Thingbaijam" in text


def test_a_file_is_overwritten_only_on_request(cli, write):
    path = write("precious.csv", "mine")
    done = cli("export", path, "--study", "jma")
    assert (done.status, path.read_text()) == (2, "mine") and "--overwrite" in done.err
    assert cli("export", path, "--overwrite", "--min-mw", "9.9").status == 2
    assert path.read_text() == "mine"
    assert cli("export", path, "--overwrite", "--study", "jma").status == 0
    assert "42.917" in path.read_text()
