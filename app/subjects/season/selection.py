"""What the season's page is asked for, and where its runs stand."""

from dataclasses import dataclass
from functools import cached_property

from app.errors import UserError
from app.geography.areas import full_name
from app.observations import DISEASES
from app.store.jobs import ENDED, OPEN, Job, find_job, submit
from app.subjects.scenarios.controls.selection import PATH
from app.subjects.scenarios.names import SEASON
from app.subjects.season.compute import require_in_season
from app.subjects.season.names import MODE, POLICY, USUAL_POLICY
from app.subjects.season.request import Request, built_in_scenarios, own_scenarios
from app.subjects.season.stored import Results, latest_results
from app.subjects.season.weeks import weeks_to_fit
from app.web.url_state import UrlState
from sim.season import SeasonScenario


@dataclass(frozen=True)
class Selection:
    url: UrlState

    @cached_property
    def request(self) -> Request | None:
        view = self.url.view
        return Request(self.url.site.store, view) if view and weeks_to_fit(view) else None

    @cached_property
    def _asked(self) -> SeasonScenario | None:
        return self.request.find_scenario(self.url.query.get(POLICY, USUAL_POLICY)) if self.request else None

    @property
    def is_unknown(self) -> bool:
        return self._asked is None

    @property
    def key(self) -> str:
        return USUAL_POLICY if self.is_unknown else self.url.query.get(POLICY, USUAL_POLICY)

    @property
    def scenario(self) -> SeasonScenario:
        return self._asked or built_in_scenarios()[USUAL_POLICY]

    @cached_property
    def offered(self) -> dict[str, SeasonScenario]:
        usual = self.request.usual_scenarios if self.request else {}
        return usual | own_scenarios(self.url.site.store) | {self.key: self.scenario}

    def named(self, scenario: SeasonScenario) -> str:
        return f"{full_name(self.url.state)}, {DISEASES[self.url.disease]}: {scenario.name}"

    @cached_property
    def job(self) -> Job | None:
        return (
            find_job(self.url.site.store, SEASON, self._job_request(self.request)) if self.request else None
        )

    @property
    def is_running(self) -> bool:
        return self.job is not None and self.job.status in OPEN

    @cached_property
    def results(self) -> Results | None:
        _ = self.job  # read first, so that a job seen to be done is never without its runs
        return latest_results(self.request, self.offered.values()) if self.request else None

    @cached_property
    def refusal(self) -> str:
        """Why the chosen scenario cannot be run on this season, if it cannot."""
        try:
            if self.request:
                require_in_season(self.request, self.scenario)
        except UserError as error:
            return str(error)
        return ""

    @property
    def can_run(self) -> bool:
        if self.request is None or self.is_running or self.refusal:
            return False
        results = self.results
        if results is None or not results.is_current:
            return True
        ran = results.as_now if results.problem else results.of(self.scenario)
        return ran is None or not ran.run.is_complete

    def run(self) -> None:
        if self.request and self.can_run:
            submit(self.url.site.store, SEASON, self._job_request(self.request), rerun=ENDED)

    def _job_request(self, request: Request) -> dict[str, object]:
        """The usual ones are run together. One's own is run alone, so that the next edit does not wait behind them."""
        usual = request.usual_scenarios
        return {
            "state": self.url.state,
            "disease": self.url.disease,
            "day": f"{request.view.day:%F}",
            "scenarios": list(usual) if self.key in usual else [self.key],
            "digest": [request.fit_digest, request.beds],
        }

    def href(self, **changes: str | None) -> str:
        kept = {"disease": self.url.disease, POLICY: self.key, MODE: self.url.query.get(MODE)}
        return self.url.href(PATH, **(kept | changes))
