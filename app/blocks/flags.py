"""Data quality flags in words, and the day that a result rests on when later ones are unfilled."""

from typing import Any

import pandas as pd

from app.blocks import Notice
from app.blocks.palette import Shade
from app.blocks.words import long_date
from indicators.quality import QUALITY, Flag

SIMULATED_DATA = Notice(
    "Simulated data", "This is a demonstration. No figure here describes a real outbreak.", "simulated"
)

FLAG_TEXT: dict[Flag, tuple[str, str]] = {
    Flag.STALLED: (
        "May not be reporting",
        "Nothing new has been reported for longer than the earlier pace explains. "
        "A fall in these figures is no evidence of a fall in disease.",
    ),
    Flag.MEMBERS_STALLED: (
        "Some counties may not be reporting",
        f"Counties with over {QUALITY.stalled_share:.0%} of the residents have gone silent, "
        "so the total is likely too low.",
    ),
    Flag.NEGATIVE_TWO_WEEKS: (
        "Negative two-week count",
        "The source took back more than it added in the past two weeks. The status rests on the slope alone.",
    ),
    Flag.CUMULATIVE_FELL: (
        "Count corrected downward",
        "The running total fell on at least one day in the past two weeks. The two-week count includes the fall.",
    ),
    Flag.BACKLOG: (
        "One-day spike",
        f"One day in the past two weeks was over {QUALITY.backlog_ratio:g} times the largest of the two weeks "
        "before it. If it was a backlog, the rise and the fall after it are both overstated.",
    ),
    Flag.WEEKLY_REPORTING: (
        "Reports weekly",
        "Counts arrive about once a week, so the slope and status swing with the weekday. "
        "The two-week count is the safer guide.",
    ),
    Flag.GAP: (
        "Missing days",
        "Some days behind these figures have no report. A short gap in running totals is bridged evenly; "
        "across a longer one the count of downward days is paused.",
    ),
    Flag.UNALLOCATED: (
        "Many not assigned to a county",
        f"Reports without a county changed by more than {QUALITY.unallocated_share:.0%} of the state's "
        "two-week count, so county figures may mislead.",
    ),
    Flag.PARTIAL_COVERAGE: (
        "Some counties missing",
        "The source lacks some counties. Counts and rates cover only those that it has.",
    ),
    Flag.POSITIVES_ABOVE_TESTS: (
        "Impossible daily counts",
        "On a day in this period the source gives more positives than the total, or a negative count.",
    ),
    Flag.FEW_HOSPITALS: (
        "Fewer hospitals reporting",
        "Many hospitals did not report. Totals are too low, a fall in them is no evidence of a fall in disease, "
        "and percentages are less certain.",
    ),
    Flag.OVER_CAPACITY: (
        "Occupancy above 100%",
        "More beds are reported in use than exist. Surge beds may be uncounted, or the report may be wrong.",
    ),
    Flag.UNFILLED: (
        "Latest reports not yet complete",
        "Reports for the latest dates seem to be still arriving. They look too low, so they decide nothing.",
    ),
    Flag.REPORTING_RHYTHM: (
        "Weekly reporting rhythm",
        "The figures rise and fall with the weekday, so the trend compares whole weeks.",
    ),
    Flag.SUPPRESSED: (
        "Includes suppressed counts",
        "The source hides some small counts, so the true figure may differ a little.",
    ),
    Flag.SUSPECT: (
        "A figure may be mistyped",
        "One figure is far out of line with those around it. It is kept as reported, and decides no verdict.",
    ),
    Flag.LEFT_OUT: (
        "Some counts left out",
        "The file has counts with no date or no known place, enough to change this figure.",
    ),
}


def flag_labels(flags: float) -> str:
    return "" if pd.isna(flags) or not flags else "; ".join(FLAG_TEXT[flag][0] for flag in Flag(int(flags)))


def flag_notices(flags: float, about: str) -> list[Notice]:
    texts = (FLAG_TEXT[flag] for flag in Flag(int(flags)))
    return [Notice(f"{about}: {label[0].lower()}{label[1:]}", explanation) for label, explanation in texts]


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
