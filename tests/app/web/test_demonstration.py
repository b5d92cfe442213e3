"""The two demonstrations, which between them fill every page, and so are where accessibility is checked."""

import io
import select
import socket
from concurrent.futures import ThreadPoolExecutor, wait
from types import SimpleNamespace
from unittest.mock import patch
from urllib.request import urlopen

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from pypdf import PdfReader

from app.demo.homes import demo_settings
from app.demo.winter.stages import the_rest
from app.errors import UserError
from app.exports.export import exports
from app.geography.areas import states
from app.observations import DISEASES
from app.pipeline.schedule import last_run, problems_of
from app.store.accounts import add_account
from app.store.archive import list_reports
from app.store.database import Store
from app.store.loads import list_loads
from app.store.results import published_states
from app.subjects.scenarios.controls.selection import SLOTS
from app.subjects.scenarios.simulator.files import STUDY_SCENARIOS
from app.web.pages import pages
from tests.browsing import open_fully, served
from tests.demonstrating import DELAWARE, NEIGHBOURS, begin_winter, small_season
from tests.made_up import plain_counts, three_epidemics
from tests.product import Product

_UNREACHED = """() => [...document.querySelectorAll('a[href], button, input, textarea, summary, [role=slider]')]
  .filter(each => each.checkVisibility() && !each.disabled && !each.closest('.ag-root-wrapper'))
  .filter(each => !each.reached && !each.closest('.field, label')?.reached)
  .map(each => each.outerHTML.slice(0, 200))"""
_NOTE_FOCUS = """() => {
  document.addEventListener('focusin', ({target}) => {
    target.reached = true;
    if (target.closest('.field, label')) target.closest('.field, label').reached = true;
  });
}"""
_MOST_TAB_STOPS = 400
_NEED_SEASONS = ("/forecast", "/wastewater")
_PAGES = [
    *(("2020", path) for path in pages() if path not in _NEED_SEASONS),
    *(("winter", path) for path in ("/", *_NEED_SEASONS)),
]


@pytest.fixture(scope="module")
def listener():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield listener


@pytest.fixture(scope="module")
def department(tmp_path_factory, listener):
    """An installation whose own settings fetch, empty an inbox and send mail."""
    product = Product(tmp_path_factory.mktemp("department"))
    port = listener.getsockname()[1]
    (product.home / "inbox").mkdir()
    product.write("inbox/cases.csv", plain_counts(three_epidemics()))
    product.write(
        "settings.toml",
        f"inbox = '{product.home / 'inbox'}'\nfetch = ['own']\nreport_diseases = ['influenza']\n"
        f"[downloads.own]\nurl = 'http://127.0.0.1:{port}/cases.csv'\n"
        f"[email]\nhost = '127.0.0.1'\nport = {port}\nsender = 'a@example.org'\nto = ['b@example.org']\n",
    )
    few = {code: states()[code] for code in NEIGHBOURS}
    with patch("app.demo.counts.states", lambda: few), patch("app.demo.prepare._REPLICATES", 2):
        product.run("demo", "--2020", "--state", "DE", "--no-serve")
    return product


@pytest.fixture(scope="module")
def winter(department):
    """Its address, and the answers that a reader got while it filled in."""
    settings = begin_winter(department)
    with served(settings) as address, small_season(), ThreadPoolExecutor(1) as background:
        answers, filling = [], background.submit(the_rest, settings, Store(settings.store_url))
        while not filling.done():
            with urlopen(f"{address}/api/v1/tables/levels.csv?state=DE&disease=influenza") as answer:
                answers.append(answer.read())
            wait([filling], timeout=1)
        filling.result()
        yield SimpleNamespace(address=address, answers=answers, own=Product(settings.home))


@pytest.fixture(scope="module")
def demo(department):
    return Product(department.home / "demo/simulated-DE")


@pytest.fixture(scope="module")
def address(department):
    with served(demo_settings(department.settings, [], DELAWARE, live=False)) as address:
        yield address


def serious_faults(page):
    violations = Axe().run(page).response["violations"]
    return [
        (each["id"], [node["html"][:200] for node in each["nodes"][:3]])
        for each in violations
        if each["impact"] in ("serious", "critical")
    ]


def unreached_by_keyboard(page):
    """Tabs from the top of the page until the focus leaves it."""
    page.evaluate(_NOTE_FOCUS)
    for _ in range(_MOST_TAB_STOPS):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement === document.body"):
            return page.evaluate(_UNREACHED)
    pytest.fail("The focus never left the page")


