"""What each kind of fleet is expected to observe, on the log scale."""

from collections.abc import Callable

import numpy as np

from baranov.data.fleet import Fleet, FleetKind
from baranov.models.sam.inputs import Series
from baranov.models.sam.settings import Biomass
from baranov.models.sam.year import Layout, Year, log_shares
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.symbolic import Expression, pick
from baranov.numerics.laplace.term import Term


def predicted(layout: Layout, term: Term, year: Year, series: Series) -> Expression:
    """A column over the series' ages."""
    return _BY_KIND[series.fleet.kind](layout, term, year, series)


def catch_at_age(layout: Layout, term: Term, year: Year, series: Series) -> Expression:
    """log N + log F + log((1 − e^−Z)/Z), less the scale of misreported years."""
    columns, years = at_ages(year, series.ages), series.rows + layout.inputs.years[0]
    scale = term.parameters(layout.parameters.by_year("logScale", "", years.tolist(), series.ages))
    caught = year.log_f(series.name, series.ages) + pick(year.log_mean_alive, columns)
    return pick(year.log_n, columns) + caught - scale


def summed_catch(layout: Layout, term: Term, year: Year, series: Series) -> Expression:
    total = sum(year.catch_numbers(part) for part in series.fleet.parts)
    return sx.log(pick(total, at_ages(year, series.ages)))


def survey_index(layout: Layout, term: Term, year: Year, series: Series) -> Expression:
    """log q + power·(log N − τZ) at the survey's mid-point τ. A plus group adds older ages."""
    columns = at_ages(year, series.ages)
    every = year.log_n - _mid_point(series) * year.z
    log_alive = pick(every, columns)
    if series.settings.plus_group and series.ages[-1] < year.ages[-1]:
        log_alive = sx.replaced(log_alive, -1, sx.log(sx.sum1(sx.exp(every[columns[-1] :]))))
    return _scaled(layout, term, series, log_alive)


def biomass_index(layout: Layout, term: Term, year: Year, series: Series) -> Expression:
    """log q + power·log of the chosen total."""
    total = _TOTALS[series.settings.biomass](year, _mid_point(series))
    return _scaled(layout, term, series, sx.log(total))


def component_index(layout: Layout, term: Term, year: Year, series: Series) -> Expression:
    """power·log(q · SSB · the component's share · the period's share), as in R."""
    parameters, name = layout.parameters, series.name
    component = year.log_shares[layout.inputs.components.index(name)]
    periods = log_shares(term.parameters(parameters.by_age("logAlphaSCB", name, series.ages[1:])))
    log_q, log_power = (
        term.parameters(parameters.by_age(family, name, series.ages))
        for family in ("logFpar", "logQpow")
    )
    return sx.exp(log_power) * (log_q + sx.log(year.ssb) + component + periods)


def total_yield(year: Year, weight: Callable[[Fleet], Expression]) -> Expression:
    """The weight of all fleets' catch, landings or discards."""
    return sum(sx.sum1(year.catch_numbers(fleet.name) * weight(fleet)) for fleet in year.fisheries)


def exploitable_biomass(year: Year) -> Expression:
    """Mid-year biomass weighted by each age's share of the summed F."""
    f = year.f_or_selection
    weighed = sum(f[fleet.name] * year.catch_weight(fleet) for fleet in year.fisheries)
    return sx.dot(weighed, year.alive(0.5)) / sx.sum1(sum(f.values()))


def at_ages(year: Year, ages: list[int]) -> list[int]:
    return [age - year.ages[0] for age in ages]


def _mid_point(series: Series) -> float:
    return float(np.mean(series.fleet.timing))


def _scaled(layout: Layout, term: Term, series: Series, log_truth: Expression) -> Expression:
    log_q, log_power = (
        term.parameters(layout.parameters.by_age(name, series.name, series.ages))
        for name in ("logFpar", "logQpow")
    )
    return log_q + (log_truth if log_power.is_zero() else sx.exp(log_power) * log_truth)


_BY_KIND = {
    FleetKind.CATCH: catch_at_age,
    FleetKind.SUM: summed_catch,
    FleetKind.SURVEY: survey_index,
    FleetKind.BIOMASS: biomass_index,
    FleetKind.COMPONENT: component_index,
}
_TOTALS: dict[Biomass, Callable[[Year, float], Expression]] = {
    Biomass.SSB: lambda year, time: year.ssb,
    Biomass.CATCH_INDEX: lambda year, time: total_yield(year, year.catch_weight),
    Biomass.EXPLOITABLE: lambda year, time: exploitable_biomass(year),
    Biomass.TOTAL_CATCH: lambda year, time: total_yield(year, year.catch_weight),
    Biomass.TOTAL_LANDINGS: lambda year, time: total_yield(year, year.landed_weight),
    Biomass.TOTAL_BIOMASS: lambda year, time: sx.dot(year.alive(time), year.stock_weight),
    Biomass.TOTAL_NUMBERS: lambda year, time: sx.sum1(year.alive(time)),
    Biomass.FBAR: lambda year, time: year.fbar,
}
