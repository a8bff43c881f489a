"""Checks of the arguments that the readers share."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from xgait.core import checks
from xgait.io.cohorts.columns import LONE_SERIES
from xgait.io.tables.cells import MISSING_WORDS, Notation
from xgait.io.tables.text import TextFormat


def text_format(
    *,
    missing: Any = (),
    delimiter: Any = None,
    decimal: Any = None,
    encoding: Any = None,
    skip_rows: Any = None,
    skip_footer: Any = 0,
    empty_rows: Any = None,
    header: Any = None,
) -> TextFormat:
    """What a reader's arguments say about how the files are written."""
    return TextFormat(
        _notation(decimal, as_list("missing", missing, str, Real)),
        check_delimiter(delimiter),
        check_encoding(encoding),
        None if skip_rows is None else checks.integer("skip_rows", skip_rows, 0),
        checks.integer("skip_footer", skip_footer, 0),
        None if empty_rows is None else checks.choice("empty_rows", empty_rows, ("skip", "gap")),
        None if header is None else checks.flag("header", header),
    )


def as_list(name: str, value: Any, *kinds: type) -> list[Any]:
    """One value or several as a list, each of one of these ``kinds``."""
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if value is None:
        return []
    if isinstance(value, Mapping) or not all(isinstance(item, kinds) for item in items):
        what = "a number or a word" if Real in kinds else "text"
        raise TypeError(f"{name}={value!r} must be {what}, or a list of such")
    return items


def check_columns(columns: Any, taken: Sequence[str]) -> dict[str, str | int] | None:
    """``columns`` as a header or position for each variable, none of them named as ``taken``."""
    if columns is None:
        return None
    if isinstance(columns, str | Real):
        columns = {LONE_SERIES: columns}
    elif isinstance(columns, Iterable) and not isinstance(columns, Mapping):
        columns = {header: header for header in columns}
    if not (isinstance(columns, Mapping) and columns and all(isinstance(n, str) for n in columns)):
        raise TypeError(
            "columns must map variable names to headers or positions, as in "
            "columns={'stride_time': 'Dauer', 'stride_length': 2}"
        )
    for name in columns:
        if name in taken:
            raise ValueError(f"columns names a variable {name!r}, as a label is named; rename it")
    return {name: check_column(f"columns[{name!r}]", wanted) for name, wanted in columns.items()}


def check_coords(coords: Any, fields: Sequence[str], *, in_table: bool = False) -> dict[str, str]:
    """``coords`` as the dimension that each describes. ``in_table`` allows headers as well."""
    if coords is None:
        return {}
    if not isinstance(coords, Mapping) or not all(
        (field in fields or (in_table and isinstance(field, str) and field != "stride"))
        and along in fields
        and along not in coords
        for field, along in coords.items()
    ):
        raise ValueError(
            f"coords={coords!r} must map labels{' or headers' * in_table} to the label that each "
            f"describes ({checks.listed(fields)}), as in coords={{'age': 'subject'}}"
        )
    return dict(coords)


def check_dims(dims: Any, taken: Sequence[str]) -> dict[str, str | int]:
    """``dims`` as a header or position for each dimension, none of them named as ``taken``."""
    if not isinstance(dims, Mapping):
        dims = {header: header for header in as_list("dims", dims, str)}
    for name in dims:
        if not isinstance(name, str) or name in taken:
            raise ValueError(
                f"dims cannot name a dimension {name!r}; choose text other than "
                f"{checks.listed(taken)}, as in dims={{'walker': 'ID'}}"
            )
    return {name: check_column(f"dims[{name!r}]", wanted) for name, wanted in dims.items()}


def check_column(argument: str, wanted: Any) -> str | int:
    """A column's header, or its position."""
    if isinstance(wanted, str):
        return wanted
    return checks.integer(argument, wanted, 0, why="or a header")


def check_units(units: Any) -> None:
    """Refuse anything but one unit, or one for each variable."""
    given = units.values() if isinstance(units, Mapping) else [units]
    if units is not None and not all(isinstance(unit, str) and unit for unit in given):
        raise TypeError(f"units={units!r} must be text such as 's', or a dict of such by variable")


def check_delimiter(delimiter: Any) -> str | None:
    """A single character that cannot be part of a cell."""
    if delimiter is None or (
        isinstance(delimiter, str) and re.fullmatch(r'[^\w."\n\r]', delimiter)
    ):
        return delimiter
    raise ValueError(f"delimiter={delimiter!r} must be one character, such as ';', '\\t' or ' '")


def check_encoding(encoding: Any) -> str | None:
    """The encoding's standard name."""
    try:
        return None if encoding is None else codecs.lookup(encoding).name
    except (LookupError, TypeError):
        raise ValueError(f"encoding={encoding!r} is unknown; use one such as 'cp1250'") from None


def _notation(decimal: Any, missing: Sequence[float | str]) -> Notation:
    words, numbers = set(MISSING_WORDS), []
    for code in missing:
        try:
            numbers.append(float(code))
        except ValueError:
            words.add(str(code).strip().casefold())
    if decimal is not None:
        checks.choice("decimal", decimal, (".", ","))
    return Notation(decimal, frozenset(words), tuple(numbers))
