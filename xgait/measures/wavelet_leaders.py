"""The multifractal spectrum by wavelet leaders."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks
from xgait.core.engine import MIN_LENGTH, Gaps, Output
from xgait.core.methods import measure
from xgait.kernels.wavelet_leaders import wavelet_leaders as kernel
from xgait.measures.spectrum import (
    DEFAULT_Q,
    REVERSALS,
    SPECTRUM_OUTPUTS,
    Moments,
    SpectrumPlan,
    q_axis,
    warn_of_unequal_lengths,
)

Levels = Sequence[int] | NDArray[np.integer[Any]] | None

_FIRST_LEVEL = 3
_DEEPEST_LEVEL = 40
_MIN_LEADERS = 6

_OUTPUTS = (
    *SPECTRUM_OUTPUTS,
    Output("zeta", "scaling exponent of the leaders' moment", dims=("q",)),
    Output("c1", "first log-cumulant"),
    Output("c2", "second log-cumulant"),
    Output("n_levels", "number of points in each fit", count=True),
    Output("n_flat", "number of leaders and blocks that are flat or nearly so", count=True),
    REVERSALS,
)


@measure
def wavelet_leaders(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    q: Moments = DEFAULT_Q,
    wavelet: str = "bior1.5",
    levels: Levels = None,
    integrate: bool = True,
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """How much the strides' roughness varies over time: the spectrum by wavelet leaders.

    A leader L is the largest wavelet coefficient, scaled by 2^(-j/2), among three neighbours at
    level j and all the finer ones under them. Leaders that touch either end are left out. zeta(q)
    is the least-squares slope of log2 mean(L^q) on j, alpha = dzeta/dq exactly, and
    f = 1 + q alpha - zeta. ``width`` and ``asymmetry`` are Wilson's W and W_asym, and alpha and f
    their h and D. The paper gives no wavelet, q or levels, so the defaults may not be its own.

    A monofractal has a width too, which grows with its persistence and falls with its length.
    Compare series of one length (a call in memory warns if the longest is over 1.5 times the
    shortest), and use `nonlinearity` to tell a width from chance.

    Parameters
    ----------
    obj
        Series padded with NaN.
    dim
        The dimension that the series run along.
    q
        The moments: two or more, in any range and spacing. Include 0, where the spectrum normally
        peaks, if you use ``asymmetry``.
    wavelet
        The name of a discrete wavelet of PyWavelets. It cannot see an alpha above its number of
        vanishing moments, which is 1 for the default. Use ``"db3"`` for a cascade or a drift.
    levels
        The first and last level, as ``(3, 6)`` or ``range(3, 7)``; 1 is the finest. None starts at
        3. A series uses those at which it has six leaders, and needs two: 248 values by default.
        Finer levels or a shorter wavelet serve shorter series.
    integrate
        Analyse the running sum of the centred series, whose alpha is the Hurst exponent. Leaders
        cannot measure noise-like series such as stride times without it.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``zeta(q)``, ``alpha(q)`` and ``f(q)``; ``width``, the range of alpha; ``asymmetry``, the
        part of it left of the largest f minus the part to the right; ``c1`` and ``c2``, the slopes
        of the mean and the sample variance of ln L on ln 2^j; ``n_reversals``, the steps of q over
        which alpha rises, as it often does in short series; ``n_flat``, ``n_levels``, ``n`` and
        ``status``. The status is ``flat_runs`` if a leader, or a block of the series half as long
        as the finest leader (12 values at least), is flat or nearly so by the rule of `mfdfa`. It
        is ``no_scaling`` if all the leaders of a level are zero.

    References
    ----------
    Wilson, Mangalam, Stergiou and Likens (2023), doi:10.3389/fnetp.2023.1294545, section 2.4.

    Examples
    --------
    >>> import xgait
    >>> strides = xgait.simulate.fgn(0.7, 4000, size={"subject": 50}, seed=1)
    >>> round(strides.gait.wavelet_leaders().c1.mean().item(), 1)
    0.7
    """
    length = checks.dimension(obj, dim)
    planned = plan(length, q=q, wavelet=wavelet, levels=levels, integrate=integrate)
    result = planned.apply(obj, dim, gaps)
    warn_of_unequal_lengths(result)
    return result


def plan(length: int, *, q: Moments, wavelet: str, levels: Levels, integrate: bool) -> SpectrumPlan:
    """Check the options of `wavelet_leaders` for a dimension of ``length``."""
    moments = q_axis(q)
    low, high = _filters(wavelet)
    integrate = checks.flag("integrate", integrate)
    first, last = _first_and_last(levels)
    hops = 2 ** np.arange(first, last + 1, dtype=np.int64)
    # One coefficient spans (taps - 1)(hop - 1) + 1 values, and n leaders take n + 2 coefficients.
    needs = (low.size - 1) * (hops - 1) + 1 + (_MIN_LEADERS + 1) * hops
    if levels is not None and needs[1] > length >= MIN_LENGTH:
        raise ValueError(
            f"levels {first} and {first + 1} of {wavelet} need {needs[1]} values, but no series "
            f"has more than {length}; pass finer levels or a shorter wavelet"
        )
    usable = max(2, int(np.sum(needs <= length)))
    log_scales, needs = np.log(hops[:usable]), needs[:usable]
    return SpectrumPlan(
        kernel,
        arguments=(moments.values, low, high, first, log_scales, needs, integrate),
        outputs=_OUTPUTS,
        axes=(moments,),
        min_length=max(MIN_LENGTH, int(needs[1])),
        seconds=length * (4e-9 + 2e-10 * low.size + 6e-10 * moments.size / 2**first),
    )


def _filters(wavelet: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The analysis filters, reversed for correlation, with one level's share of 2^(-j/2)."""
    import pywt

    if not isinstance(wavelet, str) or wavelet not in pywt.wavelist(kind="discrete"):
        raise ValueError(
            f"wavelet={wavelet!r} is not the name of a discrete wavelet; use one such as "
            "'bior1.5' or 'db3', from pywt.wavelist(kind='discrete')"
        )
    bank = pywt.Wavelet(wavelet)
    return np.array(bank.dec_lo[::-1]) / math.sqrt(2), np.array(bank.dec_hi[::-1]) / math.sqrt(2)


def _first_and_last(levels: Levels) -> tuple[int, int]:
    if levels is None:
        return _FIRST_LEVEL, _DEEPEST_LEVEL
    given = checks.sizes("levels", levels, 1, at_least=2)
    first, last = int(given[0]), int(given[-1])
    if given.size not in (2, last - first + 1) or last > _DEEPEST_LEVEL:
        raise ValueError(
            f"levels={levels!r} must be consecutive and at most {_DEEPEST_LEVEL}; "
            "pass the first and the last, such as (3, 6)"
        )
    return first, last
