"""One source's hospital figures for one state, on a common grid of days or weeks."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from app.feeds.hospitals import ADMISSIONS, VOLUNTARY, Part, disease_of, is_facility
from app.feeds.layout import DEPARTMENT, Source
from app.feeds.recognise import sources
from app.observations import CADENCE_DAYS, Basis, Cadence, Observed, cumulative_of
from app.pipeline.frames import week_ends
from app.pipeline.inputs import Feed, StateInputs
from app.subjects.hospitals.tables.areas import Areas, areas_of_hospitals, areas_of_places
from indicators.arrays import Booleans, Floats
from indicators.capacity import Item, Measure
from indicators.hospital_reporting import Shortfall, overlaps, shortfall

_SUBJECTS = (*Item, *Measure, ADMISSIONS)
RUNNING_ADMISSIONS = cumulative_of(ADMISSIONS)
_STORED = {*_SUBJECTS, RUNNING_ADMISSIONS, *(part.of(subject) for part in Part for subject in _SUBJECTS)}


@dataclass(frozen=True)
class Reports:
    """Arrays are reporters × periods. The reporters are hospitals, or else places, from a city to the state."""

    inputs: StateInputs
    source: Source
    cadence: Cadence
    observed: dict[tuple[str, str], Observed]
    """By disease and stored measure."""
    basis: Basis = "report"

    @cached_property
    def reporters(self) -> pd.Index:
        codes = {code for data in self.observed.values() for code in data.values.index.tolist()}
        return pd.Index(sorted(codes))

    @property
    def by_facility(self) -> bool:
        return is_facility(self.reporters[0])

    @cached_property
    def listed_days(self) -> pd.DatetimeIndex:
        days = [data.listed.columns[data.listed.to_numpy().any(axis=0)] for data in self.observed.values()]
        return pd.DatetimeIndex(np.unique(np.concatenate(days)), name="date")

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        """The last day of every period from the first listed to the last."""
        days = self.listed_days
        if self.cadence == "day":
            return pd.date_range(days[0], days[-1], name="date", unit="s")
        # By calendar week, since a publisher may change the weekday on which its weeks end.
        saturdays = week_ends(days)
        every = pd.date_range(saturdays[0], saturdays[-1], freq="7D", unit="s")
        latest = pd.Series(days).groupby(saturdays).max().reindex(every)
        return pd.DatetimeIndex(latest.fillna(every.to_series()), name="date")

    def has(self, disease: str, subject: str, part: Part | None = None) -> bool:
        return _key(disease, subject, part) in self.observed

    def values(self, disease: str, subject: str, part: Part | None = None) -> Floats:
        """All NaN if the source does not give it."""
        data = self.observed.get(_key(disease, subject, part))
        return self._on_grid(data.values if data else None)

    def bound(self, disease: str, subject: str, end: Part) -> Floats:
        """Of the figures that are suppressed. One that a later file revised leaves its old bound behind."""
        return np.where(self.suppressed(disease, subject), self.values(disease, subject, end), np.nan)

    def suppressed(self, disease: str, subject: str) -> Booleans:
        data = self.observed.get(_key(disease, subject, None))
        if data is None or not data.suppressed.to_numpy().any():
            return self._on_grid(None) == 1
        return self._on_grid(data.suppressed.astype(float).where(data.listed)) == 1

    def feed(self, disease: str, subject: str) -> Feed:
        feeds = self.inputs.feeds(_key(disease, subject, None), cadence=self.cadence)
        return next(feed for feed in feeds if (feed.source, feed.basis) == (self.source, self.basis))

    def _on_grid(self, by_day: pd.DataFrame | None) -> Floats:
        grid = np.full((len(self.reporters), len(self.dates)), np.nan)
        if by_day is not None:
            reporter, given = self.reporters.get_indexer(by_day.index), by_day.to_numpy()
            row, day = np.nonzero(~np.isnan(given) & (reporter >= 0)[:, np.newaxis])
            grid[reporter[row], self.dates.searchsorted(by_day.columns)[day]] = given[row, day]
        return grid

    def areas(self, known: Booleans, *, for_counts: bool = False) -> Areas:
        """`known` says where the reporters have the figure in question."""
        if self.by_facility:
            return areas_of_hospitals(self.inputs, self.reporters, for_counts=for_counts)
        return areas_of_places(self.inputs, self.source, self.reporters, known)

    def own(self, areas: Areas, values: Floats) -> Floats:
        """For what cannot be added up: each area's own figures, and NaN for a total."""
        rows = self.reporters.get_indexer(areas.codes)
        return np.where((rows >= 0)[:, np.newaxis], values[rows], np.nan)

    def shortfall(
        self, disease: str, subject: str, response_rate: Floats, hospitals: Floats, areas: Areas
    ) -> Shortfall:
        beds = self.own(areas, self.values(disease, Item.INPATIENT_BEDS))
        voluntary = self.voluntary(disease_of(subject, disease))
        return shortfall(response_rate, hospitals, beds, voluntary, 365 // CADENCE_DAYS[self.cadence])

    def voluntary(self, disease: str) -> Booleans:
        """By period, for federal totals. Hospitals' own reports show who is missing."""
        spans = [] if self.by_facility or self.source == DEPARTMENT else VOLUNTARY[disease]
        return overlaps(self.dates.to_numpy(), spans, CADENCE_DAYS[self.cadence])


def hospital_reports(inputs: StateInputs) -> Iterator[Reports]:
    grouped: dict[tuple[str, Cadence, Basis, bool], dict[tuple[str, str], Observed]] = defaultdict(dict)
    for dataset, data in inputs.observed.items():
        if dataset.measure in _STORED:
            for by_facility, part in _by_kind(data):
                key = dataset.source, dataset.cadence, dataset.basis, by_facility
                grouped[key][dataset.disease, dataset.measure] = part
    for (source, cadence, basis, _), observed in grouped.items():
        yield Reports(inputs, sources()[source], cadence, observed, basis)


def _by_kind(data: Observed) -> Iterator[tuple[bool, Observed]]:
    """A department may have loaded both hospitals' reports and places' totals, which are never added together."""
    of_hospital = np.array([is_facility(code) for code in data.values.index])
    for kind in (False, True):
        if data.listed.to_numpy()[rows := of_hospital == kind].any():
            yield kind, data if rows.all() else Observed(*(frame[rows] for frame in vars(data).values()))


def _key(disease: str, subject: str, part: Part | None) -> tuple[str, str]:
    return disease_of(subject.removesuffix(cumulative_of("")), disease), part.of(subject) if part else subject
