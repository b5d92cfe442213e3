"""Counts that are too short for a status say so, wherever their results are looked for."""

import pytest

from app.briefing.shortfall import too_few_days
from app.errors import UserError
from app.pipeline.suppression.results import suppressed
from app.web.notices import notices_above
from app.web.site import Site
from app.web.url_state import url_state
from tests.made_up import KENT, plain_counts

CAUSE = "15 days in a row, and no area of Delaware has that many for COVID-19 cases"


def refreshed(product, daily):
    product.run("load", product.write("cases.csv", plain_counts({KENT: daily})))
    return product.invoke("refresh")


def notices(product):
    url = url_state(Site(product.settings, product.store), "")
    return " ".join(notice.text for notice in notices_above(url))


def test_nothing_is_said_to_be_published_and_each_refusal_gives_the_cause(product):
    said = refreshed(product, [5, 6])
    assert said.stdout == "The data give no results yet for Delaware.\n"
    assert CAUSE in said.stderr
    product.write("settings.toml", "state = 'DE'")
    for command in (["report", "--state", "DE", "--out", product.home / "a.pdf"], ["run"]):
        with pytest.raises(UserError, match=CAUSE):
            product.run(*command)
    assert CAUSE in product.invoke("export", "summary", "--state", "DE").stderr


@pytest.mark.parametrize(
    ("daily", "is_short"), [([5] * 14, True), ([5] * 10 + [None] + [5] * 10, True), ([5] * 15, False)]
)
def test_it_takes_fifteen_days_in_a_row(product, daily, is_short):
    assert (CAUSE in refreshed(product, daily).stderr) == is_short
    assert (CAUSE in notices(product)) == is_short


def test_other_causes_are_not_put_down_to_short_counts(product):
    refreshed(product, [5] * 15)
    report = ("report", "--state", "DE", "--out", product.home / "a.pdf")
    with pytest.raises(UserError, match=r"by 2020-03-02\. The first are for 2020-03-15"):
        product.run(*report, "--date", "2020-03-02")
    with pytest.raises(UserError, match=r"no RSV results\. The last refresh found no counts"):
        product.run(*report, "--disease", "rsv")


def test_withheld_counts_are_not_taken_for_too_few(product):
    refreshed(product, [1] * 20)
    public = suppressed(product.view("DE").results, product.settings, 5)
    assert too_few_days(product.store, public) == ""
