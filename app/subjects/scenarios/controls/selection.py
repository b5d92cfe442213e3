"""What the Scenarios page's URL asks for."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from app.store.simulations import saved_scenarios
from app.store.snapshot import Snapshot
from app.subjects.scenarios.catalogue import find_scenario
from app.subjects.scenarios.compared import Comparison, compare, distinct_titles
from app.subjects.scenarios.facts import StateFacts
from app.subjects.scenarios.queue import Progress, progress_of
from app.subjects.scenarios.request import Request
from app.subjects.scenarios.simulator.files import STUDY_SCENARIOS
from app.web.mount import link_to
from app.web.site import current_site
from app.web.url_state import UrlState, url_state

PATH = "/scenarios"
NONE = "none"
SLOTS = {"baseline": "ni", "second": "s1", "third": "s5", "fourth": "s9"}
"""The parameters that name the scenarios, with what each is by default."""
EDIT = "edit"
SHOW, ALL = "show", "all"


@dataclass(frozen=True)
class Selection:
    url: UrlState

    @cached_property
    def facts(self) -> StateFacts:
        return StateFacts(Snapshot(self.url.site.store), self.url.site.settings, self.url.state)

    @cached_property
    def _found(self) -> dict[str, Request | None]:
        keys = {*STUDY_SCENARIOS, *(self.url.query.get(name, NONE) for name in (*SLOTS, EDIT))} - {NONE}
        return {key: find_scenario(self.url.site.store, self.url.state, key) for key in keys}

    @property
    def has_unknown(self) -> bool:
        return None in self._found.values()

    @cached_property
    def slots(self) -> dict[str, str]:
        asked = {slot: self.url.query.get(slot, default) for slot, default in SLOTS.items()}
        slots = {slot: key if self._found.get(key) else NONE for slot, key in asked.items()}
        return slots | ({"baseline": SLOTS["baseline"]} if slots["baseline"] == NONE else {})

    @property
    def edited(self) -> str | None:
        key = self.url.query.get(EDIT, NONE)
        return key if self._found.get(key) else None

    @property
    def shows_all(self) -> bool:
        """Every scenario of the study, in place of those that the slots name."""
        return self.url.query.get(SHOW) == ALL and not self.edited

    @cached_property
    def requests(self) -> dict[str, Request]:
        """The baseline first. The editor compares only it and the scenario being edited."""
        compared = STUDY_SCENARIOS if self.shows_all else self.slots.values()
        keys = [self.slots["baseline"], self.edited] if self.edited else compared
        return {key: request for key in keys if (request := self._found.get(key))}

    @cached_property
    def titles(self) -> dict[str, str]:
        return distinct_titles({key: request.scenario for key, request in self.requests.items()})

    @cached_property
    def standings(self) -> list[Progress]:
        return [progress_of(self.facts, key, request) for key, request in self.requests.items()]

    def is_saved(self) -> bool:
        return self.edited in saved_scenarios(self.url.site.store)

    def comparison(self) -> Comparison | None:
        url = self.url
        try:
            day = date.fromisoformat(url.query.get("day", ""))
        except ValueError:
            day = None
        mapped = self.edited or url.query.get("map")
        return compare(url.site.store, self.standings, url.view, url.query.get("area"), mapped, day)

    def href(self, **changes: str | None) -> str:
        kept = {name: self.url.query.get(name) for name in (*SLOTS, EDIT)}
        return self.url.href(PATH, **(kept | {"baseline": self.slots["baseline"]} | changes))

    def search(self, **changes: str | None) -> str:
        return self.href(**changes).removeprefix(link_to(PATH))


def selection_of(search: str | None) -> Selection:
    return Selection(url_state(current_site(), search))
