"""How long a power grid of 1,000 cells takes once the kernels are compiled."""

import statistics
import time

import numpy as np

import xgait

GRID = {
    "effect": np.linspace(0.05, 0.25, 5),
    "subjects": range(5, 55, 5),
    "trials": [1, 2, 4, 6, 8],
    "strides": [100, 150, 200, 300],
}


def seconds(**options):
    start = time.perf_counter()
    xgait.power(**GRID, **options)
    return time.perf_counter() - start


def power_grid_seconds(repeats=5):
    """The median wall time of each way to fill the grid, by the name of the job."""
    seconds(method="simulate")  # compiles, and caches the trial SDs of the default seed
    # A fresh seed misses the cache, so the trial SDs are simulated again.
    jobs = {
        "exact, simulating 4 trial SDs": {"seed": None},
        "exact, trial SDs cached": {},
        "Monte Carlo, simulating 4 trial SDs": {"method": "simulate", "seed": None},
        "Monte Carlo, trial SDs cached": {"method": "simulate"},
    }
    return {
        f"power of 1,000 cells, {job}": statistics.median(
            seconds(**options) for _ in range(repeats)
        )
        for job, options in jobs.items()
    }
