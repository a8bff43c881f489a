"""Multifractal detrended fluctuation analysis."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.core.engine import MIN_LENGTH, Gaps, Output
from xgait.core.methods import measure
from xgait.kernels.mfdfa import mfdfa as kernel
from xgait.measures.scales import Scales, scale_grid
from xgait.measures.spectrum import (
    DEFAULT_Q,
    REVERSALS,
    SPECTRUM_OUTPUTS,
    Moments,
    SpectrumPlan,
    lengths_needed,
    q_axis,
    warn_of_unequal_lengths,
)

Tiling = Literal["forward", "backward", "both"]

_OUTPUTS = (
    *SPECTRUM_OUTPUTS,
    Output("hurst", "generalised Hurst exponent", dims=("q",)),
    Output("tau", "mass exponent", dims=("q",)),
    Output("n_scales", "number of points in each fit", count=True),
    Output("n_flat", "number of boxes and blocks that are flat or nearly so", count=True),
    REVERSALS,
)


@measure
def mfdfa(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    q: Moments = DEFAULT_Q,
    scales: Scales = None,
    min_scale: int = 16,
    max_scale: float | None = None,
    order: int = 1,
    tiling: Tiling = "forward",
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """Whether small and large fluctuations scale alike: multifractal DFA.

    As in `dfa`, the profile is cut into boxes of n values and each is detrended. F_q(n) is the
    power mean of order q of the boxes' root mean squares, and their geometric mean at q = 0.
    h(q) is the least-squares slope of ln F_q on ln n, so h(2) is DFA's alpha on the same scales.
    Then tau = q h - 1, alpha = dtau/dq and f = q alpha - tau. The derivative is exact, so the
    result at one q does not depend on the rest of the grid.

    A monofractal has a width too, the more so the shorter it is. Compare series of one length
    (a call in memory warns if the longest is over 1.5 times the shortest), and use `nonlinearity`
    to tell a width from chance.

    Parameters
    ----------
    obj
        Series padded with NaN.
    dim
        The dimension that the series run along.
    q
        The moments: two or more, in any range and spacing. Include 0, where the spectrum normally
        peaks, if you use ``asymmetry``.
    scales
        The box sizes. None is the ladder round(``min_scale`` · 2^(k/4)) and ``"all"`` is every
        whole number. A sequence is used as given, except for sizes that a series cannot hold.
        A series needs three scales (two, if only two are given): 92 values by default.
    min_scale
        Where a generated grid starts. Below about 10, some boxes are almost straight by chance,
        and widen the spectrum of any series at negative q.
    max_scale
        Where the grid stops: a whole number, or a fraction of each series' own length. None is 1/4
        for a generated grid, and no limit for a sequence.
    order
        The degree of the polynomial.
    tiling
        Lay the boxes from the start and drop the tail (``"forward"``), from the end
        (``"backward"``), or pool the two (``"both"``, as the MFDFA package does).
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``hurst(q)``, ``tau(q)``, ``alpha(q)`` and ``f(q)``; ``width``, the range of alpha;
        ``asymmetry``, the part of it left of the largest f minus the part to the right;
        ``n_reversals``, the steps of q over which alpha rises, 0 for a well-formed spectrum;
        ``n_flat``, ``n_scales``, ``n`` and ``status``. The status is ``no_scaling`` if detrending
        leaves nothing at some scale.

    Notes
    -----
    One flat box would own every moment of order 0 or less. ``n_flat`` counts the boxes that are
    flat, and those in the first octave of scales that are nearly so: over 8 times quieter than the
    median, and further below it than chance or the spread of the louder boxes explains. It adds
    the blocks (3/4 of the smallest box, and 12 values at least) whose changes from value to value
    are small by the same rule, as in an interpolated gap. Any of these gives the status
    ``flat_runs``, unless every q is positive. A milder lull counts as signal, as does one that is
    not quite flat and fills most of the series.

    Examples
    --------
    >>> import xgait
    >>> strides = xgait.simulate.fgn(0.8, 4000, size={"subject": 50}, seed=1)
    >>> round(strides.gait.mfdfa().hurst.sel(q=2).mean().item(), 1)
    0.8
    """
    length = checks.dimension(obj, dim)
    result = plan(
        length,
        q=q,
        scales=scales,
        min_scale=min_scale,
        max_scale=max_scale,
        order=order,
        tiling=tiling,
    ).apply(obj, dim, gaps)
    warn_of_unequal_lengths(result)
    return result


def plan(
    length: int,
    *,
    q: Moments,
    scales: Scales,
    min_scale: int,
    max_scale: float | None,
    order: int,
    tiling: Tiling,
) -> SpectrumPlan:
    """Check the options of `mfdfa` for a dimension of ``length``."""
    moments = q_axis(q)
    order = checks.integer("order", order, 0, 20)
    checks.choice("tiling", tiling, ("forward", "backward", "both"))
    forward, backward = tiling != "backward", tiling != "forward"
    grid = scale_grid(scales, min_scale, max_scale, order, length)
    sizes = grid.scales[grid.scales <= grid.cap]
    needs = lengths_needed(sizes, grid.fraction)
    shortest = int(needs[grid.min_points - 1]) if sizes.size >= grid.min_points else length + 1
    per_value = 4e-10 * sizes.size * (order + 1) + 3e-10 * moments.size * float(np.sum(1 / sizes))
    return SpectrumPlan(
        kernel,
        arguments=(moments.values, sizes, np.log(sizes), needs, order, forward, backward),
        outputs=_OUTPUTS,
        axes=(moments,),
        min_length=max(MIN_LENGTH, shortest),
        seconds=length * (3e-9 + (forward + backward) * per_value),
    )
