import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import xgait
from tests.helpers import ragged, series, statuses

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")


def strides(n, seed=0):
    return 1.1 + 0.02 * np.random.default_rng(seed).normal(size=n)


def slow_hurst(values, q, scales, order=1, tiling="forward"):
    profile = np.cumsum(values - values.mean())
    curves = []
    for n in scales:
        whole, time = profile.size // n * n, np.linspace(-1, 1, n)
        ends = {"forward": [profile[:whole]], "backward": [profile[-whole:]]}
        boxes = (
            np.concatenate(ends.get(tiling, ends["forward"] + ends["backward"])).reshape(-1, n).T
        )
        rms = (boxes - np.vander(time, order + 1) @ np.polyfit(time, boxes, order)).std(axis=0)
        curves.append([np.log(np.mean(rms**m)) / m if m else np.log(rms).mean() for m in q])
    return np.polyfit(np.log(scales), curves, 1)[0]


@given(
    seed=st.integers(0, 1000),
    n=st.integers(100, 700),
    order=st.integers(0, 3),
    tiling=st.sampled_from(["forward", "backward", "both"]),
    quarters=st.sets(st.integers(-32, 32), min_size=2, max_size=9),
)
def test_any_grid_of_q_matches_the_slow_version(seed, n, order, tiling, quarters):
    values, q, scales = strides(n, seed), np.sort(list(quarters)) / 4, [10, 17, 24, 50]
    result = series(values).gait.mfdfa(q=q, scales=scales, order=order, tiling=tiling)

    def tau(q):
        return q * slow_hurst(values, q, scales, order, tiling) - 1

    alpha = (tau(q + 1e-4) - tau(q - 1e-4)) / 2e-4
    np.testing.assert_allclose(
        result.hurst, slow_hurst(values, q, scales, order, tiling), atol=1e-9
    )
    np.testing.assert_allclose(result.tau, tau(q), atol=1e-9)
    np.testing.assert_allclose(result.alpha, alpha, atol=1e-7)
    np.testing.assert_allclose(result.f, q * alpha - tau(q), atol=1e-6)
    assert result.width.item() == pytest.approx(np.ptp(alpha), abs=1e-7)
    assert result.n_reversals == np.sum(np.diff(alpha) > 0)


def test_a_q_that_misses_zero_by_rounding_gives_the_limit():
    values, q = strides(600), np.arange(-5, 5.05, 0.1)
    assert 0 < abs(q[50]) < 1e-13
    found = series(values).gait.mfdfa(q=q, scales=[16, 32, 64]).hurst[50]
    assert found.item() == pytest.approx(slow_hurst(values, [0], [16, 32, 64])[0], abs=1e-12)


def test_extreme_moments_do_not_overflow():
    result = series(1e9 * strides(600)).gait.mfdfa(q=[-500, 0, 500])
    assert np.isfinite(result.alpha).all()


def test_hurst_at_two_is_the_exponent_of_dfa():
    cube = ragged([strides(n, n) for n in range(400, 500, 9)])
    np.testing.assert_allclose(
        cube.gait.mfdfa().hurst.sel(q=2), cube.gait.dfa(min_scale=16).alpha, atol=1e-12
    )


def test_it_agrees_with_the_mfdfa_package():
    peer = pytest.importorskip("MFDFA")
    values, q, scales = strides(997), np.array([-4, -1.5, 0.5, 2, 5]), np.array([6, 11, 30, 101])
    expected = np.polyfit(np.log(scales), np.log(peer.MFDFA(values, scales, 2, q)[1]), 1)[0]
    result = series(values).gait.mfdfa(q=q, scales=scales, order=2, tiling="both")
    np.testing.assert_allclose(result.hurst, expected, atol=1e-8)


def test_a_cascade_has_its_known_spectrum():
    result = xgait.simulate.cascade(0.3, 2**16).gait.mfdfa(scales=2 ** np.arange(8, 14))
    q = result.q.values
    share = 0.3**q / (0.3**q + 0.7**q)
    np.testing.assert_allclose(
        result.alpha, -share * np.log2(0.3) - (1 - share) * np.log2(0.7), atol=0.01
    )


def test_the_nine_published_widths_come_out_of_tau(data):
    folder = data / "nonan-cued-walking" / "ispgr2022"
    published = pd.read_csv(folder / "MFDFA_ResultsSummary.csv")
    cube = ragged(
        [scipy.io.loadmat(folder / f"{name}.mat")["SI"][:, 1] for name in published.condition]
    )
    tau = cube.gait.mfdfa(q=np.arange(-50, 51) / 10, scales=[16, 32, 64, 128, 256]).tau
    assert len(published) == 9
    np.testing.assert_allclose(
        np.ptp(np.diff(tau) / 0.1, axis=1), published.width, rtol=0, atol=1e-5
    )


def test_each_series_uses_scales_up_to_a_quarter_of_its_own_length():
    with pytest.warns(UserWarning, match="truncate"):
        result = ragged([strides(n) for n in (91, 92, 255, 256)]).gait.mfdfa()
    assert statuses(result) == ["too_short", "ok", "ok", "ok"]
    assert result.n_scales.values.tolist() == [0, 3, 8, 9]


def test_positive_moments_are_measured_in_spite_of_a_flat_run():
    values, scales = strides(800), [16, 32, 64]
    values[320:352] = 1.1
    result = series(values).gait.mfdfa(q=[1, 2, 4], scales=scales)
    assert statuses(result) == ["ok"]
    assert result.n_flat == 2 + 1 + 2  # boxes of 16, a box of 32, and blocks of 12
    np.testing.assert_allclose(result.hurst, slow_hurst(values, [1, 2, 4], scales), atol=1e-10)
    assert statuses(series(values).gait.mfdfa(q=[0, 2], scales=scales)) == ["flat_runs"]


def test_boxes_that_are_almost_straight_by_chance_are_not_flat_runs():
    cube = series(strides((200, 1000)))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert not cube.gait.mfdfa(min_scale=3).n_flat.any()


def test_a_series_that_detrending_removes_has_no_scaling():
    assert statuses(series(np.linspace(1, 2, 500)).gait.mfdfa(order=2)) == ["no_scaling"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"q": [2]}, "at least 2 distinct"),
        ({"tiling": "sliding"}, "'forward', 'backward', 'both'"),
        ({"order": 2, "scales": [3, 8]}, "at least 4 with order=2"),
        ({"scales": [600, 700]}, "no series has more than 500"),
    ],
)
def test_bad_arguments_name_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        series(strides(500)).gait.mfdfa(**options)
