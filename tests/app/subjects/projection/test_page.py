import numpy as np
from playwright.sync_api import expect

from tests.browsing import served
from tests.made_up import DELAWARE, plain_counts


def test_a_projection_is_run_by_the_worker_shown_and_downloaded(product, page):
    product.write("settings.toml", 'state = "DE"\nschedule = false')
    product.publish(product.write("cases.csv", plain_counts(dict.fromkeys(DELAWARE, np.full(42, 130)))))
    with served(product.settings, with_worker=True) as address:
        page.goto(f"{address}/projection?date=2020-03-20")
        expect(page.get_by_text("cases cover under 4 weeks")).to_be_visible()
        page.goto(f"{address}/projection")
        expect(page.get_by_role("heading", level=1)).to_contain_text("No projection has been made")
        page.locator("#projection-scenarios").click()
        page.get_by_role("option", name="Schools close", exact=True).click()
        page.keyboard.press("Escape")
        page.get_by_role("button", name="Run the projection").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("cases in the week to May 9, 2020")
        page.reload()
        expect(page.get_by_role("region", name="What each policy averts")).to_contain_text("Schools close")
        with page.expect_download() as download:
            page.get_by_role("link", name="hubverse CSV").click()
        assert download.value.suggested_filename == "2020-04-11-StatePulse-simulated.csv"
        assert "2020-04-11,close-schools,wk inc covid case,4," in download.value.path().read_text()
        assert page.request.get(f"{address}/projection/unknown.csv").status == 404
