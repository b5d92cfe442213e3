"""The forecast hubs' admissions, shares of emergency visits, and time series of every target in every vintage."""

import re
from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from app.feeds.hospitals import ADMISSIONS, state_rows
from app.feeds.layout import Layout, ReadOptions, Source
from app.feeds.places import PlaceColumns, Placed, place_below_nation
from app.feeds.series import long_observations, refuse_vast_span
from app.feeds.tables.numbers import Numbers
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Header, Table, quoted
from app.feeds.visits import PERCENT, disease_of_file, diseases_named, percents, refuse_uneven_weeks
from app.observations import DISEASES, Dataset, Reading

HUB = Source("hub", "CDC forecast hub target data", rank=30)
MAX_VINTAGES = 1_000

_VISIT_COLUMNS = {"date", "location", "locationname", "value"}
_TARGET = re.compile(r"wk inc (\w+) (hosp|prop ed visits)")
_MEASURES = {"hosp": "admissions", "prop ed visits": PERCENT}
_PLACE = PlaceColumns(state="location")
_WEEK = ("target_end_date", "date")
_FLUSIGHT = "weekly_rate"
_OF_OTHER_HUB_FILES = ("target", "as_of", "output_type")


def _is_visits(header: Header) -> bool:
    return set(filter(None, header.keys)) == _VISIT_COLUMNS


def _read_visits(table: Table, options: ReadOptions) -> Reading:
    placed = place_below_nation(table, _PLACE, options)
    reading, dates = placed.reading(), placed.table.dates("date")
    refuse_uneven_weeks(placed.table, dates)
    disease, note = disease_of_file(table, options, usual="influenza")
    reading.notes.append(note)
    reading.observations[Dataset(HUB.key, disease, PERCENT, cadence="week")] = long_observations(
        placed, dates, percents(placed.table, "value", out_of=1)
    )
    return reading


def _is_series(header: Header) -> bool:
    return header.has("target", "location", "observation", "as_of") and bool(header.first_of(*_WEEK))


def _read_series(table: Table, options: ReadOptions) -> Reading:
    """Each week is repeated in every vintage."""
    if (count := len(pd.unique(table.dates("as_of")))) > MAX_VINTAGES:
        cause = (
            f"it has {count:,} dates under `as_of`, and a file may have {MAX_VINTAGES:,}. Split it by them."
        )
        raise FileError(table.name, cause)
    targets, reading = table.text("target"), Reading()
    for target in targets.categories:
        own, match = np.asarray(targets == target), _TARGET.fullmatch(target.casefold())
        if not match or not (diseases := diseases_named(match[1])):
            reading.unplaced.append(f"{own.sum():,} rows: the target {quoted(target)} is not known")
            continue
        dataset = Dataset(HUB.key, diseases[0], _MEASURES[match[2]], cadence="week")
        placed = place_below_nation(table.where(own), _PLACE, options)
        for day, frame in _vintages(placed, dataset.measure):
            reading.vintages.setdefault(day, {})[dataset] = reading.observations[dataset] = frame
        reading.notes += [f"{quoted(target)}: {note}" for note in placed.notes]
        reading.unplaced += placed.unplaced
    if not reading.observations:
        raise table.error(0, "no target is weekly admissions or a weekly share of emergency visits.")
    return reading


def _vintages(placed: Placed, measure: str) -> Iterator[tuple[date, pd.DataFrame]]:
    """One target's, the earliest first."""
    rows = placed.table
    dates, released = rows.dates(next(filter(rows.header.has, _WEEK))), rows.dates("as_of")
    refuse_vast_span(rows.name, dates, len(placed.areas.categories))
    if measure == PERCENT:
        numbers = percents(rows, "observation", out_of=1)
    else:
        numbers = rows.numbers("observation", whole=False)
        rows.refuse(numbers.values < 0, lambda _: "the number of admissions is negative.")
    codes, days = pd.factorize(released, sort=True)
    for code, day in enumerate(days.astype("datetime64[D]").tolist()):
        own = codes == code
        part = placed.where(own)
        refuse_uneven_weeks(part.table, dates[own])
        yield day, long_observations(part, dates[own], Numbers(numbers.values[own], numbers.suppressed[own]))


def _is_admissions(header: Header) -> bool:
    is_target = header.has("location", "value") and not header.first_of(*_OF_OTHER_HUB_FILES)
    return bool(is_target and header.first_of(*_WEEK) and header.first_of("state", _FLUSIGHT))


def _read_admissions(table: Table, options: ReadOptions) -> Reading:
    title = next(filter(table.header.has, _WEEK))
    rows = state_rows(table, options, HUB, "week", state="location", date=title)
    refuse_uneven_weeks(rows.placed.table, rows.dates)
    # No column says: the file's name does, or else the user, or else FluSight's own layout.
    disease, _ = disease_of_file(table, options, "influenza" if table.header.has(_FLUSIGHT) else None)
    rows.reading.notes.append(f"Read as weekly {DISEASES[disease]} admissions.")
    rows.add(disease, ADMISSIONS, rows.total("value"))
    return rows.reading


VISITS_LAYOUT = Layout("Forecast hub emergency visits", HUB, _is_visits, _read_visits)
SERIES_LAYOUT = Layout("Forecast hub time series", HUB, _is_series, _read_series)
ADMISSIONS_LAYOUT = Layout("Forecast hub admissions", HUB, _is_admissions, _read_admissions)
