"""What ``[inputs]`` states of a stock's fleets, whatever files they were read from."""

from dataclasses import replace

import numpy as np

from baranov import messages as msg
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import AgeTable, spans
from baranov.errors import refusal
from baranov.io.readers.stock.plus_group import with_plus_group
from baranov.io.tables.numbers import quoted
from baranov.io.text.stated import Selection, Stated
from baranov.messages import Message


def as_declared(stock: Stock, stated: Stated) -> Stock:
    """With its closed years, component surveys, chosen years and ages, and zeros replaced."""
    fleets, notices = {fleet.name: fleet for fleet in stock.fleets}, list(stock.origin.notices)

    def named(name: str, among: tuple[Fleet, ...], key: str) -> Fleet:
        found = [fleet for fleet in among if fleet.name == name]
        found = found or [fleet for fleet in among if fleet.name.casefold() == name.casefold()]
        if len(found) != 1:
            raise stated.no_such_name(key, name, (quoted(fleet.name) for fleet in among))
        return fleets[found[0].name]

    for name, years in stated.closed.items():
        fleet = named(name, stock.catch_fleets, "closed")
        fleets[fleet.name] = replace(fleet, closed=years)
    for name, value in stated.zero_as.items():
        fleet = named(name, stock.fleets, "zero_as")
        table = fleet.observations
        zeros = (table.values == 0) & ~np.isin(table.years, fleet.closed)[:, None]
        filled = table.with_values(np.where(zeros, value, table.values))
        fleets[fleet.name] = replace(fleet, observations=filled)
        notices.append(msg.note("zeros-replaced", name=fleet.name, count=zeros.sum(), value=value))
    for name, selection in stated.use.items():
        fleet = named(name, stock.fleets, "use")
        kept, ages = _chosen(fleet, selection, stated)
        fleets[fleet.name] = _cut(fleet, kept, ages)
        notices.append(msg.note("fleet-cut", name=fleet.name, years=spans(kept), ages=spans(ages)))
    for name in stated.components:
        fleet = fleets.pop(named(name, stock.surveys, "components").name)
        periods = replace(fleet.observations, first_age=0)
        # In the order of the list, since the first is the others' reference.
        fleets[fleet.name] = replace(fleet, kind=FleetKind.COMPONENT, observations=periods)
    origin = replace(stock.origin, notices=tuple(notices))
    stock = replace(stock, fleets=tuple(fleets.values()), origin=origin)
    age = stated.plus_group
    return stock if age is None else pooled(stock, age, msg.note("plus-group-formed", age=age))


def pooled(stock: Stock, age: int, notice: Message) -> Stock:
    filled = tuple(
        replace(part, cells=tuple(cell for cell in part.cells if cell[1] <= age))
        for part in stock.origin.filled
    )
    origin = replace(stock.origin, notices=(*stock.origin.notices, notice), filled=filled)
    return replace(with_plus_group(stock, age), origin=origin)


def _chosen(fleet: Fleet, selection: Selection, stated: Stated) -> tuple[range, range]:
    years, ages = (
        range(max(labels.start, ends[0]), min(labels.stop, ends[1] + 1)) if ends else labels
        for labels, ends in ((fleet.years, selection.years), (fleet.ages, selection.ages))
    )
    if not years or not ages:
        raise refusal("nothing-to-use", stated.file, name=fleet.name)
    return years, ages


def _cut(fleet: Fleet, years: range, ages: range) -> Fleet:
    """A catch keeps its years and ages, which are the stock's, and is missing in the others."""
    table = AgeTable(years[0], ages[0], fleet.observations.at(years, ages))
    if not fleet.is_index:
        blanked = fleet.observations.with_values(table.at(fleet.years, fleet.ages))
        return replace(fleet, observations=blanked)
    kept = np.subtract(ages, fleet.ages[0])
    correlations = {
        year: tuple(map(tuple, np.array(matrix)[np.ix_(kept, kept)].tolist()))
        for year, matrix in fleet.correlations.items()
        if year in years
    }
    return replace(fleet, observations=table, correlations=correlations)
