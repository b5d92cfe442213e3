"""The map of any indicator, with its table. Moving the date patches both in place."""

from dataclasses import dataclass
from typing import Any

import dash_ag_grid as dag
import pandas as pd
from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html
from flask import Blueprint, Response, abort, request

from app.blocks import Article, Notice
from app.blocks.maps import MapIndicator, Mapped, is_current, state_map
from app.blocks.topic import map_indicators
from app.blocks.view import View
from app.blocks.words import capitalised, long_date, plural
from app.briefing.counties import counties_article
from app.web.access.gate import open_to
from app.web.components import card, card_foot, card_head, control, draw_article, field, graph, map_legend
from app.web.map_figure import map_figure
from app.web.page import Page, drawn_as_json, from_results_alone
from app.web.site import current_site
from app.web.url_state import UrlState, url_state

routes = Blueprint("counties", __name__)

_PATH = "/counties"
_EPOCH = pd.Timestamp(0)
_GRID_OPTIONS = {
    "theme": {"function": "statepulseTheme(themeQuartz)"},
    "animateRows": False,
    "suppressMovableColumns": True,
    "suppressFieldDotNotation": True,
    "ensureDomOrder": True,
    "rowHeight": 38,
    "rowSelection": {"mode": "singleRow", "checkboxes": False},
}


@dataclass(frozen=True)
class _Choice:
    view: View
    level: str
    indicators: list[MapIndicator]
    indicator: MapIndicator
    mapped: Mapped


def _mappable_levels(view: View) -> list[str]:
    return [level for level in view.mappable_levels() if map_indicators(view, level)]


def _choose(url: UrlState, view: View) -> _Choice | None:
    levels = _mappable_levels(view)
    if not levels:
        return None
    level = url.query["level"] if url.query.get("level") in levels else levels[0]
    indicators = map_indicators(view, level)
    asked = (each for each in indicators if each.key == url.query.get("indicator"))
    current = (each for each in indicators if is_current(view, each, level))
    indicator = next(asked, None) or next(current, indicators[0])
    return _Choice(view, level, indicators, indicator, state_map(view, indicator, level))


def _render(url: UrlState, view: View) -> list[Any]:
    choice = _choose(url, view)
    if choice is None:
        text = "This page needs a file with figures by county, such as USAFacts' or one of your own."
        notice = Notice("No county data", text, "neutral", "statepulse load FILE && statepulse refresh")
        headline = f"There are no {view.disease_name} figures by county for {view.state_name}."
        return draw_article(Article(headline, blocks=[notice]), url)

    parts, block = _changing_parts(url, choice), choice.mapped.map
    controls = [
        control(
            "Show",
            "indicator",
            {each.key: each.title for each in choice.indicators},
            choice.indicator.key,
            maxHeight=420,
        )
    ]
    if len(levels := _mappable_levels(view)) > 1:
        controls.append(
            control("By", "level", {level: capitalised(view.noun(level)) for level in levels}, choice.level)
        )
    slider = dcc.Slider(
        id="day",
        **_slider_range(choice),
        value=(view.day - _EPOCH).days,
        step=1,
        included=False,
        allow_direct_input=False,
        updatemode="mouseup",
        tooltip={"transform": "dayLabel"},
    )
    plot = graph(
        map_figure(block, url.view),
        "Map of the figures in the table",
        "map",
        id="county-map",
        clear_on_unhover=True,
    )
    grid = dag.AgGrid(
        id="county-table",
        columnDefs=_columns(choice),
        rowData=parts["rows"],
        getRowId="params.data.area",
        defaultColDef={"resizable": False, "wrapHeaderText": True, "autoHeaderHeight": True},
        dashGridOptions=_GRID_OPTIONS,
        style={"height": "100%"},
    )
    noun = view.noun(choice.level)
    return [
        html.Div(parts["answer"], id="county-answer"),
        html.Div([*controls, field("Move the date", slider, "slider")], className="toolbar"),
        html.Div(
            [
                card(
                    card_head(block.title, block.unit),
                    html.Div([plot, html.Div(parts["legend"], id="county-legend")], className="map-body"),
                    html.Div(parts["foot"], id="county-foot"),
                ),
                card(
                    card_head(
                        f"All {plural(noun)}", f"Sort by any column. Choose a {noun} to open its page."
                    ),
                    html.Div(grid, className="grid-frame"),
                    class_name="grid-card",
                ),
            ],
            className="row explorer",
        ),
    ]


