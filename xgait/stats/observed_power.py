"""Power read from a pilot study, by resampling its subjects."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from xgait.core import checks, labels, units
from xgait.core.engine import Output, axis
from xgait.core.methods import recorded
from xgait.kernels.status import Status
from xgait.stats.along import Untestable, along_others
from xgait.stats.design import Names
from xgait.stats.level_pairs import level_pairs
from xgait.stats.samples import Floats, Samples, usable_samples

_POWER = Output("power", "share of subsets with a significant difference")
_BATCH = 2**20
"""How many values are shuffled at once, which bounds the memory."""


@recorded
def observed_power(
    obj: xr.DataArray,
    factor: Hashable,
    subjects: int | Sequence[int],
    *,
    subject: Hashable = "subject",
    repeats: Names = None,
    significance: float = 0.05,
    replications: int = 1000,
    seed: int | None = None,
) -> xr.Dataset:
    """How often a smaller study would have found the difference that a pilot shows.

    Subsets of the pilot's subjects are drawn without replacement, and each gets the test of
    `compare`: paired for a dimension, Welch's for a coordinate on ``subject``. Power is the share
    that is significant, in either direction and with no correction for the number of pairs. Missing
    subjects and other dimensions are treated as in `compare`.

    Trust it only well below the pilot's own size. Near that size the subsets share most of their
    subjects, so all repeat the pilot's one verdict, and the share runs to 1 if that was significant
    and to 0 if not, whatever the true power. To plan a study that large or larger, use
    `xgait.power`. At any size the pilot's effect is taken as true, luck included.

    Parameters
    ----------
    obj, factor
        The pilot's results and what to compare in them, as for `compare`.
    subjects
        The size of a subset (per group, between groups), from 2 up to what the pilot has. A
        sequence of sizes becomes the dimension ``subjects``, in rising order.
    subject
        The dimension of independent people.
    repeats
        Dimensions, such as ``"trial"``, to average within each subject first, skipping NaN.
    significance
        The two-sided p that a subset must fall under. One whose values do not vary never does.
    replications
        How many subsets to draw. The result's standard error is at most 0.5 / √replications.
    seed
        None draws a seed, which the result's attributes record. With one seed, a result does not
        depend on the subjects' order, nor on the other pairs and sizes in the call.

    Returns
    -------
    xarray.Dataset
        ``power`` and ``status`` for each ``pair`` and size; the subjects drawn from, as ``n``,
        ``n_first`` and ``n_second``. A pair with too few subjects for a size gets NaN there.

    Examples
    --------
    >>> import numpy as np, xarray as xr
    >>> values = np.random.default_rng(0).normal([0.9, 0.8], 0.1, size=(200, 2))
    >>> alpha = xr.DataArray(values, dims=("subject", "condition"))
    >>> alpha.gait.observed_power("condition", [5, 10, 20], seed=1).power.values.round(1)
    array([[0.2, 0.4, 0.8]])
    """
    single = np.ndim(subjects) == 0
    if single:
        sizes = np.array([checks.integer("subjects", subjects, 2)])
    else:
        sizes = checks.sizes("subjects", subjects, 2)
    significance = checks.number("significance", significance, 0, 1)
    replications = checks.integer("replications", replications, 1)
    pairs = level_pairs(obj, factor, subject, repeats)
    labels.refuse_clashes(pairs.first, [subject], ["subjects"])
    counts = pairs.counts()
    most = np.minimum(counts["n_first"].values, counts["n_second"].values).max(initial=0)
    if sizes[-1] > most:
        raise ValueError(
            f"subjects asks for {sizes[-1]}, but the pilot has at most {most} "
            f"{'with values at both levels' if pairs.paired else 'in each of two groups'}; "
            "ask for fewer, or plan a larger study with xgait.power"
        )

    def analyse(first: Floats, second: Floats, size: Floats) -> dict[str, float]:
        pilot = usable_samples(first, second, pairs.paired)
        return {"power": _share_significant(pilot, int(size[0]), significance, replications, seed)}

    # Each size is a slice of its own, so that it can have a status of its own.
    grid = axis("subjects", sizes, "subjects" if pairs.paired else "subjects per group")
    first, second = (side.rename({subject: "__pilot"}) for side in (pairs.first, pairs.second))
    slices = xr.broadcast(first, second, xr.DataArray(grid, {"subjects": grid}))
    result = along_others(analyse, slices, ["__pilot"], [_POWER], registry=units.registry_of(obj))
    return (result.squeeze("subjects") if single else result).assign(counts)


def _share_significant(
    pilot: Samples, size: int, significance: float, replications: int, seed: int | None
) -> float:
    if size > min(pilot.sizes):
        raise Untestable(
            f"subsets of {size} cannot be drawn from {min(pilot.sizes)} subjects; ask for fewer",
            Status.TOO_SHORT,
        )
    rng = np.random.default_rng(seed)
    pools = [np.sort(group) for group in pilot.groups]  # so that the subjects' order cannot matter
    batch, significant = max(1, _BATCH // max(pilot.sizes)), 0
    for start in range(0, replications, batch):
        rows = min(batch, replications - start)
        subsets = [rng.permuted(np.tile(pool, (rows, 1)), axis=1)[:, :size] for pool in pools]
        significant += int(np.sum(replace(pilot, groups=subsets).t_test().p < significance))
    return significant / replications
