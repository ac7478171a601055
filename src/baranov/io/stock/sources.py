"""One part of a stock, from a Lowestoft file, a CSV file or a sheet."""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import Fleet
from baranov.data.table import NO_AGE, AgeTable
from baranov.errors import InputError, refusal
from baranov.io.age_tables import from_grid, is_age_table, read_age_table
from baranov.io.layout import choose_sheet, has_column, read_table
from baranov.io.lowestoft.lines import File
from baranov.io.lowestoft.surveys import is_survey_file, surveys_in
from baranov.io.lowestoft.tables import attributes, header_start, table_in
from baranov.io.numbers import excerpt
from baranov.io.sheets import Sheet, read_sheets
from baranov.io.stock.parts import NAMES, Role, Source, place
from baranov.io.stock.survey_tables import table_surveys
from baranov.io.text import Log, read_bytes
from baranov.io.workbooks import is_workbook
from baranov.messages import Message

_SHARES = (Role.MATURITY, Role.LANDED_FRACTION, Role.PROP_F, Role.PROP_M)
_TOTALS = (Role.REPORTED_CATCH, Role.REPORTED_LANDINGS)
_R_OPTIONS = ("weight", "cov", "cov-weight", "cor", "part")


@dataclass(frozen=True)
class Part:
    """A table, with the fleet name and summed fleets (from 1) that its comments give."""

    table: AgeTable
    name: str | None = None
    sum_of: tuple[int, ...] = ()


def read_part(source: Source, role: Role, log: Log, years: range | None = None) -> Part:
    """Negative values become missing. A total by year has the one column `NO_AGE`.

    If ``years`` are given, a table by age alone holds in all of them.
    """
    opened = _open(source, role, log)
    name, sum_of = _comments(opened) if isinstance(opened, File) else (None, ())
    if isinstance(opened, File):
        table = table_in(opened)
    elif role in _TOTALS and not _has_ages(opened):
        series = read_table(opened, log)
        columns = series.others("year")
        values = series.numbers(columns[0] if len(columns) == 1 else "catch")
        table = from_grid(series.years(), [NO_AGE], values)
    else:
        value = "catch" if role is Role.CATCH else role
        table = read_age_table(opened, log, value=value, years=years)
    values = np.where(table.values < 0, np.nan, table.values)
    if role in _TOTALS:
        if (values != values[:, :1])[np.isfinite(values)].any():
            raise refusal("one-value-a-year", place(source), what=role.label)
        return Part(AgeTable(table.first_year, NO_AGE, values[:, :1]))
    if table.first_age < 0:
        raise refusal("negative-age", place(source))
    if role in _SHARES:
        table = table.with_values(values)
        return Part(_as_shares(table, role, source, log))
    return Part(table.with_values(values), name, sum_of)


def read_survey_part(source: Source, log: Log, *, per_effort: bool = True) -> list[Fleet]:
    opened = _open(source, Role.SURVEYS, log)
    if isinstance(opened, Sheet):
        return table_surveys(opened, log, per_effort=per_effort)
    _comments(opened)
    return surveys_in(opened, per_effort=per_effort)


def notice(text: Message, source: Source, log: Log) -> None:
    if isinstance(source, Sheet):
        source.notice(text, log)
    else:
        log.notice(text, source)


def _open(source: Source, role: Role, log: Log) -> File | Sheet:
    """Content decides, and the name only where the content is faulty."""
    if isinstance(source, Sheet):
        return source
    if not is_workbook(read_bytes(source)):
        file = File.read(source, log)
        if header_start(file) is not None or is_survey_file(file):
            return file
        if source.suffix.casefold() not in (".csv", ".tsv") and not _is_table(source):
            return file
    return choose_sheet(
        read_sheets(source, log),
        (role.label, *NAMES[role]),
        lambda sheet: is_age_table(sheet) or has_column(sheet, "year") or has_column(sheet, "age"),
    )


def _is_table(path: Path) -> bool:
    try:
        sheet = read_sheets(path, Log())[0]
    except InputError:
        return False
    return has_column(sheet, "year") or has_column(sheet, "age")


def _has_ages(sheet: Sheet) -> bool:
    return is_age_table(sheet) and len(read_age_table(sheet, Log()).ages) > 1


def _as_shares(table: AgeTable, role: Role, source: Source, log: Log) -> AgeTable:
    """Percentages are converted; a stray large value is a typing error and is refused."""
    values = table.values
    large = values > 1 + 1e-4
    if not large.any():
        return table
    if large.sum() > (values > 0).sum() / 2 and 10 <= np.nanmax(values) <= 100:
        notice(msg.warning("percent-divided"), source, log)
        return table.with_values(values / 100)
    year, age = table.cells(large)[0]
    cause = msg.note("value-at-cell", what=role.label, year=year, age=age, value=values[large][0])
    raise refusal("share-not-percent", place(source), cause=cause)


def _comments(file: File) -> tuple[str | None, tuple[int, ...]]:
    name = None
    sum_of: tuple[int, ...] = ()
    for key, (text, line) in attributes(file).items():
        if key in _R_OPTIONS:
            raise file.error("r-comment-option", line, key=key)
        if key == "sumof":
            sum_of = _fleet_numbers(text)
            if not sum_of:
                raise file.error("sumof-form", line, text=excerpt(text))
        elif key == "name" and re.fullmatch(r'"([^"\\\0-\x1f]|\\["\\nrt]|\\u[0-9a-f]{4})+"', text):
            name = json.loads(text)
        else:
            file.log.notice(msg.note("comment-left-out", key=excerpt("@" + key)), file.path)
    return name, sum_of


def _fleet_numbers(text: str) -> tuple[int, ...]:
    """The numbers in 'c(1,2)', '1:3' or 'c(1:2, 4)'; none if it is anything else."""
    numbers: list[int] = []
    for item in re.sub(r"^c\((.*)\)$", r"\1", text.replace(" ", "")).split(",")[:200]:
        span = re.fullmatch(r"(\d{1,3})L?(?::(\d{1,3})L?)?", item)
        if not span:
            return ()
        first, last = sorted((int(span[1]), int(span[2] or span[1])))
        numbers += range(first, last + 1)
    return tuple(dict.fromkeys(numbers))
