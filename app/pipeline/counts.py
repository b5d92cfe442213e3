"""Cases or deaths of every area of a state, each from its best source."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from app.geography.areas import is_county, unallocated
from app.observations import Basis, cumulative_of
from app.pipeline.filling import Filling, days_overdue, filling_of
from app.pipeline.inputs import Feed, StateInputs
from app.pipeline.picking import REPORT_FIRST, Candidate, pick_sources
from app.pipeline.totals import totals_to_make
from indicators.arrays import Floats, Integers
from indicators.completeness import RULES
from indicators.hidden_counts import middle_of_hidden
from indicators.quality import (
    QUALITY,
    Flag,
    flag_where,
    has_rhythm,
    largely_unallocated,
    members_stalled,
    reporting_flags,
)
from indicators.series import bridge_gaps, ever, lagged, run_length, trailing_sum
from indicators.suspect import suspect_counts, suspect_totals

LONGEST_BRIDGED_GAP = 4
"""Days: a holiday weekend. Weekly totals are never spread over days."""
USUAL, PAST_COMPLETE, FILLED_SHARE, MARGIN = "usual", "past_complete", "filled_share", "margin"
_DEATHS_LATER = 2
"""Times as many days are taken as unfilled in deaths, which are often too few to show their own delay."""


@dataclass(frozen=True)
class Counts:
    """The frames are areas × consecutive days."""

    cumulative: pd.DataFrame
    """With short gaps bridged."""
    new: pd.DataFrame
    reported: pd.DataFrame
    flags: pd.DataFrame
    unallocated_share: pd.DataFrame
    """Of the state's two-week count; NaN for other areas."""
    areas: pd.DataFrame
    """By area: `population`, `counties_missing`, `unfilled_days`, `is_delay_known` (1 or 0), and the columns
    of `pick_sources`."""
    doubts: dict[str, pd.DataFrame] = field(default_factory=dict)
    """`USUAL`: `cumulative` without its suspect figures. `PAST_COMPLETE`: days since the last that is filled.
    `FILLED_SHARE`: of an unfilled day, if known. `MARGIN`: how far suppressed cells may move the two-week count."""


def best_counts(
    inputs: StateInputs,
    disease: str,
    measure: str,
    *,
    days_needed: int = 1,
    bases: Sequence[Basis] = REPORT_FIRST,
) -> Counts | None:
    """A source counts as having data on a day that ends `days_needed` known days in a row."""
    offered = [
        (feed, counts_of(inputs, feed, daily_filling(inputs, feed, disease, stored_as), stored_as != measure))
        for stored_as in (cumulative_of(measure), measure)
        for feed in inputs.feeds((disease, stored_as))
    ]
    return best_of(inputs, offered, days_needed, bases)


def daily_filling(inputs: StateInputs, feed: Feed, disease: str, stored_as: str) -> Filling:
    own = filling_of(inputs, feed, disease, stored_as)
    if own.is_known or not stored_as.startswith("deaths"):
        return own
    as_cases = stored_as.replace("deaths", "cases")
    borrowed = [
        min(_DEATHS_LATER * filling_of(inputs, cases, disease, as_cases).days, RULES.longest_days)
        for cases in inputs.feeds((disease, as_cases))
        if (cases.source, cases.basis) == (feed.source, feed.basis)
    ]
    return replace(own, days=max([own.days, *borrowed]))


def best_of(
    inputs: StateInputs,
    offered: Sequence[tuple[Feed, Counts]],
    days_needed: int,
    bases: Sequence[Basis] = REPORT_FIRST,
) -> Counts | None:
    offers = [
        Candidate(
            feed,
            counts.reported & (run_length(counts.cumulative.notna().to_numpy()) >= days_needed),
            counts.areas.index[counts.areas["counties_missing"] > 0],
        )
        for feed, counts in offered
    ]
    if not offers or (picked := pick_sources(offers, inputs.settings, bases)).empty:
        return None
    offers_picked = picked["offer"].to_numpy()
    chosen = [
        (offered[position][1], picked.index[offers_picked == position])
        for position in np.unique(offers_picked)
    ]
    spans = [counts.cumulative.columns for counts, _ in chosen]
    days = pd.date_range(
        min(span[0] for span in spans), max(span[-1] for span in spans), name="date", unit="s"
    )

    (first, _), *others = chosen
    order = first.areas.index.get_indexer(picked.index)

    described = (
        pd.concat([counts.areas.loc[areas] for counts, areas in chosen]).loc[picked.index]
        if others
        else first.areas.take(order)
    )

    def merged(name: str, absent: float) -> pd.DataFrame:
        if not others:
            return pd.DataFrame(
                (vars(first) | first.doubts)[name].to_numpy()[order], picked.index, days, copy=False
            )
        parts = [
            (vars(counts) | counts.doubts)[name].loc[areas].reindex(columns=days, fill_value=absent)
            for counts, areas in chosen
        ]
        return pd.concat(parts).loc[picked.index]

    return Counts(
        merged("cumulative", np.nan),
        merged("new", np.nan),
        merged("reported", False),
        merged("flags", 0),
        merged("unallocated_share", np.nan),
        pd.concat([described, picked], axis=1),
        {name: merged(name, 0 if name == PAST_COMPLETE else np.nan) for name in first.doubts},
    )


