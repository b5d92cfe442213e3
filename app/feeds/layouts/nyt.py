"""The New York Times: cumulative cases and deaths, one row a county or state and day."""

from functools import partial

import numpy as np
import pandas as pd

from app.feeds.counts import refuse_daily_counts, running_account
from app.feeds.layout import Layout, ReadOptions, Source
from app.feeds.places import PlaceColumns, place_rows
from app.feeds.series import absent_rows_as_zero, long_observations
from app.feeds.tables.table import Header, Table
from app.geography.areas import is_county, is_unallocated, state_of, unallocated
from app.observations import COUNT_MEASURES, COVID, Dataset, Reading, cumulative_of

COUNTIES = Source("nyt", "The New York Times", rank=40, statewide=True)
STATES = Source("nyt_states", "The New York Times (state file)", rank=39)
_STATE_COLUMNS = ["date", "state", "fips", "cases", "deaths"]
_COUNTY_COLUMNS = ["date", "county", *_STATE_COLUMNS[1:]]


def _has_columns(columns: list[str], header: Header) -> bool:
    """These are ordinary words, so a department's own file may have them too, among others."""
    keys = list(filter(None, header.keys))
    return set(keys) == set(columns) or keys[: len(columns)] == columns


def _read(source: Source, table: Table, options: ReadOptions) -> Reading:
    columns = PlaceColumns("fips", table.header.first_of("county"), "state")
    placed = place_rows(table, columns, options, pool_unknown=True)
    reading, dates = placed.reading(), placed.table.dates("date")
    file_dates = table.dates("date")
    last_rows = table.where(file_dates == dates.max())
    for measure in COUNT_MEASURES:
        listed = long_observations(placed, dates, placed.table.numbers(measure))
        refuse_daily_counts(table, listed)
        dataset = Dataset(source.key, COVID, cumulative_of(measure))
        reading.observations[dataset] = _with_implied_zeros(listed, np.unique(file_dates))
        in_file = np.nansum(last_rows.rough_numbers([table.header.position(measure)]))
        reading.accounts.append(running_account(measure, in_file, listed))
    return reading


def _with_implied_zeros(listed: pd.DataFrame, dates: np.ndarray) -> pd.DataFrame:
    """The Times lists a place from its first case on, and "Unknown" only while it holds any.

    A county that drops out later stays missing: it may have been corrected to zero, or cut from this copy.
    """
    first_listed = listed.groupby("area", observed=True)["date"].min()
    pools = {
        unallocated(state_of(area)) for area in first_listed.index if is_county(area) or is_unallocated(area)
    }
    listed = listed.assign(area=listed["area"].cat.set_categories(sorted({*first_listed.index, *pools})))
    zeros = absent_rows_as_zero(listed, dates)
    not_yet = zeros["date"].to_numpy() < first_listed.reindex(np.asarray(zeros["area"])).to_numpy()
    return pd.concat([listed, zeros[not_yet | zeros["area"].isin(pools)]], ignore_index=True)


COUNTY_LAYOUT = Layout(
    "New York Times county counts",
    COUNTIES,
    partial(_has_columns, _COUNTY_COLUMNS),
    partial(_read, COUNTIES),
)
STATE_LAYOUT = Layout(
    "New York Times state counts", STATES, partial(_has_columns, _STATE_COLUMNS), partial(_read, STATES)
)
