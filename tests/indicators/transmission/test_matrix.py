import numpy as np
import pytest

from indicators.transmission import SerialInterval, pools
from indicators.transmission.matrix import Kernel, Matrix, Network
from indicators.transmission.parameters import PairWeights

KERNEL = Kernel(SerialInterval().weights(), 1)
WITH_NEGATIVE = KERNEL.with_negative_intervals(0.1, 3)
# Close together, so that every kind of tie gets a real share.
WEIGHTS = PairWeights(named_contact=20, same_outbreak=4, same_area=1, any_area=0.8, outside=0.3)
SHAPE = (3, 30)


class Cases:
    """Sixty cases with every kind of tie, and their n × n matrix written out."""

    def __init__(self, kernel, weights=WEIGHTS):
        self.random = random = np.random.default_rng(1)
        self.area, self.day = random.integers(0, 3, 60), random.integers(0, 30, 60)
        outbreak, imported = random.choice([-1, -1, -1, 0, 4], 60), random.random(60) < 0.1
        links = np.array([random.integers(0, 15, 25), np.arange(15, 40)])
        if kernel is WITH_NEGATIVE:  # the direction of a close link is random, and tested on its own
            links = links[:, np.abs(self.day[links[0]] - self.day[links[1]]) > 3]
        self.matrix = Matrix(
            Network(self.area, outbreak, imported, links, SHAPE, weights), self.day, kernel, random
        )

        named = np.zeros((60, 60))
        named[links[0], links[1]] = named[links[1], links[0]] = 1
        pair = (
            weights.named_contact * named
            + weights.same_outbreak * ((outbreak[:, None] == outbreak) & (outbreak >= 0))
            + weights.same_area * (self.area[:, None] == self.area)
            + weights.any_area * (np.bincount(self.area) / 60)[self.area][:, None]
        )
        by_lag = dict(zip(kernel.lags, kernel.weights, strict=True))
        serial = np.array([[by_lag.get(own - other, 0) for other in self.day] for own in self.day])
        self.unscaled, self.outside = pair * serial * ~imported[:, None], weights.outside

    def full(self, infectiousness=1.0):
        rows = self.unscaled * infectiousness
        return rows / np.maximum(rows.sum(axis=1, keepdims=True) + self.outside, 1e-300)

    def by_cell(self, values):
        sums = np.zeros(SHAPE)
        np.add.at(sums, (self.area, self.day), values)
        return sums


@pytest.mark.parametrize("kernel", [KERNEL, WITH_NEGATIVE])
@pytest.mark.parametrize("weights", [WEIGHTS, PairWeights(), PairWeights(any_area=0, outside=0)])
def test_column_sums_and_imports_are_those_of_the_full_matrix(kernel, weights):
    cases = Cases(kernel, weights)
    infections, imports = cases.matrix.column_sums()
    np.testing.assert_allclose(infections, cases.by_cell(cases.full().sum(axis=0)), atol=1e-10)
    np.testing.assert_allclose(imports, cases.by_cell(1 - cases.full().sum(axis=1)), atol=1e-10)
    assert infections.sum() + imports.sum() == pytest.approx(60)


@pytest.mark.parametrize(("kernel", "dispersion"), [(KERNEL, np.inf), (WITH_NEGATIVE, np.inf), (KERNEL, 0.5)])
def test_drawn_infectors_follow_the_full_matrix(kernel, dispersion):
    cases, draws = Cases(kernel), 1500
    drawn = np.array([cases.matrix.draw_infections(dispersion) for _ in range(draws)])
    reference = []
    for _ in range(draws):
        uneven = cases.random.gamma(dispersion, 1 / dispersion, 60) if np.isfinite(dispersion) else 1.0
        infectors = np.sum(cases.full(uneven).cumsum(axis=1) < cases.random.random((60, 1)), axis=1)
        reference.append(cases.by_cell(np.bincount(infectors, minlength=61)[:60]))
    variance = np.var(reference, axis=0)
    error = np.abs(drawn.mean(axis=0) - np.mean(reference, axis=0))
    assert (error <= 4.5 * np.sqrt((variance + drawn.var(axis=0)) / draws)).all()
    assert drawn.var(axis=0).sum() == pytest.approx(variance.sum(), rel=0.07)


def test_negative_intervals_take_a_tenth_of_the_weight_of_the_shortest():
    np.testing.assert_allclose(WITH_NEGATIVE.at(np.array([-4, 0, 16])), 0)
    short, longer = np.arange(1, 4), np.arange(4, 16)
    np.testing.assert_allclose(WITH_NEGATIVE.at(-short), 0.1 * KERNEL.at(short))
    np.testing.assert_allclose(WITH_NEGATIVE.at(longer), KERNEL.at(longer))
    assert WITH_NEGATIVE.weights.sum() == pytest.approx(1)


def test_a_close_link_is_sometimes_reversed_and_never_runs_both_ways():
    count = 4000
    links = np.arange(2 * count).reshape(2, count)
    nobody = np.zeros(2 * count, dtype=int)
    weights = PairWeights(same_area=0, any_area=0, outside=0)
    network = Network(nobody, nobody - 1, nobody > 0, links, (1, 9), weights)
    infections, _ = Matrix(
        network, np.repeat([3, 5], count), WITH_NEGATIVE, np.random.default_rng(2)
    ).column_sums()
    backward, forward = WITH_NEGATIVE.at(np.array([-2, 2]))
    assert infections.sum() == pytest.approx(count)
    assert infections[0, 5] / count == pytest.approx(backward / (backward + forward), abs=0.025)


@pytest.mark.parametrize("count", [10, 5000])
def test_small_and_large_cells_are_credited_to_the_same_days(count):
    mass = np.tile(np.arange(30.0) % 3, (100_000 // count, 1))
    infected = np.zeros(mass.shape, dtype=int)
    infected[:, 13] = count
    drawn = pools.draw_days(infected, mass, WITH_NEGATIVE.weights, -3, np.random.default_rng(3)).sum(axis=0)
    chances = mass[0] * WITH_NEGATIVE.at(13 - np.arange(30))
    expected = 100_000 * chances / chances.sum()
    assert drawn.sum() == 100_000
    assert (np.abs(drawn - expected) <= 4 * np.sqrt(expected)).all()
