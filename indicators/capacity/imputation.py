"""Several plausible completions of the reports that facilities did file."""

from dataclasses import dataclass

import numpy as np

from indicators.arrays import Booleans, Floats, Integers, divide
from indicators.capacity.donors import NONE, draw_donors, draw_tickets
from indicators.capacity.reports import Reported
from indicators.capacity.rules import CapacityRules
from indicators.series import last_true


@dataclass(frozen=True)
class Completed:
    """A measure's two items, imputations × facilities × periods. Both are 0 where not `responded`."""

    used: Floats
    available: Floats
    responded: Booleans  # facilities × periods: both items are reported or could be imputed


class Imputer:
    """Holds a set of random draws, none of which depends on the number of periods."""

    def __init__(self, beds: Floats, filed: Booleans, history_periods: int, rules: CapacityRules) -> None:
        """`beds` and `filed` (the facility reported something) are facilities × periods."""
        self.beds, self.filed, self.history_periods, self.rules = beds, filed, history_periods, rules
        random = np.random.default_rng(rules.seed)
        self.tickets = draw_tickets(len(beds), rules.imputations, random)
        self.used_fraction = _draw_fractions(len(beds), rules.imputations, random)
        self.available_fraction = _draw_fractions(len(beds), rules.imputations, random)

    def complete(self, used: Reported, available: Reported) -> Completed:
        # Within its range, a suppressed figure is kept from implying more patients than places.
        floor = np.where(used.values < available.below, used.values, 0.0)
        suppressed = floor + (available.below - floor) * self.available_fraction
        available_draws = np.where(np.isnan(available.values), suppressed, available.values)
        self._fill_available(available_draws, available)

        suppressed = np.minimum(used.below, available_draws) * self.used_fraction
        used_draws = np.where(np.isnan(used.values), suppressed, used.values)
        self._fill_used(used_draws, available_draws, used.answered)

        responded = self.filed & ~np.isnan(used_draws + available_draws).any(axis=0)
        return Completed(
            np.where(responded, used_draws, 0.0), np.where(responded, available_draws, 0.0), responded
        )

    def _fill_available(self, draws: Floats, available: Reported) -> None:
        """The facility's last figure, changed in the proportion that a donor's has since, if there is one."""
        gaps, since = self._with_history(self.filed & ~available.answered, available.answered)
        facility, period = gaps.T
        donors = self._donors(gaps, since, available.values > 0)
        change = divide(available.values[donors, period], available.values[donors, since])
        draws[:, facility, period] = draws[:, facility, since] * np.where(donors == NONE, 1.0, change)

    def _fill_used(self, draws: Floats, available: Floats, answered: Booleans) -> None:
        """The facility's last occupancy plus a donor's change since; without a history, a donor's own."""
        draws[:, ~answered & (available[0] == 0)] = 0.0
        missing = self.filed & ~answered & (available[0] > 0)
        observed = self.filed & answered & (available[0] > 0)
        occupancy = divide(draws, available)
        imputation = np.arange(len(draws))[:, np.newaxis]

        gaps, since = self._with_history(missing, observed)
        facility, period = gaps.T
        donors = self._donors(gaps, since, observed)
        change = occupancy[imputation, donors, period] - occupancy[imputation, donors, since]
        # A draw may fall below zero. Only totals are used, and cutting draws off would bias those upwards.
        imputed = np.where(donors == NONE, np.nan, occupancy[:, facility, since] + change)
        draws[:, facility, period] = imputed * available[:, facility, period]

        gaps = np.argwhere(missing & np.isnan(draws[0]))
        facility, period = gaps.T
        donors = self._donors(gaps, period.copy(), observed)
        imputed = np.where(donors == NONE, np.nan, occupancy[imputation, donors, period])
        draws[:, facility, period] = imputed * available[:, facility, period]

    def _with_history(self, missing: Booleans, known: Booleans) -> tuple[Integers, Integers]:
        """The gaps (n × 2: facility, period) that follow a recent figure, and the period of that figure."""
        latest = last_true(known)
        recent = missing & (latest >= 0) & (np.arange(known.shape[1]) - latest <= self.history_periods)
        return np.argwhere(recent), latest[recent]

    def _donors(self, gaps: Integers, since: Integers, eligible: Booleans) -> Integers:
        return draw_donors(gaps, since, eligible & self.filed, self.beds, self.tickets, self.rules)


def _draw_fractions(facilities: int, imputations: int, random: np.random.Generator) -> Floats:
    """Where in its range a suppressed figure lies: imputations × facilities × 1, inside (0, 1).

    Suppressed figures may mostly be low or mostly high, so each imputation assumes a different mean.
    Plain uniform draws would average out over many facilities and claim a precision that is not there.
    """
    mean = random.permutation((np.arange(imputations) + 0.5) / imputations)[:, np.newaxis, np.newaxis]
    fractions = random.beta(2 * mean, 2 * (1 - mean), size=(imputations, facilities, 1))
    return fractions.clip(1e-3, 1 - 1e-3)
