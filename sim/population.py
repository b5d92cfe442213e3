"""The synthetic population: agents in households, tracts, school classes and workplaces."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sim import kernel
from sim.ages import AGE_BANDS, WORKING_AGE
from sim.apportionment import huntington_hill, round_rows
from sim.census import Census
from sim.commuting import UNKNOWN, draw_work_counties, draw_work_tracts, inbound_workers, labour_markets
from sim.errors import SimulationError
from sim.households import draw_ages, draw_households, tract_size_shares

# Ours: the study gives none. By age band, up to working age.
PEER_GROUP_SIZES = (14, 20, 30, 20)


@dataclass(frozen=True, eq=False)
class Population:
    """Made by `build_population`. Every field is a plain array, so it can be saved or sent as it is.

    Agents are numbered by county, tract and household. Workers from other states come last, in one
    extra tract of one extra county. They share households there, which stand in for their own.
    """

    counties: NDArray[np.str_]
    county_people: NDArray[np.float64]
    tracts: NDArray[np.str_]
    tract_county: NDArray[np.int64]
    tract_start: NDArray[np.int64]
    """Each tract's first agent, then the number of agents."""
    profiles: NDArray[np.int64]
    """Each agent's age and groups, packed by `kernel.pack_profiles`."""
    peers: NDArray[np.int32]
    """The members of every class and workplace, one group after another."""
    group_start: NDArray[np.int64]
    group_county: NDArray[np.int64]
    group_tract: NDArray[np.int64]
    residents_by_household_size: NDArray[np.int64]
    residents_by_peer_group_size: NDArray[np.int64]
    """Two rows: children and adults."""
    labour_market: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    """By county, from `labour_markets`. If it is empty, each county's own population stands in."""

    @property
    def residents(self) -> int:
        """The number of agents who live in the state."""
        return int(self.tract_start[-2])

    @property
    def tract_agents(self) -> NDArray[np.int64]:
        return np.diff(self.tract_start[:-1])

    @property
    def people_per_agent(self) -> NDArray[np.float64]:
        """By county, so that each county's agents stand for exactly its population."""
        return self.county_people / np.bincount(self.tract_county[:-1], self.tract_agents)

    def urban_factor(self, bias: float) -> NDArray[np.float64]:
        """By county, its labour market to the power `bias`, with a mean over residents of 1."""
        factor = (self.labour_market if len(self.labour_market) else self.county_people) ** bias
        # Rounded, so that last digits, which differ between machines, cannot change a run.
        return (factor / np.average(factor, weights=self.county_people)).round(6)

    def describe(self, agents: NDArray[np.integer] | None = None) -> pd.DataFrame:
        """`county`, `tract`, `age`, `household`, `peer_group`, `peer_county` and `peer_tract`, by agent.

        A place is missing if it is outside the state, or for `peer_tract` if no tract flows gave it.
        """
        agents = np.arange(len(self.profiles)) if agents is None else agents
        age, place, _, tract, peer_start, peer_count = kernel.unpack_profile(self.profiles[agents])
        group = np.where(peer_count > 0, np.searchsorted(self.group_start, peer_start), UNKNOWN)
        return pd.DataFrame(
            {
                "county": _named(self.tract_county[tract], self.counties),
                "tract": _named(tract, self.tracts),
                "age": pd.Categorical.from_codes(age, AGE_BANDS, ordered=True),
                "household": agents - place,
                "peer_group": pd.arrays.IntegerArray(group, mask=group == UNKNOWN),
                "peer_county": _named(np.append(self.group_county, UNKNOWN)[group], self.counties),
                "peer_tract": _named(np.append(self.group_tract, UNKNOWN)[group], self.tracts),
            },
            index=pd.Index(agents, name="agent"),
        )


def _named(positions: NDArray[np.int64], codes: NDArray[np.str_]) -> pd.Categorical:
    return pd.Categorical.from_codes(np.where(positions < len(codes), positions, UNKNOWN), codes)


