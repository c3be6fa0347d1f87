"""The limit of large N against known values, mpmath and its own differential equations."""

import itertools
import math

import numpy as np
import precise
import pytest
import reference_values as known
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate

from cvlib import exit_times, fate_probabilities, frozen_density, triple_points

pytestmark = pytest.mark.filterwarnings("error")

NAN = math.nan


def starts(centrists, minority_shares):
    """Starts with each z, and each share of the extremists on either side."""
    for z, share in itertools.product(centrists, minority_shares):
        few = (1 - z) * share
        yield few, 1 - z - few
        yield 1 - z - few, few


def assert_relative(computed, exact, label):
    assert_allclose(computed, np.array(exact, dtype=float), rtol=1e-9, atol=0, err_msg=str(label))


@pytest.mark.parametrize("start", known.FATES)
def test_known_fates(start):
    assert_allclose(fate_probabilities(*start), known.FATES[start], rtol=1e-12)


@pytest.mark.parametrize("start", known.TIMES)
def test_known_times_grow_with_size(start):
    assert_allclose(exit_times(*start), known.TIMES[start], rtol=1e-11)
    assert_allclose(exit_times(*start, size=300), np.multiply(300, known.TIMES[start]), rtol=1e-11)


@pytest.mark.parametrize("point", known.DENSITIES)
def test_known_landing_densities(point):
    assert_allclose(frozen_density(*point), known.DENSITIES[point], rtol=1e-12)


@pytest.mark.parametrize(("x", "y", "g"), known.BIASED_FATES)
def test_known_biased_fates(x, y, g):
    fates = fate_probabilities(x, y, scaled_bias=g)
    assert_allclose(fates, known.BIASED_FATES[x, y, g], rtol=0, atol=1e-12)


def test_fates_keep_nine_digits_up_to_every_edge():
    centrists = [1e-15, 1e-12, 1e-8, 1e-3, 0.3, 0.9, 1 - 1e-6, 1 - 1e-14]
    shares = [1e-200, 1e-30, 1e-15, 1e-8, 1e-3, 0.2, 0.5]
    for start in [*starts(centrists, shares), (1e-100, 3e-100), (1e-140, 1e-20)]:
        assert_relative(fate_probabilities(*start), precise.fates(*start), start)


def test_times_keep_nine_digits():
    centrists = [0.001, 0.01, 0.4, 0.6, 0.99, 1 - 1e-9]
    for start in [*starts(centrists, [1e-15, 1e-6, 0.01, 0.45]), (1e-20, 3e-20)]:
        assert_relative(exit_times(*start), precise.exit_times(*start), start)


@pytest.mark.parametrize("start", [(0.3, 0.7 - 1e-9), (0.3, 0.7 - 2e-16), (1e-9, 1 - 1.001e-9)])
def test_times_stay_right_a_rounding_error_away_from_the_frozen_edge(start):
    assert_relative(exit_times(*start), precise.exit_times(*start), start)


@pytest.mark.parametrize("start", [(0.2, 0.3), (0.9, 1e-6), (0.29, 0.7)])
def test_times_match_the_sum_over_modes(start):
    assert_relative(exit_times(*start), precise.exit_times(*start, precise.u_by_modes), start)


@pytest.mark.parametrize(("x", "y"), [(0.2, 0.3), (0.7, 0.1), (0.45, 0.45)])
def test_times_obey_the_backward_equation(x, y):
    def product(x, y):
        return np.multiply(fate_probabilities(x, y), exit_times(x, y)[:4])

    h = 1e-4
    along_x = product(x + h, y) - 2 * product(x, y) + product(x - h, y)
    along_y = product(x, y + h) - 2 * product(x, y) + product(x, y - h)
    source = (1 - x - y) * (x * along_x + y * along_y) / h**2
    assert_allclose(-source, fate_probabilities(x, y), rtol=1e-4)


def test_landing_density_keeps_nine_digits_at_its_ends_and_its_peak():
    centrists = [1e-15, 1e-12, 1e-8, 1e-3, 0.4, 0.6, 1 - 1e-9]
    for x, y in starts(centrists, [1e-30, 1e-15, 1e-6, 0.3]):
        peak, z = x / (x + y), 1 - x - y
        width = z * math.sqrt(x * y)
        near_peak = np.clip([peak, peak - width, peak + 3 * width], 0, 1)
        for landing in [0.0, 1e-14, 0.01, 0.5, 1 - 1e-14, 1.0, *near_peak]:
            point = landing, x, y
            assert_relative(frozen_density(*point), precise.frozen_density(*point), point)


@pytest.mark.parametrize("point", [(0.3, 0.2, 0.3), (0.0, 0.6, 0.1), (0.52, 0.5, 0.48)])
def test_landing_density_matches_the_papers_series(point):
    assert_relative(frozen_density(*point), precise.frozen_density_by_modes(*point), point)


