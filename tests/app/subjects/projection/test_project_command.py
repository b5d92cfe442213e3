import io
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from app.errors import UserError
from app.report.formats import RENDERERS
from app.store.archive import list_reports, read_part
from app.store.jobs import latest_jobs
from app.subjects.projection.article import cautions, projection_article
from app.subjects.projection.charts import not_yet_begun
from app.subjects.projection.compute import projection_version
from app.subjects.projection.method.forward import project
from app.subjects.projection.request import Request
from app.subjects.projection.start import starting_point
from app.subjects.projection.stored import list_projections, read_projection
from app.subjects.scenarios.simulator.census import built_in_census
from tests.made_up import DELAWARE, KENT, NEW_CASTLE, plain_counts
from tests.product import Product

QUICK = ("project", "--state", "DE", "--replicates", 10)


def steady(length=42):
    return {county: np.full(length, 130.0) for county in DELAWARE}


def publish(product, daily, **options):
    product.publish(product.write("cases.csv", plain_counts(daily, **options)))


def start_of(product, through=None):
    return starting_point(product.view("DE").results.table, "10", product.settings, through)


@pytest.fixture(scope="module")
def projected(tmp_path_factory):
    product = Product(tmp_path_factory.mktemp("home"))
    publish(product, steady())
    return product, product.invoke(*QUICK, "shelter")


def test_the_output_is_in_the_hubverse_layout_and_labelled(projected):
    _, result = projected
    table = pd.read_csv(io.StringIO(result.stdout))
    assert result.stdout.splitlines()[0] == (
        "model_id,reference_date,scenario_id,target,horizon,target_end_date,location,output_type,"
        "output_type_id,value"
    )
    assert result.stdout.splitlines()[1].startswith(
        "StatePulse-simulated,2020-04-11,as-now,wk inc covid case,1,2020-04-18,10,quantile,0.01,"
    )
    groups = table.groupby(["scenario_id", "target_end_date"])["value"]
    assert groups.size().tolist() == [23] * 8 and groups.is_monotonic_increasing.all()
    assert groups.median()["as-now", "2020-04-18"] == pytest.approx(7 * 390, rel=0.1)
    assert all(words in result.stderr for words in ("Simulated", "Not a projection from today", "are rough"))


def test_what_is_stored_reproduces_it_and_is_reused(projected, monkeypatch):
    product, result = projected
    (run,) = list_projections(product.store, "10")
    stored, request = read_projection(product.store, run.digest), Request.from_json(run.request)
    options = {name: getattr(request, name) for name in ("weeks", "replicates", "seed", "multiplier")}
    again = project(stored.cases, built_in_census("DE"), product.home / "cache", request.scenarios, **options)
    pd.testing.assert_frame_equal(again.weekly, stored.tables["weekly"])
    monkeypatch.setattr("app.subjects.projection.method.forward.simulate", None)
    assert product.run(*QUICK, "shelter") == result.stdout


def test_no_later_day_reaches_a_projection_and_a_revision_is_noticed(projected, product):
    later = {county: np.append(values, [900] * 14) for county, values in steady().items()}
    publish(product, later)
    assert product.run(*QUICK, "shelter", "--through", "2020-04-11") == projected[1].stdout

    projection = read_projection(product.store, list_projections(product.store, "10")[0].digest)
    article = projection_article(product.view("DE"), projection)
    assert "had 2,730 reported cases, about as many as the week before" in article.lede
    assert "'18,900'" in repr(article) and "Shelter-in-place order at 20% from Apr 12'" in repr(article)
    assert "The data have changed" not in repr(article)
    later[KENT][41] += 50
    publish(product, later)
    assert "The data have changed" in [each.title for each in cautions(product.view("DE"), projection)]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--through", "2020-04-19"], "too old .* end on 2020-04-11, 8 days before"),
        (["--through", "2020-03-25"], "under 4 weeks"),
        (["--through", "2019-01-01"], "no cases by 2019-01-01"),
        (["--weeks", 13], "weeks must be between 1 and 12"),
        (["--multiplier", "nan"], "multiplier must be between"),
        (["--multiplier", 60], "lower multiplier"),
        (["lockdown"], "no scenario 'lockdown'. Give one of as-now, close-schools"),
        (["s1", "s2", "s3", "s4"], "scenarios must be between 0 and 3"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(projected, arguments, cause):
    product, _ = projected
    with pytest.raises(UserError, match=cause):
        product.run(*QUICK, *arguments)
    assert len(list_projections(product.store, "10")) == 1


@pytest.mark.parametrize(
    ("counties", "days", "value", "cause"),
    [
        (DELAWARE, slice(-6, None), 0, "has reported no new cases"),
        ([NEW_CASTLE], slice(-6, None), 0, "residents are silent"),
        (DELAWARE, slice(-9, -3), np.nan, "missing for more than 4 days"),
    ],
)
def test_stalled_or_missing_reports_are_refused(product, counties, days, value, cause):
    daily = steady()
    for county in counties:
        daily[county][days] = value
    publish(product, daily)
    with pytest.raises(UserError, match=cause):
        start_of(product)


def test_a_holiday_without_reports_is_not_a_fall(product):
    totals = {county: np.cumsum(values) for county, values in steady().items()}
    for values in totals.values():
        values[-5:-2] = np.nan
    publish(product, totals, column="cumulative_cases")
    assert start_of(product).cases["10"].iloc[-14:].tolist() == [390] * 14


def test_cases_by_onset_date_are_refused(projected):
    results = projected[0].view("DE").results

    def by_onset(disease, name):
        return results.table(disease, name).assign(basis="onset")

    with pytest.raises(UserError, match="by onset date"):
        starting_point(by_onset, "10", projected[0].settings)


def test_a_scheduled_report_has_the_chosen_projections_or_says_why_not(product, monkeypatch):
    monkeypatch.setitem(RENDERERS, "pdf", lambda _: b"")
    product.write("settings.toml", 'state = "DE"\nprojections = ["as-now"]\nprojection_weeks = 2')
    publish(product, steady(), start=date.today() - timedelta(days=60))
    product.invoke("run")
    assert "too old to project from" in str(latest_jobs(product.store, "run", 1)[0].result)

    publish(product, steady(60), start=date.today() - timedelta(days=60))
    product.run("run")
    html = read_part(product.store, list_reports(product.store)[0], "html").decode()
    assert "Weekly cases with no new policy" in html and "What a projection can be trusted for" in html
    assert list_projections(product.store, "10")[0].request["weeks"] == 2


def test_a_policy_that_begins_after_the_last_week_is_said_to_play_no_part(product):
    publish(product, steady())
    product.run(*QUICK, "s1", "sc")
    projection = read_projection(product.store, list_projections(product.store, "10")[0].digest)
    (notice,) = not_yet_begun(projection)
    assert "“S1" in notice.text and notice.text.endswith("shelter-in-place order and voluntary sheltering.")


def test_another_range_of_the_multiplier_is_another_version(monkeypatch):
    before = projection_version()
    monkeypatch.setattr("app.subjects.projection.compute.MULTIPLIER_RANGE", (0.5, 1.5))
    assert projection_version.__wrapped__() != before
