"""The divergence curve and its two fits."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from xgait.plot._curves import Fits, draw_median, estimate, size_of
from xgait.plot._data import measured, setting
from xgait.plot._layout import Layout
from xgait.plot._text import literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LINE_STYLES = {"short": "--", "long": "-"}
_ROUNDING = 1e-6  # of a sample, as in the measure


def divergence(
    obj: xr.Dataset,
    *,
    variable: Hashable | None = None,
    hue: Hashable | None = None,
    row: Hashable | None = None,
    col: Hashable | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw the divergence curve, with the short-term and long-term lines over their windows.

    Several series of one colour become their median and interquartile band, and lines with their
    median slope and height.

    Parameters
    ----------
    obj
        The result of `xgait.divergence`. Flagged series are left out, and counted under the panel.
    variable
        Which variable to show, if a Dataset of several was measured.
    hue, row, col
        Dimensions or coordinates to tell apart by colour, and by rows and columns of panels.
    ax
        The axes to draw on, in place of a new figure. It cannot go with ``row`` or ``col``.

    Returns
    -------
    matplotlib.figure.Figure
    """
    result = measured(obj, variable, ("curve", "short_term", "long_term"), "lag", "divergence")
    layout = Layout(result.status, hue, row, col)
    lags, curve = result.lag.values, layout.table(result.curve, "lag")
    slack = _ROUNDING / setting(result, "samples_per_stride")
    fits = {}
    for window in _LINE_STYLES:
        start, stop = setting(result, window)
        inside = (lags > 0) & (lags >= start - slack) & (lags <= stop + slack)
        slope = layout.table(result[f"{window}_term"])
        fits[window] = Fits.through(lags, np.where(inside, curve, np.nan), slope, log=False)

    unit = result.curve.attrs.get("reference_units", "1")
    ylabel = "mean ln distance" + ("" if unit == "1" else f" (distance in {literal(unit)})")
    for group in layout.groups(ax, "lag (strides)", ylabel, ~np.isnan(fits["short"].slope)):
        if not group.panel.notes:
            for window in fits:
                group.ax.axvspan(*setting(result, window), color="0.94", zorder=0)
        draw_median(layout, group, lags, curve, linewidth=0.9, alpha=0.7)
        for window, fit in fits.items():
            line = fit.draw(group, linestyle=_LINE_STYLES[window], linewidth=1.8, zorder=3)
            words = estimate(group, f"{window}-term", fit.slope, "#.3g")
            group.label(line, words + size_of(group) * (window == "short"))
        group.panel.notes.append("Shaded: the fitted windows. Slopes in nats per stride.")
    return layout.figure
