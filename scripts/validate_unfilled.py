"""Both errors of leaving out unfilled days: false declines, and real falls called late.

Real curves are cut at many dates, and their tails thinned by simulated reporting delays. The settings were
chosen with `--tuning`, on the states with an odd code and Georgia's onset curves; the figures reported are of the rest.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from indicators.arrays import Booleans, Floats, Integers
from indicators.completeness import (
    RULES,
    CompletenessRules,
    Dating,
    completeness_from_versions,
    periods_short_of_complete,
    unfilled_periods,
)
from indicators.quality import WEEK, has_rhythm
from indicators.trajectory import CASES, Status, trajectory
from tests.reference import reference_folder

LAGS = np.arange(60)
DELAYS = {
    "60% on the day, then 85%, 95%": np.r_[0.6, 0.85, 0.95, np.ones(len(LAGS) - 3)],
    "gamma, mean 2 days": stats.gamma.cdf(LAGS + 1, 2, scale=1),
    "gamma, mean 4 days": stats.gamma.cdf(LAGS + 1, 3, scale=4 / 3),
    "lognormal, median 5 days": stats.lognorm.cdf(LAGS + 1, 0.6, scale=5),
    "gamma, mean 8 days": stats.gamma.cdf(LAGS + 1, 3, scale=8 / 3),
}
"""The share of a day's cases that is in by each lag."""
FIRST_CUT, LAST_CUT = 90, 720
GROWING = 1.1
"""A complete week against the one before."""
REAL_FALL_DAYS = 14
EARLIER_LOADS = (3, 7, 10, 14)
"""Their ages in days."""


def curves(tuning: bool) -> dict[str, list[Floats]]:
    """Complete daily cases: by report date, which is rough, and by onset or diagnosis, which is smooth."""
    folder = reference_folder()
    states = pd.read_csv(folder / "feeds/nyt/us-states.csv.gz", dtype={"fips": str})
    by_report = [
        rows["cases"].diff().clip(lower=0).to_numpy()[1:LAST_CUT]
        for code, rows in states.groupby("fips")
        if int(code) < 60 and int(code) % 2 == tuning
    ]
    if tuning:
        table = pd.read_csv(folder / "feeds/georgia_dph/epicurve_symptom_date.csv.gz")
        groups = [rows["cases"] for _, rows in table.sort_values("symptom date").groupby("county")]
    else:
        table = pd.read_csv(folder / "departments/ca_covid19cases_test.csv.gz").dropna(subset="date")
        groups = [rows["cases"] for _, rows in table.sort_values("date").groupby("area")]
    # The files' own ends are unfilled, and are dropped.
    largest = sorted(groups, key=lambda cases: -cases.sum())[:20]
    return {"report": by_report, "event": [each.to_numpy(float)[:-35] for each in largest]}


def declines(new: Floats, *, whole_weeks: bool = True) -> Booleans:
    """As pages call them, for rows of daily counts. A decline does not depend on the population."""
    cumulative, population = np.cumsum(new, axis=1), np.full(len(new), 1e6)
    status = trajectory(cumulative, population).status
    if whole_weeks:
        weekly = trajectory(cumulative, population, replace(CASES, whole_weeks=True)).status
        status = np.where(has_rhythm(new), weekly, status)
    return status == Status.SUSTAINED_DECLINE


def thinned(new: Floats, delay: Floats, ages: tuple[int, ...], random: np.random.Generator) -> list[Floats]:
    """The series as it stood so many days before its end, the latest first. Reports only ever add."""
    versions, held, held_share = [], new.astype(int), np.ones(len(new))
    for age in ages:
        lag = np.arange(len(new))[::-1] - age
        share = np.where(lag < 0, 0, delay[np.clip(lag, 0, len(delay) - 1)] / delay[-1])
        held = random.binomial(held, np.divide(share, held_share, out=share.copy(), where=held_share > 0))
        held_share = share
        versions.append(held[: len(new) - age].astype(float))
    return versions


