"""ARMA against ARFIMA models of every order, by information criteria."""

from __future__ import annotations

import numpy as np

from xgait.kernels.arfima import fit_orders, sample_of
from xgait.kernels.arma import MAX_D
from xgait.kernels.jit import Codes, Integers, Matrix, Vector
from xgait.kernels.status import Status

_DECISIVE_WEIGHT = 0.9
_SIGNIFICANT_DEVIANCE = 3.841458820694124  # the 95th percentile of χ² with one degree of freedom


def long_memory(
    values: Matrix,
    counts: Integers,
    max_p: int,
    max_q: int,
    bic: bool,
    exact: bool,
    weight: Matrix,
    arfima_weight: Vector,
    d: Vector,
    detected: Vector,
    status: Codes,
) -> None:
    """Models run through ARMA and then ARFIMA, each by p and then by q."""
    sample, each = sample_of(values, counts, exact), np.arange(counts.size)
    arma, arfima = (fit_orders(sample, max_p, max_q, max_d) for max_d in (0.0, MAX_D))
    misfits = np.hstack([arma.misfits, arfima.misfits]).reshape(weight.shape)
    verdicts = np.hstack([arma.verdicts, arfima.verdicts]).reshape(weight.shape)
    n_orders = weight.shape[1] // 2

    # What all the models share, the unit of the series included, cancels and is left out.
    deviance = (counts[:, None] - 1) * misfits
    parameters = np.indices((2, max_p + 1, max_q + 1)).sum(axis=0).ravel()
    criterion = deviance + parameters * (np.log(counts)[:, None] if bic else 2.0)
    with np.errstate(all="ignore"):  # the engine flags whatever is not finite
        odds = np.exp((criterion.min(axis=1, keepdims=True) - criterion) / 2)
        weight[:] = odds / odds.sum(axis=1, keepdims=True)
        arfima_weight[:] = odds[:, n_orders:].sum(axis=1) / odds.sum(axis=1)

        order = criterion[:, n_orders:].argmin(axis=1)
        best, best_arfima = criterion.argmin(axis=1), n_orders + order
        # A likelihood ratio needs no standard error, which a fit on a bound does not have.
        significant = deviance[each, order] - deviance[each, best_arfima] > _SIGNIFICANT_DEVIANCE
    detected[:] = (best == best_arfima) & significant & (arfima_weight >= _DECISIVE_WEIGHT)

    p, q = np.divmod(order, max_q + 1)
    d[:] = arfima.points[each, p, q, p + q]
    status[np.abs(d) >= MAX_D] = Status.AT_BOUND

    contenders = verdicts[each, [criterion[:, :n_orders].argmin(axis=1), best_arfima]]
    failed = (contenders == Status.NOT_CONVERGED).any(axis=0) | ~np.isfinite(misfits).all(axis=1)
    status[failed] = Status.NOT_CONVERGED
    weight[failed] = arfima_weight[failed] = detected[failed] = np.nan
