"""What the Georgia study published, to show beside our results."""

import pandas as pd

from app.resources import ASSETS

FITTED_SCENARIOS = ("ni", "sc", "s1", "s5", "s9")
"""The only rows that the preset georgia-2020 is fitted to. The other six test it."""


def published_results() -> pd.DataFrame:
    """By scenario, with the leading columns of `Results.summary`."""
    return pd.read_csv(
        ASSETS / "scenarios" / "published.csv", comment="#", index_col="scenario", parse_dates=["peak_day"]
    )
