"""Whether the latest cases were reported as fast as the correction of recent days assumes. Ours."""

import numpy as np

from indicators.arrays import Booleans, Integers
from indicators.quality import WEEK
from indicators.transmission.delays import reported_share
from indicators.transmission.parameters import DelayParameters

COMPARED_DAYS = 2 * WEEK
_SPANS = (3, WEEK, COMPARED_DAYS)
"""The last days of reports that are judged together. The shortest catches a change that has just begun."""
_FASTEST_GROWTH = 0.2
"""A day. A larger change in reports is one of reporting."""


class RecentDelays:
    """The last two weeks' reports, against the delays before them. Days are 0 or less.

    In a growing epidemic the day's reports lean towards short delays, and in a waning one towards long. That is
    allowed for by the growth of reports, which wrong onsets cannot alter.
    """

    def __init__(self, known: Integers, delays: Integers, parameters: DelayParameters) -> None:
        """`known` is the day on which each case reached the list; its delay is negative if not measured."""
        self._parameters = parameters
        self.cases: Booleans = known > -COMPARED_DAYS
        earlier = ~self.cases & (delays >= 0)
        share = reported_share((known - delays)[earlier], delays[earlier], -COMPARED_DAYS, parameters)
        self._chances = None if share is None else np.diff(share, prepend=0)
        self._known, self._delays = known[self.cases], delays[self.cases]

    def are_unlike(self, among: Booleans | slice = slice(None)) -> bool:
        """`among` picks some of `cases`, such as one area's."""
        if self._chances is None:
            return False
        known, delays, parameters = self._known[among], self._delays[among], self._parameters
        last_week = np.count_nonzero(known > -WEEK)
        growth = np.log((last_week + 1) / (len(known) - last_week + 1)) / WEEK
        days = np.arange(len(self._chances))
        leaning = self._chances * np.exp(-np.clip(growth, -_FASTEST_GROWTH, _FASTEST_GROWTH) * days)
        # On a log scale, so that a few very late reports do not decide.
        scale = np.log1p(days)
        expected = np.average(scale, weights=leaning)
        spread = np.sqrt(np.average((scale - expected) ** 2, weights=leaning))
        for span in _SPANS:
            seen = np.log1p(delays[(known > -span) & (delays >= 0)])
            if len(seen) >= parameters.fewest_compared:
                chance = parameters.change_errors * max(spread, seen.std()) / np.sqrt(len(seen))
                if abs(seen.mean() - expected) > max(np.log(parameters.change_ratio), chance):
                    return True
        return False
