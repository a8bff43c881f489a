"""Whether two padded series still line up sample for sample."""

from __future__ import annotations

import numpy as np

from xgait.kernels.jit import Array


def still_paired(pairs: Array, *n_dropped: Array) -> list[Array]:
    """Judge each pair of (series, 2, sample), given how many outliers each side has lost."""
    if not pairs.shape[2]:
        return [np.ones(len(pairs), bool)]
    present, dropped = ~np.isnan(pairs), np.stack(n_dropped, axis=1)
    starts, stops = present.argmax(axis=2), pairs.shape[2] - present[..., ::-1].argmax(axis=2)
    same_span = (starts[:, 0] == starts[:, 1]) & (stops[:, 0] == stops[:, 1])
    if not dropped.any():
        return [same_span]

    # An outlier at either end shortens the span, though the rest has not moved.
    recorded = np.count_nonzero(present, axis=2) + dropped
    trimmed = abs(starts[:, 0] - starts[:, 1]) + abs(stops[:, 0] - stops[:, 1])
    same_once = (recorded[:, 0] == recorded[:, 1]) & (trimmed <= dropped.sum(axis=1))
    return [same_span | same_once]
