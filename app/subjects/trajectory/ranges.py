"""Two-week cases as ranges, which public readers get where the exact figures are withheld."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from app.blocks import Band, Block, Chart, Line, Tile
from app.blocks.classes import DAILY, not_reporting, share_sentence
from app.blocks.flags import dated, day_of, flag_labels, unfilled_sentence
from app.blocks.maps import Figure
from app.blocks.palette import STALLED, WITHHELD, Shade
from app.blocks.topic import Topic
from app.blocks.view import Series, View
from app.blocks.withheld import is_mostly_withheld
from app.blocks.words import capitalised, long_date, number
from app.observations import COUNTY_LEVEL
from app.subjects.trajectory.maps import BURDEN_BOUNDS, BURDEN_MAPS
from app.subjects.trajectory.public import CASE_RANGES
from indicators.quality import Flag

_RANGES = Series(CASE_RANGES, CASE_RANGES, "least")
_BURDEN = BURDEN_MAPS["cases"]
_TOO_WIDE = Shade("Range too wide to class", WITHHELD.colour, is_thin=True)
_WIDEST = 4
"""Times the least. The geometric middle is then within a factor of two of the truth."""
_HIGH_RATE = BURDEN_BOUNDS["cases"][-1]
_WHY = "Small daily counts are withheld, so a total that holds one is a range."


def _shades(rows: pd.DataFrame) -> list[Shade]:
    def at(rate: pd.Series) -> list[Shade]:
        return list(_BURDEN.classify(rows.assign(two_week_rate=rate, two_week_count=rate)))

    least, most = rows["least_rate"], rows["most_rate"].fillna(np.inf)
    is_narrow = (most <= _WIDEST * least) & (least > 0)
    middle = np.sqrt((least * most).where(is_narrow)).fillna(least)
    return [
        shade if narrow or low == high else _TOO_WIDE
        for shade, narrow, low, high in zip(at(middle), is_narrow, at(least), at(most), strict=True)
    ]


def _headline(rows: pd.DataFrame, of_all: str) -> str:
    claim = f"had more than {_HIGH_RATE} new cases per 100,000 residents in the past two weeks"
    surely, perhaps = (rows["least_rate"] > _HIGH_RATE).sum(), (~(rows["most_rate"] <= _HIGH_RATE)).sum()
    sentence = share_sentence(surely, of_all, claim, claim)
    if perhaps > surely:
        sentence = (
            f"{'At least' if surely else 'Up to'} {share_sentence(surely or perhaps, of_all, claim, claim)}"
        )
    return dated(rows, sentence)


RANGE_MAP = replace(
    _BURDEN,
    key="cases_range",
    title="New cases in the past two weeks, approximate",
    series=_RANGES,
    classify=_shades,
    figures=[
        Figure("least_rate", "Rate, at least"),
        Figure("most_rate", "Rate, at most"),
        Figure("least", "Cases, at least"),
        Figure("most", "Cases, at most"),
    ],
    headline=_headline,
    note=f"{_WHY} The colour is that of its middle, and the true class may differ.",
)


def _in_place_of_exact(view: View, area: str) -> pd.DataFrame:
    """The area's current range, unless its exact figures are as new."""
    rows, exact = view.latest(_RANGES, [area]), view.latest(DAILY["cases"], [area])
    if rows.empty or view.is_stale(_RANGES, day := rows["date"].iloc[0]) or (exact["date"] >= day).any():
        return rows.iloc[:0]
    return rows


def _between(least: float, most: float) -> str:
    if pd.isna(most):
        return f"at least {number(least)}"
    return number(least) if number(least) == number(most) else f"{number(least)} to {number(most)}"


def _finding(exact: Topic, view: View, area: str) -> list[str]:
    if (rows := _in_place_of_exact(view, area)).empty:
        return list(exact.finding(view, area))
    row, name = rows.iloc[0], view.full_name(area)
    if int(row["flags"]) & Flag.PARTIAL_COVERAGE:
        name = f"the reporting part of {name}"
    cases = f"{_between(row['least'], row['most'])} new cases in the two weeks to {long_date(day_of(row))}"
    doubt = ", but may not be reporting" if not_reporting(rows).iloc[0] else ""
    why = "" if row["least"] == row["most"] else _WHY
    return list(filter(None, (capitalised(f"{name} reported {cases}{doubt}."), why, unfilled_sentence(row))))


def _tiles(exact: Topic, view: View, area: str) -> list[Tile]:
    if (rows := _in_place_of_exact(view, area)).empty:
        return list(exact.tiles(view, area))
    row = rows.iloc[0]
    rate = capitalised(f"{_between(row['least_rate'], row['most_rate'])} per 100,000")
    detail = ". ".join(filter(None, (rate, flag_labels(row["flags"]))))
    tile = Tile("Cases, past two weeks", capitalised(_between(row["least"], row["most"])), detail)
    return [replace(tile, badge=STALLED.label, tone=STALLED.tone) if not_reporting(rows).iloc[0] else tile]


def _area_blocks(exact: Topic, view: View, area: str) -> list[Block]:
    if _in_place_of_exact(view, area).empty:
        return list(exact.area_blocks(view, area))
    history = view.history(_RANGES, area)
    history = history[history["days_unfilled"] == 0].asfreq("D")
    days, least = history.index, history["least"]
    layers = (
        Band("Range", days, least.where(history["most"].notna()), history["most"]),
        Line("At least", days, least),
    )
    credit = view.credit(_RANGES, [area], days.max(), _WHY)
    return [Chart("New cases", "Cases in the two weeks to each day", layers, credit, decimals=0)]


def _county_tiles(exact: Topic, view: View) -> list[Tile]:
    return [] if is_mostly_withheld(view, DAILY["cases"], COUNTY_LEVEL) else list(exact.county_tiles(view))


def with_ranges(exact: Topic) -> Topic:
    """Staff's results have no ranges, so for them nothing changes."""
    return replace(
        exact,
        maps=(RANGE_MAP, *exact.maps),
        finding=partial(_finding, exact),
        tiles=partial(_tiles, exact),
        area_blocks=partial(_area_blocks, exact),
        county_tiles=partial(_county_tiles, exact),
    )
