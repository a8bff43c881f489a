"""The series themselves."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from xgait.core import checks, labels, units
from xgait.plot._curves import draw_median, size_of
from xgait.plot._data import loaded, refuse_huge
from xgait.plot._layout import Layout
from xgait.plot._text import axis_label, literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MAX_LINES = 4
# People differ more than their strides do, so the median would jump as the shorter walks end.
_MIN_SHARE = 0.9


def series(
    obj: xr.DataArray | xr.Dataset,
    dim: Hashable = "stride",
    *,
    variable: Hashable | None = None,
    hue: Hashable | None = None,
    row: Hashable | None = None,
    col: Hashable | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw strides, or any series, in their order. A gap shows as a break in the line.

    More than four series of one colour become their median and interquartile band. A median is
    much smoother than any one walk, so select a few series to judge their variability.

    Parameters
    ----------
    obj
        Series padded with NaN.
    dim
        The dimension that the series run along.
    variable
        Which variable to show, if a Dataset has several.
    hue, row, col
        Dimensions or coordinates to tell apart by colour, and by rows and columns of panels.
    ax
        The axes to draw on, in place of a new figure. It cannot go with ``row`` or ``col``.

    Returns
    -------
    matplotlib.figure.Figure
    """
    if not checks.dimension(obj, dim):
        raise ValueError(f"{dim!r} has no values to draw; check the selection")
    array = _chosen(obj, dim, variable)
    refuse_huge(array, dim)
    data = loaded(xr.Dataset({"<values>": units.numbers(array)}, array.coords), "<values>", dim)
    array, position = data["<values>"].rename(array.name), data[dim]
    if position.dtype.kind == "m":
        position = xr.DataArray(units.numbers(position), name=dim)

    layout = Layout(array.isel({dim: 0}, drop=True), hue, row, col)
    x, values = position.values, layout.table(array, dim)
    usable = np.isfinite(values).sum(axis=1) > 0
    for group in layout.groups(ax, axis_label(position), axis_label(array), usable, "empty"):
        if group.members.size > _MAX_LINES:
            line = draw_median(layout, group, x, values, _MIN_SHARE, linewidth=1)
            group.label(line, f"median{size_of(group)}")
            continue
        opacity = 0.9 if group.members.size == 1 else 0.6
        lines = group.ax.plot(x, values[group.members].T, color=group.color, lw=0.8, alpha=opacity)
        for line in lines:
            # A value between two gaps has no line to show it.
            present = np.pad(~np.isnan(line.get_ydata()), 1)
            if (alone := present[1:-1] & ~present[:-2] & ~present[2:]).any():
                line.set(marker=".", markevery=alone)
        group.label(lines[0])
        if len(lines) > 1:
            over = " × ".join(map(literal, layout.pooled))
            group.panel.notes.append(f"One line for each {over}.")
    return layout.figure


def _chosen(
    obj: xr.DataArray | xr.Dataset, dim: Hashable, variable: Hashable | None
) -> xr.DataArray:
    if isinstance(obj, xr.DataArray):
        if variable not in (None, obj.name):
            raise ValueError(f"variable={variable!r} picks from a Dataset; leave it out")
        return obj
    arrays = labels.numeric_variables(obj, dim)
    if variable is None and len(arrays) == 1:
        (variable,) = arrays
    if variable not in arrays:
        raise ValueError(
            f"variable={variable!r} names no series; use one of {checks.listed(arrays)}"
        )
    return arrays[variable]
