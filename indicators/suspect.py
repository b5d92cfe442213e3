"""Single figures that are far out of line with their own series, as a digit too many or too few would be.

Arrays are areas × consecutive days, or weeks if `weekly`. A figure is judged by those on both sides of it, so
one that was suspect as the newest is cleared once later ones bear it out. A real spike looks the same as a
slip: show the figure as reported, and ask only whether a verdict hangs on it. The thresholds are ours.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from indicators.arrays import Booleans, Floats, Integers
from indicators.quality import WEEK
from indicators.series import last_true

REACH_DAYS, REACH_WEEKS = 14, 4
"""How far on each side a figure's neighbours lie."""

_LEAST_LEVEL, _LEAST_COUNT, _LEAST_JUMP = 20, 40, 20
"""Smaller differences from the usual figure are never suspect."""
_STEADY_RATIO, _DIGIT_RATIO = 1.8, 5.0
"""Times the usual figure: for a level that otherwise hardly moves, and for anything else."""
_CLEAR_RATIO = 2.5
"""Times the most extreme of the neighbours."""
_FASTEST_WEEKLY_GROWTH = 3.0


@dataclass(frozen=True)
class Suspects:
    usual: Floats
    """What the neighbours suggest in place of each suspect figure; NaN everywhere else."""

    @property
    def where(self) -> Booleans:
        return ~np.isnan(self.usual)

    def replaced(self, values: Floats) -> Floats:
        """With the usual figures in their place: to see whether a verdict changes, never to show."""
        return np.where(self.where, self.usual, values)


def suspect_levels(values: Floats, *, weekly: bool = False) -> Suspects:
    """For what is there on a day, such as beds or patients. A change that lasts is not suspect."""
    return _judged(_odd_levels, values, weekly)


def suspect_counts(new: Floats, *, weekly: bool = False) -> Suspects:
    """For new counts. A zero or a negative count is no slip of a digit, and is left to the quality flags.

    Days that are not yet filled look too low, so leave them out or as NaN.
    """
    return _judged(_odd_counts, new, weekly)


def suspect_totals(cumulative: Floats, *, weekly: bool = False) -> Suspects:
    """For running totals: one that leaps or drops and comes back, or the newest if it leaps or drops.

    A leap that lasts is a backlog or a correction. `suspect_counts` of the differences finds those.
    """
    return _judged(_odd_totals, cumulative, weekly)


def _judged(check: Callable[[Floats, bool], Suspects], values: Floats, weekly: bool) -> Suspects:
    """A sound figure at an end looks odd beside a slip, so the ends are judged again without the slips."""
    found = check(values, weekly)
    rows = np.flatnonzero(found.where.sum(axis=1) > 1)
    figures, usual = values[rows], found.usual[rows]
    at_end = np.isnan(np.add(*_adjacent(figures)))
    again = check(np.where(at_end | np.isnan(usual), figures, usual), weekly)
    found.usual[rows] = np.where(at_end & ~np.isnan(usual), again.usual, usual)
    return found


def _odd_levels(values: Floats, weekly: bool) -> Suspects:
    before, after = _adjacent(values)
    above, below = values - np.fmax(before, after), np.fmin(before, after) - values
    cells = _Cells(values, np.fmax(above, below) >= _LEAST_LEVEL, weekly)
    value, sides = cells.of(values), np.stack([cells.of(before), cells.of(after)], axis=1)
    usual = _quantile(sides, 0.5)
    # Quantiles, so that another slip nearby does not hide this one.
    least = np.fmin(_quantile(cells.around, 0.15), _quantile(sides, 0))
    most = np.fmax(_quantile(cells.around, 0.85), _quantile(sides, 1))
    spread = (most + np.sqrt(most) + 1) / (least + 1)
    ratio = np.clip(spread**2, _STEADY_RATIO, _DIGIT_RATIO)
    high = (value >= ratio * (usual + 1)) & (value >= np.fmin(ratio, _CLEAR_RATIO) * most)
    low = (ratio * value <= usual) & (np.fmin(ratio, _CLEAR_RATIO) * value <= least)
    # Of two lone figures either may be wrong. The later is the one that would decide.
    lone = (cells.known == 1) & np.isnan(sides[:, 1])
    lone &= np.fmax(value, usual) >= _DIGIT_RATIO * (np.fmin(value, usual) + 1)
    return cells.suspects((high | low) & (cells.known >= 2) | lone, usual)


