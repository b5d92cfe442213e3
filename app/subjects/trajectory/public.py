"""How a trajectory could give a small count away. Its spline is a weighted sum of months of daily counts."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from app.pipeline.frames import as_cdc, statewide_table
from app.pipeline.suppression.rules import Ranges, Rule
from app.settings import Settings
from app.store.results import daily_table
from app.subjects.trajectory.compute import PARAMETERS
from indicators.arrays import Floats, Integers
from indicators.quality import WEEK, Flag, reporting_flags
from indicators.trajectory import CASES, Status, TrajectoryParameters
from indicators.trajectory.definitions import PER
from indicators.trajectory.smoother import end_weights

_DECIMALS = 2
"""As pages print the spline and its slope."""
_STEP = 10.0**-_DECIMALS
CASE_RANGES = "case_ranges"
_OF_REPORTING = Flag.MEMBERS_STALLED | Flag.PARTIAL_COVERAGE | Flag.UNFILLED | Flag.SUPPRESSED | Flag.GAP


def counts(table: pd.DataFrame) -> list[pd.Series]:
    # Across a gap, the running total gives what arrived though no day's count does.
    before = table["cumulative"].groupby(table["area"]).ffill().groupby(table["area"]).shift()
    two_weeks = table.filter(["two_week_count", as_cdc("two_week_count")])
    return [
        table["new_count"].fillna(table["cumulative"] - before.fillna(0)),
        *(two_weeks[each] for each in two_weeks),
    ]


def days_remembered(parameters: TrajectoryParameters, table: pd.DataFrame, below: int) -> Integers:
    """For each row: two weeks, or for as long as a small count could move the rounded spline or slope."""
    span = max((table["date"].max() - table["date"].min()).days + 1, parameters.burden_days + 1)
    # The longest fit has the longest memory.
    weights = end_weights(min(parameters.fit_days or span, span), parameters.spar, parameters.decline_days)
    heaviest_so_far = np.maximum.accumulate(np.abs(weights).max(axis=1))
    rate_of_one = (table["two_week_rate"] / table["two_week_count"]).groupby(table["area"]).transform("max")
    unnoticed = np.nan_to_num(_STEP / 2 / ((below - 1) * rate_of_one.to_numpy()))
    days = len(weights) - np.searchsorted(heaviest_so_far, unnoticed)
    days += WEEK if as_cdc("spline") in table else parameters.mean_days
    # An unfilled day repeats an earlier day's figures.
    return np.maximum(days, parameters.burden_days) + np.asarray(table.get("days_unfilled", 0))


def coarsen(parameters: TrajectoryParameters, table: pd.DataFrame) -> pd.DataFrame:
    fitted = table.filter(["spline", "slope", as_cdc("spline"), as_cdc("slope")])
    rounded = fitted.round(_DECIMALS)
    for name in fitted.filter(like="slope"):
        # Rounding must not make a plateau read as growth.
        crosses = (fitted[name] < parameters.growth_slope) & (rounded[name] >= parameters.growth_slope)
        rounded[name] = (rounded[name] - _STEP * crosses).round(_DECIMALS)
    # A negative zero would tell too.
    return table.assign(**rounded + 0.0, unallocated_share=np.nan)


def two_week_ranges(table: pd.DataFrame, population: pd.Series, below: int) -> pd.DataFrame:
    """Sums of the days' bounds. `most` is NaN where there is no upper one, and `cumulative` from the first case."""
    row, areas = pd.factorize(table["area"])
    day = (table["date"] - table["date"].min()).dt.days.to_numpy()
    # An unfilled day repeats an earlier day's figures.
    unfilled = np.asarray(table.get("days_unfilled", np.zeros(len(table), int)))
    basis = day - unfilled

    def by_day(values: pd.Series) -> Floats:
        grid = np.full((len(areas), day.max() + 1), np.nan)
        grid[row, day] = values
        return grid

    def summed(values: pd.Series) -> Floats:
        grid = np.pad(by_day(values), ((0, 0), (CASES.burden_days - 1, 0)))
        windows = np.lib.stride_tricks.sliding_window_view(grid, CASES.burden_days, axis=1)
        return np.nansum(windows, axis=2)[row, basis]

    exact, withheld = table["two_week_count"], table["withheld"]
    margin = np.nan_to_num(table.get("two_week_margin", 0))
    least = exact.mask(withheld, summed(table["least"])) - margin
    most = exact.mask(withheld, summed(table["most"])) + margin
    # Two weeks that begin in a gap take a share of a later day's count, which no bounds describe.
    starts_at_a_report = ~np.isnan(by_day(table["cumulative"]))[row, np.maximum(basis - CASES.burden_days, 0)]
    is_whole = starts_at_a_report & (np.abs(summed(counts(table)[0]) - exact) < 0.5)
    # Larger counts and corrections can cancel to a small total.
    is_small = (least == most) & (least != 0) & (least.abs() < below)
    # Whether silence is odd depends on the earlier pace, so it too is judged from the bounds.
    pace = by_day(np.sqrt((table["least"] * table["most"]).where(table["least"] > 0)).replace(np.inf, below))
    stalled = reporting_flags(np.where(np.isnan(pace), by_day(table["least"].clip(-below)), pace))[row, basis]
    flags = table["flags"].mask(withheld, table["flags"] & int(_OF_REPORTING) | stalled & int(Flag.STALLED))
    per_case, most = PER / population.reindex(areas).to_numpy(float)[row], most.replace(np.inf, np.nan)
    ranges = table[["area", "date"]].assign(
        least=least,
        most=most,
        least_rate=least * per_case,
        most_rate=most * per_case,
        cumulative=np.where(table["cumulative"].abs().groupby(row).cummax() == 0, 0, np.nan),
        flags=flags,
        days_unfilled=unfilled,
    )
    return ranges[exact.notna() & np.isfinite(least) & (~withheld | is_whole & ~is_small)]


def _trajectory_rule(measure: str, settings: Settings) -> Rule:
    parameters = PARAMETERS[measure]
    if settings.fit_whole_history:
        parameters = replace(parameters, fit_days=None)
    return Rule(
        [measure],
        [daily_table(measure), statewide_table(measure)],
        counts,
        partial(days_remembered, parameters),
        running_totals=["cumulative"],
        coarsen=partial(coarsen, parameters),
        blank={"status": Status.NO_DATA.code},
        # Nearly every day's count of deaths is small, so their ranges would say nothing.
        ranges=Ranges(CASE_RANGES, two_week_ranges) if measure == "cases" else None,
    )


def rules(settings: Settings) -> list[Rule]:
    return [_trajectory_rule(measure, settings) for measure in PARAMETERS]
