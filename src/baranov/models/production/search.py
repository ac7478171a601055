"""The most likely parameters of one candidate, in the whole and every shortened series.

These likelihoods often have two optima: a broad one that puts the scatter down to process
noise, and a narrow one without it. A single population finds only the broad one, so each series
also has an island where the process noise is held at its least.
"""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.models.production.numerics.descent import Minima, descend
from baranov.models.production.numerics.genetic import evaluate, evolve, finalists
from baranov.models.production.state_space import StateSpace
from baranov.numerics.box import Box

_POPULATION = 24
_GENERATIONS = 20
_FINALISTS = 2
_WHOLE_SERIES_COPIES = 3
_EXCHANGES = 4
_UNLIKE = 0.4


@dataclass(frozen=True)
class _Islands:
    """The series that each population is fitted to, and its bounds."""

    model: StateSpace
    series: Ints
    bounds: Box

    def cost(self, genes: Floats, island: Ints) -> Floats:
        return self.model.cost(genes, self.series[island])

    def rough_cost(self, genes: Floats, island: Ints) -> Floats:
        return self.model.rough_cost(genes, self.series[island])


def search(model: StateSpace, rng: np.random.Generator, known: Floats | None = None) -> Minima:
    """Genetic search, a Newton finish from its finalists, then optima passed between series.

    ``known`` are the optima (N, d) of other series of the same stock, which are passed on too.
    """
    islands, bounds = _islands(model), model.genome.bounds
    initial = model.genome.initial.rows(islands.series)
    initial = Box(initial.low, np.minimum(initial.high, islands.bounds.high))
    population, fitness = evolve(
        islands.rough_cost, islands.bounds, initial, _POPULATION, _GENERATIONS, rng
    )
    starts = np.concatenate(finalists(population, fitness, _FINALISTS))
    homes = np.repeat(np.arange(len(islands.series)), _FINALISTS)
    local = descend(islands.cost, starts, homes, islands.bounds, settled=1e-4)

    series = np.arange(len(bounds.low))
    first = _best(local, islands.series[homes]).points
    pool = local.points if known is None else np.concatenate([local.points, known])
    visitors, hosts = _immigrants(model, first, pool)
    found = descend(
        model.cost, np.concatenate([first, visitors]), np.concatenate([series, hosts]), bounds
    )
    best = _best(found, np.concatenate([series, hosts]))
    for _ in range(_EXCHANGES):
        # An optimum that one series has newly found is offered to all the others.
        moved = np.abs(best.points - first).max(axis=1) > _UNLIKE
        if not moved.any():
            break
        first = best.points
        visitors, hosts = _immigrants(model, first, first[moved])
        if not hosts.size:
            break
        found = descend(model.cost, visitors, hosts, bounds)
        best = _best(_joined(best, found), np.concatenate([series, hosts]))
    return best


def finish(model: StateSpace, starts: Floats) -> Minima:
    """The optimum of each series, from a start that is known to lie beside it."""
    return descend(model.cost, starts, np.arange(len(starts)), model.genome.bounds)


def _islands(model: StateSpace) -> _Islands:
    bounds = model.genome.bounds
    # Advice rests on the whole series, so it gets more populations than the others.
    series = np.append(np.zeros(_WHOLE_SERIES_COPIES - 1, np.int64), np.arange(len(bounds.low)))
    series = np.tile(series, 2)
    low, high = bounds.low[series], bounds.high[series]
    quiet, noise = slice(len(series) // 2), list(model.genome.genes).index("process_sd")
    high[quiet, noise] = low[quiet, noise]
    return _Islands(model, series, Box(low, high))


def _immigrants(model: StateSpace, best_rows: Floats, pool: Floats) -> tuple[Floats, Ints]:
    """For each series, up to three optima of the pool that suit it and are new to it."""
    bounds, series = model.genome.bounds, np.arange(len(best_rows))
    visitors = np.clip(pool[None], bounds.low[:, None], bounds.high[:, None])
    values = evaluate(model.cost, visitors, series)
    ceiling = model.cost(best_rows, series) + 10
    starts, hosts, known = [], [], best_rows
    for _ in range(3):
        values[np.abs(visitors - known[:, None]).max(axis=2) < _UNLIKE] = np.inf
        known = visitors[series, values.argmin(axis=1)]
        promising = values.min(axis=1) < ceiling
        starts.append(known[promising])
        hosts.append(series[promising])
    return np.concatenate(starts), np.concatenate(hosts)


def _joined(one: Minima, other: Minima) -> Minima:
    return Minima(
        np.concatenate([one.points, other.points]),
        np.concatenate([one.values, other.values]),
        np.concatenate([one.converged, other.converged]),
    )


def _best(found: Minima, problems: Ints) -> Minima:
    """The lowest for each series. Of two that are level, the one that converged."""
    order = np.lexsort((found.values - 1e-6 * found.converged, problems))
    first = order[np.unique(problems[order], return_index=True)[1]]
    return Minima(found.points[first], found.values[first], found.converged[first])
