"""Map classes of weekly figures. A trend's class says so when the latest week went the other way."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from app.blocks.activity import WAY_SHADES, activity_of, level_map
from app.blocks.classes import NO_CLEAR_TREND, TOO_FEW, bounded_shades, share_sentence
from app.blocks.lookup import records
from app.blocks.maps import Figure, MapIndicator, by_upper_bounds
from app.blocks.palette import BLUES, NO_DATA, ORANGES, STALLED, Shade
from app.subjects.weekly.signals import VISIT_SHARE, Signal
from indicators.quality import NOT_REPORTING, Flag
from indicators.trends.course import WINDOW_WEEKS
from indicators.trends.direction import Way

Row = Mapping[str, Any]

TRENDS = {
    "increasing": WAY_SHADES[Way.RISING],
    "stable": NO_CLEAR_TREND,
    "decreasing": WAY_SHADES[Way.FALLING],
    "insufficient_data": Shade("No trend can be judged", TOO_FEW.colour, is_thin=True),
}
DOUBTED = Shade("Figure in doubt", "#cfc4e6", "warning")
_CORRECTED = Shade("Below 0 (a correction)", "#e9e4f4", "warning")
_NO_POPULATION = Shade("Population unknown", TOO_FEW.colour)
_TURNS = {
    ("increasing", -1): Shade("Rose, lately lower", ORANGES[2], "warning"),
    ("stable", 1): Shade("No clear trend, lately higher", ORANGES[1], "warning"),
    ("stable", -1): Shade("No clear trend, lately lower", BLUES[0]),
    ("decreasing", 1): Shade("Fell, lately higher", BLUES[1], "warning"),
}


def turn(signal: Signal, row: Row) -> int:
    """The latest weeks' rise (+) or fall (−), where the trend alone would misdescribe them. Else 0."""
    direction = {"increasing": 1, "decreasing": -1}.get(row["trend"])
    if direction is None:
        return int(row["move"]) if row["trend"] == "stable" else 0
    is_against = direction * (row["value"] - row["week_before"]) < 0
    if not is_against or signal.text(row["value"]) == signal.text(row["week_before"]):
        return 0
    return int(row["move"]) or -direction


def trend_shade(signal: Signal, row: Row) -> Shade:
    if row["trend"] == "insufficient_data" and row["flags"] & (NOT_REPORTING | Flag.SUSPECT):
        return STALLED if row["flags"] & NOT_REPORTING else DOUBTED
    if (found := activity_of(row)).is_moving:
        return found.way_shade
    weeks = turn(signal, row)
    return _TURNS[row["trend"], 1 if weeks > 0 else -1] if weeks else TRENDS[row["trend"]]


def _of_the_latest_week(rows: pd.DataFrame, shades: list[Shade]) -> list[Shade]:
    """An earlier week must not stand for an area that has none since."""
    is_behind = (rows["date"].max() - rows["date"]).dt.days >= 7
    return [NO_DATA if behind else shade for shade, behind in zip(shades, is_behind, strict=True)]


def trend_shades(signal: Signal, rows: pd.DataFrame) -> list[Shade]:
    return _of_the_latest_week(rows, [trend_shade(signal, row) for _, row in records(rows)])


def _legend(signal: Signal) -> list[Shade]:
    return bounded_shades(signal.bounds, ORANGES, "" if signal.is_count else "%")


def _level_shades(signal: Signal, rows: pd.DataFrame) -> list[Shade]:
    levels = rows["rate" if signal.is_count else "value"]

    def qualified(shade: Shade, level: float, row: Row) -> Shade:
        if row["suspect"] or row.get("exceeds_whole"):
            return DOUBTED
        if row["flags"] & NOT_REPORTING:
            return STALLED
        return _NO_POPULATION if pd.isna(level) else _CORRECTED if level < 0 else shade

    shades = by_upper_bounds(levels.fillna(0), signal.bounds, _legend(signal))
    each = zip(shades, levels, (row for _, row in records(rows)), strict=True)
    return _of_the_latest_week(rows, [qualified(*parts) for parts in each])


def _level_headline(signal: Signal, rows: pd.DataFrame, of_all: str) -> str:
    high = sum(map(_level_shades(signal, rows).count, _legend(signal)[3:]))
    bound = f"{signal.bounds[2]:g}"
    if signal.is_count:
        claim = f"had more than {bound} {signal.of} per 100,000 residents in the week"
    else:
        claim = f"had more than {bound}% of {signal.of} {'positive' if signal.of == 'tests' else 'for this disease'}"
    return share_sentence(high, of_all, claim, claim)


def _trend_headline(signal: Signal, rows: pd.DataFrame, of_all: str) -> str:
    shades, span = trend_shades(signal, rows), "" if signal is VISIT_SHARE else f"{WINDOW_WEEKS}-week "
    what = f"a rising {span}trend in {signal.title.lower()}"
    turned = shades.count(_TURNS["increasing", -1])
    sentence = share_sentence(
        shades.count(TRENDS["increasing"]) + turned, of_all, f"has {what}", f"have {what}"
    )
    lately = shades.count(_TURNS["stable", 1])
    remarks = [
        f"in {turned} of them the latest week was lower" * bool(turned),
        f"{lately} with no clear trend rose in the latest week" * bool(lately),
    ]
    return "; ".join(filter(None, [sentence[:-1], *remarks])) + "."


def maps(signal: Signal) -> list[MapIndicator]:
    key = signal.series.table
    if signal.is_count:
        unit = "Per 100,000 residents in the latest complete week"
        figures = [Figure("rate", "Per 100,000", 1), Figure("value", signal.of.capitalize())]
    else:
        unit, figures = f"{signal.unit} in the latest week", [Figure("value", "Percent", 2)]
    figures.append(Figure("week_before", "The week before", figures[-1].decimals))
    return [
        *([level_map(f"{key}_activity", signal.of, signal.series, figures)] if signal is VISIT_SHARE else []),
        MapIndicator(
            key,
            signal.title,
            unit,
            signal.series,
            _legend(signal),
            partial(_level_shades, signal),
            figures,
            partial(_level_headline, signal),
        ),
        MapIndicator(
            f"{key}_trend",
            f"Trend in {signal.title.lower()}",
            "From the latest weeks of each curve"
            if signal is VISIT_SHARE
            else f"Over the past {WINDOW_WEEKS} weeks",
            signal.series,
            list(TRENDS.values()),
            partial(trend_shades, signal),
            figures,
            partial(_trend_headline, signal),
        ),
    ]
