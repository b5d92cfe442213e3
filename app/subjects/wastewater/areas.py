"""From sites to the state, and to the counties and regions that they serve. Arrays are areas × weeks."""

import numpy as np
import pandas as pd

from app.geography.areas import state_of
from app.geography.population import built_in_population
from app.pipeline.inputs import StateInputs
from indicators.arrays import Booleans, Floats
from indicators.wastewater import LEAST_COVERAGE, SiteWeeks, medians, residents_served


def by_area(
    inputs: StateInputs, sites: pd.DataFrame, weekly: SiteWeeks
) -> tuple[list[str], dict[str, np.ndarray]]:
    """An upstream site's people are also its plant's, so it is left out. A private one stands in for want of others."""
    served = [text.split() for text in sites["counties"].fillna("")]
    counties = sorted({county for each in served for county in each})
    serves = _holding(served, counties).T
    known = inputs.population
    members = {inputs.state: [county for county in counties if state_of(county) == inputs.state]}
    members |= {county: [county] for county in counties if county in known}
    members |= {code: each for code, each in inputs.regions.items() if not set(each).isdisjoint(counties)}
    contains = _holding(list(members.values()), counties)
    has_site = contains @ serves
    has_site[0] = True

    reports = ~np.isnan(weekly.value) & ~sites["is_upstream"].to_numpy(bool)[:, None]
    public = reports & ~sites["is_private"].to_numpy()[:, None]
    is_private = (has_site @ reports) & ~(has_site @ public)
    area, site = np.nonzero(has_site)
    used = np.where(is_private[area], reports[site], public[site])

    def count(holds: Booleans) -> np.ndarray:
        return np.add.reduceat((used & holds).astype(np.int32), np.searchsorted(area, range(len(members))))

    built_in = built_in_population(weekly.weeks[-1].item().year)
    residents = np.array([known.get(county) or built_in[county] for county in counties], dtype=float)
    population, people = np.array([known[code] for code in members])[:, None], sites["population"].to_numpy()
    shared = residents_served(people, serves, residents)

    def covered(counted: Booleans) -> Floats:
        """Where a site's size is not known, the most that it could be."""
        is_unsized = np.isnan(people)[:, None] & counted
        in_counties = np.where(serves @ is_unsized, np.inf, shared @ counted)
        total = contains @ np.minimum(in_counties, residents[:, None])
        total[0] += (np.nan_to_num(people, nan=population[0, 0]) * ~serves.any(axis=0)) @ counted
        return np.asarray(np.minimum(total / population, 1))

    share = np.where(is_private, covered(reports), covered(public))
    return list(members), {
        "value": medians(np.where(used, weekly.value[site], np.nan), area),
        "change": medians(np.where(used, weekly.change[site], np.nan), area),
        "sites": count(used).astype(float),
        "new_sites": count(weekly.is_new[site]).astype(float),
        "coverage": np.where(count(np.isnan(people)[site, None]) > 0, np.nan, 100 * share),
        "limited_coverage": share < LEAST_COVERAGE,
        "is_private": is_private,
    }


def _holding(lists: list[list[str]], counties: list[str]) -> Booleans:
    """Lists × counties."""
    return np.array([[county in each for county in counties] for each in lists], dtype=bool)
