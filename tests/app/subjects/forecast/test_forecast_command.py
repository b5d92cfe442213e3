import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import statepulse
from app.errors import UserError
from scripts.replay_forecasts import replay
from tests.product import Product
from tests.winters import STATES, hub_releases, winters

ADMISSIONS, VISITS = winters("2026-01-17")
HUB_COLUMNS = [
    "reference_date",
    "target",
    "horizon",
    "target_end_date",
    "location",
    "output_type",
    "output_type_id",
    "value",
]


def loaded(product, releases):
    product.run("load", product.write("time-series.csv", releases))
    return product


def forecast(product, *options):
    text = product.run("forecast", "--disease", "influenza", *options)
    return pd.read_csv(io.StringIO(text), dtype={"location": str, "output_type_id": str})


def medians(table):
    rows = table[(table["target"] == "wk inc flu hosp") & (table["output_type_id"] == "0.5")]
    return rows.pivot(index="location", columns="horizon", values="value")


@pytest.fixture(scope="module")
def hub(tmp_path_factory):
    return loaded(Product(tmp_path_factory.mktemp("hub")), hub_releases(ADMISSIONS, VISITS, 8, 0.8))


def test_it_writes_both_targets_and_the_rate_changes_for_every_state(hub):
    table = forecast(hub)
    assert list(table) == HUB_COLUMNS
    assert set(table["reference_date"]) == {"2026-01-24"}
    assert table.groupby("target").size().to_dict() == {
        "wk flu hosp rate change": len(STATES) * 4 * 5,
        "wk inc flu hosp": len(STATES) * 4 * 23,
        "wk inc flu prop ed visits": len(STATES) * 4 * 23,
    }
    by_target = dict(list(table.groupby("target")))
    assert by_target["wk flu hosp rate change"].groupby(["location", "horizon"])["value"].sum().tolist() == (
        pytest.approx([1] * len(STATES) * 4, abs=1e-9)
    )
    assert (by_target["wk inc flu hosp"]["value"] % 1 == 0).all()
    assert by_target["wk inc flu prop ed visits"]["value"].between(0.02, 0.12).all()


def test_one_state_and_target_are_a_part_of_the_whole(hub):
    whole, part = forecast(hub), forecast(hub, "--state", "GA", "--target", "visits")
    wanted = whole[(whole["location"] == "13") & whole["target"].str.endswith("visits")]
    pd.testing.assert_frame_equal(part, wanted.reset_index(drop=True))


def test_python_gives_the_same(hub):
    with statepulse.open(hub.home) as store:
        table = store.forecast("influenza", state="GA", reference_date="2026-01-10")
    assert (
        table["value"].tolist()
        == forecast(hub, "--state", "GA", "--reference-date", "2026-01-10")["value"].tolist()
    )


def test_deleting_later_data_changes_no_forecast(hub, product):
    releases = hub_releases(ADMISSIONS, VISITS, 8, 0.8)
    loaded(product, releases[releases["as_of"] <= "2026-01-03"])
    pd.testing.assert_frame_equal(forecast(hub, "--reference-date", "2026-01-03"), forecast(product))


def test_it_learns_from_vintages_that_first_reports_run_low(hub, product, tmp_path):
    settled = medians(forecast(loaded(product, hub_releases(ADMISSIONS, VISITS, 8))))[0].sum()
    once = loaded(Product(tmp_path / "once"), hub_releases(ADMISSIONS, None, 1, 0.8))
    assert medians(forecast(hub))[0].sum() == pytest.approx(settled, rel=0.05)
    assert medians(forecast(once))[0].sum() < 0.92 * settled


def test_week_53_is_one_week_like_any_other(hub):
    table = forecast(hub, "--reference-date", "2025-12-27")
    ends = table.groupby("horizon")["target_end_date"].first().tolist()
    assert ends == ["2025-12-27", "2026-01-03", "2026-01-10", "2026-01-17"]
    assert medians(table).sum().is_monotonic_increasing
    assert medians(table)[1].sum() == pytest.approx(ADMISSIONS["2026-01-03"].sum(), rel=0.1)


def test_after_a_missed_release_horizons_count_from_dates_and_it_says_so(hub):
    result = hub.invoke("forecast", "--disease", "influenza", "--reference-date", "2026-01-31")
    assert "A forecast from old data. Hospital admissions end on January 17, 2026" in result.stderr
    late, fresh = forecast(hub, "--reference-date", "2026-01-31"), forecast(hub)
    assert medians(late)[[0, 1, 2]].to_numpy() == pytest.approx(medians(fresh)[[1, 2, 3]].to_numpy())
    assert set(late["output_type"]) == {"quantile"}, "the week that a rate change starts from is unknown"


def test_a_target_that_lags_is_forecast_further_ahead(product):
    table = forecast(loaded(product, hub_releases(ADMISSIONS.iloc[:, :-1], VISITS)))
    assert table.groupby("target")["target_end_date"].min().tolist() == ["2026-01-24"] * 2


def test_one_state_and_one_download_are_enough(product):
    table = forecast(loaded(product, hub_releases(ADMISSIONS.loc[["13"]])))
    assert medians(table).loc["13", 0] == pytest.approx(ADMISSIONS.loc["13"].iloc[-1], rel=0.25)


