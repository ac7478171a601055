"""How numbers and fishing mortality move from one year to the next."""

from dataclasses import dataclass

import numpy as np

from baranov.arrays import Ints
from baranov.models.sam.curves import CURVES
from baranov.models.sam.families import f_state_cells, f_states_by_fleet, is_separable
from baranov.models.sam.parameters import Usage
from baranov.models.sam.settings import Centre, FCorrelation, Recruitment
from baranov.models.sam.year import Layout, Year
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.symbolic import Expression
from baranov.numerics.laplace.term import Term

CENTRE_SHIFT = {Centre.MEDIAN: 0.0, Centre.MEAN: -0.5, Centre.MODE: 1.0}
"""What each centre adds to the log prediction, in process variances."""
_PARALLEL = 0.99


@dataclass(frozen=True)
class Transition:
    """A process term, with the covariance of one year's noise in its states."""

    term: Term
    covariance: Expression


def recruitment(layout: Layout) -> Transition:
    """Log numbers at the first age, about last year's or about a curve of earlier SSB."""
    inputs, settings = layout.inputs, layout.inputs.settings
    rows = _later_years(layout)
    term = Term(rows)
    family = layout.parameters.of("rec_pars")
    kind = settings.recruitment
    if kind in CURVES:
        log_ssb = sx.log(Year(layout, term, parent_years(layout)).ssb)
        shape = term.parameters(family)
        mean = CURVES[kind].log_recruits(log_ssb, shape, sx)
        if layout.parents_below_bend:
            mean = shape[0] + term.data(np.c_[list(layout.parents_below_bend)]) * (
                log_ssb - shape[1]
            )
    elif kind is Recruitment.CONSTANT:
        mean = term.parameters(family[recruitment_periods(layout), None])
    else:
        mean = term.states(layout.states.log_n[rows - 1, :1])
        if kind is Recruitment.AR1:
            level, persistence = sx.vertsplit(term.parameters(family))
            mean = level + sx.tanh(persistence / 2) * (mean - level)
    residual = term.states(layout.states.log_n[rows, :1]) - mean
    return _number_noise(layout, term, residual, inputs.ages[:1], settings.recruitment_centre)


def parent_years(layout: Layout) -> Ints:
    """The year that spawned each later year's recruits; the first year stands in before that."""
    return np.maximum(_later_years(layout) - layout.inputs.ages[0], 0)


def recruitment_periods(layout: Layout) -> Ints:
    """The constant level of each later year. A break year belongs to the earlier level."""
    breaks = sorted(set(layout.inputs.settings.recruitment_breaks))
    return np.searchsorted(breaks, layout.inputs.years[1:])


def survival(layout: Layout) -> Transition:
    """log N[a+1, y+1] = log N[a, y] − Z[a, y]; a plus group adds its own survivors."""
    rows = _later_years(layout)
    term = Term(rows)
    before = Year(layout, term, rows - 1)
    survivors = before.log_n - before.z
    mean = survivors[:-1]
    if layout.inputs.plus_group:
        mean = sx.replaced(mean, -1, sx.log(sx.exp(survivors[-2]) + sx.exp(survivors[-1])))
    residual = term.states(layout.states.log_n[rows, 1:]) - mean
    inputs = layout.inputs
    return _number_noise(layout, term, residual, inputs.ages[1:], inputs.settings.survival_centre)


def fishing(layout: Layout) -> Transition:
    """Log F walks at random, with steps correlated between the ages of each fleet."""
    rows = _later_years(layout)
    term = Term(rows)
    now, before = (term.states(layout.states.log_f[year_rows]) for year_rows in (rows, rows - 1))
    if is_separable(layout.inputs):
        return _separable(layout, term, now, before)
    return _fishing_noise(layout, term, now - before)


def component_shares(layout: Layout) -> list[Term]:
    """The log ratios of the spawning components' shares walk at random, equally correlated."""
    later, parameters = layout.inputs.components[1:], layout.parameters
    if not later:
        return []
    rows = _later_years(layout)
    term = Term(rows)
    now, before = (term.states(layout.states.log_p[year_rows]) for year_rows in (rows, rows - 1))
    index = [parameters.places["logSdLogP", Usage(name)] for name in later]
    # R's parameter is half the log of the sd, despite its name.
    sd, same = sx.exp(2 * term.parameters(index)), np.eye(len(later))
    rho = term.parameters(parameters.of("rhop"))
    term.normal(now - before, sd, sx.constant(same) + rho * sx.constant(1 - same))
    return [term]


