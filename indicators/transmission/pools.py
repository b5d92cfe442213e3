"""Compiled loops over the pools of infectors of the transmission probability matrix.

`weights[k]` is that of a source `first_lag + k` days earlier. Outbreak members lie together, and `starts`
holds where each outbreak begins and where the last ends. Series by day have a margin of zeros at both ends,
so that no loop checks its bounds.
"""

import numpy as np
from numba import njit

from indicators.arrays import Booleans, Floats, Integers
from indicators.compiling import compiled

# From about this many cases in a cell, one binomial draw a lag is quicker than one uniform draw a case.
_MANY = 40


@njit(inline="always")
def _cumulate(mass: Floats, latest: int, weights: Floats, running: Floats) -> float:
    """Fill `running` with the running sum of weight × mass, from the day `latest` backward."""
    total = 0.0
    for back in range(len(weights)):
        total += weights[back] * mass[np.uint64(latest - back)]
        running[back] = total
    return total


@njit(inline="always")
def _position(running: Floats, point: float) -> int:
    passed = 0
    for back in range(len(running) - 1):
        passed += running[back] <= point
    return passed


@compiled(nogil=True)
def draw_days(
    infected: Integers, mass: Floats, weights: Floats, first_lag: int, random: np.random.Generator
) -> Integers:
    """Credit the infected of each area and day to days of the same area."""
    areas, days = infected.shape
    margin = abs(first_lag) + len(weights)
    infections = np.zeros((areas, days + 2 * margin), dtype=np.int64)
    sources, running = np.zeros(days + 2 * margin), np.empty(len(weights))
    for area in range(areas):
        for day in range(days):
            sources[margin + day] = mass[area, day]
        for day in range(days):
            left, latest = infected[area, day], margin + day - first_lag
            if left == 0:
                continue
            total = _cumulate(sources, latest, weights, running)
            if left < _MANY:
                for _ in range(left):
                    infections[area, latest - _position(running, random.random() * total)] += 1
                continue
            # Backward, so that the nearest source has a share of exactly 1 and takes what is left.
            for back in range(len(weights) - 1, -1, -1):
                if left and running[back] > 0:
                    nearer = running[back - 1] if back else 0.0
                    taken = random.binomial(left, 1 - nearer / running[back])
                    infections[area, latest - back] += taken
                    left -= taken
    return infections[:, margin : margin + days]


@compiled(nogil=True)
def outbreak_sums(
    day: Integers, values: Floats, starts: Integers, weights: Floats, first_lag: int, days: int
) -> Floats:
    """For each case, the sum over its outbreak of weight(its day − the other's day) × the other's value."""
    margin = abs(first_lag) + len(weights)
    sums, mass, running = np.zeros(len(day)), np.zeros(days + 2 * margin), np.empty(len(weights))
    by_day, summed_for = np.zeros(days), np.full(days, -1)
    for outbreak in range(len(starts) - 1):
        first, end = starts[outbreak], starts[outbreak + 1]
        for case in range(first, end):
            mass[margin + day[case]] += values[case]
        for case in range(first, end):
            if summed_for[day[case]] != outbreak:
                summed_for[day[case]] = outbreak
                by_day[day[case]] = _cumulate(mass, margin + day[case] - first_lag, weights, running)
            sums[case] = by_day[day[case]]
        for case in range(first, end):
            mass[margin + day[case]] = 0
    return sums


@compiled(nogil=True)
def draw_contacts(point: Floats, infector: Integers, infected: Integers, chances: Floats) -> Floats:
    """Infections by each case of its contacts. Spends `point`, which ends negative for those infected."""
    infections = np.zeros(len(point))
    for link in range(len(chances)):
        if point[infected[link]] >= 0:
            point[infected[link]] -= chances[link]
            infections[infector[link]] += point[infected[link]] < 0
    return infections


@compiled(nogil=True)
def draw_in_outbreaks(
    day: Integers,
    infectiousness: Floats,
    infected: Booleans,
    starts: Integers,
    weights: Floats,
    first_lag: int,
    days: int,
    random: np.random.Generator,
) -> Floats:
    """Infections by each case within its outbreak: first to a day, then among that day's cases."""
    margin = abs(first_lag) + len(weights)
    mass, hits = np.zeros(days + 2 * margin), np.zeros(days + 2 * margin, dtype=np.int64)
    infections, so_far, running = np.zeros(len(day)), np.empty(len(day)), np.empty(len(weights))
    for outbreak in range(len(starts) - 1):
        first, end = starts[outbreak], starts[outbreak + 1]
        for case in range(first, end):
            mass[margin + day[case]] += infectiousness[case]
            so_far[case] = mass[margin + day[case]]
        for case in range(first, end):
            if infected[case]:
                latest = margin + day[case] - first_lag
                total = _cumulate(mass, latest, weights, running)
                hits[latest - _position(running, random.random() * total)] += 1
        # Backward, so that a day's first case has a share of exactly 1 and takes what is left.
        for case in range(end - 1, first - 1, -1):
            own = margin + day[case]
            if hits[own]:
                taken = random.binomial(hits[own], infectiousness[case] / so_far[case])
                infections[case] = taken
                hits[own] -= taken
            mass[own] = 0
    return infections
