"""A weekly figure's level and direction, as pages show them.

Results that have not been refreshed may lack the columns, and then have neither, or CDC's level alone.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from app.blocks import Cell
from app.blocks.classes import DECREASING, INCREASING, NO_CLEAR_TREND, share_sentence
from app.blocks.maps import Figure, MapIndicator
from app.blocks.nation import swatch
from app.blocks.palette import NO_DATA, RULE, Shade
from app.blocks.signal import DIRECTIONS, LEVEL_SHADES, Signal
from app.blocks.summary import SummaryLine
from app.blocks.view import Series, View
from app.feeds.visits import LABELS, LEVEL
from app.pipeline.activity import Basis
from indicators.levels import LEAST_SEASONS, LEVELS, MOST_SEASONS
from indicators.trends.direction import TURN_WEEKS, Way, turns

_LEVEL_OF = dict(zip(LABELS[LEVEL], LEVELS, strict=False))
_COLUMNS = ("rating", "rated_by", "way")
NO_LEVEL = Shade("No level", RULE, is_thin=True)
WAY_SHADES = {
    Way.RISING: replace(INCREASING, label="Rising"),
    Way.STEADY: Shade("Steady", "#f3efe2"),
    Way.FALLING: replace(DECREASING, label="Falling"),
    Way.UNCLEAR: replace(NO_CLEAR_TREND, label="No clear direction"),
    Way.UNKNOWN: Shade("Cannot be judged", "#ffffff", is_thin=True),
}
_WHOSE = {
    Basis.PAST_SEASONS: "ours, against past seasons",
    Basis.STATE_PAST_SEASONS: "ours, against the state's past seasons",
    Basis.CDC_LABEL: "CDC's",
    Basis.CDC_CUTOFFS: "by CDC's cut-offs",
    Basis.EARLIER_CDC_CUTOFFS: "by CDC's cut-offs of an earlier season",
}
_TOO_LITTLE = (
    f"There is too little history for a level, which needs {LEAST_SEASONS} past seasons with a clear peak."
)
_HOLIDAYS = "Holidays change who comes to emergency departments, so this direction may not last."
METHODS = (
    (
        "Levels and directions.",
        "A level is by CDC's cut-offs or label where either is loaded. Otherwise it is ours: very low ends at the "
        f"mean of the quiet weeks of up to {MOST_SEASONS} past seasons, and the distance from there to their peak is "
        "quartered. The direction is ours. It is rising or falling if the figure has moved markedly over one to "
        "three weeks, beyond chance and rounding, and the latest week moved the same way.",
    ),
)


def is_holiday_week(end: pd.Timestamp) -> bool:
    """It, or the week that it is compared with, ends from 20 December to 7 January."""
    return not (1, 14) < (end.month, end.day) < (12, 20)


@dataclass(frozen=True)
class Activity:
    level: str | None
    basis: Basis
    way: Way
    has_turned: bool = False

    @property
    def is_moving(self) -> bool:
        return self.way in (Way.RISING, Way.FALLING)

    @property
    def level_shade(self) -> Shade:
        return LEVEL_SHADES[self.level] if self.level else NO_LEVEL

    @property
    def way_shade(self) -> Shade:
        return WAY_SHADES[self.way]

    def predicate(self, *, singular: bool = False) -> str:
        """Such as `are high and have begun to fall`. Empty with neither a level nor a direction."""
        be, have = ("is", "has") if singular else ("are", "have")
        level = f"{be} {self.level_shade.label.lower()}" if self.level else ""
        if self.way == Way.UNKNOWN:
            return level
        if self.way == Way.UNCLEAR:
            return f"{level}, with no clear direction" if level else f"{have} no clear direction"
        if self.has_turned:
            return f"{level}{' and ' * bool(level)}{have} begun to {'rise' if self.way == Way.RISING else 'fall'}"
        return f"{f'{level} and' if level else be} {self.way_shade.label.lower()}"

    @property
    def why_no_level(self) -> str:
        return _TOO_LITTLE if self.basis == Basis.TOO_LITTLE_HISTORY else ""

    def level_sentence(self, *, is_named: bool = True) -> str:
        """Whose it is, or why there is none. `is_named` if a sentence before has given it."""
        if not self.level:
            return self.why_no_level
        whose = _WHOSE[self.basis]
        return (
            f"The level is {whose}."
            if is_named
            else f"The week's level is {self.level_shade.label.lower()} ({whose})."
        )

    @property
    def detail(self) -> str:
        """For a tile."""
        if not self.level:
            return "Too little history for a level" if self.why_no_level else ""
        return f"Level: {self.level_shade.label.lower()} ({_WHOSE[self.basis]})"

    def holiday_caution(self, week: pd.Timestamp) -> str:
        """For visits."""
        return _HOLIDAYS if self.is_moving and is_holiday_week(week) else ""


def activity_of(row: pd.Series | Mapping[str, Any], history: pd.DataFrame | None = None) -> Activity:
    """A turn is told from the area's `history`, so that it rests on no week that the reader may not see."""
    found = _from_cells(map(row.get, _COLUMNS))
    if history is None or "way" not in history:
        return found
    days = history.index.to_numpy("datetime64[D]")
    last = pd.Timestamp(row.get("date", days[-1])).to_numpy().astype("datetime64[D]")
    ways = dict(zip(days.tolist(), history["way"].to_numpy(float).tolist(), strict=True))
    weeks = [ways.get(week, np.nan) for week in (last - 7 * np.arange(TURN_WEEKS, -1, -1)).tolist()]
    return replace(found, has_turned=bool(turns(np.array([weeks]))[0, -1]))


