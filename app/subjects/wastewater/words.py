"""What is said of wastewater. Sites that serve too few of an area's residents give it no level or direction."""

from functools import partial

import pandas as pd

from app.blocks import Tile
from app.blocks.signal import LEVEL_SHADES, Signal
from app.blocks.view import View
from app.blocks.words import beside, capitalised, counted, long_date, number, short_date
from app.feeds.wastewater import WASTEWATER
from app.subjects.wastewater.results import SERIES, credit, weeks_of
from app.subjects.wastewater.sites import LEAST_POPULATION
from indicators.wastewater import DIRECTION_WEEKS, LEAST_COVERAGE

NAME, UNIT = "Wastewater", "Viral activity level"
value_text = partial(number, decimals=1)
_DIRECTIONS = {"rising": "rising", "level": "steady", "falling": "falling"}
_LEAST_PERCENT = 100 * LEAST_COVERAGE

METHODS = [
    (
        "Wastewater.",
        "CDC's viral activity level sets each sample against the low levels of the same site and laboratory "
        "method, where 1 is the baseline. A non-detect counts as half its detection limit. An area's value is the "
        f"median of its sites, without those of under {LEAST_POPULATION:,} people where it has others. Baselines "
        "are revised, so past weeks are shown in hindsight. The newest weeks wait until most sites have reported.",
    )
]


def virus(view: View) -> str:
    return "influenza A" if view.disease == "influenza" else view.disease_name


def signal(view: View, area: str) -> Signal | None:
    return view.once(_signal, area)


def _signal(view: View, area: str) -> Signal | None:
    if (row := view.latest_row(SERIES, area)) is None:
        return None
    weeks, speaks = weeks_of(view, area), not row["limited_coverage"]
    direction = row["direction"] if speaks and pd.notna(row["direction"]) else None
    before = weeks["direction"].iloc[-DIRECTION_WEEKS:-1].dropna().tolist()[-1:]
    return Signal(
        WASTEWATER,
        NAME,
        UNIT,
        weeks["value"],
        value_text,
        credit(view, area, row),
        is_current=not view.is_stale(SERIES, row["date"]),
        level=row["level"] if speaks and pd.notna(row["level"]) else None,
        direction=direction,
        has_turned={direction, *before} == {"rising", "falling"},
        caution=caution(view, area, row),
    )


def caution(view: View, area: str, row: pd.Series) -> str:
    if row["limited_coverage"]:
        return (
            f"The sites that reported serve under {_LEAST_PERCENT:g}% of residents, "
            f"too few to speak for {view.full_name(area)}."
        )
    if _is_provisional(row):
        return "Most sites are new or have a new laboratory method, and their short baselines may mislead."
    if pd.isna(row["direction"]):
        return f"The last {DIRECTION_WEEKS} weeks show no clear direction."
    return ""


def _is_provisional(row: pd.Series) -> bool:
    return bool(2 * row["new_sites"] > row["sites"])


def sentences(view: View, area: str) -> list[str]:
    """On the last week, however old."""
    row, found = view.latest_row(SERIES, area), signal(view, area)
    if row is None or found is None:
        return []
    name, week = view.full_name(area), f"in the week ending {long_date(row['date'])}"
    figure = f"The activity level was {value_text(row['value'])} {week}{_against_before(found.weekly)}."
    if not found.level:
        headline = f"Too little of {name}'s wastewater is sampled to give a level for {virus(view)}."
        return [
            headline,
            figure.replace("The activity", "At the sites that reported, the activity"),
            *_sites(row),
        ]
    going = (
        f" {'but' if _is_at_odds(found) else 'and'} {_DIRECTIONS[found.direction]}" if found.direction else ""
    )
    level = "provisionally " * _is_provisional(row) + LEVEL_SHADES[found.level].label.lower()
    headline = f"{capitalised(virus(view))} in {name}'s wastewater is {level}{going}."
    return [headline, figure, *_sites(row), *filter(None, [found.caution])]


def finding(view: View, area: str) -> list[str]:
    return sentences(view, area) if area in view.current(SERIES).index else []


def _is_at_odds(found: Signal) -> bool:
    return (str(found.level).removeprefix("very_"), found.direction) in (
        ("low", "rising"),
        ("high", "falling"),
    )


def _against_before(weekly: pd.Series) -> str:
    before = weekly.shift(2).iloc[-1]
    return f", against {value_text(before)} two weeks before" if pd.notna(before) else ""


def coverage_text(percent: float) -> str:
    return f"{beside(percent, _LEAST_PERCENT, 0 if percent >= 1 else 1)}%"


def _sites(row: pd.Series) -> list[str]:
    if pd.isna(row["sites"]):
        return [f"CDC marks its coverage as under {_LEAST_PERCENT:g}% of residents."] * bool(
            row["limited_coverage"]
        )
    sites = counted(row["sites"], "site")
    if pd.isna(row["coverage"]):
        return [f"It rests on {sites}; the share of residents covered is not known."]
    return [f"It rests on {sites}, serving {coverage_text(row['coverage'])} of residents."]


def tiles(view: View, area: str) -> list[Tile]:
    found = signal(view, area)
    if found is None or not found.is_current:
        return []
    figure, week = (
        value_text(found.weekly.iloc[-1]),
        f"{UNIT}, week ending {short_date(found.weekly.index[-1])}",
    )
    if not found.level:
        return [Tile(NAME, figure, week, "Limited coverage", "warning")]
    shade = LEVEL_SHADES[found.level]
    return [Tile(NAME, figure, week, shade.label, shade.tone)]
