"""One area's epidemic curve and reproduction numbers, with the policy dates."""

import pandas as pd

from app.blocks import Band, Bars, Chart, Event, Layer, Level, Line, Period, Strip, Table
from app.blocks.palette import ACCENT, NO_DATA, STALLED, WARM, WARM_PALE
from app.blocks.view import View
from app.blocks.words import long_date
from app.subjects.transmission import results
from app.subjects.transmission.tables import names as tables
from app.subjects.transmission.tables.names import CASE, INSTANT

_DATED_BY = {
    results.LINE_LIST: "date of symptom onset",
    "onset": "date of symptom onset",
    "specimen": "date of specimen",
    "episode": "episode date",
    "report": "date of report",
    results.FILLING: "the dates that the file gives",
}
_UNITS = {
    INSTANT: "New cases for each infectious case, in the week to each date",
    CASE: "People whom each case went on to infect, by the week in which it is dated",
}
_LABELS_ACROSS = 16
"""Policy dates closer than the chart's width over this share one label."""
_MOST_DAYS = 365


def history(view: View, measure: str, area: str) -> pd.DataFrame:
    return view.history(results.SERIES[measure], area).tail(_MOST_DAYS)


def _all_policy_dates(view: View) -> list[tuple[str, pd.Timestamp, str]]:
    events = view.table(tables.POLICY_DATES)
    if events is None:
        return []
    in_order = events.sort_values("date", kind="stable")
    return list(in_order[["area", "date", "event"]].itertuples(index=False, name=None))


def policy_dates(view: View, area: str) -> list[tuple[int, pd.Timestamp, str]]:
    """The state's and the area's own, by the day: number, date and event."""
    # Dates of an earlier year of the epidemic explain nothing in these charts.
    too_old = view.day - pd.Timedelta(days=_MOST_DAYS)
    events = [
        (day, event)
        for place, day, event in view.for_any_day(_all_policy_dates)
        if place in (view.state, area) and too_old < day <= view.day
    ]
    return [(number, *each) for number, each in enumerate(events, 1)]


def policy_table(view: View, area: str) -> list[Table]:
    rows = [[str(number), long_date(day), event] for number, day, event in policy_dates(view, area)]
    subtitle = (
        "Numbered as in the charts. A change in Rt after a date does not show that the policy caused it"
    )
    return [Table("Policy dates", ["Number", "Date", "Event"], rows, subtitle=subtitle)] if rows else []


def _events(view: View, area: str, days: pd.Index) -> list[Event]:
    shown = {number: day for number, day, _ in policy_dates(view, area) if days[0] <= day <= days[-1]}
    dates, numbers = list(shown.values()), list(shown)
    marks, first = [], 0
    for index, day in enumerate(dates):
        is_crowded = index + 1 < len(dates) and (dates[index + 1] - day).days < len(days) / _LABELS_ACROSS
        label = "–".join(map(str, dict.fromkeys((numbers[first], numbers[index]))))
        marks.append(Event("" if is_crowded else label, day))
        first = first if is_crowded else index + 1
    return marks


def _provisional(name: str, rows: pd.DataFrame) -> list[Period]:
    days = rows.index[rows["provisional"]]
    return [Period(name, days[0], days[-1], results.STILL_FILLING)] if len(days) else []


def curve_chart(view: View, area: str) -> Chart:
    rows, kind = history(view, INSTANT, area), results.sources(view).at[area, "kind"]
    layers: list[Layer] = [*_provisional("Still being reported", rows)]
    layers.append(
        Bars("Onset recorded" if kind == results.LINE_LIST else "Cases", rows.index, rows["observed"])
    )
    if kind == results.LINE_LIST:
        layers.append(Bars("Onset imputed", rows.index, rows["imputed"], WARM_PALE))
    return Chart(
        "Epidemic curve",
        f"Cases a day, by {_DATED_BY[kind]}",
        [*layers, *_events(view, area, rows.index)],
        view.credit(results.SERIES[INSTANT], [area], rows.index[-1]),
        decimals=0,
    )


def rt_chart(view: View, measure: str, area: str) -> Chart | None:
    rows = history(view, measure, area)
    if rows["estimate"].isna().all():
        return None
    days, recent = rows.index, rows["estimate"].where(rows["provisional"])
    layers: list[Layer] = [
        *_provisional("Provisional", rows),
        Band(results.INTERVAL, days, rows["estimate_lower"], rows["estimate_upper"]),
        Line(results.NAMES[measure], days, rows["estimate"].mask(rows["provisional"])),
    ]
    if recent.notna().any():
        joined_up = rows["estimate"].where(recent.notna() | recent.shift(-1).notna())
        layers.append(Line("Corrected for cases to come", days, joined_up, ACCENT, "dashed"))
    layers += [Level("Growth above 1", 1, WARM), *_events(view, area, days)]
    if measure == INSTANT:
        shades = [
            shade if known else NO_DATA
            for shade, known in zip(results.growth_shades(rows), rows["cases"].notna(), strict=True)
        ]
        legend = [*results.CATEGORIES.values(), results.FEW_CASES, STALLED, results.WITHHELD, NO_DATA]
        layers.append(Strip("Growth", days, shades, legend))
    top = float(max(2, 1.1 * rows["estimate"].max(), rows["estimate_upper"].quantile(0.95)))
    credit = view.credit(results.SERIES[measure], [area], days[-1], "A gap is a week with no sound estimate.")
    title = "Reproduction number (Rt)" if measure == INSTANT else results.NAMES[CASE]
    return Chart(title, _UNITS[measure], layers, credit, decimals=2, y_range=(0, top))


_DAYS_SHOWN = 120
_TOP = 3
"""The first weeks of an outbreak give estimates that would flatten the rest."""


def rt_panel(view: View, area: str) -> Chart | None:
    rows = view.history(results.SERIES[INSTANT], area).tail(_DAYS_SHOWN)
    if rows.empty or rows["estimate"].isna().all():
        return None
    layers = (
        Band(results.INTERVAL, rows.index, rows["estimate_lower"], rows["estimate_upper"]),
        Level("Growth above 1", 1, WARM),
        Line(results.NAMES[INSTANT], rows.index, rows["estimate"]),
    )
    credit = view.credit(results.SERIES[INSTANT], [area], rows.index[-1])
    unit = f"Higher values are drawn at {_TOP}; a gap is a week with no sound estimate"
    return Chart("Reproduction number (Rt)", unit, layers, credit, decimals=2, y_range=(0, _TOP))
