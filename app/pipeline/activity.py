"""The columns that give a weekly figure its level and direction: `rating`, `rated_by` and `way`."""

from collections.abc import Callable
from enum import IntEnum

import numpy as np
import pandas as pd

from app.feeds.layouts.level_cutoffs import BOUNDS, EVERY_SEASON
from app.feeds.visits import LABELS, LEVEL
from app.observations import COVID
from app.pipeline.inputs import StateInputs
from indicators.arrays import Floats, Integers
from indicators.levels import NO_LEVEL, level_codes, past_cutoffs
from indicators.seasons import seasons_of

Columns = dict[str, np.ndarray]
_QUIET_SHARES, _USUAL_QUIET_SHARE = {COVID: 0.5}, 0.7
"""COVID-19 has a summer wave too, and so fewer quiet weeks."""


class Basis(IntEnum):
    """Whose level it is, or why there is none. Exports use the names in lower case."""

    INCOMPLETE_WEEK = 0
    TOO_LITTLE_HISTORY = 1
    PAST_SEASONS = 2
    STATE_PAST_SEASONS = 3
    CDC_LABEL = 4
    CDC_CUTOFFS = 5
    EARLIER_CDC_CUTOFFS = 6


def own_cutoffs(
    disease: str, values: Floats, weeks: pd.DatetimeIndex, counts: Floats | None = None
) -> Floats:
    return past_cutoffs(values, weeks, _QUIET_SHARES.get(disease, _USUAL_QUIET_SHARE), counts)


def loaded_levels(
    inputs: StateInputs, signal: str, disease: str, values: Floats, weeks: pd.DatetimeIndex
) -> dict[Basis, Integers]:
    """By the state's cut-offs for each week's season, and by those of the latest season before it."""
    rows = [row for row in inputs.level_cutoffs if (row["signal"], row["disease"]) == (signal, disease)]
    if not rows:
        return {}
    seasons, (own, earlier) = seasons_of(weeks), np.full((2, len(weeks), len(BOUNDS)), np.nan)
    for row in rows:
        own[(seasons == row["season"]) | (row["season"] == EVERY_SEASON)] = [row[each] for each in BOUNDS]
    for row in sorted(rows, key=lambda row: row["season"]):
        earlier[seasons > row["season"]] = [row[each] for each in BOUNDS]
    return {
        Basis.CDC_CUTOFFS: level_codes(values, own),
        Basis.EARLIER_CDC_CUTOFFS: level_codes(values, earlier),
    }


_PREFERRED = (
    Basis.CDC_CUTOFFS,
    Basis.CDC_LABEL,
    Basis.EARLIER_CDC_CUTOFFS,
    Basis.STATE_PAST_SEASONS,
    Basis.PAST_SEASONS,
)


def rated(values: Floats, levels: dict[Basis, Integers]) -> Columns:
    """Each week takes the best of the levels on offer."""
    offered = [basis for basis in _PREFERRED if basis in levels]
    given = [levels[basis] != NO_LEVEL for basis in offered]
    none = np.where(np.isnan(values), Basis.INCOMPLETE_WEEK, Basis.TOO_LITTLE_HISTORY)
    return {
        "rating": np.select(given, [levels[basis] for basis in offered], NO_LEVEL).astype(np.int8),
        "rated_by": np.select(given, [*map(int, offered)], none).astype(np.int8),
    }


def rated_by_own_past(
    disease: str, values: Floats, weeks: pd.DatetimeIndex, counts: Floats | None = None
) -> Columns:
    return rated(
        values, {Basis.PAST_SEASONS: level_codes(values, own_cutoffs(disease, values, weeks, counts))}
    )


def week_by_week(periods: int, step: int, columns_of: Callable[[slice], Columns]) -> Columns:
    """For figures of the seven days to each day, which compare with those of whole weeks before. `step` is 7 or 1."""
    columns: Columns = {}
    for first in range(min(step, periods)):
        weeks = slice(first, None, step)
        for name, values in columns_of(weeks).items():
            columns.setdefault(name, np.zeros((len(values), periods), np.int8))[:, weeks] = values
    return columns


def with_named_ratings(table: pd.DataFrame) -> pd.DataFrame:
    """In CDC's spelling, as its own labels are stored."""
    if "rating" in table:
        table["rating"] = pd.Categorical.from_codes(table["rating"], LABELS[LEVEL])
    return table
