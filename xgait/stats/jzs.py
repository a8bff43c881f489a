"""The Jeffreys-Zellner-Siow Bayes factor of a t statistic."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import logsumexp

_STEP = 0.1


def log_bayes_factor(t: float, df: float, n_effective: float, scale: float) -> float:
    """The natural log of BF10, with a Cauchy prior of this ``scale`` on the standardised effect.

    ``t`` is Student's. ``n_effective`` is n for one sample, and n1·n2 / (n1 + n2) for two.

    The Cauchy is a normal of variance scale² · g, with g ~ InverseGamma(1/2, 1/2). Given g, the
    Bayes factor has a closed form, which leaves one integral. Over log g the integrand is smooth
    and its peak is at least about 1 wide whatever t and n are, so equal steps reach rounding error.
    """
    prior_variance = n_effective * scale**2  # in squared standard errors, at g = 1
    # The integrand vanishes like exp(-1/2g) below the grid, and like 1/g past its last peak.
    last_peak = max(0.0, math.log((1 + t**2) / prior_variance))
    log_g = -6 + _STEP * np.arange((last_peak + 46) / _STEP)

    log_prior = -0.5 * (math.log(2 * math.pi) + log_g + np.exp(-log_g))
    inflation = 1 + prior_variance * np.exp(log_g)
    gain_in_fit = (df + 1) / 2 * (math.log1p(t**2 / df) - np.log1p(t**2 / df / inflation))
    return float(logsumexp(log_prior + gain_in_fit - 0.5 * np.log(inflation))) + math.log(_STEP)
