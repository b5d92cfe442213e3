"""What the editor's buttons do."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from dash import ctx, no_update

from app.errors import UserError
from app.geography.areas import full_name
from app.store.simulations import unsave_scenario
from app.subjects.scenarios.catalogue import add_scenario
from app.subjects.scenarios.controls import editor
from app.subjects.scenarios.controls.form import Checked, check
from app.subjects.scenarios.controls.selection import Selection
from app.subjects.scenarios.queue import progress_of, request_run
from app.web.access import name_change
from app.web.url_state import UrlState

Controls = list[dict[str, Any]]
"""As Dash lists the components that match a pattern: each with its `id` and `value`."""


def submit(url: UrlState, button: str) -> tuple[Any, Any, Any, Any]:
    selection = Selection(url)
    try:
        if button == "unsave":
            key = _unsave(selection)
        else:
            key = _keep(selection, checked_form(selection, *ctx.states_list[:3]), save=button == "save")
    except UserError as error:
        return no_update, no_update, editor.refusal(error), no_update
    if key != selection.edited:
        return selection.search(edit=key), no_update, no_update, no_update
    is_saved = selection.is_saved()
    return no_update, "", editor.whether_saved(is_saved), not is_saved


def checked_form(selection: Selection, fields: Controls, days: Controls, levels: Controls) -> Checked:
    if selection.edited is None:
        raise UserError("No scenario is being edited.")
    steps = defaultdict(list)
    for day, level in zip(days, levels, strict=True):
        steps[day["id"]["policy"]].append((day.get("value", ""), level.get("value", "")))
    texts = {each["id"]["scenario_field"]: each.get("value") for each in fields}
    return check(selection.requests[selection.edited], texts, steps)


def _keep(selection: Selection, checked: Checked, *, save: bool) -> str:
    """Stores the form's scenario, and runs it and the baseline unless it is only being saved. Gives its key."""
    if checked.request is None:
        raise UserError(" ".join(checked.problems.values()))
    request = replace(checked.request, disease=selection.url.disease)
    name_change(f"{full_name(request.state)}: {request.scenario.name}")
    key = add_scenario(selection.url.site.store, request, save=save)
    if not save:
        request_run(selection.facts, progress_of(selection.facts, key, request))
        if not (baseline := selection.standings[0]).refusal:
            request_run(selection.facts, baseline)
    return key


def _unsave(selection: Selection) -> str:
    if selection.edited is None:
        raise UserError("No scenario is being edited.")
    name_change(selection.titles[selection.edited])
    unsave_scenario(selection.url.site.store, selection.edited)
    return selection.edited
