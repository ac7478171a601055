"""A table of year, advice, agreed TAC and catch."""

import pandas as pd

from baranov.io.readers.series import as_weight
from baranov.io.readers.series_columns import Column
from baranov.io.tables.layout import read_table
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
        raise table.header_error("history-columns")
    years = table.years()
    columns = {
        name: as_weight(Column.of(table, at), name, table.amounts(at, years), years, log)[0]
        for name, at in places.items()
    }
    table.leave_out(places.values(), log, "year")
    return pd.DataFrame(columns, index=pd.Index(years, name="year")), list(log.notices)
