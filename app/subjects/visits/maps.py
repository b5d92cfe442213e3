"""Map classes for trends and levels. CDC's label is the headline; the paler shade says that it is not robust."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import pandas as pd

from app.blocks import classes
from app.blocks.flags import dated
from app.blocks.lookup import records
from app.blocks.maps import Figure, MapIndicator, by_upper_bounds
from app.blocks.palette import BLUES, NO_DATA, ORANGES, RULE, STALLED, Shade
from app.blocks.view import View
from app.blocks.words import capitalised, number, uncapitalised
from app.observations import CADENCE_DAYS
from app.subjects.visits.compute import DAILY_RULES, POSITIVITY, VISITS, VOLUME, WEEKLY_RULES
from app.subjects.visits.signals import Signal, data_end
from indicators.quality import NOT_REPORTING
from indicators.trends.shares import LEVEL_DAYS

STABLE = Shade("Stable", RULE)
_NOISE = ", may be noise"

_SHARE_SHADES = {
    ("increasing", True): classes.INCREASING,
    ("increasing", False): Shade(classes.INCREASING.label + _NOISE, ORANGES[1], "warning"),
    ("stable", False): STABLE,
    ("decreasing", False): Shade(classes.DECREASING.label + _NOISE, BLUES[1]),
    ("decreasing", True): classes.DECREASING,
    ("insufficient_data", False): classes.TOO_FEW,
}
# More testing is the good direction, so its colours run the other way.
_VOLUME_SHADES = {
    key: replace(opposite, label=shade.label)
    for (key, shade), opposite in zip(
        _SHARE_SHADES.items(), [*reversed(list(_SHARE_SHADES.values())[:-1]), classes.TOO_FEW], strict=True
    )
}

LEAST_TESTS = 20
"""Under this a percentage is too rough to be given a class."""
_FEW_TESTS = Shade(f"Under {LEAST_TESTS} tests", RULE, is_thin=True)
_DAILY_VOLUME_BOUNDS = (5, 10, 20, 50)
_VOLUME_COLOURS = (ORANGES[2], *BLUES[1:])


@cache
def _trend_shades(signal: Signal) -> dict[tuple[str, bool], Shade]:
    """By the trend, and whether it is robust. The weekly test allows for noise, so any trend that it finds is."""
    shades = _VOLUME_SHADES if signal.measure == VOLUME else _SHARE_SHADES
    if signal.is_daily:
        return shades
    return {
        (trend, robust): replace(shade, label=signal.word(trend).capitalize()) if robust else shade
        for (trend, robust), shade in (shades | {("stable", False): classes.NO_CLEAR_TREND}).items()
        if _NOISE not in shade.label
    }


def trend_label(signal: Signal, trend: str) -> str:
    return _trend_shades(signal)[trend, trend in ("increasing", "decreasing")].label


def trend_shade(signal: Signal, row: pd.Series | dict[str, Any]) -> Shade:
    """Silence must not look like success. A rising share stands, as a warning that is worth having."""
    if int(row["flags"]) & NOT_REPORTING and (row["trend"] != "increasing" or signal.measure == VOLUME):
        return STALLED
    return (
        classes.IN_DOUBT if classes.hangs(row) else _trend_shades(signal)[row["trend"], bool(row["robust"])]
    )


def trend_shades(signal: Signal, rows: pd.DataFrame) -> list[Shade]:
    wanted = rows.filter(["trend", "robust", "flags", "status_in_doubt"])
    return [trend_shade(signal, row) for _, row in records(wanted)]


def is_doubtful(signal: Signal, rows: pd.DataFrame) -> pd.Series:
    return pd.Series([shade == STALLED for shade in trend_shades(signal, rows)], rows.index, bool)


def level_classes(signal: Signal) -> tuple[tuple[float, ...], list[Shade]]:
    """Upper bounds, and their shades."""
    if signal.measure == VOLUME:
        bounds = tuple(bound * CADENCE_DAYS[signal.cadence] for bound in _DAILY_VOLUME_BOUNDS)
        return bounds, classes.bounded_shades(bounds, _VOLUME_COLOURS)
    percents = classes.VISIT_BOUNDS if signal.measure == VISITS else classes.POSITIVITY_BOUNDS
    return percents, classes.bounded_shades(percents, ORANGES, "%")


def _level_shades(signal: Signal, rows: pd.DataFrame) -> list[Shade]:
    shades = pd.Series(by_upper_bounds(rows["level"], *level_classes(signal)), rows.index)
    shades[rows["level"].isna()] = NO_DATA
    if signal.measure == POSITIVITY:
        shades[rows["level_total"].between(0, LEAST_TESTS, inclusive="neither")] = _FEW_TESTS
    shades[classes.not_reporting(rows)] = STALLED
    return shades.tolist()


def _trend_headline(signal: Signal, rows: pd.DataFrame, of_all: str) -> str:
    trend = "decreasing" if signal.measure == VOLUME else "increasing"
    called = (rows["trend"] == trend) & ~is_doubtful(signal, rows) & ~classes.in_doubt(rows)
    what = f"{signal.word(trend)} {signal.name}"
    if signal.measure == VISITS:
        what = f"{'an increasing' if signal.is_daily else 'a rising'} share of {signal.name}"
    sentence = dated(rows, classes.share_sentence(called.sum(), of_all, f"has {what}", f"have {what}"))
    robust = (called & rows["robust"]).sum()
    if robust == called.sum():
        return sentence
    return (
        f"{sentence[:-1]}; it stands out from daily noise in {number(robust) if robust else 'none'} of them."
    )


def _level_headline(signal: Signal, rows: pd.DataFrame, of_all: str) -> str:
    bounds, legend = level_classes(signal)
    if signal.measure == VOLUME:
        counted, claim = legend[:1], f"had {bounds[0]:g} or fewer {uncapitalised(signal.unit)}"
    elif signal.measure == POSITIVITY:
        counted, claim = legend[3:], f"had more than {bounds[2]:g}% of tests positive"
    else:
        counted, claim = legend[3:], f"had more than {bounds[2]:g}% of emergency visits for this illness"
    count = sum(shade in counted for shade in _level_shades(signal, rows))
    return dated(rows, classes.share_sentence(count, of_all, claim, claim))


def _figures(signal: Signal) -> list[Figure]:
    level, count, total = {
        VISITS: ("Percent of visits", "Visits for it", "All visits"),
        POSITIVITY: ("Percent positive", "Positive", "Out of"),
        VOLUME: (f"Per 10,000 a {signal.cadence}", "Tests", ""),
    }[signal.measure]
    figures = [Figure("level", level, signal.decimals), Figure("level_count", count)]
    return [*figures, Figure("level_total", total)] if total else figures


def _key(signal: Signal, kind: str = "") -> str:
    return "_".join(filter(None, (signal.measure, kind, "" if signal.is_daily else "weekly")))


def _title(signal: Signal, text: str) -> str:
    return capitalised(text) + ("" if signal.is_daily else ", weekly")


def _data_end(signal: Signal, view: View, rows: pd.DataFrame) -> pd.Timestamp:
    return data_end(view, signal, rows.index, rows["date"].max())


def trend_map(signal: Signal) -> MapIndicator:
    fitted = (
        f"{DAILY_RULES.window_days} days, ending {DAILY_RULES.guard_days} days before the report date"
        if signal.is_daily
        else f"{WEEKLY_RULES.window_weeks} weeks"
    )
    figures = [
        Figure("z", "Test statistic", 1, signed=True),
        _figures(signal)[0],
        Figure("run", f"{signal.cadence.capitalize()}s {signal.word('decreasing')}"),
    ]
    note = "A pale shade passes CDC's test, but not ours, which allows for day-to-day noise."
    return MapIndicator(
        _key(signal, "trend"),
        _title(signal, f"trend in {signal.name}"),
        f"Over {fitted}",
        signal.series,
        list(_trend_shades(signal).values()),
        partial(trend_shades, signal),
        figures,
        partial(_trend_headline, signal),
        note if signal.is_daily else "",
        partial(_data_end, signal),
    )


def level_map(signal: Signal) -> MapIndicator:
    period = f"the {LEVEL_DAYS} days before the report date" if signal.is_daily else "the latest week"
    return MapIndicator(
        _key(signal),
        _title(signal, signal.name),
        f"{signal.unit}, in {period}",
        signal.series,
        level_classes(signal)[1],
        partial(_level_shades, signal),
        _figures(signal),
        partial(_level_headline, signal),
        data_end=partial(_data_end, signal),
    )
