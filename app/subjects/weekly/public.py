"""What the public may see of weekly figures."""

from app.observations import COUNT_MEASURES
from app.pipeline.frames import TREND_CODES
from app.pipeline.suppression.rules import WEEKLY_TREND_DAYS, Rule
from app.settings import Settings
from app.store.results import weekly_table
from app.subjects.weekly.compute import PERCENT_MEASURES
from indicators.trends import Trend


def _weekly_rule(name: str, days: int) -> Rule:
    blank = {"trend": TREND_CODES[Trend.INSUFFICIENT_DATA]}
    return Rule([name], [name], lambda table: [table["value"]], days, kept=["unfilled"], blank=blank)


def rules(_settings: Settings) -> list[Rule]:
    percents = [weekly_table(measure) for measure in PERCENT_MEASURES]
    counts = [_weekly_rule(weekly_table(measure), WEEKLY_TREND_DAYS) for measure in COUNT_MEASURES]
    return [Rule(percents, percents), *counts]
