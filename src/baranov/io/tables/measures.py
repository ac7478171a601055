"""From the unit that an input states to the one that the models use."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from pathlib import Path
from typing import Any

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.dataset import Reading
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.errors import refusal
from baranov.io.tables.blocks import captions, key_of
from baranov.io.tables.headers import Topic, meaning, topics, unknown_words
from baranov.io.tables.numbers import excerpt
from baranov.io.tables.sheets import Sheet
from baranov.io.tables.units import Dimension, Unit, is_unit, units_in, without_units
from baranov.io.text.files import Log
from baranov.io.text.stated import line_to_write
from baranov.messages import Message

_MARK = re.compile(r"\*+|[†‡¹²³⁴⁵]")


class Measure(Enum):
    """What a table holds. The value is the unit that the models take."""

    NUMBERS = Unit(Dimension.COUNT, 1e3)
    KILOGRAMS = Unit(Dimension.MASS)
    GRAMS = Unit(Dimension.MASS, 1e-3)
    TONNES = Unit(Dimension.MASS, 1e3)
    SHARE = Unit(Dimension.SHARE)
    RATE = Unit(Dimension.PER_YEAR)
    SHARE_DYING = Unit(Dimension.SHARE, 0)

    def takes(self, unit: Unit, *, is_stated: bool = False) -> bool:
        """Some units could mean two things, and are taken only from ``[inputs]``."""
        shares = (Dimension.SHARE, Dimension.PERCENT)
        if self is Measure.NUMBERS:
            return unit.dimension in (Dimension.COUNT, Dimension.SCALE)
        if self in (Measure.KILOGRAMS, Measure.GRAMS):
            return unit.dimension is Dimension.MASS and (unit.size <= 1 or is_stated)
        if self is Measure.RATE:
            return unit.dimension is Dimension.PER_YEAR or (is_stated and unit.dimension in shares)
        if self is Measure.TONNES:
            return unit.dimension is Dimension.MASS
        dying = self is Measure.SHARE_DYING and unit.dimension is Dimension.PER_YEAR
        return dying or unit.dimension in shares

    @property
    def needed(self) -> Message:
        if self in (Measure.KILOGRAMS, Measure.GRAMS):
            return msg.note("one-fish")
        codes = {Measure.NUMBERS: "numbers-of-fish", Measure.TONNES: "catch-in-weight"}
        return msg.note("a-rate-per-year" if self is Measure.RATE else codes.get(self, "a-share"))


@dataclass(frozen=True)
class Subject:
    """A table or column whose unit is wanted.

    Attributes:
        headings: Its own headings. For a whole table, the words in its header.
        column: Its heading, if it is one column among others under the same titles.
        role: What it is used as; ``[inputs] units`` may name it by that too.
        named: The part of its sheet's or file's name that may state a unit.
    """

    sheet: Sheet
    measure: Measure
    role: str
    headings: Sequence[str] = ()
    column: str = ""
    named: str = ""

    @property
    def names(self) -> tuple[str, ...]:
        """By which ``[inputs]`` may name it. Messages offer the first."""
        sheet = self.sheet
        if self.column:
            return (self.column, self.role)
        whole = (sheet.label, sheet.file.stem if not sheet.name else "")
        return (key_of(sheet), *captions(sheet).titles, *whole, self.role)

    def line(self, unit: Unit) -> Message:
        return line_to_write("units", self.names[0], unit.name)


def stated_unit(measure: Measure, names: Sequence[str], log: Log) -> Unit | None:
    """What ``[inputs] units`` says."""
    if (text := log.stated.unit(*names)) is None:
        return None
    units = units_in(text, is_heading=True) if is_unit(text) else ()
    if len(units) != 1 or not measure.takes(units[0], is_stated=True):
        arguments = {"text": text, "name": names[0], "needed": measure.needed}
        raise refusal("stated-unit-unknown", log.stated.file, **arguments, unit=measure.value.name)
    return units[0]


def unit_of(subject: Subject, log: Log) -> Unit | None:
    """From ``[inputs]``, or else the nearest words that state one; None if there are none."""
    if (stated := stated_unit(subject.measure, subject.names, log)) is not None:
        return stated
    sheet, around = subject.sheet, captions(subject.sheet)
    marked = subject.headings if subject.column else (*subject.headings, *around.titles)
    marks = {mark for text in marked for mark in _MARK.findall(text)}
    own_notes = [n for n in around.footnotes if (m := _MARK.match(n)) and m[0] in marks]
    general = [n for n in around.footnotes if not _MARK.match(n) and _is_general(n)]
    scopes = [[*subject.headings, *own_notes], list(around.titles), [subject.named], general]
    found: list[tuple[Unit, str]] = []
    for depth, texts in enumerate(scopes):
        said = [(u, text) for text in texts for u in units_in(text, is_heading=depth in (0, 2))]
        fitting = [(unit, text) for unit, text in said if subject.measure.takes(unit)]
        if said and not fitting and not found and (depth == 0 or not subject.column):
            raise _other_quantity(subject, *said[0])
        if fitting and not found and subject.column and depth in (1, 3):
            _warn_of_guess(subject, *fitting[0], log)
        if not (subject.column and found):
            found += fitting
    if any(unit.dimension is Dimension.PERCENT for unit, _ in found):  # 'Share mature, %'.
        found = [(unit, text) for unit, text in found if unit.dimension is not Dimension.SHARE]
    for unit, text in found[1:]:
        if not _same(unit, found[0][0]):
            one, other = excerpt(found[0][1]), excerpt(text)
            raise sheet.error("two-units", one=one, other=other, line=subject.line(found[0][0]))
    _warn_of_doubts(subject, found[0][0] if found else None, own_notes, log)
    return found[0][0] if found else None


def converted(values: Floats, unit: Unit | None, measure: Measure) -> tuple[Floats, float]:
    """In the measure's unit, and the factor. Between rates and shares there is none: NaN."""
    if unit is None:
        return values, 1.0
    factor = unit.size / measure.value.size if measure.value.size else 1.0
    if unit.dimension is Dimension.PERCENT:
        # Cells that are typed or formatted as percentages arrive as shares already.
        factor = 0.01 if (values > 1).any() else 1.0
    with np.errstate(all="ignore"):
        if factor != 1:
            # 10.753 million is 10,753 thousand, to the last bit.
            exact = [float(f"{value * factor:.15g}") for value in values.ravel()]
            values = np.reshape(exact, values.shape)
        if measure is Measure.RATE and unit.dimension is not Dimension.PER_YEAR:
            return -np.log1p(-values), np.nan
        if measure is Measure.SHARE_DYING and unit.dimension is Dimension.PER_YEAR:
            return -np.expm1(-values), np.nan
    return values, factor


