"""The capacity measures of one source: as published for a place, or estimated from hospitals' reports."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from app.feeds.hospitals import Part, disease_of
from app.observations import COVID, NO_DISEASE
from app.pipeline.frames import long_table
from app.pipeline.suspects import suspects_in
from app.subjects.hospitals.tables.areas import Areas
from app.subjects.hospitals.tables.reports import Reports
from indicators.arrays import Booleans, Floats, Integers
from indicators.capacity import Capacity, Item, Measure, Reported, estimate_capacity
from indicators.capacity.periods import trailing_sum
from indicators.capacity.rules import DEFAULT_RULES
from indicators.hospital_reporting import LEAST_PERCENT
from indicators.quality import Flag, flag_where

FULL = 100.0
_TELLING_POINTS, _TELLING_SHARE = 1.0, 0.1
"""A suspect figure is flagged if it moves a percentage by either, or across the criterion's threshold."""


def occupancy_tables(reports: Reports, disease: str) -> Iterator[tuple[Measure, pd.DataFrame]]:
    """The measures that belong to the disease, which may be `NO_DISEASE`."""
    own = [measure for measure in Measure if bool(disease_of(measure, COVID)) == bool(disease)]
    if reports.by_facility:
        yield from _estimated(reports, disease, own)
    else:
        for measure in own:
            if reports.has(disease, measure, Part.PERCENT):
                yield measure, _published(reports, disease, measure)
            if all(reports.has(disease, item) for item in measure.items):
                yield measure, _divided(reports, disease, measure)


def _published(reports: Reports, disease: str, measure: Measure) -> pd.DataFrame:
    given = reports.values(disease, measure, Part.PERCENT)
    areas = reports.areas(~np.isnan(given))
    sound = suspects_in(Part.PERCENT.of(measure), given, reports.cadence).replaced(given)
    percent, sound = reports.own(areas, given), reports.own(areas, sound)
    return _of_places(reports, disease, measure, areas, percent, sound, np.full(percent.shape, FULL))


def _divided(reports: Reports, disease: str, measure: Measure) -> pd.DataFrame:
    """From places' own counts of beds. A total is over the counties that give both figures."""
    given = [reports.values(disease, item) for item in measure.items]
    sound = [
        suspects_in(item, values, reports.cadence).replaced(values)
        for item, values in zip(measure.items, given, strict=True)
    ]
    known = ~np.isnan(given[0] + given[1])
    areas = reports.areas(known)

    def percent(figures: list[Floats]) -> Floats:
        used, available = (areas.summed(np.where(known, each, np.nan)) for each in figures)
        return FULL * used / np.where(available > 0, available, np.nan)

    heard = areas.percent_heard(known)
    return _of_places(reports, disease, measure, areas, percent(given), percent(sound), heard)


def _of_places(
    reports: Reports,
    disease: str,
    measure: Measure,
    areas: Areas,
    percent: Floats,
    sound: Floats,
    heard: Floats,
) -> pd.DataFrame:
    if np.isnan(percent).all():
        return pd.DataFrame()
    lower, upper, hospitals, response_rate = (
        reports.own(areas, reports.values(disease, measure, part))
        for part in (Part.LOWER, Part.UPPER, Part.HOSPITALS, Part.RESPONSE)
    )
    short = reports.shortfall(disease, measure, response_rate, hospitals, areas)
    odd, covered = _is_telling(reports, percent, sound), areas.covered[:, np.newaxis] * heard / FULL
    columns = {
        "estimate": percent,
        "lower": lower,
        "upper": upper,
        "response_rate": response_rate,
        "hospitals": hospitals,
        "contradictory": np.zeros(percent.shape, dtype=int),
        # An interval already allows for the hospitals that are missing.
        "too_few": short.severe & np.isnan(lower) | (FULL * covered < LEAST_PERCENT),
        "flags": _flags(percent, short.noticeable, odd, covered),
        **_both_ways(odd, percent, sound),
        "covered": covered,
    }
    keep = ~np.isnan(percent) & (hospitals != 0) & (response_rate != 0)
    return long_table(areas.codes, reports.dates, keep, columns).assign(estimated=False)


