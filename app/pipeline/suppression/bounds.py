"""What the public may know of each count: a range that no secret count's value enters. Arrays are areas × days."""

from collections.abc import Sequence

import numpy as np

from indicators.arrays import Booleans, Floats

Total = tuple[int, Sequence[int]]
"""The row of a total, and the rows of its parts. They may leave a remainder, such as cases with no county."""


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

    # Six counties with "1 to 4" in a state with six have one each. On such a day they look like the zeros.
    blurred = np.zeros_like(secret)
    for total, parts in totals:
        is_pinned = _is_pinned(counts, secret, below, (total, parts), least, most)
        blurred[parts] |= is_pinned & (secret[parts] | (counts[parts] == 0))
    return (
        np.where(blurred, np.minimum(least, 0), least),
        np.where(blurred, np.maximum(most, below - 1), most),
    )


def _is_pinned(
    counts: Floats, secret: Booleans, below: int, summed: Total, least: Floats, most: Floats
) -> Booleans:
    """By day, whether the ranges of the parts meet their total in only one way."""
    total, parts = summed
    hidden, small = secret[parts], is_small(counts[parts], below)
    shown = np.where(hidden, 0, np.nan_to_num(counts[parts]))
    remainder = counts[total] - shown.sum(axis=0)
    # A shield was the smallest count there was, and tells that the small ones add up to a small one.
    ceiling = np.where(shown != 0, np.abs(shown), np.inf).min(axis=0)
    highest = np.where(np.isinf(most[parts]), ceiling, most[parts])
    ends = [np.where(hidden, each, 0).sum(axis=0) for each in (least[parts], highest)]
    is_at_an_end = ~secret[total] & ((remainder == ends[0]) | (remainder == ends[1]))
    adds_to_small = (hidden & ~small).any(axis=0) | is_small(counts[total], below)
    return small.any(axis=0) & (is_at_an_end | (adds_to_small & (small.sum(axis=0) == below - 1)))
