"""Finding rows in a results table by area and date, without scanning it."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from indicators.arrays import Integers

_NO_ROWS = np.array([], dtype=np.int64)
_DAY_BITS = 20


def _day_numbers(dates: pd.Series | pd.Timestamp) -> Integers:
    return np.asarray(dates.to_numpy()).astype("datetime64[D]").astype(np.int64)


def records(rows: pd.DataFrame, *columns: str) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row's label and values; by default of every column. Many times quicker than `iterrows`."""
    names = columns or tuple(rows.columns)
    values = zip(*(rows[name].tolist() for name in names), strict=True)
    return zip(rows.index.tolist(), (dict(zip(names, row, strict=True)) for row in values), strict=True)


class Lookup:
    """For a table with one row an area and date. A row has a result where `figure` is not NaN."""

    def __init__(self, table: pd.DataFrame, figure: str) -> None:
        codes, areas = pd.factorize(table["area"])
        self._areas = pd.Index(np.asarray(areas), dtype=object, name="area")
        # Plain strings, with all columns of a type in one array, make taking a few rows several times faster.
        table = table.astype({name: object for name, dtype in table.dtypes.items() if dtype == "str"}).copy()
        self._code_of = {area: code for code, area in enumerate(self._areas.tolist())}
        self._figures, self._by_date = table.drop(columns="area"), table.set_index("date")
        keys = (codes.astype(np.int64) << _DAY_BITS) + _day_numbers(table["date"])
        self._rows = np.argsort(keys, kind="stable")
        self._keys = keys[self._rows]
        has_result = table[figure].notna().to_numpy()[self._rows]
        self._result_rows, self._result_keys = self._rows[has_result], self._keys[has_result]

    def history(self, area: str, day: pd.Timestamp) -> pd.DataFrame:
        """The area's rows up to the day, by date."""
        if area not in self._code_of:
            return self._by_date.take(_NO_ROWS)
        base = self._code_of[area] << _DAY_BITS
        first, last = np.searchsorted(self._keys, [base, base + int(_day_numbers(day)) + 1])
        return self._by_date.take(self._rows[first:last])

    def latest_row(self, area: str, day: pd.Timestamp) -> pd.Series | None:
        """The area's last result by the day."""
        if area not in self._code_of:
            return None
        base = self._code_of[area] << _DAY_BITS
        first, last = np.searchsorted(self._result_keys, [base, base + int(_day_numbers(day)) + 1])
        return self._figures.iloc[self._result_rows[last - 1]].rename(area) if last > first else None

    def latest(self, areas: Iterable[str] | None, day: pd.Timestamp, patience: int) -> pd.DataFrame:
        """Each area's last result by the day, by area. One over `patience` days behind the rest is left out."""
        wanted = self._code_of if areas is None else self._code_of.keys() & set(areas)
        codes = np.array(sorted(self._code_of[area] for area in wanted), dtype=np.int64)
        first = np.searchsorted(self._result_keys, codes << _DAY_BITS)
        last = np.searchsorted(self._result_keys, (codes << _DAY_BITS) + _day_numbers(day), side="right") - 1
        codes, last = codes[last >= first], last[last >= first]
        days = self._result_keys[last] - (codes << _DAY_BITS)
        recent = days >= days.max(initial=0) - patience
        rows = self._figures.take(self._result_rows[last[recent]])
        rows.index = self._areas[codes[recent]]
        return rows
