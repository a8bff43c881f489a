"""A cube of gait events, such as heel strikes, from files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, Literal

import pandas as pd
import xarray as xr

from xgait.core import checks
from xgait.io.cohorts.cohort import Labels
from xgait.io.cohorts.files import IN_MEMORY, File, Paths
from xgait.io.cohorts.intake import Intake
from xgait.io.cohorts.mixtures import check_pool
from xgait.io.cohorts.options import check_columns, check_dims, check_units, text_format
from xgait.io.cohorts.subjects import Subjects
from xgait.io.recordings.c3d import c3d_events, is_c3d
from xgait.io.recordings.devices import read_large
from xgait.io.recordings.event_table import LONE_EVENTS, EventChoice, Events
from xgait.io.tables.cells import Series
from xgait.io.tables.formats import read_tables, selection
from xgait.io.tables.table import Table, Unreadable

_C3D_LABELS = ("side", "kind")


def read_events(
    paths: Paths | pd.DataFrame,
    *,
    pattern: str | re.Pattern[str] | None = None,
    columns: Mapping[str, str | int] | Sequence[str] | str | int | None = None,
    dims: Mapping[str, str | int] | Sequence[str] | str | None = None,
    pool: Sequence[str | int] | str | int = (),
    events_per_stride: Literal[1, 2] | None = None,
    units: str | Mapping[str, str] | None = None,
    rate: float | None = None,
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
    """Read the times of gait events into a labelled cube, ready for `intervals`.

    It reads the tables that `read_strides` does, and C3D files. The events of C3D files are sorted,
    get the dimensions ``side`` and ``kind``, and share their clock with `read_signals`. The rows of
    a table keep their order, and a missing time is a gap.

    Parameters
    ----------
    paths
        A file, a folder, a glob or an fsspec URL, a list of them, or a DataFrame.
    pattern
        The files' names, with a field for each dimension, as in `read_strides`.
    columns
        The header or position of the times, which become ``event_time``; or several, as in
        `read_strides`. None takes the column headed ``time``, or the only one of numbers or
        times. Times of day count from midnight, and dates from 1970 (in UTC if they have a zone).
    dims
        The columns whose labels tell series apart, such as ``["bout", "side"]`` or
        ``{"side": "LeftRight"}``. A column that seems to tell feet, bouts or kinds of event apart
        is an error unless it is named here; ``dims=()`` says that only feet could differ.
    pool
        The headers or positions of label columns that are meant to change within a series.
    events_per_stride
        1 if each series holds the events of one foot, and 2 if it holds the steps of both. None
        means 1, but refuses events that no side is given for and that come under 0.8 s apart.
        Steps that are slower than that cannot be told from strides, so pass 2 for them.
    units
        The unit of times whose header states none, for all variables or for each by name. Without
        it they are seconds, unless they are over 10 apart, which is an error.
    rate
        Frames per second, for times that count frames or samples. Frame 0 is at 0 s.
    sheet, variable, coords, subjects, missing, exclude, storage_options, progress
        As in `read_strides`.
    delimiter, decimal, encoding, header, skip_rows, skip_footer, empty_rows
        How text is written, as in `read_strides`.

    Returns
    -------
    xarray.Dataset
        Times in seconds along ``event``, padded with NaN, with the coordinate
        ``events_per_stride``.

    Raises
    ------
    ValueError
        Listing every file that cannot be read. The limits are those of `read_strides` for a
        table, and of `read_signals` for a C3D file.

    Examples
    --------
    >>> import pandas as pd, xgait
    >>> table = pd.DataFrame({"side": list("LRLRL"), "time (ms)": [200, 750, 1300, 1800, 2350]})
    >>> strikes = xgait.read_events(table, dims="side").event_time
    >>> strikes.gait.intervals().sel(side="L").values.round(2).tolist()
    [1.1, 1.05]
    """
    select = selection(sheet, variable)
    labelling = None if dims is None else check_dims(dims, ("event", *select.fields))
    inner = (*select.fields, *(labelling or {}))
    intake = Intake(paths, pattern, inner, exclude, storage_options)
    from_c3d = all(is_c3d(file.path) for file in intake.files)
    if from_c3d and any(
        given is not None for given in (columns, dims, units, rate, sheet, variable)
    ):
        raise ValueError(
            "C3D files state their own events; leave out columns=, dims=, units=, rate=, sheet= "
            "and variable=, and select with .sel(side=..., kind=...)"
        )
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
    form = replace(text_format(**writing), labels=tuple((labelling or {}).values()))
    taken = intake.plan(_C3D_LABELS if from_c3d else inner, "event", coords, subjects, form)
    check_units(units)
    if events_per_stride is not None:
        checks.integer("events_per_stride", events_per_stride, 1, 2)
    choice = EventChoice(
        check_columns(
            {LONE_EVENTS: columns} if isinstance(columns, str | Real) else columns,
            (*taken, "events_per_stride"),
        ),
        labelling,
        units,
        None if rate is None else checks.number("rate", rate, 0),
        events_per_stride,
        form.notation,
        check_pool(pool),
    )
    names = list(choice.columns or [LONE_EVENTS])
    if isinstance(units, Mapping) and set(units) - set(names):
        raise ValueError(f"units={units!r} must name variables among {checks.listed(names)}")
    headers = [h for h in (*(choice.columns or {}).values(), *form.labels) if isinstance(h, str)]

    def read_tables_of(file: File) -> Iterator[tuple[Labels, Events]]:
        if is_c3d(file.path):
            raise Unreadable("is a C3D file among tables; read C3D files in a call of their own")
        if file is IN_MEMORY:
            tables: list[tuple[dict[str, str], Table]] = [({}, intake.frame(form, select))]
        else:
            tables = read_tables(file.read(), file.path, form, headers, select)
        for outer, table in tables:
            intake.note_empty_rows(file, table)
            for labels, events in choice.read(table):
                yield outer | labels, events

    def read_file(file: File) -> Iterator[tuple[Labels, dict[str, Series]]]:
        for labels, events in _read_c3d(file, choice) if from_c3d else read_tables_of(file):
            yield labels, {name: Series(times, "s") for name, times in events.items()}

    cube = intake.read(read_file, "s", progress)
    attrs = {"long_name": "number of events in a stride", "units": "1"}
    cube = cube.assign_coords(events_per_stride=((), events_per_stride or 1, attrs))
    arguments: dict[str, Any] = {"pool": choice.pool or None}
    arguments |= {"columns": choice.columns, "dims": labelling, "units": units, "rate": rate}
    arguments |= {"events_per_stride": events_per_stride, "sheet": sheet, "variable": variable}
    return intake.finish(cube, "read_events", arguments | writing)


def _read_c3d(file: File, choice: EventChoice) -> Iterator[tuple[Labels, Events]]:
    events = c3d_events(read_large(file))
    has_sides = any(side.casefold() in ("left", "right") for side, _ in events)
    for labels, times in events.items():
        choice.check_pace(times, one_foot=has_sides)
        yield dict(zip(_C3D_LABELS, labels, strict=True)), {LONE_EVENTS: times}
