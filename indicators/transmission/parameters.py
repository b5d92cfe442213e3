"""Every threshold, window and weight of the transmission methods.

"The appendix" is that of "Severe Acute Respiratory Syndrome Coronavirus 2 Transmission in Georgia, USA,
February 1–July 13, 2020". "Ours" marks a value that no source gives.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from indicators.arrays import Floats

Analysis = Literal["main", "known_onsets", "negative_intervals"]


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise ValueError(message)


@dataclass(frozen=True)
class SerialInterval:
    """Gamma distribution of the days between two linked onsets. Defaults: the appendix's Table 4."""

    shape: float = 2.00
    scale: float = 2.49
    longest_days: int = 15

    def __post_init__(self) -> None:
        _require(self.shape > 0 and self.scale > 0, "A serial interval needs a positive shape and scale.")
        _require(self.longest_days >= 1, "A serial interval must be allowed to last a day.")

    def weights(self) -> Floats:
        """The chance of an interval of 1, 2, … `longest_days` days. Sums to 1."""
        mass = np.diff(scipy.special.gammainc(self.shape, np.arange(self.longest_days + 1) / self.scale))
        return mass / mass.sum()


@dataclass(frozen=True)
class GrowthThresholds:
    """CDC's categories: each applies where P(Rt > 1) exceeds its value."""

    growing: float = 0.90
    likely_growing: float = 0.75
    not_changing: float = 0.25
    likely_declining: float = 0.10

    def __post_init__(self) -> None:
        _require(
            0 < self.likely_declining < self.not_changing < self.likely_growing < self.growing < 1,
            "The growth thresholds must rise from likely declining to growing, between 0 and 1.",
        )


@dataclass(frozen=True)
class DateLimits:
    """Beyond these, a date in a line list is taken for a slip of the keyboard. Ours."""

    longest_delay_days: int = 60  # from onset to specimen or report
    longest_lead_days: int = 14  # from a test to a later onset
    history_days: int = 1826  # before the day to which the list runs

    def __post_init__(self) -> None:
        _require(
            min(self.longest_delay_days, self.history_days) >= 1 and self.longest_lead_days >= 0,
            "The limits on dates must be positive.",
        )


@dataclass(frozen=True)
class DelayParameters:
    """The regressions of delay on date, and the estimate of what is still unreported. Ours."""

    fewest_delays: int = 30  # to fit a model
    days_per_segment: int | None = 14  # the trend may bend this often; None is the appendix's single line
    delays_per_segment: int = 200
    recent_days: int = 60  # onsets this recent tell how fast reporting is now
    change_ratio: float = 1.25  # between the latest reports' typical delay and the earlier one, to be unlike
    change_errors: float = 4.0  # and the standard errors between them
    fewest_compared: int = 10  # of the latest reports

    def __post_init__(self) -> None:
        _require(self.fewest_delays >= 3, "A delay model needs at least three delays.")
        _require(
            self.change_ratio >= 1 and self.change_errors >= 0 and self.fewest_compared >= 1,
            "A change in delays needs a ratio of 1 or more, and at least one report.",
        )
        _require(
            min(self.delays_per_segment, self.recent_days) >= 1
            and (self.days_per_segment is None or self.days_per_segment >= 1),
            "The spans of the delay models must be positive.",
        )


@dataclass(frozen=True)
class PairWeights:
    """How strongly each tie points to an infector. A pair's weight is the sum of those that apply. Ours."""

    named_contact: float = 1e6
    same_outbreak: float = 1e4
    same_area: float = 1.0
    any_area: float = 0.1  # multiplied by the infected person's area's share of all cases
    outside: float = 0.01  # a source that is not in the list; no serial-interval weight applies

    def __post_init__(self) -> None:
        _require(min(vars(self).values()) >= 0, "A pair weight cannot be negative.")


@dataclass(frozen=True)
class ChainParameters:
    """The Markov chain of the transmission probability matrix. Ours."""

    chains: int = 4
    warm_up: int = 20
    draws: int = 100  # kept from each chain
    largest_r_hat: float = 1.1
    fewest_pairs: int = 30  # traced, to learn the serial interval; with fewer it stays as given
    mistaken_link_share: float = 0.05  # named links that say nothing about a missing onset
    interval_prior_log_sd: float = 1.0  # of the shape and the mean, around those of the given interval

    def __post_init__(self) -> None:
        _require(self.chains >= 2 and self.draws >= 4, "Convergence needs two chains of four draws or more.")
        _require(self.fewest_pairs >= 2, "A serial interval needs at least two pairs.")
        _require(self.warm_up >= 0, "The warm-up cannot be negative.")
        _require(0 < self.mistaken_link_share < 1, "The share of mistaken links must lie between 0 and 1.")
        _require(self.interval_prior_log_sd > 0, "The prior of the serial interval needs a positive spread.")


@dataclass(frozen=True)
class TransmissionParameters:
    """All that the functions of this package can be told."""

    interval: SerialInterval = SerialInterval()
    window_days: int = 7
    level: float = 0.95  # of every interval

    # Cori's estimator and CDC's categories
    prior_mean: float = 5.0
    prior_sd: float = 5.0
    fewest_cases: int = 11  # in a window; with fewer, the prior would read as growth
    growth: GrowthThresholds = GrowthThresholds()

    # The appendix's sensitivity analysis
    negative_share: float = 0.10  # of the pairs that are at most `longest_negative_days` apart
    longest_negative_days: int = 3

    # Ours, from here on
    dispersion: float = 1.0  # gamma shape of a case's infectiousness; smaller is more uneven, inf is even
    negligible_share: float = 0.02  # of cases still unreported, for an estimate to be final
    incomplete_onset_days: int = 14  # at the end of an onset curve whose reporting delay is unknown
    least_seen_share: float = 0.15  # of what a window will hold in the end, to correct it
    unseen_relative_sd: float = 0.15  # how far the part not yet seen may stray from the part seen
    method_relative_sd: float = 0.03  # the matrix's own error, which more cases do not shrink
    largest_plausible_rt: float = 10.0
    take_back_days: int = 7  # a negative count is taken from this many days before it
    fewest_pairs: int = 10  # to fit a serial interval or describe its people
    fewest_shown: int = 5  # people behind a summary of delays
    age_breaks: tuple[int, ...] = (20, 40, 60)  # as in the appendix's Table 4
    oldest_age: int = 120
    dates: DateLimits = DateLimits()
    delays: DelayParameters = DelayParameters()
    weights: PairWeights = PairWeights()
    chain: ChainParameters = ChainParameters()

    def __post_init__(self) -> None:
        for name in ("level", "negative_share", "negligible_share", "least_seen_share"):
            _require(0 < getattr(self, name) < 1, f"{name} must lie between 0 and 1.")
        for name in ("window_days", "prior_mean", "prior_sd", "dispersion", "longest_negative_days"):
            _require(getattr(self, name) > 0, f"{name} must be positive.")
        for name in (
            "incomplete_onset_days",
            "unseen_relative_sd",
            "method_relative_sd",
            "take_back_days",
            "fewest_cases",
        ):
            _require(getattr(self, name) >= 0, f"{name} cannot be negative.")
        _require(self.fewest_pairs >= 2, "A serial interval needs at least two pairs.")

    @property
    def look_back_days(self) -> int:
        """From a window's last day back to the earliest onset that can have infected its cases."""
        return self.window_days - 1 + self.interval.longest_days

    @property
    def tails(self) -> tuple[float, float]:
        """The probabilities of an interval's two ends."""
        return (1 - self.level) / 2, (1 + self.level) / 2


DEFAULTS = TransmissionParameters()
