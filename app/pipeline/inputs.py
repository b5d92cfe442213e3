"""Everything that a refresh step may know about one state."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

import pandas as pd

from app import observations
from app.feeds.layout import DEPARTMENT, Source
from app.feeds.layouts.level_cutoffs import CUTOFFS
from app.feeds.recognise import sources
from app.feeds.visits import SERVICE_AREAS
from app.geography.areas import counties_of, full_name, is_county, region_code, short_names
from app.geography.cities import city_of
from app.geography.population import built_in_population, nearest_estimate_year
from app.pipeline.line_lists import StoredList, stored_lists
from app.settings import Settings
from app.store.results import TableKey
from app.store.snapshot import Snapshot
from indicators.restarts import without_restarts

_BUILT_IN, _LOADED = "the US Census Bureau", "the loaded population file"
_Residents = tuple[float, str | None]
"""How many, and who says so."""
_UNKNOWN: _Residents = (float("nan"), None)


@dataclass(frozen=True)
class Feed:
    """Measures that one source gives together."""

    source: Source
    basis: observations.Basis
    cadence: observations.Cadence
    observed: tuple[observations.Observed, ...]
    """In the order asked for."""
    provenance: observations.Provenance = field(default_factory=observations.Provenance)
    """Of the first, from the latest load that has it."""


@dataclass
class StateInputs:
    snapshot: Snapshot
    state: str
    through: date | None
    settings: Settings
    tables: dict[TableKey, pd.DataFrame] = field(default_factory=dict)
    """The results of the stages that have run so far."""
    published_at: datetime | None = None
    """Of an earlier refresh that is being made again. What was kept after it does not count."""

    @cached_property
    def observed(self) -> dict[observations.Dataset, observations.Observed]:
        """Every dataset that has a value by `through`, cut there."""
        cut = {
            each: data.through(self.through) if self.through else data for each, data in self._known.items()
        }
        return {each: _continued(each, data) for each, data in cut.items() if data.listed.to_numpy().any()}

    def uncut(self, dataset: observations.Dataset) -> observations.Observed:
        """To its own end, which may be after `through`."""
        return _continued(dataset, self._known[dataset]) if self.through else self.observed[dataset]

    @cached_property
    def _known(self) -> dict[observations.Dataset, observations.Observed]:
        return {each: self.snapshot.observed(self.state, each) for each in self.snapshot.datasets(self.state)}

    @cached_property
    def line_lists(self) -> dict[str, StoredList]:
        """By disease, those that have a case by `through`."""
        return stored_lists(self.snapshot, self.state, self.through)

    @cached_property
    def level_cutoffs(self) -> list[dict[str, Any]]:
        """The rows of every file of CDC's, the latest last."""
        return [
            row for table in self.snapshot.references(self.state, CUTOFFS) for row in table.to_dict("records")
        ]

    @cached_property
    def service_areas(self) -> pd.DataFrame | None:
        """Each county's `area` and `service_area`, from the latest of CDC's files that names it."""
        versions = self.snapshot.references(self.state, SERVICE_AREAS, timeless=True)
        return pd.concat(versions).drop_duplicates("area", keep="last") if versions else None

    @cached_property
    def service_area_of(self) -> dict[str, str]:
        links = self.service_areas
        return {} if links is None else dict(links[["area", "service_area"]].to_numpy().tolist())

    def diseases(self) -> list[str]:
        return sorted({dataset.disease for dataset in self.observed if dataset.disease})

    def feeds(self, *wanted: tuple[str, str], cadence: observations.Cadence = "day") -> Iterator[Feed]:
        """Each source and date basis that has all the wanted (disease, measure) pairs."""
        for first in self.observed:
            if (first.disease, first.measure) != wanted[0] or first.cadence != cadence:
                continue
            together = [replace(first, disease=disease, measure=measure) for disease, measure in wanted]
            if all(each in self.observed for each in together):
                observed = tuple(self.observed[each] for each in together)
                provenance = self.snapshot.loads_of(self.state, first)[-1].provenance(first)
                yield Feed(sources()[first.source], first.basis, cadence, observed, provenance)

    @cached_property
    def last_date(self) -> pd.Timestamp | None:
        """The last day that any dataset or line list covers."""
        ends = [data.values.columns[-1] for data in self.observed.values()]
        return max([*ends, *(pd.Timestamp(each.last_day) for each in self.line_lists.values())], default=None)

    @cached_property
    def counties(self) -> list[str]:
        """The state's counties, and any of the other vintage that the data use."""
        in_use = {
            area for data in self.observed.values() for area in data.values.index.tolist() if is_county(area)
        }
        in_use |= {area for each in self.line_lists.values() for area in each.cases["area"].dropna().unique()}
        return sorted(in_use | set(counties_of(self.state, in_use)))

    @cached_property
    def regions(self) -> dict[str, list[str]]:
        """The counties of each region, from the latest file of each scheme."""
        regions = {}
        for kind in self.snapshot.reference_kinds(self.state):
            if kind.startswith(observations.REGIONS):
                links = self.snapshot.latest_reference(self.state, kind, timeless=True)
                assert links is not None
                for name, members in links.groupby("region")["area"]:
                    regions[region_code(self.state, kind.removeprefix(observations.REGIONS), name)] = sorted(
                        members
                    )
        return regions

    @cached_property
    def places(self) -> list[str]:
        """Cities, and a publisher's own regions. They have figures of their own, and are not made of counties."""
        in_use = {
            area for data in self.observed.values() for area in data.values.index.tolist() if area[2:3] == ":"
        }
        return sorted(in_use - self.regions.keys())

    @cached_property
    def areas(self) -> pd.DataFrame:
        """By code: `name`, `level`, `population`, `population_source` and a region's `counties`."""
        in_regions = {county for members in self.regions.values() for county in members}
        population = self._population(sorted({*self.counties, *in_regions}))
        rows: list[tuple[str, str, str, list[str]]] = [
            (self.state, full_name(self.state), observations.STATE_LEVEL, [])
        ]
        rows += [
            (county, short_names(self.state)[county], observations.COUNTY_LEVEL, [])
            for county in self.counties
        ]
        for code, members in self.regions.items():
            _, scheme, name = code.split(":", 2)
            rows.append((code, name, scheme, members))
            population[code] = _combined([population[county] for county in members])
        for code in self.places:
            _, scheme, name = code.split(":", 2)
            rows.append((code, name, scheme, []))
        return pd.DataFrame(
            [(*row, *population.get(row[0], _UNKNOWN)) for row in rows],
            columns=["area", "name", "level", "counties", "population", "population_source"],
        ).set_index("area")

    @cached_property
    def population(self) -> dict[str, float]:
        """Of each of `areas`."""
        return dict(zip(self.areas.index.tolist(), self.areas["population"].tolist(), strict=True))

    def _population(self, counties: list[str]) -> dict[str, _Residents]:
        year = nearest_estimate_year((self.last_date or date.today()).year)
        codes = [self.state, *counties]
        counts = built_in_population(year).loc[codes].to_numpy(float)
        table: dict[str, _Residents] = {
            code: (count, _BUILT_IN) for code, count in zip(codes, counts, strict=True)
        }
        for code in self.places:
            table[code] = (float(city.population), _BUILT_IN) if (city := city_of(code)) else _UNKNOWN
        is_state_given = False
        for loaded in self.snapshot.references(self.state, observations.POPULATION, timeless=True):
            pairs = zip(loaded["area"].tolist(), loaded["population"].to_numpy(float), strict=True)
            given = {area: (count, _LOADED) for area, count in pairs if area in table}
            table |= given
            whole = counties_of(self.state, given)
            named = len(given.keys() & whole)
            if self.state in given:
                is_state_given = True
            elif named and (named == len(whole) or not is_state_given):
                table[self.state] = _combined([table.get(county, _UNKNOWN) for county in whole])
        return table


def _continued(dataset: observations.Dataset, data: observations.Observed) -> observations.Observed:
    """A department's running totals may start again each season, in one file or from one file to the next."""
    if dataset.source != DEPARTMENT.key or not dataset.measure.endswith(observations.cumulative_of("")):
        return data
    return replace(data, values=pd.DataFrame(without_restarts(data.values.to_numpy()), *data.values.axes))


def _combined(parts: list[_Residents]) -> _Residents:
    return sum(count for count, _ in parts), " and ".join(sorted({source for _, source in parts if source}))


@dataclass(frozen=True)
class Step:
    run: Callable[[StateInputs], Iterable[tuple[TableKey, pd.DataFrame]]]
    """Tables that several steps give under one key are stacked."""
    stage: int = 0
    """A step that reads `StateInputs.tables` takes a later stage than those that write them."""
    is_national: bool = False
    """It gives `statewide_rows`, which other states' reports draw on."""