def in_unit(
    values: Floats, subject: Subject, log: Log, otherwise: Unit | None = None
) -> tuple[Floats, Unit | None, float]:
    """The values as the models take them, the unit that was stated, and the factor."""
    unit = unit_of(subject, log) or otherwise
    values, factor = converted(values, unit, subject.measure)
    if unit is not None and factor != 1:
        subject.sheet.notice(conversion(unit, subject.measure, factor), log, subject.column)
    return values, unit, factor


def conversion(unit: Unit, measure: Measure, factor: float) -> Message:
    if np.isnan(factor):
        return msg.note("share-to-rate") if measure is Measure.RATE else msg.caveat("rate-to-share")
    arguments = {"unit": unit.label, "factor": f"{factor:.10g}", "to": measure.value.label}
    return msg.note("unit-converted", **arguments)


def reading(
    source: Path | Sheet,
    role: str,
    table: AgeTable,
    measure: Measure | None = None,
    unit: Unit | None = None,
    factor: float = 1.0,
    **more: Any,
) -> Reading:
    """The record of a table as it is used. ``more`` are other values for its fields."""
    file, sheet = (source.file, source.name) if isinstance(source, Sheet) else (source, "")
    has_ages = table.first_age != NO_AGE
    known = np.isfinite(table.values).any(axis=1)
    years = np.array(table.years)[known]
    values = table.values[known][-1:, :3] if has_ages else table.values[known][-3:]
    shown = Reading(
        file.name,
        sheet,
        "",
        role,
        unit=measure.value.name if measure else "",
        written=unit.name if unit else "",
        factor=factor,
        years=spans(range(years[0], years[-1] + 1)) if years.any() else "",
        ages=spans(table.ages) if has_ages else "",
        values=tuple(values.ravel().tolist()),
        key=sheet or file.name,
    )
    return replace(shown, **more)


