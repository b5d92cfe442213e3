"""What a store knows of a state that bears on a simulation. An empty store gives the built-in facts."""

import threading
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import pandas as pd

from app.errors import UserError
from app.feeds.population_facts import (
    AGE_COLUMNS,
    AGES,
    DEMAND_COLUMNS,
    HOSPITAL_BEDS,
    LICENSED_BEDS,
    PREVALENCE,
    TRACT_FLOWS,
    TRACT_POPULATION,
)
from app.geography.areas import counties, counties_of, full_name, region_code
from app.observations import DISEASES
from app.pipeline.counts import best_counts
from app.pipeline.inputs import StateInputs
from app.settings import Settings
from app.store.snapshot import Snapshot
from app.subjects.scenarios.names import RURAL, URBAN, URBANICITY
from app.subjects.scenarios.request import digest_of
from app.subjects.scenarios.simulator import as_user_error
from app.subjects.scenarios.simulator.cache import cached_population
from app.subjects.scenarios.simulator.census import built_in_census
from sim import AGE_BANDS, Census, Population, risk_multiplier
from sim.census import some

_KINDS = (TRACT_POPULATION, AGES, TRACT_FLOWS, PREVALENCE, HOSPITAL_BEDS)
_LEAST_JOINED = 0.9
_BUILDING = threading.Lock()
"""A scenario and its baseline start together, and need their population built only once."""
_WITHDRAW = " Load a file that is complete, or withdraw this one (`statepulse loads` lists them)."


@dataclass(frozen=True)
class StateFacts:
    snapshot: Snapshot
    settings: Settings
    state: str

    @cached_property
    def loaded(self) -> dict[str, list[pd.DataFrame]]:
        """The versions of each kind of reference table that there is, the latest last."""
        kinds = self.snapshot.reference_kinds(self.state)
        return {
            kind: self.snapshot.references(self.state, kind, timeless=True)
            for kind in _KINDS
            if kind in kinds
        }

    @cached_property
    def digest(self) -> str:
        contents = {
            kind: [
                [list(table), int(pd.util.hash_pandas_object(table, index=False).sum())] for table in versions
            ]
            for kind, versions in self.loaded.items()
        }
        return digest_of([contents, self.regions])

    @cached_property
    def regions(self) -> dict[str, dict[str, str]]:
        """For urban and rural, and each loaded scheme: the code of each simulated county's region."""
        simulated = counties_of(self.state)
        schemes = {
            URBANICITY: {
                county: region_code(self.state, URBANICITY, URBAN if counties()[county].metro else RURAL)
                for county in simulated
            }
        }
        for code, members in StateInputs(self.snapshot, self.state, None, self.settings).regions.items():
            if set(members) <= set(simulated):
                schemes.setdefault(code.split(":")[1], {}).update(dict.fromkeys(members, code))
        return schemes

    @cached_property
    def census(self) -> Census:
        """County totals are always the built-in ones, so loading denominators changes no simulation."""
        census = built_in_census(self.state)
        if self.loaded.keys().isdisjoint((TRACT_POPULATION, AGES, TRACT_FLOWS)):
            return census
        ages, flows = census.ages, None
        if AGES in self.loaded:
            given = self._by_area(AGES).rename(columns=dict(zip(AGE_COLUMNS, AGE_BANDS, strict=True)))
            ages = given.combine_first(ages)
        if TRACT_FLOWS in self.loaded:
            flows = self.loaded[TRACT_FLOWS][-1].rename(columns={"area": "work"})
        named = {*ages.index[ages.index.str.len() == 11], *([] if flows is None else flows["work"].unique())}
        tracts = self._tracts(census.tract_population, named)
        with as_user_error("The loaded population files do not fit together. "):
            return replace(census, tract_population=tracts, ages=ages, tract_commuting=flows)

    def _tracts(self, built_in: pd.Series, named: set[str]) -> pd.Series:
        """Tracts are drawn again at each census: take the latest population that has those in the other files."""
        versions = [built_in]
        for table in self.loaded.get(TRACT_POPULATION, []):
            given = table.set_index("area")["population"]
            versions.append(pd.concat([given, built_in[~built_in.index.str[:5].isin(given.index.str[:5])]]))
        for tracts in reversed(versions):
            if tracts.index.isin(named).sum() >= _LEAST_JOINED * len(named):
                return tracts
        raise UserError(
            f"The loaded ages or commuting name unknown tracts ({some(named.difference(versions[-1].index))}). "
            "The built-in tracts are those of 2010: load a tract population from the same census as those files."
        )

    def population(self, scale: float) -> Population:
        with _BUILDING:
            return cached_population(self.census, scale, self.settings.home / "cache")

    @cached_property
    def risk(self) -> pd.Series | None:
        """Each county's multiplier of hospital demand, if prevalence is loaded."""
        if PREVALENCE not in self.loaded:
            return None
        try:
            with as_user_error():
                return risk_multiplier(self._by_area(PREVALENCE), self.census.county_population)
        except UserError as error:
            raise UserError(f"{error}{_WITHDRAW}") from None

    @cached_property
    def capacity(self) -> pd.DataFrame | None:
        """By county or state, a column for each demand that a loaded file gives."""
        columns = {demand: table["capacity"] for demand, table in self._capacities.items()}
        return pd.DataFrame(columns) if columns else None

    @property
    def capacity_sources(self) -> dict[str, str]:
        return {demand: table["source"].iloc[0] for demand, table in self._capacities.items()}

    @cached_property
    def _capacities(self) -> dict[str, pd.DataFrame]:
        """Each from the last file that gives it. Licensed beds stand in only where none gives staffed ones."""
        return {
            demand: table.set_index("area").rename(columns={column: "capacity"})
            for demand, column in (
                (DEMAND_COLUMNS[0], LICENSED_BEDS),
                *((each, each) for each in DEMAND_COLUMNS),
            )
            for table in self.loaded.get(HOSPITAL_BEDS, [])
            if column in table and table[column].notna().any()
        }

    def county_cases(self, disease: str, day: date) -> pd.Series:
        """Cumulative, for every simulated county."""
        inputs = StateInputs(self.snapshot, self.state, day, self.settings)
        counts = best_counts(inputs, disease, "cases")
        wanted = f"The scenario places its first infections by {DISEASES[disease]} cases on {day}"
        if counts is None or pd.Timestamp(day) not in counts.cumulative.columns:
            raise UserError(f"{wanted}, and none are loaded for {full_name(self.state)} on that day.")
        cases = counts.cumulative[pd.Timestamp(day)].reindex(counties_of(self.state))
        if cases.isna().any():
            raise UserError(
                f"{wanted}, which are missing for {some(map(full_name, cases.index[cases.isna()]))}."
            )
        return cases.clip(lower=0)

    def _by_area(self, kind: str) -> pd.DataFrame:
        return pd.concat(self.loaded[kind]).drop_duplicates("area", keep="last").set_index("area")
