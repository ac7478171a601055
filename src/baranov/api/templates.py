"""The workbooks to fill in, and the warning for example numbers that were left in one."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import pandas as pd

from baranov import messages as msg
from baranov import registry
from baranov.io.readers.inputs import Input
from baranov.io.tables.sheets import read_sheets
from baranov.io.text.files import Location, Log, read_bytes
from baranov.io.text.writing import workbook_bytes
from baranov.language import Language, Translator
from baranov.models.abilities import Example

_MARK = "baranov template"
"""Kept among a workbook's properties, where it outlives any editing of the sheets."""
_RUN = 4
"""So many numbers in a row do not agree by chance."""

_RUSSIAN_SHEETS = {
    "catch numbers": "Улов, тыс. экз.",
    "catch weight": "Масса в улове, кг",
    "stock weight": "Масса в запасе, кг",
    "maturity": "Зрелость, доли",
    "natural mortality": "Естественная смертность",
    "surveys": "Съёмки",
    "abundance": "Численность, тыс. экз.",
    "catch": "Улов, тыс. экз.",
    "lengths": "Длины",
    "production": "Данные",
    "tac": "ОДУ",
    "biomass": "Биомасса",
    "weeks": "Недели",
    "weight": "Масса, кг",
    "notes": "Примечания",
}
_RUSSIAN_HEADINGS = {
    "year": "Год",
    "age": "Возраст",
    "start": "Начало",
    "end": "Конец",
    "survey": "Съёмка",
    "catch": "Вылов, т",
    "catch, t": "Вылов, т",
    "biomass, t": "Биомасса, т",
    "week": "Неделя",
    "effort": "Усилие",
    "cpue": "Улов на усилие",
    "index": "Индекс",
    "advice": "Рекомендация",
    "length (cm)": "Длина, см",
    "number, thousands": "Численность, тыс. экз.",
    "weight, g": "Масса, г",
    "total_mortality": "Общая смертность, доли",
    "notes": "Примечания",
}


def examples() -> dict[str, Example]:
    found = (registry.model_named(name).ability(Example) for name in registry.MODELS)
    return {example.name: example for example in found if example}


def template(example: Example, t: Translator) -> bytes:
    notes = [t.label(line) for line in (example.template_note or example.note).split("\n")]
    sheets = {**example.sheets(), "notes": pd.DataFrame({"notes": notes})}
    if t.language is Language.RUSSIAN:
        sheets = {
            _russian_name(name, frame): frame.rename(columns=_RUSSIAN_HEADINGS)
            for name, frame in sheets.items()
        }
    return workbook_bytes(sheets, keywords=f"{_MARK} {example.template}")


def _russian_name(name: str, frame: pd.DataFrame) -> str:
    """A sheet with a column of catch is by year, and has its unit in that column's heading."""
    return "Вылов" if name == "catch" and name in frame else _RUSSIAN_SHEETS.get(name, name)


def with_example_warnings(data: Any, source: Location) -> Any:
    """If the data came from a template, a warning for each sheet that still has its numbers."""
    given = Input.of(source)
    path = given.only_table() or given.path
    if not path.is_file() or _MARK not in (properties := _properties(read_bytes(path))):
        return data
    matching = [
        example for example in examples().values() if f"{_MARK} {example.template}" in properties
    ]
    frames = (_values(frame) for example in matching for frame in example.sheets().values())
    known = {run for frame in frames for run in _runs(frame.to_numpy(dtype=float).tolist())}
    log = Log()
    for sheet in read_sheets(path, Log()):
        numbers = [[cell.number for cell in row] for row in sheet.rows]
        if known & set(_runs(numbers)) and given.log.stated.peek(sheet.name) is None:
            sheet.notice(msg.warning("example-numbers"), log)
    notices = (*data.origin.notices, *log.notices)
    return replace(data, origin=replace(data.origin, notices=notices))


def _values(frame: pd.DataFrame) -> pd.DataFrame:
    values = frame.drop(
        columns=["year", "age", "start", "end", "length (cm)", "week"], errors="ignore"
    )
    return pd.DataFrame({name: pd.to_numeric(values[name], errors="coerce") for name in values})


def _properties(raw: bytes) -> str:
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            names = {"docProps/core.xml", "meta.xml"} & set(archive.namelist())
            return "".join(archive.read(name).decode(errors="replace") for name in names)
    except zipfile.BadZipFile:
        return ""


def _runs(rows: Sequence[Sequence[float | None]]) -> Iterator[tuple[float | None, ...]]:
    """Neighbouring numbers, across and down, that are neither labels nor one value repeated."""
    width = max(map(len, rows), default=0)
    columns = [[row[i] if i < len(row) else None for row in rows] for i in range(width)]
    for line in (*rows, *columns):
        for run in (tuple(line[i : i + _RUN]) for i in range(len(line) - _RUN + 1)):
            if None not in run and len(set(run)) == _RUN and not _are_labels(run):
                yield run


def _are_labels(run: Iterable[Any]) -> bool:
    return any(b - a == 1 for a, b in pairwise(run))
