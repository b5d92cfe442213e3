"""From replicates to the tables that are stored. `names` describes them."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from app.geography.areas import full_name, short_names
from app.observations import COUNTY_LEVEL, STATE_LEVEL
from app.subjects.scenarios import names
from app.subjects.scenarios.facts import StateFacts
from sim import AGE_BANDS, MEASURES, Replicate, Results
from sim.results import Areas

_MEASURES = [measure for measure in MEASURES if measure != "recoveries"]
_BY_COUNTY_AND_AGE = ("infections", "admissions", "deaths")


def result_tables(
    replicates: Sequence[Replicate], facts: StateFacts, *, whole: bool
) -> dict[str, pd.DataFrame]:
    """Unless `whole`, without the largest table, which no page waits for."""
    results = Results(replicates, facts.risk)
    large: list[Areas] = ["state", *facts.regions.values()]
    every: list[Areas] = [*large, "county"]
    curves: list[tuple[Areas, str | None]] = [(by, None) for by in large]
    curves += [("state", age) for age in AGE_BANDS]
    tables = {
        names.AREAS: _areas(replicates[0].county_people, facts),
        names.MEMBERS: pd.DataFrame(
            [(code, county) for scheme in facts.regions.values() for county, code in scheme.items()],
            columns=["area", "county"],
        ),
        names.POLICIES: replicates[0].scenario.timeline().reset_index(),
        names.SUMMARY: pd.concat(map(results.summary, every)).reset_index(),
        names.OUTCOMES: pd.concat(map(results.outcomes, every)).reset_index(),
        names.DAILY: _daily(results, _MEASURES, curves),
        names.COUNTY_DAILY: _daily(results, _MEASURES, [("county", None)]),
    }
    if (capacity := facts.capacity) is not None:
        compared = pd.concat(results.against_capacity(capacity, by) for by in every).reset_index()
        tables[names.CAPACITY] = compared.assign(source=compared["demand"].map(facts.capacity_sources))
    if whole:
        tables[names.COUNTY_AGE_DAILY] = _daily(
            results, _BY_COUNTY_AND_AGE, [("county", age) for age in AGE_BANDS]
        )
    return tables


def _daily(
    results: Results, measures: Iterable[str], curves: Sequence[tuple[Areas, str | None]]
) -> pd.DataFrame:
    levels = list(names.QUANTILES.values())
    parts = {
        (measure, age or names.ALL_AGES, position): results.quantiles(measure, by, age, levels)
        for measure in measures
        for position, (by, age) in enumerate(curves)
    }
    table = pd.concat(parts, names=["measure", "age", "part"]).set_axis(["mean", *names.QUANTILES], axis=1)
    # Few distinct values pack small. The mean is often under one person a day, and is summed to totals.
    rounded = table.round(dict.fromkeys(names.QUANTILES, 0) | {"mean": 3}).astype(np.float32)
    rows = table.index
    keys = {
        name: pd.Categorical.from_codes(codes, values)
        for name, codes, values in zip(rows.names, rows.codes, rows.levels, strict=True)
        if name in ("measure", "age", "area")
    }
    figures = {name: column.to_numpy() for name, column in rounded.items()}
    return pd.DataFrame(keys | {"date": rows.get_level_values("date")} | figures)


def _areas(people: pd.Series, facts: StateFacts) -> pd.DataFrame:
    rows = [(facts.state, full_name(facts.state), STATE_LEVEL, people.sum())]
    for scheme, region_of in facts.regions.items():
        totals = people.groupby(region_of).sum()
        rows += [(code, code.split(":", 2)[2], scheme, total) for code, total in totals.items()]
    rows += [(code, short_names(facts.state)[code], COUNTY_LEVEL, total) for code, total in people.items()]
    areas = pd.DataFrame(rows, columns=["area", "name", "level", "population"])
    risk = pd.Series(1.0, people.index) if facts.risk is None else facts.risk
    return areas.assign(risk_multiplier=areas["area"].map(risk))
