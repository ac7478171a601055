"""A batch of refits, of which any may fail."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from baranov import messages as msg
from baranov.data.fits import Likelihood, Series
from baranov.data.result import Result, with_messages
from baranov.diagnostics.records import Failures, Refits
from baranov.parallel.map import Failure, Workers, parallel_map

Key = TypeVar("Key", bound=Hashable)

_MAIN_SERIES = (
    ("recruitment", "ssb", "fbar", "abundance"),
    ("recruitment", "ssb", "fbar"),
    ("biomass", "f", "b_over_bmsy", "f_over_fmsy"),
    ("abundance", "fbar"),
)


class Status(StrEnum):
    CONVERGED = "converged"
    NOT_CONVERGED = "not converged"
    FAILED = "failed"


@dataclass(frozen=True)
class Batch:
    """The refits of one diagnostic.

    Attributes:
        stage: The diagnostic's name in ``failed_refits``.
        column: What the keys are, as a column name: ``peel``, ``without``, ...
    """

    stage: str
    column: str
    outcomes: Mapping[Any, Result | Failure]

    @property
    def fits(self) -> dict[Any, Result]:
        """The refits that converged. Nothing is computed from the others."""
        return {k: v for k, v in self.outcomes.items() if isinstance(v, Result) and v.converged}

    @property
    def nll(self) -> list[float | None]:
        fits = self.fits
        found = (Likelihood.find(fits[key]) if key in fits else None for key in self.outcomes)
        return [likelihood.nll if likelihood else None for likelihood in found]

    def runs(self) -> pd.DataFrame:
        """A row for each refit: its key, ``status``, ``nll`` and the cause of a failure."""
        marks = [mark(outcome) for outcome in self.outcomes.values()]
        columns = {self.column: list(self.outcomes), "status": [mark.value for mark, _ in marks]}
        frame = pd.DataFrame(columns).assign(nll=pd.Series(self.nll, dtype=float))
        return with_messages(frame, "message", (message for _, message in marks))

    def series(self, names: Sequence[str]) -> pd.DataFrame:
        """The chosen series of every converged refit, one under the other."""
        columns = [self.column, "year", *names]
        parts = [
            Series.of(fit).summary.assign(**{self.column: key}).reindex(columns=columns)
            for key, fit in self.fits.items()
        ]
        return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)

    def recorded(self, result: Result, record: Refits, code: str) -> Result:
        """With the record, and its failures counted. ``code`` is that of their warning."""
        failed, total = len(self.outcomes) - len(self.fits), len(self.outcomes)
        counts = Failures({**Failures.of(result).failed_refits, self.stage: failed})
        kept = tuple(warning for warning in result.warnings if msg.verbatim(warning).code != code)
        warnings = [msg.warning(code, failed=failed, total=total)] if failed else []
        result = replace(result, warnings=kept).extended(warnings=warnings)
        return record.added_to(counts.added_to(result))


def refit_each(
    refit: Callable[[Result, Key], Result],
    result: Result,
    keys: Iterable[Key],
    workers: Workers | None,
    label: str,
) -> dict[Key, Result | Failure]:
    """``refit(result, key)`` for each key, with standard errors switched off."""
    keys = list(keys)
    quick = replace(result, settings=result.settings.changed(intervals=False), files={})
    return dict(
        zip(keys, parallel_map(partial(_read, refit, quick), keys, workers, label), strict=True)
    )


def _read(refit: Callable[[Result, Key], Result], result: Result, key: Key) -> Result:
    """With the summary made where the refit ran, since nearly every caller reads it."""
    fit = refit(result, key)
    Series.find(fit)
    return fit


def mark(outcome: Result | Failure) -> tuple[Status, str]:
    """How a refit ended, and why."""
    if isinstance(outcome, Failure):
        return Status.FAILED, outcome.message
    if outcome.converged:
        return Status.CONVERGED, ""
    return Status.NOT_CONVERGED, outcome.warnings[0] if outcome.warnings else ""


def main_series(result: Result) -> list[str]:
    """The columns of the summary by which refits are compared with the fit."""
    columns = [str(column) for column in result.summary.columns]
    for names in _MAIN_SERIES:
        if set(names[:2]) <= set(columns):
            return [name for name in names if name in columns]
    return [c for c in columns if c not in ("year", "catch") and not c.endswith(("_low", "_high"))]


def last_year(series: pd.Series[float]) -> int | None:
    """The last year in which a series has a value."""
    known = series.dropna()
    return int(known.index[-1]) if len(known) else None


def relative_difference(value: float, base: float) -> float:
    """(value − base) / base; NaN where the base is zero or missing."""
    return (value - base) / base if abs(base) > 0 else float("nan")
