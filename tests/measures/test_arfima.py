import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial.polynomial import polyroots, polyval
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, optimize, signal, special

from tests.helpers import ragged, series, statuses
from xgait.kernels.periodogram import periodogram

pytestmark = pytest.mark.filterwarnings("ignore::xgait.core.status.FlaggedSeriesWarning")

MODELS = [
    (0.3, [], []),
    (-0.3, [], []),
    (0.2, [-0.5], []),
    (0.25, [], [0.5]),
    (0.2, [-0.6], [-0.2]),
    (0.1, [0.5, -0.6], []),
    (-0.1, [], [0.6, 0.4]),
    (0.2, [0.6, -0.5], [0.7, 0.3]),
    (0.2, [-0.3, -0.4, -0.5], [0.5]),
]


def simulate(d, ar=(), ma=(), n=1000, size=1, seed=0):
    """Exact fractional noise from its covariance matrix, filtered after a burn-in."""
    lags = np.arange(1, n + 100)
    correlation = np.cumprod([1, *((lags - 1 + d) / (lags - d))])
    covariance = correlation * special.gamma(1 - 2 * d) / special.gamma(1 - d) ** 2
    white = np.random.default_rng(seed).normal(size=(size, n + 100))
    noise = white @ linalg.cholesky(linalg.toeplitz(covariance))
    return signal.lfilter([1, *ma], [1, *np.negative(ar)], noise)[:, 100:]


def log_shape(n, p, parameters):
    """The log spectrum over σ² at every frequency but 0, for parameters (d, *ar, *ma)."""
    z = np.exp(2j * np.pi * np.arange(1, n) / n)
    d, ar, ma = parameters[0], parameters[1 : p + 1], parameters[p + 1 :]
    return 2 * np.log(abs(polyval(z, [1, *ma]) / polyval(z, [1, *-ar])) * abs(1 - z) ** -d)


def slow_likelihood(x, p, parameters):
    power = abs(np.fft.fft(x)[1:]) ** 2 / len(x)
    shape = np.exp(log_shape(len(x), p, parameters))
    sigma2 = np.mean(power / shape)
    return -0.5 * np.sum(np.log(2 * np.pi * sigma2 * shape) + power / (sigma2 * shape)), sigma2


def slow_fit(x, p, start):
    def cost(parameters):
        return -slow_likelihood(x, p, parameters)[0] / len(x)

    return optimize.minimize(cost, start, method="BFGS", jac="3-point", tol=1e-10).x


def parameters_of(fit):
    terms = [fit[name].values for name in ("ar", "ma") if name in fit]
    return np.concatenate([fit.d.values[..., None], *terms], axis=-1)


