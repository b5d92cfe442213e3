"""What the public may see of visits and testing."""

import numpy as np
import pandas as pd

from app.feeds.visits import LEVEL, SERVICE_AREAS, TREND
from app.observations import CADENCE_DAYS
from app.pipeline.frames import TREND_CODES, VISITS, statewide_table
from app.pipeline.suppression.rules import WEEKLY_TREND_DAYS, Rule
from app.settings import Settings
from app.subjects.visits.compute import DAILY_RULES, PER, VOLUME, trend_table
from app.subjects.visits.published.compute import published_table
from indicators.arrays import Integers
from indicators.quality import Flag
from indicators.trends import Trend
from indicators.trends.shares import LEVEL_DAYS
from indicators.trends.whole_weeks import WINDOW_DAYS


def _trend_rule(measure: str, cadence: str, days: int) -> Rule:
    def counts(table: pd.DataFrame) -> list[pd.Series]:
        if measure == VOLUME:  # its total is the population
            return [table["count"]]
        return [table["count"], table["total"], table["total"] - table["count"]]

    def days_remembered(table: pd.DataFrame, _below: int) -> Integers:
        by_weeks = (table["flags"].to_numpy() & Flag.REPORTING_RHYTHM) > 0
        longer = by_weeks * (WINDOW_DAYS - DAILY_RULES.window_days)
        return days + longer + np.asarray(table.get("days_unfilled", 0))

    name = trend_table(measure, cadence)
    return Rule(
        [name], [name], counts, days_remembered, blank={"trend": TREND_CODES[Trend.INSUFFICIENT_DATA]}
    )


def rules(_settings: Settings) -> list[Rule]:
    published = [published_table(cadence) for cadence in CADENCE_DAYS]
    days = {
        "day": max(DAILY_RULES.window_days + DAILY_RULES.guard_days, LEVEL_DAYS),
        "week": WEEKLY_TREND_DAYS,
    }
    return [
        # Published shares come without the counts behind them.
        Rule([*published, TREND, LEVEL], [*published, statewide_table(VISITS), SERVICE_AREAS]),
        *(_trend_rule(measure, cadence, days[cadence]) for measure in PER for cadence in days),
    ]
