"""The forms that a report takes: files for a result folder, a notebook's display, figures."""

from collections.abc import Collection, Sequence
from typing import Any

import pandas as pd

from baranov.data.result import Result
from baranov.language import Translator
from baranov.messages.remedies import Place
from baranov.report.ahead import early_figures
from baranov.report.blocks import Block, Bullets, Chart, Paragraph, Part, Section, Table, Verdict
from baranov.report.contents import Contents, contents_of
from baranov.report.images import images_of
from baranov.report.pages import pages_of
from baranov.report.sections.inputs import data_sections


class Report:
    """A report that is under way: a helper may be drawing its figures.

    The writers of the page and the workbook are imported only once the helper has begun.
    """

    def __init__(self, result: Result, lang: str = "en") -> None:
        self._result, self._t = result, Translator(lang)
        self.contents = contents_of(result, self._t)
        self._drawn = early_figures(self._t).begin(self.contents.all(Chart))

    def files(self, docx: bool = False) -> dict[str, bytes]:
        """The page, the workbook and the figures, by their paths in a result folder."""
        from baranov.report.page import html_of, load_templates
        from baranov.report.workbook import workbook_of

        result, contents, t = self._result, self.contents, self._t
        workbook = workbook_of(contents, t)
        load_templates()
        images = images_of(contents, t, done=self._drawn())
        word = {}
        if docx:
            from baranov.report.document.writer import document_of

            word["report.docx"] = document_of(result, images, t)
        return {
            **word,
            "report.html": html_of(contents, images, t).encode(errors="replace"),
            "tables.xlsx": workbook,
            **{name: make(result, t) for name, make in pages_of(result).files.items()},
        } | {f"figures/{name}.png": png for name, png in images.items()}


def notebook_html(shown: Any) -> str:
    """Input data; or a result, without what the user has just supplied."""
    t = Translator().at(Place.PYTHON)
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
    t = Translator().at(Place.PYTHON)
    blocks: list[Block] = [Paragraph(warning, Verdict.ATTENTION) for warning in warnings]
    blocks.append(Bullets([*found, *notices]))
    if len(missing):
        blocks.append(Table("missing", t("Observations that are not used."), missing, folded=True))
    sections = [Section(Part.DATA, "", blocks), *data_sections(data, t)]
    return _fragment(Contents(data.name, sections=sections), t)


def _fragment(contents: Contents, t: Translator, parts: Collection[Part] = (Part.DATA,)) -> str:
    from baranov.report.page import html_of

    return html_of(contents, images_of(contents, t, parts), t, parts)
