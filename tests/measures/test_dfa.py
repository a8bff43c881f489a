import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import ragged, series, statuses


def slow_fluctuation(values, size, order=1, tiling="forward"):
    """The textbook F(n), in extended precision."""
    values = np.asarray(values, np.longdouble)
    profile = np.cumsum(values - values.mean())
    used = len(profile) // size * size
    parts = {"forward": [profile[:used]], "backward": [profile[-used:]]}
    parts["both"] = parts["forward"] + parts["backward"]
    boxes = np.concatenate(parts[tiling]).reshape(-1, size)
    basis = []
    for degree in range(order + 1):
        column = np.linspace(-1, 1, size, dtype=np.longdouble) ** degree
        for earlier in basis:
            column = column - earlier * (earlier @ column)
        basis.append(column / np.sqrt(column @ column))
        boxes = boxes - np.outer(boxes @ basis[-1], basis[-1])
    return float(np.sqrt(np.mean(boxes**2)))


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


@given(
    lengths=st.lists(st.integers(60, 300), min_size=1, max_size=10),
    order=st.integers(0, 4),
    tiling=st.sampled_from(["forward", "backward", "both"]),
)
def test_the_curve_and_line_equal_the_textbook_version(lengths, order, tiling):
    rows = [1 + 0.1 * noise(n, n) for n in lengths]
    result = ragged(rows).gait.dfa(order=order, tiling=tiling, min_scale=order + 2)
    for index, row in enumerate(rows):
        own = result.isel(subject=index).dropna("scale")
        scales = own.scale.values
        assert scales.tolist() == [n for n in result.scale.values if n <= len(row) / 4]
        curve = [slow_fluctuation(row, size, order, tiling) for size in scales]
        np.testing.assert_allclose(own.fluctuation, curve, rtol=1e-11)
        x, y = np.log10(scales), np.log10(curve)
        np.testing.assert_allclose([own.alpha, own.intercept], np.polyfit(x, y, 1), rtol=1e-9)
        assert own.r2 == pytest.approx(np.corrcoef(x, y)[0, 1] ** 2)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_long_offset_random_walk_loses_no_digits(order):
    walk = 10_000 + np.cumsum(noise(300_000))
    scales = [order + 3, 16, 64, 1000, 20_000, 75_000]
    curve = series(walk).gait.dfa(scales=scales, order=order).fluctuation
    np.testing.assert_allclose(curve, [slow_fluctuation(walk, n, order) for n in scales], rtol=1e-9)


def test_a_huge_outlier_at_the_start_of_a_box_loses_no_digits():
    strides = 1.1 + 0.001 * noise(1000)
    strides[1] = 5500
    curve = series(strides).gait.dfa(scales=[4, 250]).fluctuation
    np.testing.assert_allclose(curve, [slow_fluctuation(strides, n) for n in (4, 250)], rtol=1e-9)


def test_white_noise_meets_its_expected_fluctuation():
    curve = series(noise((2000, 1024))).gait.dfa(scales=[4, 16, 64]).fluctuation
    sizes = curve.scale
    np.testing.assert_allclose((curve**2).mean("subject"), (sizes**2 - 4) / (15 * sizes), rtol=0.01)


@pytest.mark.parametrize(
    ("subject", "published"),
    [("s206", 0.977225709050862), ("s208", 0.950184662097447), ("s210", 1.04007621674375)],
)
def test_published_alphas_come_out(data, subject, published):
    file = data / "nonan-cued-walking" / "ispgr2022" / f"{subject}_selfpaced.csv"
    strides = series(np.loadtxt(file, delimiter=",")[:, 1])
    result = strides.gait.dfa(min_scale=16, max_scale=1 / 9, bins=18)
    assert result.alpha.item() == pytest.approx(published, abs=1e-10)


def test_bins_are_closed_on_the_left_and_empty_ones_are_left_out():
    values = noise(64)
    result = series(values).gait.dfa(bins=4)  # edges at 4, 5.66, 8, 11.3 and 16
    members = [(4, 5), (6, 7), (8, 9, 10, 11), (12, 13, 14, 15)]
    means = [np.mean([math.log2(slow_fluctuation(values, n)) for n in group]) for group in members]
    assert result.alpha == pytest.approx(np.polyfit([2.25, 2.75, 3.25, 3.75], means, 1)[0])
    assert series(values).gait.dfa(bins=100).n_scales == 12


def test_alpha_agrees_with_antropy():
    antropy = pytest.importorskip("antropy")
    values = noise(1000)
    scales = np.unique(np.floor(4 * 1.2 ** np.arange(18))).astype(int)
    alpha = series(values).gait.dfa(scales=scales).alpha
    assert alpha == pytest.approx(antropy.detrended_fluctuation(values), abs=1e-7)


@pytest.mark.parametrize(
    ("options", "scales"),
    [
        ({}, [4, 5, 6, 7, 8, 10, 11, 13, 16, 19]),
        ({"scales": "all", "min_scale": 7, "max_scale": 1 / 9}, [7, 8, 9, 10]),
        ({"min_scale": 10, "max_scale": 20}, [10, 12, 14, 17, 20]),
        ({"scales": [30, 5, 90]}, [5, 30, 90]),
    ],
)
def test_scale_grids(options, scales):
    result = series(noise(90)).gait.dfa(**options)
    assert result.fluctuation.dropna("scale").scale.values.tolist() == scales


def test_a_given_scale_that_a_series_cannot_hold_is_left_out():
    result = ragged([noise(300), noise(100)]).gait.dfa(scales=[4, 8, 16, 200])
    assert result.n_scales.values.tolist() == [4, 3]
    assert result.fluctuation.sel(scale=200).isnull().values.tolist() == [False, True]


@pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")
def test_too_few_scales_or_nothing_left_after_detrending_is_flagged():
    assert statuses(ragged([noise(23), noise(24)]).gait.dfa()) == ["too_short", "ok"]
    assert statuses(series(1 + 0.01 * np.arange(200)).gait.dfa(order=2)) == ["no_scaling"]


def test_alpha_above_one_is_not_clipped():
    walks = series(np.cumsum(noise((50, 2000)), axis=1))
    assert walks.gait.dfa(min_scale=10).alpha.mean() == pytest.approx(1.5, abs=0.03)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scales": [2, 8]}, "scales holds 2.*at least 3 with order=1"),
        ({"scales": [4.5, 8]}, "scales holds 4.5"),
        ({"scales": [8, 8, 16]}, "distinct"),
        ({"scales": [8]}, "at least 2"),
        ({"scales": [500, 900]}, "no series has more than 100"),
        ({"scales": "log"}, "use None, 'all'"),
        ({"order": 3}, "min_scale=4.*from 5.*order=3"),
        ({"order": -1}, "order=-1"),
        ({"max_scale": 5}, "max_scale=5.*at least 6"),
        ({"max_scale": 0.0}, "fraction"),
        ({"bins": 18, "scales": [4, 8]}, "min_scale and max_scale"),
        ({"tiling": "sideways"}, "'forward', 'backward', 'both'"),
    ],
)
def test_impossible_settings_say_what_would_do(options, message):
    with pytest.raises(ValueError, match=message):
        series(noise(100)).gait.dfa(**options)
