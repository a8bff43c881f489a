"""Fitting a linear model with one random intercept, on plain arrays.

Let ``ratio`` be the subjects' variance over the residual variance. Deviations from a subject's
mean do not involve it, and the mean of n observations has the weight n / (1 + n · ratio). So the
fit at any ratio is a small least-squares problem, and only the ratio has to be searched for.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq

from xgait.kernels.status import Status
from xgait.stats.along import Untestable

Floats = NDArray[np.float64]

NEGLIGIBLE = 1e-7
"""The share of a vector's length below which a part of it counts as absent."""


@dataclass(frozen=True)
class Fit:
    estimate: Floats
    se: Floats
    df: Floats
    subject_variance: float
    residual_variance: float
    loglik: float


def fit(columns: Floats, values: Floats, subjects: NDArray[np.intp], restricted: bool) -> Fit:
    """Maximise the likelihood, or the ``restricted`` one.

    The columns have full rank and include an intercept. Subjects count from 0, without a gap.
    """
    # Orthonormal columns and values of unit length keep gains and offsets out of the search.
    basis, triangle = np.linalg.qr(columns)
    ordinary = basis.T @ values
    left = values - basis @ ordinary
    gain = float(np.linalg.norm(left))
    strata = _split(np.column_stack([basis, left]), subjects)
    _require_both_variances(strata, max(NEGLIGIBLE * gain, 1e-13 * float(np.linalg.norm(values))))
    for stratum in (strata.within, strata.means):
        stratum[:, -1] /= gain

    best = _maximise(strata, restricted)
    to_terms = np.linalg.inv(triangle)
    spread = to_terms @ best.spread
    variance = gain**2 * best.squares / best.free
    deviance = best.deviance() + best.free * (1 + np.log(2 * np.pi * gain**2 / best.free))
    if restricted:
        deviance += _log_det(triangle)
    return Fit(
        estimate=to_terms @ (ordinary + gain * best.estimate),
        se=np.sqrt(variance) * np.linalg.norm(spread, axis=1),
        df=best.satterthwaite(spread),
        subject_variance=best.ratio * variance,
        residual_variance=variance,
        loglik=-deviance / 2,
    )


@dataclass(frozen=True)
class _Strata:
    """A table of the columns and then the values, split within and between subjects."""

    counts: NDArray[np.intp]
    means: Floats
    within: Floats
    """The triangle of the deviations from the means."""


def _split(table: Floats, subjects: NDArray[np.intp]) -> _Strata:
    counts = np.bincount(subjects)
    means = np.column_stack([np.bincount(subjects, column) / counts for column in table.T])
    return _Strata(counts, means, triangle_of(table - means[subjects]))


def _require_both_variances(strata: _Strata, noise_floor: float) -> None:
    columns, values = strata.within[:, :-1], strata.within[:, -1]
    directions, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    varying = directions[:, lengths > NEGLIGIBLE]
    n, n_within = strata.counts.size, varying.shape[1]
    n_between = columns.shape[1] - n_within
    if n <= n_between:
        raise Untestable(
            f"{n} subjects are too few for {n_between} coefficients between subjects, so the terms "
            "are confounded with the subjects themselves; add subjects or drop a term",
            Status.TOO_SHORT,
        )
    if strata.counts.sum() <= n + n_within:
        raise Untestable(
            "too few subjects are observed repeatedly to tell their variance from the residual; "
            "name a dimension of trials in repeats, drop a term, or use compare or correlate",
            Status.TOO_SHORT,
        )
    if np.linalg.norm(values - varying @ (varying.T @ values)) <= noise_floor:
        raise Untestable(
            "no variance is left within subjects once the terms are fitted; "
            "check that the values are not copies of each other or of a term",
            Status.CONSTANT,
        )


def triangle_of(table: Floats) -> Floats:
    """The upper triangle that has the same cross products as the table."""
    return np.asarray(np.linalg.qr(table, mode="r"))


