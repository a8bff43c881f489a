"""A stride cube from files or from a DataFrame."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

import pandas as pd
import xarray as xr

from xgait.core import checks
from xgait.core.progress import is_shown
from xgait.core.status import warn
from xgait.io.cohorts.cohort import some
from xgait.io.cohorts.files import Paths
from xgait.io.cohorts.intake import Intake
from xgait.io.cohorts.options import check_units, text_format
from xgait.io.cohorts.pattern import compile_pattern
from xgait.io.cohorts.shape import check_shape, inner_labels
from xgait.io.cohorts.subjects import Subjects
from xgait.io.cohorts.trial_reader import TrialReader
from xgait.io.tables.formats import selection


def read_strides(
    paths: Paths | pd.DataFrame,
    *,
    pattern: str | re.Pattern[str] | None = None,
    columns: Mapping[str, str | int] | Sequence[str] | str | int | None = None,
    dims: Mapping[str, str | int] | Sequence[str] | str | None = None,
    across: str | None = None,
    order: str | int | Literal[False] | None = None,
    sheet: str | int | None = None,
    variable: str | None = None,
    units: str | Mapping[str, str] | None = None,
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
    """Read stride series from text, Excel, MATLAB or Parquet files into a labelled cube.

    Labels can stand in the files' names (``pattern``), in the names of sheets or arrays (``sheet``,
    ``variable``), in columns (``dims``) and in headers (``across``), in any combination.

    The encoding, delimiter, decimal mark, title rows and header are worked out for each file. Where
    a file can be read in two ways, the error names the line and the argument that settles it.

    Parameters
    ----------
    paths
        A file, a folder, a glob or an fsspec URL, or a list of them; or a DataFrame. The wildcards
        are ``*``, ``**`` and ``?``; brackets are text. Hidden files in a folder are passed over.
    pattern
        The files' names, with a field for each dimension: ``"{subject}_{condition}.csv"``, or
        ``"{subject}/{trial}.csv"`` for folders. ``{trial:d}`` matches only digits, ``{}`` matches
        text that is no label, and fields nest: ``"{subject:{group}{:d}}.ts"`` reads ``als12.ts``
        as subject ``als12`` of group ``als``. A compiled regular expression with named groups
        works too. Files of a folder or glob that do not match are left out with a warning.
        Without a pattern, each file's stem labels a ``subject``, unless the files hold that label
        themselves, or ``paths`` is one file that holds labels of its own.
    columns
        Variable names, each with its header or its position from 0. Headers match in any case and
        without their unit; row names, as R and pandas write them, have no position. One header or
        position is ``stride_time``, and a list of headers keeps their names. With None, a lone
        series, by itself or after a rising counter or clock, is ``stride_time``, and several
        columns of numbers are named after their headers. A file of one row is a lone series.
    dims
        The label columns of a long table, which has a row for each stride: their headers, or
        names for the dimensions with a header or position each, as in ``{"subject": "ID"}``.
    across
        The dimension that the columns of a wide table form, labelled by their headers, or by
        the names in ``columns``. The variable is ``stride_time``, or ``value`` if the headers
        state a length or a speed. With ``"stride"``, each row is a series, labelled by ``dims``.
    order
        The header or position of the stride numbers, or of a clock. Each series is sorted by it,
        a skipped stride number is a gap, and a repeated one is an error. None looks for a header
        such as ``stride`` or ``Nr``, and else checks a first column that counts or rises. False
        takes the rows as they stand, even if a column shows that they mix feet, trials or people.
    sheet
        A workbook's sheet, by name or position, or a pattern such as ``"{condition}"``.
    variable
        A MATLAB array, such as ``"data.trial.SI"``, or a pattern such as ``"SPD{speed}TR{trial}"``.
    units
        The unit of all variables, or of each by name. A file that states its own, as in
        ``Dauer (ms)``, is converted to it, and any other is taken to be in it. With None, files
        that differ are converted to whichever of their units is nearest to SI, and a variable
        has no unit if no file states one.
    coords
        Labels, or headers of a long table, that only describe another label, such as
        ``{"age": "subject"}``. Each becomes a coordinate on that dimension rather than a dimension
        of its own. It holds numbers if every entry is one.
    subjects
        A table with a header and a row for each subject, as a path or a DataFrame. Its labels
        stand in the column ``subject``, or else in the first, and match as written. Each other
        column becomes a coordinate, named in lower case and without its unit. A subject with no
        row or with two is an error, and a row with no strides gives a warning.
    missing
        Numbers or words that mark a missing value, such as 9999, besides empty cells, ``NA``,
        ``NaN`` and the like. A missing value inside a series is a gap. A counter or clock may
        pass through such a number.
    exclude
        Names or globs of files to leave out.
    delimiter
        The character between cells; ``" "`` is any run of spaces and tabs.
    decimal
        The decimal mark. The other of the two then separates thousands.
    encoding
        The encoding of files that have no byte-order mark.
    header
        Whether the first row, after ``skip_rows``, is a header. It is needed only where headers
        could be data, as in a wide table headed 0.8, 1.0 and 1.2.
    skip_rows, skip_footer
        How many lines to pass over at the top, and at the end of the table.
    empty_rows
        Whether an empty row among the data is nothing (``"skip"``) or a missing stride
        (``"gap"``). None skips it, and warns if it is just how a missing stride would be written.
    storage_options
        Passed to fsspec for URLs, and never recorded.
    progress
        Whether to show a bar. None shows one for long reads in a terminal or a notebook.

    Returns
    -------
    xarray.Dataset
        With a dimension for each label, and ``stride``, padded with NaN. Labels are text as written
        (``"007"``), in natural order (S2 before S10). A combination without a series is empty.

    Raises
    ------
    ValueError
        Listing every file that cannot be read. A file may have up to 64 MiB, and the cube up to
        10⁹ values (8 GB).

    Examples
    --------
    >>> import pathlib, tempfile, xgait
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "S10_walk.csv").write_text("Nr;Dauer (ms)\\n1;1052\\n2;987")
    ...     _ = pathlib.Path(folder, "S2_walk.csv").write_text("time (s)\\n1.1\\n1.2\\n1.15")
    ...     cube = xgait.read_strides(folder, pattern="{subject}_{condition}.csv")
    >>> cube.stride_time.sel(condition="walk").to_pandas()
    stride       0      1     2
    subject
    S2       1.100  1.200  1.15
    S10      1.052  0.987   NaN

    A long table, whose rows are out of order:

    >>> import pandas
    >>> rows = [("007", 2, 1.2, "old"), ("007", 1, 1.1, "old"), ("012", 1, 0.9, "young")]
    >>> long = pandas.DataFrame(rows, columns=["subject", "stride", "time (s)", "group"])
    >>> cube = xgait.read_strides(long, dims="subject", coords={"group": "subject"})
    >>> cube.stride_time.sel(subject="007").values, cube.group.values.tolist()
    (array([1.1, 1.2]), ['old', 'young'])
    """
    select = selection(sheet, variable)
    in_names = [] if pattern is None else compile_pattern(pattern).fields
    inner = inner_labels(in_names, select.fields, dims, across)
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
    is_shown(progress)  # refuses a bad value
    intake = Intake(paths, pattern, inner, exclude, storage_options)
    shape = check_shape(intake.fields, inner, columns, dims, across, order, coords)
    form = replace(form, labels=tuple(shape.labels.values()), across=across)
    intake.plan(shape.inner, "stride", shape.coords, subjects, form)

    frame = intake.frame(form, select) if isinstance(paths, pd.DataFrame) else None
    reader = TrialReader(intake, shape, form, select, frame)
    cube = intake.read(reader.trials, units, progress)
    for doubt in (*reader.doubts(), *_near_twins(cube, shape.labels)):
        warn(doubt)

    arguments = {"columns": shape.columns, "dims": dims, "across": across, "order": order}
    arguments |= {"sheet": sheet, "variable": variable, "units": units}
    return intake.finish(cube, "read_strides", arguments | writing)


def _near_twins(cube: xr.Dataset, fields: Iterable[str]) -> Iterator[str]:
    """Warnings of labels that nearly agree, since a slip in typing splits a series in two."""
    for field in fields:
        spellings = defaultdict(list)
        for label in cube.indexes.get(field, ()):
            visible = "".join(filter(str.isprintable, unicodedata.normalize("NFKC", label)))
            spellings[visible.casefold().strip(".,;:")].append(label)
        if twins := [checks.listed(same) for same in spellings.values() if len(same) > 1]:
            yield f"{field} has labels that look alike, but are kept apart: {some(twins)}"
