import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import xgait
from tests.helpers import nothing_computes, ragged, statuses
from xgait.prepare.intervals import stride_bounds

nan = np.nan


def events(times, **coords):
    return xr.DataArray(np.asarray(times), dims="event").assign_coords(coords)


def walk(seed=0, n=60, cv=0.03):
    return np.cumsum(1.1 * np.exp(cv * np.random.default_rng(seed).normal(size=n)))


def test_intervals_are_the_differences_of_the_times():
    result = events(walk()).gait.intervals()
    assert_array_equal(result, np.diff(walk()))
    assert (result.name, result.dims, result.units) == ("stride_time", ("stride",), "s")


def test_times_may_have_units_or_be_timedeltas_or_dates():
    pytest.importorskip("pint_xarray")
    ms = np.array([0, 1100, 2150, 3300])
    elapsed, numbers = ms.astype("m8[ms]"), events(ms).assign_attrs(units="ms")
    for times in numbers, events(elapsed), events(np.datetime64("2024-05-01") + elapsed):
        assert_allclose(times.gait.intervals(), [1.1, 1.05, 1.15], atol=1e-6)
    quantified = numbers.pint.quantify().gait.intervals()
    assert_allclose(quantified.data.m_as("s"), [1.1, 1.05, 1.15])


@given(seed=st.integers(0, 99), at=st.integers(1, 57), share=st.floats(0.01, 0.99))
def test_a_false_strike_never_passes_as_two_strides(seed, at, share):
    times = walk(seed)
    split = np.insert(times, at + 1, times[at] + share * (times[at + 1] - times[at]))
    result = events(split).gait.intervals().values
    assert np.isnan(result[at : at + 2]).all()
    assert np.isnan(result).sum() <= 3


@given(seed=st.integers(0, 99), at=st.integers(1, 58))
def test_a_missed_strike_is_one_gap(seed, at):
    times = np.delete(walk(seed), at)
    expected = np.diff(times)
    assert_array_equal(events(times).gait.intervals(max_ratio=None), expected)
    assert_array_equal(events(times).gait.intervals(max_ratio=3), expected)
    expected[at - 1] = nan
    assert_array_equal(events(times).gait.intervals(), expected)


def test_irregular_walkers_and_changes_of_speed_keep_their_strides():
    assert events(walk(n=500, cv=0.15)).gait.intervals().notnull().mean() > 0.98
    walk_then_run = np.cumsum([1.3] * 40 + [0.7] * 60)
    assert events(walk_then_run).gait.intervals().notnull().all()


def test_huntingtons_disease_keeps_its_strides(data):
    tables = [np.loadtxt(path)[:, 1].cumsum() for path in data.glob("gaitndd/hunt*.ts")]
    kept = ragged(tables).gait.intervals("stride").count()
    assert kept / sum(len(table) - 1 for table in tables) > 0.98


def test_the_steps_of_a_limp_make_strides():
    steps = events(np.cumsum([0.4, 0.7] * 10), events_per_stride=2)
    assert_allclose(steps.gait.intervals(), [1.1] * 9)
    assert_allclose(steps.gait.intervals(per="step"), [0.7, 0.4] * 9 + [0.7])
    assert steps.gait.intervals(per="step").dims == ("step",)
    assert_allclose(steps.pad(event=(3, 2)).gait.intervals().dropna("stride"), [1.1] * 9)


@given(at=st.integers(1, 58), per_stride=st.sampled_from([1, 2]), marked=st.booleans())
def test_bounds_enclose_the_intervals_and_never_a_gap(at, per_stride, marked):
    times = np.where(np.arange(60) == at, nan, walk()) if marked else np.delete(walk(), at)
    strikes = events(times, events_per_stride=per_stride)
    with nothing_computes():
        bounds = stride_bounds(strikes.chunk(), "event")
    spans, strides = np.diff(bounds), strikes.gait.intervals().values
    assert_array_equal(spans[~np.isnan(spans)], strides[~np.isnan(spans)])
    assert np.isnan(spans).sum() <= 2
    assert np.nanmax(spans) < 1.25 * per_stride


def test_bad_series_are_flagged_lazily_or_not():
    cube = ragged([[0, 1, 2], [], [1], [0, 2, 1], [0, 1, 1], [0, np.inf], [0, nan, 2]])
    with pytest.warns(xgait.FlaggedSeriesWarning, match="2 unordered"):
        result = cube.gait.intervals("stride")
    flags = ["ok", "empty", "too_short", "unordered", "unordered", "non_finite", "gaps"]
    assert statuses(result, "intervals_status") == flags
    assert result[1:].isnull().all()
    with nothing_computes():
        lazy = cube.chunk(stride=1).to_dataset(name="left").gait.intervals("stride")
    assert_array_equal(lazy.left, result)
    assert statuses(lazy, "left_intervals_status") == flags


def test_dimensions_of_length_zero():
    assert xr.DataArray(np.empty((0, 5))).gait.intervals("dim_1").shape == (0, 4)
    assert statuses(events([]).chunk().gait.intervals(), "intervals_status") == ["empty"]


def test_bad_arguments_raise():
    with pytest.raises(ValueError, match="both feet"):
        events(walk()).gait.intervals(per="step")
    with pytest.raises(ValueError, match=r"max_ratio=0\.5.*above 1"):
        events(walk()).gait.intervals(max_ratio=0.5)
    with pytest.raises(ValueError, match="events_per_stride holds 3"):
        events(walk(), events_per_stride=3).gait.intervals()
