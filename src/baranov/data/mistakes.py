"""Likely mistakes in data that is valid as it stands: wrong units, slips and gaps."""

from collections.abc import Iterator

import numpy as np

from baranov.arrays import Floats
from baranov.data.cohorts import CohortData
from baranov.data.fleet import FleetKind
from baranov.data.inland import InlandStock
from baranov.data.series import CatchSeries
from baranov.data.stock import Stock
from baranov.data.table import AgeTable, spans

_HEAVIEST_KG = 60
"""Few assessed fish are heavier than this in kilograms, and few are lighter in grams."""
_HEAVIEST_YEARLING_KG = 3
"""This tells grams for sprat and anchovy, which never reach the weight above."""
_HIGHEST_M = 3
_LEAST_SHARE_CAUGHT = 0.002
_LARGEST_CATCH_TONNES = 20e6
"""No stock has given so much in a year."""
_CATCH_MISMATCH = 0.15
_WEIGHT_SLIP = 7
_CATCH_SLIP = 50


def likely_mistakes(data: Stock | CatchSeries | CohortData | InlandStock) -> tuple[str, ...]:
    if isinstance(data, Stock):
        checks = (_weights, _biology, _catches, _total_catch, _surveys, _gaps)
        return tuple(dict.fromkeys(warning for check in checks for warning in check(data)))
    if isinstance(data, CatchSeries):
        return tuple(_series(data))
    return tuple(_cohorts(data) if isinstance(data, CohortData) else _inland(data))


def warnings_before_a_fit(data: Stock | CatchSeries | CohortData | InlandStock) -> Iterator[str]:
    """What only `check` need say, since a model says it in its own terms."""
    if isinstance(data, Stock) and not data.index_names:
        yield "there is no survey, so the stock's recent size is poorly known"
    if isinstance(data, CohortData) and (above := data.log_catch > data.log_abundance).any():
        years = spans(year for year, _ in data.catch.cells(above))
        yield f"catch is above abundance in {years}: are the tables swapped, or in other units?"


def _weights(stock: Stock) -> Iterator[str]:
    tables = [("stock weight", stock.stock_weight)]
    tables += [("catch weight", f.catch_weight) for f in stock.catch_fleets if f.catch_weight]
    for what, table in tables:
        typical = _typical(table)
        known = typical[typical > 0]
        young = typical[: max(2 - table.first_age, 0)]
        if (known > _HEAVIEST_KG).any() or (young > _HEAVIEST_YEARLING_KG).any():
            yield (
                f"{what} reaches {known.max():.0f}: is it in grams? "
                "Biomass is in tonnes only if numbers are in thousands and weights in kilograms"
            )
        if known.size > 1 and known[-1] < known[0]:
            yield f"{what} falls with age: are its columns in the right order?"
        # Weights of the youngest age are often poorly sampled or mere placeholders.
        for age, column in list(zip(table.ages, table.values.T, strict=True))[1:]:
            if years := _spikes(table.years, column, _WEIGHT_SLIP):
                yield f"{what} at age {age} jumps in {years}: is a decimal mark misplaced?"
        own = table.at(stock.years, stock.ages)
        reference = stock.stock_weight.at(stock.years, stock.ages)
        both = (own > 0) & (reference > 0)
        ratio = float(np.median(own[both] / reference[both])) if both.any() else 1.0
        if not 0.2 < ratio < 5:
            yield f"catch weight is {ratio:.3g} times stock weight: are they in one unit?"


def _biology(stock: Stock) -> Iterator[str]:
    maturity = np.nan_to_num(_typical(stock.maturity))
    if not maturity.any():
        yield "maturity is zero at every age, so there is no spawning stock"
    elif maturity[0] > maturity[-1]:
        yield "maturity falls with age: is this the right table?"
    mortality = _typical(stock.natural_mortality)
    if np.isnan(mortality).all():
        yield "natural mortality is zero at every age"
    elif np.nanmin(mortality) > _HIGHEST_M:
        yield (
            f"natural mortality is {np.nanmin(mortality):.3g} or more at every age: "
            "is it in percent? It must be a rate per year"
        )


