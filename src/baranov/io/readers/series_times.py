"""Which columns of a table are times, and the time of each row of every other column."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.errors import InputError
from baranov.io.readers.series_columns import is_removal
from baranov.io.tables.headers import Topic, column_name, meaning, plain, topics
from baranov.io.tables.headings import header_of, with_headings
from baranov.io.tables.layout import has_column, read_table
from baranov.io.tables.numbers import excerpt, is_calendar_year, is_missing, is_number, year_label
from baranov.io.tables.sheets import Cell, Sheet
from baranov.io.tables.table import Table
from baranov.io.tables.units import spaced
from baranov.io.text.files import Log
from baranov.io.text.stated import line_to_write
from baranov.limits import require_within

_TIME = re.compile(r"\b(?:time(?:[cie]\d*)?|years?|yr|время|год)\b")
_CALENDAR = (1800, 2100)
_PARTS_OF_YEAR = {12: r"months?|mes|месяц", 4: r"quarters?|qtr|квартал"}


def is_by_time(block: Sheet) -> bool:
    return has_column(block, "year") or _with_time(block) is not None


def table_by_time(block: Sheet, log: Log) -> Table:
    """Its column of meaning ``year`` may hold any times."""
    if has_column(block, "year") or (found := _with_time(block)) is None:
        table = read_table(block, log)
        if "year" not in table.meanings:  # Its only such column is stated to be something else.
            raise block.error("no-header", column=column_name("year"))
        return table
    table = read_table(found[0], log, synonyms={"year": (found[1],)})
    at = table.headings.index(found[1])
    return replace(table, meanings=(*table.meanings[:at], "year", *table.meanings[at + 1 :]))


def times_by_column(table: Table, numeric: list[int]) -> dict[int, Floats]:
    """For each of these columns that is no time itself, the time of each row."""
    main = table.meanings.index("year")
    others = {i: table.numbers(i) for i in numeric if _may_be_time(table, i)}
    years = _main_times(table, main, is_alone=not others)
    others = {i: times for i, times in others.items() if _is_time(table, i, times, years)}
    values = [i for i in numeric if i not in others]
    if len(set(years)) < len(years) and (part := _part_of_year(table, values)):
        values.remove(part[0])
        years = years + (table.numbers(part[0]) - 1) / part[1]
    times = {main: years, **others}
    owners = {_named_for(table, at, values): at for at in times}
    owners.pop(None, None)
    # A time that says neither whose it is nor that it is one may be a year class.
    free = [main, *(at for at in others if at not in owners.values())]
    free = [at for at in free if _says_time(table, at) or _within(times[at], years)]
    follow = max(free) > max(values, default=0)

    def of_column(i: int) -> int:
        if follow or (meaning(table.headings[main]) == "year" and is_removal(table.headings[i])):
            return i + 1 if i + 1 in free else main
        before = [at for at in free if at < i and at not in owners.values()]
        return max(before or [at for at in owners.values() if at < i] or [main])

    return {i: times[owners[i] if i in owners else of_column(i)] for i in values}


def repeated(table: Table, times: Floats, row: int, earlier: int) -> InputError:
    """The error for a time that comes twice, with the column that tells its rows apart."""
    line, label = table.rows[earlier][0].line, f"{times[row]:.8g}"
    cause = msg.note("label-repeated", what=msg.term("year"), label=label, line=line)
    if (at := telling_column(table)) is None:
        return table.error(cause, row)
    name, kinds = table.headings[at], list(dict.fromkeys(table.texts(at)))
    listed = ", ".join(map(excerpt, kinds[:8])) + ", …" * (len(kinds) > 8)
    facts = {"name": excerpt(name), "kinds": listed, "line": line_to_write("rows", name, kinds[0])}
    return table.error("rows-of-several", row, cause=cause, **facts)


def telling_column(table: Table) -> int | None:
    """Where years repeat, the first column of a few names or codes, such as the stock."""
    years = table.texts(table.meanings.index("year"))
    for i in table.others("year") if len(set(years)) < len(years) else ():
        texts = table.texts(i)
        is_code = not any(re.fullmatch(r"-?\d*[.,]\d+", text) for text in texts[:200])
        if is_code and 1 < len(set(texts)) <= len(texts) / 3 and all(texts):
            return i
    return None


def _with_time(block: Sheet) -> tuple[Sheet, str] | None:
    """The heading of the first column that is a time by its name or values, given one if blank."""
    block = with_headings(block)
    top = header_of(block)
    header, below = block.rows[top], block.rows[top + 1 : top + 200]
    for at, cell in enumerate(header if len(header) > 1 else ()):
        texts = [row[at].text for row in below if len(row) > at and not is_missing(row[at].text)]
        years = [float(text) for text in texts if re.fullmatch(r"\d{4}(\.\d+)?", text)]
        is_calendar = len(set(years)) > 2 and len(years) > 0.8 * len(texts)
        is_calendar = is_calendar and _CALENDAR[0] < min(years) <= max(years) < _CALENDAR[1]
        is_calendar = is_calendar and bool(np.mean(abs(np.diff(years)) <= 1) > 0.7)
        is_named = re.search(r"\btime[cie]?\d*\b|время", plain(spaced(cell.text)))
        is_other = Topic.YEAR_CLASS in topics(cell.text) or is_calendar_year(cell.text)
        stated = block.peek(cell.text)
        if stated.startswith("time") if stated else (is_calendar or is_named) and not is_other:
            named = (*header[:at], Cell(cell.text or "year", cell.line), *header[at + 1 :])
            rows = (*block.rows[:top], named, *block.rows[top + 1 :])
            return replace(block, rows=rows, blocks=()), named[at].text
    return None


def _main_times(table: Table, at: int, *, is_alone: bool) -> Floats:
    texts = [text for text in table.texts(at) if not is_missing(text)]
    whole = sum(year_label(text) is not None for text in texts)
    is_complete = is_alone or len(texts) == len(table.rows)
    if is_complete and whole >= len(texts) - (meaning(table.headings[at]) == "year"):
        return np.array(table.years(at, unique=False), dtype=float)
    times = table.numbers(at)
    require_within("years", int(np.nanmax(times) - np.nanmin(times)), table.sheet.place)
    return times


def _says_time(table: Table, at: int) -> bool:
    heading = table.headings[at]
    is_named = _TIME.search(plain(spaced(heading))) and Topic.YEAR_CLASS not in topics(heading)
    return (table.sheet.peek(heading) or "time" * bool(is_named)).startswith(("time", "year"))


def _may_be_time(table: Table, at: int) -> bool:
    if table.sheet.peek(table.headings[at]):
        return _says_time(table, at)
    texts = [text for text in set(table.texts(at)) if not is_missing(text)]
    if not texts or not all(map(is_number, texts)):
        return False
    with suppress(InputError):
        return _says_time(table, at) or _CALENDAR[0] < table.style.read(min(texts)) < _CALENDAR[1]
    return False


def _is_time(table: Table, at: int, times: Floats, years: Floats) -> bool:
    """It is stated to be one, or follows the year, or is named so and runs on the same scale."""
    known, lead = times[np.isfinite(times)], (times - years)[np.isfinite(times - years)]
    if table.sheet.peek(table.headings[at]) or (lead.size > 3 and np.ptp(lead) < 1 < np.ptp(known)):
        return True
    is_near = abs(known[0] - np.nanmin(years)) < 200 and (np.diff(known) > 0).all()
    return _says_time(table, at) and bool(is_near)


def _within(times: Floats, years: Floats) -> bool:
    return not (np.floor(times) != np.floor(years))[np.isfinite(times)].any()


def _named_for(table: Table, at: int, values: list[int]) -> int | None:
    """'timeI1' is the time of 'obsI1', and 'year.index' that of 'index'."""

    def words(text: str) -> set[str]:
        return set(plain(spaced(text)).split()) - {"time", "year", "yr", "obs", "of", "t", "год"}

    stated = words(table.sheet.peek(table.headings[at]) or "")
    whose = stated or words(table.headings[at])
    return next((i for i in values if whose and words(table.headings[i]) == whose), None)


def _part_of_year(table: Table, values: list[int]) -> tuple[int, int] | None:
    """The column of months or quarters, and how many of them a year has."""
    for at in values:
        for count, words in _PARTS_OF_YEAR.items():
            name = plain(table.sheet.peek(table.headings[at]) or table.headings[at])
            if re.fullmatch(words, name) and np.isin(table.numbers(at), range(1, count + 1)).all():
                return at, count
    return None
