"""The O(N) sampler against the agent-by-agent rules, the exact chain and the large-N limit."""

import numpy as np
import pytest
import reference_values as known
from laws import (
    SIGNIFICANCE,
    assert_matches,
    assert_within_errors,
    mean_field_law,
    p_value,
    tally,
    two_sample_p_value,
)
from scipy import integrate, stats

from cvlib import (
    Population,
    exit_times,
    fate_probabilities,
    frozen_density,
    simulate,
    solve_chain,
)


def agent_by_agent(start, runs, bias, rng):
    """The rules as stated, with no shortcut. Returns the final counts and the times."""
    size = sum(start)
    opinions = np.tile(np.repeat([-1, 0, 1], start), (runs, 1))
    updates, going = np.zeros(runs), np.arange(runs)
    while len(going):
        agent = rng.integers(size, size=len(going))
        partner = (agent + rng.integers(1, size, size=len(going))) % size
        mine, theirs = opinions[going, agent], opinions[going, partner]
        # The agent copies the partner. A bias reverses some meetings that its side would lose.
        losing = mine != 0 if bias > 0 else mine == 0
        reverse = losing & (rng.random(len(going)) < abs(bias))
        compatible = np.abs(mine - theirs) == 1
        listener, opinion = np.where(reverse, partner, agent), np.where(reverse, mine, theirs)
        opinions[going[compatible], listener[compatible]] = opinion[compatible]
        updates[going] += 1
        going = going[np.count_nonzero(opinions[going], axis=1) % size != 0]
    final = np.column_stack([(opinions == opinion).sum(axis=1) for opinion in (-1, 0, 1)])
    return final, updates / size


@pytest.mark.parametrize("bias", [0, 0.25, -0.15])
def test_sampler_matches_a_literal_simulation_in_final_state_and_time(bias):
    start = (2, 4, 3)
    law = mean_field_law(start, bias)
    literal = tally(*agent_by_agent(start, 50_000, bias, np.random.default_rng(1)), 9)
    ensemble = simulate(start, 200_000, bias=bias, rng=2)
    assert p_value(literal, law) > SIGNIFICANCE
    sampled = tally(ensemble.final, ensemble.time, 9)
    assert two_sample_p_value(sampled, literal, law) > SIGNIFICANCE


@pytest.mark.parametrize(
    ("start", "bias"),
    [
        ((1, 1, 1), 0),
        ((2, 5, 3), 0),
        ((1, 10, 1), 0),
        ((7, 1, 5), 0),
        ((3, 4, 0), 0),
        ((5, 11, 8), 0),
        ((2, 5, 3), 0.2),
        ((2, 5, 3), -0.2),
        ((2, 5, 3), 1e-300),
        ((1, 8, 2), 0.9),
        ((2, 5, 3), 1),
        ((2, 5, 3), -1),
    ],
)
def test_sampler_has_the_exact_joint_law(start, bias):
    ensemble = simulate(start, 200_000, bias=bias, rng=3)
    counts = tally(ensemble.final, ensemble.time, sum(start))
    assert p_value(counts, mean_field_law(start, bias)) > SIGNIFICANCE


def test_the_statistical_tests_catch_small_mistakes():
    start, runs = (2, 5, 3), 200_000
    law = mean_field_law(start)
    right, biased = simulate(start, runs, rng=4), simulate(start, runs, bias=0.01, rng=5)
    # Shuffled among the slower frozen runs, the times keep their law and every fate's mean.
    among = np.flatnonzero((right.fate == "frozen") & (right.time > 1))
    shuffled = right.time.copy()
    shuffled[among] = np.random.default_rng(6).permutation(shuffled[among])
    mistakes = {
        "one update too many": (right.final, right.time + 0.1),
        "a bias of 0.01": (biased.final, biased.time),
        "times detached from the frozen state": (right.final, shuffled),
    }
    other = simulate(start, runs, rng=7)
    for name, (final, time) in mistakes.items():
        wrong = tally(final, time, 10)
        assert p_value(wrong, law) < SIGNIFICANCE, name
        assert two_sample_p_value(wrong, tally(other.final, other.time, 10), law) < SIGNIFICANCE
    with pytest.raises(AssertionError):
        assert_matches(biased, known.CHAIN_FATES[start, 0])


@pytest.mark.parametrize(("start", "bias"), known.CHAIN_FATES)
def test_known_values(start, bias):
    fates, times = known.CHAIN_FATES[start, bias], known.CHAIN_TIMES[start, bias]
    ensemble = simulate(start, 100_000, bias=bias, rng=8)
    assert_matches(ensemble, fates, [*times, np.dot(fates, times)])


@pytest.mark.parametrize("bias", [0, 0.02, -0.02])
def test_a_hundred_agents_match_the_chain(bias):
    start, chain = Population(20, 50, 30), solve_chain(100, bias=bias)
    ensemble = simulate(start, 50_000, bias=bias, rng=9)
    assert_matches(ensemble, chain.probabilities(start), chain.exit_times(start))


# At N = 1000 the limit is off by well under one standard error of these ensembles.
LARGE = Population(200, 500, 300)


def test_a_large_population_matches_the_limit_in_fates_times_and_landing():
    ensemble = simulate(LARGE, 10_000, rng=10)
    assert_matches(ensemble, fate_probabilities(0.2, 0.3), exit_times(0.2, 0.3, LARGE.size))
    edges = np.linspace(0, 1, 11)
    observed, _ = np.histogram(ensemble.final[ensemble.fate == "frozen", 0] / LARGE.size, edges)
    masses = np.diff([integrate.quad(frozen_density, 0, edge, (0.2, 0.3))[0] for edge in edges])
    assert stats.chisquare(observed, masses / masses.sum() * observed.sum()).pvalue > SIGNIFICANCE


@pytest.mark.parametrize("g", [2, -1])
def test_a_large_biased_population_matches_the_limit(g):
    ensemble = simulate(LARGE, 10_000, bias=g / LARGE.size, rng=11)
    assert_matches(ensemble, fate_probabilities(0.2, 0.3, scaled_bias=g))


def test_counts_of_updates_past_two_to_the_thirty_two():
    size = 100_000
    ensemble = simulate(Population.from_densities(0.25, 0.25, size), 100, rng=12)
    assert ensemble.time.max() * size > 2**32
    mean, error = ensemble.exit_times().overall, ensemble.exit_time_errors().overall
    assert_within_errors(mean, error, size * np.log(2))


def test_two_agents_settle_in_one_update():
    ensemble = simulate((1, 1, 0), 1000, rng=13)
    assert set(ensemble.time) == {0.5}
    assert_matches(ensemble, (0.5, 0.5, 0, 0))


@pytest.mark.parametrize("start", [(1, 0, 0), (0, 1, 0), (0, 5, 0), (0, 0, 5), (2, 0, 3)])
def test_a_final_start_stays_and_takes_no_time(start):
    ensemble = simulate(start, 3, bias=-1)
    assert ensemble.final.tolist() == [list(start)] * 3
    assert ensemble.time.tolist() == [0, 0, 0]
    assert ensemble.finished.all()
