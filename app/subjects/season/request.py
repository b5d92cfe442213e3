"""What is asked: a state's season as the store now has it, and the scenarios that can be run on it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import timedelta
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import sim.season
from app.blocks.room import room
from app.blocks.view import View
from app.errors import UserError
from app.store.database import Store
from app.store.simulations import keep_scenario, read_scenario, saved_scenarios
from app.store.snapshot import Snapshot
from app.subjects.scenarios.catalogue import KEY_LENGTH, is_key
from app.subjects.scenarios.facts import StateFacts
from app.subjects.scenarios.names import SEASON
from app.subjects.scenarios.request import LARGEST_SEED, digest_of, simulator_version
from app.subjects.scenarios.simulator.files import SEASON_SCENARIOS, load_season_preset, load_season_scenario
from app.subjects.season.coverage import Coverage, coverage_of
from app.subjects.season.names import AS_NOW, FIT, PUSH, PUSH_NAME, USUAL_POLICY
from app.subjects.season.weeks import Weeks, weeks_to_fit, why_not
from sim.season import Preset, SeasonScenario

MOST_SCENARIOS = 20


@dataclass(frozen=True)
class Request:
    store: Store
    view: View
    seed: int = 1

    def __post_init__(self) -> None:
        if cause := why_not(self.view):
            raise UserError(f"{self.view.state_name}'s season cannot be fitted. {cause}")
        if not 0 <= self.seed <= LARGEST_SEED:
            raise UserError(f"The seed must be between 0 and {LARGEST_SEED:,}, not {self.seed}.")

    @property
    def weeks(self) -> Weeks:
        weeks = weeks_to_fit(self.view)
        assert weeks is not None
        return weeks

    @property
    def preset(self) -> Preset:
        return _preset(self.view.disease)

    @cached_property
    def facts(self) -> StateFacts:
        return StateFacts(Snapshot(self.store), self.view.settings, self.view.state)

    @cached_property
    def coverage(self) -> Coverage:
        return coverage_of(self.facts, self.view.disease, self.preset, self.weeks.season)

    @cached_property
    def inputs_digest(self) -> str:
        """Of all that decides the fit, but the seed."""
        weeks = self.weeks
        admissions = {f"{week:%F}": count for week, count in weeks.admissions.items()}
        coverage = [self.coverage.shares.tolist(), self.coverage.source]
        model = [season_version(), self.preset.model_dump(mode="json")]
        return digest_of(
            [self.view.state, admissions, weeks.is_provisional, coverage, model, self.facts.digest]
        )

    @property
    def fit_digest(self) -> str:
        return digest_of([self.inputs_digest, self.seed])

    @property
    def beds(self) -> dict[str, float]:
        """What turns admissions into beds: the mean stay, and a factor for the hospitals that did not report."""
        latest, disease = room(self.view), self.view.disease
        scale = latest.scale.get(disease, 1.0) if latest else 1.0
        return {"stay_days": float(self.view.settings.stay_days[disease]), "scale": round(scale, 2)}

    @cached_property
    def usual_scenarios(self) -> dict[str, SeasonScenario]:
        """By key: the built-in ones and, while the season lasts, the share of more vaccination that is still open."""
        if not self.weeks.is_under_way:
            return built_in_scenarios()
        more = built_in_scenarios()[USUAL_POLICY].vaccination
        push = SeasonScenario(
            name=PUSH_NAME,
            description=f"{more.scale - 1:.0%} more doses than usual are given, from the day after the data end",
            vaccination=more.model_copy(update={"start": self.weeks.through.date() + timedelta(days=1)}),
        )
        return built_in_scenarios() | {PUSH: push}

    def find_scenario(self, key: str) -> SeasonScenario | None:
        definition = read_scenario(self.store, key, SEASON) if is_key(key) else None
        return _read(definition) if definition else self.usual_scenarios.get(key)

    def run_digest(self, scenario: SeasonScenario) -> str:
        return digest_of([self.fit_digest, self.beds, filed_under(self.view.disease, scenario)])


@cache
def _preset(disease: str) -> Preset:
    return load_season_preset(disease)


@cache
def season_version() -> str:
    """The simulator's, then a digest of the season's model and of the code that makes the stored tables."""
    files = [*sorted(Path(sim.season.__file__).parent.glob("*.py")), Path(__file__).with_name("compute.py")]
    sources = [file.read_text("utf-8") for file in files]
    return f"{simulator_version()}.{digest_of(sources)[:8]}"


def filed_under(disease: str, scenario: SeasonScenario | None = None) -> str:
    """The `scenario_digest` of a scenario's runs, whatever it is called, or with none that of the fits."""
    policies = scenario and digest_of(scenario.model_dump(mode="json", exclude={"name", "description"}))
    return f"{SEASON}-{disease}:{policies or FIT}"


@cache
def built_in_scenarios() -> dict[str, SeasonScenario]:
    return {name: load_season_scenario(name) for name in SEASON_SCENARIOS}


def own_scenarios(store: Store) -> dict[str, SeasonScenario]:
    """The saved ones, by key."""
    return {key: _read(each) for key, each in saved_scenarios(store, SEASON).items()}


def _read(definition: dict[str, Any]) -> SeasonScenario:
    return SeasonScenario.from_settings(definition["scenario"])


def add_scenario(store: Store, scenario: SeasonScenario, *, save: bool = False) -> str:
    """Gives its key. Only a saved one is listed, in place of any other of its name."""
    definition = {"kind": SEASON, "scenario": scenario.model_dump(mode="json")}
    key = digest_of(definition)[:KEY_LENGTH]
    keep_scenario(store, key, definition, f"{SEASON}:{scenario.name}" if save else None)
    return key


def named_scenarios(store: Store, names: Iterable[str]) -> list[SeasonScenario]:
    """Built-in names, saved names or TOML files. None stands for all the built-in ones."""
    names = list(dict.fromkeys(names)) or list(SEASON_SCENARIOS)
    if len(names) > MOST_SCENARIOS:
        raise UserError(f"Give at most {MOST_SCENARIOS} scenarios, not {len(names)}.")
    listed = {each.name: each for each in (built_in_scenarios() | own_scenarios(store)).values()}
    if unknown := [name for name in names if name not in listed and not Path(name).exists()]:
        raise UserError(
            f"There is no scenario {unknown[0]!r}. Give a TOML file or one of {', '.join(listed)}."
        )
    scenarios = [listed.get(name) or load_season_scenario(name) for name in names]
    baseline = built_in_scenarios()[AS_NOW]
    taken = [AS_NOW, *(each.name for each in scenarios if each != baseline)]
    if len(set(taken)) < len(taken):
        raise UserError(f"Each scenario needs a name of its own, other than {AS_NOW}.")
    return scenarios
