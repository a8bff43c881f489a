"""How reading compares with pandas, and how its time and memory grow."""

import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import xgait
from tests.benchmarks.harness import share_of


def figures(share):
    files, strides, repeats = (
        share_of(1000, share),
        max(5, share_of(1000, share)),
        share_of(3, share),
    )
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        for counted, columns in ((False, "one column"), (True, "two columns")):
            folder = _write_files(root / columns, files, strides, counted)
            ratio = _against_pandas(folder, repeats)
            what = f"{files:,} files of {columns}, against a pandas.read_csv loop"
            rows.append((what, f"{ratio:.2f}×", "at most 2×"))

        few = max(2, files // 10)
        for layout, write, options in (
            ("files", _write_files, {}),
            ("a long table", _write_long, {"dims": "subject"}),
            ("a wide table", _write_wide, {"across": "subject"}),
        ):
            paths = [write(root / f"{layout} {n}", n, strides) for n in (few, 10 * few)]
            small, large = (np.array(_cost(path, options, repeats)) for path in paths)
            for cost, growth in zip(("time", "peak memory"), large / small, strict=True):
                what = f"{cost} for {10 * few:,} series in {layout}, against {few:,}"
                rows.append((what, f"{growth:.1f}×", "about 10×"))
    return rows


def _walks(count, strides):
    values = np.random.default_rng(1).normal(1.1, 0.03, (strides, count)).round(4)
    labels = pd.Index([f"S{number}" for number in range(count)], name="subject")
    return pd.DataFrame(values, pd.RangeIndex(1, strides + 1, name="stride"), labels)


def _write_files(folder, count, strides, counted=True):
    folder.mkdir()
    for label, walk in _walks(count, strides).items():
        walk.rename("time (s)").to_csv(folder / f"{label}.csv", index=counted)
    return folder


def _write_long(path, count, strides):
    _walks(count, strides).unstack().rename("time (s)").to_csv(path)
    return path


def _write_wide(path, count, strides):
    _walks(count, strides).to_csv(path)
    return path


def _seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def _against_pandas(folder, repeats):
    """The two take turns, so that a busy machine slows both alike."""
    sides = (lambda: xgait.read_strides(folder), lambda: list(map(pd.read_csv, folder.iterdir())))
    ours, theirs = np.min([list(map(_seconds, sides)) for _ in range(repeats)], axis=0)
    return ours / theirs


def _cost(path, options, repeats):
    seconds = min(_seconds(lambda: xgait.read_strides(path, **options)) for _ in range(repeats))
    tracemalloc.start()
    try:
        xgait.read_strides(path, **options)
        return seconds, tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
