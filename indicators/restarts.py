"""Running totals that start again from nothing with each season."""

import numpy as np
import pandas as pd

from indicators.arrays import Floats

_RECENT = 8
"""Reports before a fall, whose rises show how large a first report can be."""
_LEAST_TOTAL = 20


def without_restarts(totals: Floats) -> Floats:
    """Areas × days, with each earlier season's last total carried into the next.

    A restart is a day on which the areas' sum falls by over half, to no more than a few reports' worth, and
    does not come back with the next report. A correction or a lost digit is none, and is left as it is.
    """
    reported = np.flatnonzero(~np.isnan(totals).all(axis=0))
    latest = pd.DataFrame(totals[:, reported]).ffill(axis=1).fillna(0).to_numpy()
    listed = ~np.isnan(totals[:, reported])
    before, after = ((each * listed[:, 1:]).sum(axis=0) for each in (latest[:, :-1], latest[:, 1:]))
    continued = totals.copy()
    for step in np.flatnonzero((before >= _LEAST_TOTAL) & (after < before / 2)):
        usual_rise = np.max((after - before)[max(step - _RECENT, 0) : step], initial=0)
        comes_back = step + 1 < len(after) and after[step + 1] >= before[step]
        is_last_and_empty = step + 1 == len(after) and after[step] == 0 < usual_rise
        if after[step] <= max(3 * usual_rise, before[step] / 50) and not comes_back and not is_last_and_empty:
            continued[:, reported[step + 1] :] += latest[:, [step]]
    return continued
