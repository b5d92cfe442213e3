"""Weekly Rt for every area with published shares of visits, or with admissions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from app.feeds import visits
from app.feeds.layout import DEPARTMENT
from app.geography.areas import is_county
from app.observations import CADENCE_DAYS, Dataset
from app.pipeline.frames import hospital_table
from app.pipeline.inputs import Feed, StateInputs, Step
from app.pipeline.picking import Candidate, pick_sources, source_rows
from app.store.results import SOURCES, TableKey
from app.subjects.transmission.tables.names import CATEGORY_CODES, rt_table
from indicators.arrays import Booleans, Integers
from indicators.quality import WEEK, Flag
from indicators.series import spanned
from indicators.transmission import weekly
from indicators.transmission.generation import Generation
from indicators.transmission.weekly import ADMISSIONS, DYNAMICS, VISITS, Doubt, WeeklyRt

GENERATION = "rt_generation"
"""The table of the `mean` and `sd` that were used."""
LATER = "later_"
"""Begins the columns that hold hindsight. The plain ones hold what could be known in that week."""
_CAVEATS = pd.CategoricalDtype([doubt.name.lower() for doubt in Doubt if doubt])
_WIDEST_RANGE = 0.2
"""Of a week's admissions, that suppressed counts may leave open."""
_NHSN_FROM = pd.Timestamp("2024-11-01")
"""First reports have run low since hospitals had to report again."""
_Tables = Iterator[tuple[str, pd.DataFrame]]


def _run(inputs: StateInputs) -> Iterator[tuple[TableKey, pd.DataFrame]]:
    for disease in inputs.diseases():
        generation = Generation(*inputs.settings.generation_intervals.of(disease))
        tables = [
            *_from_visits(inputs, disease, generation),
            *_from_admissions(inputs, disease, generation),
        ]
        yield from (((disease, name), table) for name, table in tables)
        if tables:
            yield (disease, GENERATION), pd.DataFrame([vars(generation)])


def _from_visits(inputs: StateInputs, disease: str, generation: Generation) -> _Tables:
    """Days are preferred to weeks. A department's own share may be of a syndrome, whose growth is not the virus's."""
    offered = [
        (feed, _shares(inputs, feed))
        for cadence in ("day", "week")
        for feed in inputs.feeds((disease, visits.PERCENT), cadence=cadence)
        if feed.source != DEPARTMENT
    ]
    candidates = [Candidate(feed, _is_enough(feed, shares)) for feed, shares in offered]
    if not candidates or (picked := pick_sources(candidates, inputs.settings)).empty:
        return
    parts, offers = [], picked["offer"].to_numpy()
    for position in np.unique(offers).tolist():
        (feed, shares), areas = offered[position], np.flatnonzero(offers == position)
        shares = shares.reindex(picked.index[areas])
        group, first = _service_areas(shares, inputs.service_area_of)
        residents = np.nan_to_num(inputs.areas["population"].reindex(shares.index).to_numpy())
        population, step = np.maximum(np.bincount(group, residents), 1), CADENCE_DAYS[feed.cadence]
        signal = weekly.visit_shares(shares.to_numpy()[first], population, shares.columns[-1], step)
        signal.is_few[_is_limited(inputs, feed, disease, shares)[first]] = True
        rt = weekly.weekly_rt(signal, DYNAMICS[VISITS, disease], generation)
        known = ~np.isnan(rt.figure[group])
        row, week = np.nonzero(spanned(known))
        parts.append({"area": areas[row], "date": rt.ends.to_numpy()[week], **_columns(rt, group[row], week)})
    yield rt_table(VISITS), _table(parts, picked.index)
    yield SOURCES, source_rows(picked, rt_table(VISITS))


def _shares(inputs: StateInputs, feed: Feed) -> pd.DataFrame:
    values, step = feed.observed[0].values, CADENCE_DAYS[feed.cadence]
    rows, dates = values.index.isin(inputs.areas.index), slice((values.shape[1] - 1) % step, None, step)
    return pd.DataFrame(values.to_numpy()[rows, dates], values.index[rows], values.columns[dates])


def _is_enough(feed: Feed, shares: pd.DataFrame) -> pd.DataFrame:
    """A few days must not displace a run of weeks."""
    known = shares.notna().to_numpy()
    is_enough = known.sum(axis=1, keepdims=True) * CADENCE_DAYS[feed.cadence] >= weekly.WEEKS_NEEDED * WEEK
    return pd.DataFrame(known & is_enough, *shares.axes)


def _service_areas(shares: pd.DataFrame, names: dict[str, str]) -> tuple[Integers, Integers]:
    """Each row's service area, and each service area's first row. Its counties all carry the same figures."""
    keys = [
        (names.get(area) if is_county(area) else area, row.tobytes())
        for area, row in zip(shares.index.tolist(), np.nan_to_num(shares.to_numpy(), nan=-1), strict=True)
    ]
    position = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    group = np.array([position[key] for key in keys])
    return group, np.unique(group, return_index=True)[1]


