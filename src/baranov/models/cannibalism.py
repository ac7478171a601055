"""Cannibalism as a part of natural mortality, for any age-structured model.

Fit; count the fish that the fitted stock eats; turn that into a mortality M2; add M2 to the
base M; refit until M settles.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.cannibalism import Cannibalism
from baranov.data.fits import AtAge, Predation, stock_of
from baranov.data.result import Result, estimated_biology
from baranov.data.stock import Stock
from baranov.data.table import AgeTable, spans
from baranov.errors import refusal
from baranov.messages import Message

Fit = Callable[[Stock, Any, Result | None], Result]

TOLERANCE = 1e-4
"""M has settled when no value would move by more than this, per year."""

MAX_FITS = 40


def with_cannibalism(fit: Fit) -> Fit:
    """``fit``, repeated until M settles if the stock has cannibalism.

    The result keeps the stock as supplied, with its base M, so every refit iterates afresh.
    """
    return partial(_iterated, fit)


def as_fitted(result: Result) -> Stock:
    """The data that the last fit saw: M includes cannibalism, and nothing is left to iterate."""
    data, predation = stock_of(result), Predation.find(result)
    return _with_predation(data, predation.predation_mortality) if predation else data


def _iterated(fit: Fit, stock: Stock, settings: Any, start: Result | None = None) -> Result:
    if stock.cannibalism is None:
        return fit(stock, settings, start)
    years, prey = _overlap(stock, stock.cannibalism)
    predation = AgeTable.full(years, prey, 0.0)
    result = fit(_with_predation(stock, predation), settings.changed(intervals=False), start)
    fits, step, last_change = 1, 1.0, np.inf
    while True:
        eaten, wanted = _predation(result, stock.cannibalism, predation)
        change = float(np.max(np.abs(wanted - predation.values)))
        if not change > TOLERANCE or fits == MAX_FITS:
            break
        if change >= last_change:
            step /= 2
        predation = predation.with_values(step * wanted + (1 - step) * predation.values)
        result = result.refit(_with_predation(stock, predation))
        fits, last_change = fits + 1, change
    if settings.intervals:
        result = result.refit(settings=settings)

    settled = change <= TOLERANCE
    if not settled:
        unsettled = msg.warning("cannibalism-unsettled", count=fits, change=change)
        result = replace(result, converged=False, warnings=(unsettled, *result.warnings))
    unused = _unused(stock, stock.cannibalism, years, prey)
    result = result.extended(tables={"biology": _biology(result)}, warnings=unused)
    return Predation(fits, settled, change, eaten, predation).added_to(replace(result, data=stock))


def numbers_eaten(per_predator: Floats, n: Floats, z: Floats, maturity: Floats) -> Floats:
    """Prey eaten (year, prey age) by predators (year, predator age), in the units of ``n``.

    Predators are counted in the middle of each half-year. Mature fish are away spawning in
    the first half and eat none of the prey.
    """
    feeding = np.stack([n * np.exp(-z / 4) * (1 - maturity), n * np.exp(-3 * z / 4)])
    eaten: Floats = np.einsum("hypa,hya->yp", per_predator, feeding)
    return eaten


def predation_mortality(eaten: Floats, survivors: Floats, other: Floats) -> Floats:
    """The M2 at which ``eaten`` = N (M2/Z)(1 - exp(-Z)), with Z = M2 + ``other``.

    N is taken as ``survivors`` * exp(Z), since it is the later life of a cohort that fixes its
    size. Once M has settled, this is the fitted N. Until then the iteration is faster for it,
    and has a solution even if a fit has fewer fish than were eaten.
    """
    ratio = np.divide(eaten, survivors, out=np.zeros_like(eaten), where=survivors > 0)
    low, high = np.zeros_like(ratio), np.log1p(ratio)
    for _ in range(50):
        middle = (low + high) / 2
        z = np.maximum(middle + other, 1e-12)
        enough = middle * np.expm1(z) / z > ratio
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.asarray((low + high) / 2)


def _predation(result: Result, tables: Cannibalism, used: AgeTable) -> tuple[AgeTable, Floats]:
    """The numbers eaten according to a fit made with the M2 ``used``, and the M2 they imply."""
    years, prey = used.years, used.ages
    fit = AtAge.of(result)
    ages = fit.numbers.ages
    n = fit.numbers.at(years, ages)
    z = fit.fishing_mortality.at(years, ages)
    z += _estimated(result, "natural_mortality").at(years, ages)
    maturity = _estimated(result, "maturity").at(years, ages)
    for year, age in AgeTable.full(years, ages, 0.0).cells(np.isnan(maturity)):
        raise refusal("cannibalism-needs-maturity", year=year, age=age)
    eaten = numbers_eaten(tables.per_predator(years, prey, ages), n, z, maturity)
    columns = [ages.index(age) for age in prey]
    other = np.maximum(z[:, columns] - used.values, 0)
    return used.with_values(eaten), predation_mortality(eaten, (n * np.exp(-z))[:, columns], other)


def _estimated(result: Result, quantity: str) -> AgeTable:
    """The model's own estimate of an input table if it makes one, or else the input."""
    estimated = estimated_biology(result, quantity)
    table: AgeTable = estimated[0] if estimated else getattr(result.data, quantity)
    return table


def _overlap(stock: Stock, tables: Cannibalism) -> tuple[range, range]:
    """The years and prey ages to use. Stopping at the catch makes a peel drop tables too."""
    first = max(tables.years[0], min(fleet.years[0] for fleet in stock.catch_fleets))
    years = range(first, min(tables.years[-1], stock.last_catch_year) + 1)
    ages = stock.ages
    prey = range(max(tables.prey_ages[0], ages[0]), min(tables.prey_ages[-1], ages[-1]) + 1)
    if not years or not prey:
        raise refusal(
            "cannibalism-no-overlap", years=spans(tables.years), ages=spans(tables.prey_ages)
        )
    return years, prey


def _with_predation(stock: Stock, predation: AgeTable) -> Stock:
    """M2 added to M: none before its first year, and that of its last year afterwards."""
    base = stock.natural_mortality
    rows = [min(year, predation.years[-1]) for year in base.years]
    total = base.with_values(base.values + np.nan_to_num(predation.at(rows, base.ages)))
    return replace(stock, natural_mortality=total, cannibalism=None)


def _unused(stock: Stock, tables: Cannibalism, years: range, prey: range) -> Iterator[Message]:
    if outside := set(tables.prey_ages) - set(prey):
        yield msg.warning("cannibalism-ages-outside", ages=spans(outside))
    if years[-1] < stock.last_catch_year:
        yield msg.warning("cannibalism-ends-early", year=years[-1])


def _biology(result: Result) -> pd.DataFrame:
    """The fit's ``biology`` table, with the total M in it."""
    biology = result.tables.get("biology")
    if biology is not None and "natural_mortality" in set(biology["quantity"]):
        return biology
    total: AgeTable = result.data.natural_mortality
    ages = AtAge.of(result).numbers.ages
    years = [year for year in result.data.years if year in total.years]
    rows = pd.DataFrame(
        {
            "quantity": "natural_mortality",
            "fleet": "",
            "year": np.repeat(years, len(ages)),
            "age": np.tile(ages, len(years)),
            "value": total.at(years, ages).ravel(),
            "sd": 0.0,
        }
    )
    return rows if biology is None else pd.concat([biology, rows], ignore_index=True)
