"""Word tables that fit the page, and repeat their headings on each."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from xml.sax.saxutils import escape

from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Emu

from baranov.report.blocks import Verdict
from baranov.report.columns import Column
from baranov.report.document.styles import TABLE_POINTS, TEXT_WIDTH, printable

_LEAST_POINTS, _POINTS_OF_BANDS = 6, 8
_CHARACTER = 0.62
"""A character's width as a share of the type's size, allowing for a wide substitute font."""
_MARGIN = 50
"""At each side of a cell, in twentieths of a point."""
_LONGEST_WORD, _LONGEST_LINE = 24, 60
_ROOM_FOR_PROSE = 12
_MOST_ROWS_UNBROKEN = 25
_FILLS: dict[Verdict | None, str] = {Verdict.GOOD: "E4F0F8", Verdict.ATTENTION: "F8D5B8"}


def text_column(heading: str, cells: Sequence[str]) -> Column:
    return Column(heading, list(cells), list(cells), [None] * len(cells), is_text=True)


def add_grid(
    document: Document,
    columns: Sequence[Column],
    marked: Collection[int] = (),
    verdicts: Mapping[str, Sequence[Verdict]] | None = None,
) -> None:
    """One too wide even for small type is cut into several, each with the first column."""
    for number, band in enumerate(_bands(columns)):
        if number:
            document.add_paragraph(style="Table Text")
        _add_band(document, band, marked, verdicts or {})


def _least(column: Column) -> int:
    """In characters, with the margins."""
    bold = round(1.15 * max(map(len, column.heading.split(" ")))) + 2
    return min(max(bold, column.least_width if column.cells else 0), _LONGEST_WORD + 2)


def _label_width(column: Column) -> int:
    words = " ".join([column.heading, *column.cells]).split(" ")
    return max(_ROOM_FOR_PROSE, *map(len, words)) + 3 if column.is_text else _least(column)


def _across(points: float) -> float:
    """The characters that fit across the page."""
    return float(TEXT_WIDTH.pt) / (_CHARACTER * points)


def _bands(columns: Sequence[Column]) -> Iterator[list[Column]]:
    """Once a table must be cut, its parts get readable type. Limits stay with their series."""
    if sum(map(_least, columns)) <= _across(_LEAST_POINTS):
        yield list(columns)
        return
    headings, series = [column.heading for column in columns], list[list[Column]]()
    for column in columns[1:]:
        is_limit = series and len(series[-1]) < 3 and headings.count(column.heading) > 1
        series[-1:] = [[*series[-1], column]] if is_limit else [*series[-1:], [column]]
    band = [columns[0]]
    for group in series:
        if len(band) > 1 and sum(map(_least, [*band, *group])) > _across(_POINTS_OF_BANDS):
            yield band
            band = band[:1]
        band += group
    yield band


def _widths(columns: Sequence[Column], room: float) -> list[Emu]:
    """Each has its least. The spare room goes to those whose text would otherwise wrap."""
    least = [_least(column) for column in columns]
    longest = [max(map(len, [column.heading, *column.cells])) + 2 for column in columns]
    if max(longest) > _LONGEST_LINE:  # Beside sentences, a label may take two lines.
        least = [min(low, _label_width(c)) for low, c in zip(least, columns, strict=True)]
    wanted = [
        max(1, min(width, _LONGEST_LINE) - low) for width, low in zip(longest, least, strict=True)
    ]
    spare = max(0.0, room - sum(least))
    sizes = [low + spare * width / sum(wanted) for low, width in zip(least, wanted, strict=True)]
    return [Emu(int(TEXT_WIDTH * size / sum(sizes))) for size in sizes]


def _add_band(
    document: Document,
    columns: Sequence[Column],
    marked: Collection[int],
    verdicts: Mapping[str, Sequence[Verdict]],
) -> None:
    sizes = range(TABLE_POINTS, _LEAST_POINTS, -1)
    needed = sum(map(_least, columns))
    fitting = [size for size in sizes if needed <= _across(size)] or [_LEAST_POINTS]
    # Smaller type reads better than sentences with one word on each line.
    needed += _ROOM_FOR_PROSE * any(
        len(c) > _LONGEST_LINE for column in columns for c in column.cells
    )
    points = next((size for size in fitting if needed <= _across(size)), fitting[-1])
    widths = _widths(columns, _across(points))
    table = document.add_table(0, len(columns), style="Table Grid")
    table.autofit = False
    for cell, width in zip(table.columns, widths, strict=True):
        cell.width = width
    margins = "".join(f'<w:{side} w:w="{_MARGIN}" w:type="dxa"/>' for side in ("left", "right"))
    look = table._tbl.tblPr[-1]
    look.addprevious(parse_xml(f"<w:tblCellMar {nsdecls('w')}>{margins}</w:tblCellMar>"))

    has_headings = any(column.heading for column in columns)
    if has_headings:
        columns = [replace(column, cells=[column.heading, *column.cells]) for column in columns]
    count = len(columns[0].cells)
    # Rows are written as XML, since python-docx takes a millisecond for each cell.
    for row in range(count):
        is_heading = has_headings and row == 0
        keep = is_heading or count <= _MOST_ROWS_UNBROKEN or row >= count - 2
        look = "<w:b/>" * (is_heading or row - has_headings in marked)
        look += f'<w:sz w:val="{2 * points}"/>' * (points != TABLE_POINTS)
        judged = {} if is_heading else {k: each[row - has_headings] for k, each in verdicts.items()}
        cells = "".join(
            _cell(column.cells[row], column.is_text, width, keep, look, judged.get(column.heading))
            for column, width in zip(columns, widths, strict=True)
        )
        kind = f"<w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_heading}</w:trPr>"
        table._tbl.append(parse_xml(f"<w:tr {nsdecls('w')}>{kind}{cells}</w:tr>"))


def _cell(
    text: str, is_text: bool, width: Emu, keep_with_next: bool, look: str, verdict: Verdict | None
) -> str:
    shade = f'<w:shd w:val="clear" w:fill="{_FILLS[verdict]}"/>' if verdict in _FILLS else ""
    style = f'<w:pStyle w:val="{"TableText" if is_text else "TableNumber"}"/>'
    return (
        f'<w:tc><w:tcPr><w:tcW w:w="{width.twips}" w:type="dxa"/>{shade}</w:tcPr>'
        f"<w:p><w:pPr>{style}{'<w:keepNext/>' * keep_with_next}</w:pPr>"
        f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{escape(printable(text))}</w:t></w:r>'
        "</w:p></w:tc>"
    )
