"""Putting the rows of each series in the order of their stride numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xgait.io.cohorts.columns import Numbers, locate
from xgait.io.tables.table import Unreadable

Order = str | int | Literal[False] | None
RowIndex = NDArray[np.intp]
"""The row of each stride of a series, with ``ABSENT`` for a stride that has no row."""

ABSENT = -1

_COUNTER = re.compile(
    r"(?:stride|step|(?:gait_)?cycle)?_?(?:n|nr|no|num|number|index|idx|id|count)?"
)
_CLOCK = re.compile(r"clock|elapsed(?:_time)?|time_?stamp|onset")


class Ordinal(NamedTuple):
    """A column that tells the order of the rows."""

    position: int
    counts: bool
    """Whether it numbers the strides, so that a skipped number is a gap. A clock does not."""
    certain: bool
    """Whether the caller or its header says so, rather than its values alone."""


def find_ordinal(
    numbers: Numbers, groups: Sequence[RowIndex], spare: Sequence[int], order: Order
) -> Ordinal | None:
    """The column that ``order`` names, or the counter or clock among the ``spare`` columns."""
    if order is not None and order is not False:
        at = locate(numbers.table, order, numbers.notation, "order")
        values = numbers[at].values
        counts = _is_counter_name(numbers.name(at)) or 1 in _steps(values, groups, ranked=True)
        return Ordinal(at, counts and _are_whole(values), certain=True)
    for at in spare:
        if _is_counter_name(numbers.name(at)):
            values = numbers[at].values
            # 'Stride' may as well head stride times, which as whole numbers are large.
            if _counts(values, groups) or (_are_whole(values) and _starts_low(values)):
                return Ordinal(at, counts=True, certain=True)
    for at in spare:
        if _CLOCK.fullmatch(numbers.name(at)):
            return Ordinal(at, counts=False, certain=True)
    if not spare or spare[0] != numbers.numeric[0]:
        return None
    values = numbers[spare[0]].values
    if _counts(values, groups):
        return Ordinal(spare[0], counts=True, certain=False)
    steps = _steps(values, groups)
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    if 0 < rising == steps.size or (steps.size >= 10 and max(rising, falling) >= 0.9 * steps.size):
        return Ordinal(spare[0], counts=False, certain=False)
    return None


def arrange(numbers: Numbers, groups: Sequence[RowIndex], ordinal: Ordinal) -> list[RowIndex]:
    """Each group of rows in order, with a place kept for each skipped stride number."""
    values = numbers[ordinal.position].values
    ranked = [_rank(numbers, rows, ordinal) for rows in groups]
    # One count that runs through the rows of all series says nothing about missing strides.
    if not ordinal.counts or (len(groups) > 1 and (np.diff(np.sort(values)) == 1).all()):
        return ranked
    if len(ranked) == 1:
        return [_spread(numbers, ranked[0], ordinal, None)]
    firsts, lasts = (values[[rows[end] for rows in ranked]] for end in (0, -1))
    # Series that share their numbers stay side by side, so that they can be paired by stride.
    origin = firsts.min() if firsts.max() <= lasts.min() else None
    return [_spread(numbers, rows, ordinal, origin) for rows in ranked]


def take(values: NDArray[np.float64], rows: RowIndex) -> NDArray[np.float64]:
    taken = values[rows]
    taken[rows == ABSENT] = np.nan
    return taken


def _rank(numbers: Numbers, rows: RowIndex, ordinal: Ordinal) -> RowIndex:
    values = numbers[ordinal.position].values
    own = values[rows]
    if own.size > 1 and (own[1:] > own[:-1]).all():
        return rows
    lines, column = numbers.table.lines, numbers.table.describe(ordinal.position)
    as_written = "order=False to take the rows as they stand"

    unnumbered = np.isnan(own)
    if unnumbered.any():
        empty = np.all([np.isnan(numbers[at].values[rows]) for at in numbers.numeric], axis=0)
        if (unnumbered & ~empty).any():
            line = lines[rows[(unnumbered & ~empty).argmax()]]
            raise Unreadable(
                f"line {line}: {column} is empty beside a value; if the row is a summary, pass "
                f"skip_footer={lines[-1] - line + 1}; if it is a stride, pass {as_written}"
            )
        steps = np.diff(own[~unnumbered])
        if (steps == 1 if ordinal.counts else steps > 0).all():
            return rows  # only the file's order says where these empty rows belong
        rows, own = rows[~unnumbered], own[~unnumbered]

    ranks = np.argsort(own, kind="stable")
    if (repeats := np.flatnonzero(np.diff(own[ranks]) == 0)).size:
        first, second = rows[ranks[repeats[0] : repeats[0] + 2]]
        raise Unreadable(
            f"lines {lines[first]} and {lines[second]}: {column} has {values[first]:.12g} twice in "
            f"one series; add to dims= the column that tells them apart, or pass {as_written}"
        )
    if not ordinal.certain and (falls := np.flatnonzero(np.diff(own) < 0)).size:
        raise Unreadable(
            f"line {lines[rows[falls[0] + 1]]}: {column} looks like a counter or clock, but goes "
            f"back; pass order={ordinal.position} to sort by it, or {as_written}"
        )
    return rows[ranks]


def _spread(numbers: Numbers, rows: RowIndex, ordinal: Ordinal, origin: float | None) -> RowIndex:
    own = numbers[ordinal.position].values[rows]
    places = own - (own[0] if origin is None else origin)
    if places[-1] == rows.size - 1 or np.isnan(own).any():
        return rows
    if places[-1] > 10 * rows.size + 10_000:
        jump = np.diff(places, prepend=0).argmax()
        raise Unreadable(
            f"line {numbers.table.lines[rows[jump]]}: {numbers.table.describe(ordinal.position)} "
            f"jumps to {own[jump]:.12g}; correct it, or pass order=False if it counts no strides"
        )
    spread = np.full(int(places[-1]) + 1, ABSENT)
    spread[places.astype(np.intp)] = rows
    return spread


def _is_counter_name(name: str) -> bool:
    return bool(name) and name != "id" and _COUNTER.fullmatch(name) is not None


def _starts_low(values: NDArray[np.float64]) -> bool:
    return bool((values < 20).any())


def _are_whole(values: NDArray[np.float64]) -> bool:
    return not (values > np.floor(values)).any() and not np.isinf(values).any()


def _counts(values: NDArray[np.float64], groups: Sequence[RowIndex]) -> bool:
    """Whether whole numbers mostly go up by one: as they stand or, if they start low, sorted."""
    if not _are_whole(values):
        return False
    steps = _steps(values, groups)
    if 2 * np.count_nonzero(steps == 1) > steps.size:
        return True
    steps = _steps(values, groups, ranked=True)
    mostly_ones = 2 * np.count_nonzero(steps == 1) >= max(1, steps.size)
    return bool(mostly_ones and steps.all()) and _starts_low(values)


def _steps(
    values: NDArray[np.float64], groups: Sequence[RowIndex], ranked: bool = False
) -> NDArray[np.float64]:
    """The differences between neighbours within each series."""
    present = [own[~np.isnan(own)] for own in (values[rows] for rows in groups)]
    if ranked:
        present = [np.sort(own) for own in present]
    return np.concatenate([own[1:] - own[:-1] for own in present])
