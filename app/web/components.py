"""Blocks as Dash components. assets/web/*.css gives them their look."""

from collections.abc import Callable, Sequence
from functools import singledispatch
from typing import Any

from dash import dcc, html

from app import blocks
from app.blocks import Article, Cell, Chart, Credit, Key, Map, chart_legends
from app.blocks.crediting import credit_text
from app.blocks.palette import Tone
from app.blocks.words import number
from app.web.figures import CONFIG, chart_figure
from app.web.map_figure import map_figure
from app.web.mount import link_to
from app.web.url_state import UrlState

_TONE_MARKS: dict[Tone, str] = {"good": "●", "bad": "■", "warning": "◆", "neutral": "○", "simulated": "◇"}
_ROWS_BEFORE_SCROLLING = 12
_MOST_WITHOUT_SEARCH = 12


def attributes(**named: Any) -> Any:
    """HTML attributes with hyphens, such as `aria_label`."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def draw_article(article: Article, url: UrlState, controls: Sequence[Any] = ()) -> list[Any]:
    lede = html.P(article.lede, className="lede") if article.lede else None
    head = html.Header([html.H1(article.headline), lede], className="answer")
    return [head, *controls, *(draw(block, url) for block in article.blocks)]


def control(label: str, parameter: str, options: dict[str, str], value: str | None, **more: Any) -> html.Div:
    """A drop-down list that sets one parameter of the URL."""
    more.setdefault("searchable", len(options) > _MOST_WITHOUT_SEARCH)
    choices: Any = [{"label": text, "value": key} for key, text in options.items()]
    dropdown = dcc.Dropdown(choices, value, id={"control": parameter}, clearable=False, **more)
    return field(label, dropdown)


def field(label: str, component: Any, class_name: str = "") -> html.Div:
    caption = html.Span(label, className="field-label")
    return html.Div(
        [caption, component], className=f"field {class_name}", role="group", **attributes(aria_label=label)
    )


def badge(text: str, tone: Tone) -> html.Span:
    mark = html.Span(_TONE_MARKS[tone], className="badge-mark", **attributes(aria_hidden="true"))
    return html.Span([mark, text], className=f"badge {tone}")


def card(head: Any, *body: Any, class_name: str = "") -> html.Section:
    return html.Section([head, *body], className=f"card {class_name}")


def card_head(title: Any, subtitle: str = "") -> html.Header:
    return html.Header([html.H2(title), html.P(subtitle) if subtitle else None], className="card-head")


def card_foot(credit: Credit | None, title: str, url: UrlState) -> html.Footer:
    """The buttons are in assets/web/slide.js and download.js. Only a card with a picture shows the first."""
    buttons = [
        html.Button(
            text, className=f"{name} link-button", type="button", **attributes(aria_label=f"{text}: {title}")
        )
        for name, text in (("save-picture", "Save picture"), ("download", "Download CSV"))
    ]
    return html.Footer([html.P(credit_text(credit, url.view)), html.Div(buttons)], className="card-foot")


def disclosure(key: str, title: str, url: UrlState, content: Callable[[], Sequence[Any]]) -> html.Section:
    """`content` is called only while the URL's `open` names `key`. The button is in assets/web/navigation.js."""
    is_open = url.is_open(key)
    state = attributes(aria_expanded=str(is_open).lower(), data_more=key)
    head = html.H2(html.Button(title, id={"opens": key}, type="button", **state))
    inside = html.Div(list(content()) if is_open else [], id={"more": key}, className="stack")
    return html.Section([head, inside], className="more")


def graph(figure: dict[str, Any], description: str, class_name: str, **more: Any) -> html.Div:
    config: Any = CONFIG | {"topojsonURL": link_to(CONFIG["topojsonURL"])}
    plot = dcc.Graph(figure=figure, config=config, responsive=True, style={"height": "100%"}, **more)
    return html.Div(plot, className=class_name, role="img", **attributes(aria_label=description))


def legend(keys: Sequence[Key], class_name: str = "legend") -> html.Ul:
    def item(key: Key) -> html.Li:
        sample = html.Span(className=f"key {key.kind}", style={"color": key.colour})
        return html.Li(
            [sample, html.Span(key.label), None if key.count is None else html.B(number(key.count))]
        )

    return html.Ul([item(key) for key in keys], className=class_name)


def map_legend(block: Map) -> html.Ul:
    return legend(block.keys(), "legend counted")


@singledispatch
def draw(block: object, url: UrlState) -> Any:
    raise TypeError(f"{type(block).__name__} is not a block")


def _chart_title(chart: Chart, url: UrlState) -> Any:
    return dcc.Link(chart.title, href=url.area_href(chart.area)) if chart.area else chart.title


