"""The winter as CDC's feeds would report it, in their layouts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from app.demo.winter import RELEASED_AFTER, RELEASES
from app.demo.winter.waves import VIRUSES, Winter
from app.feeds.hospitals import VOLUNTARY
from app.geography.areas import full_name, short_names, states, unallocated
from app.observations import COVID, DISEASES, NO_DISEASE
from indicators.arrays import Booleans, Floats
from indicators.hospital_reporting import overlaps
from indicators.transmission.weekly import ADMISSIONS, VISITS
from indicators.trends.direction import VISITS_A_RESIDENT

_NSSP = {COVID: "covid", "influenza": "influenza", "rsv": "rsv"}
_NHSN = {COVID: "c19", "influenza": "flu", "rsv": "rsv"}
_HUB = _NHSN | {COVID: "covid"}

_ADMITTED_A_PERCENT = {COVID: 2.6e-5, "influenza": 2.0e-5, "rsv": 3.8e-5}
"""Of residents in a week, for each percent of visits."""
_WEEKS_IN_HOSPITAL, _IN_INTENSIVE_CARE = 0.68, 0.15
_RESIDENTS_A_HOSPITAL, _BEDS_A_RESIDENT, _ICU_SHARE_OF_BEDS = 70_000, 0.002, 0.14
_REPORTING, _VOLUNTEERING = 0.97, 0.4
_LATE = (0.01, 0.025, 0.07)
"""The shares of admissions that a release still lacks in its last weeks."""
_SPECIMENS_A_RESIDENT = 1.2e-4
_POSITIVE_ODDS_A_PERCENT = {COVID: 0.085, "influenza": 0.07, "rsv": 0.15}


class Feeds:
    def __init__(self, winter: Winter, random: np.random.Generator) -> None:
        self._winter, self._random = winter, random
        residents = winter.places[["residents"]].to_numpy()
        self._residents = winter.places.groupby("state")[["residents"]].sum()
        self._visits = random.poisson(residents * VISITS_A_RESIDENT, winter.percents[COVID].shape) + 1
        self._ill = {
            virus: random.binomial(self._visits, winter.seen(virus, VISITS) / 100) for virus in VIRUSES
        }
        self._hospitals = np.ceil(self._residents.to_numpy() / _RESIDENTS_A_HOSPITAL).astype(int) + 5
        self._shape = (len(self._residents), len(winter.weeks))
        self._heard = {
            disease: np.maximum(
                random.binomial(self._hospitals, np.where(self._is_voluntary(disease), _VOLUNTEERING, 1)), 1
            )
            for disease in VOLUNTARY
        }
        self._answering = random.normal(_REPORTING, 0.006, self._shape).clip(0, 1)
        self._admitted = {}
        for virus in VIRUSES:
            due = winter.by_state(residents * _ADMITTED_A_PERCENT[virus] * winter.seen(virus, ADMISSIONS))
            severity = random.lognormal(0, 0.15, self._hospitals.shape) * random.lognormal(
                0, 0.035, due.shape
            )
            self._admitted[virus] = random.poisson(due * severity * self._share_heard(virus))
        self._lateness = random.gamma(4, 1 / 4, self._shape)

    def emergency_visits(self) -> pd.DataFrame:
        """NSSP's weekly file for the state. A county carries the figures of its service area."""
        winter, counties = self._winter, self._winter.counties
        served = counties["place"].to_numpy()
        columns = {}
        for virus, word in _NSSP.items():
            local = 100 * self._ill[virus][served] / self._visits[served]
            whole = self._state_percents(virus)[self._residents.index == winter.state]
            columns[f"percent_visits_{word}"] = np.vstack([whole, local]).round(2)
        labels = {
            "geography": full_name(winter.state),
            "county": ["All", *map(short_names(winter.state).get, counties.index)],
            "hsa": ["All", *winter.places["name"].iloc[served]],
            "fips": [unallocated(winter.state), *counties.index],
        }
        # No verdict is put in CDC's mouth. The empty columns tell the reader that a zero is a true one.
        trends = {f"ed_trends_{word}": "" for word in _NSSP.values()}
        return self._rows("week_end", labels, columns).assign(**trends)

    def hospitals(self) -> pd.DataFrame:
        """NHSN's weekly file for the state, in its latest release."""
        columns, newest = {}, self._winter.weeks.get_loc(self._winter.last)
        patients = np.zeros(self._shape)

        def add(name: str, counts: Floats, disease: str) -> None:
            heard = (self._hospitals * self._share_heard(disease)).round()
            columns[name], columns[f"{name}hosprep"] = counts.round().astype(int), heard.astype(int)
            columns[f"{name}perchosprep"] = (100 * heard / self._hospitals).round(2)

        for virus, word in _NHSN.items():
            add(f"totalconf{word}newadm", self._as_released(virus, newest), virus)
            in_bed = self._admitted[virus] * _WEEKS_IN_HOSPITAL
            add(f"totalconf{word}hosppats", in_bed, virus)
            patients += in_bed
        beds = self._residents.to_numpy() * _BEDS_A_RESIDENT * self._share_heard(NO_DISEASE)
        for name, share, usual, by_viruses in (
            ("numinptbeds", 1, 0.745, patients),
            ("numicubeds", _ICU_SHARE_OF_BEDS, 0.7, patients * _IN_INTENSIVE_CARE),
        ):
            # Planned stays are put off over Christmas.
            others = self._random.normal(usual, 0.006, self._shape) - 0.06 * self._winter.christmas
            columns[name] = (beds * share).round().astype(int)
            add(f"{name}occ", np.minimum(beds * share * others + by_viruses, beds * share), NO_DISEASE)
        is_own = self._residents.index == self._winter.state
        labels = {"jurisdiction": [states()[self._winter.state].postal]}
        return self._rows("weekendingdate", labels, {name: each[is_own] for name, each in columns.items()})

    def releases(self) -> pd.DataFrame:
        """A forecast hub's time series, for every state. Each release but the first has only the weeks it revises."""
        weeks, parts = self._winter.weeks, []
        last = len(weeks[weeks <= self._winter.last]) - 1
        labels = {"location": self._residents.index}
        for virus, word in _HUB.items():
            shares = (self._state_percents(virus) / 100).round(4)
            for newest in range(last - RELEASES + 1, last + 1):
                kept = slice(0 if newest == last - RELEASES + 1 else newest - len(_LATE), newest + 1)
                for target, values in (
                    ("hosp", self._as_released(virus, newest)),
                    ("prop ed visits", shares),
                ):
                    rows = self._rows("target_end_date", labels, {"observation": values}, kept)
                    as_of = f"{weeks[newest] + RELEASED_AFTER:%Y-%m-%d}"
                    parts.append(rows.assign(target=f"wk inc {word} {target}", as_of=as_of))
        return pd.concat(parts)

    def laboratories(self) -> pd.DataFrame:
        """FluView's clinical laboratories. Type B comes late in the season."""
        winter, (positive, tests) = self._winter, self._tested("influenza")
        type_b = self._random.binomial(positive, np.where(winter.weeks.month.isin([2, 3, 4, 5]), 0.35, 0.06))
        counts = {"TOTAL A": positive - type_b, "TOTAL B": type_b}
        shares = {"POSITIVE": positive, "A": positive - type_b, "B": type_b}
        percents = {f"PERCENT {name}": (100 * each / tests).round(2) for name, each in shares.items()}
        labels = {"REGION TYPE": "States", "REGION": [full_name(winter.state)]}
        rows = self._rows("week", labels, {"TOTAL SPECIMENS": tests, **counts, **percents})
        wednesdays = (pd.to_datetime(rows.pop("week")) - pd.Timedelta(days=3)).dt
        return rows.assign(YEAR=wednesdays.year, WEEK=(wednesdays.day_of_year + 6) // 7)

    def own_tests(self) -> pd.DataFrame:
        """The department's own laboratory results, for the two viruses that FluView lacks."""
        labels, parts = {"state": [states()[self._winter.state].postal]}, []
        for virus in (COVID, "rsv"):
            columns = dict(zip(("new_positive_tests", "new_tests"), self._tested(virus), strict=True))
            parts.append(self._rows("week_ending", labels, columns).assign(disease=DISEASES[virus]))
        return pd.concat(parts)

    def _tested(self, virus: str) -> tuple[np.ndarray, np.ndarray]:
        """The state's positive specimens, and all of them. More people are tested while influenza is about."""
        is_own = self._residents.index == self._winter.state
        usual = self._residents.to_numpy()[is_own] * _SPECIMENS_A_RESIDENT
        tests = self._random.poisson(usual * (1 + self._state_percents("influenza")[is_own] / 3)) + 1
        odds = _POSITIVE_ODDS_A_PERCENT[virus] * self._state_percents(virus)[is_own]
        return self._random.binomial(tests, odds / (1 + odds)), tests

    def _state_percents(self, virus: str) -> Floats:
        return (
            100 * (self._winter.by_state(self._ill[virus]) / self._winter.by_state(self._visits)).to_numpy()
        )

    def _is_voluntary(self, disease: str) -> Booleans:
        return overlaps(self._winter.weeks.to_numpy(), VOLUNTARY[disease])

    def _share_heard(self, disease: str) -> Floats:
        return self._heard[disease] / self._hospitals * self._answering

    def _as_released(self, virus: str, newest: int) -> Floats:
        missing = np.zeros(len(self._winter.weeks))
        missing[newest + 1 - len(_LATE) : newest + 1] = _LATE
        return (self._admitted[virus] * (1 - missing * self._lateness)).round()

    def _rows(
        self, dated: str, labels: Mapping[str, object], columns: dict[str, Floats], kept: slice | None = None
    ) -> pd.DataFrame:
        """From arrays of places × weeks, a row for each place and reported week."""
        weeks = self._winter.weeks
        kept = kept or slice(0, (weeks <= self._winter.last).sum())
        places = pd.DataFrame(labels)
        rows = places.loc[places.index.repeat(len(weeks[kept]))].reset_index(drop=True)
        rows.insert(0, dated, np.tile(weeks[kept].strftime("%Y-%m-%d"), len(places)))
        return rows.assign(**{name: values[:, kept].ravel() for name, values in columns.items()})
