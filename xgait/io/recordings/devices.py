"""From a file of any format to the sampled signals that it offers."""

from __future__ import annotations

import posixpath
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from xgait.io.cohorts.cohort import Labels
from xgait.io.cohorts.files import File
from xgait.io.recordings.c3d import c3d_signals, is_c3d
from xgait.io.recordings.geneactiv import geneactiv_signals, is_geneactiv
from xgait.io.recordings.source import Source
from xgait.io.recordings.wfdb import is_wfdb, wfdb_signals
from xgait.io.recordings.xsens import is_xsens_dot, xsens_signals
from xgait.io.tables.decoding import decode
from xgait.io.tables.formats import Selection, read_tables
from xgait.io.tables.long_text import text_signals
from xgait.io.tables.table import Unreadable
from xgait.io.tables.text import TextFormat

MAX_SIGNAL_FILE_BYTES = 4 * 2**30

_OPENING_BYTES = 2**15


def open_sources(
    file: File, form: TextFormat, headers: Collection[str], select: Selection
) -> list[tuple[Labels, Source]]:
    """Each recording in a file, with the labels that ``select`` gives it."""
    raw = read_large(file)
    if not select.fields:
        if is_c3d(file.path):
            return [({}, c3d_signals(raw))]
        if is_wfdb(file.path):
            return [({}, wfdb_signals(raw, partial(_read_beside, file)))]
        if opening := _opening(raw):
            if is_geneactiv(opening):
                return [({}, geneactiv_signals(raw, opening, form))]
            if is_xsens_dot(opening):
                return [({}, xsens_signals(raw, opening, form))]
            return [({}, text_signals(raw, form, headers))]
    tables = read_tables(raw, file.path, form, headers, select)
    return [(labels, Source.of(table)) for labels, table in tables]


def read_large(file: File) -> bytes:
    """The bytes of a file that may be far larger than a table of strides."""
    return file.read(MAX_SIGNAL_FILE_BYTES)


def _read_beside(file: File, name: str) -> bytes:
    location = posixpath.join(posixpath.dirname(file.location), name)
    if not file.filesystem.isfile(location):
        raise Unreadable(f"needs {name!r} in its folder; copy it there")
    return read_large(replace(file, location=location, size=file.filesystem.size(location) or 0))


def _opening(raw: bytes) -> str:
    """The first lines of a text file, and nothing for any other."""
    try:
        return decode(raw[:_OPENING_BYTES])
    except Unreadable:
        return ""
