"""The labelled trials in one table: a plain one, a long one, or a wide one."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from xgait.io.cohorts.columns import (
    LONE_SERIES,
    Numbers,
    choose_columns,
    is_length,
    locate,
    rises,
    upright,
)
from xgait.io.cohorts.label_columns import as_label, group_rows
from xgait.io.cohorts.mixtures import label_roles, refuse_mixture
from xgait.io.cohorts.order import ABSENT, Ordinal, RowIndex, arrange, find_ordinal, take
from xgait.io.cohorts.shape import Shape
from xgait.io.tables.cells import Notation, Series
from xgait.io.tables.headers import parse_header, parse_unit
from xgait.io.tables.layout import is_summary
from xgait.io.tables.table import Column, Table, Unreadable

Trial = tuple[dict[str, str], dict[str, Series]]
"""The labels of a trial, and its series by variable."""

_IF_MIXED = "add it to dims=, or pass order=False to take the rows as they stand"
_UNIT_IN_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")


def split_table(table: Table, shape: Shape, notation: Notation) -> tuple[list[Trial], bool]:
    """The trials in a table, and whether a column taken for stride numbers left gaps in them."""
    if shape.across == "stride":
        return list(_trials_in_rows(table, shape, notation)), False
    if shape.columns is None and not shape.labels and not shape.across:
        table = upright(table)
    labelling = _locate_labels(table, shape, notation)
    chosen = {
        name: locate(table, wanted, notation) for name, wanted in (shape.columns or {}).items()
    }
    if shape.across:
        table, headings = _part_headers(table)
    numbers = Numbers(table, notation, labelling.values())
    keys, groups = zip(*group_rows(table, labelling, shape.coords).items(), strict=True)

    if shape.order is not False:
        roles = label_roles(table, [*labelling.values(), *chosen.values()], notation)
        refuse_mixture(table, groups, roles, notation, lambda *_: _IF_MIXED)

    ordinal = _ordinal(numbers, groups, chosen.values(), shape)
    ordered = arrange(numbers, groups, ordinal) if ordinal and shape.order is not False else groups
    position = ordinal.position if ordinal else None

    trials = []
    if shape.across:
        chosen = chosen or _across(numbers, headings, groups, position)
    else:
        chosen = chosen or choose_columns(numbers, groups, position, shape.taken)
    for key, rows in zip(keys, ordered, strict=True):
        labels = dict(zip(labelling, key, strict=True))
        found = {
            name: Series(take(numbers[at].values, rows), numbers[at].unit)
            for name, at in chosen.items()
        }
        if shape.across:
            trials += [
                ({**labels, shape.across: name}, _unnamed(series)) for name, series in found.items()
            ]
        else:
            trials.append((labels, found))
    return trials, shape.order is None and any(map(_has_gap, ordered))


def _ordinal(
    numbers: Numbers, groups: Sequence[RowIndex], chosen: Collection[int], shape: Shape
) -> Ordinal | None:
    """The counter or clock, which is never a table's only series, nor one of a wide table's."""
    spare = numbers.numeric if len(numbers.numeric) > 1 else []
    if shape.across or len(chosen) == 1:
        spare = [at for at in spare if at not in chosen]
    ordinal = find_ordinal(numbers, groups, spare, shape.order)
    if shape.across and ordinal and not (ordinal.certain or ordinal.counts):
        # A few strides can rise by chance, and their walker would be lost.
        return ordinal if max(map(len, groups)) >= 10 else None
    return ordinal


def _has_gap(rows: RowIndex) -> bool:
    present = rows != ABSENT
    return not present.all() and not present[present.argmax() :].all()


def _locate_labels(table: Table, shape: Shape, notation: Notation) -> dict[str, int]:
    return {
        name: locate(table, wanted, notation, "coords" if name in shape.coords else "dims")
        for name, wanted in shape.labels.items()
    }


def _unnamed(series: Series) -> dict[str, Series]:
    """A wide table's headers are labels, so only the unit tells what the variable is."""
    return {"value" if is_length(series.unit) else LONE_SERIES: series}


