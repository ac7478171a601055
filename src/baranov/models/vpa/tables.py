"""The shared result tables, from the N and F of a VPA."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Bools, Floats
from baranov.data.fleet import Fleet
from baranov.data.result import flat
from baranov.data.stock import Stock
from baranov.data.table import AgeTable, spans
from baranov.messages import Message
from baranov.models.vpa.catches import Catches


@dataclass(frozen=True, eq=False)
class Fitted:
    """One data source against the model. Arrays have the shape of ``observed``.

    Attributes:
        number: The fleet's place in the stock, from 1.
        predicted: NaN where the model says nothing.
        used: The observations that the fit took account of.
    """

    name: str
    number: int
    observed: AgeTable
    predicted: Floats
    log_sd: Floats
    used: Bools


@dataclass(frozen=True, eq=False)
class Spawners:
    """What turns numbers into biomass, (year, age). ``prop_f`` is the fleets' mean by catch."""

    weight: Floats
    maturity: Floats
    prop_m: Floats
    prop_f: Floats

    def ssb(self, n: Floats, f: Floats, m: Floats) -> Floats:
        spawners = n * np.exp(-self.prop_f * f - self.prop_m * m) * self.maturity
        return biomass(spawners, self.weight)


def biology(stock: Stock, catches: Catches, years: range) -> Spawners:
    def at(table: AgeTable | None) -> Floats:
        return (table or AgeTable.full(years, catches.ages, 0.0)).at(years, catches.ages)

    rows = np.minimum(np.arange(len(years)), len(catches.years) - 1)
    caught = np.where(catches.numbers > 0, catches.by_fleet, 1.0)[:, rows]
    before = np.array([at(fleet.prop_f) for fleet in stock.catch_fleets])
    # Files of catch quantities often stop with the catch, a year before the surveys.
    before = np.where(np.isnan(before), before[:, rows], before)
    before[np.array([np.isin(years, stock.closed_years(f.name)) for f in stock.catch_fleets])] = 0
    prop_f = np.where(caught > 0, caught * before, 0).sum(axis=0) / caught.sum(axis=0)
    return Spawners(at(stock.stock_weight), at(stock.maturity), at(stock.prop_m), prop_f)


def biomass(numbers: Floats, weight: Floats) -> Floats:
    """Biomass over the last axis. Fish that are not there need no weight."""
    return np.asarray(np.where(numbers == 0, 0, numbers * weight).sum(axis=-1))


def stock_tables(stock: Stock, catches: Catches, n: Floats, f: Floats) -> dict[str, pd.DataFrame]:
    """``summary``, ``numbers`` and ``fishing_mortality``."""
    years, ages = catches.years, catches.ages
    life = biology(stock, catches, years)
    weights = [
        fleet.catch_weight.at(years, ages) for fleet in stock.catch_fleets if fleet.catch_weight
    ]
    summary = {
        "year": np.array(years),
        "recruitment": n[:, 0],
        "ssb": life.ssb(n, f, catches.m),
        "fbar": f[:, np.isin(ages, catches.fbar_ages)].mean(axis=1),
        "catch": biomass(catches.by_fleet, np.array(weights)).sum(axis=0),
        "tsb": biomass(n, life.weight),
    }
    return {
        "summary": pd.DataFrame(summary),
        "numbers": flat(catches.table(n)),
        "fishing_mortality": flat(catches.table(f)),
    }


def stock_values(catches: Catches) -> dict[str, Any]:
    fbar = [catches.fbar_ages[0], catches.fbar_ages[-1]]
    return {"fbar_ages": fbar, "plus_group": catches.plus_group}


def summary_gaps(summary: pd.DataFrame) -> Iterator[Message]:
    if years := spans(summary["year"][np.isnan(summary.to_numpy()).any(axis=1)]):
        yield msg.warning("vpa-biomass-missing", years=years)


def fitted_tables(sources: Sequence[Fitted]) -> dict[str, pd.DataFrame]:
    """``fitted``, with every cell, and ``residuals``: log(observed / predicted) where used."""

    def joined(parts: Iterable[Any]) -> Any:
        return np.concatenate([np.ravel(part) for part in parts])

    sizes = [source.predicted.size for source in sources]
    name = np.repeat(np.array([source.name for source in sources], dtype=object), sizes)
    number = np.repeat([source.number for source in sources], sizes)
    year = joined(np.repeat(s.observed.years, len(s.observed.ages)) for s in sources)
    age = joined(np.tile(s.observed.ages, len(s.observed.years)) for s in sources)
    observed = joined(source.observed.values for source in sources)
    predicted = joined(source.predicted for source in sources)
    used = joined(source.used for source in sources)
    fitted = {
        "fleet": name,
        "year": year,
        "age": age,
        "observed": observed,
        "predicted": predicted,
        "log_sd": joined(source.log_sd for source in sources),
    }
    residuals = {
        "year": year[used],
        "fleet": number[used],
        "age": age[used],
        "residual": np.log(observed[used] / predicted[used]),
        "fleet_name": name[used],
    }
    return {"fitted": pd.DataFrame(fitted), "residuals": pd.DataFrame(residuals)}


def fleet_number(stock: Stock, fleet: Fleet) -> int:
    return stock.fleet_names.index(fleet.name) + 1


def unused_observations(source: Fitted) -> list[Message]:
    """Which whole years and ages of an index had values that the fit left out."""
    present = source.observed.values > 0
    left = present & ~source.used
    if not left.any():
        return []
    if not source.used.any():
        return [msg.warning("index-unused", fleet=source.name)]
    years = spans(np.array(source.observed.years)[left.any(axis=1) & ~source.used.any(axis=1)])
    ages = spans(np.array(source.observed.ages)[left.any(axis=0) & ~source.used.any(axis=0)])
    counts = msg.note("values-used", fleet=source.name, used=source.used.sum(), total=present.sum())
    if years and ages:
        return [msg.warning("none-of-years-and-ages", counts=counts, years=years, ages=ages)]
    if years:
        return [msg.warning("none-of-years", counts=counts, years=years)]
    if ages:
        return [msg.warning("none-of-ages", counts=counts, ages=ages)]
    return [msg.warning("some-unused", **counts.arguments)]
