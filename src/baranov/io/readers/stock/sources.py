"""One part of a stock, from a Lowestoft file, a CSV file or a sheet."""

import json
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import Fleet
from baranov.data.table import NO_AGE, AgeTable
from baranov.errors import InputError, refusal
from baranov.io.formats.lowestoft.biomass import biomass_indices, is_biomass_file
from baranov.io.formats.lowestoft.lines import File
from baranov.io.formats.lowestoft.surveys import is_survey_file, surveys_in
from baranov.io.formats.lowestoft.tables import attributes, is_lowestoft_table, table_in, unit_line
from baranov.io.formats.readings import MEASURES, SHARES, TOTALS, WEIGHTS
from baranov.io.readers.stock.survey_tables import table_surveys
from baranov.io.tables.age_tables import (
    Found,
    Wanted,
    find_age_table,
    from_grid,
    is_age_table,
    is_long,
    value_column,
    without_negatives,
)
from baranov.io.tables.blocks import blocks_of, captions, key_of, not_ignored, stated_role
from baranov.io.tables.layout import choose_sheet, has_column, read_table
from baranov.io.tables.left_out import leave_out
from baranov.io.tables.measures import Measure, conversion, converted, reading, stated_unit
from baranov.io.tables.numbers import excerpt
from baranov.io.tables.quantities import in_models_unit, read_quantity
from baranov.io.tables.roles import (
    NAMES,
    Role,
    Source,
    notice,
    part_named,
    place,
    role_in,
    unit_in_name,
)
from baranov.io.tables.sheets import Sheet, read_sheets
from baranov.io.tables.units import Dimension, Unit, units_in
from baranov.io.tables.workbooks import is_workbook
from baranov.io.text.files import Log, read_bytes
from baranov.io.text.stated import IGNORE, line_to_write

_KINDS = (
    (Role.CATCH, Role.SUM, Role.LANDINGS),
    WEIGHTS,
    (Role.LANDED_FRACTION, Role.LANDINGS, Role.CATCH),
    (Role.CATCH_WEIGHTING, Role.SUM_WEIGHTING, Role.CATCH_WEIGHT, Role.CATCH),
)
"""Parts for which one title will do."""
_WHOLE_PERCENT = 100
_R_OPTIONS = ("weight", "cov", "cov-weight", "cor", "part")


@dataclass(frozen=True)
class Part:
    """A table, with the fleet name and summed fleets (from 1) that its comments give."""

    table: AgeTable
    name: str | None = None
    sum_of: tuple[int, ...] = ()


def read_part(
    source: Source,
    role: Role,
    log: Log,
    years: range | None = None,
    ages: range | None = None,
    fleet: str = "",
) -> Part:
    """In the models' unit. Negative values become missing. A total has the column `NO_AGE`.

    If ``years`` are given, a table by age alone holds in all of them; with ``ages``, one value.
    """
    opened = _open(source, role, log)
    name, sum_of = _comments(opened) if isinstance(opened, File) else (None, ())
    value = "catch" if role is Role.CATCH else role.value
    named = unit_in_name(source.stem)
    wanted = Wanted(role.value, MEASURES.get(role), value, fleet, named, years, ages)
    if isinstance(opened, File):
        table = _lowestoft(opened, wanted)
    elif role in TOTALS and not _has_ages(opened):
        table = _totals(blocks_of(opened)[0], wanted, log)
    else:
        _warn_of_other_title(opened, role, log)
        table = read_quantity(opened, wanted, log)[0]
    values = np.where(table.values < 0, np.nan, table.values)
    if role in TOTALS:
        if (values != values[:, :1])[np.isfinite(values)].any():
            raise refusal("one-value-a-year", place(source), what=role.label)
        return Part(AgeTable(table.first_year, NO_AGE, values[:, :1]))
    if table.first_age < 0:
        raise refusal("negative-age", place(source))
    if role in SHARES:
        return Part(_as_shares(table.with_values(values), role, source, log))
    return Part(table.with_values(values), name, sum_of)


def read_survey_part(source: Source, log: Log, *, per_effort: bool = True) -> list[Fleet]:
    """Without the surveys that ``[inputs]`` says to ignore, and with the timing that it states."""
    opened = _open(source, Role.SURVEYS, log)
    if isinstance(opened, Sheet):
        found = table_surveys(opened, log, per_effort=per_effort)
    elif is_biomass_file(opened):
        found = biomass_indices(opened)
    else:
        _comments(opened)
        found = surveys_in(opened, per_effort=per_effort)
    surveys = []
    for survey in found:
        if log.stated.role(survey.name) == IGNORE:
            what = msg.note("the-survey", name=excerpt(survey.name))
            notice(msg.placed(what, msg.note("ignored-as-stated")), source, log)
            continue
        timing = log.stated.survey_timing(survey.name) or survey.timing
        surveys.append(replace(survey, timing=timing))
        role = Role.SURVEYS if per_effort else Role.SURVEY_WEIGHTING
        log.readings.append(reading(source, role.value, survey.observations, name=survey.name))
    return surveys


def holds_numbers(source: Source, log: Log) -> bool:
    """Whether a table of the landed share holds the numbers landed, as older SAM took it."""
    opened = _open(source, Role.LANDED_FRACTION, log.trial())
    if not isinstance(opened, File):
        return False
    values = table_in(opened).values
    return bool((values > _WHOLE_PERCENT).any() and 2 * (values > 1).sum() > (values > 0).sum())


