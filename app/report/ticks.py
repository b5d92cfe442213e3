"""Round places for an axis's labels."""

from functools import lru_cache

import numpy as np
import pandas as pd

from app.blocks.words import number

Ticks = list[tuple[float, str]]


def number_ticks(low: float, high: float, most: int) -> Ticks:
    """At multiples of 1, 2 or 5 times a power of ten, with `most` steps or fewer."""
    power = int(np.floor(np.log10((high - low) / most)))
    step = next(size * 10.0**power for size in (1, 2, 5, 10) if size * 10.0**power >= (high - low) / most)
    decimals = max(0, -int(np.floor(np.log10(step) + 1e-9)))
    values = step * np.arange(np.ceil(low / step - 1e-9), np.floor(high / step + 1e-9) + 1)
    return [
        (value, f"{value / 1000:,g}k" if high >= 100_000 and value else number(value, decimals))
        for value in values
    ]


@lru_cache(256)
def date_ticks(first: float, last: float, most: int) -> Ticks:
    """At years, months or days. Positions are days since 1970."""
    days = pd.to_datetime(np.arange(np.ceil(first), last).astype(int), unit="D")
    months, years = days[days.is_month_start], days[days.is_year_start]
    if len(years) > 2:
        chosen, spelling = years, "{0.year}"
    elif len(months) > 1:
        chosen, spelling = months, "{0:%b %Y}" if len(years) else "{0:%b}"
    else:
        chosen, spelling = days, "{0:%b} {0.day}"
    room = most if "%Y" in spelling else most + 1
    every = max(int(np.ceil(len(chosen) / room)), 1)
    return [((day - pd.Timestamp(0)).days, spelling.format(day)) for day in chosen[::every]]
