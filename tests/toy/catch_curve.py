"""A whole model in one module: F is assumed, and numbers follow from Baranov's catch equation."""

import numpy as np
import pandas as pd

from baranov.data.fits import AtAge, Series
from baranov.data.result import Model, Result
from baranov.data.settings import AgeRange, Settings
from baranov.data.stock import Stock
from baranov.models.abilities import Command, Flag


class ToySettings(Settings):
    assumed_f: float = 0.3
    fbar_ages: AgeRange | None = None


def fit(stock, settings, start=None):
    fleet, f = stock.catch_fleets[0], settings.assumed_f
    catch = fleet.observations
    weight, maturity, m = (
        table.at(catch.years, catch.ages)
        for table in (stock.stock_weight, stock.maturity, stock.natural_mortality)
    )
    numbers = catch.values * (f + m) / f / -np.expm1(-f - m)
    summary = {
        "year": catch.years,
        "recruitment": numbers[:, 0],
        "ssb": (numbers * weight * maturity).sum(axis=1),
        "fbar": f,
        "catch": stock.catch_in_weight(catch.years),
    }
    rates = catch.with_values(np.full_like(numbers, f))
    at_age = AtAge(catch.with_values(numbers), rates, list(settings.fbar_ages), plus_group=False)
    result = Series(pd.DataFrame(summary)).added_to(Result(MODEL, stock, settings, True))
    return at_age.added_to(result)


FLAGS = Command(flags=[Flag("assumed_f", "F", "Mean F, by year.", float)])
MODEL = Model("toy", Stock, ToySettings, fit, (FLAGS,))
