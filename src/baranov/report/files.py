"""The forms that a report takes: files for a result folder, a notebook's display, figures."""

from collections.abc import Collection

from matplotlib.figure import Figure

from baranov.data.result import Result
from baranov.report.blocks import Chart, Part, Table
from baranov.report.contents import Contents, contents_of
from baranov.report.drawing import figure_of, png_of
from baranov.report.language import Translator
from baranov.report.page import html_of
from baranov.report.tac_workbook import FILE as TAC_FILE
from baranov.report.tac_workbook import tac_workbook
from baranov.report.workbook import workbook_of


def report_files(result: Result, lang: str = "en") -> dict[str, bytes]:
    """The page, the workbook and the figures, by their paths in a result folder."""
    t = Translator(lang)
    contents = contents_of(result, t)
    images = _images(contents, t, tuple(Part))
    warning = "" if result.converged else t("NOT VALID: the fit did not converge")
    return {
        "report.html": html_of(result, contents, images, t).encode(errors="replace"),
        "tables.xlsx": workbook_of(contents.all(Table), t, warning),
        **({TAC_FILE: tac_workbook(result, t)} if result.model.name == "tac" else {}),
    } | {f"figures/{name}.png": png for name, png in images.items()}


def notebook_html(result: Result) -> str:
    """The report without what the user has just supplied."""
    t = Translator()
    parts = [part for part in Part if part not in (Part.DATA, Part.REPEAT)]
    contents = contents_of(result, t)
    return html_of(result, contents, _images(contents, t, parts), t, parts)


def figures_of(result: Result, lang: str) -> dict[str, Figure]:
    t = Translator(lang)
    return {chart.name: figure_of(chart, t) for chart in contents_of(result, t).all(Chart)}


def _images(contents: Contents, t: Translator, parts: Collection[Part]) -> dict[str, bytes]:
    images = {}
    for chart in contents.all(Chart, parts):
        try:
            images[chart.name] = png_of(chart, t)
        except Exception as error:
            contents.add_fault(chart.name, error, t)
    return images
