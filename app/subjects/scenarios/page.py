"""Compare, edit and run scenarios. The work is in `controls`, imported on first use."""

from typing import Any

from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, State, ctx
from dash.exceptions import PreventUpdate

from app.geography.areas import states
from app.subjects.scenarios.following import SEARCH, Runs, add_editor_callbacks, add_run_callbacks
from app.web.mount import page_path
from app.web.page import Page
from app.web.url_state import UrlState

_PATH = "/scenarios"
STUDY_PARAMETERS = ("baseline", "second", "third", "fourth", "edit", "show", "map", "day")
"""A URL with any of them asks for the study."""
_FORM: tuple[dict[str, Any], ...] = (
    {"scenario_field": ALL},
    *({"part": part, "policy": ALL, "row": ALL} for part in ("day", "level")),
)


def _render(url: UrlState) -> list[Any]:
    from app.subjects.scenarios.controls.layout import render

    return render(url)


def _runs(url: UrlState) -> Runs:
    from app.subjects.scenarios.controls.results import StudyRuns

    return StudyRuns(url)


def _submit(url: UrlState, button: str) -> tuple[Any, Any, Any, Any]:
    from app.subjects.scenarios.controls.actions import submit

    return submit(url, button)


def _add_form_callbacks(app: Dash) -> None:
    @app.callback(
        Output({"scenario_problem": ALL}, "children"),
        Output("scenario-said", "children"),
        Output("scenario-try", "disabled"),
        Output("scenario-save", "disabled"),
        *(Input(pattern, "value") for pattern in _FORM),
        SEARCH,
    )
    def validate(_fields: Any, _days: Any, _levels: Any, search: str) -> tuple[list[str], Any, bool, bool]:
        from app.subjects.scenarios.controls import actions, editor, selection

        chosen = selection.selection_of(search)
        if chosen.edited is None:
            raise PreventUpdate
        checked = actions.checked_form(chosen, *ctx.inputs_list)
        beside = [checked.problems.get(each["id"]["scenario_problem"], "") for each in ctx.outputs_list[0]]
        said = editor.verdict(checked, chosen.requests[chosen.edited], is_saved=chosen.is_saved())
        return beside, said, bool(checked.problems), bool(checked.problems)

    @app.callback(
        Output({"part": "steps", "policy": MATCH}, "children"),
        Input({"part": "add", "policy": MATCH}, "n_clicks"),
        Input({"part": "remove", "policy": MATCH, "row": ALL}, "n_clicks"),
        *(State({"part": part, "policy": MATCH, "row": ALL}, "value") for part in ("day", "level")),
        prevent_initial_call=True,
    )
    def change_steps(_added: int, _removed: Any, days: list[str], levels: list[str]) -> list[Any]:
        from app.subjects.scenarios.controls.editor import step_rows

        button: Any = ctx.triggered_id
        if not (button and ctx.triggered[0]["value"]):
            raise PreventUpdate
        steps = [step for row, step in enumerate(zip(days, levels, strict=True)) if row != button.get("row")]
        return step_rows(button["policy"], [*steps, ("", "")] if button["part"] == "add" else steps)


def _add_view_callbacks(app: Dash) -> None:
    @app.callback(
        Output("scenario-maps", "children"),
        Output("scenario-day-shown", "data"),
        Output("scenario-day", "value"),
        Input("url", "search"),
        State("url", "pathname"),
        State("scenario-day-shown", "data"),
        prevent_initial_call=True,
    )
    def follow_day(search: str, path: str, shown: int) -> tuple[list[Any], int, int]:
        from app.subjects.scenarios.controls import results, selection

        chosen = selection.selection_of(search)
        comparison = chosen.comparison() if page_path(path) == _PATH and "day" in chosen.url.query else None
        if comparison is None or (day := results.day_number(comparison.day)) == shown:
            raise PreventUpdate
        return results.maps(comparison, chosen.url), day, day

    for function, *arguments in (
        ("followDay", Input("scenario-day", "value"), State("scenario-day-shown", "data")),
        ("followState", Input("scenario-state", "value"), State("shown", "data")),
        ("showAnswer", Input("scenario-try", "n_clicks")),
        ("share", Output("scenario-shared", "children"), Input("scenario-share", "n_clicks")),
    ):
        app.clientside_callback(
            ClientsideFunction("scenarios", function), *arguments, prevent_initial_call=True
        )
    app.clientside_callback(
        ClientsideFunction("scenarios", "leaveOtherDisease"),
        Output("scenario-elsewhere", "clear_data"),
        Input("scenario-elsewhere", "data"),
    )


def _add_callbacks(app: Dash) -> None:
    add_run_callbacks(app, "scenario", _runs, "scenarios")
    add_editor_callbacks(app, "scenario", _FORM, ("scenario-unsave", "hidden"), _submit)
    _add_form_callbacks(app)
    _add_view_callbacks(app)


def _is_offered(url: UrlState) -> bool:
    return not (url.site.suppresses or states()[url.state].is_territory)


PAGE = Page(70, _PATH, "Scenarios", "What if?", _render, ("day",), _add_callbacks, is_offered=_is_offered)
