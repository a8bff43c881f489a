"""From a file of any format to its trials, with a note of whatever was open to doubt."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from xgait.io.cohorts.cohort import some
from xgait.io.cohorts.files import File
from xgait.io.cohorts.intake import Intake
from xgait.io.cohorts.shape import Shape
from xgait.io.cohorts.trials import Trial, split_table
from xgait.io.tables.formats import Selection, read_tables
from xgait.io.tables.table import Table, Unreadable
from xgait.io.tables.text import TextFormat

_SKIPPED_NUMBERS = (
    "left gaps for the stride numbers that are skipped in {}; name their column in order= if that "
    "is right, or pass order=False to take the rows as they stand"
)


@dataclass
class TrialReader:
    """Reads the files of a cohort, or the ``frame`` that stands in their place."""

    intake: Intake
    shape: Shape
    form: TextFormat
    select: Selection
    frame: Table | None
    _with_gaps: list[str] = field(default_factory=list)

    def trials(self, file: File) -> Iterator[Trial]:
        if self.frame is None:
            tables = read_tables(file.read(), file.path, self.form, self.shape.headers, self.select)
        else:
            tables = [({}, self.frame)]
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
            self.intake.note_empty_rows(file, table, part)
            if has_gaps and self.intake.name(file) not in self._with_gaps[-1:]:
                self._with_gaps.append(self.intake.name(file))
            for own, series in trials:
                yield {**labels, **own}, series

    def doubts(self) -> list[str]:
        return [_SKIPPED_NUMBERS.format(some(self._with_gaps))] if self._with_gaps else []
