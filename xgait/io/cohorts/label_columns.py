"""Columns that hold labels, or describe them, rather than a series."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from xgait.io.cohorts.order import RowIndex
from xgait.io.tables.cells import Notation
from xgait.io.tables.table import Column, Table, Unreadable

PERSON = re.compile(r"(?:subj(?:ect)?|participant|patient)(?:_?(?:id|no|nr))?")

_PADDED_NUMBER = re.compile(r"0\d+")


def as_label(cell: Any) -> str:
    """A cell as it was written: 7.0 from a column of numbers is '7', and no value is ''."""
    if isinstance(cell, str):
        return unicodedata.normalize("NFC", cell.strip())
    if pd.isna(cell):
        return ""
    return str(cell).removesuffix(".0")


def group_rows(
    table: Table, positions: Mapping[str, int], optional: Collection[str]
) -> dict[tuple[str, ...], RowIndex]:
    """The rows of each combination of labels, as they stand. ``optional`` labels may be empty."""
    if not positions:
        return {(): np.arange(len(table.lines))}
    codes = {}
    for name, at in positions.items():
        of_cells, cells = pd.factorize(
            np.asarray(table.columns[at].cells, dtype=object), use_na_sentinel=False
        )
        # 'S1' and 'S1 ' are two cells but one label.
        of_labels, labels = pd.factorize(np.array(list(map(as_label, cells)), dtype=object))
        codes[name] = of_labels[of_cells], labels
        if "" in labels and name not in optional:
            line = table.lines[(labels == "")[codes[name][0]].argmax()]
            raise Unreadable(
                f"line {line}, {table.describe(at)}: the row has no {name}; write the label in "
                "every row, or pass skip_footer= if the row is a summary"
            )
    combination = np.zeros(len(table.lines), dtype=np.intp)
    for of_rows, labels in codes.values():
        combination = pd.factorize(combination * len(labels) + of_rows)[0]
    groups = np.split(
        np.argsort(combination, kind="stable"), np.bincount(combination).cumsum()[:-1]
    )
    return {
        tuple(labels[of_rows[rows[0]]] for of_rows, labels in codes.values()): rows
        for rows in groups
    }


def has_codes(cells: Sequence[str]) -> bool:
    """Whether any cell is a code such as 007, which would not come back from a number."""
    return any(map(_PADDED_NUMBER.fullmatch, cells))


def as_words(cells: Sequence[str], notation: Notation) -> NDArray[Any]:
    """Cells as a coordinate of text, which is empty where one is missing."""
    words = ["" if notation.kind(cell) == "missing" else cell for cell in map(as_label, cells)]
    return np.array(words, dtype=object)


def as_descriptions(cells: Sequence[str], notation: Notation) -> NDArray[Any]:
    """Cells as a coordinate of numbers if they all are such, and else of text."""
    kinds = set(map(notation.kind, cells))
    if "word" in kinds or "number" not in kinds or has_codes(cells):
        return as_words(cells, notation)
    try:
        return notation.read(Table([Column("", cells)], range(len(cells))), 0).values
    except Unreadable:  # digits that are open to doubt stay as they were written
        return as_words(cells, notation)
