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
from sim import Population, Results, build_population
from tests.reference import reference_folder

REPLICATES = 30
GROUPS = {
    "fitted": list(FITTED_SCENARIOS),
    "held out": [name for name in STUDY_SCENARIOS if name not in FITTED_SCENARIOS],
    "all": list(STUDY_SCENARIOS),
}
RELATIVE = ["peak_percent", "deaths", "hospitalizations", "peak_beds", "peak_icu", "peak_ventilators"]


def summaries(population: Population, preset: str, cases: pd.Series | None = None) -> pd.DataFrame:
    """By scenario and area: the state, each county, and metropolitan and other counties."""
    kinds = {code: "metro" if counties()[code].metro else "other" for code in population.counties}
    tables = {}
    for name in STUDY_SCENARIOS:
        scenario = load_scenario(name, preset)
        if cases is not None:
            scenario = scenario.changed(seeding={"cases_on": "2020-05-15"})
        results = Results(run_replicates(population, scenario, REPLICATES, county_cases=cases))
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


def rank_correlations(ours: pd.DataFrame, published: pd.DataFrame) -> str:
    ours = ours.loc[published.index]
    return ", ".join(
        f"{ours[name].rank().corr(published[name].rank()):z.2f}" for name in ("peak_day", "peak_percent")
    )


def compare_counties(population: Population, ours: dict[str, pd.DataFrame]) -> None:
    """Also with seeds and imports placed as in the study, by the cases of 15 May 2020."""
    folder = reference_folder()
    published = pd.read_csv(
        folder / "expected/georgia_study_counties.csv", dtype={"area": str}, parse_dates=["peak_day"]
    ).set_index(["scenario", "area"])
    reported = pd.read_csv(
        folder / "feeds/usafacts/2020-07-13/covid_confirmed_usafacts.csv.gz", dtype={"countyFIPS": str}
    )
    cases = reported.set_index("countyFIPS").loc[population.counties, "5/15/20"]
    tables = ours | {"seeded by cases": summaries(population, PRESETS[0], cases)}
    print_table(
        ["Scenario", *tables],
        (
            [name, *(rank_correlations(t.loc[name], published.loc[name]) for t in tables.values())]
            for name in STUDY_SCENARIOS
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
        compare_counties(population, ours)
    else:
        print("The counties were not compared: the reference data are absent.")


if __name__ == "__main__":
    main()
