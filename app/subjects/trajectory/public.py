"""How a trajectory could give a small count away. Its spline is a weighted sum of months of daily counts."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from app.pipeline.frames import as_cdc, statewide_table
from app.pipeline.suppression.rules import Rule
from app.settings import Settings
from app.store.results import daily_table
from app.subjects.trajectory.compute import PARAMETERS
from indicators.arrays import Integers
from indicators.quality import WEEK
from indicators.trajectory import Status, TrajectoryParameters
from indicators.trajectory.smoother import end_weights

_DECIMALS = 2
"""As pages print the spline and its slope."""
_STEP = 10.0**-_DECIMALS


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
        kept=["days_downward", as_cdc("days_downward")],
        blank={"status": Status.NO_DATA.code},
    )


def rules(settings: Settings) -> list[Rule]:
    return [_trajectory_rule(measure, settings) for measure in PARAMETERS]
