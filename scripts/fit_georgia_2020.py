"""Fit the preset georgia-2020 and rewrite its file: python -m scripts.fit_georgia_2020

Only the five `FITTED_SCENARIOS` are run or read. It takes about two minutes on two cores.
"""

import json
import sys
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
from sim import Population, Results, build_population

PRESET = ASSETS / "scenarios" / "presets" / "georgia-2020.toml"
REPLICATES = 4
SEED = 2020  # not the seed that the fit is judged with

ASSUMED = {("contacts", "compliance_by"): "household", ("contacts", "ill_children_absent"): 1.0}
FITTED = pd.DataFrame.from_dict(
    {
        ("disease", "r0"): (1.6, 1.1, 2.4, 0.03),
        ("disease", "exposed_days"): (3.0, 0.5, 6.0, 0.3),
        ("disease", "theta"): (0.48, 0.25, 0.64, 0.06),  # omega allows no more than 0.648
        ("contacts", "community"): (0.5, 0.2, 0.8, 0.1),
        ("seeding", "daily_imports_per_million"): (50.0, 0.0, 200.0, 10.0),
    },
    orient="index",
    columns=["start", "least", "most", "step"],
)
# Errors that count alike: in attack rate (points), peak day (days) and peak size (points).
TOLERANCES = np.array([1.0, 3.0, 0.1])


def settings(values: NDArray[np.float64]) -> dict[str, dict[str, Any]]:
    sections: dict[str, dict[str, Any]] = {}
    for (section, key), value in (dict(zip(FITTED.index, values.tolist(), strict=True)) | ASSUMED).items():
        sections.setdefault(section, {})[key] = value
    return sections


def peak_position(curve: NDArray[np.float64]) -> float:
    """In fractions of a day, on the smoothed curve, so that it moves steadily with the parameters."""
    smooth = gaussian_filter1d(curve, sigma=3, mode="nearest")
    day = int(smooth.argmax())
    if day in (0, len(curve) - 1):
        return day
    before, at, after = smooth[day - 1 : day + 2]
    return day + (before - after) / (2 * (before - 2 * at + after))


def misfit(values: NDArray[np.float64], population: Population) -> NDArray[np.float64]:
    errors = []
    for name, published in published_results().loc[list(FITTED_SCENARIOS)].iterrows():
        scenario = load_scenario(name, "as-stated").changed(**settings(values))
        results = Results(run_replicates(population, scenario, REPLICATES, SEED))
        people = results.quantiles("infections", levels=[])["mean"].to_numpy()
        percent = 100 * people / population.county_people.sum()
        errors.append(
            (
                percent.sum() - published["attack_rate_percent"],
                peak_position(percent) - results.dates.get_loc(published["peak_day"]),
                percent.max() - published["peak_percent"],
            )
        )
    scaled = (np.array(errors) / TOLERANCES).ravel()
    print(values.round(3).tolist(), f"sum of squares {scaled @ scaled:.1f}", file=sys.stderr)
    return scaled


def slopes(values: NDArray[np.float64], population: Population) -> NDArray[np.float64]:
    """By steps wide enough to stand out from the replicates' noise."""
    here = misfit(values, population)
    steps = np.where(values + FITTED["step"] > FITTED["most"], -FITTED["step"], FITTED["step"])
    return np.column_stack([misfit(values + step, population) - here for step in np.diag(steps)]) / steps


def as_toml(values: NDArray[np.float64]) -> str:
    lines = ["# Written by scripts/fit_georgia_2020.py. Whatever is not set here is as in as-stated."]
    for section, entries in settings(values).items():
        lines += ["", f"[{section}]"]
        for key, value in entries.items():
            origin = "assumed" if (section, key) in ASSUMED else "fitted"
            lines.append(f"{key} = {json.dumps(value)}  # {origin}")
    return "\n".join(lines) + "\n"


def main() -> None:
    fit = least_squares(
        misfit,
        FITTED["start"],
        slopes,
        bounds=(FITTED["least"], FITTED["most"]),
        x_scale=FITTED["step"].to_numpy(),
        ftol=0.02,
        max_nfev=10,
        args=(build_population(built_in_census("GA"), scale=10),),
    )
    PRESET.write_text(as_toml(fit.x.round(3)), encoding="utf-8")
    print(PRESET.read_text(encoding="utf-8"))
    print(
        pd.DataFrame(fit.fun.reshape(-1, 3) * TOLERANCES, FITTED_SCENARIOS, ["attack", "day", "size"]).round(
            2
        )
    )


if __name__ == "__main__":
    main()
