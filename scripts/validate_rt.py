"""Measure the transmission methods against known answers.

Run from the repository's root: python -m scripts.validate_rt
The simulated part needs no data. The rest reads the reference folder, and is skipped without it.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import EARLIER_PRESET, load_scenario
from indicators.arrays import Booleans, Floats
from indicators.transmission import (
    Caveat,
    RtSeries,
    TransmissionParameters,
    check_line_list,
    rt_from_counts,
    rt_from_line_list,
)
from indicators.transmission.onsets import OnsetImputer, day_numbers
from sim import build_population, simulate
from tests.indicators.transmission.branching import observe
from tests.indicators.transmission.real_data import read_onset_curves, read_sierra_leone
from tests.reference import reference_folder

PARAMETERS = TransmissionParameters()
HIDDEN_ONSETS = 0.41
TRACED = 0.10
LAST_DAYS = 14
SEED = 2  # `method_relative_sd` was chosen with 11, so these runs are held out
RUNS = [  # preset, scenario and the day to which the list runs
    (preset, scenario, as_of)
    for preset in ("as-stated", EARLIER_PRESET.stem)
    for scenario, as_of in (("sc", date(2020, 6, 1)), ("s1", date(2020, 7, 13)), ("s9", date(2020, 8, 20)))
]
LISTS = {  # whether a list holds those without symptoms, and whether it says who was infected elsewhere
    "every infection": (True, True),
    "symptomatic only": (False, True),
    "symptomatic, imports unmarked": (False, False),
}


def score(series: RtSeries, truth: Floats, windows: Booleans, corrected: bool) -> pd.DataFrame:
    """One row for each of these windows that has no caveat."""
    ends = (
        (series.corrected, series.corrected_lower, series.corrected_upper)
        if corrected
        else (series.mean, series.lower, series.upper)
    )
    chosen = windows & (series.caveat == Caveat.NONE) & ~np.isnan(truth)
    mean, lower, upper = (values[chosen] for values in ends)
    actual = truth[chosen]
    return pd.DataFrame({"error": mean - actual, "covered": (lower <= actual) & (actual <= upper)})


def table(scores: dict[Any, pd.DataFrame], names: list[str], by: list[str]) -> str:
    rows = pd.concat(scores, names=names)
    summary = rows.assign(absolute=rows["error"].abs()).groupby(by, sort=False)
    return summary.agg(
        windows=("error", "size"),
        bias=("error", "mean"),
        mean_absolute_error=("absolute", "mean"),
        coverage=("covered", "mean"),
    ).to_string(float_format="{:.3f}".format)


def simulated_infections() -> Iterator[tuple[str, date, pd.DataFrame]]:
    """Each run's preset, last day and infected residents, with how many each went on to infect."""
    population = build_population(built_in_census("GA"), scale=10)
    for number, (preset, name, as_of) in enumerate(RUNS):
        scenario = load_scenario(name, EARLIER_PRESET if preset == EARLIER_PRESET.stem else preset)
        record = simulate(population, scenario, SEED, number, record=True).record
        assert record is not None
        # Those without symptoms are dated by when they would have begun.
        onset = record["onset"].fillna(
            record["infectious"] + pd.Timedelta(days=scenario.disease.transition_days)
        )
        infections = record.assign(
            symptomatic=record["onset"].notna(),
            onset=onset.dt.normalize(),
            county=record["county"].astype(str),
            infected=record["infector"].value_counts().reindex(record.index, fill_value=0),
        )
        yield preset, as_of, infections[record["county"].notna() & (onset.dt.date <= as_of)]


def line_list(infections: pd.DataFrame, everyone: bool, imports_marked: bool) -> pd.DataFrame:
    listed = infections if everyone else infections[infections["symptomatic"]]
    first_day = listed["onset"].min()
    truth = pd.DataFrame(
        {
            "day": (listed["onset"] - first_day).dt.days.to_numpy(),
            "area": listed["county"].to_numpy(),
            "infector": listed.index.get_indexer(listed["infector"].fillna(-1)),
        }
    )
    random = np.random.default_rng(SEED)
    cases = observe(truth, random, hidden_onsets=HIDDEN_ONSETS, traced=TRACED, first_day=first_day)
    return cases.assign(imported=listed["infector"].isna().to_numpy()) if imports_marked else cases


def true_reproduction(infections: pd.DataFrame, areas: tuple[str, ...], days: pd.DatetimeIndex) -> Floats:
    """Mean offspring of all infections in each window, listed or not: `areas` (the state last) × days."""
    grouped = infections.groupby(["onset", "county"])["infected"]
    sums = []
    for daily in (grouped.sum(), grouped.size()):
        wide = daily.unstack(fill_value=0).reindex(days, fill_value=0)
        wide[areas[-1]] = wide.sum(axis=1)
        sums.append(wide[list(areas)].rolling(PARAMETERS.window_days, min_periods=1).sum())
    return (sums[0] / sums[1]).to_numpy().T


