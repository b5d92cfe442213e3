"""NSSP and the forecast hubs, from files to pages."""

import json

import pandas as pd
import pytest

from app.blocks import Table
from app.blocks.maps import is_current, state_map
from app.blocks.topic import map_indicators
from app.briefing.area import area_article
from app.briefing.freshness import stale_sources
from app.briefing.overview import overview_article
from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.recognise import read_file
from app.subjects.transmission.weekly.charts import GROWTH_MAP
from app.subjects.visits.article import visits_article
from app.subjects.visits.published.maps import DIRECTION_MAP, PERCENT_MAP, RATING_MAP, TREND_MAP
from app.subjects.visits.topics import VISIT_CRITERION
from tests.app.subjects.visits.reading import read
from tests.made_up import KENT, NEW_CASTLE, SUSSEX

NSSP = "week_end,geography,county,fips,percent_visits_covid,ed_trends_covid,hsa\n"


def test_unavailable_zeros_are_missing_and_true_zeros_are_not():
    labels = ("Data Unavailable", "No Data", "Sparse")
    rows = [
        f"2025-01-{day:02},Delaware,Kent,10001,0.0,{label},Dover\n"
        for day, label in zip((4, 11, 18), labels, strict=True)
    ]
    nation = "2025-01-04,United States,All,00000,1.2,Increasing,All\n"
    assert read(NSSP + nation + "".join(rows))["covid19", "visit_percent"] == {KENT: [None, None, 0]}


def test_a_merged_place_is_not_added_to_its_successor():
    values = read(
        NSSP
        + "2025-01-04,Virginia,Bedford,51019,1.5,No Change,L\n2025-01-04,Virginia,Bedford City,51515,1.5,No Change,L\n"
    )
    assert values["covid19", "visit_percent"] == {"51019": [1.5]}


def test_api_records_and_the_2025_export_read_alike():
    record = {
        "week_end": "2025-01-04T00:00:00.000",
        "geography": "Delaware",
        "county": "All",
        "percent_visits_rsv": "0.41",
    }
    export = (
        "week_end,geography,county,percent_visits_combined,percent_visits_rsv,percent_visits_smoothed_rsv,fips,BuildNumber\n"
        "2025-01-04,Delaware,All,3.1,0.41,0.5,10000,2025-07-02\n"
    )
    assert (
        read(json.dumps([record]), "page.json") == read(export) == {("rsv", "visit_percent"): {"10": [0.41]}}
    )


def test_daily_shares_by_pathogen():
    values = read(
        "date,pathogen,geography,percent_visits\n2025-01-04,ARI,Delaware,15\n2025-01-04,COVID,Delaware,1.06\n"
    )
    assert values == {("covid19", "visit_percent"): {"10": [1.06]}}


def test_each_hub_target_is_read_in_its_latest_vintage():
    values = read(
        "target_end_date,observation,location,as_of,target\n"
        "2025-01-04,12,10,2025-01-15,wk inc rsv hosp\n2025-01-04,9,10,2025-01-08,wk inc rsv hosp\n"
        "2025-01-04,900,US,2025-01-15,wk inc rsv hosp\n2025-01-04,0.0057,10,2025-01-08,wk inc rsv prop ed visits\n"
    )
    assert values == {("rsv", "admissions"): {"10": [12]}, ("rsv", "visit_percent"): {"10": [0.57]}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NSSP + "2025-01-04,Delaware,Kent,10001,1,Soaring,Dover\n", "row 2: 'Soaring'"),
        (NSSP + "2025-01-04,Delaware,Kent,10001,101,Sparse,Dover\n", "row 2: 101 .* not a share"),
        ("date,location_name,value,location\n2025-01-04,Delaware,35,10\n", "row 2: 35 .* from 0 to 1"),
        ("date,location_name,value,location\n2025-01-04,Delaware,0.5%,10\n", "row 2: .* proportions"),
    ],
)
def test_doubtful_files_are_refused(text, message):
    with pytest.raises(UserError, match=message):
        read(text)


