"""What is asked of a projection, and the scenarios that it can be asked for."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path
from typing import Any, Self

from app.errors import UserError
from app.settings import Settings
from app.settings.projection import MOST_WEEKS, MULTIPLIER, MULTIPLIER_LIMITS, WEEKS
from app.store.database import Store
from app.subjects.projection.names import AS_NOW, FOLDER, MOST_SCENARIOS, PLANS, REPLICATE_LIMITS, REPLICATES
from app.subjects.scenarios.catalogue import listed_scenarios
from app.subjects.scenarios.request import LARGEST_SEED
from app.subjects.scenarios.simulator.files import load_scenario
from sim import Scenario
from sim.scenario import POLICIES

_USED = {"name", "description", "start", "end", *POLICIES}


@dataclass(frozen=True)
class Request:
    state: str
    """Its FIPS code."""
    scenarios: tuple[Scenario, ...] = ()
    """Beside as-now. Only their policies are used."""
    through: date | None = None
    """Use no later day. Default: the last with data."""
    weeks: int = WEEKS
    multiplier: float = MULTIPLIER
    replicates: int = REPLICATES
    seed: int = 1

    def __post_init__(self) -> None:
        for what, value, (least, most) in (
            ("number of weeks", self.weeks, (1, MOST_WEEKS)),
            ("multiplier", self.multiplier, MULTIPLIER_LIMITS),
            ("number of replicates", self.replicates, REPLICATE_LIMITS),
            ("number of scenarios", len(self.scenarios), (0, MOST_SCENARIOS)),
            ("seed", self.seed, (0, LARGEST_SEED)),
        ):
            if not least <= value <= most:
                raise UserError(f"The {what} must be between {least:,} and {most:,}, not {value:,}.")
        names = [AS_NOW, *(each.name for each in self.scenarios)]
        if len(set(names)) < len(names):
            raise UserError(f"Each scenario needs a name of its own, other than {AS_NOW}.")

    @classmethod
    def as_configured(cls, settings: Settings, state: str, **given: Any) -> Self:
        """The settings stand in for whatever is left out or None."""
        configured: dict[str, Any] = {
            "weeks": settings.projection_weeks,
            "multiplier": settings.projection_multiplier,
        }
        return cls(state, **configured | {name: value for name, value in given.items() if value is not None})

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {
            "scenarios": [each.model_dump(mode="json", include=_USED) for each in self.scenarios],
            "through": self.through and f"{self.through:%Y-%m-%d}",
            "multiplier": float(self.multiplier),
        }

    @classmethod
    def from_json(cls, given: Mapping[str, Any]) -> Self:
        parsed = {
            "scenarios": tuple(map(Scenario.from_settings, given["scenarios"])),
            "through": given["through"] and date.fromisoformat(given["through"]),
        }
        return cls(**{**given, **parsed})


def offered_scenarios(store: Store, state: str) -> dict[str, Scenario]:
    """By name: the built-in plans, the study's scenarios, and those saved in the editor."""
    plans = [load_scenario(FOLDER / f"{name}.toml") for name in PLANS]
    listed = [each.scenario for each in listed_scenarios(store, state).values()]
    return {each.name: each for each in (*plans, *listed) if each.name != AS_NOW}


def named_scenarios(
    store: Store, state: str, names: Iterable[str], folder: Path | None = None
) -> tuple[Scenario, ...]:
    """With a `folder`, a name may also be the path of a TOML file from there."""
    offered = offered_scenarios(store, state)

    def named(name: str) -> Scenario:
        if name in offered:
            return offered[name]
        if folder and name.lower().endswith(".toml"):
            return load_scenario(folder / name)
        raise UserError(
            f"There is no scenario {name!r}. Give one of {', '.join([AS_NOW, *offered])}"
            f"{', or a .toml file' if folder else ''}."
        )

    return tuple(named(name) for name in dict.fromkeys(names) if name != AS_NOW)
