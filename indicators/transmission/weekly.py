"""Rt from shares of emergency visits or weekly admissions, by the growth of a damped local trend. Ours."""

from dataclasses import dataclass
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
import scipy

from indicators.arrays import Booleans, Floats, Integers
from indicators.quality import WEEK
from indicators.series import lagged, last_true, trailing_sum
from indicators.transmission.cori import category_of
from indicators.transmission.estimates import Growth
from indicators.transmission.generation import Generation
from indicators.transmission.holidays import MID_WEEK, Holidays, holidays, weekday_effects
from indicators.transmission.parameters import DEFAULTS
from indicators.trends.direction import VISITS_A_RESIDENT

if TYPE_CHECKING:
    from indicators.transmission.local_trend import Slopes

VISITS, ADMISSIONS = BASES = ("visits", "admissions")
FEWEST = 10
"""Visits or admissions in two weeks, as CDC asks."""
WEEKS_NEEDED, OF_WEEKS = 3, 5
_ROUNDING = 0.01
_LEAST_PERCENT = 2.5 * _ROUNDING
"""Below it, a step in the last published digit would pass for growth."""
_FIRST_REPORT_SHARE, _FIRST_REPORT_SD = (0.97, 0.91), (0.05, 0.12)
"""Of the final admissions, in the last two weeks of a release from NHSN, and their spread in logs."""


@dataclass(frozen=True)
class Dynamics:
    """How the log of a weekly figure moves."""

    delay: float
    """Days from infection to the visit or admission. Assumed; the rest are fitted."""
    shock: float
    """The SD of a week's change in growth."""
    persistence: float
    """The share of its growth that a week passes to the next."""
    noise: float
    """The SD of a week's figure, beyond the chance in its count."""
    thanksgiving: float
    christmas: float
    """How far a day of each holiday stands above the trend."""
    turn: float
    """The change in weekly growth over the turn of the year. Its SD is half as much."""


# From `python -m scripts.validate_weekly_rt --fit`: maximum likelihood on the states, to August 2025.
DYNAMICS = {
    (VISITS, "covid19"): Dynamics(5, 0.094, 0.776, 0.024, 0.139, 0.112, -0.237),
    (VISITS, "influenza"): Dynamics(4, 0.171, 0.769, 0.036, 0.421, 0.140, -0.492),
    (VISITS, "rsv"): Dynamics(7, 0.093, 0.905, 0.032, 0.188, 0.051, -0.275),
    (ADMISSIONS, "covid19"): Dynamics(7, 0.093, 0.697, 0.052, -0.097, 0.081, -0.143),
    (ADMISSIONS, "influenza"): Dynamics(6, 0.180, 0.784, 0.081, 0.064, 0.194, -0.399),
    (ADMISSIONS, "rsv"): Dynamics(9, 0.087, 0.935, 0.101, 0.028, 0.142, -0.265),
}


class Doubt(IntEnum):
    """Why a week has no category. Where several apply, the highest is given."""

    NONE = 0
    HOLIDAYS = 1  # the newest week is at the turn of the year, and its figure did not move as estimated
    JUMP = 2  # the week's figure is far from the trend of those before it
    SERIES_START = 3  # under 3 of the last 5 weeks have a figure
    FEW_CASES = 4  # two weeks have under 10 visits or admissions, or the share is tiny or of limited data
    MISSING_DAYS = 5  # the week has no usable figure, so there is no estimate


@dataclass(frozen=True)
class Signal:
    """Areas × consecutive weeks or days."""

    figure: Floats
    """As published, with NaN for missing."""
    logs: Floats
    """Of what is comparable from period to period."""
    chance: Floats
    """The variance in `logs` from small counts, rounding and reports still to come."""
    is_few: Booleans
    last: pd.Timestamp
    """The last day of the last period."""
    step_days: int = WEEK


