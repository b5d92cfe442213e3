"""Fit the preset georgia-2020 and rewrite its file: python -m scripts.fit_georgia_2020

Only the five `FITTED_SCENARIOS` and half of the counties are read. It needs the reference data.
"""

import json
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import least_squares

from app.subjects.scenarios.simulator.census import built_in_census
from app.subjects.scenarios.simulator.files import FITTED_SCENARIOS, load_scenario, published_results
from app.subjects.scenarios.simulator.runner import run_replicates
from scripts.packages import ASSETS
from scripts.study_counties import census_with_county_ages, halves, published_counties
from sim import Population, Results, build_population

PRESET = ASSETS / "scenarios" / "presets" / "georgia-2020.toml"
SEED = 2020  # not the seed that the fit is judged with
STATE_REPLICATES = 3
COUNTY_REPLICATES = 30  # as in the study, since noise raises a small county's peak
COUNTY_SCENARIOS, COUNTY_BANDS = ("ni", "s1"), 4

Values = dict[str, Any]
"""By key, such as `disease.r0`."""

ASSUMED = {"contacts.compliance_by": "household"}
# Each has its start, least, most and step.
TO_STATE = {
    "disease.r0": (1.55, 1.1, 2.4, 0.03),
    "disease.exposed_days": (2.35, 0.5, 6.0, 0.3),
    "disease.theta": (0.7, 0.5, 0.85, 0.06),
    "disease.omega": (0.4, 0.32, 0.5, 0.06),  # every such omega suits every such theta
    "contacts.community": (0.57, 0.2, 0.9, 0.08),
    "contacts.outside_household": (0.69, 0.5, 0.95, 0.05),
    "contacts.ill_children_absent": (0.7, 0.0, 1.0, 0.25),
    "contacts.shelter_strictness": (0.42, 0.1, 1.0, 0.1),
    "seeding.daily_imports_per_million": (27.0, 0.0, 200.0, 8.0),
}
TO_COUNTIES = {
    "seeding.urban_bias": (0.35, 0.0, 1.0, 0.2),
    "contacts.urban_bias": (0.03, 0.0, 0.2, 0.03),
}
# Errors that count alike: attack rate (points), peak day (days), then peak size and deaths (log ratios).
TOLERANCES = np.array([1.0, 3.0, 0.08, 0.06])


def sections(values: Values) -> dict[str, Values]:
    nested: dict[str, Values] = {}
    for key, value in values.items():
        section, name = key.split(".")
        nested.setdefault(section, {})[name] = value
    return nested


def run(population: Population, name: str, values: Values, replicates: int) -> Results:
    scenario = load_scenario(name, "as-stated").changed(**sections(values))
    return Results(run_replicates(population, scenario, replicates, SEED))


def peak_position(curve: NDArray[np.float64]) -> float:
    """In fractions of a day, on the smoothed curve, so that it moves steadily with the parameters."""
    smooth = gaussian_filter1d(curve, sigma=3, mode="nearest")
    day = int(smooth.argmax())
    if day in (0, len(curve) - 1):
        return day
    before, at, after = smooth[day - 1 : day + 2]
    return day + (before - after) / (2 * (before - 2 * at + after))


def state_misfit(population: Population, values: Values) -> NDArray[np.float64]:
    errors = []
    for name in FITTED_SCENARIOS:
        published, results = published_results().loc[name], run(population, name, values, STATE_REPLICATES)
        people = results.quantiles("infections", levels=[])["mean"].to_numpy()
        percent = 100 * people / population.county_people.sum()
        error = (
            percent.sum() - published["attack_rate_percent"],
            peak_position(percent) - results.dates.get_loc(published["peak_day"]),
            np.log(percent.max() / published["peak_percent"]),
            np.log(results.daily("deaths").to_numpy().sum() / STATE_REPLICATES / published["deaths"]),
        )
        errors.append(np.array(error) / TOLERANCES)
    return np.concatenate(errors)


def county_misfit(population: Population, values: Values) -> NDArray[np.float64]:
    """Mean errors in peak day and size by size of labour market, less the error that all counties share."""
    fitted = halves(population.counties)["fitted"]
    band = pd.qcut(pd.Series(population.labour_market, population.counties)[fitted], COUNTY_BANDS)
    errors = []
    for name in COUNTY_SCENARIOS:
        ours = run(population, name, values, COUNTY_REPLICATES).summary("county").loc[fitted]
        published = published_counties().loc[name].loc[fitted]
        days = (ours["peak_day"] - published["peak_day"]).dt.days / TOLERANCES[1]
        sizes = np.log(ours["peak_percent"] / published["peak_percent"]) / TOLERANCES[2]
        errors += [(error - error.mean()).groupby(band).mean() for error in (days, sizes)]
    return np.concatenate(errors)


def fit(
    misfit: Callable[[Values], NDArray[np.float64]], free: dict[str, Any], values: Values, tries: int
) -> Values:
    _, least, most, step = np.array(list(free.values())).T

    @cache
    def at(*point: float) -> NDArray[np.float64]:
        errors = misfit(values | dict(zip(free, map(float, point), strict=True)))
        print(np.round(point, 3).tolist(), f"sum of squares {errors @ errors:.1f}", file=sys.stderr)
        return errors

    def slopes(point: NDArray[np.float64]) -> NDArray[np.float64]:
        """By steps wide enough to stand out from the replicates' noise."""
        steps = np.where(point + step > most, -step, step)
        return np.column_stack([at(*(point + each)) - at(*point) for each in np.diag(steps)]) / steps

    start = [values[key] for key in free]
    best = least_squares(
        lambda point: at(*point), start, slopes, bounds=(least, most), x_scale=step, ftol=0.05, max_nfev=tries
    )
    return values | dict(zip(free, best.x.round(3).tolist(), strict=True))


def as_toml(values: Values) -> str:
    lines = ["# Written by scripts/fit_georgia_2020.py. Whatever is not set here is as in as-stated."]
    for section, entries in sections(values).items():
        lines += ["", f"[{section}]"]
        for name, value in entries.items():
            origin = "assumed" if f"{section}.{name}" in ASSUMED else "fitted"
            lines.append(f"{name} = {json.dumps(value)}  # {origin}")
    return "\n".join(lines) + "\n"


def main() -> None:
    values: Values = {key: start for key, (start, *_) in (TO_STATE | TO_COUNTIES).items()} | ASSUMED
    values = fit(partial(county_misfit, build_population(census_with_county_ages())), TO_COUNTIES, values, 2)
    values = fit(partial(state_misfit, build_population(built_in_census("GA"))), TO_STATE, values, 4)
    PRESET.write_text(as_toml(values), encoding="utf-8")
    print(as_toml(values))


if __name__ == "__main__":
    main()
