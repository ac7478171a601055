"""Starting values: from the data alone, or from an earlier fit. Both scale with the units."""

import numpy as np

from baranov.arrays import Floats
from baranov.data.result import Result
from baranov.errors import refusal
from baranov.models.sam.assembly import Assembly
from baranov.models.sam.biology import measured
from baranov.models.sam.curves import CURVES
from baranov.models.sam.families import PROCESS_NAMES, is_separable
from baranov.models.sam.inputs import Estimable, Inputs
from baranov.models.sam.settings import Recruitment
from baranov.models.sam.state_table import state_labels
from baranov.models.sam.year import Layout
from baranov.numerics.laplace.term import ABSENT

_FULL_F = 0.3


def from_data(model: Assembly) -> tuple[Floats, Floats]:
    """Parameters and states that roughly explain the catch with a moderate, steady F."""
    x = rough_states(model.layout)
    return parameters_for(model, x), x


def parameters_for(model: Assembly, x: Floats) -> Floats:
    """Means that suit these states, and moderate variances. Fills the gaps in ``x``."""
    layout = model.layout
    parameters, states = layout.parameters, layout.states
    theta = np.array([entry.start for entry in parameters.entries])
    _catchabilities(model, x, theta)
    theta[parameters.of("rec_pars")] = recruitment(model, x, theta)
    for name, first in (("initN", states.log_n[0]), ("initF", states.log_f[0])):
        theta[parameters.of(name)] = x[first][: len(parameters.of(name))]
    if is_separable(layout.inputs):
        mean = x[states.log_f].mean(axis=0)
        pull = 1 - np.tanh(theta[parameters.of("sepFlogitRho")[0]])
        theta[parameters.of("sepFalpha")] = pull * np.append(mean[:-1] - mean.mean(), -mean.mean())
    for (quantity, fleet), index in states.biology.items():
        means = parameters.by_age(PROCESS_NAMES[quantity][2], fleet, layout.inputs.ages)
        theta[means] = x[index].mean(axis=0)
    fill_gaps(model, x, theta)
    return theta


def stored_states(layout: Layout, result: Result, otherwise: float) -> Floats:
    """The states of a result, matched by quantity, fleet, year and age."""
    table, x = result.tables["states"], np.full(len(layout.states), otherwise)
    labels, index = state_labels(layout)
    stored = table.set_index(list(labels))["estimate"].to_dict()
    values = np.array([stored.get(label, np.nan) for label in zip(*labels.values(), strict=True)])
    x[index[np.isfinite(values)]] = values[np.isfinite(values)]
    return x


def fill_gaps(model: Assembly, x: Floats, theta: Floats) -> None:
    """Put each imputed observation at its prediction."""
    for observed in model.fleets:
        gaps = model.layout.states.gaps.get(observed.series.name)
        if gaps is not None and (gaps >= 0).any():
            predicted = observed.term.evaluate(observed.predicted, x, theta)[:, :, 0]
            x[gaps[gaps >= 0]] = predicted[gaps >= 0]


def rough_states(layout: Layout) -> Floats:
    inputs, states = layout.inputs, layout.states
    x = np.zeros(len(states))
    for key, index in states.biology.items():
        values = measured(inputs, *key)
        if key[0] is Estimable.MATURITY:
            values = np.clip(values, 0.002, 0.998) / (1 - np.clip(values, 0.002, 0.998))
        values = _filled(np.log(values))
        x[index] = np.vstack([values, np.tile(values[-1], (len(index) - len(values), 1))])
    catch = {fleet.name: _filled_catch(inputs, fleet.name) for fleet in inputs.stock.catch_fleets}
    # A closed year keeps its filled catch here, since its F states carry on unseen.
    total = sum(catch.values(), np.zeros(states.log_n.shape))
    m = _filled(inputs.grid(inputs.stock.natural_mortality))
    numbers = _cohort_analysis(np.maximum(total, 1e-6 * total.max()), m, inputs.plus_group)
    x[states.log_n] = np.log(numbers)
    f, count = np.zeros(states.log_f.shape), np.zeros(states.log_f.shape[1])
    for (fleet, age), state in inputs.f_keys.items():
        a = age - inputs.ages[0]
        taken = np.clip(total[:, a] * np.exp(m[:, a] / 2) / numbers[:, a], 1e-6, 0.8)
        share = np.maximum(catch[fleet][:, a] / np.maximum(total[:, a], 1e-300), 1e-4)
        f[:, state] += np.log(-np.log1p(-taken) * share)
        count[state] += 1
    x[states.log_f] = f / count
    return x


