"""All that the rest of the program knows of a control rule."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from baranov import messages as msg
from baranov.data.settings import Options
from baranov.errors import refusal
from baranov.messages import Message

if TYPE_CHECKING:
    from baranov.advice.forecast.outlook import Outlook

Amount = Any
"""A number, or an array of them by replicate."""


@dataclass(frozen=True)
class Decision:
    """A TAC, the F that the rule aimed at, and what else shaped it."""

    tac: Amount
    target_f: Amount = None
    steps: Sequence[Message] = ()
    warnings: Sequence[Message] = ()


@dataclass(frozen=True)
class ControlRule:
    """``apply(outlook, settings)`` is the rule. ``title`` and ``description`` are labels.

    Attributes:
        points: The reference points that it reads; ``optional_points`` only if they are given.
        target: The point that is its F. Below the point ``trigger`` it cuts that.
        settings: Its own settings, which become part of ``[advice]``.
        stocks: The stocks that it suits, by what their points measure: ``ssb`` or ``biomass``.
        fixed_points: Those that its text states. The user's come first.
        equal_points: Its own points, with the one that each equals unless it is given. ``target``
            stands for the biomass that the stock's family aims at.
        cautions: Its warnings, from the projection that it is applied to.
        target_setting: Where its F is a setting and no point: how a closed loop reads and sets it.
        sources: The works that state it, as in a list of references.
        function: The user's function, if it is one. That takes one stock at a time.
    """

    title: str
    description: str
    apply: Callable[[Outlook, Any], Decision]
    points: Sequence[str] = ("fmsy", "btrigger", "blim")
    target: str = "fmsy"
    trigger: str = "btrigger"
    settings: type[Options] = Options
    stocks: Collection[str] = ("ssb", "biomass")
    fixed_points: Mapping[str, float] = field(default_factory=dict)
    equal_points: Mapping[str, str] = field(default_factory=dict)
    cautions: Callable[[Any], Iterable[Message]] | None = None
    target_setting: tuple[Callable[[Any], float], Callable[[Any, float], Any]] | None = None
    sources: Sequence[str] = ()
    function: Callable[[Outlook], float] | None = None
    optional_points: Sequence[str] = ()

    def decide(self, outlook: Outlook, settings: Any) -> Decision:
        """The TAC, within any limit on its change. The figures are floats for one stock."""
        decision = self.apply(outlook, settings)
        if settings.tac_change is not None:
            trigger = outlook.point(self.trigger)
            decision = _limited(decision, outlook, trigger, *settings.tac_change)
        if np.ndim(outlook.biomass):
            return decision
        f = decision.target_f
        return replace(decision, tac=float(decision.tac), target_f=f if f is None else float(f))


def users_rule(function: Any = None) -> ControlRule:
    title, description = "The user's own rule", "The TAC is what the user's function returned."
    apply = partial(_returned, function)
    return ControlRule(title, description, apply, ["blim"], function=function)


def _returned(function: Callable[[Outlook], object], outlook: Outlook, settings: Any) -> Decision:
    tac = function(outlook)
    if not isinstance(tac, Real) or not 0 <= float(tac) < math.inf:
        raise refusal("rule-returns-no-catch", value=repr(tac))
    return Decision(float(tac))


def held(tac: Amount, outlook: Outlook, down: float, up: float) -> Amount:
    """Within these shares of the previous TAC."""
    return np.clip(tac, (1 - down) * outlook.previous_tac, (1 + up) * outlook.previous_tac)


def _limited(
    decision: Decision, outlook: Outlook, trigger: float, down: float, up: float
) -> Decision:
    """The limit lapses below the trigger, and after a closure, which it would make endless."""
    applies = (outlook.biomass >= trigger) & (outlook.previous_tac > 0)
    tac = np.where(applies, held(decision.tac, outlook, down, up), decision.tac)
    if not np.any(tac != decision.tac):
        return decision
    step = msg.note("step-held", change=100 * (up if np.any(tac < decision.tac) else down))
    return replace(decision, tac=tac, steps=[*decision.steps, step])
