"""Dates shown to people are those of the configured time zone, and say what they are the date of."""

import os
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from app.blocks.view import View
from app.blocks.words import long_date
from app.briefing.freshness import freshness_table
from app.pipeline.archive import Past
from app.report.formats import RENDERERS
from app.store.archive import list_reports
from app.store.loads import list_loads
from tests.made_up import KENT, plain_counts

# 26 hours apart: they never share a date, so at any hour one differs from UTC.
AHEAD, BEHIND = "Etc/GMT-14", "Etc/GMT+12"


@pytest.mark.parametrize(("zone", "later_zone"), [(AHEAD, BEHIND), (BEHIND, AHEAD)])
def test_a_run_is_dated_in_the_zone_and_keeps_that_date(product, monkeypatch, zone, later_zone):
    monkeypatch.setattr("app.worker.run.declared", lambda *_: [])
    for suffix in RENDERERS:
        monkeypatch.setitem(RENDERERS, suffix, lambda _: b"")
    product.write("settings.toml", f"state = 'DE'\ntime_zone = '{zone}'")
    (inbox := product.home / "inbox").mkdir()
    os.utime(product.write("inbox/cases.csv", plain_counts({KENT: [5] * 20})), (0, 0))
    today = datetime.now(ZoneInfo(zone)).date()
    product.run("run")
    assert [folder.name for folder in (inbox / "loaded").iterdir()] == [str(today)]
    assert freshness_table(product.view("DE")).subtitle == f"Results computed on {long_date(today)}"

    product.run("load", product.write("undated.csv", f"area,population\n{KENT},5000\n"))
    product.run("load", product.write("more.csv", plain_counts({KENT: [6]})), "--received", today)
    assert [load.received for load in list_loads(product.store)[1:]] == [today, today]
    product.run("withdraw", 2)
    assert f"withdrawn {today}" in product.run("loads")

    product.write("settings.toml", f"time_zone = '{later_zone}'")
    past = Past(product.store, product.settings, list_reports(product.store)[0])
    assert freshness_table(View(past.results(), "covid19", past.settings)).subtitle.endswith(long_date(today))


def test_a_sources_first_result_is_not_given_as_its_start(product):
    product.publish(product.write("cases.csv", plain_counts({KENT: [5] * 20})))
    table = freshness_table(product.view("DE", "2020-03-05"))
    row = dict(zip(table.columns, table.rows[0], strict=True))
    assert (row["First result"], row["Last result"]) == ("Mar 15, 2020", "Mar 20, 2020")
    assert row["On the date shown"].text == "No result yet"
