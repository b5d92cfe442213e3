"""The form in which a scenario is copied and changed."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import dcc, html

from app.blocks.words import counted
from app.errors import UserError
from app.subjects.scenarios.charts import POLICY_LABELS
from app.subjects.scenarios.controls import form
from app.subjects.scenarios.request import Request
from app.web.components import attributes, card, card_head

_DATE_HINT = "YYYY-MM-DD"
_KEEPING = (
    "Run keeps it at this page's address. Save adds it to everyone's lists, replacing any of the same name."
)


def editor(key: str, request: Request, *, is_saved: bool) -> Any:
    texts, steps = form.texts_of(key, request)
    return card(
        card_head("Edit a scenario", _KEEPING),
        buttons("scenario", "Save", is_saved=is_saved),
        field_inputs(form.BASICS, texts),
        *(_policy(policy, steps[policy]) for policy in POLICY_LABELS),
        *(
            html.Details([html.Summary(title), field_inputs(fields, texts)])
            for title, fields in form.SECTIONS.items()
        ),
        html.P(form.LIMITS, className="empty"),
        class_name="scenario-editor",
    )


def buttons(owner: str, save_label: str, *, is_saved: bool) -> html.Div:
    row = [
        html.Button("Run", id=f"{owner}-try", className="action"),
        html.Button(save_label, id=f"{owner}-save", className="action quiet"),
        html.Button(
            "Remove from the lists", id=f"{owner}-unsave", className="link-button", hidden=not is_saved
        ),
    ]
    said = html.Div(whether_saved(is_saved), id=f"{owner}-said", role="status")
    return html.Div([html.Div(row, className="actions"), said], className="scenario-buttons")


def beside(form_card: Any, page: list[Any]) -> list[html.Div]:
    return [html.Div([form_card, html.Div(page, className="scenario-stack")], className="scenario-editing")]


def _text_box(identity: dict[str, Any], text: str, kind: form.Kind) -> dcc.Input:
    hint = _DATE_HINT if "date" in kind else None
    return dcc.Input(id=identity, value=text, type="text", placeholder=hint, autoComplete="off", maxLength=80)


def field_inputs(fields: Sequence[form.Field], texts: Mapping[str, str], owner: str = "scenario") -> html.Div:
    """`owner` begins the ids, so that each editor's callbacks see only their own."""
    return html.Div([_input(each, texts[each.key], owner) for each in fields], className="scenario-fields")


def _input(field: form.Field, text: str, owner: str) -> html.Label:
    caption = html.Span(field.label + (" (%)" if field.kind == "percent" else ""), className="field-label")
    problem = html.Span(id={f"{owner}_problem": field.key}, className="problem")
    box = _text_box({f"{owner}_field": field.key}, text, field.kind)
    return html.Label([caption, box, problem], className="wide" if field.kind == "name" else "")


def _policy(policy: str, steps: Sequence[tuple[str, str]]) -> html.Details:
    is_schools = policy == form.SCHOOLS
    guide = (
        "Open until the first date." if is_schools else "Percent who comply, from each date until the next."
    )
    return html.Details(
        [
            html.Summary(form.LABELS[policy]),
            html.P(guide, className="empty"),
            html.Div(step_rows(policy, steps), id={"part": "steps", "policy": policy}),
            html.P(id={"scenario_problem": policy}, className="problem"),
            html.Button(
                "Add a date", id={"part": "add", "policy": policy}, className="link-button", type="button"
            ),
        ],
        open=policy == "shelter_in_place",
        id=f"policy-{policy}",
    )


def step_rows(policy: str, steps: Sequence[tuple[str, str]]) -> list[html.Div]:
    rows = []
    for row, (day, level) in enumerate(steps):
        name = f"{form.LABELS[policy]}, row {row + 1}"
        day_box = _text_box({"part": "day", "policy": policy, "row": row}, day, "date")
        level_id = {"part": "level", "policy": policy, "row": row}
        level_box = (
            _unseen_label(
                f"{name}, closed or open",
                dcc.Dropdown(
                    [form.CLOSED, form.OPEN],
                    level or form.CLOSED,
                    id=level_id,
                    clearable=False,
                    searchable=False,
                ),
            )
            if policy == form.SCHOOLS
            else _unseen_label(f"{name}, percent", _text_box(level_id, level, "percent"))
        )
        remove = html.Button(
            "Remove",
            id={"part": "remove", "policy": policy, "row": row},
            className="link-button",
            type="button",
            **attributes(aria_label=f"Remove {name}"),
        )
        rows.append(
            html.Div([_unseen_label(f"{name}, date", day_box), level_box, remove], className="scenario-step")
        )
    return rows


def _unseen_label(text: str, box: dcc.Input | dcc.Dropdown) -> html.Label:
    return html.Label([html.Span(text, className="visually-hidden"), box])


def verdict(checked: form.Checked, opened: Request, *, is_saved: bool) -> list[html.P]:
    """Names what is wrong, since its field may be folded away."""
    request = checked.request
    if request is None:
        return [to_correct([form.LABELS[key] for key in checked.problems])]
    is_same = (request.to_json(), request.scenario.name) == (opened.to_json(), opened.scenario.name)
    standing = (
        whether_saved(is_saved)
        if is_same
        else html.P("Not yet run or saved as it stands.", className="empty")
    )
    return [standing, *(html.P(text, className="empty") for text in form.idle_steps(request))]


def to_correct(labels: Sequence[str]) -> html.P:
    return html.P(f"{counted(len(labels), 'thing')} to correct: {'; '.join(labels)}.", className="problem")


def whether_saved(is_saved: bool) -> html.P:
    return html.P("Saved." if is_saved else "Not saved.", className="empty")


def refusal(error: UserError) -> html.P:
    return html.P(str(error), className="problem")
