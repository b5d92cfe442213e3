"""Daily counts of a place with no known population. A daily status needs a rate, and a weekly trend does not."""

from dataclasses import replace

import numpy as np
import pandas as pd

from app.observations import Observed
from app.pipeline.filling import Filling
from app.pipeline.inputs import Feed, StateInputs
from indicators.quality import WEEK


def in_whole_weeks(inputs: StateInputs, feed: Feed, *, is_cumulative: bool) -> Feed | None:
    """Those places' weeks to each Saturday. A week with a missing day is missing. None without such a week."""
    (daily,) = feed.observed
    unrated = daily.values.index.intersection(inputs.areas.index[inputs.areas["population"].isna()])
    if unrated.empty:
        return None
    values = daily.values.loc[unrated]
    weeks = values if is_cumulative else values.T.rolling(WEEK).sum().T
    weeks = weeks.where(
        np.broadcast_to(pd.DatetimeIndex(weeks.columns).day_name() == "Saturday", weeks.shape)
    )
    listed = weeks.notna()
    if not listed.to_numpy().any():
        return None
    return replace(feed, cadence="week", observed=(Observed(weeks, listed, listed & False),))


def by_whole_weeks(filling: Filling) -> Filling:
    """One unfilled day leaves its week unfilled, where a weekly feed's needs half of them."""
    return replace(filling, days=filling.days and filling.days + WEEK // 2)
