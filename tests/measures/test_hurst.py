import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline
from scipy.linalg import cho_factor, cho_solve, toeplitz
from threadpoolctl import ThreadpoolController

import xgait
from tests.contract.cases import assert_same
from tests.helpers import ragged, series, statuses

CORES = ThreadpoolController()


def log_posterior(x, h):
    """The defining formula, with dense matrices."""
    n, ones, x = x.size, np.ones(x.size), x - x.mean()
    factor = cho_factor(toeplitz(np.diff(abs(np.arange(-1.0, n + 1)) ** (2 * h), 2) / 2))
    a, b, c = (u @ cho_solve(factor, v) for u, v in [(ones, ones), (ones, x), (x, x)])
    half_log_determinant = np.log(np.diag(factor[0])).sum()
    return -half_log_determinant - (n - 1) / 2 * np.log(a * c - b * b) + (n / 2 - 1) * np.log(a)


def dense_quantiles(x, level, nodes):
    """Low, median and high of the posterior between the first and the last node."""
    edges = np.linspace(nodes[0], nodes[-1], 200_001)
    with CORES.limit(limits=1):  # on small matrices, threads mostly wait for each other
        spline = CubicSpline(nodes, [log_posterior(x, h) for h in nodes])
    log_density = spline((edges[1:] + edges[:-1]) / 2)
    cumulative = np.cumsum(np.exp(log_density - log_density.max()))
    shares = np.array([1 - level, 1, 1 + level]) / 2
    return np.interp(shares * cumulative[-1], cumulative, edges[1:])


def quantiles(x, **options):
    return series(x).gait.hurst(**options)[["low", "hurst", "high"]].to_dataarray().values


WHOLE_PRIOR = np.linspace(0.001**0.5, 0.999**0.5, 60) ** 2
NOISE, TIME = np.random.default_rng(0).normal(size=200), np.arange(200.0)


@given(st.integers(16, 100), st.floats(0.02, 0.98), st.floats(0.5, 0.999), st.integers(0, 999))
def test_quantiles_are_those_of_the_dense_posterior(n, h, level, seed):
    x = xgait.simulate.fgn(h, n, seed=seed).values
    expected = dense_quantiles(x, level, WHOLE_PRIOR)
    np.testing.assert_allclose(quantiles(x, level=level), expected, atol=1e-4, rtol=0)


@pytest.mark.parametrize(
    "x",
    [NOISE.cumsum(), TIME, (-1) ** TIME, np.diff(NOISE), np.sin(0.4 * TIME), NOISE + TIME / 50],
    ids=["walk", "ramp", "alternating", "differenced", "sine", "drifting"],
)
def test_series_far_from_the_model_and_piled_against_its_bounds(x):
    expected = dense_quantiles(x, 0.95, WHOLE_PRIOR)
    np.testing.assert_allclose(quantiles(x), expected, atol=1e-4, rtol=0)


def test_a_narrow_posterior_is_resolved():
    x = xgait.simulate.fgn(0.8, 1201, seed=3).values
    expected = dense_quantiles(x, 0.95, np.linspace(0.68, 0.92, 7))
    np.testing.assert_allclose(quantiles(x), expected, atol=1e-4, rtol=0)


def test_the_interval_of_long_white_noise_has_the_width_that_fisher_information_gives():
    n = 10_000
    low, median, high = quantiles(np.random.default_rng(1).normal(size=n))
    lags = np.arange(2.0, n)
    # At H = 1/2 the information is the sum of the squared slopes of the autocorrelations.
    k_log_k = np.r_[0, 0, lags * np.log(lags)]
    sd = (n * np.sum(np.diff(k_log_k, 2) ** 2)) ** -0.5
    assert high - low == pytest.approx(2 * 1.96 * sd, rel=0.05)
    assert median == pytest.approx(0.5, abs=3 * sd)


@pytest.mark.parametrize("h", [0.3, 0.5, 0.75, 0.85])
def test_at_100_strides_the_interval_covers_and_the_error_is_below_dfas(h):
    cube = xgait.simulate.fgn(h, 100, {"subject": 4000}, seed=2)
    result = cube.gait.hurst()
    assert 0.93 <= ((result.low <= h) & (h <= result.high)).mean() <= 0.97
    assert ((result.hurst - h) ** 2).mean() < ((cube.gait.dfa().alpha - h) ** 2).mean()


def test_the_interval_covers_its_level_when_h_is_drawn_from_the_prior():
    # Bayes' theorem makes this exact. At a fixed H near a bound the interval covers more.
    h = xr.DataArray(np.linspace(0.001, 0.999, 10_000), dims="subject")
    result = xgait.simulate.fgn(h, 40, seed=5).gait.hurst(level=0.8)
    assert ((result.low <= h) & (h <= result.high)).mean() == pytest.approx(0.8, abs=0.012)


def test_series_that_share_a_recursion_or_a_transform_keep_their_bits():
    rng = np.random.default_rng(4)
    rows = [rng.normal(size=n) for n in [16, 17, 24, 25, *[32] * 9, 33, 64, 65, 96, 97, 300]]
    together = ragged(rows).gait.hurst()
    assert set(statuses(together)) == {"ok"}
    for subject, row in enumerate(rows):
        assert_same(series(row).gait.hurst(), together.isel(subject=subject))


def test_offset_sign_and_direction_change_nothing():
    for changed in NOISE + 1e8, -NOISE, NOISE[::-1]:
        np.testing.assert_allclose(quantiles(changed), quantiles(NOISE), atol=1e-7, rtol=0)


@pytest.mark.parametrize("level", [0, 1, 95])
def test_the_level_is_a_probability(level):
    with pytest.raises(ValueError, match=r"level=.*above 0 and below 1"):
        series(NOISE).gait.hurst(level=level)
