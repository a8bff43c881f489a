"""The samples behind a pair of levels, and their paired or Welch t-test."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from xgait.kernels.status import Status
from xgait.stats.along import Untestable

Floats = NDArray[np.float64]


class TTest(NamedTuple):
    """A two-sided test. All but the difference is NaN where the values do not vary."""

    difference: Floats
    se: Floats
    t: Floats
    df: Floats
    p: Floats


@dataclass(frozen=True)
class Samples:
    """One sample of paired differences, or two independent groups, along their last axis."""

    groups: list[Floats]
    rounding: float
    """A standard deviation this small is floating-point noise."""

    @property
    def sizes(self) -> list[int]:
        return [group.shape[-1] for group in self.groups]

    def t_test(self) -> TTest:
        """Test the mean of one sample against zero, or two against each other by Welch's test."""
        means = [group.mean(-1) for group in self.groups]
        variances = [group.var(-1, ddof=1) for group in self.groups]
        varies = np.sqrt(np.max(variances, axis=0)) > self.rounding
        errors = [variance / n for variance, n in zip(variances, self.sizes, strict=True)]
        total = np.where(varies, sum(errors), np.nan)
        if len(self.groups) == 1:
            difference, df = means[0], np.where(varies, self.sizes[0] - 1.0, np.nan)
        else:
            terms = [(e / total) ** 2 / (n - 1) for e, n in zip(errors, self.sizes, strict=True)]
            difference, df = means[0] - means[1], 1 / (terms[0] + terms[1])
        se = np.sqrt(total)
        t = difference / se
        return TTest(difference, se, t, df, 2 * stats.t.sf(np.abs(t), df))


def rounding_noise(*arrays: Floats) -> float:
    """The scatter that arithmetic alone leaves in values of this size, as in (x + 0.1) - x."""
    return 8 * float(np.finfo(float).eps) * max(np.abs(values).max() for values in arrays)


def usable_samples(first: Floats, second: Floats, paired: bool) -> Samples:
    """The subjects who have what the test needs: both values if ``paired``, else their own."""
    if paired:
        complete = ~np.isnan(first) & ~np.isnan(second)
        first, second = first[complete], second[complete]
    else:
        first, second = first[~np.isnan(first)], second[~np.isnan(second)]

    if (fewest := min(first.size, second.size)) < 2:
        where = "with a value at both levels" if paired else "with a value in each group"
        raise Untestable(
            f"a t-test needs at least 2 subjects {where}, but found {fewest}; add subjects, "
            "or see the measure's .gait.problems() for why values are missing",
            Status.TOO_SHORT if fewest else Status.EMPTY,
        )
    groups = [first - second] if paired else [first, second]
    rounding = rounding_noise(first, second)
    if all(group.std(ddof=1) <= rounding for group in groups):
        cause = "every subject has the same difference" if paired else "both groups are constant"
        raise Untestable(
            f"there is no variance to test against: {cause}; check that values were not copied "
            "or rounded",
            Status.CONSTANT,
        )
    return Samples(groups, rounding)
