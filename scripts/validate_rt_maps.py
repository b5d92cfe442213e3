"""Measure the intervals that the county maps and charts show, from counts and line lists, by cases in the week.

Run from the repository's root: python -m scripts.validate_rt_maps
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from app.subjects.transmission.tables.names import CASE, INSTANT, Estimated, rt_table
from indicators.arrays import Floats, divide
from indicators.transmission import Rt, check_line_list, rt_from_counts, rt_from_line_list
from indicators.transmission.parameters import DEFAULTS
from indicators.transmission.windows import lagged_sum, window_sum
from scripts.validate_rt import SEED, line_list, simulated_infections, table
from tests.indicators.transmission.branching import FIRST_DAY, grow, observe
from tests.indicators.transmission.real_data import STUDY_END, read_onset_curves
from tests.reference import reference_folder

SIZES = {"under 4": 0, "4 to 10": 4, "11 to 50": 11, "over 50": 51}
LONGEST_LIST = 60_000
"""Larger lists take minutes, and have few small counties."""
DAYS, AREAS, SEEDS, BRANCHING_RUNS, FOUND = 120, 60, 240, 4, 0.5


@dataclass(frozen=True)
class Epidemic:
    """Frames are counties × days."""

    counts: pd.DataFrame
    cases: pd.DataFrame
    truth: dict[str, pd.DataFrame]


def by_day(county: pd.Series, onset: pd.Series, like: pd.DataFrame, weights: object = 1.0) -> Floats:
    sums = pd.DataFrame({"county": county, "onset": onset, "weight": weights}).groupby(["county", "onset"])
    return sums["weight"].sum().unstack().reindex_like(like).fillna(0).to_numpy(float)


def epidemic(
    infections: pd.DataFrame, cases: pd.DataFrame, like: pd.DataFrame, caused: Floats | None = None
) -> Epidemic:
    """Truths rest on all infections, `found` or not. `caused` is by the infector's county and the later onset."""
    county, onset, window = infections["county"], infections["onset"], DEFAULTS.window_days
    everyone, offspring = by_day(county, onset, like), by_day(county, onset, like, infections["infected"])
    weights = DEFAULTS.interval.weights()
    caused = lagged_sum(offspring, weights, 1) if caused is None else caused
    truth = {
        CASE: divide(window_sum(offspring, window), window_sum(everyone, window)),
        INSTANT: divide(window_sum(caused, window), window_sum(lagged_sum(everyone, weights, 1), window)),
    }
    counts = pd.DataFrame(by_day(county, onset, like, infections["found"]), like.index, like.columns)
    return Epidemic(
        counts, cases, {name: pd.DataFrame(each, like.index, like.columns) for name, each in truth.items()}
    )


def agent_model() -> Iterator[Epidemic]:
    """The truth is what happened. Only those with symptoms are found, and no import is marked."""
    for _, as_of, infections in simulated_infections():
        days = pd.date_range(infections["onset"].min(), as_of)
        like = pd.DataFrame(index=sorted(set(infections["county"])), columns=days)
        source = infections["infector"].map(infections["county"])
        yield epidemic(
            infections.assign(found=infections["symptomatic"]),
            line_list(infections, everyone=False, imports_marked=False),
            like,
            by_day(source, infections["onset"], like),
        )


def branching() -> Iterator[Epidemic]:
    """The truth is the Rt that was set, which swings between 0.7 and 1.5. Half of the cases are found."""
    for random in np.random.default_rng(SEED).spawn(BRANCHING_RUNS):
        set_rt = 1.1 + 0.4 * np.sin(2 * np.pi * (np.arange(DAYS) / 80 + random.random()))
        grown = grow(random, set_rt.item, days=DAYS, areas=AREAS, seeds=SEEDS)
        grown = grown[grown["day"] < DAYS]
        found = random.random(len(grown)) < FOUND
        days = pd.date_range(FIRST_DAY, periods=DAYS)
        county = grown["area"].astype(str).str.zfill(3)
        infections = pd.DataFrame(
            {"county": county, "onset": days[grown["day"]], "infected": set_rt[grown["day"]], "found": found}
        )
        like = pd.DataFrame(index=sorted(set(county)), columns=days)
        yield epidemic(infections, observe(grown, random)[found], like)


def shown(
    rt: Rt, areas: pd.Index, days: pd.DatetimeIndex, is_from_counts: bool = False
) -> dict[str, pd.DataFrame]:
    """The tables that pages draw, by area and date."""
    none = np.zeros(rt.cases.shape, dtype=int)
    tables = Estimated(areas, days, rt, none == 0, none, none > 0, is_from_counts=is_from_counts).tables()
    return {
        measure: tables[rt_table(measure)].astype({"area": str}).set_index(["area", "date"])
        for measure in (CASE, INSTANT)
    }


def from_counts(counts: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return shown(rt_from_counts(counts, by_onset=False), counts.index, pd.DatetimeIndex(counts.columns), True)


def estimates(run: Epidemic) -> Iterator[tuple[str, dict[str, pd.DataFrame]]]:
    yield "counts", from_counts(run.counts)
    if len(run.cases) <= LONGEST_LIST:
        last_day = pd.DatetimeIndex(run.counts.columns)[-1].date()
        result = rt_from_line_list(check_line_list(run.cases, as_of=last_day))
        yield "line list", shown(result.rt, pd.Index(result.areas), pd.date_range(result.first_day, last_day))


def score(rows: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    rows = rows.assign(truth=truth.stack().rename_axis(["area", "date"])).dropna(subset=["estimate", "truth"])
    size = pd.cut(rows["cases"], [*SIZES.values(), np.inf], right=False, labels=list(SIZES))
    covered = rows["truth"].between(rows["estimate_lower"], rows["estimate_upper"])
    return pd.DataFrame({"cases": size, "error": rows["estimate"] - rows["truth"], "covered": covered})


def share_drawn() -> None:
    curves = read_onset_curves(reference_folder()).astype(float)
    tables = from_counts(curves)
    for measure, rows in tables.items():
        spring = rows.loc[(slice(None), slice("2020-03-01", STUDY_END)), :]
        drawn, has_cases = spring["estimate"].notna(), spring["cases"] > 0
        print(
            f"{measure}: {drawn.mean():.1%} of county-days, {drawn[has_cases].mean():.1%} of those with cases"
        )


def main() -> None:
    for title, runs in (("Branching process", branching()), ("Agent model", agent_model())):
        scores = {
            (measure, source, number): score(rows, run.truth[measure])
            for number, run in enumerate(runs)
            for source, tables in estimates(run)
            for measure, rows in tables.items()
        }
        print(title, table(scores, ["measure", "source", "run"], ["measure", "source", "cases"]), sep="\n")
    if reference_folder().is_dir():
        print(f"Drawn on Georgia's onset curves, March 1 to {STUDY_END}")
        share_drawn()


if __name__ == "__main__":
    main()
