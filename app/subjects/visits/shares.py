"""One source's visits or tests for every area that it can speak for, with state and region totals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.geography.areas import is_county, is_unallocated
from app.observations import CADENCE_DAYS, Observed, cumulative_of
from app.pipeline.counts import left_out_flags
from app.pipeline.filling import Filling, filling_of
from app.pipeline.inputs import Feed, StateInputs
from app.pipeline.picking import Candidate
from app.pipeline.totals import totals_to_make
from indicators.arrays import Booleans, Floats, Integers
from indicators.hidden_counts import middle_of_hidden
from indicators.quality import WEEK, Flag, flag_where, members_stalled
from indicators.series import ever, lagged, trailing_sum
from indicators.suspect import suspect_counts, suspect_totals
from indicators.trends import WeeklyRules
from indicators.trends.shares import LEVEL_DAYS, daily_reporting_flags, incomplete_run, weekly_reporting_flags


@dataclass(frozen=True)
class Shares:
    """The arrays are areas × consecutive days or weeks.

    A total adds up, on each day, the parts that have the figures in question, so that one county's
    blank does not blank its state and is never taken for a zero.
    """

    feed: Feed
    areas: pd.Index
    dates: pd.DatetimeIndex
    count: Floats
    denominator: Floats
    activity: Floats
    """All visits, or all tests."""
    residents: Floats
    """Of the counties behind `activity`."""
    part_missing: Booleans
    """A total that lacks one of its counties on that day."""
    flags: Integers
    incomplete: Integers
    filling: Filling | None = None
    usual: tuple[Floats, ...] = ()
    """`count`, `denominator` and `activity` with usual figures in place of suspect ones."""

    def as_candidate(self) -> Candidate:
        active = self.activity > 0
        usually_partial = (self.part_missing & active).sum(axis=1) * 2 > active.sum(axis=1)
        return Candidate(self.feed, pd.DataFrame(active, self.areas, self.dates), self.areas[usually_partial])


def on_its_cadence(observed: Observed, feed: Feed) -> pd.DataFrame:
    """The values with one column a day or week, counting back from the last."""
    return observed.values.iloc[:, :: -CADENCE_DAYS[feed.cadence]].iloc[:, ::-1]


def shares_on_offer(inputs: StateInputs, disease: str, measures: Sequence[str]) -> Iterator[Shares]:
    """`measures` are the count, its denominator and, if that is not the same thing, all activity."""
    for cadence in ("day", "week"):
        for is_cumulative in (False, True):
            wanted = [(disease, cumulative_of(measure) if is_cumulative else measure) for measure in measures]
            for feed in inputs.feeds(*wanted, cadence=cadence):
                yield _shares(inputs, feed, is_cumulative, filling_of(inputs, feed, *wanted[-1]))


def _shares(inputs: StateInputs, feed: Feed, is_cumulative: bool, filling: Filling) -> Shares:
    grid = on_its_cadence(feed.observed[-1], feed)
    arrays = [observed.values.reindex_like(grid).to_numpy() for observed in feed.observed]
    # A suppressed count enters totals at the middle of its range. To leave its county out would raise their share.
    suppressed = feed.observed[0].suppressed.reindex_like(grid).eq(True).to_numpy()
    hidden = np.minimum(middle_of_hidden(arrays[0], suppressed, feed.provenance.suppressed_below), arrays[1])
    is_hidden = ~np.isnan(hidden) & (not is_cumulative)
    arrays[0] = np.where(is_hidden, hidden, arrays[0])
    unfilled, suspects = (
        filling.days_past_complete(grid.columns),
        suspect_totals if is_cumulative else suspect_counts,
    )
    usual = [
        suspects(np.where(unfilled, np.nan, each), weekly=feed.cadence == "week").replaced(each)
        for each in arrays
    ]
    if is_cumulative:
        arrays, usual = ([running - lagged(running, 1) for running in each] for each in (arrays, usual))
    paired = ~np.isnan(arrays[0] + arrays[1])
    activity = arrays[-1]
    population = inputs.areas["population"].reindex(grid.index).to_numpy()
    residents = np.where(np.isnan(activity), np.nan, population[:, None])

    totals = totals_to_make(inputs, feed.source, pd.DataFrame(activity, grid.index))
    parts = [grid.index.get_indexer(total.parts) for total in totals]
    own = ~grid.index.isin([total.area for total in totals]) & ~grid.index.map(is_unallocated).to_numpy(bool)
    areas = pd.Index([*grid.index[own], *(total.area for total in totals)], name="area")

    def with_totals(array: Floats) -> Floats:
        sums = (
            np.where(np.isnan(array[rows]).all(axis=0), np.nan, np.nansum(array[rows], axis=0))
            for rows in parts
        )
        return np.vstack([array[own], *sums])

    counties = grid.index.map(is_county).to_numpy(bool)
    part_missing = np.zeros((len(areas), len(grid.columns)), dtype=bool)
    for total, rows in zip(totals, parts, strict=True):
        lacking = ~paired[rows[counties[rows]]]
        part_missing[areas.get_loc(total.area)] = lacking.any(axis=0) | (total.counties_missing > 0)

    def paired_with_totals(array: Floats) -> Floats:
        shown = with_totals(np.where(paired, array, np.nan))
        shown[: own.sum()][is_hidden[own]] = np.nan
        return shown

    window = LEVEL_DAYS + 1 if feed.cadence == "day" else WeeklyRules().window_weeks
    has_hidden = trailing_sum(with_totals(is_hidden.astype(float)), window) > 0
    activity = with_totals(activity)
    part_missing &= ever(~np.isnan(activity))
    lately = trailing_sum(
        np.nan_to_num(paired_with_totals(arrays[0])), LEVEL_DAYS if feed.cadence == "day" else 1
    )
    return Shares(
        feed,
        areas,
        pd.DatetimeIndex(grid.columns),
        paired_with_totals(arrays[0]),
        paired_with_totals(arrays[1]),
        activity,
        with_totals(residents),
        part_missing,
        _flags(inputs, feed, areas, activity)
        | flag_where(Flag.SUPPRESSED, has_hidden)
        | left_out_flags(inputs, feed, areas, grid.columns, lately),
        incomplete_run(activity, WEEK // CADENCE_DAYS[feed.cadence]),
        filling,
        (*map(paired_with_totals, usual[:2]), with_totals(usual[-1])),
    )


def _flags(inputs: StateInputs, feed: Feed, areas: pd.Index, activity: Floats) -> Integers:
    if feed.cadence == "day":
        flags = daily_reporting_flags(activity)
    else:
        flags = weekly_reporting_flags(activity, WeeklyRules().window_weeks)
    # A publisher's own state row is dragged down by a silent county just as our sum is.
    for area, members in {inputs.state: inputs.counties, **inputs.regions}.items():
        counties = areas.intersection(members)
        if area in areas and len(counties):
            population = inputs.areas.loc[counties, "population"].to_numpy()
            stalled = members_stalled(flags[areas.get_indexer(counties)], population)
            flags[areas.get_loc(area)] |= flag_where(Flag.MEMBERS_STALLED, stalled)
    return flags
