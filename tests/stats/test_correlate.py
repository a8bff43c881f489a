import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.helpers import series, statuses
from xgait.core.status import FlaggedSeriesWarning


def people(values, *dims):
    labels = [f"S{i}" for i in range(len(values))]
    return xr.DataArray(values, {"subject": labels}, ("subject", *dims), attrs={"units": "s"})


@given(st.integers(0, 999), st.integers(5, 40), st.floats(0.5, 0.999), st.integers(-9, 9))
def test_pearson_agrees_with_scipy_on_the_complete_subjects_matched_by_label(seed, n, level, power):
    x, y = np.random.default_rng(seed).normal(size=(2, n)).cumsum(0)
    expected = stats.pearsonr(x[2:], y[2:])
    x[0] = y[1] = np.nan
    result = people(x * 10.0**power).gait.correlate(people(y)[::-1], level=level)
    np.testing.assert_allclose(
        result[["r", "p", "low", "high", "n"]].to_dataarray(),
        [*expected, *expected.confidence_interval(level), n - 2],
        1e-8,
    )
    assert result.r.units == "1"


def test_spearman_is_pearson_of_the_mean_ranks():
    x, y = people([1, 2, 2, 50, 7, 9]), people([3.0, 1, 4, 4, 90, 6])
    result = x.gait.correlate(y, method="spearman")
    expected = stats.pearsonr([1, 2.5, 2.5, 6, 4, 5], [2, 1, 3.5, 3.5, 6, 5])
    assert (result.r.item(), result.p.item()) == pytest.approx(tuple(expected))


def test_spearmans_interval_covers_the_true_value():
    samples = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], (30, 800))
    x, y = (people(samples[..., side], "study") for side in (0, 1))
    result = x.gait.correlate(y, method="spearman", level=0.8)
    true = 6 / np.pi * np.arcsin(0.8 / 2)
    covered = ((result.low < true) & (true < result.high)).mean()
    assert covered == pytest.approx(0.8, abs=3 * np.sqrt(0.8 * 0.2 / 800))


@pytest.mark.filterwarnings("error")
def test_a_perfect_correlation_is_its_own_interval():
    x = people(np.arange(6.0))
    result = x.gait.correlate(-x)
    np.testing.assert_allclose([result.r, result.low, result.high], -1)


def test_trials_of_either_array_are_kept_or_averaged():
    rng = np.random.default_rng(0)
    trials = people(rng.normal(size=(9, 2)), "trial").assign_coords(trial=["am", "pm"])
    age = people(rng.normal(size=9))
    for x, y in (trials, age), (age, trials):
        apart, averaged = x.gait.correlate(y), x.gait.correlate(y, repeats="trial")
        assert apart.r.sel(trial="pm") == pytest.approx(np.corrcoef(trials[:, 1], age)[0, 1])
        assert averaged.r == pytest.approx(np.corrcoef(trials.values.mean(1), age)[0, 1])
        assert averaged.n == 9


def test_a_label_that_the_arrays_disagree_on_is_dropped():
    both = people(np.random.default_rng(0).normal(size=(9, 2)), "side")
    both = both.assign_coords(side=["left", "right"], lab="Omaha")
    assert list(both.sel(side="left").gait.correlate(both.sel(side="right")).coords) == ["lab"]


def test_a_constant_slice_is_flagged_and_the_rest_go_on():
    x = people(np.c_[[1, 2, 3, 4], [0.1] * 4], "q")
    with pytest.warns(FlaggedSeriesWarning):
        result = x.gait.correlate(people([1, 3, 2, 4]))
    assert statuses(result) == ["ok", "constant"]
    np.testing.assert_allclose(result.r, [0.8, np.nan])


def test_strides_that_were_closed_up_are_refused():
    strides = series(np.random.default_rng(0).normal(size=50))
    with pytest.raises(ValueError, match="close_up=False"):
        strides.gait.correlate(strides.gait.drop_outliers(), dim="stride")


@pytest.mark.parametrize(
    ("other", "options", "error", "message"),
    [
        (people([1, 2, np.nan, np.nan]), {}, ValueError, "at least 3 subjects.*found 2"),
        (people([2, 2, 2, 2]), {}, ValueError, "no variance in other"),
        (people([1, 2, 3]), {}, ValueError, "lacks 'S3'"),
        (people([1, 2, 3, 5]), {"method": "kendall"}, ValueError, "'pearson', 'spearman'"),
        (people([1, 2, 3, 5]), {"repeats": "trial"}, ValueError, "no dimension 'trial'"),
        ([1, 2, 3, 5], {}, TypeError, "other must be a DataArray"),
    ],
)
def test_an_impossible_correlation_names_its_cause(other, options, error, message):
    with pytest.raises(error, match=message):
        people([1, 3, 2, 4]).gait.correlate(other, **options)
