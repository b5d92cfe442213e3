import base64
import json
from datetime import date

import pandas as pd
from playwright.sync_api import expect

from app.feeds.layout import ReadOptions
from app.feeds.recognise import read_file
from app.pipeline.preview import preview_files
from app.pipeline.requests import request_refresh
from app.store.jobs import keep_alive
from app.store.loads import list_loads
from app.web.pages import pages
from app.web.uploads import choices
from tests.app.web.access.readers import PASSWORD
from tests.browsing import served
from tests.made_up import KENT, days, plain_counts, three_epidemics


def chosen(files, **options):
    contents = [f"data:text/csv;base64,{base64.b64encode(text.encode()).decode()}" for text in files.values()]
    defaults = {key: next(iter(allowed)) for key, (_, allowed) in choices("").items()}
    values = {f"upload-{key}.value": value for key, value in (defaults | options).items()}
    return values | {"upload.filename": list(files), "upload.contents": contents, "url.search": "?state=DE"}


def agreeing(preview):
    assert "upload-agreed" in preview.text, preview.text
    outcome = preview.json["response"]["upload-preview"]["children"][-1]
    return {
        "upload-agreed.data": outcome["props"]["children"][0]["props"]["data"],
        "upload-store.n_clicks": 1,
    }


def kent(*daily):
    return plain_counts({KENT: daily}).to_csv(index=False)


def test_the_preview_counts_what_would_change(product):
    def effects(*files, received):
        read = [read_file("a.csv", text.encode(), ReadOptions())[0] for text in files]
        return [dict(each.effects) for each in preview_files(product.store, read, received)]

    product.run("load", product.write("a.csv", kent(1, 2, 3, 4)), "--received", "2020-05-01")
    revised = kent(1, 9, None, 4, 5, 6)
    assert effects(revised, kent(1, 9), received=date(2020, 5, 1)) == [
        {"new": 2, "revised": 1, "blanked": 1, "same": 2},
        {"same": 2},
    ]
    assert effects(revised, received=None) == [{"new": 2, "same": 2, "outranked": 1}]
    assert effects(kent(1, 2, 3, 4), received=None) == [{}]


def test_only_what_was_previewed_is_stored(open_site):
    browser, sent = open_site.browser(), chosen({"C:\\mine\\new.csv": kent(7, 8)})
    agreed = agreeing(browser.call("upload-preview", sent))
    assert "have changed" in browser.call("upload-outcome", chosen({"new.csv": kent(7, 9)}) | agreed).text
    assert len(list_loads(open_site.product.store)) == 1
    assert "new.csv is load 2" in browser.call("upload-outcome", sent | agreed).text
    assert [change[:2] for change in open_site.changes()[-1:]] == [("local user", "Loaded a file")]
    assert "already in use, as load 2" in browser.call("upload-preview", sent).text


def following(browser, job):
    """What the page says of a refresh."""
    callback = next(each for each in browser.callbacks() if '"refresh":"standing"' in each["output"])
    return browser.call(callback, {"url.search": "?state=DE"}, default=job.id).text


def test_a_refresh_says_at_once_that_no_worker_is_running(open_site):
    browser, store = open_site.browser(), open_site.product.store
    job = request_refresh(store, "10")
    assert "No worker is running" in following(browser, job)
    keep_alive(store, [], "a worker")
    assert "Waiting for its turn" in following(browser, job)


def test_a_bad_upload_is_explained(open_site):
    browser = open_site.browser(upload_megabytes=1)
    for sent, cause in (
        (chosen({"good.csv": kent(1), "bad.csv": kent(1, "many")}), "bad.csv, row 3"),
        (chosen({"a.csv": "x" * 1_000_001}), "1 MB at most"),
        (chosen({"a.csv": kent(1)}, disease="other"), "Choose again"),
        (chosen({"a.csv": kent(1), "my.toml": "["}), "my.toml: it is not valid TOML"),
        (chosen({"a.csv": kent(1)}) | {"upload-received.date": "2099-01-01"}, "not in the future"),
        (chosen({"a.csv": ""}) | {"upload.contents": ["data:,%"]}, "did not arrive whole"),
    ):
        assert cause in browser.call("upload-preview", sent).text
    assert browser.call("upload-preview", chosen({"a.csv": "x" * 3_000_000})).status_code == 413


