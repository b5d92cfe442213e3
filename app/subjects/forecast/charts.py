"""The fan, and earlier forecasts laid over what happened."""

import numpy as np
import pandas as pd

from app.blocks import Band, Chart, Credit, Layer, Line
from app.blocks.outlook import Outlook
from app.blocks.palette import INK, SERIES, WARM
from app.blocks.view import View
from app.blocks.words import capitalised
from app.exports.weekly import weekly_rows
from app.subjects.forecast import words
from app.subjects.forecast.results import RANGES, earlier
from app.subjects.forecast.rows import LIVE, VISITS

_WEEKS_BEFORE_FAN, _WEEKS_OF_RECORD = 20, 40
_WEEKS_APART = 4
"""Between the earlier forecasts that are drawn, so that none hides another."""


def outlook(view: View, area: str, rows: pd.DataFrame) -> Outlook:
    row = words.in_two_weeks(rows)
    target, weeks = row["target"], (row["date"] - row["last_week"]).days // 7
    in_brief = (
        f"In {weeks} weeks: {words.range_of(target, row)} {'of visits' if target == VISITS else target}"
    )
    start = pd.DataFrame(row["latest"], [row["last_week"]], list(RANGES))
    fan = pd.concat([start, rows.set_index("date")[list(RANGES)]])
    return Outlook(target, fan, in_brief, words.sentences(view, area, rows)[0])


def fan_chart(view: View, area: str, rows: pd.DataFrame) -> Chart:
    title = f"{capitalised(words.NAMES[rows['target'].iloc[0]])}: the next four weeks"
    return _chart(view, rows, title, _WEEKS_BEFORE_FAN, outlook(view, area, rows).fan())


def record_chart(view: View, like: pd.DataFrame) -> Chart | None:
    rows = earlier(view, like).dropna(subset="observed")
    rows = rows[rows["reference_date"] > view.day - pd.Timedelta(weeks=_WEEKS_OF_RECORD)]
    drawn: list[pd.Timestamp] = []
    for day in sorted(rows["reference_date"].unique()):
        if not drawn or day - drawn[-1] >= pd.Timedelta(weeks=_WEEKS_APART):
            drawn.append(day)
    layers: list[Layer] = []
    for is_live, own in rows[rows["reference_date"].isin(drawn)].groupby(rows["kind"] == LIVE):
        # A blank day after each forecast keeps it apart from the next.
        gaps = own.groupby("reference_date")["date"].max() + pd.Timedelta(days=1)
        weeks = own.set_index("date")[list(RANGES)].reindex(np.sort([*own["date"], *gaps]))
        name, colour = ("Forecast at the time", WARM) if is_live else ("Replay", SERIES[3])
        layers += [
            Band(f"{name}, 50% range", weeks.index, weeks["lower_50"], weeks["upper_50"], colour),
            Line(name, weeks.index, weeks["median"], colour, "dashed"),
        ]
    if not layers:
        return None
    shown = max((view.day - drawn[0]).days // 7 + _WEEKS_APART, _WEEKS_BEFORE_FAN)
    title = f"{capitalised(words.NAMES[like['target'].iloc[0]])}: earlier forecasts, and what happened"
    return _chart(view, like, title, shown, layers)


def _chart(view: View, rows: pd.DataFrame, title: str, weeks: int, layers: list[Layer]) -> Chart:
    row = rows.iloc[0]
    target = row["target"]
    table = view.for_any_day(weekly_rows, target)
    if table is not None:
        own = table[
            (table["area"] == row["area"])
            & table["date"].between(row["last_week"] - pd.Timedelta(weeks=weeks), view.day)
        ]
        own = own[~own["flags"].str.contains("unfilled")].set_index("date")
        reported = own["percent" if target == VISITS else "count"].astype(float)
        if len(reported) and reported.index.day_of_week.nunique() == 1:
            reported = reported.asfreq("7D")
        layers = [*layers, Line("Reported", reported.index, reported, INK)]
    source = (
        "the department's own file" if row["is_own"] else f"CDC's {'NSSP' if target == VISITS else 'NHSN'}"
    )
    credit = Credit(f"StatePulse's forecast from {source}", row["last_week"])
    return Chart(title, words.UNITS[target], layers, credit, 2 if target == VISITS else 0)
