"""The season's page: a policy's results under its picker, or beside the editor. Simulating is left to the worker."""

from typing import Any

from dash import dcc, html

from app.blocks import Article, Notice
from app.blocks.words import counted, long_date
from app.briefing.runs import no_worker
from app.feeds.layouts.vaccination import season_name
from app.geography.areas import states
from app.observations import DISEASES
from app.store.jobs import Job, awaits_worker
from app.subjects.scenarios.controls.editor import beside
from app.subjects.scenarios.following import Runs, job_line
from app.subjects.scenarios.names import SEASON
from app.subjects.season.article import season_article
from app.subjects.season.charts import reported_chart
from app.subjects.season.editor import editor
from app.subjects.season.names import EDITING, MODE, POLICY, SUMMARY, WEEKLY
from app.subjects.season.request import Request
from app.subjects.season.selection import Selection
from app.subjects.season.weeks import WHAT_TO_LOAD, why_not
from app.subjects.season.words import title_of
from app.web.access import may_change
from app.web.access.reader import WITH_KEY, current_reader
from app.web.components import control, draw, draw_article
from app.web.url_state import UrlState

_DOWNLOADS = {SUMMARY: "Download every age, region and county (CSV)", WEEKLY: "Download the weeks (CSV)"}


class SeasonRuns(Runs):
    owner = SEASON

    def __init__(self, url: UrlState) -> None:
        super().__init__(url)
        self.selection = Selection(url)

    def name(self) -> str:
        return self.selection.named(self.selection.scenario)

    def open_jobs(self) -> list[Job]:
        return [self.selection.job] if self.selection.job and self.selection.is_running else []

    def can_run(self) -> bool:
        return self.selection.can_run

    def start(self) -> None:
        self.selection.run()

    def drawn_from(self) -> list[str]:
        runs = self.selection.results.runs if self.selection.results else []
        return [f"{each.run.digest} {each.run.replicates}" for each in runs]

    def answer_and_results(self) -> tuple[Any, list[Any]]:
        url, selection, results = self.url, self.selection, self.selection.results
        article = (
            season_article(results, results.of(selection.scenario) or results.as_now)
            if results
            else _unfitted(selection.request)
        )
        answer, *blocks = draw_article(article, url)
        if results is None or results.problem:
            return answer, blocks
        asked = {"disease": url.disease, POLICY: selection.key}
        links = [
            html.A(label, href=url.href(f"/download/season/{table}.csv", **asked))
            for table, label in _DOWNLOADS.items()
        ]
        return answer, [*blocks, html.Div(links, className="actions")]

    def status(self) -> list[Any]:
        url, selection, job = self.url, self.selection, self.selection.job
        if job and selection.is_running:
            is_waiting = awaits_worker(url.site.store, job)
            return [draw(no_worker("The run"), url) if is_waiting else job_line(job, "the run", "card")]
        notices = [Notice("It cannot be run on this season", selection.refusal)] if selection.refusal else []
        if job and job.status == "failed" and selection.can_run:
            notices.append(Notice("The run failed", job.message, "bad"))
        if selection.can_run and not may_change():
            advice = WITH_KEY if current_reader().lacks_key else "An analyst can do so from this page."
            notices.append(
                Notice("Waiting for the next scheduled run", f"It can be run sooner. {advice}", "neutral")
            )
        return [draw(each, url) for each in notices]


def render(url: UrlState) -> list[Any]:
    runs = SeasonRuns(url)
    if runs.selection.request is None:
        return draw_article(_nothing_to_fit(url), url)
    answer, status, results, unseen = runs.parts()
    is_editing = url.query.get(MODE) == EDITING and may_change()
    page = [answer, _toolbar(runs, is_editing), status, results, *unseen]
    if runs.selection.is_unknown:
        text = "The link may be from another installation."
        page.insert(0, draw(Notice("The scenario in this link is not known here", text), url))
    return beside(editor(runs.selection), page) if is_editing else page


def _nothing_to_fit(url: UrlState) -> Article:
    disease = DISEASES[url.disease].replace("Influenza", "influenza")
    headline = f"This season's {disease} scenarios cannot be made for {states()[url.state].name}."
    cause = why_not(url.view) if url.view else WHAT_TO_LOAD
    notice = Notice("Nothing to fit", cause, "neutral", "statepulse load FILE && statepulse refresh")
    return Article(headline, blocks=[notice])


def _unfitted(request: Request | None) -> Article:
    if request is None:
        return Article("This season's admissions are no longer published.")
    view, weeks = request.view, request.weeks
    headline = (
        f"{view.state_name} has {counted(len(weeks.admissions), 'week')} of {view.disease_name} admissions in "
        f"{season_name(weeks.season)}, to {long_date(weeks.through)}, ready to be fitted."
    )
    lede = "Once the simulator is fitted to them, this page shows what vaccination and other measures would avert."
    return Article(headline, lede, [reported_chart(view, weeks)])


def _toolbar(runs: SeasonRuns, is_editing: bool) -> html.Div:
    selection, results = runs.selection, runs.selection.results
    buttons = runs.buttons("Run this scenario" if results and results.is_current else "Fit this season")
    if results and results.problem:
        return html.Div(buttons, className="actions")
    label, mode = ("Close the editor", None) if is_editing else ("Copy and edit", EDITING)
    edit = [dcc.Link(label, href=selection.href(**{MODE: mode}))] if may_change() else []
    titles = {key: title_of(each) for key, each in selection.offered.items()}
    picker = control("Policy", POLICY, titles, selection.key, maxHeight=420)
    actions = html.Div([*buttons, *edit], className="actions")
    return html.Div([picker, actions], className="toolbar season-toolbar")
