"""The cohort holds what it says it holds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from xgait import simulate


def test_the_default_cohort_is_a_labelled_cube_of_plausible_stride_times():
    walks = simulate.cohort(seed=0)
    assert walks.name == "stride_time"
    assert dict(walks.sizes) == {"subject": 20, "condition": 2, "stride": 512}
    assert list(walks.subject.values[[0, -1]]) == ["S01", "S20"]
    assert list(walks.condition.values) == ["self_paced", "metronome"]
    assert (walks.attrs["units"], walks.attrs["source"]) == ("s", "synthetic")
    assert 0.8 < walks.min() < walks.max() < 1.5


def test_effect_and_spread_are_as_planted_even_near_the_limit():
    hurst = simulate.cohort(10_000, {"a": 0.9, "b": 0.8}, 2, subject_sd=0.09, seed=0).true_hurst
    assert_allclose(hurst.diff("condition"), -0.1, atol=1e-15)
    assert_allclose(hurst.mean("subject"), [0.9, 0.8], atol=4 * 0.09 / 100)
    assert_allclose(hurst.std("subject"), 0.09, rtol=0.04)
    assert 0 < hurst.min() < hurst.max() < 1


def test_each_walk_has_the_exponent_on_its_label():
    walks = simulate.cohort(6, strides=30_000, subject_sd=0.1, seed=0)
    # The mean square of a step over two strides is (2 − 2ρ₂) / (2 − 2ρ₁) times that over one.
    one, two = (((walks - walks.shift(stride=k)) ** 2).mean("stride") for k in (1, 2))
    power = 2 * walks.true_hurst
    expected = (1 - (3**power - 2 * 2**power + 1) / 2) / (2 - 2 ** (power - 1))
    assert_allclose(two / one, expected, rtol=0.03)


def test_mean_and_cv_are_those_of_the_cohort():
    walks = simulate.cohort(1000, {"a": 0.5}, 200, subject_sd=0, mean=0.9, cv=4, seed=0)
    means = walks.mean("stride").values.ravel()
    cvs = 100 * walks.std("stride", ddof=1).values.ravel() / means
    assert abs(means.mean() - 0.9) < 4 * stats.sem(means)
    assert abs(cvs.mean() - 4) < 4 * stats.sem(cvs)
    assert (walks.true_hurst == 0.5).all()


def test_ragged_trials_are_whole_walks_cut_short():
    whole = simulate.cohort(strides=12, trials=3, seed=0)
    cut = simulate.cohort(strides=12, trials=3, min_strides=9, seed=0)
    assert cut.dims == ("subject", "condition", "trial", "stride")
    lengths = cut.count("stride")
    assert set(lengths.values.flat) == {9, 10, 11, 12}
    assert_array_equal(cut, whole.where(cut.stride < lengths).transpose(*cut.dims))


def test_more_subjects_leave_the_first_as_they_were():
    few, many = (simulate.cohort(n, strides=20, min_strides=5, seed=0) for n in (["A", "B"], 30))
    assert_array_equal(few, many[:2])
    assert list(few.subject.values) == ["A", "B"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"conditions": ["a", "b"]}, "its Hurst exponent"),
        ({"conditions": {"a": 1.0}}, r"conditions\['a'\]=1.0"),
        ({"conditions": {"a": 0.99}}, "subject_sd=0.05 does not fit .* at most 0.0139"),
        ({"min_strides": 600}, "from 1 to 512"),
        ({"subjects": ["A", "A"]}, "repeats 'A'"),
        ({"trials": 0}, "trials=0"),
        ({"cv": 30}, "below 10"),
        ({"mean": np.nan}, "mean=nan"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        simulate.cohort(**options)
