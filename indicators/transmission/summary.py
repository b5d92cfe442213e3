"""Turn the chain's draws into Rt for one area or one group of areas. Arrays here are by day."""

from dataclasses import dataclass

import numpy as np
import scipy

from indicators.arrays import Booleans, Floats, Integers, divide
from indicators.transmission import cori
from indicators.transmission.chain import Draws, split_r_hat
from indicators.transmission.delay_change import COMPARED_DAYS
from indicators.transmission.estimates import Caveat, Rt, RtSeries, highest_caveat, only_few_cases
from indicators.transmission.matrix import Kernel
from indicators.transmission.parameters import TransmissionParameters
from indicators.transmission.truncation import correct, seen_share
from indicators.transmission.windows import lagged_sum, leading_sum, window_sum

# A window that only a few draws put a case in has no estimate.
_HALF_A_CASE = 0.5


@dataclass(frozen=True, eq=False)
class Coverage:
    """How well the list covers each day."""

    reported: Floats  # the share of the day's onsets that is in the list
    measured: bool  # False if `reported` only marks the last days as unknown, with 0
    early: Booleans  # windows whose infectors may precede the list


class Summariser:
    def __init__(
        self, draws: Draws, coverage: Coverage, parameters: TransmissionParameters, interval_r_hat: float
    ) -> None:
        self._interval_r_hat = interval_r_hat
        self._draws, self._coverage, self._parameters = draws, coverage, parameters
        self._weights = np.array([interval.weights() for interval in draws.intervals])
        kernel, reported, final = draws.kernel, coverage.reported, 1 - parameters.negligible_share
        self._instant_provisional = reported < final
        self._case_provisional = _still_arriving(reported, kernel, final)

    def summarise(self, areas: Integers, delays_changed: bool = False) -> tuple[Rt, Floats]:
        """Rt of these areas together, and each window's R-hat (NaN where it has few cases)."""
        draws, parameters = self._draws, self._parameters
        onsets = draws.cases[:, areas].sum(axis=1, dtype=float)
        cases = window_sum(onsets, parameters.window_days)
        infections = window_sum(draws.infections[:, areas].sum(axis=1, dtype=float), parameters.window_days)
        r_hat = np.maximum(*(split_r_hat(values, parameters.chain.chains) for values in (cases, infections)))
        few = cases.mean(axis=0) < parameters.fewest_cases
        caveats = {
            Caveat.SERIES_START: self._coverage.early,
            Caveat.NOT_CONVERGED: np.maximum(r_hat, self._interval_r_hat) > parameters.chain.largest_r_hat,
            Caveat.FEW_CASES: few,
            Caveat.DELAYS_CHANGED: np.full(len(few), delays_changed),
        }
        case, only_few = self._case(areas, onsets, cases, infections, caveats)
        instant, category = self._instant(onsets, draws.known_imports[areas].sum(axis=0), caveats)
        return Rt(case, instant, cases.mean(axis=0), category, only_few), np.where(few, np.nan, r_hat)

    def _case(
        self,
        areas: Integers,
        onsets: Floats,
        cases: Floats,
        infections: Floats,
        caveats: dict[Caveat, Booleans],
    ) -> tuple[RtSeries, Booleans]:
        parameters, kernel, provisional = self._parameters, self._draws.kernel, self._case_provisional
        window, curve, size = parameters.window_days, onsets.mean(axis=0), cases.mean(axis=0)
        size[size < _HALF_A_CASE] = np.nan
        mean = window_sum(self._draws.expected_infections[areas].sum(axis=0), window) / size
        lower, upper = _order_statistics(divide(infections, cases), parameters.tails)
        shift = window_sum(_smoothed_away(curve, np.where(provisional, np.nan, mean), kernel, window), window)
        # The shift counts as one standard error more, on its own side.
        z, method_sd = scipy.special.ndtri(parameters.tails[1]), parameters.method_relative_sd * mean
        allowance = z * shift / size
        below = np.hypot(np.hypot(np.maximum(mean - lower, 0), np.minimum(allowance, 0)), z * method_sd)
        above = np.hypot(np.hypot(np.maximum(upper - mean, 0), np.maximum(allowance, 0)), z * method_sd)
        plain = mean, np.maximum(mean - below, 0), mean + above

        recent = np.full((3, len(mean)), np.nan)
        if self._coverage.measured:
            seen_by_day = seen_share(curve, self._coverage.reported, kernel.weights, kernel.first_lag)
            exposure = window_sum(onsets * seen_by_day, window)
            seen = exposure.mean(axis=0) / size
            # The variance of a ratio by its residuals, which draws with no case cannot upset.
            rate = divide(infections.mean(axis=0), exposure.mean(axis=0))
            variance = ((infections - rate * exposure).var(axis=0) + shift**2) / size**2 + method_sd**2
            recent[:] = correct(mean, variance, size, seen, parameters)
        return _series(plain, tuple(recent), provisional, caveats, parameters)

    def _instant(
        self, onsets: Floats, imports: Floats, caveats: dict[Caveat, Booleans]
    ) -> tuple[RtSeries, Integers]:
        parameters, reported, provisional = (
            self._parameters,
            self._coverage.reported,
            self._instant_provisional,
        )
        window = parameters.window_days
        local = np.maximum(window_sum(onsets - imports, window), 0)
        pressure = window_sum(self._pressure(onsets), window)
        shape, rate = _pool(*cori.posterior(local, pressure, parameters), 0.0)
        empty = (local + pressure).mean(axis=0) == 0
        rate[empty] = np.nan

        # What the window would hold so far at an Rt of 1, had every earlier case been reported.
        final_pressure = self._pressure(divide(onsets, reported, otherwise=0.0))
        visible = window_sum(reported * final_pressure, window)
        seen = 1 - window_sum(1 - reported, window) / window
        unseen_sd = parameters.unseen_relative_sd * (1 - seen)
        recent_shape, recent_rate = _pool(*cori.posterior(local, visible, parameters), unseen_sd)
        recent_rate[empty | (seen < parameters.least_seen_share) | (not self._coverage.measured)] = np.nan

        few = caveats[Caveat.FEW_CASES] | (local.mean(axis=0) < parameters.fewest_cases)
        series, _ = _series(
            cori.summarise(shape, rate, parameters),
            cori.summarise(recent_shape, recent_rate, parameters),
            provisional,
            {**caveats, Caveat.FEW_CASES: few},
            parameters,
        )
        shape, rate = np.where(provisional, (recent_shape, recent_rate), (shape, rate))
        return series, cori.categorise(shape, rate, series.caveat == Caveat.NONE, parameters)

    def _pressure(self, onsets: Floats) -> Floats:
        """draws × days, each draw under its own serial interval."""
        longest = self._weights.shape[1]
        earlier = np.pad(onsets, ((0, 0), (longest, 0)))[:, :-1]
        spans = np.lib.stride_tricks.sliding_window_view(earlier, longest, axis=1)
        return np.einsum("dtk,dk->dt", spans, self._weights[:, ::-1].copy())


