"""The date of each row or column. A week is dated by its last day."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from epiweeks import Week

from app.feeds.fields import DATE_FIELDS, DAY_FIELDS, WEEK_FIELDS
from app.feeds.mapping import ColumnMapping
from app.feeds.own.columns import FigureColumn
from app.feeds.own.vocabulary import date_field, words
from app.feeds.tables.dates import EARLIEST, looks_like_date
from app.feeds.tables.numbers import MISSING
from app.feeds.tables.sheet import FileError
from app.feeds.tables.table import Column, Table, quoted
from app.observations import Basis
from indicators.arrays import Booleans

WEEK = 7
_UNDATED = re.compile(
    r"unknown|unk|missing|pending|no date|undated|not (known|available|reported)|(grand )?total"
)
_YEAR_AND_WEEK = re.compile(r"((?:19|20)\d\d)(?:[-_/ ]*w(?:eek|k)?[-_ ]*|[-_/ ]|(?=\d\d$))(\d\d?)")
_WEEK_NUMBER = re.compile(r"(?:w(?:eek|k)?[-_ ]*)?(\d\d?)(?:\.0)?")
_SEASON = re.compile(r"((?:19|20)\d\d) ?[-–/] ?(?:\d\d){1,2}")
_SEASON_STARTS = range(27, 41)
"""The weeks in which departments begin a respiratory season."""
_FEWEST_WEEKS = 4
_MOST_OF_THEM = 0.8
_SUNDAY, _MONDAY = 3, 4
"""Days since 1970 began on a Thursday, modulo 7."""


@dataclass(frozen=True)
class Dating:
    dates: np.ndarray
    """As datetime64[D]; NaT for none."""
    basis: Basis | None
    is_weekly: bool = False
    """The mapping says so. Other dates may still turn out to be a week apart."""
    notes: list[str] = field(default_factory=list)

    @cached_property
    def distinct(self) -> np.ndarray:
        return np.unique(self.dates[~np.isnat(self.dates)])

    @property
    def has_weeks(self) -> bool:
        return self.is_weekly or bool(weekly_dates(self.distinct)[1].any())


def dates_of_columns(table: Table, columns: Sequence[FigureColumn]) -> Dating:
    """For columns whose titles hold their dates. Any other title among them is taken for a misspelt date."""
    if undated := [column.title for column in columns if not column.date]:
        raise FileError(table.name, f"column {quoted(undated[0])} has no date.", table.header_row)
    if len(columns) > 1 and len({column.title for column in columns}) == 1:
        table.refuse_misspelt_dates(columns[0].title)
    dates = table.title_dates([column.date or "" for column in columns])
    is_first_day = date_field(columns[0].title) == "week_start"
    return Dating(dates + (WEEK - 1) * is_first_day, None, is_first_day)


def dates_of_rows(table: Table, mapping: ColumnMapping, *, may_lack_most: bool = False) -> Dating:
    name = next((name for name in DATE_FIELDS if name in mapping.columns), None)
    if name is None:
        raise FileError(table.name, "the mapping names no date, such as `report_date` or `week_ending`.")
    title = mapping.titles(name)[0]
    is_dated = ~table.each(title, is_undated, bool)
    dated = table.where(is_dated)
    dates = np.full(len(table), np.datetime64("NaT"), dtype="datetime64[D]")
    notes, basis = [], DAY_FIELDS.get(name)
    if is_week_numbers := names_weeks(dated, title, surely=name in WEEK_FIELDS):
        dates[is_dated] = mmwr_week_ends(dated, title, mapping.title("year"), mapping.title("season"))
        notes.append(f"Column {quoted(title)} was read as MMWR weeks, which end on Saturday.")
    elif len(dated):
        dates[is_dated] = (
            _from_parts(dated, title) if holds_days_of_month(dated, title) else dated.dates(title)
        )
        if _are_first_days(dates[is_dated], name, title):
            name = "week_start"
            dates[is_dated] = _first_days(dates[is_dated]) + (WEEK - 1)
            notes.append(f"Column {quoted(title)} was read as each week's first day. Results give its last.")
    if not may_lack_most and 2 * is_dated.sum() <= len(table):
        table.refuse(~is_dated, lambda _: "the date is missing.")
    return Dating(dates, basis, name in WEEK_FIELDS or is_week_numbers, notes)


def _are_first_days(dates: np.ndarray, name: str, title: str) -> bool:
    """A title such as `Week start` is believed under any field, if the dates bear it out."""
    begin_weeks = np.isin(_weekdays(dates), (_SUNDAY, _MONDAY)).mean() >= _MOST_OF_THEM
    return name == "week_start" or (
        bool(begin_weeks) and (name == "week" or date_field(title) == "week_start")
    )


def holds_days_of_month(table: Table, title: str) -> bool:
    return (
        words(title) == "day"
        and table.header.has("year", "month")
        and all(map(str.isdigit, table.texts_in([title])))
    )


def _from_parts(table: Table, day: str) -> np.ndarray:
    parts = {
        name: table.numbers(title).values
        for name, title in (("year", "year"), ("month", "month"), ("day", day))
    }
    dates = pd.to_datetime(pd.DataFrame(parts), errors="coerce")
    is_possible = dates.between(pd.Timestamp(EARLIEST), pd.Timestamp.today()).to_numpy()
    table.refuse(
        ~is_possible, lambda _: f"its year, month and day are no date from {EARLIEST.year} to today."
    )
    return dates.to_numpy().astype("datetime64[D]")


def is_undated(text: str) -> bool:
    return text.casefold() in MISSING or bool(_UNDATED.fullmatch(text.casefold()))


def names_weeks(table: Table, column: Column, *, surely: bool) -> bool:
    """Unless the column `surely` holds weeks, 2025-11 may be November."""
    texts = [text.casefold() for text in table.texts_in([column])]
    if not texts or any(map(looks_like_date, texts)):
        return False
    matches = [match for text in texts if (match := _YEAR_AND_WEEK.fullmatch(text))]
    return surely or any(int(match[2]) > 12 or "w" in match[0] for match in matches)


def mmwr_week_ends(
    table: Table, column: Column, year: str | None = None, season: str | None = None
) -> np.ndarray:
    """From `2025-53` or `202553`, or from a week's number beside its year or season."""
    pair_of_row, pairs = table.combinations(column, year or season)
    distinct = [(week.casefold(), other) for week, other in pairs]
    ends = []
    for position, (week, other) in enumerate(distinct):
        try:
            if whole := _YEAR_AND_WEEK.fullmatch(week):
                ends.append(_week_end(int(whole[1]), int(whole[2])))
            elif not (number := _WEEK_NUMBER.fullmatch(week)):
                raise ValueError("is neither a date nor an MMWR week like 2025-53")
            elif year and re.fullmatch(r"\d{4}(\.0)?", other):
                ends.append(_week_end(int(other[:4]), int(number[1])))
            elif (year or season) and (years := _SEASON.match(other)):
                listed = [
                    int(found[1])
                    for each, its in distinct
                    if its == other and (found := _WEEK_NUMBER.fullmatch(each))
                ]
                ends.append(
                    _week_end(int(years[1]) + _is_in_second_year(int(number[1]), listed), int(number[1]))
                )
            else:
                raise ValueError("has no year like 2025, or season like 2025-26. Map `year` or `season`")
        except ValueError as error:
            raise table.error(
                np.argmax(pair_of_row == position), f"the week {quoted(week)} {error}."
            ) from None
    return np.array(ends, dtype="datetime64[D]")[pair_of_row]