def _lowestoft(file: File, wanted: Wanted) -> AgeTable:
    """A unit in the title is not converted, as R does not. Any other stated one is."""
    table, measure, log = table_in(file), wanted.measure, file.log
    unit, factor = None, 1.0
    if measure is not None:
        unit = stated_unit(measure, (file.path.name, file.path.stem, wanted.role), log)
        unit = unit or _unit_of_export(file, measure)
        values, factor = converted(without_negatives(table).values, unit, measure)
        table = table.with_values(values)
        if unit is None:
            _warn_of_unit(file, wanted, measure)
        elif factor != 1:
            log.notice(conversion(unit, measure, factor), file.path)
    total = AgeTable(table.first_year, NO_AGE, table.values[:, :1])
    shown = total if measure is Measure.TONNES else table
    used = reading(file.path, wanted.role, shown, measure, unit, factor, name=wanted.name)
    log.readings.append(used)
    return table


def _unit_of_export(file: File, measure: Measure) -> Unit | None:
    if (line := unit_line(file)) is None:
        return None
    text = " ".join(line.text.casefold().split())
    units = units_in("single fish" if text == "in numbers" else text)
    if len(units) != 1 or not measure.takes(units[0]):
        hint = line_to_write("units", file.path.name, measure.value.name)
        cause = msg.note("unit-line-unknown", text=excerpt(text), needed=measure.needed)
        raise file.error("if-it-does", line, cause=cause, line=hint)
    return units[0]


def _warn_of_unit(file: File, wanted: Wanted, measure: Measure) -> None:
    if measure not in (Measure.NUMBERS, Measure.KILOGRAMS):
        return  # Percentages are known by their size, and a total is only a check.
    for text in (file.lines[0].name(), wanted.named):
        said = [u for u in units_in(text) if u.dimension not in (Dimension.SHARE, Dimension.LENGTH)]
        fitting = [unit for unit in said if measure.takes(unit)]
        if said and not any(unit.size == measure.value.size for unit in fitting):
            unit = next(iter(fitting or said))
            line = line_to_write("units", file.path.name, (unit if fitting else measure.value).name)
            arguments = {"text": excerpt(text), "unit": unit.label, "used": measure.value.label}
            file.log.notice(msg.caveat("unit-not-converted", **arguments, line=line), file.path)


def _totals(block: Sheet, wanted: Wanted, log: Log) -> AgeTable:
    series = read_table(block, log)
    at = value_column(series, "catch", log)
    table = from_grid(series.years(), [NO_AGE], series.numbers(at))
    headings = (series.headings[at], series.units[at])
    return in_models_unit(block, Found(table, headings), wanted, log)[0]


def _warn_of_other_title(sheet: Sheet, role: Role, log: Log) -> None:
    """A title that speaks of another quantity than the name of its sheet or file."""
    if sheet.column or stated_role(sheet) or log.stated.role(sheet.file.name, sheet.file.stem):
        return
    block = blocks_of(sheet)[0]
    if log.stated.unit(key_of(block)):
        return
    around = captions(block)
    said = {text: named for text in (*around.titles, *around.corner) if (named := role_in(text))}
    kind = next((kind for kind in _KINDS if role in kind), (role,))
    if said and not set(said.values()) & set(kind):
        text, other = next(iter(said.items()))
        line = line_to_write("roles", key_of(block), role.value)
        arguments = {"text": excerpt(text), "other": other.label, "what": role.label}
        sheet.notice(msg.caveat("title-says-otherwise", **arguments, line=line), log)


def _open(source: Source, role: Role, log: Log) -> File | Sheet:
    """Content decides, and the name only where the content is faulty."""
    if isinstance(source, Sheet):
        if source.file.is_file():
            read_bytes(source.file, log)
        return source
    if not is_workbook(read_bytes(source)):
        file = File.read(source, log)
        if is_lowestoft_table(file) or is_survey_file(file) or is_biomass_file(file):
            return file
        if source.suffix.casefold() not in (".csv", ".tsv") and not _is_table(source):
            return file
    every = read_sheets(source, log)
    sheets = list(not_ignored(every, log))
    chosen = choose_sheet(sheets or every, (role.label, *NAMES[role]), _has_table)
    for sheet in sheets:
        if sheet is not chosen and part_named(sheet.name) is None:
            leave_out(sheet, log)
    return chosen


def _has_table(sheet: Sheet) -> bool:
    blocks = blocks_of(sheet)
    return any(is_age_table(b) or has_column(b, "year") or has_column(b, "age") for b in blocks)


def _is_table(path: Path) -> bool:
    try:
        sheet = read_sheets(path, Log())[0]
    except InputError:
        return False
    return any(has_column(block, key) for block in blocks_of(sheet) for key in ("year", "age"))


def _has_ages(sheet: Sheet) -> bool:
    block = blocks_of(sheet)[0]
    if is_long(block) and "NA" in read_table(block, Log()).texts("age"):
        return False
    return is_age_table(block) and len(find_age_table(block, Log()).table.ages) > 1


def _as_shares(table: AgeTable, role: Role, source: Source, log: Log) -> AgeTable:
    """Percentages are converted; a stray large value is a typing error and is refused."""
    values = table.values
    large = values > 1 + 1e-4
    if not large.any():
        return table
    if large.sum() > (values > 0).sum() / 2 and 10 <= np.nanmax(values) <= 100:
        notice(msg.caveat("percent-divided"), source, log)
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
            if not (sum_of := _fleet_numbers(text)):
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
