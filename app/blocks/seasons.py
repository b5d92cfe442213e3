"""Any weekly figure against past seasons, and against its latest weeks, since a five-week trend lags at a turn."""

from collections.abc import Callable

import pandas as pd

from app.blocks import Chart, Credit, Line
from app.blocks.palette import SERIES
from app.blocks.words import joined
from indicators.seasons import SeasonComparison, against_past_seasons
from indicators.trends.course import WINDOW_WEEKS, course_of_counts

_PAST_SEASONS = len(SERIES) - 1
"""As many as there are colours to tell apart."""


def season_name(season: int) -> str:
    return f"{season}–{(season + 1) % 100:02d}"


def seasons_chart(
    weekly: pd.Series, title: str, unit: str, credit: Credit, decimals: int = 1
) -> Chart | None:
    """`weekly` is indexed by week-ending date and ends at the day shown. None without a past season."""
    compared = against_past_seasons(weekly, _PAST_SEASONS)
    if compared is None or len(compared.curves.columns) < 2:
        return None
    lines = [
        Line(
            season_name(season),
            compared.curves.index,
            compared.curves[season],
            SERIES[compared.season - season],
            "solid" if season == compared.season else "thin",
        )
        for season in compared.curves.columns
    ]
    return Chart(title, f"{unit}; past seasons are drawn on this season's dates", lines, credit, decimals)


def seasons_sentences(weekly: pd.Series, text: Callable[[float], str]) -> list[str]:
    """To follow a sentence that gives the last week's figure. `text` writes a figure with its unit."""
    compared = against_past_seasons(weekly, _PAST_SEASONS)
    if compared is None:
        return []
    return [sentence for sentence in (_same_week(compared, text), _peaks(compared, text)) if sentence]


def _same_week(compared: SeasonComparison, text: Callable[[float], str]) -> str:
    past = compared.same_week
    if past.empty:
        return ""
    figures = joined([f"{text(value)} in {season_name(season)}" for season, value in past[::-1].items()])
    seasons = "past seasons" if len(past) > 1 else "a past season"
    if text(compared.value) not in map(text, past):
        if compared.value > past.max():
            return f"That is above the same week of {seasons}: {figures}."
        if compared.value < past.min():
            return f"That is below the same week of {seasons}: {figures}."
    return f"The same week of {seasons} had {figures}."


def _peaks(compared: SeasonComparison, text: Callable[[float], str]) -> str:
    peaks = compared.peaks
    if peaks.empty:
        return ""
    seasons = joined([season_name(season) for season in peaks.index])
    highest = text(peaks.max())
    if compared.value > peaks.max():
        return f"The latest week is higher than any on record in {seasons}, when the highest had {highest}."
    # Neither "0%" nor "100%" may come of rounding.
    share = min(max(compared.share_lower, 0.01), 0.99)
    rank = f"higher than {share:.0%}" if compared.share_lower else "no higher than any"
    return f"The latest week is {rank} of those on record in {seasons}, when the highest had {highest}."


def latest_turn(trend: str, end: pd.Timestamp, counts: pd.Series, totals: pd.Series | None = None) -> int:
    """For how many weeks it has risen (+) or fallen (−), where the trend alone would misdescribe them. Else 0."""
    weeks = pd.date_range(end=end, periods=WINDOW_WEEKS, freq="7D")
    count = counts.reindex(weeks).to_numpy(float)
    total = None if totals is None else totals.where(totals > 0).reindex(weeks).to_numpy(float)
    move = int(course_of_counts(count[None], None if total is None else total[None]).move[0, -1])
    direction = {"increasing": 1, "decreasing": -1}.get(trend)
    if direction is None:
        return move if trend == "stable" else 0
    before, now = (count if total is None else count / total)[-2:]
    return (move or -direction) if direction * (now - before) < 0 else 0


def turn_words(weeks: int) -> str:
    when = "in the latest week" if abs(weeks) == 1 else f"in each of the latest {abs(weeks)} weeks"
    return f"{'rose' if weeks > 0 else 'fell'} {when}"
