"""The reported cases that a projection starts from, or why it cannot."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import pandas as pd

from app.errors import UserError
from app.geography.areas import full_name, is_county
from app.observations import COVID
from app.pipeline.counts import LONGEST_BRIDGED_GAP
from app.settings import Settings
from app.store.results import SOURCES, daily_table
from app.subjects.projection.method.growth import GROWTH
from app.subjects.projection.method.past import IMMUNE_WEEKS
from indicators.quality import QUALITY, WEEK, Flag

FEWEST_WEEKS = 4
"""The fitted weeks, and those whose patients are still in hospital."""

Tables = Callable[[str, str], pd.DataFrame | None]
"""As `StateResults.table`."""


@dataclass(frozen=True)
class Start:
    cases: pd.DataFrame
    """New cases, days × the state and its counties, in whole weeks."""
    source: str
    flags: int
    """The state's, on the last day."""

    @property
    def day(self) -> date:
        return self.cases.index[-1].date()


def starting_point(tables: Tables, state: str, settings: Settings, through: date | None = None) -> Start:
    """From the last day with cases by `through`, which defaults to the last with any COVID-19 data."""
    name, table, sources = full_name(state), tables(COVID, daily_table("cases")), tables(COVID, SOURCES)
    if table is None or sources is None or not (table["area"] == state).any():
        raise UserError(
            f"{name} has no daily COVID-19 cases to project from. Load county cases with `statepulse load`, "
            "then run `statepulse refresh`."
        )
    asked = pd.Timestamp(through or max(sources["last_date"].max(), table["date"].max()))
    known = table[(table["date"] <= asked) & table["new_count"].notna()].astype({"area": str})
    own = known[known["area"] == state]
    if own.empty:
        raise UserError(f"{name} has no cases by {asked:%Y-%m-%d} to project from.")
    last = own.iloc[-1]
    source = sources[(sources["area"] == state) & (sources["measure"] == "cases")].iloc[0]
    _require_current(name, last["date"], asked, Flag(int(last["flags"])), source["basis"], settings)
    if int(last["flags"]) & Flag.UNFILLED:
        complete = last["date"] - pd.Timedelta(days=int(last["days_unfilled"]))
        raise UserError(
            f"{name}'s cases after {complete:%Y-%m-%d} are not yet complete, so a projection would show a "
            f"false fall. Load cases by report date, or run `statepulse project --through {complete:%Y-%m-%d}`."
        )

    weeks = min(((last["date"] - own["date"].iloc[0]).days + 1) // WEEK, IMMUNE_WEEKS)
    if weeks < FEWEST_WEEKS:
        raise UserError(f"{name}'s cases cover under {FEWEST_WEEKS} weeks, which is too few to project from.")
    by_area = known.pivot(index="date", columns="area", values="new_count")
    cases = by_area[[area for area in by_area.columns if area == state or is_county(area)]].astype(float)
    # After a bridged gap, the next count is an even share of the gap's total.
    days = pd.date_range(end=last["date"], periods=weeks * WEEK, name="date", unit="s")
    cases = cases.reindex(days).bfill(limit=LONGEST_BRIDGED_GAP)
    if cases[state].iloc[-GROWTH.weeks * WEEK :].isna().any():
        raise UserError(
            f"{name}'s cases are missing for more than {LONGEST_BRIDGED_GAP} days in a row in the last "
            f"{GROWTH.weeks} weeks, so their growth cannot be fitted."
        )
    return Start(cases, source["title"], int(last["flags"]))


def _require_current(
    name: str, last: pd.Timestamp, asked: pd.Timestamp, flags: Flag, basis: str, settings: Settings
) -> None:
    if (age := (asked - last).days) > settings.stale_days:
        raise UserError(
            f"{name}'s cases are too old to project from: they end on {last:%Y-%m-%d}, {age} days before "
            f"{asked:%Y-%m-%d}. Load newer ones, or start from that day with `statepulse project --through`."
        )
    silent = {
        Flag.STALLED: f"{name} has reported no new cases for longer than its earlier pace explains",
        Flag.MEMBERS_STALLED: f"Counties with over {QUALITY.stalled_share:.0%} of {name}'s residents are silent",
    }
    for flag, cause in silent.items():
        if flag in flags:
            raise UserError(f"{cause}. Reporting may have stalled, and a projection would show a false fall.")
    if basis != "report":
        raise UserError(
            f"{name}'s cases are by {basis} date, so their last days are incomplete and a projection would "
            "show a false fall. Load cases by report date."
        )