def test_the_periodogram_is_numpys_at_every_length():
    counts = np.array([*range(16, 400), 983, 1000, 1024, 20_011])
    values = np.random.default_rng(0).normal(size=(counts.size, counts[-1]))
    power, sd = values + 100, np.empty(counts.size)
    periodogram(power, counts, sd)
    for x, found, scale, n in zip(values, power, sd, counts, strict=True):
        expected = abs(np.fft.rfft(x[:n])[1:]) ** 2 / n
        assert_allclose(found[: n // 2] * scale**2, expected, rtol=0, atol=1e-11)


@pytest.mark.parametrize("n", [500, 601])
@pytest.mark.parametrize(("d", "ar", "ma"), MODELS)
def test_every_result_matches_a_slow_fit(d, ar, ma, n):
    x = 1.1 + 0.03 * simulate(d, ar, ma, n)[0]
    p, size = len(ar), 1 + len(ar) + len(ma)
    fit = series(x).gait.arfima(p=p, q=len(ma))

    best = slow_fit(x, p, [d, *ar, *ma])
    loglik, sigma2 = slow_likelihood(x, p, best)
    nudges = 1e-6 * np.eye(size)
    slopes = [(log_shape(n, p, best + h) - log_shape(n, p, best - h)) / 2e-6 for h in nudges]
    scores = np.array([*slopes, np.ones(n - 1)])  # the last is by log σ²
    assert_allclose(parameters_of(fit), best, atol=1e-6)
    assert_allclose(fit.d_se, np.sqrt(np.linalg.inv(scores @ scores.T / 2)[0, 0]), rtol=1e-5)
    assert_allclose(fit.sigma2, sigma2, rtol=1e-7)
    assert_allclose(fit.loglik, loglik, rtol=1e-11)
    assert_allclose(fit.aic, 2 * (size + 1) - 2 * loglik, rtol=1e-11)
    assert_allclose(fit.bic, np.log(n) * (size + 1) - 2 * loglik, rtol=1e-11)


@pytest.mark.parametrize(("d", "ar", "ma"), MODELS[:-1])
def test_simulated_models_are_recovered_and_intervals_cover(d, ar, ma):
    size = 300 if ar and ma else 1000
    fit = series(simulate(d, ar, ma, size=size)).gait.arfima(p=len(ar), q=len(ma))
    fit = fit.isel(subject=fit.status.values == 1)
    assert fit.sizes["subject"] >= 0.95 * size
    assert_allclose(np.median(parameters_of(fit), axis=0), [d, *ar, *ma], atol=0.025)
    assert_allclose(fit.sigma2.mean(), 1, atol=0.015)
    coverage = (abs(fit.d - d) < 1.96 * fit.d_se).mean()
    assert abs(coverage - 0.95) < 3 * np.sqrt(0.95 * 0.05 / size)


def test_the_error_of_d_tends_to_its_closed_form():
    n = 200_000
    fit = series(np.random.default_rng(0).normal(size=n)).gait.arfima()
    assert_allclose(fit.d_se, np.sqrt(6 / n) / np.pi, rtol=1e-3)


def test_whittlehurst_differs_only_by_the_sum_that_it_drops():
    whittlehurst = pytest.importorskip("whittlehurst")
    n = 1001
    values = simulate(0.25, n=n, size=40)
    peer = np.array([whittlehurst.whittle(x, "arfima") - 0.5 for x in values])
    fit = series(values).gait.arfima()
    # The dropped sum has the slope ln(n) by d, and the likelihood's curvature is about 1 / se².
    assert_allclose(fit.d, peer + np.log(n) * fit.d_se**2, atol=1.5e-3)
    assert_allclose((fit.d - peer).mean(), 0.6 * np.log(n) / n, rtol=0.15)


def test_a_further_term_never_fits_worse_and_roots_stay_outside_the_circle():
    cube = series(simulate(0.2, [0.3], n=300, size=40))
    fits = {(p, q): cube.gait.arfima(p=p, q=q) for p in range(3) for q in range(3)}
    for (p, q), fit in fits.items():
        good = fit.isel(subject=fit.status.values == 1)
        assert good.sizes["subject"] >= 10
        for smaller in {(p - 1, q), (p, q - 1)} & fits.keys():
            assert not (fit.loglik < fits[smaller].loglik - 1e-8).any()
        for row in parameters_of(good):
            roots = [*polyroots([1, *-row[1 : p + 1]]), *polyroots([1, *row[p + 1 :]])]
            assert (np.abs(roots) > 1).all()


def test_the_higher_peak_is_found_where_an_ar_root_can_stand_in_for_d():
    values = simulate(-0.2, [0.85], n=300, size=30)
    fit = series(values).gait.arfima(p=1)
    grid = np.mgrid[-0.49:0.5:0.035, -0.2:0.99:0.03].reshape(2, -1).T
    shapes = np.array([log_shape(300, 1, point) for point in grid])
    power = abs(np.fft.fft(values)[:, 1:]) ** 2 / 300
    sigma2 = power @ np.exp(-shapes).T / 299
    on_grid = -0.5 * (299 * (np.log(2 * np.pi * sigma2) + 1) + shapes.sum(axis=1))
    good = fit.status.values == 1
    assert good.sum() >= 25
    assert (fit.loglik.values >= on_grid.max(axis=1))[good].all()


def test_bic_picks_the_true_order():
    cube = series(simulate(0.2, [-0.5], size=50))
    bic = xr.concat([cube.gait.arfima(p=p).bic for p in range(3)], "p")
    assert (bic.argmin("p") == 1).mean() >= 0.9


def test_fits_at_the_edge_are_flagged_and_blank():
    white = np.random.default_rng(0).normal(size=501)
    alternating = (-1.0) ** np.arange(500)
    fit = series([white[1:].cumsum(), np.diff(white), alternating, white[1:]]).gait.arfima()
    assert statuses(fit) == ["at_bound", "at_bound", "at_bound", "ok"]
    assert fit.d[:3].isnull().all()

    # Alternation is an AR root of -1. An MA root there leaves no power at the Nyquist frequency.
    notched = series(white[1:] + np.roll(white[1:], 1))
    assert statuses(series(alternating + 1e-3 * white[1:]).gait.arfima(p=1)) == ["at_bound"]
    assert statuses(notched.gait.arfima(q=1)) == ["at_bound"]


def test_cancelling_roots_are_undefined():
    impulse = series(np.eye(200)[50])  # its flat periodogram is fitted by any ar = -ma
    assert abs(impulse.gait.arfima().d) < 1e-9
    fit = impulse.gait.arfima(p=1, q=1)
    assert statuses(fit) == ["undefined"]
    assert fit.ar.isnull().all()


@given(
    seed=st.integers(0, 2**32),
    p=st.integers(0, 2),
    q=st.integers(0, 2),
    exponent=st.floats(-9, 9),
)
def test_gain_padding_and_neighbours_change_nothing(seed, p, q, exponent):
    rng = np.random.default_rng(seed)
    rows = [x[: rng.integers(48, 201)] for x in simulate(0.2, n=200, size=4, seed=seed)]
    together = ragged(rows).gait.arfima(p=p, q=q)
    alone = series(rows[0]).gait.arfima(p=p, q=q)
    for name in alone:
        assert_array_equal(together[name][0], alone[name])

    gain = 10.0**exponent
    scaled = ((ragged(rows) + 30) * gain).gait.arfima(p=p, q=q)
    assert statuses(scaled) == statuses(together)
    assert_allclose(parameters_of(scaled), parameters_of(together), rtol=0, atol=1e-7)
    assert_allclose(scaled.sigma2, together.sigma2 * gain**2, rtol=1e-7)
    assert_allclose(scaled.loglik + (scaled.n - 1) * np.log(gain), together.loglik, atol=1e-7)


def test_each_term_needs_eight_more_values():
    x = np.random.default_rng(0).normal(size=32)
    short, enough = statuses(ragged([x[:31], x]).gait.arfima(p=1, q=1))
    assert short == "too_short" != enough


def test_only_the_terms_asked_for_are_returned():
    cube = series(simulate(0.2, n=200, size=3))
    assert len(cube.gait.arfima().to_dataframe()) == 3
    fit = cube.gait.arfima(q=2)
    assert "ar" not in fit
    assert fit.ma_lag.values.tolist() == [1, 2]
    assert fit.sigma2.attrs["units"] == "s^2"


@pytest.mark.parametrize(
    ("options", "message"),
    [({"p": -1}, "p=-1.*0 to 8"), ({"q": 1.5}, "q=1.5.*whole"), ({"method": "css"}, "'whittle'")],
)
def test_bad_arguments_say_what_would_do(options, message):
    with pytest.raises(ValueError, match=message):
        series(np.arange(100.0)).gait.arfima(**options)
