"""Which of a feed's last days or weeks are still filling up. Small areas borrow the answer of the whole."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT
from app.observations import CADENCE_DAYS, Dataset, Observed, cumulative_of
from app.pipeline.inputs import Feed, StateInputs
from indicators.arrays import Booleans, Floats, Integers
from indicators.completeness import (
    RULES,
    Dating,
    completeness_from_versions,
    periods_short_of_complete,
    unfilled_periods,
)
from indicators.quality import QUALITY, WEEK
from indicators.series import bridge_gaps, run_length
from indicators.transmission.silence import lowers_total, overdue_cases

_MOST_VERSIONS = 8
_OLDEST_VERSION_DAYS = 2 * RULES.settled_days
_LEAST_TO_NOWCAST = 0.3
_LEAST_GOING = 0.3


@dataclass(frozen=True)
class Filling:
    end: pd.Timestamp
    """The file's own last date, which may be later than a refresh's."""
    days: int = 0
    """How many of the last are not yet filled; for weeks, seven for each."""
    is_known: bool = False
    """From the user, earlier loads or a line list, and not from the shape of the curve."""
    completeness: Floats | None = None
    """By days or weeks before the end."""

    def days_past_complete(self, dates: pd.Index) -> np.ndarray:
        """0 for a complete date."""
        past = np.maximum((dates - self.end).days.to_numpy() + self.days, 0)
        return past if self.days else np.zeros_like(past)

    def shares(self, days: pd.Index) -> Floats:
        """Of its final count that each unfilled day holds, where a nowcast can rest on that; else NaN."""
        shares, lags = np.full(len(days), np.nan), (self.end - days).days.to_numpy()
        if self.completeness is not None:
            unfilled = (lags >= 0) & (lags < self.days)
            shares[unfilled] = self.completeness[lags[unfilled]]
        return np.where(shares >= _LEAST_TO_NOWCAST, shares, np.nan)


def dating_of(feed: Feed) -> Dating:
    return feed.basis if feed.provenance.is_basis_stated else "unknown"


def filling_of(inputs: StateInputs, feed: Feed, disease: str, measure: str) -> Filling:
    """For one of the feed's measures as stored, such as `cases` or `cases_cumulative`."""
    period, stated, dating = CADENCE_DAYS[feed.cadence], feed.provenance.unfilled_days, dating_of(feed)
    if stated is None and dating == "report" and feed.source != DEPARTMENT:
        return Filling(feed.observed[0].values.columns[-1], is_known=True)

    # What is unfilled is the end of the file, wherever a refresh cuts it.
    dataset = Dataset(feed.source.key, disease, measure, feed.basis, feed.cadence)
    observed = inputs.uncut(dataset)
    if stated is not None:
        return Filling(observed.values.columns[-1], -(-stated // period) * period, is_known=True)
    dates = observed.values.columns[::-period][::-1]

    def new_counts(version: Observed, areas: pd.Index) -> Floats:
        values = version.values.mask(version.suppressed, 0).reindex(areas, columns=dates).to_numpy()
        if measure.endswith(cumulative_of("")):
            return np.diff(bridge_gaps(values, WEEK // period - 1), prepend=np.nan)
        return values

    areas = _fullest(observed, inputs.state)
    if period == 1:
        areas = areas[_still_reporting(new_counts(observed, areas))]

    def pooled(version: Observed) -> Floats:
        values = new_counts(version, areas)
        known = np.flatnonzero(~np.isnan(values).all(axis=0))
        return values.sum(axis=0)[: known.max(initial=-1) + 1]

    latest = pooled(observed)
    if not len(latest):
        return Filling(dates[-1])
    end = dates[len(latest) - 1]
    versions = inputs.snapshot.revised_versions(inputs.state, dataset, _MOST_VERSIONS, _OLDEST_VERSION_DAYS)
    shares = completeness_from_versions([pooled(each) for each in versions], latest, period)
    if shares is None:
        return Filling(end, unfilled_periods(latest, dating, period) * period)
    if periods := periods_short_of_complete(shares, period):
        return Filling(end, periods * period, is_known=True, completeness=shares)
    # Days that never grew are report dates in all but name.
    periods = unfilled_periods(latest, "report" if dating == "unknown" else dating, period)
    return Filling(end, periods * period)


def _fullest(observed: Observed, state: str) -> pd.Index:
    """Those with the fullest recent record, so that a county's missing row is not taken for a delay."""
    known = (observed.values.notna() | observed.suppressed).iloc[:, -RULES.fitted_days :].sum(axis=1)
    fullest = known.index[known == known.max()]
    if state not in fullest:
        return fullest
    return fullest.drop(state) if len(fullest) == len(known) > 1 else pd.Index([state])


def _still_reporting(new: Floats) -> Booleans:
    """A county that falls silent while the rest go on tells nothing of their delay."""
    new = new[:, -RULES.fitted_days :]
    going, size = overdue_cases(new)[:, -1] == 0, np.nansum(np.abs(new), axis=1)
    return going | (size[going].sum() < _LEAST_GOING * size.sum())


def days_overdue(new: Floats, parts: Sequence[Integers]) -> Integers:
    """For each area: the days of a silence at its end that is too short yet to be called a stall.

    The last rows are totals of their `parts`, and wait for any that hold back enough.
    """
    new = new[:, -RULES.fitted_days :]
    overdue = overdue_cases(new)
    silent = run_length(new == 0)[:, -1]
    days = np.where((overdue[:, -1] > 0) & (silent < QUALITY.stall_days), silent, 0)
    for total, members in enumerate(parts, len(new) - len(parts)):
        if lowers_total(overdue[members], new[total])[-1]:
            days[total] = days[members].max()
    return days
