"""Each kind of block, in Word."""

import io
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from docx.shared import Emu, Mm
from docx.text.paragraph import Paragraph as WordParagraph

from baranov.advice.tac import tac_of
from baranov.data.result import Check, Result
from baranov.language import Translator
from baranov.messages.remedies import Place
from baranov.report.blocks import (
    Block,
    Bullets,
    Chart,
    Code,
    Facts,
    Headline,
    Paragraph,
    Part,
    Table,
    Verdict,
)
from baranov.report.columns import columns_of
from baranov.report.contents import Contents, contents_of
from baranov.report.document.for_reviewer import for_reviewer
from baranov.report.document.formulas import add_formula
from baranov.report.document.grids import add_grid, text_column
from baranov.report.document.outline import Chapter, Manuscript, Passage, chapters_of
from baranov.report.document.styles import ALARM, TEXT_WIDTH, add_field, new_document, printable
from baranov.report.document.used_settings import used_settings
from baranov.report.images import images_of
from baranov.report.method import Equation

_TALLEST_FIGURE = Mm(205)


def document_of(
    result: Result, images: Mapping[str, bytes], t: Translator, by: Manuscript | None = None
) -> bytes:
    """The whole report. ``images`` are the figures that have been drawn already."""
    by, t = by or Manuscript(), t.at(Place.PAGE, result.model.name).in_unit(result.data.unit)
    contents = contents_of(result, t)
    images, further = images_of(contents, t, done=images), []
    for number, companion in enumerate(by.companions):
        further += _companion(companion, f"{number}.", images, t)
    chapters = chapters_of(result, for_reviewer(contents, t), t, by.texts, further)
    title, subtitle = by.stock or contents.title, contents.subtitle
    if tac := tac_of(result):
        subtitle, title = title, t("Justification of the total allowable catch")
        title += t(" for {year}", year=tac.year) if tac.year else ""
    contents = replace(contents, title=title, subtitle=subtitle)
    return written(contents, chapters, list(used_settings(result, t)), images, t)


def written(
    contents: Contents,
    chapters: Sequence[Chapter],
    settings: Sequence[Block],
    images: Mapping[str, bytes],
    t: Translator,
) -> bytes:
    """What the page folds away goes into an appendix."""
    writer = _Writer(contents.title, images, t)
    writer.text(contents.title, "Title")
    writer.text(contents.subtitle, "Subtitle")
    if not contents.converged:
        banner = t("The fit did not converge. Do not use these results for advice.")
        writer.text(banner, "Attention").runs[0].bold = True
    checks = contents.checklist
    if failed := sum(not check.passed for check in checks):
        count = t("Checks that need attention: {failed} of {all}", failed=failed, all=len(checks))
        writer.text(count, "Attention")
    for chapter in chapters:
        writer.chapter(chapter, checks)
    writer.appendix(t("Appendix: tables"), writer.folded, on_new_page=True)
    writer.appendix(t("Appendix: the program and its settings"), settings)
    file = io.BytesIO()
    writer.document.save(file)
    return file.getvalue()


def _companion(
    result: Result, prefix: str, images: dict[str, bytes], t: Translator
) -> list[Passage]:
    """Its findings under its title. Its figures join ``images``, with the prefix to their names."""
    t = t.at(t.place, result.model.name)
    contents = contents_of(result, t)
    contents.sections = [s for s in for_reviewer(contents, t) if s.part is not Part.DATA]
    images |= {prefix + name: png for name, png in images_of(contents, t).items()}
    failed = [t.message(check.finding) for check in contents.checklist if not check.passed]
    blocks = [
        replace(block, name=prefix + block.name) if isinstance(block, Chart) else block
        for section in contents.sections
        for block in section.blocks
    ]
    return [
        Passage(contents.subtitle, [*blocks, *(Paragraph(f, Verdict.ATTENTION) for f in failed)])
    ]


