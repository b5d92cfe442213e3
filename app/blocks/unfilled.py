"""The day that a result rests on. A row of an unfilled day repeats the figures of the last complete one."""

from typing import Any

import pandas as pd

from app.blocks.palette import Shade
from app.blocks.words import long_date

NOT_YET_COMPLETE = Shade("Not yet complete", "#cdd1d4")


def rests_on(rows: pd.DataFrame) -> pd.Series:
    """Results published before unfilled days were known have no such column."""
    if "days_unfilled" not in rows:
        return rows["date"]
    return rows["date"] - pd.to_timedelta(rows["days_unfilled"].fillna(0), unit="D")


def day_of(row: pd.Series | dict[str, Any]) -> pd.Timestamp:
    days = row.get("days_unfilled")
    return row["date"] - pd.Timedelta(days=0 if pd.isna(days) else days)


def dated(rows: pd.DataFrame, sentence: str) -> str:
    """A sentence about the rows, with the day that they rest on if that is not their own."""
    day = rests_on(rows).max()
    return f"{sentence.removesuffix('.')}, as of {long_date(day)}." if day < rows["date"].max() else sentence


def unfilled_sentence(row: pd.Series) -> str:
    days = (row["date"] - day_of(row)).days
    if not days:
        return ""
    which = "day is" if days == 1 else f"{days} days are"
    return f"The last {which} left out, as reports seem to be still arriving."
