"""Bayesian repeated-measures ANOVA."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.special import softmax

from xgait.core import checks, labels, units
from xgait.core.engine import Output
from xgait.core.methods import recorded
from xgait.kernels.status import Status
from xgait.stats import anova_models, design
from xgait.stats.along import Untestable, along_others
from xgait.stats.anova_integral import log_bayes_factors

_MAX_FACTORS = 3

_OUTPUTS = (
    Output("bf10", "Bayes factor against the null model", dims=("model",)),
    Output("log_bf10", "natural logarithm of bf10", dims=("model",)),
    Output("error", "relative numerical error of bf10", dims=("model",)),
    Output("posterior", "posterior probability of the model", dims=("model",)),
    Output("bf_inclusion", "inclusion Bayes factor", dims=("effect",)),
    Output("log_bf_inclusion", "natural logarithm of bf_inclusion", dims=("effect",)),
    Output("n", "number of subjects used", count=True),
)
_IN_WORDS = {"evidence": "bf_inclusion", "evidence_bf10": "bf10"}

_CUTS = (1 / 100, 1 / 30, 1 / 10, 1 / 3, 1, 3, 10, 30, 100)
_STRENGTHS = ("anecdotal", "substantial", "strong", "very strong", "decisive")
_GRADES = [f"{word} against" for word in _STRENGTHS[::-1]] + [f"{word} for" for word in _STRENGTHS]


@recorded
def bayes_anova(
    obj: xr.DataArray,
    within: design.Names,
    *,
    subject: Hashable = "subject",
    repeats: design.Names = None,
    random_slopes: bool = True,
    inclusion: Literal["all", "matched"] = "all",
) -> xr.Dataset:
    """How strongly the data speak for or against each factor: a Bayesian repeated-measures ANOVA.

    Every model in which an interaction comes with its parts is compared with the null model, and
    all are equally likely beforehand. The priors are JASP's defaults: Cauchy, with scale 0.5 for
    fixed effects and 1 for subjects. The integrals are done by quadrature, not by sampling, so the
    same call gives the same answer. JASP's table compares with the best model by default; for
    that, divide ``bf10`` by its maximum.

    A subject who lacks any cell of the design is left out. The analysis runs along every other
    dimension, so a ``trial`` dimension gives one for each trial unless ``repeats`` names it.

    Parameters
    ----------
    obj
        One value for each subject and cell, such as ``strides.gait.dfa().alpha``.
    within
        The dimensions that are factors: one, two or three, each with any number of levels.
    subject
        The dimension of the subjects.
    repeats
        Dimensions to average first, over the values that each subject has in each cell.
    random_slopes
        Whether every model, the null too, lets subjects differ in each effect but the highest
        interaction. False is the legacy model of JASP 0.16 and R's ``anovaBF``, in which they
        differ only in their mean; it overstates an effect that varies from person to person.
        With one factor the two are the same.
    inclusion
        Compare ``"all"`` models that have an effect with all that lack it, or only ``"matched"``
        pairs that differ in nothing else. Only the second keeps the evidence for an interaction
        from counting for its main effects too.

    Returns
    -------
    xarray.Dataset
        For each ``model``: ``bf10`` against the null, its relative numerical ``error`` (0.01 is
        1%; a cautious estimate, from a coarser grid) and the ``posterior`` probability. For each
        ``effect``: ``bf_inclusion``, its posterior over its prior odds, whose error is at most
        twice the largest ``error``. Also ``n``, the subjects used, and ``status``.

        ``evidence`` and ``evidence_bf10`` put ``bf_inclusion`` and ``bf10`` in words, as in
        ``"strong for"`` or ``"anecdotal against"``: anecdotal, substantial, strong, very strong
        and decisive are cut at 3, 10, 30 and 100 and their reciprocals. A factor of exactly 1 is
        ``"none"``, and NaN is ``"undefined"``.

        A factor above 1e308 reads inf; ``log_bf10`` and ``log_bf_inclusion`` are always finite.

    References
    ----------
    Wilson, Mangalam, Stergiou and Likens (2023), doi:10.3389/fnetp.2023.1294545, section 2.5.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> noise = np.random.default_rng(0).normal(0, 0.05, size=(20, 2, 2))
    >>> alpha = xr.DataArray(noise + [0.85, 0.70], dims=("subject", "mode", "surface"))
    >>> result = alpha.gait.bayes_anova(["mode", "surface"])
    >>> result.posterior.idxmax().item()
    'surface'
    >>> result.evidence.sel(effect="surface").item()
    'decisive for'
    """
    array = design.outcome(obj, subject)
    factors = _factors(array, within, subject)
    core = [subject, *factors]
    array = design.averaged(array, repeats, core)
    labels.refuse_clashes(array, core, _IN_WORDS)
    random_slopes = checks.flag("random_slopes", random_slopes)
    matched = checks.choice("inclusion", inclusion, ("all", "matched")) == "matched"
    space, effects = anova_models.models(len(factors)), anova_models.effects(len(factors))
    axes = {
        "model": _axis("model", [anova_models.model_label(model, factors) for model in space]),
        "effect": _axis("effect", [anova_models.effect_label(item, factors) for item in effects]),
    }

    def analyse(table: NDArray[np.float64]) -> dict[str, Any]:
        table = _complete_subjects(table)
        log_bf, error = log_bayes_factors(table, space, random_slopes)
        included = [anova_models.log_inclusion(item, space, log_bf, matched) for item in effects]
        with np.errstate(over="ignore"):
            return {
                "bf10": np.exp(log_bf),
                "log_bf10": log_bf,
                "error": error,
                "posterior": softmax(log_bf),
                "bf_inclusion": np.exp(included),
                "log_bf_inclusion": included,
                "n": len(table),
            }

    result = along_others(analyse, [array], core, _OUTPUTS, axes, units.registry_of(obj))
    return result.assign({name: _in_words(result[of]) for name, of in _IN_WORDS.items()})


def _factors(array: xr.DataArray, within: design.Names, subject: Hashable) -> list[Hashable]:
    factors = design.names(within)
    for name in factors:
        if not design.factor(array, name, subject).within:
            raise ValueError(
                f"{name!r} differs between subjects, and bayes_anova takes only factors within "
                "them; use compare or mixed_model"
            )
    if not 1 <= len(set(factors)) == len(factors) <= _MAX_FACTORS:
        raise ValueError(f"within={within!r} must name 1 to {_MAX_FACTORS} different dimensions")
    return factors


def _axis(name: str, texts: list[str]) -> xr.Variable:
    if repeated := {text for text in texts if texts.count(text) > 1}:
        raise ValueError(f"two {name}s would be labelled {min(repeated)!r}; rename that factor")
    return xr.Variable(name, np.array(texts, object), {"long_name": name})


def _complete_subjects(table: NDArray[np.float64]) -> NDArray[np.float64]:
    complete = table[~np.isnan(table).any(axis=tuple(range(1, table.ndim)))]
    if len(complete) < 2:
        raise Untestable(
            f"at least two subjects need a value in every cell, but {len(complete)} of "
            f"{len(table)} have; add subjects, or leave out the levels that they lack",
            Status.TOO_SHORT,
        )
    return complete


def _in_words(bayes_factor: xr.DataArray) -> xr.Variable:
    values = units.numbers(bayes_factor).values
    words = np.array(_GRADES, object)[np.searchsorted(_CUTS, values, side="right")]
    words[values == 1] = "none"
    words[np.isnan(values)] = "undefined"
    attrs = {"long_name": f"strength of the evidence in {bayes_factor.name}"}
    return xr.Variable(bayes_factor.dims, words, attrs)
