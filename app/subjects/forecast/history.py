"""What the store knows of a disease in every state, from CDC's weekly feeds, as it stood on any day."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from app.feeds.hospitals import ADMISSIONS, VOLUNTARY, Part
from app.feeds.layouts import fluview, hub, nhsn_weekly, nssp, respnet
from app.feeds.series import TEST_MEASURES
from app.feeds.visits import PERCENT, VISIT_MEASURES
from app.geography.areas import states
from app.store.snapshot import Snapshot
from app.store.vintages import Vintages
from app.subjects.forecast.rows import VISITS
from indicators.arrays import Floats
from indicators.forecast import REVISED_WEEKS, Panel
from indicators.forecast.panel import WEEK
from indicators.hospital_reporting import LEAST_PERCENT, overlaps, percent_of_usual

_MEASURES = {ADMISSIONS: ADMISSIONS, VISITS: PERCENT}
_REPORTING = Part.RESPONSE.of(ADMISSIONS)
_SOURCES = (nhsn_weekly.SOURCE, nssp.SOURCE, hub.HUB, fluview.ILINET, fluview.LABORATORIES, respnet.SOURCE)
"""The hubs repeat NHSN and NSSP, so those may be joined into one series."""
_READ = {source.key for source in _SOURCES}
_WANTED = {*_MEASURES.values(), _REPORTING, *VISIT_MEASURES, *TEST_MEASURES[:2], respnet.ADMISSION_RATE}

_WEEKS_KEPT, _WEEKS_OF_HISTORY = 6 * 52, 16 * 52
_PANDEMIC = ("2020-03-07", "2022-08-31")
_AFTER_IT = np.datetime64("2023-09-01")
"""From here on there is a year to learn from without the pandemic's weeks, which were like no others."""
_LEAST_SPECIMENS = 20
_HHS_REGIONS = (
    "CT ME MA NH RI VT",
    "NJ NY PR",
    "DE DC MD PA VA WV",
    "AL FL GA KY MS NC SC TN",
    "IL IN MI MN OH WI",
    "AR LA NM OK TX",
    "IA KS MO NE",
    "CO MT ND SD UT WY",
    "AZ CA HI NV",
    "AK ID OR WA",
)


@dataclass(frozen=True)
class Cut:
    """How much may be known."""

    known_on: date | None = None
    through: date | None = None

    def of(self, series: Vintages) -> Vintages:
        rows = series.received <= np.datetime64(self.known_on or date.max)
        weeks = series.dates <= np.datetime64(self.through or date.max)
        return Vintages(series.dates[weeks], series.received[rows], series.values[rows][:, weeks])


