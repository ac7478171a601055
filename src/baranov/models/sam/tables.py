"""The tables of a SAM result."""

import casadi as ca
import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from baranov.arrays import Floats
from baranov.data.result import flat
from baranov.data.table import AgeTable
from baranov.models.sam.assembly import Assembly
from baranov.models.sam.dynamics import CENTRE_SHIFT
from baranov.models.sam.inputs import Estimable
from baranov.models.sam.predictions import total_yield
from baranov.models.sam.settings import Likelihood
from baranov.models.sam.state_table import state_labels
from baranov.models.sam.verdict import Verdict
from baranov.numerics.laplace.posterior import Posterior
from baranov.numerics.laplace.problem import Point

_LIMIT = 2.0
"""Limits are this many standard errors from the log estimate, as in R."""


def tables_of(
    model: Assembly, point: Point, posterior: Posterior, verdict: Verdict
) -> dict[str, pd.DataFrame]:
    inputs, intervals = model.layout.inputs, model.layout.inputs.settings.intervals
    term, year = model.every_year()
    by_age = term.evaluate(ca.horzcat(year.n, year.f), point.x, point.theta)
    first = inputs.years[0], inputs.ages[0]
    states = _states(model, point, posterior)
    tables = {
        "summary": _summary(model, posterior),
        "numbers": flat(AgeTable(*first, by_age[:, :, 0])),
        "fishing_mortality": flat(AgeTable(*first, by_age[:, :, 1])),
        "parameters": _parameters(model, point, posterior, verdict),
        "fitted": _fitted(model, point, posterior),
        "states": states,
    }
    if inputs.processes:
        tables["biology"] = _biology(states)
    if inputs.components:
        tables["components"] = _components(model, point)
    return tables | (_last_state(model, point, posterior) if intervals else {})


def _summary(model: Assembly, posterior: Posterior) -> pd.DataFrame:
    inputs = model.layout.inputs
    term, year = model.every_year()
    series = {
        "recruitment": year.n[0],
        "ssb": year.ssb,
        "fbar": year.fbar,
        "catch": total_yield(year, year.catch_weight),
        "tsb": ca.dot(year.n, year.stock_weight),
    }
    shares = [fleet.landed_fraction for fleet in year.fisheries]
    if any(share and (share.values < 1).any() for share in shares):
        series["landings"] = total_yield(year, year.landed_weight)
        series["discards"] = total_yield(year, year.discarded_weight)
    values, sds = posterior.estimate(term, ca.vertcat(*series.values()))
    weighed = max(f.catch_weight.years[-1] for f in year.fisheries if f.catch_weight)
    columns: dict[str, Floats] = {"year": np.array(inputs.years)}
    for name, value, sd in zip(series, values.T, sds.T, strict=True):
        if name in ("catch", "landings", "discards"):
            value = np.where(columns["year"] <= weighed, value, np.nan)
            value = np.where(np.isin(inputs.years, inputs.stock.closed_years()), 0.0, value)
        columns[name] = value
        if inputs.settings.intervals:
            with np.errstate(all="ignore"):
                factor = np.exp(np.minimum(_LIMIT * np.where(value > 0, sd / value, 0.0), 50.0))
            columns |= {f"{name}_low": value / factor, f"{name}_high": value * factor}
    return pd.DataFrame(columns)


def _parameters(
    model: Assembly, point: Point, posterior: Posterior, verdict: Verdict
) -> pd.DataFrame:
    sd = np.sqrt(np.diag(posterior.parameter_covariance))
    shown = model.layout.inputs.settings.intervals
    rows = [
        (
            e.name,
            e.index,
            point.theta[k],
            sd[k] if shown and status == "estimated" else np.nan,
            e.serves,
            str(status),
        )
        for k, (e, status) in enumerate(
            zip(model.layout.parameters.entries, verdict.status, strict=True)
        )
        if e.informed
    ]
    return pd.DataFrame(rows, columns=["name", "index", "estimate", "sd", "applies_to", "status"])


