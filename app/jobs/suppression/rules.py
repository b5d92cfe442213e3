"""What each results table may show the public. A table that is not listed here is withheld whole."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from app.feeds.hospitals import ADMISSIONS, disease_of
from app.feeds.visit_shares import LEVEL, SERVICE_AREAS, TREND
from app.jobs.carrying import as_cdc
from app.jobs.hospitals.periods import chosen_table, every_source_table
from app.jobs.refresh import AREAS
from app.jobs.statewide import VISITS, statewide_table
from app.jobs.steps import trajectory, trends
from app.jobs.steps.published_visits import published_table
from app.jobs.steps.weekly import PERCENT_MEASURES
from app.jobs.suppression import curves
from app.jobs.weekly.tables import weekly_table
from app.observations import CADENCE_DAYS, COUNT_MEASURES, COVID, SIMULATED
from app.settings import Settings
from indicators.arrays import Integers
from indicators.capacity import Measure
from indicators.quality import Flag
from indicators.trajectory import Status
from indicators.trends import Trend
from indicators.trends.shares import LEVEL_DAYS
from indicators.trends.whole_weeks import WINDOW_DAYS


@dataclass(frozen=True)
class Rule:
    measures: Sequence[str]
    """Its rows in the `SOURCES` table."""
    tables: Sequence[str]
    """Counts are judged in the first that exists. The others repeat some of its rows."""
    counts: Callable[[pd.DataFrame], Sequence[pd.Series]] | None = None
    """Each count of people that a row gives away. None if the tables hold none."""
    days: int | Callable[[pd.DataFrame, int], Integers] = 1
    """For how many days a count enters the figures of later rows, its own included; or that for each row."""
    running_totals: Sequence[str] = ()
    """Columns that a count enters for ever."""
    coarsen: Callable[[pd.DataFrame], pd.DataFrame] = pd.DataFrame.copy
    """Gives a copy without the detail that would reveal counts even in the rows that are shown."""
    kept: Sequence[str] = ()
    """Columns that tell no count, and stay in withheld rows."""
    blank: Mapping[str, object] | None = None
    """What a withheld row holds where it cannot hold NaN. None: such rows are dropped."""


def rules(settings: Settings) -> list[Rule]:
    # These are shares of all beds or all visits, and come without the counts behind them.
    occupancy = [str(measure) for measure in Measure if not disease_of(measure, COVID)]
    published = [published_table(cadence) for cadence in CADENCE_DAYS]
    percents = [weekly_table(measure) for measure in PERCENT_MEASURES]
    week = CADENCE_DAYS["week"]
    trend_days = {
        "day": max(trends.DAILY_RULES.window_days + trends.DAILY_RULES.guard_days, LEVEL_DAYS),
        "week": trends.WEEKLY_RULES.window_weeks * week,
    }
    return [
        Rule([], [AREAS, SERVICE_AREAS, SIMULATED]),
        Rule([*published, TREND, LEVEL], [*published, statewide_table(VISITS)]),
        Rule(percents, percents),
        *(_weekly_rule(weekly_table(measure), trend_days["week"]) for measure in COUNT_MEASURES),
        *(Rule([measure], _hospital_tables(measure)) for measure in occupancy),
        Rule(
            [ADMISSIONS],
            [*_hospital_tables(ADMISSIONS), statewide_table(ADMISSIONS)],
            _admissions,
            trend_days["week"],
        ),
        *(_trajectory_rule(measure, settings) for measure in trajectory.PARAMETERS),
        *(
            _trend_rule(measure, cadence, days)
            for measure in trends.PER
            for cadence, days in trend_days.items()
        ),
    ]


def _weekly_rule(name: str, days: int) -> Rule:
    blank = {"trend": trends.TREND_CODES[Trend.INSUFFICIENT_DATA]}
    return Rule([name], [name], lambda table: [table["value"]], days, kept=["unfilled"], blank=blank)


def _hospital_tables(measure: str) -> list[str]:
    return [every_source_table(measure), chosen_table(measure)]


def _admissions(table: pd.DataFrame) -> list[pd.Series]:
    return [table["admissions"], table["least"], table["most"]]


def _trajectory_rule(measure: str, settings: Settings) -> Rule:
    parameters = trajectory.PARAMETERS[measure]
    if settings.fit_whole_history:
        parameters = replace(parameters, fit_days=None)
    return Rule(
        [measure],
        [trajectory.trajectory_table(measure), statewide_table(measure)],
        curves.counts,
        partial(curves.days_remembered, parameters),
        running_totals=["cumulative"],
        coarsen=partial(curves.coarsen, parameters),
        kept=["days_downward", as_cdc("days_downward")],
        blank={"status": Status.NO_DATA.code},
    )


def _trend_rule(measure: str, cadence: str, days: int) -> Rule:
    def counts(table: pd.DataFrame) -> list[pd.Series]:
        if measure == trends.VOLUME:  # its total is the population
            return [table["count"]]
        return [table["count"], table["total"], table["total"] - table["count"]]

    def days_remembered(table: pd.DataFrame, _below: int) -> Integers:
        by_weeks = (table["flags"].to_numpy() & Flag.REPORTING_RHYTHM) > 0
        longer = by_weeks * (WINDOW_DAYS - trends.DAILY_RULES.window_days)
        return days + longer + np.asarray(table.get("days_unfilled", 0))

    name = trends.trend_table(measure, cadence)
    return Rule(
        [name], [name], counts, days_remembered, blank={"trend": trends.TREND_CODES[Trend.INSUFFICIENT_DATA]}
    )
