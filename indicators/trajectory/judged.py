"""What a verdict rests on: CDC's figures, or those of whole weeks where reports have a rhythm. Ours."""

from dataclasses import dataclass, replace

import numpy as np

from indicators.arrays import Booleans, Floats
from indicators.series import ever, trailing_sum
from indicators.trajectory.compute import trajectory
from indicators.trajectory.definitions import TrajectoryParameters

Figures = dict[str, np.ndarray]
"""By name, areas × days."""
_SLIP_DAYS = 28
"""For how long one day's count has a say in the slope."""
LEAST_SLIP = 0.03
"""Of the two-week count. A verdict that less than this would turn is a close call, and no slip's doing."""


@dataclass(frozen=True)
class Judged:
    cdc: Figures
    figures: Figures
    slipped: Booleans
    """A suspect figure is in the two-week count, or decides a verdict."""
    status_in_doubt: Booleans
    run_in_doubt: Booleans
    """Whether 14 downward days are complete, or there is a rebound, hangs on a suspect figure."""


def judge(
    cumulative: Floats, usual: Floats, population: Floats, rhythm: Booleans, parameters: TrajectoryParameters
) -> Judged:
    """`usual` is `cumulative` with usual figures in place of suspect ones."""
    areas = len(cumulative)
    shift = np.nan_to_num(cumulative - usual)
    odd = np.flatnonzero(shift.any(axis=1))
    # Both versions in one fit, whose cost is by the day more than by the area.
    rows = np.r_[np.arange(areas), odd]
    both, population, rhythm = np.vstack([cumulative, usual[odd]]), population[rows], rhythm[rows]
    cdc = _figures(both, population, parameters)
    figures = dict(cdc)
    if (uneven := rhythm.any(axis=1)).any():
        weeks = _figures(both[uneven], population[uneven], replace(parameters, whole_weeks=True))
        for name, values in weeks.items():
            figures[name] = cdc[name].copy()
            figures[name][uneven] = np.where(rhythm[uneven], values, cdc[name][uneven])

    def differs(values: np.ndarray) -> Booleans:
        return np.asarray(values[odd] != values[areas:])

    slips = np.abs(np.diff(shift[odd], prepend=0))
    least = LEAST_SLIP * np.abs(figures["two_week_count"][areas:])
    lately = trailing_sum(slips, _SLIP_DAYS) > least
    slipped, status, run = np.zeros((3, *cumulative.shape), dtype=bool)
    status[odd] = lately & differs(figures["status"])
    # A slip that broke a run, or made one, has its say until both versions have completed a cycle.
    run[odd] = ever(status[odd]) & differs(figures["days_downward"] >= parameters.cycle_days)
    run[odd] |= lately & differs(figures["rebound"])
    slipped[odd] = trailing_sum(slips, parameters.burden_days) > least
    cdc, figures = ({name: values[:areas] for name, values in each.items()} for each in (cdc, figures))
    return Judged(cdc, figures, slipped | status | run, status, run)


def _figures(cumulative: Floats, population: Floats, parameters: TrajectoryParameters) -> Figures:
    result = trajectory(cumulative, population, parameters)
    curve, downward = result.curve, result.downward
    return {
        "status": result.status,
        "two_week_count": curve.two_week_count,
        "two_week_rate": result.two_week_rate,
        "daily_rate": curve.daily_rate,
        "spline": curve.spline,
        "slope": curve.slope,
        "falling_days": curve.falling_days,
        "days_downward": downward.days,
        "grace_days_used": downward.grace_days_used,
        "has_been_elevated": downward.has_been_elevated,
        "rebound": downward.rebound,
        "cycles": downward.cycles,
    }
