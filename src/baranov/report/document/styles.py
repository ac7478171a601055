"""An empty document: A4 pages, and the named styles by which its author can restyle it."""

import re
from datetime import datetime

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH as Align
from docx.enum.text import WD_TAB_ALIGNMENT as Tab
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Mm, Pt, RGBColor
from docx.styles.style import ParagraphStyle
from docx.text.paragraph import Paragraph

from baranov.language import Language, Translator

TEXT_WIDTH = Mm(170)
TABLE_POINTS = 9
ALARM = RGBColor(0xA8, 0x43, 0x00)

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LOCALES = {Language.ENGLISH: "en-GB", Language.RUSSIAN: "ru-RU"}
_SIZES = {
    "Normal": (11, 0, 6),
    "Title": (20, 0, 6),
    "Subtitle": (13, 0, 12),
    "Heading 1": (14, 18, 6),
    "Heading 2": (12, 12, 4),
    "Caption": (10, 6, 6),
    "Figure": (11, 8, 0),
    "Equation": (11, 2, 6),
    "Attention": (11, 4, 6),
    "Prompt": (11, 0, 6),
    "Note": (9, 4, 8),
    "Code": (8, 0, 6),
    "Table Text": (TABLE_POINTS, 1, 1),
    "Table Number": (TABLE_POINTS, 1, 1),
}
"""In points: the type, and the space before and after."""


def new_document(title: str, t: Translator) -> Document:
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin, page.right_margin = Mm(25), Mm(15)
    page.top_margin = page.bottom_margin = Mm(20)
    _define_styles(document)
    _for_present_word(document)
    for language in document.styles.element.iter(qn("w:lang")):
        language.set(qn("w:val"), _LOCALES[t.language])
    footer = page.footer.paragraphs[0]
    footer.alignment = Align.CENTER
    add_field(footer, "PAGE", "1")
    about = document.core_properties
    about.title, about.language = printable(title)[:255], _LOCALES[t.language]
    about.author = about.comments = ""
    about.created = about.modified = datetime.now()
    return document


def printable(text: str) -> str:
    """Without the characters that XML cannot hold."""
    return _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", text)


def add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date, such as a page's or a figure's."""
    field = OxmlElement("w:fldSimple", {qn("w:instr"): instruction})
    run = paragraph.add_run(shown).element
    run.addprevious(field)
    field.append(run)


def _for_present_word(document: Document) -> None:
    """The template is of Word 2010, which later ones open in their compatibility mode."""
    for setting in document.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")


def _define_styles(document: Document) -> None:
    styles: dict[str, ParagraphStyle] = {}
    for name, (size, before, after) in _SIZES.items():
        if name not in document.styles:
            added = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            added.base_style = styles["Normal"]
        style = styles[name] = document.styles[name]
        # The template's theme fonts would override a font that is set by name.
        for fonts in list(style.element.iter(qn("w:rFonts"))):
            fonts.getparent().remove(fonts)
        style.font.name = "Courier New" if name == "Code" else "Times New Roman"
        style.font.size, style.font.color.rgb = Pt(size), RGBColor(0, 0, 0)
        layout = style.paragraph_format
        layout.space_before, layout.space_after, layout.line_spacing = Pt(before), Pt(after), 1.0
    styles["Caption"].font.bold = False
    styles["Attention"].font.color.rgb = ALARM
    styles["Prompt"].font.italic = True
    styles["Prompt"].font.color.rgb = RGBColor(0x55, 0x55, 0x55)
    styles["Table Number"].paragraph_format.alignment = Align.RIGHT
    styles["Figure"].paragraph_format.alignment = Align.CENTER
    styles["Figure"].paragraph_format.keep_with_next = True
    tabs = styles["Equation"].paragraph_format.tab_stops
    tabs.add_tab_stop(Emu(TEXT_WIDTH // 2), Tab.CENTER)
    tabs.add_tab_stop(TEXT_WIDTH, Tab.RIGHT)
