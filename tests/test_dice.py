"""The generator that is compiled into the graph loop."""

import numba
import numpy as np
import pytest
from laws import SIGNIFICANCE
from numpy.testing import assert_array_equal
from scipy import stats

from cvlib.dice import new_dice, next_bits, roll


@numba.njit
def raw_bits(dice, count):
    state, drawn = (dice[0], dice[1], dice[2], dice[3]), np.empty(count, np.uint64)
    for i in range(count):
        drawn[i], state = next_bits(state)
    return drawn


@numba.njit
def rolls(dice, sides, patterns):
    """Roll once from each pattern. Also return the generator's counter, which counts retries."""
    state, faces = (dice[0], dice[1], dice[2], dice[3]), np.empty(len(patterns), np.int64)
    for i, bits in enumerate(patterns):
        faces[i], state = roll(np.uint64(sides), bits, state)
    return faces, state[3] - dice[3]


def dice(seed):
    return new_dice(np.random.default_rng(seed))


@pytest.mark.parametrize("seed", [0, 1, 2**100])
def test_bits_are_those_of_numpys_sfc64(seed):
    source = np.random.SFC64(seed)
    assert_array_equal(raw_bits(source.state["state"]["state"], 10_000), source.random_raw(10_000))


def test_new_dice_follow_the_seed():
    assert dice(1).tolist() == dice(1).tolist() != dice(2).tolist()


@pytest.mark.parametrize("sides", [2, 3, 7, 1000])
def test_every_side_is_as_likely(sides):
    faces, _ = rolls(dice(1), sides, raw_bits(dice(2), 100_000))
    counts = np.bincount(faces)
    assert len(counts) == sides
    assert stats.chisquare(counts).pvalue > SIGNIFICANCE


def test_a_huge_die_is_fair_only_because_of_its_retries():
    sides, patterns = 3 * 2**30, raw_bits(dice(3), 30_000)
    faces, _ = rolls(dice(4), sides, patterns)
    no_retries = ((patterns % 2**32 * sides) >> 32).astype(int)
    assert stats.chisquare(np.bincount(faces % 3)).pvalue > SIGNIFICANCE
    assert stats.chisquare(np.bincount(no_retries % 3)).pvalue < SIGNIFICANCE


def test_only_the_surplus_patterns_are_retried():
    # 2^32 = 3 k + 1, so a three-sided die has one pattern too many: zero.
    third = 2**32 // 3
    kept = np.array([1, third, third + 1, 2 * third, 2 * third + 1, 3 * third], dtype=np.uint64)
    faces, retries = rolls(dice(5), 3, kept)
    assert (faces.tolist(), retries) == ([0, 0, 1, 1, 2, 2], 0)
    assert rolls(dice(5), 3, np.array([0, 2**32], dtype=np.uint64))[1] == 2
    faces, retries = rolls(dice(5), 1, np.array([0, 2**64 - 1], dtype=np.uint64))
    assert (faces.tolist(), retries) == ([0, 0], 0)
