import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, optimize, signal, special

from tests.helpers import ragged, series, statuses
from tests.measures.test_arfima import MODELS, parameters_of, simulate

pytestmark = pytest.mark.filterwarnings("ignore::xgait.core.status.FlaggedSeriesWarning")


def autocovariance(n, d, ar, ma, memory=600):
    """That of fractional noise, smoothed twice by the ARMA filter's impulse response."""
    lags = np.arange(1, n + memory)
    noise = np.cumprod([1, *((lags - 1 + d) / (lags - d))])
    noise *= special.gamma(1 - 2 * d) / special.gamma(1 - d) ** 2
    response = signal.lfilter([1, *ma], [1, *np.negative(ar)], np.eye(1, memory + 1)[0])
    assert abs(response[-2:]).max() < 1e-13
    smoother = signal.correlate(response, response)
    return signal.convolve(np.concatenate([noise[memory:0:-1], noise]), smoother, "valid")


def dense_likelihood(x, d, ar, ma, memory=600):
    """The Gaussian log-density of n - 1 orthonormal contrasts at the best σ², and that σ²."""
    contrasts = linalg.helmert(len(x))
    shape = contrasts @ linalg.toeplitz(autocovariance(len(x), d, ar, ma, memory)) @ contrasts.T
    factor = np.linalg.cholesky(shape)
    white = linalg.solve_triangular(factor, contrasts @ x, lower=True)
    sigma2 = np.mean(white**2)
    logs = white.size * (np.log(2 * np.pi * sigma2) + 1) + 2 * np.log(np.diag(factor)).sum()
    return -logs / 2, sigma2


def dense_at(x, p, parameters, memory=600):
    return dense_likelihood(x, parameters[0], parameters[1 : p + 1], parameters[p + 1 :], memory)


@pytest.mark.parametrize(("d", "ar", "ma"), MODELS)
def test_the_likelihood_is_the_dense_gaussian_one_at_its_peak(d, ar, ma):
    n, p = 200 + len(ar), len(ar)
    x = 1.1 + 0.03 * simulate(d, ar, ma, n)[0]
    fit = series(x).gait.arfima(p=p, q=len(ma), method="exact")
    best = parameters_of(fit)
    loglik, sigma2 = dense_at(x, p, best)
    assert_allclose(fit.loglik, loglik, rtol=0, atol=1e-9)
    assert_allclose(fit.sigma2, sigma2, rtol=1e-11)
    assert_allclose(fit.bic, np.log(n) * (best.size + 1) - 2 * loglik, rtol=1e-11)

    assert loglik > dense_likelihood(x, d, ar, ma)[0]
    for nudge in 1e-5 * np.vstack([np.eye(best.size), -np.eye(best.size)]):
        assert dense_at(x, p, best + nudge)[0] < loglik


@pytest.mark.parametrize("n", [16, 32, 33, 34, 65, 1000])
def test_fractional_noise_matches_a_dense_fit_at_any_length(n):
    x = simulate(0.1, n=n, seed=3)[0]
    fit = series(x).gait.arfima(method="exact")
    assert_allclose(fit.loglik, dense_likelihood(x, fit.d.item(), [], [])[0], rtol=0, atol=1e-8)
    if n < 100:
        best = optimize.fminbound(
            lambda d: -dense_likelihood(x, d, [], [])[0], -0.5, 0.5, xtol=1e-8
        )
        assert_allclose(fit.d, best, atol=1e-6)


@pytest.mark.parametrize(
    ("d", "ar"), [(0.0, [0.98]), (0.1, [-0.995]), (0.0, [1.9, -0.9025]), (0.1, [1.0, -0.99])]
)
def test_roots_near_the_circle_and_near_each_other_lose_no_accuracy(d, ar):
    x = simulate(d, ar, n=300, seed=1)[0]
    fit = series(x).gait.arfima(p=len(ar), method="exact")
    loglik, _ = dense_at(x, len(ar), parameters_of(fit), memory=100_000)
    assert_allclose(fit.loglik, loglik, rtol=0, atol=1e-6)


def test_short_series_give_an_unbiased_d_and_intervals_that_cover():
    fit = series(simulate(0.3, n=100, size=2000)).gait.arfima(method="exact")
    # A fit on the bound lies above the median. Subtracting the sample mean would give about 0.26.
    assert_allclose(fit.d.fillna(0.5).median(), 0.3, atol=0.01)
    assert 0.93 < (abs(fit.d - 0.3) < 1.96 * fit.d_se).mean() < 0.97


def test_the_two_likelihoods_agree_on_a_long_series():
    x = series(simulate(0.2, [-0.5], n=1500, size=3))
    exact, whittle = (x.gait.arfima(p=1, method=method) for method in ("exact", "whittle"))
    assert (abs(exact.d - whittle.d) < 0.2 * exact.d_se).all()
    assert_allclose(exact.loglik, whittle.loglik, atol=2)


def test_a_further_term_never_fits_worse():
    cube = series(simulate(0.2, [0.3], n=100, size=30))
    loglik = {
        (p, q): cube.gait.arfima(p=p, q=q, method="exact").loglik for p, q in np.ndindex(2, 2)
    }
    for smaller, larger in ((0, 0), (0, 1)), ((0, 0), (1, 0)), ((0, 1), (1, 1)), ((1, 0), (1, 1)):
        gains = (loglik[larger] - loglik[smaller]).dropna("subject")
        assert gains.size >= 10
        assert gains.min() > -1e-7


def test_fits_at_the_edge_are_flagged_and_blank():
    white = np.random.default_rng(0).normal(size=301)
    rows = [white[1:].cumsum(), np.arange(300.0), np.diff(white), (-1.0) ** np.arange(300)]
    fit = series(rows).gait.arfima(method="exact")
    assert statuses(fit) == ["at_bound"] * 4
    assert fit.d.isnull().all()


@settings(max_examples=25)
@given(
    seed=st.integers(0, 2**32),
    p=st.integers(0, 2),
    q=st.integers(0, 1),
    exponent=st.floats(-9, 9),
)
def test_gain_offset_padding_and_neighbours_change_nothing(seed, p, q, exponent):
    rng = np.random.default_rng(seed)
    rows = [x[: rng.integers(48, 121)] for x in simulate(0.2, n=120, size=3, seed=seed)]
    options = {"p": p, "q": q, "method": "exact"}
    together, alone = ragged(rows).gait.arfima(**options), series(rows[0]).gait.arfima(**options)
    for name in alone:
        assert_array_equal(together[name][0], alone[name])

    gain = 10.0**exponent
    scaled = ((ragged(rows) + 1000) * gain).gait.arfima(**options)
    assert statuses(scaled) == statuses(together)
    assert_allclose(parameters_of(scaled), parameters_of(together), rtol=0, atol=1e-6)
    assert_allclose(scaled.loglik + (scaled.n - 1) * np.log(gain), together.loglik, atol=1e-7)