def _part_headers(table: Table) -> tuple[Table, list[str]]:
    """The table with a unit only where brackets hold one, and each header without it.

    The 'm' of the label 'S1_m' is far more likely a man than a metre.
    """
    columns, headings = [], []
    for column in table.columns:
        heading = as_label(column.header)
        match = _UNIT_IN_BRACKETS.fullmatch(heading)
        if match and parse_unit(match[2]):
            heading = match[1]
        elif parse_header(heading).unit:
            column = Column(f"{heading} (no unit)", column.cells)
        columns.append(column)
        headings.append(heading)
    return Table(columns, table.lines, table.had_row_names), headings


def _across(
    numbers: Numbers, headings: Sequence[str], groups: Sequence[RowIndex], ordinal: int | None
) -> dict[str, int]:
    """The label of each column of a wide table. Without a header, it is the position."""
    table, advice = numbers.table, "name the columns to read in columns="
    positions = [
        at
        for at in range(len(headings))
        if at != ordinal and at not in numbers.labels and (headings[at] or at in numbers.numeric)
    ]
    if not positions:
        raise Unreadable(f"has no column of strides; check dims= and order=, or {advice}")
    for at in positions:
        if at not in numbers.numeric and any(
            numbers.notation.kind(str(cell)) == "word" for cell in table.columns[at].cells
        ):
            raise Unreadable(f"{table.describe(at)} holds words; add it to dims=, or {advice}")
        if any(headings) and not headings[at]:
            raise Unreadable(f"column {at} has no header to label it; {advice}")
        if is_summary(headings[at]) or rises(numbers[at].values, groups, beyond_doubt=True):
            raise Unreadable(f"{table.describe(at)} looks like a summary or a clock; {advice}")
    labels = [headings[at] or str(at) for at in positions]
    label, count = Counter(labels).most_common(1)[0]
    if count > 1:
        raise Unreadable(f"{count} columns have the header {label!r}; {advice}, by position")
    return dict(zip(labels, positions, strict=True))


def _trials_in_rows(table: Table, shape: Shape, notation: Notation) -> Iterator[Trial]:
    """A series from each row of a table whose columns are the strides."""
    labelling = _locate_labels(table, shape, notation)
    if shape.columns is None:
        positions = [at for at in range(len(table.columns)) if at not in labelling.values()]
    else:
        positions = [locate(table, wanted, notation) for wanted in shape.columns.values()]
    table, headings = _part_headers(table)
    numbers = Numbers(table, notation, labelling.values())
    units = {numbers[at].unit for at in positions if at in numbers.numeric}
    if len(units) != 1 or (shape.columns is None and not _are_serial(headings, positions)):
        raise Unreadable(
            "the columns beside the labels must be strides, in one unit, with headers that count "
            "up by one or none; add any other to dims= or coords=, or list them in columns="
        )
    (unit,) = units
    values = np.column_stack([numbers[at].values for at in positions])
    for key, rows in group_rows(table, labelling, shape.coords).items():
        if rows.size > 1:
            raise Unreadable(
                f"lines {table.lines[rows[0]]} and {table.lines[rows[1]]} have the same labels; "
                "add to dims= the column that tells them apart"
            )
        yield dict(zip(labelling, key, strict=True)), _unnamed(Series(values[rows[0]], unit))


def _are_serial(headings: Sequence[str], positions: Sequence[int]) -> bool:
    """Whether headers are absent or run like S1, S2, S3, so that an age is never a stride."""
    written = "\n".join(headings[at] for at in positions).rstrip("\n")
    if not written:
        return True
    if not (first := re.match(r"(.*?)(\d+)(?:\n|$)", written)):
        return False
    return all(
        re.fullmatch(rf"{re.escape(first[1])}0*{number}", heading)
        for number, heading in enumerate(written.split("\n"), int(first[2]))
    )