def _week_end(year: int, number: int) -> date:
    try:
        week = Week(year, number)
    except ValueError:
        raise ValueError(f"is not one of the MMWR weeks of {year}") from None
    if not EARLIEST <= week.startdate() <= date.today():
        raise ValueError("is in the future" if year > EARLIEST.year else f"is before {EARLIEST.year}")
    return week.enddate()


def _is_in_second_year(week: int, listed: list[int]) -> bool:
    """`listed` are the season's weeks in the file's order, which shows where a summer week belongs."""
    if not _SEASON_STARTS[0] <= week < _SEASON_STARTS[-1]:
        return week < _SEASON_STARTS[0]
    for order in (listed, listed[::-1]):
        turns = np.flatnonzero(np.diff(order) < 0)
        if len(turns) == 1 and order[-1] < order[0] and order[0] >= _SEASON_STARTS[0]:
            return bool(order.index(week) > turns[0])
    if min(listed) >= _SEASON_STARTS[0] and max(listed) > _SEASON_STARTS[-1]:
        return False
    raise ValueError("could be in either year of its season. Map `year` or a date")


def _weekdays(dates: np.ndarray) -> np.ndarray:
    return dates.astype("datetime64[D]").astype(np.int64) % WEEK


def _usual_weekday(dates: np.ndarray) -> int:
    return int(np.bincount(_weekdays(dates)).argmax())


def _first_days(dates: np.ndarray) -> np.ndarray:
    """A week with few records may be dated by the first of them, which is later in that week."""
    late = (_weekdays(dates) - _usual_weekday(dates)) % WEEK
    return dates - late if np.mean(late == 0) >= _MOST_OF_THEM else dates


def weekly_dates(dates: np.ndarray) -> tuple[np.ndarray, Booleans]:
    """For distinct dates in order: each as it is to be stored, and whether it ends a week.

    A weekly report that a holiday moved keeps its week. A series may also go from daily to weekly.
    """
    steps = np.diff(dates).astype(int)
    if len(steps) > 1 and (steps % WEEK == 0).all():
        return dates, np.ones(len(dates), dtype=bool)
    short = np.flatnonzero(steps < WEEK - 3)
    is_weekly = np.arange(len(dates)) > (short[-1] + 1 if len(short) else -1)
    if is_weekly.sum() > _FEWEST_WEEKS:
        late = (_weekdays(dates) - _usual_weekday(dates[is_weekly]) + 3) % WEEK - 3
        moved = np.where(is_weekly, dates - late, dates)
        if np.mean(late[is_weekly] == 0) >= _MOST_OF_THEM and len(np.unique(moved)) == len(dates):
            return moved, is_weekly
    return dates, np.zeros(len(dates), dtype=bool)


def is_monthly(dates: np.ndarray) -> bool:
    steps = np.diff(dates).astype(int)
    return len(steps) > 1 and bool(((steps >= 28) & (steps <= 31)).all()) and not (steps == 28).all()
