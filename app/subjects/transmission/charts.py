"""One area's epidemic curve and reproduction numbers, with the policy dates."""

from dataclasses import replace

import pandas as pd

from app.blocks import Band, Bars, Chart, Event, Layer, Level, Line, Period, Strip, Table
from app.blocks.palette import ACCENT, MUTED, NO_DATA, SERIES, STALLED, WARM, WARM_PALE
from app.blocks.view import View
from app.blocks.words import long_date
from app.subjects.transmission import results
from app.subjects.transmission.tables import names as tables
from app.subjects.transmission.tables.names import CASE, INSTANT
from indicators.transmission.parameters import DEFAULTS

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


def curve_chart(view: View, area: str, days: int = _MOST_DAYS) -> Chart:
    rows, kind = history(view, INSTANT, area).tail(days), results.sources(view).at[area, "kind"]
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


def _few_cases(rows: pd.DataFrame) -> list[Line]:
    """It reaches the weeks on either side, so that the curve is unbroken."""
    is_few = results.rests_on_few(rows)
    joined_up = is_few | is_few.shift(1, fill_value=False) | is_few.shift(-1, fill_value=False)
    name = f"From under {DEFAULTS.fewest_cases} cases a week"
    return [Line(name, rows.index, rows["estimate"].where(joined_up), MUTED, "thin")] if is_few.any() else []


def rt_chart(view: View, measure: str, area: str) -> Chart | None:
    rows = history(view, measure, area)
    if rows["estimate"].isna().all():
        return None
    days, sound = rows.index, rows["estimate"].where(rows["caveat"].isna())
    recent = sound.where(rows["provisional"])
    layers: list[Layer] = [
        *_provisional("Provisional", rows),
        Band(results.INTERVAL, days, rows["estimate_lower"], rows["estimate_upper"]),
        *_few_cases(rows),
    ]
    if sound.notna().any():
        layers.append(Line(results.NAMES[measure], days, sound.mask(rows["provisional"])))
    if recent.notna().any():
        joined_up = sound.where(recent.notna() | recent.shift(-1).notna())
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
    gap = "no sound estimate" if measure == INSTANT else "no case, or no sound estimate"
    credit = view.credit(results.SERIES[measure], [area], days[-1], f"A gap is a week with {gap}.")
    title = "Reproduction number (Rt)" if measure == INSTANT else results.NAMES[CASE]
    return Chart(title, _UNITS[measure], layers, credit, decimals=2, y_range=(0, top))


_DAYS_SHOWN = 120
_TOP = 3
"""The first weeks of an outbreak give estimates that would flatten the rest."""


def curve_panel(view: View, area: str) -> Chart | None:
    """Only where the panel of new cases does not show the same curve."""
    source = results.sources(view)
    if area not in source.index or source.at[area, "basis"] == "report":
        return None
    if (area, source.at[area, "title"], source.at[area, "basis"]) in view.for_any_day(_case_sources):
        return None
    rows = history(view, INSTANT, area).tail(_DAYS_SHOWN)
    if not rows.reindex(columns=["observed", "imputed"]).sum().sum():
        return None
    chart = curve_chart(view, area, _DAYS_SHOWN)
    return replace(chart, layers=[layer for layer in chart.layers if not isinstance(layer, Event)])


def _case_sources(view: View) -> set[tuple[str, ...]]:
    rows = view.sources[view.sources["measure"] == "cases"]
    return set(rows[["area", "title", "basis"]].itertuples(index=False, name=None))


def rt_panel(view: View, area: str) -> Chart | None:
    rows = history(view, CASE, area).tail(_DAYS_SHOWN)
    instant = history(view, INSTANT, area)["estimate"].tail(_DAYS_SHOWN) if len(rows) else None
    if instant is None or (rows["estimate"].isna().all() and instant.isna().all()):
        return None
    layers: tuple[Layer, ...] = (
        Band(results.INTERVAL, rows.index, rows["estimate_lower"], rows["estimate_upper"]),
        Level("Growth above 1", 1, WARM),
        *_few_cases(rows),
        Line("Rt behind the growth category", instant.index, instant, SERIES[2], "thin"),
        Line(results.NAMES[CASE], rows.index, rows["estimate"].where(rows["caveat"].isna())),
    )
    credit = view.credit(results.SERIES[CASE], [area], rows.index[-1])
    unit = f"Higher values are drawn at {_TOP}; a gap is a week with no case, or no sound estimate"
    return Chart("Reproduction number (Rt)", unit, layers, credit, decimals=2, y_range=(0, _TOP))
