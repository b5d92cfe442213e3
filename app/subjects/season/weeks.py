"""The admissions that a fit would use. Nothing here loads the simulator, so asking is cheap."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import pandas as pd

from app.blocks import Credit
from app.blocks.room import room_weeks
from app.blocks.topic import signals
from app.blocks.view import View, published_view
from app.blocks.words import counted, long_date
from app.errors import UserError
from app.feeds.hospitals import ADMISSIONS
from app.feeds.layouts.vaccination import season_name
from app.geography.areas import states
from app.pipeline.frames import ROOM_PATIENTS
from app.settings import Settings
from app.store.database import Store
from app.store.results import published_states

FIRST_SEASON = 2022
FEWEST_WEEKS = 4
WHAT_TO_LOAD = (
    "Load weekly admissions for the whole state, such as CDC's NHSN Hospital Respiratory Data or a forecast "
    "hub's target data, then refresh."
)
_SATURDAY = 5
_AUTUMN = pd.DateOffset(months=2)


@dataclass(frozen=True)
class Weeks:
    season: int
    """The year in which it begins."""
    admissions: pd.Series
    """As reported, by Saturday, without the weeks that are partial, withheld or suspect."""
    credit: Credit
    is_provisional: bool
    """No later week is loaded, so the last ones may be first reports."""

    @property
    def through(self) -> pd.Timestamp:
        return self.admissions.index[-1]

    @property
    def is_under_way(self) -> bool:
        """Whether a dose given now could still matter. The model ends with May."""
        return self.through < pd.Timestamp(self.season + 1, 4, 1)


def weeks_to_fit(view: View | None) -> Weeks | None:
    found = view and view.once(_weeks)
    return found if isinstance(found, Weeks) else None


def why_not(view: View) -> str:
    """Empty if there are weeks to fit."""
    found = view.once(_weeks)
    return found if isinstance(found, str) else ""


def _weeks(view: View) -> Weeks | str:
    if states()[view.state].is_territory:
        return "The simulator's built-in population covers the 50 states and DC."
    season = _season_of(view.day)
    if season < FIRST_SEASON:
        return f"The model describes seasons from {season_name(FIRST_SEASON)} on. {WHAT_TO_LOAD}"
    statewide = view.once(room_weeks)[1].get(view.disease)
    signal = None if statewide is None else signals(view, view.state).get(ADMISSIONS)
    if statewide is None or signal is None:
        return f"No statewide admissions for {view.disease_name} have been published. {WHAT_TO_LOAD}"
    sound = signal.weekly[signal.weekly.index.isin(statewide[ADMISSIONS].dropna().index)].dropna()
    to_saturday = (_SATURDAY - sound.index.day_of_week + 3) % 7 - 3
    weekly = sound.set_axis(sound.index + pd.to_timedelta(to_saturday, unit="D")).groupby(level=0).last()
    every = view.results.table(view.disease, ROOM_PATIENTS)
    # Until a new season has weeks enough, the one that has ended stands.
    for year in (season, max(_season_of(view.day - _AUTUMN), FIRST_SEASON)):
        if len(own := _within(weekly, year)) >= FEWEST_WEEKS:
            is_last = every is not None and (every["date"].max() - own.index[-1]).days < 4
            return Weeks(year, own.astype(float), signal.credit, is_last)
    return (
        f"A fit needs {FEWEST_WEEKS} fully reported weeks of {view.disease_name} admissions from late August on. By "
        f"{long_date(view.day)}, the season {season_name(season)} has {counted(len(_within(weekly, season)), 'week')}. "
        f"{WHAT_TO_LOAD}"
    )


def _season_of(day: pd.Timestamp) -> int:
    return day.year - (day.month < 8)


def _within(weekly: pd.Series, season: int) -> pd.Series:
    """The model takes three weeks from August's first Sunday to settle."""
    return weekly.loc[pd.Timestamp(season, 8, 28) : pd.Timestamp(season + 1, 5, 31)]


def view_to_fit(
    store: Store,
    settings: Settings,
    state: str,
    disease: str,
    through: date | None,
    warn: Callable[[str], object],
) -> View:
    if state not in published_states(store):
        raise UserError(f"{states()[state].name} has no published admissions to fit. {WHAT_TO_LOAD}")
    return published_view(store, settings, state, disease, through, warn)
