"""Finds the F that meets each year's target, and checks that it does."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from baranov import messages as msg
from baranov.advice.forecast.projection import Outcome, Population, median
from baranov.advice.settings import AdviceSettings, Quantity, Targets
from baranov.errors import refusal
from baranov.limits import require_within
from baranov.numerics.roots import falling_root

TOLERANCE = 1e-6
STATUS_QUO_YEARS = 4
_MOST_SWEEPS = 100


@dataclass(frozen=True)
class Target:
    quantity: Quantity
    value: float

    def achieved(self, outcome: Outcome, following: Outcome | None = None) -> float:
        """The median of what was aimed at."""
        if self.quantity is Quantity.NEXT_SSB:
            assert following is not None
            return median(following.biomass)
        if self.quantity is Quantity.F_MULTIPLIER:
            before = median(outcome.start.unchanged_f)
            return median(outcome.f) / before if before else self.value
        return median(getattr(outcome, self.quantity.value))


UNCHANGED = Target(Quantity.F_MULTIPLIER, 1.0)


def is_met(achieved: float, requested: float) -> bool:
    return bool(abs(achieved - requested) <= TOLERANCE * abs(requested))


def targets_of(settings: AdviceSettings, first_year: int, last_catch: int) -> list[Target]:
    """One target for each year; status quo if the settings have none.

    A year up to ``last_catch`` needs none: it keeps its estimated F.
    """
    lists = {q: _listed(q, getattr(settings, q.value), first_year) for q in Quantity}
    targets = []
    for i in range(max(map(len, lists.values()))):
        given = [Target(q, v[i]) for q, v in lists.items() if i < len(v) and v[i] is not None]
        if not given and first_year + i <= last_catch:
            given = [UNCHANGED]
        if len(given) != 1:
            found = msg.listed((target.quantity for target in given), " and ") or msg.term("none")
            raise refusal("one-target-a-year", year=first_year + i, entry=i + 1, found=found)
        targets += given
    if targets and targets[-1].quantity is Quantity.NEXT_SSB:
        targets.append(UNCHANGED)
    return targets or [UNCHANGED] * STATUS_QUO_YEARS


def _listed(quantity: Quantity, targets: Targets, first_year: int) -> Sequence[Any]:
    if not isinstance(targets, dict):
        return targets
    years = range(first_year, max(targets, default=first_year - 1) + 1)
    for year in targets:
        if year < first_year:
            raise refusal("target-too-early", setting=quantity, first_year=first_year, year=year)
    require_within("years", len(years))
    return [targets.get(year) for year in years]


def meet(population: Population, target: Target, then: Target = UNCHANGED) -> Outcome:
    """The year fished as near to its target as it can be.

    Next year's SSB depends on ``then``, next year's target, if some F comes before spawning.
    """
    match target.quantity:
        case Quantity.F:
            return population.at_median_f(target.value)
        case Quantity.F_MULTIPLIER:
            return population.fished(population.unchanged_f * target.value)
        case Quantity.CATCH | Quantity.LANDINGS:
            return population.taking(target.value, landed=target.quantity is Quantity.LANDINGS)

    def excess(f: float) -> float:
        after = population.at_median_f(f).next
        following = meet(after, then if after.fished_before_spawning else UNCHANGED)
        return median(following.biomass) - target.value

    return population.at_median_f(falling_root(excess, population.max_f))


def project(population: Population, targets: Sequence[Target]) -> list[Outcome]:
    """One outcome for each target, in consecutive years.

    Two SSB targets in a row depend on each other through the F before spawning, so the years
    are swept until each has assumed the F that the next one gets.
    """
    later = [*targets[1:], UNCHANGED]
    aims_ahead = [target.quantity is Quantity.NEXT_SSB for target in targets]
    linked = [i for i, pair in enumerate(pairwise(aims_ahead)) if all(pair)]
    later = [UNCHANGED if t.quantity is Quantity.NEXT_SSB else t for t in later]
    for _ in range(_MOST_SWEEPS):
        outcomes: list[Outcome] = []
        for target, then in zip(targets, later, strict=True):
            outcomes.append(meet(outcomes[-1].next if outcomes else population, target, then))
        settled = True
        for i in linked:
            if outcomes[i + 1].start.fished_before_spawning:
                found = Target(Quantity.F, median(outcomes[i + 1].f))
                close = np.isclose(found.value, later[i].value, rtol=0, atol=TOLERANCE / 10)
                settled &= later[i].quantity is Quantity.F and bool(close)
                later[i] = found
        if settled:
            break
    return outcomes
