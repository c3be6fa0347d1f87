"""The exact chain against known values, the rules of one update, and the limit of large N."""

import math

import numpy as np
import pytest
import reference_values as known
from laws import mean_field_law
from numpy.testing import assert_allclose, assert_array_equal

from cvlib import Population, exit_times, fate_probabilities, solve_chain

NAN = math.nan


def extrapolate(value_at, sizes=(40, 60, 80, 120, 160)):
    """Fit a polynomial in 1 / N, and return its value at 0."""
    values = [value_at(Population.from_densities(0.2, 0.3, size)) for size in sizes]
    return np.polynomial.polynomial.polyfit(1 / np.array(sizes), values, len(sizes) - 1)[0]


@pytest.mark.parametrize(("start", "bias"), known.CHAIN_FATES)
def test_known_values(start, bias):
    chain = solve_chain(sum(start), bias=bias)
    fates, times = known.CHAIN_FATES[start, bias], known.CHAIN_TIMES[start, bias]
    assert_allclose(chain.probabilities(start), fates, rtol=1e-12)
    assert_allclose(chain.exit_times(start), [*times, np.dot(fates, times)], rtol=1e-12)


@pytest.mark.parametrize("bias", [0, 0.3, -0.3, 1, -1])
def test_chain_matches_the_law_built_update_by_update(bias):
    start, size = (3, 2, 1), 6
    chance, product = np.zeros(4), np.zeros(4)
    for final, chances in mean_field_law(start, bias).items():
        fate = final.index(size) if size in final else 3
        chance[fate] += chances.sum()
        product[fate] += chances @ np.arange(len(chances)) / size
    chain = solve_chain(size, bias=bias)
    assert_allclose(chain.probabilities(start), chance, rtol=1e-9)
    times = [t / p if p else NAN for t, p in zip(product, chance, strict=True)]
    assert_allclose(chain.exit_times(start), [*times, product.sum()], rtol=1e-8)


@pytest.mark.parametrize("size", [2, 3, 10, 100])
def test_one_leftist_and_one_rightist(size):
    frozen = solve_chain(size).probabilities((1, size - 2, 1)).frozen
    assert_allclose(frozen, 6 / (size * (size + 1)), rtol=1e-11)


@pytest.mark.parametrize("start", [(1, 0, 0), (0, 1, 0), (0, 0, 7), (0, 7, 0), (3, 0, 4)])
def test_a_final_start_keeps_its_fate_and_takes_no_time(start):
    chain = solve_chain(sum(start), bias=0.1)
    happens = np.arange(4) == (start.index(sum(start)) if sum(start) in start else 3)
    assert_array_equal(chain.probabilities(start), happens)
    assert_array_equal(chain.exit_times(start), [*np.where(happens, 0, NAN), 0])


def test_an_absent_party_cannot_win_or_freeze():
    chain = solve_chain(30)
    assert chain.probabilities((10, 20, 0))[2:] == (0, 0)
    assert np.isnan(chain.exit_times((10, 20, 0))).tolist() == [False, False, True, True, False]


def test_a_very_rare_fate_keeps_its_digits():
    # Given its end, a biased walk takes as long with the wind as against it.
    start, odds = (20, 50, 30), (1 - 0.9) / (1 + 0.9)
    against, along = solve_chain(100, bias=0.9), solve_chain(100, bias=-0.9)
    assert_allclose(against.probabilities(start).centrist, odds**50, rtol=1e-10)
    assert_allclose(against.exit_times(start).centrist, along.exit_times(start).centrist, 1e-10)


def test_extrapolated_times_are_the_large_n_times():
    limit = extrapolate(lambda p: np.divide(solve_chain(p.size).exit_times(p), p.size))
    assert_allclose(limit, exit_times(0.2, 0.3), rtol=1e-6)


@pytest.mark.parametrize("g", [0, 1, -1, 4, -4])
def test_extrapolated_fates_are_the_large_n_fates(g):
    limit = extrapolate(lambda p: solve_chain(p.size, bias=g / p.size).probabilities(p))
    assert_allclose(limit, fate_probabilities(0.2, 0.3, scaled_bias=g), rtol=0, atol=1e-6)


def test_a_thousand_agents():
    chain, start = solve_chain(1000), Population(200, 500, 300)
    fates = chain.probabilities(start)
    excess = 1000 * (fates.frozen - fate_probabilities(0.2, 0.3).frozen)
    assert excess == pytest.approx(-0.1726, abs=5e-5)
    assert_allclose([fates.centrist, sum(fates)], [0.5, 1], rtol=1e-10)
    assert_allclose(chain.exit_times(start), exit_times(0.2, 0.3, 1000), rtol=0.005)
