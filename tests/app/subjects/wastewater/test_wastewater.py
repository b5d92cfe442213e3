"""Wastewater from file to page, on invented samples and on CDC's files."""

import numpy as np
import pandas as pd
import pytest

from app.blocks.topic import signals
from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.mapping import ColumnMapping
from app.feeds.recognise import read_file
from app.subjects.wastewater.article import wastewater_article
from app.subjects.wastewater.charts import comparison_chart
from app.web.pages import pages
from scripts.socrata_stand_in import StandIn
from scripts.validate_wastewater import published, vermont
from tests.app.web.access.readers import Installation
from tests.made_up import KENT, SUSSEX

NEW_CASTLE = "10003"
WEEKS = 80
DAYS = pd.date_range(end="2026-01-06", periods=WEEKS, freq="7D")
RISE = np.exp(9 + 2 * np.cos((np.arange(WEEKS) - WEEKS - 7) * 2 * np.pi / 26)).round()
MAPPING = """
[columns]
site = "Plant"
date = "Collected"
rsv_concentration = "RSV gc/L"
influenza_concentration = "Flu gc/L"
county = "Serves"
[constants]
state = "DE"
"""


def site(name, counties=KENT, people=90_000, concentrations=RISE, **more):
    return pd.DataFrame(
        {
            "site": name,
            "state_territory": "de",
            "county_fips": counties,
            "population_served": people,
            "sample_collect_date": DAYS.strftime("%Y-%m-%d"),
            "major_lab_method": 1,
            "pcr_target": "sars-cov-2",
            "pcr_target_avg_conc": concentrations,
            "lod_sewage": 100,
        }
        | more
    )


def publish(product, *sites, name="samples.csv"):
    return product.publish(product.write(name, pd.concat(sites)))


def last_week(product):
    return product.export("wastewater", "DE").groupby("area").tail(1).set_index("area")


def read(content, name="samples.csv"):
    text = content if isinstance(content, str) else content.to_csv(index=False)
    return read_file(name, text.encode(), ReadOptions())[0].reading


def results(reading):
    return next(iter(reading.observations.values()))["value"].tolist()


def test_a_store_of_wastewater_alone_gives_every_page_table_and_report(product):
    regions = product.write(
        "regions.csv", f"county,district\n{KENT},South\n{SUSSEX},South\n{NEW_CASTLE},North\n"
    )
    product.run("load", regions)
    upstream = site(3, people=20_000, concentrations=RISE[::-1], sample_location="upstream")
    publish(product, site(1), site(2, f"{KENT}, {SUSSEX}", 42_000), upstream)
    view, last = product.view("DE"), last_week(product)
    residents = view.areas["population"]
    shared = 42_000 / (residents[KENT] + residents[SUSSEX])
    assert (last["coverage"][["10", KENT, SUSSEX]] / 100).tolist() == pytest.approx(
        [132_000 / residents["10"], 90_000 / residents[KENT] + shared, shared]
    )
    assert last["sites"].to_dict() == {"10": 2, KENT: 2, SUSSEX: 1, "10:district:South": 2}
    article = wastewater_article(view)
    assert article.headline == "COVID-19 in Delaware's wastewater is very low but rising."
    assert "2 sites, serving 13% of residents" in article.lede
    assert signals(view, "10:district:South")["wastewater"].direction == "rising"
    assert signals(view, NEW_CASTLE) == {}
    assert len(product.export("levels", "DE").query("signal == 'wastewater' and area == '10'")) == WEEKS

    browser = Installation(product).browser()
    assert all(browser.page(path) for path in pages())
    assert (
        len(browser.get("/api/v1/tables/wastewater.csv?state=DE&measure=sites").text.splitlines())
        == 1 + 3 * WEEKS
    )
    product.run("report", "--state", "DE", "--out", product.home / "report.html")
    assert "low but rising" in (product.home / "report.html").read_text()


def test_it_is_drawn_against_admissions(product):
    weeks = pd.date_range(end="2026-01-10", periods=20, freq="7D")
    admissions = pd.DataFrame(
        {"weekendingdate": weeks, "jurisdiction": "DE", "totalconfc19newadm": range(31, 51)}
    )
    product.run("load", product.write("nhsn.csv", admissions))
    publish(product, site(1))
    ours, theirs = comparison_chart(product.view("DE"), "10").layers
    assert (ours.y.max(), theirs.y.iloc[0], theirs.y.iloc[-1]) == (100, 62, 100)


def test_thin_coverage_gives_the_state_no_level(product):
    publish(product, site(1, people=20_000))
    view = product.view("DE")
    assert wastewater_article(view).headline.startswith("Too little of Delaware's wastewater is sampled")
    assert [signals(view, area)["wastewater"].level for area in ("10", KENT)] == [None, "very_low"]
    assert product.export("levels", "DE").query("area == '10'")["level"].isna().all()


