"""Case and death trajectories for every area and day."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from app.feeds.layouts.line_list import SOURCE
from app.geography.areas import unallocated
from app.observations import Basis, Observed, cumulative_of
from app.pipeline.counts import (
    FILLED_SHARE,
    MARGIN,
    PAST_COMPLETE,
    USUAL,
    Counts,
    best_counts,
    best_of,
    counts_of,
)
from app.pipeline.filling import Filling
from app.pipeline.frames import as_cdc, long_table, statewide_rows
from app.pipeline.inputs import Feed, StateInputs, Step
from app.pipeline.line_lists import checked
from app.pipeline.picking import source_rows
from app.pipeline.totals import covered_areas
from app.store.results import SOURCES, TableKey, daily_table
from indicators.arrays import Booleans
from indicators.completeness import completeness_from_delays, periods_short_of_complete, unfilled_periods
from indicators.quality import Flag, flag_where
from indicators.series import ever, last_true, spanned
from indicators.trajectory import CASES, DEATHS, Status, TrajectoryParameters
from indicators.trajectory.judged import judge
from indicators.transmission.line_list import DATE_COLUMNS

PARAMETERS = {"cases": CASES, "deaths": DEATHS}
STATUS_CODES = [status.code for status in Status]
COUNTED = ("two_week_count", "two_week_rate")
CLASSED = ("daily_rate", "spline", "slope", "status", "days_downward", "rebound", "cycles")
_MOST_HIDDEN = 0.5
"""Of the two-week count. Where suppressed cells could move it by more, there is no result."""


def _run(inputs: StateInputs) -> Iterator[tuple[TableKey, pd.DataFrame]]:
    for disease in sorted({*inputs.diseases(), *inputs.line_lists}):
        for measure, parameters in PARAMETERS.items():
            counts = _counts(inputs, disease, measure, parameters.burden_days + 1)
            if counts is None:
                continue
            if inputs.settings.fit_whole_history:
                parameters = replace(parameters, fit_days=None)
            table = _table(counts, parameters)
            yield (disease, daily_table(measure)), table
            yield (disease, SOURCES), source_rows(counts.areas, measure)
            if inputs.state in counts.areas.index:
                title = counts.areas.at[inputs.state, "title"]
                yield from statewide_rows(inputs.state, disease, measure, table, source=title)


def _counts(inputs: StateInputs, disease: str, measure: str, days_needed: int) -> Counts | None:
    loaded = {each.measure for each in inputs.observed if each.disease == disease}
    if measure != "cases" or disease not in inputs.line_lists or loaded & {measure, cumulative_of(measure)}:
        return best_counts(inputs, disease, measure, days_needed=days_needed)
    try:
        listed = listed_cases(inputs, disease)
    except Exception:
        # No list may stop the other indicators. The page Transmission says that it failed.
        return None
    return listed and best_of(inputs, [(listed[0], counts_of(inputs, *listed))], days_needed)


def _table(counts: Counts, parameters: TrajectoryParameters) -> pd.DataFrame:
    cumulative, reported, flags = (
        each.to_numpy() for each in (counts.cumulative, counts.reported, counts.flags)
    )
    usual, past_complete, margin = (counts.doubts[name].to_numpy() for name in (USUAL, PAST_COMPLETE, MARGIN))
    rhythm, unfilled = (flags & Flag.REPORTING_RHYTHM) > 0, past_complete > 0
    judged = judge(cumulative, usual, counts.areas["population"].to_numpy(), rhythm, parameters)
    figures = dict(judged.figures)
    status = figures.pop("status")
    # A bridged day serves later fits, and has no result of its own.
    counted = reported & (status != Status.NO_DATA)
    counted &= ~(margin > _MOST_HIDDEN * np.abs(figures["two_week_count"]))
    interrupted = ever(counted) & (status == Status.NO_DATA)
    run_spans_gap = _within_run(interrupted, figures["days_downward"] > 0)
    flags = flags | flag_where(Flag.GAP, run_spans_gap) | flag_where(Flag.SUSPECT, judged.slipped)

    # Where the last complete day has no report of its own, the one before it serves.
    basis = np.maximum(last_true(reported & ~unfilled), 0)

    def carried(values: np.ndarray) -> np.ndarray:
        return (
            np.where(unfilled, np.take_along_axis(values, basis, axis=1), values)
            if unfilled.any()
            else values
        )

    classed = carried(counted)
    new = np.where(reported, counts.new.to_numpy(), np.nan)
    columns = {
        "cumulative": np.where(reported, cumulative, np.nan),
        "new_count": new,
        "status": np.where(classed, carried(status), Status.NO_DATA),
        **{name: np.where(classed, carried(values), np.nan) for name, values in figures.items()},
        "unallocated_share": carried(counts.unallocated_share.to_numpy()),
        "flags": carried(flags) | flag_where(Flag.UNFILLED, unfilled),
        "days_unfilled": np.where(unfilled, np.arange(basis.shape[1]) - basis, 0).astype(np.int16),
        "status_in_doubt": carried(judged.status_in_doubt),
        "run_in_doubt": carried(judged.run_in_doubt),
    }
    # These are left out where they would be empty, which in a national refresh is nearly everywhere.
    if unfilled.any():
        columns["nowcast"] = new / counts.doubts[FILLED_SHARE].to_numpy()
        columns |= {as_cdc(name): np.where(counted & unfilled, judged.cdc[name], np.nan) for name in COUNTED}
    if (margin > 0).any():
        columns["two_week_margin"] = carried(margin)
    if (by_weeks := counted & rhythm & ~unfilled).any():
        columns |= {as_cdc(name): np.where(by_weeks, judged.cdc[name], np.nan) for name in CLASSED}

    keep = spanned(reported)
    table = long_table(counts.cumulative.index, counts.cumulative.columns, keep, columns)
    table["status"] = pd.Categorical.from_codes(table["status"], STATUS_CODES)
    return table


def _within_run(event: Booleans, in_run: Booleans) -> Booleans:
    """Whether the event has happened since the present run began."""
    return last_true(event) > last_true(~in_run)


STEP = Step(_run, is_national=True)


def listed_cases(inputs: StateInputs, disease: str) -> tuple[Feed, Filling] | None:
    """By specimen date if most cases have one, as it fills sooner than onset; else by each case's first date."""
    line_list = checked(inputs.line_lists[disease])
    dates, end = line_list.cases[DATE_COLUMNS], pd.Timestamp(line_list.as_of)
    if dates.empty:
        return None
    usual = dates.columns[dates.notna().mean() > 0.5]
    basis: Basis = "specimen" if "specimen" in usual else "report" if [*usual] == ["report"] else "episode"
    dated = dates.min(axis=1) if basis == "episode" else dates[basis].fillna(dates.max(axis=1))

    counties = line_list.cases["area"].astype(object)
    areas = counties.fillna(unallocated(inputs.state) if counties.notna().any() else inputs.state)
    days = pd.date_range(dated.min(), end, name="date", unit="s")
    if days.empty:
        return None
    counted = pd.DataFrame({"area": areas.astype(str), "date": dated}).value_counts().unstack(fill_value=0)
    values = counted.reindex(columns=days, fill_value=0).sort_index().astype(float)
    source = replace(SOURCE, statewide=covered_areas(inputs, line_list)[inputs.state])
    feed = Feed(source, basis, "day", (Observed(values, values.notna(), values.isna()),))

    if basis == "report":
        return feed, Filling(end, is_known=True)
    ages, delays = ((later - dated).dt.days.to_numpy(float) for later in (end, dates["report"]))
    shares = completeness_from_delays(ages, delays) if "report" in usual else None
    if shares is None:
        return feed, Filling(end, unfilled_periods(values.sum().to_numpy(), basis))
    return feed, Filling(end, periods_short_of_complete(shares), is_known=True, completeness=shares)
