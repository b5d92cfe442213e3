"""The season's command, page and report, on a small population and few parameter sets."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import sim.season
import statepulse
from app.blocks import Level
from app.errors import UserError
from app.store.accounts import add_account
from app.store.jobs import latest_jobs
from app.store.simulations import list_runs, saved_scenarios
from app.subjects.scenarios.catalogue import listed_scenarios
from app.subjects.season import compute, form
from app.subjects.season.charts import beds_chart
from app.subjects.season.commands import compared_for_report
from app.subjects.season.jobs import BEFORE_REPORT
from app.subjects.season.names import COLUMNS
from app.subjects.season.page import PAGE as SEASON_PAGE
from app.subjects.season.request import Request, add_scenario, built_in_scenarios, filed_under
from app.subjects.season.weeks import weeks_to_fit, why_not
from app.web.site import current_site
from app.web.url_state import url_state
from app.worker.handler import Work
from app.worker.loop import Worker
from tests.app.web.access.readers import PASSWORD, Installation
from tests.browsing import served
from tests.demonstrating import small_season
from tests.made_up import KENT, NEW_CASTLE, SUSSEX
from tests.product import Product

WEEKS = pd.date_range("2025-08-02", "2026-01-10", freq="7D")
WAVE = np.rint(4 + 220 * np.exp(-(((np.arange(len(WEEKS)) - 24) / 4.5) ** 2)))
FLU = ("--state", "DE", "--disease", "influenza")
PAGE = "?state=DE&disease=influenza"


def publish(product, counts=WAVE, weeks=WEEKS, disease="influenza"):
    rows = pd.DataFrame({"week_ending": weeks, "area": "10", "new_admissions": counts})
    product.publish(product.write("admitted.csv", rows), "--disease", disease)
    return product


def request_of(product, day=None, disease="influenza"):
    return Request(product.store, product.view("DE", day, disease))


def printed(product, *arguments):
    return pd.read_csv(io.StringIO(product.run("season", *arguments, *FLU)), dtype={"area": str})


def fits(product):
    return list_runs(product.store, scenario_digest=filed_under("influenza"))


@pytest.fixture(scope="module", autouse=True)
def small_model():
    with small_season():
        yield


@pytest.fixture(scope="module")
def delaware(tmp_path_factory):
    product = Product(tmp_path_factory.mktemp("delaware"))
    beds = f"area,inpatient_beds\n{KENT},100\n{NEW_CASTLE},1900\n{SUSSEX},300\n"
    product.run("load", product.write("beds.csv", beds))
    publish(product).run("season", *FLU)
    return product


def test_the_command_prints_each_scenario_from_one_stored_fit(delaware):
    table = printed(delaware).set_index("scenario")
    assert ["scenario", *table] == COLUMNS
    assert list(table.index) == list(built_in_scenarios())
    assert table.at["as-now", "admissions"] > WAVE[WEEKS >= "2025-10-01"].sum()
    assert table.at["no-vaccine", "averted_upper"] < 0 < table.at["more-vaccine", "averted_percent"]
    assert table.loc["as-now"].filter(like="averted").tolist() == [0, 0, 0]

    own = delaware.write("mine.toml", "[vaccination]\nscale = 0\n")
    [row] = json.loads(delaware.run("season", own, *FLU, "--format", "json"))
    assert (row["scenario"], row["admissions"]) == ("mine", table.at["no-vaccine", "admissions"])
    assert printed(delaware, "as-now", "--by", "county")["area"].tolist() == [KENT, NEW_CASTLE, SUSSEX]
    assert len(fits(delaware)) == 1


def test_python_the_download_and_the_report_agree_with_the_command(delaware):
    table = printed(delaware, "more-vaccine")
    with statepulse.Store(delaware.home) as store:
        result = store.season("more-vaccine", disease="influenza", state="DE")
    assert result.table["admissions"].tolist() == table["admissions"].tolist()
    assert result.ages["age"].tolist() == list(sim.season.AGE_GROUPS)
    assert "Vaccine coverage is the default, which is a national assumption." in result.cautions
    assert result.headline.startswith("In simulation, more vaccination would have averted about")

    rows = pd.read_csv(
        io.StringIO(Installation(delaware).browser().get(f"/download/season/summary.csv{PAGE}").text)
    )
    state = rows.query("scenario == 'more-vaccine' and level == 'state'").iloc[0]
    assert (round(state["admissions"]), state["capacity"]) == (table.at[0, "admissions"], 2300)
    assert rows["simulated"].all()

    view = delaware.view("DE", disease="influenza")
    scheduled = BEFORE_REPORT.run(Work(delaware.settings, delaware.store, None), view)
    named = compared_for_report(delaware.store, view, ["ni", "more-vaccine"])
    assert scheduled[0].points[0][0] == named[0].points[0][0] == result.headline


def test_beds_follow_the_stay_that_is_set_without_a_new_fit(delaware):
    usual = printed(delaware, "as-now").iloc[0]
    settings = delaware.write("settings.toml", "[stay_days]\ninfluenza = 8\n")
    longer = printed(delaware, "as-now").iloc[0]
    settings.unlink()
    assert usual["peak_beds"] == pytest.approx(usual["peak_admissions"] * 4 / 7, rel=0.1)
    assert longer["peak_beds"] == pytest.approx(2 * usual["peak_beds"], rel=0.1)
    assert len(fits(delaware)) == 1
    results = compute.run_season(request_of(delaware), [])
    assert [each.y for each in beds_chart(results, results.as_now).layers if isinstance(each, Level)] == [
        2300
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("[vaccination]\nscale = -1\n", "vaccination.scale"),
        ("[[school_closure]]\nstart = 2020-03-16\n", "outside the fitted season"),
        ('name = "as-now"\n[vaccination]\nscale = 2\n', "a name of its own"),
    ],
)
def test_a_bad_scenario_is_refused(delaware, content, cause):
    with pytest.raises(UserError, match=cause):
        printed(delaware, delaware.write("bad.toml", content))


def test_the_documented_file_is_run(delaware):
    page = (Path(__file__).parents[4] / "docs/scenarios.md").read_text(encoding="utf-8")
    file = delaware.write("push.toml", page.split("```toml\n")[1].split("```")[0])
    assert printed(delaware, file).at[0, "averted_lower"] > 0


def test_without_admissions_it_says_what_to_load(product, delaware):
    with pytest.raises(UserError, match="Load weekly admissions for the whole state"):
        printed(product)
    with pytest.raises(UserError, match="No statewide admissions for RSV"):
        delaware.run("season", "--state", "DE", "--disease", "rsv")
    with pytest.raises(UserError, match="the season 2025-26 has 2 weeks"):
        printed(delaware, "--through", "2025-09-10")
    assert BEFORE_REPORT.run(None, delaware.view("DE", disease="rsv")) == []


def test_only_the_seasons_weeks_up_to_the_day_are_fitted(delaware):
    latest, cut = (weeks_to_fit(delaware.view("DE", day, "influenza")) for day in (None, "2025-12-17"))
    assert (latest.through, latest.is_provisional) == (WEEKS[-1], True)
    assert (cut.admissions.tolist(), cut.is_provisional) == (WAVE[4:20].tolist(), False)
    assert weeks_to_fit(delaware.view("DE", "2026-08-20", "influenza")).season == 2025
    assert "2026-27 has 0 weeks" in why_not(delaware.view("DE", "2026-10-20", "influenza"))
    assert "from 2022-23 on" in why_not(delaware.view("DE", "2020-12-01", "influenza"))


def test_a_poor_fit_gives_no_comparison(product):
    publish(product, np.resize([60, 60, 20, 20], len(WEEKS)))
    with pytest.raises(UserError, match=r"does not fit the influenza admissions .* misses the weekly"):
        printed(product)
    browser = Installation(product).browser()
    page = browser.page("/scenarios", PAGE)
    assert "well enough to compare policies" in page
    assert "would avert" not in page
    assert browser.get(f"/download/season/summary.csv{PAGE}").status_code == 404


def test_loaded_coverage_replaces_the_default_for_its_own_season_and_ages(product):
    default = request_of(publish(product)).coverage.shares
    header = "state,date,age,vaccinated_percent\n"
    product.run("load", product.write("flu-old.csv", f"{header}DE,2024-11-02,65+,90\nMD,2025-11-01,65+,90\n"))
    other = request_of(product).coverage
    assert np.array_equal(other.shares, default)
    assert "not of 2025-26, and is not used" in other.source

    product.run("load", product.write("flu.csv", f"{header}DE,2025-11-01,65+,40\nDE,2025-11-01,20+,10\n"))
    own, week = request_of(product).coverage, 12
    assert sim.season.season_weeks(2025)[week] == pd.Timestamp("2025-11-01")
    assert own.shares[week, 5] == 0.4
    assert own.shares[week, 4] < 0.1
    assert own.shares[-1, 5] == pytest.approx(0.4 * default[-1, 5] / default[week, 5], abs=1e-3)
    assert np.array_equal(own.shares[:, :4], default[:, :4])
    assert "the department's own file for ages 20 and over. Other ages have the default" in own.source


def test_the_page_opens_on_the_season_and_never_shows_the_study_under_another_virus(delaware):
    page = Installation(delaware).browser().page
    season = page("/scenarios", PAGE)
    assert "more vaccination would have averted about" in season
    assert "/scenarios?state=DE&disease=covid19&baseline=ni" in season
    assert "no vaccination would have added about" in page("/scenarios", f"{PAGE}&policy=no-vaccine")
    assert "is not known here" in page("/scenarios", f"{PAGE}&policy=0123456789ab")
    rsv = page("/scenarios", "?state=DE&disease=rsv")
    assert "Nothing to fit" in rsv
    assert "No intervention" not in rsv
    study = page("/scenarios", "?state=DE&disease=covid19")
    assert "No intervention" in study
    assert "disease=influenza&policy=more-vaccine" in study
    assert "scenario-elsewhere" in page("/scenarios", f"{PAGE}&second=s2")


def test_the_briefings_push_starts_after_the_data_and_is_not_offered_once_the_season_is_over(
    delaware, product
):
    def invitation(of):
        with Installation(of).app().app_context():
            return SEASON_PAGE.invitation(url_state(current_site(), "?state=DE"))

    assert invitation(delaware) == (
        "See what a vaccination push would avert",
        f"/scenarios{PAGE}&policy=vaccine-push",
    )
    request = request_of(delaware)
    push, more = (request.find_scenario(key) for key in ("vaccine-push", "more-vaccine"))
    results = compute.run_season(request, [push, more])
    past = [
        results.of(each).weekly("admissions").loc[: WEEKS[-1]] for each in (push, results.as_now.scenario)
    ]
    pd.testing.assert_frame_equal(*past)
    averted = [results.of(each).statewide["averted_admissions"] for each in (push, more)]
    assert abs(averted[0]) < averted[1] / 5
    page = Installation(delaware).browser().page("/scenarios", f"{PAGE}&policy=vaccine-push")
    assert "In simulation, a vaccination push " in page
    copy, _ = form.check(form.texts_of("vaccine-push", push))
    assert (copy.name, copy.vaccination) == ("My vaccination push", push.vaccination)

    publish(product, weeks=WEEKS + pd.Timedelta(weeks=13))
    assert invitation(product) == (
        "See what more vaccination would have averted",
        f"/scenarios{PAGE}&policy=more-vaccine",
    )


def test_an_analyst_fits_from_the_page_and_new_weeks_put_the_fit_out_of_date(product):
    publish(product, WAVE[:-1], WEEKS[:-1])
    for name, role in (("ana", "analyst"), ("vic", "viewer")):
        add_account(product.store, name, role, PASSWORD)
    site = Installation(product)
    analyst, viewer = site.browser("ana"), site.browser("vic")

    def press(browser, button="season-run"):
        callback = next(each for each in browser.callbacks() if each["inputs"][0]["id"] == button)
        return browser.call(callback, {f"{button}.n_clicks": 1, "url.search": PAGE})

    unfitted = viewer.page("/scenarios", f"{PAGE}&mode=edit")
    assert "19 weeks of influenza admissions in 2025-26, to January 3, 2026, ready to be fitted" in unfitted
    assert "Edit a scenario" not in unfitted
    assert press(viewer).status_code == 403
    press(analyst)
    assert press(viewer, "season-cancel").status_code == 403
    press(analyst, "season-cancel")
    assert [job.status for job in latest_jobs(product.store, "season", 5)] == ["cancelled"]
    assert site.changes()[-1][1:] == ("Cancelled the season's scenarios", "Delaware, Influenza: more-vaccine")
    press(analyst)
    [job] = latest_jobs(product.store, "season", 5)
    assert Worker(product.settings, product.store).run_alone(job).status == "done"
    assert "out of date" not in viewer.page("/scenarios", PAGE)

    publish(product)
    stale = viewer.page("/scenarios", PAGE)
    assert "This fit is out of date" in stale
    assert "would have averted" in stale
    public = site.browser(public=True, suppress_below=5)
    assert "Sign in to see this page" in public.page("/scenarios", PAGE)
    assert public.get(f"/download/season/weekly.csv{PAGE}").status_code == 401


@pytest.mark.parametrize("key", built_in_scenarios())
def test_an_unchanged_copy_is_the_same_scenario(key):
    scenario = built_in_scenarios()[key]
    copy, problems = form.check(form.texts_of(key, scenario))
    assert (filed_under("rsv", copy), problems) == (filed_under("rsv", scenario), {})


@pytest.mark.parametrize(
    ("texts", "key", "message"),
    [
        ({"name": "as-now"}, "name", "built-in"),
        ({"vaccination.scale": "2000"}, "vaccination.scale", "at most 1000%"),
        ({"vaccination.ages": "65+, old"}, "vaccination.ages", "Give any of"),
        ({"stay_home.0.days": "7"}, "stay_home.0.share", "needed"),
        ({"school_closure.0.days": "0"}, "school_closure.0.days", "at least 1"),
    ],
)
def test_a_mistake_is_explained_beside_its_field(texts, key, message):
    scenario, problems = form.check({"name": "Mine"} | texts)
    assert (scenario, list(problems)) == (None, [key])
    assert message in problems[key]


def test_a_saved_scenario_is_the_seasons_and_not_the_studys(delaware):
    scenario, _ = form.check({"name": "Masks", "contact_reduction.0.share": "30"})
    add_scenario(delaware.store, scenario, save=True)
    assert printed(delaware, "Masks").at[0, "averted_lower"] > 0
    assert saved_scenarios(delaware.store) == {}
    assert len(listed_scenarios(delaware.store, "10")) == 11


def test_a_copy_is_edited_run_and_saved_in_a_browser(delaware, page):
    with served(delaware.settings, with_worker=True) as address:
        page.goto(f"{address}/scenarios{PAGE}&policy=stay-home&mode=edit")
        share = page.get_by_label("Share who do")
        share.fill("150")
        page.get_by_role("button", name="Run", exact=True).click()
        expect(page.locator(".scenario-editor")).to_contain_text("It must be at most 100%.")
        share.fill("90")
        page.get_by_label("Name", exact=True).fill("Nine in ten")
        page.get_by_role("button", name="Run and save").click()
        expect(page.locator("h1")).to_contain_text("“Nine in ten” would avert about")
        expect(page.get_by_role("button", name="Cancel")).to_be_hidden()
        (run_alone,) = latest_jobs(delaware.store, "season", 1)[0].request["scenarios"]
        assert f"policy={run_alone}" in page.url
        page.get_by_role("button", name="Remove from the lists").click()
        expect(page.locator("#season-said")).to_have_text("Not saved.")
        page.wait_for_load_state("networkidle")
