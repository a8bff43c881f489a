"""Recordings side by side on one clock, in memory or as a task for each file."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from xgait.core.conversion import convert
from xgait.io.cohorts.cohort import Labels
from xgait.io.cohorts.cube import refuse_oversize
from xgait.io.recordings.recording import Recording, Samples
from xgait.io.recordings.sampling import Sampling
from xgait.io.tables.table import Unreadable

# How far, in samples, the shared clock may put a sample from where its own file has it.
_MAX_SHIFT = 0.25
_MAX_LEAD_SECONDS = 600.0


@dataclass(frozen=True)
class Batch:
    """The trials of one file, and a function that gives their samples in the same order."""

    trials: Sequence[tuple[Labels, Recording]]
    fetch: Callable[[], list[Samples]]


@dataclass
class SharedClock:
    """The clock of the first recording, which every other has to fit."""

    keeps_starts: bool
    _first: tuple[str, Sampling] | None = field(default=None, init=False)

    def admit(self, name: str, sampling: Sampling) -> None:
        self._first = self._first or (name, sampling)
        other, first = self._first
        if abs(sampling.rate / first.rate - 1) * sampling.length > _MAX_SHIFT:
            raise Unreadable(
                f"is sampled at {sampling.rate:.9g} Hz, but {other} at {first.rate:.9g} Hz; read "
                "each rate in a call of its own, or pass rate= if they are meant to be the same"
            )
        lead = self.start(sampling) - self.start(first)
        between_samples = abs(math.remainder(lead * first.rate, 1)) > _MAX_SHIFT
        if between_samples or abs(lead) > _MAX_LEAD_SECONDS:
            raise Unreadable(
                f"starts at {sampling.start:.12g} s and {other} at {first.start:.12g} s, so their "
                "samples do not line up; pass origin='first_sample' to start each at 0 s"
            )

    def start(self, sampling: Sampling) -> float:
        return sampling.start if self.keeps_starts else 0.0

    def axis(self, samplings: Sequence[Sampling]) -> tuple[float, float, list[int]]:
        """The rate, the earliest start, and the sample at which each recording starts."""
        rate, starts = samplings[0].rate, list(map(self.start, samplings))
        leads = [round((start - starts[0]) * rate) for start in starts]
        earliest = min(leads)
        return rate, starts[leads.index(earliest)], [lead - earliest for lead in leads]


def fill_signals(
    outline: xr.Dataset, batches: Sequence[Batch], clock: SharedClock, lazy: bool
) -> xr.Dataset:
    """The cube for an ``outline``, which has its labels, variables and units but no samples."""
    dims = [str(dim) for dim in next(iter(outline.data_vars.values())).dims if dim != "time"]
    shape = tuple(outline.sizes[dim] for dim in dims)
    trials = [trial for batch in batches for trial in batch.trials]
    places = [tuple(outline.indexes[d].get_loc(labels[d]) for d in dims) for labels, _ in trials]
    samplings = [recording.sampling for _, recording in trials]
    rate, start, leads = clock.axis(samplings)
    length = max(lead + own.length for lead, own in zip(leads, samplings, strict=True))
    if not lazy:
        refuse_oversize(
            {**outline.sizes, "time": length, "variables": len(outline)},
            "pass lazy=True, or read fewer files or columns",
        )

    units = {str(name): array.attrs.get("units") for name, array in outline.items()}
    rows = [
        partial(_row, recording, lead, length, units)
        for (_, recording), lead in zip(trials, leads, strict=True)
    ]
    fill = _fill_lazily if lazy else _fill
    cubes = fill(batches, dict(zip(places, rows, strict=True)), list(units), (*shape, length))

    first = start * rate  # whole samples where they can be, so that 0.44 + 0.63 is 1.07
    first = round(first) if abs(first - round(first)) < 1e-6 else first
    coords: dict[Any, Any] = {
        **outline.coords,
        "time": ("time", (first + np.arange(length)) / rate, {"long_name": "time", "units": "s"}),
        **_origins(samplings, places, dims, shape, clock),
    }
    variables = {name: ((*dims, "time"), cube, outline[name].attrs) for name, cube in cubes.items()}
    return xr.Dataset(variables, coords)


Place = tuple[int, ...]
Row = Callable[[Samples, str], NDArray[np.float64]]


def _row(
    recording: Recording,
    lead: int,
    length: int,
    units: Mapping[str, str | None],
    samples: Samples,
    name: str,
) -> NDArray[np.float64]:
    """One signal in the cube's unit, padded to the cube's clock."""
    values, unit, target = samples[name], recording.units[name], units[name]
    row = np.full(length, np.nan)
    row[lead : lead + values.size] = convert(values, unit, target) if unit and target else values
    return row


def _fill(
    batches: Sequence[Batch], rows: Mapping[Place, Row], names: Sequence[str], shape: Place
) -> dict[str, Any]:
    cubes = {name: np.full(shape, np.nan) for name in names}
    fetched = (samples for batch in batches for samples in batch.fetch())
    for (place, row), samples in zip(rows.items(), fetched, strict=True):
        for name in names:
            cubes[name][place] = row(samples, name)
    return cubes


def _fill_lazily(
    batches: Sequence[Batch], rows: Mapping[Place, Row], names: Sequence[str], shape: Place
) -> dict[str, Any]:
    import dask
    import dask.array as da

    fetched = []
    for batch in batches:
        task = dask.delayed(batch.fetch, pure=False)()
        fetched += [task[at] for at in range(len(batch.trials))]
    samples = dict(zip(rows, fetched, strict=True))

    def block(place: Place, name: str) -> Any:
        if len(place) < len(shape) - 1:
            return da.stack([block((*place, at), name) for at in range(shape[len(place)])])
        if place not in rows:
            return da.full(shape[-1], np.nan, chunks=-1)
        row = dask.delayed(rows[place], pure=False)(samples[place], name)
        return da.from_delayed(row, shape[-1:], np.float64)

    return {name: block((), name) for name in names}


def _origins(
    samplings: Sequence[Sampling],
    places: Sequence[Place],
    dims: Sequence[str],
    shape: Place,
    clock: SharedClock,
) -> dict[str, Any]:
    """What 0 s stands for in each trial, where the clock no longer tells."""
    dates, starts = np.full(shape, np.datetime64("NaT", "ns")), np.full(shape, np.nan)
    for place, sampling in zip(places, samplings, strict=True):
        dates[place], starts[place] = sampling.date, sampling.start
    coords: dict[str, Any] = {}
    if not np.isnat(dates).all():
        coords["start_date"] = (dims, dates, {"long_name": "date of the first sample"})
    if not clock.keeps_starts:
        attrs = {"long_name": "time of the first sample in its file", "units": "s"}
        coords["time_offset"] = (dims, starts, attrs)
    return coords
