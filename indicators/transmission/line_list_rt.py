"""Rt from a line list, for every area, any groups of areas and the whole."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any, get_args

import numpy as np
import pandas as pd

from indicators.arrays import Booleans, Floats, Integers
from indicators.transmission.chain import Draws, run_chains, split_r_hat
from indicators.transmission.delay_change import RecentDelays
from indicators.transmission.delays import reported_share
from indicators.transmission.estimates import Rt, RtSeries
from indicators.transmission.interval_posterior import IntervalPosterior
from indicators.transmission.line_list import NOT_LISTED, LineList, known_on
from indicators.transmission.matrix import Network
from indicators.transmission.onsets import Contacts, OnsetImputer, day_numbers
from indicators.transmission.parameters import DEFAULTS, Analysis, SerialInterval, TransmissionParameters
from indicators.transmission.summary import Coverage, Summariser


@dataclass(frozen=True, eq=False)
class LineListRt:
    """Rt and onset curves. Arrays are `areas` × days, from `first_day` to the list's last day."""

    areas: tuple[str, ...]  # those with a case, in order; then the groups; then the total
    first_day: date
    rt: Rt
    observed: Floats  # cases with a recorded onset
    imputed: Floats  # the others, averaged over draws
    imports: Floats  # of both, those expected to come from outside the list
    reported: Floats  # by day: the share of onsets estimated to be in the list so far; NaN if unknown
    interval: SerialInterval  # at the posterior mean of its shape and mean
    interval_pairs: int  # traced pairs behind it; 0 if it is the one given
    stand_ins: int  # cases placed on their specimen or report date, for want of a delay model
    r_hat: float  # the largest, over the interval and all windows with enough cases
    converged: bool


def rt_from_line_list(
    line_list: LineList,
    *,
    groups: Mapping[str, Collection[str]] | None = None,
    total: str = "total",
    analysis: Analysis = "main",
    seed: int = 1,
    parameters: TransmissionParameters = DEFAULTS,
) -> LineListRt:
    """Estimate the transmission probability matrix, and from it Rt.

    `groups` names sets of areas, which may overlap. `total` names the row of all cases, with or without an
    area. `analysis` picks one of the appendix's sensitivity analyses in place of the main one.
    """
    if analysis not in get_args(Analysis):
        raise ValueError(f"The analysis must be one of {', '.join(get_args(Analysis))}.")
    area, names = pd.factorize(line_list.cases["area"], sort=True)
    area[area < 0] = len(names)  # a row of their own, which only the total includes
    rows = _rows(list(names), groups or {}, total)
    if analysis == "known_onsets":
        area = area[line_list.cases["onset"].notna()]
        line_list = _without_missing_onsets(line_list)
    cases, pairs = line_list.cases, line_list.pairs
    if cases.empty:
        raise ValueError("The line list has no case with a date that this analysis can use.")

    imputer = OnsetImputer(line_list, parameters)
    # Room for the earliest onset that can be drawn.
    days = 1 - min(imputer.latest.min(), imputer.latest[imputer.imputed].min(initial=0) - imputer.longest)
    coverage = _coverage(line_list, days, parameters)
    links = pairs[["primary", "secondary"]].to_numpy(np.int64).T
    links = links[:, (links != NOT_LISTED).all(axis=0)]
    imported = cases["imported"].to_numpy(bool, na_value=False)
    shape = (len(names) + 1, days)
    posterior, interval_pairs = _interval_posterior(line_list, coverage, parameters)
    draws = run_chains(
        Network(area, cases["outbreak"].to_numpy(), imported, links, shape, parameters.weights),
        imputer,
        Contacts(links[0], links[1], imputer.imputed),
        posterior,
        negative_intervals=analysis == "negative_intervals",
        seed=seed,
        parameters=parameters,
    )

    interval, interval_r_hat = (
        _pooled_interval(draws, parameters) if posterior else (parameters.interval, 1.0)
    )
    summariser = Summariser(draws, coverage, parameters, interval_r_hat)
    recent = recent_delays(line_list, parameters)
    everywhere, recent_area = recent.are_unlike(), area[recent.cases]
    summaries = [
        summariser.summarise(members, everywhere or recent.are_unlike(np.isin(recent_area, members)))
        for members in rows.values()
    ]
    estimates, r_hats = zip(*summaries, strict=True)
    r_hat = float(np.nanmax(np.append(r_hats, interval_r_hat)))
    onsets, observed = draws.cases.mean(axis=0), np.zeros(shape)
    np.add.at(observed, (area[imputer.known], imputer.latest[imputer.known] + days - 1), 1)
    start = int(onsets.any(axis=0).argmax())

    def by_row(values: Floats) -> Floats:
        return np.array([values[members, start:].sum(axis=0) for members in rows.values()])

    return LineListRt(
        areas=tuple(rows),
        first_day=line_list.as_of - timedelta(days=int(days - 1 - start)),
        rt=_stack(estimates, start),
        observed=by_row(observed),
        imputed=by_row(onsets - observed),
        imports=by_row(draws.imports),
        reported=np.where(coverage.measured, coverage.reported[start:], np.nan),
        interval=interval,
        interval_pairs=interval_pairs,
        stand_ins=imputer.stand_ins,
        r_hat=r_hat,
        converged=r_hat <= parameters.chain.largest_r_hat,
    )


