"""Weekly admissions of one source, with a trend that neither missing reports nor one odd figure can turn."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from app.feeds.hospitals import ADMISSIONS, Part
from app.feeds.layout import DEPARTMENT
from app.geography.areas import is_unallocated
from app.observations import cumulative_of
from app.pipeline import activity
from app.pipeline.counts import left_out_flags
from app.pipeline.filling import filling_of
from app.pipeline.frames import long_table, week_ends
from app.pipeline.suspects import suspects_in
from app.pipeline.weekly_feeds import weekly_filling
from app.subjects.hospitals.tables.areas import Areas
from app.subjects.hospitals.tables.reports import Reports
from indicators.arrays import Booleans, Floats, Integers
from indicators.hospital_reporting import LEAST_PERCENT
from indicators.levels import NO_LEVEL, level_codes
from indicators.quality import WEEK, Flag, flag_where
from indicators.series import bridge_gaps, lagged, trailing_sum
from indicators.trajectory.definitions import PER
from indicators.trends import Trend, weekly_trends
from indicators.trends.direction import FIRST_REPORT_SHORTFALL, Way, weekly_directions
from indicators.trends.weekly import DEFAULT_RULES

_NEARLY_ALL_PERCENT = 95
"""Of a total's residents, in counties that have a figure for the week."""
_TELLING_SHARE = 0.1
"""Of a week's admissions. A suspect figure that changes less is flagged only if it changes the trend."""


@dataclass(frozen=True)
class _Counts:
    """Reporters × periods."""

    least: Floats
    most: Floats
    excess: Floats
    """What suspect figures add to the usual ones, or take from them."""


def admissions_table(reports: Reports, disease: str, stored_as: str = ADMISSIONS) -> pd.DataFrame:
    """`least` and `most` differ where small counts are suppressed; `admissions` is halfway.

    A week that is not yet filled has its count so far, and no `most`.
    """
    counts = _counts(reports, disease, stored_as)
    known = ~np.isnan(counts.least)
    areas = reports.areas(known, for_counts=True)
    if not known.any() or areas.codes.empty:
        return pd.DataFrame()
    # A file has a row for unknown counties only when there is something to put in it.
    placed = known & ~reports.reporters.map(is_unallocated).to_numpy(bool)[:, np.newaxis]
    least, most, excess = (
        np.where(areas.members.astype(float) @ placed > 0, areas.summed(each), np.nan)
        for each in vars(counts).values()
    )
    hospitals, response_rate = _response(reports, disease, areas, known)
    heard = areas.percent_heard(known)
    short = reports.shortfall(disease, ADMISSIONS, response_rate, hospitals, areas)
    few, too_few, weeks = short.noticeable, short.severe | (heard < LEAST_PERCENT), reports.dates
    voluntary = reports.voluntary(disease) & np.isnan(response_rate)
    if reports.cadence == "day":
        days, weeks = weeks, week_ends(weeks).unique()
        least, most, excess = (_in_weeks(each, days).sum(axis=2) for each in (least, most, excess))
        hospitals, response_rate, heard = (
            _in_weeks(each, days).mean(axis=2) for each in (hospitals, response_rate, heard)
        )
        few, too_few, voluntary = (
            _in_weeks(each.astype(float), days).sum(axis=2) > 0 for each in (few, too_few, voluntary)
        )

    # A running total that was corrected downward says nothing of that week's admissions.
    admissions = np.where(least < 0, np.nan, (least + most) / 2)
    if not reports.by_facility:
        # A leap can be spread over counties too small to show it, as when undated admissions get one date.
        usual = suspects_in(ADMISSIONS, admissions - excess, "week").usual
        excess = np.where(usual < admissions - excess, admissions - usual, excess)
    patchy = heard < _NEARLY_ALL_PERCENT

    def trend_of(weekly: Floats) -> dict[str, np.ndarray]:
        return _trend(np.where(too_few, np.nan, weekly), hospitals, response_rate, few, heard)

    trend = trend_of(admissions)
    is_odd = ~too_few & (np.abs(excess) > _TELLING_SHARE * (admissions - excess))
    hangs = is_odd.copy()
    if np.nansum(np.abs(excess)):
        hangs |= trend["trend"] != trend_of(admissions - excess)["trend"]
    is_swayed = trailing_sum(is_odd, DEFAULT_RULES.window_weeks) > 0
    unfilled, may_rise = _unfilled(reports, disease, stored_as, weeks, admissions, trend["trend"])
    withheld = hangs | unfilled
    columns = {
        "admissions": admissions,
        "least": least,
        "most": np.where(unfilled, np.nan, most),
        "rate": PER * admissions / areas.population[:, np.newaxis],
        "hospitals": hospitals,
        "response_rate": response_rate,
        "too_few": too_few,
        "voluntary": voluntary,
        **trend,
        "trend": np.where(withheld, Trend.INSUFFICIENT_DATA, trend["trend"]).astype(np.int8),
        "percent_change": np.where(withheld | is_swayed, np.nan, trend["percent_change"]),
        "flags": flag_where(Flag.FEW_HOSPITALS, few)
        | flag_where(Flag.PARTIAL_COVERAGE, patchy | areas.is_partial)
        | flag_where(Flag.SUSPECT, is_odd | hangs & ~unfilled)
        | flag_where(Flag.UNFILLED, unfilled)
        | left_out_flags(reports.inputs, reports.feed(disease, stored_as), areas.codes, weeks, admissions),
        "without_suspect": np.where(is_odd, admissions - excess, np.nan),
        "covered": areas.covered[:, np.newaxis] * np.where(patchy, heard / 100, 1),
        "may_rise": may_rise,
    }
    # Under-reported weeks would lower the scale, and are themselves too low to be placed on it.
    is_short = few | too_few | voluntary | patchy | unfilled
    columns |= _rated(
        reports, disease, areas, weeks, np.where(is_short | is_odd, np.nan, admissions), (least, most)
    )
    way, usual_way = (
        _way(np.where(too_few | voluntary | unfilled, np.nan, each), (hospitals, response_rate, heard), few)
        for each in (admissions, admissions - excess)
    )
    columns["way"] = np.where((way == usual_way) & ~hangs, way, Way.UNKNOWN).astype(np.int8)
    return activity.with_named_ratings(long_table(areas.codes, weeks, ~np.isnan(admissions), columns))


