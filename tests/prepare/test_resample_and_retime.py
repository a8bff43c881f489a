import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import xgait
from tests.helpers import nothing_computes, statuses

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")


def signals(values, rate=100):
    dims = ("subject", "time")[-np.ndim(values) :]
    time = np.arange(np.shape(values)[-1]) / rate
    return xr.DataArray(values, {"time": time}, dims, attrs={"units": "g"})


def events(times):
    return xr.DataArray(times, dims="event")


def shape(strides):
    """A smooth waveform, as a function of the number of strides walked."""
    return 1 + np.sin(4 * np.pi * strides) + 0.3 * np.cos(8 * np.pi * strides + 1)


def walk(strikes, time):
    return shape(np.interp(time, strikes, np.arange(len(strikes))))


def uneven_strikes(seed, n=40):
    return 0.5 + np.cumsum([0, *(1.1 + 0.03 * np.random.default_rng(seed).normal(size=n))])


@given(rate=st.sampled_from([52, 100, 200, 1000]), stride=st.floats(0.7, 1.5))
def test_a_steady_walk_comes_out_on_a_basis_of_strides(rate, stride):
    signal = signals(shape(np.arange(60 * rate) / rate / stride), rate)
    cycles = signal.gait.resample_strides(n_strides=30, events=events(stride * np.arange(1, 35)))
    np.testing.assert_allclose(cycles, shape(cycles.cycle), atol=3e-4)
    assert (cycles.start_time.item(), cycles.units) == (pytest.approx(stride), "g")
    by_cadence = signal.gait.resample_strides(n_strides=30)
    assert by_cadence.mean_stride_time == pytest.approx(stride, rel=2e-4)


def test_the_stretch_is_resampled_as_a_whole_so_that_strides_keep_their_differences():
    strikes = uneven_strikes(0)
    signal = signals(walk(strikes, np.arange(10_000) / 200), 200)
    cycles = signal.gait.resample_strides(n_strides=40, events=events(strikes))
    times = np.linspace(strikes[0], strikes[-1], 4000, endpoint=False)
    np.testing.assert_allclose(cycles[5:], walk(strikes, times)[5:], atol=0.02)
    assert abs(cycles - shape(cycles.cycle)).max() > 0.5


@pytest.mark.parametrize("hum", [51, 98, 230])
def test_what_the_new_rate_cannot_hold_does_not_alias(hum):
    time = np.arange(20_000) / 1000
    signal = signals(shape(time) + np.sin(2 * np.pi * hum * time), 1000)
    cycles = signal.gait.resample_strides(n_strides=15, events=events(np.arange(1.0, 18)))
    np.testing.assert_allclose(cycles, shape(cycles.cycle), atol=5e-4)


def test_pauses_gaps_and_short_records_are_never_resampled_over():
    steady = np.tile(shape(np.arange(6000) / 100), (8, 1))
    steady[1, :1000] = steady[2, 2500:3000] = 1.0
    steady[3, 3000] = steady[4, 3000:] = steady[5] = np.nan
    steady[6] = np.random.default_rng(0).normal(size=6000)
    steady[7, 5] = np.inf
    with nothing_computes():
        lazy = signals(steady).chunk(time=1000, subject=3).gait.resample_strides(n_strides=40)
    cycles = lazy.compute()
    flags = ["gaps", "gaps", "too_short", "empty", "no_gait", "non_finite"]
    assert statuses(cycles, "resample_strides_status") == ["ok", "ok", *flags]
    assert 10 <= cycles.start_time[1] < 11
    assert cycles[2:].isnull().all()
    xr.testing.assert_identical(cycles, signals(steady).gait.resample_strides(n_strides=40))


def test_a_jump_of_the_clock_is_reported_and_not_resampled_over():
    signal = signals(shape(np.arange(6000) / 100)).drop_isel(time=range(3000, 3050))
    with pytest.warns(UserWarning, match="jumps"):
        cycles = signal.gait.resample_strides(n_strides=40)
    assert statuses(cycles, "resample_strides_status") == ["gaps"]


def test_padding_and_gain_do_not_change_the_stretch():
    values = walk(uneven_strikes(1), np.arange(100, 4000) / 100)
    plain = signals(values).gait.resample_strides(n_strides=30)
    padded = signals(np.pad(values * 1e-9, (70, 300), constant_values=np.nan))
    np.testing.assert_allclose(padded.gait.resample_strides(n_strides=30) * 1e9, plain, atol=1e-9)