def recent_delays(line_list: LineList, parameters: TransmissionParameters = DEFAULTS) -> RecentDelays:
    onset, known, measured = _onsets_and_reports(line_list)
    delays = np.where(measured, np.maximum(known - onset, 0), -1)
    return RecentDelays(known.astype(int), delays.astype(int), parameters.delays)


def _onsets_and_reports(line_list: LineList) -> tuple[Floats, Floats, Booleans]:
    """Each case's onset, the day on which it reached the list, and whether the two tell its delay."""
    cases = line_list.cases
    onset, known = day_numbers(cases["onset"], line_list), day_numbers(known_on(cases), line_list)
    return onset, known, ~np.isnan(onset) & (cases["report"].notna() | cases["specimen"].notna()).to_numpy()


def _rows(areas: list[str], groups: Mapping[str, Collection[str]], total: str) -> dict[str, Integers]:
    if len({*areas, *groups, total}) < len(areas) + len(groups) + 1:
        raise ValueError("Areas, groups and the total must all have different names.")
    if any(isinstance(members, str) for members in groups.values()):
        raise ValueError("A group is a collection of areas, not one text.")
    return {
        **{name: np.array([row]) for row, name in enumerate(areas)},
        **{name: np.flatnonzero(pd.Index(areas).isin(list(members))) for name, members in groups.items()},
        total: np.arange(len(areas) + 1),
    }


def _without_missing_onsets(line_list: LineList) -> LineList:
    cases = line_list.cases[line_list.cases["onset"].notna()]
    renumbered = {role: cases.index.get_indexer(line_list.pairs[role]) for role in ("primary", "secondary")}
    return replace(line_list, cases=cases.reset_index(drop=True), pairs=line_list.pairs.assign(**renumbered))


def _coverage(line_list: LineList, days: int, parameters: TransmissionParameters) -> Coverage:
    onset, known, both = _onsets_and_reports(line_list)
    share = reported_share(onset[both].astype(int), (known - onset)[both].astype(int), 0, parameters.delays)
    days_ago = np.arange(days)[::-1]
    # Onsets before the first report are in the list only if they were slow to be reported.
    early = -days_ago < known.min() + parameters.look_back_days
    if share is None:
        return Coverage((days_ago >= parameters.incomplete_onset_days).astype(float), False, early)
    return Coverage(np.take(share, days_ago, mode="clip"), True, early)


def _interval_posterior(
    line_list: LineList, coverage: Coverage, parameters: TransmissionParameters
) -> tuple[IntervalPosterior | None, int]:
    primary = day_numbers(line_list.pairs["primary_onset"], line_list)
    intervals = day_numbers(line_list.pairs["secondary_onset"], line_list) - primary
    used = (intervals >= 1) & (intervals <= parameters.interval.longest_days)
    if used.sum() < parameters.chain.fewest_pairs:
        return None, 0
    reported = coverage.reported if coverage.measured else np.ones_like(coverage.reported)
    primary_days = primary[used].astype(int) + len(reported) - 1
    return IntervalPosterior(intervals[used].astype(int), primary_days, reported, parameters), int(used.sum())


def _pooled_interval(draws: Draws, parameters: TransmissionParameters) -> tuple[SerialInterval, float]:
    values = np.array([(interval.shape, interval.shape * interval.scale) for interval in draws.intervals])
    shape, mean = values.mean(axis=0)
    interval = replace(parameters.interval, shape=float(shape), scale=float(mean / shape))
    return interval, float(split_r_hat(values, parameters.chain.chains).max())


def _stack(estimates: Sequence[Rt], start: int) -> Rt:
    def stacked(items: Sequence[object], name: str) -> Any:
        return np.array([getattr(item, name)[start:] for item in items])

    def series(items: Sequence[RtSeries]) -> RtSeries:
        return RtSeries(**{name: stacked(items, name) for name in vars(items[0])})

    return Rt(
        series([estimate.case for estimate in estimates]),
        series([estimate.instant for estimate in estimates]),
        stacked(estimates, "cases"),
        stacked(estimates, "category"),
        stacked(estimates, "only_few"),
    )
