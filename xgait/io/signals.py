"""A signal cube from the files of sensors, force plates and cameras."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from xgait.core import checks
from xgait.core.status import warn
from xgait.io.cohorts.cohort import Labels, some
from xgait.io.cohorts.files import IN_MEMORY, File, Paths
from xgait.io.cohorts.intake import Intake
from xgait.io.cohorts.mixtures import check_pool
from xgait.io.cohorts.options import check_column, check_columns, check_units, text_format
from xgait.io.cohorts.subjects import Subjects
from xgait.io.recordings.devices import open_sources
from xgait.io.recordings.recording import LONE_SIGNAL, Recording, Samples, SignalChoice
from xgait.io.recordings.signal_cube import Batch, SharedClock, fill_signals
from xgait.io.recordings.source import Source
from xgait.io.stores.secrets import hiding
from xgait.io.tables.cells import Notation, Series
from xgait.io.tables.formats import selection
from xgait.io.tables.table import Unreadable


def read_signals(
    paths: Paths | pd.DataFrame,
    *,
    pattern: str | re.Pattern[str] | None = None,
    columns: Mapping[str, str | int] | Sequence[str] | str | int | None = None,
    time: str | int | Literal[False] | None = None,
    rate: float | None = None,
    pool: Sequence[str | int] | str | int = (),
    origin: Literal["file", "first_sample"] = "file",
    units: str | Mapping[str, str] | None = None,
    lazy: bool = False,
    sheet: str | int | None = None,
    variable: str | None = None,
    coords: Mapping[str, str] | None = None,
    subjects: Subjects | None = None,
    missing: float | str | Iterable[float | str] = (),
    exclude: str | Iterable[str] = (),
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    skip_footer: int = 0,
    empty_rows: Literal["skip", "gap"] | None = None,
    storage_options: Mapping[str, Any] | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Read sampled signals into a labelled cube with one steady clock.

    Besides the formats of `read_strides`, it reads C3D, WFDB records (pass the ``.hea`` files) and
    the CSV exports of GENEActiv and Xsens DOT sensors. The sampling rate comes from the format,
    from a column of times or from ``rate``, and is never assumed. Files must share it.

    Parameters
    ----------
    paths
        A file, a folder, a glob or an fsspec URL, a list of them, or a DataFrame.
    pattern
        The files' names, with a field for each dimension, as in `read_strides`.
    columns
        Variable names, each with its header or its position from 0. Headers alone keep their
        names, and a position alone is ``signal``. None takes every column of numbers but the
        clock. A C3D file has its analog channels, such as ``Force.Fz1``, and three columns for
        each point, such as ``LHEE_z``; a call reads those of one rate. GENEActiv's columns are
        ``x``, ``y``, ``z``, ``light``, ``button`` and ``temperature``.
    time
        The header or position of the clock: numbers, times of day, or dates that begin with the
        year. None takes a column headed ``time`` or ``timestamp``, and False ignores any clock.
        Times may be rounded, or jitter by up to a sample. Where they jump forward, missing samples
        are put in, with a warning; times that go back are an error.
    rate
        Samples per second. Where a file has a rate of its own, this one replaces it, provided that
        they agree within 1 %.
    pool
        The headers or positions of label columns that are meant to change within a recording. A
        table holds one recording, so a column that tells people or feet apart is otherwise an
        error, as is one that tells trials apart unless a clock rises through them.
    origin
        ``"file"`` keeps each file's own times, which its events count by, and pads the files that
        start later, by up to 10 minutes, with NaN. ``"first_sample"`` starts each at 0 s, and keeps
        its own start in the coordinate ``time_offset``. Dates always count from the first sample,
        which the coordinate ``start_date`` holds (in UTC if the dates have a time zone). Events
        must carry the same two coordinates before `resample_strides` or `retime` takes them.
    units
        The unit of all signals, or of each by name, as in `read_strides`. The entry ``"time"`` is
        for a clock that states no unit; ``"samples"`` makes it a counter. Without it, such a clock
        is in seconds if that gives 8 to 2,500 Hz, and an error otherwise.
    lazy
        Whether to return dask arrays, with a task for each file and a chunk for each series. Each
        file is still opened at the call, to find its length: of long text, the lines are counted
        and only the clock is parsed; of WFDB, the header is read; other formats are read and let
        go. A fault among the samples may then show only on computing.
    sheet, variable, coords, subjects, missing, exclude, storage_options, progress
        As in `read_strides`.
    delimiter, decimal, encoding, header, skip_rows, skip_footer, empty_rows
        How text is written, as in `read_strides`.

    Returns
    -------
    xarray.Dataset
        With the dimensions of the labels and ``time``, in seconds, padded with NaN.

    Raises
    ------
    ValueError
        Listing every file that cannot be read. A file may have up to 4 GiB (a day of three axes at
        100 Hz is about 0.5), and a cube that is not lazy up to 10⁹ values (8 GB).

    Examples
    --------
    >>> import pandas as pd, xgait
    >>> table = pd.DataFrame({"Time (ms)": [0, 17, 33, 50], "Force (N)": [0, 80, 420, 690]})
    >>> force = xgait.read_signals(table).force
    >>> force.units, force.time.values.round(3).tolist()
    ('N', [0.0, 0.017, 0.033, 0.05])
    """
    select = selection(sheet, variable)
    writing = {
        "missing": missing,
        "delimiter": delimiter,
        "decimal": decimal,
        "encoding": encoding,
        "header": header,
        "skip_rows": skip_rows,
        "skip_footer": skip_footer,
        "empty_rows": empty_rows,
    }
    form = text_format(**writing)
    check_units(units)
    intake = Intake(paths, pattern, select.fields, exclude, storage_options)
    taken = intake.plan(select.fields, "time", coords, subjects, form)
    time_unit = units.get("time") if isinstance(units, Mapping) else None
    choice = SignalChoice(
        check_columns(_named(columns), (*taken, "start_date", "time_offset")),
        time if time is None or time is False else check_column("time", time),
        time_unit,
        None if rate is None else checks.number("rate", rate, 0),
        form.notation,
        taken,
        check_pool(pool),
    )
    clock = SharedClock(checks.choice("origin", origin, ("file", "first_sample")) == "file")
    lazy = checks.flag("lazy", lazy) and not isinstance(paths, pd.DataFrame)
    headers = [h for h in (*(choice.columns or {}).values(), time) if isinstance(h, str)]
    batches, jumps = [], []

    def read_file(file: File) -> Iterator[tuple[Labels, dict[str, Series]]]:
        name, trials, samples = intake.name(file), [], []
        if file is IN_MEMORY:
            sources: list[tuple[Labels, Source]] = [({}, Source.of(intake.frame(form, select)))]
        else:
            sources = open_sources(file, form, headers, select)
        for labels, source in sources:
            recording, own_samples = choice.read(source, lazy=lazy)
            clock.admit(name, sampling := recording.sampling)
            intake.note_empty_rows(file, source.preview)
            if sampling.jumps:
                seconds = (sampling.length - sampling.rows) / sampling.rate
                after = sampling.jumps[0].row / sampling.rate
                jumps.append(f"{name} ({seconds:.3g} s in all, first after {after:g} s)")
            trials.append(({**intake.labels(file), **labels}, recording))
            samples.append(own_samples)
            # The cohort settles labels and units. The samples join it once the clock is known.
            yield labels, {v: Series(np.empty(0), unit) for v, unit in recording.units.items()}
        recordings = [recording for _, recording in trials]
        reopen = partial(open_sources, file, form, headers, select)
        again = partial(_read_again, reopen, name, recordings, form.notation, intake.secrets)
        batches.append(Batch(trials, again if lazy else samples.copy))

    signal_units = units
    if isinstance(units, Mapping):
        signal_units = {name: unit for name, unit in units.items() if name != "time"}
    cube = fill_signals(intake.read(read_file, signal_units, progress), batches, clock, lazy)
    if jumps:
        warn(f"the clock jumps forward in {some(jumps)}; the samples that it passes over are NaN")
    arguments: dict[str, Any] = {"pool": choice.pool or None}
    arguments |= {"columns": choice.columns, "time": time, "rate": rate, "origin": origin}
    arguments |= {"units": units, "sheet": sheet, "variable": variable}
    return intake.finish(cube, "read_signals", arguments | writing)


def _named(columns: Any) -> Any:
    """One column, which for `read_strides` would be the stride time."""
    if isinstance(columns, Real):
        return {LONE_SIGNAL: columns}
    return [columns] if isinstance(columns, str) else columns


def _read_again(
    reopen: Callable[[], list[tuple[Labels, Source]]],
    name: str,
    recordings: Sequence[Recording],
    notation: Notation,
    secrets: Any,
) -> list[Samples]:
    """The task of a lazy read."""
    with hiding(secrets):
        try:
            return [
                recording.samples(source.load(recording.positions.values()), notation)
                for recording, (_, source) in zip(recordings, reopen(), strict=True)
            ]
        except Unreadable as fault:
            raise ValueError(f"cannot read {name}: {fault}") from None
