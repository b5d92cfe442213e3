"""The transmission probability matrix, without its n × n elements.

The weight of j as the infector of i is w(onset of i − onset of j) × the sum of their pair weights. Each
pair weight defines a pool of infectors: i's contacts, its outbreak, its area, all areas. Within a pool only
the day matters, so sums over a row or a column are sums over days.
"""

from dataclasses import dataclass

import numpy as np

from indicators.arrays import Booleans, Floats, Integers, divide
from indicators.transmission import pools
from indicators.transmission.parameters import PairWeights
from indicators.transmission.windows import lagged_sum, leading_sum


@dataclass(frozen=True, eq=False)
class Kernel:
    """The weights of serial intervals of `first_lag`, `first_lag` + 1, … days."""

    weights: Floats
    first_lag: int

    @property
    def lags(self) -> Integers:
        return self.first_lag + np.arange(len(self.weights))

    def at(self, intervals: Integers) -> Floats:
        return np.take(np.pad(self.weights, 1), intervals - self.first_lag + 1, mode="clip")

    def reversed(self) -> "Kernel":
        """The same intervals, seen from the infector."""
        return Kernel(self.weights[::-1].copy(), -int(self.lags[-1]))

    def with_negative_intervals(self, share: float, longest: int) -> "Kernel":
        """Reverse a share of the intervals of 1…`longest` days. Longer ones leave no doubt of the order."""
        moved = np.where(self.lags <= longest, share * self.weights, 0.0)
        mirrored = share * self.at(np.arange(longest, 0, -1))
        weights = np.concatenate([mirrored, [0.0], self.weights - moved])
        return Kernel(weights, -longest)


@dataclass(frozen=True, eq=False)
class _Rows:
    """The parts of each row's total. Arrays are by tied case, except those said to be areas × days."""

    mass: Floats  # areas × days: the infectiousness of the cases with that onset
    area_pressure: Floats  # areas × days
    state_pressure: Floats  # areas × days
    pooled: Floats  # areas × days: the two pressures and the outside source
    outbreak_pressure: Floats
    total: Floats
    link_chances: Floats  # by link


class Network:
    """Who could have infected whom: all that stays the same while onsets and the interval are redrawn."""

    def __init__(
        self,
        area: Integers,
        outbreak: Integers,
        imported: Booleans,
        links: Integers,
        shape: tuple[int, int],
        weights: PairWeights,
    ) -> None:
        """By case: its area's row, its outbreak or −1, and whether it is known to be imported.

        `links` is 2 × links, in case numbers and either order. `shape` is areas × days.
        """
        self.shape, self.weights = shape, weights
        self.area_share = np.bincount(area, minlength=shape[0]) / len(area)
        # Only cases with a tie of their own need a row of their own. Outbreaks come first, each together.
        is_tied = (outbreak >= 0) | imported
        is_tied[links.ravel()] = True
        tied = np.flatnonzero(is_tied)
        self.tied = tied[np.lexsort((area[tied], outbreak[tied], outbreak[tied] < 0))]
        self.row_start = area * shape[1]
        self.local = ~imported[self.tied]
        members = outbreak[self.tied[: np.sum(outbreak >= 0)]]
        self.outbreak_starts = np.append(np.unique(members, return_index=True)[1], len(members))
        position = np.empty(len(area), dtype=np.int64)
        position[self.tied] = np.arange(len(self.tied))
        self.links = position[links]

    def by_cell(self, cells: Integers, values: Floats | Booleans | None = None) -> Floats:
        """Sum into areas × days."""
        return np.bincount(cells, values, self.shape[0] * self.shape[1]).reshape(self.shape).astype(float)


