"""A table of catch and indices with earlier advice and discards, and the lengths beside it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.catch_history import CatchHistory
from baranov.errors import InputError, refusal
from baranov.io.data_limited.lengths import holds_lengths, read_lengths
from baranov.io.folders import entries_of, is_table_file
from baranov.io.headers import meaning, plain
from baranov.io.layout import has_column, read_table
from baranov.io.numbers import excerpt
from baranov.io.series import read_series
from baranov.io.sheets import Sheet, read_sheets
from baranov.io.tables import Table
from baranov.io.text import Location, Log

_SYNONYMS = {
    "advice": (
        *("advised catch", "catch advice", "ices advice", "previous advice", "advice catch"),
        *("рекомендация", "рекомендации", "рекомендованный вылов", "рекомендуемый вылов"),
    ),
    "advice_landings": ("advised landings", "landings advice", "рекомендованные выгрузки"),
    "advice_discards": ("advised discards", "discards advice", "рекомендованные выбросы"),
    "landings": ("выгрузки",),
    "discards": ("discard", "выбросы"),
}
_WEIGHTS = ("catch", *_SYNONYMS)
_INDEX_WORDS = {"index", "survey", "cpue", "lpue", "biomass", "индекс", "съемка", "биомасса"}
_ERROR_WORDS = {"cv", "se", "sd", "error", "low", "high", "lower", "upper", "ошибка", "ско"}
_SCALES = {"kg", "кг", "kt", "thousand", "thousands", "тыс", "000", "1000", "ц", "млн", "million"}


def has_advice(sheet: Sheet) -> bool:
    return has_column(sheet, "advice", _SYNONYMS)


def read_history(path: Location, lengths: Location | None = None) -> CatchHistory:
    """``lengths`` replaces a table of them in the same workbook or folder."""
    log, path = Log(), Path(path)
    yearly, beside = yearly_and_lengths(path, log)
    if path.is_dir() and len({sheet.file for sheet in yearly}) != 1:
        raise refusal("one-yearly-table", path)
    if beside and not yearly:
        raise refusal("lengths-without-catch", path)
    data = _history(yearly[0].file if yearly else path, yearly, log)
    data = replace(data, name=path.resolve().name if path.is_dir() else path.stem)
    if lengths is None and len(files := sorted({sheet.file for sheet in beside})) > 1:
        raise refusal("two-length-tables", path, one=files[0].name, other=files[1].name)
    if not (lengths or beside):
        return data
    sizes = read_lengths(lengths or beside[0].file)
    origin = replace(
        data.origin,
        checksums={**data.origin.checksums, **sizes.origin.checksums},
        notices=tuple(dict.fromkeys((*data.origin.notices, *sizes.origin.notices))),
    )
    return replace(data, lengths=replace(sizes, name=data.name), origin=origin)


def yearly_and_lengths(path: Path, log: Log) -> tuple[list[Sheet], list[Sheet]]:
    """The tables by year, and those of lengths."""
    files = filter(is_table_file, entries_of(path)) if path.is_dir() else [path]
    sheets = [sheet for file in files for sheet in read_sheets(file, log)]
    lengths = list(filter(holds_lengths, sheets))
    others = [sheet for sheet in sheets if sheet not in lengths]
    return [sheet for sheet in others if has_column(sheet, "year")], lengths


def _history(file: Path, yearly: list[Sheet], log: Log) -> CatchHistory:
    """A plain table is read as for a production model, unless its catch has gaps."""
    own = [s for s in yearly if any(has_column(s, k, _SYNONYMS) for k in ("advice", "discards"))]
    if not own:
        try:
            return CatchHistory.of(read_series(file))
        except InputError as error:
            if len(yearly) != 1 or error.cause.code not in ("catch-missing", "several-sheets"):
                raise
    first, *others = own or yearly
    if others:
        raise refusal("one-yearly-table", file)
    return _with_advice(read_table(first, log, synonyms=_SYNONYMS), log)


def _with_advice(table: Table, log: Log) -> CatchHistory:
    years = np.array(table.years())

    def by_year(column: int) -> Floats:
        values = np.full(np.ptp(years) + 1, np.nan)
        values[years - years.min()] = table.numbers(column)
        return values

    columns = {key: at for key in _WEIGHTS if (at := table.find(key)) is not None}
    _require_weights(table, columns)
    indices = _index_columns(table)
    table.leave_out([table.require("year"), *columns.values(), *indices], log)
    weights = {key: by_year(column) for key, column in columns.items()}
    catch, discards = _whole_and_discards(*map(weights.get, ("catch", "landings", "discards")))
    if "catch" not in weights:
        table.require("landings" if "landings" in weights else "catch")
        code = "catch-is-landings" if discards is None else "catch-is-sum"
        table.sheet.notice(msg.note(code), log)
    parts = (weights.get(key) for key in ("advice", "advice_landings", "advice_discards"))
    advice, advice_discards = _whole_and_discards(*parts) if "advice" in weights else (None, None)
    assert catch is not None
    series = {table.headings[column]: by_year(column) for column in indices}
    try:
        return CatchHistory(
            "", years.min(), catch, series, advice, discards, advice_discards, origin=log.origin()
        )
    except InputError as error:
        raise table.sheet.error(error.cause) from None


def _require_weights(table: Table, columns: dict[str, int]) -> None:
    """They are added and compared, so they must be in one unit, and none may be a share."""
    said = {i: f"{table.headings[i]} {table.units[i]}" for i in columns.values()}
    scales = {i: ("%" in text, _SCALES & set(plain(text).split())) for i, text in said.items()}
    for column, scale in scales.items():
        if scale != scales[first := next(iter(scales))]:
            one, other = excerpt(said[first].strip()), excerpt(said[column].strip())
            raise table.sheet.error(
                "weights-units-differ", table.header[0].line, one=one, other=other
            )
        for row in np.flatnonzero((values := table.numbers(column)) < 0):
            facts = {"name": excerpt(table.headings[column]), "year": table.years()[row]}
            raise table.error("series-value-bad", int(row), column, value=values[row], **facts)


def _whole_and_discards(
    whole: Floats | None, landings: Floats | None, discards: Floats | None
) -> tuple[Floats | None, Floats | None]:
    """Either follows from the other and the landings."""
    if whole is None and landings is not None:
        return landings + (0 if discards is None else np.nan_to_num(discards)), discards
    if discards is None and whole is not None and landings is not None:
        return whole, np.maximum(whole - landings, 0)
    return whole, discards


def _index_columns(table: Table) -> list[int]:
    """Those named as an index is; failing that, the only other column."""
    others = table.others("year", "effort", *_WEIGHTS)
    words = {i: set(plain(table.headings[i]).split()) for i in others}
    spare = [i for i in others if not words[i] & {*_ERROR_WORDS, "tac", "quota", "оду", "квота"}]
    named = [i for i in spare if words[i] & _INDEX_WORDS or meaning(table.headings[i]) == "index"]
    if not named and len(spare) != 1:
        raise table.sheet.error("name-the-index", table.header[0].line)
    headings = [table.headings[i] for i in named]
    for name in (name for name in headings if headings.count(name) > 1):
        raise table.sheet.error("column-named-twice", table.header[0].line, name=excerpt(name))
    return named or spare
