"""CSV files and workbooks in which text stays text and is never taken for a formula."""

import codecs
import io
import math
import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

_ACTIVE = re.compile(r"\s*[=+\-@]|[\t\r']")
_SIGNED = re.compile(r"[+-]\d+(\.\d+)?")
_SHEET_ROWS, _SHEET_COLUMNS, _SHEET_NAME = 1_048_575, 16_384, 31


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """Unrounded, in UTF-8, without the index. Missing values are blank.

    A byte-order mark is added only where there is text that Excel would otherwise garble.
    """
    columns = [_column_texts(column) for _, column in frame.items()]
    header = [_text(str(name)) for name in frame.columns]
    lines = (",".join(row) or '""' for row in (header, *zip(*columns, strict=True)))
    raw = ("\n".join(lines) + "\n").encode(errors="backslashreplace")
    return raw if raw.isascii() else codecs.BOM_UTF8 + raw


def unguarded(text: str) -> str:
    """The text that `csv_bytes` was given, from the cell that it wrote."""
    return text.removeprefix("'")


def workbook_bytes(sheets: Mapping[str, pd.DataFrame], keywords: str = "") -> bytes:
    """An xlsx file with a sheet for each frame, without the index."""
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        # A fixed date makes equal tables give equal files.
        book.set_properties({"created": datetime(2000, 1, 1), "keywords": keywords})
        bold = book.add_format({"bold": True, "bottom": 1})
        for name, frame in zip(sheet_names(sheets), sheets.values(), strict=True):
            if len(frame) > _SHEET_ROWS or len(frame.columns) > _SHEET_COLUMNS:
                frame = pd.DataFrame({"note": ["This table is too large for a sheet."]})
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            for position, (heading, column) in enumerate(frame.items()):
                values = column.tolist()
                widest = max(len(v) for v in (str(heading), *values[:200]) if isinstance(v, str))
                sheet.set_column(position, position, min(max(widest + 2, 10), 110))
                _write_cell(sheet, 0, position, heading, bold)
                for row, value in enumerate(values, 1):
                    _write_cell(sheet, row, position, value)
    return buffer.getvalue()


def sheet_names(names: Iterable[str]) -> list[str]:
    """Names that Excel accepts: short, distinct and without its reserved signs."""
    taken: list[str] = []
    for name in names:
        base = re.sub(r"[\[\]:*?/\\\0-\x1f]", "_", name)[:_SHEET_NAME].strip("'") or "Sheet"
        name, count = base, 1
        while name.casefold() in (*map(str.casefold, taken), "history"):
            count += 1
            name = f"{base[: _SHEET_NAME - 1 - len(str(count))]} {count}"
        taken.append(name)
    return taken


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any = None) -> None:
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value), style)
    elif isinstance(value, int | float | np.number) and math.isfinite(value):
        sheet.write_number(row, column, value, style)
    elif not is_absent(value):
        text = str(value).encode(errors="backslashreplace").decode()
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "  # XlsxWriter would take it for the markup of rich text.
        sheet.write_string(row, column, text, style)


def is_absent(value: object) -> bool:
    return value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value))


def _column_texts(column: pd.Series) -> list[str]:
    values = column.tolist()
    if column.dtype == np.float64:
        return [repr(value) if value == value else "" for value in values]
    if column.dtype == np.int64:
        return list(map(repr, values))
    texts = {value: _text(value) for value in {cell for cell in values if type(cell) is str}}
    return [texts[value] if type(value) is str else _cell(value) for value in values]


def _cell(value: Any) -> str:
    value = value.item() if isinstance(value, np.generic) else value
    if is_absent(value):
        return ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return repr(value) if type(value) in (int, float) else _text(str(value))


def _text(text: str) -> str:
    if _ACTIVE.match(text) and not _SIGNED.fullmatch(text):
        text = "'" + text
    if re.search(r'[",;#\t\r\n]|^[\s\ufeff]|\s$', text):
        return '"' + text.replace('"', '""') + '"'
    return text
