"""Turns a chart into a finished figure.

Matplotlib's own layout draws a figure twice to measure it. Margins are worked out here from the
lengths of the labels instead, which halves the time that a report takes.
"""

import gc
import io
import math
import re
import textwrap
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from cycler import cycler
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from baranov.language import Translator
from baranov.report.blocks import Chart
from baranov.report.plots import COLOURS, SEQUENTIAL
from baranov.report.rulers import stamp_ticks

DPI = 170
CHARACTER, DIGIT, LINE = 0.072, 0.065, 0.16
"""Inches taken by a character of a label, by one of a tick, and by a line."""

_WHITE = 0xFFFFFFFF
_UNLABELLED = re.compile(r"(_child\d+|_container\d+|_nolegend_|_no_legend_)?")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.hinting": "no_hinting",
    "font.size": 8,
    "figure.labelsize": 8,
    "axes.titlesize": 8.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.titlepad": 4,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.xmargin": 0.03,
    "grid.color": "#E4E4E4",
    "grid.linewidth": 0.5,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
    "legend.frameon": False,
    "image.cmap": SEQUENTIAL,
}


def figure_of(chart: Chart, t: Translator) -> Figure:
    """The figure, fit to be shown or saved in any format."""
    with style():
        figure = finished(chart, t)
        # Tick labels are made on first use, and must be made while mathtext is off.
        figure.draw_without_rendering()
    return figure


def png_of(chart: Chart, t: Translator) -> bytes:
    with style():
        figure = finished(chart, t)
        figure.set_dpi(DPI)
        stamp_ticks(figure)
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    # A figure is a web of cycles around megabytes of pixels, and only young objects are searched.
    del figure
    gc.collect(1)
    file = io.BytesIO()
    _with_palette(pixels, size).save(file, "png", dpi=(DPI, DPI), compress_type=zlib.Z_RLE)
    return file.getvalue()


def _with_palette(pixels: bytes, size: tuple[int, int]) -> Image.Image:
    """A palette makes the file a third of the size. Most pixels are white, and need no search."""
    every = np.frombuffer(pixels, np.uint32)
    inked = every != _WHITE
    ink = every[inked]
    row = Image.frombytes("RGBA", (len(ink), 1), ink.tobytes()).convert("RGB")
    row = row.quantize(255, Image.Quantize.FASTOCTREE)
    places = np.full(len(every), 255, np.uint8)
    places[inked] = np.asarray(row)[0]
    image = Image.frombytes("P", size, places.tobytes())
    image.putpalette(bytes(row.getpalette() or ())[: 3 * 255].ljust(3 * 256, b"\xff"))
    return image


@contextmanager
def style() -> Iterator[None]:
    defaults = {k: v for k, v in matplotlib.rcParamsDefault.items() if "backend" not in k}
    with matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the tables still show it.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def finished(chart: Chart, t: Translator) -> Figure:
    """With its numbers, legend and margins. Call it inside `style`."""
    figure = chart.draw()
    for axes in figure.axes:
        _write_numbers(axes.xaxis, t)
        _write_numbers(axes.yaxis, t)
    _lay_out(figure)
    return figure


class _Numbers(ticker.Formatter):
    """Ticks in full, with no offset or power of ten for a reader to overlook."""

    def __init__(self, t: Translator, logarithmic: bool) -> None:
        self.t, self.logarithmic = t, logarithmic

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        if self.logarithmic:
            return [self.t.number(value, _decimals([value])) for value in values]
        decimals = _decimals(values)
        return [self.t.number(value, decimals) for value in values]


class _InView(ticker.MaxNLocator):
    """Round ticks, without the two beyond the limits: making ticks is most of the drawing time."""

    def __call__(self) -> list[float]:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        slack = 1e-9 * (high - low)
        return [tick for tick in super().__call__() if low - slack <= tick <= high + slack]


def _decimals(values: list[float]) -> int | None:
    """The fewest decimals that show these ticks exactly."""
    slack = 1e-4 * (np.ptp(values) or abs(values[0])) if len(values) else 0
    exact = (d for d in range(7) if all(abs(round(v, d) - v) <= slack for v in values))
    return next(exact, None)


def _write_numbers(axis: Axis, t: Translator) -> None:
    logarithmic = axis.get_scale() == "log"
    low, high = sorted(axis.get_view_interval())
    if isinstance(axis.get_major_formatter(), ticker.ScalarFormatter | ticker.LogFormatter):
        axis.set_major_formatter(_Numbers(t, logarithmic))
    if logarithmic:
        axis.set_minor_locator(ticker.NullLocator())
        if high < 10 * low:
            axis.set_major_locator(_InView(4, steps=[1, 2, 5, 10]))
        else:
            steps = (1, 3) if high < 300 * low else (1,)
            axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=7))
    elif type(axis.get_major_locator()) is ticker.AutoLocator:
        years = low > 1000 and high < 3000 and axis is axis.axes.xaxis
        bins = _tick_count(axis, digits=max(4, len(t.number(high, 0))))
        whole: dict[str, Any] = {"integer": True, "min_n_ticks": 1} if years else {}
        axis.set_major_locator(_InView(bins, steps=[1, 2, 5, 10], **whole))