@draw.register
def _chart(chart: Chart, url: UrlState) -> Any:
    plot = graph(chart_figure(chart), f"Chart: {chart.title}. {chart.unit}.", "plot")
    head = card_head(_chart_title(chart, url), chart.unit)
    return card(
        head,
        plot,
        *map(legend, chart_legends([chart])),
        card_foot(chart.credit, chart.title, url),
        class_name="chart",
    )


@draw.register
def _small_charts(block: blocks.SmallCharts, url: UrlState) -> Any:
    panels = [
        html.Div(
            [
                html.H3(_chart_title(chart, url)),
                graph(chart_figure(chart, small=True), chart.title, "plot small"),
            ]
        )
        for chart in block.charts
    ]
    legends = map(legend, chart_legends(block.charts))
    head = card_head(block.title, block.charts[0].unit)
    return card(
        head, *legends, html.Div(panels, className="multiples"), card_foot(block.credit, block.title, url)
    )


@draw.register
def _map(block: Map, url: UrlState) -> Any:
    plot = graph(map_figure(block, url.view), f"Map: {block.title}", "map" if block.state else "map nation")
    body = html.Div([plot, map_legend(block)], className="map-body")
    return card(card_head(block.title, block.unit), body, card_foot(block.credit, block.title, url))


def _cell_content(cell: str | Cell, url: UrlState) -> Any:
    if isinstance(cell, str):
        return cell
    content: Any = badge(cell.text, cell.tone) if cell.tone else cell.text
    if cell.area:
        content = dcc.Link(content, href=url.area_href(cell.area))
    elif cell.href:
        content = html.A(content, href=cell.href)
    swatch = html.Span(className="key swatch", style={"color": cell.colour}) if cell.colour else None
    return [
        each
        for each in (swatch, content, html.Small(cell.detail) if cell.detail else None)
        if each is not None
    ]


@draw.register
def _table(block: blocks.Table, url: UrlState) -> Any:
    head = card_head(block.title, block.subtitle)
    if not block.rows:
        return card(head, html.P(block.if_empty, className="empty"))
    align = ["number" if position in block.numeric else "" for position in range(len(block.columns))]

    def row(cells: Sequence[str | Cell]) -> html.Tr:
        first, *rest = (_cell_content(cell, url) for cell in cells)
        others = (html.Td(content, className=side) for content, side in zip(rest, align[1:], strict=True))
        is_own = isinstance(cells[0], Cell) and cells[0].area == url.state
        return html.Tr([html.Th(first, scope="row"), *others], className="own" if is_own else "")

    body = []
    for position, cells in enumerate(block.rows):
        if block.groups and block.groups[position] not in block.groups[position - 1 : position]:
            body.append(html.Tr(html.Th(block.groups[position], colSpan=len(cells)), className="group"))
        body.append(row(cells))
    titles = [
        html.Th(title, scope="col", className=side) for title, side in zip(block.columns, align, strict=True)
    ]
    table = html.Table([html.Thead(html.Tr(titles)), html.Tbody(body)])
    frame = (
        "table-frame long" if len(block.rows) > _ROWS_BEFORE_SCROLLING and not block.groups else "table-frame"
    )
    scroller = html.Div(
        table, className=frame, tabIndex="0", role="region", **attributes(aria_label=block.title)
    )
    return card(head, scroller, card_foot(block.credit, block.title, url) if block.downloadable else None)


@draw.register
def _tiles(block: blocks.Tiles, _visit: UrlState) -> Any:
    tiles = [
        html.Li(
            [
                html.P(tile.label, className="tile-label"),
                html.P(tile.value, className="tile-value"),
                badge(tile.badge, tile.tone) if tile.badge else None,
                html.P(tile.detail, className="tile-detail"),
            ],
            className="card tile",
        )
        for tile in block.tiles
    ]
    return html.Ul(tiles, className="tiles compact" if block.compact else "tiles")


@draw.register
def _notice(block: blocks.Notice, _visit: UrlState) -> Any:
    command = html.Code(block.command) if block.command else None
    return html.Div(
        [html.P([html.B(f"{block.title}. "), block.text]), command],
        className=f"notice {block.tone}",
        role="note",
    )


@draw.register
def _prose(block: blocks.Prose, _visit: UrlState) -> Any:
    points = [html.P([html.B(f"{lead} ") if lead else None, text]) for lead, text in block.points]
    return card(card_head(block.title), *points, class_name="prose")


@draw.register
def _heading(block: blocks.Heading, _visit: UrlState) -> Any:
    return html.Header(
        [html.H2(block.text), html.P(block.detail) if block.detail else None], className="section-head"
    )


@draw.register
def _row(block: blocks.Row, url: UrlState) -> Any:
    return html.Div(
        [draw(each, url) for each in block.blocks], className="row with-aside" if block.has_aside else "row"
    )


@draw.register
def _more(block: blocks.More, url: UrlState) -> Any:
    return disclosure(block.key, block.title, url, lambda: [draw(each, url) for each in block.blocks])
