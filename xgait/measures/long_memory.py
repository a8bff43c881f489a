"""The comparison of short-memory with long-memory models."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Literal

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.core.engine import Gaps, Output, apply_kernel
from xgait.core.methods import measure
from xgait.kernels.long_memory import long_memory as kernel
from xgait.measures.arfima import MAX_ORDER, Method, is_exact, search_seconds, shortest

# The comparison stands even where d has run into its bound.
_OUTPUTS = (
    Output("weight", "weight of evidence for the model", dims=("model",), survives_flags=True),
    Output("arfima_weight", "summed weight of the ARFIMA models", survives_flags=True),
    Output("d", "order of fractional integration of the best ARFIMA model"),
    Output("detected", "1 if long memory is detected, 0 if not", survives_flags=True),
)


@measure
def long_memory(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    max_p: int = 2,
    max_q: int = 2,
    criterion: Literal["bic", "aic"] = "bic",
    method: Method = "whittle",
    gaps: Gaps = "reject",
) -> xr.Dataset:
    """Whether the strides have long memory, or only short memory that looks like it.

    A DFA exponent above 1/2 can come from correlations that last only a few strides. This fits
    ARMA(p, q), which has short memory, and ARFIMA(p, d, q) at every order, 18 models by default,
    and weighs them by an information criterion C::

        weight = exp(-C / 2) / Σ exp(-C / 2)

    Long memory is detected if the best model is an ARFIMA, its d differs from 0 at the 5% level,
    and the ARFIMA weights sum to at least 0.9.

    Parameters
    ----------
    obj
        Series padded with NaN.
    dim
        The dimension that the series run along.
    max_p, max_q
        The most autoregressive and moving-average terms, up to 8 each. A series needs 16 values,
        and 8 more for each term: 48 by default.
    criterion
        ``"bic"`` charges ln(n) for each parameter and ``"aic"`` charges 2.
    method
        The likelihood, as in `arfima`. The published procedure uses ``"exact"``. ``"whittle"``
        is the default because it is about 15 times as fast and, at 1,000 strides, gave the same
        verdict on 238 of 240 simulated series.
    gaps
        Whether a series with NaN inside it is flagged (``"reject"``) or closed up (``"join"``).

    Returns
    -------
    xarray.Dataset
        ``weight(model)``, with labels such as ``"ARMA(1,0)"`` and ``"ARFIMA(1,d,0)"``;
        ``arfima_weight``; ``d`` of the best ARFIMA model, whether or not that is the best of all;
        ``detected``; ``n`` and ``status``. ``detected`` is 1, 0, or NaN where there is no verdict,
        so its mean is the rate of detection; select with ``detected == 1``, since NaN is truthy.

        Where that d has run into ±1/2, as it does for some healthy walkers, ``d`` is NaN and the
        status is ``at_bound``, **but the weights and the verdict stand**. Keep those series when
        counting detections, and note that a mean of ``d`` leaves out the most persistent ones.

    Notes
    -----
    The verdict is cautious: false detections are rare, but long memory is often missed in short
    series, so 0 does not show that the memory is short. The manual's page on validation gives both
    error rates.

    A d below 0 counts as long memory too, of the antipersistent kind. A trend or a shift in the
    mean also passes for long memory, since none of the models has one.

    d is tested by the likelihood ratio against the ARMA model of the same order. A model with
    more terms than the series needs often ends with a root on the unit circle, and takes part
    with the likelihood that it has there.

    Examples
    --------
    >>> import xgait
    >>> persistent = xgait.simulate.arfima(0.3, 1000, seed=1).gait.long_memory()
    >>> persistent.detected.item(), persistent.weight.idxmax().item()
    (1.0, 'ARFIMA(0,d,0)')
    >>> short = xgait.simulate.arfima(0.0, 1000, ar=0.5, seed=1).gait.long_memory()
    >>> short.detected.item(), short.weight.idxmax().item()
    (0.0, 'ARMA(1,0)')
    """
    length = checks.dimension(obj, dim)
    max_p = checks.integer("max_p", max_p, 0, MAX_ORDER)
    max_q = checks.integer("max_q", max_q, 0, MAX_ORDER)
    bic = checks.choice("criterion", criterion, ("bic", "aic")) == "bic"
    exact = is_exact(method)

    orders = list(np.ndindex(max_p + 1, max_q + 1))
    models = [
        name.format(*order) for name in ("ARMA({},{})", "ARFIMA({},d,{})") for order in orders
    ]
    return apply_kernel(
        kernel,
        obj,
        dim,
        outputs=_OUTPUTS,
        axes=[xr.Variable("model", models, {"long_name": "model"})],
        arguments=(max_p, max_q, bic, exact),
        gaps=gaps,
        min_length=shortest(max_p, max_q),
        seconds=2 * search_seconds(length, max_p, max_q, exact) + 1e-7 * length,
    )
