"""Rt by county or region."""

import pandas as pd

from app.blocks.classes import bounded_shades
from app.blocks.maps import Figure, MapIndicator, by_upper_bounds
from app.blocks.palette import BLUES, ORANGES, Shade
from app.blocks.view import View
from app.blocks.words import long_date, number
from app.subjects.transmission import results
from app.subjects.transmission.tables.names import CASE, INSTANT
from indicators.transmission.parameters import DEFAULTS

_BOUNDS = (0.8, 1.0, 1.2, 1.5)
_SHADES = bounded_shades(_BOUNDS, (BLUES[3], BLUES[1], ORANGES[1], *ORANGES[3:]))
_FIGURES = [
    Figure("estimate", "Rt", 2),
    Figure("cases", "Cases in the week"),
    Figure("estimate_lower", f"{results.INTERVAL} from", 2),
    Figure("estimate_upper", f"{results.INTERVAL} to", 2),
]
_NOTE = f"A week with under {DEFAULTS.fewest_cases} cases gets no estimate."

_FEW_SHADES = (
    Shade("Few cases: up to 1", "#cfd9e0", is_thin=True),
    Shade("Few cases: over 1", "#e3d3c1", is_thin=True),
)
"""Muted, since one more case could move such a county across the whole scale."""
_NO_CASES = Shade("No cases that week", "#ffffff")


def _by_value(rows: pd.DataFrame) -> list[Shade]:
    shades = by_upper_bounds(rows["estimate"].fillna(0), _BOUNDS, _SHADES)
    return [
        results.caveat_shade(caveat) if pd.isna(estimate) else shade
        for shade, estimate, caveat in zip(shades, rows["estimate"], rows["caveat"], strict=True)
    ]


def _by_case_value(rows: pd.DataFrame) -> list[Shade]:
    is_empty = (rows["caveat"] == "few_cases") & (rows["cases"] == 0)
    return [
        _FEW_SHADES[estimate > 1] if is_few else _NO_CASES if has_none else shade
        for shade, estimate, is_few, has_none in zip(
            _by_value(rows), rows["estimate"].tolist(), results.rests_on_few(rows), is_empty, strict=True
        )
    ]


def _case_headline(rows: pd.DataFrame, of_all: str) -> str:
    count, estimated = (rows["estimate_lower"] > 1).sum(), rows["estimate"].notna().sum()
    week = f"For cases of the week to {long_date(rows['date'].max())}"
    if not estimated:
        return f"{week}, none {of_all} had a case reproduction number."
    return (
        f"{week}, {number(estimated)} {of_all} had a case reproduction number, and its whole interval was above 1 "
        f"in {number(count) if count else 'none'}."
    )


def _headline(claim: str, holds: pd.Series, rows: pd.DataFrame, of_all: str) -> str:
    count, estimated = holds.sum(), rows["estimate"].notna().sum()
    week, some = f"In the week to {long_date(rows['date'].max())}", number(count) if count else "none"
    if not estimated:
        return f"{week}, none {of_all} had an estimate of Rt."
    if estimated == len(rows):
        return f"{week}, {claim} in {some} {of_all}."
    return f"{week}, {number(estimated)} {of_all} had an estimate, and {claim} in {some} of those."


def _data_end(view: View, rows: pd.DataFrame) -> pd.Timestamp:
    """By onset the last estimate is two weeks older than the data."""
    estimated, source = rows["date"].max(), results.sources(view).reindex(rows.index)
    lagging = source.loc[source["kind"] != "report", "last_date"]
    if lagging.empty:
        return estimated
    return min(lagging.max(), view.day, estimated + pd.Timedelta(days=DEFAULTS.incomplete_onset_days))


GROWTH_MAP = MapIndicator(
    "rt_growth",
    "Epidemic growth",
    "CDC's categories, by the chance that Rt is above 1",
    results.SERIES[INSTANT],
    list(results.CATEGORIES.values()),
    results.growth_shades,
    _FIGURES,
    lambda rows, of_all: _headline(
        "infections were growing or likely growing", results.is_growing(rows), rows, of_all
    ),
    _NOTE,
    _data_end,
)
RT_MAP = MapIndicator(
    "rt",
    "Reproduction number (Rt)",
    "People infected by each case; above 1 is growth",
    results.SERIES[INSTANT],
    _SHADES,
    _by_value,
    _FIGURES,
    lambda rows, of_all: _headline("Rt was above 1", rows["estimate"] > 1, rows, of_all),
    _NOTE,
    _data_end,
)
CASE_MAP = MapIndicator(
    "rt_case",
    results.NAMES[CASE],
    "People whom each of a week's cases went on to infect",
    results.SERIES[CASE],
    _SHADES,
    _by_case_value,
    [Figure("estimate", "Infected by each case", 2), *_FIGURES[1:]],
    _case_headline,
    f"With under {DEFAULTS.fewest_cases} cases in the week, an estimate is too loose to call growth or decline.",
    _data_end,
)