def false_declines(group: list[Floats], step: int, rules: CompletenessRules) -> Iterator[dict[str, object]]:
    random = np.random.default_rng(0)
    whole = np.array(
        [each[cut - FIRST_CUT : cut] for each in group for cut in range(FIRST_CUT, len(each), step)]
    )
    whole = whole[whole[:, -14:].sum(axis=1) >= 50]
    growing = whole[:, -WEEK:].sum(axis=1) > GROWING * whole[:, -2 * WEEK : -WEEK].sum(axis=1)
    truth, rows = declines(whole), np.arange(len(whole))
    for name, delay in DELAYS.items():
        versions = [thinned(each, delay, (0, *EARLIER_LOADS), random) for each in whole]
        cut = np.array([each[0] for each in versions])
        called = declines(cut)
        left_out: dict[str, Integers] = {
            "nothing left out": np.zeros(len(cut), int),
            "bare date": np.array([unfilled_periods(each, "unknown", rules=rules) for each in cut]),
            "stated basis": np.array([unfilled_periods(each, _basis(delay), rules=rules) for each in cut]),
            "earlier loads": np.array([_by_triangle(each, rules) for each in versions]),
        }
        for known, days in left_out.items():
            ours, complete = called[rows, -1 - days], truth[rows, -1 - days]
            yield {
                "delay": name,
                "known": known,
                "cuts": len(cut),
                "days left out": days.mean(),
                "excess, points": 100 * (ours.mean() - complete.mean()),
                "false, %": 100 * (ours & ~complete).mean(),
                "excess if growing": 100 * (ours[growing].mean() - complete[growing].mean()),
            }


def _basis(delay: Floats) -> Dating:
    return "specimen" if delay[3] > 0.85 else "onset"


def _by_triangle(versions: list[Floats], rules: CompletenessRules) -> int:
    shares = completeness_from_versions(versions[1:], versions[0], rules=rules)
    if shares is None:
        return unfilled_periods(versions[0], "unknown", rules=rules)
    return periods_short_of_complete(shares, rules=rules)


def late_calls(group: list[Floats], rules: CompletenessRules) -> Iterator[dict[str, object]]:
    """A real fall is 14 days in a row of sustained decline. Each day's file is judged as it then stood."""
    datings: tuple[Dating, ...] = ("report", "unknown", "specimen", "onset")
    late: dict[Dating, list[int]] = {dating: [] for dating in datings}
    for curve in group:
        (falling,) = declines(curve[None])
        for start in range(FIRST_CUT, len(falling) - 2 * rules.longest_days):
            if falling[start : start + REAL_FALL_DAYS].all() and not falling[start - 1]:
                for dating in datings:
                    calls = (
                        day - unfilled_periods(curve[: day + 1], dating, rules=rules) >= start
                        for day in range(start, start + rules.longest_days + 1)
                    )
                    late[dating].append(next(days for days, called in enumerate(calls) if called))
    for dating, days in late.items():
        ends = [each[:cut] for each in group for cut in range(FIRST_CUT, len(each), 29)]
        yield {
            "dates": dating,
            "falls": len(days),
            "called late": np.count_nonzero(days),
            "mean days late": np.mean(days),
            "most": max(days),
            "ends left out, %": 100 * np.mean([unfilled_periods(e, dating, rules=rules) > 0 for e in ends]),
        }


def rhythm(group: list[Floats]) -> dict[str, object]:
    """What comparing whole weeks does: how often a decline is called or dropped, and how late a fall is."""
    turns, late = np.zeros(2), []
    for curve in group:
        (cdc,), (ours,) = (declines(curve[None], whole_weeks=each) for each in (False, True))
        turns += [np.count_nonzero(np.diff(each)) for each in (cdc, ours)]
        for start in range(FIRST_CUT, len(cdc) - REAL_FALL_DAYS):
            if cdc[start : start + REAL_FALL_DAYS].all() and not cdc[start - 1] and ours[start:].any():
                late.append(ours[start:].argmax())
    return {
        "turns, CDC": turns[0],
        "turns, whole weeks": turns[1],
        "median days late": np.median(late),
        "mean days late": np.mean(late),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true", help="use the curves on which settings were chosen")
    parser.add_argument("--step", type=int, default=11, help="days between cuts")
    options = parser.parse_args()
    for kind, group in curves(options.tuning).items():
        print(f"\n{len(group)} real curves by {kind} date, with simulated delays")
        for rows in (false_declines(group, options.step, RULES), late_calls(group, RULES), [rhythm(group)]):
            print(pd.DataFrame(rows).round(2).to_string(index=False), end="\n\n")


if __name__ == "__main__":
    main()
