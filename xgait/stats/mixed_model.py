"""Linear mixed models with a random intercept for each subject."""

from __future__ import annotations

import json
from collections.abc import Hashable
from functools import partial
from typing import Any, Literal

import numpy as np
import xarray as xr
from scipy import stats

from xgait.core import checks, units
from xgait.core.engine import Output
from xgait.core.methods import recorded, remark
from xgait.kernels.status import Status
from xgait.stats import design
from xgait.stats.along import Untestable, along_others
from xgait.stats.mixed_fit import Floats, fit
from xgait.stats.mixed_r2 import r_squared
from xgait.stats.mixed_terms import Regressors, read_terms

_TERM = ("term",)
_OUTPUTS = (
    Output("estimate", "fixed effect", "{spread}", _TERM),
    Output("se", "standard error of the fixed effect", "{spread}", _TERM),
    Output("df", "Satterthwaite's degrees of freedom", dims=_TERM),
    Output("t", "t statistic", dims=_TERM),
    Output("p", "two-sided p value", dims=_TERM),
    Output("low", "lower confidence limit of the fixed effect", "{spread}", _TERM),
    Output("high", "upper confidence limit of the fixed effect", "{spread}", _TERM),
    Output("r2_partial", "semi-partial R²", dims=_TERM),
    Output("r2_partial_low", "lower limit of the semi-partial R²", dims=_TERM),
    Output("r2_partial_high", "upper limit of the semi-partial R²", dims=_TERM),
    Output("r2_marginal", "share of variance due to the fixed effects"),
    Output("r2_marginal_low", "lower limit of the marginal R²"),
    Output("r2_marginal_high", "upper limit of the marginal R²"),
    Output("r2_conditional", "share of variance due to the fixed effects and the subjects"),
    Output("sd_subject", "SD of the subjects' intercepts", "{spread}"),
    Output("sd_residual", "SD of the residuals", "{spread}"),
    Output("loglik", "log likelihood, restricted under REML", logarithmic=True),
    Output("n", "number of subjects used", count=True),
    Output("n_observations", "number of observations used", count=True),
)