def _tick_count(axis: Axis, digits: int) -> int:
    """How many labels of this length fit along an axis."""
    room = axis.get_tick_space()
    if axis is axis.axes.xaxis:
        return max(3, min(6, room * 5 // (digits + 2)))
    return max(5, min(6, room))


def _lay_out(figure: Figure) -> None:
    """Add room for labels around the panels, which keep their height."""
    panels, width = figure.axes, figure.get_figwidth()
    places = [axes.get_subplotspec() for axes in panels]
    grid = places[0].get_topmost_subplotspec().get_gridspec() if places[0] else None
    rows, columns = grid.get_geometry() if grid else (1, 1)
    height = figure.get_figheight() / rows
    for axes in panels:
        _wrap(axes, width / columns - 0.6, height)
    above = 0.1 + LINE * max(_lines(axes.get_title("left")) for axes in panels)
    below = 0.24 + LINE * max(_lines(axes.get_xlabel()) for axes in panels)
    legend = _add_legend(figure)
    foot = legend + LINE * _lines(figure.get_supxlabel())
    total = rows * (above + height + below) + foot
    figure.set_figheight(total)
    simple = grid and all(place and place.get_gridspec() is grid for place in places)
    turned = any(label.get_rotation() for axes in panels for label in _first_label(axes))
    if not simple or turned or len(set(places)) < len(places):
        figure.set_layout_engine("constrained", rect=(0, legend / total, 1, 1 - legend / total))
        if figure.get_supxlabel():
            figure.supxlabel(figure.get_supxlabel(), y=(legend + 0.03) / total)
        return
    ticks = 0.1 + DIGIT * max(_longest_tick(axes.yaxis) for axes in panels)
    beside = ticks + 0.06 + LINE * max(_lines(axes.get_ylabel()) for axes in panels)
    edge = 0.2 if figure.get_supylabel() else 0.0
    # The last label of the horizontal axis may stand at the panel's very edge.
    after = max(0.16, 0.03 + DIGIT * max(_longest_tick(axes.xaxis) for axes in panels) / 2)
    panel = (width - edge) / columns - beside - after
    figure.subplots_adjust(
        left=(edge + beside) / width,
        right=1 - after / width,
        bottom=(foot + below) / total,
        top=1 - above / total,
        wspace=(beside + after) / panel,
        hspace=(above + below) / height,
    )
    for axes in panels:
        if axes.get_aspect() == "auto":
            axes.xaxis.set_label_coords(0.5, -0.23 / height)
            axes.yaxis.set_label_coords(-ticks / panel, 0.5)
    if figure.get_supxlabel():
        figure.supxlabel(figure.get_supxlabel(), y=(legend + 0.04) / total)
    if figure.get_supylabel():
        label = _wrapped(figure.get_supylabel(), total)
        figure.supylabel(label, x=0.04 / width, y=0.5 + (foot + below - above) / total / 2)


def _first_label(axes: Axes) -> list[Any]:
    return [tick.label1 for tick in axes.xaxis.majorTicks[:1]]


def _lines(text: str) -> int:
    return len(text.splitlines())


def _wrapped(text: str, inches: float, character: float = CHARACTER) -> str:
    return "\n".join(textwrap.wrap(text, int(inches / character), max_lines=2, placeholder="…"))


def _wrap(axes: Axes, width: float, height: float) -> None:
    axes.set_title(_wrapped(axes.get_title("left"), width, 0.08), loc="left")
    axes.set_xlabel(_wrapped(axes.get_xlabel(), width + 0.3))
    axes.set_ylabel(_wrapped(axes.get_ylabel(), height + 0.5))


def _longest_tick(axis: Axis) -> int:
    labels = axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
    return min(30, max(map(len, labels), default=0))


def _add_legend(figure: Figure) -> float:
    """One legend under the panels for whatever has a label. Returns its height in inches."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        legend = axes.get_legend()
        shown = [text.get_text() for text in legend.get_texts()] if legend else []
        artists: list[Artist | Any] = [*axes.lines, *axes.collections, *axes.patches]
        for artist in artists + axes.containers:
            label = str(artist.get_label() or "")
            if not _UNLABELLED.fullmatch(label) and label not in shown:
                entries.setdefault(label, artist)
    if not entries:
        return 0.0
    labels = [label if len(label) <= 70 else label[:69] + "…" for label in entries]
    across = max(1, int(figure.get_figwidth() / (0.5 + CHARACTER * max(map(len, labels)))))
    rows = math.ceil(len(labels) / across)
    figure.legend(
        list(entries.values()),
        labels,
        loc="lower center",
        ncols=math.ceil(len(labels) / rows),
        borderaxespad=0.1,
        columnspacing=1.4,
    )
    return 0.1 + rows * 0.17
