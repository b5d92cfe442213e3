"""The reopening criterion on hospital capacity."""

import math
from dataclasses import dataclass
from datetime import timedelta

from app.blocks.flags import flag_labels
from app.blocks.summary import Criterion, Verdict
from app.blocks.view import View
from app.blocks.words import counted, joined
from app.observations import CADENCE_DAYS
from app.subjects.hospitals.results import SERIES, by_source, current, flagged
from app.subjects.hospitals.words import BEDS, LIMITED, occupancy
from indicators.capacity import Measure
from indicators.quality import Flag


@dataclass(frozen=True)
class _Window:
    """One measure of one area, over the criterion's days up to its last result."""

    highest: float
    highest_lower: float
    highest_upper: float
    is_whole: bool
    is_weekly: bool
    contradictory: bool
    too_few: bool
    flags: int
    is_over: bool
    """Whatever is made of suspect figures."""
    highest_either_way: float


def _windows(view: View, measure: Measure) -> dict[str, _Window]:
    latest = current(view, measure)
    if latest.empty:
        return {}
    days = view.settings.capacity_days
    rows = by_source(view, measure)
    is_near = rows["date"].between(latest["date"].min() - timedelta(days), latest["date"].max())
    rows = rows[is_near & rows["estimate"].notna()]
    rows = rows.merge(
        latest[["source", "cadence", "date"]].rename(columns={"date": "end"}).reset_index(),
        on=["area", "source", "cadence"],
    )
    rows = rows[(rows["end"] - rows["date"]).dt.days.between(0, days - 1)]
    threshold = view.settings.capacity_threshold
    ways = rows.reindex(columns=["estimate", "as_reported", "without_suspect"])
    rows = rows.assign(
        either_way=ways.max(axis=1),
        both_ways=ways.min(axis=1),
        over_without=(rows["cadence"] == "day") & (ways["without_suspect"] >= threshold),
        suspect=flagged(rows, Flag.SUSPECT) * int(Flag.SUSPECT),
    )
    groups = rows.groupby("area")
    columns = ["estimate", "lower", "upper", "contradictory", "too_few", "either_way", "both_ways", "suspect"]
    highest = groups[columns].max().assign(periods=groups.size(), days_over=groups["over_without"].sum())
    return {
        row.Index: _Window(
            row.estimate,
            row.lower,
            row.upper,
            row.periods >= math.ceil(days / CADENCE_DAYS[row.cadence]),
            row.cadence == "week",
            row.contradictory > 0,
            row.too_few,
            row.flags | row.suspect,
            # Smoothing spreads a suspect figure over a week, but it can speak for its own day only.
            row.both_ways >= threshold or row.days_over > 1,
            row.either_way,
        )
        for row in highest.join(latest[["cadence", "flags"]]).itertuples()
    }


def judge(view: View) -> dict[str, Verdict]:
    windows = {measure: _windows(view, measure) for measure in LIMITED}
    return {
        area: _verdict(view, {measure: each[area] for measure, each in windows.items() if area in each})
        for area in sorted({area for each in windows.values() for area in each})
    }


def _verdict(view: View, windows: dict[Measure, _Window]) -> Verdict:
    threshold, days = view.settings.capacity_threshold, counted(view.settings.capacity_days, "day")
    peaks = [f"{BEDS[measure]} {occupancy(view, measure, each.highest)}" for measure, each in windows.items()]
    remarks = []
    if any(each.contradictory for each in windows.values()):
        remarks.append("Inpatient occupancy is too low: a hospital with ICU patients reports no inpatients.")
    met: bool | None = not any(each.is_over for each in windows.values())
    if met:
        if any(each.highest_either_way >= threshold for each in windows.values()):
            remarks.append("The verdict would hang on one figure.")
        remarks += [
            f"There is no figure for {BEDS[measure]}." for measure in LIMITED if measure not in windows
        ]
        if not all(each.is_whole for each in windows.values()):
            remarks.append(f"Some of the {days} have no figure.")
        if any(each.too_few for each in windows.values()):
            remarks.append("Too few hospitals reported to speak for all.")
        met = None if remarks else True

    # One measure surely over the threshold settles it, whatever the other's interval.
    if not any(each.highest_lower >= threshold for each in windows.values()):
        straddling = [
            BEDS[measure]
            for measure, each in windows.items()
            if each.highest_lower < threshold <= each.highest_upper
        ]
        if straddling:
            remarks.append(f"Uncertain: the 95% interval for {joined(straddling)} spans {threshold:g}%.")
    if any(each.is_weekly for each in windows.values()):
        remarks.append("Judged on weekly figures, which can hide a higher day.")
    remarks += dict.fromkeys(f"{flag_labels(each.flags)}." for each in windows.values() if each.flags)
    return Verdict(met, f"Highest in {days}: {', '.join(peaks)}", " ".join(remarks))


def rule(view: View) -> str:
    days = counted(view.settings.capacity_days, "day")
    return f"Inpatient and ICU occupancy under {view.settings.capacity_threshold:g}% for {days}"


HOSPITAL_CRITERION = Criterion(
    40, "criterion_hospitals", "Hospital capacity", rule, judge, tuple(SERIES[each] for each in LIMITED)
)
