"""How many of a series' last days or weeks are not yet filled. All of this is ours.

A series is one row of new counts, oldest first; pool small areas before asking. `period_days` is 1 or 7.
Completeness is the share of its final count that each period holds, by lag: the last period comes first.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import scipy

from indicators.arrays import Floats
from indicators.quality import QUALITY, WEEK, has_rhythm
from indicators.series import lagged, run_length, trailing_sum
from indicators.suspect import suspect_counts
from indicators.trajectory import CASES, Status, trajectory

Dating = Literal["report", "unknown", "specimen", "episode", "onset"]


@dataclass(frozen=True)
class CompletenessRules:
    enough: float = 0.98
    """Of its final count, for a period to be complete. CDC's status takes even a slight sag for a decline."""
    longest_days: int = 21
    settled_days: int = 28
    """After this a count is taken as final."""
    specimen_days: int = 4
    onset_days: int = 7
    """The fewest days left out, by date basis. Episode dates count as onsets."""
    short_share: float = 0.7
    """Of what the days before lead one to expect, under which an end may be unfilled."""
    short_spreads: float = 1.5
    """And by how many of the series' usual spreads it must fall short."""
    slight_delay: tuple[float, ...] = (0.5, 0.7, 0.9)
    """Under unknown dates, a decline whose last days sag must survive being filled by this."""
    stragglers: tuple[float, ...] = (0.92, 0.93, 0.95, 0.96, 0.97, 0.98, 0.99)
    """A decline just before an unfilled end must survive being filled by this."""
    blatant_share: float = 0.15
    """Of the weeks before, under which a slide is unfilled even among report dates."""
    fitted_days: int = 42
    delay_shape: float = 2.5
    """Of the gamma delay that is fitted to an unfilled end."""
    stiffness: float = 0.02
    doubt: float = 2.0
    """The longest delay is taken whose deviance is within this many dispersions of the best."""


RULES = CompletenessRules()
_WEEKS_COMPARED, _WEEKS_OF_SPREAD = 3, 8
_CHANCE_SPREADS = 2.0
_LEAST_TO_LEARN = 30
_DEAD_DAYS, _EARLIEST_SHARE = (0, 1, 2), 0.01
"""Before which next to nothing is reported."""
_STEADY = 0.04