def build_population(census: Census, scale: float = 10) -> Population:
    """One agent for every `scale` people, and at least one a county. Equal inputs give equal populations."""
    if not 1 <= scale < np.inf:
        raise SimulationError(f"The scale is the number of people for each agent, at least 1, not {scale}.")
    random = np.random.default_rng(0)
    people, tracts = census.county_population.sort_index().astype(float), census.tracts()
    counties = people.index
    tract_county = np.append(counties.get_indexer(tracts.index.str[:5]), len(counties))
    tract_agents = np.concatenate(
        [
            huntington_hill(max(1, round(residents / scale)), tracts.to_numpy()[tract_county[:-1] == county])
            for county, residents in enumerate(people)
        ]
    )
    inbound = round_rows(inbound_workers(census.commuting, counties)[None] / scale, random)[0]
    tract_start = np.cumsum([0, *tract_agents, inbound.sum()])
    residents, agents = tract_start[-2:]
    if agents > kernel.MOST_AGENTS or len(tract_county) > kernel.MOST_TRACTS:
        raise SimulationError(
            f"{agents:,} agents in {len(tracts):,} tracts are too many: "
            f"the limits are {kernel.MOST_AGENTS:,} and {kernel.MOST_TRACTS - 1:,}."
        )

    age_shares = census.tract_age_shares()
    # Workers from other states take the state's ages, and so its household sizes.
    with_outside = np.vstack([age_shares, np.average(age_shares, axis=0, weights=tract_agents)])
    size_shares = tract_size_shares(census.household_sizes, with_outside, np.append(tract_agents, 0.0))
    household_start = draw_households(tract_start, size_shares, random)
    tract_ages = round_rows(age_shares * tract_agents[:, None], random)
    age = np.full(agents, WORKING_AGE, dtype=np.int8)
    age[:residents] = draw_ages(tract_ages, household_start[household_start <= residents], random)
    tract = np.repeat(np.arange(len(tract_county), dtype=np.int16), np.diff(tract_start))

    peers, group_start, group_county, group_tract = _peer_groups(
        census, age, tract, tract_county, inbound, random
    )
    group_size, household_size = np.diff(group_start), np.diff(household_start)
    peer_start, peer_count = np.zeros(agents, dtype=np.int32), np.zeros(agents, dtype=np.int8)
    peer_start[peers] = np.repeat(group_start[:-1], group_size)
    peer_count[peers] = np.repeat(group_size, group_size)
    housemates = np.repeat(household_size.astype(np.int8), household_size)
    place = (np.arange(agents) - np.repeat(household_start[:-1], household_size)).astype(np.int8)
    is_child, longest = age[:residents] < WORKING_AGE, group_size.max(initial=0) + 1
    return Population(
        counties=counties.to_numpy(dtype=str),
        county_people=people.to_numpy(copy=True),
        tracts=tracts.index.to_numpy(dtype=str),
        tract_county=tract_county,
        tract_start=tract_start,
        profiles=kernel.pack_profiles(age, place, housemates, tract, peer_start, peer_count),
        peers=peers,
        group_start=group_start,
        group_county=group_county,
        group_tract=group_tract,
        residents_by_household_size=np.bincount(housemates[:residents]),
        residents_by_peer_group_size=np.array(
            [np.bincount(peer_count[:residents][who], minlength=longest) for who in (is_child, ~is_child)]
        ),
        labour_market=labour_markets(census.commuting, people),
    )


def _peer_groups(
    census: Census,
    age: NDArray[np.int8],
    tract: NDArray[np.int16],
    tract_county: NDArray[np.int64],
    inbound: NDArray[np.int64],
    random: np.random.Generator,
) -> tuple[NDArray[np.int32], NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]:
    """The members of all groups in a row; where each group starts; its county; its tract."""
    counties = census.county_population.index.sort_values()
    members, sizes, group_county, group_tract = [], [], [], []
    for band, usual_size in enumerate(PEER_GROUP_SIZES):
        agents = np.flatnonzero(age == band)
        home = tract[agents].astype(np.int64)
        county, site = tract_county[home], np.full(len(agents), UNKNOWN)
        if band == WORKING_AGE:
            is_resident = county < len(counties)
            county[is_resident] = draw_work_counties(county[is_resident], census.commuting, counties, random)
            county[~is_resident] = np.repeat(np.arange(len(counties)), inbound)
            if (flows := census.tract_commuting) is not None:
                site = draw_work_tracts(home, county, flows, census.tracts().index, tract_county, random)
        # Classes are cut from a county's children in tract order, so they keep their size at any scale.
        pool = county * (len(tract_county) + 1) + site + 1
        rank = (pool if band == WORKING_AGE else home) + random.random(len(agents))
        order = np.argsort(rank, kind="stable")
        size = _even_groups(np.unique_counts(pool).counts, usual_size)
        first = order[np.cumsum(size) - size]
        members.append(agents[order].astype(np.int32))
        sizes.append(size)
        group_county.append(county[first])
        group_tract.append(site[first])
    group_start = np.append(0, np.cumsum(np.concatenate(sizes)))
    return np.concatenate(members), group_start, np.concatenate(group_county), np.concatenate(group_tract)


def _even_groups(pools: NDArray[np.int64], usual_size: int) -> NDArray[np.int64]:
    """The sizes of the groups, when each pool is cut into nearly equal ones of about `usual_size`."""
    groups = np.maximum(1, np.round(pools / usual_size)).astype(np.int64)
    position = np.arange(groups.sum()) - np.repeat(np.cumsum(groups) - groups, groups)
    return np.repeat(pools // groups, groups) + (position < np.repeat(pools % groups, groups))
