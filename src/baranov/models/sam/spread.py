"""The standard deviations and correlations of observation errors."""

import numpy as np

from baranov.data.fleet import FleetKind
from baranov.models.sam.defaults import TOTALS
from baranov.models.sam.families import error_ages
from baranov.models.sam.inputs import Series
from baranov.models.sam.predictions import at_ages
from baranov.models.sam.settings import Biomass, Correlation
from baranov.models.sam.year import Layout, Year
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.symbolic import Expression, pick
from baranov.numerics.laplace.term import ABSENT, Term


def spread(
    layout: Layout, term: Term, year: Year, series: Series, predicted: Expression
) -> tuple[Expression, Expression]:
    """The sd of each age's log error, and the correlation between ages."""
    if series.settings.biomass in TOTALS:
        return _sd_of_total(layout, term, year, series), sx.eye(1)
    if series.fleet.kind is FleetKind.SUM:
        sd, correlation = _of_sum(layout, term, year, series)
    else:
        sd, correlation = own_spread(layout, term, series)
    sd = _rescaled(layout, term, series, sd, predicted)
    return sd, _with_supplied(layout, term, series, correlation)


def own_spread(layout: Layout, term: Term, series: Series) -> tuple[Expression, Expression]:
    """As the fleet's parameters give them, over its `error_ages`."""
    ages = error_ages(series)
    index = layout.parameters.by_age("logSdLogObs", series.name, ages, needed=True)
    correlation = _CORRELATIONS[series.settings.correlation](layout, term, series.name, ages)
    return sx.exp(term.parameters(index)), correlation


def _independent(layout: Layout, term: Term, fleet: str, ages: list[int]) -> Expression:
    return sx.eye(len(ages))


def _autoregressive(layout: Layout, term: Term, fleet: str, ages: list[int]) -> Expression:
    """0.5^distance, with an estimated distance from each age to the next."""
    steps = range(ages[0], ages[-1])
    if (layout.parameters.by_age("transfIRARdist", fleet, steps) == ABSENT).all():
        return sx.eye(len(ages))
    index = layout.parameters.by_age("transfIRARdist", fleet, steps, needed=True)
    between = (np.arange(ages[0], ages[-1]) >= np.minimum.outer(ages, ages).reshape(-1, 1)) & (
        np.arange(ages[0], ages[-1]) < np.maximum.outer(ages, ages).reshape(-1, 1)
    )
    distance = sx.sparsify(sx.constant(between)) @ sx.exp(term.parameters(index))
    return sx.reshape(sx.exp(sx.densify(distance) * -np.log(2)), len(ages), len(ages))


def _unstructured(layout: Layout, term: Term, fleet: str, ages: list[int]) -> Expression:
    """L Lᵀ scaled to a unit diagonal; L is unit lower triangular, filled row by row."""
    entries = term.parameters(layout.parameters.of("sigmaObsParUS", fleet))
    rows, columns = np.tril_indices(len(ages), -1)
    lower = sx.eye(len(ages))
    for place, cell in enumerate(zip(rows.tolist(), columns.tolist(), strict=True)):
        lower = sx.replaced(lower, cell, entries[place])
    return _standardised(lower @ lower.T)[1]


def _of_sum(
    layout: Layout, term: Term, year: Year, series: Series
) -> tuple[Expression, Expression]:
    """By the delta method, each part's error weighs in with its share of the sum."""
    columns = at_ages(year, series.ages)
    catches = {part: pick(year.catch_numbers(part), columns) for part in series.fleet.parts}
    total, covariance = sum(catches.values()), sx.sparsify(sx.zeros(len(columns), len(columns)))
    for part in (other for other in layout.inputs.series if other.name in catches):
        sd, correlation = own_spread(layout, term, part)
        same_age = sx.sparsify(sx.constant(np.equal.outer(series.ages, error_ages(part))))
        weight = sx.diag(catches[part.name] / total) @ same_age @ sx.diag(sd)
        covariance += weight @ correlation @ weight.T
    return _standardised(covariance)


def _sd_of_total(layout: Layout, term: Term, year: Year, series: Series) -> Expression:
    """Of log total catch or landings, if errors at age were independent."""
    landed = series.settings.biomass is Biomass.TOTAL_LANDINGS
    total, variance = 0, 0
    for fleet in year.fisheries:
        weight = year.landed_weight(fleet) if landed else year.catch_weight(fleet)
        index = layout.parameters.by_age("logSdLogObs", fleet.name, year.ages)
        known = np.flatnonzero(index != ABSENT)
        tonnes = pick(year.catch_numbers(fleet.name) * weight, known)
        total += sx.sum1(tonnes)
        variance += sx.sumsqr(tonnes * sx.exp(term.parameters(index[known])))
    return sx.sqrt(variance) / total


def _rescaled(
    layout: Layout, term: Term, series: Series, sd: Expression, predicted: Expression
) -> Expression:
    """As in R, a weight overrides an extra sd, which overrides the prediction-variance link."""
    parameters, weighted = layout.parameters, np.isfinite(series.weights)
    extra = np.full(weighted.shape, ABSENT)
    if series.settings.extra_sd:
        years = (series.rows + layout.inputs.years[0]).tolist()
        extra_sd = parameters.by_year("logXtraSd", series.name, years, series.ages)
        extra = np.where(weighted, ABSENT, extra_sd)
    link = parameters.by_age("predVarObs", series.name, series.ages)
    if not weighted.any() and (extra == ABSENT).all() and (link == ABSENT).all():
        return sd
    linked = term.data((link != ABSENT) & ~weighted & (extra == ABSENT))
    # Breivik, Nielsen and Berg (2021): the variance of an observation is α·mean^(power + 1).
    exponent = sx.log(sd) + (sx.exp(term.parameters(link)) - 1) * predicted
    sd = linked * sx.sqrt(sx.log1p(sx.exp(exponent))) + (1 - linked) * sd * sx.exp(
        term.parameters(extra)
    )
    if series.settings.weights_are_variances:
        return term.data(~weighted) * sd + term.data(np.sqrt(np.nan_to_num(series.weights)))
    return sd * term.data(np.nan_to_num(series.weights, nan=1.0) ** -0.5)


def _with_supplied(
    layout: Layout, term: Term, series: Series, correlation: Expression
) -> Expression:
    """The correlation matrices that came with the data, in the years that have one."""
    supplied, size = series.fleet.correlations, len(series.ages)
    if not supplied:
        return correlation
    kept = np.ix_(*[np.subtract(series.ages, series.fleet.ages[0])] * 2)
    years = [layout.inputs.years[row] for row in series.rows]
    matrices = [
        np.array(supplied[y])[kept] if y in supplied else np.zeros((size, size)) for y in years
    ]
    given = sx.reshape(term.data(np.reshape(matrices, (len(years), -1))), size, size)
    return given + term.data([[y not in supplied] for y in years]) * correlation


def _standardised(covariance: Expression) -> tuple[Expression, Expression]:
    sd = sx.densify(sx.sqrt(sx.diag(covariance)))
    correlation = sx.diag(1 / sd) @ covariance @ sx.diag(1 / sd)
    for k in range(sd.numel()):
        correlation = sx.replaced(correlation, (k, k), 1)
    return sd, correlation


_CORRELATIONS = {
    Correlation.INDEPENDENT: _independent,
    Correlation.AR1: _autoregressive,
    Correlation.UNSTRUCTURED: _unstructured,
}
