"""ARFIMA(p, d, q) by Whittle's likelihood."""

from __future__ import annotations

import math

import numpy as np

from xgait.kernels.arma import MAX_D, polynomial
from xgait.kernels.arma_search import searcher
from xgait.kernels.fractional_noise import fill_frequencies, fit_fractional_noise, frequency_rows
from xgait.kernels.jit import Codes, Integers, Matrix, Vector, kernel
from xgait.kernels.lanes import WIDTH, rows
from xgait.kernels.periodogram import periodogram
from xgait.kernels.whittle import (
    Workspace,
    fill_circle,
    objective,
    variance_and_information,
    workspace_arrays,
)

_search = searcher(objective)


@kernel
def fit_arfima(
    power: Matrix,
    counts: Integers,
    ar: Matrix,
    ma: Matrix,
    d: Vector,
    information: Vector,
    variance: Vector,
    misfit: Vector,
    status: Codes,
) -> None:
    """Like `fit_fractional_noise`, with as many AR and MA terms as ``ar`` and ``ma`` hold."""
    p, q, most = ar.shape[1], ma.shape[1], frequency_rows(counts[-1])
    weights, log_sines = rows(most), rows(most)
    circle, ratios, log_slopes, scratch = workspace_arrays(most, p + q + 1)
    points, misfits = np.empty((p + 1, q + 1, p + q + 1)), np.empty((p + 1, q + 1))
    verdicts, coefficients = np.empty((p + 1, q + 1), np.int8), np.empty(p + q + 1)

    for row in range(counts.size):
        n, n_rows = counts[row], frequency_rows(counts[row])
        if row == 0 or n != counts[row - 1]:
            fill_frequencies(n, weights, log_sines)
            fill_circle(n, n_rows, circle)
        spectrum = power[row, : WIDTH * n_rows]
        work = Workspace(spectrum, weights, log_sines, circle, ratios, log_slopes, scratch)
        _search(work, MAX_D, points, misfits, verdicts)

        point = points[p, q]
        d[row], misfit[row], status[row] = point[p + q], misfits[p, q], verdicts[p, q]
        variance[row], information[row] = variance_and_information(point, p, work)
        for start, terms, sign in (0, ar[row], -1.0), (p, ma[row], 1.0):
            polynomial(point, start, terms.size, coefficients)
            for lag in range(terms.size):
                terms[lag] = sign * coefficients[lag + 1]


def arfima(values: Matrix, counts: Integers, p: int, q: int, *outputs: np.ndarray) -> None:
    """Fill d, its error, σ², the log-likelihood, AIC, BIC, any AR and MA terms, and the status."""
    d, d_se, sigma2, loglik, aic, bic, *terms, status = outputs
    sd, information, variance, misfit = np.empty((4, counts.size))
    periodogram(values, counts, sd)
    if terms:
        none = np.empty((counts.size, 0))
        ar, ma = terms[0] if p else none, terms[-1] if q else none
        fit_arfima(values, counts, ar, ma, d, information, variance, misfit, status)
    else:
        fit_fractional_noise(values, counts, d, information, variance, misfit, status)

    frequencies, parameters = (counts - 1) / 2, p + q + 2
    with np.errstate(all="ignore"):  # the engine flags whatever is not finite
        d_se[:] = 1 / np.sqrt(frequencies * information)
        sigma2[:] = variance * sd**2
        loglik[:] = -frequencies * (misfit + 2 * np.log(sd) + math.log(2 * math.pi) + 1)
    aic[:] = 2 * parameters - 2 * loglik
    bic[:] = np.log(counts) * parameters - 2 * loglik
