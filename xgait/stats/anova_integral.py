"""Bayes factors of a balanced repeated-measures design, by quadrature.

Each term's coefficients are normal with variance g σ², and g is InverseGamma(1/2, r²/2). In a
balanced design the likelihood is a product over the rows of the ordinary ANOVA table: a row with
``df`` degrees of freedom and sum of squares SS gives

    λ^(-df/2) exp(-τ SS / 2λ),

where τ = 1/σ², and λ is 1 plus each g that reaches the row times the values per coefficient. An
effect and its interaction with subjects share their two g with no other row. Given τ, the integral
over every g is thus a product of double integrals, however many factors there are. On a log scale
the integrands are smooth and die away at both ends, so the trapezoid rule converges geometrically.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammainccinv, gammaincinv

from xgait.kernels.status import Status
from xgait.stats.along import Untestable
from xgait.stats.anova_models import Effect, Model, effects

Floats = NDArray[np.float64]

_FIXED_SCALE, _RANDOM_SCALE = 0.5, 1.0

_FINE, _COARSE = 0.7, 1.0
"""Spacings of the nodes, in standard deviations of the narrowest peak that can arise."""
_TRUNCATION = 1e-9
"""More than the share of any integral that lies beyond its nodes."""
_NEGLIGIBLE = 60.0
"""A log weight this far below the greatest cannot be made up by the effect's own row."""
_ROUNDING_NOISE = 1e-12
"""A spread below this share of the largest value is not data."""


@dataclass(frozen=True)
class _Row:
    """A row of the ANOVA table."""

    df: int
    squares: float
    replicates: int
    """How many values lie at each level of the row's term."""

    def log_likelihood(self, precision: float, inflation: Floats) -> Floats:
        return -0.5 * (self.df * np.log(inflation) + precision * self.squares / inflation)


@dataclass(frozen=True)
class _Stratum:
    """An effect, and how it differs between subjects."""

    effect: _Row
    by_subject: _Row
    random: bool
    """Whether subjects have coefficients of their own; if not, ``by_subject`` is residual."""


def log_bayes_factors(
    table: Floats, space: Sequence[Model], random_slopes: bool
) -> tuple[Floats, Floats]:
    """Each model's log Bayes factor against the first, and the relative error of that factor.

    ``table`` is subject × factor × ..., with no value missing.
    """
    table = table / (np.abs(table).max() or 1.0)
    if table.std() < _ROUNDING_NOISE:
        raise Untestable("all the values are equal; there is no variance to test", Status.CONSTANT)
    every = [(), *effects(table.ndim - 1)]
    strata = {
        effect: _stratum(table, effect, not effect or (random_slopes and effect != every[-1]))
        for effect in every
    }
    residual = sum(stratum.by_subject.squares for stratum in strata.values() if not stratum.random)
    noise = np.sqrt(residual / table.size)
    if noise < _ROUNDING_NOISE:
        raise Untestable(
            "there is no residual variance, since the conditions differ in exactly the same way in "
            "every subject; check for values that were copied or coarsely rounded"
        )

    def integrate(spacing: float) -> Floats:
        precisions = _precisions(table, residual, spacing)
        given = {key: _given_precisions(item, precisions, spacing) for key, item in strata.items()}
        shared = (table.size - 1) / 2 * np.log(precisions)
        integrands = [
            shared + sum(given[effect][int(effect in model)] for effect in every) for model in space
        ]
        log_marginal = _log_sum(np.array(integrands))
        return log_marginal - log_marginal[0]

    log_bf = integrate(_FINE)
    rounding = np.finfo(float).eps * table.size / noise
    error = np.abs(np.expm1(integrate(_COARSE) - log_bf)) + _TRUNCATION + rounding
    error[0] = 0.0
    return log_bf, error


def _stratum(table: Floats, effect: Effect, random: bool) -> _Stratum:
    """The rows of ``effect``. The empty effect is the grand mean, with the subjects' own means."""
    part, df = table, 1
    for position, levels in enumerate(table.shape[1:]):
        mean = part.mean(position + 1, keepdims=True)
        part, df = (part - mean, df * (levels - 1)) if position in effect else (mean, df)
    subjects, cells, common = len(table), table.size // part.size, part.mean(0)
    fixed = _Row(df, subjects * cells * np.sum(common**2), subjects * cells)
    by_subject = _Row((subjects - 1) * df, cells * np.sum((part - common) ** 2), cells)
    # The grand mean's flat prior takes its row out of the likelihood.
    return _Stratum(fixed if effect else _Row(0, 0.0, fixed.replicates), by_subject, random)


def _precisions(table: Floats, residual: float, spacing: float) -> Floats:
    """Nodes for τ. Given every g it is gamma, with a rate that the sums of squares bound."""
    shape, tail = (table.size - 1) / 2, _TRUNCATION / 1000
    low = 2 * gammaincinv(shape, tail) / (table.var() * table.size)
    high = 2 * gammainccinv(shape, tail) / residual
    return np.exp(np.arange(np.log(low), np.log(high), _step(table.size - 1, spacing)))


def _given_precisions(stratum: _Stratum, precisions: Floats, spacing: float) -> Floats:
    """The log likelihood at each τ, averaged over g: without the effect, then with it."""
    effect, by_subject = stratum.effect, stratum.by_subject
    reach = precisions[-1] * (effect.squares + by_subject.squares)
    fixed, fixed_prior = _prior(_FIXED_SCALE, effect.df, effect.replicates, reach, spacing)
    random, random_prior = np.zeros(1), np.zeros(1)
    if stratum.random:
        df = effect.df + by_subject.df
        random, random_prior = _prior(_RANDOM_SCALE, df, by_subject.replicates, reach, spacing)
    inflation = 1 + random

    def average(precision: float) -> tuple[Floats, Floats]:
        weight = random_prior + by_subject.log_likelihood(precision, inflation)
        absent = weight + effect.log_likelihood(precision, inflation)
        kept = weight > weight.max() - _NEGLIGIBLE
        present = fixed_prior + effect.log_likelihood(precision, inflation[kept, None] + fixed)
        return _log_sum(absent), _log_sum(weight[kept] + _log_sum(present))

    return np.array([average(precision) for precision in precisions]).T


def _prior(
    scale: float, df: int, replicates: int, reach: float, spacing: float
) -> tuple[Floats, Floats]:
    """Nodes for what one g adds to λ, and the log of the prior mass at each.

    Below the first, the prior falls faster than ``df`` degrees of freedom can lift it. Past
    λ = ``reach``, the largest τ SS, the integrand falls at least as fast as 1/g.
    """
    step = _step(df, spacing)
    low, high = scale**2 / (2 * df + 100), max(reach / replicates, 1.0) * 1000 / _TRUNCATION
    g = np.exp(np.arange(np.log(low), np.log(high), step))
    return replicates * g, np.log(step * scale / np.sqrt(2 * np.pi * g)) - scale**2 / (2 * g)


def _step(df: int, spacing: float) -> float:
    # A log variance is known to within √(2/df). With few df its peak is skewed, and needs more.
    return spacing * float(np.sqrt(2 / (df + 8)))


def _log_sum(logs: Floats) -> Floats:
    """Along the last axis. On arrays this small, SciPy's `logsumexp` is mostly overhead."""
    peak = logs.max(-1, keepdims=True)
    return peak[..., 0] + np.log(np.exp(logs - peak).sum(-1))
