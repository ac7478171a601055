"""Joint draws of all parameters and states, from the normal approximation at the optimum."""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.models.histories import Histories, Sampling
from baranov.models.sam.assembly import Assembly
from baranov.models.sam.constraints import box_of
from baranov.models.sam.dynamics import CENTRE_SHIFT
from baranov.models.sam.observations import Observed
from baranov.models.sam.search import search
from baranov.models.sam.stored import rebuilt
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.problem import Point
from baranov.numerics.laplace.symbolic import Expression
from baranov.numerics.laplace.term import Term

_LARGEST_SHIFT = 1.0
"""Of a drawn log standard deviation. One estimated near zero has so wide an error on the log scale
that normal draws of it would be absurdly large."""
_RECENT_YEARS = 10
"""A fleet's future error is the median of so many last years', where it varies by year."""


def histories(result: Result, replicates: int, random: np.random.Generator | None) -> Histories:
    model, point = rebuilt(result)
    shift, x = np.zeros((len(point.theta), replicates)), np.tile(point.x[:, None], replicates)
    if random is not None:
        shift, x = _joint_draws(model, point, replicates, random)
    layout, draws = model.layout, _Parameters(model, point, shift)
    inputs, states = layout.inputs, layout.states
    years, fleets = len(inputs.years), inputs.stock.catch_fleets
    f = np.zeros((years, len(fleets), len(inputs.ages), replicates))
    for k, fleet in enumerate(fleets):
        is_open = ~np.isin(inputs.years, fleet.closed)[:, None]
        for age in inputs.fished_ages(fleet.name):
            log_f = x[states.log_f[:years, inputs.f_keys[fleet.name, age]]]
            f[:, k, age - inputs.ages[0]] = is_open * np.exp(log_f)
    sd = draws.sd(model.survival.term, sx.sqrt(sx.diag(model.survival.covariance)))
    sd = np.vstack([np.zeros(replicates), sd])
    mean = CENTRE_SHIFT[inputs.settings.survival_centre] * sd**2
    sampling = {observed.series.name: draws.sampling(observed) for observed in model.fleets}
    return Histories(np.exp(x[states.log_n[:years]]), f, sd, mean, sampling)


def _joint_draws(
    model: Assembly, point: Point, replicates: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The change in θ, and x = x̂ + (dx/dθ)·change + noise of covariance H⁻¹."""
    layout = model.layout
    box = box_of(layout.inputs.settings.constraints, layout.parameters)
    found = search(model, box, point.theta, point.x)
    if found is None:
        raise refusal("stored-fit-mismatch")
    values, vectors = np.linalg.eigh(found.posterior.parameter_covariance)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    normal = random.standard_normal((replicates, len(root) + len(point.x))).T
    shift = root @ normal[: len(root)]
    given = found.optimum.point.factor.colour(normal[len(root) :])
    return shift, point.x[:, None] + found.optimum.movement @ shift + given


@dataclass(frozen=True)
class _Parameters:
    """``shift`` is each replicate's change from the estimates, (parameters, replicates)."""

    model: Assembly
    point: Point
    shift: Floats

    def sd(self, term: Term, sd: Expression) -> Floats:
        """A column of standard deviations by replicate, with their logs linear in θ."""
        logs, slopes = term.linearised(sx.log(sd), self.point.x, self.point.theta)
        shift = np.vstack([self.shift, np.zeros(self.shift.shape[1])])[term.parameter_index[-1]]
        change = np.clip(slopes[-1, :, term.x.numel() :] @ shift, -_LARGEST_SHIFT, _LARGEST_SHIFT)
        return np.asarray(np.exp(np.median(logs[-_RECENT_YEARS:], axis=0)[:, None] + change))

    def sampling(self, observed: Observed) -> Sampling:
        series, point = observed.series, self.point
        theta = np.vstack([point.theta[:, None] + self.shift, np.zeros(self.shift.shape[1])])
        log_q, log_power = (
            theta[self.model.layout.parameters.by_age(name, series.name, series.ages)]
            for name in ("logFpar", "logQpow")
        )
        log_q[~series.present.any(axis=0)] = np.nan
        correlation = observed.term.evaluate(observed.correlation, point.x, point.theta)[-1]
        return Sampling(
            list(series.ages),
            log_q,
            np.exp(log_power),
            self.sd(observed.term, observed.sd),
            correlation,
            bool(series.settings.plus_group),
            str(series.settings.biomass),
        )
