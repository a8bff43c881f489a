import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import pdist

import xgait
from tests.helpers import ragged, series, statuses

pytestmark = pytest.mark.filterwarnings("ignore::xgait.FlaggedSeriesWarning")


def by_every_pair(x, m, tolerance):
    templates = sliding_window_view(x, m + 1)
    shorter = np.sum(pdist(templates[:, :m], "chebyshev") <= tolerance)
    longer = np.sum(pdist(templates, "chebyshev") <= tolerance)
    return math.log(shorter / longer) if longer else np.nan


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


@given(
    st.lists(st.integers(16, 1100), min_size=1, max_size=3),
    st.integers(1, 5),
    st.floats(0.05, 2),
    st.sampled_from([0, 1, 12]),
)
def test_counts_are_those_of_comparing_every_pair(lengths, m, r, decimals):
    rows = [noise(n, n).round(decimals) for n in lengths]
    expected = [by_every_pair(x, m, r * x.std()) for x in rows]
    np.testing.assert_allclose(ragged(rows).gait.sample_entropy(m=m, r=r).entropy, expected, 1e-14)


@pytest.mark.parametrize("m", [1, 2, 32])
def test_lengths_around_the_ends_of_words_and_blocks(m):
    ends = [words * (64 - m) + m for words in (1, 8, 9, 16)]
    rows = [noise(end + extra).cumsum() for end in ends for extra in (-1, 0, 1, 2)]
    expected = [by_every_pair(x, m, 0.9 * x.std()) for x in rows]
    np.testing.assert_allclose(
        ragged(rows).gait.sample_entropy(m=m, r=0.9).entropy, expected, 1e-14
    )


@pytest.mark.parametrize("m", [2, 3])
def test_antropy_agrees(m):
    antropy = pytest.importorskip("antropy")
    cube = xgait.simulate.fgn(0.8, 700, {"subject": 4}, seed=1, mean=1.1, sd=0.02)
    expected = [antropy.sample_entropy(row, order=m) for row in cube.values]
    np.testing.assert_allclose(cube.gait.sample_entropy(m=m).entropy, expected, 1e-13)


def test_white_noise_follows_its_closed_form_at_every_scale():
    scales = np.array([1, 2, 4, 8])
    expected = [-math.log(math.erf(0.2 * scale**0.5 / 2)) for scale in scales]
    result = series(noise(30_000)).gait.sample_entropy(scales=scales)
    np.testing.assert_allclose(result.entropy, expected, atol=0.03)


def test_coarse_graining_keeps_the_original_tolerance_and_needs_16_values():
    rows = [noise(n) for n in (47, 48, 400)]
    result = ragged(rows).gait.sample_entropy(r=0.6, scales=[3, 7, 25, 26])
    assert statuses(result) == ["too_short", "ok", "ok"]
    for x, found in zip(rows, result.entropy, strict=True):
        coarse = [x[: x.size // n * n].reshape(-1, n).mean(axis=1) for n in result.scale.values]
        expected = [by_every_pair(y, 2, 0.6 * x.std()) if y.size >= 16 else np.nan for y in coarse]
        np.testing.assert_allclose(found, expected, 1e-14)


def test_a_series_that_repeats_itself_has_no_entropy():
    result = series(np.tile([1.0, 1.2, 1.1], 30)).gait.sample_entropy()
    assert (result.entropy, statuses(result)) == (0, ["ok"])


def test_no_matches_is_nan_with_a_status():
    result = series(noise(30)).gait.sample_entropy(r=0.01)
    assert np.isnan(result.entropy)
    assert statuses(result) == ["no_matches"]


def test_a_scale_without_matches_is_flagged_and_spares_the_others():
    x = series(noise(400).cumsum())
    with pytest.warns(xgait.FlaggedSeriesWarning, match="no_matches"):
        result = x.gait.sample_entropy(r=0.02, scales=[1, 25])
    assert statuses(result) == ["no_matches"]
    coarse = x.values, x.values.reshape(-1, 25).mean(axis=1)
    expected = [by_every_pair(y, 2, 0.02 * x.values.std()) for y in coarse]
    np.testing.assert_allclose(result.entropy, expected, 1e-14)
    assert np.isnan(expected).tolist() == [False, True]


@pytest.mark.parametrize("tick", [1, 1 / 300, 0.001, 1e-9, 7e9])
def test_values_exactly_one_tolerance_apart_match_in_any_unit(tick):
    ticks = np.round(330 + 6 * noise(500))
    result = series(ticks * tick).gait.sample_entropy(r=2 / ticks.std(), scales=[1, 2])
    expected = [by_every_pair(x, 2, 2) for x in (ticks, ticks.reshape(-1, 2).mean(axis=1))]
    np.testing.assert_allclose(result.entropy, expected, 1e-14)


def test_a_long_template_needs_a_longer_series():
    result = ragged([noise(21), noise(22)]).gait.sample_entropy(m=20, r=10)
    assert statuses(result) == ["too_short", "ok"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"m": 0}, "m=0 must be a whole number from 1 to 32"),
        ({"r": 0}, "r=0 must be a finite number above 0"),
        ({"scales": [0, 1]}, "scales holds 0"),
        ({"scales": 10}, r"scales=10 .*range\(1, 11\)"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        series(noise(100)).gait.sample_entropy(**options)