def _from_cells(cells: Iterable[Any]) -> Activity:
    return _activity(
        *(None if pd.isna(each) else each for each in cells)
    )  # NaN would never be found in a cache


@cache
def _activity(rating: str | None, basis: float | None, way: float | None) -> Activity:
    level = _LEVEL_OF.get(rating or "")
    if basis is None:
        basis = Basis.CDC_LABEL if level else Basis.INCOMPLETE_WEEK
    return Activity(level, Basis(int(basis)), Way.UNKNOWN if way is None else Way(int(way)))


def activities(rows: pd.DataFrame) -> list[Activity]:
    columns = (rows[name].tolist() if name in rows else [None] * len(rows) for name in _COLUMNS)
    return [_from_cells(row) for row in zip(*columns, strict=True)]


def with_activity(signal: Signal, history: pd.DataFrame) -> Signal | None:
    """With every week in its place. None if no week can be compared."""
    if signal.weekly.isna().all():
        return None
    week = signal.weekly.index[-1]
    found = activity_of(history.loc[week], history.loc[:week])
    holidays = found.holiday_caution(week) if signal.key == "visits" else ""
    incomplete = "The latest week is incomplete or in doubt." if pd.isna(signal.weekly.iloc[-1]) else ""
    return replace(
        signal,
        weekly=signal.weekly.astype(float).asfreq("7D"),
        level=found.level,
        direction=DIRECTIONS.get(found.way),
        has_turned=found.has_turned,
        caution=incomplete or holidays or found.why_no_level,
    )


def level_rows(signal: str, weeks: pd.DataFrame, value: pd.Series) -> pd.DataFrame:
    """For the table `levels`, the rows that have a value."""
    rows = weeks.reindex(columns=["area", "date", "rating", "rated_by", "way"])
    level = rows["rating"].astype(object).map(_LEVEL_OF)
    basis = rows["rated_by"].mask(rows["rated_by"].isna() & level.notna(), Basis.CDC_LABEL)
    return rows[["area", "date"]].assign(
        signal=signal,
        value=value,
        level=level,
        basis=basis.map({each: each.name.lower() for each in Basis}),
        direction=rows["way"].map({each: each.name.lower() for each in Way if each}),
    )[value.notna()]


def _of_the_latest_week(rows: pd.DataFrame, shades: list[Shade]) -> list[Shade]:
    """An earlier week's good news must not stand for an area that has gone silent since."""
    is_behind = (rows["date"].max() - rows["date"]).dt.days >= 7
    return [
        NO_DATA if behind and shade.tone != "bad" else shade
        for shade, behind in zip(shades, is_behind, strict=True)
    ]