def counts_of(inputs: StateInputs, feed: Feed, filling: Filling, is_cumulative: bool = False) -> Counts:
    (observed,) = feed.observed
    pool = unallocated(inputs.state)
    given, (listed, days) = observed.values.to_numpy(), observed.values.axes
    hidden = middle_of_hidden(given, observed.suppressed.to_numpy(), feed.provenance.suppressed_below)
    filled = np.where(np.isnan(hidden), given, hidden)
    if pool in listed:
        # A file has a row for unknown counties only on days when there is something to put in it.
        row = listed.get_loc(pool)
        implied = pd.Series(filled[row]).ffill().fillna(0) if is_cumulative else 0
        filled[row] = np.where(observed.listed.to_numpy()[row], filled[row], implied)
    values = pd.DataFrame(filled, listed, days, copy=False)

    totals = totals_to_make(inputs, feed.source, values)
    if remade := [total.area for total in totals if total.area in listed]:
        values = values.drop(index=remade)
    rows = pd.Index([*values.index.tolist(), *(total.area for total in totals)], name="area")
    parts = [values.index.get_indexer(total.parts) for total in totals]

    def with_totals(array: Floats) -> Floats:
        return np.vstack([array, *(array[members].sum(axis=0) for members in parts)])

    past_complete = filling.days_past_complete(days)
    unfilled_days = np.count_nonzero(past_complete)
    published = with_totals(values.to_numpy())
    if is_cumulative:
        cumulative = with_totals(bridge_gaps(values.to_numpy(), LONGEST_BRIDGED_GAP))
        new = cumulative - lagged(cumulative, 1)
        suspects = suspect_totals(np.where(past_complete, np.nan, values))
        usual = with_totals(bridge_gaps(suspects.replaced(values.to_numpy()), LONGEST_BRIDGED_GAP))
    else:
        new = published
        cumulative = np.where(np.isnan(new), np.nan, np.nancumsum(new, axis=1))
        suspects = suspect_counts(np.where(past_complete, np.nan, values))
        usual = cumulative + with_totals(np.nancumsum(suspects.usual - values.to_numpy(), axis=1))

    hidden = hidden[listed.get_indexer(values.index)]
    reach = with_totals(np.nan_to_num(hidden))
    margin = (
        reach + np.nan_to_num(lagged(reach, QUALITY.window_days))
        if is_cumulative
        else trailing_sum(reach, QUALITY.window_days)
    )

    residents = inputs.areas["population"].reindex(values.index).to_numpy()
    population = np.array([*residents, *(total.population for total in totals)], dtype=float)
    missing = np.array([0] * len(values) + [total.counties_missing for total in totals])
    reported = ~np.isnan(published)
    gap_lately = trailing_sum(ever(reported) & ~reported, QUALITY.window_days + 1) > 0
    flags = reporting_flags(new) | flag_where(Flag.GAP, gap_lately)
    flags |= flag_where(Flag.REPORTING_RHYTHM, has_rhythm(new)) | flag_where(Flag.SUPPRESSED, margin > 0)
    flags |= flag_where(Flag.PARTIAL_COVERAGE, missing[:, None] > 0)
    flags |= left_out_flags(inputs, feed, rows, days, trailing_sum(np.nan_to_num(new), QUALITY.window_days))
    for total in totals:
        counties = rows.get_indexer([area for area in total.parts if is_county(area)])
        stalled = members_stalled(flags[counties], population[counties])
        flags[rows.get_loc(total.area)] |= flag_where(Flag.MEMBERS_STALLED, stalled)

    share = np.full(cumulative.shape, np.nan)
    if pool in rows and inputs.state in rows and inputs.counties:
        two_weeks = cumulative - lagged(cumulative, QUALITY.window_days)
        state, outside = rows.get_loc(inputs.state), two_weeks[rows.get_loc(pool)]
        np.divide(outside, two_weeks[state], out=share[state], where=two_weeks[state] > 0)
        flags[state] |= flag_where(Flag.UNALLOCATED, largely_unallocated(outside, two_weeks[state]))

    if not (feed.provenance.is_basis_stated or filling.is_known) and days[-1] == filling.end:
        overdue = days_overdue(new, parts)[:, None] - np.arange(len(days))[::-1]
        past_complete = np.maximum(past_complete, overdue)

    # A suppressed cell enters sums, and is never shown as that day's count.
    new[: len(hidden)][~np.isnan(hidden)] = np.nan
    shown = ~np.isnan(population)
    index = rows[shown]
    described = {
        "population": population[shown],
        "counties_missing": missing[shown],
        "unfilled_days": unfilled_days,
        "is_delay_known": float(filling.is_known),
    }

    def frame(array: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(np.broadcast_to(array, new.shape)[shown], index, days, copy=False)

    doubts = {USUAL: usual, PAST_COMPLETE: past_complete, FILLED_SHARE: filling.shares(days), MARGIN: margin}
    return Counts(
        *(frame(cumulative), frame(new), frame(reported), frame(flags), frame(share)),
        pd.DataFrame(described, index),
        {name: frame(array) for name, array in doubts.items()},
    )


TELLING_SHARE = 0.05


def left_out_flags(
    inputs: StateInputs, feed: Feed, areas: pd.Index, dates: pd.Index, figure: Floats
) -> Integers:
    """For `figure`, areas × dates, in its last two weeks. What a county lacks, its regions and state lack too."""
    if not feed.provenance.left_out:
        return np.zeros(figure.shape, dtype=np.int32)
    lacking, has_own_row = pd.Series(0.0, areas), inputs.state in feed.observed[0].values.index
    for area, _, number, is_in_state in feed.provenance.left_out:
        regions = [code for code, counties in inputs.regions.items() if area in counties]
        state = [] if is_in_state or has_own_row else [inputs.state]
        lacking[areas.isin([area, *regions, *state])] += number
    is_recent = np.asarray(dates > dates[-1] - pd.Timedelta(days=QUALITY.window_days))
    tells = lacking.to_numpy()[:, None] > TELLING_SHARE * np.abs(figure)
    return flag_where(Flag.LEFT_OUT, tells & is_recent)
