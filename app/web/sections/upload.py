"""Uploading: choose files, see what they would change, then store them."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html
from dash.exceptions import PreventUpdate

from app.blocks import Heading, Notice
from app.blocks.words import joined
from app.briefing.preview import recognised, would_change
from app.errors import UserError
from app.geography.areas import full_name
from app.observations import COVID
from app.pipeline.load import store_files
from app.pipeline.preview import Preview, preview_files
from app.store.snapshot import Snapshot
from app.web import column_chooser, refreshing
from app.web.access import changes, may_change
from app.web.access.changing import require_analyst
from app.web.access.gate import MEGABYTE
from app.web.components import attributes, card, card_head, draw, field
from app.web.site import current_site
from app.web.uploads import Upload, choices, received_on, too_large, upload_of
from app.web.url_state import UrlState, url_state

_SENT = {
    "contents": ("upload", "contents"),
    "columns": (column_chooser.CHOSEN, "data"),
    "received": ("upload-received", "date"),
    **{key: (f"upload-{key}", "value") for key in choices("")},
}
_BESIDE = {"names": State("upload", "filename"), "search": State("url", "search")}


def render(url: UrlState) -> list[Any]:
    if not may_change():
        return []
    limit = url.site.settings.upload_megabytes
    prompt = [
        html.Button("Choose files", className="action", type="button"),
        html.Span(f"or drop them here: CSV, Excel, Parquet or JSON, up to {limit} MB"),
    ]
    zone = html.Div(
        dcc.Upload(
            prompt, id="upload", multiple=True, className="drop-zone", className_active="drop-zone over"
        ),
        **attributes(
            data_most_bytes=limit * MEGABYTE, data_too_large=too_large(limit)
        ),  # see assets/web/access.js
    )
    options = [
        field(
            label,
            _dropdown(
                key,
                allowed,
                url.disease if key == "disease" and url.disease != COVID else next(iter(allowed)),
            ),
        )
        for key, (label, allowed) in choices(full_name(url.state)).items()
    ]
    picker = dcc.DatePickerSingle(
        id="upload-received", placeholder="Its last date", display_format="MMM D, YYYY", clearable=True
    )
    more = html.Details(
        [
            html.Summary("How to read it"),
            html.Div([*options, field("Received", picker)], className="toolbar"),
        ],
        className="upload-options",
    )
    return [
        draw(Heading("Upload", "Nothing is stored until you have seen what would change, and agreed."), url),
        card(zone, more),
        dcc.Store(id=column_chooser.CHOSEN),
        html.Div(id="upload-preview", className="stack", role="status"),
    ]


def _dropdown(key: str, allowed: dict[str, str], value: str) -> dcc.Dropdown:
    options: Any = [{"label": text, "value": each} for each, text in allowed.items()]
    return dcc.Dropdown(options, value, id=f"upload-{key}", clearable=False, searchable=False)


def _previews(url: UrlState, upload: Upload, sent: dict[str, Any]) -> list[Preview]:
    today = url.site.settings.today()
    return preview_files(url.site.store, upload.read(), received_on(sent["received"], today), today)


def _preview(url: UrlState, sent: dict[str, Any]) -> list[Any]:
    """A table of the department's own comes with a choice of its columns, whether or not it could be read."""
    upload, previews = upload_of(url, sent), []
    try:
        previews = _previews(url, upload, sent)
        drawn = _draw_previews(url, previews)
    except UserError as error:
        drawn = _refusal(url, error)
    if choices := upload.choices([each.file for each in previews]):
        drawn.insert(max(len(previews), 1), column_chooser.chooser(choices))
    return drawn


def _agreement(url: UrlState, previews: list[Preview]) -> list[Any]:
    """What the analyst agrees to: these contents and dates, on top of these loads."""
    return [Snapshot(url.site.store).load_ids, [f"{each.digest} {each.received}" for each in previews]]


def _facts(facts: list[tuple[str, str]]) -> html.Dl:
    return html.Dl(
        [part for label, text in facts for part in (html.Dt(label), html.Dd(text))], className="facts"
    )


def _draw_previews(url: UrlState, previews: list[Preview]) -> list[Any]:
    rows = [
        html.Div(
            [
                card(card_head("What was recognised", each.file.name), _facts(recognised(each))),
                card(
                    card_head("What would change", "Against what this source has given so far"),
                    _facts(would_change(each)),
                ),
            ],
            className="row",
        )
        for each in previews
    ]
    if all(each.stored_as for each in previews):
        return rows
    button = html.Button("Store and refresh", id="upload-store", className="action", type="button")
    agreed = dcc.Store(id="upload-agreed", data=_agreement(url, previews))
    return [*rows, html.Div([agreed, html.P(button)], id="upload-outcome", className="stack")]


def _store(url: UrlState, sent: dict[str, Any]) -> list[Any]:
    previews = _previews(url, upload_of(url, sent), sent)
    if _agreement(url, previews) != sent["agreed"]:
        raise UserError(
            "The files, the options or the store have changed since this preview. Reload the page."
        )
    files, today = [each.file for each in previews], url.site.settings.today()
    loaded = store_files(url.site.store, files, received_on(sent["received"], today), today=today)
    names = joined([f"{each.name} is load {each.load.id}" for each in loaded])
    states = {state for each in loaded for state in each.load.summary["states"]}
    return [
        draw(Notice("Stored", f"{names}.", "good"), url),
        *refreshing.start_refresh(url, states, "upload"),
    ]


def _refusal(url: UrlState, error: UserError) -> list[Any]:
    return [draw(Notice("Nothing was stored", str(error), "bad"), url)]


def add_callbacks(app: Dash) -> None:
    refreshing.add_callbacks(app)
    column_chooser.add_callbacks(app)

    @app.callback(
        Output("upload-preview", "children"),
        inputs={key: Input(*source) for key, source in _SENT.items()} | _BESIDE,
        prevent_initial_call=True,
    )
    def preview_upload(**sent: Any) -> list[Any]:
        require_analyst()
        if not sent["contents"]:
            raise PreventUpdate
        url = url_state(current_site(), sent["search"])
        try:
            return _preview(url, sent)
        except UserError as error:
            return _refusal(url, error)

    @app.callback(
        Output("upload-outcome", "children"),
        inputs={"clicks": Input("upload-store", "n_clicks"), "agreed": State("upload-agreed", "data")}
        | {key: State(*source) for key, source in _SENT.items()}
        | _BESIDE,
        running=[(Output("upload-store", "disabled"), True, True)],
        prevent_initial_call=True,
    )
    @changes("Asked for a refresh")
    def store_upload(**sent: Any) -> list[Any]:
        if not sent["clicks"]:
            raise PreventUpdate
        url = url_state(current_site(), sent["search"])
        try:
            return _store(url, sent)
        except UserError as error:
            return _refusal(url, error)