class History:
    """Read once, so that a replay can ask for many days."""

    def __init__(self, snapshot: Snapshot, disease: str) -> None:
        self.disease = disease
        self._series: dict[str, dict[str, dict[str, Vintages]]] = defaultdict(lambda: defaultdict(dict))
        for state in filter(states().__contains__, snapshot.states()):
            for each in snapshot.datasets(state):
                is_wanted = each.source in _READ and each.measure in _WANTED
                if is_wanted and (each.disease, each.cadence) == (disease, "week"):
                    self._series[each.measure][state][each.source] = snapshot.vintages(state, each)

    def last_week(self, target: str, cut: Cut) -> np.datetime64 | None:
        every = (each for sources in self._series[_MEASURES[target]].values() for each in sources.values())
        return max(filter(None, (_last_week(cut.of(each)) for each in every)), default=None)

    def panel(self, target: str, cut: Cut) -> tuple[list[str], Panel] | None:
        """The states that have figures, and theirs. Weeks that few hospitals reported are left out."""
        if (last := self.last_week(target, cut)) is None:
            return None
        by_state, ends = self._series[_MEASURES[target]], last - WEEK * np.arange(_WEEKS_KEPT)[::-1]
        codes = sorted(by_state)
        values = self._grid(_MEASURES[target], codes, ends, cut)
        seen = np.stack([_first_seen([*by_state[code].values()], ends, cut) for code in codes], axis=1)
        unsound = np.zeros(values.shape, dtype=bool)
        if last > _AFTER_IT:
            unsound |= overlaps(ends, [_PANDEMIC])
        if target == ADMISSIONS:
            unsound |= overlaps(ends, VOLUNTARY[self.disease])
            unsound |= percent_of_usual(self._grid(_REPORTING, codes, ends, cut), 52) < LEAST_PERCENT
        values[unsound], seen[:, unsound] = np.nan, np.nan
        places, weeks = (np.flatnonzero(~np.isnan(values).all(axis=axis)) for axis in (1, 0))
        if not len(weeks):
            return None
        codes, kept = [codes[place] for place in places], slice(weeks[0], weeks[-1] + 1)
        found = values[places, kept], target == ADMISSIONS, seen[:, places, kept], _regions(codes)
        return codes, Panel(ends[weeks[-1]], *found)

    def longer(self, last: np.datetime64, cut: Cut) -> list[Panel]:
        """RESP-NET's rates, and ILINet's share of visits times the laboratories' positivity, up to a week."""
        ends = last - WEEK * np.arange(_WEEKS_OF_HISTORY)[::-1]
        codes = sorted({*self._series[VISIT_MEASURES[0]], *self._series[respnet.ADMISSION_RATE]})
        ill, visits, positive, tests, rate = (
            self._grid(measure, codes, ends, cut)
            for measure in (*VISIT_MEASURES, *TEST_MEASURES[:2], respnet.ADMISSION_RATE)
        )
        share = 100 * ill / np.where(visits > 0, visits, np.nan)
        of_virus = share * 100 * positive / np.where(tests >= _LEAST_SPECIMENS, tests, np.nan)
        panels = []
        for values in (share if np.isnan(of_virus).all() else of_virus, rate):
            values[:, overlaps(ends, [_PANDEMIC])] = np.nan
            places, weeks = (np.flatnonzero(~np.isnan(values).all(axis=axis)) for axis in (1, 0))
            if len(weeks):
                regions = _regions([codes[place] for place in places])
                panels.append(
                    Panel(ends[weeks[-1]], values[places, weeks[0] : weeks[-1] + 1], regions=regions)
                )
        return panels

    def _grid(self, measure: str, codes: Sequence[str], ends: np.ndarray, cut: Cut) -> Floats:
        grid = np.full((len(codes), len(ends)), np.nan)
        for row, code in zip(grid, codes, strict=True):
            for _, each in reversed(_best_first(self._series[measure].get(code, {}), cut)):
                weeks = _positions(each.dates, ends)
                given = ~np.isnan(each.values[-1]) & (weeks >= 0) & (weeks < len(ends))
                row[weeks[given]] = each.values[-1, given]
        return grid


def _last_week(series: Vintages) -> np.datetime64 | None:
    known = series.dates[~np.isnan(series.values[-1])] if len(series.received) else []
    return np.busday_offset(known[-1], 0, "forward", "Sat") if len(known) else None


def _best_first(sources: dict[str, Vintages], cut: Cut) -> list[tuple[str, Vintages]]:
    """The one with the newest week, then the one that came last."""
    known = [(key, own) for key, each in sources.items() if _last_week(own := cut.of(each))]
    return sorted(known, key=lambda pair: (_last_week(pair[1]), pair[1].received[-1], pair[0]), reverse=True)


def _first_seen(sources: Sequence[Vintages], ends: np.ndarray, cut: Cut) -> Floats:
    """Of a week's releases, the last that was no older than the present one, since later ones lack less."""
    releases = []
    for each in map(Cut(cut.known_on).of, sources):
        for received, row in zip(each.received, each.values, strict=True):
            if len(known := np.flatnonzero(~np.isnan(row))):
                releases.append((received, each.dates, row, known[-1]))
    releases.sort(key=lambda release: release[0])
    seen = np.full((REVISED_WEEKS, len(ends)), np.nan)
    ages = [received - dates[newest] for received, dates, _, newest in releases]
    for (_, dates, row, newest), age in zip(releases, ages, strict=True):
        week = _positions(dates[newest], ends)
        is_last = week == len(ends) - 1
        if 0 <= week < len(ends) and (is_last or age <= ages[-1] or np.isnan(seen[0, week])):
            back = (dates[newest] - dates) // WEEK
            recent = (back >= 0) & (back < REVISED_WEEKS)
            seen[back[recent], week] = row[recent]
    return seen


def _positions(days: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Of the weeks that hold the days, which may lie beyond either end."""
    return np.asarray(-((ends[0] - days) // WEEK))


def _regions(codes: Sequence[str]) -> np.ndarray:
    number = {postal: region for region, listed in enumerate(_HHS_REGIONS) for postal in listed.split()}
    return np.array([number.get(states()[code].postal, -1) for code in codes])
