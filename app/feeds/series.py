"""From placed rows to observations, for tables with one row a day and with one column a day."""

import numpy as np
import pandas as pd

from app.feeds.places import Placed
from app.feeds.tables.numbers import Numbers, added
from app.feeds.tables.sheet import FileError
from app.observations import CADENCE_DAYS, Cadence
from indicators.arrays import Integers

MAX_AREA_DAYS = 20_000_000


def long_observations(placed: Placed, dates: np.ndarray, numbers: Numbers) -> pd.DataFrame:
    """One row a place and day."""
    refuse_vast_span(placed.table.name, dates, len(np.unique(placed.areas.codes)))
    _refuse_repeats(placed, placed.places * (1 << 32) + dates.astype(np.int64), "place and date")
    return observation_frame(placed.areas, dates, numbers, placed.table.row_numbers)


def grid_observations(areas: pd.Categorical, dates: np.ndarray, numbers: Numbers) -> pd.DataFrame:
    flat = Numbers(numbers.values.ravel(), numbers.suppressed.ravel())
    return observation_frame(areas.repeat(len(dates)), np.tile(dates, len(areas)), flat)


def observation_frame(
    areas: pd.Categorical, dates: np.ndarray, numbers: Numbers, rows: Integers | None = None
) -> pd.DataFrame:
    """Rows of one area and day are added up. A sum with a missing part is missing."""
    frame = pd.DataFrame(
        {
            "area": areas.remove_unused_categories(),
            "date": dates.astype("datetime64[s]"),
            "value": numbers.values,
            "suppressed": numbers.suppressed,
            **({} if rows is None else {"row": rows}),
        }
    )
    cells = areas.codes.astype(np.int64) * (1 << 32) + dates.astype("datetime64[D]").astype(np.int64)
    ordered = np.sort(cells, kind="stable")
    pooled = np.isin(areas.codes, (ordered[1:][np.diff(ordered) == 0] >> 32).astype(areas.codes.dtype))
    if not pooled.any():
        return frame
    parts = frame[pooled].groupby(["area", "date"], observed=True)
    sums = pd.DataFrame({"value": parts["value"].sum(skipna=False), "suppressed": parts["suppressed"].any()})
    if rows is not None:
        sums["row"] = parts["row"].min()
    return pd.concat([frame[~pooled], sums.reset_index()], ignore_index=True)


def cadence_of(dates: np.ndarray) -> Cadence:
    steps = np.diff(np.unique(dates)).astype(int)
    return "week" if len(steps) > 1 and (steps % 7 == 0).all() else "day"


def span_of(dates: np.ndarray, cadence: Cadence) -> np.ndarray:
    """Every day or week from the first of the dates to the last."""
    return np.arange(dates.min(), dates.max() + 1, CADENCE_DAYS[cadence])


def absent_rows_as_zero(observations: pd.DataFrame, dates: np.ndarray) -> pd.DataFrame:
    """A zero for each listed area on each of the dates for which it has no row."""
    keys = ["area", "date"]
    every = pd.MultiIndex.from_product(
        [observations["area"].cat.categories, dates.astype("datetime64[s]")], names=keys
    )
    absent = every[~every.isin(pd.MultiIndex.from_frame(observations[keys]))].to_frame(index=False)
    return absent.astype(observations[keys].dtypes).assign(value=0.0, suppressed=False)


def refuse_repeated_places(placed: Placed) -> None:
    _refuse_repeats(placed, placed.places, "place")


def refuse_vast_span(name: str, dates: np.ndarray, areas: int) -> None:
    """Series are held as areas × days, however few rows there are."""
    days = int(np.ptp(dates).astype(int)) + 1 if len(dates) else 0
    if days * areas > MAX_AREA_DAYS:
        cause = (
            f"its {areas:,} areas from {dates.min()} to {dates.max()} come to more than {MAX_AREA_DAYS:,} "
            "area-days, the most that can be loaded. Look for a mistyped year, or load one state at a time."
        )
        raise FileError(name, cause)


def _refuse_repeats(placed: Placed, keys: Integers, what: str) -> None:
    def cause(row: int) -> str:
        first = placed.table.row_numbers[np.argmax(keys == keys[row])]
        return f"it is for the same {what} as row {first}. Keep one of them, or add them up."

    placed.table.refuse(pd.Index(keys).duplicated(), cause)


TEST_MEASURES = ("positive_tests", "positivity_denominator", "tests")
"""The denominator is positive and negative results, or all tests where a feed gives no negatives."""


def laboratory_observations(
    placed: Placed, dates: np.ndarray, positive: Numbers, tests: Numbers, negative: Numbers | None = None
) -> dict[str, pd.DataFrame]:
    """By measure."""
    denominator = tests if negative is None else added([positive, negative])
    return {
        measure: long_observations(placed, dates, numbers)
        for measure, numbers in zip(TEST_MEASURES, (positive, denominator, tests), strict=True)
    }
