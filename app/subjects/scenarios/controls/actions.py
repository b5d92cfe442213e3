"""What the page's callbacks do. Simulating is left to the worker."""

from collections import defaultdict
from dataclasses import replace
from typing import Any

from dash import no_update

from app.blocks import Notice
from app.errors import UserError
from app.geography.areas import full_name
from app.store.jobs import cancel
from app.store.simulations import saved_scenarios, unsave_scenario
from app.subjects.scenarios.catalogue import add_scenario
from app.subjects.scenarios.controls import results
from app.subjects.scenarios.controls.form import Checked, check
from app.subjects.scenarios.controls.selection import Selection
from app.subjects.scenarios.queue import progress_of, request_run
from app.web.access import may_change, name_change
from app.web.components import draw

Controls = list[dict[str, Any]]
"""As Dash lists the components that match a pattern: each with its `id` and `value`."""


def follow(selection: Selection, drawn: list[str], refusal: str | None, ticks: int) -> dict[str, Any]:
    is_running = selection.is_running
    now_drawn = results.drawn_from(selection)
    answer, shown = (no_update, no_update) if now_drawn == drawn else results.answer_and_results(selection)
    refused = [draw(Notice("It cannot be run now", refusal, "bad"), selection.url)] if refusal else []
    return {
        "answer": answer,
        "results": shown,
        "drawn": now_drawn,
        "status": [*refused, *results.status(selection)],
        "hide_run": not (may_change() and results.can_run(selection)),
        "hide_cancel": not (may_change() and is_running),
        # One tick at a time: Dash drops an answer that is still on its way when the next is asked for.
        "last_tick": ticks + is_running,
    }


def run_missing(selection: Selection) -> None:
    _name(selection)
    for standing in selection.standings:
        if not standing.refusal:
            request_run(selection.facts, standing)


def cancel_runs(selection: Selection) -> None:
    _name(selection)
    for standing in selection.standings:
        if standing.job and standing.is_running:
            cancel(selection.url.site.store, standing.job.id)


def _name(selection: Selection) -> None:
    name_change(f"{full_name(selection.url.state)}: {'; '.join(selection.titles.values())}")


def checked_form(selection: Selection, fields: Controls, days: Controls, levels: Controls) -> Checked:
    if selection.edited is None:
        raise UserError("No scenario is being edited.")
    steps = defaultdict(list)
    for day, level in zip(days, levels, strict=True):
        steps[day["id"]["policy"]].append((day.get("value", ""), level.get("value", "")))
    texts = {each["id"]["scenario_field"]: each.get("value") for each in fields}
    return check(selection.requests[selection.edited], texts, steps)


def keep(selection: Selection, checked: Checked, *, save: bool) -> str:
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


def unsave(selection: Selection) -> str:
    if selection.edited is None:
        raise UserError("No scenario is being edited.")
    name_change(selection.titles[selection.edited])
    unsave_scenario(selection.url.site.store, selection.edited)
    return selection.edited


def is_saved(selection: Selection) -> bool:
    return selection.edited in saved_scenarios(selection.url.site.store)