def test_a_new_method_makes_no_jump_and_the_page_says_why_it_waits(product):
    is_new = np.arange(WEEKS) >= WEEKS - 5
    publish(product, site(1, concentrations=RISE * 100**is_new, major_lab_method=1 + is_new))
    assert last_week(product).at["10", "date"] == "2025-12-06"
    assert wastewater_article(product.view("DE", "2026-01-10")).blocks[0].title == "Too few weeks of samples"
    assert "Too few weeks" not in repr(wastewater_article(product.view("DE", "2020-01-04")))


def test_a_revision_replaces_its_samples_and_can_be_withdrawn(product):
    publish(product, site(1))
    before = product.export("wastewater", "DE", "--measure", "sites")
    publish(product, site(1, concentrations=0).tail(1), name="revised.csv")
    after = product.export("wastewater", "DE", "--measure", "sites")
    assert after.iloc[:-1].equals(before.iloc[:-1])
    assert after.iloc[-1][["samples", "non_detects", "concentration"]].tolist() == pytest.approx([1, 1, 50])
    product.run("withdraw", 2)
    product.run("refresh")
    assert product.export("wastewater", "DE", "--measure", "sites").equals(before)


def test_files_with_and_without_methods_make_one_series(product):
    publish(product, site(1).drop(columns="major_lab_method"))
    before = product.export("wastewater", "DE")
    publish(product, site(1).tail(12), name="whole.csv")
    assert product.export("wastewater", "DE").equals(before)


def test_limits_that_vary_by_sample_are_no_methods(product):
    varying = site(1, lod_sewage=100 + np.arange(WEEKS)).drop(columns="major_lab_method")
    publish(product, varying, site(2))
    values = product.export("wastewater", "DE", "--measure", "sites").groupby("site")["value"].agg(list)
    assert values[1] == values[2]


def test_the_public_sees_no_small_sewershed(product):
    publish(
        product, site("big"), site("dorm", people=900, concentrations=RISE[::-1]), site("jail", SUSSEX, 2999)
    )
    staff = last_week(product)
    assert staff["sites"].to_dict() == {"10": 1, KENT: 1, SUSSEX: 1}
    browser = Installation(product).browser(public=True, suppress_below=5)
    areas, sites = (
        browser.get(f"/api/v1/tables/wastewater.csv?state=DE&measure={each}").text
        for each in ("areas", "sites")
    )
    assert (f"\n{KENT}," in areas, f"\n{SUSSEX}," in areas) == (True, False)
    assert ("big" in sites, "dorm" in sites, "jail" in sites) == (True, False, False)
    levels = browser.get("/api/v1/tables/levels.csv?state=DE").text
    assert (f"\n{KENT}," in levels, f"\n{SUSSEX}," in levels) == (True, False)
    assert "Withheld for privacy" in browser.page("/area", f"?state=DE&area={SUSSEX}")


def test_a_departments_mapping_is_read_and_kept(product):
    own = pd.DataFrame(
        {"Plant": "Dover", "Collected": DAYS, "RSV gc/L": RISE, "Flu gc/L": "<1,000", "Serves": "Kent"}
    )
    assert "1 wastewater site in Delaware" in product.run(
        "load", product.write("lab.csv", own.iloc[:-1]), "--mapping", product.write("lab.toml", MAPPING)
    )
    assert "mapping of load 1" in product.publish(product.write("lab.csv", own.tail(5)), "--state", "DE")
    flu = product.export("wastewater", "DE", "--disease", "influenza").query(f"area == '{KENT}'")
    assert (flu["value"].tolist(), set(flu["source"])) == ([1] * WEEKS, {"department"})
    assert flu["coverage"].isna().all()


def test_the_place_given_beats_that_of_the_mapping():
    columns = {"site": "Plant", "date": "Day", "rsv_concentration": "RSV"}
    mapping = ColumnMapping(columns, constants={"fips": KENT})
    options = ReadOptions(state="10", place="Sussex", mapping=mapping)
    (file,) = read_file("lab.csv", b"Plant,Day,RSV\nLewes,2026-01-05,900\n", options)
    assert [table["counties"].tolist() for table in file.reading.references.values()] == [[SUSSEX]]


def test_the_recipe_is_a_setting_and_loaded_cutoffs_win(product):
    product.write("settings.toml", "wastewater_recipe = 2025")
    header = "method,pathogen,low_above,moderate_above,high_above,very_high_above\n"
    product.run("load", product.write("cutoffs.csv", f"{header}2027-08,SARS-CoV-2,0.1,0.2,0.3,0.4\n"))
    publish(product, site(1))
    assert last_week(product).loc["10", ["recipe", "level"]].tolist() == [2025, "low"]
    product.write("settings.toml", "")
    product.run("refresh")
    assert last_week(product).loc["10", ["recipe", "level"]].tolist() == [2026, "very_high"]