def _changing_parts(url: UrlState, choice: _Choice) -> dict[str, Any]:
    block, classed = choice.mapped.map, choice.mapped.classed
    order = {shade: position for position, shade in enumerate(block.legend)}
    rows = [
        {name: value for name, value in row.items() if name != "shade"}
        | {"area": area, "label": shade.label, "colour": shade.colour, "order": order[shade]}
        for (area, row), shade in zip(classed.items(), block.shades, strict=True)
    ]
    return {
        "answer": draw_article(counties_article(choice.view, choice.indicator, choice.mapped), url),
        "legend": map_legend(block),
        "foot": card_foot(block.credit, block.title, url),
        "rows": rows,
    }


def _on_another_date(url: UrlState, view: View) -> dict[str, Any]:
    choice = _choose(url, view) or abort(404)
    figure, day = map_figure(choice.mapped.map, view), (view.day - _EPOCH).days
    return _changing_parts(url, choice) | {"figure": figure, "day": day}


def _name_width(choice: _Choice) -> int:
    """Room for the longest name, as far as a phone allows."""
    return min(max(140, 44 + 8 * max(len(row["name"]) for row in choice.mapped.classed.values())), 210)


def _columns(choice: _Choice) -> list[dict[str, Any]]:
    name = {
        "field": "name",
        "headerName": capitalised(choice.view.noun(choice.level)),
        "cellRenderer": "AreaLink",
    }
    figures = [
        {
            "field": figure.column,
            "headerName": figure.label,
            "type": "rightAligned",
            "valueFormatter": {
                "function": f"figureText(params.value, {figure.decimals}, {int(figure.signed)})"
            },
            "sortingOrder": ["desc", "asc"],
            "minWidth": 92,
            "flex": 1,
        }
        for figure in choice.indicator.figures
    ]
    figures[0] |= {"initialSort": "desc", "minWidth": 104}
    return [
        name | {"pinned": "left", "width": _name_width(choice)},
        figures[0],
        {"field": "order", "headerName": "Class", "cellRenderer": "ClassLabel", "minWidth": 240, "flex": 2},
        *figures[1:],
        {"field": "notes", "headerName": "Data notes", "minWidth": 220, "flex": 2, "tooltipField": "notes"},
    ]


def _slider_range(choice: _Choice) -> dict[str, Any]:
    view = choice.view
    sources = view.sources[view.sources["measure"] == choice.indicator.series.measure]
    sources = sources[sources["area"].isin(view.areas_at(choice.level))]
    ends = min(sources["first_date"].min(), view.day), max(sources["last_date"].max(), view.day)
    first, last = ((day - _EPOCH).days for day in ends)
    return {"min": first, "max": last, "marks": {first: long_date(ends[0]), last: long_date(ends[1])}}


@routes.get("/counties.json")
@open_to("public")
def figures_on_a_date() -> Response:
    url = url_state(current_site(), request.query_string.decode(errors="replace"))
    return Response(drawn_as_json(_on_another_date, url, url.view or abort(404)), mimetype="application/json")


def _add_callbacks(app: Dash) -> None:
    """They are in assets/web/counties.js."""
    indicator, shown = State({"control": "indicator"}, "value"), State("shown", "data")
    for function, *arguments in (
        (
            "followDate",
            Output("day", "value"),
            Input("url", "search"),
            indicator,
            State("day", "value"),
            shown,
        ),
        ("followSlider", Input("day", "value"), indicator, shown),
        ("showRow", Input("county-map", "hoverData")),
    ):
        app.clientside_callback(
            ClientsideFunction("counties", function), *arguments, prevent_initial_call=True
        )


PAGE = Page(
    20,
    _PATH,
    "Counties",
    "Where?",
    from_results_alone(_render),
    ("date",),
    _add_callbacks,
    is_usual=True,
    is_offered=lambda url: url.view is not None and bool(url.view.for_any_day(_mappable_levels)),
)