def _fitted(model: Assembly, point: Point, posterior: Posterior) -> pd.DataFrame:
    parameters, parts = model.layout.parameters, []
    for own in model.fleets:
        series = own.series
        mean, doubt = posterior.estimate(own.term, own.predicted)
        noise = own.term.evaluate(own.sd, point.x, point.theta)[:, :, 0]
        if series.settings.likelihood is Likelihood.LOGISTIC_NORMAL:
            noise = np.full(mean.shape, np.nan)
        q = parameters.by_age("logFpar", series.name, series.ages)
        mean[:, [k >= 0 and not parameters.entries[k].informed for k in q]] = np.nan
        parts.append(
            {
                "fleet": np.full(mean.size, series.name, dtype=object),
                "year": np.repeat(series.rows + model.layout.inputs.years[0], len(series.ages)),
                "age": np.tile(series.ages, len(mean)),
                "observed": np.exp(series.log_values).ravel(),
                "predicted": np.exp(mean).ravel(),
                "log_sd": np.hypot(noise, doubt).ravel(),
            }
        )
    return pd.DataFrame({key: np.concatenate([part[key] for part in parts]) for key in parts[0]})


def _states(model: Assembly, point: Point, posterior: Posterior) -> pd.DataFrame:
    labels, index = state_labels(model.layout)
    names = ("quantity", "fleet", "year", "age")
    columns = dict(zip(names, map(np.array, zip(*labels, strict=True)), strict=True))
    sd = posterior.state_sd()[index] if model.layout.inputs.settings.intervals else np.nan
    return pd.DataFrame({**columns, "estimate": point.x[index], "sd": sd})


def _biology(states: pd.DataFrame) -> pd.DataFrame:
    table = states[states["quantity"].isin(list(Estimable))].rename(columns={"estimate": "value"})
    value = np.exp(table["value"].to_numpy())
    table["value"] = np.where(
        table["quantity"] == Estimable.MATURITY.value, value / (1 + value), value
    )
    return table.reset_index(drop=True)


def _components(model: Assembly, point: Point) -> pd.DataFrame:
    """Each spawning component's share of the SSB, in the years that the surveys span."""
    inputs = model.layout.inputs
    term, year = model.every_year()
    shares = np.exp(term.evaluate(year.log_shares, point.x, point.theta)[:, :, 0])
    rows = [row for own in inputs.series if own.name in inputs.components for row in own.rows]
    cells = [
        (inputs.years[row], name, share)
        for row in range(min(rows), max(rows) + 1)
        for name, share in zip(inputs.components, shares[row], strict=True)
    ]
    return pd.DataFrame(cells, columns=["year", "fleet", "share"])


def _last_state(model: Assembly, point: Point, posterior: Posterior) -> dict[str, pd.DataFrame]:
    """What a forecast starts from."""
    layout = model.layout
    labels, index = state_labels(layout)
    last = layout.inputs.years[-1]
    rows = [k for k, (q, _, year, _) in enumerate(labels) if year == last and q in ("n", "f")]
    own = index[rows]
    state = pd.DataFrame([labels[k] for k in rows], columns=["quantity", "fleet", "year", "age"])
    noise = block_diag(
        *(
            piece.term.evaluate(piece.covariance, point.x, point.theta)[-1]
            for piece in (model.recruitment, model.survival, model.fishing)
        )
    )
    place = own - layout.states.log_n[-1, 0]
    names = [str(k) for k in range(len(own))]
    survivors = (place > 0) & (place < len(layout.inputs.ages))
    drift = CENTRE_SHIFT[layout.inputs.settings.survival_centre] * np.diag(noise)[place] * survivors
    closed = [name for name, is_open in layout.inputs.is_open.items() if not is_open[-1]]
    state = state.drop(columns="year").assign(log_estimate=point.x[own], drift=drift)
    return {
        "last_state": state.assign(closed=state["fleet"].isin(closed)) if closed else state,
        "last_state_covariance": pd.DataFrame(posterior.covariance(own), columns=names),
        "process_covariance": pd.DataFrame(noise[np.ix_(place, place)], columns=names),
    }
