from dataclasses import dataclass
from enum import IntEnum

PER = 100_000
"""Rates are per this many residents."""


class Status(IntEnum):
    """Epidemic curve status. Exports spell the names in lower case."""

    NO_DATA = 0
    NONE_EVER = 1
    NONE_IN_TWO_WEEKS = 2
    ONE_TO_FIVE = 3
    SUSTAINED_DECLINE = 4
    ELEVATED_GROWTH = 5
    LOW_GROWTH = 6
    ELEVATED_PLATEAU = 7
    LOW_PLATEAU = 8

    @property
    def code(self) -> str:
        return self.name.lower()


ELEVATED = (Status.ELEVATED_GROWTH, Status.ELEVATED_PLATEAU)
GROWTH = (Status.ELEVATED_GROWTH, Status.LOW_GROWTH)
DOWNWARD = (Status.SUSTAINED_DECLINE, Status.LOW_PLATEAU, Status.ONE_TO_FIVE, Status.NONE_IN_TWO_WEEKS)


@dataclass(frozen=True)
class TrajectoryParameters:
    """The defaults are CDC's of June 2020, but for `fit_days`."""

    elevated_rate: float = 10.0
    """A two-week rate above this is elevated."""
    growth_slope: float = 0.1
    """A slope of this or more, in daily rate per day, is growth."""
    few: int = 5
    """A two-week count up to this is too small to class by its slope."""
    burden_days: int = 14
    mean_days: int = 3
    spar: float = 0.5
    decline_days: int = 6
    grace_days: int = 5
    cycle_days: int = 14
    fit_days: int | None = 180
    """Ours: the most days in one fit, since a fixed `spar` stiffens as a series grows. None fits them all."""
    whole_weeks: bool = False
    """Ours: fit the 7-day mean, in which no weekday counts more than another."""
    weekly_fall: float = 0.05
    """With `whole_weeks`, a sustained decline also needs the last week to be this far under the one before."""


CASES = TrajectoryParameters()
DEATHS = TrajectoryParameters(elevated_rate=0.5)
