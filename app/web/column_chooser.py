"""Mapping an upload's columns in the browser."""

import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from dash import ALL, Dash, Input, Output, State, dcc, html

from app.errors import UserError
from app.feeds.fields import ADD_OVER, FIGURES, TABLE_FIELDS
from app.feeds.mapping import ColumnMapping, listed, mapping_from
from app.feeds.own.choices import Choices
from app.web.components import card, card_head, field

CHOSEN = "upload-columns"
"""The id of the store that holds what was chosen, once the analyst has asked for it to be used."""
_USUAL = ("date", "county", "disease", "new_cases")
_LABELS = {
    ADD_OVER: "Add up rows that differ in",
    "fips": "FIPS code",
    "area": "County or state",
    "week": "MMWR week",
    "measure": "Measure (names what each row counts)",
    "count": "Figure (of that measure)",
}
_LONGEST_PLACE = 100

# The choice belongs to the files that it was made for, so that it is not used on the next ones.
_GATHER = """(clicks, ids, values, names, contents, rest) => clicks ? {
    rest,
    files: [names, contents.map(each => each.length)],
    chosen: ids.map((id, position) => [id.map, id.key, values[position]]),
} : window.dash_clientside.no_update"""


def chooser(choices: Choices) -> html.Section:
    mapping = choices.mapping
    shown = (
        list(mapping.columns)
        if len(mapping.columns) > 1
        else list(dict.fromkeys([*mapping.columns, *_USUAL]))
    )
    kept = [
        {"label": f"{title}: {label or '(blank)'}", "value": json.dumps([title, label])}
        for title, labels in (_rows(mapping) | choices.labels).items()
        for label in labels
    ]
    rows = [json.dumps([title, label]) for title, labels in _rows(mapping).items() for label in labels]
    place = dcc.Input(
        mapping.constants.get("area", ""), id=_id("constants", "area"), maxLength=_LONGEST_PLACE
    )
    others = [_column(choices, name) for name in TABLE_FIELDS if name not in shown]
    return card(
        card_head(
            "Columns", "Which column holds what. The choice is kept for the next file with these titles."
        ),
        html.Div(
            [
                *(_column(choices, name) for name in shown),
                field("Keep only the rows with", _dropdown(_id("rows", ""), kept, rows, multi=True)),
                field(
                    "County, city or state, if the file names none",
                    html.Label([html.Span("Place", className="visually-hidden"), place]),
                ),
            ],
            className="toolbar",
        ),
        html.Details([html.Summary("Other fields"), html.Div(others, className="toolbar")]),
        dcc.Store(id="upload-rest", data=_rest(mapping)),
        html.P(html.Button("Read it this way", id="upload-map", className="action", type="button")),
        class_name="upload-options column-chooser",
    )


def _rows(mapping: ColumnMapping) -> dict[str, list[str]]:
    return {title: listed(values) for title, values in mapping.rows.items()}


def _rest(mapping: ColumnMapping) -> dict[str, Any]:
    """What the mapping says that has no control here."""
    constants = {name: value for name, value in mapping.constants.items() if name != "area"}
    return {"constants": constants, "places": dict(mapping.places), "values": dict(mapping.values)}


def _id(section: str, key: str) -> dict[str, str]:
    return {"map": section, "key": key, "kind": "control"}


def _column(choices: Choices, name: str) -> html.Div:
    titles, multi = choices.mapping.titles(name), name in (*FIGURES, ADD_OVER)
    label = _LABELS.get(name, name.replace("_", " ").capitalize().replace("Icu", "ICU"))
    value = titles if multi else next(iter(titles), None)
    return field(label, _dropdown(_id("columns", name), choices.titles, value, multi=multi))


def _dropdown(identity: dict[str, str], options: Any, value: Any, *, multi: bool) -> dcc.Dropdown:
    return dcc.Dropdown(options, value, id=identity, multi=multi, placeholder="None")


def chosen_mapping(sent: Mapping[str, Any]) -> ColumnMapping | None:
    """None until a choice has been made for these files."""
    made = sent["columns"]
    if not isinstance(made, dict) or made.get("files") != [sent["names"], list(map(len, sent["contents"]))]:
        return None
    try:
        content: dict[str, Any] = defaultdict(dict, made["rest"])
        for section, key, value in made["chosen"]:
            if section == "rows":
                for title, label in map(json.loads, value or ()):
                    content["rows"].setdefault(title, []).append(label)
            elif value:
                content[section][key] = value
        mapping = mapping_from(content)
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise UserError(f"The columns cannot be read that way: {error}") from None
    return mapping


def add_callbacks(app: Dash) -> None:
    controls = {"map": ALL, "key": ALL, "kind": "control"}
    app.clientside_callback(
        _GATHER,
        Output(CHOSEN, "data"),
        Input("upload-map", "n_clicks"),
        State(controls, "id"),
        State(controls, "value"),
        State("upload", "filename"),
        State("upload", "contents"),
        State("upload-rest", "data"),
        prevent_initial_call=True,
    )
