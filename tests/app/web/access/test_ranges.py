"""The ranges that public readers get, and what can be worked out from them."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from app.blocks.classes import DAILY
from app.blocks.maps import state_map
from app.blocks.palette import NO_DATA, WITHHELD
from app.blocks.topic import map_indicators
from app.blocks.view import View
from app.briefing.area import area_article
from app.briefing.counties import counties_article
from app.pipeline.suppression.bounds import is_small, public_bounds
from app.pipeline.suppression.results import secret_cells, suppressed
from app.subjects.trajectory.maps import BURDEN_MAPS
from app.subjects.trajectory.public import CASE_RANGES
from app.subjects.trajectory.ranges import RANGE_MAP
from tests.made_up import KENT, NEW_CASTLE, SUSSEX, plain_counts
from tests.product import Product

BELOW = 5
FULTON, BIBB, CHATHAM, CLAY = "13121", "13021", "13051", "13061"


def public_view(product, state):
    return View(suppressed(product.view(state).results, product.settings, BELOW), "covid19", product.settings)


@pytest.fixture(scope="module")
def twins(tmp_path_factory):
    """Kent and Sussex share five cases on most days, one way in one store and the other way in its twin."""
    random, products = np.random.default_rng(1), []
    share, has_cases = random.integers(1, 5, 50), random.random(50) < 0.7
    for kent in (share, 5 - share):
        daily = {NEW_CASTLE: 80 + np.arange(50), KENT: kent * has_cases, SUSSEX: (5 - kent) * has_cases}
        products.append(product := Product(tmp_path_factory.mktemp("twin")))
        product.publish(product.write("cases.csv", plain_counts(daily)))
    return products


def test_no_table_of_any_date_tells_the_twins_apart_and_each_range_holds_the_truth(twins):
    first, second = (public_view(twin, "DE") for twin in twins)
    assert first.results.packed.keys() == second.results.packed.keys()
    for key in first.results.packed:
        pd.testing.assert_frame_equal(first.results.table(*key), second.results.table(*key), obj=key[1])
    for twin in twins:
        truth = twin.view("DE").table(DAILY["cases"].table).dropna(subset="two_week_count")
        both = truth.merge(first.table(CASE_RANGES), on=["area", "date"])
        assert len(both) == len(truth)
        assert both["two_week_count"].between(both["least"], both["most"]).all()


def test_pages_give_the_range_and_call_the_rest_withheld(twins):
    public, staff = public_view(twins[0], "DE"), twins[0].view("DE")
    days = (staff.history(DAILY["cases"], KENT)["new_count"].iloc[-14:] > 0).sum()
    assert f"Kent County reported {days} to {4 * days} new cases" in area_article(public, KENT).headline
    assert map_indicators(public, "county")[0] == RANGE_MAP
    assert RANGE_MAP not in map_indicators(staff, "county")
    assert {NO_DATA, WITHHELD}.isdisjoint(state_map(public, RANGE_MAP, "county").map.shades)
    exact = state_map(public, BURDEN_MAPS["cases"], "county")
    lede = counties_article(public, BURDEN_MAPS["cases"], exact).lede
    assert "Figures for 2 counties are withheld" in lede
    assert "no data" not in lede
    assert {area for area, row in exact.classed.items() if row["shade"] == WITHHELD} == {KENT, SUSSEX}


def test_no_small_count_follows_from_the_bounds_and_every_total():
    counties = np.random.default_rng(2).choice([0, 0, 1, 1, 1, 4, 4, 5, 6, 30], (7, 150)).astype(float)
    counts = np.vstack([counties, counties[:3].sum(axis=0), counties[3:6].sum(axis=0), counties.sum(axis=0)])
    totals = [(7, [0, 1, 2]), (8, [3, 4, 5]), (9, list(range(7))), (9, [7, 8]), (9, [7, 8, 6])]
    least, most = public_bounds(counts, secret_cells(counts, BELOW, totals), BELOW, totals)
    assert ((least <= counts) & (counts <= most)).all()
    cell = np.eye(len(counts))
    sums = [cell[total] - cell[parts].sum(axis=0) for total, parts in totals if parts != [7, 8]]
    known = []
    for row, day in np.argwhere(is_small(counts, BELOW)):
        bounds = np.column_stack([least[:, day], most[:, day]])
        ends = (sign * linprog(sign * cell[row], None, None, sums, [0] * 4, bounds).fun for sign in (1, -1))
        if all(end == counts[row, day] for end in ends):
            known.append((row, counts[:, day].tolist()))
    assert known == []


def test_counties_in_no_region_cannot_be_had_from_the_state_less_the_regions(product):
    daily = {FULTON: [400] * 20, BIBB: [20] * 20, CHATHAM: [100] * 20, CLAY: [40] * 19 + [3]}
    regions = product.write("regions.csv", "county,health_district\nFulton,Metro\nBibb,Metro\n")
    product.publish(product.write("cases.csv", plain_counts(daily)), regions, "--state", "GA")
    table = public_view(product, "GA").table(DAILY["cases"].table)
    shown = table[table["date"] == table["date"].max()].set_index("area")["new_count"].dropna()
    assert shown["13"] == 523
    assert {CLAY, CHATHAM}.isdisjoint(shown.index)
