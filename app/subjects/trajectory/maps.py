"""The classes of CDC's maps, with a class of ours for areas that may have stopped reporting."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import pandas as pd

from app.blocks.classes import DAILY, IN_DOUBT, hangs, in_doubt, not_reporting, share_sentence
from app.blocks.flags import dated
from app.blocks.maps import Figure, MapIndicator, by_upper_bounds
from app.blocks.palette import BLUES, NO_DATA, ORANGES, STALLED, WARM_PALE, Shade
from app.subjects.trajectory.compute import PARAMETERS
from indicators.quality import NOT_REPORTING
from indicators.trajectory import CASES, Status
from indicators.trajectory.definitions import GROWTH

STATUS_SHADES = {
    Status.ELEVATED_GROWTH.code: Shade("Elevated, growing", "#b3470b", "bad"),
    Status.LOW_GROWTH.code: Shade("Low, growing", "#f4a261", "bad"),
    Status.ELEVATED_PLATEAU.code: Shade("Elevated plateau", "#f7dc8b", "warning"),
    Status.LOW_PLATEAU.code: Shade("Low plateau", BLUES[2], "good"),
    Status.SUSTAINED_DECLINE.code: Shade("Sustained decline", "#1c5d96", "good"),
    Status.ONE_TO_FIVE.code: Shade(f"1–{CASES.few} in two weeks", "#b9d6ec", "good"),
    Status.NONE_IN_TWO_WEEKS.code: Shade("None in two weeks", "#e6f0f8", "good"),
    Status.NONE_EVER.code: Shade("None ever reported", "#ffffff"),
}

BURDEN_BOUNDS = {"cases": (0, 10, 50, 100), "deaths": (0, 5, 25, 50)}
_BURDEN_NAMES = ("Low", "Moderate", "Moderately high")
_NONE_EVER = STATUS_SHADES[Status.NONE_EVER.code]
_NONE_LATELY = Shade("None in two weeks", BLUES[0])
_CORRECTED = Shade("Below 0 (a correction)", "#cfc4e6", "warning")

_DOWNWARD_BOUNDS = (0, 7, 13, 27, 41)
_DOWNWARD_SHADES = [
    Shade("0 days", WARM_PALE),
    *(
        Shade(f"{low + 1}–{high} days", colour)
        for (low, high), colour in zip(pairwise(_DOWNWARD_BOUNDS), BLUES, strict=False)
    ),
    Shade(f"{_DOWNWARD_BOUNDS[-1] + 1} days or more", BLUES[-1]),
]
_FEW_EVER = Shade(f"0–{CASES.few} cases ever", "#ffffff")
_REBOUND, _NO_REBOUND = Shade("In rebound", ORANGES[3], "bad"), Shade("Not in rebound", "#eef0f1")


def is_growing(rows: pd.DataFrame) -> pd.Series:
    return rows["status"].isin([status.code for status in GROWTH]) & ~in_doubt(rows)


def in_rebound(rows: pd.DataFrame) -> pd.Series:
    return (rows["rebound"] > 0) & ~in_doubt(rows, "run")


def is_downward(rows: pd.DataFrame, days: int = 1) -> pd.Series:
    return (rows["days_downward"] >= days) & ~not_reporting(rows) & ~in_doubt(rows, "run")


def _or_stalled(shade: Shade, flags: int) -> Shade:
    """Silence must not look like success. Bad news stands, since missing reports could only add to it."""
    return STALLED if flags & int(NOT_REPORTING) and shade.tone != "bad" else shade


def _unless_stalled(rows: pd.DataFrame, shades: Sequence[Shade], of: str = "") -> list[Shade]:
    if of:
        shades = [IN_DOUBT if odd else shade for shade, odd in zip(shades, in_doubt(rows, of), strict=True)]
    return [_or_stalled(*each) for each in zip(shades, rows["flags"].tolist(), strict=True)]


def status_shades(rows: pd.DataFrame) -> list[Shade]:
    return _unless_stalled(
        rows, [STATUS_SHADES.get(code, NO_DATA) for code in rows["status"].tolist()], "status"
    )


def status_shade(row: pd.Series) -> Shade:
    return _or_stalled(
        IN_DOUBT if hangs(row) else STATUS_SHADES.get(row["status"], NO_DATA), int(row["flags"])
    )


def _burden_legend(measure: str) -> list[Shade]:
    bounds = BURDEN_BOUNDS[measure]
    between = [
        f"{name}, >{low}–{high}" for name, (low, high) in zip(_BURDEN_NAMES, pairwise(bounds), strict=True)
    ]
    return [
        _NONE_LATELY,
        *map(Shade, between, ORANGES[1:]),
        Shade(f"High, >{bounds[-1]}", ORANGES[-1], "bad"),
    ]


def burden_shades(measure: str, rows: pd.DataFrame) -> list[Shade]:
    shades = by_upper_bounds(rows["two_week_rate"], BURDEN_BOUNDS[measure], _burden_legend(measure))
    count = rows["two_week_count"]
    # By the running total, not the status: the public's is blank for ever after a small count, so this adds nothing.
    never = (count == 0) & (rows["cumulative"] == 0)
    classed = pd.Series(shades, rows.index, object).mask(never, _NONE_EVER).mask(count < 0, _CORRECTED)
    return _unless_stalled(rows, classed.tolist())


def _downward_shades(rows: pd.DataFrame) -> list[Shade]:
    shades = by_upper_bounds(rows["days_downward"], _DOWNWARD_BOUNDS, _DOWNWARD_SHADES)
    few = rows["cumulative"] <= CASES.few
    return _unless_stalled(
        rows, [_FEW_EVER if is_few else shade for shade, is_few in zip(shades, few, strict=True)], "run"
    )


def _burden_headline(measure: str, rows: pd.DataFrame, of_all: str) -> str:
    high = BURDEN_BOUNDS[measure][-1]
    claim = f"had more than {high} new {measure} per 100,000 residents in the past two weeks"
    return dated(rows, share_sentence((rows["two_week_rate"] > high).sum(), of_all, claim, claim))


def _status_headline(measure: str, rows: pd.DataFrame, of_all: str) -> str:
    claim = f"growing {measure}"
    return dated(rows, share_sentence(is_growing(rows).sum(), of_all, f"has {claim}", f"have {claim}"))


def _downward_headline(rows: pd.DataFrame, of_all: str) -> str:
    claim = f"been on a downward trajectory in cases for {CASES.cycle_days} days or more"
    count = is_downward(rows, CASES.cycle_days).sum()
    return dated(rows, share_sentence(count, of_all, f"has {claim}", f"have {claim}"))


def _figures(measure: str) -> dict[str, Figure]:
    figures = [
        Figure("two_week_rate", "Per 100,000", 1),
        Figure("two_week_count", f"{measure.capitalize()}, two weeks"),
        Figure("days_downward", "Days downward"),
        Figure("slope", "Slope", 2, signed=True),
    ]
    return {figure.column: figure for figure in figures}


def _led_by(column: str, measure: str) -> list[Figure]:
    figures = _figures(measure)
    return [figures.pop(column), *list(figures.values())[:2]]


def _burden_map(measure: str) -> MapIndicator:
    return MapIndicator(
        measure,
        f"New {measure} in the past two weeks",
        "Per 100,000 residents",
        DAILY[measure],
        [_NONE_EVER, *_burden_legend(measure)],
        partial(burden_shades, measure),
        _led_by("two_week_rate", measure),
        partial(_burden_headline, measure),
    )


def _status_map(measure: str) -> MapIndicator:
    return MapIndicator(
        f"{measure}_status",
        f"Epidemic curve status, {measure}",
        f"Elevated is over {PARAMETERS[measure].elevated_rate:g} per 100,000 in two weeks",
        DAILY[measure],
        list(STATUS_SHADES.values()),
        status_shades,
        _led_by("slope", measure),
        partial(_status_headline, measure),
    )


BURDEN_MAPS = {measure: _burden_map(measure) for measure in PARAMETERS}
STATUS_MAPS = {measure: _status_map(measure) for measure in PARAMETERS}
DOWNWARD_MAP = MapIndicator(
    "downward",
    "Days of downward trajectory in cases",
    f"Consecutive days, allowing {CASES.grace_days} days of grace",
    DAILY["cases"],
    [*_DOWNWARD_SHADES, _FEW_EVER],
    _downward_shades,
    _led_by("days_downward", "cases"),
    _downward_headline,
)
REBOUND_MAP = MapIndicator(
    "rebound",
    "Rebound in cases",
    f"No longer downward, after once completing {CASES.cycle_days} days",
    DAILY["cases"],
    [_REBOUND, _NO_REBOUND],
    lambda rows: _unless_stalled(
        rows, [_REBOUND if rebound else _NO_REBOUND for rebound in rows["rebound"]], "run"
    ),
    _led_by("slope", "cases"),
    lambda rows, of_all: dated(
        rows, share_sentence(in_rebound(rows).sum(), of_all, "is in rebound", "are in rebound")
    ),
)
