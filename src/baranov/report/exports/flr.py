"""The slots of an FLStock as one long table, with the R that makes the object from it."""

import json

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.arrays import Floats
from baranov.data.fits import AtAge, last_catch_year
from baranov.data.result import Result, estimated_biology
from baranov.data.table import AgeTable
from baranov.io.text.writing import csv_bytes
from baranov.report.exports.files import Files, catch_at_age, stock_of

_SCRIPT = """\
library(FLCore)

stock <- as.FLStock(read.csv("stock.csv"))
name(stock) <- {name}
units(stock) <- standardUnits(stock)
units(harvest(stock)) <- "f"
range(stock)[c("minfbar", "maxfbar", "plusgroup")] <- c({first}, {last}, {plus})
landings(stock) <- computeLandings(stock)
discards(stock) <- computeDiscards(stock)
catch(stock) <- computeCatch(stock)
stock(stock) <- computeStock(stock)
"""


def files(result: Result) -> Files:
    stock, fit = stock_of(result, "flr"), AtAge.of(result)
    years = range(fit.numbers.years[0], last_catch_year(stock, fit.fishing_mortality) + 1)
    ages = fit.numbers.ages

    def at(table: AgeTable | None) -> Floats:
        return np.zeros((len(years), len(ages))) if table is None else table.at(years, ages)

    def as_used(name: str) -> Floats:
        """The model's own estimate, where it made one."""
        given = at(getattr(stock, name))
        estimate = at(found[0]) if (found := estimated_biology(result, name)) else given
        return np.where(np.isnan(estimate), given, estimate)

    slots: dict[str, Floats] = {}
    for name, (numbers, weight) in catch_at_age(stock, years, ages).items():
        slots |= {f"{name}.n": numbers, f"{name}.wt": weight}
    fleets = stock.catch_fleets
    caught = np.nan_to_num([at(fleet.observations) for fleet in fleets]).clip(0)
    shares = np.where(caught.any(axis=0), caught, 1.0)
    slots |= {
        "stock.n": at(fit.numbers),
        "stock.wt": as_used("stock_weight"),
        "m": as_used("natural_mortality"),
        "mat": as_used("maturity"),
        "harvest": at(fit.fishing_mortality),
        "harvest.spwn": np.average([at(fleet.prop_f) for fleet in fleets], 0, shares),
        "m.spwn": at(stock.prop_m),
    }
    cells = {"age": np.tile(ages, len(years)), "year": np.repeat(years, len(ages))}
    frames = [pd.DataFrame({"slot": slot, **cells, "data": v.ravel()}) for slot, v in slots.items()]
    table = pd.concat(frames)
    (first, last), plus = fit.fbar_ages, ages[-1] if fit.plus_group else "NA"
    script = _SCRIPT.format(name=json.dumps(stock.name), first=first, last=last, plus=plus)
    made = {"stock.csv": csv_bytes(table), "read_stock.R": script.encode()}
    return Files(made, [msg.note("flr-fleets-summed")] * (len(fleets) > 1))
