"""Which parameters a configuration has, in R's order and under R's names."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

import numpy as np

from baranov.data.fleet import FleetKind
from baranov.models.sam.curves import CURVES
from baranov.models.sam.defaults import TOTALS
from baranov.models.sam.groups import Block, Group, keys_by_age, keys_by_year, numbered
from baranov.models.sam.inputs import Estimable, Inputs, Series
from baranov.models.sam.parameters import Parameters, Usage
from baranov.models.sam.settings import Correlation, FCorrelation, Likelihood, Recruitment

PROCESS_NAMES = {
    # quantity: links, process sd, mean, observation spread
    Estimable.STOCK_WEIGHT: ("logPhiSW", "logSdProcLogSW", "meanLogSW", "logSdLogSW"),
    Estimable.CATCH_WEIGHT: ("logPhiCW", "logSdProcLogCW", "meanLogCW", "logSdLogCW"),
    Estimable.MATURITY: ("logPhiMO", "logSdProcLogitMO", "meanLogitMO", "logSdMO"),
    Estimable.NATURAL_MORTALITY: ("logPhiNM", "logSdProcLogNM", "meanLogNM", "logSdLogNM"),
}


def parameters_of(inputs: Inputs) -> Parameters:
    """Every parameter, with a start that needs no look at the data."""
    out, settings = Parameters(), inputs.settings
    seen = _cells(inputs.series, lambda series: series.present)
    out.add("logFpar", _fleet_keys(inputs, "catchability"), 0.0, seen)
    out.add("logQpow", _fleet_keys(inputs, "power"), 0.0, seen)
    separable = is_separable(inputs)
    if not separable:
        out.add("logSdLogFsta", _fleet_keys(inputs, "f_variance"), -1.5, f_state_cells(inputs))
    out.add("logSdLogN", _keys({"": settings.n_variance}), -1.5)
    out.entries[out.by_age("logSdLogN", "", inputs.ages[:1], needed=True)[0]].start = -0.5
    later = inputs.components[1:]
    shares = numbered((settings.fleets[name].share_variance, [Usage(name)]) for name in later)
    out.add("logSdLogP", shares, -0.5)
    _observation_errors(inputs, out)
    _recruitment(inputs, out)
    out.add_each("itrans_rho", (Usage(name) for name in _correlated_fisheries(inputs)), 1.0)
    out.add("rhop", {Usage(): 0} if later else {}, 0.3, None if len(later) > 1 else ())
    catches = [series for series in inputs.series if series.fleet.kind is FleetKind.CATCH]
    scales = _year_keys({"": settings.catch_scaling}, inputs.ages)
    out.add("logScale", scales, 0.0, _dated(inputs, scales, catches, lambda s: s.present))
    if tags := inputs.stock.tags:
        groups = [Usage(tags.name, place=int(group) - 1) for group in np.unique(tags.group)]
        out.add_each("logitReleaseSurvival", groups, 0.0)
        out.add_each("logitRecapturePhi", groups, 0.0)
    larval = [series for series in inputs.series if series.name in inputs.components]
    periods = [Usage(series.name, period) for series in larval for period in series.ages[1:]]
    out.add("logAlphaSCB", {cell: key for key, cell in enumerate(periods)}, 0.0, seen)
    if separable:
        out.add_each("sepFalpha", _counted(len(f_state_cells(inputs))), 0.0)
        out.add_each("sepFlogitRho", _counted(2), 1.0)
        out.add_each("sepFlogSd", _counted(2), -1.0)
    plain = _cells(inputs.series, _unweighted)
    out.add("predVarObs", _fleet_keys(inputs, "variance_link"), 0.0, plain)
    for quantity in Estimable:
        _process(inputs, quantity, out)
    extra = _year_keys({name: f.extra_sd for name, f in settings.fleets.items()}, inputs.ages)
    out.add("logXtraSd", extra, 0.0, _dated(inputs, extra, inputs.series, _unweighted))
    if settings.initial_state:
        out.add_each("initF", [] if separable else f_state_cells(inputs), 0.0)
        out.add_each("initN", (Usage(age=age) for age in inputs.ages), 0.0)
    return out


def is_separable(inputs: Inputs) -> bool:
    return any(f.f_correlation is FCorrelation.SEPARABLE for f in inputs.settings.fleets.values())


def f_state_cells(inputs: Inputs) -> list[Usage]:
    """The first fleet and age of each F state, which decides its variance."""
    first = {key: Usage(*cell) for cell, key in reversed(inputs.f_keys.items())}
    return [first[key] for key in sorted(first)]


def f_states_by_fleet(inputs: Inputs) -> dict[str, list[int]]:
    """The F states that each fleet correlates. A shared state goes with the last fleet, as in R."""
    owner = {key: fleet for (fleet, _), key in inputs.f_keys.items()}
    return {
        fleet.name: sorted(key for key in owner if owner[key] == fleet.name)
        for fleet in inputs.stock.catch_fleets
    }


def error_ages(series: Series) -> list[int]:
    """The ages with a variance. The logistic normal's last age is only the denominator."""
    logistic = series.settings.likelihood is Likelihood.LOGISTIC_NORMAL
    return series.ages[:-1] if logistic else series.ages


def _correlated_fisheries(inputs: Inputs) -> list[str]:
    estimated = (FCorrelation.EQUAL, FCorrelation.AR1)
    return [
        name
        for name, states in f_states_by_fleet(inputs).items()
        if len(states) > 1 and inputs.settings.fleets[name].f_correlation in estimated
    ]


