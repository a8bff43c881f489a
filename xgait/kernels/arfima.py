"""ARFIMA(p, d, q) by Whittle's likelihood or the exact one."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from xgait.kernels.arma import MAX_D, polynomial
from xgait.kernels.arma_search import N_STARTS, Misfits, Points, Verdicts, search_whittle
from xgait.kernels.exact_search import search_exact
from xgait.kernels.fractional_noise import fit_fractional_noise, frequency_rows
from xgait.kernels.jit import Integers, Matrix, Vector, kernel
from xgait.kernels.periodogram import periodogram
from xgait.kernels.status import Status
from xgait.kernels.whittle import new_workspace, variance_and_information, with_series

# Series searched at a time, which bounds the memory that their peaks take.
_BATCH = 128


class Sample(NamedTuple):
    """Series as the likelihoods need them, each in units of its ``sd``."""

    counts: Integers
    sd: Vector
    power: Matrix
    differences: Matrix | None
    """Present if the likelihood is to be the exact one."""


class Fits(NamedTuple):
    """The best model of each order, for each series."""

    points: Points
    misfits: Misfits
    verdicts: Verdicts
    exact_variance: Vector
    """σ² of the highest order, if the likelihood is the exact one."""


def sample_of(values: Matrix, counts: Integers, exact: bool) -> Sample:
    """Overwrites ``values``."""
    sd = np.empty(counts.size)
    with np.errstate(all="ignore"):  # what lies beyond a series' end is garbage
        steps = np.diff(values) if exact else None
        periodogram(values, counts, sd)
        return Sample(counts, sd, values, None if steps is None else steps / sd[:, None])


def fit_orders(sample: Sample, p: int, q: int, max_d: float) -> Fits:
    """Fit every order up to (p, q). ``max_d=0`` fits plain ARMA."""
    shape, size = (sample.counts.size, p + 1, q + 1), p + q + 1
    unsolved = np.full(shape, Status.NOT_CONVERGED, np.int8)
    fits = Fits(np.zeros((*shape, size)), np.empty(shape), unsolved, np.empty(shape[0]))
    for first in range(0, shape[0], _BATCH):
        batch = slice(first, first + _BATCH)
        points, misfits, verdicts, variance = (part[batch] for part in fits)
        peaks = np.empty((*misfits.shape, N_STARTS, size + 1))
        shared = sample.counts[batch], max_d, peaks, points, misfits
        search_whittle(sample.power[batch], *shared, verdicts)
        if sample.differences is not None:
            search_exact(sample.differences[batch], *shared, variance, verdicts)
    return fits


@kernel
def describe(
    power: Matrix,
    counts: Integers,
    points: Matrix,
    ar: Matrix,
    ma: Matrix,
    information: Vector,
    variance: Vector,
) -> None:
    """Each point's coefficients, one frequency's information on its d, and Whittle's σ²."""
    p, size = ar.shape[1], points.shape[1]
    work, coefficients = new_workspace(frequency_rows(counts[-1]), size), np.empty(size)
    for row in range(counts.size):
        work = with_series(work, power, counts, row)
        variance[row], information[row] = variance_and_information(points[row], p, work)
        for start, terms, sign in (0, ar[row], -1.0), (p, ma[row], 1.0):
            polynomial(points[row], start, terms.size, coefficients)
            for lag in range(terms.size):
                terms[lag] = sign * coefficients[lag + 1]


def arfima(
    values: Matrix, counts: Integers, p: int, q: int, exact: bool, *outputs: np.ndarray
) -> None:
    """Fill d, its error, σ², the log-likelihood, AIC, BIC, any AR and MA terms, and the status."""
    d, d_se, sigma2, loglik, aic, bic, *terms, status = outputs
    information, variance, misfit = np.empty((3, counts.size))
    sample = sample_of(values, counts, exact)
    if terms or exact:
        fits = fit_orders(sample, p, q, MAX_D)
        points, none = fits.points[:, p, q].copy(), np.empty((counts.size, 0))
        ar, ma = terms[0] if p else none, terms[-1] if q else none
        describe(sample.power, counts, points, ar, ma, information, variance)
        d[:], misfit[:], status[:] = points[:, -1], fits.misfits[:, p, q], fits.verdicts[:, p, q]
        if exact:
            variance[:] = fits.exact_variance
    else:
        fit_fractional_noise(sample.power, counts, d, information, variance, misfit, status)

    frequencies, parameters = (counts - 1) / 2, p + q + 2
    with np.errstate(all="ignore"):  # the engine flags whatever is not finite
        d_se[:] = 1 / np.sqrt(frequencies * information)
        sigma2[:] = variance * sample.sd**2
        loglik[:] = -frequencies * (misfit + 2 * np.log(sample.sd) + math.log(2 * math.pi) + 1)
    aic[:] = 2 * parameters - 2 * loglik
    bic[:] = np.log(counts) * parameters - 2 * loglik
