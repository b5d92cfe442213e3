"""What is asked of the simulator."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Self

import numpy as np

import sim
from app.errors import UserError
from app.observations import COVID
from app.subjects.scenarios.simulator import as_user_error
from app.subjects.scenarios.simulator.files import (
    DEFAULT_PRESET,
    EARLIER_PRESET,
    PRESET_SECTIONS,
    load_scenario,
)
from sim import Scenario

_LABELS = {"name", "description"}
_UNSTATED = {
    ("contacts", "shelter_strictness"): 1,
    ("contacts", "urban_bias"): 0,
    ("seeding", "urban_bias"): 0,
}
"""Some stored requests lack these keys. Leaving them out at these values keeps those requests' digests."""
LARGEST_SEED = 2**32 - 1


@dataclass(frozen=True)
class Request:
    state: str
    """Its FIPS code."""
    scenario: Scenario
    scale: float = 10
    replicates: int = 30
    seed: int = 1
    disease: str = COVID
    """Whose county cases place the seeds, if the scenario says so."""

    def __post_init__(self) -> None:
        if not 1 <= self.scale < np.inf:
            raise UserError(
                f"The scale is the number of people for each agent, at least 1, not {self.scale:g}."
            )
        if self.replicates < 1:
            raise UserError(f"The number of replicates must be at least 1, not {self.replicates}.")
        if not 0 <= self.seed <= LARGEST_SEED:
            raise UserError(f"The seed must be between 0 and {LARGEST_SEED:,}, not {self.seed}.")

    def to_json(self) -> dict[str, Any]:
        """All that bears on the result. The scenario's name does not, so a renamed copy reuses its run."""
        return {
            "state": self.state,
            "scenario": _parameters(self.scenario),
            "scale": float(self.scale),
            "replicates": self.replicates,
            "seed": self.seed,
            "disease": self.disease if self.scenario.seeding.cases_on else COVID,
        }

    @classmethod
    def from_json(cls, given: Mapping[str, Any], name: str = "unnamed") -> Self:
        with as_user_error():
            scenario = Scenario.from_settings(given["scenario"], {"name": name})
        return cls(**{**given, "scenario": scenario})


def _parameters(scenario: Scenario) -> dict[str, Any]:
    # Validated again, which turns a default such as 7 into the 7.0 that a file or a form would give.
    parameters = scenario.changed().model_dump(mode="json", exclude=_LABELS)
    for (section, key), default in _UNSTATED.items():
        if parameters[section][key] == default:
            del parameters[section][key]
    return parameters


@cache
def _preset_sections(preset: str | Path) -> dict[str, Any]:
    parameters = _parameters(load_scenario("ni", preset))
    return {section: parameters[section] for section in PRESET_SECTIONS}


def has_preset(parameters: Mapping[str, Any], preset: str | Path) -> bool:
    """`parameters` are the `scenario` of a stored request."""
    return all(parameters[section] == values for section, values in _preset_sections(preset).items())


def scenario_digest(scenario: Scenario) -> str:
    """Runs are found by it. Both fits of the default preset share one, so the earlier's runs are still found."""
    parameters = _parameters(scenario)
    if has_preset(parameters, DEFAULT_PRESET):
        parameters |= _preset_sections(EARLIER_PRESET)
    return digest_of(parameters)


def digest_of(described: Any) -> str:
    return hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()


@cache
def simulator_version() -> str:
    """The release, then a digest of the simulator's code, its default preset and numpy's version."""
    sources = [file.read_text("utf-8") for file in sorted(Path(sim.__file__).parent.glob("*.py"))]
    digest = digest_of([sources, _preset_sections(DEFAULT_PRESET), np.__version__])
    return f"{version('statepulse')}+{digest[:8]}"
