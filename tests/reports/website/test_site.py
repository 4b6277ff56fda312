"""The whole site is built once, read as files, and then used in a real browser."""

import csv
import json
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit
from xml.etree import ElementTree

import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

import smgadb
from smgadb.files.declarative.study import Study
from smgadb.storage.catalog.write import save_study
from smgadb.storage.workspace import Workspace
from tests.browser import requested_urls, started_chromium

pytestmark = pytest.mark.slow

ODD_NAME = '=1+1 <b>"$x^$"</b> & 宮城'


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The published catalog, and one event of a user's whose name is markup and a formula."""
    folder = tmp_path_factory.mktemp("site")
    place = {"latitude": -17, "longitude": 179.9, "depth_km": 10, "moment_nm": 1e18}
    event = {"id": "宮城-odd", "name": ODD_NAME, "class": "crustal", **place}
    study = Study(
        id="mine", title=ODD_NAME, events=[event], models=[{"patches": [{"area_km2": 9}]}]
    )
    with Workspace(folder / "db").writing() as connection:
        save_study(connection, study)
    return smgadb.report(out=folder / "out", db=folder / "db").parent


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    with started_chromium(tmp_path_factory.mktemp("browser")) as started:
        yield started


@pytest.fixture
def browser(chromium, site):
    """At the front page. Whatever a test does, there is no console error and no network request."""
    for log in ("browser", "performance"):
        chromium.get_log(log)
    chromium.get((site / "index.html").as_uri())
    yield chromium
    assert chromium.get_log("browser") == []
    asked = requested_urls(chromium)
    assert asked
    assert {urlsplit(url).scheme for url in asked} <= {"file", "data", "blob"}


def follow(browser, text):
    browser.find_element(By.PARTIAL_LINK_TEXT, text).click()
    return browser.find_element(By.TAG_NAME, "h1").text


def shown(browser, key):
    """The visible cells of a column of the page's first table."""
    return browser.execute_script(
        """const table = document.querySelector("table");
        const column = table.querySelector(`[data-key=${arguments[0]}]`).cellIndex;
        return [...table.tBodies[0].rows].filter((row) => row.checkVisibility())
            .map((row) => row.cells[column].textContent)""",
        key,
    )


def test_the_catalog_sorts_filters_and_leads_to_an_event(browser):
    assert follow(browser, "Catalog") == "Earthquakes"
    heading = browser.find_element(By.CSS_SELECTOR, "th[data-key=observed_level_nm_s2]")
    heading.click()
    assert shown(browser, "name")[0] == "1999 Northern Wakayama"
    heading.click()
    assert shown(browser, "name")[0] == "1994 Hokkaido Toho-oki"
    browser.find_element(By.CSS_SELECTOR, "input[type=search]").send_keys("INTRASLAB toho-oki")
    assert shown(browser, "name") == ["1994 Hokkaido Toho-oki", "2000 Hokkaido Toho-oki"]
    assert follow(browser, "2000 Hokkaido") == "2000 Hokkaido Toho-oki"
    assert follow(browser, "intraslab SMGAs") == "Scaling laws: intraslab"


def test_a_point_names_its_event_and_links_to_it(browser):
    point = browser.find_element(By.CSS_SELECTOR, 'svg a[href="events/2011-tohoku.html"]')
    assert point.get_attribute("textContent").startswith("2011 Tohoku: Mw 9.1, 5042 km²")
    point.click()
    WebDriverWait(browser, 10).until(lambda page: page.title.startswith("2011 Tohoku"))


def test_every_section_opens_and_fits_a_phone(browser):
    screen = {"width": 400, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    path = (
        "Scaling laws",
        "Crustal",
        "Recipe",
        "Comparisons",
        "Audit",
        "2005 Miyagi-oki",
        "Sources",
    )
    for text in path:
        browser.find_element(By.LINK_TEXT, text).click()
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 400, text
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_users_text_stays_text_on_the_page_and_in_the_csv(browser, tmp_path):
    follow(browser, "Catalog")
    browser.find_element(By.CSS_SELECTOR, "input[type=search]").send_keys("宮城")
    saving = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
    browser.find_element(By.CSS_SELECTOR, ".tools button").click()
    saved = tmp_path / "events.csv"
    WebDriverWait(browser, 10, 0.05).until(lambda _: saved.exists() and saved.stat().st_size)
    (row,) = csv.DictReader(saved.read_text(encoding="utf-8-sig").splitlines())
    assert (row["name"], float(row["smga_area_km2"])) == ("'" + ODD_NAME, 9)
    assert follow(browser, "宮城") == ODD_NAME


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.links, self.loads, self.text = [], [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        found = dict(attributes)
        self.ids += filter(None, [found.get("id")])
        addresses = filter(None, map(found.get, ("href", "src", "xlink:href")))
        (self.links if tag == "a" else self.loads).extend(addresses)

    def handle_data(self, data):
        self.text += " ".join(data.split()) + " "


def test_every_link_leads_somewhere_and_every_page_stands_alone(site):
    pages = {path: Page(path) for path in site.rglob("*.html")}
    reached = set()
    for path, page in pages.items():
        assert len(page.ids) == len(set(page.ids)), path
        assert all(address.startswith(("#", "data:")) for address in page.loads), path
        for link in (urlsplit(link) for link in set(page.links)):
            if not link.scheme:
                target = (path.parent / unquote(link.path or path.name)).resolve()
                assert target.is_file(), (path, link)
                assert not link.fragment or unquote(link.fragment) in pages[target].ids, link
                reached.add(target)
    assert reached >= {*pages, *site.rglob("*.svg")}
    assert (
        len(list(site.glob("events/*")))
        == json.loads((site / "result.json").read_text(encoding="utf-8"))["n_events"]
    )


def test_the_pages_give_their_answers(site):
    expected = {
        "index.html": [
            *("0.73 times the area", "0.29 times the asperity area", "3.8 times the short-period"),
            *("two methods", "teleseismic over strong-motion data", "subfaults twice as long"),
        ],
        "scaling.html": ["no independent test", "1999 Northern Wakayama", "it is not a least"],
        "scaling-interplate.html": ["Too few events for a law", "Strasser et al. (2010)"],
        "recipe.html": ["67.6", "58.7", "597", "Mw 6", "Mw 8", "refused", "0.5 to 40 MPa"],
        "events/宮城-odd.html": ["your own"],
        "audit.html": ["satoh-2006", "rise_time_s"],
        "events/2005-miyagi-oki.html": ["bilateral", "14.5", "left open", "Flagged by the audit"],
    }
    for name, phrases in expected.items():
        text = Page(site / name).text
        assert [phrase for phrase in phrases if phrase not in text] == [], name


def test_the_two_terms_are_explained_once(site):
    pages = (path for path in site.rglob("*.html") if "language model" in path.read_text("utf-8"))
    assert [path.name for path in pages] == ["sources.html"]


def test_figures_are_saved_as_svg_with_editable_text(site):
    for path in site.rglob("*.svg"):
        assert ElementTree.parse(path).getroot().tag.endswith("svg")
    assert "Seismic moment" in "".join(
        ElementTree.parse(site / "figures/sa.svg").getroot().itertext()
    )
