import logging
from datetime import UTC, date, datetime, timedelta
from email.utils import format_datetime

import pandas as pd
import pytest

from app.demo.homes import demo_settings
from app.errors import UserError
from app.feeds.layout import ReadOptions
from app.feeds.socrata import DATA_SETS
from app.observations import DISEASES
from app.pipeline.fetch import fetch
from app.settings import load_settings
from app.store.loads import list_loads
from app.store.snapshot import Snapshot
from scripts.simulated_feeds import simulated_feeds
from scripts.socrata_stand_in import StandIn, as_served
from tests.app.worker.feeds import admissions
from tests.made_up import three_epidemics, usafacts
from tests.product import Product


@pytest.fixture
def nhsn(service, waits):
    service.tables["nhsn"] = admissions()
    service.configure("socrata_page_rows = 4\nfetch_attempts = 3")
    return service


def stored_admissions(store, state="10"):
    snapshot = Snapshot(store)
    (dataset,) = (
        each for each in snapshot.datasets(state) if (each.disease, each.measure) == ("rsv", "admissions")
    )
    return snapshot.observed(state, dataset).values.loc[state].dropna().tolist()


def refusal(product, *arguments):
    result = product.invoke("fetch", *arguments)
    assert result.exit_code == 1
    assert list_loads(product.store) == []
    return result.stderr


@pytest.mark.parametrize("page_rows", [2, 12])
def test_every_row_comes_once_whatever_the_page_size(product, store, nhsn, page_rows):
    nhsn.configure(f"socrata_page_rows = {page_rows}")
    product.run("fetch", "nhsn")
    (load,) = list_loads(store)
    assert (load.summary["rows"], load.received) == (12, date.today())
    assert stored_admissions(store) == stored_admissions(store, "13") == [100, 101, 102, 103, 104, 105]


def test_only_the_state_is_asked_for_and_a_second_fetch_changes_nothing(product, nhsn):
    product.run("fetch", "nhsn", "--state", "DE")
    assert {query["$where"] for query, _ in nhsn.requests} == {"jurisdiction='DE'"}
    assert "nothing changed" in product.run("fetch", "nhsn", "--state", "DE")
    assert not any("X-App-Token" in headers for _, headers in nhsn.requests)


@pytest.mark.parametrize(
    "fault", ["throttle", "unavailable", "cut", "unframed", "html", "empty", "update", "processing", "stale"]
)
def test_a_passing_fault_on_a_later_page_is_outlasted(product, store, nhsn, waits, fault):
    nhsn.faults = ["none", fault]
    product.run("fetch", "nhsn")
    assert list_loads(store)[0].summary["rows"] == 12
    assert len(waits) == 1


def test_rows_that_shift_between_pages_are_fetched_again(product, store, nhsn):
    nhsn.faults = ["none", "shift"]
    product.run("fetch", "nhsn")
    assert stored_admissions(store) == [101, 102, 103, 104, 105]


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        (["none", *["cut"] * 3], "cut short or damaged. It was tried 3 times"),
        (["none", *["throttle"] * 3], "socrata_token lifts the limit"),
        (["none", "empty"] * 3, "pages do not join up"),
        (["empty"], "no rows"),
        (["stale"] * 3, "a copy that is out of date"),
        (["rename"], "layout has changed"),
    ],
)
def test_a_lasting_fault_stores_nothing(product, nhsn, faults, cause):
    nhsn.faults = faults
    assert cause in refusal(product, "nhsn")


def test_a_silent_server_is_given_up_on(product, nhsn):
    nhsn.configure("fetch_timeout = 0.05\nfetch_attempts = 2")
    nhsn.faults = ["silent"] * 2
    assert "did not answer within 0.05 s" in refusal(product, "nhsn")


def test_the_wait_is_what_the_server_asks_or_else_doubles(product, nhsn, waits):
    nhsn.faults, nhsn.retry_after = ["unavailable", "unavailable", "none", "throttle"], "17"
    product.run("fetch", "nhsn")
    assert waits == [1, 2, 17]
    nhsn.faults = ["throttle"]
    nhsn.retry_after = format_datetime(datetime.now(UTC) + timedelta(days=1), usegmt=True)
    assert "asks for a wait of 1,4" in product.invoke("fetch", "nhsn").stderr


def test_a_renamed_column_is_named(product, nhsn):
    nhsn.tables["nhsn"] = admissions().rename(columns={"jurisdiction": "state"})
    assert "layout has probably changed" in refusal(product, "nhsn", "--state", "DE")
    nhsn.tables["nhsn"] = admissions().rename(columns={"totalconfrsvnewadm": "rsv"})
    assert "nothing under totalconfrsvnewadm" in product.invoke("fetch", "nhsn").stderr


