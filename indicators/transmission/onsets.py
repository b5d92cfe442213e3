"""Draw the missing onsets of a line list, and compare the delays drawn with those observed."""

import numpy as np
import pandas as pd

from indicators.arrays import Floats, Integers
from indicators.compiling import compiled
from indicators.transmission.delays import DelayModel, fit_delay_model
from indicators.transmission.line_list import LineList
from indicators.transmission.parameters import DEFAULTS, TransmissionParameters

TESTS = ("specimen", "report")  # in order of preference: the delay to the specimen is the steadier
_COMPARISON_DRAWS = 10


def day_numbers(dates: pd.Series, line_list: LineList) -> Floats:
    """Days after the list's last day, so 0 or less. NaN is missing."""
    return (dates - pd.Timestamp(line_list.as_of)).dt.days.to_numpy(float, na_value=np.nan)


class OnsetImputer:
    """Both delay models of a line list. Onsets are `day_numbers`.

    `imputed` are the rows whose onsets are drawn. Where a case has no onset and no model could be fitted to
    its dates, its specimen or report date stands in, and `stand_ins` counts it.
    """

    def __init__(self, line_list: LineList, parameters: TransmissionParameters) -> None:
        self.longest = line_list.limits.longest_delay_days
        onset = day_numbers(line_list.cases["onset"], line_list)
        tests = {name: day_numbers(line_list.cases[name], line_list) for name in TESTS}
        self.known = ~np.isnan(onset)
        self.models: dict[str, DelayModel] = {}
        self._model_days: dict[str, Integers] = {}
        self._chance_row = np.full(len(onset), -1)
        latest = onset.copy()
        for name, test in tests.items():
            usable = (test >= onset) & (test <= onset + self.longest)
            days, delays = test[usable].astype(int), (test - onset)[usable].astype(int)
            if model := fit_delay_model(days, delays, parameters.delays):
                wanting = np.isnan(latest) & ~np.isnan(test)
                latest[wanting] = test[wanting]
                distinct, row = np.unique(test[wanting].astype(int), return_inverse=True)
                self._chance_row[wanting] = row + sum(map(len, self._model_days.values()))
                self.models[name], self._model_days[name] = model, distinct
        self.stand_ins = int(np.isnan(latest).sum())
        for test in tests.values():
            latest = np.where(np.isnan(latest), test, latest)
        self.latest = latest.astype(np.int64)  # the onset itself, or the day from which a delay is taken
        self.imputed = np.flatnonzero(self._chance_row >= 0)

    def draw(self, random: np.random.Generator) -> Integers:
        """Every case's onset, with the missing ones drawn from the delay models alone."""
        onsets = self.latest.copy()
        self.redraw(onsets, self.imputed, self.draw_chances(random), random)
        return onsets

    def draw_chances(self, random: np.random.Generator) -> Floats:
        """The delay distributions for one imputation, which carries the models' own uncertainty."""
        tables = [
            model.draw_chances(self._model_days[name], self.longest, random)
            for name, model in self.models.items()
        ]
        return np.vstack([np.empty((0, self.longest + 1)), *tables])

    def redraw(self, onsets: Integers, cases: Integers, chances: Floats, random: np.random.Generator) -> None:
        """Draw the onsets of these imputed cases afresh, in place."""
        _draw(onsets, cases, self.latest, self._chance_row, chances, random.random(len(cases)))

    def redraw_linked(
        self,
        onsets: Integers,
        contacts: "Contacts",
        likelihood: Floats,
        chances: Floats,
        random: np.random.Generator,
    ) -> None:
        """One Gibbs sweep, in place. `likelihood` is of a link's interval, centred on 0 and level beyond."""
        _draw_given_contacts(
            onsets,
            contacts.cases,
            self.latest,
            self._chance_row,
            chances,
            random.random(len(contacts.cases)),
            contacts.starts,
            contacts.others,
            contacts.signs,
            likelihood,
        )


class Contacts:
    """For each imputed case with links, its contacts: sign 1 for its primary and −1 for its secondaries."""

    def __init__(self, primary: Integers, secondary: Integers, imputed: Integers) -> None:
        own, other = np.concatenate([secondary, primary]), np.concatenate([primary, secondary])
        order = np.argsort(own, kind="stable")
        order = order[np.isin(own[order], imputed)]
        self.cases, starts = np.unique(own[order], return_index=True)
        self.starts = np.append(starts, len(order))
        self.others = other[order]
        self.signs = np.where(order < len(primary), 1, -1)


def compare_delays(
    line_list: LineList, *, seed: int = 1, parameters: TransmissionParameters = DEFAULTS
) -> pd.DataFrame:
    """Observed against imputed delays in days, as in the appendix's Figure 2.

    One row for each `delay` (specimen or report), `onsets` (observed or imputed) and `week_end` (a Saturday),
    with `cases`, `mean`, `p10` and `p90`. The last three are NaN where they would describe too few people.
    """
    imputer = OnsetImputer(line_list, parameters)
    random = np.random.default_rng(seed)
    drawn = np.stack([imputer.draw(random)[imputer.imputed] for _ in range(_COMPARISON_DRAWS)])
    known = np.flatnonzero(imputer.known)
    rows = []
    for name in TESTS:
        dates = line_list.cases[name]
        test = day_numbers(dates, line_list)
        week_ends = dates + pd.to_timedelta((5 - dates.dt.day_of_week) % 7, unit="D")
        for kind, cases, onsets in (
            ("observed", known, imputer.latest[None, known]),
            ("imputed", imputer.imputed, drawn),
        ):
            weeks = week_ends.iloc[cases]
            for week_end, members in sorted(weeks.groupby(weeks).indices.items()):
                delays = test[cases[members]] - onsets[:, members]
                shown = len(members) >= parameters.fewest_shown
                summary = [delays.mean(), *np.percentile(delays, [10, 90])] if shown else [np.nan] * 3
                rows.append([name, kind, week_end, len(members), *summary])
    return pd.DataFrame(rows, columns=["delay", "onsets", "week_end", "cases", "mean", "p10", "p90"])


@compiled(nogil=True)
def _pick(chances: Floats, point: float) -> int:
    for index in range(len(chances) - 1):
        point -= chances[index]
        if point < 0:
            return index
    return len(chances) - 1


@compiled(nogil=True)
def _draw(
    onsets: Integers, cases: Integers, latest: Integers, rows: Integers, chances: Floats, uniform: Floats
) -> None:
    for index, case in enumerate(cases):
        onsets[case] = latest[case] - _pick(chances[rows[case]], uniform[index])


@compiled(nogil=True)
def _draw_given_contacts(
    onsets: Integers,
    cases: Integers,
    latest: Integers,
    rows: Integers,
    chances: Floats,
    uniform: Floats,
    starts: Integers,
    others: Integers,
    signs: Integers,
    likelihood: Floats,
) -> None:
    reach = len(likelihood) // 2
    posterior = np.empty(chances.shape[1])
    for index, case in enumerate(cases):
        prior, total = chances[rows[case]], 1.0
        for link in range(starts[index], starts[index + 1]):
            gap, scale, total = latest[case] - onsets[others[link]], 1 / total, 0.0
            for delay in range(len(posterior)):
                interval = min(max(signs[link] * (gap - delay), -reach), reach)
                # Rescaled at each link, or a case with many contacts would underflow.
                posterior[delay] = prior[delay] * scale * likelihood[reach + interval]
                total += posterior[delay]
            prior = posterior
        onsets[case] = latest[case] - _pick(posterior, uniform[index] * total)
