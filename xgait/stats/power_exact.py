"""The power of a two-sided t-test, from the noncentral t distribution."""

from __future__ import annotations

import numpy as np
from scipy import stats

from xgait.stats.power_grid import Counts, Floats, Studies

# Far beyond this noncentrality, SciPy's series is slow and may stop before it converges.
_FAR = 40.0


def exact_power(studies: Studies, subjects: Counts) -> Floats:
    df = studies.degrees_of_freedom(subjects)
    shift = abs(studies.effect) * np.sqrt(subjects) / studies.difference_sd
    critical = stats.t.isf(studies.significance / 2, df)

    near = np.where(shift < _FAR, shift, np.nan)
    # Some versions of SciPy give NaN for a tail too thin to hold, or for its complement.
    wrong_side = np.nan_to_num(stats.nct.sf(critical, df, -near))
    power = stats.nct.sf(critical, df, near) + wrong_side
    far = np.isnan(power)
    power[far] = _far_power(critical[far], df[far], shift[far])
    return np.minimum(power, 1)


def _far_power(critical: Floats, df: Counts, shift: Floats) -> Floats:
    """The chance that the sample SD is small enough, averaged over t's normal numerator.

    With a large shift that chance is smooth in the numerator, so a few nodes are enough.
    """
    nodes, weights = np.polynomial.hermite_e.hermegauss(32)
    missed = np.zeros_like(shift)
    for node, weight in zip(nodes, weights / weights.sum(), strict=True):
        missed += weight * stats.chi2.sf(df * ((shift + node) / critical) ** 2, df)
    return np.maximum(1 - missed, 0)


def exact_sample_size(studies: Studies, target: Floats, most: int) -> Counts:
    """The fewest subjects that reach each target, or ``most + 1``. Power rises with subjects."""
    too_few, enough = np.full(target.shape, 1), np.full(target.shape, most + 1)
    while (enough - too_few > 1).any():
        middle = (too_few + enough + 1) // 2  # rounded up, so a settled cell stays as it is
        reached = exact_power(studies, middle) >= target
        enough = np.where(reached, middle, enough)
        too_few = np.where(reached, too_few, middle)
    return enough
