"""The manual is true: its examples run, its links lead somewhere, and its reference is current."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import smgadb

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SHELLS = {"sh": ["bash", "-euo", "pipefail", "-c"], "python": [sys.executable, "-c"]}


def examples(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def needs_data(page):
    return any("SMGADB_TEST_DATA" in code for _, code in examples(page))


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.data] * needs_data(page))
        for page in filter(examples, PAGES)
    ],
)
def test_the_examples_run(page, tmp_path, request):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "SMGADB_HOME": str(tmp_path / "home"),
    }
    if needs_data(page):
        environment["SMGADB_TEST_DATA"] = str(request.getfixturevalue("data").resolve())
    for language, code in examples(page):
        done = subprocess.run(
            [*SHELLS[language], code], cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{code}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_file_keys_are_those_of_the_models():
    generator = runpy.run_path(str(ROOT / "docs/file_keys.py"))
    assert generator["PAGE"].read_text("utf-8") == generator["page"]()


def test_the_api_page_names_all_that_is_public():
    text = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in smgadb.__all__ if f"`{name}`" not in text] == ["__version__"]