def test_one_failed_source_leaves_the_rest(product, store, nhsn):
    result = product.invoke("fetch", "nssp", "nhsn")
    assert result.exit_code == 1
    assert "NSSP weekly emergency visits: 127.0.0.1 answered 404" in result.stderr
    assert len(list_loads(store)) == 1
    with pytest.raises(UserError, match="The sources are nssp, "):
        product.run("fetch", "nsp")


def test_the_token_goes_to_its_own_server_only(product, nhsn):
    nhsn.configure('socrata_token = "hush"')
    with StandIn().running() as other:
        other.tables = nhsn.tables
        nhsn.redirects["/resource/ua7e-t2fy.json"] = f"{other.url}/resource/ua7e-t2fy.json"
        product.run("fetch", "nhsn")
    assert {headers.get("X-App-Token") for _, headers in nhsn.requests} == {"hush"}
    assert {headers.get("X-App-Token") for _, headers in other.requests} == {None}


def test_a_configured_file_is_stored_whole_and_its_key_is_never_shown(product, store, service, waits, caplog):
    caplog.set_level(logging.INFO)
    service.files["/hush/x.csv"] = usafacts(three_epidemics()).to_csv(index=False).encode()
    address = f"{service.url}/hush/x.csv?key=hush"
    service.configure(f'fetch_attempts = 1\n[downloads.ours]\nurl = "{address}"\nmeasure = "deaths"')
    said = ""
    for fault, cause in {
        "cut": "cut short",
        "unframed": "two downloads differed",
        "html": "web page",
    }.items():
        service.faults = [fault]
        said += refusal(product, "ours")
        assert cause in said
    said += product.invoke("fetch", "ours").output
    (load,) = list_loads(store)
    assert (load.summary["measures"], load.summary["rows"]) == (["deaths_cumulative"], 3)
    assert service.requests[-1][0] == {"key": "hush"}
    assert "hush" not in f"{said}{caplog.text}{load}{product.settings!r}"


@pytest.mark.parametrize(
    "text",
    [
        'socrata_token = "hush hush"',
        'downloads.a.url = "ftp://hush@127.0.0.1/a"',
        'downloads.a.url = "http://127.0.0.1:hush/a"',
        'email = {host="127.0.0.1", security="none", user="a", password="hush", sender="a@b", to=["a@b"]}',
        'email = {host="127.0.0.1", sender="a@b", to=["a@b\\nBcc: c@d"]}',
        'time_zone = "Eastern"',
        'email.oauth = {token_url="http://h", client_id="a", client_secret="hush"}',
        "report_time = 6",
        'report_time = "25:00"',
    ],
)
def test_a_wrong_setting_is_refused_without_its_secret(product, text):
    product.write("settings.toml", text)
    with pytest.raises(UserError, match="A setting in") as raised:
        product.run("loads")
    assert "hush" not in str(raised.value)


def test_the_live_demonstration_shows_what_could_be_fetched(product, nhsn):
    with pytest.raises(UserError, match="nothing to show"):
        product.run("demo", "--live", "--state", "NC", "--no-serve")
    assert "Published results for Delaware" in product.run("demo", "--live", "--state", "DE", "--no-serve")
    assert product.run("loads") == ""


@pytest.mark.parametrize(
    ("source", "file"),
    [("nssp-daily", "nssp_vjzj-u7u8_api_sample.json"), ("nhsn", "nhsn_ua7e-t2fy_api_beds_2026-11.json")],
)
def test_a_recorded_reply_is_stored_as_its_file_would_be(product, service, shared_data, source, file):
    service.tables[source] = as_served(shared_data / "feeds/current" / file)
    service.configure("socrata_page_rows = 5")
    product.run("fetch", source)
    assert "nothing changed" in product.run("load", shared_data / "feeds/current" / file)


def test_the_stand_ins_own_feeds_are_recent_labelled_and_kept_from_real_data(product, service):
    service.tables = simulated_feeds(date.today())
    assert "this store is for real data" in product.invoke("fetch", "nhsn", "--state", "DE").stderr
    said = product.invoke("demo", "--live", "--state", "DE", "--no-serve")
    assert (said.exit_code, "Error" in said.stderr, "Warning" in said.stderr) == (0, False, False)
    demo = Product(product.home / "demo" / f"live-DE-127.0.0.1-{service.server_port}")
    assert [load.is_simulated for load in list_loads(demo.store)] == [True] * 3
    for disease in DISEASES:
        view = demo.view("DE", disease=disease)
        assert view.is_simulated
        assert view.has_data()
        assert view.day.date() == DATA_SETS["nssp"].week_due(date.today())
    from_cdc = product.settings.model_copy(update={"socrata_url": "https://data.cdc.gov"})
    assert demo_settings(from_cdc, [], "10", live=True).home.name == "live-DE"


