"""A real-coded genetic algorithm that solves many related problems in one array."""

from collections.abc import Callable

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.numerics.box import Box

# objective(points (N, d), problem of each point (N,)) -> values (N,), to be minimised.
Objective = Callable[[Floats, Ints], Floats]

_MUTATION_RATE = 0.15
_BLEND = 0.3


def evaluate(objective: Objective, points: Floats, problems: Ints) -> Floats:
    """Values (S, P) of the points (S, P, d). Whatever is not a number counts as infinite."""
    count, size, genes = points.shape
    values = objective(points.reshape(-1, genes), np.repeat(problems, size))
    return np.where(np.isfinite(values), values, np.inf).reshape(count, size)


def evolve(
    objective: Objective,
    bounds: Box,
    initial: Box,
    size: int,
    generations: int,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Breed one population for each problem; returns genes (S, size, d) and values (S, size).

    The first generation is spread over ``initial``. Each individual mates with the winner of a
    tournament; the child is a blend of the two, mutated. It replaces its own parent if it is
    fitter (crowding), so the best is never lost and separate optima keep their own lineages.
    """
    count, genes = bounds.low.shape
    problems = np.arange(count)
    low, high = bounds.low[:, None], bounds.high[:, None]
    span = (initial.high - initial.low)[:, None]
    shape = (count, size, genes)

    strata = rng.random(shape).argsort(axis=1) + rng.random(shape)
    population = np.clip(initial.low[:, None] + span * strata / size, low, high)
    fitness = evaluate(objective, population, problems)
    for generation in range(generations):
        mates = _tournament(population, fitness, rng)
        # One share for all genes moves along ridges; a share for each gene moves off them.
        share = rng.uniform(-_BLEND, 1, (count, size, 1)) + rng.uniform(-_BLEND, _BLEND, shape)
        children = population + share * (mates - population)
        reach = 0.3 * span * 0.1 ** (generation / generations)
        children += (rng.random(shape) < _MUTATION_RATE) * reach * rng.standard_normal(shape)
        children = np.clip(children, low, high)
        values = evaluate(objective, children, problems)
        fitter = values < fitness
        population[fitter], fitness[fitter] = children[fitter], values[fitter]
    return population, fitness


def finalists(population: Floats, fitness: Floats, number: int) -> Floats:
    """(S, number, d): the fittest, then those of the fitter half farthest from the chosen."""
    problems = np.arange(len(population))
    order = fitness.argsort(axis=1)[:, : max(number, fitness.shape[1] // 2)]
    pool = population[problems[:, None], order]
    chosen = [pool[:, 0]]
    distance = np.full(order.shape, np.inf)
    for _ in range(number - 1):
        distance = np.minimum(distance, np.linalg.norm(pool - chosen[-1][:, None], axis=2))
        chosen.append(pool[problems, distance.argmax(axis=1)])
    return np.stack(chosen, axis=1)


def _tournament(population: Floats, fitness: Floats, rng: np.random.Generator) -> Floats:
    problems = np.arange(len(population))[:, None]
    first, second = rng.integers(fitness.shape[1], size=(2, *fitness.shape))
    winners = np.where(fitness[problems, first] <= fitness[problems, second], first, second)
    mates: Floats = population[problems, winners]
    return mates
