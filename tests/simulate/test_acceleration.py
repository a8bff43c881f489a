"""Simulated trunk acceleration and its true strikes."""

import pickle

import numpy as np
import pytest
import scipy.io
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.helpers import nothing_computes
from xgait import simulate


def mean_step(signal, rate, strikes):
    phases = strikes[:-1, None] + np.diff(strikes)[:, None] * np.arange(40) / 40
    return np.interp(phases * rate, np.arange(signal.size), signal).mean(axis=0)


def test_a_call_without_arguments_is_labelled_and_can_be_repeated():
    walk = simulate.acceleration()
    assert (walk.acceleration.dims, walk.strikes.dims) == (("time",), ("event",))
    assert [walk[name].units for name in ("acceleration", "strikes", "time")] == ["m/s^2", "s", "s"]
    assert walk.strikes.events_per_stride == 2
    xr.testing.assert_identical(simulate.acceleration(seed=walk.attrs["seed"]), walk)


@given(st.integers(1, 30), st.floats(30, 300), st.floats(0.6, 2.5), st.integers(0, 1000))
def test_the_strikes_lie_inside_the_record_at_the_pace_asked_for(n, rate, stride_time, seed):
    walk = simulate.acceleration(n, seed=seed, rate=rate, stride_time=stride_time)
    assert walk.strikes.size == 2 * n + 1
    assert (np.diff(np.r_[0, walk.strikes, walk.time[-1]]) > 0).all()
    assert_allclose(np.diff(walk.time), 1 / rate)
    assert_allclose(np.diff(walk.strikes[::2]).mean(), stride_time)


@pytest.mark.parametrize("foot", [0, 1])
@pytest.mark.parametrize("hurst", [0.3, 0.7])
def test_the_strides_of_either_foot_are_fractional_noise(hurst, foot):
    walks = simulate.acceleration(1000, {"subject": 50}, 0, rate=1, cv=4, hurst=hurst)
    deviations = np.diff(walks.strikes[:, foot::2]) / 1.1 - 1
    assert deviations.std() == pytest.approx(0.04, rel=0.02)
    correlation = np.mean(deviations[:, 1:] * deviations[:, :-1]) / deviations.var()
    assert correlation == pytest.approx(2 ** (2 * hurst - 1) - 1, abs=0.03)


def test_asymmetry_splits_the_stride():
    steps = np.diff(simulate.acceleration(seed=0, stride_time=1, asymmetry=0.1).strikes)
    assert_allclose([steps[::2].mean(), steps[1::2].mean()], [0.55, 0.45], atol=0.002)


def test_noise_is_added_to_a_signal_that_averages_to_gravity():
    clean, noisy = (simulate.acceleration(seed=0, noise=sd).acceleration for sd in (0, 0.5))
    assert clean.mean().item() == pytest.approx(9.81, abs=0.03)
    assert (noisy - clean).std().item() == pytest.approx(0.5, rel=0.02)


def test_the_waveform_follows_contact_as_a_real_lower_back_does(data):
    file = scipy.io.loadmat(data / "mobilise-d-lab/HA/001/data.mat", simplify_cells=True)
    trial = file["data"]["TimeMeasure1"]["Test5"]["Trial1"]
    contacts = trial["Standards"]["Stereophoto"]["ContinuousWalkingPeriod"]["InitialContact_Event"]
    real = mean_step(trial["SU"]["LowerBack"]["Acc"][:, 0], 100, contacts)
    walk = simulate.acceleration(50, seed=0)
    made = mean_step(walk.acceleration.values, 100, walk.strikes.values)
    assert np.corrcoef(real, made)[0, 1] > 0.9
    assert abs(real.argmax() - made.argmax()) <= 1


@pytest.mark.parametrize("chunks", ["auto", 1, {"subject": 2, "time": 100}, {"event": 4}])
def test_a_walk_depends_on_neither_chunks_nor_later_subjects(chunks):
    hurst = xr.DataArray([0.3, 0.8], {"condition": ["paced", "free"]})
    with nothing_computes():
        lazy = simulate.acceleration(5, {"subject": 3}, 0, hurst=hurst, chunks=chunks)
    assert all(variable.chunks for variable in lazy.values())
    larger = simulate.acceleration(5, {"subject": 5}, 0, hurst=hurst)
    xr.testing.assert_equal(pickle.loads(pickle.dumps(lazy)), larger.isel(subject=slice(3)))


@pytest.mark.parametrize(
    ("name", "value"),
    [("n", 0), ("rate", 0), ("stride_time", -1), ("cv", 90), ("hurst", 1), ("noise", -1)],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(ValueError, match=f"{name}={value}"):
        simulate.acceleration(seed=0, **{name: value})