def test_the_pages_show_cdcs_labels(product):
    weeks = pd.date_range("2025-01-04", periods=3, freq="7D").strftime("%Y-%m-%d")
    falling = list(zip((3, 2, 1), ("No Change", "Decreasing", "Decreasing"), strict=True))
    places = {
        "All,10000": ("All", falling),
        f"Kent,{KENT}": ("Dover", falling),
        f"Sussex,{SUSSEX}": ("Dover", falling),
        f"New Castle,{NEW_CASTLE}": (
            "Wilmington",
            [(3, "Decreasing"), (0, "Limited Data"), (0, "Data Unavailable")],
        ),
    }
    rows = [
        f"{week},Delaware,{place},{percent},{label},{service_area}\n"
        for place, (service_area, figures) in places.items()
        for week, (percent, label) in zip(weeks, figures, strict=True)
    ]
    hub = "date,location_name,value,location\n2025-01-18,Delaware,0.0042,10\n"
    product.publish(product.write("nssp.csv", NSSP + "".join(rows)), product.write("flu.csv", hub))
    view = product.view("DE")

    assert overview_article(view).headline == "Emergency visits for COVID-19 in Delaware are falling."
    assert "health service area of Kent County" in area_article(view, KENT).headline
    assert map_indicators(view, "county") == [DIRECTION_MAP, TREND_MAP, PERCENT_MAP, GROWTH_MAP]
    silent = state_map(view, PERCENT_MAP, "county").classed[NEW_CASTLE]
    assert (silent["shade"].label, silent["notes"]) == ("No data", "As of Jan 11")
    earlier = view.on(pd.Timestamp(weeks[1]))
    assert state_map(earlier, PERCENT_MAP, "county").classed[NEW_CASTLE]["shade"].label == "Limited data"
    verdicts = VISIT_CRITERION.judge(view)
    assert {area: verdict.met for area, verdict in verdicts.items()} == {"10": True, KENT: True, SUSSEX: True}
    assert VISIT_CRITERION.judge(earlier)["10"].met is False
    (table,) = (block for block in visits_article(view).blocks if isinstance(block, Table))
    assert [row[0].detail for row in table.rows] == ["Kent and Sussex", "New Castle"]

    influenza = product.view("DE", disease="influenza")
    assert visits_article(influenza).headline.startswith(
        "In Delaware, 0.42% of emergency visits were for influenza"
    )
    assert VISIT_CRITERION.judge(influenza) == {}


def test_georgias_real_file(product, shared_data):
    file = shared_data / "feeds" / "current" / "nssp_rdmq-nq56_GA_2026-08-15.csv.gz"
    product.publish(file)
    raw = pd.read_csv(file, dtype={"fips": str}, parse_dates=["week_end"]).query("geography == 'Georgia'")
    raw = raw.assign(area=raw["fips"].replace("13000", "13")).set_index(["area", "week_end"]).sort_index()
    view = product.view("GA")
    ours = (
        view.table(PERCENT_MAP.series.table)
        .astype({"area": str})
        .set_index(["area", "date"])
        .dropna(subset="percent")
    )
    available = raw[raw["ed_trends_covid"] != "Data Unavailable"]
    assert ours.index.tolist() == available.index.tolist()
    assert ours["percent"].tolist() == available["percent_visits_covid"].tolist()
    assert ours["trend"].tolist() == available["ed_trends_covid"].tolist()
    assert ours["rating"].tolist() == available["covid_threshold_classification"].tolist()
    assert visits_article(view).headline == "Emergency visits for COVID-19 in Georgia are low and rising."
    after_the_peak = visits_article(product.view("GA", "2026-01-03", "influenza"))
    assert after_the_peak.headline.endswith("and have begun to fall.")
    assert "CDC's trend is “increasing”; it comes from a smoothed curve" in after_the_peak.lede


def test_rows_above_the_states_are_left_out_and_counted_as_in_hospital_files():
    places = ("National,All,00000", "Region 3,All,00000", "Delaware,All,10000")
    rows = [f"2025-01-04,{place},1.2,Increasing,All\n" for place in places]
    (file,) = read_file("nssp.csv", (NSSP + "".join(rows)).encode(), ReadOptions())
    assert file.reading.notes == [
        "2 rows for the nation or HHS regions were left out.",
        "It gives no levels, such as low or high, so they are worked out from past seasons.",
    ]
    assert file.reading.unplaced == []


def test_daily_shares_that_come_weekly_are_current_until_a_release_is_missed(product):
    days = pd.date_range(end="2025-12-13", periods=30)
    daily = {"date": days, "pathogen": "COVID", "geography": "Delaware", "percent_visits": 1.2}
    product.publish(product.write("daily.csv", pd.DataFrame(daily)))
    tuesday, later = product.view("DE", "2025-12-23"), product.view("DE", "2026-01-06")
    assert (stale_sources(tuesday), len(stale_sources(later))) == ([], 1)
    assert "1.20% of emergency visits" in overview_article(tuesday).headline


def test_a_feed_without_levels_says_so_and_is_not_mapped_as_none_high(product):
    def weeks(end, **more):
        days = pd.date_range(end=end, periods=5, freq="7D")
        rows = [(day, "Delaware", county) for day in days for county in ("All", "Kent", "Sussex")]
        table = pd.DataFrame(rows, columns=["week_end", "geography", "county"])
        return product.write(
            "nssp.csv", table.assign(percent_visits_covid=1.5, ed_trends_covid="Increasing", **more)
        )

    assert "no levels" not in product.run("load", weeks("2025-01-04", covid_threshold_classification="High"))
    assert "It gives no levels" in product.publish(weeks("2025-02-08"))
    then, now = product.view("DE", "2025-01-04"), product.view("DE")
    assert ["little history for a level" in repr(overview_article(view)) for view in (then, now)] == [
        False,
        True,
    ]
    assert [is_current(view, RATING_MAP, "county") for view in (then, now)] == [True, False]
