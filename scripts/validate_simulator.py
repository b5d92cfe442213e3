"""Both presets beside the Georgia study, as Markdown: python -m scripts.validate_simulator

It takes about two minutes on two cores. The county comparison needs the reference data.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from app.geography.areas import counties
from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import (
    FITTED_SCENARIOS,
    PRESETS,
    STUDY_SCENARIOS,
    load_scenario,
    published_results,
)
from app.subjects.scenarios.simulator.runner import run_replicates
from scripts.study_counties import census_with_county_ages, halves, published_counties, rank_correlations
from sim import Population, Results, build_population
from tests.reference import reference_folder

REPLICATES = 30
COUNTY_SCENARIOS = ("ni", "sc", "s1", "s4", "s5", "s9")
GROUPS = {
    "fitted": list(FITTED_SCENARIOS),
    "held out": [name for name in STUDY_SCENARIOS if name not in FITTED_SCENARIOS],
    "all": list(STUDY_SCENARIOS),
}
RELATIVE = ["peak_percent", "deaths", "hospitalizations", "peak_beds", "peak_icu", "peak_ventilators"]


def summaries(population: Population, preset: str, names: Iterable[str] = STUDY_SCENARIOS) -> pd.DataFrame:
    """By scenario and area: the state, each county, and metropolitan and other counties."""
    kinds = {code: "metro" if counties()[code].metro else "other" for code in population.counties}
    tables = {}
    for name in names:
        results = Results(run_replicates(population, load_scenario(name, preset), REPLICATES))
        tables[name] = pd.concat([results.summary(), results.summary("county"), results.summary(kinds)])
    return pd.concat(tables, names=["scenario"])


def print_table(header: list[str], rows: Iterable[list[str]]) -> None:
    print("\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows]), end="\n\n")


def headline(row: pd.Series) -> str:
    day = row["peak_day"]
    return f"{row['attack_rate_percent']:.1f}%, {day.day} {day:%b}, {row['peak_percent']:.2f}%"


def errors(ours: pd.DataFrame, published: pd.DataFrame) -> list[str]:
    """Mean absolute errors in attack rate and peak day, then mean signed relative errors."""
    attack = (ours["attack_rate_percent"] - published["attack_rate_percent"]).abs().mean()
    days = (ours["peak_day"] - published["peak_day"]).dt.days.abs().mean()
    relative = (ours[RELATIVE] / published[RELATIVE] - 1).mean()
    return [f"{attack:.1f}", f"{days:.1f}", *(f"{error:+z.0%}" for error in relative)]


def keeps_the_order(state: pd.DataFrame) -> bool:
    """Fewer infections with closed schools, with more quarantine and with a longer shelter-in-place."""
    attack = state["attack_rate_percent"]
    grid = attack[list(STUDY_SCENARIOS[2:])].to_numpy().reshape(3, 3)
    falls = (np.diff(grid, axis=0) < 0).all() and (np.diff(grid, axis=1) < 0).all()
    return bool(falls and attack["ni"] > attack["sc"] > grid.max())


def compare_counties(built_in: pd.DataFrame) -> None:
    """The default preset, with county ages and without."""
    with_ages = summaries(build_population(census_with_county_ages()), PRESETS[0], COUNTY_SCENARIOS)
    published = published_counties()
    half = halves(published.index.unique("area"))
    columns = {
        "Fitted half": (with_ages, half["fitted"]),
        "Held-out half": (with_ages, half["held out"]),
        "All": (with_ages, half["fitted"] + half["held out"]),
        "Held out, nothing loaded": (built_in, half["held out"]),
    }

    def cell(name: str, ours: pd.DataFrame, among: list[str]) -> str:
        return "{:z.2f}, {:z.2f}".format(*rank_correlations(ours.loc[name], published.loc[name], among))

    print_table(
        ["Scenario", *columns],
        ([name, *(cell(name, *column) for column in columns.values())] for name in COUNTY_SCENARIOS),
    )
    print_table(
        ["With county ages", "State", "Metropolitan", "Other"],
        (
            [name, *(headline(with_ages.loc[name, area]) for area in ("13", "metro", "other"))]
            for name in COUNTY_SCENARIOS
        ),
    )


def compare_scales() -> None:
    rows = []
    for scale, replicates in [
        (1, 3),
        (10, REPLICATES),
        (30, REPLICATES),
        (100, REPLICATES),
        (1000, REPLICATES),
    ]:
        population = build_population(built_in_census("GA"), scale)
        runs = (run_replicates(population, load_scenario(name), replicates) for name in ("ni", "s1"))
        rows.append([f"{scale:,}", *(headline(Results(run).summary().iloc[0]) for run in runs)])
    print_table(["People per agent", "ni", "s1"], rows)


def main() -> None:
    population = build_population(built_in_census("GA"), scale=10)
    ours = {preset: summaries(population, preset) for preset in PRESETS}
    state = {preset: table.xs("13", level="area") for preset, table in ours.items()}
    published = published_results()
    for group in ("fitted", "held out"):
        print_table(
            [group.capitalize(), "Published", *PRESETS],
            (
                [name, *(headline(t.loc[name]) for t in (published, *state.values()))]
                for name in GROUPS[group]
            ),
        )
    print_table(
        ["Preset", "Rows", "Attack rate, points", "Peak day, days", *RELATIVE],
        (
            [preset, group, *errors(state[preset].loc[names], published.loc[names])]
            for preset in PRESETS
            for group, names in GROUPS.items()
        ),
    )
    print_table(["Preset", "Keeps the order"], ([p, str(keeps_the_order(state[p]))] for p in PRESETS))
    print_table(
        ["Scenario", "Metropolitan", "Other"],
        (
            [name, *(headline(ours[PRESETS[0]].loc[name, kind]) for kind in ("metro", "other"))]
            for name in GROUPS["fitted"]
        ),
    )
    compare_scales()
    if reference_folder().is_dir():
        compare_counties(ours[PRESETS[0]])
    else:
        print("The counties were not compared: the reference data are absent.")


if __name__ == "__main__":
    main()
