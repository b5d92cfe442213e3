"""Which counts must stay secret. Arrays are areas × consecutive days."""

from collections.abc import Sequence

import numpy as np

from indicators.arrays import Booleans, Floats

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
