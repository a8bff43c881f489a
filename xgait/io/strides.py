"""A stride cube from files of delimited text."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, Literal

import xarray as xr

from xgait.core import provenance
from xgait.io.cells import Series
from xgait.io.cohort import Cohort, some
from xgait.io.columns import choose_series
from xgait.io.files import File, Paths, find_files
from xgait.io.options import as_list, check_columns, check_coords, check_units, text_format
from xgait.io.pattern import compile_pattern
from xgait.io.text import parse_text


def read_strides(
    paths: Paths,
    *,
    pattern: str | re.Pattern[str] | None = None,
    columns: Mapping[str, str | int] | Sequence[str] | str | int | None = None,
    units: str | Mapping[str, str] | None = None,
    coords: Mapping[str, str] | None = None,
    missing: float | str | Iterable[float | str] = (),
    exclude: str | Iterable[str] = (),
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    skip_rows: int | None = None,
    skip_footer: int = 0,
    empty_rows: Literal["skip", "gap"] | None = None,
    storage_options: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """Read files of delimited text, one for each trial, into a labelled cube.

    The encoding, delimiter, decimal mark, title rows and header are worked out for each file. Where
    a file can be read in two ways, the error names the line and the argument that settles it.

    Parameters
    ----------
    paths
        A file, a folder, a glob or an fsspec URL, or a list of them. The wildcards are ``*``,
        ``**`` and ``?``; brackets are text. Hidden files in a folder are passed over.
    pattern
        The files' names, with a field for each dimension: ``"{subject}_{condition}.csv"``, or
        ``"{subject}/{trial}.csv"`` for folders. ``{trial:d}`` matches only digits, ``{}`` matches
        text that is no label, and fields nest: ``"{subject:{group}{:d}}.ts"`` reads ``als12.ts``
        as subject ``als12`` of group ``als``. A compiled regular expression with named groups
        works too. Files of a folder or glob that do not match are left out with a warning.
        Without a pattern, each file's stem labels a ``subject``.
    columns
        Variable names, each with its header or its position from 0. Headers match in any case and
        without their unit; row names, as R and pandas write them, have no position. One header or
        position is ``stride_time``, and a list of headers keeps their names. With None, a lone
        series, by itself or after a rising counter or clock, is ``stride_time``, and several
        columns of numbers are named after their headers.
    units
        The unit of all variables, or of each by name. A file that states its own, as in
        ``Dauer (ms)``, is converted to it, and any other is taken to be in it. With None, files
        that differ are converted to whichever of their units is nearest to SI, and a variable
        has no unit if no file states one.
    coords
        Fields of the pattern that only describe another, such as ``{"age": "subject"}``. Each
        becomes a coordinate on that dimension rather than a dimension of its own.
    missing
        Numbers or words that mark a missing value, such as 9999, besides empty cells, ``NA``,
        ``NaN`` and the like. A missing value inside a series is a gap.
    exclude
        Names or globs of files to leave out.
    delimiter
        The character between cells; ``" "`` is any run of spaces and tabs.
    decimal
        The decimal mark. The other of the two then separates thousands.
    encoding
        The encoding of files that have no byte-order mark.
    skip_rows, skip_footer
        How many lines to pass over at the top, and at the end of the table.
    empty_rows
        Whether an empty row among the data is nothing (``"skip"``) or a missing stride
        (``"gap"``). None skips it, and warns if it is just how a missing stride would be written.
    storage_options
        Passed to fsspec for URLs, and never recorded.

    Returns
    -------
    xarray.Dataset
        With the pattern's dimensions and ``stride``, padded with NaN. Labels are text as written
        (``"007"``), in natural order (S2 before S10). A combination without a file is empty.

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
    """
    names = compile_pattern(pattern)
    taken = ("stride", *names.fields)
    if "stride" in names.fields:
        raise ValueError("pattern has a field 'stride', which the series run along; rename it")
    chosen = check_columns(columns, taken)
    coords = check_coords(coords, names.fields)
    check_units(units)
    missing, exclude = as_list("missing", missing, str, Real), as_list("exclude", exclude, str)
    form = text_format(
        missing=missing,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        skip_rows=skip_rows,
        skip_footer=skip_footer,
        empty_rows=empty_rows,
    )

    files = find_files(paths, depth=names.depth, exclude=exclude, storage_options=storage_options)
    cohort = Cohort(files, names, coords, "stride")
    headers = [wanted for wanted in (chosen or {}).values() if isinstance(wanted, str)]
    doubtful = []

    def read_trial(file: File) -> dict[str, Series]:
        table = parse_text(file.read(), form, headers)
        if table.doubtful_lines:
            doubtful.append(f"{cohort.name(file)} (line {table.doubtful_lines[0]})")
        return choose_series(table, chosen, form.notation, taken)

    cohort.read(read_trial)
    cube = cohort.dataset(units)
    if doubtful:
        warnings.warn(
            f"skipped empty rows that could be missing strides in {some(doubtful)}; "
            "pass empty_rows='gap' if they are, or empty_rows='skip' if not",
            stacklevel=2,
        )
    # Paths are not recorded, since they can hold keys and patients' names.
    arguments = {
        "pattern": pattern,
        "columns": chosen,
        "units": units,
        "coords": coords,
        "missing": missing,
        "delimiter": delimiter,
        "decimal": decimal,
        "encoding": encoding,
        "skip_rows": skip_rows,
        "skip_footer": skip_footer,
        "empty_rows": empty_rows,
    }
    history = provenance.history("read_strides", arguments)
    for variable in cube.data_vars.values():  # so that it survives `cube.stride_time`
        variable.attrs["history"] = history
    return cube.assign_attrs(history=history)