def _filled_catch(inputs: Inputs, fleet: str) -> Floats:
    """(years, ages), with each gap filled from its age; zero at ages that are not fished."""
    logs = np.log(inputs.grid(inputs.stock.fleet(fleet).usable))
    for series in inputs.series:
        if np.isnan(logs).all() and fleet in series.fleet.parts:
            logs = np.log(inputs.grid(series.fleet.usable) / len(series.fleet.parts))
    if np.isnan(logs).all():
        raise refusal("fleet-without-catch", fleet=fleet)
    return np.asarray(np.exp(_filled(logs)) * np.isin(inputs.ages, inputs.fished_ages(fleet)))


def _cohort_analysis(catch: Floats, m: Floats, plus_group: bool) -> Floats:
    """Numbers by Pope's (1972) approximation, from an assumed F at the oldest ages."""
    taken = _FULL_F / (_FULL_F + m) * -np.expm1(-_FULL_F - m)
    numbers = catch / taken
    inner = catch.shape[1] - 1 - plus_group
    for last_year in (False, True):
        if last_year:
            # The young of the last year are not fully fished: take their usual share caught.
            usual = np.exp(np.log(catch / numbers)[: max(1, len(catch) - 3)][-10:].mean(axis=0))
            numbers[-1] = catch[-1] / usual
        for y in range(len(catch) - 2, -1, -1):
            half = np.exp(m[y, :inner] / 2)
            numbers[y, :inner] = (numbers[y + 1, 1 : inner + 1] * half + catch[y, :inner]) * half
    return numbers


def _filled(values: Floats) -> Floats:
    """Gaps interpolated along each age; an empty age takes the lowest mean of the others."""
    rows, out = np.arange(len(values)), np.full(values.shape, np.nan)
    for a, column in enumerate(values.T):
        known = np.isfinite(column)
        if known.any():
            out[:, a] = np.interp(rows, rows[known], column[known])
    return np.where(np.isnan(out), np.nanmin(out.mean(axis=0)), out)


def _catchabilities(model: Assembly, x: Floats, theta: Floats) -> None:
    """Each log q at its mean residual."""
    total, count = np.zeros(len(theta) + 1), np.zeros(len(theta) + 1)
    for observed in model.fleets:
        series = observed.series
        if series.fleet.is_index:
            predicted = observed.term.evaluate(observed.predicted, x, theta)[:, :, 0]
            index = model.layout.parameters.by_age("logFpar", series.name, series.ages)
            np.add.at(total, index, np.nansum(series.log_values - predicted, axis=0))
            np.add.at(count, index, series.present.sum(axis=0))
    count[ABSENT] = 0
    theta[count[:-1] > 0] += total[count > 0] / count[count > 0]


def recruitment(model: Assembly, x: Floats, theta: Floats) -> Floats:
    """The recruitment parameters that suit these states."""
    layout = model.layout
    kind, size = layout.inputs.settings.recruitment, len(layout.parameters.of("rec_pars"))
    log_recruits = x[layout.states.log_n[1:, 0]]
    if kind is Recruitment.AR1:
        return np.array([log_recruits.mean(), 1.0])
    if kind not in CURVES:
        return np.full(size, log_recruits.mean())
    log_ssb = model.log_parent_ssb(theta, x)
    if not np.isfinite(log_ssb).all():
        raise refusal("recruitment-needs-spawners", kind=kind)
    return CURVES[kind].start(log_ssb, log_recruits)
