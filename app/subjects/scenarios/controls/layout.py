"""The Scenarios page: the comparison under its pickers, or beside the editor."""

from dataclasses import replace
from typing import Any

from dash import dcc, html

from app.blocks import Article, Notice
from app.geography.areas import counties_of, states
from app.observations import COVID
from app.subjects.scenarios.catalogue import listed_scenarios
from app.subjects.scenarios.compared import area_name, distinct_titles
from app.subjects.scenarios.controls.editor import beside, editor
from app.subjects.scenarios.controls.results import StudyRuns
from app.subjects.scenarios.controls.selection import ALL, EDIT, NONE, SHOW, Selection
from app.subjects.scenarios.page import STUDY_PARAMETERS
from app.subjects.scenarios.request import Request
from app.subjects.scenarios.simulator.files import STUDY_SCENARIOS
from app.web.access import may_change
from app.web.components import control, draw, draw_article, field
from app.web.url_state import UrlState

_SLOT_LABELS = {
    "baseline": "Baseline",
    "second": "Second scenario",
    "third": "Third scenario",
    "fourth": "Fourth scenario",
}


def render(url: UrlState) -> list[Any]:
    if states()[url.state].is_territory:
        lede = "The simulator's built-in population covers the 50 states and DC."
        article = Article(f"{states()[url.state].name} cannot be simulated.", lede)
        return draw_article(article, url, [html.Div(_state_picker(url), className="toolbar")])
    runs = StudyRuns(url)
    selection, (answer, status, results, unseen) = runs.selection, runs.parts()
    unknown = Notice(
        "A scenario in this link is not known here",
        "It is left out. The link may be from another installation.",
    )
    edited = selection.edited
    head = [*([draw(unknown, url)] if selection.has_unknown else []), answer]
    if url.disease not in {COVID, *(each.disease for each in selection.requests.values())}:
        head.append(dcc.Store(id="scenario-elsewhere", data=STUDY_PARAMETERS))
    body = [status, _actions(runs), results, *unseen]
    if not (edited and may_change()):
        return [*head, *([] if edited else _pickers(selection)), *body]
    form = editor(edited, _as_opened(selection, edited), is_saved=selection.is_saved())
    return beside(form, [*head, *body])


def _as_opened(selection: Selection, key: str) -> Request:
    """A copy of a study scenario starts at the scale of the baseline's run, so that the two can be compared."""
    request, baseline = selection.requests[key], selection.standings[0]
    if key in STUDY_SCENARIOS and baseline.run and baseline.is_settled:
        return replace(request, scale=baseline.run.request["scale"])
    return request


def _state_picker(url: UrlState) -> Any:
    simulated = sorted((each.name, each.postal) for each in states().values() if not each.is_territory)
    options: Any = [{"label": name, "value": postal} for name, postal in simulated]
    dropdown = dcc.Dropdown(options, states()[url.state].postal, id="scenario-state", clearable=False)
    return field("State to simulate", dropdown)


def _pickers(selection: Selection) -> list[Any]:
    url = selection.url
    listed = listed_scenarios(url.site.store, url.state)
    named = distinct_titles({key: each.scenario for key, each in (selection.requests | listed).items()})
    titles = {key: named[key] for key in (*listed, *selection.requests)}
    slots = [
        control(
            _SLOT_LABELS[slot],
            slot,
            titles if slot == "baseline" else {NONE: "None"} | titles,
            key,
            maxHeight=420,
        )
        for slot, key in selection.slots.items()
    ]
    regions = sorted({code for scheme in selection.facts.regions.values() for code in scheme.values()})
    areas = {area: area_name(area) for area in (url.state, *regions, *counties_of(url.state))}
    area = url.query["area"] if url.query.get("area") in areas else url.state
    places = [_state_picker(url), control("Area", "area", areas, area)]
    if selection.shows_all:
        return [html.Div(places, className="toolbar scenario-pickers")]
    mapped = url.query["map"] if url.query.get("map") in selection.titles else list(selection.titles)[:2][-1]
    others = [*places, control("On the maps", "map", selection.titles, mapped)]
    if may_change():
        others.append(
            control("Copy and edit", EDIT, titles, None, placeholder="Choose a scenario", maxHeight=420)
        )
    return [html.Div([*slots, *others], className="toolbar scenario-pickers")]


def _actions(runs: StudyRuns) -> html.Div:
    selection, edited = runs.selection, runs.selection.edited
    buttons = [
        *runs.buttons("Run what is missing"),
        html.Button("Copy a link to this view", id="scenario-share", className="link-button"),
        html.Span(id="scenario-shared", role="status", className="empty"),
    ]
    if edited:
        place = {} if edited in selection.slots.values() else {"second": edited}
        buttons.append(
            dcc.Link("Compare with more scenarios", href=selection.href(edit=None, map=edited, **place))
        )
    elif selection.shows_all:
        buttons.append(dcc.Link("Compare a few in detail", href=selection.href()))
    else:
        label = f"Show all {len(STUDY_SCENARIOS)} of the study's scenarios"
        buttons.append(dcc.Link(label, href=selection.href(**{SHOW: ALL})))
    return html.Div(buttons, className="actions")
