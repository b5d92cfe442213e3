"""State and region totals, from the counties of one source."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.feeds.layout import Source
from app.geography.areas import counties_of, is_county, unallocated
from app.geography.cities import city_of
from app.pipeline.inputs import StateInputs
from indicators.transmission import LineList


@dataclass(frozen=True)
class Total:
    area: str
    parts: list[str]
    """The rows to add up."""
    population: float
    """Of the counties that the parts cover, so that a partial total still gives a true rate."""
    counties_missing: int


def counties_inside(area: str) -> set[str]:
    """Those of a city that is made of whole counties. Empty for any other area."""
    city = city_of(area)
    return set(city.counties) if city and city.is_whole_counties else set()


def totals_to_make(inputs: StateInputs, source: Source, values: pd.DataFrame) -> list[Total]:
    """The state, unless the source has its own row for it, and each region that has any county in `values`.

    One county's or one city's own figures make no total for anything larger.
    """
    present = set(values.index[~np.isnan(values.to_numpy(float)).all(axis=1)].tolist())
    population = inputs.areas["population"]
    cities = {area: inside for area in sorted(present) if (inside := counties_inside(area))}
    with_figures = set(filter(is_county, present)).union(*cities.values())
    has_place = not present.isdisjoint(inputs.places)
    is_local = len(with_figures) == 1 or with_figures in cities.values() or (has_place and not with_figures)

    def total(area: str, counties: list[str], extra: list[str], whole: bool) -> Total:
        if is_local and not (counties and with_figures.issuperset(counties)):
            return Total(area, [], 0, len(counties))
        covered = [county for county in counties if county in present]
        # A city that is whole counties stands in for them, but only where none has a row of its own.
        stand_ins = [
            city for city, inside in cities.items() if inside <= set(counties) and inside.isdisjoint(present)
        ]
        missing = 0 if whole else len(counties) - len(covered) - sum(len(cities[city]) for city in stand_ins)
        covered += stand_ins
        return Total(
            area, covered + extra, population[covered].sum() if missing else population[area], missing
        )

    totals = [total(code, counties, [], whole=False) for code, counties in inputs.regions.items()]
    if inputs.state not in present:
        counties = sorted({*counties_of(inputs.state, present), *filter(is_county, present)})
        totals.append(
            total(inputs.state, counties, sorted({unallocated(inputs.state)} & present), source.statewide)
        )
    return [each for each in totals if each.parts and each.population > 0]


_LEAST_COVERED = 0.8
"""Of a total's residents, in counties that have a case in the list. With fewer, the list is of a part."""


def covered_areas(inputs: StateInputs, line_list: LineList) -> dict[str, bool]:
    """Each area that the list has cases of, and whether it covers the whole of it."""
    listed = set(line_list.cases["area"].dropna().unique())
    population = inputs.areas["population"]
    covered = dict.fromkeys(listed, True) | {inputs.state: True}
    for total, members in {inputs.state: counties_of(inputs.state, listed), **inputs.regions}.items():
        if present := [county for county in members if county in listed]:
            residents = population.reindex(members)
            covered[total] = bool(residents[present].sum() >= _LEAST_COVERED * residents.sum())
    return covered
