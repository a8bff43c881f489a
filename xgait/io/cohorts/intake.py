"""What the readers have in common: files first, and a history last."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
import xarray as xr

from xgait.core import provenance
from xgait.core.status import warn
from xgait.io.cohorts.cohort import Cohort, Labels, some
from xgait.io.cohorts.files import IN_MEMORY, File, Paths, find_files
from xgait.io.cohorts.label_columns import as_descriptions
from xgait.io.cohorts.options import as_list, check_coords
from xgait.io.cohorts.pattern import ANY_NAME, compile_pattern
from xgait.io.cohorts.subjects import Subjects, join_subjects, read_subjects
from xgait.io.stores.secrets import hiding, secrets_in
from xgait.io.tables.cells import Series
from xgait.io.tables.formats import Selection, frame_table
from xgait.io.tables.table import Table
from xgait.io.tables.text import TextFormat


class Intake:
    """The files of one call. ``inner`` names the labels that the caller takes from inside them."""

    def __init__(
        self,
        paths: Paths | pd.DataFrame,
        pattern: str | re.Pattern[str] | None,
        inner: Sequence[str],
        exclude: str | Iterable[str],
        storage_options: Mapping[str, Any] | None,
    ) -> None:
        if isinstance(paths, Iterator):
            paths = list(paths)
        self._paths, self._pattern, self._storage_options = paths, pattern, storage_options
        self._names = compile_pattern(pattern)
        self._doubtful: list[str] = []
        self.secrets = secrets_in([paths, storage_options])
        if isinstance(paths, pd.DataFrame):
            self.files, self._names = [IN_MEMORY], ANY_NAME
            return
        with hiding(self.secrets):
            self.files = find_files(
                paths,
                depth=self._names.depth,
                exclude=as_list("exclude", exclude, str),
                storage_options=storage_options,
            )
        alone = isinstance(paths, str | os.PathLike) and self.files[0].named
        if pattern is None and ("subject" in map(str.casefold, inner) or (inner and alone)):
            self._names = ANY_NAME

    @property
    def fields(self) -> Sequence[str]:
        """The labels that the files' names give."""
        return self._names.fields

    def plan(
        self,
        inner: Sequence[str],
        dim: str,
        coords: Mapping[str, str] | None,
        subjects: Subjects | None,
        form: TextFormat,
    ) -> tuple[str, ...]:
        """Settle the dimensions, and return the names that no variable can have."""
        fields = (*self.fields, *inner)
        taken = (dim, *fields)
        if twice := [name for name in fields if taken.count(name) > 1]:
            raise ValueError(f"two dimensions would be named {twice[0]!r}; rename one of them")
        self._coords, self._subjects = check_coords(coords, fields), None
        if subjects is not None:  # now, so that a fault in it does not waste a long read
            dims = [field for field in fields if field not in self._coords]
            with hiding(secrets_in([subjects, self._storage_options])):
                self._subjects = read_subjects(subjects, dims, form, self._storage_options)
        self._notation = form.notation
        self._cohort = Cohort(self.files, self._names, self._coords, dim, inner)
        return taken

    def read(
        self,
        read_trials: Callable[[File], Iterable[tuple[Labels, dict[str, Series]]]],
        units: str | Mapping[str, str] | None,
        progress: bool | None,
    ) -> xr.Dataset:
        with hiding(self.secrets):
            self._cohort.read_many(read_trials, progress)
            return self._cohort.dataset(units)

    def frame(self, form: TextFormat, select: Selection) -> Table:
        """The table of a DataFrame, which has no name, sheets or lines to choose by."""
        given = {"pattern": self._pattern, "sheet": select.sheet, "variable": select.variable}
        given |= {"header": form.header}
        given |= {"skip_rows": form.skip_rows or None, "skip_footer": form.skip_footer or None}
        for name, value in given.items():
            if value is not None:
                raise ValueError(f"{name}={value!r} is for files; leave it out for a DataFrame")
        return frame_table(self._paths)

    def name(self, file: File) -> str:
        return self._cohort.name(file)

    def labels(self, file: File) -> Labels:
        return self._names.labels(file.path) or {}

    def note_empty_rows(self, file: File, table: Table, part: str = "") -> None:
        if table.doubtful_lines:
            self._doubtful.append(f"{self.name(file)} ({part}line {table.doubtful_lines[0]})")

    def finish(self, cube: xr.Dataset, reader: str, arguments: Mapping[str, Any]) -> xr.Dataset:
        """The cube with its subjects and a history, without the paths that could name patients."""
        for name, dim in self._coords.items():
            described = as_descriptions(cube[name].values.tolist(), self._notation)
            cube = cube.assign_coords({name: (dim, described)})
        if self._subjects is not None:
            cube = join_subjects(cube, self._subjects)
        if self._doubtful:
            warn(
                f"skipped empty rows that could be missing values in {some(self._doubtful)}; "
                "pass empty_rows='gap' if they are, or empty_rows='skip' if not"
            )
        recorded = {"pattern": self._pattern, "coords": self._coords, **arguments}
        history = provenance.history(reader, recorded)
        stamped = {name: array.assign_attrs(history=history) for name, array in cube.items()}
        return cube.assign(stamped).assign_attrs(history=history)
