"""Serial intervals by period: calendar months, or periods that begin on chosen policy dates."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from app.blocks.view import View
from app.blocks.words import capitalised, long_date
from app.subjects.transmission.tables import names as tables
from indicators.transmission.pair_summaries import period_names

Starts = Sequence[date] | None
"""Dates out of `offered`. None leaves the choice to the setting, and an empty one means calendar months."""


@dataclass(frozen=True)
class ByPeriod:
    """The published table of subgroups and its histograms, with the chosen periods in order."""

    table: pd.DataFrame
    histogram: pd.DataFrame
    noun: str


def offered(view: View) -> dict[date, str]:
    """The dates on which a period can begin, and what happened on each."""
    starts = view.table(tables.PERIOD_STARTS)
    return {} if starts is None else dict(zip(starts["date"].dt.date, starts["event"], strict=True))


def usual_starts(view: View) -> list[date]:
    """The setting, as it stood at the refresh."""
    starts = view.table(tables.PERIOD_STARTS)
    return [] if starts is None else starts.loc[starts["is_set"], "date"].dt.date.tolist()


def by_period(view: View, starts: Starts = None) -> ByPeriod | None:
    table, histogram = view.table(tables.INTERVALS), view.table(tables.INTERVAL_HISTOGRAM)
    if table is None or histogram is None:
        return None
    fits, bars = view.table(tables.PERIOD_INTERVALS), view.table(tables.PERIOD_HISTOGRAM)
    starts = usual_starts(view) if starts is None else starts
    if not starts or fits is None or bars is None:
        return ByPeriod(table, histogram, "month")

    names, variable = period_names(starts), table["variable"]
    rows = [
        table[~variable.isin(["period", "total"])],
        *(fits[fits["group"] == name] for name in names),
        table[variable == "total"],
    ]
    return ByPeriod(
        pd.concat(rows, ignore_index=True),
        pd.concat([bars[bars["period"] == name] for name in (*names, "all")], ignore_index=True),
        "period",
    )


def period_label(name: str) -> str:
    if re.fullmatch(r"\d{4}-\d\d", name):
        return f"{pd.Timestamp(name):%B %Y}"
    return capitalised(re.sub(r"\d{4}-\d\d-\d\d", lambda day: long_date(pd.Timestamp(day[0])), name))
