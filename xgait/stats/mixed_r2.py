"""Nakagawa's R² of a mixed model, in all and for each coefficient, with intervals."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import stats

from xgait.stats.mixed_fit import Fit, Floats, triangle_of

# Beyond this, SciPy's noncentral series may not converge, and the numerator is as good as fixed.
_HUGE_NONCENTRALITY = 1e8


def r_squared(columns: Floats, fit: Fit, level: float) -> dict[str, Any]:
    """The R² results of a fit. The first column is the intercept, which has no share."""
    free = len(columns) - 1
    noise = fit.subject_variance + fit.residual_variance
    # Like the marginal R², the semi-partials measure the columns as if rows were independent.
    triangle = triangle_of(columns)[1:, 1:]
    slopes = fit.estimate[1:]
    together = float(((triangle @ slopes) ** 2).sum())
    alone = slopes**2 / (np.linalg.inv(triangle) ** 2).sum(axis=1)

    marginal = _share(together / noise, slopes.size, free, level)
    partial = np.array([(np.nan,) * 3, *(_share(part / noise, 1, free, level) for part in alone)])
    results = {"r2_conditional": 1 - fit.residual_variance / (together / free + noise)}
    for name, found in (("r2_marginal", marginal), ("r2_partial", partial.T)):
        results.update(zip((name, f"{name}_low", f"{name}_high"), found, strict=True))
    return results


def _share(signal: float, n_slopes: int, free: int, level: float) -> tuple[float, float, float]:
    """R² and its limits, which are quantiles of a beta with the noncentrality ``signal``."""
    tails = np.array([1 - level, 1 + level]) / 2
    if not n_slopes:
        return 0.0, 0.0, 0.0
    if signal > _HUGE_NONCENTRALITY:
        odds = signal / stats.chi2.isf(tails, free)
    elif signal < 1e-12:  # some versions of SciPy refuse a noncentrality of zero
        odds = stats.f.ppf(tails, n_slopes, free) * n_slopes / free
    else:
        odds = stats.ncf.ppf(tails, n_slopes, free, signal) * n_slopes / free
    low, high = odds / (1 + odds)
    return signal / (signal + free), low, high
