"""Its rows of the table `weekly`."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from app.blocks.view import View
from app.exports.weekly import WeeklyRows, rows_of
from app.feeds.visits import PERCENT
from app.observations import ADMISSION_PERCENT, COUNT_MEASURES, POSITIVITY_PERCENT
from app.store.results import weekly_table
from app.subjects.weekly.tables.percents import is_week


def _departments(measure: str, view: View) -> Iterator[pd.DataFrame]:
    return rows_of(
        view, weekly_table(measure), lambda rows: rows.assign(percent=rows["value"])[is_week(rows)]
    )


def _counts(measure: str, view: View) -> Iterator[pd.DataFrame]:
    return rows_of(view, weekly_table(measure), lambda table: table.assign(count=table["value"]))


_PERCENTS = {"visits": PERCENT, "positivity": POSITIVITY_PERCENT, "admissions": ADMISSION_PERCENT}
WEEKS = [
    *(WeeklyRows(measure, 2, partial(_counts, measure)) for measure in COUNT_MEASURES),
    *(WeeklyRows(measure, 2, partial(_departments, stored)) for measure, stored in _PERCENTS.items()),
]
