"""The Axelrod simulator against exact small cases, and against its mapping to the voters."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from laws import SIGNIFICANCE, assert_within_errors, exact_law, p_value, tally

from cvlib import simulate_axelrod, solve_chain


def overlap(first, second):
    return sum(mine == theirs for mine, theirs in zip(first, second, strict=True))


def agents_of(counts):
    return tuple(sorted(Counter(counts).elements()))


def axelrod_law(start):
    def moves(state):
        pairs = list(itertools.permutations(range(len(state)), 2))
        for agent, partner in pairs:
            mine, theirs = state[agent], state[partner]
            shared = overlap(mine, theirs)
            for i in range(len(mine)):
                if shared and mine[i] != theirs[i]:
                    new = mine[:i] + theirs[i : i + 1] + mine[i + 1 :]
                    chance = shared / len(mine) / (len(mine) - shared) / len(pairs)
                    yield chance, tuple(sorted([*state[:agent], new, *state[agent + 1 :]]))

    return exact_law([agents_of(start)], moves, tuple)


@pytest.mark.parametrize(
    "start",
    [
        {"++": 1, "+-": 1},
        {"++": 2, "+-": 1, "-+": 1, "--": 1},
        {"aa": 1, "ab": 1, "bc": 1, "cc": 1},
        {(0, 0, 0): 1, (0, 1, 1): 1, (2, 1, 2): 1},
    ],
    ids=["two agents", "two by two", "three traits", "three features"],
)
def test_small_cases_have_the_exact_joint_law(start):
    ensemble = simulate_axelrod(start, 8000, rng=1)
    size, law = sum(start.values()), axelrod_law(start)
    finals = list(map(agents_of, ensemble.final))
    assert p_value(tally(finals, ensemble.time, size), law) > SIGNIFICANCE
    assert p_value(tally(finals, ensemble.time + 1 / size, size), law) < SIGNIFICANCE


def test_all_six_outcomes_and_the_time_follow_the_mapping():
    runs, chain = 10_000, solve_chain(14)
    ensemble = simulate_axelrod({"++": 2, "--": 4, "+-": 5, "-+": 3}, runs, rng=2)
    # Two opposite cultures are the extremists, and the other two together are the centrists.
    seen = 0
    for left, right, start in [("++", "--", (2, 8, 4)), ("+-", "-+", (5, 6, 3))]:
        fates = chain.probabilities(start)
        outcomes = {(left,): fates.leftist, (right,): fates.rightist, (left, right): fates.frozen}
        for survivors, exact in outcomes.items():
            share, error = ensemble.probability(*survivors)
            assert error == pytest.approx(math.sqrt(share * (1 - share) / runs))
            assert_within_errors(share, error, exact)
            seen += share
    assert seen == pytest.approx(1)
    # Compatible cultures agree on half of the topics, so the clock runs at half speed.
    error = ensemble.time.std() / math.sqrt(runs)
    assert_within_errors(ensemble.time.mean(), error, 2 * chain.exit_times((2, 8, 4)).overall)


@pytest.mark.parametrize(("features", "traits"), [(2, 10), (3, 3), (5, 15)])
def test_larger_cases_end_with_cultures_that_share_nothing(features, traits):
    agents = np.random.default_rng(3).integers(traits, size=(16, features))
    start = Counter(map(tuple, agents.tolist()))
    ensemble = simulate_axelrod(start, 300, rng=4)
    for final in ensemble.final:
        assert sum(final.values()) == 16
        assert all(overlap(*pair) == 0 for pair in itertools.combinations(final, 2))
        assert (np.array(list(final))[:, None] == agents).any(axis=1).all()  # no trait is new
    # With two features a change copies a whole culture, as a voter does. With more it can blend.
    assert any(final.keys() - start.keys() for final in ensemble.final) == (features > 2)


@pytest.mark.parametrize(
    "start", [{"++": 1}, {"++": 2, "--": 3}, {"a": 2, "b": 1}, {"ab": 1, "bc": 2, "ca": 1}]
)
def test_a_final_start_stays_and_takes_no_time(start):
    ensemble = simulate_axelrod(start, 2)
    assert ensemble.final == [start, start]
    assert ensemble.time.tolist() == [0, 0]


def test_absent_cultures_and_other_names_for_traits_change_nothing():
    text = simulate_axelrod({"++": 3, "--": 0, "+-": 2.0}, 50, rng=5)
    words = simulate_axelrod({("tea", 1): np.int64(3), ("tea", None): 2}, 50, rng=5)
    assert text.time.tolist() == words.time.tolist()
    assert text.probability("+-") == words.probability(("tea", None))
    assert text.probability("--") == (0, 0)


def test_the_summary_accounts_for_every_run():
    ensemble = simulate_axelrod(dict.fromkeys(itertools.product("abc", repeat=2), 1), 500, rng=6)
    rows = ensemble._summary().rows
    assert (len(rows), rows[-1][0]) == (11, "all others")
    assert sum(int(count) for _, count, _ in rows) == 500
    assert "all others" in repr(ensemble) and "<td>all others</td>" in ensemble._repr_html_()
