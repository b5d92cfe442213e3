from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from scipy.stats import ttest_rel

from app.blocks import Chart, Level, Map, Notice, Row, Table, leaves
from app.errors import UserError
from app.report.document import compose
from app.store.snapshot import Snapshot
from app.subjects.scenarios.article import findings, report_blocks
from app.subjects.scenarios.averted import paired_difference
from app.subjects.scenarios.catalogue import add_scenario
from app.subjects.scenarios.compared import compare
from app.subjects.scenarios.compute import run_simulation
from app.subjects.scenarios.facts import StateFacts
from app.subjects.scenarios.queue import progress_of
from app.subjects.scenarios.request import Request
from app.subjects.scenarios.simulator.files import load_scenario
from tests.made_up import KENT, NEW_CASTLE, SUSSEX, plain_counts, three_epidemics
from tests.product import Product


def request_for(key, **changes):
    return Request("10", load_scenario(key).changed(**changes), 30, 4)


NI, S1 = request_for("ni"), request_for("s1")


@pytest.fixture(scope="module")
def delaware(tmp_path_factory):
    product = Product(tmp_path_factory.mktemp("delaware"))
    product.publish(
        product.write("cases.csv", plain_counts(three_epidemics())),
        product.write("beds.csv", f"area,inpatient_beds\n{KENT},100\n{NEW_CASTLE},1900\n{SUSSEX},0\n"),
    )
    return product


def compared(product, requests, view=None, **choices):
    store, settings = product.store, product.settings
    for request in requests.values():
        run_simulation(store, settings, request)
    facts = StateFacts(Snapshot(store), settings, request.state)
    return compare(store, [progress_of(facts, *each) for each in requests.items()], view, **choices)


def by_title(comparison):
    blocks = [
        part
        for block in report_blocks(comparison)
        for part in (block.blocks if isinstance(block, Row) else [block])
    ]
    return {block.title: block for block in blocks if hasattr(block, "title")}


def texts(row):
    return [getattr(cell, "text", cell) for cell in row]


def test_the_interval_is_that_of_a_paired_t_test_on_the_shared_replicates():
    baseline, other = pd.Series([100.0, 220, 310, 390, 900]), pd.Series([90.0, 205, 301, 377])
    averted = paired_difference(baseline, other)
    assert (averted.mean, averted.pairs) == (11.75, 4)
    assert (averted.lower, averted.upper) == pytest.approx(
        ttest_rel(baseline[:4], other).confidence_interval()
    )
    assert not paired_difference(baseline, other[:1]).is_clear


def test_what_is_averted_follows_the_baseline(delaware):
    comparison = compared(delaware, {"ni": NI, "s1": S1}, area=KENT)
    without, with_policy = (each.summary.at[KENT, "infections"] for each in comparison.runs)
    assert 10_000 < without - with_policy < 100_000
    shown = texts(by_title(comparison)["What each averts"].rows[0])[1]
    assert shown == f"{round(without - with_policy, -2):,.0f}"
    assert "fewer infections than “No intervention” in Kent County" in findings(comparison).headline
    assert "more infections than “S1" in findings(compared(delaware, {"s1": S1, "ni": NI})).headline
    same = compared(delaware, {"ni": NI, "own": request_for("ni", name="The same")})
    assert "no clear difference in infections" in findings(same).headline
    milder = compared(delaware, {"ni": NI, "own": request_for("ni", disease={"r0": 1.0})})
    assert "assumptions about the disease, so this is not the effect of policy alone" in findings(milder).lede
    assert "assumptions about" not in findings(comparison).lede


@pytest.mark.parametrize(
    ("other", "reason"),
    [(request_for("ni", end="2020-03-01"), "other dates"), (replace(NI, scale=300), "people for each agent")],
)
def test_nothing_is_said_to_be_averted_between_unlike_runs(delaware, other, reason):
    comparison = compared(delaware, {"ni": NI, "own": other})
    blocks = by_title(comparison)
    assert "What each averts" not in blocks
    assert reason in blocks["Not compared with the baseline"].text
    assert "fewer" not in findings(comparison).headline


def test_the_documented_file_can_be_compared_with_a_built_in_scenario(delaware):
    page = (Path(__file__).parents[4] / "docs/scenarios.md").read_text(encoding="utf-8")
    file = delaware.write("schools.toml", page.split("```toml\n")[2].split("```")[0])
    blocks = by_title(compared(delaware, {"ni": NI, "own": replace(NI, scenario=load_scenario(file))}))
    assert "What each averts" in blocks
    assert not {"Not compared with the baseline", "The assumptions differ"} & blocks.keys()


def test_other_years_and_assumptions_show_even_when_nothing_is_averted(delaware):
    later = request_for("ni", name="Later", start="2021-01-04", end="2021-06-30", disease={"r0": 1.8})
    blocks = by_title(compared(delaware, {"ni": NI, "own": later}))
    for title, column in (("Simulated outcomes", 2), ("When need passes capacity", 3)):
        assert [texts(row)[column][-6:] for row in blocks[title].rows] == [", 2020", ", 2021"]
    assert (
        "“Later” differs from “No intervention” in its assumptions about the disease."
        in blocks["The assumptions differ"].text
    )


def test_reported_cases_are_multiplied_and_moved_a_week_earlier(delaware):
    chart = by_title(compared(delaware, {"ni": NI}, delaware.view("DE"), area=KENT))["New infections"]
    line, band = (layer for layer in chart.layers if layer.name == "Reported cases × 6")
    reported_a_week_later = 2 * 27
    day = pd.Timestamp("2020-03-21")
    assert [line.y[day], band.lower[day], band.upper[day]] == [
        each * reported_a_week_later for each in (6, 4, 8)
    ]


