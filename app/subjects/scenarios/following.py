"""Starting, cancelling and following the worker's runs from a page, for the study and for the season.

`owner` begins every id, so that each page's callbacks see only their own controls.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from dash import Dash, Input, Output, State, ctx, dcc, html, no_update
from dash.exceptions import PreventUpdate

from app.blocks import Notice
from app.errors import UserError
from app.store.jobs import Job, cancel
from app.web.access import changes, may_change, name_change
from app.web.components import attributes, draw
from app.web.site import current_site
from app.web.url_state import UrlState, url_state

SEARCH = State("url", "search")
_POLL_MS = 250
_EDITOR_ACTIONS = {"try": "Ran a scenario", "save": "Saved a scenario", "unsave": "Removed a saved scenario"}


class Runs(ABC):
    """Those that a URL asks for."""

    owner: ClassVar[str]

    def __init__(self, url: UrlState) -> None:
        self.url = url

    @abstractmethod
    def name(self) -> str:
        """For the record of changes."""

    @abstractmethod
    def open_jobs(self) -> list[Job]: ...

    @abstractmethod
    def can_run(self) -> bool: ...

    @abstractmethod
    def start(self) -> None: ...

    @abstractmethod
    def drawn_from(self) -> list[str]:
        """Changes exactly when the results must be drawn again."""

    @abstractmethod
    def answer_and_results(self) -> tuple[Any, list[Any]]: ...

    @abstractmethod
    def status(self) -> list[Any]: ...

    def buttons(self, run_label: str) -> list[html.Button]:
        hide_run, hide_cancel = self._hidden()
        return [
            html.Button(run_label, id=f"{self.owner}-run", className="action", hidden=hide_run),
            html.Button("Cancel", id=f"{self.owner}-cancel", className="action quiet", hidden=hide_cancel),
        ]

    def parts(self) -> tuple[html.Div, html.Div, html.Div, list[Any]]:
        """The answer, the status, the results, and the unseen components that keep them up to date."""
        answer, results = self.answer_and_results()
        unseen = [
            dcc.Store(id=f"{self.owner}-drawn", data=self.drawn_from()),
            dcc.Store(id=f"{self.owner}-acted"),
            dcc.Interval(id=f"{self.owner}-poll", interval=_POLL_MS, max_intervals=self._last_tick(0)),
        ]
        return (
            html.Div(answer, id=f"{self.owner}-answer"),
            html.Div(self.status(), id=f"{self.owner}-status", className="scenario-stack"),
            html.Div(results, id=f"{self.owner}-results", className="scenario-stack"),
            unseen,
        )

    def followed(self, drawn: list[str], refusal: str | None, ticks: int) -> tuple[Any, ...]:
        now_drawn = self.drawn_from()
        shown = (no_update, no_update) if now_drawn == drawn else self.answer_and_results()
        refused = [draw(Notice("It cannot be run now", refusal, "bad"), self.url)] if refusal else []
        return *shown, now_drawn, [*refused, *self.status()], *self._hidden(), self._last_tick(ticks)

    def _hidden(self) -> tuple[bool, bool]:
        return not (may_change() and self.can_run()), not (may_change() and self.open_jobs())

    def _last_tick(self, ticks: int) -> int:
        """One at a time: Dash drops an answer that is still on its way when the next is asked for."""
        return ticks + bool(self.open_jobs())


def progress_bar(job: Job, of: str) -> html.Progress:
    return html.Progress(value=str(job.progress), max="1", **attributes(aria_label=f"Progress of {of}"))


def job_line(job: Job, of: str, class_name: str = "") -> html.Ul:
    line = html.Li([html.Span(job.message or "Waiting for its turn"), progress_bar(job, of)])
    return html.Ul(line, className=f"scenario-jobs {class_name}", **attributes(aria_live="polite"))


def add_run_callbacks(app: Dash, owner: str, runs_at: Callable[[UrlState], Runs], what: str) -> None:
    """`what` names the runs in the record of changes."""

    def runs_of(search: str) -> Runs:
        return runs_at(url_state(current_site(), search))

    def on_click(button: str) -> Any:
        acted = Output(f"{owner}-acted", "data", allow_duplicate=True)
        return app.callback(acted, Input(f"{owner}-{button}", "n_clicks"), SEARCH, prevent_initial_call=True)

    @app.callback(
        Output(f"{owner}-answer", "children"),
        Output(f"{owner}-results", "children"),
        Output(f"{owner}-drawn", "data"),
        Output(f"{owner}-status", "children"),
        Output(f"{owner}-run", "hidden"),
        Output(f"{owner}-cancel", "hidden"),
        Output(f"{owner}-poll", "max_intervals"),
        Input(f"{owner}-poll", "n_intervals"),
        Input(f"{owner}-acted", "data"),
        State(f"{owner}-drawn", "data"),
        SEARCH,
        prevent_initial_call=True,
    )
    def follow(ticks: int | None, refusal: str | None, drawn: list[str], search: str) -> tuple[Any, ...]:
        return runs_of(search).followed(drawn, refusal, ticks or 0)

    @on_click("run")
    @changes(f"Ran {what}")
    def start(_clicks: int, search: str) -> str:
        runs = runs_of(search)
        name_change(runs.name())
        try:
            runs.start()
        except UserError as error:
            return str(error)
        return ""

    @on_click("cancel")
    @changes(f"Cancelled {what}")
    def stop(_clicks: int, search: str) -> str:
        runs = runs_of(search)
        name_change(runs.name())
        for job in runs.open_jobs():
            cancel(runs.url.site.store, job.id)
        return ""


def add_editor_callbacks(
    app: Dash,
    owner: str,
    fields: Sequence[dict[str, Any]],
    also: tuple[Any, str],
    submit: Callable[[UrlState, str], tuple[Any, Any, Any, Any]],
) -> None:
    """`submit` gets the button: `try`, `save` or `unsave`. It reads `fields` from Dash's `ctx`.

    It gives the URL's new search, what was refused, what the editor says, and a value for the output `also`.
    """

    def pressed(clicks: int | None, *states: Any) -> tuple[Any, Any, Any, Any]:
        if not clicks:  # Dash also calls this when the form appears, since one output is outside the page
            raise PreventUpdate
        return submit(url_state(current_site(), states[-1]), str(ctx.triggered_id).removeprefix(f"{owner}-"))

    outputs = [("url", "search"), (f"{owner}-acted", "data"), (f"{owner}-said", "children"), also]
    for button, action in _EDITOR_ACTIONS.items():
        app.callback(
            *(Output(*each, allow_duplicate=True) for each in outputs),
            Input(f"{owner}-{button}", "n_clicks"),
            *(State(pattern, "value") for pattern in fields),
            SEARCH,
            prevent_initial_call=True,
        )(changes(action)(pressed))
