"""A simulated stock to try the cohort model on."""

import numpy as np
import pandas as pd

from baranov.arrays import four_digits
from baranov.data.result import flat
from baranov.data.table import AgeTable
from baranov.models.abilities import AsCsv, Example

_LAST_YEAR = 2024
_NOTE = """\
A simulated stock. It is no real stock.
abundance: numbers at the start of the year. catch: numbers caught in the year. Both in thousands.
Each has a row for each year and a column for each age.
weight (kg) and maturity are needed only for a TAC. One year's row stands for every year."""


def simulated_cohorts() -> dict[str, pd.DataFrame]:
    """Abundance and catch in thousands, at ages 1 to 8, with separable F and a U-shaped M."""
    random = np.random.RandomState(1)
    size, age = 20, np.arange(1, 9)
    natural = np.array([0.45, 0.28, 0.2, 0.2, 0.2, 0.2, 0.24, 0.33])
    level = 0.35 + 0.15 * np.sin(np.arange(size) / 3)
    fishing = level[:, None] / (1 + np.exp(1.5 * (3 - age)))
    total = natural + fishing
    numbers = np.empty((size, age.size))
    numbers[0] = 50_000 * np.exp(total[0] - np.cumsum(total[0]) + 0.3 * random.standard_normal(8))
    for year in range(1, size):
        shocks = 0.05 * random.standard_normal(age.size - 1)
        numbers[year, 0] = 50_000 * np.exp(0.4 * random.standard_normal())
        numbers[year, 1:] = numbers[year - 1, :-1] * np.exp(shocks - total[year - 1, :-1])
    catch = numbers * fishing / total * -np.expm1(-total)
    catch *= np.exp(0.1 * random.standard_normal(catch.shape))
    weight, maturity = 2.5 * np.expm1(-0.3 * age) ** 2, [0, 0.1, 0.5, 0.9, 1, 1, 1, 1]
    tables = {"abundance": numbers, "catch": catch}
    tables |= {"weight": np.tile(weight, (size, 1)), "maturity": np.tile(maturity, (size, 1))}
    return {k: flat(AgeTable(_LAST_YEAR - size + 1, 1, four_digits(v))) for k, v in tables.items()}


_FILES = AsCsv(simulated_cohorts, ["abundance.csv", "catch.csv", "weight.csv", "maturity.csv"])
_TITLE = "Simulated abundance and catch by year and age."
EXAMPLE = Example("cohorts", _TITLE, _NOTE, ".", _FILES, "cohorts", simulated_cohorts)
