"""The signals of one trial: which columns they are, and when their samples were taken."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from xgait.io.cohorts.columns import Numbers, locate
from xgait.io.cohorts.mixtures import Role, label_roles, refuse_mixture
from xgait.io.recordings.sampling import Sampling, fit_clock, in_seconds, read_times
from xgait.io.recordings.source import Source, list_columns
from xgait.io.tables.cells import Notation
from xgait.io.tables.headers import parse_header
from xgait.io.tables.table import Column, Table, Unreadable

LONE_SIGNAL = "signal"

_CLOCK_NAMES = ("time", "timestamp", "time_stamp")
# Outside this range a clock without a unit is in milliseconds or minutes, or it is a counter.
_PLAUSIBLE_HZ = (8.0, 2500.0)
# A device's crystal is off by far less, so a larger difference means that one rate is wrong.
_RATE_TOLERANCE = 0.01

Samples = dict[str, NDArray[np.float64]]


@dataclass(frozen=True)
class Recording:
    """All that is known of a trial without its samples."""

    positions: Mapping[str, int]
    units: Mapping[str, str | None]
    sampling: Sampling

    def samples(self, table: Table, notation: Notation) -> Samples:
        """Each signal on the trial's own steady clock."""
        found = {name: notation.read(table, at).values for name, at in self.positions.items()}
        if any(values.size != self.sampling.rows for values in found.values()):
            raise Unreadable(
                f"does not have the {self.sampling.rows:,} samples that it had or stated when it "
                "was opened; read it again"
            )
        return {name: self.sampling.spread(values) for name, values in found.items()}


