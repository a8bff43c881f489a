"""The signals and gait events of a C3D file, on one clock.

Events count from the first frame that was captured, even if the file was cropped since. So the
signals start at the time of the file's own first frame, not at 0 s.
"""

from __future__ import annotations

import struct
import tempfile
from collections import defaultdict
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from xgait.core import checks
from xgait.core.extras import require
from xgait.io.recordings.source import Channel, Source, channel_table
from xgait.io.tables.table import Unreadable

_BLOCK_BYTES = 512
_SIGNATURE, _BIG_ENDIAN = 0x50, 86
_MAX_WORD = 2**16 - 1
_MODEL_OUTPUTS = ("ANGLE", "FORCE", "MOMENT", "POWER", "SCALAR")
_SPELLINGS = {"Nmm": "N mm", "Nm": "N m", "deg": "degree"}


def is_c3d(name: str) -> bool:
    return name.lower().endswith(".c3d")


def c3d_signals(raw: bytes) -> Source:
    """The analog channels, and then each point as three: ``LHEE_x``, ``LHEE_y`` and ``LHEE_z``."""
    c3d = _parse(raw)
    analogs, points = c3d["data"]["analogs"][0], c3d["data"]["points"][:3]
    analog_rate, point_rate = (
        float(_as_typed(c3d["header"][kind]["frame_rate"])) for kind in ("analogs", "points")
    )
    if not point_rate > 0:
        raise Unreadable("states no frame rate; export it again")
    first_frame = _first_frame(c3d, raw)

    labels, samples, channels = [], [], []
    units = dict(enumerate(_parameter(c3d, "ANALOG", "UNITS")))
    for at, label in enumerate(_parameter(c3d, "ANALOG", "LABELS")[: len(analogs)]):
        labels.append(label)
        samples.append(analogs[at])
        channels.append(Channel(analogs.shape[-1], _unit(units.get(at, "")), analog_rate))
    for at, label in enumerate(_parameter(c3d, "POINT", "LABELS")[: points.shape[1]]):
        labels += [f"{label}_{axis}" for axis in "xyz"]
        samples += list(points[:, at])
        channels += [Channel(points.shape[-1], _point_unit(c3d, label), point_rate)] * 3
    table = channel_table(labels, samples)
    return Source(table, channels, lambda _: table, start=first_frame / point_rate)


def c3d_events(raw: bytes) -> dict[tuple[str, str], NDArray[np.float64]]:
    """The rising times in seconds of each side and kind of event."""
    c3d = _parse(raw)
    used = int(next(iter(_parameter(c3d, "EVENT", "USED")), 0))
    kinds = _parameter(c3d, "EVENT", "LABELS")[: used or None]
    if not kinds:
        raise Unreadable(
            "holds no events; find them with xgait.read_signals and .gait.heel_strikes(), or "
            "leave it out with exclude="
        )
    if len(people := set(_parameter(c3d, "EVENT", "SUBJECTS")) - {""}) > 1:
        raise Unreadable(f"holds the events of {checks.listed(sorted(people))}; export each alone")
    stored = np.reshape(_parameter(c3d, "EVENT", "TIMES"), (2, -1))
    if stored.shape[1] < len(kinds):
        raise Unreadable(f"has {stored.shape[1]} times for {len(kinds)} events; export it again")
    minutes, seconds = _as_typed(stored)
    sides = dict(enumerate(_parameter(c3d, "EVENT", "CONTEXTS")))
    events = defaultdict(list)
    for at, kind in enumerate(kinds):
        events[sides.get(at, "").strip(), kind.strip()].append(60 * minutes[at] + seconds[at])
    return {labels: np.sort(times) for labels, times in events.items()}


def _parse(raw: bytes) -> Any:
    ezc3d = require("ezc3d", "io")
    if len(raw) < 2 * _BLOCK_BYTES or raw[1] != _SIGNATURE:
        raise Unreadable("is not a C3D file; export it again, or leave it out with exclude=")
    # Checked here, since ezc3d can run on without end through parameters that are cut short.
    if len(raw) < (_header_word(raw, 9) - 1) * _BLOCK_BYTES:
        raise Unreadable("is cut short before its first frame; copy it again")
    with tempfile.TemporaryDirectory() as folder:  # ezc3d reads nothing but local paths
        path = Path(folder, "trial.c3d")
        path.write_bytes(raw)
        try:
            return ezc3d.c3d(str(path))
        except (OSError, RuntimeError, ValueError, IndexError) as error:
            raise Unreadable(f"is not a valid C3D file ({error}); export it again") from None


def _header_word(raw: bytes, number: int) -> int:
    """One of the header's 16-bit words, counted from 1 as the standard does."""
    processor = raw[(raw[0] - 1) * _BLOCK_BYTES + 3 :][:1]
    order = ">" if processor == bytes([_BIG_ENDIAN]) else "<"
    return int(struct.unpack_from(f"{order}H", raw, 2 * (number - 1))[0])


def _first_frame(c3d: Any, raw: bytes) -> int:
    """The first frame, counted from 0, of a file that has all the frames it claims."""
    first, last = _header_word(raw, 4), _header_word(raw, 5)
    fields = [_parameter(c3d, "TRIAL", f"ACTUAL_{end}_FIELD") for end in ("START", "END")]
    if all(len(field) == 2 for field in fields):  # two words each, for trials too long for one
        start, end = (int(low) % 2**16 + int(high) * 2**16 for low, high in fields)
        if end > _MAX_WORD:
            first, last = start, end
    if (found := c3d["data"]["points"].shape[-1]) <= last - first:
        raise Unreadable(
            f"gives {found:,} of its {last - first + 1:,} frames; it seems cut short, so copy it "
            "again, or leave it out with exclude="
        )
    return max(first - 1, 0)


def _parameter(c3d: Any, group: str, name: str) -> list[Any]:
    """A parameter's values. Beyond 255 they run on in LABELS2, LABELS3 and so on."""
    parameters = c3d["parameters"].get(group, {})
    names = (f"{name}{part}" if part > 1 else name for part in count(1))
    return [
        value
        for part in takewhile(parameters.__contains__, names)
        for value in parameters[part]["value"]
    ]


def _point_unit(c3d: Any, label: str) -> str | None:
    """Models store their angles and forces as points, too."""
    kind = next((k for k in _MODEL_OUTPUTS if label in _parameter(c3d, "POINT", f"{k}S")), None)
    return _unit(next(iter(_parameter(c3d, "POINT", f"{kind}_UNITS" if kind else "UNITS")), ""))


def _unit(text: str) -> str | None:
    return _SPELLINGS.get(text.strip(), text.strip()) or None


def _as_typed(values: Any) -> NDArray[np.float64]:
    """Single-precision numbers as the decimals they stand for: 1.07, not 1.0700000524."""
    return np.asarray(values, np.float32).astype(str).astype(np.float64)
