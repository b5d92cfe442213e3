"""The compiled event loop. Its cost follows infections, not agents × days.

At infection an agent's whole course and every contact it will attempt are drawn, and the attempts are
queued by tick. An attempt succeeds if, when it falls due, its target is susceptible and no policy keeps the
two apart. Every draw is a hash of replicate, agent and decision, so scenarios share their randomness.

All that is compiled stays in this one file: numba's cache does not notice changes to any other.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

from sim.kernel_inputs import Model, People, Policy, Queue, Season, State

TICKS_PER_DAY = 16
MOST_DAYS = 4000  # ticks fit 16 bits
AGENT_BITS, TRACT_BITS, QUANTILE_BITS, CHANCE_BITS = 26, 14, 12, 24
MOST_AGENTS, MOST_TRACTS, QUANTILES = 1 << AGENT_BITS, 1 << TRACT_BITS, 1 << QUANTILE_BITS
CERTAIN = 1 << CHANCE_BITS
"""Chances are whole numbers out of this."""
BLOCK = 256
"""Attempts are stored and handled in blocks, in short loops whose memory reads can overlap."""

HOUSEHOLD, COMMUNITY, SCHOOL, WORK, INTRODUCED = range(5)
INFECTIONS, SYMPTOMATIC, ADMISSIONS, DEATHS, RECOVERIES = range(5)
RECORD_COLUMNS = ("agent", "infector", "setting", "severity", "infected", "infectious", "onset", "out", "end")
_COMPLIANCE, _COURSE, _STAY, _FIRST_CONTACT = range(4)
_FIRST_OUTING = 1 << 32  # a decision for each day, beyond any contact's
_IMMUNITY, _ISOLATION, _EXPOSURE = range(1 << 33, (1 << 33) + 3)
_FIRST_MEETING = 1 << 34  # a decision for each tick
_ADMITTED = 2  # as a severity, after none and symptoms, and before death
_PREVENTED = 1 << 62
_STEERING_GAIN, _STEERING_FLOOR, _MOST_STEERING = 0.8, 10.0, 0.7


# A newly infected agent, while its contacts are drawn.
_CASE = np.dtype(
    [
        ("profile", np.int64),
        ("agent", np.uint32),
        ("place", np.uint8),
        ("ill", np.uint8),
        ("absent", np.uint8),
        ("severity", np.uint8),
        ("out", np.int64),  # the tick of recovery or admission
        ("end", np.int64),
        ("infectious", float),
        ("onset", float),  # the end of the transition stage
        ("household_hazard", float),
        ("local_hazard", float),  # in the household and the community
        ("hazard", float),
        ("mean_gap", float),
        ("dose", float),  # time weighted by infectiousness, counted from onset
        ("last_dose", float),
        ("first", np.int64, 3),  # an attempt on the first member of the household, tract and peer group
        ("members", np.int32, 3),
    ],
    align=True,
)


# Compiled into its caller, and plain Python otherwise. Having no entry point of its own, it compiles faster.
# A step allocates nothing, so it is spared the counting of references to every array that it is handed.
_step = register_jitable(error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
_instruction: Callable[..., Callable[..., None]] = intrinsic


def _compiled(function: Callable[..., Any]) -> Any:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return numba.njit(**options)(function)


@_instruction
def _prefetch(_: Any, array: Any, position: Any) -> Any:
    """Asks the processor to fetch an element of a contiguous array, without waiting for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        flags = [ir.IntType(32)(flag) for flag in (0, 3, 1)]  # to be read, kept close, and as data
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(flag.type for flag in flags)])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind), [address, *flags])
        return context.get_dummy_value()

    return numba.void(array, numba.int64), generate


def pack_profiles(*fields: NDArray[np.integer]) -> NDArray[np.int64]:
    """The reverse of `unpack_profile`. One word an agent makes an infection cost one memory read."""
    profiles = np.zeros(len(fields[0]), dtype=np.int64)
    for field, shift in zip(fields, (0, 3, 6, 9, 23, 49), strict=True):
        profiles |= field.astype(np.int64) << shift
    return profiles


@_step
def unpack_profile(profile: Any) -> tuple[Any, ...]:
    """Age, place in the household, its size, tract, start of the peer group in `peers`, and its size."""
    tract, peer_start = (profile >> 9) & (MOST_TRACTS - 1), (profile >> 23) & (MOST_AGENTS - 1)
    return profile & 7, (profile >> 3) & 7, (profile >> 6) & 7, tract, peer_start, (profile >> 49) & 63


