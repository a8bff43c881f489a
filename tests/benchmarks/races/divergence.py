import subprocess
import sys
from pathlib import Path

import numpy as np
import xarray as xr

from tests.benchmarks.harness import Race, race, share_of

MAX_MEGABYTES = 100
_MEMORY_PROBE = """
import re, numba, xgait
from tests.benchmarks.races.divergence import curves, walks

def megabytes(field):
    return int(re.search(field + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e6

# Both libraries put off most of their imports until they are first used.
xgait.divergence
numba.core.registry.cpu_target.target_context.refresh()
imported = megabytes("VmRSS")
curves(walks(1, {n}), {lags})
print(megabytes("VmHWM") - imported)
"""


def walks(n_series, n):
    """Trunk acceleration at 100 samples a stride, with a wandering pace and sensor noise."""
    rng = np.random.default_rng(1)
    phase = 2 * np.pi * np.cumsum(rng.normal(1, 0.2, (n_series, n)), axis=1) / 100
    bounce = np.sin(2 * phase) + 0.4 * np.sin(4 * phase + 1) + 0.2 * np.sin(phase)
    return xr.DataArray(bounce + rng.normal(0, 0.05, phase.shape), dims=("subject", "time"))


def curves(cube, lags):
    options = {"delay": 10, "samples_per_stride": 100, "max_lag": (lags - 1) / 100}
    return cube.gait.divergence(full_horizon=True, **options).curve


def memory_note(n, lags):
    """How far a new process rises above its imports, loading the compiled kernels included."""
    if sys.platform != "linux":
        return ""
    curves(walks(1, n), lags)  # fills the disk cache, so that the probe does not compile
    command = [sys.executable, "-c", _MEMORY_PROBE.format(n=n, lags=lags)]
    megabytes = float(subprocess.check_output(command, cwd=Path(__file__).parents[3]))
    if megabytes >= MAX_MEGABYTES:
        raise AssertionError(f"divergence took {megabytes:.0f} MB above the imports")
    return f", in {megabytes:.0f} MB"


@race
def divergence(share):
    import neurokit2

    # The peer keeps all n² distances: 5 GB at full size.
    n, lags = max(2000, share_of(25_000, share)), 1000
    cube = walks(share_of(32, share), n)

    def theirs():
        _, details = neurokit2.complexity_lyapunov(
            cube.values[0], delay=10, dimension=5, separation=50, len_trajectory=lags
        )
        return [details["Divergence_Rate"]]

    return Race(
        f"divergence, {n:,} samples, dimension 5, {lags:,} lags{memory_note(n, lags)}",
        "NeuroKit2",
        lambda: curves(cube, lags),
        theirs,
        tolerance=1e-8,
        floor=200,
    )
