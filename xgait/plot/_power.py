"""Power curves."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.plot._data import loaded
from xgait.plot._layout import Layout
from xgait.plot._text import axis_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def power(
    obj: xr.DataArray | xr.Dataset,
    x: Hashable = "subjects",
    *,
    target: float | None = 0.8,
    hue: Hashable | None = None,
    row: Hashable | None = None,
    col: Hashable | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw statistical power against the number of subjects, or another choice of the design.

    Powers are never averaged, so every other dimension needs a colour or a panel.

    Parameters
    ----------
    obj
        The result of `xgait.power` or `xgait.observed_power`.
    x
        The dimension along the horizontal axis.
    target
        The power to mark with a dotted line, or None.
    hue, row, col
        Dimensions or coordinates to tell apart by colour, and by rows and columns of panels.
    ax
        The axes to draw on, in place of a new figure. It cannot go with ``row`` or ``col``.

    Returns
    -------
    matplotlib.figure.Figure
    """
    data = obj.to_dataset(name=obj.name or "power") if isinstance(obj, xr.DataArray) else obj
    if not isinstance(data, xr.Dataset) or "power" not in data.data_vars:
        raise TypeError(
            "this figure needs powers; plot the result of xgait.power(subjects=[...]) or of "
            ".gait.observed_power()"
        )
    if target is not None:
        target = checks.number("target", target, 0, 1)
    if not data.power.dims:
        raise ValueError("one power makes no curve; compute several, as with subjects=range(5, 40)")
    checks.dimension(data.power, x, "x")
    array = loaded(data[["power"]], "power", x).power
    array = array.sortby(array[x])
    layout = Layout(array.isel({x: 0}, drop=True), hue, row, col)
    if layout.pooled:
        raise ValueError(
            f"the power also varies along {checks.listed(layout.pooled)}; pass each as hue=, row= "
            "or col=, or select one value with .sel()"
        )

    chances, position = layout.table(array, x), array[x]
    within = x == "subjects" and obj.attrs.get("design") == "within"
    xlabel = "subjects" if within else axis_label(position)
    for group in layout.groups(ax, xlabel, "power", np.isfinite(chances).sum(axis=1) > 0):
        if target is not None and not group.panel.notes:
            group.ax.axhline(target, color="0.4", linestyle=":", linewidth=1)
            group.panel.notes.append(f"Dotted line: a power of {target:g}.")
        style: dict[str, Any] = {
            "marker": group.marker,
            "ms": 3.5,
            "markevery": 1 + position.size // 40,
        }
        (line,) = group.ax.plot(position.values, chances[group.members[0]], c=group.color, **style)
        group.label(line)
        group.ax.set_ylim(0, 1.02)
        if position.dtype.kind in "iu":
            group.ax.locator_params(axis="x", integer=True)
    return layout.figure
