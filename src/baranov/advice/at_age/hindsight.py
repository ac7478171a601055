"""Past years as the present assessment sees them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from baranov.advice.forecast.fishery import Fishery, mean_selection
from baranov.advice.forecast.population import AgeOutcome
from baranov.advice.forecast.simulator import Simulator
from baranov.arrays import Floats


def f_taking(now: Simulator, year: int, tonnes: float) -> float:
    """The mean F at which that year's estimated numbers and selection give this catch."""
    basis, numbers = now.basis, _numbers(now, year)
    selection = basis.selection([year])[..., None]
    if now.weighted_f:
        selection = selection / mean_selection(selection.sum(axis=0), numbers, basis.fbar_rows)
    fishery = Fishery(now.biology.known(year), selection, basis.plus_group)
    return float(fishery.f_for(numbers, tonnes, fishery.catch_per_f, now.settings.max_f)[0])


def corrected(now: Simulator, forecast: Sequence[AgeOutcome]) -> dict[str, float]:
    """The last SSB of a past forecast without draws, as hindsight corrects one more thing.

    First come its starting numbers, then the recruits of its later years, and then its weights,
    maturity and M. Its catches stay.
    """
    numbers = [_numbers(now, outcome.start.year) for outcome in forecast]
    assumed = [outcome.start.fishery for outcome in forecast]
    real = [replace(o.start.fishery, biology=now.biology.known(o.start.year)) for o in forecast]

    def ssb(recruits: Sequence[Floats], fisheries: Sequence[Fishery]) -> float:
        alive, last = numbers[0], 0.0
        for outcome, first_age, fishery in zip(forecast, recruits, fisheries, strict=True):
            if outcome is not forecast[0]:
                alive[0] = first_age[0]
            f = fishery.f_for(alive, outcome.catch, fishery.catch_per_f, now.settings.max_f)
            last, alive = float(fishery.ssb(alive, f)[0]), fishery.survivors(alive, f)
        return last

    return {
        "start": ssb([outcome.numbers for outcome in forecast], assumed),
        "recruitment": ssb(numbers, assumed),
        "biology": ssb(numbers, real),
    }


def _numbers(now: Simulator, year: int) -> Floats:
    """(ages, 1)."""
    return np.asarray(now.basis.fit.numbers.at([year], now.basis.ages).T)
