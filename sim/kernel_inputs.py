"""The plain arrays and numbers that `kernel.spread` works on. Constants named here are the kernel's."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class People(NamedTuple):
    profiles: NDArray[np.int64]
    peers: NDArray[np.int32]
    tract_start: NDArray[np.int64]
    tract_county: NDArray[np.int64]


class Model(NamedTuple):
    """Times are in ticks, and hazards per tick."""

    key: np.uint64
    exposed: NDArray[np.float32]
    """`QUANTILES` equally likely lengths of the exposed stage: a look-up is faster than a logarithm."""
    exponential: NDArray[np.float32]
    """The same for the exponential distribution of mean 1."""
    transition: float
    illness: NDArray[np.float64]
    """Mean length of the last infectious stage, without and with symptoms."""
    infectiousness: NDArray[np.float64]
    """The factor on hazards in the transition, asymptomatic and symptomatic stages."""
    ticks_per_dose: NDArray[np.float64]
    """Its reciprocal."""
    hospital_stay: float
    severity: NDArray[np.int64]
    """By age, the chances that an infection leads to symptoms, to admission and to death."""
    absence: NDArray[np.int64]
    """By age, the chance of staying away from the peer group while ill."""
    peer_setting: NDArray[np.int64]
    """By age, `SCHOOL` or `WORK`."""
    household_hazard: NDArray[np.float64]
    """By household size, to all other members together."""
    peer_hazard: float
    community_hazard: NDArray[np.float64]
    """By county."""


class Policy(NamedTuple):
    """Arrays are by day."""

    schools_closed: NDArray[np.bool_]
    shelter: NDArray[np.int64]
    strictness: int
    """The chance that someone who shelters stays at home on a given day."""
    quarantine: NDArray[np.int64]
    isolation: NDArray[np.int64]
    """The chance that someone stays at home while they have symptoms."""
    distancing: NDArray[np.int64]
    """The chance that a contact outside the home does not take place."""
    by_household: bool
    first_contact_tick: int
    """Infections before this are given, not simulated."""


class Season(NamedTuple):
    """What a seasonal virus adds. Arrays are by day, and those that are not wanted are empty."""

    transmission: NDArray[np.float64]
    """The factor on the hazards of those infected on each day. Steering changes it in place."""
    immune: NDArray[np.int64]
    """By day and age, the chance of being immune from an earlier season or a vaccine."""
    exposure: NDArray[np.int64] = np.empty(0, dtype=np.int64)
    """`QUANTILES` equally likely chances that an attempt reaches its target. Each agent keeps one."""
    target: NDArray[np.float64] = np.empty(0)
    """The weighted infections to steer towards, on each of the first days."""
    age_weights: NDArray[np.float64] = np.empty((0, 0))
    """By day and age."""
    county_weights: NDArray[np.float64] = np.empty(0)
    generation_days: float = 1.0


class Queue(NamedTuple):
    """For each tick, a linked list of blocks of attempts. Block 0 ends a list."""

    attempts: NDArray[np.int64]
    next_slot: NDArray[np.int64]
    earlier_block: NDArray[np.int64]
    free_blocks: NDArray[np.int64]
    free_count: NDArray[np.int64]
    """One number, negative once the queue has overflowed."""


class State(NamedTuple):
    susceptible: NDArray[np.uint8]
    """One bit an agent, to stay in the processor's cache."""
    symptom_ticks: NDArray[np.uint16]
    """By agent, when symptoms start and when they leave the home. Empty if nobody quarantines or isolates."""
    counts: NDArray[np.int32]
    """By day, event, county and age. One extra day takes whatever falls after the end.

    With room for one event only, infections alone are counted."""
    record: NDArray[np.int32]
    """`RECORD_COLUMNS` for each infection. Empty unless it is wanted."""
