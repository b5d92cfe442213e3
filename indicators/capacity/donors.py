"""Choosing the peer whose figures stand in for a missing one: a nearest-neighbour hot deck."""

import numpy as np

from indicators.arrays import Booleans, Floats, Integers
from indicators.capacity.rules import CapacityRules
from indicators.compiling import compiled

NONE = -1


def draw_donors(
    gaps: Integers, since: Integers, eligible: Booleans, beds: Floats, tickets: Floats, rules: CapacityRules
) -> Integers:
    """A donor's row for each imputation and gap, or `NONE` where there are too few peers.

    `gaps` is n × 2: facility and period. A donor must be `eligible` (facilities × periods) both then and
    in the gap's `since` period.
    """
    log_beds = np.log1p(np.ascontiguousarray(beds.T))
    return _draw(
        np.ascontiguousarray(gaps),
        since,
        np.ascontiguousarray(eligible.T),
        log_beds,
        np.argsort(log_beds, axis=1, kind="stable"),
        tickets,
        rules.donors,
        rules.minimum_peers,
    )


def draw_tickets(facilities: int, imputations: int, random: np.random.Generator) -> Floats:
    """Recipients × donors × imputations; of the peers on hand, the one with the lowest ticket is the donor.

    Tickets do not change with time. A facility so keeps its donor through a long gap, and smoothing cannot
    average away an error that in truth persists. Dividing by one draw a donor is the Bayesian bootstrap,
    which lets imputations disagree about the peers as a whole, as Rubin's rules require.
    """
    return random.exponential(size=(facilities, facilities, imputations)) / random.exponential(
        size=(facilities, imputations)
    )


@compiled()
def _draw(
    gaps: Integers,
    since: Integers,
    eligible: Booleans,
    log_beds: Floats,
    by_size: Integers,
    tickets: Floats,
    wanted: int,
    minimum: int,
) -> Integers:
    imputations = tickets.shape[2]
    donors = np.full((imputations, len(gaps)), NONE)
    peers = np.empty(by_size.shape[1], dtype=np.int64)
    for gap in range(len(gaps)):
        facility, period = gaps[gap, 0], gaps[gap, 1]
        size = log_beds[period]
        first = stop = 0
        for peer in by_size[period]:
            if eligible[period, peer] and eligible[since[gap], peer]:
                peers[stop] = peer
                stop += 1
        if stop < minimum:
            continue
        while stop - first > wanted:
            if size[facility] - size[peers[first]] > size[peers[stop - 1]] - size[facility]:
                first += 1
            else:
                stop -= 1
        for imputation in range(imputations):
            lowest = np.inf
            for position in range(first, stop):
                ticket = tickets[facility, peers[position], imputation]
                if ticket < lowest:
                    lowest = ticket
                    donors[imputation, gap] = peers[position]
    return donors
