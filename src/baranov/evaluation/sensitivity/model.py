"""Refits a result with one assumption changed at a time, and advises from each refit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from baranov import messages as msg
from baranov.advice.ability import rule_for
from baranov.advice.forecast.plausible import scale_doubts
from baranov.advice.records import Advice, Forecast
from baranov.advice.settings import AdviceSettings
from baranov.data.central import central_series
from baranov.data.dataset import Origin
from baranov.data.fits import Likelihood
from baranov.data.result import Evaluation, Result, with_messages
from baranov.data.settings import Seeded
from baranov.diagnostics.records import Retrospective
from baranov.diagnostics.retrospective import with_retrospective
from baranov.diagnostics.settings import Peeling
from baranov.errors import InputError, refusal
from baranov.evaluation.advised import POINTS, advice_row, advised, require_rule
from baranov.evaluation.compare.likelihoods import comparable_aic, same_data
from baranov.evaluation.sensitivity import report
from baranov.evaluation.sensitivity.records import Sensitivity, Varied
from baranov.evaluation.sensitivity.runs import inputs_of, label, listed, with_changes
from baranov.evaluation.sensitivity.settings import Run, SensitivitySettings
from baranov.messages import Message
from baranov.parallel.map import Failure, Workers, parallel_map
from baranov.report.pages import Pages


@dataclass(frozen=True)
class _Task:
    """``data`` is None if only the advice changes."""

    data: Any
    settings: Seeded
    advice: AdviceSettings


@dataclass(frozen=True)
class _Outcome:
    """``fit`` is None if the refit failed, and ``cause`` says why it has no TAC."""

    fit: Result | None
    cause: str = ""


def sensitivities(
    fit: Result, settings: SensitivitySettings, advice: AdviceSettings, workers: Workers
) -> Result:
    rule_for(fit.model, advice)
    if not fit.converged:
        raise refusal("sensitivity-not-converged")
    require_rule(fit, advice)
    if not (runs := listed(fit, settings.runs)):
        raise refusal("run-changes-nothing")
    tasks = [_task(fit, run, advice) for run in runs]
    base = advised(fit, advice)
    work = partial(_carried_out, replace(base, files={}))
    outcomes = [
        _Outcome(None, outcome.message) if isinstance(outcome, Failure) else outcome
        for outcome in parallel_map(work, tasks, workers, msg.note("progress-sensitivity"))
    ]
    names = [msg.note("run-base"), *map(label, runs)]
    record = _record(base, names, runs, [_Outcome(base), *outcomes])
    data = Varied(fit.data.name, fit.model.name, Origin(fit.data.origin.checksums), fit.data.unit)
    warnings = [msg.plain(msg.verbatim(warning)) for warning in base.warnings]
    for name, outcome in zip(names[1:], outcomes, strict=True):
        if outcome.cause:
            warnings.append(msg.warning("run-no-tac", name=name, cause=outcome.cause))
    result = Result(EVALUATION, data, settings.changed(runs=runs), True, warnings=tuple(warnings))
    return record.added_to(result)


def _task(fit: Result, run: Run, advice: AdviceSettings) -> _Task:
    """Every run is settled before any is fitted, so that a slip in the list costs no time."""
    try:
        data, settings = inputs_of(fit, run)
        is_refit = run.changes != {"advice"}
        return _Task(data if is_refit else None, settings, with_changes(advice, run.advice))
    except InputError as error:
        raise refusal("run-refused", name=label(run), cause=error) from None


def _carried_out(base: Result, task: _Task) -> _Outcome:
    fit = base
    if task.data is not None:
        fit = base.refit(task.data, task.settings)  # type: ignore[arg-type]
        # A bare refit would pass where the base is doubted for its data or settings.
        fit = fit.extended(warnings=[*base.data.warnings(), *scale_doubts(task.settings, fit)])
    if not fit.converged:
        return _Outcome(None, msg.listed([msg.note("not-converged"), *fit.warnings[:1]], ": "))
    if isinstance(task.advice.rho, str) and (retro := Retrospective.find(base)):
        fit = with_retrospective(fit, len(retro.runs), retro.lag, None, Peeling(retro.peeling))
    try:
        year = task.advice.tac_year or Advice.of(base).year
        return _Outcome(advised(fit, task.advice.changed(tac_year=year)))
    except InputError as error:
        stale = {key: value for key, value in fit.values.items() if key != Advice.HOME}
        return _Outcome(replace(fit, values=stale), error.message)


def _record(
    base: Result, names: Sequence[Message], runs: Sequence[Run], outcomes: Sequence[_Outcome]
) -> Sensitivity:
    biomass, f = ("ssb", "fbar") if "ssb" in base.summary else ("biomass", "f")
    series = {
        number: central_series(outcome.fit.summary)[[biomass, f]]
        for number, outcome in enumerate(outcomes)
        if outcome.fit
    }
    # Without a survey the stock may end a year earlier.
    years = {biomass: min(int(s[biomass].dropna().index[-1]) for s in series.values())}
    years[f] = Forecast.of(base).last_catch_year
    rows = []
    for number, outcome in enumerate(outcomes):
        row: dict[str, Any] = {"converged": outcome.fit is not None, "reasons": outcome.cause}
        if fit := outcome.fit:
            row |= {name: series[number][name].get(year, np.nan) for name, year in years.items()}
            row |= advice_row(fit) | _likelihood(base, fit)
        rows.append(row)
    table = with_messages(pd.DataFrame(rows), "reasons", (row["reasons"] for row in rows))
    table = with_messages(table, "run", names)
    figures = [name for name in (biomass, f, *POINTS, "tac") if name in table]
    table = table[["run", *table.columns.drop("run")]]
    start = table[figures].iloc[0]
    table = table.join((table[figures] / start.where(start > 0) - 1).add_suffix("_change"))
    stacked = pd.concat(series, names=["run"]).reset_index()
    return Sensitivity(
        biomass=biomass,
        biomass_year=years[biomass],
        f=f,
        f_year=years[f],
        runs=table,
        series=stacked,
        profile=_profile(runs, table),
    )


def _likelihood(base: Result, fit: Result) -> dict[str, float]:
    """Nothing, unless it is a likelihood of the base's observations."""
    likelihood = Likelihood.find(fit)
    if not (likelihood and Likelihood.find(base) and same_data(base, fit)):
        return {}
    return {"nll": likelihood.nll, "delta_aic": comparable_aic(fit) - comparable_aic(base)}


def _profile(runs: Sequence[Run], table: pd.DataFrame) -> pd.DataFrame | None:
    """Of the base and the runs that change M alone."""
    if "nll" not in table:
        return None
    factors = [r.natural_mortality if r.changes == {"natural_mortality"} else None for r in runs]
    profile = table[["nll"]].assign(factor=np.array([1.0, *factors], dtype=float)).dropna()
    profile = profile.drop_duplicates("factor").sort_values("factor", ignore_index=True)
    profile = profile.assign(delta_nll=profile["nll"] - profile["nll"].min())
    return profile[["factor", "nll", "delta_nll"]] if len(profile) > 1 else None


EVALUATION = Evaluation("sensitivity", Varied, SensitivitySettings, (Pages(report.sections),))
