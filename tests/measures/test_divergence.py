import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import xgait
from tests.helpers import nothing_computes, statuses
from tests.measures.state_spaces import embed, gait, henon, lorenz, nearest, signal

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")


def brute_force(states, exclude, last_lag, full_horizon=False):
    others = nearest(states[: len(states) - last_lag * full_horizon], exclude)
    points = np.arange(others.size)
    curve, n_pairs = [], []
    for lag in range(last_lag + 1):
        inside = np.maximum(points, others) + lag < len(states)
        gaps = states[points[inside] + lag] - states[others[inside] + lag]
        distances = np.linalg.norm(gaps, axis=1)
        n_pairs.append(np.count_nonzero(distances))
        curve.append(np.log(distances[distances > 0]).mean() if n_pairs[-1] else np.nan)
    return np.array(curve), n_pairs


def measured(values, **options):
    return signal(values).gait.divergence(**{"delay": 4, "samples_per_stride": 40, **options})


@pytest.mark.parametrize("full_horizon", [False, True])
def test_curve_and_exponents_equal_brute_force(full_horizon):
    x = gait(2500)
    result = measured(x, full_horizon=full_horizon)
    curve, n_pairs = brute_force(embed(x, 5, 4), 20, 160, full_horizon)
    np.testing.assert_allclose(result.curve, curve, atol=1e-11, rtol=0)
    np.testing.assert_array_equal(result.n_pairs, n_pairs)
    lags = np.arange(161) / 40
    np.testing.assert_array_equal(result.lag, lags)
    assert result.short_term == pytest.approx(np.polyfit(lags[1:21], curve[1:21], 1)[0])
    assert result.long_term == pytest.approx(np.polyfit(lags[80:], curve[80:], 1)[0])


@given(
    seed=st.integers(0, 999),
    n=st.integers(230, 700),
    n_channels=st.integers(1, 3),
    dimension=st.integers(1, 6),
    delay=st.integers(1, 9),
    exclude=st.integers(0, 40),
    last_lag=st.integers(4, 100),
    counts=st.sampled_from([3, 20, 10**5]),
    gain=st.sampled_from([1, 9.81 / 256, 1e-9, -1e9 / 3]),
)
def test_any_state_space_of_counts_equals_brute_force_in_any_unit(
    seed, n, n_channels, dimension, delay, exclude, last_lag, counts, gain
):
    raw = np.round([2000 + counts * gait(n, seed + shift) for shift in range(n_channels)])
    result = xr.DataArray(raw * gain, dims=("axis", "time")).gait.divergence(
        channels="axis",
        dimension=dimension,
        delay=delay,
        exclude=exclude,
        samples_per_stride=1,
        short=(0, 2),
        long=(2, last_lag),
    )
    curve, n_pairs = brute_force(embed(raw, dimension, delay), exclude, last_lag)
    np.testing.assert_array_equal(result.n_pairs, n_pairs)
    np.testing.assert_allclose(result.curve, curve + np.log(abs(gain)), atol=1e-9, rtol=0)


def test_tiny_distances_do_not_underflow():
    x = np.tile(gait(40), 15) + 1e-8 * np.random.default_rng(0).normal(size=600)
    np.testing.assert_allclose(measured(x).curve, brute_force(embed(x, 5, 4), 20, 160)[0], 1e-8)


def test_henon_gives_its_known_exponent():
    result = measured(henon(5000), dimension=2, delay=1, samples_per_stride=1, short=(0, 8))
    assert result.short_term == pytest.approx(0.41922, rel=0.05)


def test_lorenz_gives_its_known_exponent_from_one_coordinate_or_all_three():
    states = xr.DataArray(lorenz(20_000), dims=("axis", "time"))
    options = {"samples_per_stride": 100, "exclude": 1, "long": (1, 3)}
    assert states[0].gait.divergence(**options).long_term == pytest.approx(0.9056, rel=0.2)
    whole = states.gait.divergence(channels="axis", dimension=1, **options)
    assert whole.long_term == pytest.approx(0.9056, rel=0.2)


def test_a_signal_that_repeats_exactly_has_no_exponent():
    assert statuses(measured(np.sin(np.arange(5000) * np.pi / 20))) == ["undefined"]


