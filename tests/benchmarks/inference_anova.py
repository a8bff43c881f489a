"""How long a Bayesian ANOVA takes, and how precise it is."""

import statistics
import time

import numpy as np
import xarray as xr

import xgait


def time_bayes_anova(subjects=30, repeats=5):
    """The median seconds that a 2 × 2 design takes, and its largest relative error."""
    noise = np.random.default_rng(1).normal(0, 0.05, (subjects, 2, 3))
    values = noise[..., :2] + noise[..., 2:] + [0.85, 0.80]
    alpha = xr.DataArray(values, dims=("subject", "mode", "surface"))

    error = xgait.bayes_anova(alpha, ["mode", "surface"]).error.max().item()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        xgait.bayes_anova(alpha, ["mode", "surface"])
        times.append(time.perf_counter() - start)
    return {"seconds": statistics.median(times), "error": error}