class _Writer:
    def __init__(self, title: str, images: Mapping[str, bytes], t: Translator) -> None:
        self.document, self.images, self.t = new_document(title, t), images, t
        self.numbers: Counter[str] = Counter()
        self.folded: list[Table | Code] = []
        self.explained: set[str] = set()

    def text(self, text: str, style: str = "Normal") -> WordParagraph:
        return self.document.add_paragraph(printable(text), style)

    def chapter(self, chapter: Chapter, checks: Sequence[Check]) -> None:
        self.text(chapter.title, "Heading 1")
        if chapter.prompt:
            self.text(f"[{chapter.prompt}]", "Prompt")
        for block in chapter.opening:
            self._block(block)
        if chapter.has_checklist and checks:
            self._checklist(checks)
        for passage in chapter.passages:
            if passage.title:
                self.text(passage.title, "Heading 2")
            for is_folded, run in groupby(passage.blocks, _is_folded):
                blocks = list(run)
                if is_folded:
                    self.folded += [block for block in blocks if isinstance(block, Table | Code)]
                    self._point_to_appendix(blocks)
                else:
                    for shown in blocks:
                        self._block(shown)

    def appendix(self, title: str, blocks: Sequence[Block], on_new_page: bool = False) -> None:
        if blocks:
            self.text(title, "Heading 1").paragraph_format.page_break_before = on_new_page
        for block in blocks:
            self._block(block)

    def _equation(self, equation: Equation) -> None:
        """Centred and numbered. A symbol is explained where it first stands."""
        t = self.t
        self.text(t.label(equation.lead)).paragraph_format.keep_with_next = True
        self.numbers["Equation"] += 1
        line = self.text("\t", "Equation")
        add_formula(line, equation.formula)
        line.add_run("\t(")
        add_field(line, "SEQ Equation \\* ARABIC", str(self.numbers["Equation"]))
        line.add_run(")")
        new = {s: meaning for s, meaning in equation.where.items() if s not in self.explained}
        self.explained |= new.keys()
        if new:
            line.paragraph_format.keep_with_next = True
            line = self.text(t("where") + " ")
        for place, (symbol, meaning) in enumerate(new.items(), 1):
            add_formula(line, symbol)
            line.add_run(f" — {t.label(meaning)}{'.' if place == len(new) else '; '}")

    def _point_to_appendix(self, blocks: Sequence[Block | Equation]) -> None:
        titles = [block.caption for block in blocks if isinstance(block, Table)]
        titles += [block.title for block in blocks if isinstance(block, Code)]
        listed = "; ".join(title.rstrip(".") for title in titles)
        self.text(self.t("In the appendix: {titles}.", titles=listed), "Note")

    def _block(self, block: Block | Equation) -> None:
        match block:
            case Equation():
                self._equation(block)
            case Paragraph():
                self.text(block.text, "Attention" if _is_alarm(block) else "Normal")
            case Bullets():
                for line in block.lines:
                    self.text(line, "List Bullet")
            case Facts(pairs) if pairs:
                add_grid(
                    self.document, [text_column("", texts) for texts in zip(*pairs, strict=True)]
                )
                self.text("", "Table Text")
            case Code():
                self.text(block.text, "Code")
            case Headline():
                self._headline(block)
            case Chart() if self.images.get(block.name):
                self._chart(block)
            case Table():
                self._caption(self.t("Table"), block.caption).paragraph_format.keep_with_next = True
                add_grid(self.document, columns_of(block, self.t), block.marked, block.verdicts)
                self.text(block.note, "Note" if block.note else "Table Text")

    def _headline(self, headline: Headline) -> None:
        paragraph = self.text(f"{headline.label}: ")
        value = paragraph.add_run(printable(headline.value))
        value.bold = True
        if _is_alarm(headline):
            value.font.color.rgb = ALARM
        if headline.note:
            paragraph.add_run(printable(f" ({headline.note})"))

    def _chart(self, chart: Chart) -> None:
        png = io.BytesIO(self.images[chart.name])
        picture = self.text("", "Figure").add_run().add_picture(png, width=TEXT_WIDTH)
        if (excess := picture.height / _TALLEST_FIGURE) > 1:
            picture.width, picture.height = Emu(int(TEXT_WIDTH / excess)), _TALLEST_FIGURE
        picture._inline.docPr.set("descr", printable(chart.caption))
        self._caption(self.t("Figure"), chart.caption)

    def _caption(self, kind: str, caption: str) -> WordParagraph:
        """Numbered in the sequence that Word's own Insert Caption continues."""
        self.numbers[kind] += 1
        paragraph = self.text(f"{kind} ", "Caption")
        add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(self.numbers[kind]))
        paragraph.add_run(printable(f". {caption}"))
        return paragraph

    def _checklist(self, checks: Sequence[Check]) -> None:
        t = self.t
        outcomes = [t("Passed") if check.passed else t("Needs attention") for check in checks]
        columns = [
            text_column(t("Outcome"), outcomes),
            text_column(t("Finding"), [t.message(check.finding) for check in checks]),
            text_column(t("Details"), [t.message(check.detail) for check in checks]),
        ]
        self._caption(t("Table"), f"{t('Checklist')}.").paragraph_format.keep_with_next = True
        add_grid(
            self.document, columns, [row for row, check in enumerate(checks) if not check.passed]
        )
        self.text("", "Table Text")


def _is_folded(block: Block | Equation) -> bool:
    return (
        block.folded if isinstance(block, Table) else isinstance(block, Code) and bool(block.title)
    )


def _is_alarm(block: Paragraph | Headline) -> bool:
    return block.verdict is Verdict.ATTENTION
