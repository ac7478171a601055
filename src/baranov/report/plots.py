"""The plots that sections share. `baranov.report.drawing` adds margins, numbers and the legend."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure as Figure
else:
    Axes = Figure = Any  # So that a module of plots can be imported without Matplotlib.


# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, YELLOW, BLACK, GREY = "#CC79A7", "#56B4E9", "#F0E442", "#1A1A1A", "#767676"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK)
DASHES = ("-", "--", "-.", ":")
SEQUENTIAL = "viridis"
WIDTH = 7.2
"""Inches: the text width of an A4 page."""
_LEVELS = {"lim": (VERMILION, "-"), "pa": (ORANGE, "--"), "tr": (PURPLE, ":")}
"""How a reference point is drawn, by its name without the B or F."""

Panels = list[tuple[str, pd.DataFrame]]
"""The title of each panel of a figure, and its rows."""


def pages(rows: pd.DataFrame, title: str, most: int) -> list[Panels]:
    """A panel for each value of the column ``title``, shared evenly among as few figures as fit."""
    panels = [(str(name), of_panel) for name, of_panel in rows.groupby(title, sort=False)]
    if not panels:
        return []
    size = math.ceil(len(panels) / math.ceil(len(panels) / most))
    return [panels[start : start + size] for start in range(0, len(panels), size)]


def canvas(
    panels: int = 1, columns: int | None = None, height: float | None = None
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure and its panels, row by row. ``height`` is that of one panel, in inches."""
    from baranov.report.notebook import ShownFigure

    columns = min(panels, columns or (2 if panels <= 4 else 3))
    rows = math.ceil(panels / columns)
    height = height or {1: 2.6, 2: 1.8}.get(columns, 1.3)
    figure = ShownFigure(figsize=(WIDTH, rows * height))
    grid = figure.add_gridspec(rows, columns)
    return figure, [figure.add_subplot(grid[panel]) for panel in range(panels)]


def label_all(figure: Figure, x: str, y: str) -> None:
    """One pair of axis labels for all the panels."""
    figure.supxlabel(x)
    figure.supylabel(y)


def line_style(number: int) -> dict[str, Any]:
    """Colour and dashes for one of several lines, so that they differ in grey print too."""
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": DASHES[number % len(DASHES)]}


def shades(count: int) -> list[Any]:
    """Colours for things that have an order, such as ages."""
    from matplotlib import colormaps

    return list(colormaps[SEQUENTIAL](np.linspace(0, 0.92, count)))


def series(
    axes: Axes,
    x: ArrayLike,
    y: ArrayLike,
    low: ArrayLike | None = None,
    high: ArrayLike | None = None,
    *,
    label: str | None = None,
    color: str = BLUE,
    linestyle: str = "-",
) -> None:
    """A line, with a band between ``low`` and ``high`` if they are given."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if low is not None and high is not None:
        limits = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
        axes.fill_between(x, *limits, color=color, alpha=0.2, linewidth=0)
    marker = "o" if np.isfinite(y).sum() == 1 else ""
    axes.plot(x, y, color=color, linestyle=linestyle, marker=marker, label=label)


def band(axes: Axes, frame: pd.DataFrame, name: str, **look: Any) -> None:
    """A column of a frame that is indexed by year, with its limits if the frame has them."""
    limits = frame.get(f"{name}_low"), frame.get(f"{name}_high")
    series(axes, frame.index, frame[name], *limits, **look)


def points(
    axes: Axes, x: ArrayLike, y: ArrayLike, *, label: str | None = None, color: str = BLACK
) -> None:
    """Observations."""
    axes.plot(np.asarray(x), np.asarray(y), "o", color=color, markersize=2.5, label=label)


def reference_lines(axes: Axes, levels: Mapping[str, float]) -> None:
    """Named horizontal lines, with their own legend above the data. Call it after plotting."""
    named: dict[float, list[str]] = {}
    for name, level in levels.items():
        named.setdefault(level, []).append(name)
    lines = []
    for level, (name, *_) in named.items():
        color, dashes = _LEVELS.get(name[1:], (GREEN, "-."))
        lines.append(axes.axhline(level, color=color, linestyle=dashes, linewidth=1))
    if lines:
        axes.set_ylim(0, 1.22 * max(axes.dataLim.y1, *named))
        names = [" = ".join(equal) for equal in named.values()]
        look: dict[str, Any] = {"columnspacing": 0.8, "handlelength": 1.6, "handletextpad": 0.4}
        axes.legend(lines, names, loc="upper left", ncols=4, fontsize=7, borderaxespad=0, **look)


def bubbles(
    axes: Axes, x: ArrayLike, y: ArrayLike, values: ArrayLike, largest: float | None = None
) -> None:
    """Circles whose area is the size of a value: filled blue above zero, open vermilion below.

    A value of ``largest`` gets a circle 11 points across; give it to make panels comparable.
    """
    x, y, values = (np.asarray(v, dtype=float) for v in (x, y, values))
    sizes = np.abs(values[np.isfinite(values)])
    areas = 120 * np.abs(values) / (largest or sizes.max(initial=0) or 1)
    up, down = values > 0, values < 0
    axes.scatter(x[up], y[up], areas[up], color=BLUE, alpha=0.65, linewidths=0)
    axes.scatter(
        x[down], y[down], areas[down], facecolors="none", edgecolors=VERMILION, linewidths=0.7
    )
    if y.size:
        axes.set_ylim(y.min() - 0.8, y.max() + 0.8)
        whole_ticks(axes, "y")


def whole_ticks(axes: Axes, which: str = "x") -> None:
    """Ticks at whole numbers only, for ages. Axes of years get them unasked."""
    from matplotlib.ticker import MaxNLocator

    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))


def ticks_at(axis: Any, places: Sequence[float]) -> None:
    """As ``set_ticks``, which makes the artists of every tick at once."""
    from matplotlib.ticker import FixedLocator

    axis.set_view_interval(min(places), max(places))
    axis.set_major_locator(FixedLocator(places))


def from_zero(axes: Axes) -> None:
    """Start the vertical axis at zero. Call it after plotting."""
    axes.set_ylim(bottom=0)


def stamped(draw: Callable[[], Figure], text: str) -> Figure:
    """With a warning across it, which goes wherever the figure is pasted."""
    figure = draw()
    look: dict[str, Any] = {"size": 15, "weight": "bold", "color": VERMILION, "alpha": 0.45}
    figure.text(0.5, 0.55, text, ha="center", va="center", rotation=10, **look)
    return figure
