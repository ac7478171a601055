"""Between the genes that the search moves and the parameters that users name.

K is in units of the largest catch. In place of q stands ``scale``, the index at B = K, which the
data settle whatever K is. The first index's scale is a gene, and the others are relative to it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.errors import refusal
from baranov.models.production.dynamics import Candidate, Parameter, Scale
from baranov.models.production.observations import Observations
from baranov.models.production.settings import Errors, ProductionSettings
from baranov.numerics.box import Box

Choice = TypeVar("Choice")

FEWEST_FOR_SD = 5
ASSUMED_SD = 0.2

NOISE_PRIOR = (0.08, 0.7)
"""Median and log sd of the process noise of log biomass: 95% of it is between 0.02 and 0.3.

A short series can hardly tell this noise from the error of an index, and its likelihood then often
peaks at none at all, even for a stock that has plenty.
"""
# Additive noise is a share of K, and a fished stock is near half of that.
_USUAL_BIOMASS = 0.5

# Linear genes are stretched so that a step of 1 is as large as a step of 1 in a logarithm.
_STRETCH = 5.0


@dataclass(frozen=True)
class Gene:
    """``unit`` is the parameter's value, in the user's units, at a value of 1 here.

    ``initial`` is the range of the first generation, if narrower than the bounds. A ``relative``
    gene is a scale that stands in for q.
    """

    parameter: Parameter
    unit: float = 1.0
    initial: tuple[float, float] | None = None
    relative: bool = False

    def encode(self, values: tuple[float, float] | Floats) -> Floats:
        array = np.array(values, dtype=np.float64)
        if self.parameter.scale is Scale.LINEAR:
            return array * _STRETCH
        return np.log(array) if self.parameter.scale is Scale.LOG else np.log1p(array)

    def decode(self, genes: Floats) -> Floats:
        if self.parameter.scale is Scale.LINEAR:
            return genes / _STRETCH
        return np.exp(genes) if self.parameter.scale is Scale.LOG else np.expm1(genes)


class Genome:
    """The genes of one candidate, with their bounds in the whole and each shortened series."""

    def __init__(self, candidate: Candidate, data: Observations, settings: ProductionSettings):
        self.model, self.data, self.settings = candidate.name, data, settings
        genes = [self._constrained(gene) for gene in _defaults(candidate, data, settings)]
        self.genes = {gene.parameter.name: gene for gene in genes}
        scales = [name for name, gene in self.genes.items() if gene.relative]
        counts = dict(zip((f"q.{name}" for name in data.names), data.counts[0], strict=True))
        earliest = dict(zip(counts, data.seen.argmax(axis=0), strict=True))
        self.anchor = min(scales, key=lambda name: (not counts[name], earliest[name]), default="")
        if self.anchor:
            self.genes[self.anchor] = replace(self.genes[self.anchor], initial=(0.8, 8.0))
        self.bounds, self.initial = self._boxes()
        priors = {name: self._choice(settings.priors, name) for name in self.genes}
        if self._takes_noise_prior():
            median = NOISE_PRIOR[0] * (1 if settings.errors is Errors.LOGNORMAL else _USUAL_BIOMASS)
            priors["process_sd"] = median, NOISE_PRIOR[1]
        self.priors = {name: prior for name, prior in priors.items() if prior}

    @property
    def sizes(self) -> Ints:
        """The number of free parameters in each series."""
        sizes: Ints = (self.bounds.low < self.bounds.high).sum(axis=1)
        return sizes

    def decode(self, genes: Floats) -> dict[str, Floats]:
        """Unit-free values (N,) of the genes (N, d). Those named q are scales."""
        columns = zip(self.genes.items(), np.ascontiguousarray(genes.T), strict=True)
        p = {name: gene.decode(column) for (name, gene), column in columns}
        for index in self.data.names:
            name = f"q.{index}"
            if not self.genes[name].relative:
                p[name] = p[name] * p["K"]
            elif name != self.anchor:
                p[name] = p[name] * p[self.anchor]
        return p

    def encode(self, values: Mapping[str, Floats]) -> Floats:
        """The genes (N, d) of values in the user's units."""
        p = {name: values[name] / gene.unit for name, gene in self.genes.items()}
        scales = {name: p[name] * p["K"] for name, gene in self.genes.items() if gene.relative}
        for name, scale in scales.items():
            p[name] = scale if name == self.anchor else scale / scales[self.anchor]
        return np.column_stack([gene.encode(p[name]) for name, gene in self.genes.items()])

    def with_noise(self, genes: Floats, least: float) -> Floats:
        """The genes (d,) with at least this process noise, as far as its bounds allow."""
        noise, raised = list(self.genes).index("process_sd"), genes.copy()
        raised[noise] = min(max(genes[noise], least * _STRETCH), self.bounds.high[0, noise])
        return raised

    def in_user_units(self, p: Mapping[str, Floats]) -> dict[str, Floats]:
        return {name: self._in_user_units(p, name) for name in self.genes}

    def prior_cost(self, p: Mapping[str, Floats]) -> Floats | float:
        """Minus the log density of the lognormal priors, on the scale of the logarithms."""
        return 0.5 * sum(
            (np.log(self._in_user_units(p, name) / median) / sd) ** 2
            for name, (median, sd) in self.priors.items()
        )

    def spellings(self, name: str) -> list[str]:
        """The keys of ``fixed``, ``bounds`` and ``priors`` for a gene, the strongest first."""
        kind = name.split(".")[0]
        return [f"{self.model}.{name}", name, f"{self.model}.{kind}", kind]

    def _in_user_units(self, p: Mapping[str, Floats], name: str) -> Floats:
        return p[name] * self.genes[name].unit / (p["K"] if name.startswith("q.") else 1)

    def _takes_noise_prior(self) -> bool:
        """Whatever the user says of the process noise stands in its place."""
        settings = self.settings
        said = set(self.spellings("process_sd")) & set(settings.constrained)
        return settings.noise_prior and settings.process_noise is None and not said

    def _choice(self, choices: Mapping[str, Choice], name: str) -> Choice | None:
        return next((choices[key] for key in self.spellings(name) if key in choices), None)

    def _constrained(self, gene: Gene) -> Gene:
        """The gene with the user's value or bounds."""
        name, (least, most) = gene.parameter.name, gene.parameter.possible
        value = self._choice(self.settings.fixed, name)
        bounds = self._choice(self.settings.bounds, name) if value is None else (value, value)
        held = value is None and gene.parameter.bounds[0] == gene.parameter.bounds[1]
        if held and (bounds or self._choice(self.settings.priors, name)):
            raise refusal("fixed-and-bounded", name=name)
        if bounds is None:
            return gene
        if not (least < bounds[0] and bounds[1] < most) and (name, value) != ("process_sd", 0):
            raise refusal("parameter-range", name=name, least=least, most=most)
        low, high = (float(f"{bound / gene.unit:.9g}") for bound in bounds)
        return Gene(replace(gene.parameter, bounds=(low, high)), gene.unit)

    def _boxes(self) -> tuple[Box, Box]:
        genes = list(self.genes.values())
        limits = np.array([gene.encode(gene.parameter.bounds) for gene in genes]).T
        initial = np.array([gene.encode(gene.initial or gene.parameter.bounds) for gene in genes]).T
        low, high = np.repeat(limits[:, None], len(self.data.ends), axis=1)
        names = list(self.genes)
        for index, counts in zip(self.data.names, self.data.counts.T, strict=True):
            q, sd = names.index(f"q.{index}"), names.index(f"observation_sd.{index}")
            # With few values the likelihood runs off to an index without error.
            few = counts < FEWEST_FOR_SD
            low[few, sd] = high[few, sd] = np.clip(ASSUMED_SD * _STRETCH, *limits[:, sd])
            if names[q] != self.anchor or not counts.any():
                low[counts == 0, q] = high[counts == 0, q] = np.clip(0, *limits[:, q])
        return Box(low, high), Box(np.clip(initial[0], low, high), np.clip(initial[1], low, high))