@pytest.mark.parametrize("order", [("nhsn", "nhsn-preliminary"), ("nhsn-preliminary", "nhsn")])
@pytest.mark.parametrize("hours_apart", [1, 48])
def test_the_later_release_wins_in_any_order(product, store, nhsn, order, hours_apart):
    nhsn.configure('time_zone = "America/New_York"')
    nhsn.tables["nhsn-preliminary"] = admissions().assign(totalconfrsvnewadm="7")
    friday = datetime(2025, 2, 14, 17, tzinfo=UTC)
    nhsn.modified |= {"nhsn": friday, "nhsn-preliminary": friday - timedelta(hours=hours_apart)}
    for _ in range(2):
        product.run("fetch", *order)
        assert stored_admissions(store) == [100, 101, 102, 103, 104, 105]
    nhsn.tables["nhsn-preliminary"] = admissions(7, "2025-02-15").assign(totalconfrsvnewadm="8")
    nhsn.modified["nhsn-preliminary"] = friday + timedelta(days=5)
    product.run("fetch", *order)
    assert stored_admissions(store) == [8] * 7


@pytest.mark.parametrize("ending", [".json", ".csv", ".json?$limit=1000&$order=date DESC"])
def test_a_portals_address_is_read_past_its_first_thousand_rows(product, store, service, ending):
    days = pd.date_range("2021-01-01", periods=1100).strftime("%Y-%m-%d")
    service.tables["abcd-1234"] = pd.DataFrame({"date": days, "area": "10001", "new_cases": "3"})
    address = f"{service.url}/resource/abcd-1234{ending}"
    service.configure(f'socrata_page_rows = 600\nsocrata_token = "hush"\ndownloads.ours.url = "{address}"')
    product.run("fetch", "ours")
    assert list_loads(store)[0].summary["rows"] == 1100
    assert not any("X-App-Token" in headers for _, headers in service.requests)


def test_a_query_that_cannot_be_paged_is_refused_at_the_limit(product, service):
    service.tables["abcd-1234"] = pd.DataFrame({"date": ["2021-01-01"] * 1001})
    service.configure(f'downloads.ours.url = "{service.url}/resource/abcd-1234.json?$query=select *"')
    assert "stopped at its limit of 1,000 rows" in refusal(product, "ours")


@pytest.mark.parametrize("name", ["hub", "flu"])
def test_a_download_keeps_the_disease_that_its_layout_tells(product, store, service, name):
    service.files["/target-hospital-admissions.csv"] = (
        b"date,location,location_name,value,weekly_rate\n2026-01-03,13,Georgia,1317,11.8\n"
    )
    service.configure(f'downloads.{name}.url = "{service.url}/target-hospital-admissions.csv"')
    product.run("fetch", name)
    assert {each.disease for each in Snapshot(store).datasets("13")} == {"influenza"}


def test_a_download_that_tells_no_disease_is_refused(product, service):
    service.files["/a.csv"] = b"state,target_end_date,value,location\nGA,2026-01-03,122,13\n"
    service.configure(f'downloads.hub.url = "{service.url}/a.csv"')
    assert "does not say which disease" in refusal(product, "hub")


@pytest.mark.parametrize("text", ['downloads.County-Deaths.measure = "deaths"', 'fetch = ["County-Deaths"]'])
def test_a_variable_reaches_a_download_whose_name_has_a_hyphen(product, monkeypatch, text):
    product.write("settings.toml", text)
    monkeypatch.setenv("STATEPULSE_DOWNLOADS__COUNTY_DEATHS__URL", "http://127.0.0.1/a")
    downloads = load_settings(product.home).downloads
    assert {name: each.url.get_secret_value() for name, each in downloads.items()} == {
        "County-Deaths": "http://127.0.0.1/a"
    }


@pytest.mark.parametrize("name", ["a%20b", "what?"])
def test_the_store_is_in_its_home_whatever_that_is_called(tmp_path, name):
    Product(tmp_path / name).run("loads")
    assert list(tmp_path.rglob("*.sqlite")) == [tmp_path / name / "statepulse.sqlite"]


def test_a_fault_in_another_state_does_not_cost_ones_own_release(product, store, nhsn):
    nhsn.tables["nhsn"].loc[11, "totalconfrsvnewadm"] = "many"
    with pytest.raises(UserError, match="'many'"):
        fetch(store, product.settings, "nhsn", ReadOptions("13", keep_other_states=True), print)
    fetched = fetch(store, product.settings, "nhsn", ReadOptions("10", keep_other_states=True), print)
    assert "other states were left out" in fetched.warning
    assert Snapshot(store).states() == ["10"]


def test_a_store_that_a_release_misplaced_still_opens(tmp_path):
    misplaced = Product(tmp_path / "a b")
    misplaced.run("load", misplaced.write("early.csv", "date,fips,new_cases\n2020-06-13,10001,4\n"))
    assert "early.csv" in Product(tmp_path / "a%20b").run("loads")