def score_list(cases: pd.DataFrame, infections: pd.DataFrame, as_of: date) -> pd.DataFrame:
    checked = check_line_list(cases, as_of=as_of)
    result = rt_from_line_list(checked)
    print(f"  {len(checked.cases):,} cases, R-hat {result.r_hat:.3f}", flush=True)
    days = pd.date_range(result.first_day, as_of)
    truth, case = true_reproduction(infections, result.areas, days), result.rt.case
    is_state = (np.array(result.areas) == result.areas[-1])[:, None]
    last = np.arange(len(days)) >= len(days) - LAST_DAYS
    scores = {
        (level, label): score(case, truth, rows & windows, corrected)
        for level, rows in (("counties", ~is_state), ("state", is_state))
        for label, windows, corrected in (
            ("final", ~case.provisional, False),
            ("last two weeks, plain", last, False),
            ("last two weeks, corrected", last, True),
        )
    }
    return pd.concat(scores, names=["level", "estimate"])


def validate_on_the_simulator() -> None:
    scores = {}
    for preset, as_of, infections in simulated_infections():
        print(f"{preset}, to {as_of}")
        for name, contents in LISTS.items():
            scores[preset, as_of, name] = score_list(line_list(infections, *contents), infections, as_of)
    names = ["preset", "as_of", "list"]
    print(table(scores, names, ["list", "level", "estimate"]))
    print("\nBy preset, final estimates only")
    final = {run: rows.xs("final", level="estimate") for run, rows in scores.items()}
    print(table(final, names, ["preset", "list", "level"]))


def validate_imputation(folder: Path) -> None:
    cases, random = read_sierra_leone(folder), np.random.default_rng(1)
    hidden = random.random(len(cases)) < HIDDEN_ONSETS
    checked = check_line_list(cases.assign(onset=cases["onset"].mask(hidden)), as_of=cases["specimen"].max())
    truth = day_numbers(cases["onset"], checked)[hidden]
    test_date_error = np.abs(day_numbers(cases["specimen"], checked)[hidden] - truth).mean()
    print(f"{hidden.sum():,} of {len(cases):,} hidden; the specimen date is off by {test_date_error:.2f}")
    single_line = replace(PARAMETERS, delays=replace(PARAMETERS.delays, days_per_segment=None))
    for label, parameters in (("bending trend", PARAMETERS), ("single line", single_line)):
        imputer = OnsetImputer(checked, parameters)
        drawn = np.array([imputer.draw(random)[hidden] for _ in range(400)])
        lower, upper = np.quantile(drawn, PARAMETERS.tails, axis=0)
        error = pd.Series(drawn.mean(axis=0) - truth)
        monthly = error.groupby(cases["specimen"][hidden].dt.to_period("M").to_numpy()).transform("mean")
        coverage = np.mean((lower <= truth) & (truth <= upper))
        print(
            f"{label}: bias {error.mean():+.2f}, mean absolute error {error.abs().mean():.2f},"
            f" mean absolute bias by month {monthly.abs().mean():.2f}, coverage {coverage:.3f}"
        )


def validate_correction(folder: Path) -> None:
    """Cut Georgia's onset curves every two weeks, and compare with what the later days made of them."""
    counts = read_onset_curves(folder).to_numpy(float)
    final = rt_from_counts(counts, by_onset=True).case
    scores = {}
    for days in range(60, int((~final.provisional[0]).sum()), LAST_DAYS):
        # These curves were published long after the cut, so its last days are complete.
        case = rt_from_counts(counts[:, :days], by_onset=False).case
        last = np.arange(days) >= days - LAST_DAYS
        for label in ("plain", "corrected"):
            scores[days, label] = score(case, final.mean[:, :days], last, label == "corrected")
    print(table(scores, ["cut", "estimate"], ["estimate"]))


def main() -> None:
    print(f"Simulated Georgia: {HIDDEN_ONSETS:.0%} of onsets and {1 - TRACED:.0%} of links hidden")
    validate_on_the_simulator()
    folder = reference_folder()
    if not folder.is_dir():
        print("\nThe reference data are absent: set STATEPULSE_TEST_DATA to run the rest.")
        return
    print("\nOnset imputation in Sierra Leone, in days")
    validate_imputation(folder)
    print("\nThe last two weeks of Georgia's county curves, against their final estimates")
    validate_correction(folder)


if __name__ == "__main__":
    main()
