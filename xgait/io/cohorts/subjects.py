"""Joining a table of subjects onto a cube, as coordinates."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks
from xgait.core.status import warn
from xgait.io.cohorts.cohort import some
from xgait.io.cohorts.files import find_files
from xgait.io.cohorts.label_columns import PERSON, as_label, as_words, has_codes
from xgait.io.cohorts.subject_file import parse_subjects
from xgait.io.tables.cells import Notation
from xgait.io.tables.frames import frame_table
from xgait.io.tables.headers import parse_header
from xgait.io.tables.table import Table, Unreadable
from xgait.io.tables.text import TextFormat

Subjects: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def read_subjects(
    subjects: Subjects,
    dims: Sequence[str],
    form: TextFormat,
    storage_options: Mapping[str, Any] | None,
) -> xr.Dataset:
    """The columns of a subject table, as coordinates along the one of ``dims`` that it labels."""
    if not isinstance(subjects, str | os.PathLike | pd.DataFrame):
        raise TypeError(f"subjects must be a path or a DataFrame, not {type(subjects).__name__}")
    place = "subjects="
    try:
        if isinstance(subjects, pd.DataFrame):
            # An index that was set or read holds the labels, even if it has no name.
            has_labels = subjects.index.names == [None] and subjects.index.dtype.kind == "O"
            table = frame_table(subjects.rename_axis("") if has_labels else subjects)
            return _coordinates(table, dims, form.notation, typed=True)
        file, *others = find_files(subjects, storage_options=storage_options)
        if others:
            raise Unreadable(f"stands for {1 + len(others)} files; name one")
        place = f"subjects= ({file.path})"
        table = parse_subjects(file.read(), form.encoding)
        return _coordinates(table, dims, form.notation, typed=False)
    except Unreadable as fault:
        raise ValueError(f"{place}: {fault}") from None


def join_subjects(cube: xr.Dataset, subjects: xr.Dataset) -> xr.Dataset:
    """The cube with the coordinates of its own subjects, every one of whom must have a row."""
    (dim,) = subjects.dims
    labels, listed = cube.indexes[dim], subjects.indexes[dim]
    absent, unused = (list(a[~a.isin(b)]) for a, b in ((labels, listed), (listed, labels)))
    if absent:
        raise ValueError(
            f"subjects= has no row for {some(list(map(repr, absent)))}"
            + (f", and its rows {some(list(map(repr, unused)))} match nobody" if unused else "")
            + "; labels match as written, so correct them, add the rows, or pass exclude="
        )
    joined = subjects.sel({dim: labels}).drop_vars([dim])
    for name in set(joined.coords) & {*cube.variables, *cube.dims}:
        if name not in cube.coords or not cube[name].variable.equals(joined[name].variable):
            raise ValueError(
                f"subjects= has a column {name!r} that differs from the cube's own {name!r}; "
                "rename or drop one of the two"
            )
    if unused:
        warn(f"subjects= has rows without any data: {some(unused)}")
    return cube.assign_coords(joined.coords)


def _coordinates(table: Table, dims: Sequence[str], notation: Notation, typed: bool) -> xr.Dataset:
    headers = [parse_header(column.header) for column in table.columns]
    names = [header.name for header in headers]
    dim, key = _key_column(names, dims)
    labels = [as_label(cell) for cell in table.columns[key].cells]
    # Row numbers would match numbered subjects, and perhaps the wrong ones.
    if not names[key] and all(map(str.isdecimal, labels)) and not has_codes(labels):
        raise Unreadable(f"column {key} may number the rows; head the column of labels {dim!r}")
    if "" in labels:
        line = table.lines[labels.index("")]
        raise Unreadable(f"line {line} has no {dim} in {table.describe(key)}; correct or delete it")
    if repeated := [repr(label) for label, count in Counter(labels).items() if count > 1]:
        raise Unreadable(
            f"{table.describe(key)} has {some(repeated)} more than once; keep one row of each"
        )

    coords: dict[str, Any] = {dim: np.array(labels, dtype=object)}
    for at, (name, unit) in enumerate(headers):
        if at == key or (at == 0 and not name):  # row names
            continue
        if not name or name in coords:
            raise Unreadable(f"{table.describe(at)} has no name of its own; give it a header")
        values = _values(table, at, notation, typed)
        if notation.missing_numbers and values.dtype != object:
            as_written = _values(table, at, replace(notation, missing_numbers=()), typed)
            if blanked := np.count_nonzero(np.isnan(values) & ~np.isnan(as_written)):
                warn(
                    f"missing= blanked {blanked} value(s) of {name!r} in subjects=; if they are "
                    "real, add that column afterwards with .assign_coords()"
                )
        stated = {"units": unit} if unit and values.dtype != object else {}
        coords[name] = (dim, values, {"long_name": table.columns[at].header, **stated})
    return xr.Dataset(coords=coords)


def _key_column(names: Sequence[str], dims: Sequence[str]) -> tuple[str, int]:
    """The dimension that a table describes, and the column of its labels."""
    candidates = ["subject"] if "subject" in dims else dims
    for dim in candidates:
        if (name := parse_header(dim).name) in names:
            return dim, names.index(name)
    if "subject" not in dims:
        raise Unreadable(
            f"the cube has no dimension 'subject', and no header names one of "
            f"({checks.listed(dims)}); head the column of labels with its dimension"
        )
    identifying = [at for at, name in enumerate(names) if name == "id" or PERSON.fullmatch(name)]
    return "subject", identifying[0] if identifying and not names[0] else 0


def _values(table: Table, position: int, notation: Notation, typed: bool) -> NDArray[Any]:
    """A column as numbers or as text. The text of a ``typed`` table was meant as text."""
    cells = table.columns[position].cells
    if isinstance(cells, np.ndarray):
        return notation.read(table, position).values
    if typed:
        return as_words(cells, notation)
    kinds = Counter(map(notation.kind, cells))
    if kinds["number"] <= kinds["word"] or has_codes(cells):
        return as_words(cells, notation)
    try:
        return notation.read(table, position).values
    except Unreadable as fault:
        found = str(fault).partition("; if the row is not data")[0]
        raise Unreadable(f"{found}; if the column is text, pass a DataFrame") from None
