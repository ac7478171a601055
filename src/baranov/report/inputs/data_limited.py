"""How length frequencies, and catches with earlier advice, are shown among the inputs."""

from collections.abc import Iterator
from functools import partial
from itertools import compress

import numpy as np

from baranov.data.catch_history import WEIGHTS, CatchHistory
from baranov.data.lengths import LengthFrequencies
from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Block, Chart, Table
from baranov.report.plots import Figure


def length_heading(unit: str, t: Translator) -> str:
    return t("Length ({unit})", unit=t(unit)) if unit else t("Length")


def lengths(data: LengthFrequencies, t: Translator) -> Iterator[Block]:
    caption = t("Each length class's share of its year's catch in numbers.")
    yield Chart("lengths", caption, partial(_draw_lengths, data, t))
    frame = data.to_frame().rename(columns=str).rename_axis(length_heading(data.unit, t))
    yield Table("lengths", t("Numbers at length, as read."), frame.reset_index(), folded=True)


def history(data: CatchHistory, t: Translator) -> Iterator[Block]:
    titles = (t("Catch"), t("Discards"), t("Advised catch"), t("Discards in the advice"))
    given = [getattr(data, key) is not None for key in WEIGHTS]
    frame = data.to_frame().reset_index(allow_duplicates=True)
    frame = frame.set_axis([t("Year"), *compress(titles, given), *data.indices], axis=1)
    yield Table("data", t("Catch, advice and indices, as read."), frame, folded=True)
    if data.lengths:
        yield from lengths(data.lengths, t)


def _draw_lengths(data: LengthFrequencies, t: Translator) -> Figure:
    figure, (axes,) = plots.canvas(height=2.2)
    shares = 100 * data.numbers / data.numbers.sum(axis=1, keepdims=True)
    named = set(np.linspace(0, len(shares) - 1, 8).round())
    for row, (year, color) in enumerate(zip(data.years, plots.shades(len(shares)), strict=True)):
        label = str(year) if row in named else None
        axes.plot(data.lengths, shares[row], color=color, linewidth=0.9, label=label)
    axes.set(xlabel=length_heading(data.unit, t), ylabel=t("Share of the numbers (%)"))
    plots.from_zero(axes)
    return figure
