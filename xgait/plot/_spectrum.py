"""The multifractal spectrum."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.plot._curves import estimate, note_pooling, quartiles, size_of
from xgait.plot._data import measured
from xgait.plot._layout import Layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def spectrum(
    obj: xr.Dataset,
    *,
    centered: bool | None = None,
    variable: Hashable | None = None,
    hue: Hashable | None = None,
    row: Hashable | None = None,
    col: Hashable | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw a multifractal spectrum, f against alpha, with its width in the legend.

    The points are joined in the order of q, so a spectrum that folds back shows it. Several series
    of one colour become their median at each q, with bars for the interquartile range. The legend
    then gives the median of their widths, which need not be the width of the median curve.

    Parameters
    ----------
    obj
        The result of `xgait.chhabra_jensen`, `xgait.wavelet_leaders` or `xgait.mfdfa`. Flagged
        series are left out, and counted under the panel.
    centered
        Move each spectrum's peak to the origin, to compare shapes alone. None does so for
        Chhabra-Jensen spectra of series that differ in length: the tails that the method drops
        shift those by far more than their width, which would look like an effect.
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
    result = measured(obj, variable, ("f", "alpha", "width", "n"), "q", "chhabra_jensen")
    layout = Layout(result.status, hue, row, col)
    alpha, f = layout.table(result.alpha, "q"), layout.table(result.f, "q")
    width = layout.table(result.width)
    usable = ~np.isnan(width)
    if centered is None:
        unequal = np.unique(layout.table(result.n)[usable]).size > 1
        centered = unequal and result.attrs.get("xgait_method") == "chhabra_jensen"
    xlabel, ylabel = "singularity exponent α", "dimension f(α)"
    if checks.flag("centered", centered):
        peaks = np.nan_to_num(f, nan=-np.inf).argmax(axis=1, keepdims=True)
        alpha, f = (values - np.take_along_axis(values, peaks, axis=1) for values in (alpha, f))
        xlabel, ylabel = "α − α at the peak", "f(α) − f at the peak"

    for group in layout.groups(ax, xlabel, ylabel, usable):
        x_low, x, x_high = quartiles(alpha[group.members])
        y_low, y, y_high = quartiles(f[group.members])
        if group.members.size > 1:
            group.ax.hlines(y, x_low, x_high, color=group.color, linewidth=0.8, alpha=0.45)
            group.ax.vlines(x, y_low, y_high, color=group.color, linewidth=0.8, alpha=0.45)
        note_pooling(layout, group, f[group.members])
        (line,) = group.ax.plot(x, y, color=group.color, marker=group.marker, ms=3.5, lw=1.2)
        group.label(line, estimate(group, "width", width, "#.2g") + size_of(group))
        # Spectra of stride times lie so close to 1 that matplotlib would label them by an offset.
        group.ax.ticklabel_format(useOffset=False)
        group.ax.locator_params(axis="x", nbins=5)
    return layout.figure
