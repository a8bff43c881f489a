"""From a file of any format to its trials, with a note of whatever was open to doubt."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from xgait.io.cohort import Cohort, some
from xgait.io.files import File
from xgait.io.formats import Selection, frame_table, read_tables
from xgait.io.shape import Shape
from xgait.io.table import Unreadable
from xgait.io.text import TextFormat
from xgait.io.trials import Trial, split_table

_EMPTY_ROWS = (
    "skipped empty rows that could be missing strides in {}; "
    "pass empty_rows='gap' if they are, or empty_rows='skip' if not"
)
_SKIPPED_NUMBERS = (
    "left gaps for the stride numbers that are skipped in {}; name their column in order= if that "
    "is right, or pass order=False to take the rows as they stand"
)


@dataclass
class TrialReader:
    """Reads the files of a cohort, or the ``frame`` that stands in their place."""

    cohort: Cohort
    shape: Shape
    form: TextFormat
    select: Selection
    frame: pd.DataFrame | None
    _places: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def trials(self, file: File) -> Iterator[Trial]:
        if self.frame is None:
            tables = read_tables(file.read(), file.path, self.form, self.shape.headers, self.select)
        else:
            tables = [({}, frame_table(self.frame))]
        if len({tuple(labels.items()) for labels, _ in tables}) < len(tables):
            raise Unreadable(
                "has several tables with the same labels; add a field to sheet= or variable="
            )
        for labels, table in tables:
            part = "".join(f"{name} {label!r}, " for name, label in labels.items())
            try:
                trials, has_gaps = split_table(table, self.shape, self.form.notation)
            except Unreadable as fault:
                raise Unreadable(f"{part}{fault}") from None
            if table.doubtful_lines:
                line = table.doubtful_lines[0]
                self._places[_EMPTY_ROWS].append(f"{self.cohort.name(file)} ({part}line {line})")
            if has_gaps:
                self._places[_SKIPPED_NUMBERS].append(self.cohort.name(file))
            for own, series in trials:
                yield {**labels, **own}, series

    def doubts(self) -> list[str]:
        """A warning for each kind of doubt, with the files that raised it."""
        return [
            text.format(some(list(dict.fromkeys(places)))) for text, places in self._places.items()
        ]
