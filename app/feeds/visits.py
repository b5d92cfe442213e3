"""What the feeds of emergency visits store, as counts or published percentages, and how they tell their disease."""

import re
from pathlib import PurePath

import numpy as np

from app.feeds.layout import ReadOptions
from app.feeds.tables.numbers import Numbers
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Table
from app.observations import DISEASES

VISIT_MEASURES = ("visits", "total_visits")
"""Both are kept under the disease, since each query of a syndromic system has a denominator of its own."""

_DISEASE_WORDS = re.compile(
    r"(?<![a-z])(?:(?P<covid19>covid|coronavirus|cli(?![a-z]))"
    r"|(?P<influenza>influenza|flusight|(?:flu|ili)(?![a-z]))"
    r"|(?P<rsv>rsv|respiratory syncytial))"
)


def diseases_named(text: str) -> list[str]:
    """In the order in which the text names them."""
    return list(dict.fromkeys(str(match.lastgroup) for match in _DISEASE_WORDS.finditer(text.casefold())))


def disease_of_file(table: Table, options: ReadOptions, usual: str | None = None) -> tuple[str, str]:
    """For a layout whose content does not tell its disease: the disease, and a note on how it was chosen."""
    named = diseases_named(PurePath(table.name).name)
    asked = options.disease
    if len(named) == 1:
        if asked not in (None, named[0]):
            cause = (
                f"its name says {DISEASES[named[0]]} and --disease says {asked}. Rename it or load it apart."
            )
            raise FileError(table.name, cause)
        return named[0], f"Read as {DISEASES[named[0]]}, from the file's name."
    if asked:
        return asked, f"Read as {DISEASES[asked]}, as asked."
    advice = "covid, flu or rsv in its name, or give --disease."
    if usual is None:
        raise FileError(table.name, f"it does not say which disease it is about. Put {advice}")
    return usual, f"Read as {DISEASES[usual]}, since the file does not say. If that is wrong, put {advice}"


def refuse_uneven_weeks(table: Table, dates: np.ndarray) -> None:
    weekdays = dates.astype("datetime64[D]").astype(np.int64) % 7
    table.refuse(
        weekdays != np.bincount(weekdays).argmax(),
        lambda row: (
            f"{dates[row]} is not on the weekday on which the other weeks end. The file must be weekly."
        ),
    )


PERCENT, TREND, LEVEL = "visit_percent", "visit_trend", "visit_level"
LIMITED = "Limited Data"
LABELS = {
    TREND: ("Decreasing", "No Change", "Increasing", "Sparse", LIMITED),
    LEVEL: ("Very Low", "Low", "Moderate", "High", "Very High", LIMITED),
}
"""CDC's labels. The store holds their positions, so a new one goes at the end."""
SERVICE_AREAS = "health_service_areas"
"""The kind of reference table with `area` (a county) and `service_area`."""


def percents(table: Table, column: str, *, out_of: int = 100) -> Numbers:
    """From 0 to 100. `out_of` is 1 for a column of proportions."""
    numbers = table.numbers(column, whole=False)
    table.refuse(
        (numbers.values < 0) | (numbers.values > out_of),
        lambda row: f"{numbers.values[row]:g} in column {column!r} is not a share from 0 to {out_of}.",
    )
    if out_of == 1:
        table.refuse(
            table.each(column, lambda text: text.endswith("%"), bool),
            lambda _: f"column {column!r} should hold proportions, not percentages.",
        )
    return Numbers(np.round(numbers.values * (100 / out_of), 10), numbers.suppressed)