@pytest.mark.parametrize(("shown", "path"), _PAGES)
def test_every_page_is_full_labelled_and_accessible(page, request, shown, path):
    address = (
        request.getfixturevalue("winter").address if shown == "winter" else request.getfixturevalue("address")
    )
    open_fully(page, f"{address}{path}?open=all")
    expect(page.locator(".notice.simulated").first).to_contain_text("Simulated data")
    assert page.locator(".notice code").all_inner_texts() == []  # the command that would fill a gap
    assert page.locator(".dash-graph, table").count() > 0
    assert serious_faults(page) == []
    assert unreached_by_keyboard(page) == []
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth === 390")


def test_no_page_opens_taller_than_3000_pixels(page, address):
    page.set_viewport_size({"width": 1440, "height": 900})
    for path in ("/area", "/visits", "/hospitals", "/transmission", "/projection", "/nation", "/data"):
        open_fully(page, address + path)
        assert page.locator("#page [role=img]").first.bounding_box()["y"] < 700, path
        assert page.evaluate("document.documentElement.scrollHeight") <= 3000, path


def test_the_scenario_editor_is_accessible(page, address):
    open_fully(page, f"{address}/scenarios?edit=s1")
    expect(page.get_by_role("button", name="Run")).to_be_visible()
    assert serious_faults(page) == []
    assert unreached_by_keyboard(page) == []


def test_the_account_pages_are_accessible(page, product):
    add_account(product.store, "ana", "analyst", "a long enough password")
    page.set_viewport_size({"width": 390, "height": 800})
    with served(product.settings) as address:
        page.goto(f"{address}/sign-in")
        assert serious_faults(page) == []
        page.get_by_label("Name").fill("ana")
        page.get_by_label("Password").fill("a long enough password")
        page.keyboard.press("Enter")
        page.get_by_role("link", name="Signed in as ana").click()
        page.wait_for_url("**/account")
        assert serious_faults(page) == []
        assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_every_scenario_has_been_run(page, address):
    names = list(STUDY_SCENARIOS)
    for first in range(0, len(names), 4):
        chosen = names[first : first + 4]
        page.goto(f"{address}/scenarios?" + "&".join(map("{}={}".format, SLOTS, chosen)))
        expect(page.get_by_role("region", name="Simulated outcomes").locator("tbody tr")).to_have_count(
            len(chosen)
        )


def test_every_export_is_full_in_one_of_them_and_says_that_it_is_simulated(demo, winter):
    for name, export in exports().items():
        for options in [("--measure", measure) for measure in export.measures] or [()]:
            try:
                table = winter.own.export(name, "DE", "--disease", "influenza", *options)
            except UserError:
                table = demo.export(name, "DE", *options)
            assert len(table)
            assert table["simulated"].all()


def test_their_reports_say_that_they_are_simulated(address, winter):
    for each in (address, winter.address):
        report = PdfReader(io.BytesIO(urlopen(f"{each}/archive/1.pdf").read()))
        assert all("Simulated data" in page.extract_text() for page in report.pages)


def test_the_winter_fills_in_behind_a_reader_and_changes_nothing_they_saw(winter):
    assert len(winter.answers) > 1
    assert len(set(winter.answers)) == 1
    assert problems_of(last_run(winter.own.store)) == []
    assert [each.disease for each in list_reports(winter.own.store)] == ["influenza"]
    assert published_states(winter.own.store).keys() == set(NEIGHBOURS)
    for virus in DISEASES:
        forecasts = winter.own.export("forecast", "DE", "--disease", virus)
        assert forecasts[forecasts["kind"] == "replay"]["reference_date"].nunique() == 12


def test_the_winters_season_is_fitted_and_its_scenarios_are_run(page, winter):
    open_fully(page, f"{winter.address}/scenarios?disease=influenza")
    expect(page.locator(".notice.simulated").first).to_contain_text("Simulated data")
    expect(page.locator("h1")).to_contain_text("admissions")
    assert page.locator(".main-svg").count() > 0
    assert serious_faults(page) == []


def test_they_leave_the_departments_store_inbox_and_servers_alone(department, demo, winter, listener):
    assert select.select([listener], [], [], 0)[0] == []
    assert list_loads(department.store) == []
    assert [file.name for file in (department.home / "inbox").iterdir()] == ["cases.csv"]
    assert "cases.csv" not in (demo.run("loads") + winter.own.run("loads")).split()


def test_none_of_their_files_can_enter_a_real_store(demo, winter, product):
    files = sorted(demo.home.parent.glob("*/files/*.csv"))
    assert len(files) == 11 + 6
    for file in files:
        with pytest.raises(UserError, match="simulated"):
            product.run("load", file)
    assert list_loads(product.store) == []


def test_a_second_start_prepares_nothing(department, winter):
    said = department.invoke("demo", "--state", "DE", "--no-serve").output
    assert "Simulating" not in said
    assert "will follow" not in said
    assert "Preparing" not in department.invoke("demo", "--2020", "--state", "DE", "--no-serve").output
