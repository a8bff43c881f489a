"""How CPU time grows with ten times the series and ten times the length."""

import time
from functools import partial

from tests.benchmarks.harness import share_of, strides

# The number of series that takes about 30 ms, the order in the length N, and the options.
_MEASURES = {
    "dfa": (2000, "N log N", {}),
    "arfima": (2000, "N log N", {}),
    "chhabra_jensen": (2000, "N", {}),
    "ergodicity_breaking": (2000, "N", {}),
    "mfdfa": (1000, "N log N", {}),
    "wavelet_leaders": (2000, "N", {}),
    "hurst": (64, "N²", {}),
    "sample_entropy": (128, "N²", {}),
    "surrogates": (16, "N log² N", {"n": 8, "seed": 0}),
    "divergence": (64, "N log N", {"dim": "stride", "samples_per_stride": 20, "delay": 2}),
}


def cpu_time(name, options, n_series, n):
    job = partial(getattr(strides(n_series, n).gait, name), **options)
    times = []
    for _ in range(3):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def figures(share):
    for name, (full, order, options) in list(_MEASURES.items())[: share_of(len(_MEASURES), share)]:
        cost, size = partial(cpu_time, name, options), share_of(full, share)
        base = cost(size, 1000)
        many, long, prime = cost(10 * size, 1000), cost(size, 10_000), cost(size, 10_007)
        measured = f"{many / base:.0f}×; {long / base:.0f}×; {prime / base:.0f}×"
        yield f"`{name}`: 10× the series; 10,000 strides; 10,007", measured, f"linear; {order}"
