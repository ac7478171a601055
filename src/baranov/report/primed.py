"""Importing this readies a helper process to draw, in time that it would spend waiting."""

from baranov.language import Translator
from baranov.report import plots
from baranov.report.blocks import Chart
from baranov.report.contents import topic_makers
from baranov.report.images import png_of


def _draw() -> plots.Figure:
    figure, (axes,) = plots.canvas(height=0.5)
    plots.series(axes, range(10), range(10), range(10), range(10), label="0")
    axes.set_title("0")
    return figure


topic_makers()
png_of(Chart("", "", _draw), Translator())
