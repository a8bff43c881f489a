"""The streams give independent normal numbers, out to the tails."""

import numpy as np
import pytest
from scipy import stats

from xgait.kernels.draws import fill_normal, position_keys


@pytest.fixture(scope="module")
def normals():
    values = np.empty((4000, 2500))
    fill_normal(position_keys(0, 4000, {"subject": np.arange(4000)}), values)
    return values


def test_the_histogram_is_the_bell(normals):
    counts, edges = np.histogram(normals, 900, (-4.5, 4.5))
    shares = np.diff(stats.norm.cdf(edges))
    assert stats.chisquare(counts, counts.sum() * shares / shares.sum()).pvalue > 0.001


def test_the_tails_have_their_weight_and_shape(normals):
    far = np.abs(normals[np.abs(normals) > 3.6])
    assert stats.binomtest(far.size, normals.size, 2 * stats.norm.sf(3.6)).pvalue > 0.001
    assert stats.kstest(far, stats.truncnorm(3.6, np.inf).cdf).pvalue > 0.001


@pytest.mark.parametrize("axis", [0, 1])
def test_sums_within_and_across_streams_are_those_of_independent_values(normals, axis):
    sums = normals.sum(axis) / normals.shape[axis] ** 0.5
    assert stats.kstest(sums, "norm").pvalue > 0.001
