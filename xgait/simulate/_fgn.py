"""Fractional Gaussian noise."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import xarray as xr

from xgait.core import checks
from xgait.kernels.fgn import fgn as standard_fgn
from xgait.kernels.jit import Keys, Matrix, Vector
from xgait.simulate._design import Parameter, Size
from xgait.simulate._generate import Chunks, generate, generator, rescaled


@generator
def fgn(
    hurst: float | xr.DataArray,
    n: int,
    size: Size = None,
    seed: int | None = None,
    *,
    mean: float | xr.DataArray = 0.0,
    sd: float | xr.DataArray = 1.0,
    units: str | None = None,
    dim: Hashable = "stride",
    chunks: Chunks = None,
) -> xr.DataArray:
    """Series of known persistence: exact fractional Gaussian noise.

    The correlation of values k apart is ``(|k + 1|^2H − 2 |k|^2H + |k − 1|^2H) / 2``, and DFA's
    alpha estimates H. The series are drawn by circulant embedding, with no approximation.

    Parameters
    ----------
    hurst
        The exponent H, above 0 and below 1; 0.5 is white noise. Like ``mean`` and ``sd`` it may be
        a DataArray, whose dimensions the result gains. Arrays are matched by label.
    n
        The length of each series.
    size
        Further dimensions, each with a count or a list of labels: ``{"subject": 100}``.
    seed
        None draws a seed, which ``attrs["seed"]`` records. A series' random stream follows from
        the seed and its position along each named dimension, so more subjects leave the first
        ones as they were. Calls with one seed share their noise: give each group its own.
    mean, sd
        Those of the process. A series is not standardised, so its own mean and SD vary, and with
        H near 1 its SD is well below ``sd``.
    units
        The unit of the values. None takes that of ``mean`` or ``sd``, or else ``"1"``.
    dim
        The dimension that the series run along.
    chunks
        Makes the result lazy: ``"auto"``, a chunk size for every dimension but ``dim``, or a dict
        of sizes. Very large chunks are split. The values do not depend on it.

    Returns
    -------
    xarray.DataArray
        The dimensions of ``size``, then those of the parameters, then ``dim``.

    Examples
    --------
    >>> import xgait
    >>> strides = xgait.simulate.fgn(0.8, 1000, {"subject": 200}, seed=0, mean=1.1, sd=0.03)
    >>> strides.shape
    (200, 1000)
    >>> round(strides.gait.dfa().alpha.mean().item(), 1)
    0.8
    """
    n = checks.integer("n", n, 1)
    parameters = [
        Parameter("hurst", hurst, 0, 1),
        Parameter("mean", mean, has_units=True),
        Parameter("sd", sd, 0, has_units=True),
    ]
    return generate(
        partial(scaled_fgn, n),
        parameters,
        n=n,
        size=size,
        seed=seed,
        units=units,
        dim=dim,
        chunks=chunks,
        long_name="fractional Gaussian noise",
        seconds=3e-8 * n,
    )


def scaled_fgn(n: int, keys: Keys, hurst: Vector, mean: Vector, sd: Vector) -> Matrix:
    return rescaled(standard_fgn(hurst, keys, n), mean, sd)