def level_map(key: str, what: str, series: Series, figures: Sequence[Figure]) -> MapIndicator:
    """`what` is plural, such as `admissions`."""

    def classify(rows: pd.DataFrame) -> list[Shade]:
        return _of_the_latest_week(rows, [each.level_shade for each in activities(rows)])

    def headline(rows: pd.DataFrame, of_all: str) -> str:
        shades, claim = classify(rows), f"high or very high {what}"
        if not set(shades) & set(LEVEL_SHADES.values()):
            return f"No level can be given for {what} in this week."
        return share_sentence(
            sum(shade.tone == "bad" for shade in shades), of_all, f"has {claim}", f"have {claim}"
        )

    unit = "The latest week against each area's own past seasons"
    shades = list(LEVEL_SHADES.values())
    return MapIndicator(
        key, f"Level of {what}", unit, series, shades, classify, figures, headline, needs="rating"
    )


def direction_map(key: str, what: str, series: Series, figures: Sequence[Figure]) -> MapIndicator:
    def classify(rows: pd.DataFrame) -> list[Shade]:
        return _of_the_latest_week(rows, [each.way_shade for each in activities(rows)])

    def headline(rows: pd.DataFrame, of_all: str) -> str:
        shades = classify(rows)
        if set(shades) <= {NO_DATA, WAY_SHADES[Way.UNKNOWN]}:
            return f"No direction can be given for {what} in this week."
        rising, falling = (shades.count(WAY_SHADES[way]) for way in (Way.RISING, Way.FALLING))
        return f"{what.capitalize()} are rising in {rising or 'none'} {of_all}, and falling in {falling or 'none'}."

    unit, shades = "Ours, from the latest weeks of each curve", [WAY_SHADES[way] for way in WAY_SHADES if way]
    return MapIndicator(
        key, f"Direction of {what}", unit, series, shades, classify, figures, headline, needs="way"
    )


def ways_sentence(subject: str, rows: pd.DataFrame) -> str:
    """For the states. Empty if none has a direction."""
    ways = np.array([each.way for each in activities(rows)])
    rising, falling, judged = (ways == Way.RISING).sum(), (ways == Way.FALLING).sum(), np.count_nonzero(ways)
    said = f"{subject} are rising in {rising or 'none'} of the {judged} that can be judged"
    return f"{said}, and falling in {falling or 'none'}." if judged else ""


def activity_columns(rows: pd.DataFrame) -> dict[str, list[str | Cell]]:
    """For a table of the states, those that say something."""
    found = activities(rows)
    columns: dict[str, list[str | Cell]] = {}
    if any(each.level for each in found):
        columns["Level"] = [swatch(each.level_shade) for each in found]
    if any(each.way for each in found):
        columns["Direction"] = [swatch(each.way_shade) for each in found]
    return columns


def activity_lines(
    group: str, name: str, series: Series, of: str = "", current: Callable[[View], pd.DataFrame] | None = None
) -> list[SummaryLine]:
    """The level and the direction in the summary. `of` ends their labels."""

    def found(view: View) -> dict[str, Activity]:
        rows = current(view) if current else view.current(series)
        return dict(zip(rows.index.tolist(), activities(rows), strict=True))

    def levels(view: View) -> pd.Series:
        return pd.Series(
            {area: each.level for area, each in view.once(found).items() if each.level}, dtype=object
        )

    def ways(view: View) -> pd.Series:
        return pd.Series(
            {area: each.way.name.lower() for area, each in view.once(found).items() if each.way}, dtype=object
        )

    return [
        SummaryLine(
            group,
            f"Level{of}",
            f"activity_{name}_level",
            levels,
            lambda code: LEVEL_SHADES[code].label,
            "str",
            series,
        ),
        SummaryLine(
            group,
            f"Direction{of}",
            f"activity_{name}_direction",
            ways,
            lambda code: WAY_SHADES[Way[code.upper()]].label,
            "str",
            series,
        ),
    ]
