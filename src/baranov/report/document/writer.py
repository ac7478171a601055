"""Each kind of block, in Word."""

import io
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby

from docx.shared import Emu, Mm
from docx.text.paragraph import Paragraph as WordParagraph

from baranov.data.result import Check
from baranov.language import Translator
from baranov.report.blocks import (
    Block,
    Bullets,
    Chart,
    Code,
    Facts,
    Headline,
    Paragraph,
    Table,
    Verdict,
)
from baranov.report.columns import columns_of
from baranov.report.contents import Contents
from baranov.report.document.grids import add_grid, text_column
from baranov.report.document.outline import Chapter, chapters_of
from baranov.report.document.styles import ALARM, TEXT_WIDTH, add_field, new_document, printable

_TALLEST_FIGURE = Mm(205)


def document_of(contents: Contents, images: Mapping[str, bytes], t: Translator) -> bytes:
    """The whole report. What the page folds away goes into an appendix."""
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
    for chapter in chapters_of(contents, t):
        writer.chapter(chapter, checks)
    writer.appendix()
    file = io.BytesIO()
    writer.document.save(file)
    return file.getvalue()


class _Writer:
    def __init__(self, title: str, images: Mapping[str, bytes], t: Translator) -> None:
        self.document, self.images, self.t = new_document(title, t), images, t
        self.numbers: Counter[str] = Counter()
        self.folded: list[Table | Code] = []

    def text(self, text: str, style: str = "Normal") -> WordParagraph:
        return self.document.add_paragraph(printable(text), style)

    def chapter(self, chapter: Chapter, checks: Sequence[Check]) -> None:
        self.text(chapter.title, "Heading 1")
        if chapter.prompt:
            self.text(f"[{chapter.prompt}]", "Prompt")
        if chapter.has_checklist and checks:
            self._checklist(checks)
        for section in chapter.sections:
            if section.title:
                self.text(section.title, "Heading 2")
            for is_folded, run in groupby(section.blocks, _is_folded):
                blocks = list(run)
                if is_folded:
                    self.folded += [block for block in blocks if isinstance(block, Table | Code)]
                    self._point_to_appendix(blocks)
                else:
                    for block in blocks:
                        self._block(block)

    def appendix(self) -> None:
        if self.folded:
            self.text(self.t("Appendix"), "Heading 1").paragraph_format.page_break_before = True
        for block in self.folded:
            self._block(block)

    def _point_to_appendix(self, blocks: Sequence[Block]) -> None:
        titles = [block.caption for block in blocks if isinstance(block, Table)]
        titles += [block.title for block in blocks if isinstance(block, Code)]
        listed = "; ".join(title.rstrip(".") for title in titles)
        self.text(self.t("In the appendix: {titles}.", titles=listed), "Note")

    def _block(self, block: Block) -> None:
        match block:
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
                if block.title:
                    self.text(block.title, "Heading 2")
                self.text(block.text, "Code")
            case Headline():
                self._headline(block)
            case Chart() if self.images.get(block.name):
                self._chart(block)
            case Table():
                self._caption(self.t("Table"), block.caption).paragraph_format.keep_with_next = True
                add_grid(self.document, columns_of(block, self.t), block.marked)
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


def _is_folded(block: Block) -> bool:
    return (
        block.folded if isinstance(block, Table) else isinstance(block, Code) and bool(block.title)
    )


def _is_alarm(block: Paragraph | Headline) -> bool:
    return block.verdict is Verdict.ATTENTION
