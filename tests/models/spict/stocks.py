"""Stocks simulated from SPiCT's equations, written out apart from the product's."""

import numpy as np

from baranov.data.timed import Observed, TimedSeries

K, M = 1000.0, 120.0
BMSY, FMSY = K / 2, 2 * M / K


def simulated(seed, years=30, catches_a_year=1, season=0.0, timing=0.5):
    """A Schaefer stock fished down and rebuilt, and its biomass at the start of each year."""
    rng, time = np.random.default_rng(seed), np.arange(48 * years) / 48
    f = FMSY * np.interp(time / years, [0, 0.5, 0.7, 1], [0.2, 1.9, 1.3, 0.6])
    f *= np.exp(np.cumsum(rng.normal(0, 0.05 / 48**0.5, len(time))))
    f *= np.exp(season * np.sin(2 * np.pi * time)) / np.i0(season)
    biomass = [0.9 * K]
    for rate in f:
        change = 4 * M / K * (1 - biomass[-1] / K) - rate - 0.05**2 / 2
        biomass.append(biomass[-1] * np.exp(change / 48 + rng.normal(0, 0.05 / 48**0.5)))
    biomass, count = np.array(biomass), years * catches_a_year
    taken = (f * biomass[:-1] / 48).reshape(count, -1).sum(axis=1)
    starts = 1990 + np.arange(count) / catches_a_year
    catch = Observed.of(starts, taken * rng.lognormal(0, 0.05, count), 1 / catches_a_year)
    seen = 0.01 * biomass[round(48 * timing) :: 48][:years] * rng.lognormal(0, 0.1, years)
    survey = Observed.of(1990 + timing + np.arange(years), seen)
    return TimedSeries("simulated", catch, {"survey": survey}), biomass[::48]
