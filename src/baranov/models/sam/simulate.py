"""A simulated cod-like stock with known truth. It shares no code with the model."""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats
from baranov.data.fleet import Fleet, FleetKind
from baranov.data.stock import Stock
from baranov.data.table import AgeTable

_AGES = range(2, 11)
_NATURAL_MORTALITY = 0.2
_SURVEYS = {
    # name: (timing, ages, share of the years covered, catchability of the oldest fish)
    "Winter survey": ((0.1, 0.2), range(2, 9), 0.8, 2e-3),
    "Autumn survey": ((0.75, 0.85), range(3, 8), 0.55, 5e-4),
}


@dataclass(frozen=True)
class Noise:
    """Standard deviations on the log scale, and the correlation of F between adjacent ages."""

    recruitment: float = 0.35
    survival: float = 0.1
    fishing: float = 0.12
    fishing_correlation: float = 0.85
    catch: float = 0.15
    survey: float = 0.25


@dataclass(frozen=True)
class Simulation:
    """A stock, and the numbers, F and survey catchabilities behind it."""

    stock: Stock
    numbers: AgeTable
    fishing_mortality: AgeTable
    catchability: dict[str, Floats]


def simulated_stock(seed: int = 1, years: int = 40) -> Stock:
    """A stock of ages 2 to 10+ with one fishery and two surveys, ending in 2024."""
    return simulation(seed, years).stock


def simulation(seed: int = 1, years: int = 40, noise: Noise | None = None) -> Simulation:
    """As `simulated_stock`, with the truth.

    Log recruitment and log F return slowly to their means where SAM's walk at random, so that
    a stock of any length stays plausible.
    """
    noise = noise or Noise()
    # NumPy keeps this generator's stream the same in every version.
    random = np.random.RandomState(seed)
    span, age = range(2025 - years, 2025), np.array(_AGES, dtype=float)
    numbers, f = _population(random, years, noise)
    z = f + _NATURAL_MORTALITY

    def observed(truth: Floats, sd: float, first_year: int, first_age: int) -> AgeTable:
        values = truth * np.exp(sd * random.standard_normal(truth.shape))
        return AgeTable(first_year, first_age, np.vectorize(lambda v: float(f"{v:.5g}"))(values))

    weight = 16 * (1 - np.exp(-0.16 * age)) ** 3
    catch = observed(numbers * f / z * -np.expm1(-z), noise.catch, span[0], _AGES[0])
    catch_weight = AgeTable.full(span, _AGES, np.round(1.1 * weight + 0.2, 3))
    fleets, catchability = [Fleet("Catch", FleetKind.CATCH, catch, catch_weight=catch_weight)], {}
    for name, (timing, ages, share, level) in _SURVEYS.items():
        rows, columns = round(share * years), np.array(ages) - _AGES[0]
        catchability[name] = level * np.minimum(1.0, np.array(ages) / 5)
        alive = (numbers * np.exp(-np.mean(timing) * z))[-rows:, columns]
        index = observed(alive * catchability[name], noise.survey, span[-rows], ages[0])
        fleets.append(Fleet(name, FleetKind.SURVEY, index, timing))
    stock = Stock(
        "Simulated cod-like stock",
        tuple(fleets),
        stock_weight=AgeTable.full(span, _AGES, np.round(weight, 3)),
        maturity=AgeTable.full(span, _AGES, np.round(1 / (1 + np.exp(1.4 * (5.5 - age))), 2)),
        natural_mortality=AgeTable.full(span, _AGES, _NATURAL_MORTALITY),
    )
    true_numbers, true_f = AgeTable(span[0], _AGES[0], numbers), AgeTable(span[0], _AGES[0], f)
    return Simulation(stock, true_numbers, true_f, catchability)


def _population(random: np.random.RandomState, years: int, noise: Noise) -> tuple[Floats, Floats]:
    """Numbers in thousands and F, (years, ages). The two oldest ages share their F."""
    size = len(_AGES)
    states = np.arange(size - 1)
    correlation = noise.fishing_correlation ** np.abs(states[:, None] - states)
    root = noise.fishing * np.linalg.cholesky(correlation)
    usual_f = 0.4 / (1 + np.exp(1.3 * (4.0 - np.array(_AGES[:-1]))))
    log_recruits = np.log(200_000.0)
    numbers, f = np.zeros((years, size)), np.zeros((years, size))
    drift, recruit_drift = np.zeros(size - 1), 0.0
    f[0] = np.append(usual_f, usual_f[-1])
    lost = np.append(0.0, np.cumsum(f[0, :-1] + _NATURAL_MORTALITY))
    numbers[0] = np.exp(log_recruits - lost + noise.recruitment * random.standard_normal(size))
    for year in range(1, years):
        drift = 0.95 * drift + root @ random.standard_normal(size - 1)
        f[year] = np.append(usual_f * np.exp(drift), usual_f[-1] * np.exp(drift[-1]))
        survivors = numbers[year - 1] * np.exp(-f[year - 1] - _NATURAL_MORTALITY)
        numbers[year, 1:] = survivors[:-1]
        numbers[year, -1] += survivors[-1]
        numbers[year, 1:] *= np.exp(noise.survival * random.standard_normal(size - 1))
        recruit_drift = 0.7 * recruit_drift + noise.recruitment * random.standard_normal()
        numbers[year, 0] = np.exp(log_recruits + recruit_drift)
    return numbers, f
