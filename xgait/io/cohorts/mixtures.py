"""Refusing to join the rows of several people, trials, feet or kinds of event in one series."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xgait.io.cohorts.label_columns import PERSON, as_label
from xgait.io.cohorts.options import as_list, check_column
from xgait.io.tables.cells import Notation
from xgait.io.tables.headers import parse_header
from xgait.io.tables.table import Column, Table, Unreadable

Role = Literal["person", "occasion", "side", "id", "kind", "words"]
"""What a column of labels seems to tell apart."""

_NUMBERED = r"(?:_?(?:id|nr|no|num|number|name|label|code|type))?"
_NAMES: dict[Role, str] = {
    "person": rf"{PERSON.pattern}|person",
    "occasion": "condition|trial|session|visit|bout|wb|task",
    "side": "side|foot|leg|limb|lr|left_?right",
    "kind": "event|kind|type|label|code",
}
_TELLS: dict[Role, str] = {
    "person": "tells people apart",
    "occasion": "may tell bouts, trials or conditions apart",
    "side": "tells both feet apart",
    "id": "may tell people or trials apart",
    "kind": "may tell kinds of event apart",
    "words": "may tell bouts or kinds of event apart",
}
_SIDES = frozenset({"l", "r", "left", "right", "links", "rechts"})
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*(?:[eE][-+]?\d+)?")


def check_pool(pool: Any) -> list[str | int]:
    """The headers or positions in a reader's ``pool``."""
    return [check_column("pool", wanted) for wanted in as_list("pool", pool, str, int)]


def label_roles(
    table: Table, used: Collection[int], notation: Notation, *, events: bool = False
) -> dict[int, Role]:
    """The columns, other than those ``used``, that seem to hold labels.

    Any column of words may name the kinds of ``events``. Beside strides or samples it is a remark.
    """
    return {
        at: role
        for at, column in enumerate(table.columns)
        if at not in used and (role := role_of(column, notation, events=events))
    }


def role_of(column: Column, notation: Notation, *, events: bool = False) -> Role | None:
    """What a column would tell apart if its labels differed, or None if it holds no labels."""
    role, exact = _role_by_name(column.header)
    if role == "kind" and not events:
        role = None
    if role is None and not events and not _may_name_sides(column):
        return None
    labels = {label.casefold() for label in _labels(_cells(column), notation)}
    if labels and (labels <= _SIDES or len(labels & _SIDES) > 1):
        return "side"
    if any(notation.kind(label) == "word" for label in labels):
        return role or ("words" if events else None)
    if exact and role != "side":
        return role
    # Such headers as 'foot' and 'time_in_trial' stand above measurements too.
    varied = not exact and 2 * len(labels) > max(len(column.cells), 2)
    if varied or any(map(_FRACTION.fullmatch, labels)) or (role == "side" and len(labels) > 2):
        return None
    return role


def refuse_mixture(
    table: Table,
    groups: Sequence[NDArray[np.intp]],
    roles: Mapping[int, Role],
    notation: Notation,
    remedy: Callable[[str | int, Role], str],
) -> None:
    """Refuse a column of ``roles`` whose label changes within one of the ``groups`` of rows.

    ``remedy`` gives the reader's advice for that column's header, or else its position.
    """
    for at, role in roles.items():
        cells = _cells(table.columns[at])
        for rows in groups:
            labels = _labels(cells[rows], notation)
            if len(labels) > 1 and not _is_no_label(role, cells[rows], labels, notation):
                raise Unreadable(
                    f"{table.describe(at)} {_TELLS[role]}: it has both {labels[0]!r} and "
                    f"{labels[1]!r} in one series; {remedy(table.columns[at].header or at, role)}"
                )


def _is_no_label(role: Role, cells: NDArray[Any], labels: list[str], notation: Notation) -> bool:
    """Whether a column numbers the rows, or remarks on them, since its cells hardly repeat."""
    if role == "words":
        return 2 * len(labels) > len(cells)
    if role in ("id", "kind"):
        return len(labels) == sum(notation.kind(as_label(cell)) != "missing" for cell in cells)
    return False


@lru_cache(maxsize=1024)
def _role_by_name(header: str) -> tuple[Role | None, bool]:
    """The role that a header suggests, and whether it says nothing else."""
    name, unit = parse_header(header)
    if name == "id":
        return "id", True
    for role, names in _NAMES.items():
        if match := re.fullmatch(rf"(.*_)?(?:{names}){_NUMBERED}", name):
            # 'Condition (m/s)' holds labels, but 'Foot (N)' and 'Event (s)' do not.
            exact = not match[1]
            return (role, exact) if not unit or (exact and role == "occasion") else (None, False)
    return None, False


def _may_name_sides(column: Column) -> bool:
    """A glance at a few cells, which spares a column of numbers a full pass."""
    cells = column.cells
    return not isinstance(cells, np.ndarray) and any(
        cell.strip().casefold() in _SIDES for cell in cells[:: max(1, len(cells) // 8)]
    )


def _cells(column: Column) -> NDArray[Any]:
    cells = column.cells
    return cells if isinstance(cells, np.ndarray) else np.asarray(cells, dtype=object)


def _labels(cells: NDArray[Any], notation: Notation) -> list[str]:
    distinct = dict.fromkeys(map(as_label, pd.unique(cells)))
    return [label for label in distinct if notation.kind(label) != "missing"]
