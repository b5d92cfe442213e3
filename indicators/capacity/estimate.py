"""Occupancy by area: impute, weight, take the ratio, smooth, and combine."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np

from indicators.arrays import Booleans, Floats, Integers, divide
from indicators.capacity.periods import trailing_sum
from indicators.capacity.reports import Item, Measure, Reported, midpoints
from indicators.capacity.roster import Roster, build_roster
from indicators.capacity.rubin import combine
from indicators.capacity.rules import DEFAULT_RULES, CapacityRules
from indicators.capacity.spread import Spread, measure_spread
from indicators.capacity.weighting import nonresponse_weights, skew_allowance, weighting_error

if TYPE_CHECKING:
    from indicators.capacity.imputation import Completed


@dataclass(frozen=True)
class Capacity:
    """One measure, areas × periods, in percent. The first three are NaN where no estimate is supported."""

    estimate: Floats  # not capped at 100
    lower: Floats  # 95% interval
    upper: Floats
    response_rate: Floats  # of the area's facilities with such beds or ventilators, those giving their use
    capacity_reported: Floats  # the share of the area's beds or ventilators that those facilities hold


@dataclass(frozen=True)
class _Evidence:
    """What the whole state's reports say about one measure. Arrays are facilities × periods."""

    roster: Roster
    capacity: Floats
    observed: Booleans  # responded, with a figure for use that was not imputed from peers
    completed: "Completed"
    spread: Spread


def estimate_capacity(
    reports: Mapping[Item, Reported],
    areas: Booleans,
    *,
    weekly: bool,
    roster_beds: Floats | None = None,
    rules: CapacityRules = DEFAULT_RULES,
) -> dict[Measure, Capacity]:
    """Estimate each measure whose two items are in `reports`, for every area and period.

    reports: one state's facilities × consecutive days, or weeks if `weekly`, which are not smoothed.
        Every row is on the roster in every period, even if it is all NaN.
    areas: areas × facilities, true where the facility is in the area. Areas may overlap or be empty.
    roster_beds: inpatient beds from a list of facilities, to size those that have not reported theirs:
        one figure a facility, or facilities × periods. NaN is unknown; 0 is off the roster (closed).
    """
    shape = _common_shape(reports, areas)
    beds = reports.get(Item.INPATIENT_BEDS, Reported(np.full(shape, np.nan)))
    roster = build_roster(midpoints(beds), _listed_beds(roster_beds, shape), rules)
    filed = np.any([item.answered for item in reports.values()], axis=0) & (roster.beds > 0)
    # It loads numba, which reading a file should not wait for.
    from indicators.capacity.imputation import Imputer

    imputer = Imputer(roster.beds, filed, rules.history_days // (7 if weekly else 1), rules)
    window, minimum_periods = (1, 1) if weekly else (rules.smoothing_days, rules.minimum_days)

    results = {}
    for measure in Measure:
        if not all(item in reports for item in measure.items):
            continue
        used, available = (reports[item] for item in measure.items)
        completed = imputer.complete(used, available)
        capacity = roster.capacity(midpoints(available), rules.minimum_peers)
        observed = completed.responded & used.answered
        spread = measure_spread(midpoints(used), capacity, observed, roster, window, rules.minimum_peers)
        evidence = _Evidence(roster, capacity, observed, completed, spread)

        table = np.empty((len(fields(Capacity)), len(areas), shape[1]))
        for area, members in enumerate(areas):
            table[:, area] = _estimate_area(evidence, np.flatnonzero(members), window, minimum_periods, rules)
        results[measure] = Capacity(*table)
    return results


def _estimate_area(
    evidence: _Evidence, rows: Integers, window: int, minimum_periods: int, rules: CapacityRules
) -> tuple[Floats, ...]:
    """The fields of `Capacity`, in order, for the facilities in `rows`."""
    capacity, observed, completed = evidence.capacity[rows], evidence.observed[rows], evidence.completed
    in_stratum = evidence.roster.in_stratum[:, rows]
    counted = capacity != 0  # includes facilities whose capacity nothing yet tells
    response_rate = 100 * divide((observed & counted).sum(axis=0), counted.sum(axis=0))
    capacity_reported = 100 * divide((capacity * observed).sum(axis=0), capacity.sum(axis=0))
    capacity_reported[response_rate == 0] = 0
    usable = capacity_reported >= rules.minimum_reported_percent

    weights = np.where(usable, nonresponse_weights(capacity, completed.responded[rows], in_stratum), 0.0)
    used, available = (
        trailing_sum(np.einsum("ft,mft->mt", weights, draws[:, rows]), window)
        for draws in (completed.used, completed.available)
    )
    excess = np.where(usable & counted, weights - 1, 0.0)
    error, degrees = weighting_error(excess, rows, in_stratum, evidence.spread, window)
    # Donors that happen to agree must not make an imputed figure look exact.
    imputed = (weights > 0) & counted & ~observed
    error += trailing_sum(np.where(imputed, evidence.spread.least_variance[rows], 0.0).sum(axis=0), window)
    within = divide(error, available**2).mean(axis=0)
    ratio, margin = combine(divide(used, available), within, degrees)
    reach = np.sqrt(within) * skew_allowance(excess, rows, in_stratum, evidence.spread, window)
    lower, upper = ratio - margin + np.minimum(reach, 0), ratio + margin + np.maximum(reach, 0)

    estimate, lower, upper = 100 * np.maximum([ratio, lower, upper], 0)
    supported = usable & (trailing_sum(usable, window) >= minimum_periods)
    supported &= upper - lower <= rules.widest_interval
    return *np.where(supported, [estimate, lower, upper], np.nan), response_rate, capacity_reported


def _common_shape(reports: Mapping[Item, Reported], areas: Booleans) -> tuple[int, ...]:
    if unknown := set(reports) - set(Item):
        raise ValueError(f"Unknown items: {sorted(unknown)}")
    shapes = {item.values.shape for item in reports.values()}
    if len(shapes) != 1 or len(shape := next(iter(shapes))) != 2:
        raise ValueError(f"Expected items of one shape, facilities × periods, got {sorted(shapes)}")
    if np.shape(areas)[1:] != shape[:1] or np.asarray(areas).dtype != bool:
        raise ValueError(f"Expected areas as booleans, areas × {shape[0]} facilities")
    return shape


def _listed_beds(roster_beds: Floats | None, shape: tuple[int, ...]) -> Floats:
    if roster_beds is None:
        return np.full(shape, np.nan)
    beds = np.asarray(roster_beds, dtype=float)
    if beds.shape not in (shape, shape[:1]) or np.any((beds < 0) | np.isinf(beds)):
        raise ValueError("Expected roster_beds of 0 or more, by facility or by facility and period")
    return beds if beds.shape == shape else np.broadcast_to(beds[:, np.newaxis], shape)
