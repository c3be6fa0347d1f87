"""Single runs: their law, and the history that they record."""

import numpy as np
import pytest
from laws import SIGNIFICANCE, mean_field_law, p_value, tally
from numpy.testing import assert_array_equal
from scipy import stats

from cvlib import trajectory


@pytest.mark.parametrize("bias", [0, 0.25, -0.15])
def test_runs_have_the_exact_joint_law(bias):
    start, rng = (2, 4, 3), np.random.default_rng(1)
    runs = [trajectory(start, bias=bias, rng=rng) for _ in range(10_000)]
    final, time = np.array([r.counts[-1] for r in runs]), np.array([r.time[-1] for r in runs])
    counts = tally(final, time, 9)
    assert p_value(counts, mean_field_law(start, bias)) > SIGNIFICANCE
    assert p_value(counts, mean_field_law(start, bias + 0.05)) < SIGNIFICANCE


def test_each_row_is_one_allowed_change_of_one_agent():
    run = trajectory((8, 14, 8), rng=2)
    assert (np.diff(run.time) > 0).all()
    opinions = np.array([run.opinions_at(time) for time in run.time])
    assert set(np.abs(np.diff(opinions, axis=0)).sum(axis=1)) == {1}
    assert_array_equal([np.bincount(row + 1, minlength=3) for row in opinions], run.counts)
    assert_array_equal(run.opinions_at(run.time[1] / 2), opinions[0])
    assert_array_equal(run.opinions_at(1e9), opinions[-1])
    assert ((run.counts[:, 1] % 30 == 0) == (run.time == run.time[-1])).all()


def test_every_agent_of_a_kind_is_as_likely_to_change_first():
    rng, ranks = np.random.default_rng(3), []
    for _ in range(3000):
        run = trajectory((2, 3, 1), rng=rng)
        before, after = run.opinions_at(0), run.opinions_at(run.time[1])
        by_opinion = np.argsort(before, kind="stable")
        ranks.append(np.flatnonzero((before != after)[by_opinion])[0])
    assert stats.chisquare(np.bincount(ranks, minlength=6)).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(
    ("start", "fate"),
    [
        ((1, 0, 0), "leftist"),
        ((0, 4, 0), "centrist"),
        ((0, 0, 4), "rightist"),
        ((1, 0, 3), "frozen"),
    ],
)
def test_a_final_start_has_one_row(start, fate):
    run = trajectory(start)
    assert (run.time.tolist(), run.counts.tolist(), run.fate) == ([0], [list(start)], fate)
    assert repr(run) == f"Trajectory(0 changes, {fate} at t = 0)"


def test_a_seed_repeats_a_run():
    first, again, other = (trajectory((8, 14, 8), rng=seed).time.tolist() for seed in (4, 4, 5))
    assert first == again != other
