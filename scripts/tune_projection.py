"""Choose `GrowthParameters` on states and dates that the backtest does not use.

Run from the repository's root: python -m scripts.tune_projection

The fitted trend is extended by formula, without the simulator, so that hundreds of candidates can be tried.
Scores are on log counts, so that large states and late dates do not decide alone.
"""

from dataclasses import asdict
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import ndtri

from app.subjects.projection.method import LEVELS
from app.subjects.projection.method.growth import Growth, GrowthParameters, fit_growth
from indicators.arrays import Floats
from scripts.projection_scores import covers, weighted_interval_score
from scripts.projection_trial import WEEKS_AHEAD, loaded_files, tuning_origins

GRID = product((2, 3, 4), (0, 0.25, 0.5, 0.75, 1), (0.05, 0.1, 0.125, 0.15, 0.2), (0.025, 0.05, 0.1))


def extended(growth: Growth, parameters: GrowthParameters) -> Floats:
    """Quantiles of log cases, by (level, week ahead)."""
    onward = np.arange(WEEKS_AHEAD) + 0.5
    weights = np.column_stack([np.ones(WEEKS_AHEAD), 0.5 + parameters.persistence * onward])
    variance = ((weights @ growth.covariance) * weights).sum(axis=1) + (parameters.drift * onward) ** 2
    spread = np.sqrt(variance + growth.noise**2)
    return weights @ [growth.level, growth.rate] + np.outer(ndtri(LEVELS), spread)


def main() -> None:
    with loaded_files() as (snapshot, settings):
        found = tuning_origins(snapshot, settings)
    observed = np.log([later for _, later in found])

    @cache
    def fits(weeks: int, noise: float) -> list[Growth]:
        return [fit_growth(daily, GrowthParameters(weeks=weeks, weekly_noise=noise)) for daily, _ in found]

    rows = []
    for parameters in (GrowthParameters(*values) for values in GRID):
        fitted = fits(parameters.weeks, parameters.weekly_noise)
        predicted = np.stack([extended(growth, parameters) for growth in fitted], axis=1)
        coverage = {f"in {percent}%": covers(predicted, observed, percent).mean() for percent in (50, 95)}
        score = weighted_interval_score(predicted, observed).mean()
        rows.append(asdict(parameters) | {"score": score} | coverage)
    table = pd.DataFrame(rows).sort_values("score")
    print(f"{len(found)} origins. The best for each window and persistence:")
    print(table.drop_duplicates(["weeks", "persistence"]).round(3).to_string(index=False))


if __name__ == "__main__":
    main()
