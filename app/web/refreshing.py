"""The refresh that follows a change of the loads, and its progress."""

from collections.abc import Collection
from typing import Any

from dash import MATCH, Dash, Input, Output, State, dcc, html

from app.blocks import Notice
from app.briefing.runs import unfinished
from app.errors import UserError
from app.pipeline.requests import request_refresh
from app.store.jobs import OPEN, read_job
from app.web.access.reader import is_staff
from app.web.components import draw
from app.web.site import current_site
from app.web.url_state import UrlState, url_state

_POLL_MS = 1000
_REFRESH_COMMAND = "statepulse refresh"


def part(name: str, place: Any) -> dict[str, Any]:
    return {"refresh": name, "place": place}


def start_refresh(url: UrlState, states: Collection[str], place: str) -> list[Any]:
    """`place` tells apart the parts of a page that may each show one."""
    try:
        job = request_refresh(url.site.store, next(iter(states)) if len(states) == 1 else None)
    except UserError as error:
        return [draw(Notice("The results were not refreshed", str(error), "bad", _REFRESH_COMMAND), url)]
    return [
        dcc.Store(id=part("job", place), data=job.id),
        dcc.Interval(id=part("poll", place), interval=_POLL_MS),
        html.Div(id=part("standing", place)),
    ]


def add_callbacks(app: Dash) -> None:
    @app.callback(
        Output(part("standing", MATCH), "children"),
        Output(part("poll", MATCH), "disabled"),
        Input(part("poll", MATCH), "n_intervals"),
        State(part("job", MATCH), "data"),
        State("url", "search"),
    )
    def follow_refresh(_ticks: int | None, number: int | None, search: str) -> tuple[Any, bool]:
        url = url_state(current_site(), search)
        job = read_job(url.site.store, number or 0) if is_staff() else None
        if job is None:
            return None, True
        if job.status == "done":
            link = html.A("See the overview", href=url.href("/", date=None, area=None))
            return html.P([html.B("The results are up to date. "), link], className="notice good"), True
        failure = Notice("The refresh failed", job.message, "bad", _REFRESH_COMMAND)
        notice = unfinished(url.site.store, job, "refresh", failure)
        return draw(notice, url), job.status not in OPEN
