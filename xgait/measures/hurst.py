"""The Bayesian Hurst-Kolmogorov estimate."""

from __future__ import annotations

from collections.abc import Hashable

import xarray as xr

from xgait.core import checks
from xgait.core.engine import Gaps, Output, apply_kernel
from xgait.core.methods import measure
from xgait.kernels.hurst import hurst as kernel

_OUTPUTS = (
    Output("hurst", "posterior median of the Hurst exponent"),
    Output("low", "lower end of the credible interval of the Hurst exponent"),
    Output("high", "upper end of the credible interval of the Hurst exponent"),
)


@measure
def hurst(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    level: float = 0.95,
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """How persistent the strides are, from a short walk: the Bayesian Hurst-Kolmogorov estimate.

    H reads like DFA's alpha, and scatters less. The price is a model: the series is taken to be
    fractional Gaussian noise. Nothing is detrended, short lags weigh most, and H cannot exceed 1.
    A series that drifts gives a narrow interval just under 1, which says that the model does not
    fit; use `dfa` there.

    With R the model's correlation matrix at H, a = 1'R⁻¹1, b = 1'R⁻¹x and c = x'R⁻¹x, the posterior
    is proportional to det(R)^(−1/2) · (ac − b²)^(−(N−1)/2) · a^(N/2−1), under a flat prior from
    0.001 to 0.999. It is integrated, not sampled, so there is no seed, and its quantiles are
    accurate to about 0.0001. Near a bound the prior makes the interval cautious: at H = 0.9 and 100
    strides, the 95% interval covers 97%. Beyond some thousands of values, time grows as N².

    Parameters
    ----------
    obj
        Series padded with NaN.
    dim
        The dimension that the series run along.
    level
        The posterior probability of the interval, which leaves equal tails.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``hurst``, the posterior median; its interval, ``low`` to ``high``; ``n`` and ``status``.

    Examples
    --------
    >>> import xgait
    >>> result = xgait.simulate.fgn(0.7, 100, size={"subject": 200}, seed=1).gait.hurst()
    >>> round(result.hurst.mean().item(), 1)
    0.7
    """
    length = checks.dimension(obj, dim)
    return apply_kernel(
        kernel,
        obj,
        dim,
        outputs=_OUTPUTS,
        arguments=(checks.number("level", level, 0, 1),),
        gaps=gaps,
        seconds=2e-7 * length,
    )