def _observation_errors(inputs: Inputs, out: Parameters) -> None:
    variances: set[Usage] = set()
    steps: set[Usage] = set()
    pairs: dict[Usage, bool] = {}
    borrowed = {part for fleet in inputs.stock.fleets for part in fleet.parts}
    if any(series.settings.biomass in TOTALS for series in inputs.series):
        borrowed |= {fleet.name for fleet in inputs.stock.catch_fleets}
    for series in inputs.series:
        ages, lent = error_ages(series), series.name in borrowed
        present = series.present[:, : len(ages)]
        given = np.isfinite(series.weights[:, : len(ages)]) & series.settings.weights_are_variances
        used = (present & ~given).any(axis=0) | lent
        variances |= {Usage(series.name, ages[k]) for k in np.flatnonzero(used)}
        uncorrelated = [inputs.years[row] not in series.fleet.correlations for row in series.rows]
        together = (present[uncorrelated].T.astype(int) @ present[uncorrelated] > 0) | lent
        if series.settings.correlation is Correlation.AR1:
            # A step counts if some pair of ages on either side of it is seen together.
            oldest = np.where(together, ages, ages[0]).max(axis=1).tolist()
            for young, old in zip(ages, oldest, strict=True):
                steps |= {Usage(series.name, age) for age in range(young, old)}
        if series.settings.correlation is Correlation.UNSTRUCTURED:
            for older, younger in zip(*np.tril_indices(len(ages), -1), strict=True):
                place = int(older * (older - 1) // 2 + younger)
                pairs[Usage(series.name, place=place)] = bool(together[older, older])
    out.add("logSdLogObs", _fleet_keys(inputs, "variance"), -1.0, variances)
    logistic = [s.name for s in inputs.series if len(error_ages(s)) < len(s.ages)]
    out.add_each("logSdLogTotalObs", (Usage(name) for name in logistic), -1.0)
    out.add("transfIRARdist", _fleet_keys(inputs, "correlation_steps"), 0.0, steps)
    keys = {cell: key for key, cell in enumerate(pairs)}
    out.add("sigmaObsParUS", keys, 0.0, {cell for cell in pairs if pairs[cell]})


def _recruitment(inputs: Inputs, out: Parameters) -> None:
    kind, breaks = inputs.settings.recruitment, sorted(set(inputs.settings.recruitment_breaks))
    if kind is Recruitment.CONSTANT:
        periods = {Usage(place=int(p)) for p in np.searchsorted(breaks, inputs.years[1:])}
        keys = {cell: key for key, cell in enumerate(_counted(len(breaks) + 1))}
        out.add("rec_pars", keys, 0.0, periods)
    elif kind is not Recruitment.RANDOM_WALK:
        out.add_each("rec_pars", _counted(CURVES[kind].size if kind in CURVES else 2), 0.0)


def _process(inputs: Inputs, quantity: Estimable, out: Parameters) -> None:
    processes = {fleet: p for (q, fleet), p in inputs.processes.items() if q is quantity}
    links, process_sd, mean, spread = PROCESS_NAMES[quantity]
    cells = (Usage(f, place=k) for f, p in processes.items() for k in range(2 + p.plus_group_link))
    out.add_each(links, cells, 1.0)
    out.add_each(process_sd, map(Usage, processes), -1.0)
    out.add(mean, _keys({fleet: p.mean for fleet, p in processes.items()}), 0.0)
    if quantity is Estimable.MATURITY:
        out.add_each(spread, map(Usage, processes), -1.0)
    else:
        out.add(spread, _keys({fleet: p.variance for fleet, p in processes.items()}), -2.5)


def _counted(count: int) -> list[Usage]:
    return [Usage(place=place) for place in range(count)]


def _keys(groups: Mapping[str, Sequence[Group]]) -> dict[Usage, int]:
    return {Usage(*cell): key for cell, key in keys_by_age(groups).items()}


def _fleet_keys(inputs: Inputs, setting: str) -> dict[Usage, int]:
    return _keys({name: getattr(fleet, setting) for name, fleet in inputs.settings.fleets.items()})


def _year_keys(blocks: Mapping[str, Sequence[Block]], ages: range) -> dict[Usage, int]:
    return {Usage(*cell): key for cell, key in keys_by_year(blocks, ages).items()}


def _unweighted(series: Series) -> np.ndarray:
    return series.present & np.isnan(series.weights)


def _cells(every: Iterable[Series], mask: Callable[[Series], np.ndarray]) -> set[Usage]:
    return {Usage(s.name, s.ages[k]) for s in every for k in np.flatnonzero(mask(s).any(axis=0))}


def _dated(
    inputs: Inputs,
    cells: Collection[Usage],
    every: Iterable[Series],
    mask: Callable[[Series], np.ndarray],
) -> set[Usage]:
    """The cells at which the mask holds, for their own fleet or, if they name none, for any."""
    found = set()
    for series in every if cells else ():
        rows, columns = np.nonzero(mask(series))
        years, ages = series.rows[rows] + inputs.years[0], np.array(series.ages)[columns]
        seen = set(zip(ages.tolist(), years.tolist(), strict=True))
        found |= {c for c in cells if c.fleet in ("", series.name) and (c.age, c.year) in seen}
    return found