def test_totals_end_at_the_outcomes_and_sum_the_reports(delaware):
    comparison = compared(delaware, {"ni": NI}, delaware.view("DE"), area=KENT)
    chart = by_title(comparison)["Infections to date"]
    simulated, reported, _ = chart.layers
    assert simulated.y.iloc[-1] == pytest.approx(comparison.runs[0].summary.at[KENT, "infections"], abs=1)
    assert reported.y[pd.Timestamp("2020-03-21")] == 6 * sum(range(0, 2 * 28, 2))
    assert "summed from March 1, 2020" in chart.credit.note


def test_a_rare_outcomes_total_loses_nothing_to_rounding(delaware):
    comparison = compared(
        delaware,
        {"own": replace(S1, scale=10, replicates=30, scenario=S1.scenario.changed(end="2020-05-01"))},
        area=KENT,
    )
    deaths = comparison.runs[0].summary.at[KENT, "deaths"]
    assert deaths > 0
    assert comparison.runs[0].curve("deaths", KENT)["mean"].sum() == pytest.approx(deaths, rel=0.002)


def test_the_outcomes_give_the_share_of_residents_with_symptoms(delaware):
    table = by_title(compared(delaware, {"ni": NI}))["Simulated outcomes"]
    row = dict(zip(table.columns, texts(table.rows[0]), strict=True))
    infected, ill = (float(row[name].removesuffix("%")) for name in ("Infected", "Ever with symptoms"))
    assert ill / infected == pytest.approx(NI.scenario.disease.symptomatic_share, abs=0.02)


def test_capacity_is_drawn_dated_and_mapped(delaware):
    comparison = compared(delaware, {"ni": NI, "s1": S1}, mapped="ni")
    blocks = by_title(comparison)
    assert [layer.y for layer in blocks["Hospital beds needed"].layers if isinstance(layer, Level)] == [2000]
    assert not any(isinstance(layer, Level) for layer in blocks["ICU beds needed"].layers)
    need = blocks["Hospital beds needed"].layers[0].y
    first = need.index[need > 2000][0]
    without, with_policy = map(texts, blocks["When need passes capacity"].rows)
    assert without[3:] == [f"{first:%b} {first.day}", str((need > 2000).sum()), "100%"]
    assert with_policy[3:] == ["Not passed", "0", "0%"]
    assert texts(blocks["Where need passes capacity"].rows[0])[0] == "Kent County"
    shades = blocks["Hospital beds: peak need against capacity"].shades
    assert [shade.label for shade in shades[1:]] == ["Over 50 to 100%", "Has none"]


def test_the_map_by_date_shows_that_day_and_every_figure_is_labelled(delaware):
    comparison = compared(delaware, {"ni": NI, "s1": S1}, day=pd.Timestamp("2020-04-01"))
    blocks = by_title(comparison)
    rate = comparison.mapped.curve("infections", KENT).at["2020-04-01", "mean"] / 180_786 * 100_000
    assert blocks["New infections on April 1, 2020"].details[0][::2] == ["Kent", f"Per 100,000: {rate:.1f}"]
    figures = [block for block in blocks.values() if isinstance(block, Chart | Map | Table)]
    assert len(figures) > 10
    assert all(str(block.credit).startswith("Simulated, not observed") for block in figures)
    assert "Beside the Georgia study" not in blocks


def test_georgia_is_set_beside_the_study(product):
    blocks = by_title(compared(product, {"s2": Request("13", load_scenario("s2"), 500, 1)}))
    ours, published = blocks["Beside the Georgia study"].rows
    assert ours[0].detail == "Not used in the fit"
    assert texts(published)[:7] == ["Published", "31.5%", "Aug 22", "0.38%", "19.6%", "104,050", "15,209"]
    assert len(blocks["Urban against rural"].rows) == 1
    assert isinstance(blocks["The scale is coarse"], Notice)


def test_an_outbreak_that_never_starts_can_be_shown(delaware):
    seeding = {"seeds_per_million": 0, "daily_imports_per_million": 0}
    comparison = compared(delaware, {"own": request_for("ni", end="2020-02-20", seeding=seeding)})
    blocks = by_title(comparison)
    assert "infects 0.0%" in findings(comparison).headline
    assert {shade.label for shade in blocks["Peak day"].shades} == {"Nobody infected"}
    assert not np.any(blocks["New infections"].layers[0].y)


def test_the_report_keeps_maps_of_other_days_that_are_shaded_alike(delaware):
    seeding = {"seeds_per_million": 0, "daily_imports_per_million": 0}
    blocks = report_blocks(compared(delaware, {"own": request_for("ni", seeding=seeding)}))
    [chapter] = [
        each for each in compose(delaware.view("DE"), {}, (), blocks).chapters if each.title == "Scenarios"
    ]
    given, printed = (
        [each.title for each in leaves(part) if isinstance(each, Map)]
        for part in (blocks, chapter.article.blocks)
    )
    assert sum(title.startswith("Simulated, ") for title in given) == 3
    assert printed == given


def test_the_report_compares_built_in_and_saved_scenarios(delaware):
    compared(delaware, {"ni": NI})
    add_scenario(delaware.store, request_for("sc", name="Schools *only*"), save=True)
    arguments = ("report", "--state", "DE", "--out", delaware.home / "report.pdf", "--scenario")
    delaware.run(*arguments, "ni", "--scenario", "Schools *only*")
    text = " ".join(" ".join(page.extract_text().split()) for page in PdfReader(arguments[4]).pages)
    assert "In simulation, “Schools *only*” gives" in text
    assert "What each averts" in text
    with pytest.raises(UserError, match=r"no scenario 'masks'.*s9, Schools"):
        delaware.run(*arguments, "masks")