def _odd_counts(new: Floats, weekly: bool) -> Suspects:
    before, after = _adjacent(new)
    above, below = new >= 2 * np.fmax(before, after), 2 * new <= np.fmin(before, after)
    differs = np.fmax(np.abs(new - before), np.abs(new - after)) >= _LEAST_COUNT / 2
    cells = _Cells(new, (above | below) & differs & (new > 0), weekly)
    value, around = cells.of(new), np.maximum(cells.around, 0)
    low_usual, usual = (_usual_week if weekly else _usual_day)(around)
    near = around[:, REACH_WEEKS - 2 : REACH_WEEKS + 3] if weekly else around

    # A report after silent periods holds theirs too.
    silent = np.cumprod(~(around[:, cells.reach - 1 :: -1] > 0), axis=1).sum(axis=1)
    pace = _mean(around)
    allowed = np.fmax(usual, np.where((silent > 0) & (silent < cells.reach), pace * (silent + 1), 0))
    high = (value >= _DIGIT_RATIO * (allowed + np.sqrt(allowed))) & (value - usual >= _LEAST_COUNT)
    high &= ~(value < _CLEAR_RATIO * _quantile(near, 1))

    # What a holiday holds back arrives just after it.
    following = around[:, cells.reach + 1 : cells.reach + (2 if weekly else 4)]
    made_up = _quantile(following, 1) >= usual + 0.6 * (low_usual - value)
    low = (_DIGIT_RATIO * value <= low_usual) & (low_usual - value >= _LEAST_COUNT) & ~made_up
    low &= _CLEAR_RATIO * value <= _quantile(near[:, 1:-1] if weekly else near, 0)
    return cells.suspects((high | low) & (cells.known >= 3), np.where(low, low_usual, usual))


def _odd_totals(cumulative: Floats, weekly: bool) -> Suspects:
    before, after = _adjacent(cumulative)
    steps = cumulative - before
    beyond = np.fmax(cumulative - np.fmax(before, after), np.fmin(before, after) - cumulative)
    cells = _Cells(steps, beyond >= _LEAST_JUMP, weekly)
    value, last, following, size = (cells.of(each) for each in (cumulative, before, after, beyond))
    others = cells.around.copy()
    # The step back belongs to the same slip.
    later = others[:, cells.reach + 1 :]
    later[np.arange(len(later)), np.argmax(~np.isnan(later), axis=1)] = np.nan
    largest = _quantile(np.abs(others), 1)

    least, most = np.fmin(last, following), np.fmax(last, following)
    tenfold = (value >= _DIGIT_RATIO * most) | (_DIGIT_RATIO * value <= least)
    returns = (size >= 2 * np.abs(following - last)) & (tenfold | (size >= _CLEAR_RATIO * largest))
    returns |= tenfold & (following >= last)
    first_falls = np.isnan(last) & (value > following) & tenfold
    newest_falls = np.isnan(following) & (value < last) & (tenfold | (size >= _DIGIT_RATIO * largest))
    with_own = cells.around.copy()
    with_own[:, cells.reach] = cells.of(steps)
    odd_step = _odd_counts(with_own, weekly).usual[:, cells.reach] < value - last
    newest_leaps = np.isnan(following) & (odd_step | tenfold & (last >= _LEAST_JUMP))

    onward = last + np.nan_to_num(_mean(np.maximum(others, 0)))
    usual = np.where(np.isnan(following), onward, np.where(np.isnan(last), following, (last + following) / 2))
    return cells.suspects(returns | first_falls | newest_falls | newest_leaps, usual.round())


