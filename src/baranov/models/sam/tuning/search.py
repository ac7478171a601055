"""The search: rounds of proposing, refitting and keeping what passes the guards."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate

from baranov import messages as msg
from baranov.data.result import Result
from baranov.data.stock import Stock
from baranov.diagnostics.refits import refit_each
from baranov.diagnostics.retrospective import with_retrospective
from baranov.diagnostics.settings import TuneSettings
from baranov.models.sam.residuals import residuals
from baranov.models.sam.settings import SamSettings
from baranov.models.sam.tuning.groups import Move
from baranov.models.sam.tuning.guards import (
    Decision,
    decide,
    fair_score,
    gain,
    parameters_added,
    penalty,
    retrospective_is_worse,
)
from baranov.models.sam.tuning.proposals import proposals
from baranov.models.sam.tuning.wide import wide_proposals
from baranov.parallel.map import Failure, Workers, parallel_map

_MUCH = 40.0
"""Of the criterion."""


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
    The criterion falls with every step, so the search cannot cycle. A wider search then
    takes a second look at every move, since the model that first judged it has changed.
    """

    def __init__(self, start: Result, settings: TuneSettings, workers: Workers | None) -> None:
        self._settings, self._workers = settings, workers
        start = self._with_retrospective(start)
        self.start = self.best = start if "residuals" in start.tables else residuals(start)
        self._examined = self.start
        self.trials: list[Trial] = []
        self.refits = self.failed_refits = 0
        self.rounds = 0

    def run(self) -> bool:
        """Search until no proposal is left. False if the rounds ran out first."""
        ended = self._look(0)
        if ended and self._settings.is_wide and self.steps:
            return self._look(self.steps[-1].round)
        return ended

    @property
    def steps(self) -> list[Trial]:
        return [trial for trial in self.trials if trial.decision is Decision.ACCEPTED]

    def adopt(self, earlier: "Search") -> tuple[Result, bool]:
        """Take over a search of fewer years: refit its steps, and check the retrospective.

        Returns its winner, as far as that can be fitted to all years, and whether every step stays.
        """
        self.rounds, theirs = earlier.rounds, earlier.steps
        self.refits, self.failed_refits = earlier.refits, earlier.failed_refits
        moves = accumulate((trial.move,) for trial in theirs)
        tasks = [(fit_of(t), stack) for t, stack in zip(theirs, moves, strict=True)]
        carried = partial(_carried, self.start.data, self.start.settings.changed(intervals=False))
        fits = parallel_map(carried, tasks, self._workers, msg.note("progress-all-years"))
        self._count(fits)
        steps: list[Trial] = []
        winner = self.start
        for trial, fit in zip(theirs, fits, strict=True):
            if isinstance(fit, Failure) or not fit.converged:
                self.trials.append(replace(trial, after=fit, decision=Decision.FAILED))
                break
            steps.append(replace(trial, before=winner, after=fit))
            winner = fit
        steps = self._guarded(steps)
        self._keep(steps)
        self.trials += [t for t in earlier.trials if t.decision is not Decision.ACCEPTED]
        self.trials.sort(key=lambda trial: trial.round)
        return winner, len(steps) == len(theirs)

    def _look(self, since: int) -> bool:
        """Rounds, until nothing is left. Moves from before round ``since`` may be tried again."""
        settings = self._settings
        price = penalty(self.start, settings.criterion)
        propose = wide_proposals if settings.is_wide else proposals
        while True:
            tried = [t.move for t in self.trials if t.round >= since or self._is_hopeless(t)]
            moves = propose(self._with_residuals(), settings, price, tried)
            if not moves or self.rounds >= settings.rounds:
                return not moves
            self.rounds += 1
            self._keep(self._guarded(self._stacked(self._alone(moves))))

    def _is_hopeless(self, trial: Trial) -> bool:
        is_short = trial.decision is Decision.TOO_LITTLE_GAIN
        return is_short and gain(trial.before, fit_of(trial), self._settings.criterion) < -_MUCH

    def _with_residuals(self) -> Result:
        """The best fit. A wider search keeps earlier residuals until the model has changed much."""
        wide, criterion = self._settings.is_wide, self._settings.criterion
        if "residuals" not in self.best.tables:
            if wide and gain(self._examined, self.best, criterion) < _MUCH:
                return self.best.extended(tables={"residuals": self._examined.tables["residuals"]})
            self._examined = self.best = residuals(self.best)
        return self.best

    @property
    def winner(self) -> Result:
        """The best fit, with its own residuals."""
        return self.best if "residuals" in self.best.tables else residuals(self.best)

    def _keep(self, steps: list[Trial]) -> None:
        self.trials += steps
        if steps:
            self.best = fit_of(steps[-1])

    def _alone(self, moves: list[Move]) -> list[Trial]:
        """The moves that pass by themselves and can be combined, best first."""
        fits = self._refit([(move,) for move in moves])
        trials = [self._trial(move, self.best, fit) for move, fit in zip(moves, fits, strict=True)]
        self.trials += [trial for trial in trials if trial.decision is not Decision.ACCEPTED]
        passed = [trial for trial in trials if trial.decision is Decision.ACCEPTED]
        passed.sort(key=lambda trial: fair_score(fit_of(trial), self._settings.criterion))
        most, count = self._settings.max_parameters, self.best.values["n_parameters"]
        chosen: list[Trial] = []
        for trial in passed:
            added = parameters_added(self.best, fit_of(trial))
            full = added > 0 and most is not None and count + added > most
            if not full and not any(trial.move.clashes(other.move) for other in chosen):
                chosen.append(trial)
                count += added
        return chosen

    def _stacked(self, alone: list[Trial]) -> list[Trial]:
        """The steps of applying them all in turn, up to the first that no longer passes."""
        stacks = list(accumulate((trial.move,) for trial in alone))[1:]
        steps = alone[:1]
        for moves, fit in zip(stacks, self._refit(stacks), strict=True):
            trial = self._trial(moves[-1], fit_of(steps[-1]), fit)
            if trial.decision is not Decision.ACCEPTED:
                self.trials.append(trial)
                break
            steps.append(trial)
        return steps

    def _guarded(self, steps: list[Trial]) -> list[Trial]:
        """Take steps back from the end until the retrospective is no worse than at the start.

        The many steps of a wider search are taken back by halves.
        """
        if not self._settings.retro:
            return steps
        safe, unsafe, count = 0, len(steps) + 1, len(steps)
        while count > safe:
            fit = self._with_retrospective(fit_of(steps[count - 1]))
            self.refits += self._settings.retro
            self.failed_refits += fit.values["failed_refits"]["retro"]
            steps[count - 1] = replace(steps[count - 1], after=fit)
            if retrospective_is_worse(self.start, fit, self._settings.rho_tolerance):
                unsafe = count
            else:
                safe = count
            count = (safe + unsafe) // 2 if self._settings.is_wide else unsafe - 1
        self.trials += [replace(t, decision=Decision.RETROSPECTIVE) for t in steps[safe:unsafe]]
        return steps[:safe]

    def _trial(self, move: Move, before: Result, after: Result | Failure) -> Trial:
        return Trial(self.rounds, move, before, after, decide(move, before, after, self._settings))

    def _refit(self, stacks: Sequence[tuple[Move, ...]]) -> list[Result | Failure]:
        label = msg.note("progress-tuning", round=self.rounds)
        fits = list(refit_each(_moved, self.best, stacks, self._workers, label).values())
        self._count(fits)
        return fits

    def _count(self, fits: Sequence[Result | Failure]) -> None:
        self.refits += len(fits)
        self.failed_refits += sum(isinstance(fit, Failure) or not fit.converged for fit in fits)

    def _with_retrospective(self, fit: Result) -> Result:
        settings = self._settings
        return with_retrospective(fit, settings.retro, 0, self._workers, settings.peeling)


def _moved(result: Result, moves: tuple[Move, ...]) -> Result:
    return result.refit(settings=_applied(moves, result.settings))


def _carried(stock: Stock, start: SamSettings, task: tuple[Result, tuple[Move, ...]]) -> Result:
    """From the start's settings, since those of fewer years may lack a survey."""
    earlier, moves = task
    return earlier.refit(stock, _applied(moves, start))


def _applied(moves: tuple[Move, ...], settings: SamSettings) -> SamSettings:
    for move in moves:
        settings = move.applied(settings)
    return settings


def fit_of(trial: Trial) -> Result:
    assert isinstance(trial.after, Result)
    return trial.after
