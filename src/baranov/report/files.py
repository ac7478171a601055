"""The files that a report adds to a result folder."""

from baranov.data.result import Result
from baranov.report.blocks import Chart
from baranov.report.contents import contents_of
from baranov.report.drawing import png_of
from baranov.report.language import Translator


def report_files(result: Result, lang: str = "en") -> dict[str, bytes]:
    """The figures, by their paths in the folder."""
    t = Translator(lang)
    return {f"figures/{c.name}.png": png_of(c, t) for c in contents_of(result, t).all(Chart)}
