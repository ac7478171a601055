"""Whether a step of the search is an improvement, and a safe one."""

from enum import StrEnum

import numpy as np

from baranov.data.result import Result
from baranov.diagnostics.settings import Criterion, TuneSettings
from baranov.models.sam.tuning.groups import Kind, Move, estimated_sd, free_groups
from baranov.parallel.map import Failure


class Decision(StrEnum):
    START = "start"
    ACCEPTED = "accepted"
    TOO_LITTLE_GAIN = "too little gain"
    COLLAPSE = "a variance collapses"
    RETROSPECTIVE = "worse retrospective"
    FAILED = "the refit failed"


def penalty(fit: Result, criterion: Criterion) -> float:
    """The price of one parameter."""
    return 2.0 if criterion is Criterion.AIC else float(np.log(fit.values["n_observations"]))


def score(fit: Result, criterion: Criterion) -> float:
    return float(2 * fit.values["nll"] + penalty(fit, criterion) * fit.values["n_parameters"])


def decide(move: Move, before: Result, after: Result | Failure, settings: TuneSettings) -> Decision:
    """By all but the retrospective. A merge simplifies the model, so any gain will do."""
    if isinstance(after, Failure) or not after.converged:
        return Decision.FAILED
    gain = score(before, settings.criterion) - score(after, settings.criterion)
    if gain <= (settings.min_gain if move.kind is Kind.SPLIT else 0.0):
        return Decision.TOO_LITTLE_GAIN
    small = _collapsed(after, settings.min_sd)
    if small - _collapsed(before, settings.min_sd) or (
        move.kind is Kind.SPLIT and small & move.cells
    ):
        return Decision.COLLAPSE
    return Decision.ACCEPTED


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


def _collapsed(fit: Result, min_sd: float) -> set[tuple[str, int]]:
    """The cells whose sd is below the floor, and the process variances that are at zero."""
    sd, table = estimated_sd(fit), fit.tables["parameters"]
    cells = {cell for group in free_groups(fit) if sd[group] < min_sd for cell in group}
    flat = table[
        (table["status"] == "boundary") & table["name"].isin(["logSdLogN", "logSdLogFsta"])
    ]
    return cells | set(zip(flat["name"], flat["index"], strict=True))
