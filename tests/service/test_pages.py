"""Each page is driven through its job in a real browser, on one server of the tests' own."""

import shutil
import zipfile
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest
from selenium.common import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import smgadb
from benchmarks.service import serving
from smgadb.reports.page import number
from tests.browser import requested_urls, started_chromium

pytestmark = [pytest.mark.filterwarnings("ignore::smgadb.SmgadbWarning"), pytest.mark.browser]


class Visitor:
    """A browser at the server, with the few things that a person does there."""

    def __init__(self, browser, url, db, downloads):
        self.browser, self.url, self.db, self.downloads = browser, url, db, downloads

    def open(self, path):
        self.browser.get(self.url + path)

    def until(self, condition):
        wait = WebDriverWait(self.browser, 300, 0.2, [StaleElementReferenceException])
        return wait.until(lambda _: condition())

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def one(self, selector):
        return self.until(lambda: self.all(selector))[0]

    def text(self, selector):
        script = "return document.querySelector(arguments[0])?.innerText ?? ''"
        return self.browser.execute_script(script, selector)

    def sees(self, words, selector="main"):
        self.until(lambda: words in self.text(selector))

    def type(self, name, *keys):
        self.one(f"[name={name}]").send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, *keys)

    def press(self, words):
        """By keyboard."""
        path = f"//*[self::a or self::button or self::summary][contains(., '{words}')]"
        self.until(lambda: self.browser.find_elements(By.XPATH, path))[0].send_keys(Keys.ENTER)

    def saved(self, words, name):
        self.press(words)
        self.until((self.downloads / name).is_file)
        return self.downloads / name

    @property
    def query(self):
        return parse_qs(urlsplit(self.browser.current_url).query)

    def console(self):
        return [entry["message"] for entry in self.browser.get_log("browser")]


