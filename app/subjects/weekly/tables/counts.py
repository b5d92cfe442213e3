"""One feed's weekly cases or deaths, with state and region totals. They are never spread over days."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from app.geography.areas import is_unallocated
from app.observations import Observed, cumulative_of
from app.pipeline import weekly_feeds
from app.pipeline.counts import daily_filling, left_out_flags
from app.pipeline.filling import Filling
from app.pipeline.inputs import Feed, StateInputs
from app.pipeline.totals import Total, counties_inside, totals_to_make
from app.subjects.weekly.tables.figures import Figures
from indicators.arrays import Booleans, Floats, Integers
from indicators.quality import QUALITY, WEEK, Flag, flag_where, largely_unallocated
from indicators.series import lagged, last_true, trailing_sum
from indicators.suspect import suspect_counts, suspect_totals
from indicators.trajectory.definitions import PER
from indicators.trends import Trend
from indicators.trends.course import LEAST_CHANGE, WINDOW_WEEKS, Course, course_of_counts

_USUAL_WEEKS = 3
_SELDOM_NONE = 5
"""A usual count from which a week with none is unlikely."""


def counts_on_offer(inputs: StateInputs, disease: str, measure: str) -> Iterator[Figures]:
    for stored_as in (measure, cumulative_of(measure)):
        for feed in inputs.feeds((disease, stored_as), cadence="week"):
            filling = weekly_feeds.weekly_filling(inputs, feed, disease, stored_as)
            yield _figures(inputs, feed, filling, is_cumulative=stored_as != measure)
        for feed in inputs.feeds((disease, stored_as)):
            if summed := in_whole_weeks(inputs, feed, is_cumulative=stored_as != measure):
                filling = by_whole_weeks(daily_filling(inputs, feed, disease, stored_as))
                yield _figures(inputs, summed, filling, is_cumulative=stored_as != measure)


class _Sums:
    """A feed's own rows, and then the totals made of them.

    A total adds up the parts that have a figure, so that one county's blank neither blanks it nor is a zero.
    """

    def __init__(self, inputs: StateInputs, feed: Feed, areas: pd.Index, new: Floats) -> None:
        self.totals: Sequence[Total] = totals_to_make(inputs, feed.source, pd.DataFrame(new, areas))
        self._own = areas.isin(inputs.areas.index) & ~areas.isin([total.area for total in self.totals])
        self._parts = [areas.get_indexer(total.parts) for total in self.totals]
        self.areas = pd.Index([*areas[self._own], *(total.area for total in self.totals)], name="area")
        self.is_total = (np.arange(len(self.areas)) >= self._own.sum())[:, None]

    def of(self, array: Floats | Booleans) -> Floats:
        return np.vstack([array[self._own], *(np.nansum(array[rows], axis=0) for rows in self._parts)])

    def latest(self, dates: np.ndarray) -> np.ndarray:
        return np.vstack([dates[self._own], *(dates[rows].max(axis=0) for rows in self._parts)])


def _figures(inputs: StateInputs, feed: Feed, filling: Filling, *, is_cumulative: bool) -> Figures:
    weeks = weekly_feeds.in_weeks(feed.observed[0], adds_up=not is_cumulative)
    pool = weeks.areas.map(is_unallocated).to_numpy(bool)[:, None]
    if is_cumulative:
        # A file has a row for unknown counties only when there is something to put in it.
        carried = pd.DataFrame(weeks.values).ffill(axis=1).fillna(0).to_numpy()
        weeks = replace(weeks, values=np.where(pool & ~weeks.listed, carried, weeks.values))
    new = weeks.values - lagged(weeks.values, 1) if is_cumulative else weeks.values
    sums = _Sums(inputs, feed, weeks.areas, new)
    reported = sums.of(~np.isnan(new) & ~pool) > 0
    count = np.where(reported, sums.of(new), np.nan)

    # A suppressed count is small, so its county is all but covered.
    missing = np.isnan(new) & ~weeks.suppressed & ~pool
    population = inputs.areas["population"].reindex(sums.areas).to_numpy()[:, None]
    covered = population.copy()
    covered[sums.is_total[:, 0], 0] = [total.population for total in sums.totals]
    absent = missing * inputs.areas["population"].reindex(weeks.areas).fillna(0).to_numpy()[:, None]
    residents = np.where(reported, covered - sums.of(absent) * sums.is_total, np.nan)
    lacking = sums.is_total & (residents < population)

    ends = sums.latest(weeks.ends)
    unfilled = weekly_feeds.unfilled_weeks(inputs, feed, filling, sums.areas, ends, count)
    settled = np.where(unfilled, np.nan, count)
    is_open = pd.DataFrame(unfilled, sums.areas).reindex(weeks.areas, fill_value=False).to_numpy()
    mended = np.where(np.isnan(settled), np.nan, sums.of(_without_slips(weeks, new, is_open, is_cumulative)))
    # Counties with few rows of their own may be odd only together.
    mended = np.where(sums.is_total, suspect_counts(mended, weekly=True).replaced(mended), mended)
    suspect = np.abs(mended - settled) > LEAST_CHANGE * np.abs(mended)
    stalled = _stalled(sums, new, missing) & ~unfilled
    exceeds = _exceeding_their_whole(inputs, sums.areas, count)

    exposure = np.where(sums.is_total, residents, 1)
    newest = (np.arange(count.shape[1]) == last_true(reported)[:, -1:]) & ~unfilled
    may_grow = newest & (weekly_feeds.dating_of(feed) == "unknown" and not filling.is_known)
    course, other = (_course(each, exposure, may_grow) for each in (settled, mended))
    in_doubt = (trailing_sum(suspect, WINDOW_WEEKS) > 0) | (course.trend != other.trend)
    course = course.unless_other(other, Trend.INSUFFICIENT_DATA)
    course = course.without(stalled, rises_stand=True).without(exceeds)
    flags = (
        flag_where(Flag.PARTIAL_COVERAGE, lacking)
        | flag_where(Flag.SUPPRESSED, sums.of(weeks.suppressed) > 0)
        | flag_where(Flag.STALLED, stalled & ~sums.is_total)
        | flag_where(Flag.MEMBERS_STALLED, stalled & sums.is_total)
        | flag_where(Flag.CUMULATIVE_FELL, count < 0)
        | flag_where(Flag.SUSPECT, in_doubt | exceeds)
        | left_out_flags(inputs, feed, sums.areas, pd.DatetimeIndex(ends.max(axis=0)), count)
        | _unallocated_flags(inputs, sums.areas, count, new[pool[:, 0]])
    )
    more = {"rate": PER * count / residents, "coverage": residents / population, "exceeds_whole": exceeds}
    partial = sums.areas[2 * lacking.sum(axis=1) > reported.sum(axis=1)].tolist()
    return Figures(
        feed, sums.areas, ends, count, lagged(count, 1), course, unfilled, suspect, flags, more, partial
    )


def _course(counts: Floats, residents: Floats, may_grow: Booleans) -> Course:
    """A county without a row may have had no cases, or may not have reported. A trend must hold either way."""
    course = course_of_counts(counts).unless_other(course_of_counts(counts, residents), Trend.STABLE)
    # Under dates of unknown kind, a newest week that is only somewhat short cannot be told from a fall.
    filled = course_of_counts(np.where(may_grow, counts / weekly_feeds.FILLED_AT_LEAST, counts))
    hangs = (course.trend == Trend.DECREASING) & (filled.trend != Trend.DECREASING)
    return Course(np.where(hangs, Trend.STABLE, course.trend).astype(np.int8), course.move)


def _without_slips(weeks: weekly_feeds.Weeks, new: Floats, unfilled: Booleans, is_cumulative: bool) -> Floats:
    """With the usual figure for each that may be mistyped: to see whether a verdict changes, never to show."""
    if is_cumulative:
        totals = suspect_totals(weeks.values, weekly=True).replaced(weeks.values)
        new = totals - lagged(totals, 1)
    return suspect_counts(np.where(unfilled, np.nan, new), weekly=True).replaced(new)


def _stalled(sums: _Sums, new: Floats, missing: Booleans) -> Booleans:
    """An area that drops to nothing from plenty; and a total that lacks a fair part of its usual count."""
    known = np.nan_to_num(new)
    usual = trailing_sum(known, _USUAL_WEEKS) / _USUAL_WEEKS
    last_report = last_true(new > 0)
    usual = np.take_along_axis(np.minimum(usual, known), last_report.clip(min=0), axis=1)
    # Only for as long as the trend compares the silent weeks with those before.
    usual = usual * (np.arange(new.shape[1]) - last_report < WINDOW_WEEKS)
    silent = (missing & (usual >= _SELDOM_NONE)) | ((new == 0) & (usual >= QUALITY.stall_expected))
    lost = sums.of(usual * silent)
    return (lost >= QUALITY.stall_expected) & (lost > QUALITY.stalled_share * sums.of(usual))


def _exceeding_their_whole(inputs: StateInputs, areas: pd.Index, count: Floats) -> Booleans:
    """Counties that lately add up to clearly more than their state or city, as when a file repeats other rows."""
    exceeds = np.zeros(count.shape, dtype=bool)
    for row, area in enumerate(areas):
        if inside := set(inputs.counties) if area == inputs.state else counties_inside(area):
            parts = areas.isin(inside)
            excess = np.nansum(count[parts], axis=0) - count[row]
            is_over = excess > np.fmax(2 * LEAST_CHANGE * count[row], QUALITY.unallocated_least)
            exceeds[parts] |= trailing_sum(is_over[None] & (count[row] > 0), WINDOW_WEEKS) > 0
    return exceeds


def _unallocated_flags(inputs: StateInputs, areas: pd.Index, count: Floats, pool: Floats) -> Integers:
    is_large = largely_unallocated(np.nansum(pool, axis=0), count)
    return flag_where(Flag.UNALLOCATED, is_large & (areas == inputs.state)[:, None])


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