class _Cells:
    """The few figures worth a closer look, each with its neighbours."""

    def __init__(self, values: Floats, chosen: Booleans, weekly: bool) -> None:
        self.shape, self.reach = values.shape, REACH_WEEKS if weekly else REACH_DAYS
        self.rows, self.columns = np.nonzero(chosen)
        columns: Integers = self.columns[:, np.newaxis] + np.arange(-self.reach, self.reach + 1)
        inside = (columns >= 0) & (columns < values.shape[1])
        inside[:, self.reach] = False
        self.around: Floats = np.where(inside, values[self.rows[:, np.newaxis], columns * inside], np.nan)
        """Cells × periods, with the figure's own place in the middle left NaN."""
        self.known = (~np.isnan(self.around)).sum(axis=1)

    def of(self, array: np.ndarray) -> np.ndarray:
        return array[self.rows, self.columns]

    def suspects(self, found: Booleans, usual: Floats) -> Suspects:
        grid = np.full(self.shape, np.nan)
        grid[self.rows[found], self.columns[found]] = usual[found]
        return Suspects(grid)


def _usual_day(around: Floats) -> tuple[Floats, Floats]:
    """The lower and the higher of two guides: the nearest days, and the same weekday. NaN without the second."""
    nearest = _quantile(around[:, REACH_DAYS - 3 : REACH_DAYS + 4], 0.5)
    weekday = _quantile(around[:, ::WEEK], 0.5)
    return np.where(np.isnan(weekday), np.nan, np.fmin(nearest, weekday)), np.where(
        np.isnan(weekday), np.nan, np.fmax(nearest, weekday)
    )


def _usual_week(around: Floats) -> tuple[Floats, Floats]:
    """Between the weeks on either side or, at an end, from the nearest week to where its trend leads."""
    earlier, before, _, after, later = around[:, REACH_WEEKS - 2 : REACH_WEEKS + 3].T
    nearest, further = np.fmax(before, after), np.where(np.isnan(after), earlier, later)
    growth = np.clip((nearest + 1) / (further + 1), 1 / _FASTEST_WEEKLY_GROWTH, _FASTEST_WEEKLY_GROWTH)
    between, onward = (before + after) / 2, nearest * growth
    # With a gap on both sides there is no trend to follow, and the weeks beyond it must do.
    beyond = np.where(np.isnan(nearest), _quantile(around, 1) * _FASTEST_WEEKLY_GROWTH, np.nan)
    inner = ~np.isnan(between)
    low, high = np.fmin(nearest, onward), np.fmax(np.fmax(nearest, onward), beyond)
    return np.where(inner, between, low), np.where(inner, between, high)


def _adjacent(values: Floats) -> tuple[Floats, Floats]:
    """The nearest known figure before each, and after it."""

    def previous(series: Floats) -> Floats:
        shifted = np.full(series.shape, np.nan)
        shifted[:, 1:] = series[:, :-1]
        if not np.isnan(series).any():
            return shifted
        return np.take_along_axis(shifted, last_true(~np.isnan(shifted)).clip(min=0), axis=1)

    return previous(values), previous(values[:, ::-1])[:, ::-1]


def _quantile(rows: Floats, share: float) -> Floats:
    """Of each row's known figures. NumPy's own loops over the rows, and warns of empty ones."""
    ordered, each = np.sort(rows, axis=1), np.arange(len(rows))
    position = share * np.maximum((~np.isnan(rows)).sum(axis=1) - 1, 0)
    if share == 0.5:
        return (
            ordered[each, np.floor(position).astype(int)] + ordered[each, np.ceil(position).astype(int)]
        ) / 2
    return ordered[each, np.round(position).astype(int)]


def _mean(rows: Floats) -> Floats:
    known = (~np.isnan(rows)).sum(axis=1)
    return np.nansum(rows, axis=1) / np.where(known > 0, known, np.nan)