def _estimated(reports: Reports, disease: str, own: list[Measure]) -> Iterator[tuple[Measure, pd.DataFrame]]:
    measures = [measure for measure in own if all(reports.has(disease, item) for item in measure.items)]
    if not measures:
        return
    # Inpatient beds size every hospital, whichever measure is wanted.
    wanted = {Item.INPATIENT_BEDS, *(item for measure in measures for item in measure.items)}
    items = {
        item: Reported(reports.values(disease, item), reports.bound(disease, item, Part.UPPER))
        for item in Item
        if item in wanted
    }
    areas = reports.areas(items[Item.INPATIENT_BEDS].answered)
    members, weekly = areas.members, reports.cadence == "week"
    as_reported = without_suspects = estimate_capacity(items, members, weekly=weekly)
    suspects = {item: suspects_in(item, each.values, reports.cadence) for item, each in items.items()}
    if any(each.where.any() for each in suspects.values()):
        sound = {
            item: Reported(suspects[item].replaced(each.values), each.below) for item, each in items.items()
        }
        without_suspects = estimate_capacity(sound, members, weekly=weekly)

    def rests_on(cells: list[Booleans]) -> Booleans:
        held = members.astype(float) @ np.any(cells, axis=0)
        return trailing_sum(held, 1 if weekly else DEFAULT_RULES.smoothing_days) > 0

    for measure in measures:
        given, other = as_reported[measure], without_suspects[measure]
        own_items = [(suspects[item].where, _is_newest(items[item].values)) for item in measure.items]
        # Another hospital's slip can sway this area's imputations, but is not its own.
        odd = rests_on([where for where, _ in own_items]) & _is_telling(
            reports, given.estimate, other.estimate
        )
        # A hospital's newest figure may begin a real change. Only one that it went back on is set aside.
        set_aside = odd & ~rests_on([where & newest for where, newest in own_items])
        result = Capacity(
            *(np.where(set_aside, vars(other)[name], each) for name, each in vars(given).items())
        )
        used, available = (items[item] for item in measure.items)
        covered = np.broadcast_to(areas.covered[:, np.newaxis], odd.shape)
        few = np.fmin(result.response_rate, result.capacity_reported) < LEAST_PERCENT
        columns = {
            "estimate": result.estimate,
            "lower": result.lower,
            "upper": result.upper,
            "response_rate": result.response_rate,
            "hospitals": members.astype(float) @ (used.answered & (available.values != 0)),
            "contradictory": members.astype(int) @ (_contradictory(reports) & (measure == Measure.INPATIENT)),
            "too_few": covered < 1,
            "flags": _flags(result.estimate, few, odd, covered),
            **_both_ways(odd, given.estimate, other.estimate),
            "covered": covered,
        }
        keep = ~np.isnan(result.response_rate) & reports.dates.isin(reports.listed_days)
        yield measure, long_table(areas.codes, reports.dates, keep, columns).assign(estimated=True)


def _is_newest(values: Floats) -> Booleans:
    return np.cumsum(~np.isnan(values[:, ::-1]), axis=1)[:, ::-1] == 1


def _is_telling(reports: Reports, given: Floats, sound: Floats) -> Booleans:
    threshold = reports.inputs.settings.capacity_threshold
    crosses = (np.minimum(given, sound) < threshold) & (np.maximum(given, sound) >= threshold)
    return crosses | (np.abs(given - sound) > np.minimum(_TELLING_POINTS, _TELLING_SHARE * sound))


def _both_ways(odd: Booleans, given: Floats, sound: Floats) -> dict[str, Floats]:
    return {"as_reported": np.where(odd, given, np.nan), "without_suspect": np.where(odd, sound, np.nan)}


def _contradictory(reports: Reports) -> Booleans:
    """Hospitals with patients in intensive care and yet no inpatient."""
    inpatients, in_icu = (
        reports.values(NO_DISEASE, item) for item in (Item.INPATIENT_BEDS_USED, Item.ICU_BEDS_USED)
    )
    return (inpatients == 0) & (in_icu > 0)


def _flags(percent: Floats, few: Booleans, odd: Booleans, covered: Floats) -> Integers:
    return (
        flag_where(Flag.OVER_CAPACITY, percent > FULL)
        | flag_where(Flag.FEW_HOSPITALS, few)
        | flag_where(Flag.SUSPECT, odd)
        | flag_where(Flag.PARTIAL_COVERAGE, covered < 1)
    )
