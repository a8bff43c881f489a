"""fGn and ARFIMA have the covariances that theory gives them."""

from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import integrate, linalg, signal, special, stats

from xgait import simulate
from xgait.kernels import circulant
from xgait.kernels.fgn import autocovariance


def exact_covariance(make, terms):
    """A series is linear in its noise, so unit impulses in its place give the exact covariance."""

    def impulses(keys, out):
        assert out.shape[1] <= terms
        for row in out:
            row[:] = np.arange(row.size) == next(positions)

    positions = iter(range(terms))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(circulant, "fill_normal", impulses)
        patch.setattr("xgait.core.mapping.available_cores", lambda: 1)
        responses = make({"impulse": terms}).values
    return responses.T @ responses


def fgn_covariance(hurst, lag):
    with localcontext(prec=60):
        k, power = Decimal(lag), 2 * Decimal(hurst)
        return float(((k + 1) ** power - 2 * k**power + abs(k - 1) ** power) / 2)


def arfima_covariance(d, ar, ma, lag):
    """The Fourier integral of the spectral density, with its pole at 0 as a quadrature weight."""

    def smooth(w):
        z = np.exp(1j * w)
        arma = np.polyval([*ma[::-1], 1], z) / np.polyval([*np.negative(ar)[::-1], 1], z)
        return abs(arma) ** 2 * np.sinc(w / (2 * np.pi)) ** (-2 * d) * np.cos(lag * w) / np.pi

    return integrate.quad(smooth, 0, np.pi, weight="alg", wvar=(-2 * d, 0), epsabs=1e-12)[0]


@given(st.floats(0.001, 0.999), st.integers(1, 40))
def test_fgn_has_exactly_its_covariance(hurst, n):
    found = exact_covariance(lambda size: simulate.fgn(hurst, n, size), 90)
    expected = linalg.toeplitz([fgn_covariance(hurst, lag) for lag in range(n)])
    assert_allclose(found, expected, rtol=0, atol=1e-13)


@pytest.mark.parametrize("hurst", [0.05, 0.45, 0.75, 0.99])
def test_fgn_autocovariance_keeps_its_digits_at_long_lags(hurst):
    lags = [0, 1, 2, 3, 1000, 300_000]
    found = autocovariance(np.array([hurst]), lags[-1])[0, lags]
    assert_allclose(found, [fgn_covariance(hurst, lag) for lag in lags], rtol=1e-13)


@pytest.mark.parametrize(
    ("hurst", "expected"),
    [
        (0.5, [0.2, 1.05, 4.2625]),
        (0.75, [0.131614, 1.316297, 10.633016]),
        (0.9, [0.062876, 0.943509, 11.549489]),
    ],
)
def test_fgn_has_the_expected_squared_fluctuation(hurst, expected):
    noise = simulate.fgn(hurst, 256, {"subject": 4000}, seed=1).values
    for box, mean_square in zip((4, 16, 64), expected, strict=True):
        line = np.linalg.qr(np.vander(np.arange(box), 2))[0]
        boxes = noise.cumsum(axis=1).reshape(-1, box)
        squares = ((boxes - boxes @ line @ line.T) ** 2).reshape(noise.shape).mean(axis=1)
        assert abs(squares.mean() - mean_square) < 4 * stats.sem(squares)


def test_fgn_values_are_normal_with_the_mean_and_sd_asked_for():
    strides = simulate.fgn(0.9, 10, {"subject": 10_000}, seed=2, mean=1.1, sd=0.03)
    for stride in (0, 9):
        assert stats.kstest(strides[:, stride], stats.norm(1.1, 0.03).cdf).pvalue > 0.001


@pytest.mark.parametrize("hurst", [1e-12, 1 - 1e-12])
def test_long_fgn_exists_at_the_ends_of_the_range(hurst):
    steps = simulate.fgn(hurst, 100_000, seed=0).diff("stride")
    assert_allclose(steps.var(), 2 - 2 * fgn_covariance(hurst, 1), rtol=0.03)


def test_a_covariance_without_an_embedding_is_refused():
    with pytest.raises(ValueError, match="no circulant embedding"):
        circulant.embedded_spectrum(np.array([[1.0, 0.9, 0.0]]))


@given(st.floats(-0.499, 0.499), st.integers(1, 40))
def test_fractional_noise_has_exactly_its_covariance(d, n):
    found = exact_covariance(lambda size: simulate.arfima(d, n, size=size), 90)
    lags = np.arange(n)
    variance = special.gamma(1 - 2 * d) / special.gamma(1 - d) ** 2
    correlation = special.poch(d, lags) / special.poch(1 - d, lags)
    assert_allclose(found / variance, linalg.toeplitz(correlation), rtol=0, atol=1e-12)


@pytest.mark.parametrize(
    ("d", "ar", "ma"),
    [
        (0.0, [0.6], []),
        (0.3, [], [0.5]),
        (0.45, [0.8], [-0.3]),
        (-0.4, [0.9, -0.5], [0.4, 0.2]),
        (0.2, [1.4, -0.49], []),  # a repeated root
        (0.2, [0.0], [-1.0]),  # not invertible
    ],
)
@pytest.mark.parametrize("sd", [None, 3.0])
def test_arfima_has_exactly_its_covariance_from_the_first_value(d, ar, ma, sd):
    found = exact_covariance(lambda size: simulate.arfima(d, 8, ar, ma, size, sd=sd), 400)
    expected = np.array([arfima_covariance(d, ar, ma, lag) for lag in range(8)])
    if sd:
        expected *= sd**2 / expected[0]
    assert_allclose(found, linalg.toeplitz(expected), rtol=0, atol=1e-10 * expected[0])


@pytest.mark.parametrize(("d", "ar"), [(0.4, []), (-0.4, []), (0.3, [0.5])])
def test_truncated_arfima_is_the_cut_filter(d, ar):
    weights = np.zeros(200)
    weights[:11] = special.binom(np.arange(11) + d - 1, np.arange(11))
    weights = signal.lfilter([1], [1, *np.negative(ar)], weights)
    expected = np.correlate(weights, weights, "full")[199:215]
    found = exact_covariance(lambda size: simulate.arfima(d, 16, ar, size=size, truncate=10), 200)
    assert_allclose(found, linalg.toeplitz(expected), rtol=0, atol=1e-12)


def test_a_slow_ar_process_starts_with_its_stationary_variance():
    first = simulate.arfima(0, 2, 0.98, size={"subject": 2000}, seed=3)[:, 0]
    assert stats.kstest(first, stats.norm(0, (1 - 0.98**2) ** -0.5).cdf).pvalue > 0.001


@pytest.mark.parametrize("ar", [[1.0], [-1.0], [1.2], [0.5, 0.5], [2, -1], [0, -1]])
def test_arfima_refuses_ar_terms_that_are_not_stationary(ar):
    with pytest.raises(ValueError, match="not stationary"):
        simulate.arfima(0.1, 100, ar)