def _rated(
    reports: Reports,
    disease: str,
    areas: Areas,
    weeks: pd.DatetimeIndex,
    sound: Floats,
    ends: tuple[Floats, Floats],
) -> activity.Columns:
    """A range has a level if both its ends have it. CDC's cut-offs are of whole states, so no part takes them."""
    cutoffs = activity.own_cutoffs(disease, sound, weeks, sound)
    is_state = (areas.codes == reports.inputs.state)[:, np.newaxis] & (
        areas.covered[:, np.newaxis] >= _NEARLY_ALL_PERCENT / 100
    )
    counts = np.where(np.isnan(sound), np.nan, ends)
    rates = np.where(is_state, PER * counts / areas.population[:, np.newaxis], np.nan)
    levels = activity.loaded_levels(reports.inputs, ADMISSIONS, disease, rates, weeks)
    low, high = (
        activity.rated(
            sound,
            {basis: codes[end] for basis, codes in levels.items()}
            | {activity.Basis.PAST_SEASONS: level_codes(counts[end], cutoffs)},
        )
        for end in (0, 1)
    )
    straddles = low["rating"] != high["rating"]
    low["rating"][straddles], low["rated_by"][straddles] = NO_LEVEL, activity.Basis.INCOMPLETE_WEEK
    return low


def _way(counts: Floats, reporting: tuple[Floats, ...], few: Booleans) -> Integers:
    """It must hold in the counts that are shown, and also for each hospital or resident heard from."""
    way = weekly_directions(counts, 1, shortfall=FIRST_REPORT_SHORTFALL).way
    for heard in reporting:
        if (np.diff(heard) != 0).any() and not np.isnan(heard).all():
            each = weekly_directions(
                counts / np.where(heard > 0, heard, np.nan), heard, shortfall=FIRST_REPORT_SHORTFALL
            ).way
            way = np.where((each == way) | (each == Way.UNKNOWN) | (way == Way.UNKNOWN), way, Way.UNCLEAR)
    # The silent hospitals may be the large ones, so only a rise stands while any are missing.
    return np.where(few & (way != Way.RISING), Way.UNKNOWN, way)


def _counts(reports: Reports, disease: str, stored_as: str) -> _Counts:
    given = reports.values(disease, stored_as)
    for part in (Part.HOSPITALS, Part.RESPONSE):
        given[reports.values(disease, ADMISSIONS, part) == 0] = np.nan
    sound = suspects_in(stored_as, given, reports.cadence).replaced(given)
    if stored_as != ADMISSIONS:
        gap = WEEK - 1 if reports.cadence == "day" else 0
        new, sound = (np.diff(bridge_gaps(each, gap), prepend=np.nan) for each in (given, sound))
        # A slip in one period's count stays in every later total.
        sound = suspects_in(ADMISSIONS, sound, reports.cadence).replaced(sound)
        return _Counts(new, new, new - sound)

    least, most = (
        np.where(np.isnan(given), reports.bound(disease, ADMISSIONS, end), given)
        for end in (Part.LOWER, Part.UPPER)
    )
    hidden = reports.suppressed(disease, ADMISSIONS) & np.isnan(least)
    if hidden.any() and (limit := reports.feed(disease, ADMISSIONS).provenance.suppressed_below):
        least[hidden], most[hidden] = 0, limit - 1
    return _Counts(least, most, np.where(np.isnan(least), np.nan, np.nan_to_num(given - sound)))


