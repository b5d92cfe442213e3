import io

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from app.errors import UserError
from app.pipeline.requests import find_rebuild
from app.worker.loop import Worker
from tests.browsing import served
from tests.made_up import KENT, plain_counts, three_epidemics
from tests.waiting import until


def test_a_past_report_is_downloaded_compared_and_rebuilt_under_a_failed_runs_alert(product, page):
    cases, store = three_epidemics(), product.store
    product.run("load", product.write("cases.csv", plain_counts(cases)))
    settings = 'state = "DE"\nschedule = false'
    product.write("settings.toml", settings)
    product.run("run")
    cases[KENT][-1] += 100
    product.run("load", product.write("cases.csv", plain_counts(cases)))
    product.write("settings.toml", 'state = "NC"')
    with pytest.raises(UserError, match="North Carolina has no data"):
        product.run("run")
    product.write("settings.toml", settings)

    def downloaded_text(link):
        with page.expect_download() as download:
            page.get_by_role("link", name=link, exact=True).click()
        return [
            each.extract_text() for each in PdfReader(io.BytesIO(download.value.path().read_bytes())).pages
        ]

    with served(product.settings) as address:
        page.goto(address)
        expect(page.get_by_text("The last report run failed")).to_be_visible()
        page.get_by_role("link", name="Reports and data").click()
        expect(page.get_by_text("North Carolina has no data")).to_be_visible()
        archived = downloaded_text("PDF")
        page.get_by_role("link", name="Compare or rebuild").click()
        expect(page.get_by_role("region", name="Changes in other areas")).to_contain_text("Kent County")
        page.get_by_role("button", name="Rebuild this report").click()
        job = until(lambda: find_rebuild(store, 1))
        Worker(product.settings, store).run_alone(job)
        expect(page.get_by_text("The same numbers")).to_be_visible()
        assert downloaded_text("Download the rebuilt report (PDF)") == archived
        assert page.request.get(f"{address}/archive/2.pdf").status == 404
