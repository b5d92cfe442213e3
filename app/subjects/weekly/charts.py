"""One area's weekly figure over time and against past seasons, and areas side by side."""

from dataclasses import replace

import pandas as pd

from app.blocks import Bars, Cell, Chart, Layer, Line, Period, Points, Table
from app.blocks.classes import PERIODS_SHOWN
from app.blocks.flags import FLAG_TEXT, flag_labels
from app.blocks.lookup import records
from app.blocks.palette import ACCENT_PALE, GREY, WARM
from app.blocks.seasons import seasons_chart
from app.blocks.view import View
from app.blocks.words import as_of, capitalised, long_date
from app.subjects.weekly.maps import trend_shade
from app.subjects.weekly.signals import Signal, rate_text
from app.subjects.weekly.words import comparable
from indicators.quality import Flag

_UNFILLED, _SUSPECT = (FLAG_TEXT[flag][0] for flag in (Flag.UNFILLED, Flag.SUSPECT))


def curve_chart(signal: Signal, view: View, area: str) -> Chart | None:
    history = view.history(signal.series, area)
    if history["settled"].isna().all():
        return None
    is_daily = "is_daily" in history and history["is_daily"].any()
    rows = history.tail(PERIODS_SHOWN["day" if is_daily else "week"])
    unfilled, suspect = rows[rows["unfilled"]], rows[rows["suspect"]]
    layers: list[Layer]
    if signal.is_count:
        layers = [Bars(signal.of.capitalize(), rows.index, rows["settled"])]
        if len(unfilled):
            layers.append(Bars(_UNFILLED, rows.index, rows["value"].where(rows["unfilled"]), GREY))
    else:
        layers = [Points("Each day", rows.index, rows["given"], ACCENT_PALE)] if is_daily else []
        layers.append(Line("7-day average" if is_daily else "Each week", rows.index, rows["value"]))
        if len(unfilled):
            layers.append(
                Period(
                    _UNFILLED, unfilled.index[0] - pd.Timedelta(days=0 if is_daily else 6), unfilled.index[-1]
                )
            )
    if len(suspect) and not is_daily:
        layers.append(Points(_SUSPECT, suspect.index, suspect["value"], WARM))
    partial = ((rows["flags"] & int(Flag.PARTIAL_COVERAGE)) > 0).any()
    credit = view.credit(
        signal.series, [area], rows.index[-1], "Some weeks lack some counties." if partial else ""
    )
    return Chart(signal.title, signal.unit, layers, credit, _decimals(signal))


def charts(signal: Signal, view: View, area: str) -> list[Chart]:
    curve, row = curve_chart(signal, view, area), view.latest_row(signal.series, area)
    if curve is None or row is None:
        return []
    weeks = comparable(view.history(signal.series, area), row)
    credit = replace(curve.credit, through=row["date"], note="")
    title = f"{signal.title} against past seasons"
    seasons = seasons_chart(weeks, title, signal.unit, credit, _decimals(signal))
    return [curve, seasons] if seasons else [curve]


def _decimals(signal: Signal) -> int:
    return 0 if signal.is_count else 2


def areas_table(signal: Signal, view: View, level: str) -> list[Table]:
    """Nothing for one area alone."""
    rows = view.current(signal.series)
    rows = rows[rows.index.isin(view.areas_at(level))]
    if len(rows) < 2:
        return []
    newest, noun = rows["date"].max(), view.noun(level)
    has_rates = signal.is_count and rows["rate"].notna().any()
    body: list[list[str | Cell]] = []
    for area, row in records(rows.sort_values("value", ascending=False)):
        shade = trend_shade(signal, row)
        remarks = "; ".join(filter(None, (as_of(row["date"], newest), flag_labels(row["flags"]))))
        body.append(
            [
                Cell(view.areas.at[area, "name"], area=area),
                Cell(signal.text(row["value"]), detail=remarks),
                *([rate_text(row["rate"])] if has_rates else []),
                signal.text(row["week_before"]),
                Cell(shade.label, tone=shade.tone),
            ]
        )
    columns = [
        capitalised(noun),
        "Latest week",
        *(["Per 100,000"] if has_rates else []),
        "The week before",
        "Trend",
    ]
    subtitle = f"Week to {long_date(newest)}, highest first"
    credit = view.credit(signal.series, rows.index, newest)
    return [Table(f"{signal.title} by {noun}", columns, body, range(1, len(columns) - 1), subtitle, credit)]
