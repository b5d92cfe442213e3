"""The latest projection by the date shown, or with `run` in the URL that one. The worker makes them.

Whatever loads numba is imported on use, so that the server starts quickly.
"""

from dataclasses import replace
from itertools import takewhile
from typing import Any
from urllib.parse import urlencode

from dash import Dash, Input, Output, State, dcc, html, no_update, set_props

from app.blocks import Article, Heading, More, Notice
from app.blocks.classes import DAILY
from app.blocks.opening import folded
from app.blocks.topic import topics
from app.blocks.view import View
from app.blocks.words import counted, long_date
from app.briefing.runs import no_worker
from app.errors import UserError
from app.geography.areas import states
from app.observations import COVID, DISEASES
from app.settings.projection import MOST_WEEKS
from app.store.jobs import OPEN, QUEUE_LIMIT, Job, awaits_worker, cancel, latest_jobs, read_job
from app.store.simulations import Run
from app.subjects.projection.names import AS_NOW, MOST_SCENARIOS, PROJECTION
from app.subjects.projection.start import starting_point
from app.subjects.projection.stored import list_projections, origin_of, read_projection
from app.subjects.projection.words import trust_blocks
from app.subjects.scenarios.following import job_line
from app.web.access import changes, may_change, name_change
from app.web.access.reader import WITH_KEY, current_reader
from app.web.components import card, card_head, control, draw, draw_article, field
from app.web.mount import link_to
from app.web.page import needs_results
from app.web.pages.offering import Alternative, is_first, links_from
from app.web.site import current_site
from app.web.url_state import UrlState, url_state

_POLL_MS = 700
_KEY_LENGTH = 12


def _render(url: UrlState, view: View) -> list[Any]:
    if view.disease != COVID:
        lede = f"The simulator describes {DISEASES[COVID]} only."
        return draw_article(Article(f"There is no projection for {view.disease_name}.", lede), url)
    runs = {run.digest[:_KEY_LENGTH]: run for run in list_projections(url.site.store, view.state, view.day)}
    if not runs:
        headline = f"No projection has been made for {view.state_name} from data by {long_date(view.day)}."
        cases = [
            chart for topic in topics() if "cases" in topic.measures for chart in topic.state_charts(view)
        ]
        drawn = draw_article(Article(headline, blocks=cases), url, links_from(url, PAGE))
        return [*drawn, *_starter(url, view), _trust(url)]

    from app.subjects.projection.article import projection_article

    key = url.query["run"] if url.query.get("run") in runs else next(iter(runs))
    projection = read_projection(url.site.store, runs[key].digest)
    notices = []
    if url.query.get("run", key) != key:
        notices.append(
            Notice("The projection in this link is not available here", "Showing the latest instead.")
        )
    chooser = control("Projection shown", "run", {each: _label(run) for each, run in runs.items()}, key)
    link = html.A(
        "Download the quantiles (hubverse CSV)", href=link_to(f"/projection/{projection.run.digest}.csv")
    )
    controls = [
        *links_from(url, PAGE),
        *([html.Div(chooser, className="toolbar")] if len(runs) > 1 else []),
        *(draw(notice, url) for notice in notices),
    ]
    drawn = draw_article(_opened(projection_article(view, projection)), url, controls)
    return [*drawn, html.P(link), *_starter(url, view), _trust(url)]


def _opened(article: Article) -> Article:
    """The policies that were asked for stay in view, under their heading."""
    own = list(takewhile(lambda block: not isinstance(block, Heading), article.blocks))
    page = folded(replace(article, blocks=own))
    return replace(page, blocks=[*page.blocks, *article.blocks[len(own) :]])


def _trust(url: UrlState) -> Any:
    return draw(More("trust", "How it was tested", trust_blocks()), url)


def _label(run: Run) -> str:
    from app.subjects.projection.charts import titles

    names = "; ".join(list(titles(run).values())[1:]) or "no new policy"
    return f"From {long_date(origin_of(run))}, {counted(run.request['weeks'], 'week')}: {names}"


