"""The report's tables as one workbook: a list of contents, then a sheet for each."""

import io
import math
from datetime import datetime
from functools import cache
from typing import Any

import xlsxwriter

from baranov.report.blocks import Table
from baranov.report.columns import Cell, columns_of
from baranov.report.contents import Contents
from baranov.report.language import Translator
from baranov.report.words import joined

HEADING_ROW = 2
CREATED = datetime(2000, 1, 1)
"""A fixed date makes equal results equal files."""


def workbook_of(report: Contents, t: Translator) -> bytes:
    """Numbers are whole in their cells, and only shown rounded. Text is never a formula."""
    warning = "" if report.converged else t("NOT VALID: the fit did not converge")
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        style = cache(lambda **properties: book.add_format(properties))
        contents = book.add_worksheet(t("Contents"))
        contents.set_column(0, 0, 30)
        contents.write_string(0, 0, report.title, style(bold=True))
        contents.write_string(1, 0, joined(warning, report.subtitle), style(italic=True))
        for row, table in enumerate(report.all(Table), HEADING_ROW + 1):
            contents.write_url(row, 0, f"internal:'{table.name}'!A1", string=table.name)
            contents.write_string(row, 1, table.caption)
            sheet = book.add_worksheet(table.name)
            sheet.write_string(0, 0, table.caption, style(bold=True))
            sheet.write_string(1, 0, joined(warning, table.note), style(italic=True))
            sheet.freeze_panes(HEADING_ROW + 1, 1)
            sheet.repeat_rows(HEADING_ROW)
            for position, column in enumerate(columns_of(table, t)):
                widest = max(map(len, [*column.cells, *column.heading.split()]), default=0)
                sheet.set_column(position, position, min(50, max(10, widest + 3)))
                side = "left" if column.is_text else "right"
                heading = style(bold=True, bottom=1, text_wrap=True, align=side)
                sheet.write_string(HEADING_ROW, position, column.heading, heading)
                for line, value in enumerate(column.values):
                    rounded = style(num_format=number_format(column.decimals[line]))
                    _write(sheet, HEADING_ROW + 1 + line, position, value, rounded)
    return file.getvalue()


def number_format(decimals: int | None) -> str:
    return "General" if decimals is None else f"{0:.{decimals}f}"


def _write(sheet: Any, row: int, column: int, value: Cell, rounded: Any) -> None:
    if isinstance(value, str):
        sheet.write_string(row, column, value)
    elif math.isfinite(value):
        sheet.write_number(row, column, value, rounded)