def visit_shares(percent: Floats, population: Floats, last: pd.Timestamp, step_days: int = WEEK) -> Signal:
    """`population` is that of the area whose visits make each share."""
    per_visit = 100 / (population[:, None] * VISITS_A_RESIDENT * step_days / WEEK)
    lifted = percent + (per_visit + _ROUNDING) / 2
    logs, periods = np.log(lifted), 2 * WEEK // step_days
    if step_days == 1:
        logs[:, holidays(last, percent.shape[1], 1).is_day_off] = np.nan
        logs -= weekday_effects(logs)
    lately = _recent_mean(percent, periods)
    is_few = (lately * periods < FEWEST * per_visit) | (lately < _LEAST_PERCENT)
    # A day's own count is too unsteady to say how much weight it deserves.
    usual = lifted if step_days > 1 else lifted - percent + _recent_mean(percent, WEEK)
    return Signal(percent, logs, per_visit / usual + (_ROUNDING / usual) ** 2 / 12, is_few, last, step_days)


def admission_counts(
    counts: Floats, last: pd.Timestamp, reporting: Floats | None = None, *, is_first_report: bool = False
) -> Signal:
    """`reporting` is the number or share of hospitals behind each count. Where it is NaN the last one stands."""
    heard, chance = np.ones(counts.shape), 1 / (counts + 0.5)
    if reporting is not None:
        is_known = reporting > 0
        nearest = np.maximum(last_true(is_known), is_known.argmax(axis=1)[:, None])
        heard = np.take_along_axis(np.where(is_known, reporting, 1.0), nearest, axis=1)
        # The hospitals that come or go may be large or small ones.
        chance = chance + np.nan_to_num(np.log(heard / lagged(heard, 1))) ** 2
    if is_first_report and counts.shape[1] > 2:
        # Hospitals that are known to be late are part of the usual shortfall, and not on top of it.
        heard[:, -2:] = np.minimum(heard[:, -2:], heard[:, [-3]] * _FIRST_REPORT_SHARE)
        chance[:, -2:] += np.square(_FIRST_REPORT_SD)
    return Signal(counts, np.log((counts + 0.5) / heard), chance, 2 * _recent_mean(counts, 2) < FEWEST, last)


def _recent_mean(values: Floats, periods: int) -> Floats:
    return trailing_sum(np.nan_to_num(values), periods) / np.maximum(
        trailing_sum(~np.isnan(values), periods), 1
    )


class Estimate(NamedTuple):
    """Areas × weeks, for infections on each week's last day."""

    mean: Floats
    lower: Floats
    upper: Floats
    category: Integers
    """`Growth` codes."""
    doubt: Integers
    """`Doubt` codes."""


@dataclass(frozen=True)
class WeeklyRt:
    """Arrays are areas × weeks. A daily signal gives the weeks that end on its Saturdays."""

    ends: pd.DatetimeIndex
    figure: Floats
    """The week's share or count."""
    at_the_time: Estimate
    """From the weeks up to each."""
    in_hindsight: Estimate
    """From all the weeks. The two are the same for the last."""
    provisional: Booleans
    """Infections of that day have not all reached a hospital, or only just."""


def trend_of(
    signal: Signal, dynamics: Dynamics, beyond: int = 0
) -> tuple["Slopes", Floats, Floats, Holidays]:
    """With the variance and mean of each step's change in slope, and the calendar, for `beyond` more periods."""
    from indicators.transmission.local_trend import slopes  # numba is slow to import

    step, periods = signal.step_days / WEEK, signal.logs.shape[1] + beyond
    calendar = holidays(signal.last + pd.Timedelta(days=beyond * signal.step_days), periods, signal.step_days)
    logs, chance = np.full((2, len(signal.logs), periods), np.nan)
    logs[:, : periods - beyond], chance[:, : periods - beyond] = signal.logs, signal.chance
    logs -= dynamics.thanksgiving * calendar.thanksgiving + dynamics.christmas * calendar.christmas
    kept = dynamics.persistence**step
    # Growth is as variable in the long run whatever the step.
    usual = dynamics.shock**2 * (1 - kept**2) / (1 - dynamics.persistence**2)
    shocks, drift = usual + (dynamics.turn / 2) ** 2 * calendar.turn, dynamics.turn * calendar.turn
    return slopes(logs, chance + dynamics.noise**2 / step, step, kept, shocks, drift), shocks, drift, calendar


