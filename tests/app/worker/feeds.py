"""Small invented feeds under the API's column names."""

import numpy as np
import pandas as pd

from scripts.simulated_feeds import hospital_weeks

TOKEN = "t" * 600


def admissions(weeks=6, end="2025-02-08"):
    days = pd.date_range(end=end, periods=weeks, freq="7D")
    admitted = dict.fromkeys(("c19", "flu", "rsv"), 100 + np.arange(weeks))
    states = [hospital_weeks(state, days, admitted) for state in ("DE", "GA")]
    return pd.concat(states, ignore_index=True).astype(str)