class Matrix:
    """The matrix for one set of onsets (day numbers from 0) and one kernel. Results are areas × days."""

    def __init__(
        self, network: Network, onsets: Integers, kernel: Kernel, random: np.random.Generator
    ) -> None:
        self._network, self._kernel, self._random = network, kernel, random
        cells = network.row_start + onsets
        self._day, self._cell = onsets[network.tied], cells[network.tied]
        self.cases = network.by_cell(cells)
        self.known_imports = network.by_cell(self._cell[~network.local])
        self._untied = self.cases - network.by_cell(self._cell)
        # A link runs one way. The earlier onset infects, unless negative intervals give the other a chance.
        one, other = network.links
        interval = self._day[other] - self._day[one]
        forward, backward = kernel.at(interval), kernel.at(-interval)
        as_given = random.random(len(interval)) * (forward + backward) < forward
        self._infector, self._infected = np.where(as_given, one, other), np.where(as_given, other, one)
        self._link_weight = network.weights.named_contact * np.where(as_given, forward, backward)

    def column_sums(self) -> tuple[Floats, Floats]:
        """Expected infections by the cases of each cell, and how many of those cases came from outside."""
        network, weights, kernel = self._network, self._network.weights, self._kernel
        rows = self._rows(self.cases, np.ones(len(self._day)))
        inverse_total = divide(network.local.astype(float), rows.total, otherwise=0.0)
        demand = divide(self._untied, rows.pooled, otherwise=0.0) + network.by_cell(self._cell, inverse_total)
        pooled_demand = weights.same_area * demand + weights.any_area * (network.area_share @ demand)
        by_tie = weights.same_outbreak * self._outbreak_sums(inverse_total, kernel.reversed()) + np.bincount(
            self._infector, rows.link_chances, len(self._day)
        )
        infections = self.cases * leading_sum(pooled_demand, kernel.weights, kernel.first_lag)
        sourceless = self._untied * (rows.pooled == 0) + network.by_cell(self._cell, inverse_total == 0)
        return infections + network.by_cell(self._cell, by_tie), weights.outside * demand + sourceless

    def draw_infections(self, dispersion: float) -> Floats:
        """Draw each case's infectiousness, then each case's infector, and count infections by cell."""
        network, kernel, random = self._network, self._kernel, self._random
        infectiousness, mass = np.ones(len(self._day)), self._untied
        if np.isfinite(dispersion):
            infectiousness = random.standard_gamma(dispersion, len(self._day)) / dispersion
            mass = random.standard_gamma(dispersion * mass) / dispersion
        rows = self._rows(mass + network.by_cell(self._cell, infectiousness), infectiousness)

        # One uniform number walks along each tied case's row: its contacts, its outbreak, then the pools.
        point = random.random(len(self._day))
        by_tie = pools.draw_contacts(point, self._infector, self._infected, rows.link_chances)
        unexplained = network.local & (point >= 0)
        from_outbreak = unexplained & (point * rows.total < rows.outbreak_pressure)
        by_tie += pools.draw_in_outbreaks(
            self._day,
            infectiousness,
            from_outbreak,
            network.outbreak_starts,
            kernel.weights,
            kernel.first_lag,
            network.shape[1],
            random,
        )
        from_pools = self._untied + network.by_cell(self._cell, unexplained & ~from_outbreak)
        return network.by_cell(self._cell, by_tie) + self._draw_in_pools(from_pools.astype(np.int64), rows)

    def _rows(self, mass: Floats, infectiousness: Floats) -> _Rows:
        network, weights, kernel = self._network, self._network.weights, self._kernel
        pressure = lagged_sum(mass, kernel.weights, kernel.first_lag)
        area = weights.same_area * pressure
        state = weights.any_area * np.outer(network.area_share, pressure.sum(axis=0))
        pooled = area + state + weights.outside
        outbreak = weights.same_outbreak * self._outbreak_sums(infectiousness, kernel)
        link = self._link_weight * infectiousness[self._infector] * network.local[self._infected]
        total = pooled.ravel()[self._cell] + outbreak + np.bincount(self._infected, link, len(self._day))
        return _Rows(mass, area, state, pooled, outbreak, total, divide(link, total[self._infected], 0.0))

    def _outbreak_sums(self, values: Floats, kernel: Kernel) -> Floats:
        starts, days = self._network.outbreak_starts, self._network.shape[1]
        return pools.outbreak_sums(self._day, values, starts, kernel.weights, kernel.first_lag, days)

    def _draw_in_pools(self, infected: Integers, rows: _Rows) -> Floats:
        kernel, random = self._kernel, self._random
        from_area = random.binomial(infected, divide(rows.area_pressure, rows.pooled, 0.0))
        elsewhere = rows.state_pressure + self._network.weights.outside
        from_state = random.binomial(infected - from_area, divide(rows.state_pressure, elsewhere, 0.0))
        infections = pools.draw_days(from_area, rows.mass, kernel.weights, kernel.first_lag, random)
        state_mass = rows.mass.sum(axis=0, keepdims=True)
        by_day = pools.draw_days(
            from_state.sum(axis=0)[None], state_mass, kernel.weights, kernel.first_lag, random
        )
        infections += random.multinomial(by_day[0], divide(rows.mass, state_mass, 0.0).T).T
        return infections.astype(float)
