"""Chhabra and Jensen's direct estimate of the multifractal spectrum."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks
from xgait.core.engine import MIN_LENGTH, Gaps, Output
from xgait.core.methods import measure
from xgait.kernels.chhabra_jensen import chhabra_jensen as kernel
from xgait.measures.scales import scale_limit
from xgait.measures.spectrum import (
    DEFAULT_Q,
    SPECTRUM_OUTPUTS,
    Moments,
    SpectrumPlan,
    lengths_needed,
    q_axis,
)

BinSizes = Sequence[int] | NDArray[np.integer[Any]] | None

_OUTPUTS = (
    *SPECTRUM_OUTPUTS,
    Output("n_q", "number of q whose two fits reach min_r", count=True),
    Output("n_scales", "number of points in each fit", count=True),
)


@measure
def chhabra_jensen(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    q: Moments = DEFAULT_Q,
    scales: BinSizes = None,
    max_scale: float | None = None,
    min_r: float = 0.975,
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """How unevenly time is spread over the strides: Chhabra and Jensen's multifractal spectrum.

    The series is cut into bins of n values, and the tail is dropped. P is a bin's share of the sum
    of all bins, and μ = P^q / Σ P^q weights the heavy bins where q is positive and the light ones
    where it is negative. alpha(q) and f(q) are the least-squares slopes of Σ μ ln P and Σ μ ln μ
    on ln n.

    A width is no evidence of nonlinearity by itself. For stride times it is about 0.0001 to 0.001,
    and grows with the range of q and with the square of the coefficient of variation, so compare
    only like with like. Do not centre or z-score the series: the method needs its true zero.

    Parameters
    ----------
    obj
        Series padded with NaN, each all positive or all negative.
    dim
        The dimension that the series run along.
    q
        The moments: two or more, in any range and spacing. Include 0, where the spectrum normally
        peaks, if you use ``asymmetry``.
    scales
        The bin sizes. None is 4, 8, 16, and so on. A sequence is used as given, except for sizes
        that a series cannot hold. A series needs three scales (two, if only two are given): 129
        values by default.
    max_scale
        The largest scale: a whole number, or a fraction of each series' own length. None keeps
        generated scales below 1/8 of it, and sets no limit on a sequence.
    min_r
        A q is kept only if both its sums correlate with ln n at least this well; -1 keeps all.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``alpha(q)`` and ``f(q)``, NaN where q is not kept; ``width``, the range of alpha;
        ``asymmetry``, the part of it left of the largest f minus the part to the right; the number
        of q kept, ``n_q``, and of scales, ``n_scales``; ``n`` and ``status``. The status is
        ``mixed_sign`` for a series with a zero or with both signs, and ``no_scaling`` if fewer
        than two q are kept. Dropped tails shift alpha and f alike at every q, so f(0) is exactly 1
        only where the scales divide the length.

    References
    ----------
    Mangalam, Kelty-Stephen, Sommerfeld, Stergiou and Likens (2023),
    doi:10.1371/journal.pone.0290324, equations 8 to 12.

    Examples
    --------
    A binomial cascade, whose alpha(0) is -log2(0.3 · 0.7) / 2:

    >>> import functools, numpy as np, xarray as xr
    >>> cascade = functools.reduce(np.kron, [[0.3, 0.7]] * 10)
    >>> result = xr.DataArray(cascade, dims="stride").gait.chhabra_jensen()
    >>> round(result.alpha.sel(q=0).item(), 6), round(result.width.item(), 6)
    (1.125769, 1.187549)
    """
    length = checks.dimension(obj, dim)
    return plan(length, q=q, scales=scales, max_scale=max_scale, min_r=min_r).apply(obj, dim, gaps)


def plan(
    length: int, *, q: Moments, scales: BinSizes, max_scale: float | None, min_r: float
) -> SpectrumPlan:
    """Check the options of `chhabra_jensen` for a dimension of ``length``."""
    moments = q_axis(q)
    min_r = checks.number("min_r", min_r, -1, 1, closed=True)
    sizes, needs = _scales_and_needs(length, scales, max_scale)
    divisor = int(np.gcd.reduce(sizes))
    return SpectrumPlan(
        kernel,
        arguments=(moments.values, sizes, np.log(sizes), divisor, needs, min_r),
        outputs=_OUTPUTS,
        axes=(moments,),
        min_length=max(MIN_LENGTH, int(needs[:3][-1])),
        seconds=length * (3e-9 + 2e-10 * moments.size * float(np.sum(1 / sizes))),
    )


def _scales_and_needs(
    length: int, scales: BinSizes, max_scale: float | None
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The bin sizes, and how many values a series needs to use each."""
    if scales is None:
        sizes = 2 ** np.arange(2, max(length, 16).bit_length(), dtype=np.int64)
    else:
        sizes = checks.sizes("scales", scales, 1, at_least=2)
        if sizes[:3][-1] > length >= MIN_LENGTH:
            raise ValueError(
                f"scales start with {sizes[:3].tolist()}, but no series has more than {length} "
                f"values; pass scales up to about {length // 8}, or None"
            )
    if max_scale is None:
        return sizes, 8 * sizes + 1 if scales is None else sizes
    fraction, cap = scale_limit(max_scale, int(sizes[2 if scales is None else 1]))
    sizes = sizes[sizes <= cap]
    return sizes, lengths_needed(sizes, fraction)
