"""Whether enough hospitals reported for a total to be believed. The thresholds are ours."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from indicators.arrays import Booleans, Floats

LEAST_PERCENT = 80.0
"""Of all hospitals, or of those that usually report: below it a total supports no trend or level."""
NEARLY_USUAL_PERCENT = 90.0
_USUAL_QUANTILE = 0.75
"""High enough that half a year of poor reporting does not become the norm."""


@dataclass(frozen=True)
class Shortfall:
    """Areas × periods."""

    noticeable: Booleans
    severe: Booleans


def overlaps(ends: np.ndarray, spans: Iterable[tuple[str, str]], period_days: int = 7) -> Booleans:
    """Whether each period, given by its last day, has a day in any span. A span is its first and last dates."""
    starts, found = ends - np.timedelta64(period_days - 1, "D"), np.zeros(len(ends), dtype=bool)
    for first, last in spans:
        found |= (ends >= np.datetime64(first)) & (starts <= np.datetime64(last))
    return found


def percent_of_usual(reporting: Floats, periods_a_year: int) -> Floats:
    """Against the upper quartile of the past year.

    A series' first year is judged against the whole of that year, or its first few reports would pass for all.
    """
    if np.isnan(reporting).all():
        return reporting
    past_year = pd.DataFrame(reporting.T).rolling(periods_a_year, min_periods=1)
    usual = past_year.quantile(_USUAL_QUANTILE, interpolation="higher").to_numpy().T
    first_year_end = np.minimum(np.argmax(reporting > 0, axis=1) + periods_a_year, reporting.shape[1]) - 1
    judged_at = np.maximum(np.arange(reporting.shape[1]), first_year_end[:, np.newaxis])
    usual = np.take_along_axis(usual, judged_at, axis=1)
    return 100 * reporting / np.where(usual > 0, usual, np.nan)


def shortfall(
    response_rate: Floats, hospitals: Floats, beds: Floats, voluntary: Booleans, periods_a_year: int
) -> Shortfall:
    """From the best sign that each period has. The first three are areas × periods, NaN where not given.

    voluntary: the periods in which hospitals did not have to report. Only a response rate can clear them.
    """
    unrated = np.isnan(response_rate)
    of_usual = np.where(
        unrated, percent_of_usual(hospitals, periods_a_year), percent_of_usual(response_rate, periods_a_year)
    )
    few_beds = np.isnan(of_usual) & (percent_of_usual(beds, periods_a_year) < LEAST_PERCENT)
    severe = (response_rate < LEAST_PERCENT) | (of_usual < LEAST_PERCENT) | few_beds | (voluntary & unrated)
    return Shortfall(severe | (of_usual < NEARLY_USUAL_PERCENT), severe)
