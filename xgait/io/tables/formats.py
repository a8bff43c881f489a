"""From a file of any format to the tables that it holds."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import PurePosixPath

from xgait.io.tables.excel import read_sheets
from xgait.io.tables.frames import frame_table
from xgait.io.tables.matlab import read_variables
from xgait.io.tables.parquet import read_parquet
from xgait.io.tables.selection import Labelled, Selection, selection
from xgait.io.tables.table import Unreadable
from xgait.io.tables.text import TextFormat, parse_text

__all__ = ["Selection", "frame_table", "read_tables", "selection"]

_SIGNATURES = {
    b"PK\x03\x04": "Excel",
    b"\xd0\xcf\x11\xe0": "Excel",
    b"MATLAB 5.0 MAT-file": "MATLAB",
    b"MATLAB 7.0 MAT-file": "MATLAB",  # as the first releases to write version 7.3 put it
    b"MATLAB 7.3 MAT-file": "MATLAB",
    b"PAR1\x15": "Parquet",  # with the first byte of a page, since PAR1 could be a participant
}
# Not .xls, which many devices put on plain text.
_SUFFIXES = {".xlsx": "Excel", ".xlsm": "Excel", ".ods": "Excel", ".parquet": "Parquet"}
_EVERYTHING = Selection()


def read_tables(
    raw: bytes,
    name: str,
    form: TextFormat,
    headers: Collection[str] = (),
    select: Selection = _EVERYTHING,
) -> list[Labelled]:
    """The selected tables of a file, at least one, each with a label for all ``select.fields``.

    ``headers`` are those that the caller will look for. Tables that differ only in a ``{}`` of
    the selection have equal labels.
    """
    kind = _format_of(raw, name)
    chooser = {"Excel": select.sheet, "MATLAB": select.variable}.get(kind)
    if select.fields and chooser is None:
        given = "variable" if select.sheet is None else "sheet"
        raise Unreadable(
            f"is a {kind} file, so {given}= cannot tell its {', '.join(select.fields)}; "
            "leave it out with exclude="
        )
    if kind == "text":
        return [({}, parse_text(raw, form, headers))]
    if kind == "Excel":
        return read_sheets(raw, form, headers, select.sheet)
    if form.skip_rows or form.skip_footer:
        raise Unreadable(f"is a {kind} file, with no lines for skip_rows= or skip_footer= to skip")
    if kind == "MATLAB":
        return read_variables(raw, headers, select.variable)
    return [({}, read_parquet(raw))]


def _format_of(raw: bytes, name: str) -> str:
    for signature, kind in _SIGNATURES.items():
        if raw.startswith(signature):
            return kind
    suffix = PurePosixPath(name).suffix.lower()
    # Version 4 has no signature and a stub may have half of one, but `save -ascii` writes text.
    if suffix == ".mat" and (b"\0" in raw[:128] or raw.startswith(b"MATLAB")):
        return "MATLAB"
    return _SUFFIXES.get(suffix, "text")
