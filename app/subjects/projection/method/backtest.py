"""How projections fared on real data, as `scripts/backtest_projection.py` saved it."""

import pandas as pd

from app.subjects.projection.names import FOLDER

BACKTEST_FILE = FOLDER / "backtest.csv"
SIMULATOR, POOLED, OWN = "projection", "carry-forward, pooled errors", "carry-forward, own errors"
"""The methods that are scored."""


def backtest_scores() -> pd.DataFrame:
    """By `state`, `origin`, `method` and `week` ahead.

    `score` is the weighted interval score in cases, and `log_score` that of their logarithms. `ratio` is the
    median over what was reported. `in_50` and `in_95` say whether those intervals held it.
    """
    return pd.read_csv(BACKTEST_FILE, comment="#", dtype={"state": str}, parse_dates=["origin"])


def summarise(scores: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Means, and `miss`: the median of how far the median was from the reported count, as a share of it."""
    groups = scores.assign(miss=(scores["ratio"] - 1).abs()).groupby(by)
    return groups[["score", "log_score", "in_50", "in_95"]].mean().assign(miss=groups["miss"].median())