def _defaults(
    candidate: Candidate, data: Observations, settings: ProductionSettings
) -> Iterator[Gene]:
    # B/K changes in proportion to r and to 1/K. Priors flat in their logarithms would put most
    # draws on vast, unproductive stocks, by an amount that only the bounds decide.
    yield Gene(Parameter("K", (1.0, 200.0), flat_power=-1), data.catch_unit, initial=(1.5, 60.0))
    yield from map(Gene, candidate.parameters)
    start = (0.05, 1.0) if settings.estimate_depletion else (settings.depletion,) * 2
    yield Gene(Parameter("depletion", start))
    noise = settings.process_noise
    if noise is None:
        yield Gene(Parameter("process_sd", (0.005, 0.6), Scale.LINEAR), initial=(0.005, 0.25))
    else:
        yield Gene(Parameter("process_sd", (noise, noise), Scale.LINEAR))
    for name, unit in zip(data.names, data.index_units, strict=True):
        scale = Parameter(f"q.{name}", (0.05, 100.0), flat_power=0)
        yield Gene(scale, unit / data.catch_unit, initial=(0.8, 1.25), relative=True)
        error = Parameter(f"observation_sd.{name}", (0.01, 2), Scale.LINEAR)
        yield Gene(error, initial=(0.03, 0.4))
