"""What an estimate of Rt looks like, whichever data it came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import IntEnum

import numpy as np
import pandas as pd

from indicators.arrays import Booleans, Floats, Integers


class Growth(IntEnum):
    """CDC's categories."""

    NONE = 0
    DECLINING = 1
    LIKELY_DECLINING = 2
    NOT_CHANGING = 3
    LIKELY_GROWING = 4
    GROWING = 5


class Caveat(IntEnum):
    """Why an estimate must not be read at face value. Where several apply, the highest is given."""

    NONE = 0
    NEGATIVE_COUNT = 1  # it rests on days that a sizeable negative count altered
    SERIES_START = 2  # infectors from before the first day are unknown, so it is too high
    NOT_CONVERGED = 3  # R-hat is too high, for the window or for the serial interval
    INCOMPLETE = 4  # too little has been seen yet to correct it, so it is too low
    IMPLAUSIBLE = 5  # earlier cases cannot explain so many: a backlog, or infections from elsewhere
    FEW_CASES = 6  # the window has so few cases that the prior would read as growth
    MISSING_DAYS = 7  # it needs a missing day, so there is no estimate
    DELAYS_CHANGED = 8  # the latest cases were not reported as fast or as slowly as the correction assumes


@dataclass(frozen=True)
class RtSeries:
    """One measure of Rt. Every array is areas × days, and a day stands for the window that ends on it.

    `mean`, `lower` and `upper` are the plain estimate, which is too low where `provisional`. The `corrected`
    ones allow for cases still to come, and equal the plain ones elsewhere. NaN is no estimate.
    """

    mean: Floats
    lower: Floats
    upper: Floats
    corrected: Floats
    corrected_lower: Floats
    corrected_upper: Floats
    provisional: Booleans
    caveat: Integers


@dataclass(frozen=True)
class Rt:
    """`case` is the number infected by each case of a window; `instant` is Cori's estimate.

    `cases` (in the window) and `category` (`Growth` codes, from the corrected `instant`) are areas × days.
    A window whose `instant` has a caveat has no category. `only_few` marks the windows whose `case` estimate
    has no fault but its few cases: it may be shown with its interval, which from counts must be `widened`.
    """

    case: RtSeries
    instant: RtSeries
    cases: Floats
    category: Integers
    only_few: Booleans | None = None

    def to_frame(self, areas: Sequence[str], first_day: date) -> pd.DataFrame:
        """One row for each measure, area and date, with codes as lower-case words and NONE as missing."""
        area_count, day_count = self.cases.shape
        if len(areas) != area_count:
            raise ValueError(f"There are {area_count} areas, and {len(areas)} names for them.")
        index = pd.MultiIndex.from_product(
            [areas, pd.date_range(first_day, periods=day_count)], names=["area", "date"]
        )
        frames = {}
        for measure, series, category in (
            ("case", self.case, np.zeros_like(self.category)),
            ("instant", self.instant, self.category),
        ):
            columns = {name: values.ravel() for name, values in vars(series).items()}
            columns["caveat"] = _words(series.caveat, Caveat)
            columns["category"] = _words(category, Growth)
            columns["cases"] = self.cases.ravel()
            frames[measure] = pd.DataFrame(columns, index=index)
        return pd.concat(frames, names=["measure"]).reset_index()


def _words(codes: Integers, kind: type[IntEnum]) -> pd.Categorical:
    return pd.Categorical.from_codes(codes.ravel() - 1, [member.name.lower() for member in kind if member])


def only_few_cases(conditions: dict[Caveat, Booleans], estimate: Floats) -> Booleans:
    """Where there is an estimate, and few cases are its one caveat."""
    others = highest_caveat({each: holds for each, holds in conditions.items() if each != Caveat.FEW_CASES})
    return conditions[Caveat.FEW_CASES] & (others == Caveat.NONE) & ~np.isnan(estimate)


def highest_caveat(conditions: dict[Caveat, Booleans]) -> Integers:
    """`Caveat` codes, in the shape to which the conditions broadcast."""
    codes = np.zeros(np.broadcast_shapes(*(holds.shape for holds in conditions.values())), dtype=np.int8)
    for caveat in sorted(conditions):
        np.copyto(codes, np.int8(caveat), where=conditions[caveat])
    return codes
