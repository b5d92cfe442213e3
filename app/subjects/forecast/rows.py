"""A forecast as rows: one for each area, target and horizon."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from indicators.forecast import LEVELS, Forecast, Panel
from indicators.forecast.panel import WEEK

ADMISSIONS, VISITS, CASES = "admissions", "visits", "cases"
TARGETS = (ADMISSIONS, VISITS, CASES)
"""The last is only ever a department's own."""
HORIZONS = np.arange(4)
MOST_WEEKS_MISSED = 8
_DAYS_TO_PUBLISH = 3
QUANTILES = [f"q{level:g}" for level in LEVELS]

CURRENT, LIVE, REPLAY, REVISED = "current", "live", "replay", "replay_on_revised_data"
"""Made by the last refresh; kept at the time; made later from what was known then; made later with hindsight."""

FEDERAL, OWN = "forecast", "forecast_own"
"""The results tables, from CDC's figures and from a department's."""


def steps_to(reference: np.datetime64, last: np.datetime64) -> list[int] | None:
    """Horizons count from dates, so a missed release makes each one longer. None past the limit."""
    first = int((reference - last) // WEEK)
    return (first + HORIZONS).tolist() if 1 <= first <= MOST_WEEKS_MISSED + 1 else None


def as_rows(
    areas: Sequence[str], target: str, panel: Panel, made: Forecast, reference: np.datetime64, *, is_own: bool
) -> pd.DataFrame:
    """`reported` is the last week as it then stood, and `latest` what it was expected to come to."""
    place, horizon = np.nonzero(~np.isnan(made.quantiles).any(axis=2))
    decimals = 0 if panel.is_count else 4
    quantiles = made.quantiles[place, horizon].clip(0, None if panel.is_count else 100).round(decimals)
    columns = {
        "area": pd.array(areas, dtype="str")[place],
        "target": target,
        "is_own": is_own,
        "reference_date": reference.astype("datetime64[s]"),
        "horizon": horizon,
        "date": (reference + horizon * WEEK).astype("datetime64[s]"),
        "last_week": panel.last.astype("datetime64[s]"),
        "reported": panel.values[place, -1],
        "latest": made.latest[place].round(decimals),
        "weeks_missing": made.weeks_missing[place],
        "places": len(areas),
        "has_sister": made.has_sister,
        "sudden_change": round(made.sudden_change, 2),
    }
    return pd.DataFrame(columns | dict(zip(QUANTILES, quantiles.T, strict=True)))


def stacked(parts: Sequence[pd.DataFrame | None]) -> pd.DataFrame | None:
    found = [part for part in parts if part is not None and len(part)]
    return pd.concat(found, ignore_index=True) if found else None


def kind_today(rows: pd.DataFrame, today: date) -> str:
    """Once a forecast's first week could have been published, it no longer counts as made at the time."""
    return LIVE if (pd.Timestamp(today) - rows["reference_date"].max()).days <= _DAYS_TO_PUBLISH else REPLAY
