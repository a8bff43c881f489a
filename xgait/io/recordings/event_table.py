"""The event times in a table, and whether they can pass for the strides of one foot."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from xgait.io.cohorts.columns import Numbers, locate, upright
from xgait.io.cohorts.label_columns import group_rows
from xgait.io.cohorts.mixtures import Role, label_roles, refuse_mixture, role_of
from xgait.io.recordings.sampling import in_seconds, read_times
from xgait.io.recordings.source import list_columns
from xgait.io.tables.cells import Notation
from xgait.io.tables.headers import parse_header
from xgait.io.tables.table import Table, Unreadable
from xgait.io.tables.times import holds_times

LONE_EVENTS = "event_time"

# Adults' steps take 0.4 to 0.8 s, and even a small child's strides take 0.9 s.
_SHORTEST_STRIDE = 0.8
_LONGEST_STRIDE = 10.0
_TIME_NAMES = (LONE_EVENTS, "time", "timestamp")

Events = dict[str, NDArray[np.float64]]


@dataclass(frozen=True)
class EventChoice:
    """What the caller says about the columns and the events in them."""

    columns: Mapping[str, str | int] | None
    dims: Mapping[str, str | int] | None
    units: str | Mapping[str, str] | None
    rate: float | None
    events_per_stride: int | None
    notation: Notation
    pool: Sequence[str | int] = ()
    """The columns of labels that may change within a series."""

    def read(self, table: Table) -> Iterator[tuple[dict[str, str], Events]]:
        """The times in seconds, for each combination of the labels in ``dims``."""
        if self.columns is None and not self.dims:
            table = upright(table)
        labelling = {
            name: locate(table, wanted, self.notation, "dims")
            for name, wanted in (self.dims or {}).items()
        }
        positions = self._positions(table, list(labelling.values()))
        groups = group_rows(table, labelling, ())
        by_side = any(
            role_of(table.columns[at], self.notation) == "side" for at in labelling.values()
        )
        self._refuse_mixture(
            table, [*positions.values(), *labelling.values()], list(groups.values()), by_side
        )
        seconds = {name: self._seconds(table, name, at) for name, at in positions.items()}
        for key, rows in groups.items():
            events = {name: times[rows] for name, times in seconds.items()}
            for times in events.values():
                self.check_pace(times, one_foot=by_side)
            yield dict(zip(labelling, key, strict=True)), events

    def check_pace(self, times: NDArray[np.float64], *, one_foot: bool) -> None:
        """Refuse events that come too fast for one foot's, unless that is what they are."""
        if one_foot and self.events_per_stride == 2:
            raise Unreadable("its events are split by side; leave out events_per_stride=2")
        if not one_foot and self.events_per_stride is None and _pace(times) < _SHORTEST_STRIDE:
            raise Unreadable(
                f"its events are {_pace(times):.2g} s apart, like the steps of both feet; pass "
                "events_per_stride=2 if they are, or events_per_stride=1 if they are one foot's"
            )

    def _positions(self, table: Table, labelling: Sequence[int]) -> dict[str, int]:
        if self.columns is not None:
            return {name: locate(table, at, self.notation) for name, at in self.columns.items()}
        numbers = Numbers(table, self.notation, labelling)
        others = [at for at in range(len(table.columns)) if at not in labelling]
        found = [at for at in others if numbers.name(at) in _TIME_NAMES] or [
            at for at in others if at in numbers.numeric or holds_times(table.columns[at])
        ]
        if len(found) != 1:
            raise Unreadable(
                f"cannot tell which of {list_columns(table)} holds the times; pass its header or "
                "position in columns="
            )
        return {LONE_EVENTS: found[0]}

    def _seconds(self, table: Table, name: str, position: int) -> NDArray[np.float64]:
        values, unit, date = read_times(table, position, self.notation)
        if date is not None:  # from 1970, so that all columns and files share their origin
            values = values + (date - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        unit = unit or (self.units.get(name) if isinstance(self.units, Mapping) else self.units)
        if unit is None and self.rate is None and _pace(values) > _LONGEST_STRIDE:
            raise Unreadable(
                f"{table.describe(position)} has no unit, and its events are {_pace(values):g} "
                "apart; pass units='ms' or another unit, or rate= in Hz if they count frames"
            )
        if unit is None and self.rate is not None and (values > np.floor(values)).any():
            raise Unreadable(
                f"{table.describe(position)} has fractions, unlike frames; leave out rate=, or "
                "pass units='frames'"
            )
        return in_seconds(values, unit or ("frames" if self.rate else "s"), self.rate)

    def _refuse_mixture(
        self, table: Table, used: Sequence[int], groups: Sequence[NDArray[np.intp]], by_side: bool
    ) -> None:
        pooled = [locate(table, wanted, self.notation, "pool") for wanted in self.pool]
        roles = label_roles(table, [*used, *pooled], self.notation, events=True)
        feet_settled = by_side or self.events_per_stride == 2
        unsettled = {
            at: role
            for at, role in roles.items()
            if not (feet_settled if role == "side" else self.dims == {})
        }
        refuse_mixture(table, groups, unsettled, self.notation, _if_mixed)


def _if_mixed(column: str | int, role: Role) -> str:
    name = parse_header(column).name if isinstance(column, str) else ""
    meant = "events_per_stride=2 for steps" if role == "side" else f"pool={column!r} to join them"
    return f"add it to dims=, as in dims={{{name or 'label'!r}: {column!r}}}, or pass {meant}"


def _pace(times: NDArray[np.float64]) -> float:
    """The usual time between neighbours, or NaN if there are none."""
    steps = abs(np.diff(times))
    steps = steps[np.isfinite(steps)]
    return float(np.median(steps)) if steps.size else np.nan
