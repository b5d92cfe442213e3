"""Every county's Rt, periods cut at policy dates, Figure 7 and the exports, through the product."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from app.blocks import Band, Chart, Map, Prose, SmallCharts, Table
from app.blocks.maps import state_map
from app.briefing.area import area_article
from app.errors import UserError
from app.exports.export import export_table, exports
from app.report.document import compose
from app.subjects.transmission.article import transmission_article
from app.subjects.transmission.maps import CASE_MAP
from app.subjects.transmission.tables import names
from tests.app.subjects.transmission.test_rt_end_to_end import titled
from tests.app.web.access.readers import Installation
from tests.indicators.transmission.branching import day, grow, observe
from tests.made_up import DELAWARE, KENT, NEW_CASTLE, SUSSEX, plain_counts
from tests.product import Product

DAYS = 70
NEW_TABLES = [
    (name, each)
    for name in ("onsets", "delays", "pairs", "sensitivity")
    for each in exports()[name].measures or [""]
]


@pytest.fixture(scope="module")
def listed(tmp_path_factory):
    """Sussex has a few cases a week, and three primary cases died."""
    product, random = Product(tmp_path_factory.mktemp("home")), np.random.default_rng(5)
    truth = grow(random, lambda _: 1.05, days=DAYS, areas=2, seeds=150)
    cases = observe(truth, random, traced=0.4, hidden_onsets=0.2)
    area = np.where(random.random(len(cases)) < 0.02, SUSSEX, np.array([KENT, NEW_CASTLE])[truth["area"]])
    cases = cases.assign(area=area, death="No")[cases["report"] < pd.Timestamp(day(DAYS))]
    dated = cases.dropna(subset="onset")
    named = dated.loc[dated["contact_id"].isin(dated["id"]), "contact_id"]
    once = cases["contact_id"].value_counts().loc[lambda times: times == 1].index
    cases.loc[cases["id"].isin(named[named.isin(once)].head(3)), "death"] = "Yes"
    product.write("settings.toml", f"period_starts = [{day(30)}, 1999-01-01]")
    events = product.write("events.csv", f"date,event\n{day(15)},Schools shut\n{day(45)},Bars open\n")
    product.publish(product.write("list.csv", cases), events, "--state", "DE")
    return product


def test_a_small_county_is_mapped_and_charted_from_counts_but_gets_no_category(product):
    counts = {KENT: np.ones(DAYS, int), NEW_CASTLE: np.full(DAYS, 50), SUSSEX: np.arange(DAYS) == 30}
    product.publish(
        product.write("counts.csv", plain_counts({area: each * 1 for area, each in counts.items()}))
    )
    view = product.view("DE")
    maps = titled(transmission_article(view), Map)
    kent, _, sussex = maps["Case reproduction number"].shades
    assert (kent.label[:9], sussex.label) == ("Few cases", "No cases that week")
    assert maps["Epidemic growth"].shades[0].label == "Too few cases"
    chart = titled(area_article(view, KENT), Chart)["Case reproduction number"]
    (band,) = (layer for layer in chart.layers if isinstance(layer, Band))
    assert band.lower.iloc[45] < 0.5 < 2 < band.upper.iloc[45]
    week = product.export("rt", "DE").query("area == @KENT").iloc[45]
    assert (week["shown"], week["caveat"]) == (pytest.approx(1, abs=0.01), "few_cases")
    assert week[["corrected", "category"]].isna().all()
    with pytest.raises(UserError, match="no results"):
        product.export("onsets", "DE")
    assert set(product.export("pairs", "DE", "--measure", "used")["scale"]) == {2.49}


def test_the_report_gives_each_county_its_curve_and_rt(listed):
    view = listed.view("DE")
    (panels,) = (
        each.panels for each in compose(view, {}).chapters if each.title == "Appendix: trends by county"
    )
    assert len(panels) == len(DELAWARE)
    for row in panels.values():
        assert [chart.title for chart in row[-2:]] == ["Epidemic curve", "Reproduction number (Rt)"]
    mapped = state_map(listed.view("DE", day(DAYS - 15)), CASE_MAP, "county")
    assert mapped.rows["estimate"].notna().all()
    assert [shade.is_thin for shade in mapped.map.shades] == [False, False, True]


def periods(article):
    return [chart.title for chart in titled(article, SmallCharts)["Serial interval by period"].charts]


def test_the_setting_cuts_the_page_and_the_export_alike(listed):
    article = transmission_article(listed.view("DE"))
    assert periods(article) == ["Before January 31, 2021", "From January 31, 2021"]
    table = listed.export("pairs", "DE").set_index("group")
    assert table.loc[["before 2021-01-31", "from 2021-01-31"], "pairs"].sum() == table.at["all", "pairs"]
    rows = {row[0]: row for row in titled(article, Table)["Serial interval by subgroup"].rows}
    assert rows["From January 31, 2021"][2] == f"{table.at['from 2021-01-31', 'mean']:.2f}"


@pytest.mark.parametrize(
    ("chosen", "shown"),
    [
        ("months,2021-02-15,2021-01-16", "January 16, 2021 to February 14, 2021"),
        ("2021-01-16,months", "Serial interval by month"),
        ("2021-01-17", "These periods cannot be shown"),
    ],
)
def test_a_link_chooses_the_periods(listed, chosen, shown):
    assert shown in Installation(listed).browser().page("/transmission", f"?state=DE&periods={chosen}")


def test_too_many_periods_are_refused(product):
    product.write("settings.toml", f"period_starts = {json.dumps([str(day(each)) for each in range(12)])}")
    with pytest.raises(UserError, match=r"period_starts.*at most 11"):
        product.run("refresh")


def test_the_interval_shown_is_the_one_that_rt_learned(listed):
    view, used = listed.view("DE"), listed.export("pairs", "DE", "--measure", "used").query("area == '10'")
    facts = view.table(names.LIST_FACTS).iloc[0]
    assert (used["shape"] * used["scale"]).iloc[0] == pytest.approx(facts["interval_mean"])
    lead, text = titled(transmission_article(view), Prose)["The interval behind Rt"].points[0]
    assert f"{facts['interval_pairs']} named pairs" in lead
    assert f"mean is {used['days'] @ used['weight']:.1f} days" in text


def test_exports_add_up_and_hide_what_the_page_hides(listed):
    cases = pd.read_csv(listed.home / "list.csv")
    state = listed.export("onsets", "DE").query("area == '10'")
    assert state["observed"].sum() == cases["onset"].count()
    assert state["imputed"].sum() == pytest.approx(cases["onset"].isna().sum(), abs=0.1)
    died = "variable == 'death' and group == 'yes'"
    assert listed.export("pairs", "DE").query(died)["pairs"].isna().tolist() == [True]
    people = listed.export("pairs", "DE", "--measure", "people").query(f"{died} and role == 'primary'")
    assert people[["cases", "percent"]].isna().to_numpy().tolist() == [[True, True]]
    assert listed.export("delays", "DE")["cases"].min() >= 5
    series = listed.export("sensitivity", "DE").query("area == '10'").dropna()
    assert 0 < (series["negative_intervals"] - series["main"]).abs().mean() < 0.06


def test_the_public_gets_no_new_table_while_small_counts_are_withheld(listed):
    installation = Installation(listed)
    anyone, guarded = installation.browser(public=True), installation.browser(public=True, suppress_below=5)
    for name, measure in NEW_TABLES:
        path = f"/api/v1/tables/{name}.csv?state=DE" + f"&measure={measure}" * bool(measure)
        assert pd.read_csv(io.StringIO(anyone.get(path).text)).columns[0] == "area"
        assert guarded.get(path).status_code == 404
    assert "Schools shut" not in guarded.page("/transmission", "?state=DE&periods=2021-01-16")


def test_results_without_the_new_tables_still_open(listed):
    view = listed.view("DE")
    added = (names.PERIOD_STARTS, names.PERIOD_INTERVALS, names.PERIOD_HISTOGRAM, names.REVERSED_PAIRS)
    packed = {key: each for key, each in view.results.packed.items() if key[1] not in added}
    view = replace(view, results=replace(view.results, packed=packed))
    del view.table(names.LIST_FACTS)["interval_shape"]
    article = transmission_article(view)
    assert "Serial interval by month" in titled(article, SmallCharts)
    assert {"Serial interval that Rt used", "With negative serial intervals"}.isdisjoint(
        titled(article, Chart)
    )
    assert export_table(view, "pairs")["group"].iloc[-1] == "all"
