"""The frame around the briefing, which is of no one disease."""

import re

from playwright.sync_api import expect

from tests.app.briefing.test_briefing import releases
from tests.browsing import served


def test_the_disease_control_leaves_the_briefing_and_comes_back_to_it(product, page):
    product.publish(product.write("time-series.csv", releases()))
    control = page.get_by_role("group", name="Disease").get_by_role("button").first
    with served(product.settings) as address:
        page.goto(f"{address}/counties?state=DE&disease=influenza&date=2025-12-06")
        expect(control).to_contain_text("Influenza")
        control.click()
        page.get_by_role("option", name="All three").click()
        expect(page).to_have_url(f"{address}/?state=DE&date=2025-12-06")
        expect(page).to_have_title("Briefing · Delaware · StatePulse")
        expect(page.locator(".eyebrow span span")).to_have_text(["Delaware", "December 6, 2025"])
        expect(control).to_contain_text("All three")
        control.click()
        page.get_by_role("option", name="COVID-19").click()
        expect(page).to_have_url(re.compile("disease=covid19"))
        expect(page.locator(".eyebrow")).to_contain_text("COVID-19")
        page.wait_for_load_state("networkidle")
