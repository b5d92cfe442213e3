"""Dates as people write them. A time of day is ignored: the date is the one written."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import Literal

import numpy as np

from app.feeds.tables.numbers import MISSING, BadText

DateOrder = Literal["mdy", "dmy", "ymd"]

EARLIEST = date(1990, 1, 1)
_DAYS_AHEAD = 7
"""The end of the current week may be in a weekly file."""
_DAYS_THAT_SHOW_ORDER = 3
DAY_ZERO, DAY_ZERO_1904 = date(1899, 12, 30), date(1904, 1, 1)
"""From which Excel numbers its days. A workbook says if it uses the second."""
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: number for number, name in enumerate(_MONTHS.split(), 1) for length in (3, 4, len(name))
}
_TIME = re.compile(
    r"(t|,? |:)\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[ecmp][sd]t|[-+]\d\d(:?\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_YEAR_FIRST = re.compile(r"(\d{4})[-/._ ]([a-z]+|\d\d?)[-/._ ](\d\d?)|((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0)?")
_YEAR_LAST = re.compile(r"x?(\d\d?)[-/._ ] ?(\d\d?)[-/._ ] ?(\d{4}|\d\d)")
_SHORT_YEAR_FIRST = re.compile(r"(\d\d)[-/._ ](\d\d?)[-/._ ](\d\d?)")
_DAY_MONTH = re.compile(r"(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})[-/ .,]*(\d{4}|\d\d)")
_MONTH_DAY = re.compile(r"([a-z]{3,9})[-/ .]+(\d\d?)(?:st|nd|rd|th)?[-/ ,]+(\d{4}|\d\d)")
_EXCEL_SERIAL = re.compile(r"([345]\d{4})(\.\d+)?")
_NOT_A_DATE = "is not a date. Write dates like 2020-06-14"
_YEAR_MAY_LEAD = "could have the year first. Say which comes first: --date-order ymd, mdy or dmy"


def looks_like_date(text: str) -> bool:
    return any(_readings(text)) or _short_year_first(text) is not None


def parse_dates(
    texts: Sequence[str], order: DateOrder | None, *, daily: bool = False, day_zero: date = DAY_ZERO
) -> np.ndarray:
    """Texts that share one order of day and month, as datetime64[D]; NaT where blank.

    `daily` says that the layout has consecutive days, so even one or two can show the order.
    """
    readings = {
        position: _readings(text, day_zero)
        for position, text in enumerate(texts)
        if text.casefold() not in MISSING
    }
    if order == "ymd":
        year_first = {position: _short_year_first(texts[position]) for position in readings}
        readings |= {position: (day, day) for position, day in year_first.items() if day}
    for position, both in readings.items():
        if not any(both):
            raise BadText(position, _YEAR_MAY_LEAD if _short_year_first(texts[position]) else _NOT_A_DATE)
    if order is None:
        _refuse_if_year_may_lead(texts, readings)
    day_first = (order or _order_shown(readings, 1 if daily else _DAYS_THAT_SHOW_ORDER)) == "dmy"

    dates = np.full(len(texts), np.datetime64("NaT"), dtype="datetime64[D]")
    for position, both in readings.items():
        day = both[day_first]
        if day is None:
            first = "day" if day_first else "month"
            raise BadText(position, f"is not a date with the {first} first, which is how the others are read")
        if not EARLIEST <= day <= date.today() + timedelta(_DAYS_AHEAD):
            raise BadText(position, "is in the future" if day > EARLIEST else f"is before {EARLIEST.year}")
        dates[position] = day
    return dates


def _refuse_if_year_may_lead(
    texts: Sequence[str], readings: dict[int, tuple[date | None, date | None]]
) -> None:
    """20-06-01 to 20-06-15 are more likely days of 2020 than the 20th of June in fifteen years."""
    year_first = [day for position in readings if (day := _short_year_first(texts[position]))]
    if (
        not readings
        or len(year_first) < len(readings)
        or max(year_first) > date.today() + timedelta(_DAYS_AHEAD)
    ):
        return

    def unlikeliness(days: list[date]) -> tuple[timedelta, int]:
        return max(days) - min(days), -max(days).year

    usual = [list(filter(None, days)) for days in zip(*readings.values(), strict=True) if all(days)]
    if all(unlikeliness(year_first) < unlikeliness(days) for days in usual):
        raise BadText(next(iter(readings)), _YEAR_MAY_LEAD)


def _short_year_first(text: str) -> date | None:
    match = _SHORT_YEAR_FIRST.fullmatch(_TIME.sub("", text.casefold()))
    return _date(*match.groups()) if match else None


def _order_shown(readings: dict[int, tuple[date | None, date | None]], fewest_days: int) -> DateOrder:
    only_month_first = sum(day_first is None for _, day_first in readings.values())
    only_day_first = sum(month_first is None for month_first, _ in readings.values())
    if only_month_first or only_day_first:
        return "dmy" if only_day_first > only_month_first else "mdy"
    differing = [position for position, both in readings.items() if both[0] != both[1]]
    # 6/1, 6/2, 6/3 are days in a row. 1/6, 2/6, 3/6 stay in doubt: in the US they are the sixth of each month.
    days = sorted({month_first for month_first, _ in readings.values() if month_first})
    if not differing or (
        len(days) >= fewest_days and all((after - before).days == 1 for before, after in pairwise(days))
    ):
        return "mdy"
    raise BadText(differing[0], "could have the month or the day first. Say which: --date-order mdy or dmy")


def _readings(text: str, day_zero: date = DAY_ZERO) -> tuple[date | None, date | None]:
    """The date with the month first and with the day first. They are equal where the spelling leaves no doubt."""
    text = _WEEKDAY.sub("", _TIME.sub("", text.casefold()))
    if match := _YEAR_LAST.fullmatch(text):
        return _date(match[3], match[1], match[2]), _date(match[3], match[2], match[1])
    day = None
    if match := _YEAR_FIRST.fullmatch(text):
        day = _date(*filter(None, match.groups()))
    elif match := _DAY_MONTH.fullmatch(text):
        day = _date(match[3], match[2], match[1])
    elif match := _MONTH_DAY.fullmatch(text):
        day = _date(match[3], match[1], match[2])
    elif match := _EXCEL_SERIAL.fullmatch(text):
        day = day_zero + timedelta(int(match[1]))
    return day, day


def _date(year: str, month: str, day: str) -> date | None:
    century = 0 if len(year) == 4 else 1900 if int(year) >= EARLIEST.year % 100 else 2000
    try:
        return date(century + int(year), _MONTH_NUMBERS.get(month) or int(month), int(day))
    except ValueError:
        return None
