"""The report's tables as one workbook: a list of contents, then a sheet for each."""

import io
import math
import textwrap
from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import Any

import xlsxwriter

from baranov.language import Translator
from baranov.report.blocks import Table
from baranov.report.columns import Column, columns_of
from baranov.report.contents import Contents
from baranov.report.words import joined

HEADING_ROW = 2
_LINE = 15
"""Points."""
CREATED = datetime(2000, 1, 1)
"""A fixed date makes equal results equal files."""


def workbook_of(report: Contents, t: Translator) -> bytes:
    """Numbers are whole in their cells, and only shown rounded. Text is never a formula."""
    warning = "" if report.converged else t("NOT VALID: the fit did not converge")
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        style = cache(lambda **properties: book.add_format(properties))

        def new_sheet(name: str, title: str, note: str) -> Any:
            sheet = book.add_worksheet(name)
            sheet.write_string(0, 0, title, style(bold=True))
            sheet.write_string(1, 0, joined(warning, note), style(italic=True))
            sheet.fit_to_pages(1, 0)
            return sheet

        contents = new_sheet(t("Contents"), report.title, report.subtitle)
        contents.set_column(0, 0, 30)
        contents.set_column(1, 1, 100)
        for row, table in enumerate(report.all(Table), HEADING_ROW + 1):
            contents.write_url(row, 0, f"internal:'{table.name}'!A1", string=table.name)
            contents.write_string(row, 1, table.caption)
            _fill(new_sheet(table.name, table.caption, table.note), columns_of(table, t), style)
    return file.getvalue()


def number_format(decimals: int | None) -> str:
    return "General" if decimals is None else f"{0:.{decimals}f}"


def _fill(sheet: Any, columns: list[Column], style: Callable[..., Any]) -> None:
    heading_lines = 1
    for position, column in enumerate(columns):
        width = min(80, max([8, *map(len, [*column.cells, *column.heading.split()])]))
        sheet.set_column(position, position, 1.15 * width + 3)
        heading_lines = max(heading_lines, len(textwrap.wrap(column.heading, width)))
        side = (
            {"align": "left", "indent": min(position, 1)} if column.is_text else {"align": "right"}
        )
        heading = style(bold=True, bottom=1, text_wrap=True, **side)
        sheet.write_string(HEADING_ROW, position, column.heading, heading)
        for row, (value, decimals) in enumerate(
            zip(column.values, column.decimals, strict=True), HEADING_ROW + 1
        ):
            if isinstance(value, str):
                sheet.write_string(row, position, value, style(**side))
            elif math.isfinite(value):
                look = style(num_format=number_format(decimals), **side)
                sheet.write_number(row, position, value, look)
    # Not every program makes a row taller for wrapped text.
    sheet.set_row(HEADING_ROW, _LINE * heading_lines + 2)
    sheet.freeze_panes(HEADING_ROW + 1, 1)
    sheet.repeat_rows(HEADING_ROW)
