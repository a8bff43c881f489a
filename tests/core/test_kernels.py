"""The machinery under every kernel: lanes, streams, threads and the disk cache."""

import os
import pickle
import subprocess
import sys
import threading

import numba
import numpy as np
import pytest
import scipy.stats

from xgait.kernels import lane_math, lanes, streams
from xgait.kernels.jit import source_digest
from xgait.kernels.variability import variability


def run(code, **environment):
    env = {**os.environ, **environment}
    done = subprocess.run([sys.executable, "-c", code], env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@numba.njit
def exp_and_log(x, exps, logs):
    for index in range(0, x.size, lanes.WIDTH):
        lanes.store(exps, index, lane_math.exp(lanes.load(x, index)))
        lanes.store(logs, index, lane_math.log(lanes.load(exps, index)))


def test_lane_exp_and_log_are_accurate_to_rounding():
    x = np.concatenate([np.linspace(-700, 700, 8000), np.linspace(-1e-3, 1e-3, 800)])
    exps, logs = np.empty_like(x), np.empty_like(x)
    exp_and_log(x, exps, logs)
    np.testing.assert_allclose(exps, np.exp(x), rtol=5e-16)
    np.testing.assert_allclose(logs, np.log(exps), rtol=7e-16)


def keys_of(values, seed):
    keys = np.empty(len(values), np.uint64)
    streams.stream_keys(values[:, None], np.full(len(values), values.shape[1]), seed, keys)
    return keys


def test_streams_differ_by_series_and_seed_but_not_by_unit():
    values = np.round(300 + 6 * np.random.default_rng(0).normal(size=(500, 100))) / 300
    keys = keys_of(values, 1)
    assert len({*keys, *keys_of(values, 2)}) == 1000
    np.testing.assert_array_equal(keys_of(values * 1e-9, 1), keys)


def test_every_order_is_equally_likely_after_a_shuffle():
    orders = np.tile(np.arange(4.0), (120_000, 1))
    for key, order in enumerate(orders):
        streams.shuffle(order, np.uint64(key))
    _, counts = np.unique(orders, axis=0, return_counts=True)
    assert counts.size == 24
    assert scipy.stats.chisquare(counts).pvalue > 0.01


def test_a_kernel_refuses_arrays_that_it_would_misread():
    results = [np.empty(4) for _ in range(4)]
    with pytest.raises(TypeError, match="needs array"):
        variability(np.ones((4, 4)).T, np.full(4, 4), *results, np.ones(4, np.int8))


def test_a_kernel_pickles_by_name():
    assert pickle.loads(pickle.dumps(variability)) is variability


def test_a_kernel_lets_other_threads_run():
    # The mean of each series is written as the kernel passes it. Another thread can see a mix of
    # written and unwritten ones only if the GIL is free meanwhile.
    values = np.random.default_rng(0).normal(size=(200, 50_000))
    mean, *others = (np.full(200, np.nan) for _ in range(4))
    arguments = (values, np.full(200, 50_000), mean, *others, np.ones(200, np.int8))
    seen_midway = False
    for _ in range(50):
        mean[:] = np.nan
        worker = threading.Thread(target=variability, args=arguments)
        worker.start()
        while worker.is_alive():
            seen_midway |= not np.isnan(mean[0]) and np.isnan(mean[-1])
        if seen_midway:
            break
    assert seen_midway


def test_the_cache_key_follows_imported_kernels(tmp_path, monkeypatch):
    monkeypatch.setattr("xgait.kernels.jit.__file__", str(tmp_path / "jit.py"))
    (tmp_path / "top.py").write_text("from xgait.kernels.middle import a\n")
    (tmp_path / "middle.py").write_text("from xgait.kernels.leaf import b\n")
    digests = set()
    for version in "12":
        (tmp_path / "leaf.py").write_text(f"b = {version}\n")
        digests.add(source_digest(tmp_path / "top.py"))
    assert len(digests) == 2


def test_importing_loads_no_compiler():
    assert run("import sys, xgait; print({'numba', 'pint'} & set(sys.modules))") == "set()\n"


def test_kernels_run_under_dask_threads_on_the_workqueue_layer_with_nowhere_to_cache():
    code = """
import numba.core.caching, numpy, xarray, xgait
numba.core.caching.CacheImpl._locator_classes = []
cube = xarray.DataArray(numpy.tile([1.0, 2.0, 3.0], (64, 1)), dims=("subject", "stride"))
print(cube.chunk(subject=4).gait.variability().sd.sum().values)
"""
    assert run(code, NUMBA_THREADING_LAYER="workqueue") == "64.0\n"
