"""How long the heaviest statistics take."""

from functools import partial

import numpy as np
import xarray as xr

import xgait
from tests.benchmarks.harness import duration, share_of, wall_time


def figures(share):
    noise = np.random.default_rng(1).normal(0, 0.05, (30, 2, 3))
    values = noise[..., :2] + noise[..., 2:] + [0.85, 0.80]
    alpha = xr.DataArray(values, dims=("subject", "mode", "surface"))
    anova = partial(xgait.bayes_anova, alpha, ["mode", "surface"])
    measured = f"{duration(wall_time(anova, share))}, error {anova().error.max().item():.0e}"
    yield "Bayesian ANOVA, 2 × 2, 30 subjects", measured, "about 1 s at 1% error"

    grid = {
        "effect": np.linspace(0.05, 0.25, 5),
        "subjects": range(5, 5 + 5 * share_of(10, share), 5),
        "trials": [1, 2, 4, 6, 8],
        "strides": [100, 150, 200, 300][: share_of(4, share)],
    }
    for method in "exact", "simulate":
        # A fresh seed misses the cache, so the trial SDs are simulated every time.
        power = partial(xgait.power, **grid, method=method, seed=None)
        what = f"power of {power().size:,} cells, {method}, with simulated trial SDs"
        yield what, duration(wall_time(power, share)), "about 1 s"
