import numpy as np
import pint_xarray  # noqa: F401
import pytest
import scipy.stats
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from tests.contract.cases import cohort
from tests.helpers import nothing_computes, ragged, series


@given(lengths=st.lists(st.integers(2, 120), min_size=1, max_size=5), robust=st.booleans())
def test_it_keeps_what_the_definition_keeps(lengths, robust):
    rows = [np.random.default_rng(n).standard_t(2, n) for n in lengths]
    cleaned = ragged(rows).gait.drop_outliers(n_sd=2, robust=robust)
    for row, result in zip(rows, cleaned, strict=True):
        sd = scipy.stats.median_abs_deviation(row, scale="normal") if robust else row.std(ddof=1)
        kept = row[abs(row - np.median(row)) <= 2 * sd]
        np.testing.assert_array_equal(result[: kept.size], kept)
        assert result[kept.size :].isnull().all()
        assert result.n_dropped == row.size - kept.size


def test_a_long_pause_hides_lesser_outliers_unless_robust():
    strides = 1.1 + 0.02 * np.sin(np.arange(200))
    strides[[20, 50]] = 55, 2.2
    assert series(strides).gait.drop_outliers().n_dropped == 1
    assert series(strides).gait.drop_outliers(robust=True).n_dropped == 2


def test_coarsely_quantised_strides_are_not_all_condemned():
    strides = series([1.1, 1.1, 1.1, 1.11, 1.09] * 20)
    assert strides.gait.drop_outliers(robust=True).n_dropped == 0


def test_gaps_and_infinities_are_left_for_a_measure_to_flag():
    cube = ragged([[1, 1.1, np.nan, 9, 0.9, 1], [1, np.inf, 1.1, 9, 1], []])
    expected = [[1, 1.1, np.nan, 0.9, 1, np.nan], cube[1], cube[2]]
    np.testing.assert_array_equal(cube.gait.drop_outliers(robust=True), expected)


def test_coordinates_along_the_series_stay_only_if_it_is_not_closed_up():
    strides = series([1, 1.1, 9, 0.9, 1]).assign_coords(time=("stride", np.arange(5.0)))
    assert "time" not in strides.gait.drop_outliers(robust=True).coords
    gappy = strides.gait.drop_outliers(robust=True, close_up=False)
    assert gappy.time[gappy.isnull()].values.tolist() == [2.0]


def test_it_is_lazy_and_keeps_labels_order_and_units():
    cube = cohort().transpose("stride", ...)
    with nothing_computes():
        lazy = cube.chunk(stride=100, subject=4).gait.drop_outliers(n_sd=2)
        lazy.gait.dfa()
    xr.testing.assert_identical(lazy.compute(), cube.gait.drop_outliers(n_sd=2))
    assert (lazy.dims, lazy.name, lazy.units) == (cube.dims, "stride_time", "s")
    assert "drop_outliers(dim='stride', n_sd=2" in lazy.history
    assert cube.pint.quantify().gait.drop_outliers().pint.units == "second"
    assert cube.chunk().pint.quantify().gait.drop_outliers().compute().pint.units == "second"


def test_a_dataset_counts_for_each_variable():
    dataset = xr.Dataset({"a": series([1, 1.1, 9, 0.9]), "b": series([1, 1.1, 1, 0.9]), "age": 30})
    cleaned = dataset.gait.drop_outliers(robust=True)
    assert (cleaned.a_n_dropped, cleaned.b_n_dropped, cleaned.age) == (1, 0, 30)


def test_a_limit_must_be_positive():
    with pytest.raises(ValueError, match="n_sd=0 must be a finite number above 0"):
        cohort().gait.drop_outliers(n_sd=0)
