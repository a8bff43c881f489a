"""Sorting series into panels and colours, and the frame that every figure shares."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from xgait.core import checks
from xgait.core.extras import require
from xgait.plot._data import Floats, Mask
from xgait.plot._text import literal

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, with grey for their yellow, which is too faint on white.
_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#808080")
_MARKERS = "os^DvPX*"  # so that print in grey keeps the groups apart
_MAX_PANELS = 36
_PANEL_INCHES = (4.4, 3.5)
_NOTE_WIDTH = 68
_LEGEND_ROW_POINTS = 12


@dataclass
class Panel:
    """One axes, with the legend and the notes that its groups ask for."""

    ax: Axes
    entries: list[tuple[Artist, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def finish(self, legend_title: str | None) -> None:
        if self.entries:
            handles, labels = zip(*self.entries, strict=True)
            legend = self.ax.legend(
                handles,
                ["."] * len(labels),
                title=legend_title,
                fontsize="small",
                title_fontsize="small",
                alignment="left",
                edgecolor="0.85",
            )
            # Set afterwards, since matplotlib may drop a label that starts with an underscore.
            for text, label in zip(legend.get_texts(), labels, strict=True):
                text.set_text(label)
            self._make_headroom(len(labels) + (legend_title is not None))
        if self.notes:
            self.ax.annotate(
                textwrap.fill(" ".join(dict.fromkeys(self.notes)), _NOTE_WIDTH),
                (0.5, 0),
                xycoords=self.ax.xaxis.label,
                xytext=(0, -4),
                textcoords="offset points",
                ha="center",
                va="top",
                fontsize="x-small",
                color="0.3",
            )

    def _make_headroom(self, rows: int) -> None:
        """Leave room above the data for so many rows of legend, lest it hide them."""
        height = self.ax.bbox.height * 72 / self.ax.figure.dpi
        share = min(0.4, (rows + 0.5) * _LEGEND_ROW_POINTS / height)
        scale = self.ax.yaxis.get_transform()
        low, high = scale.transform(self.ax.dataLim.intervaly)
        (top,) = scale.inverted().transform([low + (high - low) / (1 - share)])
        self.ax.update_datalim([(self.ax.dataLim.x0, top)])
        self.ax.autoscale_view()


@dataclass(frozen=True)
class Group:
    """The series of one colour in one panel."""

    panel: Panel
    members: NDArray[np.intp]
    name: str
    index: int

    @property
    def ax(self) -> Axes:
        return self.panel.ax

    @property
    def color(self) -> str:
        return _COLORS[self.index]

    @property
    def marker(self) -> str:
        return _MARKERS[self.index]

    def label(self, handle: Artist, words: str = "") -> None:
        if text := ": ".join(filter(None, (self.name, words))):
            self.panel.entries.append((handle, text))


@dataclass(frozen=True)
class _Split:
    """How ``hue``, ``row`` or ``col`` divides the series; -1 codes a missing label."""

    name: Hashable | None
    levels: list[str]
    codes: NDArray[np.intp]


class Layout:
    """The series of a cube, numbered, and each one's place in a figure.

    ``cube`` has one element for each series. Where no hue is given and one dimension is left that
    the palette can cover, that one becomes the hue, unless the figure has ``placed`` it already.
    """

    def __init__(
        self,
        cube: xr.DataArray,
        hue: Hashable | None,
        row: Hashable | None,
        col: Hashable | None,
        placed: Collection[Hashable] = (),
    ) -> None:
        if not cube.size:
            raise ValueError("there is no series to draw; check the selection")
        self._cube = cube
        given = [name for name in (hue, row, col) if name is not None]
        if any(given.count(name) > 1 for name in given):
            raise ValueError("hue, row and col must differ; give each name one role")
        self.rows, self.cols = self._split("row", row), self._split("col", col)
        left = [dim for dim in cube.dims if dim not in (*given, *placed) and cube.sizes[dim] > 1]
        if hue is None and len(left) == 1 and cube.sizes[left[0]] <= len(_COLORS):
            hue = left.pop()
        self.hues = self._split("hue", hue)
        self.pooled = left
        """The dimensions along which a group may have several series."""

        if len(self.hues.levels) > len(_COLORS):
            raise ValueError(
                f"hue={hue!r} has {len(self.hues.levels)} levels, and only {len(_COLORS)} colours "
                "can be told apart; select fewer, or use col= instead"
            )
        if (count := len(self.rows.levels) * len(self.cols.levels)) > _MAX_PANELS:
            raise ValueError(
                f"row and col ask for {count} panels, and at most {_MAX_PANELS} can be read; "
                "select fewer with .sel() or .isel()"
            )

    def table(self, array: xr.DataArray, *along: Hashable) -> Floats:
        """The values with a row for each series."""
        sizes = {**self._cube.sizes, **{dim: array.sizes[dim] for dim in along}}
        values = array.variable.set_dims(sizes).values.astype(float)
        values[np.isinf(values)] = np.nan
        return values.reshape(self._cube.size, *(sizes[dim] for dim in along))

    def _split(self, role: str, name: Hashable | None) -> _Split:
        cube = self._cube
        if name is None:
            return _Split(None, [""], np.zeros(cube.size, np.intp))
        options = list(dict.fromkeys([*cube.dims, *cube.coords]))
        if name not in options:
            way_out = f"use one of {checks.listed(options)}" if options else "leave it out"
            raise ValueError(f"{role}={name!r} does not label these series; {way_out}")
        labels = pd.Series(cube[name].variable.set_dims(cube.sizes).values.ravel(), dtype=object)
        codes, levels = pd.factorize(labels.mask(labels == ""))
        if not len(levels):
            raise ValueError(f"{role}={name!r} has only missing labels; fill them in first")
        return _Split(name, [literal(level) for level in levels], codes)

    def groups(
        self, ax: Axes | None, xlabel: str, ylabel: str, usable: Mask, fault: str = "flagged"
    ) -> Iterator[Group]:
        """Make the panels, hand out each group's usable series to be drawn, and add the words."""
        if not usable.any():
            hint = "; .gait.problems() on the measure's result says why" * (fault != "empty")
            raise ValueError(f"nothing to draw, since every series is {fault}{hint}")
        axes = self._axes(ax)
        labelled = (self.hues.codes >= 0) & (self.rows.codes >= 0) & (self.cols.codes >= 0)
        for i, j in itertools.product(*map(range, axes.shape)):
            panel = Panel(axes[i, j])
            self._frame(panel.ax, i, j, xlabel, ylabel)
            inside = labelled & (self.rows.codes == i) & (self.cols.codes == j)
            losses = []
            for index, name in enumerate(self.hues.levels):
                chosen = inside & (self.hues.codes == index)
                if (chosen & usable).any():
                    yield Group(panel, np.flatnonzero(chosen & usable), name, index)
                if lost := np.count_nonzero(chosen & ~usable):
                    losses.append(f"{lost} of {chosen.sum()}" + f" in {name}" * bool(name))
            if losses:
                panel.notes.append(f"Left out as {fault}: {', '.join(losses)}.")
            if not labelled.all():
                panel.notes.append(f"Left out of the figure for want of a label: {sum(~labelled)}.")
            panel.finish(None if self.hues.name is None else literal(self.hues.name))

    def _axes(self, ax: Axes | None) -> NDArray[Any]:
        pyplot = require("matplotlib.pyplot", "plot")
        if ax is None:
            rows, cols = len(self.rows.levels), len(self.cols.levels)
            self.figure: Figure = pyplot.figure(
                figsize=(_PANEL_INCHES[0] * cols + 0.6, _PANEL_INCHES[1] * rows + 0.4),
                layout="constrained",
            )
            return self.figure.subplots(rows, cols, sharex=True, sharey=True, squeeze=False)
        if not isinstance(ax, pyplot.Axes):
            raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
        if self.rows.name is not None or self.cols.name is not None:
            raise ValueError("row and col make panels of their own; leave out either them or ax")
        self.figure = cast("Figure", ax.figure.figure)  # the first may be a subfigure
        return np.array([[ax]], dtype=object)

    def _frame(self, ax: Axes, i: int, j: int, xlabel: str, ylabel: str) -> None:
        ax.set(xlabel=xlabel, ylabel="" if j else ylabel)
        ax.tick_params(axis="x", labelbottom=True)
        ax.spines[["top", "right"]].set_visible(False)
        titles = [
            f"{literal(split.name)} = {split.levels[position]}"
            for split, position in ((self.rows, i), (self.cols, j))
            if split.name is not None
        ]
        if titles:
            ax.set_title(", ".join(titles), fontsize="medium")