def _starter(url: UrlState, view: View) -> list[Any]:
    if not may_change():
        command = f"statepulse project --state {states()[view.state].postal}"
        advice = f"{WITH_KEY} Or run:" if current_reader().lacks_key else "Sign in as an analyst, or run:"
        return [draw(Notice("To make a projection", advice, "neutral", command), url)]
    from app.subjects.projection.charts import title_of
    from app.subjects.projection.request import offered_scenarios

    try:
        start = starting_point(view.results.table, view.state, view.settings, view.day)
    except UserError as error:
        return [draw(Notice("A projection cannot be made from this date", str(error)), url)]
    store = url.site.store
    offered: Any = [
        {"label": title_of(each), "value": name}
        for name, each in offered_scenarios(store, view.state).items()
    ]
    scenarios = dcc.Dropdown(offered, [], id="projection-scenarios", multi=True, placeholder="None")
    weeks = dcc.Dropdown(
        list(range(1, MOST_WEEKS + 1)),
        view.settings.projection_weeks,
        id="projection-weeks",
        clearable=False,
        searchable=False,
    )
    jobs = latest_jobs(store, PROJECTION, QUEUE_LIMIT)
    under_way = (job.id for job in jobs if job.status in OPEN and job.request["state"] == view.state)
    buttons = [
        html.Button("Run the projection", id="projection-run", className="action", type="button"),
        html.Button("Cancel", id="projection-cancel", className="link-button", type="button", hidden=True),
    ]
    fields = [field(f"Policies to compare, up to {MOST_SCENARIOS}", scenarios), field("Weeks ahead", weeks)]
    return [
        card(
            card_head("Make a projection", f"From cases through {long_date(start.day)}"),
            html.Div(
                [
                    html.Div(fields, className="toolbar"),
                    html.Div(buttons, className="actions"),
                    html.Div(id="projection-standing", className="stack", role="status"),
                ],
                className="stack",
            ),
            dcc.Store(id="projection-asked", data={"job": next(under_way, None)}),
            dcc.Interval(id="projection-poll", interval=_POLL_MS, disabled=True),
        )
    ]


def _outcome(url: UrlState, job: Job) -> Notice | None:
    if job.status == "done":
        return Notice("Done", "The projection is shown above.", "good")
    if job.status == "cancelled":
        return Notice("Cancelled", "Nothing was stored.", "neutral")
    if job.status == "failed":
        return Notice("The projection failed", job.message, "bad")
    if awaits_worker(url.site.store, job):
        return no_worker("It")
    return None


def _add_callbacks(app: Dash) -> None:
    @app.callback(
        Output("projection-asked", "data"),
        Input("projection-run", "n_clicks"),
        State("projection-scenarios", "value"),
        State("projection-weeks", "value"),
        State("url", "search"),
        prevent_initial_call=True,
    )
    @changes("Ran a projection")
    def start(_clicks: int, names: list[str] | None, weeks: int, search: str) -> dict[str, Any]:
        from app.subjects.projection.compute import request_projection
        from app.subjects.projection.request import Request, named_scenarios

        site = current_site()
        url = url_state(site, search)
        name_change(f"{states()[url.state].name}: {', '.join([AS_NOW, *(names or [])])}")
        try:
            request = Request.as_configured(
                site.settings,
                url.state,
                scenarios=named_scenarios(site.store, url.state, names or []),
                through=url.view and url.view.day.date(),
                weeks=weeks,
            )
            return {"job": request_projection(site.store, site.settings, request).id}
        except UserError as error:
            return {"refusal": str(error)}

    @app.callback(
        Input("projection-cancel", "n_clicks"), State("projection-asked", "data"), prevent_initial_call=True
    )
    @changes("Cancelled a projection")
    def stop(_clicks: int, asked: dict[str, Any]) -> None:
        if job := _job(asked):
            name_change(states()[job.request["state"]].name)
            cancel(current_site().store, job.id)

    @app.callback(
        Output("projection-standing", "children"),
        Output("projection-poll", "disabled"),
        Output("projection-cancel", "hidden"),
        Input("projection-poll", "n_intervals"),
        Input("projection-asked", "data"),
        State("url", "search"),
    )
    def follow(_ticks: int | None, asked: dict[str, Any], search: str) -> tuple[Any, bool, bool]:
        url = url_state(current_site(), search)
        if "refusal" in asked:
            return draw(Notice("It cannot be run", asked["refusal"], "bad"), url), True, True
        if (job := _job(asked)) is None:
            return no_update, True, True
        if job.status == "done":
            set_props(
                "url", {"search": f"?{urlencode(url.query | {'run': job.result['digest'][:_KEY_LENGTH]})}"}
            )
        ended = job.status not in OPEN
        notice = _outcome(url, job)
        return draw(notice, url) if notice else job_line(job, "the projection"), ended, ended


def _job(asked: dict[str, Any]) -> Job | None:
    job = read_job(current_site().store, asked.get("job") or 0)
    return job if job and job.kind == PROJECTION and may_change() else None


PAGE: Alternative = Alternative(
    72,
    "/projection",
    "Projection",
    "What comes next?",
    needs_results(_render),
    add_callbacks=_add_callbacks,
    is_offered=lambda url: is_first(url, PAGE),
    link="See the daily projection from cases, and compare policies",
    can_show=lambda view: view.disease == COVID and view.has(DAILY["cases"], [view.state]),
)
