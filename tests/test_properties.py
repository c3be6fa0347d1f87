"""Normalization, left-right symmetry and conservation, at starts that Hypothesis picks."""

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from cvlib import (
    Population,
    exit_times,
    fate_probabilities,
    frozen_density,
    simulate,
    solve_chain,
    trajectory,
)

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

unit = st.floats(0, 1)
starts = st.builds(lambda s, share: (s * share, s * (1 - share)), unit, unit)
populations = st.tuples(*[st.integers(0, 8)] * 3).filter(any).map(lambda n: Population(*n))
biases = st.floats(-1, 1)
seeds = st.integers(0, 2**32)


def mirrored(values):
    return values._replace(leftist=values.rightist, rightist=values.leftist)


@seeded
@given(starts, st.just(0) | st.floats(-1000, 1000))
@example((0.0, 0.75), 249.5)  # rounding must not lift a certain fate above 1
def test_large_n_fates_are_normalized_and_symmetric(start, g):
    fates = fate_probabilities(*start, scaled_bias=g)
    assert all(0 <= chance <= 1 for chance in fates)
    assert_allclose(sum(fates), 1, rtol=1e-12)
    assert_allclose(fate_probabilities(*start[::-1], scaled_bias=g), mirrored(fates), atol=1e-12)


@seeded
@given(starts)
def test_large_n_times_are_symmetric_and_average_to_the_overall_time(start):
    fates, times = fate_probabilities(*start), exit_times(*start)
    assert_allclose(exit_times(*start[::-1]), mirrored(times), rtol=1e-12)
    assert all(
        0 <= time < np.inf for time, chance in zip(times, [*fates, 1], strict=True) if chance
    )
    assert_allclose(np.nansum(np.multiply(fates, times[:4])), times.overall, 1e-9, atol=1e-300)


@seeded
@given(starts, st.integers(0, 1024))
def test_landing_density_is_symmetric_and_never_negative(start, step):
    density = frozen_density(step / 1024, *start)
    assert density >= 0
    if sum(start) < 1:  # a delta function sits on one float, which has no exact mirror image
        assert_allclose(frozen_density(1 - step / 1024, *start[::-1]), density, 1e-9, atol=1e-300)


@seeded
@given(populations, biases)
def test_chain_is_normalized_and_symmetric(start, bias):
    chain, mirror = solve_chain(start.size, bias=bias), list(start)[::-1]
    fates, times = chain.probabilities(start), chain.exit_times(start)
    assert_allclose(sum(fates), 1, rtol=1e-12)
    assert_allclose(chain.probabilities(mirror), mirrored(fates), rtol=1e-11)
    assert_allclose(chain.exit_times(mirror), mirrored(times), rtol=1e-11)


@seeded
@given(populations)
def test_without_bias_the_mean_density_of_centrists_is_conserved(start):
    z = start.centrists / start.size
    assert_allclose(solve_chain(start.size).probabilities(start).centrist, z, rtol=1e-12)
    assert_allclose(fate_probabilities(*start.densities).centrist, z, atol=1e-15)


@seeded
@given(populations, biases, seeds)
def test_simulations_conserve_agents_and_revive_no_opinion(start, bias, seed):
    ensemble, run = simulate(start, 20, bias=bias, rng=seed), trajectory(start, bias=bias, rng=seed)
    for counts in (ensemble.final, run.counts):
        assert (counts >= 0).all() and (counts.sum(axis=1) == start.size).all()
        assert not counts[:, np.array(list(start)) == 0].any()
    assert set(ensemble.final[:, 1]) <= {0, start.size}
    assert_allclose(sum(ensemble.probabilities()), 1)


@seeded
@given(starts, st.integers(1, 10**9))
def test_densities_round_to_counts_that_add_up(start, size):
    population = Population.from_densities(*start, size)
    x, y = start
    assert population.size == size
    assert np.abs(np.array(list(population)) - size * np.array([x, 1 - x - y, y])).max() < 1
