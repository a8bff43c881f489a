"""Every measure on a cluster of processes.

The cluster computes before this process does, so with an empty NUMBA_CACHE_DIR its workers compile
every kernel at the same time, into one cache.
"""

import os
import signal
from contextlib import contextmanager

import dask
import pytest
import xarray as xr

import xgait
from tests.contract.cases import CASES, cohort

distributed = pytest.importorskip("distributed")


@contextmanager
def cluster(folder):
    with (
        dask.config.set({"temporary-directory": str(folder)}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=50,
        ) as workers,
        distributed.Client(workers) as client,
    ):
        yield client


def killing_once(marker):
    def kill(block):
        try:
            os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
        except FileExistsError:
            return block
        os.kill(os.getpid(), signal.SIGKILL)

    return kill


def test_every_measure_gives_the_same_numbers_though_a_worker_is_killed(tmp_path):
    marker = tmp_path / "killed"
    with cluster(tmp_path):
        lazy = [case(cohort(case.rhythm).chunk(subject=6)) for case in CASES]
        # The worker dies holding finished results, which the others must then make again.
        victim = lazy[len(lazy) // 2].status
        victim.data = victim.data.map_blocks(killing_once(marker), meta=victim.data._meta)
        results = dask.compute(*lazy)
    assert marker.exists()
    for case, result in zip(CASES, results, strict=True):
        xr.testing.assert_equal(result, case(cohort(case.rhythm)))


def test_workers_fill_an_empty_cache_together_and_write_a_store(tmp_path, monkeypatch):
    expected = cohort().gait.variability()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    with cluster(tmp_path):
        cohort().chunk(subject=2).gait.variability().gait.to_zarr(tmp_path / "results.zarr")
    assert list((tmp_path / "cache").rglob("*.nbc"))
    xr.testing.assert_equal(xgait.open_zarr(tmp_path / "results.zarr").compute(), expected)
