"""Flagging the figures that a file's undated or unplaced counts could change."""

import numpy as np
import pandas as pd

from app.pipeline.inputs import Feed, StateInputs
from indicators.arrays import Floats, Integers
from indicators.quality import QUALITY, Flag, flag_where

TELLING_SHARE = 0.05


def left_out_flags(
    inputs: StateInputs, feed: Feed, areas: pd.Index, dates: pd.Index, figure: Floats
) -> Integers:
    """For `figure`, areas × dates, in its last two weeks. What a county lacks, its regions and state lack too."""
    if not feed.provenance.left_out:
        return np.zeros(figure.shape, dtype=np.int32)
    lacking, has_own_row = pd.Series(0.0, areas), inputs.state in feed.observed[0].values.index
    for area, _, number, is_in_state in feed.provenance.left_out:
        regions = [code for code, counties in inputs.regions.items() if area in counties]
        state = [] if is_in_state or has_own_row else [inputs.state]
        lacking[areas.isin([area, *regions, *state])] += number
    is_recent = np.asarray(dates > dates[-1] - pd.Timedelta(days=QUALITY.window_days))
    tells = lacking.to_numpy()[:, None] > TELLING_SHARE * np.abs(figure)
    return flag_where(Flag.LEFT_OUT, tells & is_recent)