def initial_state(layout: Layout) -> list[Term]:
    """The first year's states about estimated means, with one year's process noise."""
    if not layout.inputs.settings.initial_state:
        return []
    numbers = Term([0])
    residual = numbers.states(layout.states.log_n[0]) - numbers.parameters(
        layout.parameters.of("initN")
    )
    _number_noise(layout, numbers, residual, layout.inputs.ages, Centre.MEDIAN)
    if is_separable(layout.inputs):
        return [numbers]
    rates = Term([0])
    residual = rates.states(layout.states.log_f[0]) - rates.parameters(
        layout.parameters.of("initF")
    )
    return [numbers, _fishing_noise(layout, rates, residual).term]


def _later_years(layout: Layout) -> Ints:
    return np.arange(1, len(layout.inputs.years))


def _number_noise(
    layout: Layout, term: Term, residual: Expression, ages: range, centre: Centre
) -> Transition:
    sd = sx.exp(term.parameters(layout.parameters.by_age("logSdLogN", "", ages, needed=True)))
    heavy = layout.inputs.settings.heavy_tails_n
    shares = [heavy.get(age, 0.0) for age in ages] if isinstance(heavy, dict) else heavy
    variance, shift = sd * sd, CENTRE_SHIFT[centre]
    term.normal(residual - shift * variance if shift else residual, sd, heavy_share=shares)
    return Transition(term, sx.diag(variance))


def _fishing_noise(layout: Layout, term: Term, residual: Expression) -> Transition:
    inputs, parameters = layout.inputs, layout.parameters
    index = [
        parameters.by_age("logSdLogFsta", cell.fleet, [cell.age or 0], needed=True)[0]
        for cell in f_state_cells(inputs)
    ]
    sd, correlation, is_chain = sx.exp(term.parameters(index)), sx.eye(len(index)), True
    for fleet, states in f_states_by_fleet(inputs).items():
        kind = inputs.settings.fleets[fleet].f_correlation
        if kind is FCorrelation.INDEPENDENT or len(states) < 2:
            continue
        rho = sx.tanh(term.parameters(parameters.of("itrans_rho", fleet)))
        is_chain &= kind is FCorrelation.AR1 and states[-1] - states[0] < len(states)
        apart = np.abs(np.subtract.outer(states, states))
        steps = apart if kind is FCorrelation.AR1 else np.sign(apart)
        base = sx.constant(_PARALLEL) if kind is FCorrelation.PARALLEL else rho
        powers = sx.vertcat(*(base**step for step in range(steps.max() + 1)))
        by_step = sx.reshape(powers[steps.ravel()], *steps.shape)
        correlation = sx.replaced(correlation, (states, states), by_step)
    term.normal(
        residual, sd, correlation, heavy_share=inputs.settings.heavy_tails_f, is_chain=is_chain
    )
    return Transition(term, sx.diag(sd) @ correlation @ sx.diag(sd))


def _separable(layout: Layout, term: Term, now: Expression, before: Expression) -> Transition:
    """Log F is a year level plus an age pattern that sums to zero; each is an AR(1) process."""
    ages, parameters = now.numel(), layout.parameters
    # From log F at age to the pattern at all but the last age, and then the level.
    to_factors = np.vstack([np.eye(ages)[:-1] - 1 / ages, np.full(ages, 1 / ages)])
    is_level = np.append(np.zeros(ages - 1, dtype=int), 1)
    persistence = sx.tanh(term.parameters(parameters.of("sepFlogitRho")[is_level]))
    sd = sx.exp(term.parameters(parameters.of("sepFlogSd")[is_level]))
    # R's intercept for the level has the opposite sign to those of the pattern.
    intercept = term.parameters(parameters.of("sepFalpha")) * sx.constant(1.0 - 2 * is_level)
    factors, earlier = sx.constant(to_factors) @ now, sx.constant(to_factors) @ before
    term.normal(factors - persistence * earlier - intercept, sd)
    # The states are log F and the density is of the factors, so each year adds −log|Jacobian|.
    # The first year has no step of its own, and its share is spread over the others.
    log_jacobian, steps = -np.log(ages), len(term)
    term.add(-log_jacobian * (steps + 1) / steps)
    to_log_f = sx.constant(np.linalg.inv(to_factors))
    return Transition(term, to_log_f @ sx.diag(sd**2) @ to_log_f.T)
