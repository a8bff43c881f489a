"""Terrier and Reynard (2018): what the timing of strides does to divergence exponents."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable

import xarray as xr

import xgait
from xgait.core import checks, units
from xgait.core.methods import recorded, remark
from xgait.stats import design
from xgait.studies._gather import gather

# The paper gives no d. These give the DFA exponents of its Table 1.
_FRACTIONAL_D = {"anti-correlated": -0.4, "random": 0.0, "correlated": 0.4}
_SIGNALS = ["original", "constant", *_FRACTIONAL_D]
_SAMPLES_PER_STRIDE = 100
# Untimed strides keep their own duration in a hybrid, so many would dilute the imposed noise.
_MIN_TIMED = 0.9


@recorded
def terrier2018(
    obj: xr.DataArray,
    dim: Hashable = "time",
    *,
    subject: Hashable = "subject",
    repeats: design.Names = None,
    rate: float | None = None,
    n_strides: int = 250,
    max_cv: float = 8.0,
    min_alpha: float = 0.5,
    seed: int | None = None,
) -> xr.Dataset:
    """Whether divergence exponents follow the structure of stride times, on your own walks.

    Each walk is cut to ``n_strides`` and resampled as a whole. Four hybrids keep its waveform and
    take constant, anti-correlated, random or correlated stride times. A mixed model then compares
    their short-term and long-term exponents with the original's. The paper found that only the
    long-term one follows the structure, and named it the attractor complexity index.

    Parameters
    ----------
    obj
        Vertical acceleration of the trunk in steady walking, in any unit. Lazy data are computed.
    dim, rate
        The dimension of time, and the samples per second if its coordinate does not give them.
    subject
        The dimension of independent people.
    repeats
        Dimensions, such as ``"session"``, whose walks enter one model under their subject's
        intercept. Any other dimension is kept, with a model at each of its positions.
    n_strides
        The strides to analyse in each walk. Exponents compare only at equal lengths.
    max_cv, min_alpha
        A walk is excluded if the CV of its stride times, in percent, is above the first, or their
        DFA exponent is below the second. So is one with under 90% of its strides timed.
    seed
        For the artificial stride times. None draws a seed, which the attributes record.

    Returns
    -------
    xarray.Dataset
        - For each walk: ``included``; ``exclusion``, the first reason for leaving it out; and its
          own stride times' ``strides_n``, ``strides_cv`` and ``strides_alpha``.
        - For each ``signal`` of an included walk: ``stride_time(stride)``, its DFA ``alpha``, and
          the results of `divergence` as ``divergence_long_term``, ``divergence_curve`` and so on.
        - Table 1: ``table_mean`` and ``table_sd`` over walks, by ``signal`` and ``measure``.
        - Table 2: the results of `mixed_model` for each ``exponent``, as ``model_estimate``,
          ``model_r2_marginal``, ``model_r2_partial`` and so on.

        Units are in the attributes. Exclusions are counted in a warning.

    References
    ----------
    Terrier and Reynard (2018), "Maximum Lyapunov exponent revisited", preprint.

    Examples
    --------
    >>> import xgait
    >>> walks = xgait.simulate.acceleration(110, {"subject": 4}, seed=1, hurst=0.9).acceleration
    >>> study = xgait.studies.terrier2018(walks, n_strides=100, seed=0)
    >>> long_term = study.table_mean.sel(measure="long_term")
    >>> bool(long_term.sel(signal="anti-correlated") < long_term.sel(signal="correlated"))
    True
    """
    if isinstance(obj, xr.Dataset):
        raise TypeError(f"pass the vertical acceleration alone: one of {checks.listed(obj)}")
    checks.dimension(obj, subject, "subject")
    pooled = [subject, *design.repeat_dims(obj, repeats, [subject, dim])]
    n_strides = checks.integer("n_strides", n_strides, 30, why="(for DFA of the stride times)")
    max_cv, min_alpha = checks.number("max_cv", max_cv, 0), checks.number("min_alpha", min_alpha)

    original = xgait.resample_strides(
        units.dequantify(obj),
        dim,
        n_strides=n_strides,
        samples_per_stride=_SAMPLES_PER_STRIDE,
        rate=rate,
    ).compute()
    # From here on the clock counts mean strides, as the paper's does.
    events = xgait.heel_strikes(original, "acceleration", dim="cycle", rate=_SAMPLES_PER_STRIDE)
    intervals = xgait.intervals(events)
    strides = xgait.variability(intervals, gaps="join")[["n", "cv"]]
    strides["alpha"] = _alpha(intervals)

    exclusion = _exclusion(
        {
            f"no unbroken stretch of {n_strides} strides": original.isnull().all("cycle"),
            f"under {_MIN_TIMED:.0%} of strides timed": strides.n < _MIN_TIMED * n_strides,
            f"CV above {max_cv:g}%": strides.cv > max_cv,
            "no DFA exponent": strides.alpha.isnull(),
            f"DFA exponent below {min_alpha:g}": strides.alpha < min_alpha,
        }
    )
    included = (exclusion == "").assign_attrs(long_name="whether the walk is analysed", units="1")
    _report(exclusion, included, subject)

    timings = _timings(intervals.where(included), seed)
    # The original is retimed too, to its own stride times, which leaves it as it is.
    signals = xgait.retime(original, events, timings, dim="cycle", rate=_SAMPLES_PER_STRIDE)
    divergence = xgait.divergence(signals, dimension=5, short=(0, 0.5), long=(2, 4), max_lag=5)
    exponents = divergence[["short_term", "long_term"]]
    model = xgait.mixed_model(
        exponents.to_dataarray("exponent").assign_attrs(units="1"),
        "signal",
        subject=subject,
        repeats=repeats,
        reference="original",
    )

    alpha = _alpha(timings)
    measures = exponents.assign(alpha=alpha).to_dataarray("measure")
    table = {
        "mean": measures.mean(pooled).assign_attrs(long_name="mean over walks", units="1"),
        "sd": measures.std(pooled, ddof=1).assign_attrs(long_name="SD over walks", units="1"),
    }
    seconds = (timings * original.mean_stride_time).assign_attrs(long_name="stride time", units="s")
    steps: dict[str, xr.Dataset | xr.DataArray] = {
        "included": included,
        "exclusion": exclusion,
        "strides": strides.drop_attrs(deep=False),
        "stride_time": seconds,
        "alpha": alpha,
        "divergence": divergence,
        "table": xr.Dataset(table),
        "model": model,
    }
    shared = {*signals.dims, *signals.coords, *timings.coords}
    return gather(steps, shared | {"stride", "lag", "measure", "exponent", "term"})


def _alpha(intervals: xr.DataArray) -> xr.DataArray:
    return xgait.dfa(intervals, min_scale=6, max_scale=0.5, gaps="join").alpha


def _exclusion(rules: dict[str, xr.DataArray]) -> xr.DataArray:
    """The first rule that each walk breaks, or an empty string."""
    reason = xr.DataArray("")
    for rule, broken in reversed(rules.items()):
        reason = xr.where(broken, rule, reason, keep_attrs=False)
    return reason.assign_attrs(long_name="why the walk is excluded", units="1")


def _report(exclusion: xr.DataArray, included: xr.DataArray, subject: Hashable) -> None:
    counts = Counter(exclusion.values[~included.values].tolist())
    reasons = "; ".join(f"{reason}: {count}" for reason, count in counts.items())
    summary = f"{counts.total()} of {exclusion.size} walks were excluded ({reasons})"
    left = int(included.any(set(included.dims) - {subject}).sum())
    if left < 2:
        raise ValueError(
            f"the model needs two subjects, but has {left}: {summary}; select steady walking in "
            "the vertical axis, add subjects, or change n_strides, max_cv or min_alpha"
        )
    if counts:
        remark(f"{summary}, so their signals are empty; the variable 'exclusion' names them")


def _timings(intervals: xr.DataArray, seed: int | None) -> xr.DataArray:
    """The walks' own stride times and the four artificial series, along ``signal``."""
    d = xr.DataArray(list(_FRACTIONAL_D.values()), {"signal": list(_FRACTIONAL_D)})
    walks = {str(name): size for name, size in intervals.sizes.items() if name != "stride"}
    noise = xgait.simulate.arfima(d, intervals.sizes["stride"], size=walks, seed=seed)
    # Exactly the original's mean over exactly its strides: every hybrid then ends where it does.
    noise = noise.drop_vars([*walks, "stride"], errors="ignore").where(intervals.notnull())
    drawn, own = (xgait.variability(series, gaps="join") for series in (noise, intervals))
    scores = ((noise - drawn["mean"]) / drawn.sd).reindex(signal=_SIGNALS, fill_value=0)
    artificial = (own["mean"] + own.sd * scores).where(intervals.notnull())
    return artificial.where(artificial.signal != "original", intervals).assign_attrs(units="s")
