"""The figures of a report, to restyle or to save in another format, and a notebook's display."""

from __future__ import annotations

from typing import TYPE_CHECKING

from baranov.api.storage import as_result
from baranov.data.result import Result
from baranov.diagnostics.checks import checked
from baranov.io.text.files import Location
from baranov.language import Translator

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def notebook_html(shown: object) -> str:
    from baranov.report import files

    return files.notebook_html(checked(shown) if isinstance(shown, Result) else shown)


def figures(result: Result | Location, *, lang: str = "en") -> dict[str, Figure]:
    """The report's Matplotlib figures by name, labelled in English (``en``) or Russian (``ru``).

    ``result`` may be a result folder.

    >>> figures(result)["summary"].savefig("summary.pdf")
    """
    from baranov.report.blocks import Chart
    from baranov.report.contents import contents_of
    from baranov.report.drawing import figure_of
    from baranov.report.notebook import Figures

    t = Translator(lang)
    return Figures({c.name: figure_of(c, t) for c in contents_of(as_result(result), t).all(Chart)})
