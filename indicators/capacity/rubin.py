"""Rubin's rules: one estimate and interval from several imputations."""

from statistics import NormalDist

import numpy as np
import scipy

from indicators.arrays import Floats, divide

CONFIDENCE = 0.95
NORMAL_QUANTILE = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)


def combine(estimates: Floats, within: Floats, within_degrees: Floats) -> tuple[Floats, Floats]:
    """The pooled estimate and its interval's half-width, from imputations × periods.

    `within` is the variance that complete reports would leave, known to `within_degrees` of freedom.
    Satterthwaite's formula joins these to the imputations'; it also holds when either variance is zero.
    """
    imputations = len(estimates)
    # Working from the first imputation keeps an estimate exact when all of them agree.
    offsets = estimates - estimates[0]
    between = (1 + 1 / imputations) * offsets.var(axis=0, ddof=1)
    total = within + between
    degrees = divide(total**2, between**2 / (imputations - 1) + within**2 / within_degrees, otherwise=np.inf)
    return estimates[0] + offsets.mean(axis=0), scipy.special.stdtrit(
        degrees, (1 + CONFIDENCE) / 2
    ) * np.sqrt(total)