def _is_limited(inputs: StateInputs, feed: Feed, disease: str, shares: pd.DataFrame) -> Booleans:
    """Where CDC says that few facilities report, the population overstates the visits."""
    labels = inputs.observed.get(Dataset(feed.source.key, disease, visits.TREND, feed.basis, feed.cadence))
    if labels is None:
        return np.zeros(shares.shape, dtype=bool)
    return labels.values.reindex_like(shares).to_numpy() == visits.LABELS[visits.TREND].index(visits.LIMITED)


def _from_admissions(inputs: StateInputs, disease: str, generation: Generation) -> _Tables:
    """Each source apart, so that a change of source is never read as growth."""
    admissions = inputs.tables.get((disease, hospital_table(ADMISSIONS)))
    if admissions is None:
        return
    (area, areas), (source, keys) = (pd.factorize(admissions[name].to_numpy()) for name in ("area", "source"))
    dates, parts = admissions["date"].to_numpy(), []
    figures = np.array([_comparable(admissions), admissions["response_rate"], admissions["hospitals"]])
    for position, key in enumerate(keys):
        rows = np.flatnonzero(source == position)
        last = pd.Timestamp(dates[rows].max())
        weeks_back = np.rint((last.to_datetime64() - dates[rows]) / np.timedelta64(WEEK, "D")).astype(int)
        week = weeks_back.max() - weeks_back
        counts, percent, hospitals = grids = np.full((3, len(areas), week.max() + 1), np.nan)
        grids[:, area[rows], week] = figures[:, rows]
        signal = weekly.admission_counts(
            counts,
            last,
            np.where(np.isnan(percent).all(axis=1, keepdims=True), hospitals, percent),
            is_first_report=_is_first_report(inputs, disease, key, last),
        )
        rt = weekly.weekly_rt(signal, DYNAMICS[ADMISSIONS, disease], generation)
        has_estimate = rt.at_the_time.category.max(axis=1)[area[rows]] > 0
        rows, week = (each[has_estimate] for each in (rows, week))
        parts.append(
            {
                "area": area[rows],
                "date": dates[rows],
                **_columns(rt, area[rows], week),
                "source": np.full(len(rows), key),
            }
        )
    if len(table := _table(parts, pd.Index(areas))):
        sources = inputs.tables[disease, SOURCES]
        is_own = (sources["measure"] == ADMISSIONS) & sources["area"].isin(table["area"].unique().tolist())
        yield rt_table(ADMISSIONS), table
        yield SOURCES, sources[is_own].assign(measure=rt_table(ADMISSIONS))


def _comparable(rows: pd.DataFrame) -> np.ndarray:
    """NaN for weeks that are voluntary, thinly reported, unfilled, mostly suppressed or perhaps mistyped."""
    count, least, most = (rows[name].to_numpy() for name in (ADMISSIONS, "least", "most"))
    is_flagged = (rows["flags"].to_numpy() & int(Flag.UNFILLED)) > 0
    is_doubted = rows["too_few"].to_numpy() | rows["without_suspect"].notna().to_numpy()
    return np.where(is_flagged | is_doubted | (most - least > _WIDEST_RANGE * count), np.nan, count)


def _is_first_report(inputs: StateInputs, disease: str, source: str, last: pd.Timestamp) -> bool:
    """A refresh for an earlier date ends on a week that has since been revised."""
    if source == DEPARTMENT.key or last < _NHSN_FROM:
        return False
    return inputs.through is None or not any(
        inputs.snapshot.observed(inputs.state, each).values.columns[-1] > last
        for each in inputs.observed
        if (each.source, each.disease, each.measure) == (source, disease, ADMISSIONS)
    )


def _columns(rt: WeeklyRt, row: Integers, week: Integers) -> dict[str, np.ndarray]:
    """`value` is the week's share or count. Only hindsight keeps an estimate that has a caveat, for the export."""
    columns = {"value": rt.figure.astype(np.float32), "provisional": rt.provisional}
    for prefix, each in (("", rt.at_the_time), (LATER, rt.in_hindsight)):
        ends = {"estimate": each.mean, "estimate_lower": each.lower, "estimate_upper": each.upper}
        is_kept = (each.doubt == Doubt.NONE) | (prefix == LATER)
        for name, values in ends.items():
            columns[prefix + name] = np.where(is_kept, values.round(3), np.nan).astype(np.float32)
        columns |= {f"{prefix}category": each.category - 1, f"{prefix}caveat": each.doubt - 1}
    return {name: values[row, week] for name, values in columns.items()}


def _table(parts: list[dict[str, np.ndarray]], areas: pd.Index) -> pd.DataFrame:
    """With names in place of codes."""
    kinds = {"area": pd.CategoricalDtype(areas.rename(None)), "category": CATEGORY_CODES, "caveat": _CAVEATS}
    columns: dict[str, Any] = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    for name, codes in columns.items():
        if kind := kinds.get(name.removeprefix(LATER)):
            columns[name] = pd.Categorical.from_codes(codes, dtype=kind, validate=False)
    return pd.DataFrame(columns, copy=False)


STEP = Step(_run, stage=1)
