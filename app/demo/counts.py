"""The daily files: cases and deaths, visits and tests by county, and rougher totals for the other states."""

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from app.demo.outbreak import Outbreak
from app.geography.areas import states
from app.geography.population import built_in_population
from indicators.arrays import Floats

_DAYS_TO_REPORT_A_DEATH = 6
_VISITS_A_RESIDENT, _OTHER_ILLNESS_LIKE_COVID, _ILL_WHO_VISIT = 0.0011, 0.012, 0.1
_VISITS_BY_WEEKDAY = np.array([1.12, 1.04, 1.0, 0.98, 0.98, 0.93, 0.95])
_TESTS_BY_WEEKDAY = np.array([1.05, 1.15, 1.15, 1.1, 1.05, 0.8, 0.7])
_MOST_TESTS_A_RESIDENT, _NEGATIVES_SOUGHT_WITH_A_CASE = 0.0011, 2.5


def _rows(areas: pd.Index, days: pd.DatetimeIndex, **columns: Floats) -> pd.DataFrame:
    """From arrays of areas × days, one row a day and area."""
    index = pd.MultiIndex.from_product([days, areas], names=["date", "area"])
    return pd.DataFrame(
        {name: values.T.ravel().astype(int) for name, values in columns.items()}, index
    ).reset_index()


def _reported(outbreak: Outbreak, cases: pd.DataFrame) -> Floats:
    return outbreak.by_county_and_day(cases["reported_county"], cases["report"])


def _smoothed(people: Floats) -> Floats:
    """An agent is several people, who would not all act on the same day."""
    return gaussian_filter1d(people, 2, axis=1, mode="nearest")


def cases_and_deaths(outbreak: Outbreak, cases: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    died = outbreak.infected["died"] + pd.Timedelta(days=_DAYS_TO_REPORT_A_DEATH)
    deaths = outbreak.by_county_and_day(outbreak.infected["county"], died) * outbreak.people_an_agent
    counties = _rows(
        outbreak.residents.index,
        outbreak.days,
        new_cases=_reported(outbreak, cases),
        new_deaths=random.poisson(_smoothed(deaths)).astype(float),
    )
    unknown = cases.loc[cases["reported_county"].isna(), "report"].value_counts()
    unknown_rows = pd.DataFrame(
        {"date": unknown.index, "area": "Unknown", "new_cases": unknown.to_numpy(), "new_deaths": 0}
    )
    rows = pd.concat([counties, unknown_rows]).sort_values("date", kind="stable")
    rows.insert(1, "state", states()[outbreak.state].postal)
    return rows


def visits(outbreak: Outbreak, random: np.random.Generator) -> pd.DataFrame:
    usual = np.outer(outbreak.residents * _VISITS_A_RESIDENT, _VISITS_BY_WEEKDAY[outbreak.days.day_of_week])
    like_covid = random.poisson(
        usual * _OTHER_ILLNESS_LIKE_COVID + _smoothed(outbreak.people("onset")) * _ILL_WHO_VISIT
    )
    return _rows(
        outbreak.residents.index,
        outbreak.days,
        cli_visits=like_covid.astype(float),
        total_visits=like_covid + random.poisson(usual).astype(float),
    )


def tests(outbreak: Outbreak, cases: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    positives = _reported(outbreak, cases)
    supply = np.linspace(0, 1, len(outbreak.days)) ** 1.2 * _TESTS_BY_WEEKDAY[outbreak.days.day_of_week]
    expected = (
        np.outer(outbreak.residents * _MOST_TESTS_A_RESIDENT, supply)
        + positives * _NEGATIVES_SOUGHT_WITH_A_CASE
    )
    negatives = random.poisson(expected * random.gamma(25, 1 / 25, expected.shape))
    return _rows(
        outbreak.residents.index, outbreak.days, new_positives=positives, new_tests=positives + negatives
    )


def other_states(outbreak: Outbreak, own: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """The state's own curves, played at another pace and height for each of the others."""
    others = [state for state in states().values() if not state.is_territory and state.code != outbreak.state]
    residents = built_in_population(outbreak.days[-1].year)[[state.code for state in others]].to_numpy()
    elapsed = np.arange(len(outbreak.days))
    clocks = np.outer(random.uniform(0.55, 1.05, len(others)), elapsed)
    heights = residents / outbreak.residents.sum() * random.lognormal(-0.1, 0.55, len(others))
    totals = own.groupby("date")[["new_cases", "new_deaths"]].sum().astype(float)
    columns = {
        name: random.poisson(
            heights[:, None] * np.interp(clocks, elapsed, gaussian_filter1d(daily, 4))
        ).astype(float)
        for name, daily in totals.items()
    }
    rows = _rows(pd.Index([state.postal for state in others]), outbreak.days, **columns)
    return rows.rename(columns={"area": "state"})
