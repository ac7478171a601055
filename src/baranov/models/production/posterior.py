"""Draws of a candidate's genes from the likelihood times the priors.

The walkers move in coordinates in which the default priors are flat, such as r and 1/K. The
ridges of the likelihood are nearly straight there, so the far ends of them are reached.
"""

from functools import partial

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.models.production.dynamics import Scale
from baranov.models.production.genome import Genome
from baranov.models.production.numerics.genetic import Objective
from baranov.models.production.numerics.mixing import Mixing
from baranov.models.production.numerics.walkers import sample
from baranov.models.production.state_space import StateSpace
from baranov.numerics.box import Box

# Without process noise the likelihood is a thin ridge, which walkers are slow to leave.
_ROOMY_NOISE = 0.15


def draw_genes(
    model: StateSpace, best: Floats, count: int, rng: np.random.Generator
) -> tuple[Floats, Mixing]:
    """(count, d), given the most likely genes."""
    genome = model.genome
    start = genome.with_noise(best, _ROOMY_NOISE)
    powers = np.zeros(len(start), dtype=int)
    for k, (name, gene) in enumerate(genome.genes.items()):
        if gene.parameter.scale is Scale.LOG and name not in genome.priors:
            powers[k] = gene.parameter.flat_power
    bent = np.flatnonzero(powers)

    def flat(genes: Floats) -> Floats:
        points = genes - start
        points[:, bent] = np.expm1(powers[bent] * points[:, bent]) / powers[bent]
        return points

    def genes_of(points: Floats) -> Floats:
        shifts = points.copy()
        shifts[:, bent] = np.log1p(powers[bent] * points[:, bent]) / powers[bent]
        return start + shifts

    def cost(of_genes: Objective, points: Floats, series: Ints) -> Floats:
        with np.errstate(all="ignore"):
            genes = genes_of(points)
            return of_genes(genes, series) + _jacobian(genome, genes)

    bounds = Box(flat(genome.bounds.low[:1]), flat(genome.bounds.high[:1]))
    exact, rough = partial(cost, model.cost), partial(cost, model.rough_cost)
    points, mixing = sample(exact, np.zeros_like(start), bounds, count, rng, rough)
    return genes_of(points), mixing


def _jacobian(genome: Genome, genes: Floats) -> Floats:
    """Users' priors are densities of logarithms, which not every gene is."""
    total = np.zeros(len(genes))
    for (name, gene), column in zip(genome.genes.items(), genes.T, strict=True):
        scale = gene.parameter.scale
        if name in genome.priors and scale is not Scale.LOG:
            total += np.log(gene.decode(column)) - column * (scale is Scale.LOG1P)
    return total
