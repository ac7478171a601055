"""Tuning, with its account: the steps, and the tables before and after."""

from dataclasses import replace
from time import perf_counter
from typing import Any

import pandas as pd

from baranov import messages as msg
from baranov.data.result import Result
from baranov.diagnostics.residuals import residual_sd, residual_statistics, within
from baranov.diagnostics.settings import Criterion, TuneSettings
from baranov.models.sam.tuning.groups import described, estimated_sd, observation_counts
from baranov.models.sam.tuning.guards import Decision, score
from baranov.models.sam.tuning.search import Search, Trial
from baranov.parallel.map import Workers


def tuned(start: Result, settings: TuneSettings, workers: Workers | None = None) -> Result:
    """The fit with the best groups found, and the ``tune_`` tables."""
    if not start.converged:
        return start.extended(warnings=[msg.warning("not-tuned")])
    began = perf_counter()
    search = Search(start, settings, workers)
    before = residual_sd(within(search.start.tables["residuals"], settings.residual_years))
    warnings = [] if search.run() else [msg.warning("tuning-stopped")]
    seconds = perf_counter() - began
    result = residual_statistics(_with_intervals(search.best), settings.residual_years)
    if settings.retro and None in search.start.values["mohn_rho"].values():
        warnings.append(msg.warning("tuning-unguarded"))
    ends = {"before": search.start, "after": result}
    steps = [_step(trial, settings.criterion) for trial in search.trials]
    first = {"round": 0, "move": "", "first": "", "second": "", "decision": Decision.START.value}
    first |= _figures(search.start)
    tables = {
        "tune_steps": pd.DataFrame([first, *steps], columns=[*_STEP, *_figures(search.start)]),
        "tune_comparison": pd.DataFrame([{"fit": k, **_figures(fit)} for k, fit in ends.items()]),
        "tune_groups": pd.concat([_groups(k, fit) for k, fit in ends.items()], ignore_index=True),
        "tune_residual_sd_before": before,
        "tune_residual_sd_after": result.tables["residual_sd"],
    }
    values = {
        "bic": score(result, Criterion.BIC),
        "tune_residual_years": result.values["residual_years"],
        "tune_refits": search.refits,
        "tune_failed_refits": search.failed_refits,
        "tune_settings": settings.model_dump(mode="json"),
    }
    return result.extended(
        values=values, tables=tables, warnings=warnings, seconds={"tune": seconds}
    )


def _with_intervals(quick: Result) -> Result:
    """The same fit with standard errors. Its residuals and retrospective still hold."""
    full = quick.refit(settings=quick.settings.changed(intervals=True))
    return replace(quick, settings=full.settings, converged=full.converged).extended(
        values=full.values, tables=full.tables, warnings=full.warnings, seconds=full.seconds
    )


_STEP = ("round", "move", "first", "second", "decision", "gain")


def _step(trial: Trial, criterion: Criterion) -> dict[str, Any]:
    move, after = trial.move, trial.after
    row: dict[str, Any] = {
        "round": trial.round,
        "move": move.kind.value,
        "first": described(move.first),
        "second": described(move.second),
        "decision": trial.decision.value,
    }
    if isinstance(after, Result) and after.converged:
        row |= {"gain": score(trial.before, criterion) - score(after, criterion), **_figures(after)}
    return row


def _figures(fit: Result) -> dict[str, Any]:
    """Tables 4 and 5 of Vasilyev et al. (2020)."""
    rho = fit.values.get("mohn_rho", {})
    return {
        **{key: fit.values[key] for key in ("n_parameters", "nll", "aic")},
        "bic": score(fit, Criterion.BIC),
        **{f"rho_{name}": float("nan") if r is None else r for name, r in rho.items()},
    }


def _groups(label: str, fit: Result) -> pd.DataFrame:
    counts = observation_counts(fit)
    rows = [
        (label, described(group), sum(counts.get(cell, 0) for cell in group), sd)
        for group, sd in estimated_sd(fit).items()
    ]
    return pd.DataFrame(rows, columns=["fit", "group", "n", "sd"])
