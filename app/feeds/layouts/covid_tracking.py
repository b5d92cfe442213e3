"""The COVID Tracking Project's running totals of tests by state: its final download, and its API's layout."""

import numpy as np
import pandas as pd

from app.feeds.layout import Layout, ReadOptions, Source, titled
from app.feeds.places import PlaceColumns, Placed, place_rows
from app.feeds.series import laboratory_observations
from app.feeds.tables.numbers import Numbers
from app.feeds.tables.table import Table
from app.geography.areas import states
from app.observations import COVID, Dataset, Reading, cumulative_of
from indicators.arrays import Booleans

SOURCE = Source("covid_tracking", "The COVID Tracking Project", rank=40)
_SPECIMENS = ("positiveTestsViral", "totalTestsViral")
_HEADLINE = ("positive", "totalTestResults")
"""Every state has these, but `positive` counts cases, probable ones too, and the total may count specimens."""
_LEAST_DECIDED = 0.9
"""Of all tests. Where positives and negatives come to less, they count people once and the total counts every test."""


def _read(table: Table, options: ReadOptions) -> Reading:
    placed = place_rows(table, PlaceColumns(state="state"), options)
    reading, rows = placed.reading(), placed.table
    dates, counts = rows.dates("date"), rows.number_block(_HEADLINE).values
    by_specimen = np.zeros(len(rows), dtype=bool)
    if table.header.has(*_SPECIMENS):
        specimens = rows.number_block(_SPECIMENS).values
        by_specimen = _holds(placed, dates, ~np.isnan(specimens.sum(axis=1)))
        counts = np.where(by_specimen[:, None], specimens, counts)

    of_specimens, of_headline = (
        rows.numbers(title).values if table.header.has(title) else np.full(len(rows), np.nan)
        for title in ("negativeTestsViral", "negative")
    )
    negatives = np.where(by_specimen, of_specimens, of_headline)
    has_negatives = _holds(placed, dates, counts[:, 0] + negatives >= _LEAST_DECIDED * counts[:, 1])
    columns = (*counts.T, np.where(has_negatives, negatives, counts[:, 1] - counts[:, 0]))
    numbers = (Numbers(column, np.zeros(len(rows), dtype=bool)) for column in columns)
    for measure, frame in laboratory_observations(placed, dates, *numbers).items():
        reading.observations[Dataset(SOURCE.key, COVID, cumulative_of(measure))] = frame
    reading.notes.append("Only tests were read from this file.")
    if others := sorted({states()[area].postal for area in placed.areas[~by_specimen]}):
        reading.notes.append(
            f"Cases stand in for positive tests, so positivity is approximate, in: {', '.join(others)}."
        )
    if totals := sorted({states()[area].postal for area in placed.areas[~has_negatives]}):
        reading.notes.append(
            f"Negatives are absent or counted otherwise, so positivity is out of all tests, in: {', '.join(totals)}."
        )
    return reading


def _holds(placed: Placed, dates: np.ndarray, known: Booleans) -> Booleans:
    """Whether, for each row's state, something is known on its last day and on half of all its days.

    A state keeps one pair of columns throughout, since a change of units would read as a trend.
    """
    by_state = pd.Series(known).iloc[np.argsort(dates)].groupby(pd.Series(placed.places))
    return (by_state.transform("last") & (by_state.transform("mean") >= 0.5)).sort_index().to_numpy()


LAYOUT = Layout(
    "COVID Tracking Project", SOURCE, titled("date", "state", *_HEADLINE, "totalTestResultsIncrease"), _read
)
