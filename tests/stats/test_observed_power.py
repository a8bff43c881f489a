from itertools import combinations, product

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.helpers import statuses
from xgait.core.status import FlaggedSeriesWarning


def pilot(n, means=(0.95, 0.8), seed=0):
    values = np.random.default_rng(seed).normal(means, 0.1, (n, len(means)))
    return xr.DataArray(values, dims=("subject", "condition"))


def assert_within_drawing_error(result, expected):
    error = np.sqrt(expected * (1 - expected) / result.replications)
    assert 0.1 < expected < 0.9
    assert result.power.item() == pytest.approx(expected, abs=3 * error)


def test_paired_power_is_the_share_of_all_subsets_that_scipy_finds_significant():
    obj = pilot(12)
    subsets = obj.values[list(combinations(range(12), 5))]
    p = stats.ttest_rel(subsets[..., 0], subsets[..., 1], axis=1).pvalue
    result = obj.gait.observed_power("condition", 5, significance=0.1, replications=100_000, seed=0)
    assert result.power.dims == ("pair",)
    assert_within_drawing_error(result, np.mean(p < 0.1))


def test_between_groups_each_gives_a_subset_to_welchs_test():
    rng = np.random.default_rng(0)
    a, b = rng.normal(0.9, 0.05, 7), rng.normal(0.7, 0.15, 8)
    subsets = np.array(list(product(combinations(a, 4), combinations(b, 4))))
    p = stats.ttest_ind(subsets[:, 0], subsets[:, 1], axis=1, equal_var=False).pvalue
    obj = xr.DataArray([*a, *b], {"group": ("subject", ["a"] * 7 + ["b"] * 8)}, "subject")
    result = obj.gait.observed_power("group", 4, replications=20_000, seed=0)
    assert_within_drawing_error(result, np.mean(p < 0.05))


@given(st.integers(0, 999))
def test_at_the_pilots_own_size_power_is_its_one_verdict(seed):
    obj = pilot(6, seed=seed)
    result = obj.gait.observed_power("condition", 6, replications=20)
    assert result.power.item() == (stats.ttest_rel(*obj.values.T).pvalue < 0.05)


def test_the_recorded_seed_repeats_a_result_whatever_else_is_asked():
    obj = pilot(15, (0.9, 0.8, 0.7))
    whole = obj.gait.observed_power("condition", range(3, 8), seed=3)
    part = obj[::-1, 1:].gait.observed_power("condition", 5, seed=whole.seed)
    assert part.power.item() == whole.power.sel(pair="1 - 2", subjects=5)


def test_repeats_are_averaged_rather_than_drawn_as_subjects():
    trials = xr.concat([pilot(10, seed=seed) for seed in range(3)], "trial")
    result = trials.gait.observed_power("condition", [3], repeats="trial", seed=0)
    xr.testing.assert_equal(
        result, trials.mean("trial").gait.observed_power("condition", [3], seed=0)
    )
    assert result.n == 10


def test_a_pair_with_too_few_subjects_is_flagged_at_that_size_only():
    obj = pilot(8, (0.9, 0.8, 0.7))
    obj[:3, 2] = np.nan
    with pytest.warns(FlaggedSeriesWarning):
        result = obj.gait.observed_power("condition", [5, 6], seed=0)
    assert statuses(result) == ["ok", "ok", "ok", "too_short", "ok", "too_short"]
    assert result.power.isnull().equals(result.status != 1)
    assert result.n.values.tolist() == [8, 5, 5]


def test_a_subset_without_variance_is_not_significant():
    obj = xr.DataArray([[1, 0], [1, 0], [1, 0], [9, 0]], dims=("subject", "condition"))
    assert obj.gait.observed_power("condition", 2, seed=0).power == 0


@pytest.mark.parametrize(
    ("subjects", "message"),
    [(1, "at least 2"), (2.5, "whole number"), ([], "a sequence"), ([4, 9], "at most 8")],
)
def test_impossible_sizes_are_refused(subjects, message):
    with pytest.raises(ValueError, match=message):
        pilot(8).gait.observed_power("condition", subjects)