def _smoothed_away(curve: Floats, reproduction: Floats, kernel: Kernel, window: int) -> Floats:
    """Infections that each day's cases would gain if infectors were weighted by their own estimated Rt.

    The matrix takes all who are infectious on a day to be alike, which rounds off turns in Rt. In a large
    area that error outgrows the chain's spread.
    """
    known = np.flatnonzero(~np.isnan(reproduction))
    if not len(known):
        return np.zeros_like(curve)
    by_day = np.interp(np.arange(len(curve)), known - (window - 1) / 2, reproduction[known])
    mass = np.stack([curve, curve * by_day])
    demand = divide(curve, lagged_sum(mass, kernel.weights, kernel.first_lag), otherwise=0.0)
    alike, weighted = mass * leading_sum(demand, kernel.weights, kernel.first_lag)
    return weighted - alike


def _still_arriving(reported: Floats, kernel: Kernel, final: float) -> Booleans:
    """Days whose secondary cases may not have begun, or are not nearly all reported."""
    unreported = leading_sum(1 - reported, kernel.weights, kernel.first_lag)
    return (unreported > 1 - final) | (np.arange(len(reported)) >= len(reported) - kernel.lags[-1])


def _series(
    plain: tuple[Floats, ...],
    recent: tuple[Floats, ...],
    provisional: Booleans,
    caveats: dict[Caveat, Booleans],
    parameters: TransmissionParameters,
) -> tuple[RtSeries, Booleans]:
    """Also the windows whose one caveat is few cases."""
    corrected = np.where(provisional, recent, plain)
    # Cases with a wrong onset are also missing from their true day, which may be well before their report.
    in_reach = np.arange(len(provisional)) >= len(provisional) - provisional.sum() - COMPARED_DAYS
    changed = caveats[Caveat.DELAYS_CHANGED] & in_reach & ~np.isnan(corrected[0])
    corrected[:, changed] = np.nan
    caveats = {
        **caveats,
        Caveat.DELAYS_CHANGED: changed & ~caveats[Caveat.FEW_CASES],
        Caveat.INCOMPLETE: provisional & np.isnan(corrected[0]),
        Caveat.IMPLAUSIBLE: np.fmax(plain[0], corrected[0]) > parameters.largest_plausible_rt,
    }
    caveat = highest_caveat(caveats)
    series = RtSeries(
        plain[0], plain[1], plain[2], corrected[0], corrected[1], corrected[2], provisional, caveat
    )
    return series, only_few_cases(caveats, corrected[0])


def _pool(shape: Floats, rate: Floats, extra_relative_sd: Floats | float) -> tuple[Floats, Floats]:
    """The gamma with the mean and variance of a mixture of gammas, one for each draw."""
    means = shape / rate
    mean = means.mean(axis=0)
    variance = (means / rate).mean(axis=0) + means.var(axis=0) + (extra_relative_sd * mean) ** 2
    return mean**2 / variance, mean / variance


def _order_statistics(draws: Floats, tails: tuple[float, float]) -> Floats:
    """Interval ends over the draws that are not NaN. numpy's nanquantile loops over days in Python."""
    count = np.sum(~np.isnan(draws), axis=0)
    outside = np.maximum(np.floor(tails[0] * (count + 1)).astype(int) - 1, 0)
    return np.take_along_axis(np.sort(draws, axis=0), np.stack([outside, count - 1 - outside]), axis=0)