@_step
def _attempt(target: Any, source: Any, setting: int) -> int:
    return target | source << AGENT_BITS | setting << 2 * AGENT_BITS


@_step
def _unpack_attempt(attempt: int) -> tuple[int, int, int]:
    return attempt & (MOST_AGENTS - 1), (attempt >> AGENT_BITS) & (MOST_AGENTS - 1), attempt >> 2 * AGENT_BITS


@_step
def _random_bits(key: np.uint64, agent: int | np.int64, decision: int) -> np.int64:
    """SplitMix64 (Steele, Lea and Flood 2014), at the position that belongs to this agent and decision."""
    bits = key + np.uint64(decision << AGENT_BITS | agent) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))


@_step
def _day(tick: int, last_day: int) -> np.uint64:
    """Unsigned, like other indices in the hot loops, to spare numba's check for a negative one."""
    return np.uint64(min(tick // TICKS_PER_DAY, last_day))


@_step
def _enqueue(queue: Queue, attempts: NDArray[np.int64], ticks: NDArray[np.int64]) -> None:
    for index in range(len(attempts)):
        tick = np.uint64(ticks[index])
        slot = queue.next_slot[tick]
        if slot % BLOCK == 0:
            queue.free_count[0] -= 1
            if queue.free_count[0] < 0:
                return
            block = queue.free_blocks[queue.free_count[0]]
            queue.earlier_block[block] = max(slot - 1, 0) // BLOCK
            slot = block * BLOCK
        queue.attempts[np.uint64(slot)] = attempts[index]
        queue.next_slot[tick] = slot + 1
        _prefetch(queue.attempts, slot + 8)


@_step
def _aim_at_susceptibles(due: NDArray[np.int64], people: People, state: State, out: NDArray[np.int64]) -> int:
    """Like the other filters, copies the attempts that remain to `out` and counts them."""
    peers = np.uint64(0)
    for index in range(len(due)):
        setting = _unpack_attempt(due[index])[2]
        out[peers] = index
        peers += np.uint64((setting == SCHOOL) | (setting == WORK))
    # A peer is queued as a position in `peers`.
    for index in out[:peers]:
        target, source, setting = _unpack_attempt(due[np.uint64(index)])
        due[np.uint64(index)] = _attempt(people.peers[target], source, setting)
    kept = np.uint64(0)
    for attempt in due:
        target = _unpack_attempt(attempt)[0]
        out[kept] = attempt
        kept += np.uint64(state.susceptible[target >> 3] >> (target & 7) & 1)
    return int(np.int64(kept))


@_step
def _apply_policy(
    due: NDArray[np.int64],
    tick: int,
    people: People,
    key: np.uint64,
    policy: Policy,
    state: State,
    scratch: NDArray[np.int64],
) -> int:
    """Marks the attempts that a policy prevents, and then drops them."""
    day = tick // TICKS_PER_DAY
    shelter, quarantine, closed = policy.shelter[day], policy.quarantine[day], policy.schools_closed[day]
    outside, willing, homes = scratch[0], scratch[1], scratch[2]
    for shift in (AGENT_BITS, 0):  # the source, then the target
        count = np.uint64(0)
        for index in range(len(due) if shelter + quarantine > 0 else 0):
            setting = _unpack_attempt(due[index])[2]  # larger than any setting once it is marked
            outside[count] = index
            count += np.uint64((setting == COMMUNITY) | (setting == WORK) | ((setting == SCHOOL) & ~closed))
        for index in outside[:count]:
            _prefetch(people.profiles, (due[np.uint64(index)] >> shift) & (MOST_AGENTS - 1))
        complying = np.uint64(0)
        for index in outside[:count]:
            agent = (due[np.uint64(index)] >> shift) & (MOST_AGENTS - 1)
            _, place, housemates, _, _, _ = unpack_profile(people.profiles[agent])
            # One draw for the whole run: whoever complies at 40% also complies at 60%.
            bits = _random_bits(key, agent - place * policy.by_household, _COMPLIANCE)
            if shelter > 0:
                stays = _random_bits(key, agent, _FIRST_OUTING + day) & (CERTAIN - 1) < policy.strictness
                due[np.uint64(index)] |= _PREVENTED * (stays & (bits & (CERTAIN - 1) < shelter))
            willing[complying], homes[complying] = index, (agent - place) << 3 | housemates
            complying += np.uint64((bits >> CHANCE_BITS) & (CERTAIN - 1) < quarantine)
        for home in homes[:complying]:
            _prefetch(state.symptom_ticks, 2 * (home >> 3))
        for position in range(np.int64(complying)):
            first, anyone_ill = homes[position] >> 3, False
            for member in range(first, first + (homes[position] & 7)):
                anyone_ill |= _has_symptoms(member, tick, state)
            due[np.uint64(willing[position])] |= _PREVENTED * anyone_ill
    kept = np.uint64(0)
    for attempt in due:
        due[kept] = attempt
        kept += np.uint64((attempt < _PREVENTED) & ~(closed & (_unpack_attempt(attempt)[2] == SCHOOL)))
    return int(np.int64(kept))


@_step
def _has_symptoms(agent: int, tick: int, state: State) -> bool:
    row = np.uint64(agent)
    return (state.symptom_ticks[row, 0] <= tick) & (tick < state.symptom_ticks[row, 1])


@_step
def _apply_distancing(due: NDArray[np.int64], tick: int, key: np.uint64, policy: Policy, state: State) -> int:
    day = tick // TICKS_PER_DAY
    kept = 0
    for attempt in due:
        target, source, setting = _unpack_attempt(attempt)
        apart = _random_bits(key, target, _FIRST_MEETING + tick) & (CERTAIN - 1) < policy.distancing[day]
        if policy.isolation[day] > 0 and _has_symptoms(source, tick, state):
            apart |= _random_bits(key, source, _ISOLATION) & (CERTAIN - 1) < policy.isolation[day]
        due[kept] = attempt
        kept += (setting == HOUSEHOLD) | (setting == INTRODUCED) | (not apart)
    return kept


@_step
def _spare_the_less_exposed(due: NDArray[np.int64], tick: int, key: np.uint64, season: Season) -> int:
    kept = 0
    for attempt in due:
        target, _, setting = _unpack_attempt(attempt)
        exposure = season.exposure[_random_bits(key, target, _EXPOSURE) & (QUANTILES - 1)]
        meeting = (_random_bits(key, target, _FIRST_MEETING + tick) >> CHANCE_BITS) & (CERTAIN - 1)
        due[kept] = attempt
        kept += (setting == INTRODUCED) | (meeting < exposure)
    return kept


@_step
def _spare_the_immune(
    due: NDArray[np.int64], day: int, people: People, key: np.uint64, season: Season
) -> int:
    """One draw for the whole run: whoever is immune when 30% are is also immune when 40% are."""
    kept = 0
    for attempt in due:
        target = _unpack_attempt(attempt)[0]
        age = unpack_profile(people.profiles[target])[0]
        due[kept] = attempt
        kept += _random_bits(key, target, _IMMUNITY) & (CERTAIN - 1) >= season.immune[day, age]
    return kept


@_step
def _steer(day: int, season: Season, state: State, excess: float, bias: float) -> tuple[float, float]:
    """Corrects the day's transmission for the recent `excess` of infections, and for its lasting `bias`.

    Both are logarithms. Once the target has ended, the bias alone is corrected, as it last stood.
    """
    correction = bias
    if 0 < day <= len(season.target):
        infections = 0.0
        for county in range(len(season.county_weights)):
            for age in range(season.age_weights.shape[1]):
                weight = season.county_weights[county] * season.age_weights[day - 1, age]
                infections += weight * state.counts[day - 1, INFECTIONS, county, age]
        ratio = (infections + _STEERING_FLOOR) / (season.target[day - 1] + _STEERING_FLOOR)
        excess = np.log(np.exp(excess) + (ratio - np.exp(excess)) / max(1.0, 0.7 * season.generation_days))
        correction = min(max(bias - _STEERING_GAIN * excess, -_MOST_STEERING), _MOST_STEERING)
        bias += (correction - bias) / (4 * season.generation_days)
    # In thousandths, so that it can be stored and run again exactly.
    season.transmission[day] = max(np.rint(1000 * season.transmission[day] * np.exp(correction)), 1) / 1000
    return excess, bias


@_step
def _infect(due: NDArray[np.int64], people: People, state: State) -> int:
    """Of several attempts on one agent the first succeeds."""
    kept = np.uint64(0)
    for attempt in due:
        target = _unpack_attempt(attempt)[0]
        _prefetch(people.profiles, target)
        if len(state.symptom_ticks):
            _prefetch(state.symptom_ticks, 2 * target)
        flags = state.susceptible[target >> 3]
        state.susceptible[target >> 3] = flags & ~(1 << (target & 7))
        due[kept] = attempt
        kept += np.uint64(flags >> (target & 7) & 1)
    return int(np.int64(kept))


@_step
def _draw_courses(infected: NDArray[np.int64], tick: int, model: Model, people: People, cases: Any) -> None:
    for index in range(len(infected)):
        cases[index].profile = people.profiles[_unpack_attempt(infected[index])[0]]
    for index in range(len(infected)):
        case, agent = cases[index], _unpack_attempt(infected[index])[0]
        age = unpack_profile(case.profile)[0]
        bits = _random_bits(model.key, agent, _COURSE)
        fate = (bits >> 2 * QUANTILE_BITS) & (CERTAIN - 1)
        ill = int(fate < model.severity[age, 0])
        case.infectious = infectious = tick + 0.5 + model.exposed[bits & (QUANTILES - 1)]
        case.onset = onset = infectious + model.transition
        illness = model.illness[ill] * model.exponential[(bits >> QUANTILE_BITS) & (QUANTILES - 1)]
        case.agent, case.ill, case.severity = agent, ill, ill
        case.absent = ill & (((bits >> 48) & 0xFFFF) << 8 < model.absence[age])
        case.out = case.end = int(onset + illness)
        case.last_dose = illness * model.infectiousness[1 + ill]
        if fate < model.severity[age, 1]:
            stay = model.exponential[_random_bits(model.key, agent, _STAY) & (QUANTILES - 1)]
            case.end = int(onset + illness + model.hospital_stay * stay)
            case.severity = _ADMITTED + (fate < model.severity[age, 2])


@_step
def _count_events(cases: Any, tick: int, people: People, state: State) -> None:
    counts, last_day = state.counts, len(state.counts) - 1
    for index in range(len(cases)):
        case = cases[index]
        age, _, _, tract, _, _ = unpack_profile(case.profile)
        county = np.uint32(people.tract_county[tract])
        counts[_day(tick, last_day), INFECTIONS, county, age] += 1
        if counts.shape[1] > 1:
            outcome = DEATHS if case.severity > _ADMITTED else RECOVERIES
            counts[_day(int(case.onset), last_day), SYMPTOMATIC, county, age] += case.ill
            counts[_day(case.end, last_day), outcome, county, age] += 1
            if case.severity >= _ADMITTED:
                counts[_day(case.out, last_day), ADMISSIONS, county, age] += 1


@_step
def _note_courses(infected: NDArray[np.int64], cases: Any, tick: int, state: State, recorded: int) -> None:
    for index in range(len(cases) if len(state.symptom_ticks) else 0):
        case = cases[index]
        state.symptom_ticks[case.agent, 0] = min(int(case.onset), 0xFFFF)
        state.symptom_ticks[case.agent, 1] = min(case.out, 0xFFFF) * case.ill
    for index in range(len(cases) if len(state.record) else 0):
        case = cases[index]
        times = (tick, int(case.infectious), int(case.onset), case.out, case.end)
        row = _unpack_attempt(infected[index]) + (np.int64(case.severity),) + times  # noqa: RUF005
        for column in range(len(row)):
            state.record[recorded + index, column] = row[column]


@_step
def _find_groups(cases: Any, people: People, model: Model, transmission: float) -> None:
    """Fills in whom each case can meet, and how often, for `_draw_contacts`."""
    early_dose = -model.transition * model.infectiousness[0]
    for index in range(len(cases)):
        case = cases[index]
        age, place, housemates, tract, peer_start, peer_count = unpack_profile(case.profile)
        agent, county = np.int64(case.agent), np.uint32(people.tract_county[tract])
        at_home = model.household_hazard[housemates]
        case.local_hazard = local = at_home + model.community_hazard[county]
        hazard = local + model.peer_hazard * peer_count
        case.place, case.dose, case.household_hazard, case.hazard = place, early_dose, at_home, hazard
        case.mean_gap = 1 / (hazard * transmission)
        case.first[0], case.members[0] = _attempt(agent - place, agent, HOUSEHOLD), housemates - 1
        case.first[1] = _attempt(people.tract_start[tract], agent, COMMUNITY)
        case.members[1] = people.tract_start[tract + 1] - people.tract_start[tract]
        case.first[2], case.members[2] = _attempt(peer_start, agent, model.peer_setting[age]), peer_count


@_step
def _draw_contacts(
    cases: Any, first_tick: int, model: Model, queue: Queue, scratch: NDArray[np.int64]
) -> None:
    """A Poisson process in dose. Outside the home an agent may pick itself, to no effect.

    Each round draws one more contact for every case that is still infectious. A loop over one case's
    contacts would be plainer, but the processor cannot predict where it ends.
    """
    active, continuing, drawn, attempts, ticks = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    remaining, decision, horizon = len(cases), _FIRST_CONTACT, len(queue.next_slot)
    for index in range(remaining):
        active[index] = index
    while remaining:
        kept = np.uint64(0)
        for index in range(remaining):
            case = cases[np.uint64(active[index])]
            bits = _random_bits(model.key, np.int64(case.agent), decision)
            case.dose = dose = case.dose + model.exponential[bits & (QUANTILES - 1)] * case.mean_gap
            continuing[kept], drawn[kept] = active[index], bits
            kept += np.uint64(dose < case.last_dose)
        remaining, decision, kept = int(np.int64(kept)), decision + 1, np.uint64(0)
        for index in range(remaining):
            active[index] = continuing[index]
            case, bits = cases[np.uint64(continuing[index])], drawn[index]
            late = int(case.dose >= 0)
            due = int(case.onset + case.dose * model.ticks_per_dose[late + (late & case.ill)])
            pick = ((bits >> QUANTILE_BITS) & 0xFFFFF) / 0x100000 * case.hazard
            with_peers = int(pick >= case.local_hazard)
            group = int(pick >= case.household_hazard) + with_peers
            member = ((bits >> 32) & 0xFFFFFFFF) * case.members[group] >> 32
            member += (group == 0) & (member >= case.place)
            attempts[kept], ticks[kept] = case.first[group] + member, due
            kept += np.uint64((due >= first_tick) & (due < horizon) & ~(with_peers & late & case.absent))
        _enqueue(queue, attempts[:kept], ticks)


@_compiled
def spread(
    people: People,
    model: Model,
    policy: Policy,
    season: Season,
    introduced: NDArray[np.int64],
    introduced_ticks: NDArray[np.int64],
    queue: Queue,
    state: State,
) -> int:
    """Runs the outbreak into `state`. Returns the number of infections, or -1 if the queue is too small."""
    _enqueue(queue, introduced | INTRODUCED << 2 * AGENT_BITS, introduced_ticks)
    cases, scratch = np.empty(BLOCK, dtype=_CASE), np.empty((5, BLOCK), dtype=np.int64)
    aimed = np.empty(BLOCK, dtype=np.int64)
    infections, excess, bias = 0, 0.0, 0.0
    for tick in range(len(queue.next_slot)):
        day = tick // TICKS_PER_DAY
        if len(season.target) and tick % TICKS_PER_DAY == 0:
            excess, bias = _steer(day, season, state, excess, bias)
        distanced = policy.isolation[day] + policy.distancing[day] > 0
        restricted = policy.schools_closed[day] or policy.shelter[day] + policy.quarantine[day] > 0
        # Attempts made during a tick can fall due within it.
        while queue.next_slot[tick] > 0 and queue.free_count[0] >= 0:
            block = (queue.next_slot[tick] - 1) // BLOCK
            due = queue.attempts[block * BLOCK : queue.next_slot[tick]]
            earlier = queue.earlier_block[block]
            queue.next_slot[tick] = (earlier + 1) * BLOCK if earlier else 0

            due = aimed[: _aim_at_susceptibles(due, people, state, aimed)]
            if restricted:
                due = due[: _apply_policy(due, tick, people, model.key, policy, state, scratch)]
            if distanced:
                due = due[: _apply_distancing(due, tick, model.key, policy, state)]
            if len(season.exposure):
                due = due[: _spare_the_less_exposed(due, tick, model.key, season)]
            if len(season.immune):
                due = due[: _spare_the_immune(due, day, people, model.key, season)]
            due = due[: _infect(due, people, state)]
            new = cases[: len(due)]
            _draw_courses(due, tick, model, people, new)
            _count_events(new, tick, people, state)
            _note_courses(due, new, tick, state, infections)
            _find_groups(new, people, model, season.transmission[day])
            _draw_contacts(new, max(tick, policy.first_contact_tick), model, queue, scratch)
            infections += len(due)
            if queue.free_count[0] >= 0:
                queue.free_blocks[queue.free_count[0]] = block
                queue.free_count[0] += 1
    return infections if queue.free_count[0] >= 0 else -1
