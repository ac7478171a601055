"""A stock whose mortality and numbers are known."""

from types import SimpleNamespace

import numpy as np

from baranov.data.cohorts import CohortData
from baranov.data.table import AgeTable


def simulate(years=14, ages=8, first_age=1, process=0.0, noise=0.0, plus_group=False, seed=1):
    """``process`` and ``noise`` are the standard deviations of ω and ν."""
    rng, age = np.random.default_rng(seed), np.arange(ages)
    natural = np.tile(0.2 + 0.01 * np.maximum(age - 4, 0) ** 2, (years, 1))
    natural[:-1, 0] = 0.5 * rng.lognormal(0, 0.2, years - 1)
    natural[-1, 0] = np.median(natural[:-1, 0])
    fishing = rng.uniform(0.2, 0.6, (years, 1)) / (1 + np.exp(-(age - 2) / 0.7))
    total = natural + fishing
    numbers = np.zeros((years + 1, ages))
    numbers[:, 0], numbers[0] = 1000 * rng.lognormal(0, 0.5, years + 1), 1000 * np.exp(-0.5 * age)
    for t in range(years):
        left = numbers[t] * np.exp(-total[t])
        left[-2] += plus_group * left[-1]
        numbers[t + 1, 1:] = left[:-1] * rng.lognormal(0, process, ages - 1)
    share = fishing / total * (1 - np.exp(-total))
    catch = numbers[:-1] * share * rng.lognormal(0, noise, total.shape)
    data = CohortData(
        "sim", AgeTable(2000, first_age, numbers[:-1]), AgeTable(2000, first_age, catch)
    )
    return SimpleNamespace(
        data=data, natural=natural, fishing=fishing, numbers=numbers, share=share
    )
