"""The log-log plot of detrended fluctuation analysis."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from xgait.measures.scales import scale_limit
from xgait.plot._curves import Fits, draw_median, estimate, log_axes, size_of
from xgait.plot._data import Floats, measured
from xgait.plot._layout import Layout
from xgait.plot._text import counted_in, with_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ROUNDING = 1e-9


def dfa(
    obj: xr.Dataset,
    *,
    variable: Hashable | None = None,
    hue: Hashable | None = None,
    row: Hashable | None = None,
    col: Hashable | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw DFA's fluctuation against box size, with the line whose slope is alpha.

    The line spans the points that it was fitted to. With ``bins`` those are the bins' means, which
    are marked for a single series. Several series of one colour become their median and
    interquartile band, and a line with their median slope, range and height.

    Parameters
    ----------
    obj
        The result of `xgait.dfa`. Flagged series are left out, and counted under the panel.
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
    result = measured(obj, variable, ("fluctuation", "alpha", "n"), "scale", "dfa")
    layout = Layout(result.status, hue, row, col)
    scales, alpha = result.scale.values, layout.table(result.alpha)
    fluctuation = layout.table(result.fluctuation, "scale")
    x, y = np.log10(scales), np.log10(fluctuation)
    if binned := result.attrs.get("bins", "None") != "None":
        x, y = _bin_means(x, y, _limits(result, layout.table(result.n)), int(result.attrs["bins"]))
    fits = Fits.through(x, y, alpha, log=True)

    xlabel = with_unit("box size $n$", counted_in(result))
    ylabel = with_unit("fluctuation $F(n)$", result.fluctuation.attrs.get("units"))
    for group in layout.groups(ax, xlabel, ylabel, ~np.isnan(alpha)):
        log_axes(group.ax)
        size = 1.5 if binned or scales.size > 40 else 3.5
        draw_median(layout, group, scales, fluctuation, ls="", marker=group.marker, ms=size)
        if binned and group.members.size == 1:
            (only,) = group.members
            group.ax.plot(10 ** x[only], 10 ** y[only], group.marker, c=group.color, mfc="none")
            group.panel.notes.append("Open marks: the means of the bins.")
        group.label(fits.draw(group), estimate(group, "α", alpha) + size_of(group))
        group.panel.notes.append(f"Lines span the fitted {'bins' if binned else 'box sizes'}.")
    return layout.figure


def _limits(result: xr.Dataset, lengths: Floats) -> Floats:
    """Where each series' bins end."""
    given = result.attrs.get("max_scale", "None")
    if given == "None":
        return lengths / 4
    # A Fraction is recorded as text, such as "1/9".
    fraction, cap = scale_limit(Fraction(given) if isinstance(given, str) else given, 1)
    return np.minimum(fraction * lengths, cap)


def _bin_means(x: Floats, y: Floats, limits: Floats, bins: int) -> tuple[Floats, Floats]:
    """The midpoint and the mean of each bin of each series; an empty bin's mean is NaN."""
    midpoints, means = np.full((2, len(y), bins), np.nan)
    for limit in np.unique(limits[~np.isnan(limits)]):
        alike, width = limits == limit, (np.log10(limit) - x[0]) / bins
        midpoints[alike] = x[0] + (np.arange(bins) + 0.5) * width
        numbers, curves = np.floor((x - x[0]) / width + _ROUNDING).astype(int), y[alike]
        for number in np.unique(numbers[numbers < bins]):
            means[alike, number] = curves[:, numbers == number].mean(axis=1)
    return midpoints, means