@recorded
def mixed_model(
    obj: xr.DataArray,
    fixed: design.Names,
    *,
    subject: Hashable = "subject",
    reference: Any = None,
    categorical: design.Names = None,
    repeats: design.Names = None,
    method: Literal["reml", "ml"] = "reml",
    level: float = 0.95,
) -> xr.Dataset:
    """How conditions, groups and covariates move a result, when subjects give several values.

    The model is ``value = intercept + fixed terms + subject's intercept + residual``, the last two
    being independent and normal: lme4's ``value ~ terms + (1 | subject)``, with lmerTest's
    degrees of freedom. Each level of a factor is compared with its reference level. The intercept,
    and a term that is part of an interaction, hold where the other factors are at their reference
    and the numbers are zero, so centre a covariate whose zero means nothing.

    An observation is dropped if its value or one of its terms is missing (NaN, None or an empty
    label). The rest of that subject's observations stay in.

    Parameters
    ----------
    obj
        The values. One model takes in ``subject``, ``repeats`` and every dimension that a term
        lies along. Any other dimension is kept, with a model fitted at each of its positions.
    fixed
        A name or a list of names, each a dimension or a coordinate along any dimensions. A tuple
        in the list is an interaction, and needs its lower terms: ``["a", "b", ("a", "b")]``.
        Unless it is itself a name, ``"a:b"`` is that tuple and ``"a*b"`` that list. Nothing is
        evaluated. An empty list fits the intercept alone.
    subject
        The dimension of the subjects.
    reference
        A level, or a mapping from factor to level. By default, each factor's first to appear.
    categorical
        The terms whose numeric labels are levels, such as conditions coded 1, 2 and 3. Otherwise
        numbers and durations (in seconds) get one slope. Text, booleans, dates and the positions
        of a dimension without labels are always levels.
    repeats
        Dimensions of repeated observations, such as ``"trial"``. They enter as rows under the
        subject's intercept. This assumes that all of a subject's observations are equally
        correlated, and so that a condition has the same effect on everyone. If it does not,
        within-subject p values are too small: average first, with ``.mean("trial")``.
    method
        Restricted or full maximum likelihood. Only ``"ml"`` gives a ``loglik`` that can be
        compared between sets of terms; its variances are too small in small samples.
    level
        The coverage of the intervals.

    Returns
    -------
    xarray.Dataset
        For each ``term`` (``intercept``, ``age``, ``condition[cued]``, ``condition[cued]:age``):
        ``estimate``, ``se``, ``df``, ``t``, ``p`` (uncorrected), the t interval ``low`` to
        ``high``, and ``r2_partial``. A slope is the change in the values over one unit of its
        term, which the coordinate ``per`` gives. For the model: ``r2_marginal``,
        ``r2_conditional``, ``sd_subject``, ``sd_residual``, ``loglik``, ``n`` (subjects used),
        ``n_observations`` and ``status``. The marginal and partial R² have limits ``_low`` and
        ``_high``. The attribute ``reference_levels`` holds the levels compared with.

        A singular fit, whose ``sd_subject`` is 0, warns and has the status ``at_bound``. Its
        results are kept, and are those of ordinary regression.

    Notes
    -----
    With s² the sum of the two variances and N observations, a set of k coefficients b has
    Q = b' C⁻¹ b / s², where C is their block of (X'X)⁻¹, and R² = Q / (Q + N - 1). All slopes
    together give Nakagawa's marginal R², and one alone its semi-partial; those do not sum to the
    total. The limits are quantiles of a beta with shapes k/2 and (N - 1)/2 and noncentrality Q.
    They treat observations as independent, so are too narrow for terms between subjects.

    References
    ----------
    Terrier and Reynard (2018), "Maximum Lyapunov exponent revisited", section 2.7 and Table 2.

    Examples
    --------
    >>> import xarray as xr
    >>> alpha = xr.DataArray(
    ...     [[0.9, 0.5], [0.8, 0.3], [1.0, 0.7], [0.7, 0.3]],
    ...     dims=("subject", "condition"),
    ...     coords={"condition": ["free", "cued"]},
    ... )
    >>> effect = alpha.gait.mixed_model("condition").sel(term="condition[cued]")
    >>> round(effect.estimate.item(), 2), round(effect.df.item(), 2)
    (-0.4, 3.0)
    """
    array = design.outcome(obj, subject)
    restricted = checks.choice("method", method, ("reml", "ml")) == "reml"
    level = checks.number("level", level, 0, 1)
    terms = read_terms(array, fixed, subject)
    names = [name for term in terms for name in term]
    used = {dim for name in names for dim in array[name].dims}
    used.update(design.repeat_dims(array, repeats, [subject, *names]))
    # Sorted, so that the level that appears first does not depend on the order of dimensions.
    dims = [subject, *sorted(used - {subject}, key=str)]
    regressors = Regressors(array, terms, dims, design.names(categorical), reference)

    axes = {
        "term": ("term", regressors.labels, {"long_name": "fixed term"}),
        "per": ("term", regressors.units, {"long_name": "unit of the term that a slope is per"}),
    }
    analyse = partial(_analyse, regressors=regressors, restricted=restricted, level=level)
    result = along_others(analyse, [array], dims, _OUTPUTS, axes, units.registry_of(obj))
    levels = {str(name): str(label) for name, label in regressors.references.items()}
    return result.assign_attrs(reference_levels=json.dumps(levels, ensure_ascii=False))


def _analyse(
    table: Floats, regressors: Regressors, restricted: bool, level: float
) -> dict[str, Any]:
    """One model, of a table whose first axis is the subjects."""
    present = ~np.isnan(table) & regressors.complete.reshape(table.shape)
    kept, subjects = np.unique(np.nonzero(present)[0], return_inverse=True)
    if kept.size < 2:
        raise Untestable(
            f"a mixed model needs at least two subjects with observations, but has {kept.size}",
            Status.TOO_SHORT if kept.size else Status.EMPTY,
        )
    columns = regressors.estimable(present.ravel())
    model = fit(columns, table[present], subjects, restricted)
    if not model.subject_variance:
        remark(
            "A singular fit: subjects differ no more than the residuals explain, so their "
            "variance is estimated as 0. The estimates are valid, and are those of ordinary "
            "regression, whose degrees of freedom count observations rather than subjects"
        )
    t = model.estimate / model.se
    margin = model.se * stats.t.isf((1 - level) / 2, model.df)
    return {
        "estimate": model.estimate,
        "se": model.se,
        "df": model.df,
        "t": t,
        "p": 2 * stats.t.sf(np.abs(t), model.df),
        "low": model.estimate - margin,
        "high": model.estimate + margin,
        **r_squared(columns, model, level),
        "sd_subject": np.sqrt(model.subject_variance),
        "sd_residual": np.sqrt(model.residual_variance),
        "loglik": model.loglik,
        "n": kept.size,
        "n_observations": subjects.size,
        "status": Status.OK if model.subject_variance else Status.AT_BOUND,
    }
