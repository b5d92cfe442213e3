"""Indicators that can be mapped, and their maps."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from app.blocks import Credit, Map, Notice
from app.blocks.flags import flag_labels, rests_on
from app.blocks.palette import NO_DATA, WITHHELD, Shade
from app.blocks.view import Series, View
from app.blocks.withheld import is_mostly_withheld, withheld_areas
from app.blocks.words import as_of, long_date, number, plural
from app.geography.areas import counties_of
from app.geography.cities import CITY
from app.observations import COUNTY_LEVEL
from indicators.arrays import Integers

Classed = dict[str, dict[str, Any]]
"""By area: `name`, `shade`, `notes` and an indicator's figures."""


@dataclass(frozen=True)
class Figure:
    """A number shown beside an area's class."""

    column: str
    label: str
    decimals: int = 0
    signed: bool = False

    def text(self, value: float) -> str:
        return number(value, self.decimals, signed=self.signed)


def _last_result(_view: View, rows: pd.DataFrame) -> pd.Timestamp:
    return rows["date"].max()


@dataclass(frozen=True)
class MapIndicator:
    key: str
    """As in the URL."""
    title: str
    unit: str
    series: Series
    shades: Sequence[Shade]
    """Always in the legend."""
    classify: Callable[[pd.DataFrame], Sequence[Shade]]
    """For rows of the series that have a result. A shade not in `shades` is listed only where it occurs."""
    figures: Sequence[Figure]
    """Tables are sorted by the first."""
    headline: Callable[[pd.DataFrame, str], str] = lambda _rows, _of_all: ""
    """From those rows and a phrase such as "of Georgia's 159 counties", a sentence for the page Counties."""
    note: str = ""
    data_end: Callable[[View, pd.DataFrame], pd.Timestamp] = _last_result
    """The last day of the data behind those rows, which need not be the day of their results."""
    needs: str = ""
    """A column that must hold something, for one of the areas, before the map is offered."""

    def has_data(self, view: View, areas: Collection[str]) -> bool:
        """On any day."""
        return view.has(self.series, areas) and not (
            self.needs and view.for_any_day(_areas_with, self.series.table, self.needs).isdisjoint(areas)
        )


def _areas_with(view: View, name: str, column: str) -> set[str]:
    table = view.table(name)
    return (
        set() if table is None or column not in table else set(table["area"][table[column].notna()].unique())
    )


def shades_at(shades: Sequence[Shade], positions: Integers) -> list[Shade]:
    return [shades[position] for position in positions]


def by_upper_bounds(values: pd.Series, bounds: Sequence[float], shades: Sequence[Shade]) -> list[Shade]:
    """Each class includes its upper bound; the last shade takes all above."""
    return shades_at(shades, np.searchsorted(bounds, values.to_numpy(), side="left"))


def classed_areas(
    indicator: MapIndicator, rows: pd.DataFrame, names: Mapping[str, str], withheld: Collection[str] = ()
) -> Classed:
    """For all in `names`."""
    columns = [figure.column for figure in indicator.figures]
    blank = dict.fromkeys(columns, np.nan)
    classed = {
        area: blank | {"name": name, "shade": WITHHELD if area in withheld else NO_DATA, "notes": ""}
        for area, name in names.items()
    }
    if rows.empty:
        return classed
    days, codes = np.unique(rows["date"].to_numpy(), return_inverse=True)
    dated = [as_of(pd.Timestamp(day), pd.Timestamp(days[-1])) for day in days]
    flags = rows["flags"].tolist() if "flags" in rows else [0] * len(rows)
    figures = {column: rows[column].to_numpy(float).tolist() for column in columns if column in rows}
    for position, (area, shade) in enumerate(zip(rows.index.tolist(), indicator.classify(rows), strict=True)):
        if area in classed:
            notes = "; ".join(filter(None, (dated[codes[position]], flag_labels(flags[position]))))
            classed[area] |= {column: values[position] for column, values in figures.items()}
            classed[area] |= {"shade": shade, "notes": notes}
    return classed


def map_of(indicator: MapIndicator, classed: Classed, state: str | None, level: str, credit: Credit) -> Map:
    figures = indicator.figures[:2]
    details = [
        [
            row["name"],
            row["shade"].label,
            *(
                f"{each.label}: {each.text(row[each.column])}"
                for each in figures
                if not isnan(row[each.column])
            ),
            *([row["notes"]] if row["notes"] else []),
        ]
        for row in classed.values()
    ]
    shades = [row["shade"] for row in classed.values()]
    legend = list(dict.fromkeys([*indicator.shades, *sorted(set(shades), key=lambda shade: shade.label)]))
    return Map(indicator.title, indicator.unit, state, level, list(classed), shades, details, legend, credit)


@dataclass(frozen=True)
class Mapped:
    rows: pd.DataFrame
    classed: Classed
    map: Map


def _latest_at(view: View, series: Series, level: str) -> pd.DataFrame:
    return view.latest(series, view.areas_at(level))


def state_map(view: View, indicator: MapIndicator, level: str, within: Collection[str] = ()) -> Mapped:
    """Only the areas `within` are drawn, if they are all that have data."""
    rows = view.once(_latest_at, indicator.series, level)
    is_local = within and len(rows) and rows.index.isin(within).all()
    shown = sorted(within) if is_local else areas_to_draw(view, level, rows.index)
    names = {area: view.name(area) for area in shown}
    classed = classed_areas(indicator, rows, names, withheld_areas(view, indicator.series))
    through = indicator.data_end(view, rows) if len(rows) else None
    estimated = rests_on(rows).max()
    lag = f" The latest estimates are for {long_date(estimated)}." if through and estimated < through else ""
    credit = view.credit(indicator.series, shown, through, f"{indicator.note}{lag}".strip())
    return Mapped(rows, classed, map_of(indicator, classed, view.state, level, credit))


def is_current(view: View, indicator: MapIndicator, level: str) -> bool:
    rows = view.once(_latest_at, indicator.series, level)
    return len(rows) > 0 and not view.is_stale(indicator.series, indicator.data_end(view, rows))


def stale_map_notice(view: View, indicator: MapIndicator, block: Map) -> list[Notice]:
    """Counties often come from another source than the state, and can be years behind it."""
    what = f"These figures for {plural(view.noun(block.level))}"
    return view.stale_notice(indicator.series, block.credit.through, what) if block.credit.through else []


def is_divided(view: View, level: str = COUNTY_LEVEL) -> bool:
    """The District of Columbia's one county would only repeat the whole, and one city divides nothing."""
    return level not in (COUNTY_LEVEL, CITY) or len(view.areas_at(level)) > 1


def is_worth_mapping(view: View, indicator: MapIndicator, level: str, leading: str) -> bool:
    """A map of the leading area alone would add nothing to its figures, nor would one that is mostly withheld."""
    areas = view.once(_latest_at, indicator.series, level).index
    is_telling = areas.tolist() != [leading] and not is_mostly_withheld(view, indicator.series, level)
    return indicator.has_data(view, areas) and is_current(view, indicator, level) and is_telling


def areas_to_draw(view: View, level: str, with_data: pd.Index) -> list[str]:
    """Where old and new county codes overlap, those of the vintage that has the data."""
    areas = view.areas_at(level)
    if level != COUNTY_LEVEL:
        return areas
    one_vintage = {*counties_of(view.state, with_data if len(with_data) else areas), *with_data}
    return [area for area in areas if area in one_vintage]
