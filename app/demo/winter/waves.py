"""What truly happened: each virus's share of emergency visits, in every place and week."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import cdist

from app.geography.areas import counties_of, short_names, states
from app.geography.population import built_in_population
from app.geography.shapes import county_shapes, nation_shapes
from app.observations import COVID
from indicators.arrays import Floats
from indicators.quality import WEEK
from indicators.seasons import seasons_of
from indicators.transmission.holidays import MID_WEEK, holidays
from indicators.transmission.weekly import DYNAMICS


class _Wave(NamedTuple):
    peak: int
    """In days from the season's New Year."""
    percent: float
    rise: int
    fall: int
    """Days between the peak and two fifths of it."""


# The present season comes first, then each one before it.
_WAVES = {
    "influenza": (
        [_Wave(0, 5.6, 27, 22), _Wave(46, 2.4, 24, 38)],
        [_Wave(-2, 2.8, 16, 15), _Wave(38, 6.6, 19, 30)],
        [_Wave(-8, 5.2, 40, 20), _Wave(42, 2.6, 24, 36)],
        [_Wave(-42, 4.6, 20, 30), _Wave(55, 0.7, 35, 45)],
    ),
    "rsv": (
        [_Wave(-56, 0.8, 40, 40)],
        [_Wave(4, 0.7, 50, 52)],
        [_Wave(-28, 1.05, 40, 48)],
        [_Wave(-60, 0.8, 42, 62)],
    ),
    COVID: (
        [_Wave(16, 0.75, 42, 52), _Wave(222, 1.4, 36, 30)],
        [_Wave(8, 0.8, 30, 55), _Wave(236, 1.5, 34, 28)],
        [_Wave(20, 1.1, 36, 50), _Wave(224, 2.3, 36, 30)],
        [_Wave(2, 2.2, 34, 46), _Wave(238, 2.1, 32, 34)],
    ),
}
VIRUSES = tuple(_WAVES)
_SEASONS = 4
_BETWEEN_WAVES = {"influenza": 0.09, "rsv": 0.012, COVID: 0.2}
_COUNTIES_A_SERVICE_AREA = 5
_DRIFT_WEEKS = 1.3


@dataclass(frozen=True)
class Winter:
    """Its arrays are places × weeks. The places are the state's service areas, then the other states."""

    state: str
    weeks: pd.DatetimeIndex
    """Their Saturdays, to the end of the season, so that a later week redraws nothing of an earlier one."""
    last: pd.Timestamp
    """The newest that has been reported."""
    counties: pd.DataFrame
    """By code: `residents`, and the `place` that serves it."""
    places: pd.DataFrame
    """`state`, `name` and `residents`."""
    percents: dict[str, Floats]

    @property
    def christmas(self) -> Floats:
        """The share of each week's days that are from December 24 to January 1."""
        return holidays(self.weeks[-1], len(self.weeks), WEEK).christmas

    def seen(self, virus: str, signal: str) -> Floats:
        """The percentage as visits or admissions show it: admissions come later, and holidays swell both."""
        dynamics, calendar = DYNAMICS[signal, virus], holidays(self.weeks[-1], len(self.weeks), WEEK)
        late = (dynamics.delay - DYNAMICS["visits", virus].delay) / WEEK
        now = self.percents[virus]
        swell = dynamics.thanksgiving * calendar.thanksgiving + dynamics.christmas * calendar.christmas
        return ((1 - late) * now + late * np.column_stack([now[:, 0], now[:, :-1]])) * np.exp(swell)

    def by_state(self, counts: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(counts, columns=self.weeks).groupby(self.places["state"].to_numpy()).sum()


def seeded(state: str, last: date) -> np.random.Generator:
    return np.random.default_rng([int(state), _season_of(last)])


def play_out(state: str, last: date, random: np.random.Generator) -> Winter:
    season = _season_of(last)
    weeks = pd.date_range(f"{season - _SEASONS + 1}-10-01", f"{season + 1}-09-30", freq="W-SAT")
    residents = built_in_population(season)
    counties, own = _service_areas(state, residents)
    centres = nation_shapes().centroid.drop(state)
    others = pd.DataFrame(
        {
            "state": centres.index,
            "name": [states()[code].name for code in centres.index],
            "residents": residents[centres.index].to_numpy(),
            **{axis: _standard(getattr(centres, axis).to_numpy()) for axis in "xy"},
        }
    )
    places = pd.concat([own, others], ignore_index=True)
    percents = {virus: _percents(virus, season, weeks, places, state, random) for virus in VIRUSES}
    return Winter(state, weeks, pd.Timestamp(last), counties, places, percents)


def _season_of(day: date) -> int:
    return int(seasons_of(pd.DatetimeIndex([day]))[0])


def _standard(positions: Floats) -> Floats:
    return (positions - positions.mean()) / (positions.std() or 1)


def _service_areas(state: str, residents: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Invented ones. Each new centre is a large county far from those so far, and serves the counties nearest it."""
    people = residents[counties_of(state)]
    centres = county_shapes(state)[people.index].centroid.get_coordinates()
    distances = cdist(centres, centres)
    chosen = [int(people.argmax())]
    for _ in range(min(len(people) // _COUNTIES_A_SERVICE_AREA + 1, len(people) - 1)):
        chosen.append(int((np.sqrt(people) * distances[chosen].min(axis=0)).argmax()))
    hubs, nearest = centres.iloc[chosen], distances[chosen].argmin(axis=0)
    areas = pd.DataFrame(
        {
            "state": state,
            "name": [f"{short_names(state)[hub]} area" for hub in hubs.index],
            "residents": np.bincount(nearest, people),
            **{axis: _standard(hubs[axis].to_numpy()) / 2 for axis in "xy"},
        }
    )
    return pd.DataFrame({"residents": people, "place": nearest}), areas


def _percents(
    virus: str,
    season: int,
    weeks: pd.DatetimeIndex,
    places: pd.DataFrame,
    state: str,
    random: np.random.Generator,
) -> Floats:
    """Each wave crosses the map from a side of its own, and strikes some places harder."""
    is_own = (places["state"] == state).to_numpy()[:, None]
    percents = np.full((len(places), len(weeks)), _BETWEEN_WAVES[virus])
    for back in range(-1, _SEASONS + 1):  # the seasons on either side reach into these
        days = (weeks - pd.Timestamp(season + 1 - back, 1, 1)).days.to_numpy() - MID_WEEK
        for wave in _WAVES[virus][back % _SEASONS]:
            side = random.uniform(0, 2 * np.pi)
            onward = places[["x", "y"]].to_numpy() @ [[np.cos(side)], [np.sin(side)]]
            delay = 8 * onward + random.normal(0, np.where(is_own, 2.5, 5))
            delay -= is_own * np.average(delay, weights=is_own * places[["residents"]].to_numpy())
            since = days - wave.peak - delay
            widths = (since / np.where(since < 0, wave.rise, wave.fall)).clip(-20, 20)
            percents += wave.percent * random.lognormal(0, 0.2, delay.shape) / np.cosh(widths) ** 2

    def drift(rows: int, of_shock: float) -> Floats:
        steps = gaussian_filter1d(random.normal(size=(rows, len(weeks))), _DRIFT_WEEKS)
        return of_shock * DYNAMICS["visits", virus].shock * steps / steps.std()

    # Without these the waves would be far easier to forecast than real ones.
    of_state, codes = pd.factorize(places["state"])
    return percents * np.exp(drift(1, 0.45) + drift(len(codes), 0.55)[of_state] + drift(len(places), 0.45))
