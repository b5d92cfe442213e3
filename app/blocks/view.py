"""One state's published results for one disease, as they stood on one day."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, cached_property, lru_cache
from typing import Any, TypeVar

import pandas as pd

from app.blocks import Credit, Notice
from app.blocks.lookup import Lookup
from app.blocks.words import counted, joined, long_date
from app.errors import UserError
from app.feeds.layouts import nssp
from app.geography.areas import full_name
from app.geography.cities import CITY
from app.observations import CADENCE_DAYS, COUNTY_LEVEL, COVID, DISEASES, NO_DISEASE, STATE_LEVEL
from app.settings import WEEKDAYS, Settings
from app.store.database import Store
from app.store.results import AREAS, SOURCES, StateResults, is_outdated, read_results

T = TypeVar("T")

_BASIS_NOTES = {
    "onset": ", by date of symptom onset",
    "specimen": ", by specimen date",
    "episode": ", by episode date",
}
_NO_SOURCES = pd.DataFrame(
    columns=["area", "measure", "title", "basis", "cadence", "first_date", "last_date"]
)
_DAYS_KEPT = 128
_COUNTY_NOUNS = {"22": "parish", "02": "county equivalent"}


@dataclass(frozen=True)
class Series:
    """Names a results table that has one row an area and date."""

    table: str
    measure: str
    """As in the `SOURCES` table."""
    figure: str
    """The column that is NaN on a day without a result."""
    cadence: str = "day"
    unfilled: str = ""
    """A column that marks the last periods as not yet filled. The result before them stays current meanwhile."""


@dataclass(frozen=True)
class View:
    results: StateResults
    disease: str
    settings: Settings
    chosen_day: date | None = None

    @property
    def state(self) -> str:
        return self.results.state

    @property
    def state_name(self) -> str:
        return full_name(self.state)

    @property
    def disease_name(self) -> str:
        """As written inside a sentence."""
        name = DISEASES[self.disease]
        return name if name.isupper() else name.lower()

    def table(self, name: str) -> pd.DataFrame | None:
        """The disease's table and that of no disease, stacked if there are both."""

        def stacked() -> pd.DataFrame | None:
            tables = [self.results.table(disease, name) for disease in (self.disease, NO_DISEASE)]
            found = [table for table in tables if table is not None]
            return pd.concat(found, ignore_index=True) if len(found) > 1 else next(iter(found), None)

        return remember(self._for_any_day, ("table", name), stacked)

    @property
    def areas(self) -> pd.DataFrame:
        """By code: `name`, `level`, `population`, `population_source`, `counties`."""
        return self.for_any_day(_areas)

    @property
    def sources(self) -> pd.DataFrame:
        sources = self.table(SOURCES)
        return _NO_SOURCES if sources is None else sources

    @cached_property
    def day(self) -> pd.Timestamp:
        """The chosen day, or else the last with data."""
        if self.chosen_day:
            return pd.Timestamp(self.chosen_day)
        return self.for_any_day(_last_day)

    @property
    def is_simulated(self) -> bool:
        return self.results.refresh.simulated

    def has_data(self) -> bool:
        """For the disease, by the day. Beds are of no disease, and where they are all, they count for the first."""
        sources = self.results.table(self.disease, SOURCES)
        if sources is None and self.disease == first_disease(self.results):
            sources = self.results.table(NO_DISEASE, SOURCES)
        return sources is not None and bool((sources["first_date"] <= self.day).any())

    def on(self, day: date) -> "View":
        return replace(self, chosen_day=day)

    def days_before(self, days: int) -> "View":
        return self.on(self.day - pd.Timedelta(days=days))

    @property
    def previous_report(self) -> "View":
        """The view of the last report day before this one."""
        report_days = [WEEKDAYS.index(name) for name in self.settings.report_days]
        days_back = min((self.day.weekday() - weekday - 1) % 7 + 1 for weekday in report_days)
        return self.days_before(days_back)

    @property
    def previous_report_name(self) -> str:
        return f"{self.previous_report.day:%A}, {long_date(self.previous_report.day)}"

    def report_before(self, newest: pd.Timestamp) -> "View":
        """What to compare with a figure whose data end on `newest`.

        They lagged as much at the last report. That day's own view would compare a weekly figure with itself.
        """
        if pd.isna(newest) or newest >= self.day:
            return self.previous_report
        return self.days_before((self.day - newest).days + (self.day - self.previous_report.day).days)

    def levels(self) -> list[str]:
        """Counties, then each scheme of regions."""
        return [level for level in self.for_any_day(_areas_by_level) if level != STATE_LEVEL]

    def areas_at(self, level: str) -> list[str]:
        return list(self.for_any_day(_areas_by_level).get(level, ()))

    def regions_at(self, level: str) -> dict[str, list[str]]:
        """The counties of each region. A publisher's own regions have none, and so no shape."""
        described = self.for_any_day(_described)
        members = {area: list(described[area]["counties"]) for area in self.areas_at(level)}
        return {area: counties for area, counties in members.items() if counties}

    def mappable_levels(self) -> list[str]:
        return [level for level in self.levels() if level == COUNTY_LEVEL or self.regions_at(level)]

    def noun(self, level: str) -> str:
        return _COUNTY_NOUNS.get(self.state, level) if level == COUNTY_LEVEL else level

    def name(self, area: str) -> str:
        return self.for_any_day(_described)[area]["name"]

    def full_name(self, area: str) -> str:
        name, level = (self.for_any_day(_described)[area][column] for column in ("name", "level"))
        if level in (STATE_LEVEL, COUNTY_LEVEL):
            return full_name(area)
        kind = level.split()[-1]
        if level == CITY or kind.casefold() in name.casefold():
            return name
        return f"{kind.capitalize()} {name}" if len(name) < 3 or name[0].isdigit() else f"{name} {kind}"

    def has(self, series: Series, areas: Iterable[str] | None = None) -> bool:
        """On any day."""
        return self.has_source(series.measure, areas)

    def has_source(self, measure: str, areas: Iterable[str] | None = None) -> bool:
        """On any day, for one of the areas or for any."""
        sourced = self.for_any_day(_source_titles).get(measure, {})
        return bool(sourced) if areas is None else not sourced.keys().isdisjoint(areas)

    def history(self, series: Series, area: str) -> pd.DataFrame:
        """The area's rows up to the day, by date. Empty if it has none."""
        lookup = self._lookup(series)
        if lookup is None:
            return _no_history(series.figure).copy(deep=False)
        return lookup.history(area, self.day)

    def latest(self, series: Series, areas: Iterable[str]) -> pd.DataFrame:
        """Each area's last result by the day, by area. See `Lookup.latest`."""
        lookup = self._lookup(series)
        if lookup is None:
            return _no_rows(series.figure).copy(deep=False)
        return lookup.latest(areas, self.day, self.patience(series))

    def current(self, series: Series) -> pd.DataFrame:
        """The last result of every area for which it is not out of date, by area."""

        def recent() -> pd.DataFrame:
            rows = self.latest(series, self.for_any_day(_described))
            oldest = self.day - pd.Timedelta(days=self.patience(series))
            is_recent = rows["date"].to_numpy() >= oldest.to_numpy()
            return rows if is_recent.all() else rows[is_recent]

        return remember(self._for_this_day, series, recent)

    def _lookup(self, series: Series) -> Lookup | None:
        table = self.table(series.table)
        if table is None:
            return None
        return remember(
            self._for_any_day, (series.table, series.figure), lambda: Lookup(table, series.figure)
        )

    def once(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """`compute(self, *arguments)`, worked out on first use. Results never change, so neither does it."""
        return remember(self._for_this_day, (compute, *arguments), lambda: compute(self, *arguments))

    def for_any_day(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """Like `once`, for what does not depend on the day."""
        return remember(self._for_any_day, (compute, *arguments), lambda: compute(self, *arguments))

    @property
    def _for_any_day(self) -> dict[object, Any]:
        return self.results.derived.setdefault(self.disease, {})

    @cached_property
    def _for_this_day(self) -> dict[object, Any]:
        """Shared by all the views of this disease and day, for the days that were last asked for."""
        days = self.for_any_day(_days_remembered)
        memory = days(self.chosen_day and pd.Timestamp(self.chosen_day), id(self.settings))
        memory[Settings] = self.settings  # so that no others can take their id
        return memory

    def latest_row(self, series: Series, area: str) -> pd.Series | None:
        """However old: compare its `date` with the day through `is_stale` or `stale_notice`."""
        lookup = self._lookup(series)
        if lookup is None:
            return None
        return lookup.latest_row(area, self.day)

    def patience(self, series: Series) -> int:
        cadence = "week" if series.measure in self.for_any_day(released_weekly) else series.cadence
        return days_of_patience(self.settings, cadence) + self._days_unfilled(series)

    def _days_unfilled(self, series: Series) -> int:
        def longest() -> int:
            table = self.table(series.table)
            if table is None:
                return 0
            is_open = table[series.unfilled] & (table["date"] <= self.day)
            dates = table[is_open].groupby("area", observed=True)["date"]
            return (
                (dates.max() - dates.min()).max().days + CADENCE_DAYS[series.cadence] if is_open.any() else 0
            )

        return (
            remember(self._for_this_day, (series.table, series.unfilled), longest) if series.unfilled else 0
        )

    def is_stale(self, series: Series, through: pd.Timestamp) -> bool:
        return (self.day - through).days > self.patience(series)

    def stale_notice(self, series: Series, through: pd.Timestamp, what: str) -> list[Notice]:
        if not self.is_stale(series, through):
            return []
        age = counted((self.day - through).days, "day")
        text = f"They end on {long_date(through)}, {age} before the date shown."
        return [Notice(f"{what} are out of date", text)]

    def dated_if_stale(self, series: Series, through: pd.Timestamp, headline: str) -> str:
        return f"As of {long_date(through)}: {headline}" if self.is_stale(series, through) else headline

    def credit(self, series: Series, areas: Iterable[str], through: date | None, note: str = "") -> Credit:
        """Names the sources that these areas' figures came from."""
        sourced = self.for_any_day(_source_titles).get(series.measure, {})
        titles = dict.fromkeys(title for area in areas for title in sourced.get(area, ()))
        return Credit(joined(list(titles)) or "none loaded", None if pd.isna(through) else through, note)


def remember(memory: dict[object, Any], key: object, compute: Callable[[], T]) -> T:
    if key not in memory:
        memory[key] = compute()
    return memory[key]


@cache
def _no_rows(figure: str) -> pd.DataFrame:
    return pd.DataFrame({"date": pd.to_datetime([]), figure: []}, index=pd.Index([], name="area"))


@cache
def _no_history(figure: str) -> pd.DataFrame:
    return pd.DataFrame(columns=[figure], index=pd.DatetimeIndex([], name="date"))


def _days_remembered(_view: View) -> Callable[..., dict[object, Any]]:
    return lru_cache(_DAYS_KEPT)(lambda *_: {})


def _last_day(view: View) -> pd.Timestamp:
    ends = view.sources["last_date"]
    return ends.max() if len(ends) else pd.Timestamp(view.results.refresh.published_on)


def _areas(view: View) -> pd.DataFrame:
    areas = view.table(AREAS)
    assert areas is not None, "every refresh of a state publishes its areas"
    return areas.set_index("area")


def _described(view: View) -> dict[str, dict[str, Any]]:
    return view.areas.to_dict("index")


def _areas_by_level(view: View) -> dict[str, list[str]]:
    return {level: rows.index.tolist() for level, rows in view.areas.groupby("level", sort=False)}


def _source_titles(view: View) -> dict[str, dict[str, list[str]]]:
    """By measure and area."""
    titles: dict[str, dict[str, list[str]]] = {}
    for measure, area, title, basis in view.sources[["measure", "area", "title", "basis"]].to_numpy():
        titles.setdefault(measure, {}).setdefault(area, []).append(title + _BASIS_NOTES.get(basis, ""))
    return titles


def first_disease(results: StateResults | None) -> str:
    """The one to show when none is asked for."""
    with_results = {disease for disease, _ in results.packed} if results else set()
    return next((disease for disease in DISEASES if disease in with_results), COVID)


def released_weekly(view: View) -> set[str]:
    """The measures that come out once a week even if their rows are days, and so get a week's patience."""
    sources = view.sources
    is_weekly = sources.reindex(columns=["source"])["source"] == nssp.SOURCE.key
    return set(sources.loc[is_weekly, "measure"]) - set(sources.loc[~is_weekly, "measure"])


def days_of_patience(settings: Settings, cadence: str) -> int:
    """How old a result may be and still stand for the present. A week's figure comes out up to two weeks late."""
    return settings.stale_days + 2 * (CADENCE_DAYS[cadence] - 1)


def published_view(
    store: Store,
    settings: Settings,
    state: str,
    disease: str | None,
    day: date | None,
    warn: Callable[[str], object],
) -> View:
    results = read_results(store, state)
    if results is None:
        raise UserError(
            f"{full_name(state)} has no results. Run `statepulse load`, then `statepulse refresh`."
        )
    if is_outdated(store, results):
        warn("the loads have changed since these results were computed. Run `statepulse refresh`.")
    return View(results, disease or first_disease(results), settings, day)
