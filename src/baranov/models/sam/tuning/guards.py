"""Whether a step of the search is an improvement, and a safe one."""

from enum import StrEnum

import numpy as np

from baranov.data.result import Result
from baranov.diagnostics.settings import Criterion, TuneSettings
from baranov.models.sam.nesting import prior_cost
from baranov.models.sam.tuning.groups import Kind, Move, estimated_sd, is_held
from baranov.parallel.map import Failure


class Decision(StrEnum):
    START = "start"
    ACCEPTED = "accepted"
    TOO_LITTLE_GAIN = "too little gain"
    COLLAPSE = "a variance collapses"
    UNDETERMINED = "a parameter is not determined"
    TOO_MANY = "too many parameters"
    RETROSPECTIVE = "worse retrospective"
    FAILED = "the refit failed"


def penalty(fit: Result, criterion: Criterion) -> float:
    """The price of one parameter."""
    return 2.0 if criterion is Criterion.AIC else float(np.log(fit.values["n_observations"]))


def score(fit: Result, criterion: Criterion) -> float:
    return float(2 * fit.values["nll"] + penalty(fit, criterion) * fit.values["n_parameters"])


def fair_score(fit: Result, criterion: Criterion) -> float:
    """The criterion by which fits with different numbers of F states can be compared."""
    return score(fit, criterion) + 2 * prior_cost(fit)


def gain(before: Result, after: Result, criterion: Criterion) -> float:
    return fair_score(before, criterion) - fair_score(after, criterion)


def decide(move: Move, before: Result, after: Result | Failure, settings: TuneSettings) -> Decision:
    """By all but the retrospective. Where a move simplifies the model, any gain will do."""
    if isinstance(after, Failure) or not after.converged:
        return Decision.FAILED
    count, added = after.values["n_parameters"], parameters_added(before, after)
    simplifies = move.kind in (Kind.MERGE, Kind.DROP) or added < 0
    if gain(before, after, settings.criterion) <= (0.0 if simplifies else settings.min_gain):
        return Decision.TOO_LITTLE_GAIN
    small = _collapsed(after, settings.min_sd)
    parts_a_variance = move.kind is Kind.SPLIT and move.setting == "variance"
    if small - _collapsed(before, settings.min_sd) or (parts_a_variance and small & move.cells):
        return Decision.COLLAPSE
    if settings.is_wide and _undetermined(after) > _undetermined(before):
        return Decision.UNDETERMINED
    if added > 0 and count > (settings.max_parameters or count):
        return Decision.TOO_MANY
    return Decision.ACCEPTED


def parameters_added(before: Result, after: Result) -> int:
    return int(after.values["n_parameters"] - before.values["n_parameters"])


def retrospective_is_worse(start: Result, fit: Result, tolerance: float) -> bool:
    """Whether more peels fail than at the start, or some |ρ| has grown past the tolerance."""
    if fit.values["failed_refits"]["retro"] > start.values["failed_refits"]["retro"]:
        return True
    now = fit.values["mohn_rho"]
    return any(
        now[name] is None or abs(now[name]) > abs(rho) + tolerance
        for name, rho in start.values["mohn_rho"].items()
        if rho is not None
    )


def _collapsed(fit: Result, min_sd: float) -> set[tuple[str, int | str]]:
    """The cells whose sd is below the floor, and the process variances that are at zero."""
    sd, table = estimated_sd(fit), fit.tables["parameters"]
    small = [g for g in sd if sd[g] < min_sd and not is_held(fit.settings, "variance", g)]
    processes = table[table["name"].isin(["logSdLogN", "logSdLogFsta"])]
    flat = processes[processes["status"] == "boundary"]
    return set(zip(flat["name"], flat["applies_to"], strict=True)).union(*small)


def _undetermined(fit: Result) -> int:
    """How many parameters have run off to where the likelihood no longer changes."""
    return int(fit.tables["parameters"]["status"].isin(["boundary", "at bound"]).sum())
