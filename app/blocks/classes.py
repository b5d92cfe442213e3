"""The classes, and the signs of doubt, that several subjects share."""

from itertools import pairwise
from typing import Any

import pandas as pd

from app.blocks.palette import BLUES, ORANGES, RULE, Shade
from app.blocks.view import Series
from app.blocks.words import number
from app.observations import COUNT_MEASURES
from app.store.results import daily_table
from indicators.quality import NOT_REPORTING

DAILY: dict[str, Series] = {
    measure: Series(daily_table(measure), measure, "two_week_count") for measure in COUNT_MEASURES
}
IN_DOUBT = Shade("Hangs on one odd figure", "#d9b8d4", "warning")


def not_reporting(rows: pd.DataFrame) -> pd.Series:
    return (rows["flags"] & int(NOT_REPORTING)) > 0


def in_doubt(rows: pd.DataFrame, of: str = "status") -> pd.Series:
    """Whether the `status`, or the downward `run`, would be another without a figure that may be mistyped."""
    return rows.get(f"{of}_in_doubt", pd.Series(False, rows.index)).eq(True)


def hangs(row: pd.Series | dict[str, Any], of: str = "status") -> bool:
    """`in_doubt`, for one row."""
    return bool(row.get(f"{of}_in_doubt") == 1)


def share_sentence(count: int, of_all: str, singular: str, plural: str) -> str:
    return f"{number(count) if count else 'None'} {of_all} {singular if count == 1 else plural}."


INCREASING = Shade("Increasing", ORANGES[3], "bad")
DECREASING = Shade("Decreasing", BLUES[3], "good")
TOO_FEW = Shade("Too few to tell", "#ffffff", is_thin=True)
NO_CLEAR_TREND = Shade("No clear trend", RULE)
"""Five weeks that rise steeply but unevenly can fail the weekly test, and "stable" would misdescribe them."""
POSITIVITY_BOUNDS = (2.5, 5, 10, 20)
VISIT_BOUNDS = (0.5, 1, 2.5, 5)


def bounded_shades(bounds: tuple[float, ...], colours: tuple[str, ...], unit: str = "") -> list[Shade]:
    between = (f"Over {low:g} to {high:g}{unit}" for low, high in pairwise(bounds))
    labels = [f"Up to {bounds[0]:g}{unit}", *between, f"Over {bounds[-1]:g}{unit}"]
    return [Shade(label, colour) for label, colour in zip(labels, colours, strict=True)]


PERIODS_SHOWN = {"day": 120, "week": 52}
