"""Drawing a group's curves, and the lines that were fitted to them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from xgait.plot._data import Floats
from xgait.plot._layout import Group, Layout
from xgait.plot._text import literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D


def quartiles(curves: Floats, share: float = 0.5) -> Floats:
    """The three quartiles wherever at least ``share`` of the curves have a value."""
    shared = np.mean(~np.isnan(curves), axis=0) >= share
    result = np.full((3, curves.shape[1]), np.nan)
    quantile = np.nanquantile if np.isnan(curves[:, shared]).any() else np.quantile
    if shared.any():
        result[:, shared] = quantile(curves[:, shared], [0.25, 0.5, 0.75], axis=0)
    return result


def note_pooling(layout: Layout, group: Group, curves: Floats, share: float = 0.5) -> None:
    """Say what a median stands for."""
    if len(curves) > 1:
        over = " × ".join(map(literal, layout.pooled))
        group.panel.notes.append(f"Median and interquartile range over {over}.")
        if np.ptp(np.isnan(curves).astype(int), axis=0).any():
            group.panel.notes.append(f"Drawn where {share:.0%} or more have a value.")


def draw_median(
    layout: Layout, group: Group, x: Any, table: Floats, share: float = 0.5, **style: Any
) -> Line2D:
    """The group's one curve, or the median of several in their interquartile band."""
    curves = table[group.members]
    low, median, high = quartiles(curves, share)
    if len(curves) > 1:
        group.ax.fill_between(x, low, high, color=group.color, alpha=0.18, linewidth=0)
    note_pooling(layout, group, curves, share)
    return group.ax.plot(x, median, color=group.color, **style)[0]


def estimate(group: Group, symbol: str, values: Floats, form: str = ".2f") -> str:
    """The group's value of a result in words, as ``α = 0.81`` or ``median α = 0.81``."""
    number = format(np.median(values[group.members]), form).replace("-", "−")
    return f"{'median ' * (group.members.size > 1)}{symbol} = {number}"


def size_of(group: Group) -> str:
    return f" ({group.members.size:,} series)" if group.members.size > 1 else ""


def log_axes(ax: Axes) -> None:
    """Logarithmic axes, with plain numbers that are close enough to read a short range by."""
    from matplotlib import ticker

    ax.set(xscale="log", yscale="log")
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5), numticks=20))
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())


@dataclass(frozen=True)
class Fits:
    """Each series' fitted line, on the axes of the fit: base-10 logarithms, if ``log``."""

    start: Floats
    stop: Floats
    slope: Floats
    intercept: Floats
    log: bool

    @classmethod
    def through(cls, x: Floats, y: Floats, slope: Floats, *, log: bool) -> Fits:
        """The least-squares lines through the points that are not NaN, which must have ``slope``.

        Fitting again proves that the figure shows the points behind the reported exponent.
        """
        used = ~np.isnan(y)
        with np.errstate(invalid="ignore", divide="ignore"):
            x_mean, y_mean = (np.where(used, v, 0).sum(1) / used.sum(1) for v in (x, y))
            dx, dy = x - x_mean[:, None], y - y_mean[:, None]
            found = np.sum(dx * dy, 1, where=used) / np.sum(dx * dx, 1, where=used)
        if not np.isclose(found, slope, rtol=1e-4, atol=1e-4)[~np.isnan(slope)].all():
            raise ValueError(
                "the exponents are not the slopes of these curves, so the result was cut, averaged "
                "or mixed after the fit; plot it as the measure returned it, selecting only series"
            )
        start, stop = np.where(used, x, np.inf).min(1), np.where(used, x, -np.inf).max(1)
        return cls(start, stop, slope, y_mean - slope * x_mean, log)

    def draw(self, group: Group, **style: Any) -> Line2D:
        """The line over its range. For several: the median slope, range and height."""
        slope, intercept = self.slope[group.members], self.intercept[group.members]
        x = np.median([self.start[group.members], self.stop[group.members]], axis=1)
        y = np.median(intercept + slope * x.mean()) + np.median(slope) * (x - x.mean())
        ends = (10**x, 10**y) if self.log else (x, y)
        return group.ax.plot(*ends, **{"color": group.color, "linewidth": 1.4, **style})[0]
