"""Johns Hopkins CSSE's US time series: cumulative cases or deaths, one row a place and one column a day."""

import numpy as np
import pandas as pd

from app.feeds.counts import count_measure, refuse_daily_counts, running_account
from app.feeds.layout import Layout, ReadOptions, Source
from app.feeds.places import PlaceColumns, Placed, place_rows
from app.feeds.series import cadence_of, grid_observations, refuse_repeated_places
from app.feeds.tables.table import Header, Table
from app.geography.areas import counties_of, full_name, state_of, states, unallocated
from app.observations import COVID, Dataset, Reading, cumulative_of
from indicators.arrays import Booleans

SOURCE = Source("jhu", "Johns Hopkins CSSE", rank=30, statewide=True)

_MANHATTAN, _OTHER_BOROUGHS = "36061", ["36005", "36047", "36081", "36085"]
_UTAH = "49"
_UTAH_COUNTIES_WITH_OWN_COUNTS = ["49011", "49035", "49037", "49043", "49045", "49049", "49051"]


def _recognises(header: Header) -> bool:
    return header.has("FIPS", "Admin2", "Province_State") and bool(header.date_columns)


def _read(table: Table, options: ReadOptions) -> Reading:
    # Of JHU's two files, only that of deaths has a population column.
    measure = "deaths" if table.header.has("Population") else count_measure(table, options, otherwise="cases")
    placed = place_rows(table, PlaceColumns("FIPS", "Admin2", "Province_State"), options, pool_unknown=True)
    refuse_repeated_places(placed)
    reading = placed.reading()
    dates, numbers = table.header_dates(), placed.table.number_block(table.header.date_columns)
    ends_at_zero = numbers.values[:, np.argmax(dates)] == 0

    # These counties show zeros while their counts are in a joint row. They count towards the state only.
    joint = ends_at_zero & _has_joint_row(placed)
    boroughs, manhattan = placed.areas.isin(_OTHER_BOROUGHS), placed.areas == _MANHATTAN
    if boroughs.any() and ends_at_zero[boroughs].all() and not ends_at_zero[manhattan].all():
        joint |= boroughs | manhattan
    areas = np.array(placed.areas)
    if joint.any():
        names = ", ".join(f"{full_name(area)} ({states()[state_of(area)].postal})" for area in areas[joint])
        reading.notes.append(f"Reported only jointly with others, so without figures of their own: {names}.")
    areas[joint] = [unallocated(state_of(area)) for area in areas[joint]]

    observations = grid_observations(pd.Categorical(areas), dates, numbers)
    refuse_daily_counts(table, observations)
    dataset = Dataset(SOURCE.key, COVID, cumulative_of(measure), cadence=cadence_of(dates))
    reading.observations[dataset] = observations
    in_file = np.nansum(table.rough_numbers([table.header.date_columns[np.argmax(dates)]]))
    reading.accounts.append(running_account(measure, in_file, observations))
    return reading


def _has_joint_row(placed: Placed) -> Booleans:
    names = {name.casefold() for name in placed.table.text("Admin2").categories}
    joint = []
    if "dukes and nantucket" in names:
        joint += ["25007", "25019"]
    if "bristol bay plus lake and peninsula" in names:
        joint += ["02060"]
    if "yakutat plus hoonah-angoon" in names:
        joint += ["02105"]
    if "bear river" in names:
        joint += [county for county in counties_of(_UTAH) if county not in _UTAH_COUNTIES_WITH_OWN_COUNTS]
    return placed.areas.isin(joint)


LAYOUT = Layout("Johns Hopkins US time series", SOURCE, _recognises, _read)
