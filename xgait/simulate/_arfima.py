"""Autoregressive, fractionally integrated, moving-average series."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.kernels.arfima_process import ArfimaProcess
from xgait.kernels.jit import Keys, Matrix, Vector
from xgait.simulate._design import Parameter, Size
from xgait.simulate._generate import Chunks, generate, generator, rescaled

# Each series costs about 40 / (1 − decay) extra values, some millions at this limit.
_MAX_DECAY = 0.99999
_MAX_TRUNCATE = 10**7


@generator
def arfima(
    d: float | xr.DataArray,
    n: int,
    ar: float | Sequence[float] = (),
    ma: float | Sequence[float] = (),
    size: Size = None,
    seed: int | None = None,
    *,
    truncate: int | None = None,
    mean: float | xr.DataArray = 0.0,
    sd: float | xr.DataArray | None = None,
    units: str | None = None,
    dim: Hashable = "stride",
    chunks: Chunks = None,
) -> xr.DataArray:
    """Series with both long and short memory: an exact Gaussian ARFIMA(p, d, q) process.

    With B the step back and e white noise,
    (1 − ar₁B − ar₂B² − …) (1 − B)^d (x − mean) = (1 + ma₁B + ma₂B² + …) e,
    so a positive first coefficient of either kind makes neighbours more alike. The series are
    stationary from their first value, and their covariance is exact to rounding.

    Parameters
    ----------
    d
        The fractional difference, above −0.5 and below 0.5. The Hurst exponent is d + 0.5. Like
        ``mean`` and ``sd`` it may be a DataArray, whose dimensions the result gains.
    n
        The length of each series.
    ar, ma
        The coefficients, from lag 1. The AR part must be stationary.
    size, seed
        As in `fgn`.
    truncate
        Cut the fractional filter after this lag, which ends the long memory there. The generator
        in Terrier's hybrid-signal study cuts at 100. It also starts from rest, where this one is
        stationary throughout.
    mean
        The mean of the process.
    sd
        The SD of the process, not of e. None gives e a variance of 1 instead, so that without
        ``ar`` and ``ma`` the process has the variance Γ(1 − 2d) / Γ(1 − d)².
    units, dim, chunks
        As in `fgn`.

    Returns
    -------
    xarray.DataArray
        The dimensions of ``size``, then those of the parameters, then ``dim``.

    Examples
    --------
    Neighbours correlate by d / (1 − d):

    >>> import xgait
    >>> x = xgait.simulate.arfima(0.2, 1000, size={"subject": 500}, seed=0, sd=1)
    >>> round((x * x.shift(stride=1)).mean().item(), 2)
    0.25
    """
    n = checks.integer("n", n, 1)
    if truncate is not None:
        truncate = checks.integer("truncate", truncate, 1, _MAX_TRUNCATE, "or None")
    process = ArfimaProcess(
        _coefficients("ar", ar), _coefficients("ma", ma), truncate, unit_variance=sd is not None
    )
    if process.decay > _MAX_DECAY:
        raise ValueError(
            f"ar={ar!r} is not stationary, or too nearly so to simulate: 1 − ar₁z − ar₂z² − … has "
            f"a root of modulus {1 / process.decay:.7g}, and each must be above "
            f"{1 / _MAX_DECAY:.7g}; check the signs, or use .cumsum() for a random walk"
        )
    parameters = [
        Parameter("d", d, -0.5, 0.5),
        Parameter("mean", mean, has_units=True),
        Parameter("sd", 1.0 if sd is None else sd, 0, has_units=True),
    ]
    return generate(
        partial(_draw, process, n),
        parameters,
        n=n,
        size=size,
        seed=seed,
        units=units,
        dim=dim,
        chunks=chunks,
        long_name="ARFIMA process",
        seconds=3e-8 * (n + process.memory),
    )


def _coefficients(name: str, values: Any) -> tuple[float, ...]:
    array = np.atleast_1d(values)
    if isinstance(values, xr.DataArray) and values.dims not in ((), (f"{name}_lag",)):
        raise TypeError(f"all series share {name}; pass a list of coefficients, one for each lag")
    if array.ndim != 1 or array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise ValueError(f"{name}={values!r} must be finite numbers, one for each lag from 1")
    return tuple(array.astype(np.float64).tolist())


def _draw(
    process: ArfimaProcess, n: int, keys: Keys, d: Vector, mean: Vector, sd: Vector
) -> Matrix:
    return rescaled(process.draw(d, keys, n), mean, sd)