def _catches(stock: Stock) -> Iterator[str]:
    for fleet in stock.fleets:
        values = np.nan_to_num(fleet.usable.values)
        same = (values[1:] == values[:-1]).all(axis=1) & ((values[1:] > 0).sum(axis=1) > 2)
        if same.any():
            years = spans(np.array(fleet.years[1:])[same])
            yield f"'{fleet.name}' repeats the year before in {years}: was a row pasted twice?"
        years = _spikes(fleet.years, values.sum(axis=1), _CATCH_SLIP)
        if years and fleet.kind is FleetKind.CATCH:
            yield f"'{fleet.name}' jumps in {years}: is it in other units there?"
    catches = [fleet for fleet in stock.fleets if not fleet.is_index]
    fished = {year for f in catches for year, _ in f.usable.cells(f.usable.values > 0)}
    first = min(fleet.years[0] for fleet in catches)
    if empty := set(range(first, max(fished, default=stock.years[-1]))) - fished:
        yield f"there is no catch at age in {spans(empty)}: SAM allows that, and a VPA does not"


def _total_catch(stock: Stock) -> Iterator[str]:
    largest = np.nan_to_num(stock.catch_in_weight(stock.years)).max()
    if largest > _LARGEST_CATCH_TONNES:
        yield (
            f"catch numbers times weights reach {largest / 1e6:.0f} million tonnes: "
            "are the numbers in thousands, and the weights in kilograms?"
        )
    if stock.reported_catch is None:
        return
    years = stock.reported_catch.years
    computed, reported = stock.catch_in_weight(years), stock.reported_catch.values[:, 0]
    both = (computed > 0) & (reported > 0)
    ratios = computed[both] / reported[both]
    far = np.abs(ratios - 1) > _CATCH_MISMATCH
    if far.any():
        worst = ratios[np.argmax(np.abs(np.log(ratios)))]
        yield (
            f"catch numbers times weights are far from the reported catch in "
            f"{spans(np.array(years)[both][far])}, at worst {worst:.3g} times it"
        )


def _surveys(stock: Stock) -> Iterator[str]:
    for fleet in stock.surveys:
        if not (fleet.observations.values > 0).any():
            yield f"survey '{fleet.name}' has no value above zero"
        outside = set(fleet.ages) - set(stock.ages)
        if outside and fleet.kind is FleetKind.SURVEY:
            yield f"survey '{fleet.name}' has the ages {spans(outside)}, which the catch lacks"


def _gaps(stock: Stock) -> Iterator[str]:
    for fleet in stock.catch_fleets:
        needed = {
            "stock weight": stock.stock_weight,
            "maturity": stock.maturity,
            "natural mortality": stock.natural_mortality,
            "catch weight": fleet.catch_weight,
        }
        for what, table in needed.items():
            values = table.at(fleet.years, fleet.ages) if table else np.array(np.nan)
            lacking = np.isnan(values)
            if what == "catch weight":
                lacking = ~(values > 0) & (fleet.observations.values > 0)
            if cells := fleet.observations.cells(lacking):
                years, ages = (spans(labels) for labels in zip(*cells, strict=True))
                yield f"{what} has gaps in {years}, at ages {ages}"


def _series(series: CatchSeries) -> Iterator[str]:
    for name, values in {"catch": series.catch, **series.indices}.items():
        if years := _spikes(series.years, values, _CATCH_SLIP):
            yield f"'{name}' jumps in {years}: is it in other units there?"
    for name, values in series.indices.items():
        if not (values > 0).any():
            yield f"survey '{name}' has no value above zero"
        elif np.array_equal(values, series.catch, equal_nan=True):
            yield f"the index '{name}' is the same as the catch"


def _cohorts(data: CohortData) -> Iterator[str]:
    both = (data.catch.values > 0) & (data.abundance.values > 0)
    shares = data.catch.values[both] / data.abundance.values[both]
    if shares.size and shares.max() < _LEAST_SHARE_CAUGHT:
        yield f"catch is at most {shares.max():.2g} of abundance: are they in one unit?"


def _inland(stock: InlandStock) -> Iterator[str]:
    if stock.weights[-1] < stock.weights[0]:
        yield "weight falls with age: are its columns in the right order?"


def _typical(table: AgeTable) -> Floats:
    """The median of each age's values above zero; NaN if it has none."""
    columns = (column[column > 0] for column in table.values.T)
    return np.array([np.median(column) if column.size else np.nan for column in columns])


def _spikes(years: range, values: Floats, factor: float) -> str:
    """The years that are ``factor`` times above, or below, both of their neighbours."""
    known = values > 0
    if known.sum() < 3:
        return ""
    steps = np.diff(np.log(values[known]))
    # The last year has one neighbour, and is the likeliest to have been typed anew.
    rise, fall = steps, np.append(-steps[1:], steps[-1] * (abs(steps[-2]) < np.log(factor)))
    spiked = (np.minimum(abs(rise), abs(fall)) > np.log(factor)) & (rise * fall > 0)
    return spans(np.array(years)[known][1:][spiked])
