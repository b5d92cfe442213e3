"""What truly happened in the demonstration, before anyone reported it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.resources import ASSETS
from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import load_scenario
from indicators.arrays import Floats
from sim import Scenario, build_population, simulate

_PEOPLE_AN_AGENT = 4
"""Each agent with symptoms becomes one confirmed case, so about one infection in six is found."""
_MOST_AGENTS = 2_700_000


@dataclass(frozen=True)
class Outbreak:
    state: str
    scenario: Scenario
    residents: pd.Series
    """By county."""
    days: pd.DatetimeIndex
    people_an_agent: float
    infected: pd.DataFrame
    """The simulator's record of infected residents."""

    def by_county_and_day(self, counties: pd.Series, moments: pd.Series) -> Floats:
        """Counties × days: how many of the moments fall in each. Those missing or outside are left out."""
        rows, columns = (
            self.residents.index.get_indexer(counties),
            self.days.get_indexer(moments.dt.normalize()),
        )
        inside = (rows >= 0) & (columns >= 0)
        counts = np.zeros((len(self.residents), len(self.days)))
        np.add.at(counts, (rows[inside], columns[inside]), 1)
        return counts

    def people(self, event: str) -> Floats:
        """Counties × days: people to whom the record's event happened."""
        return self.by_county_and_day(self.infected["county"], self.infected[event]) * self.people_an_agent


def play_out(state: str, random: np.random.Generator) -> Outbreak:
    census = built_in_census(state)
    residents = census.county_population
    scale = max(_PEOPLE_AN_AGENT, int(np.ceil(residents.sum() / _MOST_AGENTS)))
    scenario = load_scenario(ASSETS / "scenarios/demonstration.toml", "as-stated")
    # Introductions are uneven, so that there are hot spots.
    introductions = (residents * random.lognormal(0, 1.2, len(residents)) / 100).round() + 1
    record = simulate(
        build_population(census, scale), scenario, county_cases=introductions, record=True
    ).record
    assert record is not None
    infected = record[record["county"].notna()].astype({"county": str})
    return Outbreak(state, scenario, residents, pd.date_range(scenario.start, scenario.end), scale, infected)
