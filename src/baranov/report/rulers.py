"""Quick ticks, for a figure that is drawn once.

Matplotlib makes five artists for each tick, and measures and draws every label by itself, which is
a third of the time of a figure. Here one tick stands for all, and numbers are put together from the
outlines of their digits.
"""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import IdentityTransform

from baranov.arrays import Floats

_OF_NUMBERS = frozenset("0123456789.,−-% \u00a0\u202f")
"""These are set side by side without kerning."""
_ALIGNED = {("center", "top"): (0.5, 1.0), ("right", "center_baseline"): (1.0, 0.5)}
"""Where a label is held, as shares of its width and of the height of its digits."""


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
        anchors = np.column_stack((places, 0 * places)[::order])
        _write(tick.label1, anchors, list(shown.values()), renderer)
        axis.label.draw(renderer)


def _write(label: Text, anchors: Floats, texts: list[str], renderer: RendererBase) -> None:
    """Each text at its anchor, in the look of the label."""
    held = _ALIGNED.get((label.get_horizontalalignment(), label.get_verticalalignment()))
    characters = set("".join(texts))
    if held and label.get_visible() and not label.get_rotation() and characters <= _OF_NUMBERS:
        _write_numbers(label, label.get_transform().transform(anchors), texts, held, renderer)
        return
    for (x, y), text in zip(anchors, texts, strict=True):
        label.set_position((x, y))
        label.set_text(text)
        label.draw(renderer)


def _write_numbers(
    label: Text, pixels: Floats, texts: list[str], held: tuple[float, float], renderer: RendererBase
) -> None:
    font = _font(tuple(label.get_fontfamily()), label.get_fontweight(), label.get_fontstyle())
    size: Any = renderer.points_to_pixels(label.get_fontproperties().get_size_in_points())
    drop = held[1] * size * _glyph(font, "l")[0][:, 1].max()
    vertices, codes = [np.zeros((0, 2))], [np.zeros(0, Path.code_type)]
    for (x, y), text in zip(pixels, texts, strict=True):
        glyphs = [_glyph(font, character) for character in text]
        x -= held[0] * size * sum(advance for *_, advance in glyphs)
        for outline, outline_codes, advance in glyphs:
            # A baseline between two rows of pixels would be blurred.
            vertices.append(size * outline + (x, round(y - drop)))
            codes.append(outline_codes)
            x += size * advance
    pen = renderer.new_gc()
    pen.set_linewidth(0)
    pen.set_snap(False)
    path = Path(np.concatenate(vertices), np.concatenate(codes))
    renderer.draw_path(pen, path, IdentityTransform(), to_rgba(label.get_color()))
    pen.restore()


@cache
def _font(family: tuple[str, ...], weight: Any, style: Any) -> FontProperties:
    return FontProperties(family=list(family), style=style, weight=weight)


@cache
def _glyph(font: FontProperties, character: str) -> tuple[Floats, np.ndarray, float]:
    """A character's outline, the codes of its path, and its advance, for a size of one."""

    def outline(text: str) -> tuple[Floats, np.ndarray]:
        vertices, codes = text_to_path.get_text_path(font, text)
        scaled = np.reshape(vertices, (-1, 2)) / text_to_path.FONT_SCALE
        return scaled, np.array(codes, Path.code_type)

    bar, followed = outline("|")[0], outline(character + "|")[0]
    vertices, codes = outline(character) if character.strip() else (bar[:0], np.zeros(0, "uint8"))
    return vertices, codes, float(followed[-len(bar), 0] - bar[0, 0])
