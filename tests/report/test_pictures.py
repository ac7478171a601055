"""The quick ways to a report's pictures give what Matplotlib itself would draw."""

import io

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image, ImageFilter

from baranov.language import Translator
from baranov.report import drawing, plots
from baranov.report.blocks import Chart


def chart(values, labels=None):
    def draw():
        figure, (axes, other) = plots.canvas(2)
        years = np.arange(len(values)) + 1990
        plots.series(axes, years, values, 0.8 * values, 1.1 * values, label="Stock")
        plots.bubbles(other, years, years % 4, values)
        if labels:
            other.set_yticks(range(4), labels)
        return figure

    return Chart("chart", "", draw)


def blurred(image):
    """So that a letter may stand a pixel aside."""
    return np.asarray(image.convert("RGB").filter(ImageFilter.GaussianBlur(3)), dtype=float)


def largest_difference(shown, plain, t):
    with drawing.style():
        figure = drawing.finished(plain, t)
        figure.set_dpi(drawing.DPI)
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    quick = Image.open(io.BytesIO(drawing.png_of(shown, t)))
    return np.abs(blurred(quick) - blurred(Image.frombytes("RGBA", size, pixels))).max()


@pytest.mark.parametrize("language", ["en", "ru"])
@pytest.mark.parametrize("scale", [0.003, 1, 4e6])
def test_numbers_stand_where_matplotlib_writes_them(language, scale):
    own = chart(scale * np.random.default_rng(1).normal(size=30))
    assert largest_difference(own, own, Translator(language)) < 25


def test_words_on_an_axis_are_written_too_and_the_comparison_sees_a_wrong_label():
    values, t = np.arange(1.0, 9.0), Translator()
    own = chart(values, ["one", "два", "3+", "4"])
    assert largest_difference(own, own, t) < 25
    assert largest_difference(own, chart(values, ["one", "два", "3+", "7"]), t) > 25


def test_the_paper_stays_pure_white():
    image = Image.open(io.BytesIO(drawing.png_of(chart(np.arange(1.0, 9.0)), Translator())))
    assert image.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
