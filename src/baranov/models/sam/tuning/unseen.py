"""The test of a search's winner, on years that the search did not see."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from baranov.data.record import Record, stored
from baranov.data.result import Result
from baranov.diagnostics.hindcast import hindcast
from baranov.diagnostics.records import Hindcast
from baranov.diagnostics.refits import Batch, refit_each
from baranov.errors import InputError
from baranov.models.sam.solution import Solution
from baranov.models.sam.tuning.gains import evaluated
from baranov.parallel.map import Workers
from baranov.parallel.threads import one_thread

CLEARLY_WORSE = 3.0
"""A loss of log score that makes the unseen years twenty times less probable."""


@dataclass(frozen=True)
class UnseenTest(Record):
    """The test of the configuration that won on the years up to ``last_seen``.

    Attributes:
        skill: As `unseen_skill` gives it.
        rounds: Those of that search. Any later round saw all the years.
        is_final: Whether that winner is the configuration that was chosen in the end.
    """

    HOME = "tune_unseen"

    skill: pd.DataFrame = stored("tune_unseen")
    last_seen: int = 0
    rounds: int = 0
    is_final: bool = True


def unseen_skill(fits: Mapping[str, Result], years: int, workers: Workers | None) -> pd.DataFrame:
    """How well each configuration predicts each of the last ``years`` from the years before.

    Columns: fit, year, ``log_score`` (the log density of all that year's new observations), and
    the ``error`` and ``naive_error`` of the log indices, added up as for a hindcast's MASE.
    """
    parts = [_skill(fit, years, workers).assign(fit=name) for name, fit in fits.items()]
    columns = ["fit", "year", "log_score", "error", "naive_error"]
    return pd.concat(parts, ignore_index=True)[columns]


def totals(skill: pd.DataFrame) -> pd.DataFrame:
    """By fit: ``log_score`` and ``mase``, each over the years that every fit could predict."""

    def summed(column: str) -> "pd.Series[float]":
        by_year = skill.pivot(index="year", columns="fit", values=column)
        return by_year.dropna().sum(min_count=1)

    mase = summed("error") / summed("naive_error")
    return pd.DataFrame({"log_score": summed("log_score"), "mase": mase})


def _skill(fit: Result, years: int, workers: Workers | None) -> pd.DataFrame:
    outcomes = refit_each(peeled, fit, range(years, -1, -1), workers, "Hindcast")
    fits, last = Batch("unseen", "peel", outcomes).fits, fit.data.last_catch_year
    scores = {last - fewer: _log_score(fits, more, fewer) for more, fewer in pairwise(outcomes)}
    points = Hindcast.of(hindcast(fit, years, workers)).points
    guesses = points[["predicted", "naive"]].set_axis(["error", "naive_error"], axis=1)
    misses = guesses.rdiv(points["observed"], axis=0).astype(float).apply(np.log).abs()
    # A hindcast takes the indices' last years, which the search has seen if they ended early.
    misses = misses.groupby(points["year"].astype(int)).sum()
    ahead = max([last, *misses.index]) - last
    misses = misses[misses.index > last + ahead - years]
    table: pd.DataFrame = pd.concat([pd.Series(scores, name="log_score"), misses], axis=1)
    return table.sort_index().rename_axis("year").reset_index()


def peeled(fit: Result, years: int) -> Result:
    return fit.refit(fit.data.peel(years))


def _log_score(fits: Mapping[int, Result], earlier: int, later: int) -> float:
    """The likelihood of the longer data over that of the shorter, at the shorter's parameters.

    The flat priors cancel. A parameter that only the new year informs is taken from the longer fit.
    """
    if earlier not in fits or later not in fits:
        return float("nan")
    old, new = fits[earlier].solution, fits[later].solution
    assert isinstance(old, Solution) and isinstance(new, Solution)
    theta, known = new.theta.copy(), old.layout.parameters
    for place, k in new.layout.parameters.places.items():
        if place in known.places and known.entries[known.places[place]].informed:
            theta[k] = old.theta[known.places[place]]
    try:
        with one_thread():
            return float(fits[earlier].values["nll"] - evaluated(new.layout, theta, new.x)[1].value)
    except InputError:
        return float("nan")