def _other_quantity(subject: Subject, unit: Unit, text: str) -> Exception:
    if subject.column:
        cause = msg.note("column-other-unit", heading=excerpt(text), needed=subject.measure.needed)
    else:
        arguments = {"text": excerpt(text), "unit": unit.label, "needed": subject.measure.needed}
        cause = msg.note("other-quantity", **arguments)
    return subject.sheet.error("if-it-does", cause=cause, line=subject.line(subject.measure.value))


def _warn_of_guess(subject: Subject, unit: Unit, text: str, log: Log) -> None:
    if not _same(unit, subject.measure.value):
        arguments = {"name": excerpt(subject.column), "text": excerpt(text), "unit": unit.label}
        text = msg.caveat("unit-of-caption", **arguments, line=subject.line(unit))
        subject.sheet.notice(text, log)


def _warn_of_doubts(subject: Subject, unit: Unit | None, own_notes: list[str], log: Log) -> None:
    """Of words that might state a unit and were not read as one."""
    used = unit or subject.measure.value
    around = captions(subject.sheet)
    asides = (*around.remarks[:50], *(subject.sheet.context if unit is None else ()))
    notes = [note for note in around.footnotes if note not in own_notes]
    notes += [text for text in asides if any(map(subject.measure.takes, units_in(text)))]
    if unit is not None and subject.column:
        notes = []
    doubts = [
        text
        for text in notes
        for other in units_in(text)
        if not _same(other, used)
        and (subject.measure.takes(other) or (not subject.column and _is_general(text, True)))
        and other.dimension is not Dimension.SHARE
    ]
    if subject.measure in (Measure.NUMBERS, Measure.KILOGRAMS, Measure.GRAMS, Measure.TONNES):
        for heading in (*subject.headings, *own_notes[: unit is None]):
            after_name = "".join(re.split(r"([(\[,])", heading, maxsplit=1)[1:])
            is_axis = meaning(heading) in ("year", "age")
            is_scaled = unit is not None and unit.size != 1
            if not is_axis and not is_scaled and _may_be_a_unit(after_name, unit):
                doubts.append(heading)
        if unit is None and not subject.column:
            doubts += filter(_ends_in_unknown_unit, around.titles)
    for text in doubts[:1]:
        arguments = {"text": excerpt(text), "unit": used.label, "line": subject.line(used)}
        subject.sheet.notice(msg.caveat("unit-not-understood", **arguments), log)


def _may_be_a_unit(text: str, unit: Unit | None) -> bool:
    """Unknown words where a unit would stand, or right beside one."""
    pieces = re.split(r"[()\[\],;]", text)
    pieces = pieces if unit is None else [piece for piece in pieces if units_in(piece)]
    return any(len(word) > 1 for piece in pieces for word in unknown_words(piece))


def _ends_in_unknown_unit(title: str) -> bool:
    """'Catch numbers in lakhs'. The name of a place or a fleet would start with a capital."""
    end = re.search(r"(?:\b(?:in|в) |[(\[]|, )([a-zа-я]+\.?|[MK])[)\]]?$", title)
    is_quantity = topics(title) & {Topic.NUMBER, Topic.CATCH, Topic.WEIGHT}
    return bool(end and is_quantity and (end[1].isupper() or unknown_words(end[1])))


def _is_general(footnote: str, marked: bool = False) -> bool:
    """Whether a footnote is about the table's unit: 'Note: numbers in millions'."""
    text = re.sub(r"(?i)^\W*(notes?|units?|примечани\w+|единиц\w+( измерения)?)\b", "", footnote)
    fillers = {"are", "is", "values", "given", "all", "даны", "дана", "приведены", "значения"}
    others = set(unknown_words(text)) - fillers
    has_year = any(word.isdigit() for word in without_units(text))
    about_totals = Topic.TOTAL in topics(text) and not marked
    return not others and not has_year and not about_totals


def _same(one: Unit, other: Unit) -> bool:
    counts = {Dimension.COUNT, Dimension.SCALE}
    if one.dimension is other.dimension is Dimension.SHARE:
        return True
    is_alike = one.dimension is other.dimension or {one.dimension, other.dimension} == counts
    return is_alike and one.size == other.size
