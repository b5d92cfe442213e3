"""Emergency visits, where a feed gives only percentages."""

from dataclasses import replace

import pandas as pd

from app.blocks import Block, Chart, Heading, Notice, Tile, in_pairs
from app.blocks.activity import METHODS, activity_of
from app.blocks.maps import is_divided
from app.blocks.seasons import seasons_sentences
from app.blocks.topic import Topic
from app.blocks.view import Series, View
from app.blocks.words import capitalised, joined, long_date, plural, short_date
from app.feeds.visits import LIMITED
from app.geography.areas import is_county
from app.observations import COUNTY_LEVEL
from app.subjects.visits.activity import published_signal
from app.subjects.visits.article import CHAPTER
from app.subjects.visits.published import maps
from app.subjects.visits.published.charts import (
    comparable_weeks,
    daily_chart,
    published_seasons_chart,
    service_areas,
    weekly_chart,
)
from app.subjects.visits.published.summary import DIRECTIONS, PUBLISHED_LINES
from indicators.trends.direction import Way

_LIMITED_TEXT = (
    "CDC marks this area's data as limited, and gives no level or trend. A low percentage may not mean "
    "little disease."
)


def _current(view: View, area: str) -> tuple[Series, pd.Series] | None:
    """The week's figure is steadier than a day's, and has CDC's labels."""
    for series in (maps.WEEKLY, maps.DAILY):
        if area in view.current(series).index:
            return series, view.current(series).loc[area]
    return None


def _cdc_trend(row: pd.Series, way: Way) -> str:
    if row["trend"] not in DIRECTIONS:
        return ""
    change = row["percent"] - row["week_before"]
    lags = {
        "Increasing": change < 0,
        "Decreasing": change > 0,
        "No Change": way in (Way.RISING, Way.FALLING),
    }[row["trend"]]
    why = "; it comes from a smoothed curve, which lags at a turn" if lags else ""
    return f"CDC's trend is “{row['trend'].lower()}”{why}."


def _finding(view: View, area: str) -> list[str]:
    if (current := _current(view, area)) is None:
        return []
    series, row = current
    place = ("the health service area of " if is_county(area) else "") + view.full_name(area)
    when = f"{'in the week ending' if series == maps.WEEKLY else 'on'} {long_date(row['date'])}"
    before = (
        ""
        if pd.isna(row["week_before"])
        else f", against {maps.percent_text(row['week_before'])} a week before"
    )
    share, disease = maps.percent_text(row["percent"]), view.disease_name
    if row["trend"] == LIMITED:
        return [f"CDC has only limited data on emergency visits for {disease} in {place}."]

    history = view.history(series, area)
    found, is_weekly = activity_of(row, history), series == maps.WEEKLY
    # One day's figure is no headline for the direction of its week.
    leads = is_weekly and bool(found.predicate())
    sentences = (
        [
            f"Emergency visits for {disease} in {place} {found.predicate()}.",
            f"They were {share} of all visits {when}{before}.",
        ]
        if leads
        else [f"In {place}, {share} of emergency visits were for {disease} {when}{before}."]
    )
    seasons = seasons_sentences(comparable_weeks(history), maps.percent_text) if is_weekly else []
    # The first of them speaks of the figure just given.
    sentences += [
        *seasons[:1],
        _cdc_trend(row, found.way),
        found.level_sentence(is_named=leads),
        *seasons[1:],
    ]
    sentences += [found.holiday_caution(row["date"])] if is_weekly else []
    return list(filter(None, sentences))


def _tiles(view: View, area: str) -> list[Tile]:
    tiles = []
    if current := _current(view, area):
        series, row = current
        found, theirs = activity_of(row), maps.TREND_SHADES.get(row["trend"])
        label = f"Emergency visits, {'week to ' if series == maps.WEEKLY else ''}{short_date(row['date'])}"
        details = (
            f"Of all visits, for {view.disease_name}",
            found.detail,
            f"CDC's trend: {theirs.label.lower()}" if theirs else "",
        )
        tile = Tile(label, maps.percent_text(row["percent"]), ". ".join(filter(None, details)))
        shade = found.way_shade if found.way and series == maps.WEEKLY else None
        shade = theirs if row["trend"] == LIMITED else shade
        tiles.append(replace(tile, badge=shade.label, tone=shade.tone) if shade else tile)
    return [*tiles, *_county_tile(view)] if area == view.state else tiles


def _county_tile(view: View) -> list[Tile]:
    rows = view.current(maps.WEEKLY)
    is_wanted = ~maps.lacks_latest_week(rows) & (rows.index != view.state)
    ways = [way for way in rows["way"][is_wanted].tolist() if way > Way.UNKNOWN] if "way" in rows else []
    if not ways or not is_divided(view):
        return []
    label = f"{capitalised(plural(view.noun(COUNTY_LEVEL)))} with rising visits"
    detail = f"Of those that can be judged, by health service area. Falling in {ways.count(Way.FALLING)}"
    return [Tile(label, f"{ways.count(Way.RISING)} of {len(ways)}", detail)]


def _charts(view: View, area: str) -> list[Chart]:
    return [
        chart for make in (weekly_chart, published_seasons_chart, daily_chart) if (chart := make(view, area))
    ]


def _panel(view: View, area: str) -> Chart | None:
    chart = weekly_chart(view, area)
    return chart and replace(chart, unit=f"{chart.unit}. {maps.SERVICE_AREA_NOTE}")


def _about(view: View, area: str) -> str:
    about = "CDC publishes percentages without counts. The direction is ours."
    if not is_county(area):
        return about
    names = view.for_any_day(service_areas)
    if area not in names:
        return f"These figures are those of its health service area. {about}"
    sharing = (county for county, name in names.items() if name == names[area] and county != area)
    others = sorted(view.name(county) for county in sharing if county in view.areas.index)
    shared = f", shared with {joined(others)}" if others else ""
    return f"These figures are those of hospitals in its health service area ({names[area]}){shared}. {about}"


def _area_blocks(view: View, area: str) -> list[Block]:
    charts = _charts(view, area)
    if not charts:
        return []
    notices = []
    for series in (maps.WEEKLY, maps.DAILY):
        if (row := view.latest_row(series, area)) is not None:
            what = f"{'Weekly' if series == maps.WEEKLY else 'Daily'} shares of visits"
            notices += view.stale_notice(series, row["date"], what)
            if row["trend"] == LIMITED:
                notices.append(Notice("Limited data", _LIMITED_TEXT))
    return [Heading("Emergency visits, as published by CDC", _about(view, area)), *notices, *in_pairs(charts)]


PUBLISHED_TOPIC = Topic(
    31,
    {
        maps.WEEKLY.measure: "weekly shares of emergency visits",
        maps.DAILY.measure: "daily shares of emergency visits",
    },
    (maps.RATING_MAP, maps.DIRECTION_MAP, maps.TREND_MAP, maps.PERCENT_MAP),
    _finding,
    _tiles,
    PUBLISHED_LINES,
    state_charts=lambda view: _charts(view, view.state),
    area_blocks=_area_blocks,
    panel=_panel,
    chapter=CHAPTER,
    signal=published_signal,
    methods=(
        (
            "Published shares of visits.",
            "Percentages without counts cannot be added up, so regions have none. "
            f"{maps.SERVICE_AREA_NOTE} As at CDC, its level is on the state's scale. "
            "A season runs from October to September.",
        ),
        *METHODS,
    ),
)
