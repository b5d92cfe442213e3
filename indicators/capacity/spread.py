"""How far facilities depart from their peers' occupancy, measured on the whole state."""

from dataclasses import dataclass

import numpy as np

from indicators.arrays import Booleans, Floats, divide
from indicators.capacity.periods import trailing_sum
from indicators.capacity.roster import Roster


@dataclass(frozen=True)
class Spread:
    """How facilities differ from their peers. NaN where there are too few peers to tell."""

    expected: Floats  # facilities × periods: places in use at the stratum's occupancy
    deviation: Floats  # facilities × periods: the standard deviation about that
    least_variance: Floats  # facilities × periods: what one patient among all the peers would give
    leverage: Floats  # facilities × periods: share of the peers' capacity; 0 if not observed
    skew: Floats  # strata × periods: the departures' third moment over their second; 0 if unknown
    degrees_of_freedom: Floats  # strata × periods
    persistence: Floats  # periods: correlation of a facility's departures between days of the window


def measure_spread(
    used: Floats, capacity: Floats, observed: Booleans, roster: Roster, window: int, minimum_peers: int
) -> Spread:
    """Fit the ratio estimator's model, variance in proportion to capacity, to the `observed` facilities."""
    observed = observed & (capacity > 0)
    peers = roster.peers(observed, minimum_peers)
    count = peers.sum(axis=1)
    peer_used, peer_capacity = np.where(peers, used, 0.0), np.where(peers, capacity, 0.0)
    total_capacity = np.where(count >= minimum_peers, peer_capacity.sum(axis=1), np.nan)
    occupancy = peer_used.sum(axis=1) / total_capacity

    # A facility pulls its stratum's occupancy towards its own; dividing by 1 − leverage undoes that.
    leverage = peer_capacity / total_capacity[:, np.newaxis]
    departures = peer_used - occupancy[:, np.newaxis] * peer_capacity
    squares = departures**2 / (1 - leverage)
    variance = squares.sum(axis=1) / total_capacity
    # Satterthwaite: a variance that rests on one or two unusual hospitals has few degrees of freedom.
    instability = ((squares - variance[:, np.newaxis] * peer_capacity) ** 2).sum(axis=1)
    degrees = np.minimum(divide(2 * squares.sum(axis=1) ** 2, instability, otherwise=np.inf), count - 1)

    # Peers that all report zero do not prove that a silent hospital has no patients.
    least_variance = capacity / roster.by_facility(total_capacity)
    expected = roster.by_facility(occupancy) * capacity
    return Spread(
        expected=expected,
        deviation=np.sqrt(np.maximum(roster.by_facility(variance) * capacity, least_variance)),
        least_variance=least_variance,
        leverage=np.nan_to_num(leverage * roster.in_stratum).sum(axis=0),
        skew=divide((squares * departures).sum(axis=1), squares.sum(axis=1), otherwise=0.0),
        degrees_of_freedom=degrees,
        persistence=_persistence(np.where(observed, used - expected, np.nan), window),
    )


def _persistence(departures: Floats, window: int) -> Floats:
    """Taken as 1, the cautious value, where no facility has two days in the window."""
    days = trailing_sum(~np.isnan(departures), window)
    departures = np.nan_to_num(departures)
    squares = trailing_sum(departures**2, window)
    products = trailing_sum(departures, window) ** 2 - squares
    return divide(products.sum(axis=0), ((days - 1) * squares).sum(axis=0), otherwise=1.0).clip(0, 1)
