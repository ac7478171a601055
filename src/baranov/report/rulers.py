"""Quick ticks, for a figure that is drawn once.

Matplotlib makes five artists for each tick, and measures every label, which is a third of the
time of a figure. Here one tick stands for all, and the picture is the same.
"""

from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure


def stamp_ticks(figure: Figure) -> None:
    """Where the labels have been placed by hand, so that nothing depends on their size."""
    if figure.get_layout_engine() is not None:
        return
    for axes in figure.axes:
        if axes.get_aspect() == "auto":
            for axis in (axes.xaxis, axes.yaxis):
                axes.add_artist(_Ruler(axis))
                axis.set_visible(False)


class _Ruler(Artist):
    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self._axis = axis
        self.set_zorder(axis.get_zorder())

    def draw(self, renderer: RendererBase) -> None:
        axis = self._axis
        tick: Any = axis.majorTicks[0]
        every = list(axis.get_majorticklocs())
        labels = zip(every, axis.get_major_formatter().format_ticks(every), strict=True)
        low, high = sorted(axis.get_view_interval())
        slack = 1e-10 * (high - low)
        shown = {place: text for place, text in labels if low - slack <= place <= high + slack}
        places, order = np.array([*shown], dtype=float), 1 if axis is axis.axes.xaxis else -1
        across = np.tile([0, 1, np.nan], len(places))
        tick.gridline.set_data(*(places.repeat(3), across)[::order])
        tick.tick1line.set_data(*(places, 0 * places)[::order])
        tick.gridline.draw(renderer)
        tick.tick1line.draw(renderer)
        for place, text in shown.items():
            tick.label1.set_position((place, 0)[::order])
            tick.label1.set_text(text)
            tick.label1.draw(renderer)
        axis.label.draw(renderer)
