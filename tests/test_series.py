"""The paper's series, term by term and in the limit."""

import numpy as np
import pytest
import reference_values as known
from numpy.testing import assert_allclose
from scipy import special

from cvlib import fate_probabilities, series_probabilities


@pytest.mark.parametrize("terms", [1, 2, 3, 10])
def test_partial_sums_are_the_papers_without_the_condon_shortley_sign(terms):
    x, y = 0.2, 0.5
    s, n = x + y, np.arange(1, terms + 1)
    modes = (2 * n + 1) / (n * (n + 1)) * np.sqrt(x * y) * s**n * -special.lpmv(1, n, (x - y) / s)
    expected = x - modes.sum(), 1 - s, y + (modes * (-1) ** n).sum(), 2 * modes[::2].sum()
    assert_allclose(series_probabilities(x, y, terms), expected, rtol=1e-13)


@pytest.mark.parametrize("start", known.FATES)
def test_series_reaches_the_known_values(start):
    assert_allclose(series_probabilities(*start, 4000), known.FATES[start], rtol=1e-11)


@pytest.mark.parametrize("z", [0.5, 0.1, 0.01, 0.001])
def test_thirty_over_z_terms_reach_the_closed_form_and_three_over_z_do_not(z):
    x = (1 - z) * np.array([0.001, 0.2, 0.5, 0.9])
    y = 1 - z - x
    few, many = (series_probabilities(x, y, round(scale / z)) for scale in (3, 30))
    assert_allclose(many, fate_probabilities(x, y), rtol=0, atol=1e-12)
    assert np.abs(np.subtract(few, many)).max() > 1e-6


@pytest.mark.parametrize("start", [(0, 0), (1, 0), (0, 1), (0.25, 0), (0, 0.25)])
def test_series_is_exact_with_one_party(start):
    assert series_probabilities(*start, 5) == fate_probabilities(*start)
