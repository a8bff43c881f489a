"""The decay of the ergodicity-breaking parameter."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from xgait.core import checks
from xgait.plot._curves import Fits, draw_median, estimate, log_axes, quartiles, size_of
from xgait.plot._data import measured
from xgait.plot._layout import Layout
from xgait.plot._text import counted_in, with_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def ergodicity(
    obj: xr.Dataset,
    *,
    shuffled: bool = True,
    variable: Hashable | None = None,
    hue: Hashable | None = None,
    row: Hashable | None = None,
    col: Hashable | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw E_B against the length of a stretch, with the line whose slope is minus the exponent.

    Several series of one colour become their median and interquartile band, and a line with their
    median slope, range and height.

    Parameters
    ----------
    obj
        The result of `xgait.ergodicity_breaking`. Flagged series are left out, and counted under
        the panel.
    shuffled
        Also draw the shuffled series, which are the baseline to judge the exponent by.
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
    suffixes = ("", "_shuffled") if checks.flag("shuffled", shuffled) else ("",)
    names = [name + suffix for suffix in suffixes for name in ("eb", "exponent")]
    result = measured(obj, variable, names, "length", "ergodicity_breaking")
    layout = Layout(result.status, hue, row, col)
    lengths = result.length.values
    curves = [layout.table(result[f"eb{suffix}"], "length") for suffix in suffixes]
    exponents = [layout.table(result[f"exponent{suffix}"]) for suffix in suffixes]
    fits = [
        Fits.through(np.log10(lengths), np.log10(curve), -exponent, log=True)
        for curve, exponent in zip(curves, exponents, strict=True)
    ]

    xlabel = with_unit("length of a stretch $t$", counted_in(result))
    for group in layout.groups(ax, xlabel, "ergodicity breaking $E_B$", ~np.isnan(exponents[0])):
        log_axes(group.ax)
        marks: dict[str, Any] = {"linestyle": "", "marker": group.marker, "markersize": 3.5}
        draw_median(layout, group, lengths, curves[0], **marks)
        group.label(fits[0].draw(group), estimate(group, "exponent", exponents[0]) + size_of(group))
        group.panel.notes.append("Lines span the fitted lengths.")
        if shuffled:
            _, median, _ = quartiles(curves[1][group.members])
            group.ax.plot(lengths, median, color=group.color, mfc="none", mew=0.6, **marks)
            line = fits[1].draw(group, linestyle="--", linewidth=1)
            group.label(line, f"shuffled, {estimate(group, 'exponent', exponents[1])}")
    return layout.figure
