"""Rt from onset curves or report counts."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from app.pipeline.inputs import StateInputs
from app.subjects.transmission.tables.daily_cases import DailyCases, silent_days
from app.subjects.transmission.tables.names import Estimated
from indicators.arrays import Floats, Integers
from indicators.series import spanned
from indicators.transmission import Caveat, Rt, rt_from_counts
from indicators.transmission.parameters import DEFAULTS, TransmissionParameters
from indicators.transmission.recentring import recentred


def estimates_from_counts(
    inputs: StateInputs, counts: DailyCases, without: Collection[str], parameters: TransmissionParameters
) -> Iterator[Estimated]:
    """One for each number of last days that are still filling up."""
    areas, days = pd.Index(counts.sources["area"]), counts.days
    new, flags = counts.new, counts.flags
    known = ~np.isnan(new)
    keep = spanned(known)
    unfilled = _unfilled_days(counts.sources)
    # A curve by onset always falls silent at its end, and those days get no estimate anyway.
    filling = np.cumsum(keep[:, ::-1], axis=1)[:, ::-1] <= unfilled[:, None]
    filling &= unfilled[:, None] > 0
    silent = silent_days(inputs, areas.tolist(), np.where(filling, np.nan, new)) & ~filling
    wanted = ~areas.isin(list(without)) & known.any(axis=1)
    for left_out in np.unique(unfilled[wanted]).tolist():
        rows = wanted & (unfilled == left_out)
        yield Estimated(
            areas[rows],
            days,
            _estimate(new[rows], None if counts.slips is None else counts.slips[rows], left_out, parameters),
            keep[rows],
            np.where(filling, 0, flags)[rows],
            silent[rows],
            {"observed": new[rows]},
            is_from_counts=True,
        )


def _estimate(new: Floats, slips: Floats | None, left_out: int, parameters: TransmissionParameters) -> Rt:
    """A week whose category hangs on a suspect figure is withheld."""
    estimate = partial(
        rt_from_counts, by_onset=left_out > 0, parameters=replace(parameters, incomplete_onset_days=left_out)
    )
    rt = estimate(new)
    if slips is not None and (odd := slips.any(axis=1)).any():
        caveat = rt.instant.caveat[odd]
        usual = recentred(estimate((new - slips)[odd])).category
        hangs = (caveat == Caveat.NONE) & (usual != recentred(rt).category[odd])
        rt.instant.caveat[odd] = np.where(hangs, Caveat.IMPLAUSIBLE, caveat)
    return rt


def _unfilled_days(sources: pd.DataFrame) -> Integers:
    """Rt turns on a few percent, so dates of illness with an unknown delay get a wider berth."""
    is_guessed = (sources["basis"] != "report") & (sources["is_delay_known"] == 0)
    return np.maximum(
        sources["unfilled_days"].to_numpy(int), is_guessed.to_numpy() * DEFAULTS.incomplete_onset_days
    )
