"""A result by condition or group."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from scipy import stats

from xgait.core import checks
from xgait.plot._data import Floats, refuse_huge
from xgait.plot._layout import Group, Layout
from xgait.plot._text import axis_label, literal
from xgait.stats import design

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def conditions(
    obj: xr.DataArray,
    factor: Hashable = "condition",
    *,
    subject: Hashable = "subject",
    repeats: design.Names = None,
    level: float = 0.95,
    hue: Hashable | None = None,
    row: Hashable | None = None,
    col: Hashable | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Draw each subject's result at each level of a factor, with the mean and its interval.

    Each mean has the t interval of the subjects who have a value at that level. Within subjects,
    such intervals can overlap though everyone changes alike: read the lines that join each
    subject's values, and test with `xgait.compare`.

    Parameters
    ----------
    obj
        One value per subject and condition, such as ``strides.gait.dfa().alpha``.
    factor
        A dimension (within subjects), or a coordinate on ``subject`` (between them).
    subject
        The dimension of independent people.
    repeats
        Dimensions, such as ``"trial"``, to average within each subject first, skipping NaN.
    level
        The confidence level of the intervals.
    hue, row, col
        Dimensions or coordinates to tell apart by colour, and by rows and columns of panels.
    ax
        The axes to draw on, in place of a new figure. It cannot go with ``row`` or ``col``.

    Returns
    -------
    matplotlib.figure.Figure
    """
    level = checks.number("level", level, 0, 1)
    if isinstance(obj, xr.Dataset):
        raise TypeError(f"choose one of ({checks.listed(obj.data_vars)}), as in result.alpha")
    checks.dimension(obj, subject, "subject")
    roles = [subject, factor, hue, row, col]
    if roles.count(subject) > 1 or roles.count(factor) > 1:
        raise ValueError(f"{subject!r} and {factor!r} each have a role already; give them no other")
    spare = [d for d in obj.dims if d not in roles + design.names(repeats) and obj.sizes[d] > 1]
    if "stride" in spare:
        raise ValueError("these are strides; measure them first, as with .gait.dfa().alpha")
    if len(spare) == 1 and hue is None:
        hue = spare.pop()
    if spare:
        raise ValueError(
            f"a subject has several values along {checks.listed(spare)}; pass each as hue=, row= "
            "or col=, average it with repeats=, or select one value with .sel()"
        )
    refuse_huge(obj)
    array = design.averaged(design.outcome(obj, subject), repeats, roles)
    found = design.factor(array, factor, subject)

    # Each value is a series of its own, so that the note counts the values that are missing.
    layout = Layout(array, hue, row, col, placed=(subject, factor))
    values = layout.table(array)
    people = layout.table(xr.DataArray(np.arange(array.sizes[subject]), dims=[subject])).astype(int)
    codes = xr.DataArray(found.codes, dims=[factor if found.within else subject])
    places = layout.table(codes).astype(int)
    usable = ~np.isnan(values) & (places >= 0)
    n_hues, n_levels = len(layout.hues.levels), len(found.levels)

    for group in layout.groups(ax, literal(factor), axis_label(array), usable, "missing"):
        table, chosen = np.full((array.sizes[subject], n_levels), np.nan), group.members
        table[people[chosen], places[chosen]] = values[chosen]
        table = table[~np.isnan(table).all(axis=1)]
        lane = 0.7 / n_hues
        centres = np.arange(n_levels, dtype=float) + lane * (group.index - (n_hues - 1) / 2)
        _draw_subjects(group, centres, table, min(0.1, lane / 4), joined=found.within)
        _draw_means(group, centres, table, level)
        group.ax.set_xticks(range(n_levels), [literal(name) for name in found.levels])
        group.ax.set_xlim(-0.5, n_levels - 0.5)
    return layout.figure


def _draw_subjects(
    group: Group, centres: Floats, table: Floats, reach: float, joined: bool
) -> None:
    # Steps of the golden ratio spread the subjects evenly, and the same way each time.
    offsets = 2 * reach * ((0.5 + 0.618034 * np.arange(len(table))) % 1 - 0.5)
    x = centres + offsets[:, None]
    opacity = float(np.clip(3 / np.sqrt(len(table)), 0.05, 0.6))
    style: dict[str, Any] = {"color": group.color, "rasterized": len(table) > 1000}
    if joined:
        # One line with a break after each subject draws far faster than a line for each.
        ends = np.full((len(table), 1), np.nan)
        path = np.hstack([x, ends]).ravel(), np.hstack([table, ends]).ravel()
        group.ax.plot(*path, linewidth=0.6, alpha=opacity / 2, **style)
    group.ax.plot(x.ravel(), table.ravel(), group.marker, ms=3.5, mew=0, alpha=opacity, **style)


def _draw_means(group: Group, centres: Floats, table: Floats, level: float) -> None:
    samples = [column[~np.isnan(column)] for column in table.T]
    means = np.array([sample.mean() if sample.size else np.nan for sample in samples])
    errors = np.array([stats.sem(sample) if sample.size > 1 else np.nan for sample in samples])
    sizes = np.array([sample.size for sample in samples])
    margins = errors * stats.t.isf((1 - level) / 2, sizes - 1)
    group.ax.vlines(centres, means - margins, means + margins, color="black", lw=1.6, zorder=3)
    (marks,) = group.ax.plot(
        centres, means, group.marker, color=group.color, mec="black", ms=7, zorder=4
    )
    counts = sizes if np.ptp(sizes) else sizes[:1]
    group.label(marks, f"n = {', '.join(map(str, counts))}")
    group.panel.notes.append(f"Large marks: mean and {100 * level:g}% confidence interval.")