def test_fetch_asks_for_the_state_as_the_service_spells_it(product):
    with StandIn().running() as server:
        server.tables["wastewater-covid19"] = pd.concat(
            [site(1), site(2, "13121", state_territory="ga")]
        ).astype(str)
        product.write("settings.toml", f'socrata_url = "{server.url}"')
        product.run("fetch", "wastewater-covid19", "--state", "DE")
        assert {query["$where"] for query, _ in server.requests} == {"state_territory='de'"}
    assert "Delaware" in product.run("refresh")


def test_non_detects_are_told_from_missing_results():
    written = ["ND", "<LOD", "< 250", "0", "40", "", "1,200.5"]
    assert results(read(site(1).head(7).assign(pcr_target_avg_conc=written))) == pytest.approx(
        [-100, -100, -250, -100, -100, np.nan, 1200.5], nan_ok=True
    )


def test_logs_are_the_same_series_as_their_units():
    rows = site(1).head(2).assign(pcr_target_avg_conc=[3, 500], lod_sewage=[2, 100])
    reading = read(rows.assign(pcr_target_units=["log10 copies/l wastewater", "copies/L wastewater"]))
    assert (results(reading), len(*reading.references.values())) == ([1000, 500], 1)


def test_other_targets_and_impossible_results_are_reported():
    rows = site(1).head(3).assign(pcr_target=["fluav", "flubv", "fluav"], pcr_target_avg_conc=[500, 500, -4])
    reading = read(rows)
    assert results(reading) == pytest.approx([500, np.nan], nan_ok=True)
    assert [each[:14] for each in reading.unplaced] == ["row 3: another", "row 4: the con"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (site(""), "row 2: the site is not named"),
        (site("x" * 101), "over 100 characters"),
        (site(1, concentrations="lots"), "'lots' in column 'pcr_target_avg_conc' is not a number"),
        (site(1, concentrations=""), "no sample has a result"),
        (site(1, people=-5), "population served is below zero"),
        (site(1, pcr_target="fluav a h5"), "is not SARS-CoV-2, influenza A or RSV"),
        (site(1).drop(columns="pcr_target"), "does not say which virus"),
        (site(1, "", state_territory="zz"), "in no known state"),
    ],
)
def test_bad_samples_are_refused(rows, cause):
    with pytest.raises(UserError, match=cause):
        read(rows)


@pytest.mark.parametrize(
    "row",
    [
        "Delaware,2026-01-03,{period},{value},1,2,High,Limited Coverage\r\r\n",
        "2026-01-03,{period},Delaware,{value},High,Limited Coverage,1,2\r\n",
    ],
)
def test_published_levels_are_read_in_either_order(product, row):
    header = "State/Territory,Week_Ending_Date,Data_Collection_Period,State/Territory_WVAL,National_WVAL,"
    header += "Regional_WVAL,WVAL_Category,Coverage\r\n"
    rows = row.format(period="1 Year", value=9) + row.format(period="All Results", value=6.5)
    product.publish(product.write("SC2StateLevelDownloadCSV.csv", header + rows))
    assert last_week(product).loc["10", ["value", "level", "limited_coverage"]].tolist() == [
        6.5,
        "high",
        True,
    ]


def test_vermonts_levels_are_cdcs_in_four_weeks_of_five(shared_data, tmp_path):
    for disease, weeks in vermont(shared_data / "season/wastewater", tmp_path).items():
        assert len(weeks) > 150
        assert (weeks["ours"] == weeks["theirs"]).mean() >= 0.8, disease


@pytest.mark.parametrize(
    ("file", "name"), [("45cq-cw4i_api_VT", "rsv"), ("ymmh-divb_portal_NY", "influenza")]
)
def test_cdcs_samples_come_to_its_own_linear_concentrations(shared_data, file, name):
    path = shared_data / f"season/wastewater/nwss_{file}_sample.csv.gz"
    ((dataset, frame),) = read_file("download.csv.gz", path.read_bytes(), ReadOptions())[
        0
    ].reading.observations.items()
    theirs = pd.read_csv(path, thousands=",")["pcr_target_avg_conc_lin"]
    assert dataset.disease == name
    assert sorted(np.where(frame["value"] < 0, -frame["value"] / 2, frame["value"])) == pytest.approx(
        sorted(theirs)
    )


def test_cdcs_misordered_file_has_the_levels_of_its_cutoffs(shared_data):
    values, levels = published(shared_data / "season/wastewater/wval_state_covid_2026-05-09.csv.gz")
    assert len(values.loc["13"].dropna()) > 200
    passed = sum(values > cutoff for cutoff in (2, 3.4, 5.3, 7.8))
    assert passed.where(values.notna()).astype(float).equals(levels)
