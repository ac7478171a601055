"""The forms that a report takes: files for a result folder, a notebook's display, figures."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from baranov.data.result import Result
from baranov.language import Translator
from baranov.numerics.parallel import parallel_map, started_workers
from baranov.report.blocks import Block, Bullets, Chart, Paragraph, Part, Section, Table, Verdict
from baranov.report.contents import Contents, contents_of
from baranov.report.drawing import figure_of, png_of
from baranov.report.notebook import Figures
from baranov.report.page import html_of
from baranov.report.pages import pages_of
from baranov.report.sections.inputs import data_sections
from baranov.report.workbook import workbook_of


def report_files(result: Result, lang: str = "en", docx: bool = False) -> dict[str, bytes]:
    """The page, the workbook and the figures, by their paths in a result folder."""
    t = Translator(lang)
    contents = contents_of(result, t)
    images = _shared_images(result, contents, t)
    word = {}
    if docx:
        from baranov.report.document.writer import document_of

        word["report.docx"] = document_of(contents, images, t)
    return {
        **word,
        "report.html": html_of(contents, images, t).encode(errors="replace"),
        "tables.xlsx": workbook_of(contents, t),
        **{name: make(result, t) for name, make in pages_of(result).files.items()},
    } | {f"figures/{name}.png": png for name, png in images.items()}


def notebook_html(shown: Any) -> str:
    """Input data; or a result, without what the user has just supplied."""
    t = Translator()
    if not isinstance(shown, Result):
        return _fragment(Contents(shown.name, sections=list(data_sections(shown, t))), t)
    parts = [part for part in Part if part not in (Part.DATA, Part.REPEAT)]
    return _fragment(contents_of(shown, t), t, parts)


def findings_html(
    data: Any,
    found: Sequence[str],
    warnings: Sequence[str],
    notices: Sequence[str],
    missing: pd.DataFrame,
) -> str:
    """What `check` found, and then the data, for a notebook."""
    t = Translator()
    blocks: list[Block] = [Paragraph(warning, Verdict.ATTENTION) for warning in warnings]
    blocks.append(Bullets([*found, *notices]))
    if len(missing):
        blocks.append(Table("missing", t("Observations that are not used."), missing, folded=True))
    sections = [Section(Part.DATA, "", blocks), *data_sections(data, t)]
    return _fragment(Contents(data.name, sections=sections), t)


def figures_of(result: Result, lang: str) -> dict[str, Figure]:
    t = Translator(lang)
    return Figures({c.name: figure_of(c, t) for c in contents_of(result, t).all(Chart)})


def _fragment(contents: Contents, t: Translator, parts: Collection[Part] = (Part.DATA,)) -> str:
    return html_of(contents, _images(contents, t, parts), t, parts)


def _shared_images(result: Result, contents: Contents, t: Translator) -> dict[str, bytes]:
    """`_images`, drawn by the helper processes too, if the command has any."""
    workers, names = started_workers(), [chart.name for chart in contents.all(Chart)]
    if workers.jobs == 1:
        return _images(contents, t, tuple(Part))
    drawn = parallel_map(_Drawer(result, t.language, contents), names, workers)
    done = {name: png for name, png in zip(names, drawn, strict=True) if isinstance(png, bytes)}
    return _images(contents, t, tuple(Part), done)


class _Drawer:
    """Draws a chart by its name. Charts do not pickle, so another process gathers its own."""

    def __init__(self, result: Result, lang: str, contents: Contents | None = None) -> None:
        self._result, self._t = result, Translator(lang)
        contents = contents or contents_of(result, self._t)
        self._charts = {chart.name: chart for chart in contents.all(Chart)}

    def __call__(self, name: str) -> bytes:
        return png_of(self._charts[name], self._t)

    def __reduce__(self) -> tuple[type, tuple[Result, str]]:
        return _Drawer, (self._result, self._t.language)


def _images(
    contents: Contents,
    t: Translator,
    parts: Collection[Part],
    done: Mapping[str, bytes] | None = None,
) -> dict[str, bytes]:
    images = {}
    for chart in contents.all(Chart, parts):
        try:
            images[chart.name] = (done or {}).get(chart.name) or png_of(chart, t)
        except Exception as error:
            contents.add_fault(chart.name, error)
    return images
