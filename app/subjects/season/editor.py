"""The form in which a season's scenario is copied and changed, and what its buttons do."""

from typing import Any

from dash import ctx, html, no_update

from app.errors import UserError
from app.store.simulations import saved_scenarios, unsave_scenario
from app.subjects.scenarios.controls.editor import buttons, field_inputs, refusal, to_correct, whether_saved
from app.subjects.scenarios.controls.selection import PATH
from app.subjects.scenarios.names import SEASON
from app.subjects.season import form
from app.subjects.season.compute import require_in_season
from app.subjects.season.request import add_scenario
from app.subjects.season.selection import Selection
from app.web.access import name_change
from app.web.components import card, card_head
from app.web.mount import link_to
from app.web.url_state import UrlState, url_state


def editor(selection: Selection) -> Any:
    texts = form.texts_of(selection.key, selection.scenario)
    sections = [
        html.Details(
            [html.Summary(title), field_inputs(fields, texts, SEASON)],
            open=any(texts[each.key] for each in fields),
        )
        for title, fields in form.SECTIONS.items()
    ]
    return card(
        card_head("Edit a scenario", "Saving lists it for everyone, in place of any of the same name."),
        buttons(SEASON, "Run and save", is_saved=_is_saved(selection)),
        field_inputs([form.NAME], texts, SEASON),
        *sections,
        html.P(form.GUIDE, className="empty"),
        class_name="scenario-editor",
    )


def submit(url: UrlState, button: str) -> tuple[Any, Any, Any, Any]:
    selection = Selection(url)
    texts = {each["id"]["season_field"]: each.get("value") for each in ctx.states_list[0]}
    scenario, problems = form.check(texts)
    beside = [problems.get(each["id"]["season_problem"], "") for each in ctx.outputs_list[3]]
    try:
        if button == "unsave":
            name_change(selection.named(selection.scenario))
            unsave_scenario(url.site.store, selection.key)
            return no_update, no_update, whether_saved(False), beside
        if scenario is None:
            return no_update, no_update, to_correct([form.FIELDS[key].label for key in problems]), beside
        if selection.request is None:
            raise UserError("This season's admissions are no longer published.")
        require_in_season(selection.request, scenario)
        name_change(selection.named(scenario))
        key = add_scenario(url.site.store, scenario, save=button == "save")
        search = selection.href(policy=key, open=url.query.get("open")).removeprefix(link_to(PATH))
        Selection(url_state(url.site, search)).run()
    except UserError as error:
        return no_update, no_update, refusal(error), beside
    if key != selection.key:
        return search, no_update, no_update, beside
    return no_update, "", whether_saved(_is_saved(selection)), beside


def _is_saved(selection: Selection) -> bool:
    return selection.key in saved_scenarios(selection.url.site.store, SEASON)
