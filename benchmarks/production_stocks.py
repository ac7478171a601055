"""Stocks simulated from the four production models, written apart from the fitting code."""

from dataclasses import dataclass

import numpy as np

from baranov.data.series import CatchSeries

GROWTH = {"rho": 0.9, "omega": 0.6, "recruitment_age": 3}
K = 1000.0
CATCHABILITY = 0.01


@dataclass(frozen=True)
class Simulated:
    """``biomass`` and ``catch`` run two years further than what ``data`` lets a model see."""

    data: CatchSeries
    biomass: np.ndarray
    catch: np.ndarray
    msy: float
    bmsy: float


def dynamics(model, rng):
    """Random parameters, as a function from past biomass and catch to next year's biomass."""
    r = rng.uniform(0.2, 0.7)
    if model == "schaefer":
        return lambda b, y: b[-1] + r * b[-1] * (1 - b[-1] / K) - y[-1]
    if model == "pella_tomlinson":
        p = np.exp(rng.uniform(np.log(0.2), np.log(3)))
        return lambda b, y: b[-1] + r / p * b[-1] * (1 - (b[-1] / K) ** p) - y[-1]
    if model == "ricker":
        s = rng.uniform(0.5, 0.9)
        a = r + 1 - s
        return lambda b, y: s * b[-1] + a * b[-1] * np.exp(-np.log(a / (1 - s)) * b[-1] / K) - y[-1]

    rho, omega, age = GROWTH.values()
    alive, excess = np.exp(-rng.uniform(0.15, 0.45)), rng.uniform(2, 7)
    unfished = (1 - (1 + rho) * alive + rho * alive**2) / (1 - rho * omega * alive)

    def deriso_schnute(b, y):
        s, s_before = alive * (1 - y[-1] / b[-1]), alive * (1 - y[-2] / b[-2])
        new, old = (unfished * b[i] * excess ** (1 - b[i] / K) for i in (-age, -age - 1))
        return (1 + rho) * s * b[-1] - rho * s * s_before * b[-2] + new - rho * omega * s * old

    return deriso_schnute


def maximum_yield(step):
    """MSY and Bmsy, by fishing at many rates until the stock settles."""
    rates = np.linspace(0.002, 0.8, 400)
    biomass = [np.full(rates.size, K)] * 5
    for _ in range(600):
        biomass = [*biomass[1:], np.maximum(step(biomass, [rates * b for b in biomass]), 1e-9)]
    best = (rates * biomass[-1]).argmax()
    return rates[best] * biomass[-1][best], biomass[-1][best]


def simulate(model, seed, years=30):
    """A fishery that builds up to 1.2–2.2 Fmsy, then eases to 0.5–1.3 Fmsy, with one index."""
    rng = np.random.default_rng([seed, len(model), ord(model[0])])
    step = dynamics(model, rng)
    msy, bmsy = maximum_yield(step)
    process_sd, index_sd = rng.uniform(0.03, 0.12), rng.uniform(0.1, 0.25)
    knots = [0, years * rng.uniform(0.4, 0.7), years]
    effort = np.interp(range(years + 2), knots, [0.1, rng.uniform(1.2, 2.2), rng.uniform(0.5, 1.3)])
    rates = np.minimum(effort * msy / bmsy * rng.lognormal(0, 0.15, years + 2), 0.7)
    biomass, catch = [K] * 4 + [K * rng.lognormal(0, process_sd)], [0.0] * 4
    for rate in rates:
        catch.append(rate * biomass[-1])
        biomass.append(step(biomass, catch) * rng.lognormal(0, process_sd))
    biomass, catch = np.array(biomass[4:-1]), np.array(catch[4:])
    index = CATCHABILITY * biomass[:years] * rng.lognormal(0, index_sd, years)
    data = CatchSeries(f"{model} {seed}", 1991, catch[:years], {"survey": index})
    return Simulated(data, biomass, catch, msy, bmsy)