@given(seed=st.integers(0, 100))
def test_retiming_with_the_original_intervals_returns_the_input(seed):
    signal = signals(np.random.default_rng(seed).normal(size=5000))
    signal[[0, 1, 700, -1]] = np.nan
    strikes = events(uneven_strikes(seed))
    strikes[20] = np.nan
    hybrid = signal.gait.retime(strikes, strikes.gait.intervals())
    np.testing.assert_allclose(hybrid, signal, atol=1e-12)
    xr.testing.assert_equal(hybrid.time.variable, signal.time.variable)


def test_a_retimed_walk_is_the_walk_that_the_new_strides_would_give():
    old, new, time = uneven_strikes(0), uneven_strikes(1), np.arange(10_000) / 200
    durations = xr.DataArray(
        [np.diff(new), [1.05] * 40], {"noise": ["a", "b"]}, ("noise", "stride")
    )
    with nothing_computes():
        hybrids = signals(walk(old, time), 200).chunk().gait.retime(events(old), durations)
    np.testing.assert_allclose(hybrids.sel(noise="a")[:9500], walk(new, time)[:9500], atol=0.02)
    constant = signals(walk(old, time), 200).gait.retime(events(old), 1.05)
    np.testing.assert_array_equal(hybrids.sel(noise="b"), constant)
    np.testing.assert_allclose(constant[100:8500], shape((time[100:8500] - 0.5) / 1.05), atol=0.02)


def test_the_signal_ends_where_the_new_durations_do():
    hybrid = signals(np.arange(1000.0)).gait.retime(events(np.arange(9.0)), [1.0, 1.205])
    assert hybrid.dropna("time").time[-1] == pytest.approx(2.2)


def test_impossible_durations_and_events_from_another_clock_are_flagged():
    signal = signals(np.arange(1000.0))
    with pytest.warns(xgait.FlaggedSeriesWarning, match="unordered"):
        assert signal.gait.retime(events([0.0, 1, 2]), [1.0, 0.0]).isnull().all()
    with pytest.warns(xgait.FlaggedSeriesWarning, match="unpaired"):
        signal.gait.retime(events([500.0, 501, 502]), 1.0)


def test_leading_padding_of_events_or_durations_changes_nothing():
    signal, strikes, durations = signals(np.arange(1000.0)), [1.0, 2, 3, 4], [0.9, 1.2, 1.1]
    expected = signal.gait.retime(events(strikes), durations)
    for before, ahead in (2, 0), (0, 1), (2, 2):
        padded = events([np.nan] * before + strikes), [np.nan] * ahead + durations
        np.testing.assert_array_equal(signal.gait.retime(*padded), expected)


@pytest.mark.parametrize("dated", [False, True])
def test_events_must_count_from_where_the_signal_does(dated):
    def clock(seconds):
        return pd.Timestamp("2024-03-01") + pd.to_timedelta(seconds, "s") if dated else seconds

    time = np.arange(4000) / 100
    table = pd.DataFrame({"time": clock(12.3 + time), "ramp": time})
    signal = xgait.read_signals(table, origin="first_sample").ramp
    strikes = xgait.read_events(pd.DataFrame({"time": clock(14.3 + np.arange(12))})).event_time
    name = "start_date" if dated else "time_offset"
    with pytest.raises(ValueError, match=name):
        signal.gait.resample_strides(events=strikes, n_strides=5)
    with pytest.raises(ValueError, match=name):
        signal.gait.retime(strikes, 1.0)

    shift = signal[name]
    if dated:
        shift = (shift - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    cycles = signal.gait.resample_strides(events=strikes - shift, n_strides=5)
    assert (cycles.start_time.item(), cycles[100].item()) == pytest.approx((2, 3), abs=1e-3)
    assert cycles[name] == signal[name]
    if not dated:
        with pytest.raises(ValueError, match=name):
            xgait.read_signals(table).ramp.gait.retime(strikes - shift, 1.0)


def test_a_rate_does_not_silently_restart_a_clock_that_events_may_follow():
    late = signals(np.arange(1000.0))[200:]
    with pytest.raises(ValueError, match=r"starts at 2\.0, but rate= would count from 0"):
        late.gait.retime(events([3.0, 4, 5]), 1.1, rate=100)
