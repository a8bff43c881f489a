"""Autoregressive fractionally integrated moving-average models."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal, get_args

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.core.engine import MIN_LENGTH, Gaps, Output, apply_kernel, axis
from xgait.core.methods import measure
from xgait.kernels.arfima import arfima as kernel

Method = Literal["whittle", "exact"]

MAX_ORDER = 8
_VALUES_PER_TERM = 8

_OUTPUTS = (
    Output("d", "order of fractional integration"),
    Output("d_se", "standard error of d"),
    Output("sigma2", "variance of the innovations", "{variance}"),
    Output("loglik", "log-likelihood", logarithmic=True),
    Output("aic", "Akaike information criterion", logarithmic=True),
    Output("bic", "Bayesian information criterion", logarithmic=True),
)
_AR = Output("ar", "autoregressive coefficient", dims=("ar_lag",))
_MA = Output("ma", "moving-average coefficient", dims=("ma_lag",))


@measure
def arfima(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    p: int = 0,
    q: int = 0,
    method: Method = "whittle",
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """How long the strides' memory is, apart from short-term effects: d of an ARFIMA(p, d, q) fit.

    d is 0 without long memory, positive where deviations persist and negative where they are
    corrected. Where the model holds, d + 1/2 is the exponent that DFA estimates; fractional
    Gaussian noise has stronger short lags, and reads higher. With B the step back by one stride and
    e white noise of variance ``sigma2``, the model is::

        (1 - ar₁B - ar₂B² - ...) (1 - B)^d (x - mean) = (1 + ma₁B + ma₂B² + ...) e

    It is kept stationary and invertible, with d between -1/2 and 1/2.

    Parameters
    ----------
    obj
        Series padded with NaN.
    dim
        The dimension that the series run along.
    p, q
        The numbers of autoregressive and moving-average terms, up to 8 each. A series needs 16
        values, and 8 more for each term.
    method
        ``"whittle"`` fits the model's spectrum to the periodogram. ``"exact"`` maximises the
        Gaussian likelihood itself, and takes 15 to 100 times as long.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``d`` and its standard error ``d_se``, which allows for the other terms being estimated;
        ``ar(ar_lag)`` if p > 0 and ``ma(ma_lag)`` if q > 0; ``sigma2``; ``loglik``, ``aic`` and
        ``bic``, which count p + q + 2 parameters and compare orders on the same series; ``n`` and
        ``status``. The status is ``at_bound`` if the best fit has d at ±1/2, as for a series that
        drifts (DFA can measure those), or a root on the unit circle, as often with more terms than
        the series needs. It is ``undefined`` if an AR and an MA root cancel.

    Notes
    -----
    Neither method estimates the mean. Both give the likelihood of the n - 1 orthonormal contrasts
    that are free of it, so an offset changes nothing and their values of ``loglik`` are close.

    ``"exact"`` gives the contrasts their full covariance matrix, which makes it the restricted
    (REML) likelihood: the Gaussian log-density of the first differences, plus ln(n) / 2. Programs
    that subtract the sample mean and treat it as known give a lower d, since part of a slow
    fluctuation goes with the mean. From about 10,000 values with d near -1/2, rounding can leave
    the fit ``not_converged``; ``"whittle"`` serves such series.

    ``"whittle"`` takes the Fourier coefficients as independent. It keeps the sum of the log
    spectrum. Programs that drop that sum, such as whittlehurst, give a d that is lower by about
    0.6 ln(n) / n. For both methods ``d_se`` comes from this likelihood's expected information.

    With AR or MA terms the likelihood has several peaks. The search starts from several points
    and from the fits of lower order, so that a further term never lowers ``loglik``; but it can
    miss a peak, above all a narrow one where p and q both exceed 1. ``d_se`` describes only the
    peak that was found, and is too small where roots nearly cancel or one is near 1. A positive AR
    term competes with d: at 0.5 and 1,000 strides, d is about 0.04 low and a 95% interval covers
    90%. Prefer the order with the lowest ``bic``.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> noise = np.random.default_rng(0).normal(size=4001)
    >>> strides = xr.DataArray(noise[1:] + 0.5 * noise[:-1], dims="stride")
    >>> round(strides.gait.arfima().d.item(), 1)  # short memory passes for long
    0.3
    >>> fit = strides.gait.arfima(q=1)
    >>> abs(fit.d.item()) < 2 * fit.d_se.item(), round(fit.ma.sel(ma_lag=1).item(), 1)
    (True, 0.5)
    """
    length = checks.dimension(obj, dim)
    p = checks.integer("p", p, 0, MAX_ORDER)
    q = checks.integer("q", q, 0, MAX_ORDER)
    exact = is_exact(method)

    # An empty lag dimension would leave no rows in the result's to_dataframe().
    terms = [(output, order) for output, order in ((_AR, p), (_MA, q)) if order]
    return apply_kernel(
        kernel,
        obj,
        dim,
        outputs=[*_OUTPUTS, *(output for output, _ in terms)],
        axes=[axis(output.dims[0], np.arange(1, order + 1), "lag") for output, order in terms],
        arguments=(p, q, exact),
        gaps=gaps,
        min_length=shortest(p, q),
        seconds=search_seconds(length, p, q, exact),
    )


def is_exact(method: Method) -> bool:
    return checks.choice("method", method, get_args(Method)) == "exact"


def shortest(p: int, q: int) -> int:
    """The fewest values that a model of this order is fitted to."""
    return MIN_LENGTH + _VALUES_PER_TERM * (p + q)


def search_seconds(length: int, p: int, q: int, exact: bool) -> float:
    """Roughly what it costs to fit one series at every order up to (p, q)."""
    effort = (p + q) * (p + 1) * (q + 1)
    return length * (7e-7 + 1e-6 * effort if exact else 7e-9 + 1e-7 * effort)
