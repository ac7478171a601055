"""The joint density of states, observations and priors, as terms for the Laplace engine."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from baranov.arrays import Floats, Ints
from baranov.data.timed import CATCH, EFFORT, Observed
from baranov.models.spict.equations import Curve
from baranov.models.spict.layout import CURVE, Layout
from baranov.models.spict.settings import Prior
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.symbolic import Expression
from baranov.numerics.laplace.term import Term

USUAL_SD = 0.2
"""Where every standard deviation starts, and where one stays that no data bear on."""

_VAGUE = 10.0
_FIRST_STATE = Prior(median=math.exp(-0.2234), sd=_VAGUE)
_STABILISERS = {
    "n": Prior(median=2, sd=_VAGUE),
    "alpha": Prior(median=1, sd=_VAGUE),
    "beta": Prior(median=1, sd=_VAGUE),
    "initial_depletion": _FIRST_STATE,
    "initial_f": _FIRST_STATE,
    "effort_sd": Prior(median=0.4, sd=_VAGUE),
}
"""What stands in for a prior that is not given."""


@dataclass(frozen=True)
class Prediction:
    """The log prediction of some ``rows`` of a series. The term's times are those rows."""

    series: str
    rows: Ints
    term: Term
    log_value: Expression
    log_sd: Expression


def curve_in(term: Term) -> Curve:
    log_m, log_k, log_n, log_sd = sx.vertsplit(term.parameters(np.arange(len(CURVE))))
    return Curve(log_m, log_k, log_n, log_sd, sx)


def states_in(term: Term, points: Ints) -> tuple[Expression, Expression]:
    """log B and log G at a point for each repeat."""
    log_b, log_gb = sx.vertsplit(term.states(2 * points[:, None] + np.arange(2)))
    return log_b, log_gb - log_b


def process(layout: Layout) -> Term:
    """Euler steps of log B, and the random walk of log G."""
    points, step = np.arange(layout.points - 1), 1 / layout.steps
    term = Term(points + 1)
    (log_b, log_g), (next_b, next_g) = states_in(term, points), states_in(term, points + 1)
    curve, log_f_sd = curve_in(term), term.parameters([layout.place("f_sd")])
    f = sx.exp(log_g + _season(term, layout, points))
    change = sx.vertcat(next_b - log_b - (curve.growth(log_b) - f) * step, next_g - log_g)
    term.normal(change, sx.exp(sx.vertcat(curve.log_sd, log_f_sd)) * math.sqrt(step))
    return term


def predictions(layout: Layout, series: dict[str, Observed]) -> Iterator[Prediction]:
    for name, observed in series.items():
        if name in (CATCH, EFFORT):
            yield from _intervals(layout, name, observed)
        else:
            yield _index(layout, name, observed)


def observations(layout: Layout) -> list[Prediction]:
    """With the lognormal density of each."""
    found = list(predictions(layout, layout.observed))
    for prediction in found:
        series = layout.observed[prediction.series]
        log_observed = prediction.term.data(np.log(series.value[prediction.rows, None]))
        factor = prediction.term.data(series.sd_factor[prediction.rows, None])
        # The factor scales the residual, so that all the repeats share one precision.
        residual = (log_observed - prediction.log_value) / factor
        prediction.term.normal(residual, sx.exp(prediction.log_sd))
        prediction.term.add(sx.log(factor))
    return found


def _index(layout: Layout, name: str, series: Observed) -> Prediction:
    """q·B at the nearest point."""
    term = Term(np.arange(len(series)))
    log_b = term.states(2 * layout.nearest(series.time)[:, None])
    places = [layout.place("q", name), layout.place("index_sd", name)]
    log_q, log_sd = sx.vertsplit(term.parameters(places))
    return Prediction(name, term.times, term, log_q + log_b, log_sd)


def _intervals(layout: Layout, name: str, series: Observed) -> Iterator[Prediction]:
    """Catch is Σ F·B·h over the steps of its interval, and effort is Σ F·h / q."""
    covered = list(map(layout.covered, series.time, series.end))
    sizes = np.array([len(points) for points, _ in covered])
    for size in np.unique(sizes):
        term = Term(np.flatnonzero(sizes == size))
        points, years = (np.array([covered[row][k] for row in term.times]) for k in (0, 1))
        seasons = [_season(term, layout, column) for column in points.T]
        log_rate = term.states(2 * points + 1) + sx.vertcat(*seasons)
        if name == CATCH:
            log_q, log_sd = 0, term.parameters([layout.place("catch_sd")])
        else:
            log_rate -= term.states(2 * points)
            places = [layout.place("effort_q"), layout.place("effort_sd")]
            log_q, log_sd = sx.vertsplit(term.parameters(places))
        log_value = sx.log(sx.dot(term.data(years), sx.exp(log_rate))) - log_q
        yield Prediction(name, term.times, term, log_value, log_sd)


def _season(term: Term, layout: Layout, points: Ints) -> Expression:
    """log(F/G) at a point for each repeat."""
    if layout.seasons == 1:
        return sx.zeros(1, 1)
    basis: Floats = layout.basis[points % layout.steps]
    return sx.dot(term.data(basis), term.parameters(layout.places("season")))


def priors(layout: Layout) -> Term:
    """Normal densities of logs, with their constants."""
    term, chosen = Term([0]), layout.settings.priors
    log_b, log_g = states_in(term, term.times)
    theta = sx.vertsplit(term.parameters(np.arange(len(layout.parameters))))
    log = dict(zip(layout.parameters, theta, strict=True))
    shared = {name: value for (name, of), value in log.items() if not of}
    shared |= {
        "r": curve_in(term).log_r,
        "beta": shared["catch_sd"] - shared["f_sd"],
        "initial_depletion": log_b - shared["k"],
        "initial_f": log_g,
    }
    quantities = [(name, of, value) for (name, of), value in log.items() if of]
    quantities += [(name, "", value) for name, value in shared.items()]
    # SPiCT keeps the prior on α without an index, where it acts on σB alone.
    index_sds = [theta[place] for place in layout.places("index_sd")] or [math.log(USUAL_SD)]
    quantities += [("alpha", "", log_sd - shared["biomass_sd"]) for log_sd in index_sds]
    for name, of, value in quantities:
        of_index = {str(key): prior for key, prior in chosen.by_index.get(of, {}).items()}
        if prior := of_index.get(name, getattr(chosen, name, None)) or _STABILISERS.get(name):
            z = (value - math.log(prior.median)) / prior.sd
            term.add(z**2 / 2 + math.log(prior.sd * math.sqrt(2 * math.pi)))
    return term