def test_voluntary_weeks_are_not_learned_from(product, tmp_path):
    other = ADMISSIONS.copy()
    other.loc[:, "2024-05-04":"2024-11-02"] = 0
    first, second = (
        loaded(*each)
        for each in ((product, hub_releases(ADMISSIONS)), (Product(tmp_path / "b"), hub_releases(other)))
    )
    pd.testing.assert_frame_equal(forecast(first), forecast(second))


def test_longer_histories_are_learned_from(product):
    loaded(product, hub_releases(ADMISSIONS.iloc[:, -30:]))
    alone = medians(forecast(product, "--reference-date", "2026-03-07"))
    rates = winters("2019-09-07", 300)[0].set_axis(
        ["Delaware", "Georgia", "Maryland", "Ohio", "Utah", "Iowa", "Oregon", "Tennessee"]
    )
    rows = (
        (rates / 50)
        .rename_axis(index="Site", columns="Week Ending Date")
        .stack()
        .rename("Weekly Rate")
        .reset_index()
    )
    overall = dict.fromkeys(("Age group", "Sex", "Race/Ethnicity"), "Overall")
    described = {"Surveillance Network": "FluSurv-NET", "Type": "Unadjusted Rate", **overall}
    product.run("load", product.write("respnet.csv", rows.assign(**described)))
    taught = medians(forecast(product, "--reference-date", "2026-03-07"))
    # It has never seen this disease's own winter end.
    assert taught[3].sum() < ADMISSIONS.iloc[:, -1].sum() < alone[3].sum()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--reference-date", "2026-01-21"), "2026-01-21 is a Wednesday. Try 2026-01-24"),
        (("--reference-date", "2026-06-06"), "more than 8 weeks are missing"),
        (("--reference-date", "2025-01-04"), "from the loads received by 2025-01-04"),
        (("--state", "TX"), "Texas has no recent admissions"),
        (("--replay", "105"), "From 0 to 104 weeks"),
    ],
)
def test_what_cannot_be_forecast_is_refused(hub, options, cause):
    with pytest.raises(UserError, match=cause):
        forecast(hub, *options)


def test_too_little_history_says_what_to_fetch(product):
    loaded(product, hub_releases(ADMISSIONS.iloc[:, -10:]))
    with pytest.raises(UserError, match=r"has 10 well-reported weeks.*needs 26.*fetch nhsn.*fetch nssp"):
        forecast(product)


@pytest.fixture(scope="module")
def real(shared_data, tmp_path_factory):
    """A season of influenza's releases, and one week's of the other viruses."""
    product = Product(tmp_path_factory.mktemp("real"))
    releases = pd.read_parquet(shared_data / "forecast/vintages.parquet")
    of_season = releases["as_of"].between("2025-09-01", "2026-06-01") & releases["target"].str.contains("flu")
    of_week = releases["as_of"].between("2026-01-18", "2026-01-24")
    releases[of_season | of_week].to_parquet(product.home / "releases.parquet")
    product.run("load", product.home / "releases.parquet")
    return product


@pytest.mark.parametrize(
    ("disease", "hub_name"), [("influenza", "flu"), ("covid19", "covid"), ("rsv", "rsv")]
)
def test_real_files_are_valid_for_the_hub(real, shared_data, disease, hub_name):
    out = real.home / f"{disease}.parquet"
    real.run(
        "forecast",
        "--disease",
        disease,
        "--reference-date",
        "2026-01-24",
        "--format",
        "parquet",
        "--out",
        out,
    )
    table = pd.read_parquet(out).astype({"reference_date": str, "target_end_date": str})
    (tasks,) = [
        each["model_tasks"]
        for each in json.loads((shared_data / f"forecast/tasks_{hub_name}.json").read_text())["rounds"]
    ]
    assert list(table) == HUB_COLUMNS
    for (target, kind), rows in table.groupby(["target", "output_type"]):
        (task,) = [each for each in tasks if target in each["task_ids"]["target"]["optional"]]
        for column, allowed in task["task_ids"].items():
            assert rows[column].isin(allowed["optional"]).all()
        output = task["output_type"][kind]
        assert set(rows["output_type_id"]) == set(map(str, output["output_type_id"]["required"]))
        assert rows["value"].between(output["value"]["minimum"], output["value"].get("maximum", np.inf)).all()


def test_a_replayed_season_is_no_worse_than_the_ensemble_and_its_ranges_hold(real, shared_data):
    rounds = pd.read_csv(shared_data / "forecast/rounds.csv", parse_dates=["reference_date", "cutoff"])
    season = rounds[(rounds["target"] == "wk inc flu hosp") & (rounds["reference_date"] > "2025-09")]
    replay(real.store, season).to_parquet(out := real.home / "replay.parquet")
    scorer = [sys.executable, "-B", shared_data / "forecast/score.py", out]
    titles, figures = subprocess.run(scorer, capture_output=True, text=True, check=True).stdout.splitlines()
    score = dict(zip(titles.split()[-8:], map(float, figures.split()[-8:]), strict=True))
    assert score["share"] == 1
    assert score["rel_ens_log"] <= 1
    assert 0.45 <= score["cov50"] <= 0.6
    assert 0.9 <= score["cov95"] <= 0.98
