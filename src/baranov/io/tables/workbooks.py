"""The cells of xlsx, xls and ods files, within the size limits."""

import io
import re
import zipfile
from pathlib import Path

from baranov import messages as msg
from baranov.errors import InputError, refusal
from baranov.io.text.files import Log
from baranov.limits import require_within

NEVER_COMPUTED = 1.23456789e-300
"""What stands in the cell of a formula that has no value yet."""

_ZERO_FORMULA = re.compile(rb"(?:(?<=</f>)|(?<=/>))<v>0</v>")
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FAULTY = re.compile(rb' t="e"|value-type="error"|</f>(?:<v ?/>|<v></v>)?</c>')
# The records of an xls file for a formula whose value is an error, and for an error typed in.
_FAULTY_XLS = re.compile(
    rb"\x06\x00..{7}\x02.[\x00\x07\x0f\x17\x1d\x24\x2a].{3}\xff\xff"
    rb"|\x05\x02\x08\x00.{6}[\x00\x07\x0f\x17\x1d\x24\x2a]\x01",
    re.DOTALL,
)


def is_workbook(raw: bytes) -> bool:
    """Judged by content, since text is often saved under the name .xls."""
    return raw.startswith((_ZIP, _OLE))


def workbook_rows(raw: bytes, path: Path, log: Log) -> list[tuple[str, list[list[object]]]]:
    """The name and rows of each visible sheet. A formula gives its stored value."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets: list[tuple[str, list[list[object]]]] = []
    cells = 0
    try:
        # The reader shows errors as blanks.
        faulty = _inspect(raw, path) if raw.startswith(_ZIP) else len(_FAULTY_XLS.findall(raw))
        if faulty:
            log.notice(msg.caveat("error-cells", count=faulty), path)
        raw = _with_uncomputed_marked(raw) if raw.startswith(_ZIP) else raw
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        for entry in book.sheets_metadata:
            if entry.typ != SheetTypeEnum.WorkSheet:
                continue
            if entry.visible != SheetVisibleEnum.Visible:
                log.notice(msg.note("hidden-sheet", name=entry.name), path)
                continue
            sheet = book.get_sheet_by_name(entry.name, load_merged_cells=False)
            last_row, last_column = sheet.end or (0, 0)
            cells += (last_row + 1) * (last_column + 1)
            require_within("cells", cells, path)
            sheets.append((entry.name, [list(r) for r in sheet.to_python(skip_empty_area=False)]))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in the compiled reader is not an Exception.
        raise refusal("workbook-damaged", path) from None
    return sheets


def _inspect(raw: bytes, path: Path) -> int:
    """Count the faulty cells, and limit the rectangle that cells span: the reader fills it."""
    faulty = 0
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        members = archive.infolist()
        require_within("bytes in an unpacked file", sum(m.file_size for m in members), path)
        for member in members:
            content = archive.read(member)
            faulty += len(_FAULTY.findall(content))
            if "worksheets/" in member.filename:
                require_within("cells", _xlsx_span(content), path)
            elif member.filename == "content.xml":
                require_within("cells", _ods_span(content), path)
    return faulty


def _with_uncomputed_marked(raw: bytes) -> bytes:
    """A script stores 0 for every formula, and asks whoever opens the file to compute them."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        names = archive.namelist()
        book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in names else b""
        if not re.search(rb'fullCalcOnLoad="(?:1|true)"', book):
            return raw
        parts = {name: archive.read(name) for name in names}
    sheets = {name: xml for name, xml in parts.items() if "worksheets/" in name and b"</f>" in xml}
    if not sheets or any(re.search(rb"</f><v>(?!0?</v>)", xml) for xml in sheets.values()):
        return raw
    mark, marked = b"<v>%a</v>" % NEVER_COMPUTED, io.BytesIO()
    with zipfile.ZipFile(marked, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, _ZERO_FORMULA.sub(mark, content) if name in sheets else content)
    return marked.getvalue()


def _xlsx_span(content: bytes) -> int:
    cell = rb'<(?:\w+:)?c [^<>]*?r="%s"[^<>/]*>'
    rows = set(re.findall(cell % rb"[A-Z]{1,4}(\d{1,9})", content))
    columns = set(re.findall(cell % rb"([A-Z]{1,4})\d{1,9}", content))
    numbers = (sum((c - 64) * 26**i for i, c in enumerate(name[::-1])) for name in columns)
    return max(map(int, rows), default=0) * max(numbers, default=0)


def _ods_span(content: bytes) -> int:
    total = row = column = rows = columns = 0
    for tag in re.finditer(rb"<table:(table|table-row|table-cell)(?=[ />])([^<>]*)>", content):
        repeated = re.search(rb'-repeated="(\d{1,12})"', tag[2])
        step = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            total, row, rows, columns = total + rows * columns, 0, 0, 0
        elif tag[1] == b"table-row":
            row, column = row + step, 0
        else:
            column += step
            if b"value-type" in tag[2]:
                rows, columns = row, max(columns, column)
    return total + rows * columns
