"""Stored runs, side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import Literal

import pandas as pd

from app.blocks import Cell, Credit
from app.blocks.palette import BLUES, GREY, INK, ORANGES, SERIES
from app.blocks.view import View
from app.blocks.words import brief_date, short_date
from app.geography.areas import full_name, is_county
from app.store.database import Store
from app.store.simulations import Run, read_run
from app.subjects.scenarios import names
from app.subjects.scenarios.queue import Progress
from app.subjects.scenarios.simulator.files import STUDY_SCENARIOS
from app.subjects.scenarios.words import simulated_label
from sim import Scenario

MOST_COMPARED = len(SERIES)
"""With bands, and with what each averts. More are shown by their means alone."""
Style = Literal["solid", "thin", "dashed"]
_STYLES: tuple[Style, ...] = ("solid", "dashed", "thin")
_MANY_LOOKS: list[tuple[str, Style]] = [
    (INK, "solid"),
    (GREY, "solid"),
    *((colour, style) for style in _STYLES for colour in (ORANGES[3], SERIES[3], BLUES[2])),
]
"""In the study's order, a colour is a level of quarantine and a style the day on which sheltering ends."""
MOST_SHOWN = len(_MANY_LOOKS)
DEMAND_LABELS = {"beds": "Hospital beds", "icu": "ICU beds", "ventilators": "Ventilators"}
_SHOWN = (
    *(names.AREAS, names.MEMBERS, names.POLICIES, names.SUMMARY, names.OUTCOMES),
    *(names.CAPACITY, names.DAILY, names.COUNTY_DAILY),
)


def scenario_title(key: str, scenario: Scenario) -> str:
    if key not in STUDY_SCENARIOS:
        return scenario.name
    return f"{key.upper()}: {scenario.description}" if key[-1].isdigit() else scenario.description


def distinct_titles(scenarios: Mapping[str, Scenario]) -> dict[str, str]:
    """By key. Versions of one scenario may share a name."""
    titles: dict[str, str] = {}
    seen: list[str] = []
    for key, scenario in scenarios.items():
        seen.append(title := scenario_title(key, scenario))
        titles[key] = title if seen.count(title) == 1 else f"{title} ({seen.count(title)})"
    return titles


def area_name(area: str) -> str:
    if ":" not in area:
        return full_name(area)
    _, scheme, name = area.split(":", 2)
    return f"{name} counties" if scheme == names.URBANICITY else f"{name} ({scheme})"


@dataclass(frozen=True)
class Compared:
    key: str
    title: str
    colour: str
    run: Run
    tables: Mapping[str, pd.DataFrame]
    is_current: bool
    style: Style = "solid"

    @property
    def short_title(self) -> str:
        return self.key.upper() if self.key in STUDY_SCENARIOS else self.title

    @property
    def cell(self) -> Cell:
        return Cell(self.title, colour=self.colour)

    @cached_property
    def areas(self) -> pd.DataFrame:
        return self.tables[names.AREAS].set_index("area")

    @cached_property
    def summary(self) -> pd.DataFrame:
        return self.tables[names.SUMMARY].set_index("area")

    @property
    def period(self) -> tuple[pd.Timestamp, pd.Timestamp]:
        parameters = self.run.request["scenario"]
        return pd.Timestamp(parameters["start"]), pd.Timestamp(parameters["end"])

    def outcomes(self, area: str) -> pd.DataFrame:
        """By replicate."""
        table = self.tables[names.OUTCOMES]
        return table[table["area"] == area].set_index("replicate")

    def curve(self, measure: str, area: str) -> pd.DataFrame:
        """By date."""
        table = self.tables[names.COUNTY_DAILY if is_county(area) else names.DAILY]
        wanted = (table["measure"] == measure) & (table["area"] == area) & (table["age"] == names.ALL_AGES)
        return table[wanted].set_index("date")

    @cached_property
    def capacity(self) -> pd.DataFrame | None:
        """The rows whose capacity is known."""
        table = self.tables.get(names.CAPACITY)
        return None if table is None else table.dropna(subset="capacity")


@dataclass(frozen=True)
class Comparison:
    runs: Sequence[Compared]
    """At least one."""
    baseline: Compared | None
    """None while it has no run."""
    area: str
    mapped: Compared
    """The one that the maps show."""
    day: pd.Timestamp
    """Of the map by date."""
    view: View | None
    """The state's surveillance results, if it has any."""

    @property
    def state(self) -> str:
        return self.mapped.run.state

    @property
    def period(self) -> tuple[pd.Timestamp, pd.Timestamp]:
        """From the first day of any run to the last."""
        return min(each.period[0] for each in self.runs), max(each.period[1] for each in self.runs)

    @property
    def others(self) -> list[Compared]:
        return [each for each in self.runs if each is not self.baseline]

    def day_label(self, day: date) -> str:
        """With its year, unless every run lies within the same one."""
        years = {end.year for each in self.runs for end in each.period}
        return brief_date(day) if len(years) > 1 else short_date(day)

    def credit(self, note: str = "", runs: Sequence[Compared] = (), also: str = "") -> Credit:
        label = simulated_label([each.run for each in runs or self.runs])
        return Credit(f"StatePulse's agent-based simulator{also}", note=f"{label} {note}".strip())


def compare(
    store: Store,
    standings: Sequence[Progress],
    view: View | None,
    area: str | None = None,
    mapped: str | None = None,
    day: date | None = None,
) -> Comparison | None:
    """Those that have a run, if any has. The first is the baseline.

    By default the maps show the second scenario, on the day of its statewide peak.
    """
    titles = distinct_titles({each.key: each.request.scenario for each in standings})
    looks = _MANY_LOOKS if len(standings) > MOST_COMPARED else [(each, _STYLES[0]) for each in SERIES]
    runs = {
        each.key: Compared(
            each.key,
            titles[each.key],
            colour,
            *_read(store, each.run.digest, each.run.replicates),
            each.is_current,
            style,
        )
        for each, (colour, style) in zip(standings, looks, strict=False)
        if each.run
    }
    if not runs:
        return None
    shown = list(runs.values())
    on_map = runs.get(mapped or "", shown[:2][-1])
    state, (first, last) = on_map.run.state, on_map.period
    peak = on_map.summary.at[state, "peak_day"]
    map_day = min(max(pd.Timestamp(day), first), last) if day else last if pd.isna(peak) else peak
    place = area if area and all(area in each.areas.index for each in shown) else state
    return Comparison(shown, runs.get(standings[0].key), place, on_map, map_day, view)


@lru_cache(MOST_SHOWN + MOST_COMPARED)
def _read(store: Store, digest: str, _replicates: int) -> tuple[Run, dict[str, pd.DataFrame]]:
    return read_run(store, digest, _SHOWN)
