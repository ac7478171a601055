"""Lowestoft survey (tuning) files."""

from collections.abc import Iterable

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.io.formats.lowestoft.lines import File, Line
from baranov.io.formats.lowestoft.tables import data_lines, ends
from baranov.io.tables.numbers import NumberStyle, excerpt, is_number, number_text
from baranov.io.text.files import located
from baranov.limits import require_within

_COUNT_BASE = 100
"""The header gives the number of surveys plus this."""


def surveys_in(file: File, *, per_effort: bool = True) -> list[Fleet]:
    """Each survey, divided by its effort. Negative values and years without effort are NaN."""
    lines = _without_comments(file)
    counts = (line.integers() for line in lines[:2] if len(line.words) == 1)
    declared = next((count[0] for count in counts if count), None)
    position = 0
    surveys: list[Fleet] = []
    while (start := _next_survey(lines, position)) is not None:
        surveys.append(_survey(file, lines, start, per_effort))
        require_within("fleets", len(surveys), file.path)
        position = start + 4 + len(surveys[-1].years)
    if not surveys and declared != _COUNT_BASE:
        raise file.error("file-without-survey")
    if declared is not None and declared not in (len(surveys), _COUNT_BASE + len(surveys)):
        file.log.notice(msg.note("survey-count", declared=declared, count=len(surveys)), file.path)
    return surveys


def is_survey_file(file: File) -> bool:
    lines = [line for line in file.lines[:40] if not line.is_comment]
    return any(_starts_survey(lines, i) for i in range(1, min(len(lines), 8)))


def indexed(name: str, table: AgeTable, timing: tuple[float, float]) -> Fleet:
    """A survey, or a biomass index if the table has no ages."""
    kind = FleetKind.BIOMASS if table.first_age == NO_AGE else FleetKind.SURVEY
    return Fleet(name, kind, table, timing)


def surveys_text(surveys: Iterable[tuple[Fleet, AgeTable]], title: str) -> str:
    """The file of these tables, each under its survey's name and timing, with unit effort."""
    lines, count = [], 0
    for fleet, table in surveys:
        name = " ".join(fleet.name.splitlines())
        if Line(0, name, commas=False).name() != name or not name.strip(' ;,"'):
            name = '"' + name.replace('"', '""') + '"'
        timing = " ".join(map(number_text, fleet.timing))
        lines += [name, ends(table.years), f"1 1 {timing}", ends(table.ages)]
        lines += [" ".join(["1", *map(number_text, row)]) for row in table.values]
        count += 1
    return "\n".join([" ".join(title.split()), str(_COUNT_BASE + count), *lines, ""])


def _survey(file: File, lines: list[Line], position: int, per_effort: bool) -> Fleet:
    name = lines[position].name()
    what = msg.note("the-survey", name=excerpt(name))
    if len(lines) < position + 5:
        raise file.error("survey-incomplete", lines[-1], what=what)
    years = file.span(lines[position + 1], "year")
    timing = _timing(file, lines[position + 2])
    ages = file.span(lines[position + 3], "age", lowest=NO_AGE)
    end = position + 4 + len(years)
    # The next survey's name may look like a row of values.
    end = next((i for i in range(position + 4, end + 1) if _starts_survey(lines, i)), end + 1)
    need = msg.note("years-of-survey", first=years[0], last=years[-1], what=what)
    rows = data_lines(file, lines[position + 3 : end], len(years), len(ages) + 1, need)
    block = file.block(rows, len(ages) + 1, years, what)
    effort, values = block[:, :1], np.where(block[:, 1:] < 0, np.nan, block[:, 1:])
    if per_effort:
        idle = ~(effort > 0)
        if lost := np.array(years)[(idle & (values > 0)).any(axis=1)].tolist():
            file.log.notice(msg.note("no-effort", what=what, years=spans(lost)), file.path)
        with np.errstate(over="ignore"):
            values = values / np.where(idle, np.nan, effort)
    with located(file.path, lines[position].number):
        return indexed(name, AgeTable(years[0], ages[0], values), timing)


def _timing(file: File, line: Line) -> tuple[float, float]:
    words = line.numbers
    if len(words) == 4 and all(map(is_number, words)):
        with located(file.path, line.number):
            start, end = map(NumberStyle(".,").read, words[2:])
        if 0 <= start <= end <= 1:
            return start, end
    raise file.error("timing-expected", line, text=excerpt(line.text))


def _starts_survey(lines: list[Line], i: int) -> bool:
    """A name of any form, then two years, four numbers and two ages."""
    if i + 4 > len(lines):
        return False
    years, timing, ages = lines[i + 1 : i + 4]
    if len(timing.numbers) != 4 or len(years.numbers) != 2:
        return False
    return len(years.integers()) == len(ages.integers()) == 2


def _next_survey(lines: list[Line], position: int) -> int | None:
    """Past titles and remarks, but never past numbers: they are a survey with a faulty header."""
    for i in range(position, len(lines)):
        if _starts_survey(lines, i):
            return i
        if i > 1 and len(lines[i].numbers) > 1 and lines[i].numbers == lines[i].words:
            first = max(position, 2)
            return first if i <= first + 2 else i - 1
    return None


def _without_comments(file: File) -> list[Line]:
    """R lets a survey's name start with '#', so such a line stays where a name is needed."""
    lines: list[Line] = []
    for i, line in enumerate(file.lines):
        if line.is_comment:
            after_numbers = bool(lines) and lines[-1].numbers == lines[-1].words
            if not (after_numbers and _starts_survey(list(file.lines[i : i + 4]), 0)):
                continue
        lines.append(line)
    return lines
