"""A five-week trend lags at a turn, so a headline also says when the latest weeks go another way."""

import pandas as pd

from indicators.trends.course import WINDOW_WEEKS, course_of_counts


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
