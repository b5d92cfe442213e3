"""Which facilities ought to report, how large they are, and who their peers are."""

from dataclasses import dataclass

import numpy as np

from indicators.arrays import Booleans, Floats, Integers, divide
from indicators.capacity.periods import carry_forward
from indicators.capacity.rules import CapacityRules


@dataclass(frozen=True)
class Roster:
    """Arrays are facilities × periods, unless they say otherwise."""

    beds: Floats  # inpatient beds; 0 while off the roster
    stratum: Integers
    in_stratum: Booleans  # strata × facilities × periods

    def peers(self, candidates: Booleans, minimum: int) -> Booleans:
        """For each stratum its candidates, joined by those of ever more distant strata while too few.

        Strata × facilities × periods.
        """
        distance = np.abs(self.stratum - np.arange(len(self.in_stratum))[:, np.newaxis, np.newaxis])
        chosen = np.zeros_like(self.in_stratum)
        for reach in range(len(self.in_stratum)):
            chosen |= candidates & (distance == reach) & (chosen.sum(axis=1, keepdims=True) < minimum)
        return chosen

    def by_facility(self, by_stratum: Floats) -> Floats:
        """From strata × periods to facilities × periods."""
        return np.take_along_axis(by_stratum, self.stratum, axis=0)

    def capacity(self, reported: Floats, minimum_peers: int) -> Floats:
        """Each facility's last known beds or ventilators of one kind; failing that, the usual for its size.

        NaN until some facility has reported them.
        """
        known = carry_forward(reported)
        peers = self.peers(~np.isnan(known) & (self.beds > 0), minimum_peers)
        per_bed = divide((peers * np.nan_to_num(known)).sum(axis=1), (peers * self.beds).sum(axis=1))
        expected = np.where(np.isnan(known), self.by_facility(per_bed) * self.beds, known)
        return np.where(self.beds > 0, expected, 0.0)


def build_roster(reported_beds: Floats, listed_beds: Floats, rules: CapacityRules) -> Roster:
    """Size each facility by its last reported beds, else its listed beds, else the first it reports later.

    A facility with none of these is taken to be of median size. Listed beds of 0 take it off the roster.
    """
    reported_beds = np.where(reported_beds > 0, reported_beds, np.nan)
    beds = carry_forward(reported_beds)
    for fallback in (listed_beds, carry_forward(reported_beds[:, ::-1])[:, ::-1]):
        beds = np.where(np.isnan(beds), fallback, beds)
    if np.isnan(beds).any():
        median = np.ma.median(np.ma.masked_where(~(beds > 0), beds), axis=0).filled(1.0)
        beds = np.where(np.isnan(beds), median, beds)
    beds = np.where(listed_beds == 0, 0.0, beds)
    stratum = np.searchsorted(rules.stratum_limits, beds)
    strata = np.arange(len(rules.stratum_limits) + 1)
    return Roster(beds, stratum, stratum == strata[:, np.newaxis, np.newaxis])