def _log_det(triangle: Floats) -> float:
    """The log determinant of the triangle's cross products."""
    return float(2 * np.log(np.abs(np.diag(triangle))).sum())


class _Profile:
    """The best fit at one variance ratio.

    The derivatives below all follow from d weight / d ratio = -weight².
    """

    def __init__(self, strata: _Strata, ratio: float, restricted: bool) -> None:
        self.ratio, self.restricted, self.counts = ratio, restricted, strata.counts
        self.weights = strata.counts / (1 + strata.counts * ratio)
        means = np.sqrt(self.weights)[:, None] * strata.means
        triangle = triangle_of(np.vstack([strata.within, means]))
        # The estimates' covariance is the residual variance times spread @ spread.T.
        self.spread: Floats = np.asarray(np.linalg.inv(triangle[:-1, :-1]))
        self.estimate = self.spread @ triangle[:-1, -1]
        self.squares = float(triangle[-1, -1] ** 2)
        self.free = int(strata.counts.sum()) - (self.estimate.size if restricted else 0)
        self.whitened = means[:, :-1] @ self.spread
        self.leverage = (self.whitened**2).sum(axis=1)
        # Each subject's weighted mean residual, in residual SDs.
        residuals = means[:, -1] - means[:, :-1] @ self.estimate
        self.residuals = residuals * np.sqrt(self.free / self.squares)

    def deviance(self) -> float:
        """Minus twice the log likelihood, but for a constant."""
        deviance = self.free * np.log(self.squares) + np.log1p(self.counts * self.ratio).sum()
        return float(deviance - (_log_det(self.spread) if self.restricted else 0))

    def slope(self) -> float:
        """The derivative of the deviance by the ratio."""
        expected = 1 - self.leverage if self.restricted else 1
        return float(self.weights @ (expected - self.residuals**2))

    def satterthwaite(self, spread: Floats) -> Floats:
        """The degrees of freedom of the estimates whose covariance factor is ``spread``.

        They are 2 / var(log se²), by the delta method on the ratio and the log residual variance,
        whose covariance is twice the inverse of the deviance's observed Hessian.
        """
        if self.ratio == 0:  # on the boundary, only the residual variance is free to vary
            return np.full(len(spread), float(self.free))
        weights, residuals = self.weights, self.residuals
        drift = self.whitened.T @ (weights[:, None] * self.whitened)
        pull = self.whitened.T @ (weights * residuals)
        curvature = weights**2 @ (2 * residuals**2 - 1) - 2 * pull @ pull
        if self.restricted:
            curvature += 2 * weights**2 @ self.leverage - (drift**2).sum()
        cross = weights @ residuals**2
        gradient = ((spread @ drift) * spread).sum(axis=1) / (spread**2).sum(axis=1)
        # The 2 × 2 inverse is written out, as its entries can differ by many orders of magnitude.
        from_ratio = (gradient - cross / self.free) ** 2 / (curvature - cross**2 / self.free)
        return 1 / (1 / self.free + from_ratio)


def _maximise(strata: _Strata, restricted: bool) -> _Profile:
    """Unbalanced data can give the likelihood several peaks, so find each and keep the highest."""

    def at(ratio: float) -> _Profile:
        return _Profile(strata, ratio, restricted)

    ladder = [at(0.0), at(0.01 / strata.counts.max())]
    while ladder[-1].ratio < 1e4 or ladder[-1].slope() < 0:
        ladder.append(at(2 * ladder[-1].ratio))
    peaks = [
        at(brentq(lambda ratio: at(ratio).slope(), low.ratio, high.ratio, xtol=1e-14))
        for low, high in pairwise(ladder)
        if low.slope() < 0 <= high.slope()
    ]
    if ladder[0].slope() >= 0:
        peaks.append(ladder[0])
    return min(peaks, key=_Profile.deviance)
