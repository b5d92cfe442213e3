"""Which of a weekly feed's last weeks are not yet filled."""

from dataclasses import replace

import numpy as np
import pandas as pd

from app.geography.areas import is_county
from app.jobs.filling import Filling, filling_of
from app.jobs.inputs import Feed, StateInputs
from indicators.arrays import Booleans, Floats
from indicators.completeness import RULES, Dating, unfilled_periods
from indicators.quality import WEEK
from indicators.series import last_true


def weekly_filling(inputs: StateInputs, feed: Feed, disease: str, stored_as: str) -> Filling:
    """Deaths that are not dated by their report fill for far longer than the shape of their end shows."""
    own = filling_of(inputs, feed, disease, stored_as)
    if own.is_known or not stored_as.startswith("deaths"):
        return own
    as_cases = stored_as.replace("deaths", "cases")
    beside = (
        filling_of(inputs, cases, disease, as_cases)
        for cases in inputs.feeds((disease, as_cases), cadence="week")
        if (cases.source, cases.basis) == (feed.source, feed.basis) and not feed.provenance.is_basis_stated
    )
    return replace(own, days=RULES.longest_days) if own.days or any(each.days for each in beside) else own


def dating_of(feed: Feed) -> Dating:
    return feed.basis if feed.provenance.is_basis_stated else "unknown"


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
