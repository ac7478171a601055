"""Stocks simulated from production models and at age, written apart from the fitting code."""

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


def effort(rng, years):
    """F/Fmsy of a fishery that builds up to 1.2–2.2, then eases to 0.5–1.3."""
    knots = [0, years * rng.uniform(0.4, 0.7), years]
    return np.interp(range(years + 2), knots, [0.1, rng.uniform(1.2, 2.2), rng.uniform(0.5, 1.3)])


def continuous(rng, relative_f, steps=48):
    """SPiCT's equations, with an error of 5% in the catch: biomass, catch, MSY and Bmsy."""
    n, fmsy, sd = rng.uniform(1.2, 3), rng.uniform(0.1, 0.35), rng.uniform(0.03, 0.12)
    bmsy = K * n ** (1 / (1 - n))
    rates, biomass = np.repeat(relative_f * fmsy, steps), [K]
    for rate in rates:
        growth = fmsy * n / (n - 1) * (1 - (biomass[-1] / K) ** (n - 1)) - rate - sd**2 / 2
        biomass.append(biomass[-1] * rng.lognormal(growth / steps, sd / steps**0.5))
    catch = (rates * biomass[:-1]).reshape(-1, steps).mean(axis=1)
    reported = catch * rng.lognormal(0, 0.05, len(catch))
    return np.array(biomass[:-1:steps]), reported, fmsy * bmsy, bmsy


def at_age(rng, relative_f):
    """Thirty ages with Beverton–Holt recruitment. Biomass is that selected by the fishery."""
    ages, m, steepness = np.arange(1, 31), rng.uniform(0.15, 0.35), rng.uniform(0.6, 0.9)
    weight = (1 - np.exp(-rng.uniform(0.15, 0.35) * ages)) ** 3
    selected, mature = (1 / (1 + np.exp(2 * (rng.uniform(2, 5) - ages))) for _ in range(2))

    def survivors(f):
        return np.exp(-np.cumsum(np.append(0, m + f * selected[:-1])))

    def landed(numbers, f):
        z = m + f * selected
        return numbers * f * selected / z * (1 - np.exp(-z)) @ weight

    virgin, compensation = survivors(0) @ (mature * weight), 4 * steepness / (1 - steepness)
    scale = K / (survivors(0) @ (selected * weight))

    def settled(f):
        share = survivors(f) @ (mature * weight) / virgin
        return scale * survivors(f) * (compensation - 1 / share) / (compensation - 1)

    fmsy = max(np.linspace(0.01, 1.5, 300), key=lambda f: landed(settled(f), f))
    numbers, biomass, catch, sd = settled(0), [], [], rng.uniform(0.3, 0.6)
    for f in relative_f * fmsy:
        biomass.append(numbers @ (selected * weight))
        catch.append(landed(numbers, f))
        spawners = numbers @ (mature * weight) / (scale * virgin)
        recruits = scale * compensation * spawners / (1 + (compensation - 1) * spawners)
        older = (numbers * np.exp(-m - f * selected))[:-1]
        numbers = np.append(recruits * rng.lognormal(-(sd**2) / 2, sd), older)
    best = settled(fmsy)
    return np.array(biomass), np.array(catch), landed(best, fmsy), best @ (selected * weight)


OTHER_TRUTHS = {"spict": continuous, "at_age": at_age}


def simulate(model, seed, years=30):
    """A stock with one index, taken at the start of the year."""
    rng = np.random.default_rng([seed, len(model), ord(model[0])])
    if model in OTHER_TRUTHS:
        relative_f = effort(rng, years) * rng.lognormal(0, 0.15, years + 2)
        index_sd = rng.uniform(0.1, 0.25)
        return observed(f"{model} {seed}", rng, index_sd, *OTHER_TRUTHS[model](rng, relative_f))
    step = dynamics(model, rng)
    msy, bmsy = maximum_yield(step)
    process_sd, index_sd = rng.uniform(0.03, 0.12), rng.uniform(0.1, 0.25)
    rates = np.minimum(effort(rng, years) * msy / bmsy * rng.lognormal(0, 0.15, years + 2), 0.7)
    biomass, catch = [K] * 4 + [K * rng.lognormal(0, process_sd)], [0.0] * 4
    for rate in rates:
        catch.append(rate * biomass[-1])
        biomass.append(step(biomass, catch) * rng.lognormal(0, process_sd))
    biomass, catch = np.array(biomass[4:-1]), np.array(catch[4:])
    return observed(f"{model} {seed}", rng, index_sd, biomass, catch, msy, bmsy)


def observed(name, rng, index_sd, biomass, catch, msy, bmsy):
    years = len(catch) - 2
    index = CATCHABILITY * biomass[:years] * rng.lognormal(0, index_sd, years)
    data = CatchSeries(name, 1991, catch[:years], {"survey": index})
    return Simulated(data, biomass, catch, msy, bmsy)
