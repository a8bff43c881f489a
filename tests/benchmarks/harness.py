"""Timing xgait beside a peer in one run."""

import os
import pkgutil
import platform
import statistics
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module, metadata
from pathlib import Path

import numpy as np

import xgait

RACES = {}


@dataclass(frozen=True)
class Race:
    """The same job done twice. Each side returns its answers with one row per series.

    The peer does the first few of xgait's series, and must agree on them within ``tolerance``.
    """

    job: str
    peer: str
    ours: Callable
    theirs: Callable
    tolerance: float
    floor: float | None = None


def race(function):
    """Register a function that builds a `Race`. Its argument scales the number of series."""
    RACES[function.__name__] = function
    return function


def _modules(folder):
    found = pkgutil.iter_modules([str(Path(__file__).with_name(folder))])
    return {item.name: import_module(f"tests.benchmarks.{folder}.{item.name}") for item in found}


def all_races():
    _modules("races")
    return RACES


def all_figures():
    """Functions that take a share of the full size, and yield (what, measured, target)."""
    return {name: module.figures for name, module in _modules("figures").items()}


def share_of(full, share):
    return max(2, round(full * share))


def strides(n_series, n=1000):
    """Stride times with H = 0.75, mean 1.1 s and SD 0.02 s."""
    return xgait.simulate.fgn(0.75, n, {"subject": n_series}, seed=1, mean=1.1, sd=0.02, units="s")


def cpu_per_series(side):
    start = time.process_time()
    count = len(side())
    return (time.process_time() - start) / count


def _elapsed(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def wall_time(job, share, repeats=5):
    job()
    return statistics.median(_elapsed(job) for _ in range(max(1, round(repeats * share))))


def wall_ratio(first, second, share):
    """The time of one job over another's, run turn and turn about."""
    first(), second()
    return spread([_elapsed(first) / _elapsed(second) for _ in range(max(1, round(7 * share)))], 2)


def spread(ratios, digits):
    middle, low, high = statistics.median(ratios), min(ratios), max(ratios)
    return f"{middle:,.{digits}f}× ({low:,.{digits}f}–{high:,.{digits}f})"


def run(contest, repeats):
    """Check the answers, which also warms both sides, then time them turn and turn about."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        ours, theirs = np.asarray(contest.ours()), np.asarray(contest.theirs())
        difference = np.max(np.abs(ours[: len(theirs)] - theirs))
        if not difference <= contest.tolerance:
            raise AssertionError(f"{contest.job}: {contest.peer} differs by {difference}")
        times = [
            (cpu_per_series(contest.ours), cpu_per_series(contest.theirs)) for _ in range(repeats)
        ]
    ratios = [theirs / ours for ours, theirs in times]
    ours, theirs = (statistics.median(side) for side in zip(*times, strict=True))
    return {
        "job": contest.job,
        "peer": contest.peer,
        "xgait": duration(ours),
        "peer's time": duration(theirs),
        "ratio (range)": spread(ratios, 1 if min(ratios) < 20 else 0),
        "floor": f"{contest.floor:g}×" if contest.floor else "",
        "differ by": f"{difference:.0e}",
    }


def duration(seconds):
    factor, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{seconds * factor:.3g} {unit}"


def markdown(rows):
    lines = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def machine():
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = [line.split(": ")[1] for line in lines if line.startswith("model name")]
    wide = ", AVX-512" if any("avx512f" in line for line in lines) else ""
    versions = ", ".join(
        f"{name} {metadata.version(name)}" for name in ("numba", "numpy", "xarray")
    )
    processor = names[0] if names else platform.processor()
    return (
        f"{processor}{wide}, {os.cpu_count()} cores; Python {platform.python_version()}, {versions}"
    )
