"""Which counts must stay secret, and applying the rules to one state's results. Arrays are areas × days."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from app.geography.cities import city_of
from app.observations import NO_DISEASE, STATE_LEVEL
from app.pipeline.suppression.rules import Rule, rules
from app.settings import Settings
from app.store.packing import pack
from app.store.results import AREAS, SOURCES, StateResults, TableKey
from indicators.arrays import Booleans, Floats
from indicators.series import last_true

Total = tuple[int, Sequence[int]]
"""The row of a total, and the rows of its parts. They may leave a remainder, such as cases with no county."""


def is_small(counts: Floats, below: int) -> Booleans:
    """A correction counts by its size."""
    return (np.abs(counts) > 0) & (np.abs(counts) < below)


def secret_cells(counts: Floats, below: int, totals: Sequence[Total]) -> Booleans:
    """The small counts, and as many of the next smallest as keep them from being found by subtraction."""
    secret, known = is_small(counts, below), np.nan_to_num(counts)
    changed = True
    while changed:
        changed = False
        for total, parts in totals:
            shown = np.where(secret[parts], 0, known[parts])
            # A secret total is at stake when its parts add up to it, and a shown one when they fall just short.
            exposed = np.where(
                secret[total],
                np.abs(known[total] - shown.sum(axis=0)) < below,
                is_small(counts[total] - shown.sum(axis=0), below),
            )
            days = np.flatnonzero(exposed & shown.any(axis=0))
            smallest = np.where(shown != 0, np.abs(shown), np.inf)[:, days].argmin(axis=0)
            secret[np.asarray(parts)[smallest], days] = True
            changed |= len(days) > 0
    return secret


WITHHELD = "withheld"
"""The table of the `area` and `date` of each row that was withheld."""
_KEYS = ("area", "date", "source", "cadence")


def suppressed(results: StateResults, settings: Settings, below: int) -> StateResults:
    """A copy that holds only what a rule has released."""
    areas, released = results.table(NO_DISEASE, AREAS), rules(settings)
    assert areas is not None, "every refresh of a state publishes its areas"
    measures = [measure for rule in released for measure in rule.measures]
    packed: dict[TableKey, bytes] = {}
    for disease in {disease for disease, _ in results.packed}:
        withheld = []
        for rule in released:
            names = [name for name in rule.tables if (disease, name) in results.packed]
            if rule.counts is None:
                packed |= {(disease, name): results.packed[disease, name] for name in names}
            elif names:
                tables = [results.table(disease, name) for name in names]
                judged = _judged(tables[0], rule, below, areas)
                withheld.append(judged.loc[judged["withheld"], ["area", "date"]].astype({"area": str}))
                for name, table in zip(names, tables, strict=True):
                    if len(shown := _withholding(table, judged, rule)):
                        packed[disease, name] = pack(shown)
        if withheld:
            packed[disease, WITHHELD] = pack(pd.concat(withheld).drop_duplicates())
        if (sources := results.table(disease, SOURCES)) is not None:
            packed[disease, SOURCES] = pack(sources[sources["measure"].isin(measures)])
    return StateResults(results.state, results.refresh, packed)


def suppressed_across_states(
    table: pd.DataFrame, name: str, settings: Settings, below: int
) -> pd.DataFrame | None:
    """For states' own rows. Only parts are withheld to protect a total, so these match each state's pages."""
    rule = next((rule for rule in rules(settings) if name in rule.tables), None)
    if rule is None or (table["area"].astype(str).str.len() > 2).any():
        return None
    return _withholding(table, _judged(table, rule, below, None), rule) if rule.counts else table


def _judged(table: pd.DataFrame, rule: Rule, below: int, areas: pd.DataFrame | None) -> pd.DataFrame:
    """For each row, by its keys, whether it is `withheld`, and whether it comes `after_secret` counts."""
    assert rule.counts
    counts = np.array(rule.counts(table), dtype=float)
    ages = np.zeros(len(table))
    by_source = table.groupby("source").indices.values() if "source" in table else [np.arange(len(table))]
    for rows in by_source:
        row, codes = pd.factorize(table["area"].iloc[rows])
        dates = table["date"].iloc[rows]
        day = (dates - dates.min()).dt.days.to_numpy()
        grid = np.full((len(counts), len(codes), day.max() + 1), np.nan)
        grid[:, row, day] = counts[:, rows]
        totals = [] if areas is None else list(_totals(areas, list(codes)))
        last = last_true(np.any([secret_cells(each, below, totals) for each in grid], axis=0))[row, day]
        ages[rows] = np.where(last < 0, np.inf, day - last)
    days = rule.days(table, below) if callable(rule.days) else rule.days
    return table[[key for key in _KEYS if key in table]].assign(
        withheld=ages < days, after_secret=ages < np.inf
    )


def _totals(areas: pd.DataFrame, codes: list[str]) -> Iterator[Total]:
    position = {code: row for row, code in enumerate(codes)}
    is_state = areas["level"] == STATE_LEVEL
    sums = [
        *zip(areas["area"], areas["counties"], strict=True),
        *((areas["area"][is_state].iloc[0], parts) for _, parts in areas[~is_state].groupby("level")["area"]),
    ]
    for area in areas["area"]:
        if (city := city_of(area)) and city.is_whole_counties:
            sums.append((area, city.counties))
        elif city and len(city.counties) == 1:
            sums.append((city.counties[0], [area]))
    for total, parts in sums:
        if total in position and (rows := [position[part] for part in parts if part in position]):
            yield position[total], rows


def _withholding(table: pd.DataFrame, verdicts: pd.DataFrame, rule: Rule) -> pd.DataFrame:
    keys = [key for key in _KEYS if key in verdicts and key in table]
    judged = table[keys].merge(verdicts, how="left", validate="1:1")
    withheld, shown = judged["withheld"].ne(False).to_numpy(), rule.coarsen(table)
    for column in rule.running_totals:
        shown[column] = shown[column].mask(judged["after_secret"].ne(False).to_numpy())
    if rule.blank is None:
        return shown[~withheld].reset_index(drop=True)
    for column in shown.columns.difference([*_KEYS, *rule.kept]):
        nothing = {"b": False, "i": 0, "u": 0}.get(shown[column].dtype.kind, np.nan)
        shown[column] = shown[column].mask(withheld, rule.blank.get(column, nothing))
    return shown
