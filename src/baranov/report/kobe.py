"""The Kobe plot: a stock's path in B/Bmsy and F/Fmsy."""

import numpy as np
import pandas as pd

from baranov.language import Translator
from baranov.report import plots
from baranov.report.plots import Figure


def draw_kobe(summary: pd.DataFrame, t: Translator) -> Figure:
    """From a summary by year. A cross spans the last year's limits, if it has any."""
    figure, (axes,) = plots.canvas(1, height=3.2)
    path = summary.dropna(subset="f_over_fmsy")
    x, y, last = path["b_over_bmsy"], path["f_over_fmsy"], path.iloc[-1]
    (left, right), (bottom, top) = (
        [last.get(f"{name}_{side}", last[name]) for side in ("low", "high")]
        for name in ("b_over_bmsy", "f_over_fmsy")
    )
    # Very wide limits run off the plot, so that the path stays readable.
    wide = 1.08 * np.clip(right, most := max(2, x.max()), 3 * most)
    high = 1.1 * np.clip(top, most := max(2, y.max()), 3 * most)
    for across, up, colour in (
        ((0, 1), (1, high), plots.VERMILION),
        ((1, wide), (0, 1), plots.GREEN),
        ((0, 1), (0, 1), plots.YELLOW),
        ((1, wide), (1, high), plots.YELLOW),
    ):
        axes.fill_between(across, *up, color=colour, alpha=0.25, linewidth=0)
    axes.plot(x, y, "o-", color=plots.BLACK, markersize=2.5, linewidth=0.8)
    axes.plot([left, right], [y.iloc[-1]] * 2, [x.iloc[-1]] * 2, [bottom, top], color=plots.BLUE)
    for row, marker, colour in ((0, "s", plots.BLACK), (-1, "o", plots.BLUE)):
        label = str(path.index[row])
        axes.plot(x.iloc[row], y.iloc[row], marker, color=colour, label=label, clip_on=False)
    axes.set(xlim=(0, wide), ylim=(0, high), xlabel=t("B/Bmsy (ratio)"), ylabel=t("F/Fmsy (ratio)"))
    return figure
