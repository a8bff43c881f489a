"""Which sheets of a workbook, or arrays of a MATLAB file, are to be read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

from xgait.core import checks
from xgait.io.cohorts.pattern import NamePattern, compile_pattern
from xgait.io.tables.table import Table, Unreadable

Labelled = tuple[dict[str, str], Table]


@dataclass(frozen=True)
class Choice:
    """A name, perhaps with fields, as given in one argument."""

    argument: str
    text: str
    steps: Sequence[NamePattern]
    """One for a sheet, and one for each part of a dotted name."""

    def __str__(self) -> str:
        return f"{self.argument}={self.text!r}"

    @property
    def fields(self) -> list[str]:
        return list(dict.fromkeys(field for step in self.steps for field in step.fields))

    def labels(self, name: str, step: int = 0) -> dict[str, str] | None:
        """The text of each field of a step, or None if the name does not match it."""
        try:
            return self.steps[step].labels(name)
        except Unreadable:
            raise Unreadable(
                f"{name!r} fits {self} in two ways; mark fields of digits as in '{{trial:d}}', "
                "or spell out more of the name"
            ) from None


@dataclass(frozen=True)
class Selection:
    """The ``sheet`` and ``variable`` arguments. None takes the only table that a file has."""

    sheet: Choice | int | None = None
    variable: Choice | None = None

    @property
    def fields(self) -> list[str]:
        """The labels that each table gets from the name of its sheet or array."""
        return _fields(self.sheet) or _fields(self.variable)


def selection(sheet: str | int | None = None, variable: str | None = None) -> Selection:
    """Check the arguments that choose tables within files.

    >>> selection(variable="data.{test}.Trial{trial:d}.Acc").fields
    ['test', 'trial']
    """
    sheets: Choice | int | None = None
    if isinstance(sheet, Integral):
        sheets = checks.integer("sheet", sheet, 0, why="or a sheet's name")
    elif sheet is not None:
        sheets = _choice("sheet", sheet, "'Walk', '{condition}' or a position from 0")
    arrays = None
    if variable is not None:
        arrays = _choice("variable", variable, "'strides' or 'data.{trial}.strides'")
    if sheets is not None and arrays and set(_fields(sheets)) != set(arrays.fields):
        raise ValueError(f"sheet={sheet!r} and variable={variable!r} must have the same fields")
    return Selection(sheets, arrays)


def listing(names: Sequence[str], most: int = 20) -> str:
    """Names for a message, cut off if they are many."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return checks.listed(names[:most]) + rest


def _choice(argument: str, text: object, example: str) -> Choice:
    if not isinstance(text, str):
        raise TypeError(f"{argument}={text!r} must be a name, such as {example}")
    parts = text.split(".") if argument == "variable" else [text]
    try:
        return Choice(argument, text, [compile_pattern(part) for part in parts])
    except ValueError:
        raise ValueError(
            f"{argument}={text!r} is not valid; write it like {example}, and double any brace "
            "that belongs to the name"
        ) from None


def _fields(choice: Choice | int | None) -> list[str]:
    return choice.fields if isinstance(choice, Choice) else []
