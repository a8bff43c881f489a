"""Differences between conditions or groups, pair by pair."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr
from scipy import stats

from xgait.core import checks, units
from xgait.core.engine import Output
from xgait.core.methods import recorded
from xgait.stats.along import along_others
from xgait.stats.design import Names
from xgait.stats.jzs import log_bayes_factor
from xgait.stats.level_pairs import level_pairs
from xgait.stats.samples import Floats, Samples, usable_samples


def _outputs(paired: bool) -> list[Output]:
    effect = "d_z, in SDs of the differences" if paired else "d, in pooled SDs"
    return [
        Output("difference", "mean at the first level minus mean at the second", "{spread}"),
        Output("low", "lower confidence limit of the difference", "{spread}"),
        Output("high", "upper confidence limit of the difference", "{spread}"),
        Output("effect_size", f"Cohen's {effect}"),
        Output("t", "paired t statistic" if paired else "Welch's t statistic"),
        Output("df", "degrees of freedom"),
        Output("p", "two-sided p-value"),
        Output("p_holm", "p-value with Holm's correction over the pairs"),
        Output("bf10", "JZS Bayes factor for a difference"),
        Output("log_bf10", "natural logarithm of the Bayes factor"),
        Output("posterior_odds", "odds of a difference, with Westfall's correction"),
    ]


@recorded
def compare(
    obj: xr.DataArray,
    factor: Hashable,
    *,
    subject: Hashable = "subject",
    repeats: Names = None,
    level: float = 0.95,
    prior_scale: float = math.sqrt(0.5),
) -> xr.Dataset:
    """Whether conditions or groups differ: a t-test and a Bayes factor for each pair of levels.

    A factor that is a dimension varies within subjects, and gets paired tests. One that is a
    coordinate on ``subject`` varies between them, and gets Welch's tests. Every other dimension is
    kept, with tests of its own at each position: a ``trial`` dimension gives a test per trial,
    unless ``repeats`` names it. No correction is made across those dimensions.

    A subject is left out of a pair if either of their two values is NaN or, between groups, if
    their value or their group's label is missing. They still count in the other pairs.

    Parameters
    ----------
    obj
        One value per subject and condition, such as ``strides.gait.dfa().alpha``. Lazy values are
        computed.
    factor
        A dimension, or a coordinate on ``subject``, with two or more levels.
    subject
        The dimension of independent people.
    repeats
        Dimensions, such as ``"trial"``, to average within each subject first, skipping NaN.
    level
        The confidence level of the intervals, which are not corrected for the number of pairs.
    prior_scale
        The scale of the Cauchy prior on the standardised effect; 1/√2 by default.

    Returns
    -------
    xarray.Dataset
        Along ``pair``, labelled as the subtraction ``"A - B"``, with A and B in the coordinates
        ``first`` and ``second``. Levels are taken in order of first appearance.

        - ``difference``, from ``low`` to ``high``, in the unit of the data.
        - ``effect_size``: the difference over the SD of the subjects' differences (Cohen's d_z) or,
          between groups, over their pooled SD (Cohen's d). The two are not on one scale.
        - ``t``, ``df``, the two-sided ``p``, and ``p_holm``, corrected over the pairs.
        - ``bf10``: the Jeffreys-Zellner-Siow Bayes factor for a difference. Past 1e308 it is
          infinite, while its natural logarithm ``log_bf10`` stays exact.
        - ``posterior_odds``: ``bf10`` times Westfall's prior odds, under which each pair of m
          levels is equal with probability 0.5^(2/m).
        - ``n`` subjects, of whom ``n_first`` and ``n_second`` are at either level; and ``status``.

    Notes
    -----
    A pair with under two subjects at a level, or with no variance, gets NaN and a status. It stays
    in the family that both corrections count, for Holm's as if its p were 1, so losing a pair never
    makes another look stronger. If nothing can be tested, the call raises.

    Between groups the Bayes factor assumes one variance, as ``ttestBF`` of R's BayesFactor does,
    while Welch's test does not. Trust ``p`` where the groups differ in both spread and size.

    Examples
    --------
    >>> import xarray as xr
    >>> alpha = xr.DataArray(
    ...     [[0.91, 0.52], [0.84, 0.61], [1.02, 0.55], [0.78, 0.49], [0.88, 0.66]],
    ...     dims=("subject", "condition"),
    ...     coords={"condition": ["free", "paced"]},
    ... )
    >>> alpha.gait.compare("condition").to_dataframe()[["difference", "t", "p", "n"]].round(3)
                  difference      t      p  n
    pair
    free - paced        0.32  6.644  0.003  5
    """
    level = checks.number("level", level, 0, 1)
    prior_scale = checks.number("prior_scale", prior_scale, 1e-6, 1e6, closed=True)
    pairs = level_pairs(obj, factor, subject, repeats)
    log_prior_odds = math.log(2 ** (2 / pairs.n_levels) - 1)

    def analyse(first: Floats, second: Floats) -> dict[str, Any]:
        samples = usable_samples(first, second, pairs.paired)
        test = samples.t_test()
        margin = stats.t.isf((1 - level) / 2, test.df) * test.se
        effect_size, log_bf10 = _standardised(samples, float(test.difference), prior_scale)
        with np.errstate(over="ignore"):
            bf10, posterior_odds = np.exp([log_bf10, log_bf10 + log_prior_odds])
        return {
            **test._asdict(),
            "low": test.difference - margin,
            "high": test.difference + margin,
            "effect_size": effect_size,
            "p_holm": test.p,  # corrected below, once every pair is known
            "bf10": bf10,
            "log_bf10": log_bf10,
            "posterior_odds": posterior_odds,
        }

    sides, registry = [pairs.first, pairs.second], units.registry_of(obj)
    result = along_others(analyse, sides, [subject], _outputs(pairs.paired), registry=registry)
    uncorrected = units.numbers(result.p_holm)
    p_holm = uncorrected.copy(data=_holm(uncorrected.values))
    return result.assign({"p_holm": units.quantify(p_holm, registry), **pairs.counts()})


def _standardised(samples: Samples, difference: float, prior_scale: float) -> tuple[float, float]:
    """Cohen's d and the log Bayes factor, which both measure the difference in pooled SDs."""
    df = sum(n - 1 for n in samples.sizes)
    pooled_sd = math.sqrt(sum(group.size * group.var() for group in samples.groups) / df)
    n_effective = 1 / sum(1 / n for n in samples.sizes)
    d = difference / pooled_sd
    return d, log_bayes_factor(d * math.sqrt(n_effective), df, n_effective, prior_scale)


def _holm(p: Floats) -> Floats:
    """Holm's step-down correction along the last axis. NaN sorts last, so it counts as p = 1."""
    order = np.argsort(p, axis=-1)
    scaled = np.take_along_axis(p, order, -1) * np.arange(p.shape[-1], 0, -1)
    corrected = np.minimum(np.maximum.accumulate(scaled, axis=-1), 1)
    return np.take_along_axis(corrected, np.argsort(order, axis=-1), -1)
