"""Tuning, with its account: the steps, and the tables before and after."""

from dataclasses import replace
from time import perf_counter
from typing import Any

import pandas as pd

from baranov import messages as msg
from baranov.advice.settings import AdviceSettings
from baranov.data.result import Result
from baranov.diagnostics.refits import refit_each
from baranov.diagnostics.residuals import residual_sd, residual_statistics, within
from baranov.diagnostics.settings import Criterion, TuneSettings
from baranov.messages import Message
from baranov.models.sam.tuning.effects import effects
from baranov.models.sam.tuning.groups import described, estimated_sd, observation_counts
from baranov.models.sam.tuning.guards import Decision, gain, score
from baranov.models.sam.tuning.proposals import total
from baranov.models.sam.tuning.search import Search, Trial, fit_of
from baranov.models.sam.tuning.unseen import CLEARLY_WORSE, UnseenTest, peeled, totals, unseen_skill
from baranov.parallel.map import Workers

_FEWEST_SEEN = 10
"""No years are kept back if that leaves the search fewer than these."""


def tuned(
    start: Result,
    settings: TuneSettings,
    workers: Workers | None = None,
    advice: AdviceSettings | None = None,
) -> Result:
    """The fit with the best configuration found, and the ``tune_`` tables."""
    if not start.converged:
        return start.extended(warnings=[msg.warning("not-tuned")])
    began = perf_counter()
    search = Search(_with_solution(start) if settings.is_wide else start, settings, workers)
    before = residual_sd(within(search.start.tables["residuals"], settings.residual_years))
    warnings, test = _run(search, settings, workers)
    result = residual_statistics(_with_intervals(search.winner), settings.residual_years)
    if settings.retro and None in search.start.values["mohn_rho"].values():
        warnings.append(msg.warning("tuning-unguarded"))
    ends = {"before": search.start, "after": result}
    rows = [_step(trial, settings.criterion) for trial in search.trials]
    first = {"round": 0, "move": "", "first": "", "second": "", "decision": Decision.START.value}
    first |= {"gain": float("nan"), **_figures(search.start), "setting": "", "value": ""}
    steps = pd.DataFrame([first, *rows], columns=list(first))
    if settings.is_wide:
        fits = [search.start, *map(fit_of, search.steps)]
        taken = steps.index[steps["decision"].isin([Decision.START, Decision.ACCEPTED])]
        steps = steps.join(effects(fits, advice or AdviceSettings(), workers).set_index(taken))
    tables = {
        "tune_steps": steps,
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
        "tune_settings": settings.model_dump(mode="json") | {"max_rounds": settings.rounds},
    }
    seconds = {"tune": perf_counter() - began}
    result = result.extended(values=values, tables=tables, warnings=warnings, seconds=seconds)
    return test.added_to(result) if test else result


def _run(
    search: Search, settings: TuneSettings, workers: Workers | None
) -> tuple[list[Message], UnseenTest | None]:
    """Search without the last years, and carry the winner over to all of them.

    The search goes on with all years only if the winner fails a guard there.
    """
    years, warnings = settings.years_kept_back, []
    earlier = _earlier_start(search.start, years) if years else None
    if earlier is None:
        warnings = [msg.warning("tuning-untested", count=years)] if years else []
        return warnings + ([] if search.run() else [msg.warning("tuning-stopped")]), None
    blind = Search(earlier, settings, workers)
    ended = blind.run()
    winner, is_whole = search.adopt(blind)
    if not is_whole:
        ended = search.run()
        warnings.append(msg.warning("tuning-went-on"))
    skill = unseen_skill({"before": search.start, "after": winner}, years, workers)
    scores = totals(skill)["log_score"]
    if scores.isna().any():
        warnings.append(msg.warning("tuning-untested", count=years))
    elif (loss := scores["before"] - scores["after"]) > CLEARLY_WORSE:
        warnings.append(msg.caveat("tuning-predicts-worse", count=years, loss=loss))
    test = UnseenTest(skill, earlier.data.last_catch_year, blind.rounds, is_whole)
    return warnings + ([] if ended else [msg.warning("tuning-stopped")]), test


def _earlier_start(start: Result, years: int) -> Result | None:
    if len(start.summary) - years < _FEWEST_SEEN:
        return None
    fit = refit_each(peeled, start, [years], Workers(1), "")[years]
    return fit if isinstance(fit, Result) and fit.converged else None


def _with_solution(start: Result) -> Result:
    """A fit that was loaded has lost the record of where it ended."""
    return start if start.solution else replace(start, solution=start.refit().solution)


def _with_intervals(quick: Result) -> Result:
    """The same fit with standard errors. Its residuals and retrospective still hold."""
    full = quick.refit(settings=quick.settings.changed(intervals=True))
    return replace(quick, settings=full.settings, converged=full.converged).extended(
        values=full.values, tables=full.tables, warnings=full.warnings, seconds=full.seconds
    )


def _step(trial: Trial, criterion: Criterion) -> dict[str, Any]:
    move, after = trial.move, trial.after
    row: dict[str, Any] = {
        "round": trial.round,
        "move": move.kind.value,
        "first": described(move.first),
        "second": described(move.second),
        "decision": trial.decision.value,
        "setting": move.setting,
        "value": move.value,
    }
    if isinstance(after, Result) and after.converged:
        row |= {"gain": gain(trial.before, after, criterion), **_figures(after)}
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
        (label, described(group), total(group, counts), sd)
        for group, sd in estimated_sd(fit).items()
    ]
    return pd.DataFrame(rows, columns=["fit", "group", "n", "sd"])
