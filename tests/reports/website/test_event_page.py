"""The drawings of an earthquake's page, measured in their SVG."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

import smgadb
from smgadb.files.declarative.study import Study
from smgadb.reports.website.event import event_page
from smgadb.storage.catalog.write import save_study
from smgadb.storage.workspace import Workspace

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    """A made-up fault across the 180th meridian, striking east and dipping 60 degrees south."""
    folder = tmp_path_factory.mktemp("event")
    centre = {"centre_latitude": -20, "centre_longitude": 180, "centre_depth_km": 20}
    plane = {"length_km": 40, "width_km": 20, "strike_deg": 90, "dip_deg": 60, **centre}
    patch = {"length_km": 10, "width_km": 4, "plane": 1}
    patch |= {"plane_along_strike_km": 35, "plane_down_dip_km": 2}
    model = {"method": "slip-inversion", "planes": [plane], "patches": [patch]}
    event = {"id": "made-up", "latitude": -20, "longitude": -180, "depth_km": 20, "magnitude": 7}
    study = Study(id="mine", synthetic=True, events=[event], models=[model])
    with Workspace(folder).writing() as connection:
        save_study(connection, study)
    return folder


def drawings(page, view):
    found = (ElementTree.fromstring(svg) for svg in re.findall(r"<svg.*?</svg>", page, re.S))
    return {
        svg.get("aria-label").removesuffix(f" {view}"): svg
        for svg in found
        if svg.get("aria-label").endswith(view)
    }


def points(path):
    return np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d")), float)


def px_per_km(svg):
    bar = next(path for path in svg.findall(f"{SVG}path") if path.get("stroke-width") == "2")
    label = next(text.text for text in svg.findall(f"{SVG}text") if text.text.endswith(" km"))
    return np.ptp(points(bar)[:, 0]) / float(label.split()[0])


def shapes_km(svg, fill):
    return [points(p) / px_per_km(svg) for p in svg.findall(f"{SVG}path") if p.get("fill") == fill]


@pytest.mark.parametrize(("view", "shrinks"), [("on its plane", 1), ("from above", 0.5)])
def test_a_fault_and_its_patch_lie_where_the_model_says(db, view, shrinks):
    page = event_page("made-up", db)
    (svg,) = drawings(page, view).values()
    (fault,), (patch,), (star,) = (shapes_km(svg, c) for c in ("#8895a1", "#0072B2", "#ffd92f"))
    rectangle = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    assert fault - fault[0] == approx(rectangle * (40, 20 * shrinks), abs=0.1)
    assert patch - fault[0] == approx(rectangle * (10, 4 * shrinks) + (30, 0), abs=0.1)
    assert star.mean(axis=0) - fault[0] == approx((20, 10 * shrinks), abs=0.1)
    assert "your own" in page and ".svg" not in page.replace("/2000/svg", "")


@pytest.mark.parametrize("view", ["on its plane", "from above"])
def test_nine_models_share_a_scale_and_every_patch_has_its_number(db, view):
    page, models = event_page("2010-maule", db), smgadb.models(event="2010-maule", db=db)
    found = drawings(page, view)
    assert len(found) == len(models) == 9
    assert np.ptp([px_per_km(svg) for svg in found.values()]) < 1e-3
    for model in models.itertuples():
        texts = [text.text for text in found[model.model_id].findall(f"{SVG}text")]
        assert sorted(map(int, filter(str.isdigit, texts))) == list(range(1, model.n_patches + 1))
        if view == "on its plane":
            areas = [np.ptp(p, axis=0).prod() for p in shapes_km(found[model.model_id], "#0072B2")]
            assert sum(areas) == approx(model.asperity_area_km2, rel=0.02)
    assert "Delouis et al. (2010)" in page and "Lorito, S.; Romano, F." in page


def test_patches_without_a_place_show_only_their_size(db):
    page = event_page("1993-kushiro-oki", db)
    assert not drawings(page, "from above") and len(drawings(page, "on its plane")) == 2
    assert "leaves its place open" in page and "Morikawa" in page
