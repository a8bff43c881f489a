"""From a file's column of times to a steady clock."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xgait.core.clock import JUMP_STEPS
from xgait.core.conversion import convert
from xgait.io.tables.cells import Notation
from xgait.io.tables.table import Table, Unreadable

_COUNTS = ("frames", "samples")
_MAX_MISSING_SAMPLES = 10**8
_DATE = re.compile(r"\s*\d{4}-\d\d-\d\d[ T]\d\d:")
_TIME_OF_DAY = re.compile(r"\s*\d+:\d\d:\d\d")
_DATE_FORMATS = ("ISO8601", "%Y-%m-%d %H:%M:%S:%f")  # the second is GENEActiv's


class Jump(NamedTuple):
    row: int
    """The first row after the jump."""
    missing: int
    """How many samples it passes over."""


@dataclass(frozen=True)
class Sampling:
    """When the rows of a file were sampled."""

    rate: float
    rows: int
    start: float = 0.0
    date: np.datetime64 | None = None
    """The date of the first sample, if the file tells it."""
    jumps: Sequence[Jump] = ()

    @property
    def length(self) -> int:
        return self.rows + sum(jump.missing for jump in self.jumps)

    def spread(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """A value for each row, with NaN put in for the samples that the clock passes over."""
        if not self.jumps:
            return values
        rows, missing = np.transpose(self.jumps)
        return np.insert(values, np.repeat(rows, missing), np.nan)


class Times(NamedTuple):
    """A column of times. Dates count in seconds from the first, which is ``date``."""

    values: NDArray[np.float64]
    unit: str | None
    date: np.datetime64 | None = None


def read_times(table: Table, position: int, notation: Notation) -> Times:
    """A column of numbers, of dates that begin with the year, or of times of day."""
    cells = table.columns[position].cells
    first = "" if isinstance(cells, np.ndarray) else next((c for c in cells if ":" in c), "")
    if not first:
        return Times(*notation.read(table, position))
    texts = pd.Index(cells, dtype=object)
    if _TIME_OF_DAY.match(first):
        elapsed, date = pd.to_timedelta(texts, errors="coerce"), None
    else:
        dates = _dates(texts, first)
        known = dates.dropna()
        date = known[0].to_datetime64() if known.size else np.datetime64(0, "s")
        elapsed = dates - date
    for row in np.flatnonzero(elapsed.isna()).tolist():
        if notation.kind(cells[row]) != "missing":
            raise Unreadable(
                f"line {table.lines[row]}, {table.describe(position)}: {cells[row][:40]!r} is not "
                "a time like '2024-03-01 14:05:09.120'; convert the column with "
                "pandas.to_datetime, and pass the DataFrame"
            )
    return Times(np.asarray(elapsed / pd.Timedelta(1, "s"), np.float64), "s", date)


def _dates(texts: pd.Index, first: str) -> pd.DatetimeIndex:
    """Dates with a time zone come back in UTC, and any other as written."""
    for form in _DATE_FORMATS if _DATE.match(first) else ():
        with suppress(ValueError):
            pd.to_datetime(first, format=form)
            return pd.to_datetime(texts, format=form, errors="coerce", utc=True).tz_localize(None)
    return pd.DatetimeIndex([pd.NaT] * len(texts))


def in_seconds(values: NDArray[np.float64], unit: str, rate: float | None) -> NDArray[np.float64]:
    if unit in _COUNTS:
        if rate is None:
            raise Unreadable(f"its times are in {unit}; pass rate= in Hz")
        return values / rate
    try:
        return convert(values, unit, "s")
    except ValueError:
        raise Unreadable(f"its times cannot be in {unit!r}; check the column and units=") from None


def fit_clock(seconds: NDArray[np.float64], lines: Sequence[int]) -> Sampling:
    """The steady clock that rounded or jittery times were read from, and where it jumps."""
    _refuse_broken(seconds, lines)
    steps = np.diff(seconds)
    # The mean, since the median of rounded steps is itself rounded.
    typical = steps[steps < 2.5 * np.median(steps[steps > 0])].mean()
    firsts = np.r_[0, np.flatnonzero(steps > JUMP_STEPS * typical) + 1]
    if firsts.size > seconds.size / 2 or not steps[steps <= JUMP_STEPS * typical].any():
        raise Unreadable(
            "its clock is too coarse to tell the samples apart; pass time=False and rate= in Hz"
        )

    # Least squares, with one period for all the runs between jumps and an offset for each.
    sizes = np.diff(firsts, append=seconds.size)
    elapsed = seconds - seconds[0]
    mid_times, mid_rows = np.add.reduceat(elapsed, firsts) / sizes, firsts + (sizes - 1) / 2
    elapsed -= np.repeat(mid_times, sizes)
    rows = np.arange(seconds.size) - np.repeat(mid_rows, sizes)
    rate = float(np.sum(rows * rows) / np.sum(rows * elapsed))
    drift = abs(elapsed * rate - rows)
    if drift[worst := int(np.argmax(drift))] > 1:
        raise Unreadable(
            f"line {lines[worst]}: the clock is {drift[worst] / rate:.3g} s off a steady "
            f"{rate:g} Hz; resample it evenly, or pass time=False and rate= to ignore the clock"
        )
    rate = _roundest(rate, min(drift[worst], 0.25) / sizes.max())

    lost = np.diff(mid_times * rate - mid_rows).cumsum().round()
    if lost.size and lost[-1] > _MAX_MISSING_SAMPLES:
        row = int(np.argmax(steps)) + 1
        raise Unreadable(
            f"line {lines[row]}: the clock jumps by {steps[row - 1]:g} s; split the file there, "
            "or pass time=False and rate= to ignore the clock"
        )
    missing = np.diff(lost, prepend=0)
    jumps = [Jump(int(row), int(n)) for row, n in zip(firsts[1:], missing, strict=True) if n > 0]
    return Sampling(rate, seconds.size, float(seconds[0]), jumps=jumps)


def _refuse_broken(seconds: NDArray[np.float64], lines: Sequence[int]) -> None:
    ignore = "or pass time=False and rate= to ignore the clock"
    if (unknown := np.flatnonzero(~np.isfinite(seconds))).size:
        raise Unreadable(f"line {lines[unknown[0]]}: has no time; correct the file, {ignore}")
    if (back := np.flatnonzero(np.diff(seconds) < 0)).size:
        row = back[0] + 1
        raise Unreadable(
            f"line {lines[row]}: the clock goes back by {seconds[row - 1] - seconds[row]:g} s; "
            f"split the file there, {ignore}"
        )
    if seconds[-1] == seconds[0]:
        raise Unreadable(f"its clock stands still; choose another column with time=, {ignore}")


def _roundest(rate: float, tolerance: float) -> float:
    """The rate with the fewest digits that the clock cannot tell from the fitted one."""
    candidates = [float(f"{rate:.{digits}g}") for digits in range(1, 11)]
    return next((near for near in candidates if abs(near / rate - 1) <= tolerance), candidates[-1])