@dataclass(frozen=True)
class SignalChoice:
    """What the caller says about the columns and the clock."""

    columns: Mapping[str, str | int] | None
    time: str | int | bool | None
    time_unit: str | None
    rate: float | None
    notation: Notation
    taken: Collection[str]
    """The names of dimensions and coordinates, which no signal can have."""
    pool: Sequence[str | int] = ()
    """The columns of labels that may change within a recording."""

    def read(self, source: Source, *, lazy: bool) -> tuple[Recording, Samples]:
        """A trial and, unless ``lazy``, its samples."""
        clock = self._clock(source)
        positions = self._signals(source, clock)
        needed = {*(() if lazy else positions.values()), *(() if clock is None else [clock])}
        roles = self._label_roles(source, positions)
        table = source.load({*needed, *roles}) if needed or roles else source.preview
        if roles:
            self._refuse_mixture(table, roles, clock)
        units = {
            name: source.channels[at].unit or self.notation.read(source.preview, at).unit
            for name, at in positions.items()
        }
        recording = Recording(positions, units, self._sampling(source, table, positions, clock))
        return recording, {} if lazy else recording.samples(table, self.notation)

    def _label_roles(self, source: Source, positions: Mapping[str, int]) -> dict[int, Role]:
        if any(channel.rate for channel in source.channels):  # a device's file is one recording
            return {}
        pooled = [locate(source.preview, wanted, self.notation, "pool") for wanted in self.pool]
        named = positions.values() if self.columns else ()
        return label_roles(source.preview, [*named, *pooled], self.notation)

    def _refuse_mixture(self, table: Table, roles: Mapping[int, Role], clock: int | None) -> None:
        """Refuse several recordings in one table, but not the notes on a single one."""
        steps = None if clock is None else np.diff(read_times(table, clock, self.notation).values)
        rises = steps is not None and not (steps <= 0).any()
        restarts = steps is not None and not rises
        suspect = {
            at: role
            for at, role in roles.items()
            if not (role == "occasion" and rises)
            and not (role == "side" and not restarts and _is_switch(table.columns[at]))
        }
        refuse_mixture(table, [np.arange(len(table.lines))], suspect, self.notation, _if_mixed)

    def _clock(self, source: Source) -> int | None:
        if self.time is False:
            return None
        if self.time is not None:
            return locate(source.preview, self.time, self.notation, "time")
        if source.clock is not None or any(channel.rate for channel in source.channels):
            return source.clock
        names = [parse_header(column.header).name for column in source.preview.columns]
        clocks = [at for at, name in enumerate(names) if name in _CLOCK_NAMES]
        if len(clocks) > 1:
            either = " or ".join(map(source.preview.describe, clocks))
            raise Unreadable(f"its clock could be {either}; choose with time=")
        return clocks[0] if clocks else None

    def _signals(self, source: Source, clock: int | None) -> dict[str, int]:
        table = source.preview
        if self.columns is not None:
            return {
                name: locate(table, wanted, self.notation) for name, wanted in self.columns.items()
            }
        numbers = Numbers(table, self.notation)
        # A sensor may have been silent throughout the preview, and still be a signal.
        silent = [
            at
            for at, column in enumerate(table.columns)
            if at not in numbers.numeric
            and column.header
            and set(map(self.notation.kind, column.cells)) == {"missing"}
        ]
        names = {
            at: numbers.name(at)
            for at in sorted([*numbers.numeric, *silent])
            if at not in (clock, source.clock) and numbers.name(at) not in _CLOCK_NAMES
        }
        if len(names) == 1:
            names = {at: name or LONE_SIGNAL for at, name in names.items()}
        if not names or len(set(names.values()) - {"", *self.taken}) < len(names):
            raise Unreadable(
                f"cannot name the signals among {list_columns(table)}; "
                "pass columns={'name': header or position}"
            )
        return {name: at for at, name in names.items()}

    def _sampling(
        self, source: Source, table: Table, positions: Mapping[str, int], clock: int | None
    ) -> Sampling:
        channels = {name: source.channels[at] for name, at in positions.items()}
        by_rate = {channel.rate: name for name, channel in reversed(channels.items())}
        if len(by_rate) > 1:
            examples = [f"{name} at {rate:g} Hz" for rate, name in by_rate.items()]
            raise Unreadable(
                f"holds signals of several rates, such as {' and '.join(examples)}; choose those "
                "of one rate with columns=, and read the others in another call"
            )
        channel = next(iter(channels.values()))
        if clock is not None:
            sampling = self._fit(source, table, clock)
        elif rate := channel.rate or self.rate:
            sampling = Sampling(rate, channel.length, source.start)
        else:
            raise Unreadable(
                "states no sampling rate; pass rate= in Hz, or time= with the header or position "
                f"of its clock, one of {list_columns(table)}"
            )
        for stated, origin in ((channel.rate, "its settings say"), (self.rate, "rate= says")):
            if stated and abs(stated / sampling.rate - 1) > _RATE_TOLERANCE:
                raise Unreadable(
                    f"is sampled at {sampling.rate:g} Hz, but {origin} {stated:g} Hz; correct "
                    "rate= or units={'time': ...}, or pass time=False to ignore a column of times"
                )
        return replace(sampling, rate=self.rate or sampling.rate)

    def _fit(self, source: Source, table: Table, clock: int) -> Sampling:
        values, unit, date = read_times(table, clock, self.notation)
        if clock == source.clock and source.clock_wraps_at:
            values = np.unwrap(values, period=source.clock_wraps_at)
        unit = source.channels[clock].unit or unit or self.time_unit
        sampling = fit_clock(in_seconds(values, unit or "s", self.rate), table.lines)
        slowest, fastest = _PLAUSIBLE_HZ
        if unit is None and not slowest <= sampling.rate <= fastest:
            raise Unreadable(
                f"{table.describe(clock)} has no unit, and as seconds gives {sampling.rate:g} Hz; "
                "pass units={'time': 'ms'} or another unit, or 'samples' with rate= if it "
                "is a counter"
            )
        return replace(sampling, date=date)


def _is_switch(column: Column) -> bool:
    """Whether a column goes on and off like a foot switch, neither once nor with every row."""
    cells = np.asarray(column.cells)
    if not isinstance(column.cells, np.ndarray) and any(map(str.isalpha, set(column.cells))):
        return False
    changes = np.count_nonzero(cells[1:] != cells[:-1])
    return bool(1 < changes < cells.size / 8)


def _if_mixed(column: str | int, _: Role) -> str:
    return (
        "read the rows of each label alone, as a file or a DataFrame, or pass "
        f"pool={column!r} if they are one recording"
    )
