"""The daily cases from which Rt is estimated, by onset where there are such, and the days when they fall silent."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.feeds.layout import DEPARTMENT
from app.observations import cumulative_of
from app.pipeline.counts import USUAL, best_counts
from app.pipeline.inputs import StateInputs
from app.pipeline.picking import ONSET_FIRST, source_rows
from app.store.results import SOURCES, daily_table
from indicators.arrays import Booleans, Floats, Integers
from indicators.quality import Flag, flag_where, members_stalled, reporting_flags
from indicators.transmission.parameters import DEFAULTS
from indicators.transmission.silence import lowers_total, overdue_cases

_CASES = "cases"


@dataclass(frozen=True)
class DailyCases:
    """Arrays are areas × days."""

    sources: pd.DataFrame
    """One row an area, as in the `SOURCES` table."""
    days: pd.DatetimeIndex
    new: Floats
    flags: Integers
    slips: Floats | None = None
    """How far each suspect figure of a department's own file is from a usual one."""


def daily_cases(inputs: StateInputs, disease: str) -> DailyCases | None:
    if reused := _as_in_trajectory(inputs, disease):
        return reused
    counts = best_counts(inputs, disease, _CASES, days_needed=DEFAULTS.window_days + 1, bases=ONSET_FIRST)
    if counts is None:
        return None
    is_own = (counts.areas[["source"]] == DEPARTMENT.key).to_numpy()
    shift = np.nan_to_num((counts.cumulative - counts.doubts[USUAL]).to_numpy()) * is_own
    return DailyCases(
        source_rows(counts.areas.drop(columns=["population", "counties_missing"]), _CASES),
        pd.DatetimeIndex(counts.new.columns),
        _with_first_day(counts.new.to_numpy(), counts.cumulative.to_numpy()),
        counts.flags.to_numpy(),
        np.diff(shift, prepend=0),
    )


def _as_in_trajectory(inputs: StateInputs, disease: str) -> DailyCases | None:
    """With one date basis and no gap to bridge, the trajectory has the same counts. Picking them is slow."""
    bases = {each.basis for each in inputs.observed if each.measure in (_CASES, cumulative_of(_CASES))}
    table = inputs.tables.get((disease, daily_table(_CASES)))
    if table is None or len(bases) != 1 or table["cumulative"].hasnans:
        return None
    sources = inputs.tables[disease, SOURCES]
    sources = sources[sources["measure"] == _CASES]
    shape = len(sources), table["date"].nunique()
    has_slip = (sources["source"] == DEPARTMENT.key).any() and (table["flags"] & int(Flag.SUSPECT)).any()
    if len(table) != shape[0] * shape[1] or table["days_unfilled"].any() or has_slip:
        return None
    new, totals, flags = (
        table[name].to_numpy().reshape(shape) for name in ("new_count", "cumulative", "flags")
    )
    return DailyCases(
        sources, pd.DatetimeIndex(table["date"][: shape[1]]), _with_first_day(new, totals), flags
    )


def _with_first_day(new: Floats, totals: Floats) -> Floats:
    """A first running total of a few cases is the epidemic's start. A larger one may hold months of them."""
    is_first = np.cumsum(~np.isnan(totals), axis=1) == 1
    return np.where(is_first & (totals < DEFAULTS.fewest_cases), totals, new)


def silent_days(inputs: StateInputs, areas: Sequence[str], new: Floats) -> Booleans:
    overdue = overdue_cases(new)
    silent = overdue > 0
    for total, members in _totals(inputs, areas):
        silent[total] |= lowers_total(overdue[members], new[total])
    return silent


def stall_flags(inputs: StateInputs, areas: Sequence[str], new: Floats) -> Integers:
    flags = reporting_flags(new) & int(Flag.STALLED)
    population = inputs.areas["population"].reindex(areas).fillna(0).to_numpy()
    for total, members in _totals(inputs, areas):
        flags[total] |= flag_where(Flag.MEMBERS_STALLED, members_stalled(flags[members], population[members]))
    return flags


def _totals(inputs: StateInputs, areas: Sequence[str]) -> Iterator[tuple[int, Integers]]:
    rows = {area: row for row, area in enumerate(areas)}
    for total, counties in {inputs.state: inputs.counties, **inputs.regions}.items():
        if total in rows:
            yield rows[total], np.array([rows[county] for county in counties if county in rows], dtype=int)
