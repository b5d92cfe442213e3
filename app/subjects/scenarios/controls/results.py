"""The parts of the page that change as replicates arrive."""

from typing import Any

import pandas as pd
from dash import dcc, html

from app.blocks import Article, Cell, More, Notice, Table
from app.blocks.words import BLANK, long_date
from app.briefing.runs import no_worker
from app.geography.areas import full_name, states
from app.store.jobs import Job, awaits_worker
from app.subjects.scenarios import names
from app.subjects.scenarios.article import details, findings, side_by_side
from app.subjects.scenarios.compared import Compared, Comparison
from app.subjects.scenarios.controls.selection import Selection
from app.subjects.scenarios.following import Runs, progress_bar
from app.subjects.scenarios.maps import dated_maps
from app.subjects.scenarios.queue import Progress, request_run
from app.web.access import may_change
from app.web.access.reader import WITH_KEY, current_reader
from app.web.components import draw, draw_article, field
from app.web.mount import link_to
from app.web.url_state import UrlState

_EPOCH = pd.Timestamp(0)
_DOWNLOADS = {
    names.SUMMARY: "Outcomes",
    names.OUTCOMES: "Each replicate",
    names.DAILY: "Daily: state, regions and ages",
    names.COUNTY_DAILY: "Daily: counties",
    names.COUNTY_AGE_DAILY: "Daily: counties by age",
    names.CAPACITY: "Against capacity",
}


class StudyRuns(Runs):
    owner = "scenario"

    def __init__(self, url: UrlState) -> None:
        super().__init__(url)
        self.selection = Selection(url)

    def name(self) -> str:
        return f"{full_name(self.url.state)}: {'; '.join(self.selection.titles.values())}"

    def open_jobs(self) -> list[Job]:
        return [each.job for each in self.selection.standings if each.job and each.is_running]

    def can_run(self) -> bool:
        standings = self.selection.standings
        return any(not (each.is_settled or each.is_running or each.refusal) for each in standings)

    def start(self) -> None:
        for standing in self.selection.standings:
            if not standing.refusal:
                request_run(self.selection.facts, standing)

    def drawn_from(self) -> list[str]:
        runs = [f"{each.run.digest} {each.run.replicates}" for each in self.selection.standings if each.run]
        return [*runs, str(bool(self.open_jobs()))]

    def answer_and_results(self) -> tuple[Any, list[Any]]:
        """While a run is under way little is drawn, so that the browser is free to show each answer at once."""
        url, selection, last = self.url, self.selection, self.selection.standings[-1]
        if selection.edited and last.is_running and last.run is None:
            headline = f"Simulating “{selection.titles[last.key]}” in {full_name(url.state)}."
            return draw_article(Article(headline), url), []
        comparison = selection.comparison()
        if comparison is None:
            headline = f"There are no results yet for these scenarios in {full_name(url.state)}."
            lede = "A simulation needs no loaded data. Its first answer takes a few seconds."
            return draw_article(Article(headline, lede), url), []
        answer, *blocks = draw_article((side_by_side if selection.shows_all else findings)(comparison), url)
        if self.open_jobs() or selection.shows_all:
            return answer, blocks
        return answer, [
            *blocks,
            html.Div(field("Move the date", _slider(comparison), "slider"), className="toolbar"),
            dcc.Store(id="scenario-day-shown", data=day_number(comparison.day)),
            html.Div(maps(comparison, url), id="scenario-maps", className="scenario-stack"),
            *(draw(block, url) for block in (*details(comparison), _downloads(comparison))),
        ]

    def status(self) -> list[Any]:
        """A line for each scenario that is not settled."""
        is_waiting = any(awaits_worker(self.url.site.store, job) for job in self.open_jobs())
        lines = [
            _line(self.selection.titles[each.key], each, is_waiting)
            for each in self.selection.standings
            if each.is_running or not each.is_settled
        ]
        notices = [no_worker("The run")] if is_waiting else []
        if self.can_run() and not may_change():
            advice = WITH_KEY if current_reader().lacks_key else "Ask one to open this link."
            notices.append(Notice("Only an analyst can run scenarios", advice, "neutral"))
        return [
            *([html.Ul(lines, className="card scenario-jobs")] if lines else []),
            *(draw(each, self.url) for each in notices),
        ]


def maps(comparison: Comparison, url: UrlState) -> list[Any]:
    return [draw(dated_maps(comparison), url)]


def day_number(day: pd.Timestamp) -> int:
    return (day - _EPOCH).days


def _slider(comparison: Comparison) -> dcc.Slider:
    first, last = comparison.mapped.period
    return dcc.Slider(
        id="scenario-day",
        min=day_number(first),
        max=day_number(last),
        marks={day_number(day): long_date(day) for day in (first, last)},
        value=day_number(comparison.day),
        step=1,
        included=False,
        allow_direct_input=False,
        updatemode="mouseup",
        tooltip={"transform": "dayLabel"},
    )


def _downloads(comparison: Comparison) -> More:
    postal = states()[comparison.state].postal

    def link(each: Compared, table: str, label: str) -> str | Cell:
        is_stored = each.run.is_complete if table == names.COUNTY_AGE_DAILY else table in each.tables
        address = link_to(f"/download/scenarios/{each.key}/{table}.csv?state={postal}")
        return Cell(label, href=address) if is_stored else BLANK

    rows = [[each.title, *(link(each, *table) for table in _DOWNLOADS.items())] for each in comparison.runs]
    columns = ["Scenario", *_DOWNLOADS.values()]
    files = Table("CSV files", columns, rows, subtitle="For every region and county", downloadable=False)
    return More("downloads", "Download the simulated results", [files])


def _line(title: str, standing: Progress, is_waiting: bool) -> html.Li:
    job, bar = standing.job, None
    if job and standing.is_running:
        text = "Waiting for a worker" if is_waiting else job.message or "Waiting for its turn"
        bar = progress_bar(job, title)
    elif standing.refusal:
        text = f"It cannot be run here. {standing.refusal}"
    elif job and job.status == "failed":
        text = f"It failed. {job.message}"
    elif job and job.status == "cancelled":
        text = "Cancelled"
    else:
        text = (
            "Not run yet" if standing.run is None else "Unfinished" if standing.is_current else "Out of date"
        )
    return html.Li([html.B(title), html.Span(text), bar])
