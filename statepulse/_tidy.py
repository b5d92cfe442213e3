"""Between tidy frames, with a row for each area and date, and the arrays of `indicators`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.errors import UserError
from app.observations import DISEASES
from indicators.arrays import Floats

MAX_CELLS = 20_000_000
WHOLE = "all"
"""The area of a frame that names none."""


def known_disease(disease: str) -> str:
    if disease not in DISEASES:
        raise UserError(f"The disease is one of {', '.join(DISEASES)}, not {disease!r}.")
    return disease


def first_column(frame: pd.DataFrame, names: Sequence[str], what: str) -> str:
    for name in names:
        if name in frame:
            return name
    raise UserError(f"The frame has no column of {what}. Call it {' or '.join(names)}.")


@dataclass(frozen=True)
class Grid:
    """A frame's rows on areas × consecutive days or weeks."""

    frame: pd.DataFrame
    areas: pd.Index
    dates: pd.DatetimeIndex
    cells: tuple[np.ndarray, np.ndarray]

    @classmethod
    def of(cls, frame: pd.DataFrame, step_days: int = 1, by: str = "area") -> "Grid":
        if frame.empty:
            raise UserError("The frame has no rows.")
        try:
            days = (
                pd.DatetimeIndex(frame[first_column(frame, ["date"], "dates")]).tz_localize(None).normalize()
            )
        except (ValueError, TypeError) as error:
            raise UserError(f"The column date does not hold dates: {error}") from None
        names = frame[by] if by in frame else pd.Series(WHOLE, frame.index)
        if days.hasnans or names.hasnans:
            raise UserError(f"Some rows have no date or no {by}.")
        row, areas = pd.factorize(np.asarray(names), sort=True)
        column, off_step = np.divmod((days - days.min()).days.to_numpy(), step_days)
        if off_step.any():
            raise UserError("The dates must be whole weeks apart.")
        if step_days == 1 and len(set(column)) > 2 and not (column % 7).any():
            raise UserError("The dates are a week apart, and this method needs days. See weekly_trends.")
        if len(areas) * (column.max() + 1) > MAX_CELLS:
            raise UserError(f"The frame spans more than {MAX_CELLS:,} area-dates. Look for a mistyped year.")
        if (repeated := pd.MultiIndex.from_arrays([row, column]).duplicated()).any():
            first = np.argmax(repeated)
            raise UserError(
                f"Two rows are for {areas[row[first]]} on {days[first].date()}. Add them up first."
            )
        dates = pd.date_range(days.min(), days.max(), freq=f"{step_days}D", unit="s")
        return cls(frame, pd.Index(areas), dates, (row, column))

    def __getitem__(self, column: str) -> Floats:
        """NaN where there is no row."""
        values = np.full((len(self.areas), len(self.dates)), np.nan)
        try:
            values[self.cells] = self.frame[column].to_numpy(dtype=float, na_value=np.nan)
        except (ValueError, TypeError):
            raise UserError(f"The column {column} does not hold numbers.") from None
        return values

    def tidy(self, columns: Mapping[str, np.ndarray], areas: Sequence[object] | None = None) -> pd.DataFrame:
        rows = self.areas if areas is None else areas
        index = pd.MultiIndex.from_product([rows, self.dates], names=["area", "date"])
        return pd.DataFrame({name: np.ravel(values) for name, values in columns.items()}, index).reset_index()
