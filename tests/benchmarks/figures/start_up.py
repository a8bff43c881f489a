"""What a new process and a single small call cost."""

import json
import os
import statistics
import subprocess
import sys
import tempfile

from tests.benchmarks.harness import duration, strides, wall_time

_NEW_PROCESS = """
import json, sys, time
marks = [time.perf_counter()]
import xarray, numpy
marks.append(time.perf_counter())
import xgait
marks.append(time.perf_counter())
series = xarray.DataArray(1 + numpy.random.default_rng(0).normal(0, 0.02, 1000), dims="stride")
marks.append(time.perf_counter())
getattr(series.gait, sys.argv[1])()
print(json.dumps(numpy.diff([*marks, time.perf_counter()]).tolist()))
"""


def new_process(measure, **environment):
    """The seconds to import xarray, import xgait, make an array and measure it."""
    # Without bytecode on disk, every import would be timed together with Python's own compiler.
    env = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", **environment}
    command = [sys.executable, "-c", _NEW_PROCESS, measure]
    return json.loads(subprocess.check_output(command, env=env))


def figures(share):
    series = strides(1, 200)[0]
    for name in "dfa", "arfima", "sample_entropy":
        seconds = wall_time(getattr(series.gait, name), share, repeats=200)
        yield f"one `{name}` call on 200 strides", duration(seconds), "about 2 ms"

    runs = [new_process("dfa") for _ in range(7 if share == 1 else 1)]
    xarray, xgait, _, first = map(statistics.median, zip(*runs, strict=True))
    yield "`import xgait`, over importing xarray", f"{xgait / xarray:.1%}", "at most 25%"
    yield "first `dfa` of a process, warm cache", duration(first), "about 1 s"
    if share == 1:
        with tempfile.TemporaryDirectory() as empty:
            cold = new_process("summary", NUMBA_CACHE_DIR=empty)[-1]
        yield "first `summary`, compiling", duration(cold), "under 30 s"
