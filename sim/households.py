"""Dividing each tract's agents into households, and giving them ages."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.ages import WORKING_AGE

# Ours. Each is added to a uniform draw, and the highest scores in a tract go to the age group in question.
_CHILD_SCORE_BY_PLACE = np.array([0.0, 1.0, 1.6])  # first, second and any later member of a household
_SENIOR_SCORE_IN_SMALL_HOUSEHOLD = 0.4
# Ours. By age band, roughly the share of the nation's people who are householders.
_HEADS_A_HOUSEHOLD = np.array([0, 0, 0, 0.47, 0.6])
_TILTS = np.linspace(-1, 1, 201)


def tract_size_shares(
    size_shares: tuple[float, ...], age_shares: NDArray[np.float64], people: NDArray[np.float64]
) -> NDArray[np.float64]:
    """Shape (tracts, sizes). Adults head households, so these are larger among children and smaller among seniors.

    A tract with the state's ages has `size_shares`. For any other they are tilted to the mean that its ages imply.
    """
    shares, sizes = np.array(size_shares) / sum(size_shares), np.arange(1, len(size_shares) + 1)
    heads = np.maximum(age_shares @ _HEADS_A_HOUSEHOLD, 1 / len(sizes))
    wanted = shares @ sizes * np.average(heads, weights=people) / heads

    def tilted(tilts: NDArray[np.float64]) -> NDArray[np.float64]:
        weights = shares * np.exp(np.outer(tilts, sizes))
        return weights / weights.sum(axis=1, keepdims=True)

    return tilted(np.interp(wanted, tilted(_TILTS) @ sizes, _TILTS).round(6))


def draw_households(
    tract_start: NDArray[np.int64], size_shares: ArrayLike, random: np.random.Generator
) -> NDArray[np.int64]:
    """The first agent of each household, then the number of agents. A tract's edge divides a household.

    `size_shares` is one row for all tracts, or a row for each.
    """
    running = np.cumsum(size_shares, axis=-1)
    running = np.broadcast_to(running / running[..., -1:], (len(tract_start) - 1, running.shape[-1]))
    draws, used, start = random.random(tract_start[-1]), 0, 0
    starts = [tract_start]
    for shares, edge in zip(running, tract_start[1:], strict=True):
        if start < edge:
            sizes = 1 + np.searchsorted(shares, draws[used : used + edge - start], side="right")
            bounds = start + np.append(0, np.cumsum(sizes))
            count = int(np.searchsorted(bounds, edge))
            starts.append(bounds[:count])
            used, start = used + count, bounds[count]
    starts_here = np.zeros(tract_start[-1] + 1, dtype=bool)
    starts_here[np.concatenate(starts)] = True
    return np.flatnonzero(starts_here)


def draw_ages(
    tract_ages: NDArray[np.int64], household_start: NDArray[np.int64], random: np.random.Generator
) -> NDArray[np.int8]:
    """Each agent's age band, meeting `tract_ages` (tracts, bands) exactly.

    Children live with an adult wherever the tract has enough adults; seniors tend to live alone or in pairs.
    """
    sizes = np.diff(household_start)
    place = np.arange(household_start[-1]) - np.repeat(household_start[:-1], sizes)
    children, adults = tract_ages[:, :WORKING_AGE], tract_ages[:, WORKING_AGE:]

    child_score = _CHILD_SCORE_BY_PLACE[np.minimum(place, 2)] + random.random(len(place))
    is_child = _deal(np.column_stack([adults.sum(axis=1), children.sum(axis=1)]), child_score) == 1
    senior_score = random.random(len(sizes)) + _SENIOR_SCORE_IN_SMALL_HOUSEHOLD * (sizes <= 2)

    ages = np.empty(len(place), dtype=np.int8)
    ages[is_child] = _deal(children, random.random(children.sum()))
    ages[~is_child] = WORKING_AGE + _deal(adults, np.repeat(senior_score, sizes)[~is_child])
    return ages


def _deal(counts: NDArray[np.int64], score: NDArray[np.float64]) -> NDArray[np.int8]:
    """Label agents, who come in tract order, with the columns of `counts`, lowest scores first."""
    tracts, labels = counts.shape
    tract_offset = np.repeat(np.arange(tracts) * (score.max(initial=0) + 1), counts.sum(axis=1))
    dealt = np.empty(len(score), dtype=np.int8)
    in_order = np.repeat(np.tile(np.arange(labels, dtype=np.int8), tracts), counts.ravel())
    dealt[np.argsort(tract_offset + score, kind="stable")] = in_order
    return dealt
