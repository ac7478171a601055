"""A table of year, advice, agreed TAC and catch."""

import numpy as np
import pandas as pd

from baranov.io.tables.layout import read_table
from baranov.io.tables.measures import Measure, Subject, in_unit
from baranov.io.text.files import Location, Log

_SYNONYMS = {
    "advice": ("advised catch", "catch advice", "ices advice", "рекомендация", "рекомендации"),
    "tac": ("agreed tac", "оду", "принятый оду"),
    "landings": ("выгрузки",),
    "discards": ("выбросы",),
}
_COLUMNS = (*_SYNONYMS, "catch")


def read_past_advice(path: Location) -> tuple[pd.DataFrame, list[str]]:
    """Indexed by year, in tonnes where a unit is stated; and what the reader has to say."""
    log = Log()
    table = read_table(path, log, synonyms=_SYNONYMS)
    places = {name: at for name in _COLUMNS if (at := table.find(name)) is not None}
    if not places.keys() & {"advice", "tac"}:
        raise table.sheet.error("history-columns", table.header[0].line)
    years, columns = table.years(), {}
    for name, at in places.items():
        heading, values = table.headings[at], table.numbers(at)
        for row in np.flatnonzero(values < 0):
            facts = {"name": heading, "year": years[row], "value": values[row]}
            raise table.error("series-value-bad", int(row), at, **facts)
        subject = Subject(table.sheet, Measure.TONNES, name, [heading, table.units[at]], heading)
        columns[name] = in_unit(values, subject, log)[0]
    table.leave_out([table.require("year"), *places.values()], log)
    return pd.DataFrame(columns, index=pd.Index(years, name="year")), list(log.notices)
