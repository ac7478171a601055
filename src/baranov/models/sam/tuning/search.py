"""The search: rounds of proposing, refitting and keeping what passes the guards."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from baranov import messages as msg
from baranov.data.result import Result
from baranov.diagnostics.refits import refit_each
from baranov.diagnostics.retrospective import with_retrospective
from baranov.diagnostics.settings import TuneSettings
from baranov.models.sam.residuals import residuals
from baranov.models.sam.tuning.groups import Kind, Move
from baranov.models.sam.tuning.guards import (
    Decision,
    decide,
    penalty,
    retrospective_is_worse,
    score,
)
from baranov.models.sam.tuning.proposals import proposals
from baranov.parallel.map import Failure, Workers


@dataclass(frozen=True)
class Trial:
    """A move, the fit that it was applied to, and what came of it."""

    round: int
    move: Move
    before: Result
    after: Result | Failure
    decision: Decision


class Search:
    """A greedy search from a converged fit.

    In a round, each proposal is first refitted alone. Those that pass and touch different groups
    are then applied one on top of another, best first, and each must pass again in that company.
    The criterion falls with every step, so the search cannot cycle.
    """

    def __init__(self, start: Result, settings: TuneSettings, workers: Workers | None) -> None:
        self._settings, self._workers = settings, workers
        start = self._with_retrospective(start)
        self.start = self.best = start if "residuals" in start.tables else residuals(start)
        self.trials: list[Trial] = []
        self.refits = self.failed_refits = 0
        self._round = 0

    def run(self) -> bool:
        """Search until no proposal is left. False if the rounds ran out first."""
        price = penalty(self.start, self._settings.criterion)
        while True:
            moves = proposals(self.best, self._settings, price, [t.move for t in self.trials])
            if not moves or self._round == self._settings.max_rounds:
                return not moves
            self._round += 1
            steps = self._guarded(self._stacked(self._alone(moves)))
            self.trials += steps
            if steps:
                self.best = residuals(_fit_of(steps[-1]))

    def _alone(self, moves: list[Move]) -> list[Trial]:
        """The moves that pass by themselves and can be combined, best first."""
        fits = self._refit([(move,) for move in moves])
        trials = [self._trial(move, self.best, fit) for move, fit in zip(moves, fits, strict=True)]
        self.trials += [trial for trial in trials if trial.decision is not Decision.ACCEPTED]
        passed = [trial for trial in trials if trial.decision is Decision.ACCEPTED]
        passed.sort(key=lambda trial: score(_fit_of(trial), self._settings.criterion))
        most, count = self._settings.max_parameters, self.best.values["n_parameters"]
        chosen: list[Trial] = []
        for trial in passed:
            splits = trial.move.kind is Kind.SPLIT
            full = splits and most is not None and count >= most
            if not full and not any(trial.move.cells & other.move.cells for other in chosen):
                chosen.append(trial)
                count += 1 if splits else -1
        return chosen

    def _stacked(self, alone: list[Trial]) -> list[Trial]:
        """The steps of applying them all in turn, up to the first that no longer passes."""
        stacks = list(accumulate((trial.move,) for trial in alone))[1:]
        steps = alone[:1]
        for moves, fit in zip(stacks, self._refit(stacks), strict=True):
            trial = self._trial(moves[-1], _fit_of(steps[-1]), fit)
            if trial.decision is not Decision.ACCEPTED:
                self.trials.append(trial)
                break
            steps.append(trial)
        return steps

    def _guarded(self, steps: list[Trial]) -> list[Trial]:
        """Take steps back from the end until the retrospective is no worse than at the start."""
        culprit = None
        while steps and self._settings.retro:
            fit = self._with_retrospective(_fit_of(steps[-1]))
            self.refits += self._settings.retro
            self.failed_refits += fit.values["failed_refits"]["retro"]
            steps[-1] = replace(steps[-1], after=fit)
            if not retrospective_is_worse(self.start, fit, self._settings.rho_tolerance):
                break
            culprit = steps.pop()
        if culprit:
            self.trials.append(replace(culprit, decision=Decision.RETROSPECTIVE))
        return steps

    def _trial(self, move: Move, before: Result, after: Result | Failure) -> Trial:
        return Trial(self._round, move, before, after, decide(move, before, after, self._settings))

    def _refit(self, stacks: Sequence[tuple[Move, ...]]) -> list[Result | Failure]:
        label = msg.note("progress-tuning", round=self._round)
        fits = list(refit_each(_moved, self.best, stacks, self._workers, label).values())
        self.refits += len(fits)
        self.failed_refits += sum(isinstance(fit, Failure) or not fit.converged for fit in fits)
        return fits

    def _with_retrospective(self, fit: Result) -> Result:
        settings = self._settings
        return with_retrospective(fit, settings.retro, 0, self._workers, settings.peeling)


def _moved(result: Result, moves: tuple[Move, ...]) -> Result:
    settings = result.settings
    for move in moves:
        settings = move.applied(settings)
    return result.refit(settings=settings)


def _fit_of(trial: Trial) -> Result:
    assert isinstance(trial.after, Result)
    return trial.after