def test_no_cell_of_a_line_list_is_shown(open_site):
    people = pd.DataFrame(
        {"who": [f"SECRET{each}" for each in range(30)], "onset_date": days(30), "county": "Kent"}
    )
    people = people.astype(str).assign(surname="SECRETNAME")
    people.loc[3, "county"] = "SECRET STREET"
    files = {"list.csv": people.to_csv(index=False), "map.toml": '[columns]\nid = "who"'}
    browser = open_site.browser()
    preview = browser.call("upload-preview", chosen(files))
    stored = browser.call("upload-outcome", chosen(files) | agreeing(preview))
    headless = browser.call("upload-preview", chosen({"list.csv": people.to_csv(index=False, header=False)}))
    people.loc[4, "onset_date"] = "SECRET DAY"
    refused = browser.call("upload-preview", chosen(files | {"list.csv": people.to_csv(index=False)}))
    assert "is load 2" in stored.text
    assert "list.csv, row 6" in refused.text
    assert "SECRET" not in json.dumps(
        [preview.json, stored.json, headless.json, refused.json, browser.page("/data")]
    )


def test_an_analyst_signs_in_uploads_and_withdraws_in_a_browser(site, page):
    product = site.product
    with served(product.settings, with_worker=True) as address:
        page.goto(f"{address}/data?state=DE")
        page.get_by_label("Name").fill("ana")
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Choose files").press("Enter")
        chooser.value.set_files(product.write("<b>later.csv", plain_counts({KENT: 2 * pd.RangeIndex(61)})))
        expect(page.locator("#upload-preview")).to_contain_text("New values1Unchanged values60")
        page.get_by_role("button", name="Store and refresh").click()
        expect(page.locator("#upload-outcome")).to_contain_text("The results are up to date")
        assert product.export("trajectory", "DE")["date"].max() == "2020-04-30"

        page.get_by_role("button", name="Files that have been loaded").click()
        page.locator("#withdraw-load").click()
        page.get_by_role("option", name="2: <b>later.csv").click()
        page.get_by_role("button", name="Withdraw load 2").click()
        expect(page.locator("#withdraw-outcome")).to_contain_text("The results are up to date")
        expect(page.locator("#loads")).to_contain_text("Withdrawn")
        assert product.export("trajectory", "DE")["date"].max() == "2020-04-29"

        # Accounts bring the strictest content policy, and a breach of it is a console error.
        page.get_by_role("link", name=pages()["/counties"].title).click()
        expect(page.locator(".choroplethlocation")).to_have_count(len(three_epidemics()))
        expect(page.locator("#county-table")).to_contain_text("Kent")
        page.goto(f"{address}/account")
        page.get_by_role("button", name="Sign out").click()
        expect(page.locator("h1")).to_have_text("Sign in")
        page.wait_for_load_state("networkidle")  # or its last files are asked of a server that has stopped
    actions = [action for who, action, _ in site.changes() if who == "ana"]
    assert actions == ["Signed in", "Loaded a file", "Withdrew a load", "Signed out"]


def test_an_analyst_maps_columns_in_a_browser_and_the_choice_is_kept(open_site, page):
    def table(last_day):
        dates = days(last_day).strftime("%Y-%m-%d")
        return "Seen,Status,<i>Ill\n" + "".join(
            f"{day},Sure,{n + 3}\n{day},Maybe,1\n" for n, day in enumerate(dates)
        )

    def choose(label, option):
        page.get_by_role("group", name=label, exact=True).get_by_role("button").first.click()
        page.get_by_role("option", name=option, exact=True).click()
        page.keyboard.press("Escape")

    product, preview = open_site.product, page.locator("#upload-preview")
    with served(product.settings, with_worker=True) as address:
        page.goto(f"{address}/data?state=DE")
        page.locator("#upload input[type=file]").set_input_files(product.write("ours.csv", table(5)))
        expect(preview).to_contain_text("Nothing was stored")
        choose("Date", "Seen")
        choose("New cases", "<i>Ill")
        page.get_by_label("Place", exact=True).fill("Sussex")
        page.get_by_role("button", name="Read it this way").click()
        expect(preview).to_contain_text("same place and date as row 2")
        choose("Keep only the rows with", "Status: Sure")
        page.get_by_role("button", name="Read it this way").click()
        expect(preview).to_contain_text("30 COVID-19 cases = 25 placed + 0 for the state only + 5 left out")
        expect(preview).to_contain_text("Read as the figures of Sussex County")
        page.get_by_role("button", name="Store and refresh").click()
        expect(page.locator("#upload-outcome")).to_contain_text("The results are up to date")
        page.locator("#upload input[type=file]").set_input_files(product.write("later.csv", table(6)))
        expect(preview).to_contain_text("Read with the mapping of load 2")
        page.wait_for_load_state("networkidle")
