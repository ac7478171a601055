"""Length frequencies, and the mean weights of their classes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.lengths import LengthFrequencies
from baranov.data.table import NO_AGE, AgeTable, spans
from baranov.errors import refusal
from baranov.io.readers.inputs import Input
from baranov.io.tables.blocks import not_ignored
from baranov.io.tables.headers import plain
from baranov.io.tables.length_classes import even_classes
from baranov.io.tables.length_tables import holds_lengths, length_grid, may_hold_lengths
from baranov.io.tables.measures import reading
from baranov.io.tables.sheets import Sheet
from baranov.io.text.files import Location, Log, reading_once
from baranov.io.text.stated import ANY

_WEIGHT = {"weight", "weights", "масса", "вес", "навеска"}


@reading_once()
def read_lengths(path: Location, weights: Location | None = None) -> LengthFrequencies:
    """Numbers by year and length class, and perhaps a table of mean weights laid out likewise."""
    return lengths_in(Input.of(path).without_parts("use"), weights)


def lengths_in(
    given: Input, weights: Location | None = None, *, beside_catch: bool = False
) -> LengthFrequencies:
    log = given.log
    sheets = list(not_ignored(given.sheets(), log))
    grid = length_grid(_the_sheet(sheets, given.path, of_weights=False), log)
    sheet, cells = grid.sheet, grid.cells
    use = log.stated.about("use", sheet.label, ANY)
    cells = cells.loc[use.years[0] : use.years[1]] if use and use.years else cells
    caught = cells.sum(axis=1) > 0
    if not caught.any():
        raise sheet.error("table-without-numbers")
    if not caught.all():
        sheet.notice(msg.note("length-years-left-out", years=spans(caught.index[~caught])), log)
    cells = cells[caught]
    lengths, numbers = even_classes(sheet, cells.columns.to_numpy(), cells.to_numpy(), log)
    years = tuple(cells.index)
    weighed = None if weights is None else _weights(weights, years, lengths, numbers, log)
    if not beside_catch and len(sheets) == 1:
        log.require_statements_met("use")
    totals = AgeTable(0, NO_AGE, numbers.sum(axis=1)[:, None])
    shown = reading(sheet, "lengths", totals, written="single fish", years=spans(years))
    log.readings.append(shown)
    name = given.name or sheet.file.stem
    return LengthFrequencies(
        name, years, lengths, numbers, grid.unit, grid.lower_edges, weighed, log.origin()
    )


def _the_sheet(sheets: list[Sheet], path: Location, *, of_weights: bool) -> Sheet:
    if not (sheets := list(filter(may_hold_lengths, sheets))):
        raise refusal("no-length-table", path)
    sheets = list(filter(holds_lengths, sheets)) or sheets
    suited = [s for s in sheets if bool(_WEIGHT & set(plain(s.stem).split())) == of_weights]
    first, *others = suited or sheets
    if others:
        raise refusal("two-length-tables", path, one=first.stem, other=others[0].stem)
    return first


def _weights(
    path: Location, years: Sequence[int], lengths: Floats, numbers: Floats, log: Log
) -> Floats:
    sheets = Input(Path(path), log).sheets()
    grid = length_grid(_the_sheet(sheets, path, of_weights=True), log, of_weights=True)
    cells = grid.cells.rename(columns=lambda length: round(length, 9))
    weights: Floats = cells.reindex(index=list(years), columns=lengths, fill_value=0.0).to_numpy()
    for row, column in np.argwhere((numbers > 0) & ~(weights > 0)):
        raise grid.sheet.error("length-weight-missing", year=years[row], length=lengths[column])
    return weights
