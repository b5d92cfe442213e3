"""One area's published share of visits, and the state's health service areas side by side."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from app.blocks import Block, Cell, Chart, Credit, Layer, Line, SmallCharts, Strip, Table
from app.blocks.activity import NO_LEVEL, activities, activity_of
from app.blocks.classes import PERIODS_SHOWN
from app.blocks.lookup import records
from app.blocks.palette import NO_DATA, Shade
from app.blocks.seasons import seasons_chart
from app.blocks.signal import LEVEL_SHADES
from app.blocks.view import Series, View
from app.blocks.words import counted, joined, long_date, plural, short_date
from app.feeds.visits import LIMITED, SERVICE_AREAS
from app.geography.areas import is_county
from app.observations import COUNTY_LEVEL
from app.subjects.visits.panels import MOST_PANELS
from app.subjects.visits.published import maps


def published_credit(view: View, series: Series, area: str, through: pd.Timestamp) -> Credit:
    note = "For the county's health service area." if is_county(area) else ""
    return view.credit(series, [area], through, note)


def _chart(view: View, series: Series, area: str, title: str) -> Chart | None:
    shown = view.history(series, area).tail(PERIODS_SHOWN[series.cadence])
    if (through := shown["percent"].last_valid_index()) is None:
        return None
    layers: list[Layer] = [Line("Percent of visits", shown.index, shown["percent"])]
    unit = f"{maps.UNIT}, by {series.cadence}"
    if shown["rating"].notna().any():
        shades = [each.level_shade for each in activities(shown)]
        layers.append(Strip("Level", shown.index, shades, [*LEVEL_SHADES.values(), NO_LEVEL]))
        unit += "; the band shows the level"
    elif shown["trend"].notna().any():
        shades = [maps.TREND_SHADES.get(label, NO_DATA) for label in shown["trend"]]
        layers.append(Strip("CDC's trend", shown.index, shades, [*maps.TREND_SHADES.values(), NO_DATA]))
        unit += "; the band shows CDC's trend"
    return Chart(title, unit, layers, published_credit(view, series, area, through), maps.DECIMALS)


def weekly_chart(view: View, area: str) -> Chart | None:
    return _chart(view, maps.WEEKLY, area, f"Emergency visits for {view.disease_name}")


def daily_chart(view: View, area: str) -> Chart | None:
    return _chart(view, maps.DAILY, area, f"Daily emergency visits for {view.disease_name}")


def comparable_weeks(history: pd.DataFrame) -> pd.Series:
    """The percentages, without those that CDC calls limited."""
    return history["percent"].mask(history["trend"] == LIMITED)


def published_seasons_chart(view: View, area: str) -> Chart | None:
    history = view.history(maps.WEEKLY, area)
    if history.empty:
        return None
    weeks = comparable_weeks(history)
    credit = published_credit(view, maps.WEEKLY, area, weeks.last_valid_index())
    return seasons_chart(weeks, "Emergency visits against past seasons", maps.UNIT, credit, maps.DECIMALS)


def service_areas(view: View) -> dict[str, str]:
    """Their names, by county. Empty if the file did not give them."""
    links = view.table(SERVICE_AREAS)
    return {} if links is None else links.set_index("area")["service_area"].dropna().to_dict()


def service_area_blocks(view: View) -> list[Block]:
    """A table of all, and charts of the most populous. Each is shown once, through its largest county."""
    rows = view.latest(maps.WEEKLY, view.areas_at(COUNTY_LEVEL))
    if rows.empty:
        return []
    rows = rows.join(view.areas[["name", "population"]]).sort_values("population", ascending=False)
    rows["service_area"] = pd.Series(service_areas(view), rows.index, object).fillna(rows["name"])
    members = rows.groupby("service_area")
    counties = rows["name"].to_numpy()
    listed = {name: joined(sorted(counties[positions])) for name, positions in members.indices.items()}
    rows = rows.assign(
        members=rows["service_area"].map(listed), residents=members["population"].transform("sum")
    ).drop_duplicates("service_area")
    credit = view.credit(maps.WEEKLY, rows.index, rows["date"].max(), maps.SERVICE_AREA_NOTE)
    return [*_panels(view, rows, credit), _table(view, rows, credit)]


def _panels(view: View, rows: pd.DataFrame, credit: Credit) -> list[SmallCharts]:
    largest = rows.nlargest(MOST_PANELS, "residents")
    charts = [
        replace(chart, title=name, area=county)
        for county, name in largest["service_area"].items()
        if (chart := weekly_chart(view, county))
    ]
    title = "The largest health service areas" if len(largest) < len(rows) else "Each health service area"
    return (
        [SmallCharts(title, charts, replace(credit, note="Each panel has its own scale."))] if charts else []
    )


def _table(view: View, rows: pd.DataFrame, credit: Credit) -> Table:
    week = rows["date"].max()
    classes: dict[str, Callable[[dict[str, Any]], Shade]] = {
        title: shade_of
        for title, column, shade_of in (
            ("Level", "rating", lambda row: maps.RATING_SHADES.get(row["rating"], NO_DATA)),
            ("Direction", "way", lambda row: activity_of(row).way_shade),
            ("CDC's trend", "trend", lambda row: maps.TREND_SHADES.get(row["trend"], NO_DATA)),
        )
        if column in rows and rows[column].notna().any()
    }

    def cells(county: str, row: dict[str, Any]) -> list[str | Cell]:
        shades = (shade_of(row) for shade_of in classes.values())
        return [
            Cell(row["service_area"], area=county, detail=row["members"]),
            Cell(
                maps.percent_text(row["percent"]),
                detail=f"As of {short_date(row['date'])}" if row["date"] < week else "",
            ),
            maps.percent_text(row["week_before"]),
            *(Cell(shade.label, tone=shade.tone) for shade in shades),
        ]

    return Table(
        "Health service areas, highest share first",
        [f"Area and its {plural(view.noun(COUNTY_LEVEL))}", "Share of visits", "The week before", *classes],
        [cells(county, row) for county, row in records(rows.sort_values("percent", ascending=False))],
        (1, 2),
        f"{counted(len(rows), 'area')} with data, in the week ending {long_date(week)}",
        credit,
    )
