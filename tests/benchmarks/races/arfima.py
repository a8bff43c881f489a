import numpy as np
from scipy import fft, optimize, special

import xgait
from tests.benchmarks.harness import Race, race, share_of, strides


@race
def whittle(share):
    import whittlehurst

    cube = strides(share_of(20_000, share))
    sample = cube.values[: share_of(500, share)]
    return Race(
        "ARFIMA(0,d,0), Whittle",
        "whittlehurst",
        lambda: cube.gait.arfima().d,
        lambda: [whittlehurst.whittle(row, "arfima") - 0.5 for row in sample],
        tolerance=0.01,  # the peer drops the sum of the log spectrum, which is worth 0.004 here
        floor=20,
    )


@race
def whittle_with_arma_terms(share):
    cube = mixed(share_of(500, share))
    return Race(
        "ARFIMA(1,d,1), Whittle",
        "vectorised NumPy and SciPy, one start",
        lambda: cube.gait.arfima(p=1, q=1).d,
        lambda: [fit(whittle_cost(row), 1, 1).x[0] for row in cube.values[: share_of(40, share)]],
        tolerance=1e-4,
    )


@race
def exact(share):
    cube = strides(share_of(500, share))
    return Race(
        "ARFIMA(0,d,0), exact",
        "vectorised NumPy and SciPy",
        lambda: cube.gait.arfima(method="exact").d,
        lambda: [fit(exact_cost(row), 0, 0).x[0] for row in cube.values[: share_of(8, share)]],
        tolerance=1e-4,
    )


@race
def exact_with_arma_terms(share):
    cube = mixed(share_of(50, share))
    return Race(
        "ARFIMA(1,d,1), exact",
        "vectorised NumPy and SciPy, one start",
        lambda: cube.gait.arfima(p=1, q=1, method="exact").d,
        lambda: [
            fit(exact_cost(row), 1, 1, edge=0.9).x[0] for row in cube.values[: share_of(4, share)]
        ],
        tolerance=1e-4,
    )


@race
def long_memory(share):
    cube = xgait.simulate.arfima(0.3, 1000, size={"subject": share_of(100, share)}, seed=1)
    sample = cube.values[: share_of(10, share)]
    return Race(
        "long memory, 18 models, Whittle",
        "vectorised NumPy and SciPy, one start",
        lambda: cube.gait.long_memory(method="whittle").arfima_weight,
        lambda: [arfima_weight(whittle_cost(row), row.size) for row in sample],
        tolerance=0.05,  # from one start the peer misses peaks of the larger models
    )


def mixed(n_series):
    """A model whose terms are far enough apart that a single start finds its peak."""
    return xgait.simulate.arfima(0.2, 1000, -0.7, -0.3, {"subject": n_series}, seed=1)


def polynomials(partials):
    """The coefficients for each row of partial autocorrelations."""
    terms = np.ones((len(partials), 1))
    for partial in partials.T:
        terms = np.pad(terms, ((0, 0), (0, 1)))
        terms = terms - partial[:, None] * terms[:, ::-1]
    return terms


def whittle_cost(x):
    """Gives -2 log L per contrast, less a constant, for columns of d and rows of coefficients."""
    angles = 2 * np.pi * np.fft.rfftfreq(x.size)[1:]
    power, log_sines = abs(np.fft.rfft(x)[1:]) ** 2, 2 * np.log(2 * np.sin(angles / 2))
    shares = np.where(angles < np.pi, 2, 1) / (x.size - 1)
    waves = np.exp(1j * np.outer(range(3), angles))

    def cost(d, ar, ma):
        ratio = abs(ar @ waves[: ar.shape[1]]) / abs(ma @ waves[: ma.shape[1]])
        logs = d * log_sines + 2 * np.log(ratio)
        return np.log(np.exp(logs) @ (shares * power)) - logs @ shares

    return cost


def exact_cost(x):
    """Like `whittle_cost`, by Durbin and Levinson's recursion on the differences."""
    y, size = np.diff(x), fft.next_fast_len(4 * x.size)
    lags = np.arange(1, size // 2 + 1)

    def cost(d, ar, ma):
        # The filters act round a circle, which is accurate while their roots are well away from 1.
        first = special.gamma(3 - 2 * d) / special.gamma(2 - d) ** 2
        noise = np.hstack([first, (lags - 2 + d) / (lags + 1 - d)]).cumprod(axis=1)
        gain = abs(fft.rfft(ma, size) / fft.rfft(ar, size)) ** 2
        covariance = fft.irfft(fft.hfft(noise, size)[:, : size // 2 + 1] * gain, size)
        predictor = np.eye(1, y.size).repeat(len(d), axis=0)
        errors, variances = np.empty((2, y.size, len(d)))
        errors[0], variances[0] = y[0], covariance[:, 0]
        for t in range(1, y.size):
            past = predictor[:, : t + 1]
            partial = np.einsum("ij,ij->i", past, covariance[:, t::-1]) / variances[t - 1]
            past -= partial[:, None] * past[:, ::-1]
            errors[t], variances[t] = past @ y[t::-1], variances[t - 1] * (1 - partial**2)
        return np.log((errors**2 / variances).mean(axis=0)) + np.log(variances).mean(axis=0)

    return cost


def fit(cost, p, q, max_d=0.5, edge=0.99):
    """L-BFGS-B on d and the partial autocorrelations. One call evaluates a whole gradient."""
    size, nudge = 1 + p + q, 1e-5
    stencil = nudge * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])

    def value_and_gradient(point):
        d, ar, ma = np.split(point + stencil, [1, 1 + p], axis=1)
        values = cost(d, polynomials(ar), polynomials(ma))
        return values[0], (values[1 : size + 1] - values[size + 1 :]) / (2 * nudge)

    bounds = [(-max_d, max_d), *[(-edge, edge)] * (p + q)]
    options = {"ftol": 1e-12, "gtol": 1e-6}
    return optimize.minimize(
        value_and_gradient, np.zeros(size), jac=True, bounds=bounds, options=options
    )


def arfima_weight(cost, n):
    bic = [
        (n - 1) * fit(cost, p, q, max_d=fractional / 2).fun + (fractional + p + q) * np.log(n)
        for fractional, p, q in np.ndindex(2, 3, 3)
    ]
    return special.softmax(np.multiply(bic, -0.5))[9:].sum()
