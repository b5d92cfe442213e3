"""The published forecasts as they stood on the day shown, and how the earlier ones fared."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from app.blocks.view import View, days_of_patience
from app.subjects.forecast.rows import CURRENT, FEDERAL, OWN, QUANTILES, TARGETS, VISITS, stacked
from indicators.forecast.quantiles import chance_below

RANGES = {
    "median": "q0.5",
    "lower_50": "q0.25",
    "upper_50": "q0.75",
    "lower_95": "q0.025",
    "upper_95": "q0.975",
}
LEAST_SCORED = 12
"""Forecast weeks. Fewer say nothing of coverage."""


def published(view: View, area: str | None = None) -> pd.DataFrame | None:
    """For one area or all."""
    return view.once(_published, area)


def _published(view: View, area: str | None) -> pd.DataFrame | None:
    rows = view.for_any_day(_made, area)
    if rows is None or (rows := rows[rows["last_week"] <= view.day]).empty:
        return None
    return rows.assign(observed=rows["observed"].where(rows["date"] <= view.day))


def _made(view: View, area: str | None) -> pd.DataFrame | None:
    if area is not None:
        rows = view.for_any_day(_made, None)
        return None if rows is None else rows[rows["area"] == area]
    rows = stacked([view.results.table(view.disease, name) for name in (FEDERAL, OWN)])
    return (
        None
        if rows is None
        else rows.assign(**{name: rows[column] for name, column in RANGES.items()}).copy()
    )


def newest(view: View, area: str) -> dict[str, pd.DataFrame]:
    """By target, the four horizons of the area's last forecast, however old. The one to lead with comes first."""
    return view.once(_newest, area)


def _newest(view: View, area: str) -> dict[str, pd.DataFrame]:
    """A department's own wins a tie. A target whose data are a week or more behind another's follows it."""
    if (rows := published(view, area)) is None:
        return {}
    keys = ["target", "last_week", "is_own", rows["kind"] == CURRENT, "reference_date"]
    last = {target: positions for (target, *_), positions in sorted(rows.groupby(keys).indices.items())}
    found = {target: rows.take(last[target]).sort_values("horizon") for target in TARGETS if target in last}
    end = rows["last_week"].max()
    return dict(sorted(found.items(), key=lambda each: (end - each[1]["last_week"].iloc[0]).days // 7))


def is_recent(view: View, rows: pd.DataFrame) -> bool:
    return bool((view.day - rows["last_week"].iloc[0]).days <= days_of_patience(view.settings, "week"))


def current(view: View, area: str) -> dict[str, pd.DataFrame]:
    return {target: rows for target, rows in newest(view, area).items() if is_recent(view, rows)}


def has_current(view: View, area: str) -> bool:
    """Quicker than finding them."""
    ages = ((view.day - week).days for week in view.for_any_day(_last_weeks).get(area, ()))
    return any(0 <= age <= days_of_patience(view.settings, "week") for age in ages)


def _last_weeks(view: View) -> dict[str, set[pd.Timestamp]]:
    rows = view.for_any_day(_made, None)
    return {} if rows is None else rows.groupby("area", observed=True)["last_week"].agg(set).to_dict()


def chance_of_rise(row: pd.Series | Mapping[str, Any]) -> float:
    """Above the last week as it is expected to be revised, since first reports run low, and by enough to show."""
    least_shown = 0.005 if row["target"] == VISITS else 0.5
    return 1 - chance_below(np.array([row[name] for name in QUANTILES], float), row["latest"] + least_shown)


def earlier(view: View, like: pd.DataFrame) -> pd.DataFrame:
    """The kept forecasts of the same series."""
    rows = published(view, like["area"].iloc[0])
    assert rows is not None
    is_same = [rows[name] == like[name].iloc[0] for name in ("target", "is_own")]
    return rows[np.all(is_same, axis=0) & (rows["kind"] != CURRENT)]


@dataclass(frozen=True)
class Score:
    forecasts: int
    weeks: int
    """Forecast weeks whose outcome is known."""
    within_50: float
    within_95: float
    against_repeating: float
    """The median's mean miss over that of repeating the last week, on the log scale. Below 1 is better."""


def score(rows: pd.DataFrame) -> Score | None:
    rows = rows.dropna(subset=["observed", "reported"])
    if rows.empty:
        return None
    observed, pad = rows["observed"], 0.1 if rows["target"].iloc[0] == VISITS else 1
    within_50, within_95 = (
        observed.between(rows[f"lower_{size}"], rows[f"upper_{size}"]).mean() for size in (50, 95)
    )
    ours, theirs = (
        np.abs(np.log((rows[each] + pad) / (observed + pad))).sum() for each in ("median", "reported")
    )
    return Score(
        rows["reference_date"].nunique(), len(rows), within_50, within_95, ours / theirs if theirs else np.nan
    )