def weekly_rt(signal: Signal, dynamics: Dynamics, generation: Generation) -> WeeklyRt:
    """Infections lead the signal, so Rt at a week's end is the signal's growth some days after it."""
    from indicators.transmission.local_trend import JUMP

    step, periods = signal.step_days, signal.logs.shape[1]
    lead = max(dynamics.delay - generation.look_back + MID_WEEK * (step == WEEK), 0) / step
    whole, part = int(lead), lead % 1
    trend, shocks, drift, calendar = trend_of(signal, dynamics, beyond=whole + 1)
    dates = pd.date_range(end=signal.last, periods=periods, freq=pd.Timedelta(days=step), unit="s")
    at = np.flatnonzero((step == WEEK) | (dates.day_of_week == 5))

    kept = dynamics.persistence ** (step / WEEK)
    ahead = [np.stack([trend.filtered[:, at], trend.filtered_variance[:, at]])]
    for later in range(1, whole + 2):
        slope, variance = ahead[-1]
        ahead.append(np.stack([kept * slope + drift[at + later], kept**2 * variance + shocks[at + later]]))
    smoothed = np.stack([trend.smoothed, trend.smoothed_variance])

    a_week, is_known = WEEK // step, ~np.isnan(signal.figure)
    figure = np.where(
        trailing_sum(is_known, a_week) >= 0.7 * a_week, _recent_mean(signal.figure, a_week), np.nan
    )
    moved = np.sign(figure - lagged(figure, a_week))[:, at]
    # A leap that carries on a clear rise or fall is a surge, and any other may be a slip or a change in reporting.
    was_clear = np.sign(trend.surprise) * lagged(trend.filtered / np.sqrt(trend.filtered_variance), 1) > 1
    doubts = {
        Doubt.JUMP: trailing_sum((np.abs(trend.surprise) > JUMP) & ~was_clear, 1 if step > 1 else 3)[:, at]
        > 0,
        Doubt.SERIES_START: trailing_sum(is_known, OF_WEEKS * a_week)[:, at] < WEEKS_NEEDED * a_week,
        Doubt.FEW_CASES: signal.is_few[:, at],
        Doubt.MISSING_DAYS: np.isnan(figure[:, at]),
    }
    doubt = np.select(list(doubts.values())[::-1], list(doubts)[::-1]).astype(np.int8)
    periods_since = last_true(is_known)[:, -1:] - at

    def estimate(growth: Floats, is_newest: Booleans) -> Estimate:
        slope, error = growth[0], np.sqrt(growth[1])
        category = category_of(slope / error, DEFAULTS)
        # The calendar alone must never make a call, nor pass a steep rise off as no change.
        is_borne_out = (np.sign(category - Growth.NOT_CHANGING) == moved) & (moved != 0)
        unsettled = calendar.is_unsettled[at] & is_newest & ~is_borne_out & (doubt == Doubt.NONE)
        why = np.where(unsettled, Doubt.HOLIDAYS, doubt).astype(np.int8)
        reach = scipy.special.ndtri(DEFAULTS.tails[1]) * error
        mean, lower, upper = (
            np.where(why < Doubt.FEW_CASES, generation.rt(each), np.nan)
            for each in (slope, slope - reach, slope + reach)
        )
        return Estimate(mean, lower, upper, np.where(why == Doubt.NONE, category, 0).astype(np.int8), why)

    return WeeklyRt(
        dates[at],
        figure[:, at],
        estimate((1 - part) * ahead[whole] + part * ahead[whole + 1], np.ones(doubt.shape, dtype=bool)),
        estimate(
            (1 - part) * smoothed[:, :, at + whole] + part * smoothed[:, :, at + whole + 1],
            periods_since < a_week,
        ),
        (periods_since >= 0) & (periods_since < 2 * a_week),
    )
