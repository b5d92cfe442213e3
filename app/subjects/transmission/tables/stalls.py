"""Carrying a county's silence over to its regions and its state. Arrays are areas × days."""

from collections.abc import Iterator, Sequence

import numpy as np

from app.pipeline.inputs import StateInputs
from indicators.arrays import Booleans, Floats, Integers
from indicators.quality import Flag, flag_where, members_stalled, reporting_flags
from indicators.transmission.silence import lowers_total, overdue_cases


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