@pytest.mark.parametrize(("x", "y"), [(0.2, 0.3), (0.05, 0.9), (0.495, 0.495)])
def test_landing_density_carries_the_frozen_probability_and_the_mean_of_x(x, y):
    fates = fate_probabilities(x, y)
    mass, mean = (
        integrate.quad(lambda t, k: t**k * frozen_density(t, x, y), 0, 1, (k,), points=[x])[0]
        for k in (0, 1)
    )
    assert_allclose([mass, mean], [fates.frozen, x - fates.leftist], rtol=1e-8)


# The series needs 36 / z terms in mpmath, so the smallest z gets the fewest cases.
@pytest.mark.parametrize(
    ("z", "strengths", "shares"),
    [
        (2**-10, [1000], [2**-20, 0.375]),
        (2**-10, [2], [2**-9]),
        (2**-6, [0.01, 30, 1000], [2**-30, 2**-7, 0.5]),
        (0.25, [1e-9, 1, 30, 1000], [2**-30, 2**-7, 0.75]),
        (1 - 2**-10, [1, 30, 1000], [2**-30, 0.25]),
    ],
)
def test_biased_fates_keep_nine_decimals(z, strengths, shares):
    for strength, share, sign in itertools.product(strengths, shares, (1, -1)):
        x, y, g = (1 - z) * share, (1 - z) * (1 - share), sign * strength
        exact = np.array(precise.biased_fates(x, y, g), dtype=float)
        fates = fate_probabilities(x, y, scaled_bias=g)
        assert_allclose(fates, exact, rtol=0, atol=1e-9, err_msg=str((x, y, g)))


@pytest.mark.parametrize("size", [1e-320, 1e-100, 1e-12, 1e-8, 1e-4])
def test_bias_is_continuous_through_zero(size):
    x, y = np.transpose(list(starts([0.001, 0.1, 0.5, 0.999], [0, 1e-6, 0.3])))
    for g in (size, -size):
        fates = fate_probabilities(x, y, scaled_bias=g)
        assert_allclose(fates, fate_probabilities(x, y), rtol=0, atol=size + 1e-12)


@pytest.mark.parametrize("g", [0, 3, -3, 1000, -1000])
def test_a_final_start_keeps_its_fate_exactly(g):
    assert fate_probabilities(1, 0, scaled_bias=g) == (1, 0, 0, 0)
    assert fate_probabilities(0, 0, scaled_bias=g) == (0, 1, 0, 0)
    assert fate_probabilities(0, 1, scaled_bias=g) == (0, 0, 1, 0)
    x = np.linspace(0.001, 0.999, 999)
    for excess in (0, 3e-16, 1e-13):
        fates = fate_probabilities(x, 1 - x + excess, scaled_bias=g)
        assert_array_equal(np.transpose(fates), np.tile([0, 0, 0, 1], (len(x), 1)))


def test_one_party_is_the_plain_voter_model():
    assert fate_probabilities(0.25, 0) == (0.25, 0.75, 0, 0)
    assert fate_probabilities(0, 0.25) == (0, 0.75, 0.25, 0)
    wins, loses = -3 * math.log(0.75), -math.log(0.25) / 3
    overall = 0.25 * wins + 0.75 * loses
    assert_allclose(exit_times(0.25, 0), (wins, loses, NAN, NAN, overall), rtol=1e-14)
    assert_allclose(exit_times(0, 0.25), (NAN, loses, wins, NAN, overall), rtol=1e-14)
    for g in (2, -2):
        wins = math.expm1(-g / 2) / math.expm1(-2 * g)
        assert_allclose(fate_probabilities(0.25, 0, scaled_bias=g), (wins, 1 - wins, 0, 0), 1e-14)


def test_a_final_start_takes_no_time():
    assert_array_equal(exit_times(1, 0), (0, NAN, NAN, NAN, 0))
    assert_array_equal(exit_times(0, 0), (NAN, 0, NAN, NAN, 0))
    assert_array_equal(exit_times(0, 1), (NAN, NAN, 0, NAN, 0))
    assert_array_equal(exit_times(0.3, 0.7), (NAN, NAN, NAN, 0, 0))


def test_landing_density_on_the_edges():
    assert frozen_density([0, 0.3, 0.31, 1], 0.3, 0.7).tolist() == [0, math.inf, 0, 0]
    for start in [(0, 0), (1, 0), (0, 1), (0.3, 0), (0, 0.3)]:
        assert frozen_density([0, 0.3, 1], *start).tolist() == [0, 0, 0]


def test_three_fates_tie_at_the_triple_points():
    point, mirror = triple_points()
    assert_allclose(point, known.TRIPLE_POINT, rtol=1e-11)
    assert mirror == point[::-1]
    left, center, right, frozen = map(float, precise.fates(*point))
    assert_allclose([right, frozen], center, rtol=1e-11)
    assert left < center


def test_averages_over_the_triangle():
    nodes, weights = np.polynomial.legendre.leggauss(200)
    s, share = np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2)
    area = np.outer(weights, weights) * s / 2
    averages = np.sum(area * fate_probabilities(s * share, s * (1 - share)), axis=(1, 2))
    assert_allclose(averages, [1 / 12, 1 / 3, 1 / 12, 1 / 2], rtol=1e-6)
