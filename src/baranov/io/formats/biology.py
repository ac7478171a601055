"""Biology that ends too early, or that has zeros in place of values not yet known."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.arrays import Bools
from baranov.data.dataset import Filled
from baranov.data.fleet import Fleet
from baranov.data.stock import STOCK_TABLES, Stock
from baranov.data.table import AgeTable, spans
from baranov.io.text.files import Log

_OF_FLEET = ("catch_weight", "landed_fraction", "prop_f")
_MOSTLY_MATURE = 0.5
_YEARS_IN_A_FORECAST = 5
"""Forecasts take their biology from about so many of the last years."""


def with_complete_biology(stock: Stock, log: Log) -> Stock:
    """Placeholders take the value of the year before, and tables reach the last survey."""
    carried: dict[str, list[str]] = {}

    def completed(key: str, table: AgeTable | None, fleet: Fleet | None = None) -> AgeTable | None:
        if table is None:
            return None
        owner = fleet.name if fleet else ""
        what = msg.term(key)
        if fleet and len(stock.catch_fleets) > 1:
            what = msg.note("table-of-fleet", what=what, fleet=fleet.name)
        zeros = _placeholders(key, table, stock, fleet)
        if zeros.any() and not log.stated.keep_zeros:
            cells = table.cells(zeros)
            years, ages = (spans(labels) for labels in zip(*cells, strict=True))
            log.notice(msg.caveat("zeros-filled", what=what, years=years, ages=ages))
            log.filled.append(Filled(key, owner, tuple(cells)))
            # From the nearest earlier year with a value, or else the nearest later one.
            nearest = table.to_frame().where(table.values > 0).ffill().bfill().to_numpy()
            table = table.with_values(np.where(zeros, nearest, table.values))
        if key in ("catch_weight", "landed_fraction"):
            return table
        longer = _carried(table, _last_year(stock, log))
        was_missing = np.isnan(table.at(longer.years, longer.ages))
        if cells := longer.cells(was_missing & np.isfinite(longer.values)):
            carried.setdefault(spans(year for year, _ in cells), []).append(what)
            log.filled.append(Filled(key, owner, tuple(cells)))
        return longer

    def of_fleet(fleet: Fleet) -> Fleet:
        tables = {key: completed(key, getattr(fleet, key), fleet) for key in _OF_FLEET}
        return replace(fleet, **tables)  # type: ignore[arg-type]

    tables = {key: completed(key, getattr(stock, key)) for key in STOCK_TABLES}
    stock = replace(stock, fleets=tuple(map(of_fleet, stock.fleets)), **tables)  # type: ignore[arg-type]
    for years, names in carried.items():
        log.notice(msg.warning("biology-carried", what=msg.listed(names), years=years))
    return stock


def _last_year(stock: Stock, log: Log) -> int:
    """Without the years of a survey that ``[inputs] use`` leaves out."""
    ends = {name.casefold(): use.years[1] for name, use in log.stated.use.items() if use.years}

    def last(fleet: Fleet) -> int:
        end = ends.get(fleet.name.casefold()) if fleet.is_index else None
        return fleet.years[-1] if end is None else min(fleet.years[-1], end)

    return max(map(last, stock.fleets))


def _placeholders(key: str, table: AgeTable, stock: Stock, fleet: Fleet | None) -> Bools:
    """The zeros that cannot be true values, at ages that have a value in other years."""
    values = table.values
    positive = values > 0
    zero: Bools = (values == 0) & positive.any(axis=0)
    zero &= np.isin(table.years, stock.years)[:, None] & np.isin(table.ages, stock.ages)
    whole_row: Bools = ~np.asarray(positive.any(axis=1, keepdims=True))
    usually: Bools = 2 * positive.sum(axis=0) > np.isfinite(values).sum(axis=0)
    if key == "natural_mortality":
        return zero & (whole_row | usually) & (stock.cannibalism is None)
    if key == "maturity":
        younger_mature = np.maximum.accumulate(np.nan_to_num(values), axis=1) > 0
        mature: Bools = 2 * (values > _MOSTLY_MATURE).sum(axis=0) > len(values)
        return zero & (whole_row | (mature & younger_mature))
    if key == "stock_weight":
        spawning = ~(stock.maturity.at(table.years, table.ages) <= 0)
        # An age that nobody caught has no weight, and published assessments keep that zero.
        return zero & (whole_row | (usually & spawning & ~_uncaught(table, stock.catch_fleets)))
    if fleet is None or key == "prop_f":
        return zero & False
    caught = fleet.observations.at(table.years, table.ages) > 0
    idle_row = whole_row & ~np.asarray(caught.any(axis=1, keepdims=True))
    if key == "landed_fraction":
        return zero & idle_row
    # A single zero in the past only misstates that year's catch, and `check` lists it.
    recent = np.array(table.years)[:, None] > fleet.years[-1] - _YEARS_IN_A_FORECAST
    return zero & (whole_row | (caught & recent))


def _uncaught(table: AgeTable, fleets: tuple[Fleet, ...]) -> Bools:
    catches = np.array([fleet.observations.at(table.years, table.ages) for fleet in fleets])
    total = np.nansum(catches, axis=0)
    return np.asarray((total == 0) & (total > 0).any(axis=1)[:, None])


def _carried(table: AgeTable, last_year: int) -> AgeTable:
    """With the last row that has values repeated up to this year."""
    known = np.flatnonzero(np.isfinite(table.values).any(axis=1))
    if not known.size or table.first_year + known[-1] >= last_year:
        return table
    values = table.at(range(table.first_year, max(last_year + 1, table.years.stop)), table.ages)
    values[known[-1] + 1 : last_year - table.first_year + 1] = values[known[-1]]
    return table.with_values(values)
