"""Figures that a notebook shows by itself, without pyplot or a magic command."""

import io
from base64 import b64encode
from html import escape

from matplotlib.figure import Figure

_DPI = 110


class ShownFigure(Figure):
    def _repr_png_(self) -> bytes:
        return _png(self)


class Figures(dict[str, Figure]):
    """Figures by name."""

    def _repr_html_(self) -> str:
        return "".join(
            f'<p><code>{escape(name)}</code></p><img alt="{escape(name)}" '
            f'src="data:image/png;base64,{b64encode(_png(figure)).decode()}">'
            for name, figure in self.items()
        )


def _png(figure: Figure) -> bytes:
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=_DPI)
    return file.getvalue()
