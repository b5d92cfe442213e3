"""The case pages in Chromium, served by `statepulse demo` under gunicorn."""

import re
import struct
from urllib.request import urlopen

import pandas as pd
import pytest
from playwright.sync_api import expect

from app.web.pages import pages
from tests.browsing import open_fully
from tests.made_up import KENT, NEW_CASTLE, SUSSEX, three_epidemics, usafacts
from tests.product import Product

REGION = "<b>North</b>"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    product = Product(tmp_path_factory.mktemp("home"))
    daily = three_epidemics() | {"44001": three_epidemics()[NEW_CASTLE], "44003": 0 * three_epidemics()[KENT]}
    files = [
        product.write("cases.csv", usafacts(daily)),
        product.write("deaths.csv", usafacts({area: values // 30 for area, values in daily.items()})),
        product.write("districts.csv", f"fips,district\n{KENT},{REGION}\n{NEW_CASTLE},{REGION}\n"),
    ]
    with product.serving("demo", *files, "--state", "DE", "--no-worker") as address:
        yield address


def shape(page, area):
    page.wait_for_selector(".choroplethlocation")
    script = (
        "area => [...document.querySelectorAll('.choroplethlocation')].find(s => s.__data__.loc === area)"
    )
    return page.wait_for_function(script, arg=area).as_element()


def choose(page, label, option):
    page.get_by_role("group", name=label, exact=True).get_by_role("button").first.click()
    page.get_by_role("option", name=option).click()


def test_it_runs_under_gunicorn(address):
    assert urlopen(address).headers["Server"] == "gunicorn"


def test_click_a_county_move_the_date_and_reload(page, address):
    page.goto(f"{address}/counties?indicator=cases_status")
    expect(page.locator("h1")).to_have_text("1 of Delaware's 3 counties has growing cases.")
    colour_before = shape(page, NEW_CASTLE).get_attribute("fill")

    page.get_by_role("slider").press("Home")
    expect(page).to_have_url(re.compile("date=2020-03-15"))
    expect(page.locator("h1")).to_have_text("2 of Delaware's 3 counties have growing cases.")
    expect(page.get_by_role("slider")).to_be_focused()
    page.get_by_role("slider").press("ArrowRight")
    expect(page.locator(".lede")).to_contain_text("March 16, 2020")
    expect(page.locator(f"[row-id='{KENT}'] [col-id='two_week_count']")).to_have_text(
        str(sum(range(4, 32, 2)))
    )
    assert shape(page, NEW_CASTLE).get_attribute("fill") != colour_before

    shape(page, KENT).click(force=True)
    for _ in ("clicked", "reloaded"):
        expect(page.locator("h1")).to_have_text("New cases in Kent County are elevated and growing.")
        expect(page.locator(".lede")).to_contain_text("The two weeks to March 16, 2020 brought 238 cases")
        expect(page).to_have_url(re.compile(rf"/area\?.*area={KENT}"))
        page.reload()

    page.go_back()
    expect(page.locator("h1")).to_have_text("2 of Delaware's 3 counties have growing cases.")


def test_choices_follow_the_reader_between_pages(page, address):
    page.goto(f"{address}/area?date=2020-04-20")
    choose(page, "Area", "New Castle County")
    expect(page.locator("h1")).to_have_text("New cases in New Castle County are in sustained decline.")
    page.get_by_role("link", name="Nation").click()
    expect(page.locator("h1")).to_have_text(
        "Delaware has the lowest two-week rate of new cases among 2 states."
    )
    choose(page, "State", "Rhode Island")
    expect(page.locator("h1")).to_contain_text("Rhode Island has the highest")
    expect(page).to_have_url(re.compile(r"state=RI&date=2020-04-20$"))
    expect(page.locator("nav [aria-current]")).to_have_text("Nation")


def test_the_date_box_changes_the_page(page, address):
    page.goto(address)
    box = page.get_by_role("group", name="Date").get_by_role("textbox")
    expect(box).to_have_value("Apr 29, 2020")
    box.fill("Apr 1, 2020")
    box.press("Tab")
    expect(page.locator(".lede")).to_contain_text("The two weeks to April 1, 2020")


def test_the_table_sorts_and_opens_a_county_by_keyboard(page, address):
    page.goto(f"{address}/counties")
    first_name = page.locator("[row-index='0'] [col-id='name']")
    expect(first_name).to_have_text("Kent")
    page.get_by_role("columnheader", name="Per 100,000").click()
    expect(first_name).to_have_text("Sussex")
    first_name.press("Enter")
    expect(page).to_have_url(re.compile(f"area={SUSSEX}"))
    expect(page.locator("h1")).to_have_text("Sussex County reported 1 new case in the past two weeks.")


def test_regions_are_drawn_dissolved_and_their_names_stay_text(page, address):
    page.goto(f"{address}/counties")
    choose(page, "By", "District")
    expect(page.locator(".lede")).to_contain_text("In no district, and so not on the map: Sussex.")
    expect(page.locator(".choroplethlocation")).to_have_count(1)
    page.get_by_role("link", name=REGION).click()
    expect(page.locator("h1")).to_contain_text(f"in {REGION} district")


def test_a_chart_downloads_its_numbers(page, address):
    page.goto(f"{address}/area?area={KENT}")
    page.wait_for_selector(".barlayer .point", state="attached")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV: New cases").click()
    saved = pd.read_csv(download.value.path()).set_index("Date")
    assert saved.loc["2020-04-29", ["Reported cases", "Status"]].tolist() == [118, "Elevated, growing"]
    assert "USAFacts" in saved["Source"].iloc[0]


def test_a_broken_link_says_so(page, address):
    page.goto(f"{address}/area?date=soon&area=10999")
    expect(page.get_by_role("note").filter(has_text="in this link")).to_have_text(
        [re.compile("The date in this link"), re.compile("The area in")]
    )
    page.goto(f"{address}/?state=TX")
    expect(page.locator("h1")).to_have_text("There are no results for Texas.")
    expect(page.locator("code")).to_contain_text("statepulse load")


@pytest.mark.parametrize("path", pages())
def test_every_page_fits_a_phone(page, address, path):
    page.set_viewport_size({"width": 390, "height": 800})
    open_fully(page, f"{address}{path}?open=all")
    assert page.evaluate("document.documentElement.scrollWidth") == 390


_PLACES = """selector => [...document.querySelectorAll(selector)]
  .filter(each => each.checkVisibility({visibilityProperty: true}))
  .flatMap(each => ['left', 'top', 'right', 'bottom'].map(side => each.getBoundingClientRect()[side]))"""


@pytest.mark.parametrize(
    ("path", "before", "after"),
    [
        (f"/area?area={KENT}", ".still path[stroke-width='2.25']", ".js-line[style*='stroke-width: 2.25']"),
        ("/counties", ".still path", ".choroplethlocation"),
    ],
)
def test_the_first_response_holds_the_page_just_where_dash_and_plotly_put_it(
    browser, page, address, path, before, after
):
    frame = "h1, .card, nav"
    with browser.new_context(java_script_enabled=False, viewport=page.viewport_size) as context:
        plain = context.new_page()
        plain.goto(address + path, wait_until="networkidle")
        headline, places = plain.inner_text("h1"), [plain.evaluate(_PLACES, each) for each in (frame, before)]
    open_fully(page, address + path)
    expect(page.locator(".still")).to_have_count(0)
    assert page.inner_text("h1") == headline
    assert places[1]
    for selector, expected in zip((frame, after), places, strict=True):
        assert page.evaluate(_PLACES, selector) == pytest.approx(expected, abs=2)


def test_a_section_opens_by_keyboard_and_leaves_the_rest_of_the_page_as_it_was(page, address):
    open_fully(page, address)
    section = page.locator(".more").first
    button, inside = section.get_by_role("button").first, section.locator(".card")
    expect(inside).to_have_count(0)
    button.focus()
    scrolled = page.evaluate("scrollY")
    picture = page.query_selector(".js-plotly-plot")
    page.keyboard.press("Enter")
    expect(inside.first).to_be_visible()
    expect(button).to_have_attribute("aria-expanded", "true")
    expect(button).to_be_focused()
    expect(page).to_have_url(re.compile(f"open={button.get_attribute('data-more')}$"))
    assert (page.evaluate("scrollY"), picture.evaluate("plot => plot.isConnected")) == (scrolled, True)
    page.go_back()
    expect(inside).to_have_count(0)
    expect(button).to_have_attribute("aria-expanded", "false")


def test_a_chart_is_saved_as_a_slide_that_can_be_read_alone(page, address):
    open_fully(page, f"{address}/area?area={KENT}")
    page.evaluate("""() => {
      const pen = CanvasRenderingContext2D.prototype, write = pen.fillText;
      window.written = [];
      pen.fillText = function (text, ...place) { written.push(text); write.call(this, text, ...place); };
    }""")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save picture: New cases").click()
    assert struct.unpack(">II", download.value.path().read_bytes()[16:24]) == (1920, 1080)
    assert set(page.evaluate("written")) >= {
        "New cases",
        "Kent County, Delaware · COVID-19 · April 29, 2020",
        "Reported cases",
        "Source: USAFacts. Data through April 29, 2020.",
    }
