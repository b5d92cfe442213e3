"""One disease at a glance: its curve against past years, its forecast, and each signal."""

import pandas as pd

from app.blocks import Card, Chart, Key, Layer, Line, chart_legends
from app.blocks.palette import ACCENT, GREYS
from app.blocks.place import charts_of
from app.blocks.signal import Signal
from app.blocks.topic import topics
from app.blocks.words import BLANK, capitalised, long_date, short_date
from app.briefing.standing import ARROWS, DIRECTION_WORDS, SIGNALS, Standing, has_current_data, level_word
from app.observations import DISEASES
from indicators.seasons import years_before

_HALF_YEAR = 26
_HALF_WEEK = pd.Timedelta(days=3)


def season_chart(standing: Standing, signal: Signal) -> Chart:
    """Half a year either side of the last week, so that it shows what came next in past years in any month."""
    weekly = signal.weekly
    weeks = pd.date_range(
        end=weekly.index[-1] + pd.Timedelta(weeks=_HALF_YEAR), periods=2 * _HALF_YEAR, freq="7D"
    )
    layers: list[Layer] = []
    for back in range(len(GREYS), 0, -1):
        past = years_before(weekly, weeks, back)
        if pd.notna(past).any():
            name = "A year before" if back == 1 else f"{back} years before"
            layers.append(Line(name, weeks, past, GREYS[back - 1], "thin"))
    if signal.is_current and signal.key in standing.outlooks:
        layers += standing.outlooks[signal.key].fan()
    recent = weekly[weeks[0] :]
    layers.append(Line("This year", recent.index, recent, ACCENT))
    title = f"{signal.name} for {standing.view.disease_name}, against past years"
    return Chart(title, signal.unit, layers, signal.credit, signal.decimals)


def card(standing: Standing, area: str) -> Card:
    view, title = standing.view, DISEASES[standing.view.disease]
    signal = standing.lead or max(
        standing.signals.values(), key=lambda each: each.weekly.index[-1], default=None
    )
    if standing.lead is None and (other := first_finding(standing, area)):
        chart = next(iter(other[1]), None)
        return Card(
            title, "", "neutral", view.disease, chart, _legend(chart), caution=" ".join(other[0][1:2])
        )
    if signal is None:
        text = f"Nothing current is loaded for {view.full_name(area)}. That does not mean that there is none."
        return Card(title, "No data", "neutral", view.disease, caution=text)
    chart, lines = season_chart(standing, signal), [_line(standing, key) for key in SIGNALS]
    if not signal.is_current:
        caution = f"The latest figures end on {long_date(signal.weekly.index[-1])}."
        return Card(
            title, "Out of date", "warning", view.disease, chart, _legend(chart), lines, caution=caution
        )
    outlook = next((each.in_brief for each in standing.outlooks.values()), "")
    badge = standing.badge or "No level or direction"
    return Card(
        title, badge, standing.tone, view.disease, chart, _legend(chart), lines, outlook, signal.caution
    )


def first_finding(standing: Standing, area: str) -> tuple[list[str], list[Chart]] | None:
    """For a disease that is known only by other figures, such as daily cases."""
    view = standing.view
    for topic in topics() if has_current_data(view) else ():
        if found := topic.found(view, area):
            return list(found), list(charts_of(view, topic, area))
    return None


def _legend(chart: Chart | None) -> list[Key]:
    """Past years are one entry, and the forecast is its widest range."""
    keys = [key for legend in chart_legends([chart] if chart else []) for key in legend]
    named = {"This year": "This year", "A year before": "Past years", "95% range": "Forecast"}
    if not any(key.label == "This year" for key in keys):
        return keys
    return [
        Key(key.kind, key.colour, label) for name, label in named.items() for key in keys if key.label == name
    ]


def _line(standing: Standing, key: str) -> list[str]:
    if (signal := standing.signals.get(key)) is None:
        return [capitalised(key), BLANK, "No data", ""]
    week, value = signal.weekly.index[-1], signal.weekly.iloc[-1]
    if not signal.is_current:
        return [capitalised(key), BLANK, "Out of date", ""]
    newest = max(each.weekly.index[-1] for each in standing.current)
    label = capitalised(key) + (f", to {short_date(week)}" if newest - week > _HALF_WEEK else "")
    way = f"{ARROWS[signal.direction]} {DIRECTION_WORDS[signal.direction]}" if signal.direction else "unclear"
    level = capitalised(level_word(signal.level)) if signal.level else "No level"
    return [label, BLANK if pd.isna(value) else signal.text(value), level, way]