def test_the_shortest_signal_follows_from_the_arguments():
    shortest = 4 * 4 + 160 + 2 * 20 + 2
    assert statuses(measured(gait(shortest - 1))) == ["too_short"]
    assert statuses(measured(gait(shortest), full_horizon=True)) == ["ok"]


def test_a_cycle_coordinate_gives_the_stride_basis():
    x = gait(900)
    cycles = xr.DataArray(x, {"cycle": 7 + np.arange(900) / 40})
    result = cycles.gait.divergence(delay=4)
    xr.testing.assert_equal(result, measured(x))
    assert (result.attrs["dim"], result.attrs["samples_per_stride"]) == ("cycle", 40)
    assert (result.attrs["short"], result.attrs["long"]) == ([0, 0.5], [2, 4])
    with pytest.raises(ValueError, match="'cycle' coordinate gives 40"):
        cycles.gait.divergence(samples_per_stride=100)


def test_windows_hold_the_lags_inside_them_at_a_fractional_basis():
    x = gait(900)
    result = measured(x, samples_per_stride=40.7, max_lag=5)
    curve, _ = brute_force(embed(x, 5, 4), 20, 203)
    np.testing.assert_allclose(result.curve, curve, atol=1e-11)
    slope = np.polyfit(np.arange(82, 163) / 40.7, curve[82:163], 1)[0]
    assert result.long_term == pytest.approx(slope)


def test_the_default_delay_is_each_series_own_minimum():
    cube = [gait(3000, per_stride=40), gait(3000, per_stride=90), np.arange(3000.0)]
    delays = signal(cube).gait.embedding_delay().delay
    result = measured(cube, delay=None)
    assert delays[0] < delays[1]
    assert statuses(result) == ["ok", "ok", "no_minimum"]
    xr.testing.assert_equal(
        result.drop_vars("status"), measured(cube, delay=delays).drop_vars("status")
    )


def test_delays_are_matched_by_label_and_a_missing_one_flags_its_series():
    x = gait(600)
    cube = signal([x, x, x]).assign_coords(subject=list("abc"))
    delays = xr.DataArray([np.nan, 7, 3], {"subject": list("cba")})
    result = cube.gait.divergence(delay=delays, samples_per_stride=40)
    assert statuses(result) == ["ok", "ok", "undefined"]
    np.testing.assert_array_equal(result.delay, [3, 7, np.nan])
    np.testing.assert_array_equal(result.curve[1], measured(x, delay=7).curve)
    with nothing_computes():
        lazy = cube.gait.divergence(delay=delays.fillna(2.5).chunk(1), samples_per_stride=40)
    xr.testing.assert_equal(lazy.compute(), result)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples_per_stride": None}, "pass samples_per_stride="),
        ({"samples_per_stride": xr.DataArray([40, 41], dims="subject")}, "resample_strides"),
        ({"delay": 0}, "delay=0"),
        ({"delay": xr.DataArray([2, 2.5], dims="subject")}, "delay holds 2.5"),
        ({"delay": xr.DataArray(1, attrs={"units": "s"})}, "give it in samples"),
        ({"delay": xr.DataArray(np.ones(500), dims="time")}, "varies along 'time'"),
        ({"dimension": 0}, "dimension=0"),
        ({"exclude": -1}, "exclude=-1"),
        ({"short": 0.5}, "a start and an end"),
        ({"short": (0, 0.03)}, "fewer than two lags"),
        ({"long": (4, 2)}, "start first"),
        ({"max_lag": 3}, "at least 4 strides"),
        ({"channels": "time"}, "other than 'time'"),
        ({"channels": "axis"}, "no dimension 'axis'"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        measured([gait(500)] * 2, **options)


def test_a_rounded_clock_is_fine_but_a_jump_or_a_reversal_is_refused():
    timed = signal(gait(600)).assign_coords(time=np.round(np.arange(600) / 60, 2))
    assert statuses(xgait.divergence(timed, samples_per_stride=40)) == ["ok"]
    for broken in timed.drop_isel(time=[300, 301]), timed[::-1]:
        with pytest.raises(ValueError, match="'time' jumps or fails to rise"):
            xgait.divergence(broken, samples_per_stride=40)