def _response(reports: Reports, disease: str, areas: Areas, known: Booleans) -> tuple[Floats, Floats]:
    """How many hospitals reported, and their percentage."""
    if reports.by_facility:
        hospitals = areas.members.astype(float) @ known
        return hospitals, 100 * hospitals / areas.members.sum(axis=1, keepdims=True)
    number, percent = (reports.values(disease, ADMISSIONS, part) for part in (Part.HOSPITALS, Part.RESPONSE))
    return reports.own(areas, number), reports.own(areas, percent)


def _unfilled(
    reports: Reports, disease: str, stored_as: str, weeks: pd.DatetimeIndex, counts: Floats, trend: np.ndarray
) -> tuple[Booleans, Booleans]:
    """The weeks that are not yet filled, and the one before them if nothing tells whether it is."""
    nowhere = np.zeros(counts.shape, dtype=bool)
    if reports.source != DEPARTMENT:
        return nowhere, nowhere
    feed = reports.feed(disease, stored_as)
    filling = filling_of(reports.inputs, feed, disease, stored_as)
    if not (filling.is_known or reports.by_facility or feed.provenance.is_basis_stated):
        filling = replace(filling, days=max([filling.days, *_days_of_cases(reports, disease, filling.end)]))
    unfilled = nowhere | (filling.days_past_complete(weeks) > 0)
    if reports.by_facility or filling.is_known or (feed.provenance.is_basis_stated and not filling.days):
        return unfilled, nowhere
    # Most admissions are dated by the day of admission and reported later, so a fall that only begins must wait.
    is_lower = (
        ~unfilled & ((filling.end - weeks).days - filling.days < WEEK // 2) & (counts < lagged(counts, 1))
    )
    falling = trend == Trend.DECREASING
    begins = is_lower & falling & (lagged(falling.astype(float), 1) == 0)
    return unfilled | begins, is_lower & ~begins


def _days_of_cases(reports: Reports, disease: str, end: pd.Timestamp) -> Iterator[int]:
    """Those unfilled in cases that are dated alike and end together. Admissions are too few to show it as well."""
    judged = weekly_filling if reports.cadence == "week" else filling_of
    for stored_as in ("cases", cumulative_of("cases")):
        for cases in reports.inputs.feeds((disease, stored_as), cadence=reports.cadence):
            if (cases.source, cases.basis) == (reports.source, reports.basis):
                filling = judged(reports.inputs, cases, disease, stored_as)
                if filling.end == end:
                    yield filling.days


def _in_weeks(daily: Floats, days: pd.DatetimeIndex) -> Floats:
    """Areas × weeks × days from Sunday to Saturday; NaN on days beyond the data."""
    saturdays = week_ends(days)
    before, after = WEEK - 1 - (saturdays[0] - days[0]).days, (saturdays[-1] - days[-1]).days
    return np.pad(daily, ((0, 0), (before, after)), constant_values=np.nan).reshape(len(daily), -1, WEEK)


def _trend(
    counts: Floats, hospitals: Floats, response_rate: Floats, few: Booleans, heard: Floats
) -> dict[str, np.ndarray]:
    """Per reporting hospital where the whole window says how many reported, else in plain counts."""
    fit = weekly_trends(counts)
    trend, change = fit.trend, fit.percent_change
    adjusted = np.zeros(counts.shape, dtype=bool)
    for reporting in (response_rate, hospitals):
        if not np.isnan(reporting).all():
            better = weekly_trends(counts, reporting)
            usable = ~np.isnan(reporting) & (better.weeks_used == fit.weeks_used)
            trend, change = np.where(usable, (better.trend, better.percent_change), (trend, change))
            adjusted |= usable
    if (heard < 100).any():
        # A missing county may have had none or its usual share, and a rise or fall must hold either way.
        trend = np.where(weekly_trends(counts, heard).trend == fit.trend, trend, Trend.STABLE)
    # The silent hospitals may be the large ones, so only a rise stands while any are missing.
    trend = np.where(few & (trend != Trend.INCREASING), Trend.INSUFFICIENT_DATA, trend).astype(np.int8)
    return {
        "trend": trend,
        "percent_change": np.where(trend == Trend.INSUFFICIENT_DATA, np.nan, change),
        "per_hospital": adjusted,
        "plain_counts_differ": trend != fit.trend,
    }