def unfilled_periods(
    new: Floats, dating: Dating, period_days: int = 1, rules: CompletenessRules = RULES
) -> int:
    """From the date basis and the shape of the series' end, where nothing tells its delays."""
    if not len(new):
        return 0
    # A backlog would make the days after it look short.
    usual = suspect_counts(new[None], weekly=period_days > 1).usual[0]
    new = np.where(usual < new, usual, new)
    if dating in ("report", "unknown"):
        looks_unfilled = is_blatantly_unfilled if dating == "report" else ends_short
        if not looks_unfilled(new, period_days, rules):
            waits = dating == "unknown" and period_days == 1 and _decline_hangs_on_a_sag(new, rules)
            return len(rules.slight_delay) if waits else 0
    least = {"report": 1, "unknown": 1, "specimen": rules.specimen_days}.get(dating, rules.onset_days)
    fitted = _fitted_days(new, rules) if period_days == 1 else _short_weeks(new, rules)
    periods = min(max(-(-least // period_days), fitted), len(new))
    if period_days == 1:
        # The fit sees the bulk of a delay, and not its last few percent.
        while periods < rules.longest_days and _decline_hangs_on(new[:-periods], rules.stragglers):
            periods += 1
    return periods


def ends_short(new: Floats, period_days: int = 1, rules: CompletenessRules = RULES) -> bool:
    """Whether the last few periods fall short of those before, beyond the series' own scatter."""
    if _cannot_be_a_delay(new, period_days):
        return False
    new = new[-(_WEEKS_OF_SPREAD + _WEEKS_COMPARED + 2) * WEEK // period_days :]
    for span in (1, 2, 3, 5) if period_days == 1 else (1,):
        seen, expected = _seen_and_expected(new, span, period_days)
        if not seen[-1] < min(rules.short_share * expected[-1], _beyond_chance(expected[-1])):
            continue
        misses = np.log((seen + 1) / (expected + 1))
        earlier = misses[:-span][expected[:-span] > 0]
        spread = 1.48 * np.median(np.abs(earlier)) if len(earlier) else 0
        if misses[-1] < -rules.short_spreads * spread:
            return True
    return False


def is_blatantly_unfilled(new: Floats, period_days: int = 1, rules: CompletenessRules = RULES) -> bool:
    """A slide to almost nothing, day after day. A holiday or a lost batch drops at once."""
    span = 4 if period_days == 1 else 1
    if len(new) < span + 2 * WEEK // period_days:
        return False
    week = WEEK // period_days
    last, before = new[-span:], np.minimum(new[-span - week : -week], new[-span - 2 * week : -2 * week])
    if not (before > 0).all() or not 0 <= last[-1] < _beyond_chance(before[-1]):
        return False
    shares = last / new[-span - week : -week]
    if period_days > 1:
        return bool(0 < last[-1] < rules.blatant_share * before[-1])
    sliding = (np.diff(shares[1:]) < 0).all() and shares[-2] < rules.short_share * shares[0]
    return bool(sliding and last[-1] < rules.blatant_share * before[-1])


def periods_short_of_complete(
    completeness: Floats, period_days: int = 1, rules: CompletenessRules = RULES
) -> int:
    complete = np.append(completeness[: rules.longest_days // period_days] >= rules.enough, True)
    return int(complete.argmax())


def completeness_from_versions(
    earlier: Sequence[Floats], latest: Floats, period_days: int = 1, rules: CompletenessRules = RULES
) -> Floats | None:
    """From a reporting triangle: versions of one series that start together, each as long as it then was.

    None if they hold too little to tell.
    """
    lags = rules.settled_days // period_days
    versions = [each for each in earlier if 0 < len(each) < len(latest)]
    if not versions:
        return None
    then, now = np.full((2, len(versions), 2 * lags), np.nan)
    for row, version in enumerate(versions):
        kept = min(len(version), 2 * lags)
        then[row, :kept], now[row, :kept] = version[::-1][:kept], latest[: len(version)][::-1][:kept]
    both = ~np.isnan(then + now)
    then, now = np.where(both, then, 0), np.where(both, now, 0)
    if now[:, : max(WEEK // period_days, 1)].sum() < _LEAST_TO_LEARN:
        return None
    # A change of definition moves old days too, and is no delay.
    old_then, old_now = then[:, lags:].sum(axis=1), now[:, lags:].sum(axis=1)
    then *= np.where(old_then >= _LEAST_TO_LEARN, old_now / np.maximum(old_then, 1), 1)[:, None]

    ages = len(latest) - np.array([len(each) for each in versions])
    shares = np.ones(lags + ages.max())
    for lag in reversed(range(lags)):
        # The latest version is itself unfilled, by a share that is already known.
        final = (now[:, lag] / np.maximum(shares[lag + ages], 1e-3)).sum()
        shares[lag] = np.clip(then[:, lag].sum() / final, 0, 1) if final > 0 else shares[lag + 1]
    return np.minimum.accumulate(shares[:lags][::-1])[::-1]


def completeness_from_delays(ages: Floats, delays: Floats, rules: CompletenessRules = RULES) -> Floats | None:
    """By day, from each case's days to the list's end and to its report. None if they are too few.

    Recent cases can only have short delays, so each delay is judged among the cases old enough to show it.
    """
    usable = (
        (delays >= 0) & (delays <= np.minimum(ages, rules.settled_days)) & (ages < 3 * rules.settled_days)
    )
    if usable.sum() < _LEAST_TO_LEARN:
        return None
    ages, delays = ages[usable], delays[usable]
    shares = np.ones(rules.settled_days + 1)
    for lag in range(rules.settled_days, 0, -1):
        could_show = delays[(ages >= lag) & (delays <= lag)]
        shares[lag - 1] = shares[lag] * (np.mean(could_show < lag) if len(could_show) else 1)
    return shares[:-1]


def _beyond_chance(expected: float) -> float:
    return float(expected - _CHANCE_SPREADS * np.sqrt(max(expected, 0)))


def _cannot_be_a_delay(new: Floats, period_days: int) -> bool:
    # A lasting silence has a flag of its own.
    if not np.nansum(new[-max(QUALITY.stall_days // period_days, 1) :]):
        return True
    # The last period is the emptiest of an unfilled end.
    seen, expected = _seen_and_expected(new[-5 * WEEK :], 1, period_days)
    return bool(seen[-1] >= expected[-1] >= _LEAST_TO_LEARN) or (period_days == 1 and _moves_steadily(new))


def _moves_steadily(new: Floats) -> bool:
    """By the same percentage each day, as a real fall can. A delay takes more from each day than the last."""
    last, before = new[-4:], new[-4 - WEEK : -WEEK]
    if len(before) < len(last) or not (np.minimum(last, before) > 0).all():
        return False
    bends = np.diff(np.log([last, last / before]), 2)
    return bool((np.abs(bends) < _STEADY).all(axis=1).any())


def _seen_and_expected(new: Floats, span: int, period_days: int) -> tuple[Floats, Floats]:
    """Sums over `span` periods, and those of the same weekdays in earlier weeks at the level just before."""

    def sums(periods: int) -> Floats:
        row = new[None]
        whole = trailing_sum(row >= 0, periods) == periods
        return np.where(whole, trailing_sum(np.nan_to_num(row), periods), np.nan)

    week = WEEK // period_days
    seen, base = sums(span), lagged(sums(week), span)
    share = seen / np.where(base > 0, base, np.nan)
    earlier = np.sort([lagged(share, weeks * week) for weeks in range(1, _WEEKS_COMPARED + 1)], axis=0)
    # The middle of three, or the lower of fewer.
    usual = np.where(np.isnan(earlier[-1]), earlier[0], earlier[1])
    if period_days > 1:
        usual = np.minimum(usual, 1)  # growth can end within a week
    return seen[0], (base * usual)[0]


def _decline_hangs_on_a_sag(new: Floats, rules: CompletenessRules) -> bool:
    """A slight shortfall cannot be told from scatter, so it counts only where it makes the decline."""
    ends = (_seen_and_expected(new[-5 * WEEK :], span, 1) for span in (1, 2))
    sags = any(seen[-1] < expected[-1] for seen, expected in ends)
    return sags and not _cannot_be_a_delay(new, 1) and _decline_hangs_on(new, rules.slight_delay)


def _decline_hangs_on(new: Floats, completeness: Sequence[float]) -> bool:
    """Whether the series ends in a decline that would be none if its last days were only so complete."""
    if len(new) > 3 * WEEK:
        new = new[len(new) - run_length(~np.isnan(new[None]))[0, -1] :][-(CASES.fit_days or 0) :]
    if len(new) <= 3 * WEEK:
        return False
    filled = new.astype(float)
    filled[-len(completeness) :] /= completeness[::-1]
    parameters = replace(CASES, whole_weeks=bool(has_rhythm(new[None])[0, -1]))
    status = trajectory(np.cumsum([new, filled], axis=1), np.ones(2), parameters).status[:, -1]
    return bool(status[0] == Status.SUSTAINED_DECLINE != status[1])


def _short_weeks(new: Floats, rules: CompletenessRules) -> int:
    weeks = 1
    while weeks < min(rules.longest_days // WEEK, len(new)) and ends_short(new[:-weeks], WEEK, rules):
        weeks += 1
    return weeks


def _fitted_days(new: Floats, rules: CompletenessRules) -> int:
    """Fits a smooth curve with weekday effects, thinned by a gamma delay of each length in turn."""
    counts = new[-rules.fitted_days :][::-1]
    lag = np.flatnonzero(counts >= 0)
    if len(lag) < 2 * WEEK or not counts[lag].any():
        return 0
    counts = counts[lag]
    longest = min(rules.longest_days, len(lag) // 2)
    days, dead = np.array([(days, dead) for dead in _DEAD_DAYS for days in range(dead + 1, longest + 1)]).T
    elapsed = np.maximum(lag + 1 - dead[:, None], 0) / (days + 1 - dead)[:, None]
    filled = scipy.special.gammainc(
        rules.delay_shape, scipy.special.gammaincinv(rules.delay_shape, rules.enough) * elapsed
    )
    filled = np.maximum(filled, _EARLIEST_SHARE)
    time = lag / rules.fitted_days - 0.5
    design = np.column_stack([np.eye(WEEK)[lag % WEEK], time, time**2])
    # A bend is held back, or it would pass for the delay.
    penalty = np.diag([*[1e-6] * (WEEK + 1), rules.stiffness * counts.mean()])

    mean = np.broadcast_to((counts + counts.mean()) / 2, filled.shape)
    for _ in range(6):
        weighted = design.T * mean[:, None]
        working = np.log(mean / filled) + np.minimum(counts / mean - 1, 3)
        fit = np.linalg.solve(weighted @ design + penalty, weighted @ working[..., None])[..., 0]
        mean = filled * np.exp(np.clip(fit @ design.T, -10, 25))
    deviance = 2 * scipy.special.kl_div(counts, mean).sum(axis=1) + penalty[-1, -1] * fit[:, -1] ** 2
    dispersion = deviance.min() / (len(lag) - design.shape[1])
    return int(days[deviance <= deviance.min() + rules.doubt * dispersion].max())
