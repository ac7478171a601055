"""The tables of a SAM result."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from baranov.arrays import Floats
from baranov.data.deferred import Deferred, Maker
from baranov.data.table import AgeTable
from baranov.models.sam.assembly import Assembly, every_year
from baranov.models.sam.dynamics import CENTRE_SHIFT
from baranov.models.sam.fitted import fitted, fitted_later
from baranov.models.sam.inputs import Estimable
from baranov.models.sam.predictions import total_yield
from baranov.models.sam.solution import Solution
from baranov.models.sam.state_table import state_labels
from baranov.numerics.laplace import algebra as sx
from baranov.numerics.laplace.posterior import Posterior

_LIMIT = 2.0
"""Limits are this many standard errors from the log estimate, as in R."""


def tables_of(model: Assembly, end: Solution, posterior: Posterior) -> Mapping[str, pd.DataFrame]:
    """Without intervals, as in most refits, each table is made only if it is read."""
    inputs = end.layout.inputs
    errors = posterior if inputs.settings.intervals else None
    makers: dict[str, Maker] = {
        "summary": partial(_summary, end, errors),
        "numbers": _numbers(end),
        "fishing_mortality": _fishing_mortality(end),
        "parameters": partial(_parameters, end, errors),
        "fitted": partial(fitted, model, end, errors) if errors else partial(fitted_later, end),
        "states": partial(_states, end, errors),
    }
    if inputs.processes:
        makers["biology"] = partial(_biology, end, errors)
    if inputs.components:
        makers["components"] = partial(_components, end)
    tables = Deferred(makers)
    return {**tables, **_last_state(model, end, errors)} if errors else tables


def _numbers(end: Solution) -> AgeTable:
    inputs = end.layout.inputs
    return AgeTable(inputs.years[0], inputs.ages[0], np.exp(end.x[end.layout.states.log_n]))


def _fishing_mortality(end: Solution) -> AgeTable:
    inputs, rates = end.layout.inputs, np.exp(end.x[end.layout.states.log_f])
    total = np.zeros(end.layout.states.log_n.shape)
    for (fleet, age), state in inputs.f_keys.items():
        total[:, age - inputs.ages[0]] += inputs.is_open[fleet] * rates[:, state]
    return AgeTable(inputs.years[0], inputs.ages[0], total)


def _summary(end: Solution, posterior: Posterior | None) -> pd.DataFrame:
    inputs, (term, year) = end.layout.inputs, every_year(end.layout)
    series = {
        "recruitment": year.n[0],
        "ssb": year.ssb,
        "fbar": year.fbar,
        "catch": total_yield(year, year.catch_weight),
        "tsb": sx.dot(year.n, year.stock_weight),
    }
    shares = [fleet.landed_fraction for fleet in year.fisheries]
    if any(share and (share.values < 1).any() for share in shares):
        series["landings"] = total_yield(year, year.landed_weight)
        series["discards"] = total_yield(year, year.discarded_weight)
    column = sx.vertcat(*series.values())
    if posterior:
        values, sds = posterior.estimate(term, column)
    else:
        values = sds = term.evaluate(column, end.x, end.theta)[:, :, 0]
    weighed = max(f.catch_weight.years[-1] for f in year.fisheries if f.catch_weight)
    columns: dict[str, Floats] = {"year": np.array(inputs.years)}
    for name, value, sd in zip(series, values.T, sds.T, strict=True):
        if name in ("catch", "landings", "discards"):
            value = np.where(columns["year"] <= weighed, value, np.nan)
            value = np.where(np.isin(inputs.years, inputs.stock.closed_years()), 0.0, value)
        columns[name] = value
        if posterior:
            with np.errstate(all="ignore"):
                factor = np.exp(np.minimum(_LIMIT * np.where(value > 0, sd / value, 0.0), 50.0))
            columns |= {f"{name}_low": value / factor, f"{name}_high": value * factor}
    return pd.DataFrame(columns)


def _parameters(end: Solution, posterior: Posterior | None) -> pd.DataFrame:
    sds = np.sqrt(np.diag(posterior.parameter_covariance)) if posterior else end.theta * np.nan
    ends = zip(end.layout.parameters.entries, end.theta, sds, end.status, strict=True)
    rows = [
        (e.name, e.index, value, sd if status == "estimated" else np.nan, e.serves, str(status))
        for e, value, sd, status in ends
        if e.informed
    ]
    return pd.DataFrame(rows, columns=["name", "index", "estimate", "sd", "applies_to", "status"])


def _states(end: Solution, posterior: Posterior | None) -> pd.DataFrame:
    columns, index = state_labels(end.layout)
    sd = posterior.state_sd()[index] if posterior else np.nan
    return pd.DataFrame({**columns, "estimate": end.x[index], "sd": sd})


def _biology(end: Solution, posterior: Posterior | None) -> pd.DataFrame:
    states = _states(end, posterior)
    table = states[states["quantity"].isin(list(Estimable))].rename(columns={"estimate": "value"})
    value = np.exp(table["value"].to_numpy())
    is_logit = table["quantity"] == Estimable.MATURITY.value
    table["value"] = np.where(is_logit, value / (1 + value), value)
    return table.reset_index(drop=True)


def _components(end: Solution) -> pd.DataFrame:
    """Each spawning component's share of the SSB, in the years that the surveys span."""
    inputs, (term, year) = end.layout.inputs, every_year(end.layout)
    shares = np.exp(term.evaluate(year.log_shares, end.x, end.theta)[:, :, 0])
    rows = np.concatenate([s.rows for s in inputs.series if s.name in inputs.components])
    cells = [
        (inputs.years[row], name, share)
        for row in range(min(rows), max(rows) + 1)
        for name, share in zip(inputs.components, shares[row], strict=True)
    ]
    return pd.DataFrame(cells, columns=["year", "fleet", "share"])


def _last_state(model: Assembly, end: Solution, posterior: Posterior) -> dict[str, pd.DataFrame]:
    """What a forecast starts from."""
    layout = model.layout
    labels, index = state_labels(layout)
    rows = (labels["year"] == layout.inputs.years[-1]) & np.isin(labels["quantity"], ["n", "f"])
    last, state = index[rows], {key: labels[key][rows] for key in ("quantity", "fleet", "age")}
    pieces = model.recruitment, model.survival, model.fishing
    noise = block_diag(*(p.term.evaluate(p.covariance, end.x, end.theta)[-1] for p in pieces))
    place = last - layout.states.log_n[-1, 0]
    names = pd.Index([str(k) for k in range(len(last))])
    survivors = (place > 0) & (place < len(layout.inputs.ages))
    drift = CENTRE_SHIFT[layout.inputs.settings.survival_centre] * np.diag(noise)[place] * survivors
    state |= {"log_estimate": end.x[last], "drift": drift}
    if closed := [name for name, is_open in layout.inputs.is_open.items() if not is_open[-1]]:
        state["closed"] = np.isin(state["fleet"], closed)
    return {
        "last_state": pd.DataFrame(state),
        "last_state_covariance": pd.DataFrame(posterior.covariance(last), columns=names),
        "process_covariance": pd.DataFrame(noise[np.ix_(place, place)], columns=names.copy()),
    }
