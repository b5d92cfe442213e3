"""Fits past seasons and scores them: python -m scripts.validate_season VINTAGES HUB_AVERTED [--virus V ...]

VINTAGES is the forecast hubs' admissions as known on each date (target, as_of, location, target_end_date,
observation), as Parquet. HUB_AVERTED is the Flu Scenario Modeling Hub's share averted by state, as CSV.
With --coverage, a file of vaccine coverage replaces the default in the seasons that it covers.
"""

import argparse
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

import statepulse
from app.geography.areas import require_state
from app.settings import Settings
from app.store.database import Store
from app.store.snapshot import Snapshot
from app.subjects.scenarios.facts import StateFacts
from app.subjects.scenarios.simulator.files import SEASON_PRESETS, load_season_preset, load_season_scenario
from app.subjects.scenarios.simulator.runner import season_map
from app.subjects.season.coverage import coverage_of
from sim import Population
from sim.season import Map, fit, run, season_population, season_weeks

STATES = ("CA", "TX", "GA", "WA", "OK", "NM", "VT", "WY")
SEASONS = (2024, 2025)
TARGETS = {"influenza": "wk inc flu hosp", "rsv": "wk inc rsv hosp", "covid19": "wk inc covid hosp"}
FIRST_MANDATORY_WEEK = "2024-11-09"


def known_on(vintages: pd.DataFrame, day: str, season: int) -> pd.Series:
    release = vintages[vintages["as_of"] == vintages["as_of"][vintages["as_of"] <= day].max()]
    counts = release.set_index("target_end_date")["observation"].dropna().sort_index()[FIRST_MANDATORY_WEEK:]
    return counts[counts.index.isin(season_weeks(season))]


def score(
    facts: StateFacts, population: Population, virus: str, vintages: pd.DataFrame, season: int, workers: Map
) -> Iterator[dict[str, Any]]:
    """Totals are of the weeks from October to May that all hospitals had to report."""
    preset, last = load_season_preset(virus), f"{vintages['as_of'].max():%Y-%m-%d}"
    final = known_on(vintages, last, season)[f"{season}-10" :]
    coverage = coverage_of(facts, virus, preset, season).shares
    for name, day in {"whole": last, "December": f"{season}-12-18", "January": f"{season + 1}-01-15"}.items():
        fitted = fit(
            population,
            preset,
            known_on(vintages, day, season),
            coverage,
            provisional=day != last,
            map=workers,
        )
        as_now = run(population, fitted, load_season_scenario("as-now"), map=workers)
        totals = as_now.values("admissions")[1][:, as_now.weeks.isin(final.index), 0].sum(axis=1)
        lower, median, upper = np.quantile(totals, (0.05, 0.5, 0.95))
        row = {
            "fitted_to": name,
            "poor": fitted.problem is not None,
            "observed": final.sum(),
            "error_percent": 100 * (median / final.sum() - 1),
            "held": lower <= final.sum() <= upper,
            "upper_over_lower": upper / lower,
            "peak_weeks_late": (as_now.summary(as_now)["peak_week"].item() - final.idxmax()).days // 7,
        }
        if name == "whole":
            without = run(population, fitted, load_season_scenario("no-vaccine"), map=workers)
            row["averted"] = as_now.summary(without)["averted_percent"].item()
            by_age = as_now.summary(without, "age")["averted_percent"]
            row |= {"averted_infants": by_age["<1"], "averted_seniors": by_age["65+"]}
        yield row


def report(rows: pd.DataFrame, hub: pd.DataFrame) -> None:
    rows = rows.assign(
        miss=rows["error_percent"].abs(),
        total_within_15=rows["error_percent"].abs() <= 15,
        peak_within_2=rows["peak_weeks_late"].abs() <= 2,
    )
    counted = dict.fromkeys(("poor", "total_within_15", "peak_within_2", "held"), "sum")
    summary = rows.groupby(["virus", "fitted_to", "season"]).agg(
        {"state": "count", **counted, "miss": ["median", "max"], "upper_over_lower": "median"}
    )
    print(summary.round(1).to_string())
    whole = rows[rows["fitted_to"] == "whole"]
    averted = whole.groupby(["virus", "season"])[["averted", "averted_infants", "averted_seniors"]]
    print(averted.agg(["min", "median", "max"]).round().to_string())
    flu = whole[whole["virus"] == "influenza"].set_index(["state", "season"])["averted"].unstack()
    ranges = hub[hub["comparison"] == "usual vs none"].set_index("location")[["lower_95", "upper_95"]]
    ranges = ranges.loc[[require_state(state).name for state in flu.index]].set_axis(flu.index)
    print(flu.round(1).join(ranges).to_string())
    for season in flu:
        inside = flu[season].between(ranges["lower_95"], ranges["upper_95"])
        print(f"Inside the hub's range in {season}: {inside.sum()} of {len(inside)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("vintages", type=Path)
    parser.add_argument("hub_averted", type=Path)
    parser.add_argument("--virus", nargs="+", choices=SEASON_PRESETS, default=SEASON_PRESETS)
    parser.add_argument("--state", nargs="+", default=STATES)
    parser.add_argument("--season", nargs="+", type=int, default=SEASONS)
    parser.add_argument("--coverage", type=Path)
    parser.add_argument("--threads", type=int)
    parser.add_argument("--out", type=Path, help="a CSV file for each fit's scores")
    options = parser.parse_args()
    vintages, rows = pd.read_parquet(options.vintages).groupby(["target", "location"]), []
    with season_map(options.threads) as workers, TemporaryDirectory() as home:
        if options.coverage:
            with statepulse.open(home) as opened:
                opened.load(options.coverage)
        settings = Settings(home=Path(home))
        snapshot = Snapshot(Store(settings.store_url))
        for state in options.state:
            facts = StateFacts(snapshot, settings, require_state(state).code)
            population = season_population(facts.census)
            for virus, season in product(options.virus, options.season):
                own = vintages.get_group((TARGETS[virus], require_state(state).code))
                key = {"virus": virus, "state": state, "season": season}
                rows += [key | row for row in score(facts, population, virus, own, season, workers)]
    if options.out:
        pd.DataFrame(rows).to_csv(options.out, index=False)
    report(pd.DataFrame(rows), pd.read_csv(options.hub_averted))


if __name__ == "__main__":
    main()
