"""Sending workers to the places where they work.

Counties and tracts are positions in the state's sorted lists. One past the last means outside the state.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

UNKNOWN = -1


def inbound_workers(flows: pd.DataFrame, counties: pd.Index) -> NDArray[np.float64]:
    """People who work in each county and live in another state."""
    inbound = flows[~flows["home"].isin(counties)].groupby("work")["workers"].sum()
    return inbound.reindex(counties, fill_value=0).to_numpy(dtype=float)


def labour_markets(flows: pd.DataFrame, people: pd.Series) -> NDArray[np.float64]:
    """By county, the geometric mean population of the counties where its residents work, within the state.

    A small county beside a city so counts as urban. One with no such flow has its own population.
    """
    inside = flows[flows["home"].isin(people.index) & flows["work"].isin(people.index)]
    logs = inside["workers"] * np.log(people[inside["work"]].to_numpy())
    mean = logs.groupby(inside["home"]).sum() / inside.groupby("home")["workers"].sum()
    return np.exp(mean.reindex(people.index).astype(float).fillna(np.log(people)).to_numpy())


def draw_work_counties(
    home_county: NDArray[np.int64], flows: pd.DataFrame, counties: pd.Index, random: np.random.Generator
) -> NDArray[np.int64]:
    """Where no flow leaves a county, its workers stay in it."""
    flows = flows[flows["home"].isin(counties)]
    work = counties.get_indexer(flows["work"])
    work[work < 0] = len(counties)
    drawn = _draw(home_county, counties.get_indexer(flows["home"]), work, flows["workers"], random)
    return np.where(drawn == UNKNOWN, home_county, drawn)


def draw_work_tracts(
    home_tract: NDArray[np.int64],
    work_county: NDArray[np.int64],
    flows: pd.DataFrame,
    tracts: pd.Index,
    tract_county: NDArray[np.int64],
    random: np.random.Generator,
) -> NDArray[np.int64]:
    """By the flows from a worker's own tract into the county, else by all flows into it, else `UNKNOWN`."""
    flows = flows[flows["work"].isin(tracts)]
    home, work = tracts.get_indexer(flows["home"]), tracts.get_indexer(flows["work"])
    county, stride = tract_county[work], tract_county.max() + 1
    own = _draw(home_tract * stride + work_county, home * stride + county, work, flows["workers"], random)
    return np.where(own == UNKNOWN, _draw(work_county, county, work, flows["workers"], random), own)


def _draw(
    origins: NDArray[np.int64],
    flow_origin: NDArray[np.int64],
    flow_destination: NDArray[np.int64],
    workers: pd.Series,
    random: np.random.Generator,
) -> NDArray[np.int64]:
    """A destination for each of `origins`, in proportion to the flows that leave it."""
    order = np.lexsort((flow_destination, flow_origin))
    sorted_origin = flow_origin[order]
    running = np.concatenate([[0], np.cumsum(workers.to_numpy(dtype=float)[order])])
    low = running[np.searchsorted(sorted_origin, origins, side="left")]
    high = running[np.searchsorted(sorted_origin, origins, side="right")]
    flow = np.searchsorted(running, low + random.random(len(origins)) * (high - low), side="right") - 1
    return np.where(high > low, np.append(flow_destination[order], UNKNOWN)[flow], UNKNOWN)
