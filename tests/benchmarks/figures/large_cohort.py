"""Memory, time and tasks of ``open_zarr → summary → to_zarr`` as the cohort grows."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import xgait
from tests.benchmarks.harness import duration, share_of

_JOB = """
import json, re, sys, time, xgait
from dask.callbacks import Callback

strides = xgait.open_zarr(sys.argv[1]).stride_time
strides[:8].gait.summary().compute()  # loads the kernels
tasks, start = [], time.perf_counter()
with Callback(pretask=lambda *_: tasks.append(None)):
    strides.gait.summary().gait.to_zarr(sys.argv[2])
seconds = time.perf_counter() - start
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024 / 1e6
print(json.dumps([peak, seconds, len(tasks)]))
"""


def job(n_series, chunks):
    """Peak megabytes, seconds and tasks, in a process of its own."""
    cube = xgait.simulate.fgn(
        0.75, 1000, {"subject": n_series}, 1, mean=1.1, sd=0.02, chunks=chunks
    )
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "strides.zarr"), Path(folder, "results.zarr")
        cube.to_dataset(name="stride_time").chunk(chunks).to_zarr(source, zarr_format=2)
        return json.loads(subprocess.check_output([sys.executable, "-c", _JOB, source, target]))


def figures(share):
    if sys.platform != "linux":
        return
    small = share_of(20_000, share)
    xgait.simulate.cohort(2, seed=0).chunk().gait.summary().compute()  # so that no job compiles
    layouts = [{"subject": 2000}, {"subject": 5000, "stride": 100}]
    for chunks in layouts if share == 1 else layouts[1:]:
        layout = " × ".join(f"{size:,} {dim}s" for dim, size in chunks.items())
        (peak, seconds, tasks), large = job(small, chunks), job(10 * small, chunks)
        what = f"{small:,} → {10 * small:,} series, in chunks of {layout}"
        memory = f"{peak:.0f} → {large[0]:.0f} MB ({large[0] / peak:.2f}×)"
        yield f"{what}: peak memory", memory, "under 1,500 MB and 1.5×"
        work = f"{duration(seconds)} → {duration(large[1])}; {tasks:,} → {large[2]:,} tasks"
        yield f"{what}: time and tasks", work, "linear"
