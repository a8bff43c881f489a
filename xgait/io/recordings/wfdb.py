"""The signals of a WFDB record, as PhysioNet publishes them: a header and its signal files."""

from __future__ import annotations

import posixpath
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from xgait.core.extras import require
from xgait.io.recordings.source import Channel, Source, channel_table
from xgait.io.tables.table import Table, Unreadable

_RECORD = "record"


def is_wfdb(name: str) -> bool:
    return name.lower().endswith(".hea")


def wfdb_signals(header: bytes, read_beside: Callable[[str], bytes]) -> Source:
    """The record of a header. ``read_beside`` fetches a file of the same folder by its name."""
    wfdb = require("wfdb", "io")
    with _local_record(header) as folder:
        record = wfdb.rdheader(str(folder / _RECORD))
    if isinstance(record, wfdb.MultiRecord):
        raise Unreadable("is a record of several segments; pass the headers of the segments")
    lines = [line.split() for line in header.decode(errors="replace").splitlines()]
    record_line, *signal_lines = (line for line in lines if line and not line[0].startswith("#"))
    if not signal_lines or len(signal_lines) != record.n_sig:
        raise Unreadable(f"describes {len(signal_lines)} of {record.n_sig} signals; copy it again")
    labels = [label or "" for label in record.sig_name]

    def load(_: Collection[int]) -> Table:
        with _local_record(header) as folder:
            for name in set(map(posixpath.basename, record.file_name)):
                (folder / name).write_bytes(read_beside(name))
            whole = wfdb.rdrecord(str(folder / _RECORD), smooth_frames=False)
        return channel_table(labels, whole.e_p_signal)

    frames = record.sig_len or len(load(()).lines) // max(record.samps_per_frame)
    # Where a header is silent wfdb presumes an ECG, in mV at 250 Hz.
    channels = [
        Channel(
            frames * per_frame,
            unit if "/" in "".join(line[2:3]) else None,
            float(record.fs * per_frame) if len(record_line) > 2 else None,
        )
        for line, unit, per_frame in zip(
            signal_lines, record.units, record.samps_per_frame, strict=True
        )
    ]
    return Source(channel_table(labels, [np.empty(0)] * len(labels)), channels, load)


@contextmanager
def _local_record(header: bytes) -> Iterator[Path]:
    """A folder that holds the header, since wfdb cannot use an fsspec file system."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, f"{_RECORD}.hea").write_bytes(header)
        try:
            yield Path(folder)
        except Unreadable:
            raise
        except (ValueError, IndexError, KeyError, TypeError) as error:
            raise Unreadable(
                f"is not a whole WFDB record ({error}); copy its files again, or leave it out "
                "with exclude="
            ) from None
