"""The binomial multiplicative cascade."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import xarray as xr

from xgait.core import checks
from xgait.kernels.cascade import cascade as standard_cascade
from xgait.kernels.jit import Keys, Matrix, Vector
from xgait.simulate._design import Parameter, Size
from xgait.simulate._generate import Chunks, generate, generator


@generator
def cascade(
    weight: float | xr.DataArray,
    n: int,
    size: Size = None,
    seed: int | None = None,
    *,
    random: bool = False,
    mean: float | xr.DataArray = 1.0,
    units: str | None = None,
    dim: Hashable = "stride",
    chunks: Chunks = None,
) -> xr.DataArray:
    """Series of known multifractal spectrum: the binomial multiplicative cascade.

    A total is split between two halves in the shares p and 1 − p, and each half likewise, down to
    single values. With u = p^q / (p^q + (1 − p)^q), the spectrum on scales that are powers of two
    is alpha(q) = −u log2 p − (1 − u) log2 (1 − p) and f(q) = −u log2 u − (1 − u) log2 (1 − u).

    Parameters
    ----------
    weight
        The share p, above 0 and below 1. The further from 0.5, the wider the spectrum. Like
        ``mean`` it may be a DataArray, whose dimensions the result gains.
    n
        The length of each series, a power of two.
    size, seed
        As in `fgn`. The seed matters only with ``random``.
    random
        Toss a coin at each split for the half that gets p, which leaves the spectrum as it is.
        Otherwise the first half gets it, and series of one weight are all the same.
    mean
        The exact mean of each series. ``1 / n`` makes it sum to 1.
    units, dim, chunks
        As in `fgn`.

    Returns
    -------
    xarray.DataArray
        The dimensions of ``size``, then those of the parameters, then ``dim``.

    Examples
    --------
    >>> import xgait
    >>> xgait.simulate.cascade(0.25, 4).values
    array([0.25, 0.75, 0.75, 2.25])
    """
    n = checks.integer("n", n, 1)
    if n.bit_count() != 1:
        above = 2 ** n.bit_length()
        raise ValueError(f"n={n} must be a power of two, such as {above // 2} or {above}")
    return generate(
        partial(_draw, n, checks.flag("random", random)),
        [Parameter("weight", weight, 0, 1), Parameter("mean", mean, 0, has_units=True)],
        n=n,
        size=size,
        seed=seed,
        units=units,
        dim=dim,
        chunks=chunks,
        long_name="binomial cascade",
        seconds=2e-8 * n,
    )


def _draw(n: int, random: bool, keys: Keys, weight: Vector, mean: Vector) -> Matrix:
    return standard_cascade(weight, keys, n, random) * mean[:, None]
