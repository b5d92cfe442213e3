"""The Markov chain over the serial interval, the missing onsets and the infectors."""

from dataclasses import dataclass

import numpy as np

from indicators.arrays import Floats, Integers, divide
from indicators.transmission.interval_posterior import IntervalPosterior
from indicators.transmission.matrix import Kernel, Matrix, Network
from indicators.transmission.onsets import Contacts, OnsetImputer
from indicators.transmission.parameters import SerialInterval, TransmissionParameters


@dataclass(frozen=True, eq=False)
class Draws:
    """What the chains kept, one chain after another."""

    cases: Integers  # draws × areas × days
    infections: Integers  # draws × areas × days, by the infector's area and onset
    intervals: list[SerialInterval]
    kernel: Kernel  # the mean over draws, as are the rest, which are areas × days
    expected_infections: Floats
    imports: Floats
    known_imports: Floats


def run_chains(
    network: Network,
    imputer: OnsetImputer,
    contacts: Contacts,
    posterior: IntervalPosterior | None,
    *,
    negative_intervals: bool,
    seed: int,
    parameters: TransmissionParameters,
) -> Draws:
    """Alternate the three draws. With no `posterior` the interval stays as given.

    Only traced pairs inform the interval, and only a case's own dates and links inform its onset. Infectors
    drawn from the pools would hand the model its own assumptions back as evidence.
    """
    settings = parameters.chain
    unlinked = np.setdiff1d(imputer.imputed, contacts.cases, assume_unique=True)
    cases, infections, intervals, kernels = [], [], [], []
    totals = np.zeros((3, *network.shape))
    for random in np.random.default_rng(seed).spawn(settings.chains):
        onsets, interval = imputer.draw(random), parameters.interval
        point = posterior.start(random) if posterior else np.empty(0)
        for step in range(-settings.warm_up, settings.draws):
            if posterior:
                point = posterior.step(point, random)
                interval = posterior.interval(point)
            kernel = Kernel(interval.weights(), 1)
            if negative_intervals:
                kernel = kernel.with_negative_intervals(
                    parameters.negative_share, parameters.longest_negative_days
                )
            chances = imputer.draw_chances(random)
            likelihood = _link_likelihood(kernel, settings.mistaken_link_share)
            imputer.redraw_linked(onsets, contacts, likelihood, chances, random)
            if step < 0:
                continue  # no later step depends on the draws below
            imputer.redraw(onsets, unlinked, chances, random)
            matrix = Matrix(network, onsets + network.shape[1] - 1, kernel, random)
            totals += (*matrix.column_sums(), matrix.known_imports)
            cases.append(_compact(matrix.cases))
            infections.append(_compact(matrix.draw_infections(parameters.dispersion)))
            intervals.append(interval)
            kernels.append(kernel.weights)
    mean_kernel = Kernel(np.mean(kernels, axis=0), kernel.first_lag)
    return Draws(np.stack(cases), np.stack(infections), intervals, mean_kernel, *(totals / len(cases)))


def split_r_hat(draws: Floats, chains: int) -> Floats:
    """Gelman and Rubin's ratio over half chains, along the first axis. Near 1 where the chains agree."""
    by_chain = draws.reshape(chains, -1, *draws.shape[1:])
    half = by_chain.shape[1] // 2
    halves = np.concatenate([by_chain[:, :half], by_chain[:, -half:]])
    within, between = halves.var(axis=1, ddof=1).mean(axis=0), halves.mean(axis=1).var(axis=0, ddof=1)
    r_hat = np.sqrt((half - 1) / half + divide(between, within, otherwise=np.inf))
    return np.where(np.ptp(halves, axis=(0, 1)) == 0, 1.0, r_hat)


def _link_likelihood(kernel: Kernel, mistaken_share: float) -> Floats:
    reach = np.abs(kernel.lags).max() + 1
    intervals = np.arange(-reach, reach + 1)
    return (1 - mistaken_share) * kernel.at(intervals) + mistaken_share / len(intervals)


def _compact(counts: Floats) -> Integers:
    return counts.astype(np.min_scalar_type(int(counts.max())))
