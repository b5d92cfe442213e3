"""A weekly dataset as consecutive weeks, and which of the last are not yet filled."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from app.geography.areas import is_county
from app.observations import Observed, cumulative_of
from app.pipeline.filling import Filling, dating_of, filling_of
from app.pipeline.inputs import Feed, StateInputs
from indicators.arrays import Booleans, Floats
from indicators.completeness import RULES, unfilled_periods
from indicators.quality import WEEK
from indicators.series import last_true
from indicators.trends.course import LEAST_CHANGE, course_of_counts


@dataclass(frozen=True)
class Weeks:
    """A weekly dataset. The arrays are areas × consecutive weeks."""

    areas: pd.Index
    ends: np.ndarray
    """Each week's last day. Publishers end their weeks on different weekdays, and holidays shift them."""
    values: Floats
    listed: Booleans
    suppressed: Booleans


def in_weeks(observed: Observed, *, adds_up: bool = False) -> Weeks:
    """Of two dates in one week the later stands. New counts add up instead, unless week after week has two."""
    days = observed.values.columns.to_numpy()
    row, day = np.nonzero(observed.listed.to_numpy())
    weeks_back = (day.max() - day + WEEK // 2) // WEEK
    week = weeks_back.max() - weeks_back
    shape = (len(observed.values), week.max() + 1)
    usual = days[day.max()] - np.arange(shape[1])[::-1] * np.timedelta64(WEEK, "D")

    def gathered(cells: np.ndarray, otherwise: object) -> np.ndarray:
        grid = np.full(shape, otherwise, dtype=cells.dtype)
        grid[row, week] = cells
        return grid

    given = observed.values.to_numpy()[row, day]
    values = gathered(given, np.nan)
    if adds_up:
        sums, listings = np.zeros((2, *shape))
        np.add.at(sums, (row, week), np.nan_to_num(given))
        np.add.at(listings, (row, week), ~np.isnan(given))
        doubled = np.pad(listings > 1, ((0, 0), (1, 1)))
        values = np.where(doubled[:, 1:-1] & ~doubled[:, :-2] & ~doubled[:, 2:], sums, values)
    return Weeks(
        observed.values.index,
        gathered(days[day], usual),
        values,
        gathered(np.ones(len(row), dtype=bool), False),
        gathered(observed.suppressed.to_numpy()[row, day], False),
    )


FILLED_AT_LEAST = 0.8
"""Of a newest week that does not look unfilled."""


def weekly_filling(inputs: StateInputs, feed: Feed, disease: str, stored_as: str) -> Filling:
    """Deaths that are not dated by their report fill for far longer than the shape of their end shows."""
    own = _own_filling(inputs, feed, disease, stored_as)
    if own.is_known or not stored_as.startswith("deaths"):
        return own
    as_cases = stored_as.replace("deaths", "cases")
    beside = (
        _own_filling(inputs, cases, disease, as_cases)
        for cases in inputs.feeds((disease, as_cases), cadence="week")
        if (cases.source, cases.basis) == (feed.source, feed.basis) and not feed.provenance.is_basis_stated
    )
    return replace(own, days=RULES.longest_days) if own.days or any(each.days for each in beside) else own


def _own_filling(inputs: StateInputs, feed: Feed, disease: str, stored_as: str) -> Filling:
    """Under dates of unknown kind, a sharp fall that only begins in the newest week waits for the next."""
    filling, (observed,) = filling_of(inputs, feed, disease, stored_as), feed.observed
    is_open = not (filling.days or filling.is_known) and dating_of(feed) == "unknown"
    if not is_open or observed.values.columns[-1] != filling.end:
        return filling
    values = in_weeks(observed).values
    new = (np.diff(values) if stored_as.endswith(cumulative_of("")) else values)[:, -3:]
    pooled = new[~np.isnan(new).any(axis=1)].sum(axis=0)
    if len(pooled) < 3 or course_of_counts(pooled[None, 1:]).move[0, -1] >= 0:
        return filling
    earlier, before, newest = pooled
    begins = 0 < newest < FILLED_AT_LEAST * before and before > (1 - LEAST_CHANGE) * earlier
    return replace(filling, days=WEEK) if begins else filling


def unfilled_weeks(
    inputs: StateInputs, feed: Feed, filling: Filling, areas: pd.Index, ends: np.ndarray, count: Floats
) -> Booleans:
    """A place whose own file ends apart from the rest is judged by itself. A county follows its state."""
    past = filling.days_past_complete(pd.DatetimeIndex(ends.max(axis=0)))
    unfilled = np.tile(past > WEEK // 2, (len(areas), 1))
    last = last_true(~np.isnan(count))[:, -1]
    if inputs.state in areas:
        counties = areas.map(is_county).to_numpy(bool)
        last[counties] = np.maximum(last[counties], last[areas.get_loc(inputs.state)])
    for end in np.unique(last[(last >= 0) & (last < last.max())]):
        rows = np.flatnonzero(last == end)
        largest = count[rows[np.nansum(count[rows], axis=1).argmax()], : end + 1]
        unfilled[rows, max(end + 1 - unfilled_periods(largest, dating_of(feed), WEEK), 0) :] = True
    return unfilled
