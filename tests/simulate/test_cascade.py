"""The cascade is the binomial measure."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from xgait import simulate


@given(st.floats(0.01, 0.99), st.integers(0, 10))
def test_each_value_follows_from_the_bits_of_its_position(weight, levels):
    n = 2**levels
    ones = np.bitwise_count(np.arange(n)).astype(int)
    expected = weight ** (levels - ones) * (1 - weight) ** ones
    assert_allclose(simulate.cascade(weight, n, mean=1 / n), expected, rtol=1e-13)


@pytest.mark.parametrize("random", [False, True])
def test_every_dyadic_scale_gives_the_closed_form_spectrum(random):
    shares = simulate.cascade(0.3, 1024, seed=0, random=random, mean=1 / 1024).values
    q = np.array([-5, 0, 1, 5])[:, None]
    for bins in (2, 32, 1024):
        mass = shares.reshape(bins, -1).sum(axis=1)
        alpha = -(mass**q @ np.log2(mass)) / (mass**q).sum(axis=1) / np.log2(bins)
        assert_allclose(alpha, [1.71954381, 1.12576938, 0.88129090, 0.53199495], atol=1e-8)


def test_each_split_tosses_its_own_fair_coin():
    values = simulate.cascade(0.3, 8, {"subject": 5000}, seed=0, random=True).values
    halves = [values.reshape(5000, splits, 2, -1).sum(axis=3) for splits in (1, 2, 4)]
    coins = np.hstack([np.sign(pair[..., 0] - pair[..., 1]) for pair in halves])
    assert np.abs(coins.mean(axis=0)).max() < 4 / 5000**0.5
    assert_allclose(coins.T @ coins / 5000, np.eye(7), atol=4 / 5000**0.5)


def test_a_length_that_is_no_power_of_two_is_refused():
    with pytest.raises(ValueError, match="such as 512 or 1024"):
        simulate.cascade(0.3, 1000)
