"""Scenarios: this season's if it can be fitted, or else the 2020 study's. The simulator is imported on use."""

from dataclasses import replace
from typing import Any

from dash import ALL, Dash, dcc, html

from app.geography.areas import states
from app.observations import COVID, DISEASES
from app.subjects.scenarios.following import Runs, add_editor_callbacks, add_run_callbacks
from app.subjects.scenarios.names import SEASON
from app.subjects.scenarios.page import PAGE as STUDY
from app.subjects.scenarios.page import STUDY_PARAMETERS
from app.subjects.season.names import POLICY, PUSH, USUAL_POLICY
from app.subjects.season.weeks import Weeks, weeks_to_fit
from app.web.components import attributes
from app.web.url_state import UrlState


def _shows_study(url: UrlState) -> bool:
    if not url.query.keys().isdisjoint(STUDY_PARAMETERS):
        return True
    return url.disease == COVID and POLICY not in url.query and weeks_to_fit(url.view) is None


def _render(url: UrlState) -> list[Any]:
    if states()[url.state].is_territory:
        return STUDY.render(url)
    if _shows_study(url):
        return [_tabs(url, shows_study=True), *STUDY.render(url)]
    from app.subjects.season.layout import render

    return [_tabs(url, shows_study=False), *render(url)]


def _tabs(url: UrlState, *, shows_study: bool) -> html.Div:
    def tab(label: str, href: str, is_shown: bool) -> Any:
        return html.B(label, **attributes(aria_current="true")) if is_shown else dcc.Link(label, href=href)

    disease, _ = _fittable(url) or (url.disease, None)
    season = url.href(STUDY.path, disease=disease, policy=USUAL_POLICY)
    study = url.href(STUDY.path, disease=COVID, baseline="ni")
    tabs = [tab("This season", season, not shows_study), tab("The 2020 COVID-19 study", study, shows_study)]
    return html.Div(tabs, className="scenario-tabs")


def _fittable(url: UrlState) -> tuple[str, Weeks] | None:
    """The virus that was chosen if its season can be fitted, or else the first that can, influenza leading."""
    chosen = [url.disease] if "disease" in url.query else []
    day = url.view.chosen_day if url.view else None
    for disease in (*chosen, "influenza", *DISEASES):
        if weeks := weeks_to_fit(url.site.view(url.state, url.published, disease, day)):
            return disease, weeks
    return None


def _invitation(url: UrlState) -> tuple[str, str] | None:
    if not (STUDY.is_offered(url) and (fittable := _fittable(url))):
        return None
    disease, weeks = fittable
    text, policy = (
        ("See what a vaccination push would avert", PUSH)
        if weeks.is_under_way
        else ("See what more vaccination would have averted", USUAL_POLICY)
    )
    return text, url.href(STUDY.path, disease=disease, policy=policy)


def _runs(url: UrlState) -> Runs:
    from app.subjects.season.layout import SeasonRuns

    return SeasonRuns(url)


def _submit(url: UrlState, button: str) -> tuple[Any, Any, Any, Any]:
    from app.subjects.season.editor import submit

    return submit(url, button)


def _add_callbacks(app: Dash) -> None:
    assert STUDY.add_callbacks is not None
    STUDY.add_callbacks(app)
    add_run_callbacks(app, SEASON, _runs, "the season's scenarios")
    add_editor_callbacks(app, SEASON, [{"season_field": ALL}], ({"season_problem": ALL}, "children"), _submit)


# With the same path and a later place, it stands in for the study's own page.
PAGE = replace(
    STUDY, order=STUDY.order + 1, render=_render, add_callbacks=_add_callbacks, invitation=_invitation
)
