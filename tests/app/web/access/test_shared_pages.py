"""Pages are drawn once for all readers, and must still follow the results."""

from dataclasses import replace
from unittest.mock import Mock, patch

from app.web.ahead import draw_if_published, warm_up
from app.web.pages import pages
from tests.made_up import KENT, plain_counts, three_epidemics


def test_a_page_that_was_seen_changes_with_the_next_refresh(open_site):
    browser, product = open_site.browser(), open_site.product
    search = f"?area={KENT}&date=2020-03-16"
    assert "brought 238 cases" in browser.page("/area", search)
    doubled = {area: 2 * daily for area, daily in three_epidemics().items()}
    product.publish(product.write("revised.csv", plain_counts(doubled)))
    assert "brought 476 cases" in browser.page("/area", search)


def test_the_nation_changes_when_only_another_state_is_refreshed(open_site):
    browser, product = open_site.browser(), open_site.product
    assert "among 2 states" not in browser.page("/nation")
    product.run("load", product.write("more.csv", plain_counts({"44": three_epidemics()[KENT]})))
    product.run("refresh", "--state", "RI")
    assert "among 2 states" in browser.page("/nation")


def test_warming_up_draws_the_first_page_that_a_reader_asks_for(open_site, caplog):
    app = open_site.app()
    warm_up(app)
    assert not caplog.records
    with patch("app.web.pages.briefing.draw_article", side_effect=AssertionError("drawn again")):
        assert "Delaware" in app.test_client().page("/", "?open=")


def test_a_page_that_cannot_be_drawn_does_not_stop_the_server_starting(open_site, caplog):
    app = open_site.app()
    with patch("app.web.pages.briefing.draw_article", side_effect=KeyError):
        warm_up(app)
    assert "could not be drawn" in caplog.text
    assert "Delaware" in app.test_client().page("/", "")


def test_pages_are_drawn_when_results_are_published(open_site, caplog):
    app, product = open_site.app(), open_site.product
    drawn_for = app.extensions["statepulse"].published()
    doubled = {area: 2 * daily for area, daily in three_epidemics().items()}
    product.publish(product.write("revised.csv", plain_counts(doubled)))
    wait_for_quiet = Mock()
    assert draw_if_published(app, drawn_for, wait_for_quiet) != drawn_for
    assert wait_for_quiet.call_count == sum(page.is_usual for page in pages().values())
    with patch("app.web.pages.counties.state_map", side_effect=AssertionError("drawn again")):
        assert 'class="still"' in app.test_client().first_paint("/counties?state=DE")
    assert not caplog.records


def test_the_first_response_keeps_text_as_text(open_site):
    product, name = open_site.product, "<script>{%renderer%}"
    product.publish(product.write("districts.csv", f"fips,district\n{KENT},{name}\n"))
    painted = open_site.browser().first_paint(f"/area?area=10:district:{name}")
    assert "&lt;script&gt;{%renderer%} district" in painted
    assert "<script" not in painted


def test_the_navigation_holds_only_what_is_offered_and_the_current_page(open_site):
    browser = open_site.browser()
    with patch.dict(pages(), {"/nation": replace(pages()["/nation"], is_offered=lambda _url: False)}):
        assert [">Nation</a>" in browser.first_paint(path) for path in ("/", "/nation")] == [False, True]
