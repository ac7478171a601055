"""The moves that a round of the wider search refits."""

from collections.abc import Iterable

from baranov.data.result import Result
from baranov.diagnostics.settings import TuneSettings
from baranov.models.sam.tuning.forms import other_forms
from baranov.models.sam.tuning.groups import Kind, Move
from baranov.models.sam.tuning.regrouping import regroupings

_MOST = 12
_SLACK = 1.5
"""A move is refitted if its foretold effect is within this factor of what it needs."""
_SMALL = 0.15
"""A move waits while it promises less than this share of the best one. A fault that is still in
the model would otherwise be patched by parameters that have nothing to do with it."""


def wide_proposals(
    fit: Result, settings: TuneSettings, price: float, tried: Iterable[Move]
) -> list[Move]:
    """The most promising moves, of which no two that were foretold clash.

    Args:
        fit: With its residuals.
        price: What the criterion charges for a parameter.
        tried: These are neither proposed again nor undone.
    """
    gains: dict[Move, float] = {}
    for move, change in regroupings(fit, settings).items():
        adds = move.kind in (Kind.SPLIT, Kind.ADD)
        if change * _SLACK > price + settings.min_gain if adds else -change < _SLACK * price:
            gains[move] = change - price if adds else change + price
    forms = dict(other_forms(fit, settings, price))
    gains |= {move: price if g is None else g for move, g in forms.items() if g is None or g > 0}
    settled = {move.pair for move in tried}
    is_full = fit.values["n_parameters"] >= (settings.max_parameters or float("inf"))
    waiting = [
        move
        for move in sorted(gains, key=lambda move: -round(gains[move], 3))
        if move.pair not in settled and not (is_full and move.kind in (Kind.SPLIT, Kind.ADD))
    ]
    chosen: list[Move] = []
    for move in waiting:
        least = _SMALL * gains[waiting[0]]
        is_due = least < price / 2 or gains[move] >= least
        is_blind = move in forms and forms[move] is None
        if is_due and (is_blind or not any(map(move.clashes, chosen))):
            chosen.append(move)
    return chosen[:_MOST]
