"""What the public may know of each count: a range that no secret count's value enters. Arrays are areas × days."""

from collections.abc import Sequence

import numpy as np

from indicators.arrays import Booleans, Floats

Total = tuple[int, Sequence[int]]
"""The row of a total, and the rows of its parts. They may leave a remainder, such as cases with no county."""
_VAST = 1e12
"""For no bound, where infinities would be subtracted."""
_PASSES = 3
"""Up from the counties to the state, down again, and across."""


def is_small(counts: Floats, below: int) -> Booleans:
    """A correction counts by its size."""
    return (np.abs(counts) > 0) & (np.abs(counts) < below)


def public_bounds(
    counts: Floats, secret: Booleans, below: int, totals: Sequence[Total]
) -> tuple[Floats, Floats]:
    """The least and the most. Every small count looks the same, and so does every count that shields one.

    So sums of these can be published for any days: subtracting one from another gives only these back.
    """
    small, falls = is_small(counts, below), counts < 0
    near = np.where(secret, np.where(small, 1, below), np.abs(counts))
    far = np.where(secret, np.where(small, below - 1, np.inf), np.abs(counts))
    least, most = np.where(falls, -far, near), np.where(falls, -near, far)

    # Six counties with "1 to 4" in a state with six have one each. On such a day they look like the zeros
    # beside them. Being nearly pinned counts too, or the blurring itself would tell.
    low, high = _narrowed(counts, least, most, totals)
    pinned = small & (high - low <= min(1, below - 3))
    ceiling = np.where(pinned, np.where(high < below - 1, below - 1, 2 * (below - 1)), 0)
    for total, parts in totals:
        # A shield, or a small total, tells that the small parts add up to a small count.
        add_to_small = (secret[parts] & ~small[parts]).any(axis=0) | small[total]
        all_ones = small[parts] & add_to_small & (small[parts].sum(axis=0) == below - 1)
        ceiling[parts] = np.maximum(ceiling[parts], all_ones * (below - 1))
    unshared = ceiling.copy()
    for _, parts in sorted(totals, key=lambda each: len(each[1])):
        beside = (secret[parts] | (counts[parts] == 0)) * unshared[parts].max(axis=0)
        ceiling[parts], unshared[parts] = np.maximum(ceiling[parts], beside), 0
    return np.where(ceiling, np.minimum(least, 0), least), np.where(ceiling, np.maximum(most, ceiling), most)


def _narrowed(counts: Floats, least: Floats, most: Floats, totals: Sequence[Total]) -> tuple[Floats, Floats]:
    """What a reader could make of the bounds, from the totals that their parts add up to."""
    low, high = (np.nan_to_num(each, posinf=_VAST, neginf=-_VAST) for each in (least, most))
    # A shield was the smallest count there was to take.
    caps = np.zeros_like(high)
    for _, parts in totals:
        shown = np.where((low[parts] == high[parts]) & (low[parts] != 0), np.abs(low[parts]), _VAST)
        caps[parts] = np.maximum(caps[parts], shown.min(axis=0))
    high = np.where(high == _VAST, np.maximum(caps, counts), high)
    for total, parts in [*totals] * _PASSES:
        adds_up = counts[total] == np.nansum(counts[parts], axis=0)
        lows, highs = (np.vstack([one[parts], -other[total]]) for one, other in ((low, high), (high, low)))
        # These rows add up to zero, so each is bounded by the rest.
        raised = np.where(adds_up, np.maximum(lows, highs - highs.sum(axis=0)), lows)
        lowered = np.where(adds_up, np.minimum(highs, lows - lows.sum(axis=0)), highs)
        low[parts], high[parts], low[total], high[total] = (
            raised[:-1],
            lowered[:-1],
            -lowered[-1],
            -raised[-1],
        )
    return low, high