@pytest.fixture(scope="module")
def visitor(stocked, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    db = shutil.copytree(stocked, folder / "db")
    with started_chromium(folder) as browser, serving(db, "--workers", "1") as (_, url):
        yield Visitor(browser, url, db, folder)


@pytest.fixture
def at(visitor):
    """Whatever a test does, there is no console error, and no request to anywhere else."""
    requested_urls(visitor.browser)
    yield visitor
    assert visitor.console() == []
    ours = (f"{visitor.url}/", "data:", "blob:")
    assert [url for url in requested_urls(visitor.browser) if not url.startswith(ours)] == []


def test_the_catalog_is_asked_for_large_intraslab_earthquakes(at):
    at.open("/")
    at.press("The catalog")
    at.one("#class-intraslab").send_keys(Keys.SPACE)
    at.until(lambda: at.query == {"class": ["intraslab"]})
    assert at.browser.switch_to.active_element.get_attribute("id") == "class-intraslab"
    at.type("min_mw", "7", Keys.ENTER)
    models = smgadb.models(tectonic_class="intraslab", min_mw=7, db=at.db)
    at.sees(f"{len(models)} source models", ".answer")
    assert len(at.all("#map .mark")) == models.event_id.nunique()
    assert at.text("label:has(#method-egf) small") == str((models.method == "egf").sum())
    for order in ("ascending", "descending"):
        at.one("#sort-mw").send_keys(Keys.ENTER)
        at.one(f"[aria-sort={order}]")
    largest = models.loc[models.mw.idxmax()]
    at.browser.refresh()  # as a colleague would open the address
    assert at.text("tbody a") == largest.model_id
    assert at.one("#class-intraslab").is_selected()
    at.press(largest.model_id)
    at.sees(largest.event_name, "h1")
    at.press("Choose sites")
    at.sees(largest.event_name, "#about-model")


def test_the_map_sets_the_region_and_back_undoes_it(at):
    at.open("/events?class=intraslab")
    everywhere = at.text(".answer")
    at.one("#map").send_keys("+", "+", Keys.ARROW_UP)
    at.press("Filter by this view")
    (region,) = at.until(lambda: at.query.get("region"))
    within = smgadb.events(tectonic_class="intraslab", region=region, db=at.db)
    assert at.text(".answer").startswith(f"{len(within) or 'No'} earthquake")
    assert at.text(".answer") != everywhere
    at.browser.back()
    at.sees(everywhere, ".answer")


def test_the_law_is_refitted_as_earthquakes_are_left_out(at):
    at.open("/scaling")
    at.one("#without-2001-geiyo").send_keys(Keys.SPACE)
    law = smgadb.scaling(tectonic_class="intraslab", exclude="2001-geiyo", db=at.db)
    at.sees(f"fitted to {law['n_events']} earthquakes")
    assert number(law["coefficient_high"]) in at.text(".facts")
    at.one("figure a[href*='1994-hokkaido-toho-oki']").click()
    at.sees(f"fitted to {law['n_events'] - 1} earthquakes")
    assert len(at.all("[name=exclude]:checked")) == 2
    assert at.saved("PDF", "law.pdf").read_bytes().startswith(b"%PDF")
    assert at.saved("Data (CSV)", "law.csv").read_text("utf-8").count("excluded") == 2
    assert "@article" in at.saved("BibTeX", "law.bib").read_text("utf-8")
    Select(at.one("[name=class]")).select_by_value("crustal")
    at.sees("(crustal SMGAs)")


def test_the_recipe_is_worked_for_each_class_and_a_mistake_is_explained(at):
    at.open("/recipe")
    at.type("mw", "7.2", Keys.ENTER)
    for name in ("intraslab", "interplate", "crustal"):
        source = smgadb.recipe(tectonic_class=name, mw=7.2)
        at.sees(f"{name} earthquake of Mw 7.2 has {number(source['asperity_area_km2'])} km²")
        assert len(at.all(".steps li")) == len(source["steps"])
        if name != "crustal":
            at.one("[name=class]:checked").send_keys(Keys.ARROW_LEFT)
    at.type("mw", "72", Keys.ENTER)
    at.sees("mw: 72 is out of range", ".mistake")
    assert all("status of 400" in line for line in at.console())


def test_a_scenario_goes_from_the_map_to_its_report_and_suite(at, odd):
    at.open("/simulate?class=crustal&mw=5.5")
    at.press("Run the scenario")
    at.sees("There is no site yet", ".mistake")
    at.browser.execute_script("arguments[0].scrollIntoView()", at.one("#map"))
    ActionChains(at.browser).move_to_element_with_offset(at.one("#map"), -60, 0).click().perform()
    at.one("#map").send_keys(Keys.ARROW_UP, Keys.ENTER)
    at.one("#sites input").send_keys(odd)
    at.type("realisations", "2")
    at.type("title", "From the form")
    at.browser.refresh()
    at.press("Run the scenario")
    at.one("progress")
    at.press("Open the report")
    west, north = smgadb.show_scenario("from-the-form", db=at.db)["sites"]
    assert (west["site"], west["latitude"]) == (f"Site 1{odd}", pytest.approx(38.3, abs=0.02))
    assert west["longitude"] < 141.7 and north["longitude"] == 141.9 and north["latitude"] > 38.4
    at.sees(odd)
    assert at.all(".tools button")  # its own script has run
    links = [link.get_attribute("href") for link in at.all(".files a")]
    with httpx.Client(trust_env=False, timeout=120) as client:
        assert {client.get(link).status_code for link in links} == {200}
    at.browser.back()
    Select(at.one("[name=site]")).select_by_value("Site 2")
    at.press("Make the suite")
    with zipfile.ZipFile(at.saved("Save the suite", "suite.zip")) as archive:
        assert len(archive.read("suite/suite.csv").splitlines()) == 1 + 2


def test_a_catalog_model_is_submitted_as_a_file_and_cancelled(at):
    at.open("/simulate")
    at.one("[name=source]").send_keys(Keys.ARROW_RIGHT)
    at.type("model", "2005-fukuoka/asano-iwata-2006")
    at.one("#map").send_keys(Keys.ARROW_DOWN, Keys.ENTER)
    Select(at.one("[name=grid]")).select_by_value("view")
    at.press("Edit it as a file")
    at.until(lambda: "latitude = 33." in at.one("textarea").get_attribute("value"))
    at.press("Run this file")
    at.press("Cancel the job")
    at.sees("The job was cancelled")


def test_the_library_finds_compares_and_removes(at, odd):
    at.open("/scenarios")
    at.type("near", "36.1, 138.1")
    Select(at.one("[name=all_versions]")).select_by_value("true")
    at.press("Find")
    at.sees("Nearest site")
    at.press("Compare")
    at.sees("Inputs that differ")
    at.press("inland@1")
    at.sees(odd, "h1")
    at.press("Remove this version")
    at.browser.switch_to.alert.accept()
    at.sees("Scenarios", "h1")
    assert smgadb.list_scenarios(id="inland", all_versions=True, db=at.db).version.tolist() == [2]


def test_sql_shows_a_users_text_as_text(at, odd):
    at.open("/sql")
    at.type("query", "SELECT name FROM events WHERE NOT published", Keys.CONTROL, Keys.ENTER)
    at.sees("1 row.")
    assert at.text("#answer td") == odd
    assert at.saved("Save as CSV", "query.csv").read_text("utf-8-sig").startswith('"name"\n"\'=1+1')
    assert not at.all("img")
    for example in [link.get_attribute("href") for link in at.all("main li a")]:
        at.browser.get(example)
        assert at.all("#answer td"), example


def test_every_page_fits_a_phone_and_names_its_fields(at):
    at.browser.execute_cdp_cmd(
        "Emulation.setDeviceMetricsOverride",
        {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": False},
    )
    unnamed = """return [...document.querySelectorAll("input, select, textarea")]
        .filter((field) => !field.labels.length && !field.ariaLabel).length"""
    paths = "/ /models?mine /events/宮城-odd /scaling /recipe /scenarios /simulate /sql /api"
    for path in paths.split():
        at.open(path)
        assert at.browser.execute_script("return document.documentElement.scrollWidth") <= 360, path
        assert at.browser.execute_script(unnamed) == 0, path
        assert not at.all("img"), path
    at.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
